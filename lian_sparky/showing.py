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
    spectrum, true = reading.spectrum, {"N": amide["n"] + amide.get("unfolding", 0.0), "H": amide["h"]}
    position = [None] * len(health["axes"])  # type: List[Optional[float]]
    for index, axis in enumerate(health["axes"]):
        if axis in true:
            referenced_since = spectrum.scale_offset[index] - reading.referencing[index]
            shift = true[axis] + health["offsets"].get(axis, 0.0) + referenced_since
            top, width = spectrum.region[1][index], reading.sweep_widths[index]
            position[index] = shift + width * ((top - shift) // width) if axis == "N" and width else shift
    return position
