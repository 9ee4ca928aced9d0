"""A result, as the threshold and the user's decisions since the run leave it. Nothing here touches the host.

An amide is known by its index in the result, since each residue that may have it sees it at slightly other shifts.
A candidate is an amide as one residue would have it, with that residue's labels for its peaks.
"""

import math
import re
from collections import OrderedDict, namedtuple

from lian_sparky import Problem
from lian_sparky.looks import SURE, YOURS, grade
from lian_sparky.settings import AMIDE_DECISIONS, UNLABELLED

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Sequence, Set, Tuple

    from lian_sparky.settings import Settings

    Candidate = Dict[str, Any]


Verdict = namedtuple("Verdict", "status candidate grade")
"""`candidate` is the amide whose peaks get the residue's labels. It and `grade` are None if there is none."""
Change = namedtuple("Change", "number what before")
"""What a run did to a residue, and the confidence of its label before that run, if it had one."""

ASSIGNED, ACCEPTED, MINE = "assigned", "accepted", "yours"
CANDIDATE, REJECTED, DISPLACED, RELEASED, UNASSIGNED = "shown only", "rejected", "displaced", "released", "unassigned"
RELABELLED = "by hand"
BINDING = (ACCEPTED, MINE, ASSIGNED)
"""The statuses whose labels are assignments."""
MOVED, LOST, DOUBTED, GAINED, MADE_SURE = CHANGES = (
    "with another amide",
    "no longer assigned",
    "no longer sure",
    "newly assigned",
    "now sure",
)
"""The most alarming come first."""
OTHER_PROTON, OTHER_HEAVY_ATOM = 0.05, 0.6
"""Two peaks that are more than this many ppm apart show two atoms."""
KINDS = AMIDE_DECISIONS + (UNLABELLED,)

REACH_N, REACH_H = 0.42, 0.042
"""The engine takes a decision to speak of the nearest amide within this many ppm."""
ROLE = re.compile(r"([A-Z]+)([+-]\d+)?$")


class ByHand(namedtuple("ByHand", "shifts amides released")):
    """What the user has assigned in the host since the run.

    `shifts` has an atom's ppm on the result's scale and its axis's sweep width, by residue and atom. `amides` has the
    N and H of the residues that got both. `released` are the residues whose own labels the user has all taken off.
    """

    def denies(self, number, atom, shift):
        # type: (int, str, float) -> bool
        """Whether the user has put this atom elsewhere, other than by folding."""
        if (number, atom) not in self.shifts:
            return False
        theirs, width = self.shifts[number, atom]
        gap = theirs - shift - (width * round((theirs - shift) / width) if width else 0.0)
        return abs(gap) > (OTHER_HEAVY_ATOM if atom[0] in "CN" else OTHER_PROTON)


class Review(object):
    """A verdict on each residue. The decisions live in `settings`, so that they are saved and go into the next job.

    Each is [residue, n, h]. Their lists are replaced and never changed in place.
    """

    def __init__(self, result, settings, sent):
        # type: (Dict[str, Any], Settings, Dict[str, Any]) -> None
        """`sent` has the decisions as they went into the job, and the residues that were `invisible` or `labelled`."""
        self.result, self.settings, self.sent = result, settings, sent
        self.residues = OrderedDict((residue["number"], residue) for residue in result["residues"])
        self.amides = Amides(result)
        self.by_hand = ByHand({}, {}, set())
        self._verdicts = self._judged_by = None  # type: Any

    def verdict(self, number):
        # type: (int) -> Verdict
        return self.verdicts()[number]

    def verdicts(self):
        # type: () -> Dict[int, Verdict]
        now = [self.settings[name] for name in AMIDE_DECISIONS + ("min_confidence",)] + [self.by_hand]
        if now != self._judged_by:
            chosen = self._chosen()
            taken = self._taken(chosen)
            judged = [(number, self._judge(number, chosen, taken)) for number in self.residues]
            self._verdicts = OrderedDict((number, self._after_hand(number, verdict)) for number, verdict in judged)
            self._judged_by = now
        return self._verdicts

    def name(self, number):
        # type: (int) -> str
        return "%s%d" % (self.residues[number]["type"], number)

    def has_amide(self, number):
        # type: (int) -> bool
        """Whether a residue counts among the amides, as in the engine: not if it is proline or the first."""
        return self.residues[number]["type"] != "P" and number != self.result["protein"]["first_residue"]

    def candidates(self, number):
        # type: (int) -> List[Candidate]
        """A residue's candidates: those that the engine offers, and any other that the user has chosen."""
        offered, chosen = self.amides.offered(number), self.verdict(number).candidate
        return offered + ([chosen] if chosen and chosen not in offered else [])

    def holder(self, candidate, rather=None):
        # type: (Candidate, Optional[int]) -> Optional[int]
        """The residue that has this amide now: an assigned one if any, and among equals `rather` this one."""
        holders = [
            (verdict.status not in BINDING, number != rather, -verdict.candidate["confidence"], number)
            for number, verdict in self.verdicts().items()
            if verdict.candidate and takes_from(candidate, verdict.candidate)
        ]
        return min(holders)[-1] if holders else None

    def unplaced(self):
        # type: () -> List[int]
        """The amides that look like a residue's and that none is assigned, those with the likeliest place first."""
        held = {each.candidate["amide"] for each in self.verdicts().values() if each.status in BINDING}
        placed = {each["best"]["amide"] for each in self.residues.values() if each["status"] in ("assigned", "fixed")}
        free = [
            (amide["kind"] == "lone peak", -max([0] + [chance for _, chance in amide["places"]]), index)
            for index, amide in enumerate(self.amides.all)
            if index not in held and (index in placed or amide["kind"] in ("unplaced", "lone peak"))
        ]
        return [each[-1] for each in sorted(free)]

    def doubtful(self):
        # type: () -> List[int]
        """The residues that are empty or less than sure, and that the user has not decided, in the order of `rank`."""
        return sorted(filter(self._is_doubtful, self.residues), key=self.rank)

    def rank(self, number):
        # type: (int) -> Tuple[float, int]
        """The decision that would settle the most labels comes first."""
        return -self.residues[number]["settles"], number

    def stretch(self, number):
        # type: (int) -> List[int]
        """The doubtful residues around this one whose amides are linked to it without a break."""

        def is_open(each):
            # type: (int) -> bool
            return each in self.residues and self._is_doubtful(each) and bool(self.verdict(each).candidate)

        if not is_open(number):
            return []
        first = last = number
        while self.residues[first]["is_linked"] and is_open(first - 1):
            first -= 1
        while is_open(last + 1) and self.residues[last + 1]["is_linked"]:
            last += 1
        return list(range(first, last + 1))

    def is_changed(self, number):
        # type: (int) -> bool
        """Whether the user's decisions have taken the engine's choice of amide from this residue."""
        return self.verdict(number).candidate is not self.residues[number]["best"]

    def is_rejected(self, number, candidate):
        # type: (int, Candidate) -> bool
        return any(self._says(each, number, candidate) for each in self.settings["forbidden"])

    def is_decided(self, number):
        # type: (int) -> bool
        return any(decision[0] == number for kind in KINDS for decision in self.settings[kind])

    def has_unlabelled(self, number):
        # type: (int) -> bool
        return any(decision[0] == number for decision in self.settings[UNLABELLED])

    def pending(self):
        # type: () -> Set[int]
        """The residues with decisions that the engine has yet to hear of."""
        changed = [set(map(tuple, self.settings[kind])) ^ set(map(tuple, self.sent[kind])) for kind in KINDS]
        return {decision[0] for decisions in changed for decision in decisions}

    def accept(self, number, candidate):
        # type: (int, Candidate) -> None
        """The latest decision wins, but not over an assignment that the user made by hand."""
        name, holder = self.name(number), self.holder(candidate, number)
        if self.residues[number]["type"] == "P":
            raise Problem("%s is a proline, and has no amide." % name)
        if number in self.sent["invisible"]:
            raise Problem("You marked %s invisible. Take that back on the Set up page, and run again." % name)
        for each in (number, holder, self._taken_by_hand(number, candidate)):
            if each is not None and self.verdict(each).status in (MINE, RELABELLED):
                raise Problem("You assigned %s yourself. Unassign its peaks first, and run again." % self.name(each))
        beaten = [
            other
            for other, chosen in self._chosen().items()
            if other == number or self._displaces(number, candidate, chosen)
        ]
        self._drop("forbidden", lambda each: self._says(each, number, candidate))
        self._drop("fixed", lambda each: each[0] in beaten + [number])
        self.settings["fixed"] = [[number] + self.amides.position(candidate)] + self.settings["fixed"]

    def reject(self, number, candidate):
        # type: (int, Candidate) -> None
        if self.verdict(number).candidate is candidate:
            self._drop("fixed", lambda each: each[0] == number)
        if not self.is_rejected(number, candidate):
            self.settings["forbidden"] = self.settings["forbidden"] + [[number] + self.amides.position(candidate)]

    def forget(self, number, kinds=KINDS):
        # type: (int, Tuple[str, ...]) -> None
        for kind in kinds:
            self._drop(kind, lambda each: each[0] == number)

    def drop_overruled(self):
        # type: () -> None
        """Just after the run: forget the decisions that gave way to what the user has said since.

        One whose amide the run did not find is kept, as a spectrum may be out of use only for now.
        """
        held = {number: each["best"]["amide"] for number, each in self.residues.items() if each["status"] == "fixed"}

        def is_overruled(kind, decision):
            # type: (str, List[Any]) -> bool
            number, amide = decision[0], self.amides.at(*decision[1:])
            if kind == "forbidden":
                return number in held and held[number] == amide
            if number in held:
                return number in self.sent["labelled"] and held[number] != amide
            return amide in held.values() or number in self.sent["invisible"]

        for kind in AMIDE_DECISIONS:
            overruled = [each for each in self.sent[kind] if is_overruled(kind, each)]
            self._drop(kind, overruled.__contains__)
            self.sent[kind] = [each for each in self.sent[kind] if each not in overruled]

    def changes_since(self, earlier):
        # type: (Dict[int, Tuple[List[float], float]]) -> List[Change]
        """`earlier` is what `assignments` gave before the run."""
        now, found = self.assignments(), []
        for number in set(earlier) | set(now):
            before, after = (each[number][1] if number in each else None for each in (earlier, now))
            if before is None or after is None:
                found.append(Change(number, GAINED if before is None else LOST, before))
            elif self.amides.at(*earlier[number][0]) != self.verdict(number).candidate["amide"]:
                found.append(Change(number, MOVED, before))
            elif (before >= SURE.minimum) != (after >= SURE.minimum):
                found.append(Change(number, MADE_SURE if after > before else DOUBTED, before))
        return sorted(found, key=lambda change: (CHANGES.index(change.what), change.number))

    def assignments(self, drift=(0.0, 0.0)):
        # type: (Sequence[float]) -> Dict[int, Tuple[List[float], float]]
        """For each assigned residue, its amide's position after this drift, and the confidence in that amide."""
        found = {}
        for number, (status, amide, its_grade) in self.verdicts().items():
            if status in BINDING:
                position = [shift + step for shift, step in zip(self.amides.position(amide), drift)]
                found[number] = position, 1.0 if its_grade is YOURS else amide["confidence"]
        return found

    def _judge(self, number, chosen, taken):
        # type: (int, Dict[int, Candidate], Set[int]) -> Verdict
        residue = self.residues[number]
        best = residue["best"]
        if number in chosen:
            return Verdict(ACCEPTED, chosen[number], YOURS)
        if not best:
            return Verdict(UNASSIGNED, None, None)
        if self.is_rejected(number, best):
            return Verdict(REJECTED, None, None)
        if number in taken:
            return Verdict(DISPLACED, None, None)
        if residue["status"] == "fixed":
            was_decision = number not in self.sent["labelled"] and any(each[0] == number for each in self.sent["fixed"])
            return Verdict(RELEASED, None, None) if was_decision else Verdict(MINE, best, YOURS)
        confident = best["confidence"] >= self.settings["min_confidence"]
        return Verdict(ASSIGNED if confident else CANDIDATE, best, grade(best["confidence"]))

    def _after_hand(self, number, verdict):
        # type: (int, Verdict) -> Verdict
        """An assignment made by hand outranks the run and the decisions at once."""
        amide, by_hand = verdict.candidate, self.by_hand
        is_elsewhere = amide and any(by_hand.denies(number, atom, amide[atom.lower()]) for atom in "NH")
        if is_elsewhere or (number in by_hand.amides and not amide):
            return Verdict(RELABELLED, None, None)
        if amide and self._taken_by_hand(number, amide) is not None:
            return Verdict(DISPLACED, None, None)
        return Verdict(RELEASED, None, None) if verdict.status == MINE and number in by_hand.released else verdict

    def _taken_by_hand(self, number, candidate):
        # type: (int, Candidate) -> Optional[int]
        """The other residue that the user has given this amide's peak, unless the run has the two overlapped."""
        for other, (n, h) in self.by_hand.amides.items():
            best = self.residues[other]["best"]
            is_overlapped = best and best["amide"] != candidate["amide"] and reaches(best["n"] - n, best["h"] - h) <= 1
            if other != number and self.amides.at(n, h) == candidate["amide"] and not is_overlapped:
                return other
        return None

    def _chosen(self):
        # type: () -> Dict[int, Candidate]
        """The amide of each residue that the user has accepted one for."""
        found, sent = {}, set(map(tuple, self.sent["fixed"]))
        for number, n, h in self.settings["fixed"]:
            residue, index = self.residues.get(number), self.amides.at(n, h)
            if residue and residue["status"] == "fixed" and (number, n, h) in sent:
                found[number] = residue["best"]
            elif residue and index is not None:
                found[number] = self.amides.candidate(number, index)
        return found

    def _taken(self, chosen):
        # type: (Dict[int, Candidate]) -> Set[int]
        """The residues whose best amides have been given to others."""
        by_peak = {}  # type: Dict[Any, List[int]]
        for number, candidate in chosen.items():
            for key in list(peaks_of(candidate)) + [candidate["amide"]]:
                by_peak.setdefault(key, []).append(number)
        bests = [(number, each["best"]) for number, each in self.residues.items() if each["best"]]
        return {
            number
            for number, best in bests
            for key in list(peaks_of(best))[:1] + [best["amide"]]
            if any(self._displaces(taker, chosen[taker], best) for taker in by_peak.get(key, ()))
        }

    def _displaces(self, number, candidate, other):
        # type: (int, Candidate, Candidate) -> bool
        """Two amides that the engine found overlapped may have the same peaks."""
        is_engines_choice = candidate is self.residues[number]["best"]
        return candidate["amide"] == other["amide"] if is_engines_choice else takes_from(candidate, other)

    def _is_doubtful(self, number):
        # type: (int) -> bool
        verdict = self.verdict(number)
        if verdict.status == UNASSIGNED:
            return (self.has_amide(number) or bool(self.residues[number]["best"])) and number not in self.sent[
                "invisible"
            ]
        return verdict.status in (CANDIDATE, DISPLACED) or (verdict.status == ASSIGNED and verdict.grade is not SURE)

    def _says(self, decision, number, candidate):
        # type: (List[Any], int, Candidate) -> bool
        return decision[0] == number and self.amides.at(*decision[1:]) == candidate["amide"]

    def _drop(self, kind, is_dropped):
        # type: (str, Any) -> None
        self.settings[kind] = [each for each in self.settings[kind] if not is_dropped(each)]


class Amides(object):
    """The amides of a result, whichever residue has them."""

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
                chance = self._surest(peak["list"])
                uses.append({"list": peak["list"], "row": peak["row"], "label": label, "chance": chance})
        return dict(amide, amide=index, peaks=uses, confidence=dict(amide["places"]).get(number, 0.0))

    def _surest(self, list_index):
        # type: (int) -> float
        """The highest chance that the engine gives a label in this list. A doubt about the whole list lowers it."""
        uses = [use for number in self._residues for amide in self.offered(number) for use in amide["peaks"]]
        return float(max([use.get("chance", 1.0) for use in uses if use["list"] == list_index] or [1.0]))

    def _atom(self, number, role):
        # type: (int, str) -> Optional[List[Any]]
        """The atom in a role, or None if there is no such atom: before the sequence, or as a glycine's CB."""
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
