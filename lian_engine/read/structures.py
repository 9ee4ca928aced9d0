"""The user's structure, laid along the protein: the chain that matches best, and those of its residues that are sound.

`formats.coordinates` parses the file, `sequence_alignment` pairs the residues and `model_quality` judges them.
"""

from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lian_engine.errors import LianError, Notice
from lian_engine.maths.arrays import consecutive_runs
from lian_engine.model.protein import Protein
from lian_engine.model.structure import NOT_MODELLED, Structure
from lian_engine.read.formats.coordinates import Coordinates, ModelChain, ModelResidue, read_coordinates
from lian_engine.read.model_quality import LOWEST_LDDT, check_geometry, ensemble_lddts, most_typical, plddts
from lian_engine.read.sequence_alignment import align
from lian_engine.read.text import MAX_RESIDUES_READ, some_of

LONGEST_LOOP = 300
"""A longer jump in a chain's numbering marks a fused protein, and does not count the residues that are missing."""
SMALLEST_DOMAIN = 30
"""A match that is shorter than this, and than half of each sequence, is a tag or a motif that two proteins share."""
SAME_PROTEIN = 0.9
"""A structure with this identity is no homologue, and should have no more or fewer residues within the chain."""
_GIVES, _UNUSED = " gives the structure of ", " is not used, as none of its residues can be trusted"
_DIFFERS = ", though they are nearly identical"


class _Match(NamedTuple):
    """A chain, and the index of its residue for each of the protein's residue numbers that is aligned with one."""

    chain: ModelChain
    indices: dict[int, int]

    @property
    def residues(self) -> dict[int, ModelResidue]:
        return {number: self.chain.residues[index] for number, index in self.indices.items()}

    def identical(self, protein: Protein) -> list[ModelResidue]:
        return [residue for number, residue in self.residues.items() if residue.letter == protein.type_of(number)]


def read_structure(path: Path, protein: Protein, notices: list[Notice]) -> Structure:
    """The trusted residues of the file's chain that is most like the protein. If there are none, it has no atoms.

    A notice says what was used, and what was not.

    Raises:
        LianError: For a file that is no structure, is over the limits or has no chain like the protein.
    """
    file = read_coordinates(path)
    check_geometry(file)
    match = _best_match(file, protein)
    source = file.source_of(match.chain)
    lddts = {}
    if len(models := _same_chain_in_models(file, match.chain)) > 1:
        positions = np.array([[residue.ca.tolist() for residue in chain.residues] for chain in models.values()])
        typical = most_typical(positions)
        number, chain = list(models.items())[typical]
        match = match._replace(chain=chain)
        source += f", model {number} (the most typical of {len(models)})"
        lddts["the models disagree"] = ensemble_lddts(positions, typical)
    if (predicted := plddts(file, match.chain.residues)) is not None:
        lddts[f"pLDDT under {LOWEST_LDDT}"] = predicted

    used = {number: residue for number, residue in match.residues.items() if residue.has_backbone}
    left_out = {"not in the structure": set(protein.numbers) - used.keys()}
    for cause, values in lddts.items():
        left_out[cause] = {number for number in used if values[match.indices[number]] < LOWEST_LDDT}
        used = {number: residue for number, residue in used.items() if number not in left_out[cause]}
    notices.append(_summary(source, match, used, left_out, protein))
    notices += _slips(file.name, match, protein)
    return _structure(file.name, used, protein)


def _best_match(file: Coordinates, protein: Protein) -> _Match:
    """The chain with the most residues that are the protein's and have a backbone, and then with the most atoms."""
    chains = file.chains()
    matches = [match for chain in chains if (match := _Match(chain, aligned_residues(file, chain, protein))).indices]
    if not matches:
        found = some_of([chain.description for chain in chains])
        raise LianError(
            f"{file.name} has no chain that is like the sequence. It has {found}. "
            "Give a structure of this protein or of a homologue, or leave it out."
        )

    def completeness(match: _Match) -> tuple[int, int]:
        whole = [residue for residue in match.identical(protein) if residue.has_backbone]
        return len(whole), sum(len(residue.atoms) for residue in whole)

    best = max(matches, key=completeness)
    if not any(completeness(best)):
        raise LianError(f"{file.name} has only the CA atoms of this protein. Give a structure with all heavy atoms.")
    return best


def missing_between(before: ModelResidue, after: ModelResidue) -> int | None:
    """How many residues a chain lacks between two of its own, or None if their numbers do not tell."""
    missing = after.number - before.number - 1
    return 0 if after.is_bonded_to(before) else missing if 0 < missing <= LONGEST_LOOP else None


def is_summary(notice: Notice) -> bool:
    """Whether a notice is one of those that say what a structure gave."""
    return any(words in notice.text for words in (_GIVES, _UNUSED, _DIFFERS))


def aligned_residues(file: Coordinates, chain: ModelChain, protein: Protein) -> dict[int, int]:
    """The index of the chain's residue for each of the protein's numbers, or nothing if the two are not alike."""
    residues = chain.residues
    indices: list[int | None] = [0]
    for index, (before, residue) in enumerate(pairwise(residues), 1):
        missing = missing_between(before, residue)
        indices += [*[None] * (1 if missing is None else missing), index]
    if len(indices) > MAX_RESIDUES_READ:
        raise LianError(f"{file.name} has a chain of over {MAX_RESIDUES_READ:,} residues. Save this protein's alone.")
    letters = "".join("X" if index is None else residues[index].letter for index in indices)
    pairs = align(letters, [residues[index or 0].number for index in indices], protein)
    aligned = {number: found for place, number in pairs.items() if (found := indices[place]) is not None}
    return aligned if len(aligned) >= min(SMALLEST_DOMAIN, len(residues) / 2, len(protein.sequence) / 2) else {}


def _same_chain_in_models(file: Coordinates, chain: ModelChain) -> dict[int, ModelChain]:
    """The chain in each of the file's models that has all its residues, by the model's number."""
    if len(file.parsed) == 1:
        return {file.parsed[0].num: chain}

    def key(chain: ModelChain) -> tuple[str, list[tuple[int, str]]]:
        return chain.name, [(residue.number, residue.letter) for residue in chain.residues]

    found: dict[int, ModelChain] = {}
    for index, model in enumerate(file.parsed):
        if same := next((other for other in file.chains(index) if key(other) == key(chain)), None):
            found[model.num] = same
    return found


def _structure(name: str, used: dict[int, ModelResidue], protein: Protein) -> Structure:
    sequence = "".join(used[number].letter if number in used else NOT_MODELLED for number in protein.numbers)
    atoms = {(number, atom): each.position for number in used for atom, each in used[number].atoms.items()}
    return Structure(name, sequence, tuple(atoms), np.reshape(list(atoms.values()), (-1, 3)).round(3))


def _summary(
    source: str, match: _Match, used: dict[int, ModelResidue], left_out: dict[str, set[int]], protein: Protein
) -> Notice:
    causes = "; ".join(f"{_ranges(numbers)} ({cause})" for cause, numbers in left_out.items() if numbers)
    if not used:
        return Notice("warning", f"{source}{_UNUSED}: {causes}.")
    (first, start), *_, (last, end) = match.residues.items()
    identity = 100 * len(match.identical(protein)) // len(match.indices)
    text = (
        f"{source}{_GIVES}{len(used)} of the {len(protein.sequence)} residues. "
        f"Its residues {start.label} to {end.label} are {first} to {last} here, and {identity}% are identical."
    )
    return Notice("info", f"{text} The sequence alone is used for {causes}." if causes else text)


def _slips(name: str, match: _Match, protein: Protein) -> list[Notice]:
    """A warning if the protein's own structure has more or fewer residues somewhere, as after a slip in typing."""
    places = []
    for (before, first), (after, last) in pairwise(match.indices.items()):
        steps = pairwise(match.chain.residues[first : last + 1])
        is_unbroken = all(other.is_bonded_to(one) and other.number - one.number <= 1 for one, other in steps)
        if is_unbroken and (more := (last - first) - (after - before)):
            ends = f"{protein.type_of(before)}{before} and {protein.type_of(after)}{after}"
            places.append(f"{abs(more)} {'more' if more > 0 else 'fewer'} between {ends}")
    if not places or len(match.identical(protein)) < SAME_PROTEIN * len(match.indices):
        return []
    text = f"{name} and the sequence differ in length{_DIFFERS}: it has {some_of(places)}."
    return [Notice("warning", f"{text} Check the sequence, as the numbers after a slip are off.")]


def _ranges(numbers: Iterable[int]) -> str:
    """The numbers as text, such as "1-4, 17, 60-76"."""
    runs = consecutive_runs(sorted(numbers))
    return ", ".join(f"{run[0]}{' to ' if run[0] < 0 else '-'}{run[-1]}" if run[1:] else str(run[0]) for run in runs)
