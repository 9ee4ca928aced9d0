"""Carbons of a strip that may well be another atom than the answer says, though the model is sure of them.

Each function says so for every one of a path's ROLES, in an array of the shape (residues, ROLES).
"""

import numpy as np

from lian_engine.backbone.carbon_strips import CLEAR_CONTRAST, OTHER
from lian_engine.backbone.groupings import Groupings, from_both_amides
from lian_engine.backbone.non_backbone import NH2_REGION, NH2_SPLITTING
from lian_engine.backbone.pooled_peaks import PeakTable
from lian_engine.maths import Bools
from lian_engine.maths.arrays import lookup, near
from lian_engine.model.atoms import CA, CARBONS, CB, MATCH

CLOSE_CARBONS = 2.5  # ppm. In 3 to 30% of the Ser and Thr whose CA and CB are this close, the CA is the higher.


def may_be_exchanged(path: Groupings, peaks: PeakTable) -> Bools:
    """A CA and CB that lie close together, where no sign and no list of only one of them tells which is which."""
    is_telling = (path.peak >= 0) & _tells_ca_from_cb(peaks, path)
    both = [CARBONS.index(CA), CARBONS.index(CB)]
    is_told = from_both_amides(1.0 * is_telling @ peaks.slots.in_role, 0)[..., both].any(axis=(0, 2))
    ca, cb = np.fmax(*from_both_amides(path.value))[:, both].T
    by_residue = np.outer((np.abs(ca - cb) < CLOSE_CARBONS) & ~is_told, np.isin(CARBONS, (CA, CB)))
    return np.hstack([by_residue, np.roll(by_residue, 1, axis=0)])


def may_be_of_an_nh2(path: Groupings, peaks: PeakTable) -> Bools:
    """A carbon whose every peak is there again at the same N, as if one proton of an NH2 lay under the amide."""
    is_placed = np.isin(np.arange(len(peaks)), path.peak)
    in_the_region = NH2_REGION.holds(peaks.amide) & peaks.has_carbon
    mine, spare = (
        np.flatnonzero(in_the_region & is_placed),
        np.flatnonzero(in_the_region & ~is_placed & peaks.is_reliable),
    )
    points = np.column_stack([peaks.source, peaks.amide, peaks.shift])
    one, other = near(points[mine], points[spare], (0.5, MATCH.n, NH2_SPLITTING.high, MATCH.c))
    is_partner = np.abs(peaks.amide[mine[one], 1] - peaks.amide[spare[other], 1]) > NH2_SPLITTING.low
    return rest_only_on(np.isin(np.arange(len(peaks)), mine[one[is_partner]]), path, peaks)


def rest_only_on(is_suspect: Bools, path: Groupings, peaks: PeakTable) -> Bools:
    """A carbon that no peak shows but those which are marked as suspect."""
    return np.isfinite(path.value) & ~(lookup(~is_suspect, path.peak, False) @ peaks.slots.in_role)


def _tells_ca_from_cb(peaks: PeakTable, path: Groupings) -> Bools:
    """Whether the peak in each slot could not be the other of the two carbons, at [residue, slot]."""
    slots = peaks.slots
    positive = np.array(
        [peaks.lists[k].detection.positive[OTHER, c] for k, c in zip(slots.list_number, slots.peak_class, strict=True)]
    )
    for_the_other = slots.same_source & ~slots.same_atom
    has_other_sign = np.abs(positive[:, None] - positive) > CLEAR_CONTRAST
    by_sign = (has_other_sign | ~for_the_other).all(axis=1) & np.isfinite(lookup(peaks.height, path.peak, np.nan))
    return by_sign | ~for_the_other.any(axis=1)
