"""The peaks that the user's lists should show for a residue of one type, laid out as arrays for the search.

`model/molecule.py` says which cross peaks a residue gives in one experiment. Here those of all the lists make one
table. If any list is without amides, each C-H pair is expected once more, as a root. The table's atoms are the
residue's aliphatic ones in the order of their prior, and then its own amide and the next residue's.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.model.atoms import SAME_SHIFTS
from lian_engine.model.experiments import Experiment
from lian_engine.model.molecule import NEXT_AMIDE, OWN_AMIDE, PeakClass, aliphatic_groups, expected_peaks, twin_of
from lian_engine.priors.side_chain_priors import aliphatic_prior
from lian_engine.side_chains.peak_sets import ObservedPeaks

NO_ATOM = NO_ROOT = -1
CLASS_SHAPE = (2, 5, 4)  # how many values each field of a PeakClass can have
HCCH_WEIGHT = 0.8  # what an HCCH cross peak counts for: an atom has many, which tend to be found or lost together


@dataclass(frozen=True, eq=False)
class ExpectedPeaks:
    """The arrays have a row for each expected peak. The C-H roots come first, one for each proton."""

    letter: str
    atoms: tuple[str, ...]
    peak_set: Ints
    """The set of observed peaks in which the peak is looked for: its list's, or the last one for a root."""
    on_axis: Ints
    """The atom on each of three axes. A root has NO_ATOM on the third."""
    peak_class: Ints
    """The fields of the peak's PeakClass."""
    root: Ints
    """The row of the C-H root in whose strip the peak is, or NO_ROOT."""

    def __len__(self) -> int:
        return len(self.peak_class)

    def detection(self, observed: ObservedPeaks) -> Floats:
        """The chance that each peak is in its list, if its strip is."""
        return observed.detection[self.peak_set, *self.peak_class.T]

    def detection_odds(self, observed: ObservedPeaks) -> Floats:
        return 1 / (1 / self.detection(observed) - 1)

    @cached_property
    def is_hcch(self) -> Bools:
        """Whether each peak is a cross peak in the strip of a C-H root."""
        return self.root != NO_ROOT

    @cached_property
    def weight(self) -> Floats:
        """What each peak counts for in a score."""
        return np.where(self.is_hcch, HCCH_WEIGHT, 1.0)

    @cached_property
    def involves(self) -> Bools:
        """At [peak, atom], whether the atom is on any of the peak's axes."""
        return (self.on_axis[:, :, None] == np.arange(len(self.atoms))).any(axis=1)

    @cached_property
    def ends_at(self) -> Bools:
        """At [peak, atom], whether the atom is on the peak's last axis."""
        last = np.where(self.on_axis[:, 2] == NO_ATOM, self.on_axis[:, 1], self.on_axis[:, 2])
        return last[:, None] == np.arange(len(self.atoms))

    def is_complete(self, is_placed: Bools) -> Bools:
        """Whether all the atoms of each peak are among the placed ones."""
        return ~np.any(self.involves & ~is_placed, axis=1)

    @property
    def is_relayed(self) -> bool:
        """Whether some list reaches beyond the next carbon, as a TOCSY does."""
        bonds = self.peak_class[:, PeakClass._fields.index("bonds")]
        return bool((bonds[self.on_axis[:, 2] != NO_ATOM] > 1).any())

    @cached_property
    def is_amide(self) -> Bools:
        """Whether each atom is of the residue's own amide or of the next."""
        return np.isin(self.atoms, OWN_AMIDE + NEXT_AMIDE)

    @cached_property
    def is_next_amide(self) -> Bools:
        """Whether each atom is of the next residue's amide."""
        return np.isin(self.atoms, NEXT_AMIDE)

    @cached_property
    def is_carbon(self) -> Bools:
        """Whether each atom is a carbon."""
        return np.array([atom[0] == "C" for atom in self.atoms])

    @cached_property
    def is_second_proton(self) -> Bools:
        """Whether each atom is the second proton of a CH2. The first is the atom just before it."""
        return np.isin(self.atoms, [group.protons[-1] for group in aliphatic_groups(self.letter) if group.protons[1:]])

    @cached_property
    def twins(self) -> Ints:
        """The place of each atom's twin, or its own place if it has none."""
        return np.array([self.atoms.index(twin_of(self.letter, atom) or atom) for atom in self.atoms])

    @cached_property
    def same_shift(self) -> Floats:
        """For each atom, the ppm within which two values count as one."""
        return np.where(self.is_carbon, SAME_SHIFTS.c, SAME_SHIFTS.h)

    @cached_property
    def atom_before(self) -> Ints:
        """In the order of the atoms, the carbon before each carbon and the proton before each proton, or NO_ATOM."""
        earlier = [np.flatnonzero(self.is_carbon[:atom] == each) for atom, each in enumerate(self.is_carbon)]
        return np.array([each[-1] if len(each) else NO_ATOM for each in earlier])

    @cached_property
    def hash_weights(self) -> Ints:
        """Fixed random numbers for the residue, each peak and each atom, by which proposals are told apart quickly."""
        return np.random.default_rng(0).integers(1 << 40, size=1 + len(self) + len(self.atoms))


class _Row(NamedTuple):
    peak_set: int
    atoms: tuple[str, ...]
    peak_class: PeakClass


def expected_in_lists(letter: str, experiments: list[Experiment]) -> ExpectedPeaks:
    """The peaks of one residue type in lists of these experiments, but for those in the strips of its NH2."""
    atoms = (*aliphatic_prior(letter).atoms, *OWN_AMIDE, *NEXT_AMIDE)
    rows = []
    if not all(experiment.has_amides for experiment in experiments):
        rows += [
            _Row(len(experiments), (group.heavy, proton), PeakClass.of(group, group.depth))
            for group in aliphatic_groups(letter)
            for proton in group.protons
        ]
    roots = {row.atoms: place for place, row in enumerate(rows)}
    for index, experiment in enumerate(experiments):
        peaks = expected_peaks(experiment, letter)
        rows += [_Row(index, peak.atoms, peak.peak_class) for peak in peaks if not peak.is_from_nh2]
    return ExpectedPeaks(
        letter,
        atoms,
        peak_set=np.array([row.peak_set for row in rows], dtype=int),
        on_axis=np.array([[*map(atoms.index, row.atoms), NO_ATOM][:3] for row in rows], dtype=int).reshape(-1, 3),
        peak_class=np.array([row.peak_class for row in rows], dtype=int).reshape(-1, len(CLASS_SHAPE)),
        root=np.array([roots.get(row.atoms[:2], NO_ROOT) if row.atoms[2:] else NO_ROOT for row in rows], dtype=int),
    )
