"""From an empty home folder to an export, with the real engine, and against the command line."""

import subprocess
import sys

import numpy as np
import pynmrstar
import pytest

from lian_engine import simulate
from lian_engine.model.result import grade
from lian_engine.model.stored import load_job, load_result
from lian_engine.read import read_job
from tests.host.projects import example_project, project_of
from tests.host.scripted import last_job


@pytest.fixture
def home(real_installation):
    return real_installation


def amides_of(host, spectrum):
    """By residue: the peak in this 2D spectrum that is assigned to it."""
    peaks = [peak for (name, _), peak in host.peaks().items() if name == spectrum and all(peak["atoms"])]
    return {int(peak["atoms"][0][0][1:]): peak for peak in peaks}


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

    host.press("Undo")
    host.press("Undo")
    assert host.peaks() == before
    assert not host.shifts()


@pytest.mark.parametrize("kind", [("poky", "3.7")], ids="-".join)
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


@pytest.mark.parametrize("kind", [("sparky", "2.7")], ids="-".join)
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
