"""What must not change the answer: the order of rows, files and axes, the numbering, and a constant offset."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from lian_engine import SpinSystems, assign
from tests.engine.proteins import TABLE, measure, residue, sure

pytestmark = pytest.mark.parametrize("seed", [1, 2])


@cache
def baseline(seed, table=()):
    job = measure(seed=seed, table=table, lost=0.2, junk=0.15, missing_values=0.15, side_chain_amides=True).job
    return job, assign(job)


def labels(job, result):
    """Each label, with its peak's position, in a form free of every order."""
    return {
        (job.lists[use.list].name, frozenset(zip(job.lists[use.list].positions[use.row], use.label, strict=True)))
        for item in result.residues
        if item.best
        for use in item.best.peaks
    }


def assert_same_answer(seed, lists):
    job, expected = baseline(seed)
    changed = replace(job, lists=lists)
    found = assign(changed)
    assert len(expected.shifts) > 80
    assert (found.shifts, found.optimum) == (expected.shifts, expected.optimum)
    assert labels(changed, found) == labels(job, expected)


def test_row_order_changes_nothing(seed):
    lists, rng = [], np.random.default_rng(seed)
    for item in baseline(seed)[0].lists:
        rows = rng.permutation(len(item.positions))
        lists.append(replace(item, positions=item.positions[rows], heights=item.heights[rows]))
    assert_same_answer(seed, lists)


def test_file_order_changes_nothing(seed):
    lists = baseline(seed)[0].lists
    assert_same_answer(seed, (lists[seed:] + lists[:seed])[:: (-1) ** seed])


def test_axis_order_changes_nothing(seed):
    rng, lists = np.random.default_rng(seed), baseline(seed)[0].lists
    assert_same_answer(seed, [replace(item, positions=rng.permutation(item.positions, axis=1)) for item in lists])


def test_a_table_s_row_order_changes_nothing(seed):
    job, expected = baseline(seed, TABLE)
    table = job.spin_systems
    rows = np.random.default_rng(seed).permutation(len(table.ids))
    shuffled = SpinSystems(table.name, table.shifts[rows], tuple(table.ids[row] for row in rows))
    assert assign(replace(job, spin_systems=shuffled)) == expected


def test_numbering_changes_only_the_numbers(seed):
    job, expected = baseline(seed)
    found = assign(replace(job, protein=replace(job.protein, first_residue=job.protein.first_residue - 9 * seed)))
    assert tuple(replace(item, residue=item.residue + 9 * seed) for item in found.shifts) == expected.shifts


def test_a_constant_offset_moves_the_sure_shifts_by_just_that_much(seed):
    job, expected = baseline(seed)
    offset = np.random.default_rng(seed).choice([-1, 1], 3) * [0.8, 0.08, 2.0]
    lists = [replace(item, positions=item.positions + offset[: item.positions.shape[1]]) for item in job.lists]
    found = assign(replace(job, lists=lists))
    assert len(sure(expected)) >= 15
    for number in sure(expected) | sure(found):
        before, after = residue(expected, number).best, residue(found, number).best
        assert [after.n - before.n, after.h - before.h] == pytest.approx(offset[:2], rel=0.1)
    before, after = ({(s.residue, s.atom): s.value for s in r.shifts if s.confidence > 0.95} for r in (expected, found))
    moves = [after[key] - before[key] for key in before.keys() & after.keys() if key[1].startswith("C")]
    assert len(moves) > 40
    assert moves == pytest.approx([offset[2]] * len(moves), abs=0.2)
