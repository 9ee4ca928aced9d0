"""Shifts by residue, without headings: Sparky's resonances, CYANA's .prot and NMRView's ppm.out."""

import os
import re
from collections import defaultdict

from lian_engine.read.contents import AtomShift, Contents, Format, ShiftTable
from lian_engine.read.formats.sequence import THREE_LETTER_NAMES
from lian_engine.read.formats.shift_table import atom_shift
from lian_engine.read.left_out import rows_left_out
from lian_engine.read.names import parse_residue, residue_letter, split_chain
from lian_engine.read.table import NUMBER
from lian_engine.read.text import TextFile, quote, read_text

_RESONANCE = rf"\S+[ \t]+\S+[ \t]+(?:1H|13C|15N)[ \t]+{NUMBER}(?!\S)"
_PROT = r"[0-9]+[ \t]+-?[0-9]+[.,][0-9]+[ \t]+-?[0-9]+[.,][0-9]+[ \t]+[HCNQM]\w*[ \t]+[A-Z]?-?[0-9]+\b"
_PPM_OUT = rf"(?:\w+:)?-?[0-9]+\.[HCNQM][\w']*[ \t]+{NUMBER}(?:[ \t]+-?[0-9]+)?[ \t]*$"

Row = tuple[int, str, str, str, str]
"""A line's number, and its residue number with any chain, residue name, atom and shift."""


def _read_resonances(file: TextFile) -> Contents:
    """Group, atom, nucleus, shift."""
    shifts: list[AtomShift] = []
    unnumbered = []
    for number, (group, atom, _, ppm, *_) in _words(file, 4):
        shifts += atom_shift(file, number, group, "", atom, ppm)
        unnumbered += [] if parse_residue(group) else [number]
    notices = rows_left_out(file, unnumbered, "for want of a residue number")
    return Contents(shifts=(ShiftTable(file.name, "assignment", shifts),), notices=tuple(notices))


def _read_prot(file: TextFile) -> Contents:
    """Atom number, shift, error, atom, residue number. Rosetta adds the residue's name."""
    rows = [
        (number, residue, name if residue_letter(name := "".join(more[:1])) else "", atom, ppm)
        for number, (_, ppm, _, atom, residue, *more) in _words(file, 5)
    ]
    return _by_chain(file, rows)


def _read_ppm_out(file: TextFile) -> Contents:
    """Residue number and atom with a point between them, shift, and a flag for its stereo-assignment."""
    rows = []
    for number, (name, ppm, *_) in _words(file, 2):
        residue, _, atom = name.rpartition(".")
        rows.append((number, re.sub(r"^\w\w+:", "", residue), "", atom, ppm))
    return _by_chain(file, rows)


def _by_chain(file: TextFile, rows: list[Row]) -> Contents:
    chains: dict[str, list[AtomShift]] = defaultdict(list)
    for number, residue, name, atom, ppm in rows:
        if not (parts := split_chain(residue)):
            raise file.error(number, f"expected a residue number but found {quote(residue)}. Correct the line.")
        chains[parts[0]] += atom_shift(file, number, str(parts[1]), name, atom, ppm)
    sequences = _sequences_beside(file)
    tables = []
    for code, shifts in chains.items():
        name = f"{file.name} (chain {code})" if len(chains) > 1 else file.name
        own = [letters for source, letters in sequences.items() if len(sequences) == 1 or f"(chain {code})" in source]
        tables.append(ShiftTable(name, "assignment", shifts, own[0] if own else {}))
    return Contents(shifts=tuple(tables))


def _sequences_beside(file: TextFile) -> dict[str, dict[int, str]]:
    """These lists have no residue types. Their programs keep those in a .seq file, here one of the same name."""
    beside = file.path.with_name(file.path.stem + ".seq")
    if os.path.isfile(beside) and THREE_LETTER_NAMES.recognises(names := read_text(beside)):
        return {chain.source: chain.by_number for chain in THREE_LETTER_NAMES.read(names).chains}
    return {}


def _words(file: TextFile, columns: int) -> list[tuple[int, list[str]]]:
    rows: list[tuple[int, list[str]]] = []
    for number, line in file.without_comments():
        if not rows and not re.search(r"[0-9][.,][0-9]", line):
            continue  # A title.
        if len(line.split()) < columns:
            raise file.error(number, f"expected {columns} columns but found {quote(line)}. Complete or remove it.")
        rows.append((number, line.split()))
    return rows


BARE_RESONANCES = Format(lambda file: file.has(_RESONANCE), _read_resonances)
PROT = Format(lambda file: file.has(_PROT), _read_prot)
PPM_OUT = Format(lambda file: file.has(_PPM_OUT), _read_ppm_out)
