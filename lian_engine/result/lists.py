"""What a run found out about each peak list, for the user to check."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

import numpy as np

from lian_engine.model.atoms import CA, CB, AtomName
from lian_engine.model.peaks import PeakList
from lian_engine.model.result import ListHealth, Residue
from lian_engine.priors.sample import Sample
from lian_engine.register.noise import Noise
from lian_engine.register.picking import Picking
from lian_engine.register.table import Offsets, PeakTable

CLEAR_CONTRAST = 0.5  # between the chances that a CA and a CB peak are positive, for a list to count as signed


def skipped(lists: tuple[PeakList, ...]) -> tuple[ListHealth, ...]:
    return tuple(ListHealth(item.name, len(item.positions)) for item in lists)


def list_health(
    lists: tuple[PeakList, ...],
    residues: list[Residue],
    peaks: PeakTable,
    offsets: Offsets,
    noise: Noise,
    picking: Picking,
    sample: Sample,
) -> tuple[ListHealth, ...]:
    """A list with several carbon axes is described by its first."""
    assigned = [residue.best for residue in residues if residue.best and residue.is_assigned]
    used = Counter(index for index, _ in {(use.list, use.row) for best in assigned for use in best.peaks})
    health = list(skipped(lists))
    for number, source in enumerate(peaks.sources):
        if not source.origin or source.axis:
            continue
        index, slots = source.origin.index, np.flatnonzero(peaks.slots.source == number)
        nuclei = "NHC" if source.roles else "NH"
        detected = picking.detection[slots].mean() if source.roles else min(used[index] / max(len(assigned), 1), 1)
        errors = [float(sample.referencing[atom.column] + offsets.shift[number]) for atom in source.atoms]
        health[index] = replace(
            health[index],
            experiment=source.experiment.name,
            axes=source.origin.peak_list.axes,
            signs=_signs({peaks.slots.role[slot].atom: picking.positive[slot] for slot in slots[::-1]}),
            offsets=_by_nucleus(nuclei, [*offsets.amide[number], offsets.shift[number]]),
            noise=_by_nucleus(nuclei, [*noise.amide[number], *noise.carbon[slots]]),
            sweep_widths=_by_nucleus(nuclei, source.sweep_widths),
            referencing=round(errors[0], 2) if errors else None,
            explained=round(used[index] / health[index].peaks, 3),
            detected=round(float(detected), 3),
        )
    return tuple(health)


def _by_nucleus(nuclei: str, values: Iterable[float]) -> dict[str, float]:
    return {name: round(float(ppm), 4) + 0.0 for name, ppm in zip(nuclei, values, strict=False) if np.isfinite(ppm)}


def _signs(positive: dict[AtomName, float]) -> Literal["ca-positive", "ca-negative", "ignore"]:
    """From the chance that each atom's peaks are positive."""
    contrast = positive.get(CA, np.nan) - positive.get(CB, np.nan)
    return "ca-positive" if contrast > CLEAR_CONTRAST else "ca-negative" if contrast < -CLEAR_CONTRAST else "ignore"
