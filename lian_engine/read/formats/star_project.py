"""What NEF and NMR-STAR projects have in common once their tags are read: chains, shift lists and spectra."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from lian_engine.errors import Notice
from lian_engine.model.atoms import BACKBONE
from lian_engine.read.contents import AtomShift, Contents, ShiftTable, Spectrum
from lian_engine.read.formats.residue_names import Residue, named_chain
from lian_engine.read.formats.star import ppm_in
from lian_engine.read.names import atom_name, residue_letter
from lian_engine.read.table import to_integer
from lian_engine.read.text import TextFile, UnknownFile, printable


class Shift(NamedTuple):
    chain: str
    number: str
    name: str
    atom: str
    ppm: str


def project(
    file: TextFile,
    chains: Mapping[str, list[Residue]],
    shift_lists: Mapping[str, list[Shift]],
    spectra: list[Spectrum],
    notices: list[Notice],
) -> Contents:
    proteins = {code: residues for code, residues in chains.items() if _is_protein(residues)}
    read = [
        named_chain(file.name if len(proteins) == 1 else f"{file.name} (chain {printable(code)})", residues, True)
        for code, residues in proteins.items()
    ]
    tables = _tables(file, proteins, shift_lists)
    if not (read or tables or spectra):
        raise UnknownFile(f"{file.name} has no protein sequence, peak list or backbone shifts in NEF or NMR-STAR tags.")
    return Contents(
        chains=tuple(chain for contents in read for chain in contents.chains),
        spectra=tuple(spectra),
        shifts=tuple(tables),
        notices=(*(notice for contents in read for notice in contents.notices), *notices),
    )


def _is_protein(residues: list[Residue]) -> bool:
    """Nucleotides have names of one or two letters."""
    return sum(len(name) > 2 and residue_letter(name) is not None for _, name in residues) > max(1, len(residues) / 2)


def _tables(
    file: TextFile, chains: Mapping[str, list[Residue]], shift_lists: Mapping[str, list[Shift]]
) -> list[ShiftTable]:
    """One for each chain of each shift list."""
    found: dict[tuple[str, str], list[AtomShift]] = defaultdict(list)
    for frame, shifts in shift_lists.items():
        for shift in shifts:
            number, letter, atom = to_integer(shift.number), residue_letter(shift.name), atom_name(shift.atom)
            # Programs that write a loop alone may give one letter, which in a whole entry is a nucleotide.
            is_residue = letter and (len(shift.name) > 2 or not chains)
            if number is not None and letter and is_residue and atom in BACKBONE and shift.ppm:
                ppm = ppm_in(shift.ppm, f"{file.name}, {frame}, residue {number}")
                found[frame, shift.chain].append(AtomShift(None, number, letter, atom, ppm))
    return [
        ShiftTable(
            file.name if len(found) == 1 else f"{file.name} ({frame}, chain {printable(chain)})",
            "assignment",
            shifts,
            {number: residue_letter(name) or "X" for number, name in chains.get(chain, ()) if number is not None},
        )
        for (frame, chain), shifts in found.items()
    ]
