"""Looking through a result, deciding, running again and exporting."""

from dataclasses import replace

import pynmrstar
import pytest

from lian_sparky.looks import GRADES, YOURS
from tests.host import scripted
from tests.host.harness import SPARKY, WITHOUT_TTK, only_on, quick, wait_until
from tests.host.scripted import A2, AMIDES, G3, JUNK, K4, L6, last_command, last_job


@pytest.fixture
def host(host):
    host.start_lian(scripted.project()).run()
    return host


def decisions(host):
    known = last_job(host).knowledge
    return [{(each.residue, each.n, each.h) for each in placements} for placements in (known.fixed, known.forbidden)]


@quick(WITHOUT_TTK)
def test_sequence_bar_and_table_show_each_residue_and_a_click_centres_the_views(host):
    assert host.cell_colours(2) == [GRADES[0].colour] * 2
    assert host.cell_colours(6) == ["#ffffff", GRADES[3].colour]
    assert host.rows("residues")[3] == ["K4", "doubtful", "0.60", "0.30", "114.00", "8.250"]
    host.click_cell(4)
    assert (host.centre("nhsqc"), host.centre("hnca")) == ([114.0, 8.25], [114.0, 52.0, 8.25])
    assert host.selection() == [["hnca", 4], ["hnca", 5], ["nhsqc", K4]]
    assert host.rows("amides")[1][1:] == ["runner-up", "116.00", "8.375", "0.30", "L6?"]
    assert "G3, seen from this amide\t62.00" in host.text()
    assert "G3, seen from G3\t51.00" in host.text()
    host.click_row("residues", 5)
    host.click_row("amides", 1)
    assert host.centre("hnca") == [122.25, 53.0, 8.75], "a spectrum with no peak there still follows, at its offset"
    host.click_cell(1)
    assert "No amide fits." in host.words()


def test_stepping_visits_only_the_doubtful_residues_and_wraps_round(host):
    visited = []
    for button in ("Next doubtful",) * 4 + ("Previous doubtful",):
        host.press(button)
        visited.append(host.selection()[-1][1])
    assert visited == [G3, K4, L6, G3, L6]


def test_decisions_show_at_once_and_are_held_in_the_next_run_and_after_reopening(host, engine):
    host.press("Reject")  # G3, the first doubtful residue.
    host.click_cell(6)
    host.press("Accept")
    peaks = host.peaks()
    assert (peaks["nhsqc", G3]["assignment"], peaks["nhsqc", G3]["label"]) == ("?-?", None)
    assert (peaks["nhsqc", L6]["assignment"], peaks["nhsqc", L6]["color"]) == ("L6N-H", YOURS.colour)
    assert "You have decided on 2 residues" in host.text()
    engine.answer(scripted.result(fixed=[6]))
    host.run()
    assert decisions(host) == [{(6, *AMIDES[L6][:2])}, {(3, *AMIDES[G3][:2])}]
    assert host.rows("residues")[5][1] == "accepted"
    host.start_lian(host.saved_project()).run()
    assert decisions(host) == [{(6, *AMIDES[L6][:2])}, {(3, *AMIDES[G3][:2])}]
    host.turn_to("Set up")
    host.press("Forget my 2 decisions in the review")
    assert ("nhsqc", L6) not in host.assignments()
    host.run()
    assert decisions(host) == [set(), set()]


def test_taking_the_alternative_moves_the_label_and_displaces_the_other_residue(host):
    before = host.peaks()
    host.click_cell(4)
    host.press("Take alternative")
    assert host.assignments()["nhsqc", L6] == "K4N-H"
    assert ("nhsqc", K4) not in host.assignments()
    assert host.rows("residues")[5][1] == "displaced"
    host.press("Clear")
    assert host.peaks() == before
    host.press("Take alternative")
    host.click_cell(6)
    host.press("Accept")  # The later decision wins the amide back.
    assert [host.assignments()["nhsqc", row] for row in (K4, L6)] == ["K4N-H", "L6N-H"]
    host.click_cell(6)
    host.press("Take alternative")
    host.run()
    assert decisions(host) == [{(6, *AMIDES[JUNK][:2])}, set()]


def with_residues(changes):
    result = scripted.result()
    return replace(result, residues=tuple(replace(each, **changes.get(each.number, {})) for each in result.residues))


def test_the_questions_come_by_what_they_settle_with_the_empty_residues_and_accept_moves_on(host, engine):
    engine.answer(with_residues({6: {"settles": 9.0}, 7: {"best": None, "status": "unassigned", "settles": 5.0}}))
    host.run()
    assert {"L6", "1 of 4 to check"} < set(host.words())
    host.press("Accept")
    assert {"S7", "1 of 3 to check"} < set(host.words())
    host.press("Next doubtful")
    assert host.selection()[-1] == ["nhsqc", G3]


def test_a_linked_stretch_is_accepted_and_undone_at_once(host):
    before = host.peaks()
    host.press("Accept G3 to K4")
    assert [row[1] for row in host.rows("residues")[1:4]] == ["sure", "accepted", "accepted"]
    assert host.selection()[-1] == ["nhsqc", L6]
    assert not [button for button in host.buttons() if button.startswith("Accept ")]
    host.press("Undo")
    assert host.peaks() == before


def test_an_amide_is_known_as_taken_though_a_rival_sees_it_at_other_shifts(host, engine):
    k4, l6 = (scripted.result().residues[index] for index in (3, 5))
    rival = replace(k4.alternatives[0], n=116.013, h=8.377)
    engine.answer(with_residues({4: {"alternatives": (rival,)}, 6: {"best": replace(l6.best, confidence=0.7)}}))
    host.run()
    host.click_cell(4)
    assert host.rows("amides")[1][-1] == "L6"
    host.press("Take alternative")
    host.press("Residues")
    assert host.rows("residues")[5][1] == "displaced"


def test_the_selected_peak_shows_its_places_and_can_go_to_any_residue(host):
    host.click_cell(3)
    host.click_peak("hnca", 2 * L6 + 1)
    host.press("Where could it go?")
    assert [row[1:] for row in host.rows("places")] == [
        ["L6", "0.40", "shows it, 0.40"],
        ["K4", "0.30", "has another, 0.60"],
        ["G3", "0.00", "has another, 0.85"],
    ]
    host.press("Give it to G3")
    assert [host.assignments()["hnca", 2 * L6 + row] for row in (0, 1)] == ["G3N-CA-H", "G3N-A2CA-G3H"]
    assert ("nhsqc", G3) not in host.assignments()
    host.run()
    assert decisions(host)[0] == {(3, *AMIDES[L6][:2])}


def test_a_peak_in_no_strip_goes_by_its_position_and_one_at_no_amide_is_refused(host):
    for serial, position in enumerate(([116.3, 40.0, 8.38], [130.0, 40.0, 7.0]), 10000):
        host.place_peak("hnca", position)
        host.click_peak("hnca", serial)
        host.press("Where could it go?")
        assert "116.00, 8.375" in host.words()
    assert "The run found no amide at the selected peak." in host.text()
    host.select_view("nhsqc")
    host.type_keys("pa")
    host.press("Give it to G3")
    assert "The selected peaks are of several amides." in host.text()


def test_the_unplaced_amides_are_listed_with_their_best_places_and_placed_one_after_another(host):
    host.press("Unplaced: 2")
    assert [row[1:] for row in host.rows("unplaced")] == [
        ["116.00", "8.375", "53.0", "-", "L6 0.40, K4 0.30"],
        ["122.00", "8.750", "-", "-", "L6 0.20"],
    ]
    host.click_row("unplaced", 0)
    host.click_row("places", 1)
    host.press("Accept")
    assert host.assignments()["nhsqc", L6] == "K4N-H"
    assert [row[1] for row in host.rows("unplaced")] == ["114.00", "122.00"], "K4's own amide is free now"
    assert host.selection()[-1] == ["nhsqc", K4]


def test_an_amide_that_the_user_assigned_by_hand_cannot_be_given_away(host, engine):
    engine.answer(scripted.result(fixed=[2]))
    host.run()
    host.click_peak("nhsqc", A2)
    host.press("Give it to G3")
    assert "You assigned A2 yourself." in host.text()
    assert host.assignments()["nhsqc", G3] == "G3N-H"


def test_decisions_are_not_sent_with_another_numbering(host, engine):
    host.press("Accept")
    engine.answer(scripted.result(first=2))
    host.turn_to("Set up")
    host.fill("first_residue", "2")
    host.run()
    assert decisions(host) == [set(), set()]


def test_a_residue_that_the_user_assigned_cannot_be_rejected_here(host, engine):
    engine.answer(scripted.result(fixed=[2]))
    host.run()
    host.click_cell(2)
    assert "You assigned this residue yourself" in host.text()
    assert not {"Accept", "Reject"} & set(host.buttons())


def test_warnings_stand_out_and_the_notes_and_the_report_are_at_hand(host, engine):
    engine.answer(scripted.result(warning="Is this Zoë's sequence?"))
    host.run()
    assert "Is this Zoë's sequence?" in host.words()
    host.press("Open report")
    opened = engine.folder / "opened"
    wait_until(lambda: opened.exists() and opened.read_text())
    assert opened.read_text().strip() == (host.last_run() / "results" / "report.html").as_uri()
    host.turn_to("Notes")
    assert "The carbons are well referenced." in host.text()
    assert "N +0.25" in host.text()


def test_export_holds_the_assignments_as_they_stand_from_the_stated_confidence(host, tmp_path):
    host.assign_peak("nhsqc", JUNK, [["M1", "N"], ["M1", "H"]])
    host.assign_peak("nhsqc", A2, [None, None])
    for row in (0, 1):
        host.delete_peak("hnca", row)
    host.assign_peak("nhsqc", L6, [["W6", "N"], ["W6", "H"]])
    host.turn_to("Export")
    host.fill("export_confidence", "0,8")
    assert "LIAN's from 0.8 up." in host.text()
    assert "It leaves out 1 peak named with no residue" in host.text()
    host.export("NMR-STAR", tmp_path / "déposé.str")
    (loop,) = pynmrstar.Entry.from_file(str(tmp_path / "déposé.str")).get_loops_by_category("Atom_chem_shift")
    rows = loop.get_tag(["Auth_seq_ID", "Atom_ID", "Val"])
    nitrogens = {int(residue): float(ppm) for residue, atom, ppm in rows if atom == "N"}
    assert set(nitrogens) == {1, 3, 7, 8}
    assert nitrogens[1] == AMIDES[JUNK][0]
    assert last_job(host).lists[1].offsets == (0.25, 0.0, 0.0)
    assert "Wrote " in host.text()


def test_export_holds_only_sure_labels_unless_told_and_says_what_it_leaves_out(host, tmp_path):
    assert "5 of 6 amides assigned" in host.words()
    host.turn_to("Export")
    assert "LIAN's from 0.95 up. It leaves out 6 peaks that LIAN assigned with less confidence." in host.text()
    host.export("Resonance list", tmp_path / "sure.list")
    text = (tmp_path / "sure.list").read_text()
    assert {words[0] for words in map(str.split, text.splitlines()) if words[1:2] == ["N"]} == {"A2", "S7", "V8"}
    host.export("TALOS-N", tmp_path / "sure.tab")
    assert "LIAN's with a confidence of 0.95 or more" in (tmp_path / "sure.tab").read_text()


def test_a_time_out_is_a_warning_across_the_window(host, engine):
    result = scripted.result()
    engine.answer(replace(result, optimum=replace(result.optimum, timed_out=True)))
    host.run()
    assert "The time limit ran out. This is the best answer found so far, and none of LIAN's labels" in host.text()


@only_on(SPARKY)
def test_every_export_format_is_written_and_its_warnings_are_shown(host, tmp_path):
    host.assign_peak("nhsqc", JUNK, [["A2", "N"], ["A2", "H"]])
    for row in (2 * G3, 2 * G3 + 1):
        host.assign_peak("hnca", row, [["A2", "N"], None, None])
    for title, name, sign in (
        ("NEF", "nef", "nef_chem"),
        ("TALOS-N", "talos", "VARS"),
        ("Resonance list", "sparky", "S7"),
    ):
        host.export(title, tmp_path / name)
        assert name in last_command(host)
        assert sign in (tmp_path / name).read_text()
        assert "A2 N has peaks from" in host.text()
