"""What the structure files among the inputs give a job: its one structure and, if nothing else does, its sequence.

A file that the user names must be usable. One that only lies in a folder never stops a run that has a sequence.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from lian_engine.errors import LianError, Notice
from lian_engine.model.job import Job, check_residues
from lian_engine.model.protein import Protein
from lian_engine.model.structure import Structure
from lian_engine.read.contents import Chain, Contents, FoundStructure
from lian_engine.read.formats.coordinates import Coordinates, ModelChain, read_coordinates
from lian_engine.read.nomenclature import is_phosphorylated
from lian_engine.read.structures import aligned_residues, is_summary, missing_between, read_structure
from lian_engine.read.text import name_of, some_of

MOST_TRIED = 20
"""A folder with more structures than this is a collection of them, and none is read."""
_OWN_SEQUENCE = "Give your sample's sequence as well."


def with_structure(job: Job, found: Sequence[FoundStructure]) -> Job:
    """The job with the structure that was named or else the only one that matches, in place of any that it had."""
    notices: list[Notice] = []
    if named := _named(found):
        structure: Structure | None = read_structure(named.path, job.protein, notices)
        if others := [name_of(each.path) for each in found if not each.is_named]:
            notices.append(Notice("info", f"Skipped, as the structure is {name_of(named.path)}: {some_of(others)}."))
    else:
        structure = _only_match(found, job.protein, notices)
    if structure is None:
        return replace(job, notices=(*job.notices, *notices))
    known = replace(job.knowledge, structure=structure if structure.atoms else None)
    return replace(job, knowledge=known, notices=(*(each for each in job.notices if not is_summary(each)), *notices))


def with_sequence(contents: Contents) -> Contents:
    """The contents with their structure's sequence, if they have no other."""
    if contents.chains or not contents.structures:
        return contents
    named = _named(contents.structures)
    if not named and len(contents.structures) > 1:
        names = some_of([name_of(each.path) for each in contents.structures])
        raise LianError(f"There is no sequence among the inputs, and several structures: {names}. {_OWN_SEQUENCE}")
    chain, notices = _sequence_of(read_coordinates((named or contents.structures[0]).path))
    return replace(contents, chains=(chain,), notices=(*contents.notices, *notices))


def _named(found: Sequence[FoundStructure]) -> FoundStructure | None:
    named = [each for each in found if each.is_named]
    if len(named) > 1:
        names = some_of([name_of(each.path) for each in named])
        raise LianError(f"There are {len(named)} structures: {names}. Give only one, which may be an ensemble.")
    return named[0] if named else None


def _only_match(found: Sequence[FoundStructure], protein: Protein, notices: list[Notice]) -> Structure | None:
    """The structure of this protein among those that lie in folders, if there is just one."""
    usable: list[tuple[Structure, list[Notice]]] = []
    for each in found if len(found) <= MOST_TRIED else ():
        said: list[Notice] = []
        try:
            usable.append((read_structure(each.path, protein, said), said))
        except LianError as error:
            notices.append(Notice("info", f"{error} It is skipped."))
    if len(usable) == 1:
        notices += usable[0][1]
        return usable[0][0]
    if usable or len(found) > MOST_TRIED:
        names = some_of([structure.name for structure, _ in usable] or [name_of(each.path) for each in found])
        notices.append(Notice("info", f"No structure is used, as there are several: {names}. Name one to use it."))
    return None


def _sequence_of(file: Coordinates) -> tuple[Chain, list[Notice]]:
    """The one protein of a file, under its author's numbers. Its copies may each lack some of its residues."""
    chains = file.chains()
    model = max(chains, key=lambda chain: len(chain.residues))
    source = file.source_of(model)
    names = file.stated_names(model) or _modelled_names(model, source)
    check_residues(source, len(names))
    protein = Protein("".join(map(file.letter_of, names)))
    if not all(chain is model or _is_copy(file, chain, protein) for chain in chains):
        listed = some_of([chain.description for chain in chains])
        raise LianError(f"{file.name} has chains of different sequences: {listed}. {_OWN_SEQUENCE}")

    aligned = aligned_residues(file, model, protein)
    firsts = Counter(model.residues[index].number - number + 1 for number, index in aligned.items())
    if not firsts:
        raise LianError(f"{source} states a sequence that is not that of its atoms. {_OWN_SEQUENCE}")
    first = firsts.most_common(1)[0][0]
    unknown = f" {count} are of unknown type." if (count := protein.sequence.count("X")) else ""
    text = f"The sequence is that of {source}: residues {first} to {first + len(names) - 1}.{unknown}"
    notices = [Notice("info", f"{text} If your sample has other ends, a tag or a mutation, give its own sequence.")]
    if others := firsts.total() - firsts[first]:
        text = f"{source} is not numbered straight through, so {others} of its residues have other numbers here."
        notices.append(Notice("warning", text))
    phosphorylated = tuple(index for index, name in enumerate(names) if is_phosphorylated(name))
    return Chain(source, protein.sequence, first, phosphorylated), notices


def _is_copy(file: Coordinates, chain: ModelChain, protein: Protein) -> bool:
    aligned = aligned_residues(file, chain, protein)
    agree = all(protein.type_of(number) in ("X", chain.residues[index].letter) for number, index in aligned.items())
    return agree and 2 * len(aligned) > len(chain.residues)


def _modelled_names(chain: ModelChain, source: str) -> list[str]:
    """The names of a chain's residues, with UNK for each that its numbering shows to be missing."""
    names = [chain.residues[0].parsed.name]
    for before, residue in pairwise(chain.residues):
        if (missing := missing_between(before, residue)) is None:
            raise LianError(
                f"{source} is broken after residue {before.label}, and does not say what is missing. {_OWN_SEQUENCE}"
            )
        names += [*["UNK"] * missing, residue.parsed.name]
    return names
