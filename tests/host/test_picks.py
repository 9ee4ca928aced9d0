"""Spectra that LIAN picks: which peaks it places, whose they are, and what a later run is told."""

import os
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from lian_engine.model.result import ListHealth, Pick
from lian_engine.read import read_job
from tests.host import scripted, scripted_picks, scripted_side_chains
from tests.host.harness import HERE, POKY, SPARKY, only_on, quick
from tests.host.projects import reopened, with_files
from tests.host.scripted import A2, AMIDES, G3, JUNK, K4, L6, S7, V8, WIDTH, last_job, with_folded_amides
from tests.host.scripted_picks import FURTHER, NH2, NOISE

ADD_MISSING = "Add missing peaks to the spectra that I have picked"
PLACED = sorted([each[:2] for each in AMIDES[:JUNK]] + [FURTHER[NH2][0]])
in_both_hosts = only_on(SPARKY, POKY)
in_sparky = only_on(SPARKY)


@pytest.fixture
def project(home, engine):
    engine.answer(scripted_picks.result())
    return scripted_picks.project(home / "a")


def places(host):
    return sorted(tuple(peak["position"]) for (name, _), peak in host.peaks().items() if name == "nhsqc")


def peak_of(host, row):
    (found,) = [peak for peak in host.peaks().values() if peak["position"] == list(AMIDES[row][:2])]
    return found


def without_residue(result, number):
    empty = replace(result.residues[number - 1], best=None, alternatives=(), status="unassigned")
    return replace(result, residues=(*result.residues[: number - 1], empty, *result.residues[number:]))


@quick(POKY)
def test_empty_spectra_are_picked_without_their_junk_and_undo_empties_them(host, engine, project):
    engine.answer(with_folded_amides(scripted_picks.result(), [3]))
    host.start_lian(project)
    assert host.words().count("LIAN will pick") == 2
    host.run()
    sent = [(each.experiment, each.spectrum.path, each.spectrum.to_pick) for each in last_job(host).lists]
    hsqc, hnca = (each["data_path"] for each in project["spectra"])
    assert sent == [("HSQC", hsqc, True), ("HNCA", hnca, True)]
    assert (places(host), len(host.peaks())) == (PLACED, len(PLACED) + 11)
    assert [(peak_of(host, row)["assignment"], peak_of(host, row)["note"]) for row in (A2, K4)] == [
        ("A2N-H", "[LIAN pick 0.99]"),
        ("K4N-H", "[LIAN pick 0.30, sought]"),
    ]
    assert (peak_of(host, G3)["alias"], host.shifts()["G3", "N"]) == ([-WIDTH, 0.0], pytest.approx(83.3, abs=1.5))
    host.press("Undo")
    assert (host.peaks(), host.shifts()) == ({}, {})
    assert "Undo" not in host.buttons()


@in_both_hosts
def test_a_rival_amide_gets_its_peak_once_it_is_chosen(host, project):
    host.start_lian(project).run()
    host.click_cell(6)
    host.click_row("amides", 1)
    assert (places(host), host.centre("nhsqc")) == (PLACED, list(AMIDES[JUNK][:2]))
    host.press("Take alternative")
    assert (peak_of(host, JUNK)["assignment"], peak_of(host, L6)["label"]) == ("L6N-H", None)
    host.press("Clear")
    assert places(host) == PLACED


@in_both_hosts
def test_run_again_sends_every_pick_but_those_that_the_user_took_or_doubled(host, engine, project):
    host.start_lian(project).run()
    host.delete_peak("nhsqc", peak_of(host, A2)["serial"])
    host.set_peak("nhsqc", peak_of(host, G3)["serial"], "position", [112.1, 8.13])
    host.place_peak("nhsqc", np.add(FURTHER[NOISE][0], [0.05, 0.004]).tolist())
    engine.answer(scripted.result())
    host.run()
    hsqc, hnca = last_job(host).lists
    rest = [pick for pick in scripted_picks.picks() if pick.list == 0 and pick.row not in (A2, G3, NOISE)]
    assert hsqc.positions == pytest.approx(np.array([(112.1, 8.13), (125.05, 9.504), *(p.position for p in rest)]))
    assert hsqc.reliabilities == pytest.approx([np.nan, np.nan, *(pick.reliability for pick in rest)], nan_ok=True)
    assert hsqc.sought == (False, False, *(pick.is_sought for pick in rest))
    assert (len(hnca.positions), hsqc.spectrum.to_pick, hnca.spectrum.to_pick) == (11, False, False)
    assert len(set(places(host))) == len(places(host)) and AMIDES[A2][:2] not in places(host)


@in_both_hosts
def test_of_the_peaks_that_a_later_run_does_not_use_only_the_doubtful_go_and_undo_brings_them_back(
    host, engine, project
):
    host.start_lian(project).run()
    before = sorted((peak["position"], peak["assignment"], peak["color"]) for peak in host.peaks().values())
    engine.answer(without_residue(without_residue(replace(scripted_picks.result(), picks=()), 7), 4))
    host.run()
    assert places(host) == [each for each in PLACED if each != AMIDES[K4][:2]]
    assert peak_of(host, S7)["assignment"] == "?-?"
    host.press("Undo")
    assert sorted((peak["position"], peak["assignment"], peak["color"]) for peak in host.peaks().values()) == before


@in_both_hosts
def test_after_reopening_lians_peaks_can_be_removed_but_for_those_that_the_user_worked_on(host, project):
    host.start_lian(project).run()
    host.destroy_window()
    host.set_peak("nhsqc", peak_of(host, A2)["serial"], "position", [110.1, 8.0])
    host.assign_peak("nhsqc", peak_of(host, L6)["serial"], [["L6", "N"], ["L6", "H"]])
    host.set_peak("nhsqc", peak_of(host, V8)["serial"], "note", "[LIAN pick 0.99] checked")
    host.reference("hnca", [0.0, 2.6667, 0.0])
    host.type_keys("js")
    host.close_project()
    host.open_file(project["save_path"])
    host.type_keys("Li")
    host.set_peak("nhsqc", peak_of(host, L6)["serial"], "selected", True)
    host.remove_labels()
    left = sorted((peak["position"][0], peak["assignment"], peak["note"]) for peak in host.peaks().values())
    assert left == [(110.1, "?-?", ""), (116.0, "L6N-H", ""), (120.0, "?-?", "[LIAN pick 0.99] checked")]
    assert host.selection() == [["nhsqc", peak_of(host, L6)["serial"]]]


@in_sparky
def test_without_the_picks_at_hand_the_spectrum_is_picked_again_and_no_peak_is_doubled(host, project):
    host.start_lian(project).run()
    host.reference("hnca", [0.0, 0.5, 0.0])
    host.run()
    hsqc, hnca = last_job(host).lists
    assert (hsqc.spectrum.to_pick, hnca.spectrum.to_pick, hnca.spectrum.referencing) == (False, True, (0, 0.5, 0))
    assert len(host.peaks()) == len(PLACED) + 11
    saved = host.saved_project()
    for spectrum in saved["spectra"]:
        del spectrum["values"]["lian_review"]
    host.start_lian(saved).run()
    assert [(len(each.positions), each.spectrum.to_pick) for each in last_job(host).lists] == [(0, True)] * 2
    assert (places(host), len(host.peaks())) == (PLACED, len(PLACED) + 11)


@in_sparky
def test_the_users_own_spectra_are_picked_only_while_that_is_asked_for(host, engine, home):
    project = with_files(scripted.project(), home / "a")
    missing = project["spectra"][1]["peaks"].pop()["position"]
    engine.answer(replace(scripted.result(), picks=(Pick(1, 10, tuple(missing), 4e5, 0.5),)))
    host.start_lian(project).press(ADD_MISSING)
    assert "10\nLIAN will add" in host.words()
    host.run()
    assert [(len(each.positions), each.spectrum.to_pick) for each in last_job(host).lists] == [(7, True), (10, True)]
    assert [peak["position"] for peak in host.peaks().values() if peak["note"]] == [missing]
    host.type_keys("js")
    assert read_job(project["save_path"]).protein.sequence == scripted.SEQUENCE

    engine.answer(without_residue(scripted.result(), 8))
    host.turn_to("Set up")
    host.press(ADD_MISSING)
    host.run()
    assert [(len(each.positions), each.spectrum.to_pick) for each in last_job(host).lists] == [(7, False), (10, False)]
    assert len(host.peaks()) == 18, "the peak that was added stays"


@in_sparky
def test_a_lost_data_file_is_named_and_the_engine_tells_a_spectrum_that_its_name_does_not(host, engine, project, home):
    path = project["spectra"][1]["data_path"]
    project["spectra"][1] |= {"name": "exp12", "data_path": str(home / "12.ucsf")}
    host.start_lian(project).press("Run LIAN")
    assert "data file gone" in host.words() and "exp12 cannot be picked: its data file" in host.text()
    assert host.value("experiment2") == "detect"
    os.rename(path, home / "12.ucsf")
    result = scripted_picks.result()
    engine.answer(replace(result, residues=result.residues[:1], lists=(result.lists[0], ListHealth("exp12", 11))))
    host.run()
    assert "LIAN could not detect the experiment of exp12." in host.text()
    engine.answer(result)
    host.run()
    host.turn_to("Set up")
    assert (last_job(host).lists[1].experiment, host.value("experiment2")) == (None, "HNCA")


@in_sparky
def test_a_project_with_settings_of_version_3_keeps_its_decisions(host, engine, home):
    """It was saved after a run, with A2's methyl accepted."""
    engine.answer(scripted_side_chains.result())
    host.start_lian(reopened(shutil.copytree(HERE / "stored" / "settings-3", home / "old") / "small.proj")).run()
    job = last_job(host)
    assert (job.knowledge.fixed_shifts, any(each.spectrum.to_pick for each in job.lists)) == (((2, "MB", 1.4),), False)


@in_sparky
def test_the_command_gets_every_pick_of_a_saved_project_but_those_that_were_deleted(host, project):
    host.start_lian(project).run()
    host.type_keys("js")
    job = read_job(project["save_path"])
    for index, peaks in enumerate(job.lists):
        read = zip(map(tuple, peaks.positions), peaks.heights, peaks.reliabilities, peaks.sought, strict=True)
        picks = [pick for pick in scripted_picks.picks() if pick.list == index]
        assert sorted(read) == sorted((each.position, each.height, each.reliability, each.is_sought) for each in picks)
    assert not job.knowledge.earlier

    save = Path(project["spectra"][0]["save_path"])
    records = save.read_text().split("type peak\n")
    save.write_text("type peak\n".join([records[0], *records[2:]]))
    assert len(read_job(project["save_path"]).lists[0].positions) == len(job.lists[0].positions) - 1


@in_sparky
def test_without_its_saved_picks_a_project_is_sure_only_of_what_was_sure(host, project):
    host.start_lian(project).run()
    host.type_keys("js")
    for spectrum in project["spectra"]:
        save = Path(spectrum["save_path"])
        save.write_text(save.read_text().replace("lian_review", "forgotten"))
    job = read_job(project["save_path"], fixed=project["save_path"])
    assert [residue for residue, atom in job.knowledge.earlier[0].sure if atom == "N"] == [2, 7, 8]
    assert [placement.residue for placement in job.knowledge.fixed] == [2, 7, 8]


@in_both_hosts
def test_a_loaded_labelled_list_brings_no_guess_of_lians_as_the_users_label(host, engine, home):
    project = with_files(scripted.project(), home / "a")
    notes = {A2: "[LIAN pick 0.99] [LIAN 0.99]", G3: "[LIAN pick 0.30] [LIAN doubts G3N-H] [LIAN 0.85]"}
    notes[K4] = "[LIAN doubts L6N-H] [LIAN 0.60]"
    for (row, note), group in zip(notes.items(), ("A2", "G3", "K4"), strict=True):
        project["spectra"][0]["peaks"][row] |= {"note": note, "atoms": [[group, "N"], [group, "H"]]}
    engine.answer(scripted.result())
    host.start_lian(project).run()
    job = last_job(host)
    assert [label[0].residue for label in job.lists[0].labels if label] == [2, 4]
    assert "nhsqc, and their rivals are missing" in job.knowledge.earlier[0].warning
