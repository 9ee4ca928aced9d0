"""One run's whole input, so that it can be saved, sent with a bug report and run again.

A `Job` is a protein, its peaks, the user's `Knowledge` and the `Options`. Residue numbers are the user's own. Each
class checks its values as it is made, so that bad input is refused before any work is done.

The peaks that LIAN picks for a job are added to its lists (`with_picks`). It then runs again without its spectra.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np

from lian_engine.errors import LianError, Notice
from lian_engine.maths import Bools, Floats
from lian_engine.model.atoms import BACKBONE, Role
from lian_engine.model.peaks import PeakList, SpinSystems
from lian_engine.model.protein import THREE_LETTER, Protein
from lian_engine.model.result import Pick
from lian_engine.model.structure import Structure

# The largest input that LIAN takes, which is well above any protein that solution NMR can assign.
MAX_RESIDUES = 2000
MAX_PEAKS = 100_000
MAX_AMIDES = 4000

_FEWER_PEAKS = "If you picked the peaks, use a higher threshold. If LIAN did, check how the spectra were processed."

MAX_THRESHOLD = 10  # standard deviations

Model = Literal["default", "published"]
AtomCost = Literal["expectation", "maximum-likelihood"]
Solver = Literal["path", "exact", "lian1", "lian2"]


@dataclass(frozen=True)
class Placement:
    """A residue paired with the amide at this position, in ppm on the scale of the result."""

    residue: int
    n: float
    h: float
    source: str = ""
    """Where the user said so ("fixed.txt, line 3"), for messages."""
    yields: bool = False
    """Whether it is only set aside with a warning, if it clashes with a label or its amide has gone."""


@dataclass(frozen=True)
class TypeRestriction:
    """The amide at this position belongs to one of these residue types or, if `preceding`, follows one."""

    n: float
    h: float
    types: str
    preceding: bool = False
    source: str = ""

    def __post_init__(self) -> None:
        if not (self.types.isupper() or self.types.islower()) or not set(self.types.upper()) <= THREE_LETTER.keys():
            where = self.source or "A type restriction"
            raise LianError(f'{where}: "{self.types}" names no residue types. Give one-letter codes, as "ILV".')


@dataclass(frozen=True)
class ExpectedShifts:
    """Shifts from an earlier assignment or predicted from a structure, already aligned to this protein."""

    name: str
    kind: Literal["assignment", "prediction"]
    shifts: tuple[tuple[int, str, float], ...]
    """Each shift is a residue number, an atom (N, H, CA, CB or C) and ppm."""

    def __post_init__(self) -> None:
        if self.kind not in ("assignment", "prediction"):
            raise LianError(f'{self.name}: its kind is "{self.kind}". Give "assignment" or "prediction".')
        for residue, atom, _ in self.shifts:
            if atom not in BACKBONE:
                raise LianError(f'{self.name}: residue {residue} has the atom "{atom}". Use {", ".join(BACKBONE)}.')


@dataclass(frozen=True)
class EarlierAnswer:
    """An answer of LIAN's that has shaped the input, and that would count twice if it made a label surer."""

    warning: str
    sure: tuple[tuple[int, str], ...] = ()
    """The residue and name of each backbone atom that is known to have been sure in it. No other is sure now."""

    def doubts(self, protein: Protein, role: Role) -> Bools:
        """Whether, for each residue's amide, the atom in this role is not known to have been sure."""
        numbers = [residue - role.offset for residue, name in self.sure if name == role.atom]
        return ~np.isin(protein.numbers, numbers)


@dataclass(frozen=True)
class Knowledge:
    """Everything that narrows the assignment down besides the peaks."""

    keep_labels: bool = False
    """Whether the labels in the peak lists are held fixed."""
    fixed: tuple[Placement, ...] = ()
    forbidden: tuple[Placement, ...] = ()
    types: tuple[TypeRestriction, ...] = ()
    invisible: tuple[int, ...] = ()
    """The residues that are known to give no peaks."""
    expected: tuple[ExpectedShifts, ...] = ()
    fixed_shifts: tuple[tuple[int, str, float], ...] = ()
    """The shifts that side-chain atoms have, as residue number, atom and ppm on the scale of the result."""
    forbidden_shifts: tuple[tuple[int, str, float], ...] = ()
    """The shifts that side-chain atoms do not have, as residue number, atom and ppm."""
    earlier: tuple[EarlierAnswer, ...] = ()
    structure: Structure | None = None


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to solve. Whatever is None is found from the data, or has the model's own value."""

    model: Model = "default"
    solver: Solver = "lian2"
    penalty: float | None = None
    """LIAN-2's cost for using a peak again."""
    threshold: float | None = None
    """The threshold in standard deviations. A higher one assigns more residues, and a lower one fewer."""
    tolerance_h: float | None = None
    tolerance_n: float | None = None
    tolerance_c: float | None = None
    """The three tolerances say how far apart, in ppm, two measurements of one atom may lie."""
    deuterated: bool | None = None
    trosy: bool | None = None
    time_limit: float | None = None
    """The seconds that a run may take. When they are up, the best answer so far is returned."""
    min_confidence: float | None = None
    """A residue below this is a candidate, and is not assigned: 0.5, or 0 for the published model."""
    atom_cost: AtomCost = "expectation"
    """Whether the published model averages an atom's true shift over its prior, or takes it at its best."""

    def __post_init__(self) -> None:
        for name, kind in (("model", Model), ("solver", Solver), ("atom_cost", AtomCost)):
            if (value := getattr(self, name)) not in get_args(kind):
                choices = ", ".join(get_args(kind))
                raise LianError(f'There is no {name.replace("_", " ")} "{value}". Choose from {choices}.')
        for name in ("threshold", "tolerance_h", "tolerance_n", "tolerance_c", "time_limit"):
            value = getattr(self, name)
            if value is not None and not 0 < value < math.inf:
                raise LianError(f"The {name.replace('_', ' ')} is {value}. Give a number above zero.")
        if self.threshold is not None and self.threshold > MAX_THRESHOLD:
            raise LianError(f"The threshold is {self.threshold} standard deviations. Give at most {MAX_THRESHOLD}.")
        if self.penalty is not None and not 0 <= self.penalty < math.inf:
            raise LianError(f"The penalty is {self.penalty}. Give zero or more.")
        if self.min_confidence is not None and not 0 <= self.min_confidence <= 1:
            raise LianError(f"The minimum confidence is {self.min_confidence}. Give a probability, from 0 to 1.")


@dataclass(frozen=True, eq=False)
class Job:
    """A protein, with either peak lists or spin systems."""

    protein: Protein
    lists: tuple[PeakList, ...] = ()
    spin_systems: SpinSystems | None = None
    knowledge: Knowledge = field(default_factory=Knowledge)
    options: Options = field(default_factory=Options)
    notices: tuple[Notice, ...] = ()
    """What reading the files had to say. The result repeats it."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "lists", tuple(self.lists))
        if self.lists and self.spin_systems is not None:
            raise LianError(f"{self.spin_systems.name} holds spin systems. Give either it or the peak lists, not both.")
        if not self.lists and self.spin_systems is None:
            raise LianError("There is nothing to assign. Give peak lists, or a table of spin systems.")
        if self.knowledge.structure:
            if not isinstance(self.knowledge.structure, Structure):
                raise LianError("Knowledge.structure takes a Structure. To give a file, use read_job(structure=).")
            self.knowledge.structure.check_against(self.protein)


def check_residues(source: str, count: int) -> None:
    """Refuse a sequence that is too long. `source` names it in the message."""
    if count > MAX_RESIDUES:
        raise LianError(f"{source} has over {MAX_RESIDUES:,} residues, the most that LIAN takes. Give one chain.")


def check_peaks(counts: Mapping[str, int]) -> None:
    """Refuse lists that have too many peaks together. `counts` goes by the name of a file or a list."""
    if sum(counts.values()) > MAX_PEAKS:
        raise LianError(
            f"The lists hold over {MAX_PEAKS:,} peaks together, the most that LIAN takes. "
            f"The longest is {max(counts, key=counts.__getitem__)}. {_FEWER_PEAKS}"
        )


def check_amides(source: str, count: int) -> None:
    """Refuse input that has too many amides. `source` names it in the message."""
    if count > MAX_AMIDES:
        raise LianError(
            f"{source} has over {MAX_AMIDES:,} amides, the most that LIAN takes. "
            f"Many of them must be noise. {_FEWER_PEAKS}"
        )


def is_to_be_picked(peaks: PeakList) -> bool:
    return bool(peaks.spectrum and peaks.spectrum.to_pick)


def with_picks(job: Job, picks: Sequence[Pick]) -> Job:
    """The job in which each list that was to be picked has its picks. The other lists stay as they are."""
    if not picks:  # The time ran out first, so the spectra are still to be picked.
        return job
    lists = (
        list_with(peaks, [pick for pick in picks if pick.list == index]) if is_to_be_picked(peaks) else peaks
        for index, peaks in enumerate(job.lists)
    )
    return replace(job, lists=tuple(lists))


def list_with(peaks: PeakList, picks: Sequence[Pick]) -> PeakList:
    """The list with these picks after its own peaks. Its spectrum is then no longer to be picked."""
    own, added = len(peaks.positions), len(picks)

    def extended(values: Floats | None, more: list[float]) -> Floats:
        return np.append(np.full(own, np.nan) if values is None else values, more)

    return replace(
        peaks,
        positions=np.vstack([peaks.positions, *(pick.position for pick in picks)]),
        heights=extended(peaks.heights, [pick.height for pick in picks]),
        reliabilities=extended(peaks.reliabilities, [pick.reliability for pick in picks]),
        sought=(*(peaks.sought or [False] * own), *(pick.is_sought for pick in picks)),
        labels=(*peaks.labels, *[None] * added) if peaks.labels else None,
        notes=(*peaks.notes, *[""] * added) if peaks.notes else None,
        lines=(*peaks.lines, *[0] * added) if peaks.lines else None,
        spectrum=peaks.spectrum and replace(peaks.spectrum, to_pick=False),
    )
