"""Pool a job's input in one table, in an order that depends on neither the files' order nor their rows'."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lian_engine.errors import LianError, Notice
from lian_engine.identify.by_shifts import columns_of
from lian_engine.identify.identification import identify_lists
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.model.atoms import AMIDE_COLUMNS, CARBONS, ROLES, Ppm
from lian_engine.model.experiments import EXPERIMENTS, ROOT, ExpectedPeak, Experiment
from lian_engine.model.job import Job
from lian_engine.model.peaks import SPIN_SYSTEM_COLUMNS, PeakList, SpinSystems
from lian_engine.register.cleaning import blurs, grid_step, heights_of, is_possible, is_repeated, is_shadowed
from lian_engine.register.limits import check_crowding, check_job
from lian_engine.register.noise import START_NOISE, least_noise
from lian_engine.register.sources import NOT_GIVEN, Origin, Source, slots_of
from lian_engine.register.table import PeakTable


class _Part(NamedTuple):
    """One source's rows of the table."""

    source: Source
    row: Ints
    amide: Floats
    shift: Floats
    height: Floats
    is_shadowed: Bools
    stated_role: Ints
    reliability: Floats
    blur: Floats


def pool(job: Job) -> tuple[PeakTable, list[Notice]]:
    """Check the job's size, find what each list is, and pool the peaks."""
    check_job(job)
    if job.spin_systems is not None:
        return _stacked(_table_parts(job.spin_systems), job.spin_systems.ids), []
    lists, identified = identify_lists(job.lists)
    for_later = tuple(
        (index, peaks) for index, peaks in enumerate(lists) if peaks and _experiment(peaks).is_for_side_chains
    )
    lists = tuple(None if peaks and _experiment(peaks).is_for_side_chains else peaks for peaks in lists)
    check_crowding(lists)
    if not any(_experiment(peaks).roles for peaks in lists if peaks):
        raise LianError("No list holds backbone carbons. Add a triple-resonance list, such as HNCACB or HNCA.")
    found = sorted((_list_parts(peaks, index) for index, peaks in enumerate(lists) if peaks), key=_rank)
    notices = [notice for _, remarks in found for notice in remarks]
    table = _stacked([part for parts, _ in found for part in parts])
    return replace(table, side_chain_lists=for_later), [*identified, *notices]


def _experiment(peaks: PeakList) -> Experiment:
    return EXPERIMENTS[peaks.experiment or ""]


def _rank(found: tuple[list[_Part], list[Notice]]) -> tuple[int, bytes, str]:
    part = found[0][0]
    content = np.column_stack([part.amide, part.shift, part.height]).tobytes()
    return list(EXPERIMENTS).index(part.source.experiment.name), content, part.source.name


def _stacked(parts: list[_Part], system_ids: tuple[str, ...] = ()) -> PeakTable:
    sources, *columns = zip(*parts, strict=True)
    source = np.repeat(np.arange(len(parts)), [len(part.row) for part in parts])
    by_name: dict[str, Any] = dict(zip(_Part._fields[1:], map(np.concatenate, columns), strict=True))
    return PeakTable(sources, slots_of(sources), source, system_ids=system_ids, **by_name)


def _list_parts(peaks: PeakList, index: int) -> tuple[list[_Part], list[Notice]]:
    """A part for each further axis, without the peaks that are picked twice or lie at an impossible shift."""
    experiment = _experiment(peaks)
    origin = Origin(peaks, index, columns_of(peaks.positions, peaks.axes or experiment.axes, experiment))
    positions, heights = peaks.positions[:, origin.columns], heights_of(peaks)
    rows = np.lexsort(np.column_stack([positions, np.nan_to_num(heights)]).T[::-1])
    rows = rows[is_possible(positions[rows], experiment.axes)]
    if not len(rows):
        raise LianError(f"{peaks.name}: no peak lies where an amide can. Check its axes and its units (ppm).")
    ignored = len(positions) - len(rows)
    notice = Notice("info", f"{peaks.name}: ignored {ignored} peak{'s' * (ignored > 1)} where no amide can lie.")
    labels = [peaks.labels[row] if peaks.labels else None for row in rows]
    rows = rows[~is_repeated(positions[rows], heights[rows], labels)]
    positions, heights, parts = positions[rows], heights[rows], []
    reliabilities = np.full(len(rows), np.nan) if peaks.reliabilities is None else peaks.reliabilities[rows]
    # LIAN's picker has seen the wiggles themselves, and has left them out.
    shadowed = is_shadowed(positions, heights) & np.isnan(reliabilities)
    by_peak = (
        heights,
        shadowed,
        np.full(len(rows), -1),
        np.nan_to_num(reliabilities, nan=1),
        blurs(heights, reliabilities),
    )
    for axis, shift in enumerate(positions.T[len(ROOT) :] if experiment.further_axes else [heights * np.nan]):
        offsets, widths = (_given(values, origin, axis) for values in (peaks.offsets, peaks.sweep_widths))
        grid = grid_step(shift)
        source = Source(experiment, axis, origin, least_noise(grid), grid, offsets, widths)
        parts.append(_Part(source, rows, positions[:, AMIDE_COLUMNS], shift, *by_peak))
    return parts, [notice] if ignored else []


def _given(values: tuple[float | None, ...] | None, origin: Origin, axis: int) -> Ppm:
    """What the user gave for each of a list's columns, for the amide and one further axis."""
    if not values:
        return NOT_GIVEN
    n, h, *further = np.array(values, dtype=float)[list(origin.columns)]
    return Ppm(n, h, further[axis] if further else np.nan)


def _table_parts(systems: SpinSystems) -> list[_Part]:
    """The amides become an HSQC, and each carbon's two columns a list, so that a wrong value is set aside like junk."""
    rows = np.lexsort(np.nan_to_num(systems.shifts).T[::-1])
    rows = rows[np.isfinite(systems.shifts[rows, AMIDE_COLUMNS]).all(axis=1)]
    amides = systems.shifts[rows, AMIDE_COLUMNS]
    carbons = systems.shifts[rows][:, [SPIN_SYSTEM_COLUMNS.index(str(role)) for role in ROLES]]
    if not np.isfinite(carbons).any():
        raise LianError(f"{systems.name}: no spin system has N, H and a carbon. Add CA, CB or C shifts.")

    def part(experiment: Experiment, which: Ints, shift: Floats, role: Ints) -> _Part:
        # A row's values all have its N and H, and that agreement says nothing of their noise.
        least = least_noise(grid := grid_step(shift))._replace(n=START_NOISE.n, h=START_NOISE.h)
        source = Source(experiment, 0, None, least, grid, given_offsets=Ppm(0.0, 0.0, 0.0))
        unshadowed, ones = np.zeros(len(shift), bool), np.ones(len(shift))
        return _Part(source, rows[which], amides[which], shift, shift * np.nan, unshadowed, role, ones, ones)

    parts = [part(EXPERIMENTS["HSQC"], np.arange(len(rows)), np.full(len(rows), np.nan), np.full(len(rows), -1))]
    for atom in CARBONS:
        which, role = np.nonzero(np.isfinite(carbons) & [role.atom is atom for role in ROLES])
        if len(which):
            peaks = tuple(ExpectedPeak((ROLES[column],)) for column in np.unique(role))
            parts.append(part(Experiment(str(atom), peaks), which, carbons[which, role], role))
    return parts
