"""The amides' proton lists type and link the backbone's strips, and one that does not fit counts for nothing."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from lian_engine import Protein
from lian_engine.backbone.registration import pool
from lian_engine.evidence.sources import gather_evidence
from lian_engine.learn.one_pass import first_parameters, group
from lian_engine.pipeline import assign_backbone
from lian_engine.priors.any_residue import LETTERS
from lian_engine.run import Run
from lian_engine.simulate import Window
from tests.engine.proteins import measure, right, sure, sure_and_wrong, true_shifts, with_list

PROTEIN = Protein("MSEKITVYFNGKDLEVPADATWRQLKGMIAEHSGVNTDEQRLFYAGKELSDNKTLADYGIQSGSTVHLARKEGTAW")
BY_CA = ("HSQC", "HNCA", "HN(CO)CA")
PRECEDING, OWN = len(BY_CA), len(BY_CA) + 1
"""The places of the two proton lists."""


@cache
def measured(*more, seed=1, **settings):
    return measure(PROTEIN, seed=seed, experiments=BY_CA + more, noise=(0.05, 0.005, 0.12), junk=0.05, **settings)


def backbone(job):
    return assign_backbone(job, pool(job)[0], Run()).result


def evidence_of(job, simulation):
    """Of the first pass, and the root of each residue that has an amide."""
    known = first_parameters(job, pool(job)[0])
    grouped = group(job, known)
    gaps = np.abs(simulation.shifts[:, None, :2] - grouped.roots.position) @ (1, 10)
    roots = {residue: int(row.argmin()) for residue, row in enumerate(gaps) if np.isfinite(row).all()}
    return gather_evidence(known.peaks, known.protons, grouped, job.protein, known.sample), roots


def assert_links(job, simulation):
    evidence, roots = evidence_of(job, simulation)
    assert np.median([evidence.pairs[root, roots[k + 1]] for k, root in roots.items() if k + 1 in roots]) > 1
    assert evidence.pairs.mean() < 0


@pytest.mark.parametrize("lists", [("HBHA(CO)NH",), ("HBHA(CO)NH", "HN(CA)HA"), ("H(CCO)NH", "15N-TOCSY")])
def test_proton_lists_make_more_labels_sure_where_ca_alone_links(lists):
    simulation = measured(*lists)
    without, result = backbone(measured().job), backbone(simulation.job)
    assert len(right(simulation, result)) >= len(right(simulation, without))
    assert len(sure(result)) > len(sure(without))
    assert not sure_and_wrong(simulation, result)


def test_protons_tell_types_with_like_ca_apart():
    simulation = measured("H(CCO)NH")
    evidence, roots = evidence_of(simulation.job, simulation)
    for letter, rival in "AD", "DA", "SF", "TV", "VT", "LD":
        after = [root for k, root in roots.items() if k and PROTEIN.sequence[k - 1] == letter]
        assert np.median(np.subtract(*(evidence.types[1, LETTERS.index(each), after] for each in (letter, rival)))) > 1
    assert not evidence.types[0].any()
    assert not evidence.pairs.any()


@pytest.mark.parametrize("lists", [("HA(CO)NH", "HNHA"), ("HBHA(CO)NH", "HNHB"), ("HN(CA)HA",)])
def test_neighbours_are_linked_by_their_protons(lists):
    assert_links(measured(*lists).job, measured(*lists))


def test_each_list_may_have_its_own_offsets():
    simulation = measured("HBHA(CO)NH", "HNHA")
    job = simulation.job
    for index, offsets in (PRECEDING, (1.2, -0.1, 0.35)), (OWN, (-0.7, 0.06, -0.2)):
        job = with_list(job, index, positions=job.lists[index].positions + offsets)
    assert_links(job, simulation)


@pytest.mark.parametrize("told", [True, False])
def test_a_list_that_is_folded_in_nitrogen_still_speaks_for_the_folded_amides(told):
    simulation = measured("HBHA(CO)NH", windows=(Window("N", 113, 18, told, ("HBHA(CO)NH",)),))
    evidence, roots = evidence_of(simulation.job, simulation)
    folded = [root for k, root in roots.items() if simulation.shifts[k, 0] < 112]
    assert len(folded) > 4
    assert np.median(np.ptp(evidence.types[1][:, folded], axis=0)) > 1


def _with_protons(job, protons):
    return with_list(job, PRECEDING, positions=np.column_stack([job.lists[PRECEDING].positions[:, :2], protons]))


def _misfits():
    job, rng = measured("HBHA(CO)NH").job, np.random.default_rng(0)
    peaks, other = job.lists[PRECEDING], measured("HBHA(CO)NH", seed=2).job.lists[PRECEDING]
    return {
        "another sample": with_list(job, PRECEDING, positions=other.positions, heights=other.heights),
        "junk": _with_protons(job, rng.uniform(0, 6, len(peaks.positions))),
        "shuffled": _with_protons(job, rng.permutation(peaks.positions[:, 2])),
        "water": _with_protons(job, rng.normal(4.7, 0.02, len(peaks.positions))),
        "hardly picked": with_list(job, PRECEDING, positions=peaks.positions[::25], heights=peaks.heights[::25]),
        "named for its own residue": with_list(job, PRECEDING, experiment="15N-TOCSY"),
        "named for the preceding one": with_list(measured("15N-TOCSY").job, PRECEDING, experiment="H(CCO)NH"),
    }


@pytest.mark.parametrize(
    "fault",
    ["another sample", "junk", "shuffled", "water", "hardly picked", "named for its own residue",
     "named for the preceding one"],
)  # fmt: skip
def test_a_list_that_does_not_fit_counts_for_nothing(fault):
    assert evidence_of(_misfits()[fault], measured())[0] is None


def test_a_list_that_does_not_fit_leaves_every_confidence_as_it_is():
    without, result = backbone(measured().job), backbone(_misfits()["shuffled"])
    assert [each.confidence for each in result.residues] == [each.confidence for each in without.residues]


def test_a_list_of_junk_links_nothing_beside_one_that_fits():
    job = measured("HBHA(CO)NH", "HNHA").job
    positions = job.lists[OWN].positions.copy()
    positions[:, 2] = np.random.default_rng(0).permutation(positions[:, 2])
    evidence, _ = evidence_of(with_list(job, OWN, positions=positions), measured())
    assert evidence.types[1].any()
    assert not evidence.types[0].any()
    assert not evidence.pairs.any()


def test_a_strip_that_is_not_picked_says_nothing():
    simulation = measured("HBHA(CO)NH")
    peaks = simulation.job.lists[PRECEDING]
    kept = peaks.positions[:, 1] < np.quantile(peaks.positions[:, 1], 0.75)
    job = with_list(simulation.job, PRECEDING, positions=peaks.positions[kept], heights=peaks.heights[kept])
    evidence, roots = evidence_of(job, simulation)
    unpicked = [root for k, root in roots.items() if simulation.shifts[k, 1] > peaks.positions[kept, 1].max() + 0.06]
    assert unpicked
    assert not evidence.types[..., unpicked].any()


def test_the_order_of_the_rows_has_no_say():
    simulation = measured("HBHA(CO)NH", "HN(CA)HA")
    lists = list(simulation.job.lists)
    lists[PRECEDING:] = [
        replace(each, positions=each.positions[::-1], heights=each.heights[::-1]) for each in lists[PRECEDING:]
    ]
    one, other = (evidence_of(job, simulation)[0] for job in (simulation.job, replace(simulation.job, lists=lists)))
    assert np.array_equal(one.pairs, other.pairs)
    assert np.array_equal(one.types, other.types)


def test_two_roots_of_one_strip_are_not_linked_by_sharing_its_peaks():
    shifts = true_shifts(PROTEIN)
    shifts[40, :2] = shifts[20, :2] + (0.05, 0.005)
    simulation = measure(PROTEIN, shifts, experiments=(*BY_CA, "HBHA(CO)NH", "HN(CA)HA"))
    evidence, roots = evidence_of(simulation.job, simulation)
    assert evidence.pairs.any()
    assert evidence.pairs[roots[20], roots[40]] == evidence.pairs[roots[40], roots[20]] == 0
