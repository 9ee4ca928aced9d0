"""The Export page, with spectra that LIAN does not use, and over files that are there already."""

from dataclasses import replace

import pytest

from lian_engine.model.result import Shift, grade
from tests.host import scripted, scripted_side_chains
from tests.host.harness import SPARKY, only_on
from tests.host.projects import with_files
from tests.host.scripted import A2, AMIDES, K4, S7, last_job
from tests.write.readers import star_frames


def spectrum(name, nuclei, peaks, **more):
    """`peaks` are positions by their atoms, as in "A2 N, A2 H"."""
    rows = [
        {"position": position, "height": 1e5, "atoms": [atom.split() for atom in atoms.split(",")]}
        for atoms, position in peaks.items()
    ]
    return {"name": name, "nuclei": nuclei, "sweep_width": [80.0] * len(nuclei), "peaks": rows, **more}


def exported(host, path):
    host.export("NMR-STAR", path)
    rows = star_frames(path)["assigned_chem_shift_list_1"]["_Atom_chem_shift"]
    return {f"{row['Seq_ID']} {row['Atom_ID']}": float(row["Val"]) for row in rows}


def test_spectra_that_are_not_used_add_the_users_atoms_and_move_no_shift(host, tmp_path):
    host.start_lian(scripted.project()).run()
    before = exported(host, tmp_path / "a.str")
    noesy = {"K4 HZ*, L6 CD*, L6 QQD": [7.5, 24.1, 0.8], "ATP1 H8, V8 CB, V8 HB": [8.4, 32.6, 2.1]}
    noesy["W6 HA, W6 CA, W6 HA"] = [4.4, 57.0, 4.4]
    n, h, *_ = AMIDES[A2]
    unused = {"values": {"lian_experiment": "none"}}
    host.open_spectrum(spectrum("c13noesy", ["1H", "13C", "1H"], noesy))
    host.open_spectrum(spectrum("titration", ["15N", "1H"], {"A2 N, A2 H": [n + 0.5, h + 0.05]}, **unused))
    host.open_spectrum(spectrum("bound", ["15N", "1H"], {"M1 N, M1 H": [125.0, 8.0]}, condition="bound", **unused))
    after = exported(host, tmp_path / "a.str")
    assert before.items() < after.items()
    assert [after.get(atom) for atom in ("4 HZ1", "6 CD2", "6 HD11", "8 HB", "1 N")] == [7.5, 24.1, 0.8, 2.1, None]
    assert "Left out 1 labelled peak of bound: they are of another condition" in host.text()
    host.turn_to("Set up")
    host.turn_to("Export")
    assert "Your 4 peaks in bound, c13noesy, titration will add" in host.text()
    assert "1 peak named with no residue or atom of this sequence (W6HA-CA-HA)" in host.text()


def test_lians_labels_in_a_spectrum_that_is_not_used_stay_out(host, tmp_path):
    host.start_lian(scripted.project()).run()
    host.assign_peak("hnca", 0, [None, ["L6", "CA"], None])
    host.run_code(
        "import sys\n"
        "session = (sys.modules.get('sparky') or sys.modules['poky']).session_list[0]\n"
        "[s for s in session.project.spectrum_list() if s.name == 'hnca'][0].save_value('lian_experiment', 'none')"
    )
    assert [atom for atom in exported(host, tmp_path / "a.str") if "C" in atom] == ["6 CA"]
    assert [peaks.experiment for peaks in last_job(host).lists] == ["HSQC", "skip"]
    assert "It leaves out LIAN's labels on 7 peaks in hnca" in host.text()


@only_on(SPARKY)
def test_a_file_that_the_user_agreed_to_replace_is_replaced_but_no_part_of_the_project(host, tmp_path):
    host.start_lian(with_files(scripted.project(), tmp_path / "my")).run()
    host.type_keys("js")
    (tmp_path / "notes.str").write_text("my notes\n")
    assert exported(host, tmp_path / "notes.str")["2 N"] == pytest.approx(AMIDES[A2][0], abs=0.2)
    for path in (tmp_path / "my" / name for name in ("hnca.ucsf", "hnca.save", "my.proj")):
        before = path.read_bytes()
        host.export("NMR-STAR", path)
        assert (path.read_bytes(), f"{path.name} is a s" in host.text()) == (before, True)


def test_an_accepted_atom_goes_in_though_no_assigned_peak_has_it(host, engine, tmp_path):
    engine.answer(scripted_side_chains.result())
    host.start_lian(scripted_side_chains.project()).run()
    host.press("Side chains")
    host.click_cell(8)
    host.press("Accept")
    accepted = {f"{number} {atom}" for number, atom, _ in host.saved_settings()["fixed_shifts"] if atom[0] != "M"}
    for name in ("hbhaconh", "hcch"):
        for _, serial in [place for place in host.peaks() if place[0] == name]:
            host.delete_peak(name, serial)
    assert accepted and accepted <= set(exported(host, tmp_path / "a.str"))


@only_on(SPARKY)
def test_a_shift_that_is_in_doubt_stays_out_though_its_peaks_label_is_sure(host, engine, tmp_path):
    shifts = Shift(2, "A", "N", AMIDES[A2][0], 0.01, 0.4), Shift(2, "A", "H", AMIDES[A2][1], 0.01, 0.99)
    engine.answer(replace(scripted.result(), shifts=shifts))
    host.start_lian(scripted.project()).run()
    assert {"2 N", "2 H", "7 N"} & set(exported(host, tmp_path / "a.str")) == {"2 H", "7 N"}


@only_on(SPARKY)
def test_accepting_an_amide_settles_the_doubt_about_it_and_no_other(host, engine, tmp_path):
    confidences = {(2, "A", "CA"): 0.4, (4, "K", "CA"): 0.59, (4, "K", "N"): 0.6}
    shifts = tuple(Shift(*atom, 0.0, 0.01, confidence) for atom, confidence in confidences.items())
    engine.answer(replace(scripted.result(), shifts=shifts))
    host.start_lian(scripted.project()).run()
    for number in (2, 4):
        host.click_cell(number)
        host.press("Accept")
    assert {"2 N", "2 CA", "4 N", "4 CA"} - set(exported(host, tmp_path / "a.str")) == {"2 CA"}


@only_on(SPARKY)
def test_no_amide_of_the_users_makes_a_label_sure_in_a_list_that_is_in_doubt(host, engine, tmp_path):
    def doubted(amide):
        return amide and replace(amide, peaks=tuple(replace(use, chance=0.9) for use in amide.peaks))

    result = scripted.result(fixed=(2,))
    residues = [replace(each, best=doubted(each.best), alternatives=()) for each in result.residues]
    engine.answer(replace(result, residues=tuple(residues)))
    host.start_lian(scripted.project())
    host.assign_peak("nhsqc", A2, [["A2", "N"], ["A2", "H"]])
    host.run()
    host.click_cell(4)
    host.press("Accept")
    host.click_cell(6)
    host.click_peak("nhsqc", S7)
    host.press("Give it to L6")
    peaks = host.peaks()
    labels = [(peaks["hnca", 2 * row]["assignment"], peaks["hnca", 2 * row]["color"]) for row in (A2, K4, S7)]
    assert labels == [(f"{name}N-CA-H", grade(0.9).colour) for name in ("A2", "K4", "L6")]
    assert set(exported(host, tmp_path / "a.str")) == {f"{number} {atom}" for number in (2, 4, 6) for atom in "NH"}
