"""The side chains of a result, as the threshold and the user's decisions leave them. Nothing here touches the host."""

from collections import OrderedDict, namedtuple

from lian_sparky import side_chains
from lian_sparky.grades import SURE, YOURS, grade
from lian_sparky.review import ACCEPTED, ASSIGNED, BINDING, CANDIDATE, MINE, REJECTED, RELEASED, UNASSIGNED
from lian_sparky.settings import SHIFT_DECISIONS

MYPY = False
if MYPY:
    from typing import Any, Dict, Iterable, List, Optional, Sequence, Set, Tuple

    from lian_sparky.review import Review

FIXED, FORBIDDEN = SHIFT_DECISIONS
WITHDRAWN = "withdrawn"
"""The status of an atom that was found from an amide which the user has since rejected or changed."""
OF_THE_BACKBONE = ("CA", "CB")
"""These are reviewed with the amides, unless only the side chain has them."""
SAME_PROTON, SAME_HEAVY_ATOM = 0.02, 0.2
"""In ppm. A decision holds for a shift that a later run finds this close."""

Resonance = namedtuple("Resonance", "residue atoms value confidence status grade")
"""One atom, or two protons that give one peak. Without a shift, `value` and `confidence` are None.

So is `grade`, for one that labels no peak.
"""


class SideChainReview(object):
    """A decision is [residue, atom, ppm], and lives in the settings."""

    def __init__(self, review, sent, labels):
        # type: (Review, Dict[str, Any], Iterable[Any]) -> None
        """`sent` is the job's knowledge, and `labels` are the user's own that went with it."""
        self.review, self.settings = review, review.settings
        self.chains = OrderedDict((chain["residue"], chain) for chain in review.result.get("side_chains", ()))
        self._sent = {kind: list(sent[kind]) for kind in SHIFT_DECISIONS}
        self._labelled = {
            (number, atom)
            for label in labels
            for number, letter, name in filter(None, label)
            for atom in side_chains.members(letter, name) + (side_chains.twin_of(letter, name),)
        }
        self._has_nh2_alone = all(
            shift["atom"] in side_chains.NH2 for chain in self.chains.values() for shift in chain["shifts"]
        )
        """So it is without side-chain spectra, and then no other atom counts as missing."""

    def resonances(self, number):
        # type: (int) -> List[Resonance]
        """Along the side chain, with or without a shift."""
        shifts, is_withdrawn = self._shifts(number), bool(self.changed_amides(number))
        fixed, forbidden, sent = (
            {self._subject(each) for each in decisions if each[0] == number}
            for decisions in (self.settings[FIXED], self.settings[FORBIDDEN], self._sent[FIXED])
        )
        found = []
        for atoms in self._alike(number):
            if atoms[0] not in shifts:
                found.append(Resonance(number, atoms, None, None, UNASSIGNED, None))
                continue
            confidence = min(shifts[atom]["confidence"] for atom in atoms)
            if is_withdrawn or forbidden.intersection(atoms):
                status, its_grade = WITHDRAWN if is_withdrawn else REJECTED, None  # type: str, Any
            elif fixed.intersection(atoms):
                status, its_grade = ACCEPTED, YOURS
            elif confidence == 1 and (number, atoms[0]) in self._labelled:
                status, its_grade = MINE, YOURS
            elif sent.intersection(atoms):
                status, its_grade = RELEASED, None
            else:
                status = ASSIGNED if confidence >= self.settings["min_confidence"] else CANDIDATE
                its_grade = grade(confidence)
            found.append(Resonance(number, atoms, shifts[atoms[0]]["value"], confidence, status, its_grade))
        return found

    def changed_amides(self, number):
        # type: (int) -> List[int]
        """Of the amides that the side chain rests on, those that are no longer the engine's choice."""
        rests_on = self.chains[number]["rests_on"] if number in self.chains else ()
        return [each for each in rests_on if self.review.is_changed(each)]

    def count(self, numbers):
        # type: (Iterable[int]) -> Tuple[int, int]
        """How many atoms of these residues are assigned, and how many they have."""
        found = [each for number in numbers for each in self.resonances(number)]
        return sum(len(each.atoms) for each in found if each.status in BINDING), sum(len(each.atoms) for each in found)

    def doubtful(self):
        # type: () -> List[Tuple[int, int]]
        """The atoms worth a look, each as its residue and its place among that residue's resonances."""
        return [
            (number, index)
            for number in sorted(self.chains)
            for index, each in enumerate(self.resonances(number))
            if each.status == CANDIDATE or (each.status == ASSIGNED and each.grade is not SURE)
        ]

    def peaks(self, number, atoms):
        # type: (int, Sequence[str]) -> List[Dict[str, Any]]
        """The side chain's uses of peaks that show any of these atoms, the surest first."""
        uses = self.chains[number]["peaks"] if number in self.chains else ()
        wanted = {(number, atom) for atom in atoms}
        return sorted((use for use in uses if wanted & atoms_in(use["label"])), key=lambda use: -use["chance"])

    def is_decided(self, resonance):
        # type: (Resonance) -> bool
        return any(self._is_about(each, resonance) for kind in SHIFT_DECISIONS for each in self.settings[kind])

    def pending(self):
        # type: () -> Set[int]
        """The residues with decisions that the engine has yet to hear of."""
        changed = [set(map(tuple, self.settings[kind])) ^ set(map(tuple, self._sent[kind])) for kind in SHIFT_DECISIONS]
        return {decision[0] for decisions in changed for decision in decisions}

    def follow_names(self):
        # type: () -> None
        """An accepted shift comes back under its twin's name if the run has found the other of the pair above it."""
        for decisions in (self.settings, self._sent):
            decisions[FIXED] = [[each[0], self._subject(each) or each[1], each[2]] for each in decisions[FIXED]]

    def accept(self, resonance):
        # type: (Resonance) -> None
        self._decide(resonance, FIXED)

    def reject(self, resonance):
        # type: (Resonance) -> None
        self._decide(resonance, FORBIDDEN)

    def forget(self, resonance):
        # type: (Resonance) -> None
        for kind in SHIFT_DECISIONS:
            self.settings[kind] = [each for each in self.settings[kind] if not self._is_about(each, resonance)]

    def _decide(self, resonance, kind):
        # type: (Resonance, str) -> None
        """The latest decision wins. The shifts that were rejected in earlier runs stay rejected."""
        self.settings[FIXED] = [each for each in self.settings[FIXED] if not self._is_about(each, resonance)]
        self.settings[FORBIDDEN] = [
            each
            for each in self.settings[FORBIDDEN]
            if each[0] != resonance.residue or self._subject(each) not in resonance.atoms
        ]
        self.settings[kind] = self.settings[kind] + [
            [resonance.residue, atom, resonance.value] for atom in resonance.atoms
        ]

    def _is_about(self, decision, resonance):
        # type: (List[Any], Resonance) -> bool
        return decision[0] == resonance.residue and (self._subject(decision) or decision[1]) in resonance.atoms

    def _subject(self, decision):
        # type: (List[Any]) -> Optional[str]
        """The atom that has the decision's shift in this result. A pair's names may change places between runs."""
        number, atom, ppm = decision
        shifts, twin = self._shifts(number), side_chains.twin_of(self.review.residues[number]["type"], atom)
        reach = SAME_HEAVY_ATOM if atom.startswith(("C", "N")) else SAME_PROTON
        near = [name for name in (atom, twin) if name in shifts and abs(shifts[name]["value"] - ppm) < reach]
        return min(near, key=lambda name: abs(shifts[name]["value"] - ppm)) if near else None

    def _shifts(self, number):
        # type: (int) -> Dict[Any, Dict[str, Any]]
        return {shift["atom"]: shift for shift in self.chains[number]["shifts"]} if number in self.chains else {}

    def _alike(self, number):
        # type: (int) -> List[Tuple[str, ...]]
        """The residue's atoms, one by one, but for two protons with one shift."""
        shifts, found = self._shifts(number), []  # type: Any, List[Tuple[str, ...]]
        for heavy, protons in side_chains.GROUPS[self.review.residues[number]["type"]]:
            values = [shifts[atom]["value"] for atom in protons if atom in shifts]
            if heavy in side_chains.NH2 or not self._has_nh2_alone:
                found += [(heavy,)] if heavy in shifts or heavy not in OF_THE_BACKBONE else []
                found += [protons] if values == values[:1] * 2 != [] else [(atom,) for atom in protons]
        return found


def atoms_in(label):
    # type: (Sequence[Any]) -> Set[Tuple[int, str]]
    """The residue and name of each atom, with a pseudo-atom's protons in its place."""
    return {
        (number, atom)
        for number, letter, name in filter(None, label)
        for atom in side_chains.members(letter, name) or (name,)
    }
