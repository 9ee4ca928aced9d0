"""Between the review and the spectra's windows: showing an amide or an atom, and finding a selected peak's amide."""

from lian_sparky import Problem, host
from lian_sparky.review import peaks_of, reaches

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Set

    from lian_sparky.labelling import Labelling
    from lian_sparky.outcome import Outcome
    from lian_sparky.review import Review


NOTHING_SELECTED = "No peak is selected. Click one in a spectrum first."
NO_AMIDE = (
    "The run found no amide at the selected peak. If the peak is new, or its spectrum was not used, run again. "
    "Or assign it by hand (at)."
)
SEVERAL = "The selected peaks are of several amides. Select one peak."


def show_amide(labelling, review, amide):
    # type: (Labelling, Review, Dict[str, Any]) -> None
    """Select the amide's peaks and centre every spectrum on it, even one that has no peak there."""
    centred = show_peaks(labelling, amide["peaks"])
    for index, (job_list, health) in enumerate(zip(labelling.job_lists, review.result["lists"])):
        if index not in centred and health["axes"] and host.exists(job_list.spectrum):
            host.centre_views(labelling.marks.session, job_list.spectrum, amide_in(job_list, health, amide))


def show_side_chain(labelling, review, uses):
    # type: (Labelling, Review, List[Dict[str, Any]]) -> None
    """Select these peaks, and centre each spectrum on its first, even if that is a pick which has no peak yet."""
    centred = show_peaks(labelling, uses)
    for index, row in {use["list"]: use["row"] for use in reversed(uses)}.items():
        job_list, health = labelling.job_lists[index], review.result["lists"][index]
        if index not in centred and host.exists(job_list.spectrum):
            host.centre_views(labelling.marks.session, job_list.spectrum, peak_in(job_list, health, row))


def show_peaks(labelling, uses):
    # type: (Labelling, List[Dict[str, Any]]) -> Set[int]
    """Select these peaks, and centre each spectrum on the first that it has. Returns the lists that have one."""
    session, places = labelling.marks.session, [(use["list"], use["row"]) for use in uses]
    peaks = labelling.peaks_at(places)
    first = {place[0]: peaks[place] for place in reversed(places) if place in peaks}
    for peak in first.values():
        host.centre_views(session, peak.spectrum, peak.position)
    host.select(session, peaks.values())
    return set(first)


def amide_in(job_list, health, amide):
    # type: (Any, Dict[str, Any], Dict[str, Any]) -> List[Optional[float]]
    """Where this spectrum shows the amide, with its own offsets and folding. None on any other axis."""
    true = {"N": amide["n"] + amide.get("unfolding", 0.0), "H": amide["h"]}
    axes = enumerate(health["axes"])
    return [shift_in(job_list, health, axis, true[letter]) if letter in true else None for axis, letter in axes]


def shift_in(job_list, health, axis, shift):
    # type: (Any, Dict[str, Any], int, float) -> float
    """Where one axis of this spectrum shows a shift of the result."""
    return _as_drawn(job_list, health, axis, shift + health["offsets"].get(health["axes"][axis], 0.0))


def peak_in(job_list, health, row):
    # type: (Any, Dict[str, Any], int) -> List[float]
    """Where this spectrum shows a peak or a pick of the run."""
    return [_as_drawn(job_list, health, axis, shift) for axis, shift in enumerate(job_list.rows[row].frequency)]


def _as_drawn(job_list, health, axis, shift):
    # type: (Any, Dict[str, Any], int, float) -> float
    """A shift with any referencing since the run, and folded into the spectrum unless it is a proton's."""
    spectrum, width = job_list.spectrum, job_list.sweep_widths[axis]
    shift += spectrum.scale_offset[axis] - job_list.referencing[axis]
    is_folded = width and health["axes"][axis].upper() != "H"
    return float(shift + width * ((spectrum.region[1][axis] - shift) // width) if is_folded else shift)


def selected_amide(outcome):
    # type: (Outcome) -> int
    """The index of the selected peak's amide. Of overlapped amides, one without a residue comes first."""
    peaks = outcome.labelling.marks.session.selected_peaks()
    if not peaks:
        raise Problem(NOTHING_SELECTED)
    common = set()  # type: Set[int]
    for peak in peaks:
        found = _owners(outcome, peak) or _nearest_amide(outcome, peak)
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
        for index, job_list in enumerate(outcome.labelling.job_lists)
        if job_list.spectrum is peak.spectrum
        for number, row in enumerate(job_list.rows)
        if row.peak is peak or row.spot in picked
    }
    return {index for index, each in enumerate(outcome.review.amides.all) if places & peaks_of(each)}


def _nearest_amide(outcome, peak):
    # type: (Outcome, Any) -> Set[int]
    """For a peak that is in no strip, the amide whose N and H it has, if there is one."""
    away = []
    for job_list, health in zip(outcome.labelling.job_lists, outcome.review.result["lists"]):
        axes = health["axes"] or ""
        if job_list.spectrum is peak.spectrum and "N" in axes and "H" in axes:
            for index, each in enumerate(outcome.review.amides.all):
                there = amide_in(job_list, health, each)  # type: Any
                away.append((reaches(*(there[at] - peak.position[at] for at in map(axes.index, "NH"))), index))
    return {min(away)[1]} if away and min(away)[0] <= 1 else set()
