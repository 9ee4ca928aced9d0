"""A result, as the threshold and the user's decisions since the run leave it. Nothing here touches the host."""

from collections import OrderedDict, namedtuple

from lian_sparky.grades import SURE, YOURS, grade
from lian_sparky.settings import AMIDE_DECISIONS

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Set

    from lian_sparky.settings import Settings

Verdict = namedtuple("Verdict", "status candidate grade")
"""`candidate` is the amide whose peaks get the residue's labels. It and `grade` are None if there is none."""

ASSIGNED, ACCEPTED, MINE = "assigned", "accepted", "yours"
CANDIDATE, REJECTED, DISPLACED, RELEASED, UNASSIGNED = "shown only", "rejected", "displaced", "released", "unassigned"
BINDING = (ACCEPTED, MINE, ASSIGNED)
"""The statuses whose labels are assignments."""


class Review(object):
    """The decisions live in `settings`, so that they are saved with the project and go into the next job."""

    def __init__(self, result, settings, sent):
        # type: (Dict[str, Any], Settings, Dict[str, Any]) -> None
        self.result = result
        self.settings = settings
        self.residues = OrderedDict((residue["number"], residue) for residue in result["residues"])
        self._sent = {
            kind: [[each["residue"], each["n"], each["h"]] for each in sent[kind]] for kind in AMIDE_DECISIONS
        }

    def verdict(self, number):
        # type: (int) -> Verdict
        residue = self.residues[number]
        best, chosen = residue["best"], self._chosen(residue)
        if chosen:
            return Verdict(ACCEPTED, chosen, YOURS)
        if not best:
            return Verdict(UNASSIGNED, None, None)
        if self.is_rejected(number, best):
            return Verdict(REJECTED, None, None)
        if residue["status"] == "fixed":
            was_decision = any(placement[0] == number for placement in self._sent["fixed"])
            return Verdict(RELEASED, None, None) if was_decision else Verdict(MINE, best, YOURS)
        if any(self._displaces(placement, best) for placement in self.settings["fixed"]):
            return Verdict(DISPLACED, None, None)
        confident = best["confidence"] >= self.settings["min_confidence"]
        return Verdict(ASSIGNED if confident else CANDIDATE, best, grade(best["confidence"]))

    def verdicts(self):
        # type: () -> Dict[int, Verdict]
        return OrderedDict((number, self.verdict(number)) for number in self.residues)

    def count_amides(self):
        # type: () -> int
        """As the engine counts them: not proline, nor the first residue unless it has a peak."""
        first = self.result["protein"]["first_residue"]
        return sum(
            bool(each["best"]) or (each["type"] != "P" and number != first) for number, each in self.residues.items()
        )

    def doubtful(self):
        # type: () -> List[int]
        """The residues worth a look: LIAN has an amide in mind, is not sure of it, and the user has not decided."""
        return [
            number
            for number, verdict in self.verdicts().items()
            if verdict.status == CANDIDATE or (verdict.status == ASSIGNED and verdict.grade is not SURE)
        ]

    def name(self, number):
        # type: (int) -> str
        return "%s%d" % (self.residues[number]["type"], number)

    def is_changed(self, number):
        # type: (int) -> bool
        """Whether the user's decisions have taken the engine's choice of amide from this residue."""
        return self.verdict(number).candidate is not self.residues[number]["best"]

    def candidates(self, number):
        # type: (int) -> List[Dict[str, Any]]
        residue = self.residues[number]
        return ([residue["best"]] if residue["best"] else []) + residue["alternatives"]

    def holder(self, candidate):
        # type: (Dict[str, Any]) -> Optional[int]
        """The residue that has this amide now."""
        held = (number for number, verdict in self.verdicts().items() if _same(verdict.candidate, candidate))
        return next(held, None)

    def is_rejected(self, number, candidate):
        # type: (int, Dict[str, Any]) -> bool
        return _placement(number, candidate) in self.settings["forbidden"]

    def is_decided(self, number):
        # type: (int) -> bool
        return any(placement[0] == number for kind in AMIDE_DECISIONS for placement in self.settings[kind])

    def pending(self):
        # type: () -> Set[int]
        """The residues with decisions that the engine has yet to hear of."""
        changed = [set(map(tuple, self.settings[kind])) ^ set(map(tuple, self._sent[kind])) for kind in AMIDE_DECISIONS]
        return {placement[0] for placements in changed for placement in placements}

    def accept(self, number, candidate):
        # type: (int, Dict[str, Any]) -> None
        """The latest decision wins. Two residues may share an amide only where the engine found them overlapped."""
        placement = _placement(number, candidate)
        self.settings["forbidden"] = [each for each in self.settings["forbidden"] if each != placement]
        self.settings["fixed"] = [placement] + [
            each
            for each in self.settings["fixed"]
            if each[0] != number and not (each[1:] == placement[1:] and self._overrules(each, placement))
        ]

    def reject(self, number, candidate):
        # type: (int, Dict[str, Any]) -> None
        if self._chosen(self.residues[number]) is candidate:
            self.settings["fixed"] = [each for each in self.settings["fixed"] if each[0] != number]
        if not self.is_rejected(number, candidate):
            self.settings["forbidden"] = self.settings["forbidden"] + [_placement(number, candidate)]

    def forget(self, number):
        # type: (int) -> None
        for kind in AMIDE_DECISIONS:
            self.settings[kind] = [each for each in self.settings[kind] if each[0] != number]

    def _chosen(self, residue):
        # type: (Dict[str, Any]) -> Optional[Dict[str, Any]]
        number = residue["number"]
        for placement in self.settings["fixed"]:
            if placement[0] == number:
                if residue["status"] == "fixed" and placement in self._sent["fixed"]:
                    return residue["best"]
                return next((each for each in self.candidates(number) if _placement(number, each) == placement), None)
        return None

    def _overrules(self, *placements):
        # type: (*List[Any]) -> bool
        """Whether any of these is not the engine's own choice."""
        bests = [self.residues[placement[0]]["best"] for placement in placements]
        return any(not best or _placement(each[0], best) != each for each, best in zip(placements, bests))

    def _displaces(self, placement, candidate):
        # type: (List[Any], Dict[str, Any]) -> bool
        return placement[1:] == [candidate["n"], candidate["h"]] and self._overrules(placement)


def _placement(number, candidate):
    # type: (int, Dict[str, Any]) -> List[Any]
    return [number, candidate["n"], candidate["h"]]


def _same(first, second):
    # type: (Optional[Dict[str, Any]], Dict[str, Any]) -> bool
    return first is not None and (first["n"], first["h"]) == (second["n"], second["h"])
