"""How much of the side chains a result has: the same in the report and on the terminal."""

from lian_engine.model.atoms import BACKBONE
from lian_engine.model.result import SURE, Result
from lian_engine.model.side_chains import aliphatic_groups, element_of, nh2_group
from lian_engine.write.text import count

Confidences = dict[str, float | None]
"""By atom: the confidence of its shift, or None if it has none."""


def aliphatic_atoms(result: Result) -> dict[int, Confidences]:
    """By residue: HA, and the aliphatic atoms after CB, of which a methyl's protons count as one.

    An element of which no atom at all is assigned is left out, as no list showed it: a C(CO)NH has no protons.
    """
    found = _confidences(result)
    atoms = {
        residue.number: {
            atom: found.get((residue.number, atom))
            for group in aliphatic_groups(residue.type)
            for atom in (group.heavy, *group.protons)
            if atom not in BACKBONE
        }
        for residue in result.residues
    }
    seen = {element_of(atom) for each in atoms.values() for atom in each if each[atom] is not None}
    return {number: {atom: each[atom] for atom in each if element_of(atom) in seen} for number, each in atoms.items()}


def side_chain_line(result: Result) -> str:
    """Empty if no side chain is assigned."""
    atoms = [item for each in aliphatic_atoms(result).values() for item in each.items()]
    elements = "".join(sorted({element_of(atom) for atom, _ in atoms}))
    noun = {"C": "carbon", "H": "proton"}.get(elements, "atom")
    shares = _share([confidence for _, confidence in atoms], noun), _nh2_share(result)
    return f"Side chains: {'; '.join(filter(None, shares))}." if any(shares) else ""


def _confidences(result: Result) -> dict[tuple[int, str], float]:
    return {(shift.residue, shift.atom): shift.confidence for each in result.side_chains for shift in each.shifts}


def _nh2_share(result: Result) -> str:
    """A group counts if any of its atoms is assigned."""
    found = _confidences(result)
    groups = [(residue.number, group) for residue in result.residues if (group := nh2_group(residue.type))]
    assigned = sum(any((number, atom) in found for atom in (group.heavy, *group.protons)) for number, group in groups)
    return f"{assigned} of {count(len(groups), 'NH2 group')}" if assigned else ""


def _share(confidences: list[float | None], noun: str) -> str:
    assigned = [confidence for confidence in confidences if confidence is not None]
    sure = sum(confidence >= SURE for confidence in assigned)
    return f"{len(assigned)} of {count(len(confidences), noun)}, {sure} of them sure" if assigned else ""
