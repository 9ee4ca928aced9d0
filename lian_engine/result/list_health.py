"""What a run found out about each peak list, for the user to check."""

from collections import Counter
from dataclasses import replace
from itertools import compress
from typing import Literal

import numpy as np

from lian_engine.backbone.carbon_strips import CLEAR_CONTRAST, OTHER
from lian_engine.evidence.nitrogens import AFTER, BEFORE, shown_roles
from lian_engine.learn.one_pass import Parameters
from lian_engine.lists.aligned import ROOT_AXES, AlignedList
from lian_engine.lists.strips import find_strips
from lian_engine.maths import Floats
from lian_engine.model.atoms import BACKBONE, CA, CB, ROLES, AtomName
from lian_engine.model.peaks import PeakList
from lian_engine.model.result import ListHealth, Residue


def list_health(lists: tuple[PeakList, ...], residues: list[Residue], known: Parameters) -> tuple[ListHealth, ...]:
    """The health of each of the job's lists, as far as the backbone has used it."""
    assigned = [residue.best for residue in residues if residue.best and residue.is_assigned]
    places = {(use.list, use.row) for best in assigned for use in best.peaks}
    used = Counter(index for index, row in places if not lists[index].is_doubtful[row])
    health, slots = list(skipped(lists)), known.peaks.slots
    for number, peaks in enumerate(known.peaks.users_lists):
        if peaks.experiment.shows_contacts:  # Its peaks get no labels, and count as a strip.
            in_strips = find_strips(peaks, np.reshape([(best.n, best.h) for best in assigned], (-1, 2))).peak
            used[peaks.index] = int((~peaks.peak_list.is_doubtful[np.unique(peaks.rows[in_strips])]).sum())
        explained = used[peaks.index] / max(int((~peaks.peak_list.is_doubtful).sum()), 1)
        health[peaks.index] = health_of(peaks, explained, _detected(peaks, used[peaks.index] / max(len(assigned), 1)))
        if atoms := [role.atom for role in compress(slots.role, slots.list_number == number)]:
            first = min((role.atom for role in peaks.experiment.roles_on(0) if role in ROLES), key=BACKBONE.index)
            error = known.sample.referencing[first.column] + peaks.axes[ROOT_AXES].offset
            signs = _signs({atom: peaks.detection.positive[OTHER, atoms.index(atom)] for atom in atoms})
            health[peaks.index] = replace(health[peaks.index], signs=signs, referencing=round(float(error), 2))
    return tuple(health)


def health_of(peaks: AlignedList, explained: float, detected: float) -> ListHealth:
    """What is reported of any list that was used."""

    def by_axis(values: Floats) -> dict[str, float]:
        """The values by the letter of their axis. Of two axes with one letter, only the first is given."""
        first = {letter: values[peaks.experiment.axes.index(letter)] for letter in peaks.experiment.axes}
        return {letter: round(float(ppm), 4) + 0.0 for letter, ppm in first.items() if np.isfinite(ppm)}

    return ListHealth(
        peaks.name,
        len(peaks.peak_list.positions),
        experiment=peaks.experiment.name,
        axes=peaks.peak_list.axes,
        offsets=by_axis(peaks.offsets),
        noise=by_axis(peaks.noise),
        sweep_widths=by_axis(peaks.sweep_widths),
        explained=round(explained, 3),
        detected=round(float(detected), 3),
    )


def skipped(lists: tuple[PeakList, ...]) -> tuple[ListHealth, ...]:
    """The health of lists that were not used: only their names and sizes."""
    return tuple(ListHealth(item.name, len(item.positions)) for item in lists)


def _detected(peaks: AlignedList, peaks_per_residue: float) -> float:
    """The share of its expected peaks that a list has. The diagonal does not count, as many leave it unpicked."""
    experiment, rate = peaks.experiment, peaks.detection.rate
    if experiment.roles:
        return float(rate.mean())
    if not experiment.further_axes:
        return min(peaks_per_residue, 1)
    if experiment.shows_neighbours:
        rate = rate[[role for role in (BEFORE, AFTER) if shown_roles(experiment)[role]]]
    return float(rate.mean()) * peaks.axes[ROOT_AXES].is_matched


def _signs(positive: dict[AtomName, float]) -> Literal["ca-positive", "ca-negative", "ignore"]:
    """A list's rule of signs, from the chance that each atom's peaks are positive."""
    contrast = positive.get(CA, np.nan) - positive.get(CB, np.nan)
    return "ca-positive" if contrast > CLEAR_CONTRAST else "ca-negative" if contrast < -CLEAR_CONTRAST else "ignore"
