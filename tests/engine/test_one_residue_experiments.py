"""The intra and sequential experiments, the HBHANH and the 4D HNCO(i-1)CA(i), from the lists to the exports."""

import re
from dataclasses import replace

import numpy as np
import pynmrstar
import pytest

from lian_engine import assign, read_job
from lian_engine.cli import main
from lian_engine.model.result import SURE
from lian_engine.model.stored import load_result
from lian_engine.simulate import write_data_set
from lian_engine.simulate.time_domain import write_spectra
from tests.engine.proteins import LONGER, PROTEIN, measure, with_list
from tests.pick.spectra import SMALL

pytestmark = pytest.mark.slow

ATOMS = ("N", "H", "CA", "CB", "C")
SETS = {
    "iHNCO": ("HSQC", "HNCACB", "CBCA(CO)NH", "iHNCO"),
    "iHNCA": ("HSQC", "HN(CO)CACB", "HN(CA)CB", "iHNCA"),
    "iHNCACB": ("HSQC", "HN(CO)CACB", "iHNCACB"),
    "HBHANH": ("HSQC", "HNCACB", "CBCA(CO)NH", "HBHA(CO)NH", "HBHANH"),
    "4D HNCO(i-1)CA(i)": ("HSQC", "HNCACB", "4D HNCO(i-1)CA(i)"),
}


def sure_and_wrong(simulation, result, atoms=ATOMS):
    """How many shifts of these atoms are sure, and how many of those are wrong."""
    sure = [shift for shift in result.shifts if shift.atom in atoms and shift.confidence >= SURE]
    truth = [simulation.shifts[result.protein.numbers.index(each.residue), ATOMS.index(each.atom)] for each in sure]
    return len(sure), sum(not abs(shift.value - true) < 0.45 for shift, true in zip(sure, truth, strict=True))


def atoms_of(label):
    """The residue and the kind of each atom of a label, with HB2, HB3 and QB alike."""
    return [(atom.residue, re.sub("^[QM]", "H", atom.name)[:2]) for atom in label]


def lian(*arguments):
    assert main(list(map(str, arguments))) == 0


@pytest.mark.parametrize("experiment", SETS)
def test_a_list_is_assigned_labelled_reported_and_exported(experiment, tmp_path):
    simulation = measure(experiments=SETS[experiment], shuffle_axes=True, junk=0.1)
    write_data_set(simulation, tmp_path / "input")
    lian("assign", tmp_path / "input", "--out", tmp_path / "out")
    result = load_result(tmp_path / "out/result.json")
    (health,) = (each for each in result.lists if each.experiment == experiment)
    sure, wrong = sure_and_wrong(simulation, result)
    assert (sure > 105, wrong, health.explained > 0.8) == (True, 0, True)
    assert [notice.text for notice in result.notices if notice.level == "warning"] == []
    assert experiment in (tmp_path / "out/report.html").read_text(encoding="utf-8")

    # Of the protons, a few that overlap or are of a Thr change places.
    labelled = read_job(tmp_path / "input/sequence.fasta", tmp_path / "out/labelled")
    (peaks,) = (each for each in labelled.lists if each.name == health.name)
    truths = simulation.labels[SETS[experiment].index(experiment)]
    pairs = [(label, true) for label, true in zip(peaks.labels, truths, strict=True) if true]
    right = [label and all(label) and atoms_of(label) == atoms_of(true) for label, true in pairs]
    assert sum(map(bool, right)) > (0.85 if experiment == "HBHANH" else 0.95) * len(right)

    lian("export", tmp_path / "input/sequence.fasta", tmp_path / "out/labelled", "--out", tmp_path / "export.nef")
    for nef in tmp_path / "out/assignments.nef", tmp_path / "export.nef":
        frames = pynmrstar.Entry.from_file(str(nef)).get_saveframes_by_category("nef_nmr_spectrum")
        assert len(frames) == len(SETS[experiment])
        again = assign(read_job(nef))
        assert sorted(each.experiment for each in again.lists) == sorted(SETS[experiment])


@pytest.mark.parametrize("experiment", ["iHNCO", "iHNCA", "iHNCACB", "HBHANH"])
def test_a_spectrum_is_picked_and_assigned(experiment, tmp_path):
    simulation = measure(experiments=SETS[experiment])
    write_data_set(simulation, tmp_path)
    recording = replace(SMALL, increments=(150, 24, 48), points=(300, 48, 96), signal=25)
    result = assign(
        read_job(tmp_path / "sequence.fasta", *write_spectra(simulation.job.lists, tmp_path / "ft", recording))
    )
    assert sorted(each.experiment for each in result.lists) == sorted(SETS[experiment])
    sure, wrong = sure_and_wrong(simulation, result, ("N", "C") if experiment == "iHNCO" else ("N", "CA"))
    assert (sure > 50, wrong) == (True, 0)


def test_the_carbonyls_of_brukers_intra_hnco_are_each_amides_own():
    simulation = measure(experiments=SETS["iHNCO"])
    result = assign(with_list(simulation.job, 3, name="7_b_trhncoigp3d", experiment=None))
    assert sure_and_wrong(simulation, result, ["C"]) == (np.isfinite(simulation.shifts[:, 0]).sum(), 0)


def test_a_sequential_hncacb_links_the_strips_of_an_hncacb():
    simulation = measure(experiments=("HSQC", "HNCACB", "HN(CO)CACB"))
    result = assign(with_list(simulation.job, 2, name="seqtrhncacbgp3d", experiment=None))
    assert sure_and_wrong(simulation, result, ["N"]) == (len(PROTEIN.sequence) - 2, 0)


@pytest.mark.parametrize(
    ("others", "experiment"), [(("HNCA", "HNCO"), "iHNCO"), (("HNCA", "HN(CO)CA", "HBHA(CO)NH"), "HBHANH")]
)
def test_an_experiment_of_each_amides_own_atoms_makes_more_labels_sure(others, experiment):
    simulations = (measure(LONGER, experiments=("HSQC", *others, *more), unpicked=0.1) for more in ((), (experiment,)))
    (before, _), (after, wrong) = (sure_and_wrong(each, assign(each.job), ["N"]) for each in simulations)
    assert (after > before + 5, wrong) == (True, 0)
