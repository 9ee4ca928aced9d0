"""Ask of each side-chain list whether it is of the backbone's sample, now that the side chains are assigned.

A list of a homologue, or of another pH or temperature, fits well enough to be used, and gives shifts that are wrong for
the backbone's sample. It shows itself in one of three ways.

- *Stray strips.* Some residues find no strip where the backbone puts them, and as many full strips belong to no
  residue. A list that is picked in part has only the first sign, and one that is full of junk only the second.
- *Moved carbons.* Many residues have their CA or CB beside the backbone's, each differently.
- *Moved protons.* Many protons lie elsewhere than in the lists that have passed the other tests.
"""

from typing import NamedTuple

import numpy as np

from lian_engine.lists.aligned import AlignedList
from lian_engine.lists.strips import find_roots
from lian_engine.maths import Bools
from lian_engine.maths.arrays import group_sum, near
from lian_engine.model.atoms import STRIP_REACH, H, Range
from lian_engine.model.result import SURE
from lian_engine.side_chains.anchors import Anchors
from lian_engine.side_chains.carbon_scale import more_deuterium
from lian_engine.side_chains.peak_sets import carbon_roots
from lian_engine.side_chains.sightings import Sightings

# Each bar lies above what the real sets' own lists reach, and above nearly all simulated ones, however poor.
STRAY_AMIDES, STRAY_ALPHAS = 0.08, 0.15  # shares of the strips; those of CA and HA are far more crowded
MOVED_CARBONS, MOVED_PROTONS = 0.3, 0.25  # shares of the residues, and of the protons
FEWEST_STRAYS, FEWEST_MOVED = 4, 8  # fewer may be chance

ALPHA_PROTONS = Range(3.6, 5.8)  # ppm: nearly every residue has one strip here
UNEXPLAINED = 0.25  # a strip is no residue's if they explain no more than this share of its peaks
CARBON_SLACK, PROTON_SLACK = 0.2, 0.03  # ppm by which two spectra of one sample differ, besides their noise
SIGMAS = 2.5  # standard errors, which are added to those


class Disagreement(NamedTuple):
    """In how many of so many things one list differs from the backbone, or from the other lists."""

    differing: float
    among: float

    @property
    def share(self) -> float:
        return self.differing / max(self.among, 1)

    def exceeds(self, share: float, fewest: int) -> bool:
        return self.share > share and self.differing >= fewest


def doubts_of_the_sample(sightings: list[Sightings], anchors: Anchors) -> list[str]:
    """For each list, a sentence if it seems to be of another sample, or else an empty one."""
    signs = [_sign_against_the_backbone(each, anchors) for each in sightings]
    passed = [each for each, sign in zip(sightings, signs, strict=True) if not sign]
    for index, each in enumerate(sightings):
        others = [other for other in passed if other is not each and _show_protons_apart(each.peaks, other.peaks)]
        if not signs[index] and (moved := _moved_protons(each, others)).exceeds(MOVED_PROTONS, FEWEST_MOVED):
            names = " and ".join(sorted(other.peaks.name for other in others))
            signs[index] = f"about {moved.share:.0%} of its protons lie beside those of {names}, each differently"
    return [
        sign
        and f"{each.peaks.name} seems to be of another sample, pH or temperature: {sign}. No shift that it shows is "
        "sure. Give a list of the backbone's sample, or leave it out."
        for each, sign in zip(sightings, signs, strict=True)
    ]


def _sign_against_the_backbone(seen: Sightings, anchors: Anchors) -> str:
    """How the list differs from the backbone, if it clearly does, and not just by deuteration."""
    if more_deuterium(seen, anchors):
        return ""
    if seen.peaks.experiment.has_amides:
        if (strays := _stray_amides(seen.peaks, anchors)).exceeds(STRAY_AMIDES, FEWEST_STRAYS):
            return f"about {strays.share:.0%} of its strips lie at no amide, and as many amides find none"
    elif (strays := stray_alphas(seen, anchors)).exceeds(STRAY_ALPHAS, FEWEST_STRAYS):
        return f"{strays.share:.0%} or more of the residues find no strip at their CA and CB, and as many are left over"
    if (moved := moved_carbons(seen, anchors)).exceeds(MOVED_CARBONS, FEWEST_MOVED):
        return f"about {moved.share:.0%} of the residues have their CA or CB beside the backbone's, each differently"
    return ""


def _stray_amides(peaks: AlignedList, anchors: Anchors) -> Disagreement:
    """The strips that lie at no amide, as far as sure amides lack one. A lone peak is no strip if most have more."""
    strip, roots = find_roots(peaks.roots, STRIP_REACH.amide)
    sizes = np.bincount(strip)
    full = roots[sizes >= min(2, np.median(sizes[strip]))]
    sure = anchors.amide[anchors.amide_confidence >= SURE]
    strays = len(full) - len(np.unique(near(full, anchors.all_amides, STRIP_REACH.amide)[0]))
    lacking = len(sure) - len(np.unique(near(sure, peaks.roots, STRIP_REACH.amide)[0]))
    return Disagreement(min(strays, len(full) * lacking / max(len(sure), 1)), len(full))


def stray_alphas(seen: Sightings, anchors: Anchors) -> Disagreement:
    """The strips of a CA and its HA that are no residue's, as far as sure residues lack theirs.

    Only those count that are as full as the usual explained one, or in a 13C-HSQC as tall, since junk seldom is.
    """
    peaks, is_cross = seen.peaks, ~seen.is_diagonal
    strip, roots = carbon_roots(peaks.roots)
    sizes = group_sum(strip, is_cross, len(roots))
    is_alpha = ALPHA_PROTONS.holds(roots[:, 1]) & (sizes >= len(peaks.axes) - 1)
    is_stray = group_sum(strip, seen.is_explained, len(roots)) <= UNEXPLAINED * sizes
    heights = group_sum(strip, np.nan_to_num(np.abs(peaks.heights), nan=1), len(roots)) / np.bincount(strip)
    strength = sizes if peaks.experiment.further_axes else heights
    usual = np.median(strength[is_alpha & ~is_stray]) if (is_alpha & ~is_stray).any() else 0
    is_full = is_alpha & (strength >= usual)

    is_sure = anchors.carbon_confidence[:, 0] >= SURE
    is_lacking = np.isnan(seen.ca_and_cb[:, 0]) | _is_moved(seen, anchors)
    unassigned = np.isnan(anchors.carbons[:, 0]).mean()  # Their strips are stray in any list.
    strays = (is_full & is_stray).sum() - unassigned * is_full.sum()
    lacking = is_lacking[is_sure].sum() / max(is_sure.sum(), 1)
    return Disagreement(np.clip(strays, 0, lacking * is_full.sum()), is_full.sum())


def moved_carbons(seen: Sightings, anchors: Anchors) -> Disagreement:
    """The residues whose CA or CB the list shows beside the backbone's, among those of which it shows either."""
    return Disagreement(_is_moved(seen, anchors).sum(), np.isfinite(seen.gaps_from(anchors)).any(axis=1).sum())


def _is_moved(seen: Sightings, anchors: Anchors) -> Bools:
    tolerance = np.hypot(CARBON_SLACK, SIGMAS * np.hypot(seen.errors, anchors.carbon_errors))
    return np.any(np.abs(seen.gaps_from(anchors)) > tolerance, axis=1)


def _show_protons_apart(one: AlignedList, other: AlignedList) -> bool:
    """Whether both show protons, each for itself. Those of two lists without amides are tied by their shared roots."""
    experiments = one.experiment, other.experiment
    return all("h" in each.axes for each in experiments) and any(each.has_amides for each in experiments)


def _moved_protons(seen: Sightings, others: list[Sightings]) -> Disagreement:
    """The protons that the list shows beside where the others do, among those that any of them shows too."""
    theirs = np.reshape([each.protons for each in others], (len(others), *seen.protons.shape))
    is_shared = np.isfinite(seen.protons) & np.isfinite(theirs).any(axis=0)
    if not is_shared.any():
        return Disagreement(0, 0)
    gaps = seen.protons[is_shared] - np.nanmedian(theirs[:, is_shared], axis=0)
    noise = max(each.peaks.axes[H.column].noise for each in (seen, *others))  # of the root's proton
    return Disagreement((np.abs(gaps) > np.hypot(PROTON_SLACK, SIGMAS * noise)).sum(), len(gaps))
