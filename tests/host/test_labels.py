"""What a run puts on the peaks, what it spares, and Undo."""

from dataclasses import replace

import pytest

from lian_engine.model.protein import Atom
from lian_engine.model.result import GRADES
from tests.host import scripted
from tests.host.harness import quick, wait_until
from tests.host.scripted import A2, G3, JUNK, K4, L6, S7, V8, last_job

SURE, LIKELY, DOUBTFUL, GUESS = (grade.colour for grade in GRADES)


def amide(group):
    return [[group, "N"], [group, "H"]]


def project_with(changes):
    project = scripted.project()
    for row, fields in changes.items():
        project["spectra"][0]["peaks"][row].update(fields)
    return project


def labels_sent(host):
    return [(row, label) for peaks in last_job(host).lists for row, label in enumerate(peaks.labels) if label]


@quick()
def test_peaks_get_sparky_labels_coloured_by_confidence(host):
    host.start_lian(scripted.project()).run()
    peaks = host.peaks()
    expected = {A2: ("A2N-H", SURE), G3: ("G3N-H", LIKELY), K4: ("K4N-H", DOUBTFUL), JUNK: ("?-?", "white")}
    for row, (assignment, colour) in expected.items():
        assert (peaks["nhsqc", row]["assignment"], peaks["nhsqc", row]["color"]) == (assignment, colour)
        assert peaks["nhsqc", row]["label"] == (None if row == JUNK else [None, colour])
    assert [peaks["hnca", row]["assignment"] for row in (2, 3)] == ["G3N-CA-H", "G3N-A2CA-G3H"]
    assert peaks["hnca", 2 * V8]["assignment"] == "V8N-CA-H", "a peak's first use is its main one"
    assert {"3 sure (0.95+)", "1 likely (0.8+)", "1 doubtful (0.5+)", "1 guess"} < set(host.words())


def test_a_peak_that_may_not_be_its_amide_s_has_the_colour_of_its_own_confidence(host, engine):
    result = scripted.result()
    sure = result.residues[1]
    doubted = replace(sure.best, peaks=(replace(sure.best.peaks[0], chance=0.6), *sure.best.peaks[1:]))
    engine.answer(replace(result, residues=(result.residues[0], replace(sure, best=doubted), *result.residues[2:])))
    host.start_lian(scripted.project()).run()
    peaks = host.peaks()
    assert (peaks["nhsqc", A2]["assignment"], peaks["nhsqc", A2]["color"]) == ("A2N-H", DOUBTFUL)
    assert peaks["hnca", 2 * A2]["color"] == SURE


def test_a_candidate_below_the_threshold_is_shown_but_stays_out_of_the_resonance_list(host):
    host.start_lian(scripted.project()).run()
    assert host.peaks()["nhsqc", L6]["label"] == ["L6N-H? 0.40", GUESS]
    assert ("L6", "N") not in host.shifts()
    host.set_threshold(0.3)
    assert host.peaks()["nhsqc", L6]["label"] == [None, GUESS]
    assert ("L6", "N") in host.shifts()
    host.set_threshold(0.9)
    assert {group for group, atom in host.shifts() if atom == "N"} == {"A2", "S7", "V8"}
    assert host.peaks()["nhsqc", G3]["label"] == ["G3N-H? 0.85", LIKELY]


def test_notes_and_label_texts_survive_and_undo_restores_every_peak(host):
    changes = {
        A2: {"note": "très large", "label": ["α-helix?", "red"], "color": "light blue"},  # noqa: RUF001
        G3: {"label": [None, "gold"]},
        L6: {"label": [None, "cyan"], "note": "weak"},
        JUNK: {"label": ["noise", "gray"]},
    }
    host.start_lian(project_with(changes))
    before = host.peaks()
    host.run()
    marked = host.peaks()["nhsqc", A2]
    assert (marked["assignment"], marked["note"]) == ("A2N-H", "très large")
    assert marked["label"] == [changes[A2]["label"][0], SURE]
    host.press("Next doubtful")
    host.set_peak("nhsqc", JUNK, "selected", 1)
    selection = host.selection()
    host.type_keys("z")  # A command half typed.
    host.press("Undo")
    assert host.peaks() == before
    assert not host.shifts()
    assert host.selection() == selection
    assert "Undo" not in host.buttons()


def test_undo_goes_back_one_run_at_a_time_and_keeps_the_users_later_edits(host, engine):
    host.start_lian(scripted.project()).run()
    first = host.peaks()
    engine.answer(scripted.result(first=11))
    host.turn_to("Set up")
    host.fill("first_residue", "11")
    host.run()
    assert host.assignments()["nhsqc", A2] == "A12N-H"
    host.press("Undo")
    assert host.peaks() == first
    host.assign_peak("nhsqc", K4, amide("L6"))
    host.set_peak("nhsqc", S7, "color", "red")
    host.press("Undo")
    assert host.assignments() == {("nhsqc", K4): "L6N-H"}
    assert [host.peaks()["nhsqc", row]["color"] for row in (K4, S7)] == ["white", "red"]


def test_a_label_that_the_user_removed_does_not_return_with_the_threshold(host):
    host.start_lian(scripted.project()).run()
    host.assign_peak("nhsqc", A2, [None, None])
    host.set_threshold(0.3)
    assert ("nhsqc", A2) not in host.assignments()


def test_the_users_assignments_are_sent_and_kept_in_their_own_spelling(host):
    changes = {row: {"atoms": [[group, "N"], [group, "HN"]]} for row, group in ((A2, "Ala2"), (G3, "spin5"))}
    project = project_with(changes)
    project["spectra"][1]["peaks"][0]["atoms"] = [["Ala2", "N"], None, None]
    host.start_lian(project)
    assert "1 peak is named with no residue of this sequence" in host.text()
    before = host.peaks()
    host.run()
    nitrogen, proton = Atom(2, "A", "N"), Atom(2, "A", "H")
    assert labels_sent(host) == [(A2, (nitrogen, proton)), (0, (nitrogen, None, None))]
    assert last_job(host).knowledge.keep_labels
    assert all(host.peaks()["nhsqc", row] == before["nhsqc", row] for row in changes)
    assert [host.assignments()["hnca", row] for row in (0, 2)] == ["Ala2N-CA-HN", "G3N-CA-HN"]
    assert "1 peak keeps your assignment" in host.text()


def test_assigning_afresh_replaces_the_users_backbone_labels_until_undo(host):
    host.start_lian(project_with({A2: {"atoms": amide("S7")}, JUNK: {"atoms": amide("A2")}}))
    before = host.peaks()
    host.press("Keep my own assignments, and build on them")
    host.run()
    assert not labels_sent(host)
    assert [place for place, text in host.assignments().items() if text == "A2N-H"] == [("nhsqc", A2)]
    host.press("Undo")
    assert host.peaks() == before


def test_lian_knows_its_own_labels_after_the_project_is_saved_and_reopened(host, launch):
    host.start_lian(scripted.project()).run()
    host.run()
    assert not labels_sent(host)
    host.assign_peak("nhsqc", K4, amide("L6"))  # The user's own, though it keeps LIAN's colour.
    host.set_peak("nhsqc", G3, "position", [112.2, 8.14])
    host.set_peak("nhsqc", S7, "position", [118.1, 8.51])
    host.set_peak("nhsqc", S7, "color", "red")
    host.delete_peak("nhsqc", V8)
    host.assign_peak("nhsqc", JUNK, amide("V8"))  # The same label as LIAN's, but the user put it there.
    saved = host.saved_project()
    saved["spectra"][0]["peaks"].reverse()
    saved["spectra"][0]["peaks"].append({"position": [130.0, 9.0], "serial": 99})

    again = launch().start_lian(saved)
    again.run()
    assert [label[0].residue for _, label in labels_sent(again)] == [6, 8]
    again.remove_labels()
    assert again.assignments() == {("nhsqc", K4): "L6N-H", ("nhsqc", JUNK): "V8N-H"}


@pytest.mark.parametrize("referencing", [0.0, 0.8], ids=["centred", "and referenced"])
def test_a_label_that_was_set_aside_comes_back_to_its_peak_after_that_has_moved(host, launch, referencing):
    host.start_lian(project_with({JUNK: {"atoms": amide("G3")}})).press("Keep my own assignments, and build on them")
    host.run()
    host.set_peak("nhsqc", JUNK, "position", [122.02, 8.76])
    saved = host.saved_project()
    for peak in saved["spectra"][0]["peaks"]:
        peak["position"][0] += referencing
    again = launch().start_lian(saved)
    again.remove_labels()
    assert again.assignments() == {("nhsqc", JUNK): "G3N-H"}


def test_a_damaged_record_does_not_turn_lians_labels_into_the_users(host):
    host.start_lian(scripted.project()).run()
    saved = host.saved_project()
    saved["spectra"][0]["values"]["lian_marks_1"] = saved["spectra"][0]["values"]["lian_marks_1"][:200]
    host.start_lian(saved).run()
    assert not labels_sent(host)


@pytest.mark.parametrize("harm", ["peaks", "spectrum", "project"])
def test_changes_during_the_run_harm_nothing(host, engine, harm):
    engine.hold()
    host.start_lian(scripted.project()).press("Run LIAN")
    wait_until(lambda: "Linking the strips…" in host.words())
    if harm == "peaks":
        host.delete_peak("nhsqc", A2)
        host.set_peak("nhsqc", G3, "position", [125.0, 7.0])
        host.assign_peak("nhsqc", K4, amide("L6"))
    elif harm == "spectrum":
        host.close_spectrum("hnca")
    else:
        host.open_project(scripted.project())
    engine.release()
    host.wait()
    hsqc = [text for (name, _), text in host.assignments().items() if name == "nhsqc"]
    if harm == "project":
        assert not host.assignments()
        return
    assert hsqc[-2:] == ["S7N-H", "V8N-H"]
    assert hsqc[:-2] == (["L6N-H"] if harm == "peaks" else ["A2N-H", "G3N-H", "K4N-H"])
    assert ("2 peaks were moved or deleted" if harm == "peaks" else "1 spectrum was closed") in host.text()
    host.click_cell(2)
    host.press("Undo")
    assert list(host.assignments().values()) == (["L6N-H"] if harm == "peaks" else [])


def test_residues_below_zero_get_text_labels_since_the_host_would_misnumber_them(host, engine, tmp_path):
    engine.answer(scripted.result(first=-2))
    host.start_lian(scripted.project() | {"molecule": {"sequence": scripted.SEQUENCE, "first_residue_number": "-2"}})
    host.run()
    assert host.peaks()["nhsqc", A2]["label"] == ["A-1N-H", SURE]
    assert host.assignments()["nhsqc", G3] == "G0N-H"
    assert not [group for group, _ in host.shifts() if "-" in group]
    assert "Sparky has no residues below 0" in host.text()
    host.export("NEF", tmp_path / "out.nef")
    assert labels_sent(host)[0] == (A2, (Atom(-1, "A", "N"), Atom(-1, "A", "H")))
