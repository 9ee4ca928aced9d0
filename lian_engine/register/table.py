"""All the peaks in one table, in an order that depends on neither the files' order nor their rows'."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from lian_engine import tuning
from lian_engine.errors import LianError, Notice
from lian_engine.maths.arrays import Bools, Ints, group_max, near
from lian_engine.model.experiments import CARBONS, EXPERIMENTS, ROLES, Experiment
from lian_engine.model.peaks import Floats, PeakList, SpinSystems


@dataclass(frozen=True, eq=False)
class Source:
    """A peak list, or one carbon's two columns of a spin-system table. Triples go N, H, third axis."""

    experiment: Experiment
    index: int = -1
    """Its place in the job's lists."""
    peak_list: PeakList | None = None

    def by_axis(self, field: str) -> Floats:
        """The list's `offsets` or `sweep_widths` as a triple, with NaN where the user gave none."""
        triple, values = np.full(3, np.nan), getattr(self.peak_list, field, None)
        if values:
            triple[: len(self.columns)] = np.array(values, dtype=float)[self.columns]
        return triple

    @property
    def columns(self) -> list[int]:
        axes = self.peak_list.axes if self.peak_list else None
        return [(axes or self.experiment.axes).index(axis) for axis in self.experiment.axes]

    @property
    def name(self) -> str:
        return self.peak_list.name if self.peak_list else self.experiment.name

    @property
    def is_root_list(self) -> bool:
        return self.experiment.axes == "NH"


@dataclass(frozen=True, eq=False)
class Data:
    """Peaks, one a row. A slot is one role in one source: the place for one peak of an amide."""

    sources: tuple[Source, ...]
    source: Ints
    row: Ints
    """The peak's row in its list or table."""
    shifts: Floats
    """N, H and the third axis (NaN in an HSQC), as in the user's list but for unfolding."""
    height: Floats
    systems: SpinSystems | None = None
    column: Ints | None = None
    """For spin systems, each value's role as the table has it."""

    @cached_property
    def slots(self) -> Ints:
        """Source and role of each slot, shape (slots, 2): by role, the strong ones first."""
        slots = [
            (ROLES.index(role), source.experiment.side_chain, role in source.experiment.weak, index)
            for index, source in enumerate(self.sources)
            for role in source.experiment.roles
        ]
        return np.array([(index, role) for role, *_, index in sorted(slots)])

    @cached_property
    def weak(self) -> Bools:
        return np.array([ROLES[role] in self.sources[index].experiment.weak for index, role in self.slots])

    @cached_property
    def has_carbon(self) -> Bools:
        return np.array([bool(source.experiment.roles) for source in self.sources])[self.source]

    @cached_property
    def grid(self) -> Floats:
        """Each source's digital resolution in carbon if its peaks were picked on the spectrum's points, or else 0."""
        return np.array([_grid_step(self.shifts[self.source == index, 2]) for index in range(len(self.sources))])

    @cached_property
    def shadowed(self) -> Bools:
        """Peaks beside a far taller one of their list, as its truncation wiggles are."""
        points = np.column_stack([np.nan_to_num(self.shifts), self.source])
        peak, other = near(points, points, (*tuning.SHADOW, 0.5))
        # A wiggle runs along one axis, and keeps its parent's position on the others.
        in_line = (np.abs(points[peak, :3] - points[other, :3]) > tuning.MODE_WIDTH).sum(axis=1) <= 1
        size = np.nan_to_num(np.abs(self.height))
        tallest = group_max(peak[in_line], size[other[in_line]], len(size))
        return tallest > tuning.SHADOW_RATIO * np.where(size, size, np.inf)

    @cached_property
    def one_carbon_axis(self) -> bool:
        """Whether CA and CB are known to be on one scale: some list shows both, or they are a table's."""
        atoms = [{role[:2] for role in source.experiment.roles} for source in self.sources]
        return (
            self.systems is not None
            or {"CA", "CB"} in atoms
            or not all(any(a in s for s in atoms) for a in ("CA", "CB"))
        )

    @cached_property
    def families(self) -> list[tuple[list[int], list[int]]]:
        """The carbons (CA 0, CB 1, C 2) that share a scale, each set with the sources that show it."""
        sets = [[0, 1], [2]] if self.one_carbon_axis else [[0], [1], [2]]
        found = [(atoms, np.unique(self.slots[np.isin(self.slots[:, 1] % 3, atoms), 0]).tolist()) for atoms in sets]
        return [(atoms, sources) for atoms, sources in found if sources]

    def take(self, rows: Ints | Bools) -> "Data":
        arrays = {name: getattr(self, name)[rows] for name in ("source", "row", "shifts", "height")}
        return replace(self, column=None if self.column is None else self.column[rows], **arrays)


def from_lists(lists: tuple[PeakList | None, ...]) -> tuple[Data, list[Notice]]:
    """Pool identified lists, leaving out peaks that are picked twice or lie at an impossible shift."""
    sources = [Source(EXPERIMENTS[item.experiment or ""], index, item) for index, item in enumerate(lists) if item]
    if not any(source.experiment.roles for source in sources):
        raise LianError("No list holds carbon shifts. Add a triple-resonance list, such as HNCACB or HNCA.")
    tables = {source: _sorted_table(source) for source in sources}
    sources.sort(key=lambda s: (list(EXPERIMENTS).index(s.experiment.name), tables[s][:, :4].tobytes(), s.name))
    table = np.vstack([tables[source] for source in sources])
    index = np.repeat(np.arange(len(sources)), [len(tables[source]) for source in sources])
    data = Data(tuple(sources), index, table[:, 4].astype(np.int64), table[:, :3], table[:, 3])
    possible = _within(data.shifts[:, 0], tuning.N_RANGE) & _within(data.shifts[:, 1], tuning.H_RANGE)
    possible &= ~data.has_carbon | _within(data.shifts[:, 2], (-20, 230))
    notices = [
        Notice("info", f"{source.name}: ignored {count} peak{'s' * (count > 1)} where no amide can lie.")
        for source, count in zip(sources, np.bincount(index[~possible], minlength=len(sources)).tolist(), strict=True)
        if count
    ]
    data = data.take(possible)
    data = data.take(~_repeated(data))
    for number, source in enumerate(sources):
        if not (data.source == number).any():
            raise LianError(f"{source.name}: no peak lies where an amide can. Check its axes and its units (ppm).")
    return data, notices


def from_spin_systems(systems: SpinSystems) -> Data:
    """Treat each carbon's two columns as a list of its own, so that a wrong value can be set aside like junk."""
    usable = np.isfinite(systems.shifts[:, 0] + systems.shifts[:, 1])
    row, role = np.nonzero(np.isfinite(systems.shifts[:, 2:]) & usable[:, None])
    if not len(row):
        raise LianError(f"{systems.name}: no spin system has N, H and a carbon. Add CA, CB or C shifts.")
    carbons = np.unique(role % 3)
    sources = [
        Source(Experiment(CARBONS[carbon], tuple(ROLES[r] for r in (carbon, carbon + 3) if (role == r).any())))
        for carbon in carbons
    ]
    shifts = np.column_stack([systems.shifts[row, :2], systems.shifts[row, 2 + role]])
    data = Data(
        tuple(sources), np.searchsorted(carbons, role % 3), row, shifts, np.full(len(row), np.nan), systems, role
    )
    return data.take(np.lexsort((role, *np.nan_to_num(systems.shifts[row]).T[::-1])))


def _sorted_table(source: Source) -> Floats:
    """The columns N, H, third axis, height and row."""
    assert source.peak_list is not None
    positions, heights = source.peak_list.positions, source.peak_list.heights
    table = np.full((len(positions), 5), np.nan)
    table[:, : len(source.columns)] = positions[:, source.columns]
    table[:, 4] = np.arange(len(table))
    if heights is not None:
        table[:, 3] = np.where(np.isfinite(heights) & (heights != 0), heights, np.nan)
    return table[np.lexsort(np.nan_to_num(table[:, :4]).T[::-1])]


def _grid_step(values: Floats) -> float:
    gaps = np.diff(np.unique(np.round(values[np.isfinite(values)], 2)))
    gaps = gaps[gaps > 0.015]
    if len(gaps) < 8 or len(gaps) > 0.85 * len(values):
        return 0.0
    step = np.median(gaps[gaps < 1.3 * np.quantile(gaps, 0.2)])
    on_grid = np.abs(gaps / step - np.round(gaps / step)) < 0.15
    return float(step) if step > 0.06 and on_grid[gaps < 4.5 * step].mean() > 0.85 else 0.0


def _within(values: Floats, limits: tuple[float, float]) -> Bools:
    return (values >= limits[0]) & (values <= limits[1])


def _repeated(data: Data) -> Bools:
    """Peaks that repeat an earlier one of their list. One that the user has labelled is always kept."""
    points = np.column_stack([np.nan_to_num(data.shifts), data.source, np.nan_to_num(data.height) < 0])
    pairs = cKDTree(points / (*tuning.DUPLICATE, 0.5, 0.5), balanced_tree=False).query_pairs(1, p=np.inf)
    repeated = np.zeros(len(points), dtype=bool)
    for earlier, later in pairs:
        labels = getattr(data.sources[data.source[later]].peak_list, "labels", None)
        label = labels[data.row[later]] if labels else None
        repeated[later] |= not (labels and label and any(label)) or label == labels[data.row[earlier]]
    return repeated
