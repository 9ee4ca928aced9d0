import numpy as np
import pytest

from lian_engine.errors import LianError
from lian_engine.model.job import Job, Options
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom, Protein
from lian_engine.write import EXPORTS
from lian_engine.write.from_labels import export_labels
from tests.write.readers import wwpdb_complaints

PROTEIN = Protein("MAGNV")


def hsqc(*peaks, name="hsqc", **settings):
    """Each peak is its residue, its two atoms' names and its position."""
    labels = [tuple(Atom(int(group[1:]), group[0], atom) for atom in atoms.split()) for group, atoms, *_ in peaks]
    return PeakList(name, np.array([peak[2:] for peak in peaks]), labels=tuple(labels), **settings)


def exported(*lists):
    export, notices = export_labels(Job(PROTEIN, lists))
    return {(shift.residue, shift.atom): shift.value for shift in export.shifts}, " ".join(n.text for n in notices)


def test_shift_is_the_mean_of_its_peaks_less_their_offsets():
    other = hsqc(("A2", "N H", 124.0, 8.32), name="trosy", offsets=(0.8, None))
    shifts, said = exported(hsqc(("A2", "N H", 123.0, 8.30)), other)
    assert shifts == pytest.approx({(2, "N"): 123.1, (2, "H"): 8.31})
    assert said == ""


def test_stray_peak_is_outvoted_and_reported():
    shifts, said = exported(hsqc(("A2", "N H", 123.0, 8.3), ("A2", "N H", 123.2, 8.3), ("A2", "N H", 118.0, 8.3)))
    assert shifts[2, "N"] == pytest.approx(123.1)
    assert "A2 N has peaks from 118.00 to 123.20" in said


def test_atom_whose_peaks_disagree_evenly_is_left_out():
    shifts, said = exported(hsqc(("A2", "N H", 123.0, 8.3), ("A2", "N H", 118.0, 8.3)))
    assert list(shifts) == [(2, "H")]
    assert "A2 N is left out" in said


def test_folded_glycine_is_exported_at_its_true_shift():
    shifts, said = exported(hsqc(("G3", "N H", 131.5, 8.1), ("A2", "N H", 130.0, 8.9), sweep_widths=(27.0, None)))
    assert (shifts[3, "N"], shifts[2, "N"]) == (104.5, 130.0)
    assert "G3 N" in said


def test_implausible_shift_draws_a_warning_without_a_sweep_width():
    assert "G3 N at 131.50 ppm is very unusual" in exported(hsqc(("G3", "N H", 131.5, 8.1)))[1]


def test_atom_that_the_protein_lacks_is_left_out_and_named():
    shifts, said = exported(hsqc(("A2", "N H", 123, 8.3), ("L3", "N H", 120, 8.0), ("V5", "ND2 HD21", 112, 7.0)))
    assert list(shifts) == [(2, "N"), (2, "H")]
    assert "4 atoms (L3 N, L3 H, V5 HD21, V5 ND2)" in said


def test_lists_without_labels_are_refused():
    with pytest.raises(LianError, match="nothing to export"):
        exported(PeakList("hsqc", np.array([[120.0, 8.0]])))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["nmrstar", "nef"])
def test_side_chain_labels_pass_the_wwpdb_validator(tmp_path, kind):
    peaks = hsqc(("A2", "N H", 123, 8.3), ("N4", "ND2 HD21", 112.5, 7.6), ("N4", "ND2 HD22", 112.5, 6.9))
    name, writer = EXPORTS[kind]
    (tmp_path / name).write_text(writer(export_labels(Job(PROTEIN, (peaks,)))[0]))
    assert "6.900" in (tmp_path / name).read_text()
    assert wwpdb_complaints(tmp_path / name) == []


@pytest.mark.parametrize("kind", ["nmrstar", "nef", "talos"])
@pytest.mark.parametrize(("limit", "words"), [(None, "no limit on confidence"), (0.8, "confidence of 0.8 or more")])
def test_export_states_the_limit_that_the_dialog_applied(kind, limit, words):
    job = Job(PROTEIN, (hsqc(("A2", "N H", 123.0, 8.3)),), options=Options(min_confidence=limit))
    text = " ".join(EXPORTS[kind][1](export_labels(job)[0]).split())
    assert words in text
    assert ("no limit" in text) == (limit is None)


def test_exporting_labels_that_lian_doubted_draws_a_warning():
    peaks = hsqc(("A2", "N H", 123.0, 8.3), ("G3", "N H", 108.0, 8.3), notes=("[LIAN 0.95]", "weak [LIAN 0.61]"))
    assert "LIAN was not sure of 1 of the labels" in exported(peaks)[1]
