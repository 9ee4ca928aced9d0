"""The lists as the engine sees them: each is an amide's N and H, and at most one further shift.

A list with more axes than three is several sources, one for each further axis. A table of spin systems is an
HSQC, and a source for each carbon.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.model.atoms import CX, HX, ROLES, AtomName, Ppm, Role
from lian_engine.model.experiments import NEIGHBOURS, ROOT, Experiment
from lian_engine.model.peaks import PeakList

NOT_GIVEN = Ppm(np.nan, np.nan, np.nan)


@dataclass(frozen=True, eq=False)
class Origin:
    """Where a source is in the user's lists."""

    peak_list: PeakList
    index: int
    """Its place in the job's lists."""
    columns: tuple[int, ...]
    """The list's column for each axis of its experiment."""

    @property
    def gives_sweep_width_in_n(self) -> bool:
        widths = self.peak_list.sweep_widths
        return bool(widths and widths[self.columns[0]])


@dataclass(frozen=True, eq=False)
class Source:
    """In each Ppm, `c` is for the further axis."""

    experiment: Experiment
    axis: int
    """Which of the experiment's further axes this is."""
    origin: Origin | None
    """None for the columns of a spin-system table."""
    least_noise: Ppm
    grid: float = 0.0
    """The digital resolution of the further axis if the peaks were picked on the spectrum's points, or else 0."""
    given_offsets: Ppm = NOT_GIVEN
    sweep_widths: Ppm = NOT_GIVEN
    is_odd: bool = False
    """Its amides are not where the other lists have theirs."""

    @property
    def name(self) -> str:
        return self.origin.peak_list.name if self.origin else self.experiment.name

    @property
    def column(self) -> int:
        """The place of its further axis among all the experiment's axes."""
        return len(ROOT) + self.axis

    @property
    def given_signs(self) -> str | None:
        return self.origin.peak_list.signs if self.origin else None

    @property
    def is_root_list(self) -> bool:
        """An HSQC, or the N and H columns of a table."""
        return not self.experiment.further_axes

    @cached_property
    def shown(self) -> tuple[Role, ...]:
        return () if self.is_root_list else self.experiment.roles_on(self.axis)

    @cached_property
    def roles(self) -> tuple[Role, ...]:
        """The backbone carbons among those shown."""
        return tuple(role for role in self.shown if role in ROLES)

    @property
    def atoms(self) -> list[AtomName]:
        return sorted({role.atom for role in self.roles}, key=lambda atom: atom.column)

    @property
    def shows_side_chains(self) -> bool:
        return CX(-1) in self.shown

    @property
    def shows_contacts(self) -> bool:
        return HX(0) in self.shown

    @property
    def shows_neighbours(self) -> bool:
        return any(role in NEIGHBOURS for role in self.shown)


@dataclass(frozen=True, eq=False)
class Slots:
    """The places that one amide has for shifts: one for each backbone carbon of each peak that it should show."""

    source: Ints
    role: tuple[Role, ...]
    is_weak: Bools
    same_peak: Bools
    """At [a, b], whether the two slots are axes of one peak."""

    def __len__(self) -> int:
        return len(self.role)

    def of(self, *roles: Role) -> Bools:
        return np.array([role in roles for role in self.role])

    def of_atom(self, *atoms: AtomName) -> Bools:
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


class _Slot(NamedTuple):
    """Its fields are in the order that slots are sorted by: by role, and the most reliable first."""

    role_column: int
    among_side_chains: bool
    is_weak: bool
    source: int
    peak: tuple[Origin | Source, int]
    """Its list, and which of the experiment's peaks it is an axis of."""


def slots_of(sources: tuple[Source, ...]) -> Slots:
    slots = sorted(
        _Slot(role.column, source.shows_side_chains, peak.is_weak, index, (source.origin or source, number))
        for index, source in enumerate(sources)
        for number, peak in enumerate(source.experiment.peaks)
        if peak.roles and (role := peak.roles[source.axis]) in ROLES
    )
    return Slots(
        source=np.array([slot.source for slot in slots]),
        role=tuple(ROLES[slot.role_column] for slot in slots),
        is_weak=np.array([slot.is_weak for slot in slots]),
        same_peak=np.array([[one.peak == other.peak for one in slots] for other in slots]),
    )
