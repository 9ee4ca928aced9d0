"""The amides of a result, whichever residue has them. Nothing here touches the host.

An amide is known by its index in the result, since each residue that may have it sees it at slightly other shifts.
A candidate is an amide as one residue would have it, with that residue's labels for its peaks.
"""

import math
import re

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Set, Tuple

    Candidate = Dict[str, Any]

REACH_N, REACH_H = 0.42, 0.042
"""In ppm. The engine takes a decision to speak of the nearest amide within this."""
ROLE = re.compile(r"([A-Z]+)([+-]\d+)?$")


class Amides(object):
    def __init__(self, result):
        # type: (Dict[str, Any]) -> None
        self.all = result["amides"]  # type: List[Dict[str, Any]]
        self._residues = {residue["number"]: residue for residue in result["residues"]}
        self._nearest = {}  # type: Dict[Tuple[float, float], Optional[int]]
        self._made = {}  # type: Dict[Tuple[int, int], Candidate]

    def at(self, n, h):
        # type: (float, float) -> Optional[int]
        """The amide at this position, if there is one."""
        if (n, h) not in self._nearest:
            away = [reaches(each["n"] - n, each["h"] - h) for each in self.all]
            self._nearest[n, h] = away.index(min(away)) if away and min(away) <= 1 else None
        return self._nearest[n, h]

    def position(self, candidate):
        # type: (Candidate) -> List[float]
        """The N and H by which a decision names this amide."""
        amide = self.all[candidate["amide"]]
        return [amide["n"], amide["h"]]

    def offered(self, number):
        # type: (int) -> List[Candidate]
        """The engine's candidates for a residue, the best first."""
        residue = self._residues[number]
        return ([residue["best"]] if residue["best"] else []) + residue["alternatives"]

    def candidate(self, number, index):
        # type: (int, int) -> Candidate
        """Any amide at any residue. The engine's own candidate is better, as it reads the strip for that residue."""
        if (number, index) not in self._made:
            offered = [each for each in self.offered(number) if each["amide"] == index]
            self._made[number, index] = offered[0] if offered else self._labelled(number, index)
        return self._made[number, index]

    def _labelled(self, number, index):
        # type: (int, int) -> Candidate
        amide, uses = self.all[index], []
        for peak in amide["peaks"]:
            label = [role and self._atom(number, role) for role in peak["roles"]]
            if label.count(None) == peak["roles"].count(None):
                uses.append({"list": peak["list"], "row": peak["row"], "label": label, "chance": 1.0})
        return dict(amide, amide=index, peaks=uses, confidence=dict(amide["places"]).get(number, 0.0))

    def _atom(self, number, role):
        # type: (int, str) -> Optional[List[Any]]
        """None if there is no such atom: before the sequence, or as a glycine's CB."""
        name, offset = ROLE.findall(role)[0]
        residue = self._residues.get(number + int(offset or 0))
        if residue is None or (residue["type"], name) == ("G", "CB"):
            return None
        return [residue["number"], residue["type"], name]


def reaches(in_n, in_h):
    # type: (float, float) -> float
    """A distance between amides, of which 1 is as far as a decision reaches."""
    return math.hypot(in_n / REACH_N, in_h / REACH_H)


def peaks_of(amide):
    # type: (Dict[str, Any]) -> Set[Tuple[int, int]]
    """The list and row of each peak of an amide or a candidate."""
    return {(use["list"], use["row"]) for use in amide["peaks"]}


def takes_from(taker, other):
    # type: (Candidate, Candidate) -> bool
    """Whether one candidate leaves nothing of the other. Overlapped amides share only some of their peaks."""
    return taker["amide"] == other["amide"] or (bool(other["peaks"]) and peaks_of(other) <= peaks_of(taker))
