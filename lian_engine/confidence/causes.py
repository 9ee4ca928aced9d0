"""Why little was assigned, and which further experiment would help most.

The causes are tried in turn: nothing links the strips, there are too few strips, most peaks are junk, or the lists are
too sparse for so many residues. The last is judged by how much a residue's shifts tell, from how often each is seen,
against how much it takes to single out one amide. The experiment that would add most to that is the cure.
"""

import numpy as np

from lian_engine.backbone.pooled_peaks import PeakTable
from lian_engine.evidence.nitrogens import AFTER, BEFORE
from lian_engine.lists.aligned import ROOT_AXES, AlignedList
from lian_engine.lists.detection import STRONG_DETECTION, WEAK_DETECTION
from lian_engine.maths import Floats
from lian_engine.model.atoms import CARBONS, OWN_COLUMNS, PRECEDING_COLUMNS, ROLES, H, Role
from lian_engine.model.experiments import EXPERIMENTS, Experiment

# For CA, CB and C: about what each tells, as a logarithm, by a link and by a residue's type.
LINK_WORTH, TYPE_WORTH = np.array([2.8, 3.5, 2.5]), np.array([0.7, 1.5, 0.3])
UNTOLD_WEAK = 0.7  # what is left of a weak peak's worth, since it must first be told from the strong one
NITROGEN_WORTH = 2.5  # and what a link tells by each nitrogen that the neighbour's strip shows
DISORDERED_SPREAD = 0.45  # ppm: the middle half of a disordered protein's amide protons lies within this
SPARE_WORTH = 2.0  # what a residue's carbons must tell, beyond the log of the number of amides
FEW_STRIPS = 0.5  # for each residue with an amide
MUCH_JUNK = 0.5  # of the peaks with carbons
NO_LINKS = 0.1  # the chance that neighbours share a carbon, below which there are none to speak of


def why_unlinked(peaks: PeakTable) -> str | None:
    """A sentence with its cure, if no carbon is seen from both its amides. Nothing can then be said of the sequence."""
    seen = _seen(peaks)
    own, preceding = seen[OWN_COLUMNS], seen[PRECEDING_COLUMNS]
    if (own * preceding).sum() + _nitrogens_seen(peaks).sum() >= NO_LINKS:
        return None
    if own.max() < NO_LINKS:
        lack = "No list shows an amide's own carbons"
    elif preceding.max() < NO_LINKS:
        lack = "No list shows the carbons of the residue before an amide"
    else:
        lack = "No carbon is seen both from its own amide and from the next"
    return f"{lack}, so nothing links the strips. {_cure(peaks, seen)}"


def why_little(peaks: PeakTable, spin_systems: int, amides: int) -> str | None:
    """A sentence on what the data lack, with its cure, or None if they would do for the right sequence."""
    seen, carbons = _seen(peaks), [each for _, each in peaks.with_carbons]
    own, preceding, cure = seen[OWN_COLUMNS], seen[PRECEDING_COLUMNS], _cure(peaks, seen)
    junk = sum(each.detection.scattered_junk + each.detection.strip_junk for each in carbons)
    junk /= sum(each.count for each in carbons)
    if spin_systems < FEW_STRIPS * amides:
        more = "Record the spectra for longer" if _is_picked_by_lian(peaks) else "Pick them at a lower threshold"
        return (
            f"The lists show only {spin_systems} spin systems, and the sequence has {amides} amides. {more}, "
            "or give only the part of the sequence that is in the sample."
        )
    if junk > MUCH_JUNK:
        fewer = "Check the processing" if _is_picked_by_lian(peaks) else "Pick the lists at a higher threshold"
        return f"About {junk:.0%} of the peaks fit no spin system. {fewer}. {cure}"
    by_nitrogen = _nitrogens_seen(peaks)
    if _worth(seen) + NITROGEN_WORTH * by_nitrogen.sum() < np.log(amides) + SPARE_WORTH:
        shares = ", ".join(f"{atom} for {share:.0%}" for atom, share in zip(CARBONS, own * preceding, strict=True))
        shares += f", N for {1 - np.prod(1 - by_nitrogen):.0%}" if _nitrogen_lists(peaks) else ""
        return f"The lists are too sparse for a protein of this size: they link neighbours on {shares}. {cure}"
    return None


def _is_picked_by_lian(peaks: PeakTable) -> bool:
    """Whether LIAN picked most of the peaks. The user then has no threshold to change."""
    return bool(np.median(peaks.reliability) < 1)


def _seen(peaks: PeakTable) -> Floats:
    """The chance that some list shows each of ROLES."""
    return np.array([1 - np.prod(1 - peaks.detection[peaks.slots.of(role)]) for role in ROLES])


def _nitrogens_seen(peaks: PeakTable) -> Floats:
    """The chance that some list shows the nitrogen before an amide, and the one after it."""
    usable = (each for each in _nitrogen_lists(peaks) if each.axes[ROOT_AXES].is_matched)
    return 1 - np.prod([np.ones(2), *(1 - each.detection.rate[[BEFORE, AFTER]] for each in usable)], axis=0)


def _nitrogen_lists(peaks: PeakTable) -> list[AlignedList]:
    return [each for each in peaks.lists if each.experiment.shows_neighbours]


def _cure(peaks: PeakTable, seen: Floats) -> str:
    """The advice on what to record. A disordered protein's carbons all look alike, but its nitrogens do not."""
    is_disordered = np.ptp(np.quantile(peaks.amide[peaks.source == 0, H.column], [0.25, 0.75])) < DISORDERED_SPREAD
    if is_disordered and not _nitrogen_lists(peaks):
        return f"{_carbon_cure(peaks, seen)} The protein looks disordered, so an HNN would help too."
    return _carbon_cure(peaks, seen)


def _carbon_cure(peaks: PeakTable, seen: Floats) -> str:
    """The advice on the 3D experiment with carbons that would add most."""

    def worth_with(experiment: Experiment) -> float:
        return _worth(1 - (1 - seen) * [1 - _usual_detection(experiment, role) for role in ROLES])

    best = max((each for each in EXPERIMENTS.values() if len(each.axes) == 3 and each.roles), key=worth_with)
    if any(source.experiment is best for source in peaks.sources):
        repick = "" if _is_picked_by_lian(peaks) else "pick it at a lower threshold, or "
        return f"A more complete {best.name} would help most: {repick}record it for longer."
    return f"Add the {best.name}: of all experiments, it would help most."


def _usual_detection(experiment: Experiment, role: Role) -> float:
    """The chance that a usual list of this experiment shows a role."""
    if role in experiment.weak_roles:
        return UNTOLD_WEAK * WEAK_DETECTION
    return STRONG_DETECTION * (role in experiment.roles)


def _worth(seen: Floats) -> float:
    """What a residue's carbons tell, from the chance that each of ROLES is seen."""
    own, preceding = seen[OWN_COLUMNS], seen[PRECEDING_COLUMNS]
    return float(LINK_WORTH @ (own * preceding) + TYPE_WORTH @ (own + preceding - own * preceding))
