"""The alias that brings a folded peak to its atoms' true shifts, since the host averages peaks as they are."""

from collections import namedtuple

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Sequence

MISFIT = {"C": 2.0, "N": 2.0, "H": 0.2}
"""In ppm. A peak lies far closer than this to a whole number of sweep widths from its atom's shift."""

Place = namedtuple("Place", "shown unfolding")
"""Where the spectra show an atom, and what to add for its true shift if they all show it folded."""


def steps(frequency, widths, health, places):
    # type: (Sequence[float], Sequence[Optional[float]], Dict[str, Any], Sequence[Optional[Place]]) -> List[float]
    """What to add on each axis of a peak whose atoms have these places. `health` is the result's, of its list."""
    found = []
    for axis, shift, width, place in zip(health["axes"], frequency, widths, places):
        on_scale = shift - health["offsets"].get(axis, 0.0)
        widths_known = (width, health["sweep_widths"].get(axis))
        found.append(_step(on_scale, place, widths_known, MISFIT[axis.upper()]) if place else 0.0)
    return found


def _step(shift, place, widths, misfit):
    # type: (float, Place, Sequence[Optional[float]], float) -> float
    """The first sweep width that fits counts. The peak may be folded from where the others show it, or from its own."""
    for width in filter(None, widths):
        if not place.unfolding and abs(place.shown - shift) < min(misfit, width / 2):  # As nearly every peak is.
            return 0.0
        ways = []
        for target, rest in ((place.shown, place.unfolding), (place.shown + place.unfolding, 0.0)):
            step = width * round((target - shift) / width)
            ways.append((abs(target - shift - step), step + rest))
        if min(ways)[0] < misfit:
            return min(ways)[1]
    return place.unfolding
