"""The command as a real process, with the real engine."""

import csv
import json
import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

from lian_engine.model.stored import load_result
from tests.write.readers import wwpdb_complaints

LIAN = (sys.executable, "-m", "lian_engine")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal and signals")


def environment(**settings):
    return {name: value for name, value in os.environ.items() if not ("THREADS" in name or "COLOR" in name)} | settings


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cli") / "résultats β"
    ran = subprocess.run(
        [*LIAN, "example", "--out", folder], capture_output=True, env=environment(PYTHONIOENCODING="ascii")
    )
    assert ran.returncode == 0, ran.stderr
    return folder, ran.stdout.decode("ascii")


def nitrogens(path):
    with path.open(encoding="utf-8") as file:
        return {
            row["residue"]: float(row["shift"]) for row in csv.DictReader(file, delimiter="\t") if row["atom"] == "N"
        }


def test_example_is_said_to_be_simulated_and_is_assigned_rightly(example):
    folder, said = example
    found, true = nitrogens(folder / "shifts.tsv"), nitrogens(folder / "input" / "reference.tsv")
    assert sum(abs(found.get(residue, 0) - shift) < 0.4 for residue, shift in true.items()) > 0.9 * len(true)
    assert "simulated" in said


@pytest.mark.slow
def test_example_with_a_structure_is_assigned_far_better_than_from_its_sequence_alone(tmp_path):
    given = tmp_path / "input"
    said = subprocess.check_output([*LIAN, "example", "--structure", "--out", tmp_path], text=True)
    subprocess.check_output([*LIAN, "assign", given / "sequence.fasta", given / "peaks", "--out", tmp_path / "alone"])
    true = nitrogens(given / "reference.tsv")

    def right(folder):
        return {
            residue
            for residue, ppm in nitrogens(folder / "shifts.tsv").items()
            if abs(true.get(residue, 0) - ppm) < 0.4
        }

    assert len(right(tmp_path)) > 0.75 * len(true) > 2 * len(right(tmp_path / "alone"))
    residues = load_result(tmp_path / "result.json").residues
    assert {str(each.number) for each in residues if each.confidence >= 0.95} <= right(tmp_path)
    assert "structure.pdb covers 72 of 72 residues" in said
    assert "structure is made up" in said
    assert (tmp_path / "expected.tsv").exists()


@pytest.mark.parametrize("name", ["assignments.str", "assignments.nef"])
def test_exports_of_a_whole_run_pass_the_wwpdb_validator(example, name):
    assert wwpdb_complaints(example[0] / name) == []


def test_console_that_is_not_utf8_gets_the_nearest_letters(example):
    assert "resultats ?" in example[1]


@pytest.mark.slow
def test_stored_job_gives_the_same_result_and_only_json_lines(example, tmp_path):
    command = [*LIAN, "assign", example[0] / "job.json", "--out", tmp_path, "--progress", "json"]
    lines = subprocess.run(command, capture_output=True, check=True).stdout.splitlines()
    fractions = [json.loads(line)["progress"] for line in lines]
    assert (fractions, fractions[-1]) == (sorted(fractions), 1)
    assert load_result(tmp_path / "result.json").shifts == load_result(example[0] / "result.json").shifts


@posix_only
@pytest.mark.slow
def test_terminal_gets_a_progress_bar_and_colour(example, tmp_path):
    reader, terminal = os.openpty()
    command, shown = [*LIAN, "assign", example[0] / "input", "--out", tmp_path], b""
    with subprocess.Popen(command, stdout=terminal, stderr=terminal, env=environment(TERM="xterm")) as process:
        os.close(terminal)
        with open(reader, "rb", buffering=0) as screen, suppress(OSError):
            while chunk := screen.read(4096):
                shown += chunk
    assert process.returncode == 0
    assert b"\r[####" in shown
    assert b"\x1b[38;5;16;48;5;" in shown


@posix_only
@pytest.mark.slow
def test_ctrl_c_ends_a_run_with_no_traceback_and_no_folder(example, tmp_path):
    with subprocess.Popen(
        [*LIAN, "assign", example[0] / "job.json", "--out", tmp_path / "out", "--progress", "json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while json.loads(process.stdout.readline())["progress"] == 0:
            pass
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.communicate()[1]
    assert process.returncode in (130, -signal.SIGINT)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_closed_pipe_costs_neither_the_results_nor_a_traceback(example, tmp_path):
    command = [*LIAN, "assign", example[0] / "job.json", "--out", tmp_path, "--progress", "none"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    assert (process.returncode, (tmp_path / "result.json").exists()) == (0, True)


@pytest.mark.parametrize(("settings", "expected"), [({}, "1"), ({"OMP_NUM_THREADS": "2"}, "None")])
def test_blas_gets_one_thread_before_numpy_loads_unless_the_user_chose(settings, expected):
    script = (
        "import os, sys; from lian_engine.cli import main; loaded = 'numpy' in sys.modules; main(['assign']); "
        "print(loaded, os.environ.get('OPENBLAS_NUM_THREADS'))"
    )
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, env=environment(**settings))
    assert ran.stdout.split() == ["False", expected]


@pytest.mark.slow
def test_after_a_time_out_no_label_is_sure_and_nothing_is_exported(example, tmp_path):
    command = [*LIAN, "assign", example[0] / "job.json", "--out", tmp_path, "--time-limit", "0.001"]
    said = subprocess.run(command, capture_output=True, text=True, check=True, env=environment()).stdout
    assert "WARNING: The time limit ran out" in said
    assert "The exports hold 0 of" in said
    assert max(residue.confidence for residue in load_result(tmp_path / "result.json").residues) < 0.95


@pytest.mark.slow
def test_plain_run_loads_no_slow_library_that_it_can_do_without(example, tmp_path):
    script = "import sys; from lian_engine.cli import main; status = main(); print(*sys.modules); sys.exit(status)"
    command = [sys.executable, "-c", script, "assign", example[0] / "input", "--out", tmp_path]
    loaded = set(subprocess.run(command, capture_output=True, check=True).stdout.splitlines()[-1].decode().split())
    assert "scipy.sparse" in loaded
    assert not loaded & {"nmrglue", "scipy.stats", "scipy.signal", "matplotlib", "pandas", "lian_engine.simulate"}
