"""Which label each peak gets from the review, how sure that is, and where its atoms lie."""

from collections import namedtuple

from lian_sparky import side_chains
from lian_sparky.folding import Place
from lian_sparky.grades import SURE, YOURS, grade
from lian_sparky.review import ACCEPTED, ASSIGNED, BINDING, CANDIDATE
from lian_sparky.side_chain_review import OF_THE_BACKBONE, atoms_in

MYPY = False
if MYPY:
    from typing import Any, Dict, Iterator, List, Optional, Tuple

    from lian_sparky.review import Review, Verdict
    from lian_sparky.side_chain_review import Resonance, SideChainReview

    Places = Dict[Tuple[int, str], Place]

Claim = namedtuple("Claim", "label status grade confidence places")
"""`places` has a Place, or None, for each axis."""
AMIDE = ("N", "H")


def by_peak(review, chains):
    # type: (Review, SideChainReview) -> Dict[Tuple[int, int], Claim]
    """By list and row. A shared peak goes to the surest amide's first use of it, or else to the surest side chain."""
    verdicts, claims = review.verdicts(), {}  # type: Any, Dict[Tuple[int, int], Claim]
    resonances = {
        (number, atom): each for number in chains.chains for each in chains.resonances(number) for atom in each.atoms
    }
    places = _places(review, verdicts, resonances)
    carbons = {
        (shift["residue"], shift["atom"]): (shift["confidence"], verdicts[shift["residue"]].grade)
        for shift in review.result["shifts"]
        if shift["atom"] in OF_THE_BACKBONE
    }
    of_side_chains = [
        (use, _of_side_chain(review, use, verdicts, resonances, places, carbons))
        for number in chains.chains
        if not chains.changed_amides(number)
        for use in chains.peaks(number)
    ]
    standing = [(use, claim) for use, claim in of_side_chains if claim]
    standing.sort(key=lambda pair: (pair[1].status not in BINDING, -pair[1].confidence))
    for use, claim in list(_of_amides(verdicts, places)) + standing:
        if any(claim.label):
            claims.setdefault((use["list"], use["row"]), claim)
    return claims


def _of_amides(verdicts, places):
    # type: (Dict[int, Verdict], Places) -> Iterator[Tuple[Dict[str, Any], Claim]]
    """A peak's label is as sure as its amide, times the chance that the peak is that amide's."""
    held = [(number, verdict) for number, verdict in verdicts.items() if verdict.candidate]
    held.sort(key=lambda pair: (pair[1].grade is not YOURS, -pair[1].candidate["confidence"]))
    for number, (status, amide, its_grade) in held:
        for use in amide["peaks"]:
            confidence = 1.0 if its_grade is YOURS else amide["confidence"] * use.get("chance", 1.0)
            seen = [atom and _seen_from(number, amide, atom, places) for atom in use["label"]]
            yield use, Claim(use["label"], status, YOURS if its_grade is YOURS else grade(confidence), confidence, seen)


def _seen_from(number, amide, atom, places):
    # type: (int, Dict[str, Any], List[Any], Places) -> Optional[Place]
    """A carbon lies where this amide's own strip has it."""
    residue, _, name = atom
    if not name.startswith("C"):
        return places.get((residue, name))
    shift = amide["carbons"].get(name + "-1" * (residue < number))
    return None if shift is None else Place(shift, 0.0)


def _of_side_chain(review, use, verdicts, resonances, places, carbons):
    # type: (Review, Dict[str, Any], Dict[int, Verdict], Dict[Any, Resonance], Places, Any) -> Optional[Claim]
    """None if the user has decided against one of the label's atoms.

    `carbons` has the confidence of each CA and CB of the backbone, and its residue's grade.
    """
    label, atoms = use["label"], atoms_in(use["label"])
    amides = {number for number, name in atoms if name in AMIDE}
    found = [resonances[atom] for atom in atoms if atom in resonances and resonances[atom].value is not None]
    if any(review.is_changed(number) for number in amides) or any(each.grade is None for each in found):
        return None
    parts = [(each.confidence, each.grade) for each in found] + [carbons[atom] for atom in atoms if atom in carbons]
    parts += [(verdicts[each].candidate["confidence"], verdicts[each].grade) for each in amides if verdicts[each].grade]
    confidence = _as_decided(use["chance"], parts)
    seen = [atom and places.get(min(atoms_in([atom]))) for atom in label]
    if any(atom and not place and _needs_shift(atom) for atom, place in zip(label, seen)):
        return Claim(label, CANDIDATE, grade(confidence), confidence, seen)
    if confidence >= SURE.minimum and any(each.grade is YOURS for each in found):
        return Claim(label, ACCEPTED, YOURS, confidence, seen)
    status = ASSIGNED if confidence >= review.settings["min_confidence"] else CANDIDATE
    return Claim(label, status, grade(confidence), confidence, seen)


def _as_decided(chance, parts):
    # type: (float, List[Tuple[float, Any]]) -> float
    """A label is as sure as its weakest part, times the chance that the peak is theirs. Yours are not weak."""
    weakest = min([confidence for confidence, _ in parts] + [1.0])
    undecided = min([confidence for confidence, its_grade in parts if its_grade is not YOURS] + [1.0])
    return chance if undecided == weakest else undecided * min(chance / weakest if weakest else 1.0, 1.0)


def _needs_shift(atom):
    # type: (List[Any]) -> bool
    """The result has no shift below the run's threshold. Without one, nothing tells whether the peak is folded."""
    return bool(side_chains.members(atom[1], atom[2])) or atom[2] in OF_THE_BACKBONE


def _places(review, verdicts, resonances):
    # type: (Review, Dict[int, Verdict], Dict[Any, Resonance]) -> Places
    """By residue and atom. A residue whose amide was rejected is still where its neighbours' HNN peaks were found."""
    places = {(shift["residue"], shift["atom"]): Place(shift["value"], 0.0) for shift in review.result["shifts"]}
    places.update({atom: Place(each.value, 0.0) for atom, each in resonances.items() if each.value is not None})
    for number, verdict in verdicts.items():
        amide = verdict.candidate or review.residues[number]["best"]
        if amide:
            places[number, "N"] = Place(amide["n"], amide.get("unfolding", 0.0))
            places[number, "H"] = Place(amide["h"], 0.0)
            for role, shift in amide["carbons"].items():
                places.setdefault((number - role.endswith("-1"), role.split("-")[0]), Place(shift, 0.0))
    return places
