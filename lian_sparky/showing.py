"""Finding an amide or an atom in the spectra's own windows."""

from lian_sparky import host

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Set

    from lian_sparky.labelling import Labelling
    from lian_sparky.review import Review


def show_amide(labelling, review, amide):
    # type: (Labelling, Review, Dict[str, Any]) -> None
    """Select the amide's peaks and centre every spectrum on it, even one that has no peak there."""
    centred = show_peaks(labelling, amide["peaks"])
    for index, (reading, health) in enumerate(zip(labelling.readings, review.result["lists"])):
        if index not in centred and health["axes"] and host.exists(reading.spectrum):
            host.centre_views(labelling.marks.session, reading.spectrum, amide_in(reading, health, amide))


def show_side_chain(labelling, review, uses):
    # type: (Labelling, Review, List[Dict[str, Any]]) -> None
    """Select these peaks, and centre each spectrum on its first, even if that is a pick which has no peak yet."""
    centred = show_peaks(labelling, uses)
    for index, row in {use["list"]: use["row"] for use in reversed(uses)}.items():
        reading, health = labelling.readings[index], review.result["lists"][index]
        if index not in centred and host.exists(reading.spectrum):
            host.centre_views(labelling.marks.session, reading.spectrum, peak_in(reading, health, row))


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


def amide_in(reading, health, amide):
    # type: (Any, Dict[str, Any], Dict[str, Any]) -> List[Optional[float]]
    """Where this spectrum shows the amide, with its own offsets and folding. None on any other axis."""
    true = {"N": amide["n"] + amide.get("unfolding", 0.0), "H": amide["h"]}
    axes = enumerate(health["axes"])
    return [shift_in(reading, health, axis, true[letter]) if letter in true else None for axis, letter in axes]


def shift_in(reading, health, axis, shift):
    # type: (Any, Dict[str, Any], int, float) -> float
    """Where one axis of this spectrum shows a shift of the result."""
    return _as_drawn(reading, health, axis, shift + health["offsets"].get(health["axes"][axis], 0.0))


def peak_in(reading, health, row):
    # type: (Any, Dict[str, Any], int) -> List[float]
    """Where this spectrum shows a peak or a pick of the run."""
    return [_as_drawn(reading, health, axis, shift) for axis, shift in enumerate(reading.rows[row].frequency)]


def _as_drawn(reading, health, axis, shift):
    # type: (Any, Dict[str, Any], int, float) -> float
    """With any referencing since the run, and folded into the spectrum unless it is a proton's."""
    spectrum, width = reading.spectrum, reading.sweep_widths[axis]
    shift += spectrum.scale_offset[axis] - reading.referencing[axis]
    is_folded = width and health["axes"][axis].upper() != "H"
    return float(shift + width * ((spectrum.region[1][axis] - shift) // width) if is_folded else shift)
