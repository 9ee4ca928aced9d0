"""The engine's accuracy on measured data and on unseen proteins, so that no change loses any of it unnoticed.

The floors lie 0.3% of the amides below what the engine gets. Raise them when it gets better. Those of the published
model leave more room, since its costs tie where spin systems are alike.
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


UNSEEN_PROTEINS = 12
FLOORS = {
    "real": Floor(right=681, sure_right=654, most_wrong=2, most_sure_wrong=0),
    "ipass": Floor(right=198, sure_right=166, most_wrong=15, most_sure_wrong=2),
    "corpus": Floor(right=1232, sure_right=1223, most_wrong=10, most_sure_wrong=5),
    "published_ipass": Floor(right=170, sure_right=145, most_wrong=48, most_sure_wrong=2),
}


def outcomes(name, shared, only=""):
    cases = BENCHMARKS[name].cases(Plan(shared, proteins=UNSEEN_PROTEINS))
    found = [run_case(case, shared) for case in cases if only in case.name]
    assert found
    assert not [outcome.crash or outcome.refusal for outcome in found if outcome.crash or outcome.refusal]
    return found


@pytest.mark.parametrize("name", FLOORS)
def test_accuracy_has_not_fallen(shared, name):
    found, floor = outcomes(name, shared), FLOORS[name]
    assert total(found, "correct") >= floor.right
    assert total(found, "sure_correct") >= floor.sure_right
    assert total(found, "wrong") <= floor.most_wrong
    assert total(found, "sure_wrong") <= floor.most_sure_wrong


def test_the_published_model_s_relaxation_is_solved_on_the_largest_real_set(shared):
    (found,) = outcomes("published_real", shared, only="gamma_clamp_loader")
    assert found.gap == 0
    assert found.correct >= 190
