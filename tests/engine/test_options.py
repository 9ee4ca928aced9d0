"""Each option does what it says."""

from dataclasses import replace

import numpy as np
import pytest

from lian_engine import Job, LianError, Options, PeakList, Protein, SpinSystems, assign
from lian_engine.model.job import MAX_AMIDES, MAX_PEAKS, MAX_RESIDUES
from tests.engine.proteins import (
    PROTEIN,
    TABLE,
    assert_solved,
    knowing,
    measure,
    placement,
    residue,
    right,
    sure,
    with_list,
    with_options,
)

pytestmark = pytest.mark.slow

LISTS, SYSTEMS = measure(), measure(table=TABLE)
either_input = pytest.mark.parametrize("simulation", [LISTS, SYSTEMS], ids=["lists", "table"])


def placed(result):
    return sum(item.is_assigned for item in result.residues)


@either_input
@pytest.mark.parametrize("solver", ["path", "exact", "lian1", "lian2"])
@pytest.mark.parametrize("model", ["default", "published"])
def test_every_model_and_solver_assigns_clean_data(simulation, model, solver):
    result = with_options(simulation, model=model, solver=solver)
    optimum = result.optimum
    assert_solved(simulation, result, 0.8)
    assert (optimum.model, optimum.solver, optimum.timed_out) == (model, solver, False)
    assert 0 <= optimum.gap == pytest.approx(optimum.objective - optimum.bound, abs=1e-3)


@pytest.mark.parametrize("model", ["default", "published"])
def test_each_further_constraint_can_only_raise_the_cost(model):
    simulation = measure(table=("CA", "CA-1"), preceding_noise=(0.2, 0.2, 0.2))
    path, exact, lian1 = (with_options(simulation, model=model, solver=s).optimum for s in ("path", "exact", "lian1"))
    assert path.objective < exact.objective <= lian1.objective + 1e-3
    assert lian1.bound - 1e-3 <= exact.objective == pytest.approx(exact.bound, abs=1e-3)
    free = with_options(simulation, model=model, penalty=0).optimum
    assert free.objective == pytest.approx(path.objective, abs=1e-3)


@pytest.mark.parametrize("model", ["default", "published"])
def test_a_higher_threshold_fills_more_residues(model):
    simulation = measure(table=TABLE, missing_values=0.5)
    low, high = (with_options(simulation, model=model, threshold=t, min_confidence=0) for t in (0.3, 6))
    assert placed(low) < placed(high)


def test_a_residue_below_the_minimum_confidence_is_a_candidate_without_shifts():
    result = with_options(LISTS, min_confidence=1)
    assert sum(item.status == "candidate" for item in result.residues) >= 25
    assert not result.shifts


@pytest.mark.parametrize(("option", "axis", "step"), [("tolerance_n", 0, 0.25), ("tolerance_h", 1, 0.025)])
def test_a_peak_beyond_the_amide_tolerance_is_not_used(option, axis, step):
    row, positions = LISTS.origins[1].index(("amide", 18, "C-1")), LISTS.job.lists[1].positions.copy()
    positions[row, axis] = LISTS.shifts[7, axis] + step
    simulation = replace(LISTS, job=with_list(LISTS.job, 1, positions=positions))
    wide, narrow = (residue(with_options(simulation, **{option: factor * step}), 18).best for factor in (3, 0.6))
    assert (1, row) in {(use.list, use.row) for use in wide.peaks}
    assert (1, row) not in {(use.list, use.row) for use in narrow.peaks}


def test_carbons_further_apart_than_the_tolerance_disagree():
    table, row = SYSTEMS.job.spin_systems, SYSTEMS.origins[0].index(("amide", 18, ""))
    shifts = table.shifts.copy()
    shifts[row, 5] += 0.5
    simulation = replace(SYSTEMS, job=replace(SYSTEMS.job, spin_systems=replace(table, shifts=shifts)))
    wide, narrow = (residue(with_options(simulation, tolerance_c=tolerance), 18) for tolerance in (1.5, 0.3))
    assert "CA" in wide.links
    assert "disagrees" not in wide.note
    assert "CA" not in narrow.links or "disagrees" in narrow.note


def test_an_offset_that_the_user_gives_is_used_as_given():
    job = with_list(LISTS.job, 1, positions=LISTS.job.lists[1].positions + np.array([5, 0, 0]), offsets=(5, None, None))
    result = assign(job)
    assert result.lists[1].offsets["N"] == 5
    assert result.lists[1].explained > 0.85


@either_input
@pytest.mark.parametrize("model", ["default", "published"])
def test_a_run_out_of_time_says_so_keeps_what_is_fixed_and_is_sure_of_nothing_else(simulation, model):
    result = knowing(simulation, Options(model=model, time_limit=1e-6), fixed=(placement(simulation, 18),))
    assert result.optimum.timed_out
    assert result.optimum.bound <= result.optimum.objective < np.inf
    assert sure(result) == {18}
    assert len(right(simulation, result)) >= 10


def test_a_generous_time_limit_changes_nothing():
    assert with_options(LISTS, time_limit=600) == assign(LISTS.job)


def test_progress_rises_from_nothing_to_all():
    shares = []
    assign(SYSTEMS.job, lambda share, text: shares.append(share))
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


def test_too_many_residues_are_refused():
    with pytest.raises(LianError, match=f"over {MAX_RESIDUES:,} residues"):
        assign(replace(LISTS.job, protein=Protein("A" * (MAX_RESIDUES + 1))))


def test_too_many_peaks_are_refused():
    with pytest.raises(LianError, match=f"over {MAX_PEAKS:,} peaks"):
        assign(Job(PROTEIN, [PeakList("HNCA", np.tile([120, 8, 55], (MAX_PEAKS + 1, 1)))]))


def test_too_many_spin_systems_are_refused():
    shifts = np.random.default_rng(0).normal([120, 8, *[56, 35, 176] * 2], 1, (MAX_AMIDES + 1, 8))
    with pytest.raises(LianError, match=f"over {MAX_AMIDES:,} amides"):
        assign(Job(PROTEIN, spin_systems=SpinSystems("table", shifts)))
