"""Next to no data gives a sound result or a LianError, and never another exception or a numerical warning."""

import json
from dataclasses import asdict, replace

import numpy as np
import pytest

from lian_engine import Job, Knowledge, LianError, Options, PeakList, Placement, Protein, SpinSystems, assign
from tests.engine.proteins import PROTEIN, TABLE, assert_solved, measure, sure, with_list

pytestmark = pytest.mark.slow

LISTS, SYSTEMS = measure(), measure(table=TABLE)
ROWS = SYSTEMS.job.spin_systems.shifts
ONE_PEAK = PeakList("HNCA", [[120.0, 8.2, 56.0]])
ONE_ROOT = PeakList("HSQC", [[120.0, 8.2]])


def table(shifts):
    return Job(PROTEIN, spin_systems=SpinSystems("table", shifts))


def only_columns(*columns):
    return table(np.where(np.isin(np.arange(8), columns), ROWS, np.nan))


NO_LIST, NO_ROW = "No list holds backbone carbons", "no spin system has N, H and a carbon"
REFUSED = {
    "only an empty list": (Job(PROTEIN, [PeakList("HNCA", np.zeros((0, 3)))]), NO_LIST),
    "only HSQC": (Job(PROTEIN, LISTS.job.lists[:1]), NO_LIST),
    "no rows": (table(np.zeros((0, 8))), NO_ROW),
    "only blank rows": (table(np.full((5, 8), np.nan)), NO_ROW),
    "no carbon column": (only_columns(0, 1), NO_ROW),
}
HOPELESS = {
    "one peak": Job(PROTEIN, [ONE_PEAK]),
    "one peak and its root": Job(PROTEIN, [ONE_ROOT, ONE_PEAK]),
    "a root and a peak far from it": Job(PROTEIN, [PeakList("HSQC", [[108.0, 7.0]]), ONE_PEAK]),
    "identical peaks": Job(PROTEIN, [replace(p, positions=p.positions.repeat(30, 0)) for p in (ONE_ROOT, ONE_PEAK)]),
    "only HNCO": Job(PROTEIN, LISTS.job.lists[1:2]),
    "all proline": replace(LISTS.job, protein=Protein("P" * 20)),
    "all proline, table": replace(SYSTEMS.job, protein=Protein("P" * 20)),
    "all glycine": replace(LISTS.job, protein=Protein("G" * 8)),
    "all unknown": replace(SYSTEMS.job, protein=Protein("X" * 8)),
    "all invisible": replace(LISTS.job, knowledge=Knowledge(invisible=tuple(PROTEIN.numbers))),
    "two residues of many amides": replace(LISTS.job, protein=Protein("KL")),
    "one row": table(ROWS[:1]),
    "identical rows": table(ROWS[:1].repeat(10, 0)),
    "rows of zeros": table(np.zeros((5, 8))),
    "rows in Hz": table(ROWS * 600),
    "two residues": measure(Protein("MK")).job,
    "two residues, table": measure(Protein("MK"), table=TABLE).job,
    "tiny tolerances": replace(LISTS.job, options=Options(tolerance_n=1e-6, tolerance_h=1e-6, tolerance_c=1e-6)),
    "only CA": only_columns(0, 1, 2),
    "only C-1": only_columns(0, 1, 7),
}
HARMLESS = {
    "heights of zero": with_list(LISTS.job, 2, heights=0 * LISTS.job.lists[2].heights),
    "infinite heights": with_list(LISTS.job, 2, heights=np.inf * LISTS.job.lists[2].heights),
    "a list of one peak": replace(LISTS.job, lists=(*LISTS.job.lists, ONE_PEAK)),
    "a NOESY of one peak": replace(LISTS.job, lists=(*LISTS.job.lists, PeakList("NOESY", [[120.0, 8.2, 4.1]]))),
    "a list given twice": replace(LISTS.job, lists=LISTS.job.lists + LISTS.job.lists[2:3]),
    "a tiny sweep width": with_list(LISTS.job, 2, sweep_widths=(0.5, None, 0.5)),
    "a huge penalty": replace(SYSTEMS.job, options=Options(penalty=1e9)),
}
either_model = pytest.mark.parametrize("model", ["default", "published"])


def solved(job, model, solver="lian2"):
    return assign(replace(job, options=replace(job.options, model=model, solver=solver)))


def outcome(job, model):
    """A result that has been checked for soundness."""
    result = solved(job, model)
    json.dumps(asdict(result), allow_nan=False)
    assert [item.number for item in result.residues] == list(job.protein.numbers)
    assert len(result.lists) == len(job.lists)
    assert all(0 <= item.confidence <= 1 for item in result.residues + result.shifts)
    assert result.optimum.bound <= result.optimum.objective
    return result


@either_model
@pytest.mark.parametrize("name", REFUSED)
def test_input_without_carbons_is_refused_for_that_reason(name, model):
    job, reason = REFUSED[name]
    with pytest.raises(LianError, match=reason) as refusal:
        solved(job, model)
    assert str(refusal.value).endswith((".", "?"))


@either_model
@pytest.mark.parametrize("name", HOPELESS)
def test_hopeless_input_gives_a_sound_result_with_no_sure_label(name, model):
    assert not sure(outcome(HOPELESS[name], model))


@either_model
@pytest.mark.parametrize("name", HARMLESS)
def test_a_harmless_oddity_leaves_the_protein_solved(name, model):
    assert_solved(LISTS, outcome(HARMLESS[name], model), 1.0)


@either_model
@pytest.mark.parametrize("name", ["only CA", "all unknown", "two residues of many amides"])
def test_the_bound_lies_between_the_shortest_path_and_the_exact_optimum(name, model):
    path, relaxed, exact = (solved(HOPELESS[name], model, solver).optimum for solver in ("path", "lian1", "exact"))
    assert path.objective - 1e-3 <= relaxed.bound <= exact.objective + 1e-3


@either_model
def test_a_residue_can_be_fixed_to_a_peak_without_a_strip(model):
    lists = [PeakList("HSQC", [[108.0, 7.0]]), ONE_PEAK]
    assert sure(outcome(Job(PROTEIN, lists, knowledge=Knowledge(fixed=(Placement(21, 108, 7),))), model)) == {21}


@either_model
def test_the_highest_threshold_gives_a_sound_result_and_a_higher_one_is_refused(model):
    assert len(sure(outcome(replace(SYSTEMS.job, options=Options(threshold=10)), model))) > 20
    with pytest.raises(LianError, match="at most 10"):
        Options(threshold=11)


def test_an_empty_list_among_others_is_skipped_with_a_notice():
    result = assign(replace(LISTS.job, lists=(PeakList("HNCA", np.zeros((0, 3))), *LISTS.job.lists)))
    assert_solved(LISTS, result, 1.0)
    assert any(notice.text.startswith("HNCA") for notice in result.notices)


def test_blank_rows_of_a_table_change_nothing():
    assert assign(table(np.vstack([np.full((3, 8), np.nan), ROWS]))).shifts == assign(table(ROWS)).shifts


def test_peaks_picked_twice_change_nothing():
    lists = [replace(p, positions=p.positions.repeat(2, 0), heights=p.heights.repeat(2)) for p in LISTS.job.lists]
    assert assign(replace(LISTS.job, lists=lists)).shifts == assign(LISTS.job).shifts
