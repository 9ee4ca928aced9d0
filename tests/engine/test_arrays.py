"""The quick operations on grouped rows, against slow and plain ones."""

import numpy as np
import pytest

from lian_engine.maths.arrays import best_of_each, distinct_rows, lookup


@pytest.mark.parametrize("rows", [0, 1, 300])
@pytest.mark.parametrize(("count", "margin"), [(0, np.inf), (1, np.inf), (3, np.inf), (5, 1.0)])
def test_the_best_of_each_group_come_in_order_and_ties_go_to_the_first(rows, count, margin):
    rng = np.random.default_rng(rows)
    groups, scores = rng.integers(-1, 40, rows), rng.choice([-np.inf, np.nan, 0.0, 1.0, 2.0, 3.5], rows)
    expected = []
    for group in np.unique(groups):
        mine = sorted(np.flatnonzero((groups == group) & ~np.isnan(scores)), key=lambda row: -scores[row])
        expected += [row for row in mine[:count] if scores[row] >= scores[mine[0]] - margin]
    assert best_of_each(groups, scores, count, margin).tolist() == expected


@pytest.mark.parametrize("rows", [0, 1, 300])
def test_distinct_rows_are_numpys(rows):
    table = np.random.default_rng(rows).integers(-1, 2, (rows, 4)) / 3
    _, first, kind = np.unique(table, axis=0, return_index=True, return_inverse=True)
    assert [each.tolist() for each in distinct_rows(table)] == [first.tolist(), kind.ravel().tolist()]


@pytest.mark.parametrize("rows", [2, 50])
def test_a_lookup_has_the_missing_value_for_minus_one_in_a_table_of_any_length(rows):
    table = np.arange(2 * rows).reshape(rows, 2)
    assert lookup(table, np.array([1, -1, 0]), -7).tolist() == [[2, 3], [-7, -7], [0, 1]]
