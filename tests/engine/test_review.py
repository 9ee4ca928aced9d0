"""What the result gives a review to work with, and decisions that must yield."""

from dataclasses import replace

import numpy as np
import pytest

from lian_engine import Atom, Knowledge, assign
from lian_engine.model.result import SURE
from tests.engine.proteins import PROTEIN, amide, knowing, lies_at, measure, placement, residue, said, with_list

LISTS = measure()
SPARSE = measure(experiments=("HSQC", "HNCACB"), lost=0.4)


@pytest.fixture(scope="module")
def sparse():
    return assign(SPARSE.job)


def yielding(number, at=None):
    return replace(placement(LISTS, number, at), yields=True)


def test_every_candidate_is_one_of_the_amides_and_every_true_amide_is_listed(sparse):
    for each in sparse.residues:
        for candidate in filter(None, (each.best, *each.alternatives)):
            found = sparse.amides[candidate.amide]
            assert lies_at(candidate, (found.n, found.h))
        if each.is_assigned:
            assert (each.number, each.confidence) in sparse.amides[each.best.amide].places
    true = [amide(SPARSE, number) for number in PROTEIN.numbers if np.isfinite(amide(SPARSE, number)).all()]
    assert all(any(lies_at(found, position) for found in sparse.amides) for position in true)


def test_an_amides_peaks_have_the_roles_that_the_simulation_gave_them():
    result = assign(LISTS.job)
    found = result.amides[residue(result, 16).best.amide]
    for peak in found.peaks:
        _, number, role = LISTS.origins[peak.list][peak.row]
        assert (number, {"N", "H", role or "N"}) == (16, set(peak.roles))
    assert len(found.peaks) == len(residue(result, 16).best.peaks)
    assert residue(result, 16).is_linked and not result.residues[0].is_linked


def test_the_first_question_settles_more_than_the_last_and_a_sure_label_is_none(sparse):
    assert not [each for each in sparse.residues if each.confidence >= SURE and each.settles]
    asked = [each for each in sparse.residues if each.settles and np.isfinite(amide(SPARSE, each.number)).all()]
    asked.sort(key=lambda each: -each.settles)

    def confidence_after(questions):
        result = knowing(SPARSE, fixed=tuple(placement(SPARSE, each.number) for each in questions))
        return sum(each.confidence for each in result.residues)

    assert confidence_after(asked[:3]) > confidence_after(asked[-3:]) + 1


@pytest.mark.parametrize("clashing", [yielding(16, at=28), yielding(28, at=16)], ids=["its residue", "its amide"])
def test_a_decision_yields_to_a_label_and_the_others_hold(clashing):
    row = next(row for row, origin in enumerate(LISTS.origins[0]) if origin[:2] == ("amide", 16))
    labels = [None] * len(LISTS.origins[0])
    labels[row] = tuple(Atom(16, PROTEIN.type_of(16), name) for name in "NH")
    known = Knowledge(keep_labels=True, fixed=(clashing, yielding(20)), forbidden=(yielding(16),))
    result = assign(replace(with_list(LISTS.job, 0, labels=tuple(labels)), knowledge=known))
    assert [each.number for each in result.residues if each.status == "fixed"] == [16, 20]
    assert lies_at(residue(result, 16).best, amide(LISTS, 16))
    assert f"Residue {clashing.residue}: your decision was set aside" in said(result)


def test_a_decision_yields_if_its_amide_has_gone_or_its_residue_is_invisible():
    gone = replace(yielding(16), n=140.0)
    result = knowing(LISTS, fixed=(gone, yielding(20)), forbidden=(replace(gone, residue=28),), invisible=(20,))
    assert lies_at(residue(result, 16).best, amide(LISTS, 16)) and not residue(result, 20).best
    assert "Residue 16, 20: your decision was set aside" in said(result)
