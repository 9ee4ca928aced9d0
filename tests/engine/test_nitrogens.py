"""HNN and HN(C)N link amides through their nitrogens, whatever the list's offset, folding, signs and picking."""

import re
from dataclasses import replace

import numpy as np
import pytest

from lian_engine import Knowledge, Options, Protein, assign
from lian_engine.model.protein import Atom
from lian_engine.model.result import SURE
from lian_engine.simulate import Window
from lian_engine.simulate.true_shifts import sample_shifts
from tests.engine.proteins import (
    assert_solved,
    measure,
    residue,
    right,
    said,
    sure,
    sure_and_wrong,
    with_list,
)

DISORDERED = Protein("MSKEAGKSEPKAETGSKEQAKGVESPAKDTEKSGAEKLS", first_residue=11)
CARBON_LISTS = ("HSQC", "HNCO", "HNCA", "HN(CO)CA")
UNLINKED = ("HSQC", "HN(CO)CA")
"""No carbon links the strips of these lists, so all links are the nitrogens'."""


def disordered(*experiments, **settings):
    shifts = sample_shifts(DISORDERED.sequence, np.random.default_rng(2), disordered=True)
    return measure(DISORDERED, shifts, experiments=experiments, **{"junk": 0.05} | settings)


def changed(simulation, move=lambda positions: positions, roles=("N-1", "N", "N+1", ""), **changes):
    """With the last list's peaks of these roles only, and moved. Junk has no role."""
    peaks, kept = simulation.job.lists[-1], [origin.role in roles for origin in simulation.origins[-1]]
    changes = {"positions": move(peaks.positions[kept]), "heights": peaks.heights[kept]} | changes
    return replace(simulation, job=with_list(simulation.job, len(simulation.job.lists) - 1, **changes))


def labels_of(result):
    """By row of the last list: the label, and its whole confidence."""
    return {
        use.row: (use.label, found.confidence * use.chance)
        for found in result.residues
        if found.is_assigned
        for use in found.best.peaks
        if use.list == len(result.lists) - 1
    }


@pytest.fixture(scope="module")
def hnn():
    return disordered(*UNLINKED, "HNN")


@pytest.fixture(scope="module")
def solved(hnn):
    return assign(hnn.job)


def test_nitrogens_alone_link_the_strips(hnn, solved):
    assert_solved(hnn, solved)
    assert len(sure(solved)) > 20
    assert not said(solved)
    without = assign(replace(hnn.job, lists=hnn.job.lists[:-1]))
    assert len(right(hnn, without)) < len(right(hnn, solved)) - 8
    assert "nothing links the strips" in said(without)
    assert "looks disordered, so an HNN would help" in said(without)


@pytest.mark.parametrize("further", [("HNN",), ("HN(C)N",), ("HNN", "HN(C)N")])
def test_each_list_makes_more_labels_sure_than_the_carbons_do(further):
    settings = {"noise": (0.1, 0.0075, 0.2), "lost": 0.1}
    simulation = disordered(*CARBON_LISTS, *further, **settings)
    result = assign(simulation.job)
    assert not sure_and_wrong(simulation, result)
    assert len(sure(result)) > len(sure(assign(replace(simulation.job, lists=simulation.job.lists[:4])))) + 3


def test_the_peaks_are_labelled_with_both_residues(hnn, solved):
    labels, truth = labels_of(solved), hnn.labels[-1]
    assert len(labels) > 0.85 * sum(map(bool, truth))
    assert all(label == truth[row] for row, (label, confidence) in labels.items() if confidence >= SURE)
    assert (Atom(23, "E", "N"), Atom(23, "E", "H"), Atom(24, "T", "N")) in [label for label, _ in labels.values()]


def test_the_offset_and_the_noise_of_the_second_nitrogen_are_learned(hnn):
    rng = np.random.default_rng(0)
    moved = changed(hnn, lambda ppm: ppm + np.outer(rng.normal(2.5, 0.15, len(ppm)), [0, 0, 1]))
    result = assign(moved.job)
    assert_solved(moved, result, 0.8)
    health = result.lists[-1]
    assert (health.offsets["n"], health.noise["n"]) == pytest.approx((2.5, 0.14), abs=0.05)
    assert health.detected > 0.85
    assert re.search(r"HNN lies \+2\.\d+ ppm in the second nitrogen", said(result, "info"))


def test_a_list_needs_neither_heights_nor_a_diagonal_nor_the_usual_order(hnn):
    bare = changed(hnn, lambda ppm: (ppm - [0, 0, 1.2])[:, ::-1], ("N-1", "N+1", ""), heights=None)
    result = assign(bare.job)
    assert_solved(bare, result, 0.8)
    assert result.lists[-1].axes == "nHN"


def test_a_list_that_is_phased_upside_down_gives_the_same_answer(hnn, solved):
    result = assign(changed(hnn, heights=-hnn.job.lists[-1].heights).job)
    assert [r.confidence for r in result.residues] == pytest.approx([r.confidence for r in solved.residues], abs=0.01)


@pytest.mark.parametrize("is_told", [True, False])
def test_a_second_nitrogen_that_is_folded_alone_is_matched(hnn, is_told):
    widths = (None, None, 12.0) if is_told else None
    folded = changed(hnn, lambda ppm: np.column_stack([ppm[:, :2], (ppm[:, 2] - 114) % 12 + 114]), sweep_widths=widths)
    result = assign(folded.job)
    assert_solved(folded, result, 0.8)
    assert result.lists[-1].sweep_widths["n"] == pytest.approx(12, abs=0.1)


def test_nitrogens_that_are_folded_in_every_list_link_too():
    simulation = disordered(*CARBON_LISTS, "HNN", windows=(Window("N", 113, 14),))
    result = assign(simulation.job)
    assert_solved(simulation, result)
    assert result.lists[-1].explained > 0.8


def test_a_list_whose_second_nitrogen_is_reversed_is_named_and_not_used():
    mirrored = changed(disordered(*CARBON_LISTS, "HNN"), lambda ppm: ppm * [1, 1, -1] + [0, 0, 236])
    result = assign(mirrored.job)
    assert "HNN was not used" in said(result)
    assert not labels_of(result)
    assert_solved(mirrored, result, 0.7)


def test_a_list_that_shows_the_other_neighbour_than_its_name_says_is_read_as_it_is():
    misnamed = changed(disordered(*CARBON_LISTS, "HNN"), roles=("N-1", "N", ""), experiment="HN(C)N")
    result = assign(misnamed.job)
    assert "shows the preceding residue's nitrogen but hardly the next one's" in said(result)
    assert_solved(misnamed, result)


def test_two_amides_at_one_position_keep_their_own_neighbours():
    shifts = sample_shifts(DISORDERED.sequence, np.random.default_rng(2), disordered=True)
    shifts[22, :2] = shifts[10, :2]
    simulation = measure(DISORDERED, shifts, experiments=(*CARBON_LISTS, "HNN"), merge=True)
    result = assign(simulation.job)
    assert right(simulation, result) >= {21, 22, 32, 33, 34}
    assert not sure_and_wrong(simulation, result)


def test_the_users_labels_are_kept(hnn):
    job = with_list(hnn.job, len(hnn.job.lists) - 1, labels=hnn.labels[-1])
    result = assign(replace(job, knowledge=Knowledge(keep_labels=True)))
    assert labels_of(result) == {row: (label, 1.0) for row, label in enumerate(hnn.labels[-1]) if label}
    assert not said(result)


def labelled(simulation, true_label, label):
    labels = tuple(label if each == true_label else None for each in simulation.labels[-1])
    job = with_list(simulation.job, len(simulation.job.lists) - 1, labels=labels)
    return assign(replace(job, knowledge=Knowledge(keep_labels=True)))


def test_a_label_binds_the_neighbours_nitrogen_even_against_the_data(hnn):
    amide = Atom(24, "T", "N"), Atom(24, "T", "H")
    result = labelled(hnn, (*amide, Atom(25, "G", "N")), (*amide, Atom(23, "E", "N")))
    assert residue(result, 24).status == "fixed"
    assert 23 not in right(hnn, result)


def test_a_label_that_names_no_neighbour_draws_a_warning(hnn):
    amide = Atom(24, "T", "N"), Atom(24, "T", "H")
    assert "your label could not be used" in said(
        labelled(hnn, (*amide, Atom(25, "G", "N")), (*amide, Atom(30, "A", "N")))
    )


def test_the_published_model_says_that_it_ignores_the_links():
    simulation = disordered(*CARBON_LISTS, "HNN")
    result = assign(replace(simulation.job, options=Options(model="published")))
    assert "ignores the links of HNN" in said(result)
    assert len(right(simulation, result)) > 25
    assert not sure_and_wrong(simulation, result)


@pytest.mark.parametrize("count", [1, 3])
def test_a_list_of_hardly_any_peaks_does_no_harm(count):
    simulation = disordered(*CARBON_LISTS, "HNN")
    peaks = simulation.job.lists[-1]
    result = assign(with_list(simulation.job, 4, positions=peaks.positions[:count], heights=peaks.heights[:count]))
    assert_solved(simulation, result, 0.7)
