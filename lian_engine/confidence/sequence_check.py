"""Check the sequence against the peaks: whether it is this sample's at all, and where it is slightly wrong.

Linked strips land somewhere in any sequence. So unless the answer is plainly right, the sequence must fit the peaks
clearly better than decoys do, which are shuffled copies of it (`against_decoys`).

A sequence that passes may still have a mutation, a letter too few or too many, a tail or a tag. To find those, each
chain of clearly linked strips is laid along the sequence where the answer puts most of it, and compared with it
(`SequenceCheck`). Residues count from 0.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from lian_engine.backbone.groupings import Groupings
from lian_engine.confidence.faults import Fault
from lian_engine.confidence.rules import BESIDE_A_SLIP, DECOY_MARGIN, FAULTY_INPUT, IN_A_TAIL, Rule, trust_in_sequence
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import log
from lian_engine.model.atoms import OWN_COLUMNS, PRECEDING_COLUMNS
from lian_engine.model.protein import THREE_LETTER, Protein
from lian_engine.model.result import MORE_LIKELY_THAN_NOT, SURE
from lian_engine.priors.any_residue import LETTERS, AnyResidue

# The sequence as a whole.
DOUBTFUL_TRUST = 0.85  # below this, the user is warned
# Any two of these three show that the sequence is right, and spare it the comparison with shuffled copies.
SURE_SHARE, SURE_EXTRA = 0.5, 5  # this share of the spin systems, and so many more, are sure of their place
KEPT_LINKS = 0.85  # this share of their clear links is kept: a short wrong sequence places many, but in scraps
MANY_SURE = 60  # so many are sure, which scraps do not add up to
DECOYS, DECOY_DOUBT = 3, (1.5, 8.0)  # more than one is tried only while the advantage is in this range

WRONG_SEQUENCE = (
    "The peaks fit this sequence hardly better than a shuffled one, so no label is sure. Is it this sample's "
    "sequence? If so, two lists may be swapped, or an axis may be reversed."
)
BACKWARDS = (
    "The peaks fit this sequence clearly better when it is read backwards, so no label is sure. Give the sequence "
    "from its N terminus, and check that no list has an amide's own carbons for the preceding ones."
)

# Single places in the sequence.
ANCHORS = 3  # so many strips, placed in step, say where their chain lies
MISTYPED = 7.0  # the log odds by which another type must fit better than the sequence's
MISTYPED_SHARE = 0.1  # of the placed residues: so many are no mutations
LOOK_ALIKES, ALIKE = 3, 1.5  # so many types are named at most, within these log odds of the best
MOST_LOST = 3  # letters that a sequence may lack in one place; a larger jump is a chance link between two chains
SHORTEST_TAIL, SHORTEST_STRAY = 2, 5  # strips beyond an end of the sequence, and strips in a chain that fits nowhere
CURE = "Check the sequence against the sample."


class Discrepancy(NamedTuple):
    """One place where the sequence seems to be wrong."""

    text: str
    doubted: tuple[int, ...] = ()
    """The residues whose labels it puts in doubt."""
    rule: Rule = Rule()
    """The rule that lowers the confidence of those labels."""
    is_mutation: bool = False


@dataclass(frozen=True)
class Diagnosis:
    """What the checks made of the input as a whole."""

    trust: float
    """The chance that the input is what it claims to be. Every confidence is multiplied by it."""
    warnings: tuple[str, ...] = ()
    discrepancies: tuple[Discrepancy, ...] = ()
    """The places where the sequence seems to be wrong."""
    faults: tuple[Fault, ...] = ()
    """What is wrong with the lists, if that is the cause."""


def is_plainly_right(amides: Floats, spin_systems: int, kept_links: float) -> bool:
    """Whether two of three things hold: most spin systems are sure of their place, many are, and the links are kept.

    `amides` is the probability of each at each residue.
    """
    sure = int((amides.max(axis=1) > SURE).sum())
    are_most_sure = sure >= SURE_SHARE * min(spin_systems, len(amides)) + SURE_EXTRA
    return sum([are_most_sure, kept_links >= KEPT_LINKS, sure >= MANY_SURE]) >= 2


def against_decoys(
    protein: Protein, cost_of: Callable[[Protein], float], spin_systems: int, kept_links: float
) -> Diagnosis:
    """How far the sequence can be trusted, by how much less it costs than shuffled copies.

    That advantage is divided by the square root of the number of spin systems, as chance differences grow so.
    """
    cost, advantage = cost_of(protein), np.inf
    for seed in range(DECOYS):
        decoy = Protein("".join(np.random.default_rng(seed).permutation(list(protein.sequence))))
        advantage = min(advantage, (cost_of(decoy) - cost) / np.sqrt(spin_systems))
        if not DECOY_DOUBT[0] < advantage < DECOY_DOUBT[1]:
            break
    # A sequence that is written backwards keeps each residue's neighbours, and so can beat every shuffled copy.
    if kept_links < KEPT_LINKS and advantage > DECOY_DOUBT[0]:
        backwards = (cost_of(Protein(protein.sequence[::-1])) - cost) / np.sqrt(spin_systems)
        if backwards < -DECOY_MARGIN:
            return Diagnosis(FAULTY_INPUT.factor, (BACKWARDS,))
    trust = trust_in_sequence(advantage)
    return Diagnosis(trust, (WRONG_SEQUENCE,) if trust < DOUBTFUL_TRUST else ())


def are_too_many(found: tuple[Discrepancy, ...], placed: int) -> bool:
    """Whether so many of the `placed` residues look like other types that a wrong sequence has fitted by chance."""
    return sum(each.is_mutation for each in found) >= max(2, MISTYPED_SHARE * placed)


def strangers_unnamed(strips: int, found: tuple[Discrepancy, ...]) -> tuple[Discrepancy, ...]:
    """A discrepancy for so many strips of unknown residues, unless one that was found names a tail already."""
    if not strips or any(each.rule is IN_A_TAIL for each in found):
        return ()
    question = "Does the sample have a tag or a tail that the sequence lacks, or another molecule?"
    return (Discrepancy(f"{strips} strips link up in runs that fit nowhere in the sequence. {question}"),)


class _Stretch(NamedTuple):
    """Strips of one chain that are placed in step."""

    start: int
    """The residue at which the chain would then start."""
    first: int
    last: int
    """The places in the chain of the stretch's first and last strip."""
    strips: int


@dataclass(frozen=True, eq=False)
class SequenceCheck:
    """Compares chains of linked strips with the sequence."""

    protein: Protein
    residue_of: Ints
    """Where each root is placed, or -1 if it is not placed reliably."""
    is_unplaced: Bools
    """The roots that no residue is likely to take."""
    linked: Floats
    """The CARBONS of each residue on which the answer links it to the next."""
    first_choices: Groupings
    """Each root's first choice."""
    any_residue: AnyResidue

    def of(self, chain: Ints) -> Iterator[Discrepancy]:
        """The discrepancies that one chain of roots shows."""
        every = self._stretches(chain)
        stretches = [stretch for stretch in every if stretch.strips >= ANCHORS]
        if not stretches:
            if len(chain) >= SHORTEST_STRAY and self.is_unplaced[chain].mean() > MORE_LIKELY_THAN_NOT:
                yield self._stray(chain)
            return
        for stretch in stretches:
            yield from self._mutations(chain, stretch)
        # A slip may lie close to the chain's end, with few strips beyond it.
        earlier, later = every[: every.index(stretches[0])], every[every.index(stretches[-1]) + 1 :]
        for before, after in pairwise([*earlier[-1:], *stretches, *later[:1]]):
            yield from self._slip(before, after)
        yield from self._beyond(chain[: max(-stretches[0].start, 0)], "before", self._name(0), stretches[0].first)
        length = len(self.protein.sequence)
        end = length - stretches[-1].start
        yield from self._beyond(chain[end:], "after", self._name(length - 1), len(chain) - 1 - stretches[-1].last)

    def _stretches(self, chain: Ints) -> list[_Stretch]:
        placed = np.flatnonzero(self.residue_of[chain] >= 0).tolist()
        runs = [(start, list(run)) for start, run in groupby(placed, lambda at: int(self.residue_of[chain[at]]) - at)]
        return [_Stretch(start, run[0], run[-1], len(run)) for start, run in runs]

    def _mutations(self, chain: Ints, stretch: _Stretch) -> Iterator[Discrepancy]:
        """The residues of a stretch whose carbons fit another type far better.

        It goes by carbons that two strips show, and by the answer's own where that links as many.
        """
        places = np.arange(stretch.first, min(stretch.last + 1, len(chain) - 1))
        own = self.first_choices.value[chain[places], OWN_COLUMNS]
        from_next = self.first_choices.value[chain[places + 1], PRECEDING_COLUMNS]
        shown = np.where(np.isfinite(from_next), own, np.nan)
        linked = self.linked[stretch.start + places]
        is_as_good = np.isfinite(linked).sum(axis=1) >= np.isfinite(shown).sum(axis=1)
        fits = self._fits(np.where(is_as_good[:, None], linked, shown))
        for residue, fit in zip((stretch.start + places).tolist(), fits, strict=True):
            letter, number = self.protein.sequence[residue], self.protein.numbers[residue]
            is_usual = letter in LETTERS and number not in self.protein.phosphorylated
            if is_usual and fit.max() - fit[LETTERS.index(letter)] > MISTYPED:
                text = f"Residue {number} looks like {_look_alikes(fit)}, not {_type(letter)}. {CURE}"
                yield Discrepancy(text, is_mutation=True)

    def _slip(self, before: _Stretch, after: _Stretch) -> Iterator[Discrepancy]:
        """A discrepancy, if the chain and the sequence differ in length between two stretches."""
        first, last = before.start + before.last, after.start + after.first
        shown, written = after.first - before.last - 1, last - first - 1
        between = np.arange(first + 1, last)
        is_skipped = 0 <= shown < written and np.isin(between, self.residue_of).sum() <= shown
        if is_skipped or 0 <= written < shown <= written + MOST_LOST:
            question = "Has it a letter too many?" if is_skipped else "Is a letter lost?"
            yield Discrepancy(
                f"Between {self._name(first)} and {self._name(last)} the linked strips show {_residues(shown)}, and "
                f"the sequence has {written or 'none'}. {question} {CURE}",
                tuple(range(first, last + 1)),
                BESIDE_A_SLIP,
            )

    def _beyond(self, strips: Ints, side: str, end: str, unanchored: int) -> Iterator[Discrepancy]:
        """A discrepancy, if these strips run off an end of the sequence.

        `unanchored` strips lie between the chain's end and its nearest stretch.
        """
        if len(strips) >= SHORTEST_TAIL and unanchored - len(strips) < ANCHORS:
            yield Discrepancy(
                f"The linked strips go on for {_residues(len(strips))} {side} {end}, and look like "
                f"{self._spelled(strips)}. Does the sample have a tag or a tail that the sequence lacks? Add it.",
                self._placed(strips),
                IN_A_TAIL,
            )

    def _stray(self, chain: Ints) -> Discrepancy:
        return Discrepancy(
            f"A chain of {len(chain)} linked strips found no place, and looks like {self._spelled(chain)}. "
            "Is it a tag that the sequence lacks, or another molecule in the sample?",
            self._placed(chain),
            IN_A_TAIL,
        )

    def _placed(self, strips: Ints) -> tuple[int, ...]:
        return tuple(residue for residue in self.residue_of[strips].tolist() if residue >= 0)

    def _fits(self, carbons: Floats) -> Floats:
        """The log density of each row under each of LETTERS. All have a strip, so none is a proline."""
        return log(self.any_residue.carbons_by_type(carbons) * (np.array(list(LETTERS)) != "P"))

    def _spelled(self, strips: Ints) -> str:
        """The sequence that these strips look like."""
        fits = self._fits(self.first_choices.value[strips, OWN_COLUMNS])
        return "".join(LETTERS[best] for best in fits.argmax(axis=1))

    def _name(self, residue: int) -> str:
        return f"{self.protein.sequence[residue]}{self.protein.numbers[residue]}"


def _look_alikes(fit: Floats) -> str:
    *others, last = (_type(LETTERS[kind]) for kind in np.argsort(-fit)[:LOOK_ALIKES] if fit[kind] > fit.max() - ALIKE)
    return f"{', '.join(others)} or {last}" if others else last


def _type(letter: str) -> str:
    return THREE_LETTER[letter].title()


def _residues(count: int) -> str:
    return f"{count or 'no'} residue{'s' * (count > 1)}"
