"""A made-up protein's structure as rows of atoms, which a test changes and then writes as a PDB or mmCIF file."""

from functools import cache
from typing import NamedTuple

import gemmi
import numpy as np

from lian_engine.model.protein import THREE_LETTER, Protein
from lian_engine.simulate.folded_chain import made_up_structure

SEQUENCE = "MSEKILVAGHDTWRNQFYECLKSGGSAPVDIREMLNTAHKFGEQVYSIDPKTLAEWMRNG"
PROTEIN = Protein(SEQUENCE)
OTHER = "GTPFQCYNDWLHAVRKDSIEGMTYPQNLARFCSVEHGKWTDIQAPY"


class Row(NamedTuple):
    number: int
    residue: str
    atom: str
    position: np.ndarray
    chain: str = "A"
    b: float = 0.0
    occupancy: float = 1.0
    location: str = " "
    insertion: str = " "
    segment: str = ""
    record: str = "ATOM"


@cache
def rows_of(sequence=SEQUENCE):
    made = made_up_structure(Protein(sequence), np.random.default_rng(0))
    atoms = zip(made.atoms, made.positions.round(3), strict=True)
    return tuple(Row(number, THREE_LETTER[sequence[number - 1]], atom, at) for (number, atom), at in atoms)


def changed(rows, numbers=None, **changes):
    """The rows, with these fields changed in the residues so numbered. A change may be a function of the row."""

    def change(row):
        return row._replace(**{name: to(row) if callable(to) else to for name, to in changes.items()})

    return [change(row) if numbers is None or row.number in numbers else row for row in rows]


def without(rows, numbers):
    return [row for row in rows if row.number not in numbers]


def pdb(*chains):
    """The chains' records, with a TER after each."""
    return "".join("".join(map(_line, chain)) + "TER\n" for chain in chains)


def _line(row):
    name = row.atom if len(row.atom) == 4 else f" {row.atom}"
    position = "".join(f"{value:8.3f}" for value in row.position)
    start = f"{row.record:6}    1 {name:4}{row.location}{row.residue:4}{row.chain}{row.number:4}{row.insertion}"
    return f"{start}   {position}{row.occupancy:6.2f}{row.b:6.2f}      {row.segment:4}\n"


def ensemble(models):
    return "".join(f"MODEL     {number:4}\n{pdb(rows)}ENDMDL\n" for number, rows in enumerate(models, 1))


def seqres(names, chain="A"):
    lines = (" ".join(names[start : start + 13]) for start in range(0, len(names), 13))
    return "".join(f"SEQRES {number:3} {chain} {len(names):4}  {line}\n" for number, line in enumerate(lines, 1))


def mmcif(text):
    structure = gemmi.read_pdb_string("".join(f"{line:80}\n" for line in text.splitlines()))
    structure.setup_entities()
    return structure.make_mmcif_document().as_string()
