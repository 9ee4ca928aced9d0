"""HA and the side chains are assigned from each kind of list, however it was recorded."""

from dataclasses import replace

import numpy as np
import pytest

from lian_engine import Options, Protein, assign
from lian_engine.clock import OutOfTime
from lian_engine.model.result import SURE
from lian_engine.model.side_chains import twin_of
from lian_engine.simulate import Window
from lian_engine.simulate.settings import ALIPHATIC_LISTS
from tests.engine.proteins import FOUR_LISTS, measure, said, with_list
from tests.engine.side_chains import PROTEIN, USUAL, judged, measured, share_right, shifts_of, solved, sure_and_wrong

HCCH = len(FOUR_LISTS) + USUAL.index("HCCH-TOCSY")


def test_four_usual_lists_give_nearly_every_atom_and_most_as_sure():
    simulation, result = solved()
    assert share_right(simulation, result) > 0.92
    assert np.mean([shift.confidence >= SURE for shift in shifts_of(result).values()]) > 0.7
    assert not sure_and_wrong(simulation, result)
    assert not said(result)


@pytest.mark.parametrize(
    ("lists", "least"),
    [
        (("HBHA(CO)NH",), 0.8),
        (("HA(CO)NH",), 0.85),
        (("HNHA",), 0.85),
        (("HN(CA)HA",), 0.85),
        (("HNHA", "HNHB"), 0.8),
        (("H(CCO)NH",), 0.65),
        (("C(CO)NH",), 0.7),
        (("15N-TOCSY",), 0.6),
        (("HBHA(CO)NH", "C(CO)NH", "13C-HSQC"), 0.65),
        (("HCCH-TOCSY",), 0.8),
        (("HCCH-COSY",), 0.75),
        (("HBHA(CO)NH", "(H)CCH-TOCSY"), 0.8),
        (("HBHA(CO)NH", "(H)CCH-COSY"), 0.75),
    ],
)
def test_each_experiment_gives_the_atoms_that_it_shows_in_any_axis_order(lists, least):
    simulation, result = solved(lists, shuffle_axes=True, side_chain_amides=False)
    assert share_right(simulation, result) > least
    assert len(sure_and_wrong(simulation, result)) <= 1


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


def test_two_like_side_chains_that_could_change_places_are_not_sure():
    """The two Ile have the same CB and CG1, through which alone a COSY reaches their ends."""
    simulation, result = solved(("HBHA(CO)NH", "(H)CCH-COSY"), shuffle_axes=True, side_chain_amides=False)
    one, other = (simulation.side_chains[PROTEIN.numbers.index(number)] for number in (15, 39))
    assert (one["CB"], one["CG1"]) == pytest.approx((other["CB"], other["CG1"]), abs=0.15)
    assert shifts_of(result)[15, "CD1"].confidence < SURE <= shifts_of(result)[15, "HA"].confidence


def test_a_list_of_the_chains_ends_alone_is_laid_over_the_other_lists():
    simulation = measured(("HCCH-TOCSY", "(H)CCH-TOCSY"))
    kept = [bool(label) and label[0].name not in ("CA", "CB") for label in simulation.labels[-1]]
    positions = simulation.job.lists[-1].positions[kept] + np.array([1.5, 0, 1.5])
    result = assign(with_list(simulation.job, len(simulation.job.lists) - 1, positions=positions, heights=None))
    assert result.lists[-1].offsets["C"] == pytest.approx(1.5, abs=0.1)
    assert result.lists[-1].explained > 0.8


def test_a_proton_axis_that_is_off_is_brought_into_line():
    simulation = measured()
    job = with_list(simulation.job, HCCH, positions=simulation.job.lists[HCCH].positions + np.array([0, 0.12, 0.12]))
    result = assign(job)
    assert result.lists[HCCH].offsets["h"] == pytest.approx(0.12, abs=0.015)
    assert share_right(simulation, result) > 0.9


def test_peaks_get_the_labels_of_the_signals_in_them():
    simulation, result = solved()

    def either_twin(label):
        names = [(atom.residue, min(atom.name, twin_of(atom.type, atom.name) or atom.name)) for atom in label if atom]
        return [(residue, name.replace("Q", "H")[:2]) for residue, name in names]

    uses = [use for chain in result.side_chains for use in chain.peaks if use.chance >= SURE]
    right = [either_twin(use.label) in map(either_twin, simulation.signals[use.list][use.row]) for use in uses]
    assert {use.list for use in uses} >= set(range(len(FOUR_LISTS), len(simulation.job.lists)))
    assert np.mean(right) > 0.96
    assert result.lists[HCCH].explained > 0.8


def test_nh2_groups_go_to_their_residues_from_the_backbone_lists_alone():
    simulation, result = solved(())
    groups = [each for each in judged(simulation, result) if each.is_nh2]
    assert {each.shift.residue for each in groups} == {r for r in PROTEIN.numbers if PROTEIN.type_of(r) in "NQ"}
    assert all(each.is_right for each in groups)
    assert all(each.residue for each in result.leftovers if each.kind == "side-chain NH2")
    assert sum(use.list == 0 for chain in result.side_chains for use in chain.peaks) == 8


def test_no_side_chain_is_surer_than_the_backbone_that_leads_to_it():
    lists = ("HSQC", "HNCA", "HN(CO)CA", "HBHA(CO)NH", "HCCH-TOCSY")
    result = assign(replace(measure(PROTEIN, experiments=lists, lost=0.3).job, options=Options(min_confidence=0.2)))
    doubted = 0
    for (number, _), shift in shifts_of(result).items():
        leads = [each.confidence for each in result.shifts if each.residue == number]
        leads += [each.confidence for each in result.residues if each.number in (number, number + 1)]
        assert shift.confidence <= max(leads) + 1e-4
        doubted += max(leads) < SURE
    assert doubted > 10


def test_the_order_of_rows_and_lists_changes_nothing():
    simulation, result = solved()
    first, *others = (
        replace(each, positions=each.positions[::-1], heights=each.heights[::-1]) for each in simulation.job.lists
    )
    again = shifts_of(assign(replace(simulation.job, lists=[first, *others[::-1]])))
    assert again.keys() == shifts_of(result).keys()
    for key, shift in shifts_of(result).items():
        assert (again[key].value, again[key].confidence) == pytest.approx((shift.value, shift.confidence), abs=0.01)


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


def test_the_backbone_is_kept_if_time_runs_out_in_the_side_chains(monkeypatch):
    def too_late(*_):
        raise OutOfTime

    monkeypatch.setattr("lian_engine.side_chains.rounds.settle", too_late)
    result = assign(measured().job)
    assert result.shifts == solved()[1].shifts
    assert not result.side_chains
    assert "before the side chains" in said(result)
