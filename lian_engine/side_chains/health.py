"""Say how each side-chain list fared."""

from collections.abc import Iterator
from dataclasses import replace

from lian_engine.backbone.peak_table import PeakTable
from lian_engine.errors import Notice
from lian_engine.lists.aligned import AlignedList
from lian_engine.model.result import ListHealth, Result
from lian_engine.result.lists import health_of
from lian_engine.side_chains.aliphatic import Learned

LITTLE_EXPLAINED, FEW_PEAKS = 0.25, 30  # a smaller share draws a warning, in a list of at least so many


def with_health(result: Result, peaks: PeakTable, lists: list[Learned]) -> Result:
    """Also with a warning for each list that is not among those used, or that is in doubt."""
    health = {each.peaks.index: _health(result, each) for each in lists}
    unfit = sorted(each.name for each in peaks.side_chain_lists if each.index not in health)
    doubts = (notice for each in lists for notice in _doubts(each.peaks, health[each.peaks.index]))
    return replace(
        result,
        lists=tuple(health.get(index, before) for index, before in enumerate(result.lists)),
        notices=(*result.notices, *map(_unfit, unfit), *sorted(doubts, key=lambda notice: notice.text)),
    )


def _health(result: Result, learned: Learned) -> ListHealth:
    peaks, before = learned.peaks, result.lists[learned.peaks.index]
    uses = [use for each in result.side_chains for use in each.peaks]
    uses += [use for each in result.residues if each.best and each.is_assigned for use in each.best.peaks]
    explained = round(len({use.row for use in uses if use.list == peaks.index}) / before.peaks, 3)
    if before.experiment:  # The backbone has described it already.
        return replace(before, explained=explained)
    return health_of(peaks, explained, learned.detected)


def _doubts(peaks: AlignedList, health: ListHealth) -> Iterator[Notice]:
    if protons := [axis.offset for axis in peaks.axes if axis.is_disputed]:
        yield Notice(
            "warning",
            f"A proton axis of {health.name} reads {max(protons, key=abs):+.2f} ppm from the others, and LIAN cannot "
            "tell which is right. It has moved that axis. If that is the right one, state the others' offsets.",
        )
    if health.peaks >= FEW_PEAKS and (health.explained or 0) < LITTLE_EXPLAINED and peaks.experiment.is_for_side_chains:
        yield Notice(
            "warning",
            f"Only {health.explained:.0%} of the peaks of {health.name} are explained. "
            "Check its experiment, its referencing, and that it is of the same sample.",
        )


def _unfit(name: str) -> Notice:
    why = "too few of its peaks match the assigned backbone"
    return Notice("warning", f"{name} is not used: {why}. Check its experiment, and that it is of the same sample.")
