"""What a run found out about each peak list, for the user to check."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

import numpy as np

from lian_engine.learn.parameters import Parameters
from lian_engine.model.atoms import CA, CB, AtomName
from lian_engine.model.peaks import PeakList
from lian_engine.model.result import ListHealth, Residue
from lian_engine.register.nitrogens import NitrogenList
from lian_engine.register.table import Offsets, PeakTable
from lian_engine.result.nitrogens import cross_peaks_found

CLEAR_CONTRAST = 0.5  # between the chances that a CA and a CB peak are positive, for a list to count as signed


def skipped(lists: tuple[PeakList, ...]) -> tuple[ListHealth, ...]:
    return tuple(ListHealth(item.name, len(item.positions)) for item in lists)


def list_health(
    lists: tuple[PeakList, ...], residues: list[Residue], peaks: PeakTable, known: Parameters
) -> tuple[ListHealth, ...]:
    """A list with several carbon axes is described by its first."""
    assigned = [residue.best for residue in residues if residue.best and residue.is_assigned]
    places = {(use.list, use.row) for best in assigned for use in best.peaks}
    used = Counter(index for index, row in places if not lists[index].is_doubtful[row])
    health, offsets, noise, picking = list(skipped(lists)), known.offsets, known.noise, known.picking
    nitrogens = {each.source: each for each in known.nitrogens}
    for number, source in enumerate(peaks.sources):
        if not source.origin or source.axis:
            continue
        index, slots = source.origin.index, np.flatnonzero(peaks.slots.source == number)
        nuclei = "NHC" if source.roles else "NH"
        detected = picking.detection[slots].mean() if source.roles else min(used[index] / max(len(assigned), 1), 1)
        errors = [float(known.sample.referencing[atom.column] + offsets.shift[number]) for atom in source.atoms]
        health[index] = replace(
            health[index],
            experiment=source.experiment.name,
            axes=source.origin.peak_list.axes,
            signs=_signs({peaks.slots.role[slot].atom: picking.positive[slot] for slot in slots[::-1]}),
            offsets=_by_nucleus(nuclei, [*offsets.amide[number], offsets.shift[number]]),
            noise=_by_nucleus(nuclei, [*noise.amide[number], *noise.carbon[slots]]),
            sweep_widths=_by_nucleus(nuclei, source.sweep_widths),
            referencing=round(errors[0], 2) if errors else None,
            explained=round(used[index] / max(int((~lists[index].is_doubtful).sum()), 1), 3),
            detected=round(float(detected), 3),
        )
        if number in nitrogens:
            health[index] = _with_second_nitrogen(health[index], peaks, offsets, nitrogens[number])
    return tuple(health)


def _with_second_nitrogen(health: ListHealth, peaks: PeakTable, offsets: Offsets, known: NitrogenList) -> ListHealth:
    health = replace(health, detected=round(float(cross_peaks_found(peaks, known).mean()), 3))
    if not known.is_matched:
        return health
    return replace(
        health,
        offsets=health.offsets | _by_nucleus("n", [offsets.shift[known.source] + known.offset]),
        noise=_by_nucleus("NHn", known.noise),
        sweep_widths=health.sweep_widths | _by_nucleus("n", [known.sweep_width]),
    )


def _by_nucleus(nuclei: str, values: Iterable[float]) -> dict[str, float]:
    return {name: round(float(ppm), 4) + 0.0 for name, ppm in zip(nuclei, values, strict=False) if np.isfinite(ppm)}


def _signs(positive: dict[AtomName, float]) -> Literal["ca-positive", "ca-negative", "ignore"]:
    """From the chance that each atom's peaks are positive."""
    contrast = positive.get(CA, np.nan) - positive.get(CB, np.nan)
    return "ca-positive" if contrast > CLEAR_CONTRAST else "ca-negative" if contrast < -CLEAR_CONTRAST else "ignore"
