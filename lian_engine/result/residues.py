"""The verdict on each residue and each atom, from a path and the probabilities around it."""

from dataclasses import replace

import numpy as np

from lian_engine import tuning
from lian_engine.confidence.beliefs import Beliefs, both_views, path_values
from lian_engine.confidence.calibration import calibrate, path_features
from lian_engine.graph.layers import DUMMY
from lian_engine.group.plausibility import Evidence
from lian_engine.learn.passes import Pass
from lian_engine.maths.arrays import Bools, Ints, log
from lian_engine.model.experiments import CARBONS
from lian_engine.model.peaks import Floats
from lian_engine.model.result import Candidate, Residue, Shift
from lian_engine.result.candidates import candidate

ALL_ROLES = np.ones(6, dtype=bool)


class Verdicts:
    """`evidence` holds the path's groupings. Confidence always comes from the default model's `beliefs`."""

    def __init__(self, last: Pass, beliefs: Beliefs, evidence: Evidence, path: Ints, trust: float) -> None:
        self.last = last
        self.beliefs = beliefs
        self.evidence = evidence
        self.path = path
        self.trust = trust
        self.protein, options = last.job.protein, last.job.options
        self.root = np.append(evidence.groupings.root, -1)[path]
        self.values, self.variances = path_values(evidence.groupings, path)
        self.features = path_features(beliefs, self.root, self.values)
        self.confidence = calibrate(self.features) * trust * (path != DUMMY)
        self.confidence[list(evidence.constraints.fixed)] = 1
        usual = tuning.MIN_CONFIDENCE if options.model == "default" else 0.0
        self.minimum = usual if options.min_confidence is None else options.min_confidence
        self.assigned = (path != DUMMY) & (self.confidence >= self.minimum)
        self.given_amide = np.minimum(beliefs.agreeing(self.values, self.root), tuning.MAX_CONFIDENCE)
        """How certain each role's value is, were the amide right."""
        self.folding = {k: self._folding(k, self.root[k]) for k in np.flatnonzero(path != DUMMY).tolist()}

    def residue(self, k: int) -> Residue:
        blank = Residue(self.protein.first_residue + k, self.protein.sequence[k], "unassigned")
        rivals = self._rivals(k)
        if self.path[k] == DUMMY and not (rivals and rivals[0].confidence >= tuning.MIN_CANDIDATE):
            return replace(blank, alternatives=rivals, note=self._why_empty(k))
        roles = self.given_amide[k] >= tuning.LABEL_FROM if self.assigned[k] else ALL_ROLES
        chosen = (self._candidate(self.evidence, k, self.path[k], self.confidence[k], roles),)
        if not self.assigned[k] and rivals and rivals[0].confidence > self.confidence[k]:
            best, *others = sorted(rivals + chosen * bool(self.path[k] != DUMMY), key=lambda rival: -rival.confidence)
            note = "This amide may fit, though the best overall assignment does not put it here."
            return replace(blank, status="candidate", best=best, alternatives=tuple(others), note=note)
        gaps = self.values[k, 3:] - self.values[k - 1, :3] if k else np.full(3, np.nan)
        odds = log(self.beliefs.roots[k, self.root[k]]) - log(max(1 - self.beliefs.roots[k].sum(), 1e-12))
        return replace(
            blank,
            status="fixed" if k in self.evidence.constraints.fixed else "assigned" if self.assigned[k] else "candidate",
            best=chosen[0],
            alternatives=rivals,
            score=round(float(np.clip(odds / tuning.SHARPNESS, -18, 18)), 2),
            links={atom: round(float(gap), 3) for atom, gap in zip(CARBONS, gaps, strict=True) if np.isfinite(gap)},
            note=" ".join(self._remarks(k, rivals, gaps)),
        )

    def is_folded_unknowably(self, k: int) -> bool:
        step, chance = self.folding.get(k, (0.0, 1.0))
        return not step and chance < 0.5

    def _candidate(self, evidence: Evidence, k: int, grouping: int, confidence: float, roles: Bools) -> Candidate:
        step = self._folding(k, evidence.groupings.root[grouping])[0]
        return replace(candidate(evidence, self.protein, k, grouping, confidence, roles), unfolding=round(step, 4))

    def _rivals(self, k: int) -> tuple[Candidate, ...]:
        """Other amides, likeliest first. None is offered above the least confidence that would have it assigned."""
        left, rivals = self.beliefs.amides[k] * (self.beliefs.roots[k] > 0), list[Candidate]()
        if self.root[k] >= 0:
            left[self.beliefs.same_amide[self.root[k]]] = 0
        while len(rivals) < tuning.SHOWN_RIVALS and left.max() >= tuning.MIN_RIVAL:
            root = int(left.argmax())
            confidence = min(left[root] * self.trust, 1 - self.confidence[k], tuning.MIN_CONFIDENCE - 0.01)
            grouping = self.beliefs.best_grouping(k, root)
            rivals.append(self._candidate(self.last.evidence, k, grouping, confidence, ALL_ROLES))
            left[self.beliefs.same_amide[root]] = 0
        return tuple(rivals)

    def _why_empty(self, k: int) -> str:
        if self.protein.sequence[k] == "P":
            return "Proline has no amide proton."
        if k in self.evidence.constraints.invisible:
            return "You marked it invisible."
        if k == 0:
            return "The N terminus seldom gives a peak."
        if self.beliefs.roots[k].sum() > 0.5:
            return "Several amides fit about equally well."
        return "No free spin system fits: its peaks are missing, or too few."

    def _remarks(self, k: int, rivals: tuple[Candidate, ...], gaps: Floats) -> list[str]:
        remarks = []
        if self.trust < tuning.WARN_BELOW:
            remarks.append("The input as a whole is in doubt: see the warnings.")
        elif not self.assigned[k]:
            rivalled = rivals and rivals[0].confidence > self.confidence[k] / 3
            remarks.append("Another amide fits about as well." if rivalled else "The evidence is weak.")
        tolerance = self.evidence.quality.tolerance(2, np.sqrt(self.variances[k, 3:] + self.variances[k - 1, :3]))
        if disagreeing := [atom for atom, far in zip(CARBONS, np.abs(gaps) > tolerance, strict=True) if far]:
            remarks.append(f"It disagrees with the preceding residue on {' and '.join(disagreeing)}.")
        if step := self.folding[k][0]:
            remarks.append(f"Folded in N: the true shift lies {step:+.2f} ppm from the peak.")
        elif self.is_folded_unknowably(k):
            remarks.append("Probably folded in N, so the true shift lies a sweep width from the peak.")
        return remarks

    def _folding(self, k: int, root: int) -> tuple[float, float]:
        """What to add to the root's N at this residue, and the chance that the sum is the true shift."""
        roots, steps, weight = self.evidence.images
        mine = roots == root
        if not mine.any():
            return 0.0, 1.0
        chances = self.last.costs.folding(k, root, steps[mine]) * np.append(1, weight[mine])
        # Without the sweep width, one can tell that a peak is folded but not from where.
        best = int(np.argmax(chances)) if weight[0] == 1 else 0
        return float(np.append(0, steps[mine])[best]), float(chances[best] / chances.sum())

    def shifts(self, residues: list[Residue]) -> list[Shift]:
        """An amide comes from its own peaks. A carbon is pooled from its own strip and the next one."""
        by_role = np.where(
            self.assigned[:, None] & np.isfinite(self.values), self.given_amide * self.confidence[:, None], -1
        )
        views = both_views(self.values), both_views(self.variances, 1), both_views(by_role, -1)
        noise, shifts = np.median(self.evidence.quality.amide_noise, axis=0), []
        for k, residue in enumerate(residues):
            found = {}
            if residue.best and residue.is_assigned:
                step, chance = self.folding[k]
                error = noise / np.sqrt(max(len(residue.best.peaks), 1))
                found["N"] = residue.best.n + step, error[0], residue.confidence * chance
                found["H"] = residue.best.h, error[1], residue.confidence
            for atom, name in enumerate(CARBONS):
                if views[2][:, k, atom].max() >= self.minimum:
                    found[name] = self._pool(*(view[:, k, atom] for view in views))
            shifts += [
                Shift(residue.number, residue.type, name, *(round(float(x), 4) for x in row))
                for name, row in found.items()
            ]
        return shifts

    def _pool(self, values: Floats, variances: Floats, chances: Floats) -> tuple[float, float, float]:
        """Value, error and confidence from two views of a carbon. Where they disagree, only one can be right."""
        seen, best = chances >= 0, chances.argmax()
        agree = seen & (np.abs(values - values[best]) < self.evidence.quality.tolerance(2, np.sqrt(variances.sum())))
        weight = 1 / variances[agree]
        share = 1 if agree.sum() == seen.sum() else chances[best] / max(chances.sum(), 1e-9)
        return float(values[agree] @ weight / weight.sum()), weight.sum() ** -0.5, chances[best] * share
