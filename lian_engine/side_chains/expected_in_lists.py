"""The peaks that the user's lists should show for a residue of one type, from the table of experiments."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.model.atoms import SAME_SHIFTS
from lian_engine.model.experiments import Experiment
from lian_engine.model.molecule import NEXT_AMIDE, OWN_AMIDE, PeakClass, aliphatic_groups, expected_peaks, twin_of
from lian_engine.priors.side_chain_priors import aliphatic_prior
from lian_engine.side_chains.peak_sets import Evidence

NO_ATOM = -1
CLASSES = (2, 5, 4)
"""How many values each field of a PeakClass can have."""
CROSS_WEIGHT = 0.8
"""What an HCCH cross peak counts for. An atom has many, which tend to be found or lost together."""


class _Peak(NamedTuple):
    peak_set: int
    atoms: tuple[str, ...]
    peak_class: PeakClass


@dataclass(frozen=True, eq=False)
class Expected:
    """The arrays have a row for each expected peak. The roots come first, one for each proton."""

    letter: str
    atoms: tuple[str, ...]
    peak_set: Ints
    """The place of its list, or for a root the number of lists."""
    on_axis: Ints
    """The atom on each of three axes, or NO_ATOM."""
    peak_class: Ints
    """The fields of its PeakClass."""
    root: Ints
    """The row of the root in whose strip it is, or -1."""

    def __len__(self) -> int:
        return len(self.peak_class)

    def detection(self, evidence: Evidence) -> Floats:
        return evidence.detection[self.peak_set, *self.peak_class.T]

    def odds(self, evidence: Evidence) -> Floats:
        """Of detecting each."""
        return 1 / (1 / self.detection(evidence) - 1)

    @cached_property
    def weight(self) -> Floats:
        return np.where(self.root >= 0, CROSS_WEIGHT, 1.0)

    @cached_property
    def involves(self) -> Bools:
        """At [peak, atom]."""
        return (self.on_axis[:, :, None] == np.arange(len(self.atoms))).any(axis=1)

    @cached_property
    def ends_at(self) -> Bools:
        """At [peak, atom], whether the atom is on the peak's last axis."""
        last = np.where(self.on_axis[:, 2] == NO_ATOM, self.on_axis[:, 1], self.on_axis[:, 2])
        return last[:, None] == np.arange(len(self.atoms))

    @property
    def is_relayed(self) -> bool:
        """Some list reaches beyond the next carbon."""
        return bool((self.peak_class[self.on_axis[:, 2] != NO_ATOM, 1] > 1).any())

    @cached_property
    def is_amide(self) -> Bools:
        """For each atom, as are those below."""
        return np.isin(self.atoms, OWN_AMIDE + NEXT_AMIDE)

    @cached_property
    def is_next(self) -> Bools:
        return np.isin(self.atoms, NEXT_AMIDE)

    @cached_property
    def is_carbon(self) -> Bools:
        return np.array([atom[0] == "C" for atom in self.atoms])

    @cached_property
    def is_second(self) -> Bools:
        """The second proton of a CH2, which follows the first."""
        return np.isin(self.atoms, [group.protons[-1] for group in aliphatic_groups(self.letter) if group.protons[1:]])

    @cached_property
    def twins(self) -> Ints:
        """The place of its twin, or its own."""
        return np.array([self.atoms.index(twin_of(self.letter, atom) or atom) for atom in self.atoms])

    @cached_property
    def same_shift(self) -> Floats:
        """In ppm, within which two values count as one."""
        return np.where(self.is_carbon, SAME_SHIFTS.c, SAME_SHIFTS.h)

    @cached_property
    def before(self) -> Ints:
        """The carbon before each carbon, and the proton before each proton, or NO_ATOM."""
        earlier = [np.flatnonzero(self.is_carbon[:atom] == each) for atom, each in enumerate(self.is_carbon)]
        return np.array([each[-1] if len(each) else NO_ATOM for each in earlier])

    @cached_property
    def salt(self) -> Ints:
        """Random weights, by which a residue, its peaks and its atoms add up to a number that no others give."""
        return np.random.default_rng(0).integers(1 << 40, size=1 + len(self) + len(self.atoms))


def expected_in_lists(letter: str, experiments: list[Experiment]) -> Expected:
    atoms, peaks = (*aliphatic_prior(letter).atoms, *OWN_AMIDE, *NEXT_AMIDE), []
    if not all(experiment.has_amides for experiment in experiments):
        pairs = ((group, proton) for group in aliphatic_groups(letter) for proton in group.protons)
        peaks = [
            _Peak(len(experiments), (group.heavy, proton), PeakClass.of(group, group.depth)) for group, proton in pairs
        ]
    roots = {peak.atoms: row for row, peak in enumerate(peaks)}
    for index, experiment in enumerate(experiments):
        peaks += [
            _Peak(index, each.atoms, each.peak_class)
            for each in expected_peaks(experiment, letter)
            if not each.is_from_nh2
        ]
    return Expected(
        letter,
        atoms,
        peak_set=np.array([peak.peak_set for peak in peaks], dtype=int),
        on_axis=np.array([[*map(atoms.index, peak.atoms), NO_ATOM][:3] for peak in peaks], dtype=int).reshape(-1, 3),
        peak_class=np.array([peak.peak_class for peak in peaks], dtype=int).reshape(-1, len(CLASSES)),
        root=np.array([roots.get(peak.atoms[:2], -1) if peak.atoms[2:] else -1 for peak in peaks], dtype=int),
    )
