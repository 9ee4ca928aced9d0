"""NMR-STAR 2.1, whose tags have no prefix. They are given the names of version 3, and then read as such."""

import re

from lian_engine.read.contents import Contents, Format
from lian_engine.read.formats import star
from lian_engine.read.formats.nmrstar import read_entry
from lian_engine.read.formats.star import Frame, Row
from lian_engine.read.text import TextFile

_WANTED = "monomeric_polymer|assigned_chemical_shifts|spectral_peak_list"
_TOKEN = re.compile(r"""^;.*?^;|(?<!\S)(?:\#[^\n]*|'[^'\n]*'|"[^"\n]*"|(loop_|stop_|_\w+)(?!\S))""", re.M | re.S)
_SAVEFRAME = re.compile(r"^[ \t]*save_\S.*?^[ \t]*save_[ \t]*$", re.MULTILINE | re.DOTALL)
_FRAME_TAGS = {
    "saveframe_category": "sf_category",
    "mol_residue_sequence": "polymer_seq_one_letter_code",
    "experiment_label": "experiment_name",
    "text_data": "text_data",
}
_LOOP_TAGS = {
    "residue_seq_code": "comp_index_id",
    "residue_author_seq_code": "auth_seq_id",
    "residue_label": "comp_id",
    "atom_name": "atom_id",
    "chem_shift_value": "val",
}


def _read(file: TextFile) -> Contents:
    frames = star.read_frames(file, _with_prefixes(_SAVEFRAME.sub(_kept_or_blank, file.text)))
    polymers = [frame for frame in frames if _is_protein(frame)]
    others = [frame for frame in frames if frame.tags.get("saveframe_category") != "monomeric_polymer"]
    # A shift list names its molecule only in free text, so with several it is a chain of its own.
    renamed = [_renamed(frame, str(number)) for number, frame in enumerate(polymers, 1)]
    renamed += [_renamed(frame, "1" if len(polymers) == 1 else frame.name) for frame in others]
    return read_entry(file, renamed)


def _kept_or_blank(frame: re.Match[str]) -> str:
    """Old entries have loops within loops, which no parser takes today, but not in the saveframes that LIAN needs."""
    wanted = re.search(rf"_Saveframe_category\s+(?:{_WANTED})|_Chem_shift_value\b", frame[0], re.IGNORECASE)
    return frame[0] if wanted else "\n" * frame[0].count("\n")


def _with_prefixes(text: str) -> str:
    """Each loop's tags get a prefix of their own."""
    prefix = "_Frame"

    def rewritten(token: re.Match[str]) -> str:
        nonlocal prefix
        if token[1] in ("loop_", "stop_"):
            prefix = f"_Loop{token.start()}" if token[1] == "loop_" else "_Frame"
        elif token[1]:
            return f"{prefix}.{token[1][1:]}"
        return token[0]

    return _TOKEN.sub(rewritten, text)


def _is_protein(frame: Frame) -> bool:
    is_polymer = frame.tags.get("saveframe_category") == "monomeric_polymer"
    return is_polymer and frame.tags.get("mol_polymer_class", "").upper() not in ("DNA", "RNA")


def _renamed(frame: Frame, chain: str) -> Frame:
    loops: dict[str, list[Row]] = {}
    for rows in frame.loops.values():
        new = [{_LOOP_TAGS[tag]: value for tag, value in row.items() if tag in _LOOP_TAGS} for row in rows]
        if any("val" in row for row in new):
            loops["_atom_chem_shift"] = [row | {"entity_id": chain} for row in new]
        elif _is_protein(frame) and any("comp_id" in row and "comp_index_id" in row for row in new):
            loops.setdefault("_entity_comp_index", [row | {"id": row.get("comp_index_id", "")} for row in new])
    tags = {_FRAME_TAGS[tag]: value for tag, value in frame.tags.items() if tag in _FRAME_TAGS}
    return Frame(frame.name, tags | {"id": chain}, loops)


NMR_STAR_2 = Format(
    lambda file: star.has_tag(file, r"_(?:Saveframe_category|Residue_seq_code|Atom_shift_assign_ID)\b"),
    _read,
)
