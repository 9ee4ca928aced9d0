"""Ask of every axis of every list whether it shows what it should, now that the residues are known.

A wrong axis can still give a good assignment, with every shift wrong. So its peaks are put beside the atoms that they
may be (seen_axes.py), and three things are asked.

1. Does the list fit clearly better as another experiment, which shows other atoms or the neighbouring residue's?
2. Does the axis agree with the other lists that show the same atoms?
3. Does it fit those atoms' priors as it stands, or only reversed, stretched or moved? Axes that agree with each other
   are on one scale, and are asked together.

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
from lian_engine.lists.lines import Line, Pairs
from lian_engine.model.atoms import BACKBONE, CA, CARBONS, CB, HX, AtomName, C, H, N
from lian_engine.model.experiments import EXPERIMENTS, Experiment
from lian_engine.model.result import Result
from lian_engine.priors.expected_atoms import expected_atoms
from lian_engine.priors.fitted import TROSY
from lian_engine.priors.residue_priors import ResiduePrior, Sample
from lian_engine.result.doubts import with_doubts
from lian_engine.result.seen_axes import SeenAxis, seen_axes, strong_roles

CLEARLY_OFF, OFTEN_OFF = 4.0, 3.0  # standard deviations. The second is for axes that are often wrong, and cost little.


class Kind(NamedTuple):
    """Atoms that share a scale, and how a protein's own shifts usually lie against their priors as a whole.

    The figures are of the tuning proteins' deposited shifts.
    """

    name: str
    slope: float
    slope_spread: float
    """The usual slope of the shifts against their priors, and its standard deviation among proteins."""
    offset: float = 0.0
    offset_spread: float = np.inf
    """The same of their offset, in ppm. It is infinite for the atoms that the others' referencing goes by."""
    shows_a_stretch: bool = True
    """Whether the priors are narrow enough to show a wrong sweep width."""
    clearly_off: float = CLEARLY_OFF
    """The standard deviations from which a slope or an offset is a fault."""


NITROGENS = Kind("N", 1.02, 0.06)
AMIDE_PROTONS = Kind("H", 1.12, 0.15, shows_a_stretch=False)
CONTACTS = AMIDE_PROTONS._replace(name="indirect proton")
CARBONYLS = Kind("carbonyl", 1.04, 0.07, -0.13, 0.45, clearly_off=OFTEN_OFF)
ALIPHATIC_CARBONS = Kind("aliphatic carbon", 1.002, 0.007)
ALIPHATIC_PROTONS = Kind("aliphatic proton", 0.992, 0.011, 0.025, 0.021, clearly_off=OFTEN_OFF)
_KINDS = {N: NITROGENS, H: AMIDE_PROTONS, HX: CONTACTS, C: CARBONYLS}

NEIGHBOURLY = 1.2  # times a line's errors, as neighbouring residues miss their priors together
USUAL_SCATTER = 0.75  # of a protein's shifts about its own line, in units of their priors' scales
GROSS, SCATTER_SHARE = 0.25, 0.3  # as logarithms: so large a stretch must show in the scatter, by this share of it
CA_ALONE = 2.5  # times the spread of the slope, without CB's wide range
FEW_ATOMS = 8  # with no more than these, the errors are themselves so unsure that they are doubled
FEWEST_PEAKS = 12  # fewer say nothing of an axis
BETTER, OTHER_EXPERIMENT, CLEARLY_BETTER = 3.0, 5.0, 10.0  # log odds: against the priors, a name, and other lists
FEWEST_AMIDES = 20  # as their priors are wide, and a doubt about them costs the whole assignment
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
        by_kind[_kind_on(axis.peaks.experiment, axis.number)].append(axis)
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
        if self.kind in (NITROGENS, AMIDE_PROTONS):  # The lists were laid over each other by these.
            largest = max(axes, key=lambda axis: len(axis.labelled[0]))
            if sum(residue.is_assigned for residue in self.result.residues) >= FEWEST_AMIDES:
                yield from (found._replace(axes=axes) for found in self._against_priors([largest], "every list"))
            yield from self._far_off(axes) if self.kind is AMIDE_PROTONS else ()
        elif self.kind is CONTACTS:  # These have no labels by which to compare them.
            yield from (found._replace(is_at_odds=True) for axis in axes for found in self._against_priors([axis]))
        else:
            misnamed = {axis: other for axis in axes if (other := self._other_experiment(axis))}
            yield from (Finding(_misnamed(axis, other), [axis], True) for axis, other in misnamed.items())
            yield from self._against_each_other([axis for axis in axes if axis not in misnamed])

    def _far_off(self, axes: list[SeenAxis]) -> Iterator[Finding]:
        """A finding, if the amide protons as a whole lie further from the usual than any referencing puts them."""
        protons = [shift.value for shift in self.result.shifts if shift.atom == H]
        if len(protons) >= FEWEST_PEAKS and abs(error := float(np.median(protons)) - USUAL_AMIDE) > FAR_OFF:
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
        """Whether two axes should agree. The carbons of samples that are deuterated differently do not."""
        of_one_sample = self.kind is not ALIPHATIC_CARBONS or one.peaks.deuterium == other.peaks.deuterium
        return one.peaks is not other.peaks and of_one_sample

    def _other_experiment(self, axis: SeenAxis) -> Experiment | None:
        """The experiment that the list is far likelier to be, among those whose strong peaks are of other atoms.

        It must fit clearly better than the strong peaks of the list's own, and better than those with the weak ones,
        even if the axis is reversed or stretched for that.
        """
        own, number = axis.peaks.experiment, axis.number
        alike = (each for each in EXPERIMENTS.values() if each.axes == own.axes and _kind_on(each, number) is self.kind)
        others = [each for each in alike if strong_roles(each, number).isdisjoint(strong_roles(own, number))]
        if not others or axis.in_strips is None or not len(as_named := axis.against_priors()):
            return None
        fit, best = max(((axis.against_priors(each).log_odds(), each) for each in others), key=lambda each: each[0])
        if fit < max(axis.fit_as_named() + OTHER_EXPERIMENT, as_named.log_odds()):
            return None
        return best if axis.against_priors(best).best_line().log_odds > as_named.best_line().log_odds else None

    def _against_priors(self, axes: list[SeenAxis], names: str = "") -> Iterator[Finding]:
        """A finding, if these axes of one scale are reversed, stretched or moved."""
        kind, pairs = self.kind, Pairs.joined([axis.against_priors() for axis in axes])
        line = _better_line(pairs, BETTER)
        if any(np.isfinite(axis.peaks.sweep_widths[axis.number]) for axis in axes) and len(pairs):
            as_picked = Pairs.joined([axis.as_picked().against_priors() for axis in axes]).best_line()
            line = (
                as_picked if as_picked.log_odds > max(line.log_odds if line else 0, pairs.log_odds()) + BETTER else line
            )
        if not line:
            return
        atoms = min(line.peaks, len(np.unique(pairs.expected)))  # An atom's further peaks add nothing.
        widening = NEIGHBOURLY * (1 + FEW_ATOMS / atoms) * np.sqrt(line.peaks / atoms)
        widening /= max(min(abs(line.slope), line.scatter / USUAL_SCATTER), 1)  # A stretch widens the scatter too.
        is_tied = any(map(_is_tied_to_the_amides, axes))
        clearly = CLEARLY_OFF if is_tied else kind.clearly_off
        spread = kind.slope_spread * (CA_ALONE if all(_atoms_on(axis) == {CA} for axis in axes) else 1)
        slope_limit = clearly * np.hypot(spread, widening * line.slope_error)
        offset_limit = clearly * np.hypot(kind.offset_spread, widening * line.offset_error)
        is_sloped, offset = abs(line.slope - kind.slope) > slope_limit, line.offset - kind.offset
        if (is_sloped or abs(offset) > offset_limit) and line.log_odds < sum(axis.fit_as_named() for axis in axes):
            return
        subject = f"The {kind.name} axis of {names or _names(axes)}"

        if is_sloped and line.slope < 0:
            why = "its shifts fit their residues only when mirrored"
            yield Finding(f"{subject} looks reversed: {why}. {PROCESSING_CURE}", axes)
        elif is_sloped and kind.shows_a_stretch and _scatters_alike(line):
            why = f"its shifts lie about {line.slope / kind.slope:.2f} times as far apart as they should"
            yield Finding(f"{subject} looks stretched: {why}. Check its sweep width.", axes)
        elif abs(offset) > offset_limit and not self._is_shared_by_amides(offset, offset_limit, is_tied):
            first = min(axes, key=lambda axis: axis.peaks.name)
            stated = f"{first.peaks.experiment.axes[first.number]}={offset + first.peaks.offsets[first.number]:.2f}"
            cure = f"Check its referencing, or state each list's offset, as with --offset {first.peaks.name}:{stated}."
            yield Finding(f"{subject} reads about {abs(offset):.2g} ppm too {_way(offset)}. {cure}", axes)
        elif abs(offset) > max(offset_limit, NOTABLE_IN_PROTONS):
            yield _reported("Amide and aliphatic proton", offset, "proton")

    def _is_shared_by_amides(self, offset: float, limit: float, is_tied: bool) -> bool:
        """Whether an offset is of the aliphatic protons, and the amide protons are off alike.

        Amides are often off by chance. So that counts only for a small offset, unless an axis is tied to theirs.
        """
        of_amides = self.sample.referencing[H.column] - self.result.trosy * TROSY[H.column]
        is_alike = of_amides / offset > 1 or (of_amides / offset > SHARED and abs(offset - of_amides) < limit)
        return self.kind is ALIPHATIC_PROTONS and bool(is_alike) and (is_tied or abs(offset) < NOTABLE_IN_PROTONS)

    def _referencing(self, axes: list[SeenAxis]) -> Iterator[Finding]:
        """A finding, if these axes show backbone carbons and their referencing is notably off."""
        if atoms := [atom for atom in CARBONS if any(atom in _atoms_on(axis) for axis in axes)]:
            error = self.sample.referencing[atoms[0].column]
            if abs(error) > (NOTABLE_IN_CARBONS if len(atoms) > 1 else NOTABLE_IN_ONE_CARBON):
                yield _reported(" and ".join(atoms), error, "carbon")


def _disagrees(axis: SeenAxis, others: list[SeenAxis]) -> bool:
    """Whether the axis fits the others clearly better along a line that takes its outer peaks beyond the scatter."""
    pairs = axis.against(others)
    if not (line := _better_line(pairs, CLEARLY_BETTER)):
        return False
    reach = np.quantile(np.abs(pairs.expected - np.median(pairs.expected)), OUTER)
    return bool(abs(line.slope - 1) * reach + abs(line.offset) > DISAGREEMENT * axis.scatter)


def _better_line(pairs: Pairs, margin: float) -> Line | None:
    """The best line, if enough peaks fit it so much better than they do as they stand, and than they do as junk."""
    if not len(pairs):
        return None
    line = pairs.best_line()
    return line if line.peaks >= FEWEST_PEAKS and line.log_odds > max(pairs.log_odds(), 0) + margin else None


def _scatters_alike(line: Line) -> bool:
    """Whether a gross stretch has changed the scatter too. In an all-helical protein, the slope alone may be low."""
    stretch = np.log(line.slope)
    return bool(abs(stretch) < GROSS or np.log(line.scatter / USUAL_SCATTER) / stretch > SCATTER_SHARE)


def _is_tied_to_the_amides(axis: SeenAxis) -> bool:
    """Whether it is a proton axis of a list that detects those protons, or that shows the amides on it too."""
    is_protons = axis.peaks.experiment.axes[axis.number] == "h"
    return is_protons and (not axis.peaks.experiment.has_amides or H in _atoms_on(axis))


def _scales(axes: list[SeenAxis]) -> list[list[SeenAxis]]:
    """The sets of these axes that are known to share their referencing. CA and CB do only if some axis shows both."""
    by_atoms = defaultdict(list)
    for axis in axes:
        by_atoms[_atoms_on(axis)].append(axis)
    is_one_table = len(axes) > 1 == len({axis.peaks.index for axis in axes})
    are_apart = set(by_atoms) <= {frozenset([CA]), frozenset([CB])} and not is_one_table
    return list(by_atoms.values()) if are_apart else [axes]


def _kind_on(experiment: Experiment, number: int) -> Kind:
    atom = experiment.roles_of_axis(number)[0].atom
    return _KINDS.get(atom, ALIPHATIC_CARBONS if atom.axis == "C" else ALIPHATIC_PROTONS)


def _atoms_on(axis: SeenAxis) -> frozenset[AtomName]:
    return frozenset(role.atom for role in axis.peaks.experiment.roles_of_axis(axis.number))


def _shows_side_chains(peaks: AlignedList) -> bool:
    return peaks.experiment.is_for_side_chains or peaks.experiment.shows_side_chains


def _misnamed(axis: SeenAxis, other: Experiment) -> str:
    shown = " and ".join(sorted(map(str, strong_roles(other, axis.number))))
    return (
        f"{axis.peaks.name} looks like the experiment {other.name}, and not {axis.peaks.experiment.name}: its peaks "
        f"fit far better as {shown}. Was it swapped with another list? Check its name."
    )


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
