"""Ask whether the side chains' carbons are on the scale that they were put on, now that they are assigned.

A list is put on the backbone's scale by its CA and CB, and that can go wrong in three ways.

- Only one of the two samples is deuterated, and the isotope shift is taken for an offset. It shows in a pattern that no
  offset has: CB moves about twice as far as CA.
- The list shows no CA or CB, as one of methyls does. It is taken as it is, and only the priors can bear that out.
- The backbone's own lists disagree on their referencing, and the priors do not bear out the one that was chosen.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lian_engine.backbone.pooled_peaks import PeakTable
from lian_engine.backbone.registration import are_free
from lian_engine.errors import Notice
from lian_engine.lists.aligned import AlignedList
from lian_engine.model.atoms import SAME_SHIFTS, C
from lian_engine.model.molecule import aliphatic_groups
from lian_engine.priors.side_chain_priors import aliphatic_prior, usual_shift
from lian_engine.side_chains.anchors import Anchors, isotope_shifts_of_anchors
from lian_engine.side_chains.sightings import Sightings

LEAST_DEUTERIUM, MOST_DEUTERIUM = 0.4, 1.5  # shares of perdeuteration: the real sets' own lists reach a quarter
CLEAR_DEUTERIUM = 4.0  # standard errors
ISOTOPE_REACH = 0.9  # ppm from the backbone's CA or CB, within which a list's is taken to be the same atom
FEWEST_CARBONS = 8  # fewer say nothing of a scale

# How far from their priors carbons may lie as a whole, in ppm, for those to bear out a scale.
METHYLS_BORNE_OUT = 0.7  # a few dozen methyls do so by chance, and by the deuterons around them
BACKBONE_BORNE_OUT = 0.3  # CA and CB do so by about 0.12


def more_deuterium(seen: Sightings, anchors: Anchors) -> float:
    """How much more deuterated the list is than the anchors, as a share of perdeuteration, or 0 if they are alike.

    That is the slope of its gaps from their CA and CB, against the isotope shifts. If about as much deuterium explains
    the list's whole offset too, that measures it better.
    """
    gaps = seen.gaps_from(anchors)
    is_known = np.abs(gaps) < ISOTOPE_REACH
    gaps, isotope = gaps[is_known], isotope_shifts_of_anchors(anchors.sequence)[is_known]
    if len(gaps) < FEWEST_CARBONS or not np.ptp(isotope):
        return 0.0
    (slope, _), covariance = np.polyfit(isotope, gaps, 1, cov=True)
    if not max(LEAST_DEUTERIUM, CLEAR_DEUTERIUM * np.sqrt(covariance[0, 0])) < abs(slope) < MOST_DEUTERIUM:
        return 0.0
    by_offset = (seen.peaks.axis_of("C").offset + gaps.mean()) / isotope.mean()
    return float(by_offset if abs(by_offset - slope) < LEAST_DEUTERIUM else slope)


def with_carbons_checked(seen: Sightings, anchors: Anchors, backbone: PeakTable) -> AlignedList:
    """The list with any doubt on its carbon axes, and with how its deuteration compares with the backbone's."""
    peaks, doubt = seen.peaks, _doubt(seen, anchors, backbone)
    both = zip(peaks.axes, peaks.experiment.axes, strict=True)
    axes = tuple(replace(axis, doubt=doubt) if letter == "C" else axis for axis, letter in both)
    share = anchors.deuterium + more_deuterium(seen, anchors)
    return replace(peaks, axes=axes, deuterium=int(np.sign(share)) if abs(share) > LEAST_DEUTERIUM else 0)


def _doubt(seen: Sightings, anchors: Anchors, backbone: PeakTable) -> str:
    """A sentence if the scale of the list's carbons is in doubt, or else an empty one."""
    name, spread = seen.peaks.name, _backbone_spread(backbone)
    if more_deuterium(seen, anchors) > 0:
        return (
            f"{name} is of a more deuterated sample than the other lists. Each of its carbons lies lower by its own "
            "isotope shift, which no offset can correct, so none is sure. If you can do without it, leave it out."
        )
    if _shows_no_ca_or_cb(seen.peaks) and abs(gap := _gap_from_the_priors(seen, anchors)) > METHYLS_BORNE_OUT:
        return (
            f"The carbons of {name} lie {gap:+.1f} ppm from where they are expected, and it shows no CA or CB to tell "
            "whether that is an offset, so none is sure. Give its --offset, which is 0 if it has none."
        )
    if spread > SAME_SHIFTS.c and abs(anchors.referencing) > BACKBONE_BORNE_OUT:
        return (
            f"The backbone's lists differ by up to {spread:.1f} ppm in their carbon referencing, and none of "
            "them is clearly right, so no side-chain carbon is sure. Give the --offset of one of them."
        )
    return ""


def carbon_notices(peaks: AlignedList) -> Iterator[Notice]:
    """A note on a list whose carbons were not simply matched to the backbone's."""
    if _shows_no_ca_or_cb(peaks):
        text = f"{peaks.name} shows no CA or CB, as a list of methyls does, so its carbons are taken as they are."
        yield Notice("info", text)
    elif peaks.deuterium < 0 and "C" in peaks.experiment.axes:
        text = (
            f"{peaks.name} is of a less deuterated sample than the backbone. Its carbons lie higher by the isotope "
            "shift, which is no offset, and are reported as it shows them."
        )
        yield Notice("info", text)


def _shows_no_ca_or_cb(peaks: AlignedList) -> bool:
    """Whether the list's carbons were matched to none, and the user has not given their offset either."""
    return "C" in peaks.experiment.axes and not (peaks.axis_of("C").is_matched or peaks.axis_of("C").is_offset_given)


def _backbone_spread(backbone: PeakTable) -> float:
    """How far the backbone's axes of CA and CB lay apart, or 0 if the user has settled their scale."""
    atoms, sources = backbone.carbon_scales[0]
    if C in atoms or not are_free(backbone, sources):
        return 0.0
    return float(np.ptp(backbone.carbon_offsets[backbone.may_set_the_scale(sources, backbone.carbon_offsets)]))


def _gap_from_the_priors(seen: Sightings, anchors: Anchors) -> float:
    """How much higher the list shows the carbons beyond CB than their priors do, on the backbone's scale."""
    gaps = np.array(
        [
            seen.carbons[k, aliphatic_prior(letter).atoms.index(group.heavy)] - usual_shift(letter, group.heavy)
            for k, letter in enumerate(anchors.sequence)
            for group in aliphatic_groups(letter)[2:]
        ]
    )
    gaps = gaps[np.isfinite(gaps)]
    return float(np.median(gaps)) - anchors.referencing if len(gaps) else 0.0
