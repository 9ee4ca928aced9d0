"""The side chains of a result, as the threshold and the user's decisions leave them. Nothing here touches the host."""

from collections import OrderedDict, namedtuple

from lian_sparky import atom_names
from lian_sparky.looks import SURE, YOURS, grade
from lian_sparky.review import ACCEPTED, ASSIGNED, BINDING, CANDIDATE, MINE, REJECTED, RELEASED, UNASSIGNED
from lian_sparky.settings import SHIFT_DECISIONS

MYPY = False
if MYPY:
    from typing import Any, Dict, Iterable, List, Optional, Sequence, Set, Tuple, Union

    from lian_sparky.review import Review

FIXED, FORBIDDEN = SHIFT_DECISIONS
WITHDRAWN = "withdrawn"
"""The status of an atom that was found from an amide which the user has since rejected or changed."""
OF_THE_BACKBONE = ("CA", "CB")
"""These are reviewed with the amides, unless only the side chain has them."""
SAME_PROTON, SAME_HEAVY_ATOM = 0.02, 0.2
"""A decision holds for a shift that a later run finds within this many ppm."""
WORTH_A_LOOK = 0.2
"""An atom without a shift is among the doubtful if it has a rival of this confidence."""

Resonance = namedtuple("Resonance", "residue atoms value confidence status grade")
"""One atom, or two protons that give one peak. Without a shift, `value` and `confidence` are None.

So is `grade`, for one that labels no peak.
"""


class Option(namedtuple("Option", "residue atoms value confidence peaks")):
    """A shift that atoms may have, with the peaks that it would explain, the surest first."""

    @property
    def named(self):
        # type: () -> Set[Tuple[int, str]]
        """The resonance's atoms as `atoms_in` gives them."""
        return {(self.residue, atom) for atom in self.atoms}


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
            for atom in atom_names.members(letter, name) + (atom_names.twin_of(letter, name),)
        }
        self._has_nh2_alone = all(
            shift["atom"] in atom_names.NH2
            for number in self.chains
            for shift in self._part(number, "shifts") + self._part(number, "rivals")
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
        """The amides that the side chain rests on, and that are no longer the engine's choice."""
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
            if each.status == CANDIDATE
            or (each.status == ASSIGNED and each.grade is not SURE)
            or (each.status == UNASSIGNED and self._has_likely_rival(each))
        ]

    def peaks(self, number):
        # type: (int) -> List[Dict[str, Any]]
        """The side chain's uses of peaks, the surest first. A rival that the user has taken brings its own.

        A label that needs two atoms to change waits for the next run.
        """
        taken = self._taken(number)
        moved = {(number, atom) for atom in taken}
        uses = [use for use in self._part(number, "peaks") if not moved & atoms_in(use["label"])]
        for rival in taken.values():
            uses += [use for use in rival["peaks"] if use["chance"] and len(moved & atoms_in(use["label"])) == 1]
        return _surest_first(uses)

    def options(self, resonance):
        # type: (Resonance) -> List[Option]
        """The engine's choice for these atoms, then their rivals. Atoms that may have one shift share an option."""
        number, found = resonance.residue, OrderedDict()  # type: int, Dict[float, Option]
        rivals = sorted(self._part(number, "rivals"), key=lambda rival: -rival["confidence"])
        for shift in (each for each in self._part(number, "shifts") + rivals if each["atom"] in resonance.atoms):
            atom, value = shift["atom"], shift["value"]
            peaks = shift.get("peaks") or [
                use for use in self._part(number, "peaks") if (number, atom) in atoms_in(use["label"])
            ]
            so_far = found.get(value, Option(number, (), value, 1.0, []))
            peaks = _surest_first(so_far.peaks + [use for use in peaks if use not in so_far.peaks])
            atoms, confidence = tuple(sorted(so_far.atoms + (atom,))), min(so_far.confidence, shift["confidence"])
            found[value] = Option(number, atoms, value, confidence, peaks)
        return list(found.values())

    def whole(self, number):
        # type: (int) -> Option
        """All the residue's atoms as they stand, with no one shift."""
        atoms = tuple(atom for each in self._alike(number) for atom in each)
        return Option(number, atoms, None, None, self.peaks(number))

    def values(self, number):
        # type: (int) -> Dict[str, float]
        """The residue's shifts as they stand, by atom, the backbone's too."""
        backbone = [shift for shift in self.review.result["shifts"] if shift["residue"] == number]
        return {shift["atom"]: shift["value"] for shift in backbone + list(self._shifts(number).values())}

    def is_rejected(self, option):
        # type: (Option) -> bool
        return any([option.residue, atom, option.value] in self.settings[FORBIDDEN] for atom in option.atoms)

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

    def accept(self, shift):
        # type: (Union[Resonance, Option]) -> None
        """The latest decision wins. The engine gives two twins one shift only if both are fixed at it."""
        letter, shifts = self.review.residues[shift.residue]["type"], self._shifts(shift.residue)
        twins = [atom_names.twin_of(letter, atom) for atom in shift.atoms]
        alike = {twin for twin in twins if twin in shifts and shifts[twin]["value"] == shift.value}
        shift = shift._replace(atoms=tuple(sorted(alike.union(shift.atoms))))
        self.settings[FIXED] = self._others(FIXED, shift) + _decisions(shift)
        self.settings[FORBIDDEN] = self._still_rejected(shift)

    def reject(self, resonance):
        # type: (Resonance) -> None
        self.settings[FORBIDDEN] = self._still_rejected(resonance) + _decisions(resonance)
        self.settings[FIXED] = self._others(FIXED, resonance)

    def forget(self, resonance):
        # type: (Resonance) -> None
        self.settings.update({kind: self._others(kind, resonance) for kind in SHIFT_DECISIONS})

    def _others(self, kind, shift):
        # type: (str, Union[Resonance, Option]) -> List[List[Any]]
        """The decisions of this kind on other atoms."""
        return [each for each in self.settings[kind] if not self._is_about(each, shift)]

    def _still_rejected(self, shift):
        # type: (Union[Resonance, Option]) -> List[List[Any]]
        """All rejections but those of the shift that these atoms have now."""
        rejected = self.settings[FORBIDDEN]
        return [each for each in rejected if each[0] != shift.residue or self._subject(each) not in shift.atoms]

    def _has_likely_rival(self, resonance):
        # type: (Resonance) -> bool
        likely = [each for each in self.options(resonance) if each.confidence >= WORTH_A_LOOK]
        return not self.changed_amides(resonance.residue) and not all(map(self.is_rejected, likely))

    def _is_about(self, decision, shift):
        # type: (List[Any], Union[Resonance, Option]) -> bool
        return decision[0] == shift.residue and (self._subject(decision) or decision[1]) in shift.atoms

    def _subject(self, decision):
        # type: (List[Any]) -> Optional[str]
        """The atom that has the decision's shift in this result. A pair's names may change places between runs."""
        number, atom, ppm = decision
        shifts, twin = self._shifts(number), atom_names.twin_of(self.review.residues[number]["type"], atom)
        reach = SAME_PROTON if atom_names.element_of(atom) == "H" else SAME_HEAVY_ATOM
        near = [name for name in (atom, twin) if name in shifts and abs(shifts[name]["value"] - ppm) < reach]
        return min(near, key=lambda name: abs(shifts[name]["value"] - ppm)) if near else None

    def _shifts(self, number):
        # type: (int) -> Dict[Any, Dict[str, Any]]
        """Each atom's shift: the engine's choice, or the rival that the user has taken."""
        return {shift["atom"]: shift for shift in self._part(number, "shifts") + list(self._taken(number).values())}

    def _taken(self, number):
        # type: (int) -> Dict[str, Dict[str, Any]]
        fixed = [each[1:] for each in self.settings[FIXED] if each[0] == number]
        return {
            rival["atom"]: rival for rival in self._part(number, "rivals") if [rival["atom"], rival["value"]] in fixed
        }

    def _part(self, number, name):
        # type: (int, str) -> List[Dict[str, Any]]
        """One part of the residue's side chain in the result."""
        return list(self.chains.get(number, {}).get(name, ()))

    def _alike(self, number):
        # type: (int) -> List[Tuple[str, ...]]
        """The residue's atoms, one by one, but for two protons with one shift."""
        shifts, found = self._shifts(number), []  # type: Any, List[Tuple[str, ...]]
        offered = set(shifts).union(rival["atom"] for rival in self._part(number, "rivals"))
        for heavy, protons in atom_names.SIDE_CHAINS[self.review.residues[number]["type"]]:
            values = [shifts[atom]["value"] for atom in protons if atom in shifts]
            if heavy in atom_names.NH2 or not self._has_nh2_alone:
                found += [(heavy,)] if heavy in offered or heavy not in OF_THE_BACKBONE else []
                found += [protons] if values == values[:1] * 2 != [] else [(atom,) for atom in protons]
        return found


def atoms_in(label):
    # type: (Sequence[Any]) -> Set[Tuple[int, str]]
    """The residue and name of each atom, with a pseudo-atom's protons in its place."""
    return {
        (number, atom)
        for number, letter, name in filter(None, label)
        for atom in atom_names.members(letter, name) or (name,)
    }


def _decisions(shift):
    # type: (Union[Resonance, Option]) -> List[List[Any]]
    return [[shift.residue, atom, shift.value] for atom in shift.atoms]


def _surest_first(uses):
    # type: (List[Dict[str, Any]]) -> List[Dict[str, Any]]
    return sorted(uses, key=lambda use: -use["chance"])
