"""An NMR-STAR 3 entry: its sequence, its peak lists and its shifts.

NMR-STAR counts residues from 1, and keeps the user's numbers in its Auth_seq_ID tags.
"""

import re
from collections import defaultdict

from lian_engine.errors import Notice
from lian_engine.model.protein import THREE_LETTER
from lian_engine.read.contents import Contents, Format
from lian_engine.read.formats import star
from lian_engine.read.formats.nmrstar_peaks import Offsets, holds_peaks, read_spectra, user_number
from lian_engine.read.formats.residue_names import Residue
from lian_engine.read.formats.star import Frame, Row, first_of
from lian_engine.read.formats.star_project import Shift, project
from lian_engine.read.table import to_integer
from lian_engine.read.text import TextFile, quote


def read_entry(file: TextFile, frames: list[Frame]) -> Contents:
    residues = _residues(frames)
    shift_rows = [row for frame in frames for row in frame.loops.get("_atom_chem_shift", ())]
    by_entity = not any("_chem_comp_assembly" in frame.loops for frame in frames)
    tags = ("entity_id", "entity_assembly_id") if by_entity else ("entity_assembly_id", "entity_id")
    offsets = _offsets([row | {"chain": first_of(row, *tags) or "1"} for row in shift_rows]) | _offsets(residues)
    chains: dict[str, list[Residue]] = defaultdict(list)
    for row in residues:
        number = to_integer(user_number(row.get("comp_index_id", ""), row["chain"], offsets))
        chains[row["chain"]].append((number, row.get("comp_id", "")))
    shift_lists = {
        frame.name: [
            _shift(row, first_of(row, *tags) or "1", offsets) for row in frame.loops.get("_atom_chem_shift", ())
        ]
        for frame in frames
    }
    notices = _renumbered(file, residues, offsets)
    lists = [frame for frame in frames if holds_peaks(frame)]
    spectra = [spectrum for frame in lists for spectrum in read_spectra(file, frame, offsets, notices)]
    return project(file, chains, shift_lists, spectra, notices)


def _residues(frames: list[Frame]) -> list[Row]:
    """From the assembly if it lists them, and else from the entities. Each row gains its `chain`."""
    assembly = [row for frame in frames for row in frame.loops.get("_chem_comp_assembly", ())]
    return [row | {"chain": row.get("entity_assembly_id", "1")} for row in assembly] or [
        row | {"chain": frame.tags.get("id", "1"), "comp_index_id": row.get("id", "")}
        for frame in frames
        for row in frame.loops.get("_entity_comp_index") or _from_letters(frame)
    ]


def _from_letters(frame: Frame) -> list[Row]:
    """An entity that does not list its residues has them in one-letter code, with any other name in brackets."""
    is_protein = "nucleotide" not in frame.tags.get("polymer_type", "").lower()
    names = re.findall(r"\((\w+)\)|(\S)", frame.tags.get("polymer_seq_one_letter_code", "") if is_protein else "")
    return [
        {"id": str(place), "comp_id": name or THREE_LETTER.get(letter.upper(), letter)}
        for place, (name, letter) in enumerate(names, 1)
    ]


def _renumbered(file: TextFile, residues: list[Row], offsets: Offsets) -> list[Notice]:
    for row in residues:
        theirs, ours = row.get("auth_seq_id"), user_number(row.get("comp_index_id", ""), row["chain"], offsets)
        if theirs not in (None, ours):
            text = f"{file.name}: the author's numbers do not run one after another, so residue {quote(theirs or '')}"
            return [Notice("info", f"{text} is {quote(ours)} here.")]
    return []


def _offsets(rows: list[Row]) -> Offsets:
    """Where the user's numbers have gaps or insertions, the entry's own count is kept."""
    seen = defaultdict(set)
    for row in rows:
        place, number = to_integer(first_of(row, "comp_index_id", "seq_id")), to_integer(row.get("auth_seq_id", ""))
        if place is not None and number is not None:
            seen[row["chain"]].add(number - place)
    return {chain: offsets.pop() for chain, offsets in seen.items() if len(offsets) == 1}


def _shift(row: Row, chain: str, offsets: Offsets) -> Shift:
    number = user_number(first_of(row, "comp_index_id", "seq_id"), chain, offsets) or row.get("auth_seq_id", "")
    name, atom = first_of(row, "comp_id", "auth_comp_id"), first_of(row, "atom_id", "auth_atom_id")
    return Shift(chain, number, name, atom, row.get("val", ""))


NMR_STAR = Format(star.is_star, lambda file: read_entry(file, star.read_frames(file)))
