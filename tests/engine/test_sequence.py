"""A sequence that is slightly wrong is named as such, with the place."""

from dataclasses import replace

import pytest

from lian_engine import Protein, assign
from tests.engine.proteins import (
    LONGER,
    TABLE,
    amide,
    assert_solved,
    knowing,
    lies_at,
    measure,
    placement,
    residue,
    right,
    said,
    sure,
    true_shifts,
)

pytestmark = pytest.mark.slow

SEQUENCE = LONGER.sequence
SIMULATION = measure(LONGER, lost=0.05, junk=0.1)


def told(sequence, simulation=SIMULATION):
    return assign(replace(simulation.job, protein=Protein(sequence)))


def test_the_right_sequence_draws_no_warning():
    assert not said(told(SEQUENCE))


@pytest.mark.parametrize("simulation", [SIMULATION, measure(LONGER, table=TABLE)], ids=["lists", "table"])
@pytest.mark.parametrize(
    ("number", "letter", "words"),
    [(60, "A", "Gly, not Ala"), (20, "G", "Ala, not Gly"), (43, "E", "Thr, not Glu"), (30, "P", "Ala, not Pro")],
)
def test_a_mutation_is_named(simulation, number, letter, words):
    result = told(SEQUENCE[: number - 1] + letter + SEQUENCE[number:], simulation)
    assert said(result) == f"Residue {number} looks like {words}. Check the sequence against the sample."


def test_a_lost_letter_is_found_and_no_label_beside_it_is_sure_and_wrong():
    result = told(SEQUENCE[:42] + SEQUENCE[43:])
    assert "Between L42 and D44 the linked strips show 2 residues, and the sequence has 1" in said(result)
    assert all(lies_at(residue(result, k).best, amide(SIMULATION, k + (k > 42))) for k in sure(result))
    assert len(sure(result)) > 55


def test_a_letter_too_many_is_found():
    result = told(SEQUENCE[:43] + "A" + SEQUENCE[43:])
    assert "the sequence has" in said(result)
    assert "a letter too many" in said(result)
    assert all(lies_at(residue(result, k).best, amide(SIMULATION, k - (k > 43))) for k in sure(result))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"tail": "GSTAK"}, "5 residues after K72, and look like GSTA"),
        ({"tag": "MSGTAS", "tag_told": False}, "before M1"),
    ],
)
def test_a_tail_or_a_tag_that_the_sequence_lacks_is_named(settings, words):
    shifts = true_shifts(LONGER)
    shifts[0, :2] = 121.3, 8.31
    simulation = measure(LONGER, shifts, **settings)
    result = assign(simulation.job)
    assert words in said(result)
    assert_solved(simulation, result)


def test_the_strips_of_a_tail_do_not_fill_a_gap_as_sure():
    shifts = SIMULATION.shifts.copy()
    shifts[[24, 25], :2] = float("nan")
    shifts[[68, 69], 2:] = shifts[[24, 25], 2:] + 0.7
    result = told(SEQUENCE[:64], measure(LONGER, shifts))
    assert "8 residues after G64" in said(result)
    assert not sure(result) & {25, 26}


def test_a_chain_that_is_written_twice_is_assigned_once():
    result = told(2 * SEQUENCE)
    assert said(result).startswith("Residues 73-144 repeat 1-72")
    assert len(right(SIMULATION, replace(result, residues=result.residues[:72]))) >= 66
    assert not any(each.best for each in result.residues[72:])
    assert residue(result, 80).note == "It repeats residue 8, which has the peaks."


def test_a_repeat_whose_copies_have_their_own_peaks_keeps_both():
    protein = Protein(2 * SEQUENCE[:30])
    result = assign(measure(protein).job)
    assert "repeat" not in said(result)
    assert sum(bool(each.best) for each in result.residues[30:]) >= 25


def test_a_repeat_without_peaks_draws_no_remark():
    unseen = "WCHMYWFCNHWMQYCFHNWM"
    assert "repeat" not in said(told(SEQUENCE + 2 * unseen))


def test_a_residue_that_is_fixed_in_the_second_copy_stays_there():
    doubled = replace(SIMULATION, job=replace(SIMULATION.job, protein=Protein(2 * SEQUENCE)))
    result = knowing(doubled, fixed=(replace(placement(SIMULATION, 8), residue=80),))
    assert residue(result, 80).status == "fixed"
    assert residue(result, 81).is_assigned


def test_a_peptide_whose_types_are_wrong_at_three_places_has_no_sure_label():
    peptide = Protein("MSEKITVYFNGKDLEVPADATWRQ")
    result = assign(replace(measure(peptide).job, protein=Protein("MSEKITVAFNGKGLEVPADATSRQ")))
    assert "Is it this sample's sequence?" in said(result)
    assert not sure(result)
