"""What the user says of side-chain atoms holds, and the rest is fitted around it."""

from dataclasses import replace

import pytest

from lian_engine import Knowledge, LianError, assign
from lian_engine.model.protein import Atom
from tests.engine.proteins import FOUR_LISTS, knowing, with_list
from tests.engine.side_chains import measured, share_right, shifts_of, solved

pytestmark = pytest.mark.slow

VAL, TYR, ASN = 17, 18, 20


def found(residue, atom):
    return shifts_of(solved()[1])[residue, atom].value


def test_a_fixed_shift_is_kept_though_no_peak_shows_it():
    result = knowing(measured(), fixed_shifts=((TYR, "HA", 5.9),))
    fixed = shifts_of(result)[TYR, "HA"]
    assert (fixed.value, fixed.confidence) == (5.9, 1)
    assert share_right(measured(), result) > 0.88


@pytest.mark.parametrize(
    ("residue", "one", "other"), [(ASN, "HB2", "HB3"), (VAL, "CG1", "CG2"), (VAL, "MG1", "MG2"), (ASN, "HD21", "HD22")]
)
def test_the_user_s_name_for_one_of_two_twins_stands_and_the_other_gives_way(residue, one, other):
    assert found(residue, one) != found(residue, other)
    shifts = shifts_of(knowing(measured(), fixed_shifts=((residue, one, found(residue, other)),)))
    assert (shifts[residue, one].value, shifts[residue, one].confidence) == (found(residue, other), 1)
    assert shifts[residue, other].value == pytest.approx(found(residue, one), abs=0.05)


@pytest.mark.parametrize(("residue", "atom"), [(TYR, "HA"), (TYR, "HB2"), (ASN, "ND2")])
def test_a_forbidden_shift_is_not_given_again(residue, atom):
    shifts = shifts_of(knowing(measured(), forbidden_shifts=((residue, atom, found(residue, atom)),)))
    assert (residue, atom) not in shifts or abs(shifts[residue, atom].value - found(residue, atom)) > 0.025
    assert shifts[VAL, "HA"].value == pytest.approx(found(VAL, "HA"), abs=0.02)


def test_a_label_in_a_list_binds_only_when_labels_are_kept():
    simulation, index = measured(), len(FOUR_LISTS)
    row = next(k for k, label in enumerate(simulation.labels[index]) if label and label[2] == Atom(TYR, "Y", "HB2"))
    mine = (*simulation.labels[index][row][:2], Atom(TYR, "Y", "HA"))
    labels = tuple(mine if k == row else None for k in range(len(simulation.labels[index])))
    job = with_list(simulation.job, index, labels=labels)
    assert shifts_of(assign(job))[TYR, "HA"].value == found(TYR, "HA")
    result = assign(replace(job, knowledge=Knowledge(keep_labels=True)))
    assert shifts_of(result)[TYR, "HA"].value == pytest.approx(job.lists[index].positions[row, 2], abs=0.02)
    uses = [use for chain in result.side_chains for use in chain.peaks if (use.list, use.row) == (index, row)]
    assert [use.label for use in uses] == [mine]


@pytest.mark.parametrize(
    ("decision", "words"), [((VAL, "HD2", 1.0), 'atom "HD2" of V17. Use CA, HA'), ((5, "HA", 4.0), "residue 5, which")]
)
def test_a_shift_of_an_atom_that_is_not_there_is_refused(decision, words):
    with pytest.raises(LianError, match=words):
        knowing(measured(), fixed_shifts=(decision,))
