"""The shifts that the review offers for a side-chain atom, besides the one that it has been given.

The aliphatic search and the NH2 groups each hand in every `Alternative` that they have weighed. Most of these say
nothing new: they are the given shift again, its twin's under the other name, or one that the user has rejected. The
rest are offered, and become the result's rivals if they explain a peak.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from math import inf
from typing import NamedTuple

from lian_engine.model.atoms import SAME_SHIFTS
from lian_engine.model.molecule import element_of, twin_of
from lian_engine.model.result import Shift
from lian_engine.side_chains.decisions import ResidueDecisions, is_as_meant

LEAST_OFFERED = 0.02  # the confidence below which a rival is not worth the user's time
MOST_OFFERED = 4  # rivals of one atom
SAME_SHIFT = dict(zip("NHC", SAME_SHIFTS, strict=True))  # ppm within which two values count as one, by element


class Alternative(NamedTuple):
    """A shift that one atom may have."""

    shift: Shift
    side_chain: Mapping[str, float]
    """Where the residue's atoms then are, as far as that follows."""


def offered(
    alternatives: Iterable[Alternative], given: Mapping[str, Shift], decisions: ResidueDecisions
) -> Iterator[Alternative]:
    """Those of one residue's alternatives that are new and open to the user, each atom's likeliest first.

    An atom has one shift, so the confidences of its `given` one and of its rivals add up to at most 1.
    """
    by_atom = defaultdict[str, list[Alternative]](list)
    likely = (each for each in alternatives if each.shift.confidence >= LEAST_OFFERED)
    named = filter(None, (_in_the_users_names(each, decisions) for each in likely))
    for each in sorted(named, key=lambda each: -each.shift.confidence):
        earlier = by_atom[each.shift.atom]
        if _is_new(each, given, decisions) and not any(_is_at(other.shift, each.shift.value) for other in earlier):
            earlier.append(each)
    for atom, found in by_atom.items():
        room = 1 - given[atom].confidence if atom in given else 1
        share = min(1, room / sum(each.shift.confidence for each in found)) if found else 0
        for shift, side_chain in found[:MOST_OFFERED]:
            if (confidence := round(share * shift.confidence, 4)) >= LEAST_OFFERED:
                twin = given.get(twin_of(shift.type, atom) or "")
                value = twin.value if twin and _is_at(twin, shift.value) else shift.value  # Then the two give one peak.
                yield Alternative(replace(shift, value=value, confidence=confidence), side_chain)


def other_atoms(alternative: Alternative, given: Mapping[str, Shift]) -> dict[str, Shift]:
    """The rest of the side chain if the alternative holds. An atom that must then change too has no confidence."""
    moved = {
        atom: replace(alternative.shift, atom=atom, value=value, confidence=0.0)
        for atom, value in alternative.side_chain.items()
        if not _is_at(given.get(atom), value)
    }
    return {atom: shift for atom, shift in (dict(given) | moved).items() if atom != alternative.shift.atom}


def _in_the_users_names(alternative: Alternative, decisions: ResidueDecisions) -> Alternative | None:
    """The alternative with twins named as the user's fixed shifts have them, or None if its own atom is fixed."""
    if not decisions.fixed:
        return alternative
    own = alternative.shift
    shifts = decisions.applied(own.residue, own.type, other_atoms(alternative, {}) | {own.atom: own})
    side_chain = {atom: shift.value for atom, shift in shifts.items()}
    # The other atoms now have a confidence of 0, and the fixed ones of 1.
    return next((Alternative(each, side_chain) for each in shifts.values() if 0 < each.confidence < 1), None)


def _is_new(alternative: Alternative, given: Mapping[str, Shift], decisions: ResidueDecisions) -> bool:
    """Whether an alternative is neither the given shift, nor a rejected one, nor the twin's under the other name."""
    shift = alternative.shift
    twin = twin_of(shift.type, shift.atom)
    forbidden = decisions.forbidden_for(shift.type, shift.atom)
    is_rejected = any(is_as_meant(shift.atom, shift.value, ppm) for ppm in forbidden)
    is_renamed = (
        twin and _is_at(given.get(twin), shift.value) and not _is_at(shift, alternative.side_chain.get(twin, inf))
    )
    return not (is_rejected or is_renamed or _is_at(given.get(shift.atom), shift.value))


def _is_at(shift: Shift | None, value: float) -> bool:
    return shift is not None and abs(shift.value - value) < SAME_SHIFT[element_of(shift.atom)]
