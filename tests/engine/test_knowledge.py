"""What the user knows is obeyed, or refused aloud."""

from dataclasses import replace

import numpy as np
import pytest

from lian_engine import (
    ExpectedShifts,
    Knowledge,
    LianError,
    Options,
    Placement,
    Protein,
    TypeRestriction,
    assign,
)
from lian_engine.model.atoms import BACKBONE
from tests.engine.proteins import (
    CA,
    PROTEIN,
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
    shift,
    sure,
    sure_and_wrong,
    true_shifts,
)

pytestmark = pytest.mark.slow

LISTS, SYSTEMS = measure(), measure(table=TABLE)
SPARSE = measure(experiments=("HSQC", "HNCA"), own_only=("HNCA",))
either_input = pytest.mark.parametrize("simulation", [LISTS, SYSTEMS], ids=["lists", "table"])
either_model = pytest.mark.parametrize("options", [Options(), Options(model="published")], ids=["default", "published"])


def overlapped():
    """I15 and A30 under one HSQC peak."""
    shifts = true_shifts()
    shifts[[4, 19], :CA] = shifts[[4, 19], :CA].mean(axis=0)
    return measure(shifts=shifts, merge=True)


def expected(shifts, kind="assignment"):
    values = [(PROTEIN.numbers[k], BACKBONE[a], shifts[k, a]) for k, a in np.argwhere(np.isfinite(shifts))]
    return (ExpectedShifts("earlier", kind, tuple(values)),)


@either_input
@either_model
def test_a_fixed_residue_keeps_its_amide_against_the_evidence(simulation, options):
    result = knowing(simulation, options, fixed=(placement(simulation, 16, at=28),))
    assert residue(result, 16).status == "fixed"
    assert [item.number for item in result.residues if lies_at(item.best, amide(simulation, 28))] == [16]
    assert len(right(simulation, result)) >= 20


@either_input
def test_a_fixed_residue_that_fits_badly_is_warned_of(simulation):
    assert "T16" in said(knowing(simulation, fixed=(placement(simulation, 16, at=28),)))


@either_input
@either_model
def test_fixed_neighbours_that_disagree_are_all_kept(simulation, options):
    pairs = {20: 28, 21: 16, 22: 37, 23: 21}
    result = knowing(simulation, options, fixed=tuple(placement(simulation, *pair) for pair in pairs.items()))
    assert all(lies_at(residue(result, number).best, amide(simulation, at)) for number, at in pairs.items())
    assert np.isfinite(result.optimum.objective)


@either_input
def test_every_residue_can_be_fixed(simulation):
    result = knowing(simulation, fixed=tuple(placement(simulation, k) for k in PROTEIN.numbers[1:] if k != 27))
    assert_solved(simulation, result, 1.0)
    assert not said(result)


@pytest.mark.parametrize(
    ("knowledge", "message"),
    [
        ({"fixed": (placement(LISTS, 15), placement(LISTS, 15, at=18))}, "I15 is already fixed"),
        ({"fixed": (placement(LISTS, 15), placement(LISTS, 18, at=15))}, "I15 is already fixed"),
        ({"fixed": (placement(LISTS, 27, at=15),)}, "proline"),
        ({"fixed": (placement(LISTS, 99, at=15),)}, "no residue 99"),
        ({"fixed": (Placement(15, 140.0, 5.0, "fixed.txt, line 3"),)}, "fixed.txt, line 3: there is no amide"),
        ({"fixed": (Placement(15, np.nan, 8.0),)}, "no amide"),
        ({"fixed": (placement(LISTS, 15),), "forbidden": (placement(LISTS, 15),)}, "I15 is fixed"),
        ({"fixed": (placement(LISTS, 15),), "invisible": (15,)}, "I15 is fixed"),
        ({"fixed": (placement(LISTS, 15),), "types": (TypeRestriction(*amide(LISTS, 15), "A"),)}, "I15 is fixed"),
        ({"forbidden": (placement(LISTS, 5, at=15),)}, "no residue 5"),
        ({"invisible": (5,)}, "no residue 5"),
    ],
)
def test_knowledge_that_cannot_hold_is_refused(knowledge, message):
    with pytest.raises(LianError, match=message):
        knowing(LISTS, **knowledge)


def test_a_residue_can_be_fixed_to_a_spin_system_without_carbons():
    table = SYSTEMS.job.spin_systems
    bare = [*np.add(amide(SYSTEMS, 15), (0.2, 0.02)), *[np.nan] * 6]
    job = replace(SYSTEMS.job, spin_systems=replace(table, shifts=[*table.shifts, bare], ids=(*table.ids, "bare")))
    result = assign(replace(job, knowledge=Knowledge(fixed=(Placement(12, *bare[:2]),))))
    assert residue(result, 12).best.spin_system == "bare"


@either_input
@either_model
def test_a_forbidden_amide_is_neither_assigned_nor_offered(simulation, options):
    numbers = (14, 18, 21, 30, 35)
    result = knowing(simulation, options, forbidden=tuple(placement(simulation, number) for number in numbers))
    for item in (residue(result, number) for number in numbers):
        assert not any(lies_at(found, amide(simulation, item.number)) for found in (item.best, *item.alternatives))


@either_input
@either_model
def test_type_restrictions_are_obeyed_against_the_evidence(simulation, options):
    rules = (
        TypeRestriction(*amide(simulation, 15), "KR"),
        TypeRestriction(*amide(simulation, 19), "F", preceding=True),
        TypeRestriction(*amide(simulation, 30), "a"),
        TypeRestriction(*amide(simulation, 33), "W", preceding=True),
    )
    assert right(simulation, knowing(simulation, options, types=rules)) & {15, 19, 30, 33} == {30, 33}


def test_a_type_restriction_holds_for_every_strip_under_its_peak():
    simulation = overlapped()
    result = knowing(simulation, types=(TypeRestriction(*amide(simulation, 15), "K"),))
    assert not sure(result) & {15, 30}


def test_two_residues_can_be_fixed_under_one_overlapped_peak():
    simulation = overlapped()
    assert_solved(simulation, knowing(simulation, fixed=(placement(simulation, 15), placement(simulation, 30))))


def test_a_result_s_own_amides_can_be_fixed_for_the_next_run():
    lists = ("HNCO", "HNCACB", "CBCA(CO)NH")
    simulation = measure(seed=3, experiments=lists, lost=0.2, junk=0.2, noise=(0.1, 0.0075, 0.1))
    found = [item for item in assign(simulation.job).residues if item.is_assigned]
    again = knowing(simulation, fixed=tuple(Placement(item.number, item.best.n, item.best.h) for item in found))
    assert all(lies_at(residue(again, item.number).best, (item.best.n, item.best.h)) for item in found)


@pytest.mark.parametrize("types", ["", "1"])
def test_a_type_restriction_that_names_no_amino_acid_is_refused(types):
    with pytest.raises(LianError):
        knowing(LISTS, types=(TypeRestriction(*amide(LISTS, 24), types),))


def test_true_types_assign_more_of_sparse_data():
    rules = [TypeRestriction(*amide(SPARSE, k), PROTEIN.type_of(k)) for k in PROTEIN.numbers[1:] if k != 27]
    result = knowing(SPARSE, Options(min_confidence=0), types=tuple(rules))
    assert len(right(SPARSE, result)) >= len(right(SPARSE, knowing(SPARSE, Options(min_confidence=0)))) + 5


@either_input
@either_model
def test_an_invisible_residue_gets_no_amide(simulation, options):
    result = knowing(simulation, options, invisible=(18,))
    assert (residue(result, 18).best, residue(result, 18).alternatives) == (None, ())
    assert "invisible" in residue(result, 18).note
    assert shift(result, 18, "CA") is not None


def test_an_earlier_assignment_solves_lists_that_have_no_links():
    earlier = true_shifts() + np.random.default_rng(0).normal(0, [0.2, 0.02, 0.1, 0.1, 0.1], (30, 5))
    assert not sure(assign(SPARSE.job))
    assert_solved(SPARSE, knowing(SPARSE, expected=expected(earlier)))


@pytest.mark.parametrize("kind", ["assignment", "prediction"])
def test_expected_shifts_that_are_wrong_in_places_drag_no_residue_along(kind):
    earlier = true_shifts()
    earlier[[3, 11, 13, 24]] = earlier[[11, 3, 24, 13]]
    assert_solved(LISTS, knowing(LISTS, expected=expected(earlier, kind)), 1.0)


@pytest.mark.parametrize("kind", ["assignment", "prediction"])
def test_expected_shifts_out_of_register_make_no_wrong_label_sure(kind):
    result = knowing(LISTS, expected=expected(np.roll(true_shifts(), 1, axis=0), kind))
    assert not sure_and_wrong(LISTS, result)


def test_the_published_model_uses_expected_shifts_or_says_that_it_does_not():
    result = knowing(SPARSE, Options(model="published"), expected=expected(true_shifts()))
    assert len(right(SPARSE, result)) >= 20 or any("expected" in notice.text.lower() for notice in result.notices)


def test_noesy_contacts_assign_more_of_sparse_data():
    counts = np.zeros(2)
    for seed in 1, 2:
        simulation = measure(seed=seed, experiments=("HSQC", "HNCACB", "NOESY"), own_only=("HNCACB",))
        job = replace(simulation.job, options=Options(min_confidence=0))
        results = assign(replace(job, lists=job.lists[:2])), assign(job)
        counts += [len(right(simulation, result)) for result in results]
        assert not sure_and_wrong(simulation, results[1])
    assert counts[1] > counts[0]


def test_phosphorylated_residues_are_typed_as_such():
    shifts = true_shifts()
    shifts[5] += 5.0, 0.65, -0.4, 2.9, -0.8
    simulation = measure(replace(PROTEIN, phosphorylated=(16,)), shifts)
    told, untold = assign(simulation.job), assign(replace(simulation.job, protein=PROTEIN))
    assert_solved(simulation, told, 1.0)
    assert told.optimum.objective < untold.optimum.objective


@either_input
@either_model
def test_unknown_residues_are_assigned_by_their_links(simulation, options):
    unknown = Protein(PROTEIN.sequence.replace("G", "X").replace("W", "X"), PROTEIN.first_residue)
    result = assign(replace(simulation.job, protein=unknown, options=options))
    assert {21, 32, 37} <= right(simulation, result)
