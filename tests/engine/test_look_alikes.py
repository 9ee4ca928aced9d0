"""Strips and peaks that pass for the protein's: another sample's, a tag's, an NH2's, or the residue's other carbon."""

from dataclasses import replace

import numpy as np
import pytest

from lian_engine import Knowledge, Protein, assign
from lian_engine.model.result import SURE
from tests.engine.proteins import (
    CA,
    CB,
    LONGER,
    PROTEIN,
    H,
    N,
    assert_solved,
    measure,
    placement,
    said,
    shift,
    sure,
    true_shifts,
    with_list,
    wrong_sure_shifts,
)

THREE_LISTS = ("HSQC", "HNCACB", "CBCA(CO)NH")
DIFFERING = slice(20, 38)


def other_state(**settings):
    """A measurement of the protein with other shifts in its middle."""
    shifts = true_shifts(LONGER)
    shifts[DIFFERING] += np.random.default_rng(5).normal(0, (1.5, 0.25, 0.6, 0.6, 0.6), shifts[DIFFERING].shape)
    return measure(LONGER, shifts, seed=2, **settings)


def in_folder(folder, simulation):
    return [replace(each, name=f"{folder}/{each.name}") for each in simulation.job.lists]


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_samples_one_is_assigned_and_nothing_that_differs_is_sure(order):
    experiments = (*THREE_LISTS, "HBHA(CO)NH")
    apo, holo = measure(LONGER, experiments=experiments), other_state(experiments=experiments)
    result = assign(replace(apo.job, lists=(in_folder("apo", apo) + in_folder("holo", holo))[::order]))
    assert "two samples" in said(result)
    assert "The shifts are those of apo/" in said(result)
    assert "differ at 21-" in said(result)
    assert {each.name.split("/")[0] for each in result.lists if each.experiment} == {"apo"}
    assert_solved(apo, result)
    assert not wrong_sure_shifts(holo, result)
    assert len(sure(result)) > 40


def test_the_user_s_decisions_say_which_of_two_samples_is_meant():
    apo, holo = measure(LONGER), other_state()
    knowledge = Knowledge(fixed=tuple(placement(holo, number) for number in (24, 25, 26)))
    result = assign(replace(apo.job, lists=in_folder("apo", apo) + in_folder("holo", holo), knowledge=knowledge))
    assert "The shifts are those of holo/" in said(result)
    assert_solved(holo, result)


def test_two_measurements_of_one_sample_are_pooled():
    first, second = (measure(LONGER, true_shifts(LONGER), seed, lost=0.15, junk=0.1) for seed in (1, 2))
    result = assign(replace(first.job, lists=in_folder("first", first) + in_folder("second", second)))
    assert "two samples" not in said(result)
    assert all(each.experiment for each in result.lists)


def test_two_forms_of_one_height_are_not_spliced():
    one, other = (measure(LONGER, true_shifts(LONGER, seed), seed, experiments=THREE_LISTS) for seed in (1, 2))
    lists = [
        replace(a, positions=np.vstack([a.positions, b.positions]), heights=np.append(a.heights, b.heights))
        for a, b in zip(one.job.lists, other.job.lists, strict=True)
    ]
    result = assign(replace(one.job, lists=lists))
    assert "two forms" in said(result)
    assert not wrong_sure_shifts(one, result) or not wrong_sure_shifts(other, result)


@pytest.mark.parametrize("kept", [slice(20, None), slice(None, -20)], ids=["start", "end"])
def test_residues_that_the_sequence_lacks_fill_no_gap_and_are_no_second_form(kept):
    simulation = measure(LONGER, invisible=0.1, invisible_stretches=(4,), lost=0.1)
    result = assign(replace(simulation.job, protein=Protein(LONGER.sequence[kept], LONGER.numbers[kept][0])))
    assert "that the sequence lacks" in said(result)
    assert not result.minor_form
    assert not wrong_sure_shifts(simulation, result)
    assert len(sure(result)) > 20


@pytest.mark.parametrize(("heights", "is_sure"), [("none", False), ("signed", True)])
def test_a_close_ca_and_cb_are_sure_only_if_something_tells_them_apart(heights, is_sure):
    shifts, number = true_shifts(), PROTEIN.first_residue + PROTEIN.sequence.rindex("T")
    shifts[number - PROTEIN.first_residue, [CA, CB]] = 67.0, 68.4
    result = assign(measure(shifts=shifts, experiments=THREE_LISTS, heights=heights).job)
    assert number in sure(result)
    assert [shift(result, number, atom).confidence >= SURE for atom in ("CA", "CB")] == [is_sure] * 2


def test_a_carbon_that_an_nh2_s_other_proton_shows_too_is_not_sure():
    """The residue follows a proline, so only its own amide sees that one's carbonyl."""
    shifts, number = true_shifts(), PROTEIN.first_residue + PROTEIN.sequence.index("P") + 1
    shifts[number - PROTEIN.first_residue, [N, H]] = 116.0, 7.6
    simulation = measure(shifts=shifts)
    assert shift(assign(simulation.job), number - 1, "C").confidence >= SURE

    hnco = simulation.job.lists[1]
    row = next(row for row, origin in enumerate(simulation.origins[1]) if origin.residue == number)
    partner = np.where(hnco.positions[row] < 12, 6.9, hnco.positions[row])
    job = with_list(
        simulation.job,
        1,
        positions=np.vstack([hnco.positions, partner]),
        heights=np.append(hnco.heights, hnco.heights[row]),
    )
    assert shift(assign(job), number - 1, "C").confidence < SURE
