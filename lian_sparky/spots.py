"""Where a pick is, and the note that its peak bears.

A spot goes by the data file's own scale. So referencing a spectrum, which moves every peak, changes no spot.
"""

import re
from bisect import bisect
from collections import namedtuple

from lian_sparky import axes

MYPY = False
if MYPY:
    from typing import Any, List, Optional, Sequence, Tuple

    Place = Tuple[float, ...]

NOTE = re.compile(r"\[LIAN pick (\d\.\d+)(, sought)?\]")
LEAST_RELIABLE = 0.01
"""A note has two decimals, and the engine takes no reliability of 0."""

SAME_PROTON, SAME_HEAVY_ATOM = 0.02, 0.25
"""In ppm. Two peaks that are this close on every axis are the same peak."""

Spot = namedtuple("Spot", "spectrum place")


def spot_at(spectrum, position, referencing):
    # type: (Any, Sequence[float], Sequence[float]) -> Spot
    return Spot(spectrum, tuple(round(shift - offset, 3) for shift, offset in zip(position, referencing)))


def position_of(spot):
    # type: (Spot) -> Place
    return tuple(shift + offset for shift, offset in zip(spot.place, spot.spectrum.scale_offset))


def spot_of(peak):
    # type: (Any) -> Spot
    return spot_at(peak.spectrum, peak.position, peak.spectrum.scale_offset)


def same_peak(spectrum):
    # type: (Any) -> List[float]
    """The reach on each axis within which two peaks are the same."""
    return [SAME_PROTON if axes.is_protons(*ends) else SAME_HEAVY_ATOM for ends in zip(*spectrum.region)]


def nearest(spot, places, reach):
    # type: (Spot, List[Place], Sequence[float]) -> Optional[Spot]
    """The spot at one of these sorted places, if any is within reach of this one on every axis."""
    here = spot.place
    near = places[bisect(places, (here[0] - reach[0],)) : bisect(places, (here[0] + reach[0],))]
    away = [(max(abs(a - b) / most for a, b, most in zip(place, here, reach)), place) for place in near]
    return Spot(spot.spectrum, min(away)[1]) if away and min(away)[0] < 1 else None


def note_for(reliability, is_sought):
    # type: (float, bool) -> str
    return "[LIAN pick %.2f%s]" % (max(reliability, LEAST_RELIABLE), ", sought" * is_sought)


def is_lians_note(note):
    # type: (str) -> bool
    found = NOTE.match(note)
    return bool(found and found.group() == note)


def read_note(note):
    # type: (str) -> Tuple[Optional[float], bool]
    """The reliability, and whether the peak was sought. A list from `lian pick` brings such notes too."""
    found = NOTE.search(note)
    return (min(max(float(found.group(1)), LEAST_RELIABLE), 1.0), bool(found.group(2))) if found else (None, False)
