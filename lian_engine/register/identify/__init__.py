"""Which experiment each peak list is, and which of its axes is which nucleus."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from lian_engine.errors import LianError, Notice
from lian_engine.model.atoms import Range, Role
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.peaks import PeakList
from lian_engine.register.identify.axes import amides_of, oriented
from lian_engine.register.identify.guess import guess_experiment
from lian_engine.register.identify.messages import Doubt, Unnamed, Useless, guessed
from lian_engine.register.identify.names import are_alike
from lian_engine.register.identify.one_list import SKIP, identify_list

__all__ = ["SKIP", "identify_lists"]

PARTNER_SIZE = Range(0.4, 0.7)  # a list of the preceding residue alone has about half the peaks of one of both
SAME_PEAKS = 0.9  # two lists that have this share of all their peaks in common are of one spectrum
_MIXING = 1_000_003  # a prime above any shift in thousandths of a ppm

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
        for name in (name for name in outcome.possible if EXPERIMENTS[name].roles):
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
