"""Opening, saving, renumbering and closing projects, with the dialog open or not."""

import json
import shutil

import pytest

from tests.host import scripted
from tests.host.harness import HERE, POKY, SPARKY, only_on, quick, wait_until
from tests.host.projects import reopened, with_files
from tests.host.scripted import A2, AMIDES, JUNK, L6, last_job

NOISE = [{"position": [90.0 + row / 100, 6.0]} for row in range(150)]


def decisions(host):
    return [(each.residue, each.n) for each in last_job(host).knowledge.fixed]


def labels_sent(host):
    return [label[0].residue for peaks in last_job(host).lists for label in peaks.labels if label]


def run_and_accept(host, project):
    host.start_lian(project).run()
    host.click_cell(6)
    host.press("Accept")


def open_one_by_one(host, project):
    for spectrum in project["spectra"]:
        host.open_file(spectrum["save_path"])
        host.come_back()
        host.turn_to("Set up")
        wait_until(lambda name=spectrum["name"]: name in host.words())


@pytest.mark.parametrize("question", [False, True], ids=["straight", "with a question half way"])
def test_a_project_opened_under_the_dialog_keeps_its_decisions_and_lians_labels_stay_lians(host, home, question):
    run_and_accept(host, with_files(scripted.project(), home / "a"))
    saved = host.saved_project()
    saved["spectra"][0]["peaks"][:0] = NOISE  # The host runs its idle tasks before it comes to LIAN's peaks.
    saved["spectra"][1]["missing"] = question
    host.open_project(saved)
    wait_until(lambda: "1 yours" in host.words(), host.text)
    host.turn_to("Set up")
    assert "Forget my 1 decision in the review" in host.buttons()
    assert "You have assigned none." in host.words()
    host.remove_labels()
    assert not host.assignments()


def test_one_projects_sequence_and_decisions_reach_neither_the_next_nor_its_file(host, home):
    first, second = (with_files(scripted.project() | {"molecule": {}}, home / name) for name in "ab")
    host.start_lian(second).fill("sequence", "GGSGG")
    host.type_keys("js")
    host.start_lian(first).fill("sequence", scripted.SEQUENCE)
    host.run()
    host.press("Accept")
    host.type_keys("js")

    host.open_project(with_files(scripted.project() | {"molecule": {}}, home / "c"))
    wait_until(lambda: "There is no sequence yet" in host.text())
    assert not [button for button in host.buttons() if "decision" in button]
    host.type_keys("js")
    host.open_file(second["save_path"])
    wait_until(lambda: "5 residues, G1 to G5." in host.words(), host.text)
    host.type_keys("js")
    assert {path.parent.name for path in home.glob("?/*") if scripted.SEQUENCE in path.read_text("latin-1")} == {"a"}


def test_js_on_a_project_without_a_file_keeps_the_sequence_and_decisions_with_the_spectra(host, launch, home):
    project = with_files(scripted.project() | {"molecule": {}}, home / "a") | {"save_path": ""}
    host.start_lian(project).fill("sequence", scripted.SEQUENCE)
    host.run()
    assert "Save the project (ja)" in host.text()
    host.click_cell(6)
    host.press("Accept")
    host.type_keys("js")
    host.press("Close")
    again = launch()
    again.type_keys("Li")
    for name in ("new", "newer", "newest"):
        again.open_spectrum(project["spectra"][0] | {"name": name, "peaks": []})
    open_one_by_one(again, project)
    again.run()
    assert (last_job(again).protein.sequence, decisions(again)) == (scripted.SEQUENCE, [(6, AMIDES[L6][0])])


def test_a_spectrum_opened_for_comparison_neither_brings_its_settings_nor_loses_them(host):
    host.start_lian(scripted.project()).fill("sequence", "GGSGG")
    guest = host.saved_project()["spectra"][0] | {"name": "guest"}
    project = scripted.project()
    host.start_lian(project | {"spectra": [*project["spectra"], guest, guest, guest]})
    assert host.value("sequence") == scripted.SEQUENCE
    host.fill("invisible", "3")
    assert host.saved_project()["spectra"][2]["values"] == guest["values"]


def test_what_was_typed_before_any_spectrum_was_open_stays(host):
    host.start_lian({}).fill("sequence", "GGSGG")
    host.open_spectrum(scripted.project()["spectra"][0])
    wait_until(lambda: "nhsqc" in host.words())
    assert host.saved_settings() == {"sequence": "GGSGG"}


def test_what_was_typed_with_nothing_open_gives_way_to_a_projects_own_sequence(host, home):
    host.start_lian({}).fill("sequence", "GGSGG")
    host.open_project(with_files(scripted.project(), home / "a"))
    wait_until(lambda: "8 residues, M1 to V8, from the project." in host.words(), host.text)


def test_the_host_warns_on_quitting_after_each_kind_of_change_but_not_after_looking(host, home):
    host.start_lian(with_files(scripted.project(), home / "a"))
    host.come_back()
    assert not host.would_warn_on_quitting()
    host.run()
    for change in (
        lambda: host.press("Accept"),  # G3 is assigned already, so only its colour changes.
        lambda: host.turn_to("Set up") or host.fill("invisible", "3"),
        lambda: host.choose("experiment2", "HN(CO)CA"),
    ):
        host.type_keys("js")
        host.come_back()
        assert not host.would_warn_on_quitting()
        change()
        assert host.would_warn_on_quitting()


@pytest.mark.parametrize("reopen", [False, True], ids=["under the dialog", "in another sitting"])
def test_renumbering_moves_lians_labels_and_the_decisions_and_makes_none_the_users(host, launch, engine, reopen):
    project = scripted.project()
    project["spectra"][0]["peaks"][JUNK]["atoms"] = [["M1", "N"], ["M1", "H"]]
    host.start_lian(project).fill("invisible", "1-2")
    host.run()
    host.click_cell(4)
    host.press("Accept")
    if reopen:
        saved, host = host.saved_project(), launch()
        host.open_project(saved)
    host.renumber(10)
    host.type_keys("Li")
    assert "8 residues, M11 to V18" in host.text()
    assert host.peaks()["nhsqc", L6]["label"][0] == "L16N-H? 0.40"
    engine.answer(scripted.result(first=11))
    host.run()
    assert (labels_sent(host), decisions(host)) == ([11], [(14, 114.0)])
    assert last_job(host).knowledge.invisible == (11, 12)
    host.remove_labels()
    assert host.assignments() == {("nhsqc", JUNK): "M11N-H"}


def test_spectra_that_each_tell_of_one_renumbering_move_the_decisions_once(host, launch, home):
    project = with_files(scripted.project() | {"molecule": {}}, home / "a") | {"save_path": ""}
    host.start_lian(project).fill("sequence", scripted.SEQUENCE)
    host.run()
    host.press("Accept")
    host.destroy_window()
    host.renumber(10)
    host.type_keys("js")
    again = launch()
    again.type_keys("Li")
    open_one_by_one(again, project)
    assert (again.value("first_residue"), again.saved_settings()["fixed"][0][0]) == ("11", 13)


def test_a_guest_that_was_renumbered_does_not_renumber_the_project(host, home):
    host.start_lian(scripted.project()).run()
    host.destroy_window()
    host.renumber(100)
    guest = host.saved_project()["spectra"][0] | {"name": "guest", "condition": "other"}
    run_and_accept(host, with_files(scripted.project(), home / "a"))
    host.open_spectrum(guest)
    host.type_keys("Li")
    assert host.saved_settings()["fixed"][0][0] == 6


def test_a_review_of_the_old_numbers_ends_with_the_renumbering(host):
    host.start_lian(scripted.project()).run()
    host.renumber(-1)
    host.come_back()
    wait_until(lambda: "The residues have been renumbered" in host.text(), host.text)
    assert host.assignments()["nhsqc", A2] == "A1N-H"


def test_a_run_that_was_overtaken_by_a_renumbering_labels_nothing(host, engine):
    engine.hold()
    host.start_lian(scripted.project()).press("Run LIAN")
    host.fill("first_residue", "11")
    engine.release()
    host.wait()
    assert "renumbered during the run" in host.text()
    assert not host.assignments()


def test_a_peak_that_the_hosts_undo_brings_back_still_bears_lians_label(host):
    host.start_lian(scripted.project()).run()
    host.delete_peak("nhsqc", A2)
    host.press("Accept")  # The record is saved without that peak.
    host.type_keys("eu")
    host.type_keys("Li")
    host.start_lian(host.saved_project()).turn_to("Set up")
    assert "You have assigned none." in host.words()
    host.remove_labels()
    assert not host.assignments()


@pytest.fixture
def released(home):
    """The scripted project, numbered from 11, as release 0.1.0 saved it after a run and one Accept."""
    return reopened(shutil.copytree(HERE / "stored" / "release-0.1.0", home / "old") / "Projects" / "small.proj")


@quick()
def test_a_project_of_the_last_release_opens_whole_and_is_saved_in_the_new_form(host, launch, engine, released):
    engine.answer(scripted.result(first=11))
    host.start_lian(released)
    assert not host.would_warn_on_quitting()
    host.type_keys("js")
    for each in host, launch().start_lian(reopened(released["save_path"])):
        each.type_keys("Li")
        each.run()
        job = last_job(each)
        assert (job.protein.sequence, job.protein.first_residue) == (scripted.SEQUENCE, 11)
        assert (job.protein.phosphorylated, job.options.penalty) == ((17,), 3)
        assert (labels_sent(each), decisions(each)) == ([11], [(16, AMIDES[L6][0])])
        each.remove_labels()
        assert list(each.assignments().values()) == ["M11N-H"]
        each.press("Close")


@pytest.mark.parametrize("saved", [False, True], ids=["in the host's memory", "in the next project's file"])
def test_settings_carried_over_from_a_project_of_the_last_release_are_ignored(host, home, released, saved):
    host.open_project(released)
    project = with_files(scripted.project(), home / "new")
    project["spectra"][0]["values"] = {"lian_experiment": "HSQC"}  # Chosen, but never run.
    host.open_project(project)
    if saved:
        host.type_keys("js")
    host.type_keys("Li")
    assert "8 residues, M1 to V8, from the project." in host.words()
    host.type_keys("js")
    assert "decided_for" not in (home / "new" / "new.proj").read_text()


@only_on(SPARKY)
def test_all_452_labels_of_a_real_project_of_the_last_release_are_known_as_lians(shared, host):
    host.type_keys("Li")
    host.open_project(reopened(shared / "host" / "saved-project" / "Projects" / "ubq.proj"))
    wait_until(lambda: "76 residues, M1 to G76." in host.words(), host.text)
    assert (len(host.assignments()), "You have assigned none." in host.words()) == (452, True)
    host.remove_labels()
    assert not host.assignments()
    assert not host.shifts()


def record_in(values, key):
    pieces = int(values[key].split()[1])
    return json.loads("".join(values[f"{key}_{number + 1}"] for number in range(pieces)))


@only_on(SPARKY, POKY)
def test_a_real_project_that_the_last_release_picked_opens_whole(shared, host, home):
    folder = shutil.copytree(shared / "host" / "picked-project", home / "picked", copy_function=shutil.copyfile)
    project = reopened(folder / "Projects" / "ddah.proj")
    stored = record_in(project["molecule"], "lian_settings")
    host.open_project(project)
    before, labels = host.peaks(), sorted(host.assignments().values())
    users = {place: text for place, text in host.assignments().items() if before[place]["color"] == "white"}
    host.type_keys("Li")
    assert host.peaks() == before

    decisions = len(stored["fixed"]) + len(stored["forbidden"])
    assert f"Forget my {decisions} decisions in the review" in host.buttons()
    assert {"254 residues, M1 to F254.", "You have assigned 2 peaks."} < set(host.words())
    assert host.saved_settings() == stored
    for row, spectrum in enumerate(project["spectra"], 1):
        assert host.value(f"experiment{row}") == spectrum["values"]["lian_experiment"]
        assert f"{len(record_in(spectrum['values'], 'lian_picks')['places'])} of LIAN's" in host.text()

    host.export("NMR-STAR", home / "shifts.str")
    offsets = [record_in(spectrum["values"], "lian_offsets")["offsets"] for spectrum in project["spectra"]]
    assert [list(peaks.offsets) for peaks in last_job(host).lists] == offsets
    marks = [row for spectrum in project["spectra"] for row in record_in(spectrum["values"], "lian_marks")["peaks"]]
    sure = sum(confidence >= 0.95 and bool(atoms) for _, _, _, confidence, atoms in marks)
    assert sum(bool(label) for peaks in last_job(host).lists for label in peaks.labels) == sure + len(users)

    host.remove_labels()
    picks = sum(len(record_in(spectrum["values"], "lian_picks")["places"]) for spectrum in project["spectra"])
    assert (len(host.peaks()), host.assignments()) == (len(before) - picks, users)
    host.press("Undo")
    assert sorted(host.assignments().values()) == labels
