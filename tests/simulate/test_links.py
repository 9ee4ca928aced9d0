"""HNN, HN(C)N and the 4D experiments."""

from collections import Counter

import numpy as np
import pytest

from lian_engine.model.atoms import Role
from lian_engine.simulate import Window
from tests.simulate.test_peak_lists import AMIDES, PROTEIN, SHIFTS, exact, peaks


def shift_of(residue, role_name):
    role = Role.named(role_name)
    return SHIFTS[PROTEIN.numbers.index(residue) + role.offset, role.atom.column]


def strip(experiment, triplet):
    """The sign of each peak of the middle residue's strip."""
    number = PROTEIN.first_residue + PROTEIN.sequence.index(triplet) + 1
    return {origin.role: np.sign(height) for _, height, origin in peaks(exact(experiment)) if origin.residue == number}


@pytest.mark.parametrize("experiment", ["HNN", "HN(C)N", "4D HNCOCA", "4D HNCACO"])
def test_peaks_lie_at_the_shifts_of_their_roles(experiment):
    found = peaks(exact(experiment))
    assert len({origin.residue for *_, origin in found}) == AMIDES
    for position, _, origin in found:
        roles = ["N", "H", *origin.role.split()]
        assert position == pytest.approx([shift_of(origin.residue, role) for role in roles], abs=0.001)


@pytest.mark.parametrize(
    ("experiment", "triplet", "signs"),
    [
        ("HNN", "DLS", {"N-1": -1, "N": 1, "N+1": -1}),
        ("HNN", "AGK", {"N-1": -1, "N": -1, "N+1": 1}),
        ("HNN", "GKN", {"N-1": 1, "N": 1, "N+1": -1}),
        ("HNN", "KNP", {"N-1": -1, "N": 1}),
        ("HNN", "PWR", {"N": 1, "N+1": -1}),
        ("HN(C)N", "DLS", {"N": 1, "N+1": -1}),
        ("HN(C)N", "AGK", {"N": 1, "N+1": 1}),
        ("HN(C)N", "GKN", {"N": -1, "N+1": -1}),
    ],
)
def test_cross_peaks_oppose_the_diagonal_except_around_glycine_and_skip_proline(experiment, triplet, signs):
    assert strip(experiment, triplet) == signs


def test_hnn_loses_peaks_and_gains_junk():
    kinds = Counter(origin.kind for origin in exact("HNN", lost=0.1, junk=0.1).origins[0])
    assert kinds["amide"] == pytest.approx(0.9 * len(exact("HNN").origins[0]), abs=1)
    assert kinds["junk"] == round(0.1 * kinds["amide"])


def test_nitrogen_window_folds_both_nitrogens():
    (hnn,) = exact("HNN", windows=(Window("N", 112, 15),)).job.lists
    assert hnn.sweep_widths == (15, None, 15)
    assert 112 <= hnn.positions[:, [0, 2]].min() < hnn.positions[:, [0, 2]].max() <= 127


@pytest.mark.parametrize("named", [(), ("4D HNCOCA",)])
def test_carbon_window_folds_the_ca_of_a_4d_list_and_not_its_carbonyl(named):
    (folded,) = exact("4D HNCOCA", windows=(Window("C", 50, 15, experiments=named),)).job.lists
    assert folded.sweep_widths == (None, None, None, 15)
    assert folded.positions[:, 2].min() > 160
    assert folded.positions[:, 3].min() >= 50


def test_4d_hncaco_is_weaker_for_the_preceding_residue():
    found = peaks(exact("4D HNCACO"))
    own, preceding = (np.median([h for _, h, o in found if o.role == role]) for role in ("CA C", "CA-1 C-1"))
    assert own > 1.5 * preceding > 0
