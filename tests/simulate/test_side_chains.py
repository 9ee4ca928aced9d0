from collections import Counter

import numpy as np
import pytest

from lian_engine.errors import LianError
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.molecule import atoms_of, element_of
from lian_engine.model.protein import Protein
from lian_engine.simulate import ALIPHATIC_LISTS, Settings, Window, simulate
from tests.simulate.test_peak_lists import PROTEIN, SHIFTS, exact

SIDE_CHAIN_LISTS = tuple(name for name, experiment in EXPERIMENTS.items() if experiment.is_for_side_chains)
PEPTIDE = Protein("MIGNA")
BACKBONE = np.array(
    [
        [np.nan, np.nan, 55.0, 33.0, 175.0],
        [122.0, 8.5, 61.0, 38.5, 176.0],
        [110.0, 8.3, 45.0, np.nan, 174.0],
        [119.0, 8.1, 53.0, 39.0, 175.5],
        [124.0, 7.9, 52.5, 19.0, 178.0],
    ]
)
CHAINS = [
    {"HA": 4.5, "HB2": 2.1, "HB3": 2.0, "CG": 32.0, "HG2": 2.6, "HG3": 2.6, "CE": 17.0, "ME": 2.05},
    {"HA": 4.2, "HB": 1.9, "CG1": 27.0, "HG12": 1.5, "CG2": 17.5, "MG": 0.9, "CD1": 13.0, "MD": 0.8},
    {"HA2": 4.0, "HA3": 3.8},
    {"HA": 4.7, "HB2": 2.9, "HB3": 2.7, "ND2": 112.5, "HD21": 7.6, "HD22": 6.9},
    {"HA": 4.3, "MB": 1.4},
]


def peptide(*experiments, **changes):
    return simulate(PEPTIDE, BACKBONE, Settings(experiments=experiments, noise=(0, 0, 0), **changes), 0, CHAINS)


def partners(experiment, *root):
    """What the strip of a root, given as residue and atom names, shows."""
    labels = [label for label in peptide(experiment).labels[0] if (label[0].residue, label[0].name) == root[:2]]
    return sorted(f"{label[2].residue}{label[2].name}" for label in labels if label[1].name == root[2])


def errors(simulation, index):
    """Each labelled peak's distance from the true shifts of its label."""

    def shift(atom):
        row = simulation.job.protein.numbers.index(atom.residue)
        known = dict(zip("NH", simulation.shifts[row], strict=False)) | simulation.side_chains[row]
        return known[atom.name] if atom.name in known else known[f"H{atom.name[1:]}2"]

    rows = zip(simulation.job.lists[index].positions, simulation.labels[index], strict=True)
    return np.array([position - [shift(atom) for atom in label] for position, label in rows if label])


@pytest.mark.parametrize(
    ("experiment", "root", "expected"),
    [
        ("HBHA(CO)NH", (3, "N", "H"), "2HA 2HB"),
        ("HA(CO)NH", (4, "N", "H"), "3HA2 3HA3"),
        ("H(CCO)NH", (2, "N", "H"), "1HA 1HB2 1HB3 1QG"),
        ("H(CCO)NH", (3, "N", "H"), "2HA 2HB 2HG12 2MD 2MG"),
        ("C(CO)NH", (3, "N", "H"), "2CA 2CB 2CD1 2CG1 2CG2"),
        ("HNHA", (2, "N", "H"), "2H 2HA"),
        ("HN(CA)HA", (2, "N", "H"), "1HA 2HA"),
        ("HNHB", (5, "N", "H"), "4HA 5H 5MB"),
        ("15N-TOCSY", (2, "N", "H"), "2H 2HA 2HB 2HG12 2MD 2MG"),
        ("HCCH-TOCSY", (2, "CD1", "MD"), "2HA 2HB 2HG12 2MD 2MG"),
        ("HCCH-TOCSY", (1, "CE", "ME"), "1ME"),
        ("HCCH-COSY", (2, "CG2", "MG"), "2HB 2MG"),
        ("(H)CCH-TOCSY", (1, "CA", "HA"), "1CA 1CB 1CG"),
        ("(H)CCH-COSY", (2, "CB", "HB"), "2CA 2CB 2CG1 2CG2"),
    ],
)
def test_strip_shows_the_atoms_that_the_experiment_reaches(experiment, root, expected):
    assert partners(experiment, *root) == expected.split()


def test_peaks_lie_at_the_true_shifts_of_their_labels_in_any_axis_order():
    simulation = exact(*SIDE_CHAIN_LISTS, "C(CO)NH", shuffle_axes=True, referencing=2.0, tag="GSM")
    assert all(abs(errors(simulation, index)).max() < 0.001 for index in range(len(simulation.job.lists)))


def test_nh2_peaks_are_at_the_given_shifts_and_show_the_side_chain():
    simulation = peptide("HSQC", "HBHA(CO)NH", side_chain_amides=True)
    assert {(112.5, 7.6), (112.5, 6.9)} <= set(map(tuple, simulation.job.lists[0].positions))
    assert {label[2].name for label in simulation.labels[1] if label[1].name == "HD21"} == {"HA", "HB2", "HB3"}


def test_shown_atoms_are_those_on_some_peak():
    shown = peptide("H(CCO)NH").shown
    assert {(1, "HG2"), (1, "HG3"), (2, "HG12"), (5, "N")} <= shown
    assert not {(1, "ME"), (1, "CG"), (2, "HG13"), (5, "MB")} & shown
    assert exact("H(CCO)NH", lost=0.3).shown < exact("H(CCO)NH").shown


def test_merged_peak_has_the_label_of_its_strongest_signal_and_shows_the_others_too():
    apart, merged = exact("13C-HSQC"), exact("13C-HSQC", merge=True)
    assert len(merged.labels[0]) < len(apart.labels[0])
    assert merged.shown == apart.shown


def test_heights_fall_along_the_chain_and_methyls_stand_out():
    simulation = exact("H(CCO)NH")
    rows = list(zip(simulation.labels[0], simulation.job.lists[0].heights, strict=True))
    ha, hb, hg, methyl = (
        np.median([height for label, height in rows if label[2].name in names])
        for names in (("HA",), ("HB2", "HB3"), ("HG2", "HG3"), ("MG", "MG1", "MG2"))
    )
    assert methyl > ha > hb > hg


@pytest.mark.parametrize("experiment", ["HBHA(CO)NH", "13C-HSQC", "HCCH-TOCSY"])
def test_list_loses_its_weakest_peaks_and_gains_unlabelled_junk(experiment):
    every, degraded = exact(experiment), exact(experiment, lost=0.2, junk=0.1)
    is_real = np.array([label is not None for label in degraded.labels[0]])
    kept = np.sort(degraded.job.lists[0].heights[is_real])
    assert len(kept) == pytest.approx(0.8 * len(every.labels[0]), abs=1)
    assert np.array_equal(kept, np.sort(every.job.lists[0].heights)[-len(kept) :])
    assert Counter(origin.kind for origin in degraded.origins[0])["junk"] == (~is_real).sum() == round(0.1 * len(kept))


def test_indirect_proton_axis_is_the_noisiest():
    simulation = exact("H(CCO)NH", "HCCH-TOCSY", noise=(0.1, 0.01, 0.2))
    assert errors(simulation, 0).std(axis=0) == pytest.approx([0.1, 0.01, 0.03], rel=0.15)
    assert errors(simulation, 1).std(axis=0) == pytest.approx([0.2, 0.015, 0.03], rel=0.15)


def test_carbons_without_amides_can_be_folded_and_on_another_reference():
    window = Window("C", 20, 24, experiments=ALIPHATIC_LISTS)
    simulation = exact("C(CO)NH", "(H)CCH-TOCSY", windows=(window,), aliphatic_referencing=2.4)
    assert abs(errors(simulation, 0)).max() < 0.001
    assert set((errors(simulation, 1)[:, [0, 2]] - 2.4).round(2).flat) <= {-48, -24, 0, 24}
    assert simulation.job.lists[1].positions.max() <= 44
    assert simulation.job.lists[1].sweep_widths == (24, None, 24)


def test_side_chain_lists_leave_the_backbone_lists_as_they_are():
    changes = {"noise": (0.1, 0.01, 0.1), "lost": 0.1, "junk": 0.1, "offsets": (0.1, 0.01, 0.1)}
    alone, beside = (exact("HSQC", "HNCACB", *more, **changes).job.lists for more in ((), SIDE_CHAIN_LISTS))
    assert all(np.array_equal(one.positions, other.positions) for one, other in zip(alone, beside, strict=False))


def test_drawn_side_chains_are_whole_and_plausible():
    for letter, shifts in zip(PROTEIN.sequence, exact("13C-HSQC").side_chains, strict=True):
        assert set(shifts) >= set(atoms_of(letter))
        assert all(-2 < shift < 10 for atom, shift in shifts.items() if element_of(atom) == "H")


def test_side_chains_of_another_length_are_refused():
    with pytest.raises(LianError, match="80 residues, but 5 side chains"):
        simulate(PROTEIN, SHIFTS, side_chains=CHAINS)
