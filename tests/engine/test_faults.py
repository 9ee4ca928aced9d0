"""Input that cannot be right gives a warning that names the cause, and next to no sure labels."""

from dataclasses import replace

import numpy as np
import pytest

from lian_engine import LianError, Protein, assign
from tests.engine.proteins import TABLE, measure, said, sure, sure_and_wrong, with_list, wrong_sure_shifts

PROTEIN = Protein("MSEKITVYFNGKDLEVPADATWRQLKGMIASLVEGFTRAL")
OTHER = Protein("MDQLRFAYGHTIEKSVNGLAPEWKTDRVISAGELFKQMNT")


def mirrored(peak_list, axis):
    positions = peak_list.positions.copy()
    positions[:, axis] = positions[:, axis].min() + positions[:, axis].max() - positions[:, axis]
    return replace(peak_list, positions=positions)


@pytest.mark.parametrize("table", [(), TABLE], ids=["lists", "table"])
@pytest.mark.parametrize("protein", [OTHER, Protein(PROTEIN.sequence[::-1])], ids=["other", "backwards"])
def test_the_wrong_sequence_is_warned_of(protein, table):
    result = assign(replace(measure(PROTEIN, table=table).job, protein=protein))
    assert "sequence" in said(result)
    assert not sure(result)


def test_a_backwards_sequence_that_beats_its_shuffled_copies_is_named():
    protein = Protein("TQNMAGDVSGLDMVMGASGLPGIGEQYDYHRELVLLLALS")
    result = assign(replace(measure(protein, seed=58, table=TABLE).job, protein=Protein(protein.sequence[::-1])))
    assert "backwards" in said(result)
    assert not sure(result)


def test_a_sequence_with_its_end_left_out_is_assigned_as_far_as_it_goes():
    simulation = measure(PROTEIN)
    result = assign(replace(simulation.job, protein=Protein(PROTEIN.sequence[:28])))
    assert len(sure(result)) >= 20
    assert not sure_and_wrong(simulation, result)


@pytest.mark.parametrize(("index", "axis"), [(0, 0), (2, 0), (2, 1), (2, 2), (3, 2)])
def test_a_list_with_a_reversed_axis_is_named_and_left_out(index, axis):
    simulation = measure(PROTEIN)
    job = simulation.job
    result = assign(with_list(job, index, positions=mirrored(job.lists[index], axis).positions))
    assert "reversed" in said(result)
    assert f"went on without {job.lists[index].name}" in said(result)
    assert not wrong_sure_shifts(simulation, result)
    assert index == 2 or len(sure(result)) > 25


@pytest.mark.parametrize(("nucleus", "centre"), [("N", 114.0), ("N", 119.0), ("N", 125.0), ("H", 8.3)])
@pytest.mark.parametrize("seed", [1, 2])
def test_an_amide_axis_reversed_in_every_list_is_named(nucleus, centre, seed):
    job = measure(PROTEIN, seed=seed).job
    lists = [replace(item, positions=item.positions.copy()) for item in job.lists]
    for item in lists:
        column = np.abs(item.positions.mean(axis=0) - centre).argmin()
        item.positions[:, column] = 2 * centre - item.positions[:, column]
    result = assign(replace(job, lists=lists))
    assert f"{nucleus} axis of every list looks reversed" in said(result)
    assert not sure(result)


@pytest.mark.parametrize("pair", [("HNCACB", "CBCA(CO)NH"), ("HNCA", "HN(CO)CA"), ("HN(CA)CO", "HNCO")], ids=str)
def test_two_swapped_lists_are_named(pair):
    others = [name for name in ("HNCACB", "CBCA(CO)NH") if name not in pair]
    simulation = measure(PROTEIN, experiments=("HSQC", *pair, *others))
    job = simulation.job
    first, second = job.lists[1:3]
    job = with_list(job, 1, positions=second.positions, heights=second.heights)
    job = with_list(job, 2, positions=first.positions, heights=first.heights)
    try:
        result = assign(job)
    except LianError as error:
        assert first.name in str(error) or second.name in str(error)
    else:
        assert "swapped" in said(result)
        assert not wrong_sure_shifts(simulation, result)
        assert len(others) < 2 or len(sure(result)) > 30
