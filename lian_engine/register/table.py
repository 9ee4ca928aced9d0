"""All the peaks in one table, whether they came as lists or as spin systems."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, NewType

import numpy as np

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import group_sum
from lian_engine.model.atoms import CA, CB, SAME_AMIDE, AtomName, C, Ppm
from lian_engine.model.peaks import RELIABLE, PeakList
from lian_engine.register.sources import Slots, Source, slots_of


@dataclass(frozen=True, eq=False)
class Offsets:
    """How much higher each source reads than the result's scale."""

    amide: Floats
    """In N and H, shape (sources, 2)."""
    shift: Floats


class CarbonScale(NamedTuple):
    """Carbons that are known to share their referencing, and the sources that show them."""

    atoms: tuple[AtomName, ...]
    sources: list[int]


@dataclass(frozen=True, eq=False)
class PeakTable:
    """A row for each peak of each source. The first source sets the scale: the HSQC, if there is one that fits."""

    sources: tuple[Source, ...]
    slots: Slots
    source: Ints
    row: Ints
    """The peak's row in the user's list or table."""
    amide: Floats
    """N and H, shape (peaks, 2)."""
    shift: Floats
    """On the further axis. NaN in an HSQC."""
    height: Floats
    is_shadowed: Bools
    """It lies beside a far taller peak, as a truncation wiggle does."""
    stated_role: Ints
    """The place in ROLES of the column that the user put it in, or -1."""
    reliability: Floats
    """The chance that it is no noise, if LIAN picked it, and otherwise 1."""
    blur: Floats
    """The noise of its position over its list's. It is more for a lower pick of LIAN's, and otherwise 1."""
    system_ids: tuple[str, ...] = ()
    """The name of each row, if the user has grouped the peaks into spin systems."""
    sweep_width: float = np.nan
    """In N, of the window that the amides are in, if it is known."""
    side_chain_lists: tuple[tuple[int, PeakList], ...] = ()
    """The lists that are no sources, as they show aliphatic protons. Each has its place in the job's lists."""

    def __len__(self) -> int:
        return len(self.row)

    def less(self, offsets: Offsets) -> "RegisteredPeaks":
        amide, shift = self.amide - offsets.amide[self.source], self.shift - offsets.shift[self.source]
        return RegisteredPeaks(replace(self, amide=amide, shift=shift))

    def take(self, rows: Ints) -> "PeakTable":
        columns = "source", "row", "amide", "shift", "height", "is_shadowed", "stated_role", "reliability", "blur"
        return replace(self, **{name: getattr(self, name)[rows] for name in columns})

    def with_first(self, index: int) -> "PeakTable":
        """The same peaks, with this source before the others."""
        order = [index, *range(index), *range(index + 1, len(self.sources))]
        sources = tuple(self.sources[each] for each in order)
        return replace(self, sources=sources, slots=slots_of(sources), source=np.argsort(order)[self.source])

    @property
    def is_grouped(self) -> bool:
        return bool(self.system_ids)

    @property
    def system(self) -> Ints:
        """The spin system that the user put each peak in. In lists it is -1 throughout."""
        return self.row if self.is_grouped else np.full(len(self), -1)

    def system_id(self, peak: int) -> str | None:
        return self.system_ids[self.row[peak]] if self.is_grouped else None

    @property
    def resolution(self) -> Ppm:
        """How close two amides must be to count as one. Spin systems are apart, since the user has told them apart."""
        return Ppm(0.0, 0.0) if self.is_grouped else SAME_AMIDE

    @property
    def lists(self) -> list[tuple[int, Source]]:
        """The sources that are peak lists, with their numbers."""
        return [(index, source) for index, source in enumerate(self.sources) if source.origin]

    @property
    def has_carbon(self) -> Bools:
        return np.array([bool(source.roles) for source in self.sources])[self.source]

    @cached_property
    def shares(self) -> Floats:
        """Each source's part of its list's peaks. A 4D peak has two rows, but its N and H are measured once."""
        return 1 / np.array([max(len(source.experiment.further_axes), 1) for source in self.sources])

    @property
    def counts(self) -> Floats:
        """The number of peaks of each source, less those that are expected to be noise."""
        return group_sum(self.source, self.reliability, len(self.sources))

    @property
    def is_reliable(self) -> Bools:
        return self.reliability >= RELIABLE

    @property
    def ca_and_cb_share_a_scale(self) -> bool:
        """Some list or table shows both, or there is only one of them to go by."""
        shown: dict[int, set[AtomName]] = {}
        for source in self.sources:
            shown.setdefault(source.origin.index if source.origin else -1, set()).update(source.atoms)
        return any({CA, CB} <= atoms for atoms in shown.values()) or not {CA, CB} <= set().union(*shown.values())

    @property
    def carbon_scales(self) -> list[CarbonScale]:
        sets = [(CA, CB), (C,)] if self.ca_and_cb_share_a_scale else [(CA,), (CB,), (C,)]
        found = [
            CarbonScale(atoms, np.unique(self.slots.source[self.slots.of_atom(*atoms)]).tolist()) for atoms in sets
        ]
        return [scale for scale in found if scale.sources]


RegisteredPeaks = NewType("RegisteredPeaks", PeakTable)
"""The peaks less their lists' offsets, and so on the result's scale."""
