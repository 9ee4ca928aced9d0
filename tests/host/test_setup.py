"""The first page, the job that it makes, and the engine as a child process."""

import os

import numpy as np
import pytest

from lian_engine.model.job import Options
from tests.host import scripted
from tests.host.harness import POKY, quick, wait_until
from tests.host.scripted import last_command, last_job
from tests.read import models

PROTONS = {"name": "noesy", "nuclei": ["1H", "15N", "1H"], "sweep_width": [12.0, 30.0, 6.0]}
PROTONS["peaks"] = [{"position": [4.2, 110.0, 8.0]}]


def is_alive(engine):
    try:
        os.kill(int((engine.folder / "pid").read_text()), 0)
    except ProcessLookupError:
        return False
    return True


@quick(POKY)
def test_the_dialog_opens_filled_in_and_follows_the_open_spectra(host):
    host.start_lian(scripted.project())
    assert {"nhsqc", "7", "hnca", "11", "8 residues, M1 to V8, from the project."} < set(host.words())
    assert [host.value(name) for name in ("experiment1", "experiment2", "sequence")] == ["HSQC", "HNCA", "MAGKPLSV"]
    assert not host.has_field("solver")
    host.open_spectrum(PROTONS)
    host.open_spectrum(PROTONS | {"name": "hbhaconh"})
    assert [host.value(f"experiment{row}") for row in (3, 4)] == ["NOESY", "HBHA(CO)NH"]
    host.close_spectrum("nhsqc")
    assert "nhsqc" not in host.words()


def test_the_job_has_true_frequencies_heights_and_sweep_widths(host):
    project = scripted.project()
    peaks = project["spectra"][0]["peaks"]
    peaks[0].update(position=[140.0, 8.0], alias=[-30.0, 0.0], height=-5.0)
    peaks[1].update(members=[{"position": peaks[1]["position"], "height": height} for height in (2.0, 3.0)])
    peaks[2].update(height=None)
    project["spectra"][1]["name"] = "nhsqc"
    host.start_lian(project).run()
    hsqc, hnca = last_job(host).lists
    np.testing.assert_array_equal(hsqc.positions, [amide[:2] for amide in scripted.AMIDES])
    np.testing.assert_array_equal(hsqc.heights[:4], [-5, 5, np.nan, 9e5])
    assert (hnca.name, hnca.nuclei, hnca.sweep_widths) == ("nhsqc (2)", ("N", "C", "HN"), (28, 32, 6))
    assert last_job(host).options == Options(min_confidence=0.5)


def test_every_choice_reaches_the_engine_and_is_saved_with_the_project(host, launch, home):
    for name in ("types é.txt", "earlier.str"):
        (home / name).touch()
    host.start_lian(scripted.project()).press("▸ Advanced")
    chosen = {"experiment2": "HN(CO)CA", "deuterated": "Yes", "trosy": "No", "solver": "Exact", "model": "Published"}
    typed = {"phosphorylated": "S7", "invisible": "1-2, 4", "penalty": "3", "threshold": "2,5", "tolerance_n": ".4"}
    typed |= {"time_limit": "60", "expected": "~/earlier.str", "sequence": ">mutant\nMAGKP LSA"}
    for name, value in chosen.items():
        host.choose(name, value)
    for name, value in typed.items():
        host.fill(name, value)
    host.will_pick(home / "types é.txt")
    host.press("Choose…")

    again = launch().start_lian(host.saved_project())
    again.press("▸ Advanced")
    assert {name: again.value(name) for name in chosen | typed} == chosen | typed
    again.run()
    job = last_job(again)
    assert (job.protein.sequence, job.protein.phosphorylated) == ("MAGKPLSA", (7,))
    assert (job.lists[1].experiment, job.knowledge.invisible) == ("HN(CO)CA", (1, 2, 4))
    numbers = {"penalty": 3, "threshold": 2.5, "tolerance_n": 0.4, "time_limit": 60, "min_confidence": 0.5}
    assert job.options == Options(model="published", solver="exact", deuterated=True, trosy=False, **numbers)
    flags = ["--restrictions", str(home / "types é.txt"), "--expected", str(home / "earlier.str")]
    assert last_command(again)[-4:] == flags


@quick()
def test_the_sequence_comes_from_the_file_beside_the_project_or_from_a_chosen_file(host, home):
    (home / "ubq.proj.seq").write_text("MET    20\nALA    21\nGLY    22\n")
    host.start_lian(scripted.project() | {"save_path": str(home / "ubq.proj")})
    assert "3 residues, M20 to G22, from the project." in host.words()
    (home / "other.fasta").write_text(">x first_residue=-1\nGSHMA\n", encoding="utf-16")
    host.will_pick(home / "other.fasta")
    host.press("From a file…")
    assert "5 residues, G-1 to A3." in host.words()


@quick()
def test_a_structure_is_chosen_saved_missed_and_cleared(host, launch, home):
    (home / "modèle 1.pdb").touch()
    host.start_lian(scripted.project()).will_pick(home / "modèle 1.pdb")
    host.press("PDB or mmCIF…")
    again = launch().start_lian(host.saved_project())
    again.run()
    assert last_command(again)[-2:] == ["--structure", str(home / "modèle 1.pdb")]
    assert last_job(again).protein.sequence == scripted.SEQUENCE
    (home / "modèle 1.pdb").unlink()
    again.run()
    assert f"Structure: there is no file {home / 'modèle 1.pdb'}. Choose it again, or clear the field." in again.text()
    again.turn_to("Set up")
    again.fill("structure", "")
    again.run()
    assert "--structure" not in last_command(again)


@pytest.mark.parametrize("button", ["PDB or mmCIF…", "From a file…"])
def test_a_structure_gives_the_sequence_that_a_project_lacks(button, host, home):
    (home / "model.pdb").write_text(models.pdb(models.changed(models.rows_of(), number=lambda row: row.number + 10)))
    host.start_lian(scripted.project() | {"molecule": {}}).will_pick(home / "model.pdb")
    host.press(button)
    assert "60 residues, M11 to G70." in host.words()
    assert "The sequence is that of model.pdb, chain A" in host.text()
    assert host.value("structure") == str(home / "model.pdb")


def test_a_chosen_file_is_read_by_the_engine_with_its_doubts_and_its_faults(host, home):
    host.start_lian(scripted.project() | {"molecule": {"sequence": "MAG", "first_residue_number": "20"}})
    for content, expected in (
        (">\u03b1-synuclein\r\nMAGKApYEDLK(pS)G\r\n", "phosphotyrosine is read as Tyr"),
        (">a\nMAGKPL\n>b\nGGSGG\n", "There are two sequences"),
        ("w1 w2\n120.1 8.2\n110.3 7.9\n", "séq 1.txt holds no sequence"),
        ("", "séq 1.txt is empty"),
    ):
        (home / "séq 1.txt").write_bytes(content.encode("cp1253"))
        host.will_pick(home / "séq 1.txt")
        host.press("From a file…")
        assert expected in host.text()
        assert "12 residues, M20 to G31." in host.words()
    host.run()
    assert last_job(host).protein.phosphorylated == (30,)


def test_the_file_beside_the_project_is_followed_when_it_is_mended_or_renumbered(host, home):
    (home / "ubq.proj.seq").write_text("MET 20\nALA 21\nGLI 22\nLYS 23\nSER 24\n")
    host.start_lian(scripted.project() | {"save_path": str(home / "ubq.proj")})
    assert "ubq.proj.seq, line 3" in host.text()
    for first in (20, 30):
        (home / "ubq.proj.seq").write_text(f"MET {first}\nALA {first + 1}\nGLY {first + 2}\n")
        host.come_back()
        wait_until(lambda first=first: f"3 residues, M{first} to G{first + 2}, from" in host.text(), host.text)


def test_bad_input_is_named_before_the_engine_starts(host, home):
    host.start_lian({})
    host.press("Run LIAN")
    assert "There is no sequence yet" in host.text()
    host.fill("sequence", "MAGK")
    host.press("Run LIAN")
    assert "No spectrum is chosen" in host.text()
    host.start_lian(scripted.project()).press("▸ Advanced")
    for name, text, message in (
        ("sequence", "MAGβ", 'Letter 4 of the sequence is "'),
        ("first_residue", "one", 'The first residue is "one"'),
        ("invisible", "A3", "Invisible: the sequence has no residue A3"),
        ("penalty", "nan", 'Reuse penalty is "nan"'),
        ("restrictions", "/no/such file", "Restrictions: there is no file /no/such file"),
    ):
        host.fill(name, text)
        host.press("Run LIAN")
        assert message in host.text()
        host.fill(name, "")
    assert not list(home.glob("*/LIAN"))


def test_a_project_from_a_newer_lian_is_left_alone_and_damaged_settings_are_reset(host, home):
    project = scripted.project() | {"save_path": str(home / "a.proj")}
    newer = project["molecule"] | {"lian_settings": "6 1", "lian_settings_1": "{}"}
    host.start_lian(project | {"molecule": newer})
    assert "A newer LIAN has worked on this project" in host.text()
    assert "Run LIAN" not in host.buttons()
    assert "Run the self-test" in host.buttons()
    assert host.saved_project()["molecule"] == newer
    host.start_lian(project | {"molecule": newer | {"lian_settings": "2 1", "lian_settings_1": '{"sequ'}}).run()
    assert host.assignments()


def test_peak_counts_follow_the_users_picking(host):
    host.start_lian(scripted.project())
    host.place_peak("nhsqc", [130.0, 9.0])
    wait_until(lambda: "8" in host.words(), host.text)


def test_advanced_unfolds_and_folds_again(host):
    host.start_lian(scripted.project()).press("▸ Advanced")
    assert host.has_field("solver")
    host.press("▾ Advanced")
    assert not host.has_field("solver")


def test_headings_keep_their_font_against_the_hosts(host):
    host.start_lian(scripted.project())
    size, weight = host.font_of("First residue")
    assert (weight, host.font_of("Spectra")) == ("normal", [size, "bold"])
    host.run()
    assert int(host.font_of("5 of 6 amides assigned")[0]) / int(size) > 1.3


def test_the_engine_gets_a_clean_environment(host, home):
    host.start_lian(scripted.project()).run()
    assert str(home / "host") not in (host.last_run() / "environment").read_text().replace(
        "SPARKY_INSTALL=" + str(home), ""
    )
    assert last_command(host)[1] == "-E"


@pytest.mark.parametrize("how", ["Stop", "destroy", "quit"])
def test_progress_shows_and_the_engine_ends_when_it_is_stopped(host, engine, how):
    engine.hold()
    host.start_lian(scripted.project()).press("Run LIAN")
    wait_until(lambda: "Linking the strips…" in host.words())
    assert is_alive(engine)
    assert "Run LIAN" not in host.buttons()
    {"Stop": lambda: host.press("Stop"), "destroy": host.destroy_window, "quit": host.quit}[how]()
    assert not is_alive(engine)
    if how != "quit":
        assert not host.assignments()
        engine.release()
        host.type_keys("Li")
        host.run()
        assert host.assignments()


def test_a_failure_shows_its_cause_and_where_the_log_and_the_job_are(host, engine):
    host.start_lian(scripted.project())
    for failure, cause in (
        ("""printf '%s\\n' '{"error": "hnca: no carbons \\u00e0 voir."}'; exit 1""", "hnca: no carbons à voir."),
        ("echo 'python: No module named lian_engine' >&2; exit 1", "installation is broken"),
        ("printf 'Traceback\\n\\377\\nKeyError: 3\\n' >&2; exit 1", "fault of its own (KeyError: 3)"),
        ("kill -9 $$", "run out of memory"),
        ("exit 0", "left no result"),
    ):
        engine.break_with(failure)
        host.run()
        assert cause in host.text()
        assert f"Log: {host.last_run() / 'log.txt'}\nJob: {host.last_run() / 'job.json'}" in host.text()
        assert not host.assignments()
    engine.path.unlink()
    host.run()
    assert "LIAN's engine is missing" in host.text()
