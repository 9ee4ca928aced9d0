"""A process that stays keeps its learning from run to run, and still gives the very answer of a fresh one."""

from dataclasses import replace

import pytest

from lian_engine import Knowledge, LianError, Options, assign
from lian_engine.learn import passes
from lian_engine.model.stored import save_result
from lian_engine.pipeline import assign_within
from lian_engine.run import Run
from tests.engine.proteins import amide, lies_at, measure, placement, residue, with_list

SIMULATION = measure(lost=0.2, junk=0.2)
JOB = SIMULATION.job


def deciding(**knowledge):
    return replace(JOB, knowledge=Knowledge(**knowledge))


@pytest.fixture
def learnings(monkeypatch):
    """Gains an item each time that the lists are learned from."""
    begun, learn = [], passes._Learning.passes
    monkeypatch.setattr(passes._Learning, "passes", lambda *arguments: begun.append(1) or learn(*arguments))
    return begun


def stored(result, path):
    save_result(result, path)
    return path.read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("job", "is_learned_again"),
    [
        pytest.param(JOB, False, id="no change"),
        pytest.param(deciding(fixed=(placement(SIMULATION, 18),)), False, id="accepted"),
        pytest.param(deciding(forbidden=(placement(SIMULATION, 18),)), False, id="rejected"),
        pytest.param(deciding(fixed=(placement(SIMULATION, 18, at=30),)), False, id="moved"),
        pytest.param(replace(JOB, options=Options(min_confidence=0.9)), False, id="another bar"),
        pytest.param(deciding(fixed=tuple(placement(SIMULATION, k) for k in range(15, 21))), True, id="many decisions"),
        pytest.param(with_list(JOB, 1, positions=JOB.lists[1].positions + 0.001), True, id="peaks moved"),
        pytest.param(replace(JOB, options=Options(threshold=4)), True, id="another threshold"),
    ],
)
def test_a_second_run_stores_what_a_fresh_one_does(learnings, tmp_path, job, is_learned_again):
    run = Run(remembered={})
    assign_within(JOB, run)
    again = assign_within(job, run)
    assert len(learnings) == 1 + is_learned_again
    assert stored(again, tmp_path / "again.json") == stored(assign(job), tmp_path / "fresh.json")


def test_each_decision_is_heeded_and_leaves_no_trace_once_taken_back():
    run = Run(remembered={})
    first = assign_within(JOB, run)
    rejected = assign_within(deciding(forbidden=(placement(SIMULATION, 18),)), run)
    moved = assign_within(deciding(fixed=(placement(SIMULATION, 18, at=30),)), run)
    last = assign_within(JOB, run)
    assert lies_at(residue(first, 18).best, amide(SIMULATION, 18))
    assert not lies_at(residue(rejected, 18).best, amide(SIMULATION, 18))
    assert lies_at(residue(moved, 18).best, amide(SIMULATION, 30))
    assert last.residues == first.residues


def test_nothing_is_kept_unless_asked_for(learnings):
    assign(JOB)
    assign(JOB)
    assert len(learnings) == 2


def test_decisions_that_contradict_each_other_are_refused_before_any_learning(learnings):
    with pytest.raises(LianError, match="is also ruled out"):
        assign(deciding(fixed=(placement(SIMULATION, 18),), forbidden=(placement(SIMULATION, 18),)))
    assert not learnings
