"""Each axis of each list, with its peaks beside the atoms that an answer says they may be.

A peak in an assigned amide's strip may be any atom that the experiment shows from there, whether or not it got a label.
So an axis is seen whole, with the peaks that did not fit. A list without amides has only its labels to go by.
Residues count from 0.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lian_engine.lists.aligned import ROOT_AXES, AlignedList
from lian_engine.lists.lines import Pairs
from lian_engine.lists.strips import find_strips
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import join
from lian_engine.model.atoms import HA, HB, HS, HX, AtomName, H, N, Role
from lian_engine.model.experiments import Experiment
from lian_engine.model.molecule import atoms_named
from lian_engine.model.peaks import RELIABLE
from lian_engine.model.result import Result
from lian_engine.priors.expected_atoms import ExpectedAtoms
from lian_engine.result.doubts import labelled_peaks

WEAK_SHARE = 0.5  # how often a weak peak is there, against a strong one
USUAL_CONTACTS = (H(0), H(-1), H(1), HA(0), HB(0), HS(0), HA(-1), HB(-1))  # what most of a NOESY's strip shows


@dataclass(frozen=True, eq=False)
class SeenAxis:
    """One axis, with those of its list's peaks whose residues are known."""

    peaks: AlignedList
    number: int
    atoms: ExpectedAtoms
    assigned: Floats
    """The answer's shift for each of the atoms, or else the one that is expected."""
    shifts: Floats
    """Where each of the list's peaks lies on the axis."""
    in_strips: tuple[Ints, Ints] | None
    """The peaks in assigned strips, and the residue of each one's amide. None for a list without amides."""
    labelled: tuple[Ints, Ints]
    """The peaks that have a label on the axis, and the row of that atom in `atoms`."""

    @property
    def scatter(self) -> float:
        return self.peaks.axes[self.number].nucleus.scatter

    @property
    def shown(self) -> frozenset[AtomName]:
        """The atoms that the axis shows, of whichever residue."""
        return frozenset(role.atom for role in self.peaks.experiment.roles_of_axis(self.number))

    def against_priors(self, experiment: Experiment | None = None) -> Pairs:
        """The peaks with where their atoms are expected, were the list of this experiment."""
        peak, row, weight = self._candidates(experiment or self.peaks.experiment)
        return self._pairs(peak, self.atoms.mean[row], self.atoms.scale[row], weight)

    def as_picked(self) -> "SeenAxis":
        """The axis with no peak unfolded. Unfolding goes by the priors, and so can hide that it is reversed."""
        axis = replace(self.peaks.axes[self.number], sweep_width=np.nan)
        return replace(self, peaks=self.peaks.with_axis(self.number, axis))

    def fit_as_named(self) -> float:
        """The log odds of the axis as it stands, for all its strong peaks, or for one kind if only that was picked."""
        own = self.peaks.experiment
        strong = tuple(peak for peak in own.peaks if not peak.is_weak)
        parts = {strong, *((peak,) for peak in strong)}
        return max(self.against_priors(replace(own, peaks=part)).log_odds() for part in parts)

    def against(self, others: Sequence["SeenAxis"]) -> Pairs:
        """The peaks with where each of the other axes shows their atoms."""
        peak, row, weight = self._candidates(self.peaks.experiment)
        shown = np.reshape([other._by_atom[row] for other in others], (len(others), len(row)))
        other, pair = np.nonzero(np.isfinite(shown))
        return self._pairs(peak[pair], shown[other, pair], np.full(len(pair), self.scatter), weight[pair])

    @cached_property
    def _by_atom(self) -> Floats:
        """The mean position of each atom's labelled peaks, and NaN for an atom that has none."""
        peak, row = self.labelled
        count = np.bincount(row, minlength=len(self.atoms.mean))
        return np.bincount(row, self._unfolded(peak, self.assigned[row]), len(count)) / np.where(count, count, np.nan)

    def _candidates(self, experiment: Experiment) -> tuple[Ints, Ints, Floats]:
        """Each peak with the row of each atom that it may be, and a weight for that."""
        if self.in_strips is None or self.peaks.holds_only_methyls:
            return *self.labelled, np.ones(len(self.labelled[0]))
        roles, found = experiment.roles_of_axis(self.number), []
        for role in USUAL_CONTACTS if HX(0) in roles else roles:
            rows = self.atoms.rows_of(role.atom)
            strip, atom = join(self.in_strips[1] + role.offset, self.atoms.residue[rows])
            weight = 1.0 if role in strong_roles(experiment, self.number) else WEAK_SHARE
            found.append((self.in_strips[0][strip], rows[atom], np.full(len(strip), weight)))
        peak, row, weights = map(np.concatenate, zip(*found, strict=True))
        return peak, row, weights

    def _pairs(self, peak: Ints, expected: Floats, scale: Floats, weight: Floats) -> Pairs:
        return Pairs(peak, self._unfolded(peak, expected), expected, scale, weight, self._junk[peak])

    def _unfolded(self, peak: Ints, expected: Floats) -> Floats:
        """Of the shifts that each peak may stand for, the nearest to the one that is expected."""
        places = self.peaks.axes[self.number].unfolded(self.shifts[peak])
        return places[np.arange(len(peak)), np.abs(places - expected[:, None]).argmin(axis=1)]

    @cached_property
    def _junk(self) -> Floats:
        return self.peaks.junk_density(self.number)


def strong_roles(experiment: Experiment, number: int) -> set[Role]:
    """The roles that an experiment's strong peaks show on one of its axes."""
    return {(*experiment.root, *peak.roles)[number] for peak in experiment.peaks if not peak.is_weak}


def seen_axes(result: Result, lists: Iterable[AlignedList], atoms: ExpectedAtoms) -> Iterator[SeenAxis]:
    """Every axis of these lists."""
    (amides, unfolding), labels = _amides(result), _labels(result, atoms)
    given = {(shift.residue - result.protein.first_residue, shift.atom): shift.value for shift in result.all_shifts}
    assigned = np.array([given.get(atom, atoms.mean[row]) for atom, row in atoms.rows.items()])
    for peaks in lists:
        positions, in_strips = peaks.positions.copy(), None
        if peaks.experiment.has_amides:
            strips = find_strips(peaks, amides)
            strips = strips.take(strips.nearest)
            strips = strips.take((strips.root < len(unfolding)) & (peaks.reliabilities[strips.peak] >= RELIABLE))
            in_strips = strips.peak, strips.root
            positions[strips.peak, N.column] += unfolding[strips.root]
        order = np.argsort(peaks.rows)
        for number in range(len(peaks.axes)):
            rows, atom = np.array(labels[peaks.index, peaks.columns[number]], dtype=np.int64).reshape(-1, 2).T
            label, peak = join(rows, peaks.rows[order])
            yield SeenAxis(peaks, number, atoms, assigned, positions[:, number], in_strips, (order[peak], atom[label]))


def _amides(result: Result) -> tuple[Floats, Floats]:
    """The N and H of each residue, or NaN, and then of each leftover. Also what unfolds each residue's N."""
    best = [each.best if each.is_assigned else None for each in result.residues]
    amides = [(each.n, each.h) if each else (np.nan,) * ROOT_AXES for each in (*best, *result.leftovers)]
    return np.array(amides), np.array([each.unfolding if each else 0.0 for each in best])


def _labels(result: Result, atoms: ExpectedAtoms) -> dict[tuple[int, int], list[tuple[int, int]]]:
    """For each column of each of the job's lists, the rows that have a label there, each with its atom's row."""
    first, labels = result.protein.first_residue, defaultdict(list)
    for use in labelled_peaks(result):
        for column, atom in enumerate(use.label):
            if atom and (key := (atom.residue - first, atoms_named(atom.type, atom.name)[0])) in atoms.rows:
                labels[use.list, column].append((use.row, atoms.rows[key]))
    return labels
