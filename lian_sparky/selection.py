"""From the peak that the user has selected in a spectrum to its amide."""

from lian_sparky import showing
from lian_sparky.amides import peaks_of, reaches
from lian_sparky.errors import Problem

MYPY = False
if MYPY:
    from typing import Any, Set

    from lian_sparky.outcome import Outcome

NOTHING_SELECTED = "No peak is selected. Click one in a spectrum first."
NO_AMIDE = (
    "The run found no amide at the selected peak. If the peak is new, or its spectrum was not used, run again. "
    "Or assign it by hand (at)."
)
SEVERAL = "The selected peaks are of several amides. Select one peak."


def amide(outcome):
    # type: (Outcome) -> int
    """Its index in the result. Of overlapped amides that share the peak, one without a residue comes first."""
    peaks = outcome.labelling.marks.session.selected_peaks()
    if not peaks:
        raise Problem(NOTHING_SELECTED)
    common = set()  # type: Set[int]
    for peak in peaks:
        found = _owners(outcome, peak) or _nearest(outcome, peak)
        if found and common and found.isdisjoint(common):
            raise Problem(SEVERAL)
        common = (common & found) or common or found
    if not common:
        raise Problem(NO_AMIDE)
    unplaced = outcome.review.unplaced()
    return min(common, key=lambda index: (index not in unplaced, index))


def _owners(outcome, peak):
    # type: (Outcome, Any) -> Set[int]
    """The amides in whose strips the run put this peak."""
    picked = {spot for spot, each in outcome.labelling.picking.peaks().items() if each is peak}
    places = {
        (index, number)
        for index, reading in enumerate(outcome.labelling.readings)
        if reading.spectrum is peak.spectrum
        for number, row in enumerate(reading.rows)
        if row.peak is peak or row.spot in picked
    }
    return {index for index, each in enumerate(outcome.review.amides.all) if places & peaks_of(each)}


def _nearest(outcome, peak):
    # type: (Outcome, Any) -> Set[int]
    """For a peak that is in no strip, the amide whose N and H it has, if there is one."""
    away = []
    for reading, health in zip(outcome.labelling.readings, outcome.review.result["lists"]):
        axes = health["axes"] or ""
        if reading.spectrum is peak.spectrum and "N" in axes and "H" in axes:
            for index, each in enumerate(outcome.review.amides.all):
                there = showing.amide_in(reading, health, each)  # type: Any
                away.append((reaches(*(there[at] - peak.position[at] for at in map(axes.index, "NH"))), index))
    return {min(away)[1]} if away and min(away)[0] <= 1 else set()
