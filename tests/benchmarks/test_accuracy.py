"""The engine's accuracy on measured data and on unseen proteins, so that no change loses any of it unnoticed.

The floors lie 0.3% of the amides below what the engine gets. Raise them when it gets better.
"""

from typing import NamedTuple

import pytest

from benchmarks.cases import Plan
from benchmarks.command import BENCHMARKS
from benchmarks.figures import total
from benchmarks.scoring import run_case


class Floor(NamedTuple):
    right: int
    sure_right: int
    most_wrong: int
    most_sure_wrong: int


FLOORS = {
    "real": Floor(right=681, sure_right=654, most_wrong=2, most_sure_wrong=0),
    "ipass": Floor(right=198, sure_right=166, most_wrong=15, most_sure_wrong=2),
}


def outcomes(name, shared, options=None, **plan):
    found = [run_case(case, shared, options) for case in BENCHMARKS[name].cases(Plan(shared, **plan))]
    assert found
    assert not [outcome.crash or outcome.refusal for outcome in found if outcome.crash or outcome.refusal]
    return found


@pytest.mark.parametrize("name", FLOORS)
def test_accuracy_has_not_fallen(shared, name):
    found, floor = outcomes(name, shared, proteins=10), FLOORS[name]
    assert total(found, "correct") >= floor.right
    assert total(found, "sure_correct") >= floor.sure_right
    assert total(found, "wrong") <= floor.most_wrong
    assert total(found, "sure_wrong") <= floor.most_sure_wrong
