"""Lists that do not belong together, and the confidence of a single peak's label."""

import numpy as np
import pytest

from lian_engine import assign
from lian_engine.maths.inference import pair_chances
from lian_engine.model.result import SURE
from tests.engine.proteins import LONGER, assert_solved, measure, peak_labels, said, true_shifts, with_list


def from_another_protein(simulation, index):
    other = measure(LONGER, seed=9).job.lists[index]
    return assign(with_list(simulation.job, index, positions=other.positions, heights=other.heights))


def test_a_foreign_hsqc_is_named_and_moves_nothing():
    simulation = measure(LONGER)
    result = from_another_protein(simulation, 0)
    assert said(result).startswith("HSQC matches no other list")
    assert_solved(simulation, result)
    assert result.lists[0].explained == 0


def test_a_foreign_3d_list_is_named_and_has_no_sure_label():
    simulation = measure(LONGER)
    result = from_another_protein(simulation, 1)
    assert said(result).startswith("HNCO matches no other list")
    assert all(confidence < SURE for confidence, _ in peak_labels(simulation, result, 1))
    assert all(confidence >= SURE for confidence, _ in peak_labels(simulation, result, 0)[5:10])


def test_a_carbonyl_that_only_a_foreign_list_shows_is_not_sure():
    """A few of its peaks lie at this protein's amides, as they would in a homologue."""
    simulation, shifts = measure(LONGER), true_shifts(LONGER, seed=7)
    shifts[10:18, :2] = simulation.shifts[10:18, :2]
    foreign = measure(LONGER, shifts).job.lists[1]
    result = assign(with_list(simulation.job, 1, positions=foreign.positions, heights=foreign.heights))
    carbonyls = [each.confidence for each in result.shifts if each.atom == "C"]
    assert "HNCO matches no other list" in said(result)
    assert len(carbonyls) >= 5
    assert max(carbonyls) < SURE


@pytest.mark.parametrize("share", [0.4, 1.0])
def test_an_hsqc_of_another_ph_is_labelled_but_not_surely(share):
    simulation = measure(LONGER, moved_in_hsqc=share)
    result = assign(simulation.job)
    labels = peak_labels(simulation, result, 0)
    assert "HSQC does not match the 3D lists" in said(result)
    assert max(confidence for confidence, _ in labels) < SURE
    assert sum(is_right for _, is_right in labels) >= max(45, 0.9 * sum(confidence for confidence, _ in labels))
    assert_solved(simulation, result)


def test_lists_of_one_sample_draw_no_warning_and_their_sure_labels_are_right():
    simulation = measure(LONGER, lost=0.15, junk=0.5, side_chain_amides=True, drift=0.004)
    result = assign(simulation.job)
    assert "match" not in said(result)
    lists = [peak_labels(simulation, result, index) for index in range(len(simulation.job.lists))]
    assert all(np.mean([confidence >= SURE for confidence, _ in labels]) > 0.75 for labels in lists)
    assert np.mean([is_right for labels in lists for confidence, is_right in labels if confidence >= SURE]) > 0.99


def test_a_peak_that_has_a_twin_in_its_strip_is_less_sure_than_its_amide():
    simulation = measure(LONGER)
    hnco, row = simulation.job.lists[1], 7
    twin = hnco.positions[row] + (0, 0, 0.2)
    positions, heights = np.vstack([hnco.positions, twin]), np.append(hnco.heights, hnco.heights[row])
    result = assign(with_list(simulation.job, 1, positions=positions, heights=heights))
    found = result.residues[simulation.origins[1][row].residue - 1]
    assert found.confidence >= SURE
    assert [use.chance < 0.9 for use in found.best.peaks if use.list == 1] == [True]


def test_the_chances_of_a_matching_without_loops_are_exact():
    # Two on the left want one on the right: alone 1, the first 6, the second 3.
    assert pair_chances(np.array([0, 1]), np.array([0, 0]), np.array([6.0, 3.0])) == pytest.approx([0.6, 0.3])
    # If it can be shared freely, each has just its own odds.
    assert pair_chances(np.array([0, 1]), np.array([0, 0]), np.array([6.0, 3.0]), 1.0) == pytest.approx([6 / 7, 0.75])
