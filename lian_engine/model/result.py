"""What a run found. Residue numbers are the user's own, and shifts are on the scale of the user's lists.

The `Result`, at the end of this file, is made of all the classes before it. It has a `Residue` for each of the
protein's, whose `Candidate`s are the amides that it may have. These classes are also the format of result.json
(stored.py).
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from lian_engine.errors import Notice
from lian_engine.model.protein import Label, Protein


class Grade(NamedTuple):
    """A confidence class. The colours are Okabe and Ito's, which colour-blind readers can tell apart."""

    name: str
    minimum: float
    colour: str


SURE = 0.95
MORE_LIKELY_THAN_NOT = 0.5
GRADES = (
    Grade("sure", SURE, "#009e73"),
    Grade("likely", 0.8, "#56b4e9"),
    Grade("doubtful", MORE_LIKELY_THAN_NOT, "#e69f00"),
    Grade("guess", 0.0, "#d55e00"),
)


NONE_PLACED = "The time limit ran out before any residue was placed."


def grade(confidence: float) -> Grade:
    return next(grade for grade in GRADES if confidence >= grade.minimum)


@dataclass(frozen=True)
class Shift:
    """One assigned atom."""

    residue: int
    type: str
    atom: str
    value: float
    error: float
    confidence: float


@dataclass(frozen=True)
class PeakUse:
    """The peak in row `row` of `job.lists[list]`, both counted from 0, and its label in that list's axis order."""

    list: int
    row: int
    label: Label
    chance: float = 1.0
    """The chance that the label is right, if the amide is. Its own confidence is this times the amide's."""


@dataclass(frozen=True)
class Pick:
    """A peak that LIAN picked in the spectrum of `job.lists[list]`. Its row comes after the list's own peaks."""

    list: int
    row: int
    position: tuple[float, ...]
    """Where the spectrum shows the peak, folded or not, in ppm."""
    height: float
    reliability: float
    """The chance that it is a real peak, and no noise or artefact."""
    is_sought: bool = False
    """Whether it was found only by looking where the assignment predicted a peak."""


@dataclass(frozen=True)
class Candidate:
    """An amide that a residue may have, with the peaks or the spin system that come with it."""

    n: float
    h: float
    """Where the amide's peak is, which differs from its true shift if it is folded."""
    confidence: float
    carbons: dict[str, float] = field(default_factory=dict)
    """What its strip shows, by role: CA, CB, C, CA-1, CB-1, C-1."""
    peaks: tuple[PeakUse, ...] = ()
    spin_system: str | None = None
    unfolding: float = 0.0
    """What to add to `n` for the true shift: a sweep width, up or down, if the amide is folded in every list."""
    amide: int | None = None
    """The amide's place in `Result.amides`. Candidates that agree in this are one amide, whatever their shifts."""


@dataclass(frozen=True)
class StripPeak:
    """The peak in row `row` of `job.lists[list]`, as its amide's strip is grouped without regard to the sequence."""

    list: int
    row: int
    roles: tuple[str | None, ...]
    """What each axis shows, such as N, CA-1 and H."""


@dataclass(frozen=True)
class Amide:
    """A spin system, whether or not any residue has it."""

    n: float
    h: float
    """The position by which a `Placement` names it."""
    carbons: dict[str, float] = field(default_factory=dict)
    """What its strip shows, by role: CA, CB, C, CA-1, CB-1, C-1."""
    peaks: tuple[StripPeak, ...] = ()
    places: tuple[tuple[int, float], ...] = ()
    """The residues that it fits best, each with its confidence, the likeliest first."""
    kind: str = ""
    """What it looks like if no assigned residue has it, which is one of the kinds of Leftover."""
    unfolding: float = 0.0
    """What to add to `n` for the true shift, if the amide is at the first of its places."""


@dataclass(frozen=True)
class Residue:
    """The verdict on one residue.

    `assigned` and `fixed` (by the user) residues have shifts. A `candidate` has a best amide, but one below the
    minimum confidence. An `unassigned` residue, a proline for one, has no best amide.
    """

    number: int
    type: str
    status: Literal["assigned", "fixed", "candidate", "unassigned"]
    best: Candidate | None = None
    alternatives: tuple[Candidate, ...] = ()
    """The rival amides, with the runner-up first."""
    score: float | None = None
    """The evidence for the best amide against leaving the residue empty, as a natural logarithm."""
    links: dict[str, float] = field(default_factory=dict)
    """The preceding residue's CA, CB and C as seen from this amide, minus the same as seen from its own."""
    note: str = ""
    """Why it is not assigned, or what is unusual about it."""
    secondary_shifts: dict[str, float] = field(default_factory=dict)
    """CA, CB and C minus random coil, corrected for referencing and deuteration."""
    structure: Literal["helix", "strand", "coil", ""] = ""
    is_linked: bool = False
    """Whether its best amide's strip matches that of the preceding residue's best amide."""
    settles: float = 0.0
    """About how many labels a decision on it would put right or make sure, beyond those on residues with more."""

    @property
    def confidence(self) -> float:
        return self.best.confidence if self.best else 0.0

    @property
    def is_assigned(self) -> bool:
        return self.status in ("assigned", "fixed")


@dataclass(frozen=True)
class Rival:
    """A shift that a side-chain atom may have, and has not been given."""

    atom: str
    value: float
    confidence: float
    peaks: tuple[PeakUse, ...] = ()
    """The peaks that it would explain. A `chance` is 0 if the label needs another of its atoms to change too."""


@dataclass(frozen=True)
class SideChain:
    """One residue's HA, aliphatic atoms and NH2, as far as they are assigned.

    No pair is stereospecific. Two protons that give one peak both have its shift, and its label has their pseudo-atom.
    """

    residue: int
    shifts: tuple[Shift, ...]
    """CA and CB are here only if the backbone lacks them."""
    peaks: tuple[PeakUse, ...] = ()
    """The `chance` of each is the whole confidence of its label."""
    rests_on: tuple[int, ...] = ()
    """The residues whose amides lead to it: its own, the next, or both."""
    rivals: tuple[Rival, ...] = ()
    """The rival shifts, each atom's likeliest first. A best shift that is too unsure to be given is among them."""


@dataclass(frozen=True)
class Leftover:
    """An amide-like root that is no residue's backbone amide."""

    n: float
    h: float
    kind: Literal["side-chain NH2", "Trp NE1", "Arg NE", "minor form", "truncation artefact", "unplaced", "lone peak"]
    peaks: tuple[tuple[int, int], ...] = ()
    """The number of the list and of the row of each of its peaks, both counted from 0."""
    spin_system: str | None = None
    residue: int | None = None
    """The residue that a minor form or an artefact echoes, or that an NH2 belongs to."""


@dataclass(frozen=True)
class ListHealth:
    """What was found out about one peak list. The dictionaries go by the letters of `axes`, and are in ppm."""

    name: str
    peaks: int
    experiment: str | None = None
    """The experiment's name, or None for a list that was skipped."""
    axes: str | None = None
    signs: Literal["ca-positive", "ca-negative", "ignore"] = "ignore"
    offsets: dict[str, float] = field(default_factory=dict)
    """How much higher the list lies than the result's scale."""
    noise: dict[str, float] = field(default_factory=dict)
    sweep_widths: dict[str, float] = field(default_factory=dict)
    referencing: float | None = None
    """How much higher its carbons lie than a correctly referenced spectrum's."""
    explained: float = 0.0
    """The share of its peaks that assigned residues use or, in a NOESY, have in their strips."""
    detected: float = 0.0
    """The share of the peaks expected of assigned residues that it has."""


@dataclass(frozen=True)
class Expected:
    """Where a structure, or a file of shifts, has one atom. The ppm are on the scale of the result."""

    residue: int
    atom: str
    value: float
    width: float
    """How far from `value` the shift usually lies, as a standard deviation."""
    coil: float
    """Where the atom would lie in a random coil."""


@dataclass(frozen=True)
class Disagreement:
    """A stretch of residues whose sure shifts are not those expected."""

    first: int
    last: int
    text: str
    """What differs there, as a phrase that follows the residues' names."""


@dataclass(frozen=True)
class Comparison:
    """How a structure, or a file of expected shifts, bears up against the peaks."""

    name: str
    kind: Literal["structure", "prediction", "assignment"]
    shifts: tuple[Expected, ...]
    set_aside: tuple[int, ...] = ()
    """The residues that were assigned without it, since it does not fit them. They are all, if it fits nowhere."""
    disagreements: tuple[Disagreement, ...] = ()

    @property
    def fits_nowhere(self) -> bool:
        """Whether the whole protein was assigned without it."""
        return bool(self.set_aside) and {each.residue for each in self.shifts} <= set(self.set_aside)


@dataclass(frozen=True)
class Optimum:
    """The cost of the answer, and a bound for all answers within the graph, from which unlikely placements are pruned.

    The solver "path" may use a spin system twice, and its bound is its own cost.
    """

    model: str
    solver: str
    objective: float
    bound: float
    gap: float
    timed_out: bool = False


@dataclass(frozen=True)
class Result:
    """An assignment, with every residue of the protein in order and every list of the job in order."""

    protein: Protein
    residues: tuple[Residue, ...]
    shifts: tuple[Shift, ...]
    """The backbone's shifts: N, H, CA, CB and C."""
    optimum: Optimum
    lists: tuple[ListHealth, ...] = ()
    leftovers: tuple[Leftover, ...] = ()
    notices: tuple[Notice, ...] = ()
    referencing: dict[str, float] = field(default_factory=dict)
    """How much higher each atom's shifts lie than correctly referenced ones. It is reported, never applied."""
    deuterated: bool = False
    trosy: bool = False
    minor_form: tuple[Shift, ...] = ()
    """If the protein shows two forms, the shifts of the weaker, for the residues that show both."""
    side_chains: tuple[SideChain, ...] = ()
    picks: tuple[Pick, ...] = ()
    amides: tuple[Amide, ...] = ()
    comparisons: tuple[Comparison, ...] = ()

    @property
    def all_shifts(self) -> tuple[Shift, ...]:
        """All shifts, residue by residue: the backbone's, and then the side chain's."""
        further = (shift for side_chain in self.side_chains for shift in side_chain.shifts)
        return tuple(sorted((*self.shifts, *further), key=lambda shift: shift.residue))
