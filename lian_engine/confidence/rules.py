"""Every rule that caps or scales a confidence, in one list.

A calibrated confidence is right as far as the data are like those that it was fitted to. Each rule below names a way in
which they may not be, and says what that costs a label. No confidence is capped or scaled by a number that stands
anywhere else. The only other factors are chances that are worked out from the data, which the headings name. What the
user has fixed has a confidence of 1, whatever the rules say.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import expit

from lian_engine.backbone.groupings import Groupings
from lian_engine.backbone.pooled_peaks import PeakTable
from lian_engine.confidence.beliefs import Beliefs
from lian_engine.confidence.other_atoms import may_be_exchanged, may_be_of_an_nh2, rest_only_on
from lian_engine.maths import Bools, Floats
from lian_engine.maths.arrays import lookup
from lian_engine.model.result import MORE_LIKELY_THAN_NOT, SURE

NOT_QUITE_SURE = SURE - 0.001


@dataclass(frozen=True, eq=False)
class Rule:
    """What one doubt does to a confidence."""

    factor: Any = 1.0
    """The confidence is multiplied by this: one number, or one for each label."""
    most: float = 1.0
    """The confidence is cut down to this."""
    sure_from: float = SURE
    """The confidence counts as sure only from this."""
    applies: Bools | bool = True
    """The labels that the rule holds for."""

    def where(self, applies: Bools | bool) -> "Rule":
        """The same rule, for only some of the labels."""
        return replace(self, applies=applies)

    def as_far_as(self, share: float) -> "Rule":
        """The same rule, with its bar for a sure label raised only so much of the way from the usual one."""
        return replace(self, sure_from=float(np.interp(share, (0, 1), (SURE, self.sure_from))))

    def applied_to(self, confidence: Floats | float) -> Floats:
        """The confidence after the rule."""
        lowered = np.minimum(confidence * self.factor, self.most)
        lowered = np.where((lowered >= SURE) & (lowered < self.sure_from), NOT_QUITE_SURE, lowered)
        return np.where(self.applies, lowered, confidence)


# Any label.
CEILING = Rule(most=0.999)
"""Simulations cannot vouch for more."""

# The input as a whole.
DECOY_MARGIN, DECOY_SLOPE = 3.3, 1.6
"""The sequence fits little better than shuffled copies. A wrong sequence's advantage over the best of them is about
0 +- 2. The factor is a half at this margin, and its log odds rise by this slope: see `trust_in_sequence`."""
FAULTY_INPUT = Rule(factor=0.45)
"""An axis is reversed, lists are swapped, or the sequence is written backwards. By default, nothing is assigned."""
OUT_OF_TIME = Rule(factor=0.9)
"""The time ran out before the probabilities had settled, or before the sequence was checked. Nothing is then sure."""
AFTER_A_FAULT = Rule(sure_from=0.99)
"""A list of backbone carbons is in doubt or was left out, or the sequence is not whole. The calibration was fitted to
sound sets."""

# An amide.
CLOSE_RIVAL = Rule(most=0.94)
"""A rival amide with much the same shifts raises a confidence only so far, as the label would be on another peak."""
BESIDE_A_SLIP = Rule(factor=0.8)
"""The linked strips show that the sequence has a letter too many or too few here."""
IN_A_TAIL = Rule(factor=0.2)
"""The amide's chain of linked strips runs off the end of the sequence, or fits nowhere."""
BETTER_LINKED_RIVAL, LEAST_RIVAL = Rule(most=0.94), 1e-4
"""A strip that is left over links better to a neighbour, and has at least this probability here. Only the priors then
speak for the amide, and a tag's strips fit those all too well."""
AMONG_STRANGERS, SHORT_RUN = Rule(most=0.94), 3
"""The sample has residues that the sequence lacks, and the amide's run of linked strips is no longer than this."""
FROM_PICKS = Rule(sure_from=0.99)
"""The amide's strip holds a peak that LIAN picked, and the calibration was fitted to people's lists."""
UNSURE_BEFORE = Rule(most=0.94)
"""An earlier answer has shaped the input, and was not sure of this amide or carbon. It must not count twice."""
FEW_UNSETTLED, MANY_UNSETTLED = 10, 80
AMONG_UNSETTLED = Rule(sure_from=0.99)
"""Every strip without a firm place may be a look-alike, and real data have more of those than simulations. The bar
rises from the usual one with few such strips, to this one with many."""
BY_A_PREDICTION, WIDELY_PREDICTED = Rule(sure_from=0.99), 0.5
"""A prediction lifts so many labels just above the usual bar that their errors would add up. The bar rises with the
share of the chain for which the prediction is trusted, and is at its highest from this share."""
LONE_CARBON, FULL_STRIP = Rule(sure_from=0.99), 3
"""Its strip shows one carbon at most, where the usual strip shows so many. A stray peak can pass for such a strip."""
RIVAL = Rule(most=MORE_LIKELY_THAN_NOT - 0.01)
"""An amide that the answer does not put here is never offered at a confidence that would have it assigned."""

# An amide of a protein with two forms. It gets the chance that its strip is of the form that is meant as a factor.
EITHER_FORM = Rule(factor=0.6)
"""The factor for a form is at least this, as the residue is right even if the forms are equally strong."""
FORMS_OF_LIKE_HEIGHT = Rule(most=0.8)
"""Where heights are lacking or differ little, nothing keeps one stretch's form with the next one's."""
MINOR_FORM = Rule(most=0.9)
"""Nothing calibrates the shifts of the weaker of two forms."""

# One shift, or one peak. A shift that may be folded also gets the chance that it is reported rightly as a factor.
DOUBTFUL_PICK = Rule(most=0.9)
"""The label rests on a pick that is more likely noise. One in ten of the best fitting of those is."""
MAY_BE_ANOTHER_ATOM = Rule(most=0.9)
"""The carbon may be the residue's other one, or that of an NH2 under the amide: see other_atoms.py."""
INFERRED_SWEEP_WIDTH = Rule(factor=0.85)
"""An N is unfolded by a sweep width that only the edges of the spectrum suggest."""
ODD_LIST = Rule(factor=0.9)
"""The peak's list does not match the others or has an axis in doubt, or only such a list shows the carbon."""
ON_A_DOUBTED_AXIS = Rule(most=MORE_LIKELY_THAN_NOT)
"""The shift was read off an axis that may be reversed, stretched or moved, or be of another atom or sample."""

# A side chain's atom. It also gets the confidence of the backbone from which it is reached as a factor.
SIDE_CHAIN_ATOM = Rule(sure_from=0.975)
"""So many side-chain atoms lie just above the usual bar that their errors would add up."""
NH2_ATOM = Rule(most=0.94)
"""Even the clearest NH2 is wrong 3 times in 100, where the true peaks lie under amides or far from the prior."""
FAR_PEAK = Rule(factor=0.6)
"""The peak lies as far from its atoms as one can and still be labelled. A nearer one loses less."""


@dataclass(frozen=True, eq=False)
class Confidence:
    """The confidence in each residue's placement on a path."""

    amide: Floats
    roles: Floats
    """How certain each role's value is, were the amide right. Shape (residues, ROLES)."""
    trust: float
    """The chance that the input is what it claims to be, which `amide` allows for."""


def confidence_of(
    path: Groupings, calibrated: Floats, beliefs: Beliefs, peaks: PeakTable, trust: float, local_rules: Iterable[Rule]
) -> Confidence:
    """Apply the rules to a path. `trust` is in the input as a whole, and `local_rules` are of single residues."""
    has_picks = lookup(peaks.reliability, path.peak, 1).min(axis=1) < 1
    unsettled = beliefs.roots.sum() - (beliefs.amides.max(axis=1) > SURE).sum()
    amide = calibrated * (path.root >= 0)
    bars = FROM_PICKS.where(has_picks), LONE_CARBON.where(_has_a_lone_carbon(path))
    for rule in among_unsettled(unsettled), Rule(factor=trust), *local_rules, *bars:
        amide = rule.applied_to(amide)

    is_odd = np.array([source.peaks.is_odd for source in peaks.sources])[peaks.source]
    roles = CEILING.applied_to(beliefs.agreeing(path))
    for rule in (
        DOUBTFUL_PICK.where(rest_only_on(~peaks.is_reliable, path, peaks)),
        ODD_LIST.where(rest_only_on(is_odd, path, peaks)),
        MAY_BE_ANOTHER_ATOM.where(may_be_exchanged(path, peaks) | may_be_of_an_nh2(path, peaks)),
    ):
        roles = rule.applied_to(roles)
    return Confidence(amide, roles, trust)


def among_unsettled(strips: float) -> Rule:
    """The rule AMONG_UNSETTLED, as far as it holds for so many strips without a firm place."""
    return AMONG_UNSETTLED.as_far_as((strips - FEW_UNSETTLED) / (MANY_UNSETTLED - FEW_UNSETTLED))


def trust_in_sequence(advantage: float) -> float:
    """The factor for a sequence that has this advantage over the best of its shuffled copies."""
    return float(expit(DECOY_SLOPE * (advantage - DECOY_MARGIN)))


def _has_a_lone_carbon(path: Groupings) -> Bools:
    carbons = np.isfinite(path.value).sum(axis=1)
    return (carbons <= 1) & (carbons.any() and np.median(carbons[path.root >= 0]) >= FULL_STRIP)
