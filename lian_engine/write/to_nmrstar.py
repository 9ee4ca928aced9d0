"""Writing NMR-STAR 3: the entity and its assigned shifts. Sample and conditions are the depositor's to add.

The syntax, which NEF shares, is left to pynmrstar. That is imported late, because it is slow to load.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from lian_engine.model.atom_names import is_on_ring_side, iupac_names, twin
from lian_engine.model.protein import Atom, Protein
from lian_engine.model.result import Shift
from lian_engine.write.export import ISOTOPES, Export, atom_of
from lian_engine.write.safe_text import ascii_line, decimal, probability

_ENTRY = "lian"
"""This stands in for the entry's number until the BMRB gives one."""
_UNIQUE, _GEMINAL, _RING_SIDES = 1, 2, 3
"""The BMRB's ambiguity codes."""

Row = Mapping[str, object]
NULL = "."


def nmrstar_entry(export: Export) -> str:
    return document(_ENTRY, export.remarks, (_entity(export.protein), _shift_list(export)))


def _entity(protein: Protein) -> Any:
    marked = dict.fromkeys(protein.phosphorylated, "X")
    letters = "".join(marked.get(number, protein.type_of(number)) for number in protein.numbers)
    tags = {
        "Sf_category": "entity",
        "Sf_framecode": "entity_1",
        "Entry_ID": _ENTRY,
        "ID": 1,
        # A value that starts with a dollar would point to a saveframe.
        "Name": protein.name.lstrip("$ ")[:120].strip() or "protein",
        "Type": "polymer",
        "Polymer_type": "polypeptide(L)",
        "Polymer_seq_one_letter_code": letters,
        "Nstd_monomer": "yes" if "X" in letters else "no",
        "Number_of_monomers": len(letters),
    }
    residues = [
        {"ID": position, "Auth_seq_ID": number, "Comp_ID": protein.three_letter(number)}
        | {"Entry_ID": _ENTRY, "Entity_ID": 1}
        for position, number in enumerate(protein.numbers, 1)
    ]
    return saveframe("entity_1", "_Entity", tags, {"_Entity_comp_index": residues})


def _shift_list(export: Export) -> Any:
    name = "assigned_chem_shift_list_1"
    tags = {
        "Sf_category": "assigned_chemical_shifts",
        "Sf_framecode": name,
        "Entry_ID": _ENTRY,
        "ID": 1,
        "Sample_condition_list_ID": 1,
        "Chem_shift_reference_ID": 1,
        "Details": " ".join((*export.remarks, "A figure of merit is the probability that the assignment is right.")),
    }
    atoms = ((shift, name) for shift in export.shifts for name in iupac_names(atom_of(shift)))
    rows = [_shift(export, shift, name, number) for number, (shift, name) in enumerate(atoms, 1)]
    return saveframe(name, "_Assigned_chem_shift_list", tags, {"_Atom_chem_shift": rows})


def _ambiguity(export: Export, atom: Atom) -> int:
    if not twin(atom) or atom in export.degenerate:
        return _UNIQUE
    return _RING_SIDES if is_on_ring_side(atom) else _GEMINAL


def _shift(export: Export, shift: Shift, name: str, number: int) -> Row:
    protein = export.protein
    position, residue = protein.numbers.index(shift.residue) + 1, protein.three_letter(shift.residue)
    return {
        "ID": number,
        "Entity_assembly_ID": 1,
        "Entity_ID": 1,
        "Comp_index_ID": position,
        "Seq_ID": position,
        "Comp_ID": residue,
        "Atom_ID": name,
        "Atom_type": name[0],
        "Atom_isotope_number": ISOTOPES[name[0]],
        "Val": decimal(shift.value),
        "Val_err": decimal(shift.error),
        "Assign_fig_of_merit": probability(shift.confidence),
        "Ambiguity_code": _ambiguity(export, atom_of(shift)),
        "Ambiguity_set_ID": None,
        "Auth_seq_ID": shift.residue,
        "Auth_comp_ID": residue,
        "Auth_atom_ID": name,
        "Entry_ID": _ENTRY,
        "Assigned_chem_shift_list_ID": 1,
    }


def saveframe(name: str, prefix: str, tags: Row, loops: Mapping[str, Sequence[Row]]) -> Any:
    """A saveframe of pynmrstar's. Each loop takes its columns from its first row, so one without rows is left out."""
    import pynmrstar

    frame = pynmrstar.Saveframe.from_scratch(name, prefix)
    frame.add_tags([list(pair) for pair in zip(tags, cells(tags.values()), strict=True)])
    for category, rows in loops.items():
        if rows:
            frame.add_loop(loop(category, list(rows[0]), [cells(map(row.get, rows[0])) for row in rows]))
    return frame


def loop(category: str, columns: Sequence[str], rows: list[list[str]]) -> Any:
    """A loop of pynmrstar's, from rows that `cells` has made."""
    import pynmrstar

    table = pynmrstar.Loop.from_scratch(category)
    table.add_tag(list(columns))
    table.data = rows
    return table


def document(name: str, remarks: Iterable[str], frames: Iterable[Any]) -> str:
    comments = "".join(f"# {remark}\n" for remark in remarks)
    body = "\n".join(frame.format(skip_empty_loops=False, show_comments=False) for frame in frames)
    return f"data_{name}\n\n{comments}\n{body}"


def cells(values: Iterable[object]) -> list[str]:
    return [NULL if value is None else _cell(str(value)) for value in values]


@lru_cache(maxsize=4096)
def _cell(text: str) -> str:
    """The text of one cell. It is cached, since most cells of a loop repeat others."""
    return ascii_line(text) or NULL
