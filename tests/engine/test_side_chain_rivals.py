"""The other shifts that a side-chain atom may have."""

from collections import Counter
from functools import cache

import numpy as np
import pytest

from benchmarks.scoring import puts_right, simulated_truth
from lian_engine.model.molecule import element_of, twin_of
from lian_engine.model.result import Shift
from tests.engine.proteins import knowing
from tests.engine.side_chains import PROTEIN, judged, shifts_of, solved


@cache
def hard():
    """Without an HCCH list, nothing says which of a strip's protons is which."""
    return solved(("H(CCO)NH", "C(CO)NH"), lost=0.1)


def rivals_in(result):
    return [(chain.residue, rival) for chain in result.side_chains for rival in chain.rivals]


def is_right(simulation, result, number, rival):
    shift = Shift(number, PROTEIN.type_of(number), rival.atom, rival.value, 0.0, rival.confidence)
    return bool(puts_right(shift, shifts_of(result), simulated_truth(simulation)[0]))


def test_a_third_of_the_wrong_atoms_have_the_true_shift_among_their_rivals():
    simulation, result = hard()
    wrong = {(each.shift.residue, each.shift.atom) for each in judged(simulation, result) if not each.is_right}
    helped = {(number, each.atom) for number, each in rivals_in(result) if is_right(simulation, result, number, each)}
    assert len(wrong) >= 5
    assert len(wrong & helped) > len(wrong) / 3
    assert helped - shifts_of(result).keys(), "an atom without a shift has rivals too"


def test_about_as_many_rivals_are_right_as_their_confidences_say():
    simulation, result = hard()
    right = sum(is_right(simulation, result, *each) for each in rivals_in(result))
    assert right == pytest.approx(sum(rival.confidence for _, rival in rivals_in(result)), rel=0.4)


def test_an_atom_s_shift_and_rivals_are_no_more_than_certain_together():
    result = hard()[1]
    total = Counter({key: shift.confidence for key, shift in shifts_of(result).items()})
    for number, rival in rivals_in(result):
        total[number, rival.atom] += rival.confidence
    assert max(total.values()) <= 1.001


def test_a_rival_s_peaks_lie_at_its_shift_and_those_with_a_chance_at_the_other_atoms_own():
    simulation, result = hard()
    given, gaps = shifts_of(result), {"H": [], "C": [], "N": []}
    for number, rival in rivals_in(result):
        assert rival.peaks
        for use in rival.peaks:
            assert (number, rival.atom) in {(atom.residue, atom.name) for atom in use.label}
            for atom, ppm in zip(use.label, simulation.job.lists[use.list].positions[use.row], strict=True):
                other = given.get((atom.residue, atom.name)) if use.chance else None
                if shift := rival if (atom.residue, atom.name) == (number, rival.atom) else other:
                    gaps[element_of(atom.name)].append(abs(ppm - shift.value))
    assert np.max(gaps["H"]) < 0.15 and np.max(gaps["C"]) < 1.2


def test_a_rival_that_is_taken_is_held_and_one_that_is_rejected_is_not_offered_again():
    simulation, result = hard()
    single = [(number, each) for number, each in rivals_in(result) if not twin_of(PROTEIN.type_of(number), each.atom)]
    taken, *_, rejected = [(number, each.atom, each.value) for number, each in single]
    again = knowing(simulation, fixed_shifts=(taken,), forbidden_shifts=(rejected,))
    assert (shifts_of(again)[taken[:2]].value, shifts_of(again)[taken[:2]].confidence) == (taken[2], 1)
    for number, rival in rivals_in(again):
        assert (number, rival.atom) != taken[:2]
        assert (number, rival.atom) != rejected[:2] or abs(rival.value - rejected[2]) > 0.025


def test_an_nh2_that_only_its_shifts_place_has_the_other_groups_for_rivals():
    simulation, result = solved((), lost=0.5)
    nitrogens = [(number, each) for number, each in rivals_in(result) if each.atom[0] == "N"]
    true = [chain[atom] for chain in simulation.side_chains for atom in ("ND2", "NE2") if atom in chain]
    assert nitrogens
    assert all(min(abs(rival.value - each) for each in true) < 0.3 for _, rival in nitrogens)
