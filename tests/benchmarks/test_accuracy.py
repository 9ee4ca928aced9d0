"""A floor under each accuracy table of docs/benchmarks.md, so that no change loses labels unnoticed.

The floors lie about 0.3% below what the engine gets. Raise them when it gets better. They leave more room where there
are few labels, since counts vary by a few between machines, and where one small change moves many: a side chain is a
dozen atoms, the published model's costs tie, and an early answer in the review changes all the later questions.
"""

import re
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest

from benchmarks.cases import Plan
from benchmarks.command import BENCHMARKS
from benchmarks.faults import NONE, names_the_slip, naming_the_cause
from benchmarks.figures import total
from benchmarks.scoring import scorer
from benchmarks.side_chains import aliphatic, counts
from benchmarks.spectra import STRONG, picks_after_sparse_sampling, picks_in_ubiquitin
from benchmarks.spoiled import UNCHANGED, sets_named
from benchmarks.with_structures import prediction_errors
from lian_engine import assign, read_job
from lian_engine.model.result import SURE

pytestmark = pytest.mark.slow


class Floor(NamedTuple):
    """The fewest right labels and the most wrong ones, in all and among the sure, in the first draw of some cases."""

    right: int
    wrong: int
    sure_right: int
    sure_wrong: int
    cases: str = ""
    """This pattern chooses the cases by their names."""
    proteins: int = 1
    """So many are taken, if the benchmark simulates unseen proteins."""


FLOORS = {
    "real": Floor(681, 1, 657, 0),
    "field": Floor(1509, 34, 1355, 1),
    "ipass": Floor(199, 15, 147, 2),
    "hncacb": Floor(627, 14, 545, 3, "(samp3|sec5|ubiquitin_pine|dcl1_free|h1gi|lm_icp|napd|s100a4), alone"),
    "hnca": Floor(355, 8, 150, 0),
    "cisa": Floor(1200, 9, 1160, 2, "high"),
    "sh2": Floor(291, 1, 282, 0),
    "corpus": Floor(1403, 12, 1378, 6, proteins=12),
    "msg": Floor(580, 10, 558, 3),
    "synuclein": Floor(131, 1, 128, 0),
    "large": Floor(440, 19, 235, 0, "^300 residues"),
    "varied": Floor(385, 3, 375, 0, proteins=5),
    "hard": Floor(4566, 72, 4420, 9),
    "slips": Floor(1188, 9, 1162, 2, proteins=3),
    "impossible": Floor(305, 185, 135, 0, "sec5"),
    "spoiled": Floor(0, 0, 6380, 3, "real/(samp3|sh2_fragment)$|^unchanged: field/lm_icp"),
    "spectra": Floor(430, 5, 365, 0, "samp3_autopick, at (25|8)|napd, at 8|(samp3|sec5), at 5"),
    "nitrogens": Floor(986, 25, 795, 0, "bmr(17290|25118)", proteins=4),
    "four_d": Floor(928, 32, 815, 1),
    "proton_links": Floor(482, 8, 432, 0, "^unseen|^real: (gammac|napd)$"),
    "side_chains": Floor(5030, 410, 2690, 13),
    "side_corpus": Floor(1760, 58, 1150, 2, proteins=3),
    "side_varied": Floor(2315, 90, 1515, 2, proteins=4),
    "published": Floor(443, 7, 423, 0, "bmr(4391|4752|4144|4579|4316|4288)-high"),
    "published_sh2": Floor(97, 1, 96, 0),
    "published_ipass": Floor(170, 48, 128, 2),
    "published_real": Floor(362, 36, 360, 0, "gamma_clamp_loader|sec5|sh2_fragment|ubiquitin_pine"),
    "without_lp": Floor(199, 15, 147, 2, "^ipass"),
    "knowledge": Floor(678, 23, 442, 2, "bmr|^samp3_autopick, real NOESY"),
    "structure": Floor(
        1091, 21, 950, 2, "^all lists, structure: (ddah|mbp)|^on CA, structure: (cdta|gamma|sec5|s100a4)"
    ),
    "alphafold": Floor(550, 7, 450, 1, "^structure", proteins=6),
    "wrong_structure": Floor(557, 15, 310, 0, "^on CA, (another fold|a wrong domain): (gamma|s100a4)"),
    "review": Floor(203, 18, 120, 2, "LIAN's order: ddah"),
}
"""The labels are amides, but for the side chains' benchmarks, which count atoms, and `spoiled`, which counts shifts."""


@cache
def outcomes(name, shared):
    benchmark, floor = BENCHMARKS[name], FLOORS[name]
    cases = benchmark.cases(Plan(shared, draws=1, proteins=floor.proteins))
    return [benchmark.run(case, shared, {}) for case in cases if re.search(floor.cases, case.name)]


@pytest.mark.parametrize("name", [name for name, benchmark in BENCHMARKS.items() if not benchmark.timed])
def test_accuracy_has_not_fallen(shared, name):
    found, floor = outcomes(name, shared), FLOORS[name]
    assert found
    assert not [outcome.crash or outcome.refusal for outcome in found if outcome.crash or outcome.refusal]
    amides = [total(found, count) for count in ("correct", "wrong", "sure_correct", "sure_wrong")]
    right, wrong, sure_right, sure_wrong = counts(aliphatic(found)) if name.startswith("side_") else amides
    print(f"{name}: {right} right, {wrong} wrong; sure {sure_right} right, {sure_wrong} wrong")
    assert right >= floor.right
    assert wrong <= floor.wrong
    assert sure_right >= floor.sure_right
    assert sure_wrong <= floor.sure_wrong


def test_impossible_input_has_its_cause_named(shared):
    assert [outcome.case.name for outcome in outcomes("impossible", shared) if not naming_the_cause(outcome)] == []


def test_each_fault_that_is_put_into_a_real_set_is_named_and_only_a_faulty_set_is_as_it_stands(shared):
    found = outcomes("spoiled", shared)
    assert [outcome.case.name for outcome in found if outcome.is_named is False] == []
    assert sets_named([outcome for outcome in found if outcome.case.group == UNCHANGED]) == ["lm_icp"]


def test_slips_are_named_at_their_places_and_the_right_sequence_is_not_doubted(shared):
    named = [outcome.case.group for outcome in outcomes("slips", shared) if names_the_slip(outcome)]
    assert NONE not in named
    assert len(named) >= 2


def test_a_wrong_fold_or_domain_draws_a_warning(shared):
    assert all("does not fit the peaks" in " ".join(each.warnings) for each in outcomes("wrong_structure", shared))


def test_predictions_have_not_got_worse(shared):
    errors = np.vstack(list(prediction_errors(shared).values()))
    assert (np.sqrt(np.nanmean(errors**2, axis=0)) < [2.18, 0.47, 0.92, 1.10, 0.93, 0.226]).all()


def test_the_published_model_s_relaxation_is_solved_on_the_largest_real_set(shared):
    gaps = {outcome.case.name: outcome.gap for outcome in outcomes("published_real", shared)}
    assert gaps["gamma_clamp_loader"] == 0


def test_the_picker_finds_the_peaks_of_real_hncos_and_few_others(shared):
    picked, is_found = picks_in_ubiquitin(shared / "data/spectra")
    assert is_found.sum() == 69
    assert picked <= 88
    picked, is_found = picks_after_sparse_sampling(shared / "data/spectra")
    assert is_found[:STRONG].all()
    assert is_found.sum() >= 125
    assert picked <= 220


@pytest.mark.parametrize(
    ("case", "words", "fewest_sure"),
    [
        ("amide-offset-not-named", "+0.595 ppm in H", 230),
        ("folded-carbon-frameshift", "T21 CB", 230),
        ("mirrored-carbon", "mirror image", 230),
        ("foreign-hsqc-moves-scale", "HSQC.list matches no other list", 230),
        ("hsqc-other-ph", "HSQC.list does not match the 3D lists", 230),
        ("hsqc-other-ph-shifts", "HSQC.list does not match the 3D lists", 230),
        ("sequence-point-mutation", "Residue 60 looks like Gly, not Ala", 230),
        ("sequence-twice", "Residues 73-144 repeat 1-72", 230),
        ("tail-missing-from-sequence", "8 residues after G64", 210),
        ("carbonyl-mirrored", "carbonyl axis of HNCO.list looks reversed", 140),
        ("proton-referencing-unchecked", "proton axis of HBHACONH.list reads about 0.2", 150),
        ("thr-ca-cb-swapped", "", 140),
        ("two-samples-in-one-folder", "The shifts are those of apo/", 80),
        ("equal-forms-mixed", "two forms", 0),
        ("tag-strip-fills-gap", "a tag or a tail that the sequence lacks", 75),
        ("short-peptide-wrong-sequence", "hardly better than a shuffled one", 0),
    ],
)
def test_a_case_that_once_had_sure_wrong_labels_has_none_and_names_the_cause(shared, case, words, fewest_sure):
    folder = shared / "cases" / case
    result, truth = (
        assign(read_job(folder / "sequence.fasta", folder / "peaks")),
        scorer(shared).read(folder / "reference.tsv"),
    )
    sure = [shift for shift in result.shifts if shift.confidence >= SURE]
    assert len(sure) >= fewest_sure
    for shift in sure:
        assert shift.value == pytest.approx(
            truth[shift.residue, shift.atom][0], abs=scorer(shared).TOLERANCE[shift.atom]
        )
    assert any(words in notice.text for notice in result.notices)
