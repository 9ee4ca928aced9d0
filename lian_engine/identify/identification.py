"""Decides each list's experiment and axes, and says what was inferred or why a list is skipped.

A list is first judged alone: by what the user states, then by its name, then by its peaks. The other lists then settle
what is left, and show which lists are copies.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from lian_engine.errors import LianError, Notice
from lian_engine.identify.by_name import are_alike, experiments_meant, experiments_named, names_both
from lian_engine.identify.by_shifts import (
    amides_of,
    carbons_seen,
    element_named,
    find_axes,
    fitting_experiments,
    guess_experiment,
    homonyms,
    is_aromatic,
    oriented,
    shows_own_ca,
    stated_axes,
)
from lian_engine.model.atoms import Range, Role
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.peaks import PeakList
from lian_engine.model.spellings import HSQCS, UNUSABLE

PARTNER_SIZE = Range(0.4, 0.7)  # a list of the preceding residue alone has about half the peaks of one of both
SAME_PEAKS = 0.9  # two lists that have this share of all their peaks in common are of one spectrum
_MIXING = 1_000_003  # a prime above any shift in thousandths of a ppm

SKIP = "skip"
"""Given as a list's experiment, it leaves the list out."""
_CHECK_COLUMNS = "Check that its columns are shifts in ppm."


class Useless(Exception):
    """Why a list is of no use to LIAN."""


class Doubt(Exception):
    """Why a list cannot be used until the user says more, and what to say."""


class Unnamed(Doubt):
    """Nothing tells which of several experiments a list is. `peaks` has its axes filled in."""

    def __init__(self, peaks: PeakList, possible: list[str]) -> None:
        text = f"{peaks.name}: neither its name nor its peaks tell whether it is {either(possible)}."
        super().__init__(f"{text} {cure(peaks, possible[0])}")
        self.peaks, self.possible = peaks, possible


Outcome = tuple[PeakList, list[Notice]] | Useless | Doubt


def identify_lists(lists: Sequence[PeakList]) -> tuple[tuple[PeakList | None, ...], tuple[Notice, ...]]:
    """Each list with its `experiment` and `axes` filled in, or None if it is of no use, and what was inferred.

    A list whose experiment is in doubt is skipped with a warning. That is a LianError only if it leaves no carbons.
    """
    whole, lists = lists, [_reliable_part(peaks) for peaks in lists]
    # The longest first, so that it outlives its copies, and then by name, so that the order given decides nothing.
    order = sorted(range(len(lists)), key=lambda index: (-len(lists[index].positions), lists[index].name))
    outcomes = {index: _outcome(lists[index]) for index in order}
    known = [outcome[0] for outcome in outcomes.values() if isinstance(outcome, tuple)]
    outcomes = {index: _by_elimination(outcome, known) for index, outcome in outcomes.items()}
    outcomes = {index: _by_known_amides(lists[index], outcome, known) for index, outcome in outcomes.items()}
    _drop_copies(lists, outcomes)
    used = {index: outcome[0] for index, outcome in outcomes.items() if isinstance(outcome, tuple)}
    by_name = sorted(order, key=lambda index: lists[index].name)
    doubts = [outcomes[index] for index in by_name if isinstance(outcomes[index], Doubt)]
    if doubts and not any(_roles(peaks) for peaks in used.values()):
        raise LianError(str(doubts[0]))
    notices = (notice for index in by_name for notice in _notices(lists[index], outcomes[index]))
    used = {index: replace(whole[index], experiment=each.experiment, axes=each.axes) for index, each in used.items()}
    return tuple(used.get(index) for index in range(len(lists))), tuple(notices)


def _outcome(peaks: PeakList) -> Outcome:
    try:
        return identify_list(peaks)
    except (Useless, Doubt) as reason:
        return reason


def _reliable_part(peaks: PeakList) -> PeakList:
    """A list is known by how many peaks its strips have, and so without the picks that are probably noise."""
    if not peaks.is_doubtful.any():
        return peaks
    rows = ~peaks.is_doubtful
    heights = None if peaks.heights is None else peaks.heights[rows]
    by_peak: dict[str, Any] = dict.fromkeys(("labels", "notes", "lines", "reliabilities", "sought"))
    return replace(peaks, positions=peaks.positions[rows], heights=heights, **by_peak)


def _notices(peaks: PeakList, outcome: Outcome) -> list[Notice]:
    if isinstance(outcome, Useless):
        return [Notice("info", f"{peaks.name} is skipped: {outcome}.")]
    if isinstance(outcome, Doubt):
        return [Notice("warning", f"{outcome} Until then, {peaks.name} is skipped.")]
    return outcome[1]


def _by_elimination(outcome: Outcome, known: list[PeakList]) -> Outcome:
    """Beside an HNCA, a list of the same carbons with half as many peaks is the HN(CO)CA. And so for the others."""
    if isinstance(outcome, Unnamed):
        peaks = outcome.peaks
        shows_own = shows_own_ca(peaks.positions, peaks.axes or "")
        for name in (name for name in outcome.possible if EXPERIMENTS[name].roles and not shows_own):
            partners = (
                other for other in known if EXPERIMENTS[other.experiment or ""].weak_roles == EXPERIMENTS[name].roles
            )
            is_taken = any(_roles(other) == EXPERIMENTS[name].roles for other in known)
            if not is_taken and any(PARTNER_SIZE.holds(len(peaks.positions) / len(o.positions)) for o in partners):
                return replace(peaks, experiment=name), [guessed(peaks, name)]
    return outcome


def _by_known_amides(given: PeakList, outcome: Outcome, known: list[PeakList]) -> Outcome:
    """An HN(C)N that was picked without its diagonal has no strips to show which nitrogen is the amide's."""
    if not isinstance(outcome, tuple) or "n" not in (outcome[0].axes or "") or {"N", "n"} <= set(given.axes or ""):
        return outcome
    peaks, notices = outcome
    amides = [amides_of(o.positions, o.axes) for o in known if o.axes and "N" in o.axes and "n" not in o.axes]
    axes = oriented(peaks.positions, peaks.axes or "", np.vstack([np.zeros((0, 2)), *amides]))
    return replace(peaks, axes=axes), notices


def _drop_copies(given: Sequence[PeakList], outcomes: dict[int, Outcome]) -> None:
    """One list given twice would count every peak as two pieces of evidence."""
    used = {index: outcome for index, outcome in outcomes.items() if isinstance(outcome, tuple)}
    places = {index: _places(peaks) for index, (peaks, _) in used.items()}
    for longer, shorter in combinations(used, 2):
        if not (isinstance(outcomes[longer], tuple) and isinstance(outcomes[shorter], tuple)):
            continue
        (one, _), (other, notices) = used[longer], used[shorter]
        shared = len(np.intersect1d(places[longer], places[shorter], assume_unique=True))
        in_either = len(places[longer]) + len(places[shorter]) - shared
        if one.experiment == other.experiment and shared > len(places[shorter]) / 2:
            text = f"{shared} of its {len(places[shorter])} peaks are in {one.name} too"
            outcomes[shorter] = Useless(f"{text}, so it is a copy or an older version")
        elif shared >= SAME_PEAKS * in_either and not are_alike(one.experiment, other.experiment):
            text = f"{one.name} and {other.name} have the same peaks, so one is misnamed. Leave it out."
            stated = [index for index in (longer, shorter) if given[index].experiment]
            guess = guess_experiment(one.positions, one.heights, one.axes or "")
            borne_out = [index for index in (longer, shorter) if guess and are_alike(guess, used[index][0].experiment)]
            outcomes |= dict.fromkeys({longer, shorter} - set(stated or borne_out), Doubt(text))
            notices += [Notice("warning", text)] if len(stated) == 2 else []


def _places(peaks: PeakList) -> np.ndarray:
    """One number for each position, to 0.001 ppm and whatever the order of the axes."""
    thousandths = (np.sort(peaks.positions).clip(-500, 500) * 1000).round().astype(np.int64)
    places = np.sort(thousandths @ _MIXING ** np.arange(thousandths.shape[1], dtype=np.int64))
    return places[np.r_[True, np.diff(places) > 0]]


def _roles(peaks: PeakList) -> tuple[Role, ...]:
    return EXPERIMENTS[peaks.experiment or ""].roles


def identify_list(peaks: PeakList) -> tuple[PeakList, list[Notice]]:
    """Raises Useless or Doubt for a list that is to be skipped, and LianError for a faulty setting."""
    if (peaks.experiment or "").lower() == SKIP:
        raise Useless("it was to be left out")
    named = experiments_named(peaks.experiment or peaks.name)
    if peaks.experiment and not named:
        raise LianError(
            f'{peaks.name}: there is no experiment "{peaks.experiment}". {choices()} "{SKIP}" leaves the list out.'
        )
    if not len(peaks.positions):
        raise Useless("it has no peaks")
    axes = _with_named_amide(axes_of(peaks), named)
    experiment, notices = _experiment(peaks, named, axes)
    stated = "".join(element_named(nucleus) for nucleus in peaks.nuclei or ())
    if len(stated) == len(axes) and stated != axes.upper() and not peaks.axes:
        text = f"{peaks.name} calls its axes {', '.join(stated)}, but by their shifts they are {', '.join(axes)}."
        notices.append(Notice("info", text + " The shifts are followed."))
    return replace(peaks, experiment=experiment, axes=axes), notices


def axes_of(peaks: PeakList) -> str:
    """A list's axes as its shifts say, and as the user does where that decides between two axes of one nucleus."""
    found, given = find_axes(peaks.positions), peaks.axes
    if given is None or not len(peaks.positions):
        return found
    if set(given.upper()) - set("NHC"):
        letters = "N, H, C, h for any proton but the amide's, and n for a second nitrogen"
        raise LianError(f'{peaks.name}: the axes "{given}" may hold only {letters}.')
    if given.upper() != found.upper():
        raise LianError(f"{peaks.name}: the axes are given as {given}, but it has {describe(peaks, found)}.")
    return stated_axes(given, found)


def _with_named_amide(axes: str, named: list[str]) -> str:
    """In a list that is named as a triple-resonance one, the only proton is the amide's, however far off it lies."""
    is_backbone = bool(named) and all(name != UNUSABLE and EXPERIMENTS[name].axes == "NHC" for name in named)
    return axes.replace("h", "H") if is_backbone and sorted(axes) == sorted("NhC") else axes


def _experiment(peaks: PeakList, named: list[str], axes: str) -> tuple[str, list[Notice]]:
    """The experiment, and why if the name alone does not say so."""
    possible = fitting_experiments(peaks.positions, axes)
    fitting = experiments_meant(named, possible)
    if len(fitting) > 1 and names_both(peaks.experiment or peaks.name, *fitting[:2]):
        raise Doubt(f"{peaks.name} is named both {fitting[0]} and {fitting[1]}. {cure(peaks, fitting[0])}")
    if peaks.experiment and named[0] != UNUSABLE:
        return _as_stated(peaks, named, axes, possible)
    if len(axes) > (most := max(len(experiment.axes) for experiment in EXPERIMENTS.values())):
        raise Useless(f"it has {len(axes)} axes, and LIAN uses spectra of up to {most}")
    if is_aromatic(peaks.positions, axes, peaks.name, peaks.nuclei):
        raise Useless("it is an aromatic 13C spectrum")
    if fitting:
        return fitting[0], []
    if UNUSABLE in named:
        raise _unusable(peaks, axes, possible)
    for other in homonyms(named, peaks.positions, axes):
        return other, [Notice("info", f"{peaks.name} is read as {other}: it has {describe(peaks, axes)}.")]
    _refuse_misnamed(peaks, named, axes, possible)
    if not possible:
        raise Useless(f"it has {describe(peaks, axes)}, as no experiment that LIAN uses has")
    if guess := guess_experiment(peaks.positions, peaks.heights, axes):
        return guess, [guessed(peaks, guess)]
    if "h" in axes:
        likely = next(name for name in possible if name != "NOESY")
        raise Useless(f"neither its name nor its peaks tell its experiment. {cure(peaks, likely).removesuffix('.')}")
    raise Unnamed(replace(peaks, axes=axes), possible)


def _as_stated(peaks: PeakList, named: list[str], axes: str, possible: list[str]) -> tuple[str, list[Notice]]:
    """The user's word holds for any list that has the experiment's axes."""
    if meant := experiments_meant(named, possible):
        return meant[0], []
    name = next((name for name in named if sorted(axes) == sorted(EXPERIMENTS[name].axes)), named[0])
    if name == "NOESY" and sorted(axes) != sorted(EXPERIMENTS[name].axes) and "N" not in axes:
        raise Useless("LIAN has no use for this experiment")
    found = f"{peaks.name} is said to be {name}, but it has {describe(peaks, axes)}."
    if sorted(axes) != sorted(EXPERIMENTS[name].axes):
        hint = f"Is it {either(possible)}? State that instead." if possible else _CHECK_COLUMNS
        raise Doubt(f"{found} {hint}")
    hint = f"Is it {either(possible)}?" if possible else _CHECK_COLUMNS
    return name, [Notice("warning", f"{found} It is used as {name} all the same. {hint}")]


def _unusable(peaks: PeakList, axes: str, possible: list[str]) -> Useless | Doubt:
    """Why a list with the name of another experiment is skipped. Its peaks would pass for those of one that is used."""
    text = "it is named as an experiment that LIAN has no use for"
    if not possible:
        return Useless(text)
    text += f'. If it is not, state its experiment, as with --experiment "{peaks.name}={possible[0]}".'
    return Doubt(f"{peaks.name}: {text}") if sorted(axes) == sorted("NHC") else Useless(text.removesuffix("."))


def _refuse_misnamed(peaks: PeakList, named: list[str], axes: str, possible: list[str]) -> None:
    """Raise for a list that is not what its name says, unless the name covers other spectra too."""
    text = (peaks.experiment or peaks.name).lower()
    if len(axes) > 2 and not peaks.experiment and "hsqc" not in text:
        named = [name for name in named if name not in HSQCS]  # Any other spectrum may be a TROSY.
    if not named:
        return
    # Such names cover many more spectra than LIAN uses: 2D and 4D ones, and those of other nuclei.
    is_loose = named[0] in HSQCS or EXPERIMENTS[named[0]].is_for_side_chains or len(axes) > 3
    is_plane = len(axes) == 2
    if "NOESY" in named or (is_loose and "?" not in axes and (not possible or is_plane)):
        raise Useless(f"it has {describe(peaks, axes)}, which LIAN cannot use from this experiment")
    hint = f"Is it {either(possible)}? {cure(peaks, possible[0])}" if possible else _CHECK_COLUMNS
    raise Doubt(f"{peaks.name} is said to be {named[0]}, but it has {describe(peaks, axes)}. {hint}")


def guessed(peaks: PeakList, guess: str) -> Notice:
    text = f"{peaks.name} is read as {guess}: its name does not say, but its peaks look like that."
    if EXPERIMENTS[guess].roles and not (EXPERIMENTS[guess].weak_roles or EXPERIMENTS[guess].shows_side_chains):
        doubt = "So would a list of each residue's own carbons, picked without the weaker peaks."
        return Notice("warning", f"{text} {doubt} State its experiment to be sure.")
    return Notice("info", text)


def cure(peaks: PeakList, likely: str) -> str:
    return f'Correct its name, or state its experiment, as with --experiment "{peaks.name}={likely}".'


def describe(peaks: PeakList, axes: str) -> str:
    if sorted(axes) == ["C", "H", "N"]:
        carbons = peaks.positions[:, axes.index("C")]
        kind = carbons_seen(amides_of(peaks.positions, axes), carbons) or "aliphatic"
        low, high = np.percentile(carbons, [2, 98], method="nearest")
        return f"{kind} carbons, from {low:.0f} to {high:.0f} ppm"
    medians = np.sort(peaks.positions, axis=0)[len(peaks.positions) // 2]
    return f"the axes {', '.join(axes.upper())} (around {', '.join(f'{median:.4g}' for median in medians)} ppm)"


def either(names: list[str]) -> str:
    return " or ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def choices() -> str:
    backbone, side_chains = (
        ", ".join(name for name, experiment in EXPERIMENTS.items() if experiment.is_for_side_chains == wanted)
        for wanted in (False, True)
    )
    return f"For the backbone, choose from {backbone}. For side chains, choose from {side_chains}."
