"""From an empty home folder to an export, with the real engine, and against the command line."""

import subprocess
import sys

import numpy as np
import pynmrstar
import pytest

from lian_engine import simulate
from lian_engine.model.molecule import GROUPS, twin_of
from lian_engine.model.result import grade
from lian_engine.model.stored import load_job, load_result
from lian_engine.read import read_job
from lian_engine.simulate import ALIPHATIC_LISTS, Window
from lian_engine.simulate.time_domain import Recording, write_spectra
from tests.engine.proteins import FOUR_LISTS, measure
from tests.host.harness import POKY, SPARKY, only_on, quick
from tests.host.projects import example_project, project_of
from tests.host.scripted import last_job
from tests.host.stand_in import files
from tests.read import models

SURE_COLOUR = grade(1.0).colour


@pytest.fixture
def home(real_installation):
    return real_installation


def amides_of(host, spectrum):
    """By residue: the peak in this 2D spectrum that is assigned to its backbone amide."""
    peaks = [peak for (name, _), peak in host.peaks().items() if name == spectrum and all(peak["atoms"])]
    return {int(peak["atoms"][0][0][1:]): peak for peak in peaks if "N" in (atom for _, atom in peak["atoms"])}


@quick()
def test_the_example_is_assigned_reviewed_exported_and_undone(launch, tmp_path):
    truth, project = simulate.example(), example_project()
    hsqc = next(spectrum["name"] for spectrum in project["spectra"] if len(spectrum["nuclei"]) == 2)
    host = launch().start_lian(project)
    before = host.peaks()
    host.run()

    first, amides = truth.job.protein.first_residue, amides_of(host, hsqc)
    right = [
        number
        for number, peak in amides.items()
        if abs(max(peak["position"]) - truth.peak_nitrogens[number - first]) < 0.3
    ]
    assert len(right) > 0.8 * len(truth.job.protein.sequence)
    assert len(right) > 0.95 * len(amides)
    residues = load_result(host.last_run() / "results" / "result.json").residues
    for number, peak in amides.items():
        assert peak["color"] == peak["label"][1] == grade(residues[number - first].confidence).colour

    accepted, rejected = right[5], right[20]
    for number, button in ((accepted, "Accept"), (rejected, "Reject")):
        host.click_cell(number)
        host.press(button)
    host.run()
    assert not any(any(peaks.labels) for peaks in last_job(host).lists)
    assert load_result(host.last_run() / "results" / "result.json").residues[accepted - first].status == "fixed"
    now = amides_of(host, hsqc)
    assert now[accepted]["serial"] == amides[accepted]["serial"]
    assert rejected not in now or now[rejected]["serial"] != amides[rejected]["serial"]

    host.turn_to("Export")
    host.fill("export_confidence", "0.5")
    host.export("NMR-STAR", tmp_path / "example.str")
    (loop,) = pynmrstar.Entry.from_file(str(tmp_path / "example.str")).get_loops_by_category("Atom_chem_shift")
    protons = {int(row[0]): float(row[2]) for row in loop.get_tag(["Auth_seq_ID", "Atom_ID", "Val"]) if row[1] == "H"}
    assert {number: protons[number] for number in now} == pytest.approx(
        {number: min(peak["position"]) for number, peak in now.items()}, abs=0.05
    )

    host.remove_labels()
    assert host.peaks() == before
    assert not host.shifts()


@only_on(SPARKY)
def test_spectra_without_peaks_are_assigned_and_run_again_is_no_surer(launch, tmp_path):
    truth = simulate.example()
    lists = [peaks for peaks in truth.job.lists if peaks.name.startswith(("HSQC", "HNCACB", "CBCACONH"))]
    paths = write_spectra(lists, tmp_path, Recording(signal=10, increments=(160, 24, 48), points=(256, 48, 96)))
    host = launch().start_lian(example_project() | {"spectra": [files.read_header(str(path)) for path in paths]})

    def run():
        host.run()
        return [each.confidence for each in load_result(host.last_run() / "results" / "result.json").residues]

    confidences, placed = run(), host.peaks()
    nitrogens = {number: max(peak["position"]) for number, peak in amides_of(host, "HSQC").items()}
    assert sum(abs(truth.peak_nitrogens[number - 1] - shift) < 0.3 for number, shift in nitrogens.items()) > 55
    assert run() == pytest.approx(confidences, abs=0.02)
    assert host.peaks().keys() == placed.keys()
    host.turn_to("Export")
    host.export("Resonance list", tmp_path / "shifts.list")
    assert (tmp_path / "shifts.list").read_text().count(" 15N ") > 45


@only_on(POKY)
def test_the_engine_holds_the_users_label_and_takes_the_files_of_the_dialog(launch, tmp_path):
    truth, project = simulate.example(), example_project()
    protein, hsqc = truth.job.protein, project["spectra"][0]
    index = next(at for at in range(5, len(protein.sequence)) if np.isfinite(truth.shifts[at, :2]).all())
    away = [np.abs((np.sort(peak["position"]) - truth.shifts[index, [1, 0]]) * (10, 1)).sum() for peak in hsqc["peaks"]]
    group = f"{protein.sequence[index]}{protein.numbers[index]}"
    hsqc["peaks"][np.argmin(away)]["atoms"] = [[group, nucleus[-1]] for nucleus in hsqc["nuclei"]]
    (tmp_path / "earlier.list").write_text(f"{group} CA 13C {truth.shifts[index, 2]:.3f} 0.0 1\n")
    (tmp_path / "types.txt").write_text("nonsense\n")
    host = launch().start_lian(project)
    host.fill("expected", tmp_path / "earlier.list")
    host.fill("restrictions", tmp_path / "types.txt")
    host.run()
    assert "types.txt, line 1" in host.text()
    host.fill("restrictions", "")
    host.run()
    assert host.rows("residues")[index][:2] == [group, "yours"]
    assert load_job(host.last_run() / "results" / "job.json").knowledge.expected


@only_on(SPARKY)
def test_run_again_reads_the_structure_afresh(launch, tmp_path):
    protein, path = simulate.example().job.protein, tmp_path / "model.pdb"
    rows, size = models.rows_of(protein.sequence), len(protein.sequence)
    host = launch().start_lian(example_project())
    host.fill("structure", path)
    for missing in (0, 5):
        path.write_text(models.pdb(models.without(rows, range(missing + 1))))
        host.run()
        host.turn_to("Notes")
        assert f"model.pdb, chain A gives the structure of {size - missing} of the {size} residues" in host.text()
    path.write_text("Not Found\n")
    host.run()
    assert "model.pdb is no structure" in host.text()


@only_on(SPARKY)
def test_a_real_data_set_gets_the_same_labels_as_on_the_command_line(shared, launch, tmp_path):
    folder = shared / "data" / "real" / "sec5"
    inputs = [folder / "sequence.fasta", *sorted(folder.glob("peaks/*.list"))]
    subprocess.run([sys.executable, "-m", "lian_engine", "assign", *inputs, "--out", tmp_path / "out"], check=True)
    job = read_job(*inputs)
    host = launch().start_lian(project_of(job))
    host.run()

    written = {}
    for path in (tmp_path / "out").rglob("*.list"):
        rows = [line.split() for line in path.read_text().splitlines()[1:] if line.strip()]
        written |= {(path.stem, row): words[0] for row, words in enumerate(rows) if set(words[0]) != set("?-")}
    assert len(written) > 500
    assert host.assignments() == written


def labels_of(host, simulation):
    """For each peak that is assigned, its spectrum, its colour, and whether the label is a true signal's."""
    saved = host.peaks()
    for peaks, signals in zip(simulation.job.lists, simulation.signals, strict=True):
        name = peaks.name.removesuffix(".list")
        for (spectrum, row), peak in saved.items():
            if spectrum == name and all(peak["atoms"]):
                found = [(group, _position(group[0], atom)) for group, atom in peak["atoms"]]
                true = [
                    [atom and (f"{atom.type}{atom.residue}", _position(atom.type, atom.name)) for atom in label]
                    for label in signals[row]
                    if label
                ]
                yield name, peak["color"], found in true


def _position(letter, atom):
    """The same for both of a pair, and for their pseudo-atom."""
    group = next((each for each in GROUPS[letter] if atom in (*each.protons, each.pseudo_atom)), None)
    atom = group.protons[0] if group else atom
    return min(atom, twin_of(letter, atom) or atom)


def project_with_its_sweep_widths(simulation):
    project = project_of(simulation.job)
    for spectrum, peaks in zip(project["spectra"], simulation.job.lists, strict=True):
        told = peaks.sweep_widths or [None] * len(spectrum["nuclei"])
        spectrum["sweep_width"] = [own or wide for own, wide in zip(told, spectrum["sweep_width"], strict=True)]
    return project


@only_on(SPARKY)
def test_side_chains_are_labelled_unfolded_decided_on_and_exported(launch, tmp_path):
    further = ("HBHA(CO)NH", "H(CCO)NH", "C(CO)NH", "HCCH-TOCSY")
    window = Window("C", 20.0, 32.0, experiments=ALIPHATIC_LISTS)
    truth = measure(experiments=FOUR_LISTS + further, windows=(window,), side_chain_amides=True, shuffle_axes=True)
    host = launch().start_lian(project_with_its_sweep_widths(truth))
    before = host.peaks()
    host.run()
    job = last_job(host)
    assert [peaks.experiment for peaks in job.lists] == [*FOUR_LISTS, *further]
    sure = [is_right for name, colour, is_right in labels_of(host, truth) if "HCCH" in name and colour == SURE_COLOUR]
    assert len(sure) > 0.5 * len(job.lists[-1].positions)
    assert np.mean(sure) > 0.97
    assert any("ND2" in text for (name, _), text in host.assignments().items() if name == "HSQC")

    result, means = load_result(host.last_run() / "results" / "result.json"), host.shifts()
    carbons = {
        (f"{each.type}{each.residue}", each.atom): each.value for each in result.all_shifts if each.atom[0] == "C"
    }
    carbons = {name: value for name, value in carbons.items() if name in means}
    assert min(carbons.values()) < window.low
    assert {name: means[name] for name in carbons} == pytest.approx(carbons, abs=0.3)

    host.press("Side chains")
    for number, button in ((17, "Accept"), (24, "Reject")):
        host.click_cell(number)
        host.click_row("atoms", 1)
        host.press(button)
    host.run()
    known = last_job(host).knowledge
    (fixed,), (forbidden,) = known.fixed_shifts, known.forbidden_shifts
    again = load_result(host.last_run() / "results" / "result.json").all_shifts
    assert (*fixed[:2], 1.0) in [(each.residue, each.atom, each.confidence) for each in again]
    assert forbidden not in [(each.residue, each.atom, pytest.approx(each.value, abs=0.01)) for each in again]

    host.turn_to("Export")
    host.fill("export_confidence", "0.8")
    host.export("NMR-STAR", tmp_path / "all.str")
    (loop,) = pynmrstar.Entry.from_file(str(tmp_path / "all.str")).get_loops_by_category("Atom_chem_shift")
    assert {"HA", "HB2", "HG12", "CD1", "ND2"} < set(loop.get_tag("Atom_ID"))
    host.remove_labels()
    assert (host.peaks(), host.shifts()) == (before, {})


@only_on(POKY)
@pytest.mark.parametrize("further", [("HNCA", "HN(CO)CA", "HNN"), ("4D HNCOCA", "4D HNCACO")], ids=["HNN", "4D"])
def test_n_n_and_4d_spectra_are_labelled_and_unfolded_on_all_their_axes(launch, further):
    window = Window("N", 112.0, 16.0, experiments=further[-1:])
    truth = measure(experiments=("HSQC", "HNCO", *further), windows=(window,), shuffle_axes=True)
    host = launch().start_lian(project_with_its_sweep_widths(truth))
    host.run()
    last = truth.job.lists[-1]
    right = [is_right for name, _, is_right in labels_of(host, truth) if name == last.name.removesuffix(".list")]
    assert len(right) > 0.6 * len(last.positions)
    assert np.mean(right) > 0.9
    protein, means = truth.job.protein, host.shifts()
    true = {
        (f"{protein.type_of(n)}{n}", "N"): shift for n, shift in zip(protein.numbers, truth.shifts[:, 0], strict=True)
    }
    true = {name: shift for name, shift in true.items() if name in means}
    assert min(true.values()) < window.low
    assert {name: means[name] for name in true} == pytest.approx(true, abs=0.3)
