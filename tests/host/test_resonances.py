"""The host's resonance list: folded peaks, a shift list that the user loaded, and what Undo leaves behind."""

import pytest

from tests.host import scripted
from tests.host.harness import wait_until
from tests.host.scripted import AMIDES, G3, L6, V8, WIDTH, last_job, with_folded_amides

LOADED = {("A2", "N"): 123.4, ("A2", "HA"): 4.3, ("L6", "N"): 99.9, ("V8", "CA"): 61.5}


def folded():
    """In the HNCA, V8's one peak is folded once in N and once in carbon."""
    project = scripted.project()
    project["spectra"][1]["peaks"][2 * V8]["position"] = [120.25 + 28, 55.0 + 32, 8.625]
    return project


def test_folded_peaks_are_aliased_to_their_true_shifts_and_undo_takes_that_back(host, engine):
    engine.answer(with_folded_amides(scripted.result(), [3]))
    host.start_lian(folded())
    before = host.peaks()
    host.run()
    shifts = host.shifts()
    assert (shifts["V8", "N"], shifts["V8", "CA"], shifts["G3", "N"]) == pytest.approx((120.125, 55, 112 - WIDTH))
    assert host.peaks()["hnca", 2 * V8]["alias"] == [-28, -32, 0]
    assert all(peak["position"] == before[place]["position"] for place, peak in host.peaks().items())
    host.turn_to("Notes")
    assert "4 peaks are folded, and now aliased" in host.text()
    host.press("Undo")
    assert host.peaks() == before


def test_lians_alias_does_not_go_into_the_next_job_even_after_reopening(host, launch, engine):
    engine.answer(with_folded_amides(scripted.result(), [3]))
    project = scripted.project()
    project["spectra"][0]["peaks"][G3].update(position=[142.0, 8.125], alias=[-30.0, 0.0])
    host.start_lian(project).run()
    again = launch().start_lian(host.saved_project())
    again.run()
    assert last_job(again).lists[0].positions[G3].tolist() == list(AMIDES[G3][:2])
    assert again.peaks()["nhsqc", G3]["alias"] == [-60, 0]
    again.remove_labels()
    assert again.peaks()["nhsqc", G3]["alias"] == [-30, 0]


def test_a_candidate_is_aliased_once_it_is_accepted(host, engine):
    engine.answer(with_folded_amides(scripted.result(), [6]))
    host.start_lian(scripted.project()).run()
    assert host.peaks()["nhsqc", L6]["alias"] == [0, 0]
    host.click_cell(6)
    host.press("Accept")
    assert host.shifts()["L6", "N"] == AMIDES[L6][0] - WIDTH


@pytest.mark.parametrize(
    "peak",
    [{"atoms": [["G3", "N"], ["G3", "H"]]}, {"members": [{"position": [112.0 + step, 8.125]} for step in (-0.1, 0.1)]}],
    ids=["the user's own label", "a peak group"],
)
def test_no_folded_peak_of_a_resonance_is_left_out(host, engine, peak):
    engine.answer(with_folded_amides(scripted.result(), [3]))
    project = scripted.project()
    project["spectra"][0]["peaks"][G3].update(peak)
    host.start_lian(project)
    before = host.peaks()
    host.run()
    assert host.shifts()["G3", "N"] == pytest.approx(AMIDES[G3][0] - WIDTH)
    host.press("Undo")
    assert host.peaks() == before


@pytest.mark.parametrize("reopen", [False, True], ids=["at once", "after reopening"])
def test_removing_lians_labels_gives_a_loaded_shift_list_back_exactly_and_nothing_more(host, launch, reopen):
    host.start_lian(scripted.project() | {"shifts": [[*name, shift] for name, shift in LOADED.items()]})
    before = host.peaks()
    host.run()
    assert host.shifts()["A2", "N"] == 110
    host.set_threshold(0.3)
    host.set_threshold(0.5)
    assert host.shifts()["L6", "N"] == pytest.approx(LOADED["L6", "N"])
    if reopen:
        host = launch().start_lian(host.saved_project())
    host.remove_labels()
    assert host.shifts() == pytest.approx(LOADED)
    assert host.peaks() == before


def undo_with_two_conditions(host, **changes):
    project = scripted.project()
    project["spectra"][1].update(condition="other", **changes)
    host.start_lian(project).select_view("nhsqc")
    host.run()
    host.press("Undo")
    assert not host.shifts()
    wait_until(lambda: host.views()[1] == "nhsqc", host.views)
    assert host.views()[0] == [spectrum["name"] for spectrum in host.saved_project()["spectra"]] == ["nhsqc", "hnca"]


def test_undo_leaves_no_resonance_in_a_condition_whose_view_is_not_selected(host):
    undo_with_two_conditions(host)


def test_a_spectrum_without_a_view_is_given_one_for_that_and_is_not_closed_with_it(host):
    undo_with_two_conditions(host, has_view=False)


@pytest.mark.parametrize(("row", "alias"), [(L6, -WIDTH), (G3, 0.0), (G3, WIDTH)], ids=["set", "removed", "corrected"])
def test_an_alias_that_the_user_sets_after_the_run_stays_as_it_is(host, engine, row, alias):
    engine.answer(with_folded_amides(scripted.result(), [3, 6]))
    host.start_lian(scripted.project()).run()
    host.set_peak("nhsqc", row, "alias", [alias, 0.0])
    host.click_cell(6)
    host.press("Accept")
    assert host.peaks()["nhsqc", row]["alias"] == [alias, 0]


def test_correcting_a_peaks_carbon_keeps_the_alias_of_its_nitrogen(host, engine):
    engine.answer(with_folded_amides(scripted.result(), [3]))
    host.start_lian(scripted.project()).run()
    host.assign_peak("hnca", 2 * G3, [["G3", "N"], ["A2", "CA"], ["G3", "H"]])
    host.set_threshold(0.3)
    assert host.shifts()["G3", "N"] == AMIDES[G3][0] - WIDTH


def test_a_folded_peak_in_a_spectrum_that_is_not_used_is_pointed_out(host, engine):
    engine.answer(with_folded_amides(scripted.result(), [3]))
    project = scripted.project()
    peak = {"position": AMIDES[G3][:2], "atoms": [["G3", "N"], ["G3", "H"]]}
    project["spectra"].append(project["spectra"][0] | {"peaks": [peak], "values": {"lian_experiment": "none"}})
    host.start_lian(project).run()
    assert "G3 N: LIAN aliased the folded peaks, but others" in host.text()


def test_a_loaded_shift_list_comes_back_after_renumbering_and_reopening(host, launch):
    host.start_lian(scripted.project() | {"shifts": [[*name, shift] for name, shift in LOADED.items()]}).run()
    host.shifts()  # As when the user looks at the list, which makes the host work out its means.
    host.renumber(10)
    host.type_keys("Li")
    again = launch().start_lian(host.saved_project())
    again.remove_labels()
    assert again.shifts() == pytest.approx(LOADED)
