"""Choose one reading for each residue, and measure its shifts."""

from typing import NamedTuple

import numpy as np

from lian_engine.confidence.rules import SIDE_CHAIN_ATOM
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_sum, join
from lian_engine.side_chains.anchors import Anchors
from lian_engine.side_chains.calibration import RUNNER_UP_WEIGHTS, calibrate
from lian_engine.side_chains.evidence import Evidence
from lian_engine.side_chains.per_atom import PerAtom
from lian_engine.side_chains.readings import Readings
from lian_engine.side_chains.rivalry import Weighed
from lian_engine.side_chains.runners_up import RunnersUp, runners_up
from lian_engine.side_chains.signs import signs_of

WORTH_A_LOOK = 0.002  # the least chance of a reading that is compared with the others


class Choice(NamedTuple):
    """The side chains of one type. The arrays have a row for each residue, and a column for each atom."""

    readings: Readings
    errors: Floats
    """NaN for an atom that meets no peak."""
    trust: Floats
    """The confidence of the backbone from which the atom is reached."""
    signs: dict[str, Floats]
    runners_up: RunnersUp

    @property
    def confidence(self) -> Floats:
        """Twins of one shift share theirs, so that they are exported together or not at all."""
        own, shifts, twins = self.trust * calibrate(self.signs), self.readings.shifts, self.readings.expected.twins
        return SIDE_CHAIN_ATOM.applied_to(np.where(shifts == shifts[:, twins], (own + own[:, twins]) / 2, own))

    @property
    def confidence_of_runners_up(self) -> Floats:
        """An atom that has no shift in the chosen reading is trusted as far as the best of its residue's."""
        trust = np.where(np.isfinite(self.errors), self.trust, self.trust.max(axis=1, keepdims=True))
        return trust[self.runners_up.row, self.runners_up.atom] * calibrate(self.runners_up.signs, RUNNER_UP_WEIGHTS)


def choose(weighed: Weighed, evidence: Evidence, anchors: Anchors) -> Choice:
    per_atom = PerAtom(weighed, _most_agreed(weighed), evidence)
    signs = signs_of(per_atom, evidence, anchors)
    return Choice(per_atom.chosen, per_atom.errors, _trust(per_atom, anchors), signs, runners_up(per_atom, signs))


def _most_agreed(weighed: Weighed) -> Ints:
    """Each residue's reading with the most atoms right, as the chances go. That need not be its likeliest."""
    readings, likely = weighed.readings, np.flatnonzero(weighed.chance > WORTH_A_LOOK)
    likely = likely[np.argsort(readings.residue[likely], kind="stable")]
    one, other = join(readings.residue[likely], readings.residue[likely])
    right = readings.agree(likely[one], likely[other]).sum(axis=1) * weighed.chance[likely[other]]
    merit = group_sum(one, right, len(likely)) + weighed.chance[likely] / 100
    return likely[best_of_each(readings.residue[likely], merit)]


def _trust(per_atom: PerAtom, anchors: Anchors) -> Floats:
    """An atom is reached from an amide, or through the HCCH spectra from CA or CB, or from such an atom."""
    residue, from_next = per_atom.chosen.residue[:, None], per_atom.is_from_next
    by_own = (per_atom.total(per_atom.is_from_amide & ~from_next) > 0) * anchors.amide_confidence[residue]
    by_amide = np.maximum(by_own, (per_atom.total(from_next) > 0) * anchors.amide_confidence[residue + 1])
    by_carbons = anchors.carbon_confidence[per_atom.chosen.residue].max(axis=1)
    linked = np.maximum(by_carbons, by_amide.max(axis=1))[:, None]
    return np.maximum(by_amide, (per_atom.total(~per_atom.is_from_amide) > 0) * linked)
