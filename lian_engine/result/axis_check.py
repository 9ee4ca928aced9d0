"""Ask of every axis of every list whether it shows what it should, now that the residues are known.

A wrong axis can still give a good assignment, with every shift wrong. So each peak in an assigned strip is paired with
the atoms that it may be, and three things are asked.

1. Does the list fit clearly better as another experiment, which shows other atoms or the neighbouring residue's?
2. Does the axis agree with the other lists that show the same atoms?
3. Does it fit those atoms' priors as it stands, or only reversed, stretched or moved? Axes that agree with each other
   are on one scale, and are asked together.

An axis that fails gets a doubt, which doubts.py takes to every shift that rests on it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lian_engine.confidence.faults import PROCESSING_CURE, Fault
from lian_engine.lists.aligned import ROOT_AXES, AlignedList
from lian_engine.lists.lines import Pairs
from lian_engine.lists.strips import find_strips
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import join
from lian_engine.model.atoms import BACKBONE, CA, CB, HX, C, H, N, Role
from lian_engine.model.experiments import EXPERIMENTS, Experiment
from lian_engine.model.molecule import atoms_named
from lian_engine.model.peaks import RELIABLE
from lian_engine.model.result import Result
from lian_engine.priors.expected_atoms import ExpectedAtoms, expected_atoms
from lian_engine.priors.fitted import TROSY
from lian_engine.priors.residue_priors import ResiduePrior, Sample
from lian_engine.result.doubts import labelled_peaks


class Kind(NamedTuple):
    """The atoms that share a scale, and how far a protein's own shifts usually lie from their priors as a whole.

    The figures are of the tuning proteins' deposited shifts.
    """

    name: str
    slope: float
    slope_spread: float
    """The usual slope of the shifts against their priors, and its standard deviation among proteins."""
    offset: float = 0.0
    offset_spread: float = np.inf
    """The same of their offset, in ppm. It is infinite for the atoms that the others' referencing goes by."""


NITROGENS = Kind("N", 1.02, 0.06)
AMIDE_PROTONS = Kind("H", 1.12, 0.15)
CARBONYLS = Kind("carbonyl", 1.04, 0.07, -0.13, 0.35)
CARBONS = Kind("aliphatic carbon", 1.002, 0.006)
PROTONS = Kind("aliphatic proton", 0.992, 0.011, 0.025, 0.021)

CLEARLY_OFF = 4.0  # standard deviations, from which a slope or an offset is a fault
NEIGHBOURLY = 1.3  # times a line's errors, as neighbouring residues miss their priors together
FEWEST_PEAKS = 12  # fewer say nothing of an axis
WEAK_SHARE = 0.5  # how often a weak peak is there, against a strong one
CLEARLY_BETTER, BETTER = 10.0, 3.0  # log odds
SHARED = 0.6  # of an offset of the aliphatic protons: if the amides' have this much too, it is the referencing
DISAGREEMENT = 2.0  # times the scatter between lists: axes disagree if their outer peaks lie further apart
OUTER = 0.9  # the quantile of the distance from an axis's middle at which its outer peaks lie


class Finding(NamedTuple):
    """What is wrong with some axes."""

    text: str
    axes: list[tuple[AlignedList, int]]
    """Each axis whose shifts it puts in doubt, as its list and its number."""
    is_at_odds: bool = False
    """Whether those lists contradict others, and so are better left out."""

    def as_fault(self) -> Fault:
        return Fault(self.text, tuple(each for each, _ in self.axes))


def check_axes(
    result: Result, lists: Sequence[AlignedList], priors: Sequence[ResiduePrior], sample: Sample
) -> list[Finding]:
    """What is wrong with the axes of these lists, by the result that they gave. Axes that are in doubt are left out."""
    atoms = expected_atoms(list(priors), sample, _ca_and_cb(result), any(map(_shows_side_chains, lists)))
    answer, by_kind = _Answer(result, atoms), defaultdict(list)
    for peaks in lists:
        for axis in answer.axes_of(peaks):
            by_kind[axis.kind].append(axis)
    return [finding for axes in by_kind.values() for finding in _findings(axes, result)]


def with_findings(peaks: AlignedList, findings: Sequence[Finding]) -> AlignedList:
    """The list with a doubt on each of its axes that has a finding."""
    texts = {number: finding.text for finding in findings for each, number in finding.axes if each is peaks}
    return replace(
        peaks, axes=tuple(replace(axis, doubt=texts.get(k, axis.doubt)) for k, axis in enumerate(peaks.axes))
    )


@dataclass(frozen=True, eq=False)
class _SeenAxis:
    """One axis, with those of its list's peaks whose residues are known."""

    peaks: AlignedList
    number: int
    atoms: ExpectedAtoms
    shifts: Floats
    """Where each of the list's peaks lies on the axis."""
    in_strips: tuple[Ints, Ints] | None
    """The peaks in assigned strips, and the residue of each one's amide. None for a list without amides."""
    labelled: tuple[Ints, Ints]
    """The peaks that have a label on the axis, and the row of that atom in `atoms`."""

    @property
    def kind(self) -> Kind:
        return _kind_on(self.peaks.experiment, self.number)

    @property
    def scatter(self) -> float:
        return self.peaks.axes[self.number].nucleus.scatter

    @cached_property
    def by_atom(self) -> Floats:
        """The mean position of each atom's labelled peaks, and NaN for an atom that has none."""
        peak, row = self.labelled
        count = np.bincount(row, minlength=len(self.atoms.mean))
        return np.bincount(row, self._unfolded(peak, self.atoms.mean[row]), len(count)) / np.where(count, count, np.nan)

    def against_priors(self, experiment: Experiment | None = None) -> Pairs:
        """The peaks with where their atoms are expected, were the list of this experiment."""
        peak, row, weight = self._candidates(experiment or self.peaks.experiment)
        return self._pairs(peak, self.atoms.mean[row], self.atoms.scale[row], weight)

    def against(self, others: list["_SeenAxis"]) -> Pairs:
        """The peaks with where each of the other axes shows their atoms."""
        peak, row, weight = self._candidates(self.peaks.experiment)
        shown = np.reshape([other.by_atom[row] for other in others], (len(others), len(row)))
        other, pair = np.nonzero(np.isfinite(shown))
        return self._pairs(peak[pair], shown[other, pair], np.full(len(pair), self.scatter), weight[pair])

    def _candidates(self, experiment: Experiment) -> tuple[Ints, Ints, Floats]:
        """Each peak with the row of each atom that it may be, and a weight for that."""
        if self.in_strips is None:
            return *self.labelled, np.ones(len(self.labelled[0]))
        found = []
        for role in experiment.roles_of_axis(self.number):
            rows = self.atoms.rows_of(role.atom)
            strip, atom = join(self.in_strips[1] + role.offset, self.atoms.residue[rows])
            weight = WEAK_SHARE if role in _weak_roles(experiment) else 1.0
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


@dataclass(frozen=True, eq=False)
class _Answer:
    """A result, as far as it says whose each peak is. Residues count from 0."""

    result: Result
    atoms: ExpectedAtoms

    def axes_of(self, peaks: AlignedList) -> Iterator[_SeenAxis]:
        """The axes of one list that show known atoms, and are not in doubt already."""
        positions, in_strips = peaks.positions.copy(), None
        if peaks.experiment.has_amides:
            strips = find_strips(peaks, self._amides[:, :ROOT_AXES])
            strips = strips.take(strips.nearest)
            is_assigned = np.isfinite(self._amides[strips.root, ROOT_AXES])
            strips = strips.take(is_assigned & (peaks.reliabilities[strips.peak] >= RELIABLE))
            in_strips = strips.peak, strips.root
            positions[strips.peak, N.column] += self._amides[strips.root, ROOT_AXES]
        for number, axis in enumerate(peaks.axes):
            if not axis.doubt and HX(0) not in peaks.experiment.roles_of_axis(number):
                labelled = self._labelled(peaks, number)
                yield _SeenAxis(peaks, number, self.atoms, positions[:, number], in_strips, labelled)

    @cached_property
    def _amides(self) -> Floats:
        """N, H and the unfolding of N for each residue, and then the leftovers' N and H. NaN stands for none."""
        best = (each.best if each.is_assigned else None for each in self.result.residues)
        assigned = [(each.n, each.h, each.unfolding) if each else (np.nan,) * 3 for each in best]
        return np.array(assigned + [(each.n, each.h, np.nan) for each in self.result.leftovers])

    @cached_property
    def _labels(self) -> dict[tuple[int, int], list[tuple[int, int]]]:
        """For each column of each of the job's lists, the rows that have a label there, each with its atom's."""
        first, labels = self.result.protein.first_residue, defaultdict(list)
        for use in labelled_peaks(self.result):
            for column, atom in enumerate(use.label):
                if atom and (key := (atom.residue - first, atoms_named(atom.type, atom.name)[0])) in self.atoms.rows:
                    labels[use.list, column].append((use.row, self.atoms.rows[key]))
        return labels

    def _labelled(self, peaks: AlignedList, number: int) -> tuple[Ints, Ints]:
        rows, atoms = np.reshape(self._labels[peaks.index, peaks.columns[number]], (-1, 2)).astype(np.int64).T
        order = np.argsort(peaks.rows)
        label, peak = join(rows, peaks.rows[order])
        return order[peak], atoms[label]


def _findings(axes: list[_SeenAxis], result: Result) -> Iterator[Finding]:
    """What is wrong with some axes of one kind."""
    if axes[0].kind in (
        NITROGENS,
        AMIDE_PROTONS,
    ):  # The lists were laid over each other by these, so one stands for all.
        largest = max(axes, key=lambda axis: len(axis.labelled[0]))
        yield from (_finding(text, axes) for text in _off_the_priors([largest], "every list", result))
        return

    named = []
    for axis in axes:
        if other := _other_experiment(axis):
            yield _finding(_misnamed(axis, other), [axis], is_at_odds=True)
        else:
            named.append(axis)

    apart = [axis for axis in named if _disagrees(axis, [each for each in named if _can_compare(axis, each, result)])]
    agreeing = [axis for axis in named if axis not in apart]
    alone = [(text, [axis]) for axis in apart for text in _off_the_priors([axis], _names([axis]), result)]
    if apart and not alone:
        alone = [(_disagreement(apart), apart)]
    for text, each in alone:
        yield _finding(text, each, is_at_odds=len(each) == 1)
    for scale in _scales(agreeing):
        yield from (_finding(text, scale) for text in _off_the_priors(scale, _names(scale), result))


def _scales(axes: list[_SeenAxis]) -> list[list[_SeenAxis]]:
    """The sets of these axes that are known to share their referencing. CA and CB do only if some axis shows both."""
    by_atoms = defaultdict(list)
    for axis in axes:
        by_atoms[frozenset(role.atom for role in axis.peaks.experiment.roles_of_axis(axis.number))].append(axis)
    return list(by_atoms.values()) if set(by_atoms) <= {frozenset([CA]), frozenset([CB])} else [axes]


def _other_experiment(axis: _SeenAxis) -> Experiment | None:
    """The experiment that the list is far likelier to be, among those whose strong peaks are of other atoms.

    It must fit clearly better than the strong peaks of the list's own, and better than those with the weak ones.
    """
    own, number = axis.peaks.experiment, axis.number
    if axis.in_strips is None or own.shows_neighbours:
        return None
    alike = (each for each in EXPERIMENTS.values() if each.axes == own.axes and _kind_on(each, number) is axis.kind)
    others = (each for each in alike if _strong_roles(each, number).isdisjoint(_strong_roles(own, number)))
    fits = {each: axis.against_priors(each).log_odds() for each in others}
    if not fits:
        return None
    strong = replace(own, peaks=tuple(peak for peak in own.peaks if not peak.is_weak))
    least = max(axis.against_priors(strong).log_odds() + CLEARLY_BETTER, axis.against_priors().log_odds() + BETTER)
    best = max(fits, key=fits.__getitem__)
    # A reversed axis fits no experiment as it stands, and some other by chance a little better than its own.
    return best if fits[best] > least and fits[best] > axis.against_priors().best_line().log_odds else None


def _can_compare(one: _SeenAxis, other: _SeenAxis, result: Result) -> bool:
    """Whether two axes should agree. If the backbone is deuterated, the side chains' sample may not be."""
    are_of_one_sample = _shows_side_chains(one.peaks) == _shows_side_chains(other.peaks) or not result.deuterated
    return one.peaks is not other.peaks and are_of_one_sample


def _disagrees(axis: _SeenAxis, others: list[_SeenAxis]) -> bool:
    """Whether the axis fits the others clearly better along a line that takes its outer peaks beyond the scatter."""
    if not len(pairs := axis.against(others)):
        return False
    line = pairs.best_line()
    reach = np.quantile(np.abs(pairs.expected - np.median(pairs.expected)), OUTER)
    is_far = abs(line.slope - 1) * reach + abs(line.offset) > DISAGREEMENT * axis.scatter
    return is_far and line.peaks >= FEWEST_PEAKS and line.log_odds > max(pairs.log_odds(), 0) + CLEARLY_BETTER


def _off_the_priors(axes: list[_SeenAxis], names: str, result: Result) -> Iterator[str]:
    """A sentence with its cure, if these axes of one scale are reversed, stretched or moved."""
    kind, pairs = axes[0].kind, Pairs.joined([axis.against_priors() for axis in axes])
    if not len(pairs) or (line := pairs.best_line()).peaks < FEWEST_PEAKS:
        return
    repeats = max(line.peaks / len(np.unique(pairs.expected)), 1)  # An atom's further peaks add nothing.
    widening = NEIGHBOURLY * np.sqrt(repeats) / max(abs(line.slope), 1)  # A stretch widens the scatter too.
    slope_limit = CLEARLY_OFF * np.hypot(kind.slope_spread, widening * line.slope_error)
    offset_limit = CLEARLY_OFF * np.hypot(kind.offset_spread, widening * line.offset_error)
    offset, subject = line.offset - kind.offset, f"The {kind.name} axis of {names}"
    if abs(line.slope - kind.slope) > slope_limit and line.slope < 0:
        yield f"{subject} looks reversed: its shifts fit their residues only when mirrored. {PROCESSING_CURE}"
    elif abs(line.slope - kind.slope) > slope_limit and kind is not AMIDE_PROTONS:  # That axis is the detected one.
        spread = f"about {line.slope / kind.slope:.2f} times as far apart as they should"
        yield f"{subject} looks stretched: its shifts lie {spread}. Check its sweep width."
    elif abs(offset) > offset_limit and not (kind is PROTONS and _amides_share(offset, offset_limit, result)):
        way = "high" if offset > 0 else "low"
        yield f"{subject} reads about {abs(offset):.2g} ppm too {way}. Check its referencing, or give its --offset."


def _amides_share(offset: float, limit: float, result: Result) -> bool:
    """Whether the amide protons are off alike. All protons are then on the user's own scale, which LIAN keeps."""
    of_amides = result.referencing.get(H, 0.0) - result.trosy * TROSY[H.column]
    return of_amides / offset > 1 or (of_amides / offset > SHARED and abs(offset - of_amides) < limit)


def _finding(text: str, axes: list[_SeenAxis], is_at_odds: bool = False) -> Finding:
    return Finding(text, [(axis.peaks, axis.number) for axis in axes], is_at_odds)


def _disagreement(axes: list[_SeenAxis]) -> str:
    return (
        f"The {axes[0].kind.name} axis of {_names(axes, 'or')} agrees with the other lists only when stretched or "
        "moved. Check its sweep width and its referencing."
    )


def _misnamed(axis: _SeenAxis, other: Experiment) -> str:
    shown = " and ".join(sorted(map(str, _strong_roles(other, axis.number))))
    return (
        f"{axis.peaks.name} looks like the experiment {other.name}, and not {axis.peaks.experiment.name}: its peaks "
        f"fit far better as {shown}. Was it swapped with another list? Check its name."
    )


def _names(axes: list[_SeenAxis], word: str = "and") -> str:
    *others, last = sorted({axis.peaks.name for axis in axes})
    return f"{', '.join(others)} {word} {last}" if others else last


def _kind_on(experiment: Experiment, number: int) -> Kind:
    atom = experiment.roles_of_axis(number)[0].atom
    return {N: NITROGENS, H: AMIDE_PROTONS, C: CARBONYLS}.get(atom, CARBONS if atom.axis == "C" else PROTONS)


def _weak_roles(experiment: Experiment) -> set[Role]:
    return set(experiment.weak_roles) - {role for peak in experiment.peaks if not peak.is_weak for role in peak.roles}


def _strong_roles(experiment: Experiment, number: int) -> set[Role]:
    return set(experiment.roles_of_axis(number)) - _weak_roles(experiment)


def _shows_side_chains(peaks: AlignedList) -> bool:
    return peaks.experiment.is_for_side_chains or peaks.experiment.shows_side_chains


def _ca_and_cb(result: Result) -> Floats:
    carbons = np.full((len(result.residues), len(BACKBONE)), np.nan)
    for shift in result.shifts:
        carbons[shift.residue - result.protein.first_residue, BACKBONE.index(shift.atom)] = shift.value
    return carbons[:, [CA.column, CB.column]]
