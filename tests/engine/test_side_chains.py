"""HA and the side chains are assigned from each kind of list, however it was recorded."""

from dataclasses import replace

import numpy as np
import pytest

from lian_engine import Options, assign
from lian_engine.model.molecule import twin_of
from lian_engine.model.result import SURE
from lian_engine.run import OutOfTime
from lian_engine.simulate import Settings, simulate
from tests.engine.proteins import CB, FOUR_LISTS, measure, said
from tests.engine.side_chains import (
    NOISE,
    PROTEIN,
    USUAL,
    judged,
    measured,
    share_right,
    shifts_of,
    solved,
    sure_and_wrong,
)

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


def test_two_like_side_chains_that_could_change_places_are_not_sure():
    """The two Ile have the same CB and CG1, through which alone a COSY reaches their ends."""
    shifts, side_chains = measured().shifts.copy(), [dict(each) for each in measured().side_chains]
    one, other = (PROTEIN.numbers.index(number) for number in (15, 39))
    shifts[other, CB] = side_chains[other]["CB"] = side_chains[one]["CB"]
    side_chains[other]["CG1"] = side_chains[one]["CG1"]
    settings = Settings(
        experiments=(*FOUR_LISTS, "HBHA(CO)NH", "(H)CCH-COSY"), junk=0.05, noise=NOISE, shuffle_axes=True
    )
    result = assign(simulate(PROTEIN, shifts, settings, 1, side_chains).job)
    assert shifts_of(result)[15, "CD1"].confidence < SURE <= shifts_of(result)[15, "HA"].confidence


def test_twins_of_one_shift_have_one_confidence():
    shifts = shifts_of(solved()[1])
    pairs = [(shift, shifts.get((number, twin_of(shift.type, atom)))) for (number, atom), shift in shifts.items()]
    gaps = [one.confidence - other.confidence for one, other in pairs if other and one.value == other.value]
    assert len(gaps) > 10
    assert not any(gaps)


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


def test_the_backbone_is_kept_if_time_runs_out_in_the_side_chains(monkeypatch):
    def too_late(*_):
        raise OutOfTime

    monkeypatch.setattr("lian_engine.side_chains.rounds.settle", too_late)
    result = assign(measured().job)
    assert result.shifts == solved()[1].shifts
    assert not result.side_chains
    assert "before the side chains" in said(result)
