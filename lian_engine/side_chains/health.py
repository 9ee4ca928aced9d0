"""Say how each side-chain list fared."""

from dataclasses import replace

import numpy as np

from lian_engine.errors import Notice
from lian_engine.maths import Floats
from lian_engine.model.result import ListHealth, Result
from lian_engine.register.table import PeakTable
from lian_engine.side_chains.aliphatic import Learned
from lian_engine.side_chains.lists import SideList


def with_health(result: Result, peaks: PeakTable, lists: list[Learned]) -> Result:
    """Also with a warning for each list that is not among those used."""
    health = {each.peaks.index: _health(result, each) for each in lists}
    unfit = sorted(item.name for index, item in peaks.side_chain_lists if index not in health)
    return replace(
        result,
        lists=tuple(health.get(index, before) for index, before in enumerate(result.lists)),
        notices=(*result.notices, *map(_unfit, unfit)),
    )


def _health(result: Result, learned: Learned) -> ListHealth:
    peaks, before = learned.peaks, result.lists[learned.peaks.index]
    uses = [use for each in result.side_chains for use in each.peaks]
    uses += [use for each in result.residues if each.best and each.is_assigned for use in each.best.peaks]
    explained = round(len({use.row for use in uses if use.list == peaks.index}) / before.peaks, 3)
    if before.experiment:  # The backbone has described it already.
        return replace(before, explained=explained)
    return replace(
        before,
        experiment=peaks.experiment.name,
        axes=peaks.peak_list.axes,
        offsets=_by_axis(peaks, peaks.offsets),
        noise=_by_axis(peaks, learned.noise),
        sweep_widths=_by_axis(peaks, peaks.sweep_widths),
        explained=explained,
        detected=round(float(learned.detected), 3),
    )


def _by_axis(peaks: SideList, values: Floats) -> dict[str, float]:
    """Of two axes of one letter, the root's."""
    pairs = zip(peaks.experiment.axes[::-1], values[::-1].tolist(), strict=True)
    return dict(reversed({letter: round(ppm, 4) + 0.0 for letter, ppm in pairs if np.isfinite(ppm)}.items()))


def _unfit(name: str) -> Notice:
    why = "too few of its peaks match the assigned backbone"
    return Notice("warning", f"{name} is not used: {why}. Check its experiment, and that it is of the same sample.")
