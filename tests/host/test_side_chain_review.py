"""Looking through the side chains, deciding on their atoms, and exporting them."""

from dataclasses import replace

import pytest

from lian_sparky.looks import GRADES, YOURS
from tests.host import scripted, scripted_side_chains
from tests.host.harness import wait_until
from tests.host.scripted import AMIDES, G3, last_job
from tests.host.scripted_side_chains import (
    A2_HA,
    A2_MB,
    G3_QA,
    HB_HA,
    HB_MG1,
    HBHA,
    HCCH_PEAKS,
    MG1_HB,
    MG2_HB,
    project,
)


@pytest.fixture
def host(host, engine):
    engine.answer(scripted_side_chains.result())
    host.start_lian(project()).run()
    host.press("Side chains")
    return host


def pick(host, number, atom):
    host.click_cell(number)
    host.click_row("atoms", [row[0] for row in host.rows("atoms")].index(atom))


def accept(host, number, atom):
    """And come back, since that moves on."""
    pick(host, number, atom)
    host.press("Accept")
    pick(host, number, atom)


def statuses(host):
    return {row[0]: row[-1] for row in host.rows("atoms")[1:]}


def decisions(host):
    known = last_job(host).knowledge
    return set(known.fixed_shifts), set(known.forbidden_shifts)


def test_a_residue_shows_its_atoms_and_choosing_one_shows_its_peaks(host):
    pick(host, 8, "MG1")
    assert host.rows("atoms")[3:] == [
        ["HB", "2.100", "0.96", "sure"],
        ["CG1", "21.50", "0.90", "likely"],
        ["MG1", "0.950", "0.90", "likely"],
        ["CG2", "", "", "unassigned"],
        ["MG2", "", "", "unassigned"],
    ]
    assert "On 2 peaks. Pairs such as MG1 and MG2 are not stereospecific." in host.words()
    assert host.selection() == [["hcch", MG1_HB], ["hcch", HB_MG1]]
    assert host.centre("hcch") == list(HCCH_PEAKS[MG1_HB])
    assert [row[-1] for row in host.rows("residues")[1:4]] == ["2 of 2", "2 of 2", "0 of 12"]
    pick(host, 3, "HA2, HA3")
    assert host.selection() == [["hbhaconh", G3_QA]]


def test_a_result_without_side_chains_has_no_trace_of_them(host, engine):
    result = scripted_side_chains.result()
    engine.answer(replace(result, side_chains=()))
    host.run()
    assert "Side chains" not in host.words()
    assert (len(host.rows("residues")[0]), host.has_field("amides"), host.has_field("atoms")) == (6, True, False)


def test_with_nh2_groups_alone_no_other_atom_counts_as_missing(host, engine):
    result = scripted_side_chains.result()
    engine.answer(replace(result, side_chains=result.side_chains[:1]))
    host.run()
    assert [row[-1] for row in host.rows("residues")[:2]] == ["2 of 3", ""]
    assert "These spectra show nothing of this side chain." in host.words()


def test_doubtful_atoms_and_doubtful_amides_are_stepped_through_apart(host):
    visited = []
    for button in ("Next doubtful",) * 4 + ("Previous doubtful",):
        host.press(button)
        visited.append(host.selection()[0])
    atoms = [["hbhaconh", G3_QA], ["hcch", MG1_HB], ["hcch", MG1_HB], ["hbhaconh", A2_HA], ["hcch", MG1_HB]]
    assert (visited, "5 of 5 atoms to check" in host.words()) == (atoms, True)
    host.press("Amides")
    assert "3 to check" in host.words()


def test_decisions_show_at_once_and_are_held_in_the_next_run_and_after_reopening(host, engine):
    pick(host, 8, "MG1")
    host.press("Reject")
    assert not {("hcch", MG1_HB), ("hcch", HB_MG1)} & set(host.assignments())
    accept(host, 8, "MG1")
    host.press("Reject")
    accept(host, 3, "HA2, HA3")
    assert "You have decided on 2 residues" in host.text()
    engine.answer(scripted_side_chains.result(certain=[(3, "HA2"), (3, "HA3")]))
    expected = {(3, "HA2", 3.9), (3, "HA3", 3.9)}, {(8, "MG1", 0.95)}
    host.run()
    assert (decisions(host), statuses(host)) == (expected, {"HA2, HA3": "accepted"})
    host.press("Clear")
    assert (statuses(host), ("hbhaconh", G3_QA) in host.assignments()) == ({"HA2, HA3": "released"}, False)
    host.press("Accept")
    host.start_lian(host.saved_project()).run()
    assert decisions(host) == expected
    host.turn_to("Set up")
    host.press("Forget my 3 decisions in the review")
    host.run()
    assert decisions(host) == (set(), set())


def test_accepting_moves_on_to_the_next_doubtful_atom(host):
    pick(host, 2, "HA")
    host.press("Accept")
    assert (host.selection(), "1 of 4 atoms to check" in host.words()) == ([["hbhaconh", A2_MB]], True)


def test_a_rival_is_shown_on_its_peaks_and_can_be_taken(host, engine):
    before = host.peaks()
    pick(host, 8, "HB")
    assert not host.has_field("rivals") and "Take alternative" not in host.buttons()
    pick(host, 8, "MG1")
    assert [row[1:] for row in host.rows("rivals")] == [
        ["MG1", "0.950", "0.90", "2", "its own"],
        ["MG1", "0.800", "0.05", "1", ""],
    ]
    host.click_row("rivals", 1)
    assert (host.selection(), host.centre("hcch")) == ([["hcch", MG2_HB]], list(HCCH_PEAKS[MG2_HB]))
    assert host.peaks() == before
    host.press("Take alternative")
    assert ["MG1", "0.800", "", "accepted"] in host.rows("atoms")
    assert host.assignments()["hcch", MG2_HB] == "V8MG1-CG1-HB"
    assert host.peaks()["hcch", MG2_HB]["color"] == GRADES[1].colour, "its carbon is only likely"
    assert not {("hcch", MG1_HB), ("hcch", HB_MG1)} & set(host.assignments())
    host.press("Clear")
    assert host.assignments().keys() == {place for place, peak in before.items() if any(peak["atoms"])}
    host.press("Take alternative")
    host.run()
    assert decisions(host) == ({(8, "MG1", 0.8)}, set())


def test_a_rejected_rival_gives_the_atom_back_its_own_shift(host):
    pick(host, 8, "MG1")
    host.press("Take alternative")
    host.press("Reject")
    assert [row[-1] for row in host.rows("rivals")] == ["its own", "rejected"]
    assert ("hcch", MG1_HB) in host.assignments() and "Take alternative" not in host.buttons()


def test_a_rival_labels_no_peak_that_needs_another_atom_to_change(host):
    pick(host, 8, "MG2")
    host.press("Accept")
    assert host.saved_settings()["fixed_shifts"] == [[8, "MG2", 0.8]]
    assert ("hcch", MG2_HB) not in host.assignments()


def test_a_rival_can_part_two_protons_or_give_them_one_shift(host):
    pick(host, 3, "HA2, HA3")
    host.press("Take alternative")
    assert statuses(host) == {"HA2": "doubtful", "HA3": "accepted"}
    pick(host, 7, "HB3")
    host.press("Take alternative")
    assert statuses(host)["HB2, HB3"] == "accepted"
    host.run()
    assert decisions(host)[0] == {(3, "HA3", 3.6), (7, "HB2", 3.8), (7, "HB3", 3.8)}


def strips_for(host, number, atom, *labels):
    pick(host, number, atom)
    wait_until(lambda: [strip[0] for strip in host.strips()] == list(labels), host.strips)
    return [strip[2:4] for strip in host.strips()]


def test_an_atom_has_the_strips_that_show_it_scrolled_to_its_shift(host):
    strips_for(host, 2, "HA", "G3 H\nHBHA(CO)NH")
    host.zoom_strips(8.0)
    assert strips_for(host, 8, "MG1", "> V8 MG1 <\nHCCH-TOCSY", "V8 HB\nHCCH-TOCSY", "V8 HA\nHCCH-TOCSY") == [
        [[0, 2, 1], [*HCCH_PEAKS[row][:2], 0.95]] for row in (MG1_HB, HB_MG1, scripted_side_chains.HA_HB)
    ]
    host.click_row("rivals", 1)
    wait_until(lambda: host.strips()[0][3] == [*HCCH_PEAKS[MG2_HB][:2], 0.8], host.strips)
    assert strips_for(host, 2, "MB", "G3 H\nHBHA(CO)NH") == [[[2, 1, 0], [AMIDES[G3][0], 1.4, AMIDES[G3][1]]]]


def test_an_atom_without_peaks_has_the_strips_where_they_should_be(host):
    found = strips_for(host, 7, "HB2", "V8 H\nHBHA(CO)NH", "> S7 HB2 <\nHCCH-TOCSY", "S7 HB3\nHCCH-TOCSY")
    assert found[1][1][:2] == [3.8, 32.0], "CB is folded"
    found = strips_for(host, 1, "HD21", "> N1 HD21 <\nHBHA(CO)NH")
    assert found[0][1][::2] == list(AMIDES[scripted.JUNK][:2])


def test_accepting_an_atom_makes_a_label_no_surer_than_its_other_atoms(host):
    host.set_threshold(0.8)
    pick(host, 2, "MB")
    host.press("Accept")
    peak = host.peaks()["hbhaconh", A2_MB]
    assert (peak["assignment"], peak["color"]) == ("G3N-A2MB-G3H", GRADES[1].colour), "G3 is only likely"
    host.press("Amides")
    host.click_cell(3)
    host.press("Accept")
    assert host.peaks()["hbhaconh", A2_MB]["color"] == YOURS.colour


def test_a_whole_side_chain_is_decided_at_once_and_its_peaks_go_to_the_next_claim(host):
    before = host.peaks()
    pick(host, 8, "All of them")
    host.press("Reject")
    assert set(statuses(host).values()) == {"rejected", "unassigned"}
    assert host.peaks()["hcch", HB_HA]["label"][0] == "S7HB3-CB-HA? 0.20"
    host.press("Accept")
    assert host.peaks()["hcch", MG1_HB]["color"] == YOURS.colour
    pick(host, 8, "All of them")
    host.press("Clear")
    assert host.peaks() == before


@pytest.mark.parametrize(("number", "button", "row"), [(3, "Reject", A2_HA), (4, "Take alternative", G3_QA)])
def test_a_side_chain_is_withdrawn_with_an_amide_that_it_rests_on(host, number, button, row):
    before = host.peaks()
    host.press("Amides")
    host.click_cell(number)
    host.press(button)
    assert host.peaks()["hbhaconh", row]["label"] is None
    assert ("hcch", HB_HA) in host.assignments()
    host.press("Side chains")
    host.click_cell(number - 1)
    assert (set(statuses(host).values()), "Accept" in host.buttons()) == ({"withdrawn"}, False)
    host.press("Amides")
    host.click_cell(number)
    host.press("Clear")
    assert host.peaks() == before


def test_an_accepted_shift_is_followed_when_its_pair_changes_names(host, engine):
    accept(host, 7, "HB2")
    result = scripted_side_chains.result()
    values = {"HB2": (3.95, 0.6), "HB3": (3.8, 1.0)}
    serine = result.side_chains[3]
    shifts = [replace(each, value=values[each.atom][0], confidence=values[each.atom][1]) for each in serine.shifts[2:]]
    engine.answer(replace(result, side_chains=(replace(serine, shifts=tuple(shifts), rivals=()),)))
    host.run()
    assert statuses(host) == {"HA": "unassigned", "HB2": "doubtful", "HB3": "accepted"}
    assert host.saved_settings()["fixed_shifts"] == [[7, "HB3", 3.8]]


def test_an_atom_that_the_user_labelled_is_not_open_to_decisions(host, engine):
    host.assign_peak("hbhaconh", A2_MB, [None, ["A2", "HB"], None])
    engine.answer(scripted_side_chains.result(certain=[(2, "MB")]))
    host.run()
    pick(host, 2, "MB")
    assert (statuses(host)["MB"], {"Accept", "Reject"} & set(host.buttons())) == ("yours", set())


def test_renumbering_moves_the_decisions_and_no_digit_of_an_atoms_name(host, engine):
    pick(host, 2, "MB")
    host.press("Accept")
    host.renumber(10)
    host.type_keys("Li")
    assert host.peaks()["hcch", 0]["label"][0] == "V18MG2-CG2-HB? 0.30"
    engine.answer(scripted_side_chains.result(first=11))
    host.run()
    assert decisions(host) == ({(12, "MB", 1.4)}, set())


def test_undo_takes_back_the_decisions_made_since_the_run(host):
    host.run()
    pick(host, 2, "MB")
    host.press("Reject")
    host.press("Undo")
    assert "forbidden_shifts" not in host.saved_settings()
    assert host.assignments()["hbhaconh", A2_MB] == "G3N-A2MB-G3H"


def test_export_holds_the_sure_side_chain_atoms_and_the_accepted_ones(host, tmp_path):
    pick(host, 2, "MB")
    host.press("Accept")
    host.export("Resonance list", tmp_path / "shifts.list")
    assert last_job(host).lists[HBHA].labels[A2_MB] == (None, (2, "A", "MB"), None), "G3 is only likely"
    rows = [line.split() for line in (tmp_path / "shifts.list").read_text().splitlines()]
    shifts = {(row[0], row[1]): float(row[3]) for row in rows if row and row[0] in ("N1", "A2", "V8")}
    assert (shifts["A2", "MB"], shifts["V8", "HB"], shifts["N1", "ND2"]) == (1.4, 2.1, scripted.AMIDES[-1][0])
    assert not {("A2", "HA"), ("V8", "MG1")} & set(shifts)
