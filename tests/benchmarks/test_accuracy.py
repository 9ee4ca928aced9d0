"""The engine's accuracy on measured data and on unseen proteins, so that no change loses any of it unnoticed.

The floors lie 0.3% of the amides below what the engine gets. Raise them when it gets better. Those of the published
model leave more room, since its costs tie where spin systems are alike.
"""

from typing import NamedTuple

import pytest

from benchmarks import review
from benchmarks.cases import Plan
from benchmarks.command import BENCHMARKS
from benchmarks.figures import total
from benchmarks.scoring import run_case, scorer
from benchmarks.side_chains import aliphatic, counts
from lian_engine import assign, read_job
from lian_engine.model.result import SURE


class Floor(NamedTuple):
    right: int
    sure_right: int
    most_wrong: int
    most_sure_wrong: int


UNSEEN_PROTEINS = 12
FLOORS = {
    "real": Floor(right=683, sure_right=657, most_wrong=2, most_sure_wrong=0),
    "field": Floor(right=1510, sure_right=1350, most_wrong=40, most_sure_wrong=2),
    "ipass": Floor(right=199, sure_right=148, most_wrong=15, most_sure_wrong=2),
    "corpus": Floor(right=1403, sure_right=1378, most_wrong=12, most_sure_wrong=6),
    "published_ipass": Floor(right=170, sure_right=128, most_wrong=48, most_sure_wrong=2),
}


def outcomes(name, shared, only=""):
    cases = BENCHMARKS[name].cases(Plan(shared, proteins=UNSEEN_PROTEINS))
    found = [run_case(case, shared) for case in cases if only in case.name]
    assert found
    assert not [outcome.crash or outcome.refusal for outcome in found if outcome.crash or outcome.refusal]
    return found


@pytest.mark.parametrize("name", FLOORS)
def test_accuracy_has_not_fallen(shared, name):
    found, floor = outcomes(name, shared), FLOORS[name]
    assert total(found, "correct") >= floor.right
    assert total(found, "sure_correct") >= floor.sure_right
    assert total(found, "wrong") <= floor.most_wrong
    assert total(found, "sure_wrong") <= floor.most_sure_wrong


@pytest.mark.parametrize(
    ("name", "floor"), {"basp": Floor(355, 270, 20, 3), "samp3": Floor(415, 240, 70, 8)}.items(), ids=["basp", "samp3"]
)
def test_the_side_chains_accuracy_has_not_fallen(shared, name, floor):
    """One side chain that changes places is a dozen atoms, so these floors leave more room."""
    right, wrong, sure_right, sure_wrong = counts(aliphatic(outcomes("side_chains", shared, only=name)))
    assert right >= floor.right
    assert sure_right >= floor.sure_right
    assert wrong <= floor.most_wrong
    assert sure_wrong <= floor.most_sure_wrong


def test_the_published_model_s_relaxation_is_solved_on_the_largest_real_set(shared):
    (found,) = outcomes("published_real", shared, only="gamma_clamp_loader")
    assert found.gap == 0
    assert found.correct >= 190


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("amide-offset-not-named", "+0.595 ppm in H"),
        ("folded-carbon-frameshift", "T21 CB"),
        ("mirrored-carbon", "mirror image"),
        ("foreign-hsqc-moves-scale", "HSQC.list matches no other list"),
        ("hsqc-other-ph", "HSQC.list does not match the 3D lists"),
        ("hsqc-other-ph-shifts", "HSQC.list does not match the 3D lists"),
        ("sequence-point-mutation", "Residue 60 looks like Gly, not Ala"),
        ("sequence-twice", "Residues 73-144 repeat 1-72"),
        ("tail-missing-from-sequence", "8 residues after G64"),
    ],
)
def test_a_case_that_once_had_sure_wrong_labels_has_none_and_names_the_cause(shared, case, words):
    folder = shared / "cases" / case
    result, truth = (
        assign(read_job(folder / "sequence.fasta", folder / "peaks")),
        scorer(shared).read(folder / "reference.tsv"),
    )
    sure = [shift for shift in result.shifts if shift.confidence >= SURE]
    assert len(sure) > 230
    for shift in sure:
        assert shift.value == pytest.approx(
            truth[shift.residue, shift.atom][0], abs=scorer(shared).TOLERANCE[shift.atom]
        )
    assert any(words in notice.text for notice in result.notices)


def test_forty_answers_in_the_reviews_order_settle_most_of_ddah(shared):
    """The floors leave room, as one other answer early on changes all the later questions."""
    _, after = review.reviewed(review.ddah(shared), review.ONE_BY_ONE, shared)
    assert after.correct >= 203 and after.sure_correct >= 120 and after.sure_wrong <= 2
