"""What the user does to LIAN's peaks in the host: assigning, unassigning, copying, and taking a spectrum out of use."""

import time
from dataclasses import replace

import pytest

from lian_engine.model.result import GRADES, ListHealth
from tests.host import scripted, scripted_picks, scripted_side_chains
from tests.host.harness import POKY, SPARKY, only_on, wait_until
from tests.host.scripted import A2, AMIDES, G3, JUNK, K4, L6, S7, last_job

pytestmark = only_on(SPARKY, POKY)
SURE, LIKELY, DOUBTFUL, GUESS = (grade.colour for grade in GRADES)


def amide(group):
    return [[group, "N"], [group, "H"]]


def look(host, name, serial):
    peak = host.peaks()[name, serial]
    return peak["assignment"], peak["color"], peak["label"]


def in_spectrum(host, name):
    return [look(host, *place) for place in sorted(host.peaks()) if place[0] == name]


def unassign(host, name, serial):
    host.click_peak(name, serial)
    host.type_keys("aD")
    host.come_back()


def copy_the_hsqc(host):
    host.open_spectrum(scripted.project()["spectra"][0] | {"name": "nhsqc_ligand", "peaks": []})
    for name, keys in (("nhsqc", "paoc"), ("nhsqc_ligand", "op")):
        host.select_view(name)
        host.type_keys(keys)


def labels_sent(host):
    return [label for peaks in last_job(host).lists for label in peaks.labels if label]


def with_best(result, number, **changes):
    residues = [replace(r, best=replace(r.best, **changes)) if r.number == number else r for r in result.residues]
    return replace(result, residues=tuple(residues))


@pytest.mark.parametrize("is_closed", [False, True], ids=["under the dialog", "with it closed"])
def test_a_peak_that_only_showed_a_label_shows_the_assignment_that_the_user_gives_it(host, is_closed):
    host.start_lian(scripted.project()).run()
    host.click_peak("nhsqc", L6)
    if is_closed:
        host.press("Close")
    time.sleep(1)  # Nobody selects and assigns a peak at once.
    host.assign_by_hand("nhsqc", L6, amide("M1"))
    wait_until(lambda: look(host, "nhsqc", L6) == ("M1N-H", "white", [None, "white"]), host.peaks)
    host.type_keys("Li")
    host.run()
    assert look(host, "nhsqc", L6) == ("M1N-H", "white", [None, "white"])


def test_unassigning_an_amide_rejects_it_until_undo(host):
    host.start_lian(scripted.project()).run()
    before = host.peaks()
    unassign(host, "nhsqc", G3)
    assert (host.rows("residues")[2][1], look(host, "nhsqc", G3)) == ("rejected", ("?-?", "white", None))
    host.run()
    assert [(each.residue, each.n) for each in last_job(host).knowledge.forbidden] == [(3, AMIDES[G3][0])]
    assert not [text for text in host.assignments().values() if text.startswith("G3N")]
    for _ in range(2):
        host.press("Undo")
    assert host.peaks() == before


def test_an_unassigned_peak_of_a_strip_stays_so_and_is_no_evidence(host, launch, engine):
    host.start_lian(scripted.project()).run()
    unassign(host, "hnca", 2 * S7 + 1)
    host = launch().start_lian(host.saved_project())
    host.set_threshold(0.3)
    assert [host.assignments().get(("hnca", 2 * S7 + row)) for row in (0, 1)] == ["S7N-CA-H", None]
    engine.hold()
    host.press("Run again")
    assert AMIDES[S7][3] not in last_job(host).lists[1].positions[:, 1]
    assert not last_job(host).knowledge.forbidden
    host.press("Stop")


def test_clearing_a_residue_brings_back_the_label_that_was_unassigned(host):
    host.start_lian(scripted.project()).run()
    before = host.peaks()
    unassign(host, "hnca", 2 * S7 + 1)
    host.click_cell(7)
    assert "You unassigned a peak of it" in host.text()
    host.press("Clear")
    assert host.peaks() == before


def test_unassigning_a_whole_spectrum_is_a_fresh_start_and_rejects_nothing(host):
    host.start_lian(scripted.project()).run()
    before = host.peaks()
    host.select_view("nhsqc")
    host.type_keys("paaD")
    host.run()
    assert not last_job(host).knowledge.forbidden
    assert host.peaks() == before


@pytest.mark.parametrize("reopen", [False, True], ids=["at once", "after reopening"])
def test_copied_labels_are_as_unsure_as_their_originals_and_stay_through_runs(host, launch, tmp_path, reopen):
    host.start_lian(scripted.project()).run()
    original = in_spectrum(host, "nhsqc")
    copy_the_hsqc(host)
    host.set_peak("nhsqc_ligand", K4, "position", [114.6, 8.31])
    if reopen:
        host = launch().start_lian(host.saved_project())
    host.run()
    assert ([each.name for each in last_job(host).lists], labels_sent(host)) == (["nhsqc", "hnca"], [])
    assert in_spectrum(host, "nhsqc") == in_spectrum(host, "nhsqc_ligand") == original
    host.export("Resonance list", tmp_path / "out.list")
    rows = map(str.split, (tmp_path / "out.list").read_text().splitlines())
    assert {words[0] for words in rows if words[1:2] == ["N"]} == {"A2", "S7", "V8"}


def test_a_copied_label_follows_its_original_down_and_is_withdrawn_when_the_amide_goes(host, engine):
    host.start_lian(scripted.project()).run()
    copy_the_hsqc(host)
    engine.answer(with_best(scripted.result(), 2, confidence=0.6))
    host.run()
    assert look(host, "nhsqc_ligand", A2) == ("A2N-H", DOUBTFUL, [None, DOUBTFUL])
    host.click_cell(4)
    host.press("Take alternative")
    assert look(host, "nhsqc_ligand", K4) == ("?-?", GUESS, ["K4N-H? 0.00", GUESS])
    for _ in range(3):
        host.press("Undo")
    assert not in_spectrum(host, "nhsqc")[A2][2], "the first run is undone, but the copies were made by the user"
    assert [look(host, "nhsqc_ligand", row)[:2] for row in (A2, K4)] == [("A2N-H", SURE), ("K4N-H", DOUBTFUL)]


def test_a_copy_that_the_user_assigns_anew_is_theirs_and_copies_from_elsewhere_are_not(host):
    host.start_lian(scripted.project()).run()
    host.destroy_window()
    copy_the_hsqc(host)
    copies = host.saved_project()["spectra"][2]
    host.assign_by_hand("nhsqc_ligand", K4, amide("M1"))
    host.type_keys("Li")
    host.turn_to("Set up")
    host.choose("experiment3", "HSQC")
    wait_until(lambda: "You have assigned 1 peak." in host.words(), host.text)
    host.start_lian(scripted.project() | {"spectra": [copies]})
    assert "You have assigned none." in host.words()


@pytest.mark.parametrize("why", ["not used", "skipped"])
def test_a_spectrum_that_a_run_does_not_use_keeps_lians_peaks_and_labels(host, engine, home, why):
    engine.answer(scripted_picks.result())
    host.start_lian(scripted_picks.project(home / "a")).run()
    before, result = host.peaks(), scripted.result()
    for residue in (each for each in result.residues if each.best):
        result = with_best(result, residue.number, peaks=residue.best.peaks[:1])
    if why == "not used":
        host.turn_to("Set up")
        host.choose("experiment2", "not used")
    engine.answer(replace(result, lists=(result.lists[0], ListHealth("hnca", 11))[: 1 + (why == "skipped")]))
    host.run()
    assert host.peaks() == before


def test_a_hand_label_overrules_the_decision_that_it_clashes_with_and_no_other(host, engine):
    host.start_lian(scripted.project()).run()
    for number in (3, 4):
        host.click_cell(number)
        host.press("Accept")
    host.assign_by_hand("nhsqc", JUNK, amide("K4"))
    result = scripted.result(fixed=[3, 4])
    engine.answer(with_best(result, 4, amide=JUNK, peaks=()))
    host.run()
    assert all(each.yields for each in last_job(host).knowledge.fixed)
    assert [each[0] for each in host.saved_settings()["fixed"]] == [3]
    host.press("Residues")
    assert [row[1] for row in host.rows("residues")[2:4]] == ["accepted", "yours"]


@pytest.mark.parametrize("has_review", [True, False], ids=["with the review", "without"])
def test_decisions_move_with_the_spectra_when_those_are_referenced(host, has_review):
    host.start_lian(scripted.project()).run()
    host.press("Accept")
    if not has_review:
        host.remove_labels()
    host.reference("nhsqc", [2.0, 0.125])  # Which would put A2's amide where G3's was.
    host.run()
    assert [(each.residue, each.n, each.h) for each in last_job(host).knowledge.fixed] == [(3, 114.0, 8.25)]


def test_decisions_move_when_another_spectrum_comes_to_set_the_scale(host, engine):
    host.start_lian(scripted.project()).run()
    host.press("Accept")
    result = scripted.result()
    lists = (replace(result.lists[0], offsets={"N": -0.25}), replace(result.lists[1], offsets={}))
    engine.answer(replace(result, lists=lists))
    host.run()
    assert [(each.residue, each.n) for each in last_job(host).knowledge.fixed] == [(3, AMIDES[G3][0] + 0.25)]


def test_decisions_on_side_chains_move_with_the_referencing_too(host, engine):
    engine.answer(scripted_side_chains.result())
    host.start_lian(scripted_side_chains.project()).run()
    host.press("Side chains")
    host.click_cell(2)
    host.press("Accept")
    before = host.saved_settings()["fixed_shifts"]
    for name, offsets in (("hnca", [0, 2.5, 0]), ("hbhaconh", [0, 0.25, 0]), ("hcch", [0.25, 2.5, 0.25])):
        host.reference(name, offsets)
    host.run()
    moved = [(number, atom, pytest.approx(ppm + (2.5 if atom[0] == "C" else 0.25))) for number, atom, ppm in before]
    assert before and list(last_job(host).knowledge.fixed_shifts) == moved


def test_referencing_during_a_run_costs_no_label(host, engine):
    engine.hold()
    host.start_lian(scripted.project()).press("Run LIAN")
    host.reference("nhsqc", [0.5, 0.05])
    engine.release()
    host.wait()
    assert host.assignments()["nhsqc", A2] == "A2N-H"


def test_a_hand_label_outranks_lians_at_once_in_the_review_and_the_export(host, tmp_path):
    host.start_lian(scripted.project()).run()
    host.assign_by_hand("nhsqc", K4, amide("A2"))
    host.assign_by_hand("hnca", 2 * L6, [None, ["S7", "CA"], None])
    host.come_back()
    assert [row[1] for row in host.rows("residues")[1:4]] == ["by hand", "likely", "displaced"]
    found = host.assignments()
    assert [place for place, text in found.items() if text.startswith(("A2N", "K4N"))] == [("nhsqc", K4)]
    assert ("hnca", 2 * S7) not in found, "its CA is elsewhere by the user's word"
    host.export("Resonance list", tmp_path / "out.list")
    assert ["A2", "N", "15N", "114.000"] in [
        line.split()[:4] for line in (tmp_path / "out.list").read_text().splitlines()
    ]


def test_taking_off_ones_own_label_takes_off_those_that_followed_from_it(host, engine):
    project = scripted.project()
    project["spectra"][0]["peaks"][L6]["atoms"] = amide("L6")
    engine.answer(scripted.result(fixed=[6]))
    host.start_lian(project).run()
    assert host.assignments()["hnca", 2 * L6] == "L6N-CA-H"
    unassign(host, "nhsqc", L6)
    assert ("hnca", 2 * L6) not in host.assignments()


def test_peaks_that_were_nudged_and_edited_before_the_dialog_was_opened_are_known(host, launch):
    host.start_lian(scripted.project()).run()
    saved, host = host.saved_project(), launch()
    for spectrum in saved["spectra"]:
        del spectrum["values"]["lian_review"]  # As in a project of an earlier release.
    host.open_project(saved)
    for row in (G3, L6):
        host.set_peak("nhsqc", row, "position", [AMIDES[row][0] + 0.05, AMIDES[row][1] + 0.004])
    host.assign_by_hand("nhsqc", L6, amide("M1"))
    host.assign_peak("nhsqc", G3, [None, None])
    host.type_keys("Li")
    assert look(host, "nhsqc", L6) == ("M1N-H", "white", [None, "white"])
    host.run()
    assert [each.residue for each in last_job(host).knowledge.forbidden] == [3]
    assert not [text for text in host.assignments().values() if text.startswith("G3N")]


def test_a_copy_is_lians_though_its_original_was_deleted_and_its_spectrum_was_in_a_run(host):
    project = scripted.project()
    second = project["spectra"][0] | {"name": "nhsqc_ligand", "peaks": [], "values": {"lian_experiment": "HSQC"}}
    host.start_lian(project).run()
    host.destroy_window()
    host.open_spectrum(second)
    for name, keys in (("nhsqc", "paoc"), ("nhsqc_ligand", "op")):
        host.select_view(name)
        host.type_keys(keys)
    host.delete_peak("nhsqc", K4)
    host.type_keys("Li")
    host.turn_to("Set up")
    assert host.value("experiment3") == "not used"
    host.choose("experiment3", "HSQC")
    host.come_back()
    assert (host.value("experiment3"), "You have assigned none." in host.words()) == ("HSQC", True)


def test_a_copy_follows_its_original_whatever_the_slider_says_and_comes_back_with_it(host, launch):
    host.start_lian(scripted.project()).run()
    copy_the_hsqc(host)
    host.set_threshold(0.98)
    host.click_cell(7)
    host.press("Reject")
    assert look(host, "nhsqc_ligand", S7) == ("?-?", GUESS, ["S7N-H? 0.00", GUESS])
    host = launch().start_lian(host.saved_project())
    host.click_cell(7)
    host.press("Clear")
    assert look(host, "nhsqc_ligand", S7) == ("S7N-H", SURE, [None, SURE])
