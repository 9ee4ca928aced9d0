import errno
import json
import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from lian_engine.errors import LianError
from lian_engine.model.job import Options
from lian_engine.model.stored import load_job
from lian_engine.write import check_folder, write_results
from lian_engine.write.folder import RECORD
from tests.write.handmade import handmade, with_list


def snapshot(folder):
    return {path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def written(tmp_path):
    write_results(*handmade(), tmp_path / "out")
    return tmp_path / "out"


def test_run_writes_every_output_and_nothing_else(tmp_path):
    names = write_results(*handmade(), tmp_path / "new" / "résultats 1")
    assert sorted(names) == [
        *("assignments.nef", "assignments.str", "hsqc.svg", "job.json", "labelled/hnca.list", "labelled/hsqc.list"),
        *("leftovers.tsv", "report.html", "residues.tsv", "resonances.rl", "result.json", "shifts.tsv", "talos.tab"),
    ]
    assert set(snapshot(tmp_path / "new" / "résultats 1")) == {*names, "labelled", RECORD}


def test_same_result_gives_the_same_files_but_for_nefs_date(written, tmp_path):
    write_results(*handmade(), tmp_path / "again")
    differing = {name for name, _ in snapshot(written).items() ^ snapshot(tmp_path / "again").items()}
    assert differing == {"assignments.nef", RECORD}


def test_second_run_removes_stale_files_and_keeps_the_users(written):
    (written / "notes.txt").write_text("mine")
    (written / "labelled" / "mine.list").write_text("mine too")
    job, result = handmade()
    write_results(with_list(job, 1, name="hnca_new.list"), result, written)
    assert sorted(os.listdir(written / "labelled")) == ["hnca_new.list", "hsqc.list", "mine.list"]
    assert (written / "notes.txt").read_text() == "mine"


def test_edited_file_is_kept_when_it_goes_stale(written):
    (written / "labelled" / "hnca.list").write_text("a week's work")
    job, result = handmade()
    write_results(with_list(job, 1, name="hnca_new.list"), result, written)
    assert (written / "labelled" / "hnca.list").read_text() == "a week's work"


@pytest.mark.parametrize("name", ["shifts.tsv", "labelled/hsqc.list", "job.json", "report.html", "hsqc.svg"])
def test_file_that_is_not_lians_is_never_replaced(written, name):
    (written / name).write_text("a week's work")
    before = snapshot(written)
    for attempt in (lambda: check_folder(handmade()[0], written), lambda: write_results(*handmade(), written)):
        with pytest.raises(LianError, match=f"{Path(name).name} is in the way"):
            attempt()
    assert snapshot(written) == before


@pytest.mark.parametrize("given", ["labelled/../labelled/hsqc.list", "labelled"])
def test_earlier_output_that_is_now_an_input_is_never_replaced(written, given):
    with pytest.raises(LianError, match=r"hsqc\.list is an input"):
        write_results(*handmade(), written, inputs=[written / given])


def test_earlier_output_that_is_now_an_input_is_not_removed_as_stale(written):
    job, result = handmade()
    write_results(with_list(job, 1, name="other"), result, written, inputs=[written / "labelled" / "hnca.list"])
    assert (written / "labelled" / "hnca.list").exists()


def test_results_may_lie_inside_the_input_folder(written):
    assert "shifts.tsv" in write_results(*handmade(), written, inputs=[written.parent])


def test_input_folder_is_refused_as_the_output_folder(tmp_path):
    with pytest.raises(LianError, match="is the input"):
        check_folder(handmade()[0], tmp_path, [tmp_path])


def test_stored_job_can_be_run_again_in_its_own_folder(written):
    stored = written / "job.json"
    before, job, result = stored.stat(), load_job(stored), handmade()[1]
    assert "job-2.json" not in write_results(job, result, written, inputs=[stored])
    write_results(replace(job, options=Options(solver="exact")), result, written, inputs=[stored])
    assert (stored.stat().st_ino, stored.stat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)
    assert load_job(written / "job-2.json").options.solver == "exact"
    write_results(job, result, written)
    assert not (written / "job-2.json").exists()


@pytest.mark.parametrize("out", ["file", "file/below", "x" * 300])
def test_place_that_cannot_be_a_folder_is_refused(tmp_path, out):
    (tmp_path / "file").write_text("mine")
    with pytest.raises(LianError, match="another place"):
        check_folder(handmade()[0], tmp_path / out)


def test_checking_a_folder_leaves_nothing_behind(tmp_path):
    check_folder(handmade()[0], tmp_path / "a" / "b")
    assert snapshot(tmp_path) == {}


def fail_once(monkeypatch, owner, name, at, action):
    real, calls = getattr(owner, name), []

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == at:
            action()
        return real(*arguments)

    monkeypatch.setattr(owner, name, failing)


def disk_full():
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(("owner", "name", "at"), [(Path, "write_bytes", 5), *((os, "replace", n) for n in (1, 9, 26))])
def test_failure_while_writing_leaves_the_earlier_run_whole(written, monkeypatch, owner, name, at):
    before = snapshot(written)
    fail_once(monkeypatch, owner, name, at, disk_full)
    with pytest.raises(LianError, match="No space left"):
        write_results(*handmade(20), written)
    assert snapshot(written) == before


def test_failure_while_writing_leaves_no_new_folder(tmp_path, monkeypatch):
    fail_once(monkeypatch, os, "replace", 8, disk_full)
    with pytest.raises(LianError, match="No space left"):
        write_results(*handmade(), tmp_path / "a" / "b")
    assert snapshot(tmp_path) == {}


def test_interrupt_waits_until_the_folder_is_whole(tmp_path, monkeypatch):
    fail_once(monkeypatch, os, "replace", 3, lambda: signal.raise_signal(signal.SIGINT))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            write_results(*handmade(), tmp_path)
    finally:
        signal.signal(signal.SIGINT, before)
    assert {"shifts.tsv", "result.json"} <= set(snapshot(tmp_path))


def test_record_cannot_reach_outside_its_folder(written):
    (written.parent / "copy.tsv").write_bytes((written / "shifts.tsv").read_bytes())
    record = json.loads((written / RECORD).read_text())
    record["files"] |= dict.fromkeys(["../copy.tsv", str(written.parent / "copy.tsv")], record["files"]["shifts.tsv"])
    (written / RECORD).write_text(json.dumps(record))
    write_results(*handmade(), written)
    assert (written.parent / "copy.tsv").exists()


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("a/HNCA.list", "b/hnca.peaks", ["HNCA.list", "hnca_2.list"]),
        ("../../up", "C:\\data\\HN(CO)CA.txt", ["up.list", "HN(CO)CA.list"]),
        ("con", 'wh?at: "é"*', ["_con.list", "wh_at_ _é.list"]),
        ("", "..", ["peaks.list", "peaks_2.list"]),
        ("x" * 400, "x" * 300, ["x" * 50 + ".list", "x" * 50 + "_2.list"]),
    ],
)
def test_list_names_become_safe_and_distinct_file_names(tmp_path, first, second, expected):
    job, result = handmade()
    write_results(with_list(with_list(job, 0, name=first), 1, name=second), result, tmp_path)
    assert sorted(os.listdir(tmp_path / "labelled")) == sorted(expected)


def test_result_of_another_job_is_refused(tmp_path):
    with pytest.raises(LianError, match="not of this job"):
        write_results(handmade()[0], handmade(5)[1], tmp_path)


@pytest.mark.skipif(sys.platform != "linux", reason="only here does the locale set the encoding of file names")
def test_a_name_that_the_locale_cannot_hold_becomes_one_that_it_can_and_the_old_file_goes(tmp_path):
    script = (
        "import sys; from lian_engine import write_results; from tests.write.handmade import handmade, with_list;"
        "job, result = handmade(); write_results(with_list(job, 0, name='hsqc_\\u00e9\\u0436'), result, sys.argv[1])"
    )
    for utf8, name in (("1", "hsqc_\u00e9\u0436.list"), ("0", "hsqc_e.list")):
        settings = os.environ | {"LC_ALL": "C", "PYTHONUTF8": utf8, "PYTHONCOERCECLOCALE": "0"}
        subprocess.run(
            [sys.executable, "-c", script, tmp_path], env=settings, cwd=Path(__file__).parents[2], check=True
        )
        assert sorted(os.listdir(os.fsencode(tmp_path / "labelled"))) == [b"hnca.list", name.encode()]


def held_open(monkeypatch, name, times):
    """As on Windows, where a file that another program has open cannot be renamed."""
    real, refusals = os.replace, iter(range(times))

    def replace(source, target):
        if Path(source).name == name and next(refusals, None) is not None:
            raise PermissionError(13, "The file is being used by another process")
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)


def test_a_file_that_is_open_for_a_moment_is_waited_for(written, monkeypatch):
    held_open(monkeypatch, "shifts.tsv", 2)
    write_results(*handmade(20), written)
    assert (written / "shifts.tsv").read_text().split("\n")[1].startswith("21\t")


def test_a_file_that_stays_open_is_named_and_the_earlier_run_stays_whole(written, monkeypatch):
    before = snapshot(written)
    held_open(monkeypatch, "shifts.tsv", 100)
    with pytest.raises(LianError, match=r"shifts\.tsv cannot be written.*Close any program"):
        write_results(*handmade(20), written)
    assert snapshot(written) == before
