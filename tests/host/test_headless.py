"""The command line reads what the dialog saved, and agrees with it on whose each label is."""

import numpy as np
import pytest

from lian_engine.read import read_job
from tests.host import scripted
from tests.host.scripted import A2, G3, JUNK, K4, L6, S7, V8


def amide(group):
    return [[group, "N"], [group, "H"]]


def read_saved(host, folder, referencing=0.0):
    """By row of the HSQC: the residue that --keep-labels would hold, from a save file in the host's layout."""
    spectrum = host.saved_project()["spectra"][0]
    lines = ["<sparky save file>", "<spectrum>", "name nhsqc", "dimension 2", "<attached data>"]
    lines += [f"{key} {value}" for key, value in spectrum["values"].items()]
    lines += ["<end attached data>", "<ornament>"]
    for peak in spectrum["peaks"]:
        position = " ".join(map(str, np.add(peak["position"], referencing)))
        lines += ["type peak", f"color 0 2 0 {peak['color']}", f"pos {position}"]
        lines += ["rs " + " ".join("|{}|{}|".format(*(atom or "??")) for atom in peak["atoms"])]
    (folder / "nhsqc.save").write_text("\n".join([*lines, "<end ornament>", "<end spectrum>"]))
    (folder / "p.fasta").write_text(scripted.SEQUENCE)
    (peaks,) = read_job(folder / "nhsqc.save", folder / "p.fasta", keep_labels=True).lists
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
