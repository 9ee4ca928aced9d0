"""Side-chain lists of another sample than the backbone's: a homologue, another pH, other deuteration, only methyls."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from lian_engine import Options, assign
from lian_engine.model.molecule import element_of
from lian_engine.model.result import SURE
from lian_engine.result.doubts import labelled_peaks
from tests.engine.proteins import FOUR_LISTS, said, with_list, wrong_sure_shifts
from tests.engine.side_chains import PROTEIN, judged, measured, share_right, solved, sure_and_wrong, sure_atoms

pytestmark = pytest.mark.slow

FIRST = len(FOUR_LISTS)
HOMOLOGUE, OTHER_PH = {"N": 3.0, "HN": 0.5, "C": 1.5, "H": 0.25}, {"N": 0.5, "HN": 0.07, "C": 0.35, "H": 0.06}
ONLY_PROTONS = {"N": 0, "HN": 0, "C": 0, "H": 0.06}


def of_another_sample(simulation, index, share, spread):
    """The job, in one of whose lists the atoms of that share of the residues have moved, each differently."""
    rng = np.random.default_rng(0)
    differing = rng.permutation(PROTEIN.numbers)[: round(share * len(PROTEIN.numbers))]

    @cache
    def step(atom):
        return rng.normal(0, spread["HN" if atom.name == "H" else element_of(atom.name)]) * (atom.residue in differing)

    positions = simulation.job.lists[index].positions.copy()
    for row, label in enumerate(simulation.labels[index]):
        positions[row] += [step(atom) if atom else 0 for atom in label] if label else 0
    return with_list(simulation.job, index, positions=positions)


def sure_in_the_backbone(result):
    return {(each.residue, each.atom) for each in result.shifts if each.confidence >= SURE}


@pytest.mark.parametrize(
    ("lists", "share", "spread"),
    [
        (("HCCH-TOCSY",), 0.4, HOMOLOGUE),
        (("HCCH-TOCSY",), 0.7, HOMOLOGUE),
        (("(H)CCH-TOCSY",), 0.5, HOMOLOGUE),
        (("13C-HSQC", "H(CCO)NH"), 0.5, HOMOLOGUE),
        (("HBHA(CO)NH",), 0.25, HOMOLOGUE),
        (("HCCH-TOCSY",), 1, OTHER_PH),
        (("H(CCO)NH",), 0.6, OTHER_PH),
        (("HCCH-TOCSY", "HBHA(CO)NH"), 1, ONLY_PROTONS),
    ],
)
def test_a_list_of_another_sample_is_named_and_gives_no_sure_wrong_shift(lists, share, spread):
    simulation, clean = solved(lists)
    result = assign(of_another_sample(simulation, FIRST, share, spread))
    assert f"{result.lists[FIRST].name} seems to be of another sample" in said(result)
    assert not sure_and_wrong(simulation, result)
    assert len(sure_in_the_backbone(result)) >= 0.95 * len(sure_in_the_backbone(clean))
    assert not said(clean)


def test_a_list_that_is_picked_in_part_and_full_of_junk_is_not_taken_for_another_sample_s():
    simulation = measured(("HBHA(CO)NH", "HCCH-TOCSY"), junk=0.5)
    job = simulation.job
    for index in FIRST, FIRST + 1:
        kept = [not (label and label[0] and label[0].residue % 3 == 0) for label in simulation.labels[index]]
        job = with_list(job, index, positions=job.lists[index].positions[kept], heights=job.lists[index].heights[kept])
    result = assign(job)
    assert "another sample" not in said(result)
    assert sure_atoms(result, "H") > 40


def with_backbone_of(backbone, side_chains, **options):
    lists = [*backbone.job.lists[:FIRST], *side_chains.job.lists[FIRST:]]
    return assign(replace(backbone.job, lists=lists, options=Options(**options)))


@pytest.mark.parametrize("is_told", [True, None, False])
@pytest.mark.parametrize("lists", [("HBHA(CO)NH", "HCCH-TOCSY"), ("H(CCO)NH", "C(CO)NH")])
def test_a_deuterated_backbone_leaves_the_carbons_of_a_protonated_sample_where_they_are(lists, is_told):
    simulation, deuterated = measured(lists), measured((), deuterated=True)
    result = with_backbone_of(deuterated, simulation, deuterated=is_told)
    assert f"{result.lists[-1].name} is of a less deuterated sample than the backbone" in said(result, "info")
    assert share_right(simulation, result) > 0.8
    assert sure_atoms(result, "C") > 0
    assert not sure_and_wrong(simulation, result)
    assert not wrong_sure_shifts(deuterated, result)


def test_the_carbons_of_a_deuterated_list_beside_a_protonated_backbone_are_not_sure():
    lists = ("H(CCO)NH", "C(CO)NH")
    result = with_backbone_of(measured(lists), measured(lists, deuterated=True))
    assert "CCONH is of a more deuterated sample" in said(result)
    assert not sure_atoms(result, "C")
    assert sure_atoms(result, "H") > 5


def test_lists_of_one_deuterated_sample_draw_no_word_of_two():
    simulation, result = solved(("C(CO)NH",), deuterated=True)
    assert "deuterated sample" not in said(result) + said(result, "info")
    assert sure_atoms(result, "C") > 10
    assert not sure_and_wrong(simulation, result)


def of_ilv_methyls(step=0.0):
    """The simulation, and its job in which the side chains' lists keep only the methyls of Ile, Leu and Val."""
    simulation = measured(("C(CO)NH", "H(CCO)NH", "13C-HSQC"), deuterated=True)
    job = simulation.job
    for index, is_carbon in enumerate(((0, 0, 1), (0, 0, 0), (1, 0)), FIRST):
        last = [label and label[-1] for label in simulation.labels[index]]
        kept = [bool(atom) and atom.type + atom.name[1] in ("ID", "LD", "VG") for atom in last]
        positions = job.lists[index].positions[kept] + step * np.array(is_carbon)
        job = with_list(job, index, positions=positions, heights=job.lists[index].heights[kept])
    return simulation, job


def test_lists_of_methyls_alone_get_no_offset_and_are_assigned_as_methyls():
    simulation, job = of_ilv_methyls()
    result = assign(job)
    assert [result.lists[index].offsets["C"] for index in (FIRST, FIRST + 2)] == pytest.approx([0, 0], abs=0.1)
    assert "13C-HSQC shows no CA or CB, as a list of methyls does" in said(result, "info")
    assert not said(result)
    assert {use.label[2].name[:2] for use in labelled_peaks(result) if use.list == FIRST} == {"CG", "CD"}
    assert sum(each.is_right and not each.is_nh2 for each in judged(simulation, result)) > 15
    assert not sure_and_wrong(simulation, result)


def test_methyls_on_another_reference_are_not_sure_until_their_offset_is_stated():
    simulation, job = of_ilv_methyls(step=2.7)
    result = assign(job)
    assert "shows no CA or CB to tell whether that is an offset" in said(result)
    assert not sure_atoms(result, "C")

    result = assign(with_list(with_list(job, FIRST, offsets=(None, None, 2.7)), FIRST + 2, offsets=(2.7, None)))
    assert not said(result)
    assert sum(each.is_right and each.shift.atom[0] == "C" for each in judged(simulation, result)) > 7


def test_no_carbon_is_sure_if_the_backbone_s_lists_disagree_and_none_is_referenced_rightly():
    simulation = measured(("HCCH-TOCSY",))
    job = simulation.job
    for index, step in (FIRST - 2, 0.9), (FIRST - 1, 2.0):
        job = with_list(job, index, positions=job.lists[index].positions + np.array((0, 0, step)))
    result = assign(job)
    assert "differ by up to 1.1 ppm in their carbon referencing" in said(result)
    assert not sure_atoms(result, "C")
