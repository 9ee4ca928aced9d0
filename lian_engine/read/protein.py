"""Settle on one sequence and its numbering, from however many the files hold."""

from lian_engine.errors import LianError, Notice
from lian_engine.model.limits import check_residues
from lian_engine.model.protein import Protein
from lian_engine.read.contents import Chain


def make_protein(chains: list[Chain], first_residue: int | None, notices: list[Notice]) -> Protein:
    if not chains:
        raise LianError("There is no sequence among the inputs. Add it as a FASTA, plain-text or .seq file.")
    chains = sorted(chains, key=lambda chain: (chain.embedded, chain.source))
    chain = chains[0]
    for other in chains:
        if other.letters != chain.letters and other.embedded == chain.embedded:
            raise LianError(
                f"There are two sequences, in {chain.source} and in {other.source}. LIAN assigns one chain at a time: "
                "give its sequence alone, in a file of its own."
            )
    if differing := sorted({other.source for other in chains if other.letters != chain.letters}):
        notices.append(Notice("info", f"The sequence is that of {chain.source}, not that of {', '.join(differing)}."))
    check_residues(chain.source, len(chain.letters))
    same = [other for other in chains if other.letters == chain.letters]
    first = _stated_first_residue(same) if first_residue is None else first_residue
    phosphorylated = tuple(first + index for other in same for index in other.phosphorylated)
    try:
        return Protein(chain.letters, first, phosphorylated, chain.name)
    except LianError as error:
        raise LianError(f"{chain.source}: {error}") from None


def _stated_first_residue(chains: list[Chain]) -> int:
    stated = [(chain, chain.first_residue) for chain in chains if chain.first_residue is not None]
    if not stated:
        return 1
    chain, first = stated[0]
    for other, number in stated:
        if number != first and other.embedded == chain.embedded:
            raise LianError(
                f"{chain.source} starts at residue {first}, but {other.source} at {number}. State the first residue."
            )
    return first
