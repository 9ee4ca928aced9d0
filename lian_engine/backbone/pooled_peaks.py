"""All the peaks of the backbone's lists in one table, whether they came as lists or as spin systems.

A row is an amide's N and H and at most one further shift. So a 3D list is one source of rows, and a 4D list two. A
table of spin systems becomes an HSQC and a list for each carbon, whose peaks can go only to their own spin system.
The table is only a view: all that is learned of a list is in its AlignedList.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

import numpy as np

from lian_engine.lists.aligned import ROOT_AXES, AlignedList
from lian_engine.lists.axes import Axis, NoiseShape
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.model.atoms import CA, CB, ROLES, SAME_AMIDE, AtomName, C, Ppm, Role
from lian_engine.model.experiments import Experiment
from lian_engine.model.peaks import RELIABLE

BY_ISOTOPE = 1.2  # ppm: the most by which deuteration sets two samples' carbons apart


@dataclass(frozen=True, eq=False)
class Source:
    """A list's amides, with one of its further axes if it has any."""

    peaks: AlignedList
    number: int
    """The list's place in the table."""
    column: int
    """The place of the further axis among the list's axes."""

    @property
    def axis(self) -> Axis:
        return self.peaks.axes[self.column]

    @property
    def name(self) -> str:
        return self.peaks.name

    @property
    def experiment(self) -> Experiment:
        return self.peaks.experiment

    @property
    def is_root_list(self) -> bool:
        """The source is an HSQC, or the N and H columns of a table."""
        return not self.experiment.further_axes

    @cached_property
    def shown(self) -> tuple[Role, ...]:
        """The roles that the further axis shows."""
        return () if self.is_root_list else self.experiment.roles_on(self.column - ROOT_AXES)

    @cached_property
    def roles(self) -> tuple[Role, ...]:
        """The backbone carbons among the roles that are shown."""
        return tuple(role for role in self.shown if role in ROLES)

    @property
    def atoms(self) -> list[AtomName]:
        return sorted({role.atom for role in self.roles}, key=lambda atom: atom.column)


@dataclass(frozen=True, eq=False)
class Slots:
    """The places that one amide has for shifts: one for each backbone carbon of each peak that it should show.

    The CA(-1) of the HNCACB is one. A list's slots, in this order, are the classes of peak of its Detection.
    """

    source: Ints
    list_number: Ints
    role: tuple[Role, ...]
    is_weak: Bools
    same_peak: Bools
    """At [a, b], whether the two slots are axes of one peak."""

    def __len__(self) -> int:
        return len(self.role)

    def of(self, *roles: Role) -> Bools:
        """Whether each slot is for one of these roles."""
        return np.array([role in roles for role in self.role])

    def of_atom(self, *atoms: AtomName) -> Bools:
        """Whether each slot is for one of these atoms, of either residue."""
        return np.array([role.atom in atoms for role in self.role])

    @cached_property
    def column(self) -> Ints:
        """Each slot's place in ROLES."""
        return np.array([role.column for role in self.role])

    @cached_property
    def in_role(self) -> Bools:
        """At [slot, role], whether the slot is for that one of ROLES."""
        return np.column_stack([self.of(role) for role in ROLES])

    @cached_property
    def same_source(self) -> Bools:
        """At [a, b], whether the two slots are of one source."""
        return self.source[:, None] == self.source

    @cached_property
    def same_atom(self) -> Bools:
        """At [a, b], whether the two are both CA, both CB or both C, of whichever residue."""
        return np.array([self.of_atom(role.atom) for role in self.role])

    @cached_property
    def tied_roles(self) -> list[tuple[int, int]]:
        """Pairs of places in ROLES, of which the first is seen only together with the second. Each is given once."""
        beside = self.same_peak @ self.in_role
        tied = [
            (a, b) for a, b in permutations(np.unique(self.column).tolist(), 2) if beside[self.column == a, b].all()
        ]
        return [(a, b) for a, b in tied if a < b or (b, a) not in tied]

    @cached_property
    def share(self) -> Floats:
        """Each slot's part of its peak. What holds for a whole peak, as that it was seen, must not count twice."""
        return 1 / self.same_peak.sum(axis=1)

    @cached_property
    def peak_class(self) -> Ints:
        """Each slot's place among those of its list."""
        return np.tril(self.list_number[:, None] == self.list_number, -1).sum(axis=1)


class CarbonScale(NamedTuple):
    """Carbons that are known to share their referencing, and the sources that show them."""

    atoms: tuple[AtomName, ...]
    sources: list[int]


class UsersGrouping(NamedTuple):
    """What a table of spin systems says beyond its shifts. The arrays have a value for each peak."""

    ids: tuple[str, ...]
    """The name of each spin system."""
    system: Ints
    role: Ints
    """The place in ROLES of the column that the user put the peak in, or -1 for an amide."""


@dataclass(frozen=True, eq=False)
class PeakTable:
    """The arrays have a row for each peak of each source, on the result's scale."""

    lists: tuple[AlignedList, ...]
    """The backbone's lists. The first sets the scale: the HSQC, if there is one that fits."""
    grouping: UsersGrouping | None = None
    """The user's spin systems, if the input was a table of them."""
    sweep_width: float = np.nan
    """The width in N of the window that the amides are in, or NaN if it is not known."""
    learned_slot_noise: Floats | None = None
    """The noise of each slot's carbon, once it has been learned."""
    side_chain_lists: tuple[AlignedList, ...] = ()
    """The lists that are not in the table, as they show aliphatic protons, or no CA or CB."""

    def __len__(self) -> int:
        return len(self.source)

    @cached_property
    def sources(self) -> tuple[Source, ...]:
        return tuple(
            Source(peaks, number, ROOT_AXES + axis)
            for number, peaks in enumerate(self.lists)
            for axis in peaks.experiment.further_axes or (0,)
        )

    @cached_property
    def slots(self) -> Slots:
        return _slots_of(self.sources)

    def _by_peak(self, of_list: Callable[[AlignedList], np.ndarray]) -> np.ndarray:
        return np.concatenate([of_list(source.peaks) for source in self.sources])

    @cached_property
    def source(self) -> Ints:
        """The number of each peak's source."""
        return np.repeat(np.arange(len(self.sources)), [len(source.peaks) for source in self.sources])

    @cached_property
    def first_peak(self) -> Ints:
        """The row at which each source's peaks begin."""
        return np.searchsorted(self.source, np.arange(len(self.sources)))

    @cached_property
    def row(self) -> Ints:
        """The peak's row in the user's list or table."""
        return self.grouping.system if self.grouping else self._by_peak(lambda peaks: peaks.rows)

    @cached_property
    def amide(self) -> Floats:
        """Each peak's N and H, shape (peaks, 2)."""
        return self._by_peak(lambda peaks: peaks.roots)

    @cached_property
    def shift(self) -> Floats:
        """The position on the further axis. It is NaN in an HSQC."""
        by_source = [
            np.full(len(each.peaks), np.nan) if each.is_root_list else each.peaks.positions[:, each.column]
            for each in self.sources
        ]
        return np.concatenate(by_source)

    @cached_property
    def height(self) -> Floats:
        return self._by_peak(lambda peaks: peaks.heights)

    @cached_property
    def is_wiggle(self) -> Bools:
        return self._by_peak(lambda peaks: peaks.is_wiggle)

    @cached_property
    def blur(self) -> Floats:
        return self._by_peak(lambda peaks: peaks.blur)

    @cached_property
    def reliability(self) -> Floats:
        return self._by_peak(lambda peaks: peaks.reliabilities)

    @property
    def is_reliable(self) -> Bools:
        return self.reliability >= RELIABLE

    @property
    def has_carbon(self) -> Bools:
        return np.array([bool(source.roles) for source in self.sources])[self.source]

    @cached_property
    def shares(self) -> Floats:
        """Each source's part of its list's peaks. A 4D peak has two rows, but its N and H are measured once."""
        return 1 / np.array([max(len(source.experiment.further_axes), 1) for source in self.sources])

    @property
    def is_grouped(self) -> bool:
        """The input was a table of spin systems."""
        return self.grouping is not None

    def system_id(self, peak: int) -> str | None:
        """The user's name for the peak's spin system, or None if the input was lists."""
        return self.grouping.ids[self.row[peak]] if self.grouping else None

    @property
    def resolution(self) -> Ppm:
        """How close two amides must be to count as one. Spin systems are apart, since the user has told them apart."""
        return Ppm(0.0, 0.0) if self.is_grouped else SAME_AMIDE

    @property
    def users_lists(self) -> tuple[AlignedList, ...]:
        """The lists that the user gave as such. A table of spin systems has none."""
        return () if self.is_grouped else self.lists

    @property
    def users_sources(self) -> list[tuple[int, Source]]:
        """The sources of the lists that the user gave as such, with their numbers."""
        return [] if self.is_grouped else list(enumerate(self.sources))

    @property
    def carbon_offsets(self) -> Floats:
        """The offset of each source's further axis, and NaN for an HSQC."""
        return np.array([np.nan if each.is_root_list else each.axis.offset for each in self.sources])

    @cached_property
    def amide_noise(self) -> Floats:
        """Each source's noise in N and H, shape (sources, 2)."""
        return np.array([source.peaks.noise[:ROOT_AXES] for source in self.sources])

    @cached_property
    def usual_amide_noise(self) -> Floats:
        return np.median(self.amide_noise, axis=0)

    @property
    def slot_noise(self) -> Floats:
        """The noise of each slot's carbon. Weak peaks scatter more than the strong ones of their list."""
        if self.learned_slot_noise is None:
            return np.array([self.sources[source].axis.noise for source in self.slots.source])
        return self.learned_slot_noise

    @property
    def carbon_shape(self) -> NoiseShape:
        """The shape of the distribution of the carbons' noise, which all lists share."""
        return self.sources[self.slots.source[0]].axis.shape

    @cached_property
    def detection(self) -> Floats:
        """The chance that an amide's peak is in each slot."""
        rates = np.zeros(len(self.slots))
        for number, peaks in self.with_carbons:
            rates[self.slots.list_number == number] = peaks.detection.rate
        return rates

    @property
    def with_carbons(self) -> list[tuple[int, AlignedList]]:
        """The lists that have slots, with their numbers."""
        return [(number, peaks) for number, peaks in enumerate(self.lists) if peaks.experiment.roles]

    @property
    def ca_and_cb_share_a_scale(self) -> bool:
        """Some list or table shows both, or there is only one of them to go by."""
        shown = [{role.atom for role in peaks.experiment.roles} for peaks in self.lists]
        return self.is_grouped or any({CA, CB} <= atoms for atoms in shown) or not {CA, CB} <= set().union(*shown)

    @property
    def carbon_scales(self) -> list[CarbonScale]:
        """The sets of carbons whose referencing is found separately."""
        sets = [(CA, CB), (C,)] if self.ca_and_cb_share_a_scale else [(CA,), (CB,), (C,)]
        found = [
            CarbonScale(atoms, np.unique(self.slots.source[self.slots.of_atom(*atoms)]).tolist()) for atoms in sets
        ]
        return [scale for scale in found if scale.sources]

    def may_set_the_scale(self, sources: list[int], offsets: Floats) -> list[int]:
        """Those of some sources that may, at these offsets. A C(CO)NH is often of a sample with other deuteration."""
        others = [index for index in sources if not self.sources[index].experiment.shows_side_chains] or sources
        return [index for index in sources if index in others or abs(offsets[index] - offsets[others[0]]) > BY_ISOTOPE]

    def with_lists(self, changed: Mapping[int, AlignedList]) -> "PeakTable":
        """The table with what has been learned of some lists, by their numbers. Their peaks must be the same."""
        return replace(self, lists=tuple(changed.get(number, peaks) for number, peaks in enumerate(self.lists)))

    def with_axes(self, changed: Mapping[int, Axis]) -> "PeakTable":
        """The table with new further axes for some sources, by their numbers."""
        lists = list(self.lists)
        for index, axis in changed.items():
            source = self.sources[index]
            lists[source.number] = lists[source.number].with_axis(source.column, axis)
        return replace(self, lists=tuple(lists))


class _Slot(NamedTuple):
    """One slot. Its fields are in the order that slots are sorted by: by role, and the most reliable first."""

    role_column: int
    among_side_chains: bool
    is_weak: bool
    source: int
    peak: tuple[int, int]
    """The slot's list, and which of the experiment's peaks it is an axis of."""


def _slots_of(sources: tuple[Source, ...]) -> Slots:
    slots = sorted(
        _Slot(role.column, source.experiment.shows_side_chains, peak.is_weak, index, (source.number, number))
        for index, source in enumerate(sources)
        for number, peak in enumerate(source.experiment.peaks)
        if peak.roles and (role := peak.roles[source.column - ROOT_AXES]) in ROLES
    )
    return Slots(
        source=np.array([slot.source for slot in slots]),
        list_number=np.array([slot.peak[0] for slot in slots]),
        role=tuple(ROLES[slot.role_column] for slot in slots),
        is_weak=np.array([slot.is_weak for slot in slots]),
        same_peak=np.array([[one.peak == other.peak for one in slots] for other in slots]),
    )
