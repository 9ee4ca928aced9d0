"""Ask of every axis of every list whether it shows what it should, now that the residues are known.

A wrong axis can still give a good assignment, with every shift wrong. So its peaks are put beside the atoms that they
may be (seen_axes.py), and three things are asked.

1. Does the list fit clearly better as another experiment, which shows other atoms or the neighbouring residue's?
2. Does the axis agree with the other lists that show the same atoms?
3. Does it fit those atoms' priors as it stands, or only reversed, stretched or moved (against_priors.py)? Axes that
   agree with each other are on one scale, and are asked together.

An axis that fails gets a doubt, which doubts.py takes to every shift that rests on it. An error in referencing that all
carbons share, or all protons, is only reported, since shifts stay on the user's own scale.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lian_engine.confidence.faults import PROCESSING_CURE, Fault
from lian_engine.errors import Notice
from lian_engine.lists.aligned import AlignedList
from lian_engine.model.atoms import BACKBONE, CA, CARBONS, CB, H
from lian_engine.model.experiments import EXPERIMENTS, Experiment
from lian_engine.model.result import Result
from lian_engine.priors.expected_atoms import expected_atoms
from lian_engine.priors.fitted import TROSY
from lian_engine.priors.residue_priors import ResiduePrior, Sample
from lian_engine.result.against_priors import (
    ALIPHATIC_CARBONS,
    ALIPHATIC_PROTONS,
    AMIDE_PROTONS,
    CONTACTS,
    FEWEST_PEAKS,
    NITROGENS,
    Kind,
    Misfit,
    are_tied_to_the_amides,
    is_better,
    kind_on,
    line_through,
    misfit_of,
)
from lian_engine.result.doubts import with_doubts
from lian_engine.result.seen_axes import SeenAxis, seen_axes, strong_roles

OTHER_EXPERIMENT, OTHER_LISTS = 5.0, 10.0  # log odds: for another name, and for a line through other lists' shifts
FEWEST_AMIDES = 20  # to check N and H by, as their priors are wide and a doubt about them costs the whole assignment
DISAGREEMENT = 2.0  # times the scatter between lists: axes disagree if their outer peaks lie further apart
OUTER = 0.9  # the quantile of the distance from an axis's middle at which its outer peaks lie
USUAL_AMIDE, FAR_OFF = 8.25, 1.0  # ppm: the tuning proteins' median amide protons lie within 0.4 of this

# Errors in referencing that are only reported.
SHARED = 0.6  # of the aliphatic protons' offset: if the amides have so much of it too, all protons share it
NOTABLE_IN_PROTONS, NOTABLE_IN_CARBONS = 0.15, 0.6  # ppm
NOTABLE_IN_ONE_CARBON = 1.1  # ppm, since secondary structure moves CA, CB or C alone too


class Finding(NamedTuple):
    """What is wrong with some axes."""

    text: str
    axes: Sequence[SeenAxis] = ()
    """The axes whose shifts it puts in doubt."""
    is_at_odds: bool = False
    """Whether their lists contradict others, and so are better left out."""

    def as_fault(self) -> Fault:
        return Fault(self.text, tuple(axis.peaks for axis in self.axes))


def check_axes(
    result: Result, lists: Sequence[AlignedList], priors: Sequence[ResiduePrior], sample: Sample
) -> list[Finding]:
    """What is wrong with the axes of these lists, by the result that they gave."""
    if set(result.protein.sequence) == {"X"}:  # Nothing is expected of unknown residues.
        return []
    shifts = np.full((len(result.residues), len(BACKBONE)), np.nan)
    for shift in result.shifts:
        shifts[shift.residue - result.protein.first_residue, BACKBONE.index(shift.atom)] = shift.value
    with_side_chains = any(_shows_side_chains(each) or each.experiment.shows_contacts for each in lists)
    atoms = expected_atoms(list(priors), sample, shifts[:, [CA.column, CB.column]], with_side_chains)
    by_kind = defaultdict(list)
    for axis in seen_axes(result, lists, atoms):
        by_kind[kind_on(axis.peaks.experiment, axis.number)].append(axis)
    return [finding for kind, axes in by_kind.items() for finding in _Check(kind, result, sample).of(axes)]


def with_findings(result: Result, lists: Sequence[AlignedList], findings: Sequence[Finding]) -> Result:
    """The result with a warning for each finding, and with all that rests on a doubted axis made unsure."""
    doubted = {each: each for each in lists}
    for finding in findings:
        for axis in finding.axes:
            doubt = replace(axis.peaks.axes[axis.number], doubt=finding.text)
            doubted[axis.peaks] = doubted[axis.peaks].with_axis(axis.number, doubt)
    reported = (Notice("warning", finding.text) for finding in findings if not finding.axes)
    return with_doubts(replace(result, notices=(*result.notices, *reported)), list(doubted.values()))


@dataclass(frozen=True, eq=False)
class _Check:
    """The check of the axes of one kind."""

    kind: Kind
    result: Result
    sample: Sample

    def of(self, axes: list[SeenAxis]) -> Iterator[Finding]:
        if self.kind in (NITROGENS, AMIDE_PROTONS):
            yield from self._of_the_amides(axes)
        elif self.kind is CONTACTS:  # These have no labels by which to compare them.
            yield from (found._replace(is_at_odds=True) for axis in axes for found in self._against_priors([axis]))
        else:
            misnamed = {axis: other for axis in axes if (other := self._other_experiment(axis))}
            yield from (Finding(_misnamed(axis, other), [axis], True) for axis, other in misnamed.items())
            yield from self._against_each_other([axis for axis in axes if axis not in misnamed])

    def _of_the_amides(self, axes: list[SeenAxis]) -> Iterator[Finding]:
        """The lists were laid over each other by their N and H, so the largest stands for all."""
        protons = [shift.value for shift in self.result.shifts if shift.atom == H]
        if len(protons) >= FEWEST_AMIDES:
            largest = max(axes, key=lambda axis: len(axis.labelled[0]))
            yield from (found._replace(axes=axes) for found in self._against_priors([largest], "every list"))
        error = float(np.median(protons)) - USUAL_AMIDE if len(protons) >= FEWEST_PEAKS else 0.0
        if self.kind is AMIDE_PROTONS and abs(error) > FAR_OFF:
            cure = "Check the 1H axis of the spectra, above all the HSQC's, which sets the scale."
            yield Finding(f"The amide protons read about {abs(error):.1f} ppm too {_way(error)}. {cure}", axes)

    def _against_each_other(self, axes: list[SeenAxis]) -> Iterator[Finding]:
        """Where axes disagree, the priors may say which is at fault. If they do not, all of those are in doubt."""
        apart = [axis for axis in axes if _disagrees(axis, [each for each in axes if self._should_agree(axis, each)])]
        at_fault = [found for axis in apart for found in self._against_priors([axis]) if found.axes]
        if apart and not at_fault:
            why = "agrees with the other lists only when stretched or moved. Check its sweep width and its referencing."
            at_fault = [Finding(f"The {self.kind.name} axis of {_names(apart, 'or')} {why}", apart)]
        yield from (found._replace(is_at_odds=len(found.axes) == 1) for found in at_fault)
        for scale in _scales([axis for axis in axes if axis not in apart]):
            yield from list(self._against_priors(scale)) or self._referencing(scale)

    def _should_agree(self, one: SeenAxis, other: SeenAxis) -> bool:
        """Whether an axis should agree with another. Not so with one in doubt, or with otherwise deuterated carbons."""
        of_one_sample = self.kind is not ALIPHATIC_CARBONS or one.peaks.deuterium == other.peaks.deuterium
        return one.peaks is not other.peaks and of_one_sample and not other.peaks.axes[other.number].doubt

    def _other_experiment(self, axis: SeenAxis) -> Experiment | None:
        """The experiment that the list is far likelier to be, among those whose strong peaks are of other atoms.

        It must fit clearly better than the strong peaks of the list's own, and better than those with the weak ones,
        even if the axis is reversed or stretched for that.
        """
        own, number = axis.peaks.experiment, axis.number
        alike = (each for each in EXPERIMENTS.values() if each.axes == own.axes and kind_on(each, number) is self.kind)
        others = [each for each in alike if strong_roles(each, number).isdisjoint(strong_roles(own, number))]
        if not others or axis.in_strips is None or not len(as_named := axis.against_priors()):
            return None
        fit, best = max(((axis.against_priors(each).log_odds(), each) for each in others), key=lambda each: each[0])
        if fit < max(axis.fit_as_named() + OTHER_EXPERIMENT, as_named.log_odds()):
            return None
        line = axis.against_priors(best).best_line()
        return best if line.log_odds > line_through([axis], as_named).log_odds else None

    def _against_priors(self, axes: list[SeenAxis], names: str = "") -> Iterator[Finding]:
        """A finding, if these axes of one scale are reversed, stretched or moved."""
        if not (misfit := misfit_of(axes)):
            return
        subject, size = f"The {self.kind.name} axis of {names or _names(axes)}", misfit.size
        if misfit.how == "reversed":
            why = "its shifts fit their residues only when mirrored"
            yield Finding(f"{subject} looks reversed: {why}. {PROCESSING_CURE}", axes)
        elif misfit.how == "stretched":
            why = f"its shifts lie about {size:.2f} times as far apart as they should"
            yield Finding(f"{subject} looks stretched: {why}. Check its sweep width.", axes)
        elif not self._is_shared_by_amides(axes, misfit):
            cure = f"Check its referencing, or state each list's offset, as with {_offset_flag(axes, size)}."
            yield Finding(f"{subject} reads about {abs(size):.2g} ppm too {_way(size)}. {cure}", axes)
        elif abs(size) > NOTABLE_IN_PROTONS:
            yield _reported("Amide and aliphatic proton", size, "proton")

    def _is_shared_by_amides(self, axes: list[SeenAxis], moved: Misfit) -> bool:
        """Whether the moved axes are of aliphatic protons, and the amide protons are off alike.

        Amides are often off by chance. So that counts only for a small offset, unless an axis is tied to theirs.
        """
        of_amides = self.sample.referencing[H.column] - self.result.trosy * TROSY[H.column]
        share = of_amides / moved.size
        is_alike = share > 1 or (share > SHARED and abs(moved.size - of_amides) < moved.limit)
        is_telling = abs(moved.size) < NOTABLE_IN_PROTONS or are_tied_to_the_amides(axes)
        return self.kind is ALIPHATIC_PROTONS and bool(is_alike) and is_telling

    def _referencing(self, axes: list[SeenAxis]) -> Iterator[Finding]:
        """A finding, if these axes show backbone carbons and their referencing is notably off."""
        if atoms := [atom for atom in CARBONS if any(atom in axis.shown for axis in axes)]:
            error = self.sample.referencing[atoms[0].column]
            if abs(error) > (NOTABLE_IN_CARBONS if len(atoms) > 1 else NOTABLE_IN_ONE_CARBON):
                yield _reported(" and ".join(atoms), error, "carbon")


def _disagrees(axis: SeenAxis, others: list[SeenAxis]) -> bool:
    """Whether the axis fits the others clearly better along a line that takes its outer peaks beyond the scatter."""
    pairs = axis.against(others)
    if not is_better(line := pairs.best_line(), pairs, OTHER_LISTS):
        return False
    reach = np.quantile(np.abs(pairs.expected - np.median(pairs.expected)), OUTER)
    return bool(abs(line.slope - 1) * reach + abs(line.offset) > DISAGREEMENT * axis.scatter)


def _scales(axes: list[SeenAxis]) -> list[list[SeenAxis]]:
    """The sets of these axes that are known to share their referencing. CA and CB do only if some axis shows both."""
    by_atoms = defaultdict(list)
    for axis in axes:
        by_atoms[axis.shown].append(axis)
    is_one_table = len(axes) > 1 == len({axis.peaks.index for axis in axes})
    are_apart = set(by_atoms) <= {frozenset([CA]), frozenset([CB])} and not is_one_table
    return list(by_atoms.values()) if are_apart else [axes]


def _shows_side_chains(peaks: AlignedList) -> bool:
    return peaks.experiment.is_for_side_chains or peaks.experiment.shows_side_chains


def _misnamed(axis: SeenAxis, other: Experiment) -> str:
    shown = " and ".join(sorted(map(str, strong_roles(other, axis.number))))
    return (
        f"{axis.peaks.name} looks like the experiment {other.name}, and not {axis.peaks.experiment.name}: its peaks "
        f"fit far better as {shown}. Was it swapped with another list? Check its name."
    )


def _offset_flag(axes: list[SeenAxis], error: float) -> str:
    """The flag that takes an error off the first of these axes."""
    first = min(axes, key=lambda axis: axis.peaks.name)
    peaks, number = first.peaks, first.number
    return f"--offset {peaks.name}:{peaks.experiment.axes[number]}={peaks.offsets[number] + error:.2f}"


def _reported(atoms: str, error: float, element: str) -> Finding:
    return Finding(
        f"{atoms} shifts read about {abs(error):.1f} ppm too {_way(error)}. LIAN allowed for that, but reports them as "
        f"they are: check the {element} referencing."
    )


def _way(offset: float) -> str:
    return "high" if offset > 0 else "low"


def _names(axes: list[SeenAxis], word: str = "and") -> str:
    *others, last = sorted({axis.peaks.name for axis in axes})
    return f"{', '.join(others)} {word} {last}" if others else last
