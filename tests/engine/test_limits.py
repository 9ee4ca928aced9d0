"""The time limit and the limits on size. The clock here ticks once for each look at it, so nothing is timed."""

import itertools
import threading
import time
from dataclasses import replace

import numpy as np
import pytest

from lian_engine import Knowledge, LianError, Options, PeakList, Placement, assign, pipeline, write_results
from lian_engine.backbone.registration import pool
from lian_engine.model.job import MAX_AMIDES, MAX_PEAKS
from lian_engine.model.stored import load_result
from lian_engine.solve.highs import chosen_route
from tests.engine.proteins import TABLE, knowing, measure, placement, right, said, sure

pytestmark = pytest.mark.slow

SIMULATION = measure(lost=0.2, junk=0.2)


@pytest.fixture
def clock(monkeypatch):
    ticks = itertools.count(1000)
    monkeypatch.setattr(time, "monotonic", lambda: float(next(ticks)))
    return time.monotonic


def limited(clock, ticks, **options):
    """The result, and how many ticks it took."""
    job = replace(SIMULATION.job, options=Options(time_limit=ticks, **options))
    start = clock()
    return assign(replace(job, knowledge=Knowledge(fixed=(placement(SIMULATION, 18),)))), clock() - start


@pytest.mark.parametrize(
    "options",
    [{}, {"model": "published", "solver": "exact"}],
    ids=["default", "published"],
)
def test_whenever_the_time_runs_out_the_run_ends_there_with_the_best_answer_so_far(clock, monkeypatch, options):
    # The NH2 groups come after the backbone, and their many short rounds would count as a large share of the ticks.
    monkeypatch.setattr("lian_engine.side_chains.side_chain_result.assign_nh2", lambda *_: ())
    whole, answers = limited(clock, 1e9, **options)[1], []
    for share in np.linspace(0.05, 0.95, 10):
        result, taken = limited(clock, share * whole, **options)
        assert taken < share * whole + 40
        assert result.optimum.timed_out
        assert sure(result) <= {18}
        amides = [(each.best.n, each.best.h) for each in result.residues if each.is_assigned]
        assert options or len(set(amides)) == len(amides)
        answers.append(len(right(SIMULATION, result)))
    assert answers[0] == 0
    assert min(answers[5:]) >= 20


def test_a_run_with_no_answer_in_time_says_so_and_can_be_written(clock, tmp_path):
    result = limited(clock, 1)[0]
    assert "ran out before any residue was placed. Allow more time. If you picked the peaks yourself" in said(result)
    write_results(SIMULATION.job, result, tmp_path)
    assert load_result(tmp_path / "result.json").optimum.timed_out


def test_a_solver_that_overlooks_the_limit_is_left_behind(clock, monkeypatch, route):
    released = threading.Event()
    monkeypatch.setattr(chosen_route(), "solve", lambda *_: released.wait() and None)
    monkeypatch.setattr("lian_engine.run.wait", lambda *_: None)  # As when the wait for it has run out.
    try:
        result = limited(clock, 1e9)[0]
    finally:
        released.set()
    assert result.optimum.timed_out
    assert len(right(SIMULATION, result)) >= 20
    assert sure(result) == {18}


def with_noise(peaks):
    positions = np.random.default_rng(0).uniform([103, 6.5, 15], [133, 10, 72], (peaks, 3))
    return replace(SIMULATION.job, lists=[*SIMULATION.job.lists, PeakList("HNCACB_noise", positions)])


def test_lists_with_too_many_amides_are_refused_before_any_grouping(monkeypatch):
    monkeypatch.delattr(pipeline, "register_and_learn")
    with pytest.raises(LianError, match=f"over {MAX_AMIDES:,} amides"):
        assign(with_noise(20_000))


@pytest.mark.parametrize("peaks", [20_000, MAX_PEAKS], ids=["amides", "peaks"])
def test_too_large_an_input_gets_advice_for_the_users_picks_and_for_lians(peaks):
    with pytest.raises(LianError, match=r"If you picked the peaks, use a higher threshold\. If LIAN did, check"):
        assign(with_noise(peaks))


def test_a_list_picked_into_the_noise_is_within_the_limits():
    assert len(pool(with_noise(14_000))[0].row) > 14_000


def test_a_residue_fixed_to_no_row_of_a_table_is_refused_however_little_time_there_is():
    with pytest.raises(LianError, match="there is no amide at"):
        knowing(measure(table=TABLE), Options(time_limit=1e-6), fixed=(Placement(15, 100.0, 11.0),))


def test_a_residue_that_there_was_no_time_to_fix_is_named():
    result = knowing(SIMULATION, Options(time_limit=1e-6), fixed=(Placement(15, 100.0, 11.0),))
    assert "Residue 15: not fixed as you asked" in said(result)
