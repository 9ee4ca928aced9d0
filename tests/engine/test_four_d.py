"""A 4D peak shows a CA and a carbonyl together."""

from dataclasses import replace

import numpy as np
import pytest

from lian_engine import Knowledge, assign
from tests.engine.proteins import LONGER, assert_solved, measure, said, with_list

FOUR_D = ("HSQC", "4D HNCOCA", "4D HNCACO")


@pytest.fixture(scope="module")
def simulation():
    return measure(LONGER, experiments=FOUR_D, noise=(0.08, 0.006, 0.08), shuffle_axes=True, junk=0.3)


@pytest.fixture(scope="module")
def result(simulation):
    return assign(simulation.job)


def test_the_peaks_are_labelled_on_all_their_axes(simulation, result):
    assert_solved(simulation, result)
    uses = [use for found in result.residues if found.is_assigned for use in found.best.peaks if use.list]
    assert len(uses) > 0.9 * sum(bool(label) for labels in simulation.labels[1:] for label in labels)
    assert all(use.label == simulation.labels[use.list][use.row] for use in uses if use.chance > 0.95)


def test_a_peaks_amide_counts_once_towards_the_noise(result):
    assert np.mean([health.noise["N"] for health in result.lists[1:]]) == pytest.approx(0.08, rel=0.15)


def test_the_labels_can_be_kept(simulation):
    job = with_list(simulation.job, 2, labels=simulation.labels[2])
    result = assign(replace(job, knowledge=Knowledge(keep_labels=True)))
    assert sum(found.status == "fixed" for found in result.residues) == np.isfinite(simulation.shifts[:, 0]).sum()
    assert not said(result)
