"""A new experiment is one row of experiments.json. Here a copy of LIAN gets two, and nothing else changes."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pynmrstar
import pytest

from lian_engine.model.stored import load_result
from tests.engine.proteins import PROTEIN, true_shifts

pytestmark = pytest.mark.slow

ROOT = Path(__file__).resolve().parents[2]
ROWS = [
    {"name": "ownCA", "strong": ["N H CA"], "aliases": ["hncaown"]},
    {"name": "4D ownCACO", "strong": ["N H CA C"], "aliases": ["hncacoown"]},
]
SIMULATE = """
import pathlib, sys
import numpy as np
from lian_engine import Protein
from lian_engine.simulate import Settings, simulate, write_data_set

settings = Settings(experiments=tuple(sys.argv[2:]), noise=(0.04, 0.004, 0.06), shuffle_axes=True, junk=0.1)
write_data_set(simulate(Protein(sys.argv[1], 11), np.load("shifts.npy"), settings, 1), pathlib.Path("input"))
"""


def copy_with(rows, folder):
    for package in "lian_engine", "lian_sparky":
        shutil.copytree(ROOT / package, folder / package, ignore=shutil.ignore_patterns("__pycache__"))
    table = folder / "lian_engine/model/experiments.json"
    table.write_text(json.dumps(json.loads(table.read_text()) + rows))
    return folder


@pytest.fixture
def copy(tmp_path):
    return copy_with(ROWS, tmp_path)


def python(folder, *arguments):
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def assigned(folder, *experiments):
    np.save(folder / "shifts.npy", true_shifts())
    python(folder, "-c", SIMULATE, PROTEIN.sequence, *experiments)
    python(folder, "-m", "lian_engine", "assign", "input", "--out", "out")
    result = load_result(folder / "out/result.json")
    assert sorted(health.experiment for health in result.lists) == sorted(experiments)
    return result


def right_and_wrong(result, atom, column):
    truth = dict(zip(PROTEIN.numbers, true_shifts()[:, column], strict=True))
    gaps = np.array([abs(shift.value - truth[shift.residue]) for shift in result.shifts if shift.atom == atom])
    return (gaps < 0.3).sum(), (gaps >= 0.3).sum()


def test_a_3d_experiment_is_recognised_simulated_and_assigned(copy):
    result = assigned(copy, "HSQC", "ownCA", "HN(CO)CA", "HN(CA)CB")
    assert right_and_wrong(result, "N", 0) == (28, 0)
    assert next(health for health in result.lists if health.experiment == "ownCA").explained > 0.85


def test_4d_experiments_are_assigned_and_labelled_on_all_their_axes(copy):
    result = assigned(copy, "HSQC", "4D HNCOCA", "4D ownCACO")
    assert [right_and_wrong(result, *atom) for atom in [("N", 0), ("CA", 2), ("C", 4)]] == [(28, 0), (30, 0), (30, 0)]
    index = next(k for k, health in enumerate(result.lists) if health.experiment == "4D ownCACO")
    (label,) = (use.label for use in result.residues[7].best.peaks if use.list == index)
    assert sorted((atom.residue, atom.name) for atom in label) == [(18, "C"), (18, "CA"), (18, "H"), (18, "N")]
    spectra = pynmrstar.Entry.from_file(str(next((copy / "out").glob("*.nef")))).get_saveframes_by_category
    assert sorted(len(frame["_nef_spectrum_dimension_transfer"]) for frame in spectra("nef_nmr_spectrum")) == [1, 3, 3]


def test_the_labels_of_4d_lists_can_be_kept(copy):
    assigned(copy, "HSQC", "4D HNCOCA", "4D ownCACO")
    inputs = "input/sequence.fasta", "out/labelled"
    python(copy, "-m", "lian_engine", "assign", *inputs, "--keep-labels", "--out", "again")
    result = load_result(copy / "again/result.json")
    assert sum(residue.status == "fixed" for residue in result.residues) == 28
    assert not [notice.text for notice in result.notices if notice.level == "warning"]


def test_the_dialog_offers_and_guesses_the_new_experiments(copy):
    script = """
from lian_sparky.experiments import choices, guess
print("ownCA" in choices(3), "4D ownCACO" in choices(4))
print(guess(["hnca_own"], ["N", "H", "C"], [(120, 8, 56)]))
print(guess(["ubq_hncaco_own"], ["N", "H", "C", "C"], [(120, 8, 176, 56)]))
"""
    assert python(copy, "-c", script).splitlines() == ["True True", "ownCA", "4D ownCACO"]


@pytest.mark.parametrize("strong", [["CA N H"], ["N H CQ"], ["N H CA", "N H CA C"]])
def test_a_row_that_the_engine_cannot_use_is_named(tmp_path, strong):
    copy_with([{"name": "odd", "strong": strong}], tmp_path)
    command = [sys.executable, "-c", "import lian_engine.model.experiments"]
    assert "experiments.json, odd:" in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stderr
