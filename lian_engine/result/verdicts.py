"""The verdict on each residue, from a path and the probabilities around it. Residues count from 0.

A residue is fixed if the user said so, and assigned if its confidence reaches the minimum. Below that its likeliest
amide is shown as a candidate, which may be one that the path does not put there. Otherwise it is unassigned. Each
residue also gets its rival amides, and a note that says what is in doubt.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from math import isfinite

import numpy as np

from lian_engine.backbone.constraints import Constraints
from lian_engine.backbone.groupings import Groupings, link_gaps
from lian_engine.confidence.beliefs import Beliefs
from lian_engine.confidence.rules import RIVAL, Confidence
from lian_engine.confidence.sequence_check import DOUBTFUL_TRUST
from lian_engine.maths import Bools, Floats
from lian_engine.maths.arrays import log
from lian_engine.model.atoms import CARBONS, OWN_COLUMNS, PRECEDING_COLUMNS
from lian_engine.model.job import Options
from lian_engine.model.result import MORE_LIKELY_THAN_NOT, Amide, Candidate, Residue
from lian_engine.result.described_peaks import ALL_ROLES, LABEL_FROM, Describer
from lian_engine.solve.smooth import SHARPNESS

MIN_CONFIDENCE = MORE_LIKELY_THAN_NOT  # a placement below it is not assigned
MIN_CANDIDATE = 0.2  # an empty residue still shows an amide this likely
SHOWN_RIVALS, MIN_RIVAL = 3, 0.001  # more, or less likely ones, would help nobody
SHOWN_PLACES = 5  # for each amide, however unlikely: the user may know better
TELLING_RIVAL = 1 / 3  # of the best amide's confidence: a rival this likely is named as the cause of doubt
MAX_SCORE = 18.0  # smoothing does not resolve longer odds


@dataclass(frozen=True, eq=False)
class Verdicts:
    """The verdicts on a path, which may be either model's. The probabilities are always the default model's."""

    path: Groupings
    confidence: Confidence
    minimum: float
    beliefs: Beliefs
    constraints: Constraints
    describer: Describer
    copies: dict[int, int]
    """For each residue that only repeats another, that other."""

    @cached_property
    def is_assigned(self) -> Bools:
        return (self.path.root >= 0) & (self.confidence.amide >= self.minimum)

    @cached_property
    def _link_gaps(self) -> Floats:
        return link_gaps(self.path)

    @cached_property
    def _disagrees(self) -> Bools:
        """Whether each of the link gaps is too wide."""
        variance = self.path.variance[:, PRECEDING_COLUMNS] + np.roll(self.path.variance[:, OWN_COLUMNS], 1, axis=0)
        return np.abs(self._link_gaps) > self.describer.peaks.carbon_shape.tolerance(np.sqrt(variance))

    def residues(self) -> list[Residue]:
        """The verdict on every residue."""
        found = [self._residue(k) for k in range(len(self.path))]
        # A link is between the path's amides, and says nothing of a rival that has taken the place of one.
        is_on_path = [each.best and each.best.amide == root for each, root in zip(found, self.path.root, strict=True)]
        return [each if is_on_path[k - 1] else replace(each, links={}, is_linked=False) for k, each in enumerate(found)]

    def _residue(self, k: int) -> Residue:
        protein, confidence, rivals = self.describer.protein, self.confidence.amide[k], self._rivals(k)
        blank = Residue(protein.first_residue + k, protein.sequence[k], "unassigned")
        best_rival = rivals[0].confidence if rivals else 0.0
        if self.path.root[k] < 0:
            if best_rival < MIN_CANDIDATE:
                return replace(blank, alternatives=rivals, note=self._why_empty(k))
            return _with_a_better_rival(blank, rivals)
        shown = self.confidence.roles[k] >= LABEL_FROM if self.is_assigned[k] else ALL_ROLES
        chosen = self.describer.candidate(k, self.path, k, confidence, shown)
        if not self.is_assigned[k] and best_rival > confidence:
            return _with_a_better_rival(blank, (*rivals, chosen))
        gaps = zip(CARBONS, self._link_gaps[k].tolist(), strict=True)
        return replace(
            blank,
            status="fixed" if k in self.constraints.fixed else "assigned" if self.is_assigned[k] else "candidate",
            best=chosen,
            alternatives=rivals,
            score=self._score(k),
            is_linked=bool(np.isfinite(self._link_gaps[k]).any() and not self._disagrees[k].any()),
            links={str(atom): round(gap, 3) for atom, gap in gaps if isfinite(gap)},
            note=" ".join(filter(None, (self._doubt(k, best_rival), self._disagreement(k), self._folded(k)))),
        )

    def amide(self, root: int, residues: list[Residue], kind: str) -> Amide:
        """The verdicts the other way round: a root, and the residues that it may go to."""
        last, on_path = self.describer.last, np.flatnonzero(self.path.root == root)
        strip = (self.path, on_path[0]) if len(on_path) else (last.first_choices, root)
        chances = self.beliefs.roots[:, root]
        likeliest = np.argsort(-chances, kind="stable")[:SHOWN_PLACES]
        places = {}
        for k in dict.fromkeys([*on_path.tolist(), *likeliest[chances[likeliest] > 0].tolist()]):
            best = residues[k].best
            places[k] = best.confidence if best and best.amide == root else round(float(self._as_rival(k, root)), 4)
        in_order = sorted(places, key=lambda k: -places[k])
        return replace(
            self.describer.amide(root, *strip),
            places=tuple((residues[k].number, places[k]) for k in in_order),
            kind=kind,
            unfolding=round(last.folding(in_order[0], root).step, 4) if in_order else 0.0,
        )

    def _rivals(self, k: int) -> tuple[Candidate, ...]:
        """The other amides that a residue may have, the likeliest first."""
        beliefs, rivals = self.beliefs, list[Candidate]()
        left = beliefs.amides[k] * (beliefs.roots[k] > 0)
        if self.path.root[k] >= 0:
            left[beliefs.same_amide[self.path.root[k]]] = 0
        while len(rivals) < SHOWN_RIVALS and left.max() >= MIN_RIVAL:
            root = int(left.argmax())
            confidence = self._as_rival(k, root)
            rivals.append(self.describer.candidate(k, beliefs.groupings, beliefs.best_grouping(k, root), confidence))
            left[beliefs.same_amide[root]] = 0
        return tuple(rivals)

    def _as_rival(self, k: int, root: int) -> float:
        """The confidence in a placement that the path does not make."""
        return min(self.beliefs.amides[k, root] * self.confidence.trust, 1 - self.confidence.amide[k], RIVAL.most)

    def _score(self, k: int) -> float:
        """The log odds of the residue's root against its being empty, on the scale of the costs."""
        chances = self.beliefs.roots[k]
        odds = log(chances[self.path.root[k]]) - log(max(1 - chances.sum(), 1e-12))
        return round(min(max(float(odds / SHARPNESS), -MAX_SCORE), MAX_SCORE), 2)

    def _why_empty(self, k: int) -> str:
        if self.describer.protein.sequence[k] == "P":
            return "Proline has no amide proton."
        if k in self.copies:
            return f"It repeats residue {self.describer.protein.numbers[self.copies[k]]}, which has the peaks."
        if k in self.constraints.invisible:
            return "You marked it invisible."
        if k == 0:
            return "The N terminus seldom gives a peak."
        if self.beliefs.roots[k].sum() > MORE_LIKELY_THAN_NOT:
            return "Several amides fit about equally well."
        return "No free spin system fits: its peaks are missing, or too few."

    def _doubt(self, k: int, best_rival: float) -> str:
        if self.confidence.trust < DOUBTFUL_TRUST:
            return "The input as a whole is in doubt: see the warnings."
        if self.is_assigned[k]:
            return ""
        is_rivalled = best_rival > TELLING_RIVAL * self.confidence.amide[k]
        return "Another amide fits about as well." if is_rivalled else "The evidence is weak."

    def _disagreement(self, k: int) -> str:
        atoms = list(compress(CARBONS, self._disagrees[k].tolist()))
        return f"It disagrees with the preceding residue on {' and '.join(atoms)}." if atoms else ""

    def _folded(self, k: int) -> str:
        folding = self.describer.last.folding(k, self.path.root[k])
        if folding.step:
            return f"Folded in N: the true shift lies {folding.step:+.2f} ppm from the peak."
        return "Probably folded in N, so the true shift lies a sweep width from the peak." * folding.is_unknowable


def minimum_confidence(options: Options) -> float:
    """The confidence from which a residue is assigned. The published model assigns its whole path."""
    usual = MIN_CONFIDENCE if options.model == "default" else 0.0
    return usual if options.min_confidence is None else options.min_confidence


def _with_a_better_rival(blank: Residue, amides: tuple[Candidate, ...]) -> Residue:
    """A residue as a candidate for the likeliest of these amides, though the path does not put it there."""
    best, *others = sorted(amides, key=lambda amide: -amide.confidence)
    note = "This amide may fit, though the best overall assignment does not put it here."
    return replace(blank, status="candidate", best=best, alternatives=tuple(others), note=note)
