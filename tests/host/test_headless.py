"""The command line reads what the dialog saved, and agrees with it on whose each label is."""

import numpy as np
import pytest

from lian_engine import Protein
from lian_engine.read import read_job
from tests.host import scripted
from tests.host.projects import with_files
from tests.host.scripted import A2, AMIDES, G3, JUNK, K4, L6, S7, V8, with_folded_amides
from tests.host.stand_in import files


def amide(group):
    return [[group, "N"], [group, "H"]]


def read_saved(host, folder, referencing=0.0):
    """By row of the HSQC: the residue that --keep-labels would hold, from the spectrum's save file."""
    spectrum = host.saved_project()["spectra"][0]
    for peak in spectrum["peaks"]:
        peak["position"] = np.add(peak["position"], referencing)
    files.write_save(spectrum | {"save_path": str(folder / "nhsqc.save")})
    (peaks,) = read_job(folder / "nhsqc.save", keep_labels=True).lists
    return {row: label[0].residue for row, label in enumerate(peaks.labels or ()) if label}


@pytest.mark.parametrize("referencing", [0.0, 0.7])
def test_lians_labels_are_not_held_fixed_even_after_referencing(host, tmp_path, referencing):
    host.start_lian(scripted.project()).run()
    assert len(host.assignments()) > 5
    assert read_saved(host, tmp_path, referencing) == {}


def test_whose_a_label_is_does_not_go_by_its_colour(host, tmp_path):
    host.start_lian(scripted.project()).run()
    host.click_cell(4)
    host.press("Accept")
    host.set_peak("nhsqc", G3, "color", "red")
    host.assign_peak("nhsqc", S7, amide("V8"))
    host.assign_peak("nhsqc", L6, amide("L6"))
    host.assign_peak("nhsqc", JUNK, amide("A2"))
    host.set_peak("nhsqc", JUNK, "color", host.peaks()["nhsqc", A2]["color"])
    assert host.assignments()["nhsqc", V8] == "V8N-H"
    assert read_saved(host, tmp_path) == {K4: 4, S7: 8, L6: 6, JUNK: 2}


def test_labels_that_lian_set_aside_are_still_the_users(host, tmp_path):
    project = scripted.project()
    for row, group in ((A2, "S7"), (JUNK, "G3")):
        project["spectra"][0]["peaks"][row]["atoms"] = amide(group)
    host.start_lian(project).press("Keep my own assignments, and build on them")
    host.run()
    assert host.assignments()["nhsqc", A2] == "A2N-H"
    assert read_saved(host, tmp_path) == {A2: 7, JUNK: 3}


@pytest.mark.parametrize("has_file", [True, False], ids=["project", "spectra alone"])
def test_the_sequence_typed_in_the_dialog_is_found(host, home, has_file):
    project = with_files(scripted.project(), home / "a")
    host.start_lian(project if has_file else project | {"save_path": ""})
    for name, text in (
        ("sequence", "MET ALA GLY LYS PRO LEU SER THR"),
        ("first_residue", "-2"),
        ("phosphorylated", "S4"),
    ):
        host.fill(name, text)
    host.type_keys("js")
    saved = [project["save_path"]] if has_file else [spectrum["save_path"] for spectrum in project["spectra"]]
    assert read_job(*saved).protein == Protein("MAGKPLST", -2, (4,))


def test_neither_lians_aliases_nor_its_renumbered_labels_are_read_as_the_users(host, engine, home):
    engine.answer(with_folded_amides(scripted.result(), [3]))
    project = with_files(scripted.project(), home / "a")
    project["spectra"][0]["peaks"][JUNK]["atoms"] = amide("M1")
    host.start_lian(project).run()
    host.destroy_window()
    host.renumber(10)
    host.type_keys("js")
    hsqc, hnca = read_job(project["save_path"], first_residue=11, keep_labels=True).lists
    assert hsqc.positions.tolist() == [list(each[:2]) for each in AMIDES]
    assert [label[0].residue for label in hsqc.labels if label] == [11]
    assert not any(hnca.labels or ())
