"""What a large protein leaves untried. The budgets are cut here, so that a small one counts as large."""

import numpy as np
import pytest

from lian_engine import assign
from lian_engine.costs import shortlist
from lian_engine.costs.shortlist import Shortlist
from lian_engine.learn import one_pass
from tests.engine.proteins import LONGER, amide, assert_solved, knowing, lies_at, measure, placement, residue, right

SIMULATION = measure(LONGER, lost=0.2, junk=0.3)
ROOTS = np.array([[110.0, 7.0], [115.0, 8.0], [120.0, 9.0]])


@pytest.fixture
def looks(monkeypatch):
    """What each look at the data tries."""
    for name, trials in ("FEW_TRIALS", 1e3), ("FIRST_TRIALS", 1e4), ("MOST_TRIALS", 4e4):
        monkeypatch.setattr(shortlist, name, trials)
    chosen = []

    def recorded(*arguments):
        chosen.append(shortlist.choose_trials(*arguments))
        return chosen[-1]

    monkeypatch.setattr(one_pass, "choose_trials", recorded)
    return chosen


def test_a_placed_root_is_listed_where_it_had_a_chance_and_an_unplaced_one_in_every_gap():
    chances = np.array([[0.99, 0.0, 0.0], [1e-6, 0.99, 0.0], [0.0, 0.0, 0.3], [0.0, 0.0, 0.0]])
    assert Shortlist(chances, ROOTS).of(ROOTS).tolist() == [[1, 0, 0], [1, 1, 0], [0, 0, 1], [0, 0, 1]]


def test_roots_are_known_by_their_place_and_a_new_one_may_go_anywhere():
    later = np.array([[120.05, 9.005], [130.0, 10.0], [110.0, 7.0]])
    assert Shortlist(np.eye(3), ROOTS).of(later).tolist() == [[0, 1, 1], [0, 1, 0], [1, 1, 0]]


def test_few_rivals_at_first_and_few_residues_later_lose_no_label(looks, monkeypatch):
    result = assign(SIMULATION.job)
    assert looks[0].rivals.mean() < 0.5 < looks[0].roots.mean()
    assert looks[-1].roots.mean() < 0.5
    assert_solved(SIMULATION, result)
    monkeypatch.undo()
    assert right(SIMULATION, result) >= right(SIMULATION, assign(SIMULATION.job))


def test_a_decision_holds_against_the_shortlist(looks):
    here, there = sorted(right(SIMULATION, assign(SIMULATION.job)))[10:31:20]
    result = knowing(SIMULATION, fixed=(placement(SIMULATION, here, at=there),))
    assert looks[-1].roots.mean() < 0.5
    assert lies_at(residue(result, here).best, amide(SIMULATION, there))
    assert not lies_at(residue(result, there).best, amide(SIMULATION, there))
