"""The labels that the lists already carry."""

from dataclasses import replace

import pytest

from lian_engine import (
    Atom,
    Knowledge,
    LianError,
    Options,
    assign,
)
from tests.engine.proteins import (
    PROTEIN,
    amide,
    assert_solved,
    lies_at,
    measure,
    with_list,
)

LISTS = measure()


def atom(number, name):
    return Atom(number, PROTEIN.type_of(number), name)


def labelled(simulation, *changes):
    """Each change is a list, the true residue and role of a peak in it, and the label to give that peak."""
    job = simulation.job
    for index, number, role, label in changes:
        old = job.lists[index].labels or [None] * len(simulation.origins[index])
        row = simulation.origins[index].index(("amide", number, role))
        job = with_list(job, index, labels=(*old[:row], label, *old[row + 1 :]))
    return replace(job, knowledge=Knowledge(keep_labels=True))


def label(number, *carbon):
    return (atom(number, "N"), atom(number, "H"), *([atom(*carbon)] if carbon else []))


def assert_labels_kept(job, result):
    found = {(use.list, use.row, use.label) for item in result.residues if item.best for use in item.best.peaks}
    given = {(k, row, text) for k, item in enumerate(job.lists) for row, text in enumerate(item.labels or ()) if text}
    assert given <= found


def assert_kept_or_named(job, name):
    try:
        result = assign(job)
    except LianError as error:
        assert name in str(error)
    else:
        if not any(name in notice.text for notice in result.notices):
            assert_labels_kept(job, result)


def test_labels_bind_only_on_request():
    job = labelled(LISTS, (0, 28, "", label(16)))
    assert_labels_kept(job, assign(job))
    assert_solved(LISTS, assign(replace(job, knowledge=Knowledge())), 1.0)


@pytest.mark.parametrize(
    "model",
    [
        "default",
        "published",
    ],
)
def test_a_carbon_keeps_the_role_that_its_label_gives(model):
    job = labelled(LISTS, (2, 18, "CA", label(18, 17, "CA")), (2, 18, "CA-1", label(18, 18, "CA")))
    assert_labels_kept(job, assign(replace(job, options=Options(model=model))))


def test_a_labelled_carbon_far_from_its_usual_shift_is_kept_or_named():
    job = labelled(LISTS, (2, 28, "CB", label(28, 28, "CA")))
    assert_kept_or_named(job, "HNCACB")


def test_a_label_on_the_carbon_axis_alone_is_not_overruled_in_silence():
    job = labelled(LISTS, (2, 18, "CA", (None, None, atom(30, "CA"))))
    assert_kept_or_named(job, "HNCACB")


def test_a_peak_labelled_as_a_side_chain_goes_to_no_residue():
    result = assign(labelled(LISTS, (0, 18, "", (atom(20, "ND2"), atom(20, "HD21")))))
    assert not any(lies_at(item.best, amide(LISTS, 18)) for item in result.residues if item.is_assigned)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ([(0, 15, "", label(15)), (0, 21, "", label(15))], "both labelled I15"),
        ([(0, 15, "", (Atom(15, "A", "N"), Atom(15, "A", "H")))], "no A15"),
        ([(0, 15, "", (atom(15, "N"), atom(16, "H")))], "different residues"),
        ([(0, 15, "", label(27))], "proline"),
    ],
)
def test_labels_that_cannot_hold_are_refused(changes, message):
    with pytest.raises(LianError, match=message):
        assign(labelled(LISTS, *changes))
