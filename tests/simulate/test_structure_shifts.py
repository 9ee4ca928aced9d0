"""Shifts that go with a structure, and the example that is made of them."""

from dataclasses import replace

import numpy as np
import pytest

from lian_engine.model.protein import Protein
from lian_engine.predict.network import predict_shifts
from lian_engine.read import read_job
from lian_engine.simulate import example_with_structure, made_up_structure, shifts_of, write_data_set
from lian_engine.simulate.simulation import EXAMPLE_PROTEIN
from lian_engine.simulate.true_shifts import sample_shifts

PROTEIN = Protein(EXAMPLE_PROTEIN.sequence + "GX", first_residue=5)


@pytest.fixture(scope="module")
def structure():
    return made_up_structure(PROTEIN, np.random.default_rng(0))


def test_shifts_scatter_about_the_prediction_by_its_widths(structure):
    prediction, rng = predict_shifts(structure, PROTEIN), np.random.default_rng(0)
    drawn = np.array([shifts_of(structure, PROTEIN, rng) for _ in range(5)])
    errors = (drawn - prediction.shifts[:, :5]) / prediction.widths[:, :5]
    assert np.nanmean(errors, axis=(0, 1)) == pytest.approx([0] * 5, abs=0.2)
    assert np.nanstd(errors, axis=(0, 1)) == pytest.approx([1] * 5, abs=0.15)


def test_every_atom_that_gives_a_peak_has_a_shift_even_where_the_structure_has_none(structure):
    kept = [number >= PROTEIN.first_residue + 20 for number, _ in structure.atoms]
    atoms = tuple(atom for atom, is_kept in zip(structure.atoms, kept, strict=True) if is_kept)
    part = replace(
        structure, sequence="-" * 20 + structure.sequence[20:], atoms=atoms, positions=structure.positions[kept]
    )
    rng = np.random.default_rng(0)
    assert np.array_equal(np.isnan(shifts_of(part, PROTEIN, rng)), np.isnan(sample_shifts(PROTEIN.sequence, rng)))


def test_examples_folder_reads_back_with_its_structure(tmp_path):
    simulation = example_with_structure()
    write_data_set(simulation, tmp_path)
    job, made = read_job(tmp_path), simulation.job.knowledge.structure
    assert sorted(peaks.name for peaks in job.lists) == ["HNCA.list", "HSQC.list"]
    read = job.knowledge.structure
    assert (read.name, read.sequence, read.atoms) == ("structure.pdb", made.sequence, made.atoms)
    assert read.positions == pytest.approx(made.positions, abs=0.01)
