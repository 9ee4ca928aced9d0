"""A run with a structure, or with shifts predicted from one, that is right, wrong, or wrong in a part."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from lian_engine import ExpectedShifts, Knowledge, LianError, Options, PeakList, Protein, assign
from lian_engine.backbone.registration import pool, register
from lian_engine.model.atoms import BACKBONE
from lian_engine.model.stored import as_json
from lian_engine.pipeline import assign_within
from lian_engine.predict.geometry import Coordinates, length
from lian_engine.predict.network import predict_shifts
from lian_engine.priors.residue_priors import first_sample
from lian_engine.run import Run
from lian_engine.simulate.folded_chain import made_up_structure
from lian_engine.simulate.true_shifts import sample_shifts, shifts_of
from tests.engine.proteins import LONGER, H, N, assert_solved, knowing, measure, right, said, sure, sure_and_wrong

pytestmark = pytest.mark.slow

PROTEIN = Protein(LONGER.sequence + LONGER.sequence[::-1][1:50], first_residue=5)
ON_CA = {"experiments": ("HSQC", "HNCA"), "noise": (0.05, 0.005, 0.05), "lost": 0.05}
STRUCTURE = made_up_structure(PROTEIN, np.random.default_rng(1))
UNRELATED = replace(PROTEIN, sequence="".join(np.random.default_rng(0).permutation(list(PROTEIN.sequence))))
OTHER_FOLD = made_up_structure(UNRELATED, np.random.default_rng(2))
SHIFTS = shifts_of(STRUCTURE, PROTEIN, np.random.default_rng(1))
MODEL = Coordinates(STRUCTURE, PROTEIN)
SPACINGS = length(MODEL.amide_protons - MODEL.before(MODEL.amide_protons))
THIN = measure(PROTEIN, SHIFTS, **ON_CA)


@cache
def alone():
    return assign(THIN.job)


def as_a_file(shifts, kind):
    places = np.argwhere(np.isfinite(shifts[:, : len(BACKBONE)]))
    return ExpectedShifts("file", kind, tuple((PROTEIN.numbers[k], BACKBONE[a], shifts[k, a]) for k, a in places))


def given_as(kind, structure):
    if kind == "structure":
        return {"structure": structure}
    if kind == "prediction":
        return {"expected": (as_a_file(predict_shifts(structure, PROTEIN).shifts, kind),)}
    seed = 1 if structure is STRUCTURE else 3
    return {"expected": (as_a_file(shifts_of(structure, PROTEIN, np.random.default_rng(seed)), kind),)}


def test_a_structure_assigns_what_the_sequence_alone_cannot():
    result = knowing(THIN, structure=STRUCTURE)
    assert len(sure(alone())) < 20
    assert len(sure(result)) > 50
    assert_solved(THIN, result, 0.85)
    (comparison,) = result.comparisons
    assert (comparison.kind, comparison.set_aside, comparison.disagreements) == ("structure", (), ())
    assert "fit" not in said(result)


def test_predictions_are_put_on_the_scale_of_a_deuterated_and_misreferenced_sample():
    simulation = measure(PROTEIN, SHIFTS, deuterated=True, trosy_mhz=600, referencing=2.7)
    result = knowing(simulation, structure=STRUCTURE)
    assert_solved(simulation, result)
    measured = {(each.residue, each.atom): each.value for each in result.shifts}
    for atom in BACKBONE:
        expected = [each for each in result.comparisons[0].shifts if each.atom == atom]
        errors = [(measured.get((each.residue, atom), np.nan) - each.value) / each.width for each in expected]
        assert abs(np.nanmean(errors)) < 0.25
        assert 0.6 < np.nanstd(errors) < 1.2


@pytest.mark.parametrize("kind", ["structure", "prediction", "assignment"])
def test_another_fold_is_named_and_changes_no_label(kind):
    result = knowing(THIN, **given_as(kind, OTHER_FOLD))
    assert "does not fit the peaks, and was not used" in said(result)
    assert (result.residues, result.shifts) == (alone().residues, alone().shifts)


@pytest.mark.parametrize("kind", ["structure", "prediction", "assignment"])
def test_a_domain_of_another_fold_is_set_aside_and_the_rest_still_helps(kind):
    shifts, first = SHIFTS.copy(), len(SHIFTS) - 50
    shifts[first:] = sample_shifts(PROTEIN.sequence, np.random.default_rng(2))[first:]
    simulation = measure(PROTEIN, shifts, **ON_CA)
    result = knowing(simulation, **given_as(kind, STRUCTURE))
    set_aside = result.comparisons[0].set_aside
    assert len(set_aside) > 25
    assert min(set_aside) > PROTEIN.numbers[first - 8]
    assert f"{PROTEIN.type_of(set_aside[0])}{set_aside[0]} to" in said(result)
    assert len(right(simulation, result)) > len(right(simulation, assign(simulation.job)))
    assert not sure_and_wrong(simulation, result)


@pytest.mark.parametrize("kind", ["prediction", "assignment"])
def test_a_file_that_is_only_referenced_otherwise_is_not_set_aside(kind):
    shifts = SHIFTS if kind == "assignment" else predict_shifts(STRUCTURE, PROTEIN).shifts[:, : len(BACKBONE)]
    result = knowing(THIN, expected=(as_a_file(shifts + np.array([0, 0, 2.7, 2.7, 2.7]), kind),))
    assert result.comparisons[0].set_aside == ()
    assert_solved(THIN, result, 0.85)


def test_a_helix_that_does_not_form_is_a_finding():
    coil = sample_shifts(PROTEIN.sequence, np.random.default_rng(0), disordered=True)
    helicity = (predict_shifts(STRUCTURE, PROTEIN).shifts[:, 2] - coil[:, 2]).clip(max=3)
    first = np.convolve(helicity, np.ones(10), "valid").argmax()
    shifts = SHIFTS.copy()
    shifts[first : first + 10] = coil[first : first + 10]
    simulation = measure(PROTEIN, shifts)
    result = knowing(simulation, structure=STRUCTURE)
    assert_solved(simulation, result, 0.97)
    (found,) = result.comparisons[0].disagreements
    assert abs(found.first - PROTEIN.numbers[first]) <= 2
    assert abs(found.last - PROTEIN.numbers[first + 9]) <= 2
    assert "look like a loop, where a helix is expected" in said(result, "info")


def test_a_wrong_file_is_set_aside_and_a_right_structure_beside_it_is_not():
    result = knowing(THIN, structure=STRUCTURE, **given_as("assignment", OTHER_FOLD))
    assert result.residues == knowing(THIN, structure=STRUCTURE).residues
    assert [bool(each.set_aside) for each in result.comparisons] == [False, True]


def test_a_structure_and_an_earlier_hsqc_add_up():
    amides = np.where(np.arange(len(BACKBONE)) <= H, SHIFTS, np.nan)
    amides[::2] = np.nan
    earlier = (as_a_file(amides, "assignment"),)
    both = knowing(THIN, structure=STRUCTURE, expected=earlier)
    assert_solved(THIN, both)
    assert len(sure(both)) > max(
        len(sure(knowing(THIN, structure=STRUCTURE))), len(sure(knowing(THIN, expected=earlier)))
    )


def with_noesy(simulation, residues, structure):
    """The job with a NOESY that joins each of these residues to the one before it."""
    amides = simulation.shifts[:, : H + 1]
    pairs = [(k, k) for k in range(len(amides))] + [each for k in residues for each in ((k, k - 1), (k - 1, k))]
    peaks = np.array([[amides[a, N], amides[a, H], amides[b, H]] for a, b in pairs])
    noesy = PeakList("noesy", peaks[np.isfinite(peaks).all(axis=1)], experiment="NOESY", axes="NHh")
    return replace(simulation.job, lists=(*simulation.job.lists, noesy), knowledge=Knowledge(structure=structure))


def test_a_noesy_counts_for_more_if_its_peaks_are_between_the_amides_that_the_structure_has_near():
    simulation = measure(PROTEIN, SHIFTS, experiments=("HSQC", "HNCA", "HN(CO)CA"))

    def gain(residues):
        alone, informed = (assign(with_noesy(simulation, residues, each)) for each in (None, STRUCTURE))
        return alone.optimum.objective - informed.optimum.objective

    assert gain(np.flatnonzero(SPACINGS < 3.2)) > gain(np.flatnonzero(SPACINGS > 4)) + 30


def test_running_again_notices_another_structure():
    staying = Run(remembered={})
    for structure in STRUCTURE, OTHER_FOLD, STRUCTURE:
        job = replace(THIN.job, knowledge=Knowledge(structure=structure))
        assert as_json(assign_within(job, staying)) == as_json(assign(job))


def test_the_published_model_says_that_it_ignores_a_structure():
    simulation = measure(LONGER, SHIFTS[: len(LONGER.sequence)])
    structure = made_up_structure(LONGER, np.random.default_rng(1))
    assert "ignores a structure" in said(knowing(simulation, Options(model="published"), structure=structure))


@pytest.mark.parametrize("helicity", [1.0, 1.3, 1.6, 1.9])
def test_lists_of_a_helical_protein_that_share_no_peak_are_not_moved_apart(helicity):
    shifts = sample_shifts(PROTEIN.sequence, np.random.default_rng(1))
    shifts[:, 2] += helicity + 0.5 * (np.arange(len(shifts)) % 2)
    hsqc, *with_carbon = measure(PROTEIN, shifts, experiments=("HSQC", "HNCA", "HN(CO)CA")).job.lists
    rows = np.column_stack([shifts[1:, : H + 1], shifts[1:, 2], shifts[:-1, 2]])[1::2]
    rows = rows[np.isfinite(rows).all(axis=1)]
    lists = [
        PeakList(each.name, rows[:, [N, H, 2 + k]], experiment=each.experiment, axes="NHC")
        for k, each in enumerate(with_carbon)
    ]
    job = replace(THIN.job, lists=(hsqc, *lists))
    peaks = register(pool(job)[0], PROTEIN, first_sample(job.options))[0]
    assert np.ptp([each.axes[-1].offset for each in peaks.lists[1:]]) < 0.1


def test_strips_that_only_a_noesy_links_are_assigned():
    simulation = measure(PROTEIN, SHIFTS, experiments=("HSQC", "HN(CO)CA"))
    result = assign(with_noesy(simulation, np.flatnonzero(SPACINGS < 3.2), STRUCTURE))
    assert len(right(simulation, result)) > 60
    assert not sure_and_wrong(simulation, result)


def test_a_file_s_name_in_place_of_a_structure_is_refused():
    with pytest.raises(LianError, match="read_job"):
        replace(THIN.job, knowledge=Knowledge(structure="model.pdb"))
