"""LIAN's labels that a run has no say on: those that the user copied, and those on peaks that the run did not use.

Such a label stays on its peak, and follows a witness: a peak of the run that had the same atoms when it was made. It is
never surer than the witness is now. While the witness has other atoms, it is only shown and not assigned.
"""

from collections import defaultdict

from lian_sparky import spots
from lian_sparky.grades import SURE, YOURS, grade
from lian_sparky.looks import FOLLOWS, atoms_and_text
from lian_sparky.record import Origin
from lian_sparky.strings import native

MYPY = False
if MYPY:
    from typing import Any, Dict, Iterable, Optional, Tuple

    from lian_sparky.names import Atoms
    from lian_sparky.record import Mark

WITNESSES = 3
"""Each is in another spectrum, as the user may take one out of use or delete the peak."""
UNWITNESSED = SURE.minimum - 0.01
"""The most confidence in a label that the run can no longer speak for."""


def with_origins(followers, others):
    # type: (Dict[Any, Mark], Dict[Any, Mark]) -> Dict[Any, Mark]
    """The followers, each with its witnesses. Those that have none yet get them from among the other marks."""
    new = [peak for peak, each in followers.items() if each.atoms and not each.origin]
    by_atom = defaultdict(set)  # type: Dict[Any, Any]
    for peak, mark in others.items() if new else ():
        for atom in filter(None, mark.atoms or ()):
            by_atom[atom].add(peak)
    found = dict(followers)
    for peak in new:
        mark = followers[peak]
        best = {}  # type: Dict[str, Any]
        own = set(filter(None, mark.atoms))
        for other in set().union(*(by_atom[atom] for atom in own)):
            its = set(filter(None, others[other].atoms))
            if len(own & its) >= min(len(own), 2):  # An amide or a CH. One atom alone may be a neighbour's.
                name = native(other.spectrum.name)
                witness = (len(its - own), [name, list(spots.spot_of(other).place), sorted(map(list, own & its))])
                best[name] = min(best.get(name, witness), witness)
        witnesses = [witness for _, witness in sorted(best.values())[:WITNESSES]]
        found[peak] = mark._replace(origin=Origin(mark.confidence, mark.atoms, witnesses))
    return found


def following(followers, in_run, claimed):
    # type: (Dict[Any, Mark], Iterable[Any], Dict[Any, Tuple[Atoms, float]]) -> Dict[Any, Mark]
    """The followers as they should be now. `claimed` has the atoms and confidence that the review gives a peak."""
    peaks = {spots.spot_of(peak): peak for peak in in_run}
    places = defaultdict(list)  # type: Dict[Any, Any]
    for spot in sorted(peaks, key=lambda each: each.place):
        places[spot.spectrum].append(spot.place)
    spectra = {(native(each.name), each.dimension): (each, spots.same_peak(each)) for each in places}

    def confidence_of(origin):
        # type: (Origin) -> Optional[float]
        for name, place, atoms in origin.witnesses:
            spectrum, reach = spectra.get((name, len(place)), (None, ()))
            spot = spots.nearest(spots.Spot(spectrum, place), places[spectrum], reach) if reach else None
            if spot:
                now, confidence = claimed.get(peaks[spot], ((), 0.0))
                return min(confidence, origin.confidence) if set(map(tuple, atoms)) <= set(now) else None
        return min(origin.confidence, UNWITNESSED)

    return {peak: _at(mark, confidence_of(mark.origin)) if mark.origin else mark for peak, mark in followers.items()}


def _at(mark, confidence):
    # type: (Mark, Optional[float]) -> Mark
    """With this confidence or, with None, only shown."""
    atoms = None if confidence is None else mark.origin.atoms
    if (atoms, confidence or 0.0) == (mark.atoms, mark.confidence):
        return mark
    assigned, text = atoms_and_text(mark.origin.atoms, mark.before.atoms, 0.0 if confidence is None else None)
    colour = (YOURS if confidence == YOURS.minimum else grade(confidence or 0.0)).colour
    text = text if mark.before.text in (None, FOLLOWS) else mark.before.text
    after = mark.after._replace(atoms=assigned, colour=colour, text=text, text_colour=colour)
    return mark._replace(after=after, confidence=confidence or 0.0, atoms=atoms)
