"""A protein that is folded and unfolded in slow exchange."""

import pytest

from lian_engine import Placement, assign, write_results
from lian_engine.model.result import SURE
from tests.engine.proteins import LONGER, amide, assert_solved, knowing, measure, residue, right, said, sure

SIMULATION = measure(LONGER, unfolded_form=0.4)


@pytest.fixture(scope="module")
def result():
    return assign(SIMULATION.job)


def minor_peaks(simulation):
    """The unfolded form's HSQC peak of each residue."""
    peaks = zip(simulation.origins[0], simulation.job.lists[0].positions, strict=True)
    return {origin.residue: position for origin, position in peaks if origin.kind == "minor form"}


def test_the_stronger_form_is_the_answer(result):
    assert said(result).startswith("The protein shows two forms")
    assert_solved(SIMULATION, result)
    assert len(sure(result)) >= 55


def test_the_weaker_form_is_assigned_too_but_never_surely(result, tmp_path):
    truth, found = minor_peaks(SIMULATION), [item for item in result.minor_form if item.atom == "N"]
    assert sum(abs(item.value - truth[item.residue][0]) < 0.2 for item in found) >= max(45, 0.95 * len(found))
    assert max(item.confidence for item in result.minor_form) < SURE
    assert {item.residue for item in found} <= {left.residue for left in result.leftovers if left.kind == "minor form"}
    assert "minor_form.tsv" in write_results(SIMULATION.job, result, tmp_path)
    assert len((tmp_path / "minor_form.tsv").read_text().splitlines()) == len(result.minor_form) + 1


def test_if_the_unfolded_form_is_the_stronger_it_is_the_answer():
    simulation = measure(LONGER, unfolded_form=3.0)
    found = assign(simulation.job)
    assert len(right(simulation, found)) < 8
    assert sum(abs(item.value - amide(simulation, item.residue)[0]) < 0.2 for item in found.minor_form) >= 45


def test_without_heights_nobody_can_be_sure_which_form_is_the_stronger():
    simulation = measure(LONGER, unfolded_form=0.4, heights="none")
    found = assign(simulation.job)
    assert "it is not sure which form is the stronger" in said(found)
    assert not sure(found) & {item.residue for item in found.minor_form}
    assert sum(each.is_assigned for each in found.residues) >= 50


def test_a_residue_can_be_fixed_to_the_weaker_form():
    n, h = minor_peaks(SIMULATION)[20]
    found = knowing(SIMULATION, fixed=(Placement(20, n, h),))
    assert residue(found, 20).best.n == pytest.approx(n, abs=0.15)


def test_one_form_has_no_second(tmp_path):
    simulation = measure(LONGER, junk=0.3, side_chain_amides=True, truncation=0.3)
    found = assign(simulation.job)
    assert not found.minor_form
    assert "minor_form.tsv" not in write_results(simulation.job, found, tmp_path)
