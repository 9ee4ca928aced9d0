"""Undo and Redo, step by step, and the review after the project has been saved and opened again."""

import shutil
from dataclasses import replace

import pytest

from tests.host import scripted, scripted_picks
from tests.host.harness import HERE, POKY, SPARKY, only_on
from tests.host.projects import reopened, with_files
from tests.host.scripted import A2, AMIDES, G3, JUNK, K4, L6, last_job

pytestmark = only_on(SPARKY, POKY)


def looks(host):
    """Of all peaks, whichever objects they are."""
    return sorted((peak["position"], peak["assignment"], peak["color"], peak["note"]) for peak in host.peaks().values())


def accept(host, *numbers):
    for number in numbers:
        host.click_cell(number)
        host.press("Accept")


def save_and_reopen(host, project):
    host.type_keys("js")
    host.close_project()
    host.open_file(project["save_path"])
    host.type_keys("Li")


@pytest.fixture
def picked(home, engine):
    engine.answer(scripted_picks.result())
    return scripted_picks.project(home / "a")


def test_undo_takes_back_one_step_at_a_time_and_redo_brings_each_back(host, picked):
    host.start_lian(picked)
    states = [(looks(host), {})]
    for step in (
        host.run,
        lambda: accept(host, 3),
        lambda: host.click_cell(6) or host.press("Take alternative"),
        lambda: host.set_threshold(0.9),
        host.remove_labels,
    ):
        step()
        states.append((looks(host), host.saved_settings()))
    assert "Redo" not in host.buttons()
    for state in states[-2::-1]:
        host.press("Undo")
        assert (looks(host), host.saved_settings()) == state
    assert "Undo" not in host.buttons() and "Undid the run." in host.words()
    for state in states[1:]:
        host.press("Redo")
        assert (looks(host), host.saved_settings()) == state


def test_a_new_decision_ends_what_redo_could_bring_back(host):
    host.start_lian(scripted.project()).run()
    accept(host, 3)
    host.press("Undo")
    assert "Undid your decision on G3." in host.words()
    accept(host, 4)
    assert "Redo" not in host.buttons()


def test_after_a_failed_run_in_a_reopened_project_there_is_nothing_to_undo(host, engine, picked):
    host.start_lian(picked).run()
    before = looks(host)
    save_and_reopen(host, picked)
    engine.break_with("exit 1")
    host.run()
    assert "Undo" not in host.buttons()
    assert looks(host) == before


def test_undo_leaves_a_spectrum_alone_that_was_opened_since(host, picked):
    host.start_lian(picked).run()
    guest = host.saved_project()["spectra"][0] | {"name": "guest", "condition": "other"}
    host.start_lian(scripted_picks.project(host.home / "b")).run()
    host.open_spectrum(guest)
    host.press("Undo")
    assert [peak["assignment"] for peak in host.peaks().values()] == [peak["assignment"] for peak in guest["peaks"]]


def test_the_review_goes_on_after_reopening_with_no_run_and_no_change(host, picked):
    host.start_lian(picked).run()
    accept(host, 3)
    before, table = looks(host), host.rows("residues")
    save_and_reopen(host, picked)
    assert (looks(host), host.rows("residues")) == (before, table)
    assert not host.would_warn_on_quitting()
    host.click_cell(6)
    host.press("Take alternative")  # Its pick had no peak when the project was saved.
    assert (list(AMIDES[JUNK][:2]), "L6N-H") in [look[:2] for look in looks(host)]
    assert "You have decided on 2 residues" in host.text()


@pytest.mark.parametrize("is_noticed", [True, False], ids=["under the dialog", "behind its back"])
def test_after_reopening_a_run_gets_the_same_picks_but_for_one_that_was_deleted(host, engine, picked, is_noticed):
    host.start_lian(picked).run()
    if not is_noticed:
        host.destroy_window()
    host.delete_peak("nhsqc", next(at for (_, at), peak in host.peaks().items() if peak["assignment"] == "A2N-H"))
    if is_noticed:
        host.come_back()
    save_and_reopen(host, picked)
    engine.answer(scripted.result())
    host.run()
    sent = [(tuple(at), each.spectrum.to_pick) for each in last_job(host).lists for at in each.positions.tolist()]
    assert sent == [(pick.position, False) for pick in scripted_picks.picks() if (pick.list, pick.row) != (0, A2)]


def test_edits_made_between_the_run_and_reopening_survive_the_next_decision(host, home):
    project = with_files(scripted.project(), home / "a")
    host.start_lian(project).run()
    host.destroy_window()
    host.set_peak("nhsqc", G3, "position", [112.9, 8.2])
    host.assign_by_hand("nhsqc", K4, [["M1", "N"], ["M1", "H"]])
    host.reference("hnca", [0.0, 2.5, 0.0])
    save_and_reopen(host, project)
    accept(host, 6)
    found = host.assignments()
    assert [found["nhsqc", row] for row in (G3, K4, L6)] == ["G3N-H", "M1N-H", "L6N-H"]
    assert found["hnca", 2 * L6] == "L6N-CA-H"


def test_the_review_opens_without_one_of_its_spectra_and_not_from_a_damaged_record(host):
    host.start_lian(scripted.project()).run()
    saved = host.saved_project()
    host.start_lian(saved | {"spectra": saved["spectra"][:1]})
    accept(host, 6)
    assert host.assignments()["nhsqc", L6] == "L6N-H"
    values = saved["spectra"][0]["values"]
    values["lian_review_2"] = values["lian_review_2"].swapcase()
    host.start_lian(saved)
    assert "Run LIAN" in host.buttons() and "fault" not in host.text()
    assert host.assignments()["nhsqc", A2] == "A2N-H"


def test_a_run_lists_what_it_changed_and_the_list_is_saved(host, engine):
    host.start_lian(scripted.project()).run()
    result = scripted.result()
    _, a2, g3, k4, _, l6, s7, _ = result.residues
    changed = {
        2: replace(a2, best=replace(a2.best, confidence=0.9)),
        3: replace(g3, best=replace(g3.best, confidence=0.99)),
        4: replace(k4, best=replace(k4.alternatives[0], confidence=0.7), alternatives=()),
        6: replace(l6, best=replace(l6.alternatives[0], confidence=0.8), alternatives=()),
        7: replace(s7, best=None, status="unassigned"),
    }
    engine.answer(replace(result, residues=tuple(changed.get(each.number, each) for each in result.residues)))
    host.run()
    expected = [
        ["K4", "with another amide", "0.60", "0.70"],
        ["S7", "no longer assigned", "0.97", ""],
        ["A2", "no longer sure", "0.99", "0.90"],
        ["L6", "newly assigned", "", "0.80"],
        ["G3", "now sure", "0.85", "0.99"],
    ]
    assert [row[1:] for row in host.rows("changes")] == expected
    host.click_row("changes", 0)
    assert host.selection()[-1] == ["nhsqc", L6]
    host.start_lian(host.saved_project()).press("Changed: 5")
    assert [row[1:] for row in host.rows("changes")] == expected


def test_a_project_with_settings_of_version_4_keeps_its_decisions_marks_and_picks(host, engine, home):
    """It was saved after LIAN had picked it, with the strips off and L6 accepted."""
    host.start_lian(reopened(shutil.copytree(HERE / "stored" / "settings-4", home / "old") / "a.proj"))
    assert {"You have assigned none.", "7 of LIAN's", "Forget my 1 decision in the review"} < set(host.words())
    assert (len(host.assignments()), host.saved_settings()["show_strips"]) == (17, False)
    host.remove_labels()
    assert not host.peaks()
