"""Each way of getting LIAN, from the committed files and into an empty environment."""

import csv
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest

from lian_engine.cli.arguments import parse
from lian_engine.simulate import example, write_data_set

ROOT = Path(__file__).resolve().parents[2]
BIN = "Scripts" if os.name == "nt" else "bin"
installs = pytest.mark.skipif(not os.environ.get("CI"), reason="installs from the network, for minutes: set CI to run")


def run(*command, cwd):
    env = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "VIRTUAL_ENV")}
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture
def scratch(tmp_path):
    """A folder with a clone in it. An environment is large, so none is left behind."""
    folder = tmp_path / "première fois"
    folder.mkdir()
    run("git", "clone", "--quiet", ROOT, "clone", cwd=folder)
    yield folder
    shutil.rmtree(folder, ignore_errors=True)


def assert_example_is_assigned(results):
    def nitrogens(path):
        with path.open(encoding="utf-8") as file:
            rows = csv.DictReader(file, delimiter="\t")
            return {row["residue"]: float(row["shift"]) for row in rows if row["atom"] == "N"}

    write_data_set(example(), results.parent / "truth")
    truth, found = nitrogens(results.parent / "truth/reference.tsv"), nitrogens(results / "shifts.tsv")
    assert sum(abs(found.get(residue, 0) - shift) < 0.4 for residue, shift in truth.items()) >= 0.9 * len(truth)
    assert (results / "assignments.str").stat().st_size
    assert (results / "report.html").stat().st_size


def test_checkout_assigns_the_example_from_its_peak_lists_to_the_report(tmp_path):
    write_data_set(example(), tmp_path / "input")
    run(sys.executable, "-m", "lian_engine", "assign", tmp_path / "input", "--out", tmp_path / "results", cwd=ROOT)
    assert_example_is_assigned(tmp_path / "results")


@pytest.mark.slow
@installs
@pytest.mark.parametrize("route", ["wheel", "git URL"])
def test_installed_copy_assigns_the_example_without_the_checkout(scratch, route):
    run(sys.executable, "-m", "venv", "env", cwd=scratch)
    pip = (scratch / "env" / BIN / "python", "-m", "pip")
    if route == "wheel":
        run(*pip, "wheel", "--no-deps", "--wheel-dir", "wheels", "./clone", cwd=scratch)
        run(*pip, "install", *(scratch / "wheels").glob("*.whl"), cwd=scratch)
    else:
        run(*pip, "install", f"git+{(scratch / 'clone').as_uri()}", cwd=scratch)
    (scratch / "clone").rename(scratch / "gone")
    run(scratch / "env" / BIN / "lian", "example", "--out", "results", cwd=scratch)
    assert_example_is_assigned(scratch / "results")
    assert not list((scratch / "env").glob("**/site-packages/benchmarks"))


@pytest.mark.slow
@installs
def test_one_command_sets_up_once_and_assigns_the_example(scratch):
    first = run(sys.executable, "run.py", "example", cwd=scratch / "clone")
    assert "Setting LIAN up" in first.stderr
    assert "simulated" in first.stdout
    assert not run("git", "status", "--porcelain", cwd=scratch / "clone").stdout
    assert_example_is_assigned(scratch / "clone/results")

    elsewhere = run(sys.executable, "clone/run.py", "example", "--out", "mine", cwd=scratch)
    assert "Setting LIAN up" not in elsewhere.stderr
    assert_example_is_assigned(scratch / "mine")


def test_script_explains_itself_without_installing(tmp_path):
    shutil.copy(ROOT / "run.py", tmp_path)
    assert "run.py example" in run(sys.executable, "run.py", cwd=tmp_path).stdout
    assert not (tmp_path / ".venv").exists()


def test_script_tells_an_old_python_what_to_get(tmp_path):
    shutil.copy(ROOT / "run.py", tmp_path)
    old = "import runpy, sys; sys.version_info = (3, 8); runpy.run_path('run.py', run_name='__main__')"
    done = subprocess.run([sys.executable, "-c", old, "example"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 1
    assert "needs 3.11 or later" in done.stderr
    assert not (tmp_path / ".venv").exists()


@pytest.mark.parametrize(
    ("typed", "folder", "has_structure"),
    [("example", "results", False), ("example --structure", "results", True), ("example --out mine", "mine", False)],
)
def test_script_gives_the_example_a_folder_unless_the_user_does(typed, folder, has_structure):
    script = runpy.run_path(str(ROOT / "run.py"))["main"]
    with mock.patch.dict(script.__globals__, set_up=mock.Mock()), mock.patch("subprocess.call") as call:
        script(typed.split())
    parsed = parse(call.call_args.args[0][3:])
    assert (parsed.out, parsed.structure) == (Path(folder), has_structure)
