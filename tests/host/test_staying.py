"""The engine's process between one run and the next."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from lian_engine.cli import for_dialog
from lian_sparky.engine import DONE, READ_SEQUENCE, STAY_SETTING
from tests.host import harness, scripted
from tests.host.harness import POKY, SPARKY, only_on, wait_until
from tests.host.projects import example_project

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these look at processes through /proc")


@pytest.fixture(params=[pytest.param(each, marks=pytest.mark.slow) for each in (SPARKY, POKY)], ids="-".join)
def kind(request):
    return request.param


@pytest.fixture
def dialog(host, engine):
    """Open on the tiny project, with an engine that stays."""
    words = [sys.executable, "-X", "utf8", harness.HERE / "staying_engine.py", engine.folder]
    engine.path.write_text(f'#!/bin/sh\nshift 5\nexec {shlex.join(map(str, words))} "$@"\n')
    (engine.folder / "package").mkdir()
    (engine.folder / "package" / "pipeline.py").touch()
    return host.start_lian(scripted.project())


def commands(engine):
    return [json.loads(line) for line in (engine.folder / "commands").read_text().splitlines()]


def pids(engine):
    return [command["pid"] for command in commands(engine)]


def is_alive(pid):
    """One that has exited stays listed until its parent asks after it."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def has_answered(host):
    return "5 of 6 amides assigned" in host.words() and "Log:" not in host.text()


def test_both_halves_use_the_same_words():
    engines = (for_dialog.STAY_SETTING, for_dialog.DONE, for_dialog.READ_SEQUENCE)
    assert engines == (STAY_SETTING, DONE, READ_SEQUENCE)


def test_one_process_serves_every_run_and_each_has_its_own_folder_log_and_clock(dialog, engine, home):
    (home / "types é.txt").touch()
    dialog.fill("restrictions", home / "types é.txt")
    dialog.run()
    first, clicked = dialog.last_run(), time.monotonic()
    log = (first / "log.txt").read_bytes()
    engine.answer(scripted.result(warning="This is the second answer."))
    dialog.run()
    one, two = commands(engine)
    assert (one["pid"], one["arguments"]) == (two["pid"], two["arguments"])
    assert one["started"] < clicked < two["started"]
    assert "This is the second answer." in dialog.text()
    assert dialog.last_run() != first
    assert (dialog.last_run() / "log.txt").read_bytes() == (first / "log.txt").read_bytes() == log
    assert b"A word from compiled code." in log


def test_the_waiting_engine_holds_nothing_in_a_runs_folder(dialog, engine):
    for _ in range(2):
        dialog.run()
        own = Path(f"/proc/{pids(engine)[0]}")
        assert not [link for link in (own / "cwd", *(own / "fd").iterdir()) if "LIAN" in os.readlink(link)]
        shutil.rmtree(dialog.last_run())
    assert len(set(pids(engine))) == 1


@pytest.mark.parametrize("how", ["Close", "destroy", "quit"])
def test_the_engine_ends_with_the_dialog(dialog, engine, how):
    dialog.run()
    assert is_alive(pids(engine)[0])
    {"Close": lambda: dialog.press("Close"), "destroy": dialog.destroy_window, "quit": dialog.quit}[how]()
    assert not is_alive(pids(engine)[0])


def test_a_run_goes_on_behind_a_closed_dialog_and_then_the_engine_ends(dialog, engine):
    engine.hold()
    dialog.press("Run LIAN")
    wait_until(lambda: "Linking the strips…" in dialog.words())
    dialog.press("Close")
    engine.release()
    wait_until(lambda: dialog.assignments() and not is_alive(pids(engine)[0]))


def test_the_engine_ends_when_the_host_is_killed_even_if_another_child_lives_on(dialog, engine, home):
    dialog.run()
    dialog.run_code(
        "import os\n"
        "with open(os.path.expanduser('~/other'), 'w') as file:\n"
        "    file.write(str(os.spawnlp(os.P_NOWAIT, 'sleep', 'sleep', '300')))",
    )
    try:
        dialog.process.kill()
        wait_until(lambda: not is_alive(pids(engine)[0]))
    finally:
        os.kill(int((home / "other").read_text()), signal.SIGKILL)


def test_an_idle_engine_ends_but_not_one_that_works_for_longer(dialog, engine):
    dialog.run_code("from lian_sparky import engine; engine.STAY_SECONDS = 2")
    dialog.run()
    engine.hold()
    dialog.press("Run again")
    time.sleep(2.5)
    engine.release()
    dialog.wait()
    assert has_answered(dialog)
    wait_until(lambda: not is_alive(pids(engine)[-1]))
    dialog.run()
    assert has_answered(dialog)
    assert len(pids(engine)) == 3


@pytest.mark.parametrize("how", ["refuses", "leaves a solver behind"])
def test_the_engine_does_not_stay_after_a_run_that_went_badly(dialog, engine, how):
    dialog.run()
    (engine.folder / how).touch()
    dialog.run()
    assert "hnca: no carbons." in dialog.text() if how == "refuses" else has_answered(dialog)
    assert pids(engine) == [pids(engine)[0]] * 2
    assert not is_alive(pids(engine)[0])
    (engine.folder / how).unlink()
    dialog.run()
    assert has_answered(dialog)


@pytest.mark.parametrize("how", ["Stop", "from outside"])
def test_a_later_run_that_is_killed_is_not_started_over(dialog, engine, how):
    dialog.run()
    engine.hold()
    dialog.press("Run again")
    wait_until(lambda: "Linking the strips…" in dialog.words())
    if how == "Stop":
        dialog.press("Stop")
    else:
        os.kill(pids(engine)[0], signal.SIGKILL)
        dialog.wait()
        assert "ended from outside" in dialog.text()
    assert not is_alive(pids(engine)[0])
    engine.release()
    dialog.run()
    assert has_answered(dialog)
    assert len(pids(engine)) == 3


@pytest.mark.parametrize("what", ["killed", "installed again", "updated in place", "another setting"])
def test_a_new_process_takes_over_unseen(dialog, engine, home, what):
    dialog.run()
    (first,) = pids(engine)
    if what == "killed":
        os.kill(first, signal.SIGKILL)
    elif what == "another setting":
        dialog.run_code("import os; os.environ['LIAN_SOLVER_ROUTE'] = 'scipy'")
    else:
        os.utime(home / ".lian/install.json" if what == "installed again" else engine.folder / "package/pipeline.py")
    for _ in range(2):
        dialog.run()
        assert has_answered(dialog)
    assert not is_alive(first)
    assert pids(engine) == [first, pids(engine)[1], pids(engine)[1]]


@pytest.mark.parametrize("can_start", [True, False], ids=["and is replaced", "and none can start"])
def test_the_host_outlives_an_engine_that_goes_just_as_it_gets_a_command(dialog, engine, can_start):
    dialog.run_code("import signal; signal.signal(signal.SIGPIPE, signal.SIG_DFL)")
    (engine.folder / "lingers").touch()
    dialog.run()
    wait_until((engine.folder / "has closed the pipe").exists)
    dialog.press("Run again")
    assert "Starting the engine…" in dialog.words()
    if not can_start:
        engine.path.unlink()
    (engine.folder / "lingers").unlink()
    dialog.wait()
    assert has_answered(dialog) if can_start else "The engine could not be started" in dialog.text()
    assert len(set(pids(engine))) == 1 + can_start


def test_a_run_ends_even_if_its_log_is_deleted(dialog, engine):
    engine.hold()
    dialog.press("Run LIAN")
    wait_until(lambda: "Linking the strips…" in dialog.words())
    (dialog.last_run() / "log.txt").unlink()
    engine.release()
    dialog.wait()
    assert has_answered(dialog)


def test_an_engine_that_cannot_stay_is_started_for_each_run_and_no_pipe_is_left_open(host):
    host.start_lian(scripted.project()).run()
    files = os.listdir(f"/proc/{host.process.pid}/fd")
    for _ in range(2):
        host.run()
        assert has_answered(host)
    assert os.listdir(f"/proc/{host.process.pid}/fd") == files


WITHOUT_STREAMS = """
import os, sys, time
sys.path.insert(0, os.path.expanduser("~/.lian"))
from lian_sparky import engine
for stream in range(3):
    os.close(stream)
standby = engine.Standby()
for _ in range(2):
    run = engine.Run(engine.new_folder(os.path.expanduser("~"), "assign"), "assign", {"lists": []}, [], standby)
    while run.is_running():
        time.sleep(0.02)
    run.result()
standby.end()
"""


def test_a_host_without_standard_streams_keeps_its_engine_too(dialog, engine, home):
    python = dialog.process.args[0]
    subprocess.run([python, "-c", WITHOUT_STREAMS], env=harness.environment(home), cwd=home, check=True, timeout=60)
    assert pids(engine) == [pids(engine)[0]] * 2


@only_on(SPARKY)
def test_the_real_engines_second_answer_is_that_of_a_new_process(launch, home, tmp_path):
    assert harness.install(home, "--engine", sys.executable).returncode == 0
    host = launch().start_lian(example_project())
    host.run()
    host.run_code("import subprocess; subprocess.Popen = None")  # From here on, starting a process is a fault.
    host.click_cell(20)
    host.press("Reject")
    host.run()
    folder = host.last_run()
    subprocess.run([sys.executable, "-m", "lian_engine", "assign", folder / "job.json", "--out", tmp_path], check=True)
    assert (folder / "results" / "result.json").read_bytes() == (tmp_path / "result.json").read_bytes()
