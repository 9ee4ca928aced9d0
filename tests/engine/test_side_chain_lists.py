"""Side-chain lists are put on one scale, and one that is not what it is taken for is left out."""

from dataclasses import replace

import numpy as np
import pytest

from lian_engine import Protein, assign
from lian_engine.lists.axes import Axis
from lian_engine.lists.offsets import matched
from lian_engine.simulate import Window
from lian_engine.simulate.conditions import ALIPHATIC_LISTS
from tests.engine.proteins import FOUR_LISTS, measure, said, with_list
from tests.engine.side_chains import PROTEIN, USUAL, judged, measured, share_right, solved, sure_and_wrong, sure_atoms

pytestmark = pytest.mark.slow

HBHA, HCCH = (len(FOUR_LISTS) + USUAL.index(name) for name in ("HBHA(CO)NH", "HCCH-TOCSY"))


def moved(job, index, steps):
    return with_list(job, index, positions=job.lists[index].positions + np.array(steps))


@pytest.mark.parametrize("told", [True, False])
def test_folded_carbons_on_another_reference_are_put_on_the_backbone_s_scale(told):
    simulation, result = solved(windows=(Window("C", 20, 30, told, ALIPHATIC_LISTS),), aliphatic_referencing=-2.7)
    assert result.lists[HCCH].offsets["C"] == pytest.approx(-2.7, abs=0.1)
    assert result.lists[HCCH].sweep_widths["C"] == pytest.approx(30, abs=0.15)
    assert share_right(simulation, result) > 0.88
    assert not sure_and_wrong(simulation, result)


def test_a_window_so_narrow_that_every_ca_is_folded_is_found():
    simulation, result = solved(("HCCH-TOCSY",), windows=(Window("C", 19, 24, False, ALIPHATIC_LISTS),), lost=0.2)
    assert result.lists[-1].sweep_widths["C"] == pytest.approx(24, abs=0.15)
    assert share_right(simulation, result) > 0.7


@pytest.mark.parametrize(("rival", "pairs"), [(23.1, 75), (36.01, 63)])
def test_of_two_sweep_widths_that_fit_about_alike_the_one_that_the_peaks_fill_is_taken(rival, pairs):
    by_chance = np.linspace(-45, 45, 9000)
    gaps = np.concatenate([by_chance, np.repeat([0, -29.34, -rival], [60, 60, pairs])])
    axis = matched(Axis.of("C"), gaps, np.ones(len(gaps)), span=29.5)
    assert axis.sweep_width == pytest.approx(29.3, abs=0.1)


def test_a_list_of_the_chains_ends_alone_is_laid_over_the_other_lists():
    simulation = measured(("HCCH-TOCSY", "(H)CCH-TOCSY"))
    kept = [bool(label) and label[0].name not in ("CA", "CB") for label in simulation.labels[-1]]
    positions = simulation.job.lists[-1].positions[kept] + np.array([1.5, 0, 1.5])
    result = assign(with_list(simulation.job, len(simulation.job.lists) - 1, positions=positions, heights=None))
    assert result.lists[-1].offsets["C"] == pytest.approx(1.5, abs=0.1)
    assert result.lists[-1].explained > 0.8


@pytest.mark.parametrize(("index", "steps"), [(HCCH, (0, 0.2, 0.2)), (HCCH, (0, 0.1, 0)), (HBHA, (0, 0.1, 0.1))])
def test_protons_that_are_off_are_moved_to_the_scale_of_most_lists(index, steps):
    result = assign(moved(measured().job, index, steps))
    offsets = [each.offsets.get("h", 0) for each in result.lists]
    assert offsets == pytest.approx(np.eye(len(offsets))[index] * steps[1], abs=0.015)
    assert share_right(measured(), result) > 0.9
    assert not sure_and_wrong(measured(), result)
    assert not said(result)


@pytest.mark.parametrize(
    ("lists", "index", "steps"),
    [
        (("HBHA(CO)NH", "HCCH-TOCSY"), 0, (0, 0, 0.15)),
        (("HBHA(CO)NH", "HCCH-TOCSY"), 1, (0, 0.3, 0.3)),
        (("HBHA(CO)NH", "H(CCO)NH"), 0, (0, 0, -0.2)),
        (("HBHA(CO)NH", "H(CCO)NH"), 1, (0, 0, 0.2)),
    ],
)
def test_between_two_lists_the_priors_tell_whose_protons_are_off(lists, index, steps):
    simulation = measured(lists)
    result = assign(moved(simulation.job, len(FOUR_LISTS) + index, steps))
    assert f"{result.lists[len(FOUR_LISTS) + index].name} lies " in said(result, "info")
    assert sure_atoms(result, "H") > 40
    assert not sure_and_wrong(simulation, result)


def test_a_detected_proton_axis_outvotes_an_indirect_one():
    simulation = measured(("HBHA(CO)NH", "HCCH-TOCSY"))
    result = assign(moved(simulation.job, HBHA, (0, 0, -0.05)))
    assert [each.offsets["h"] for each in result.lists[HBHA:]] == pytest.approx([-0.05, 0], abs=0.015)


def test_no_proton_is_sure_where_nothing_tells_which_list_is_right_until_an_offset_is_stated():
    simulation = measured(("HBHA(CO)NH", "H(CCO)NH"))
    job = moved(simulation.job, HBHA, (0, 0, 0.06))
    result = assign(job)
    assert all(each in said(result) for each in ("HBHACONH", "HCCONH", "LIAN cannot tell which is right"))
    assert not sure_atoms(result, "H")

    result = assign(with_list(job, HBHA, offsets=(None, None, 0.06)))
    assert sure_atoms(result, "H") > 40
    assert not sure_and_wrong(simulation, result)
    assert not said(result)


@pytest.mark.parametrize(("experiment", "taken_for"), [("H(CCO)NH", "15N-TOCSY"), ("15N-TOCSY", "H(CCO)NH")])
def test_a_list_that_is_named_for_the_other_residue_is_not_used(experiment, taken_for):
    simulation = measured((experiment,))
    result = assign(with_list(simulation.job, len(FOUR_LISTS), name="mine", experiment=taken_for))
    assert "mine is not used" in said(result)
    assert not [each for each in judged(simulation, result) if not each.is_nh2]


@pytest.mark.parametrize("experiment", ["HBHA(CO)NH", "HCCH-TOCSY"])
def test_a_list_of_another_protein_is_named_and_gives_no_sure_shift(experiment):
    other = measure(Protein(PROTEIN.sequence[::-1]), seed=5, experiments=("HSQC", experiment)).job.lists[1]
    job = measured(()).job
    result = assign(replace(job, lists=[*job.lists, other]))
    assert f"{other.name} is not used" in said(result)
    assert not [each for each in judged(measured(()), result) if not each.is_nh2]


@pytest.mark.parametrize("rows", [1, 3, 12])
def test_lists_of_a_few_peaks_do_no_harm(rows):
    simulation = measured()
    few = [replace(each, positions=each.positions[:rows], heights=each.heights[:rows]) for each in simulation.job.lists]
    result = assign(replace(simulation.job, lists=[*simulation.job.lists[: len(FOUR_LISTS)], *few[len(FOUR_LISTS) :]]))
    assert sum(each.is_assigned for each in result.residues) > 35
    assert not sure_and_wrong(simulation, result)
