"""Spectra that are folded, when nobody has said by how much."""

import numpy as np
import pytest

from lian_engine import assign
from lian_engine.model.result import SURE
from lian_engine.simulate import Window
from tests.engine.proteins import (
    CB,
    FOUR_LISTS,
    LONGER,
    N,
    assert_solved,
    measure,
    right,
    said,
    shift,
    true_shifts,
    with_list,
    wrong_sure_shifts,
)


def narrow(low, *experiments, inverts=False):
    return Window("N", low, 8.0, told=False, experiments=experiments, inverts=inverts)


def true_nitrogens(simulation, result):
    found = [item for item in result.shifts if item.atom == "N"]
    return [item for item in found if abs(item.value - simulation.shifts[item.residue - 1, N]) < 0.4]


def test_a_list_that_lies_one_sweep_width_away_gives_the_width_and_no_offset():
    windows = (narrow(116, "HSQC", "HNCO", "CBCA(CO)NH", inverts=True), narrow(124, "HNCACB"))
    simulation = measure(LONGER, windows=windows)
    result = assign(simulation.job)
    health = result.lists[FOUR_LISTS.index("HNCACB")]
    assert health.sweep_widths["N"] == pytest.approx(8.0, abs=0.05)
    assert abs(health.offsets["N"]) < 0.05
    assert "HNCACB is folded in N by a sweep width of 8.0" in said(result, "info")
    assert len(true_nitrogens(simulation, result)) >= 62
    assert not wrong_sure_shifts(simulation, result)


def test_3d_lists_that_are_folded_twice_meet_their_hsqc():
    simulation = measure(LONGER, windows=(narrow(116, *FOUR_LISTS[1:]),))
    assert np.nanmin(simulation.shifts[:, N]) < 108
    assert_solved(simulation, assign(simulation.job))


def test_where_every_list_is_folded_alike_the_peaks_are_named_and_no_wrong_nitrogen_is_sure():
    simulation = measure(LONGER, windows=(narrow(116),))
    result = assign(simulation.job)
    assert len(right(simulation, result)) >= 62
    assert not wrong_sure_shifts(simulation, result)


def test_the_edges_of_a_narrow_spectrum_unfold_it_but_not_surely():
    simulation = measure(LONGER, windows=(narrow(116, inverts=True),))
    found = true_nitrogens(simulation, assign(simulation.job))
    unfolded = [item for item in found if not 116 < item.value < 124]
    assert len(unfolded) >= 15
    assert max(item.confidence for item in unfolded) < SURE


@pytest.mark.parametrize("ppm", [(0, 0.6), (0, -2.5), (5.0, 0.4)])
def test_a_list_that_is_far_off_is_brought_back(ppm):
    simulation = measure(LONGER)
    result = assign(with_list(simulation.job, 2, positions=simulation.job.lists[2].positions + np.append(ppm, 0)))
    assert [result.lists[2].offsets[axis] for axis in "NH"] == pytest.approx(ppm, abs=0.02)
    assert_solved(simulation, result)


@pytest.mark.parametrize(
    ("window", "words"),
    [
        (Window("C", 19, 48, told=False), "--sweep-width C="),
        (Window("C", 10, 56, told=False, mirrored=True), "mirror image"),
    ],
)
def test_a_folded_threonine_keeps_its_place_and_its_cb_is_doubted(window, words):
    simulation = measure(LONGER, windows=(window,))
    threonines = [k + 1 for k, letter in enumerate(LONGER.sequence) if letter == "T"]
    folded = [number for number in threonines if true_shifts(LONGER)[number - 1, CB] > 69]
    result = assign(simulation.job)
    assert folded
    assert set(folded) <= right(simulation, result)
    assert all(shift(result, number, "CB").confidence < 0.5 for number in folded)
    assert f"T{folded[0]} CB" in said(result)
    assert words in said(result)
    assert_solved(simulation, result)


def test_a_carbon_that_is_folded_twice_is_unfolded_by_the_sweep_width():
    simulation = measure(LONGER, windows=(Window("C", 46, 26),))
    result = assign(simulation.job)
    assert simulation.shifts[17, CB] < 46 - 26
    assert shift(result, 18, "CB").value == pytest.approx(simulation.shifts[17, CB], abs=0.3)
    assert not wrong_sure_shifts(simulation, result)


def test_spectra_that_are_not_folded_draw_no_remark():
    result = assign(measure(LONGER, lost=0.1, junk=0.1).job)
    assert "fold" not in said(result) + said(result, "info")
    assert not any(health.sweep_widths for health in result.lists)
