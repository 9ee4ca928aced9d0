"""The tags of NEF, NMR-STAR 3 and NMR-STAR 2.1 that hold a project's sequence, peak lists and shifts.

NMR-STAR counts residues from 1, and keeps the user's numbers in its Auth_seq_ID tags. Its peak lists come in one loop,
in several, or as the text that another program wrote.
"""

import re
from collections import defaultdict
from dataclasses import replace

from lian_engine.errors import LianError, Notice
from lian_engine.model.protein import THREE_LETTER
from lian_engine.read.cells import to_integer, to_number
from lian_engine.read.contents import Contents, Folding, Format, RawList, sweep_widths, windows_of
from lian_engine.read.formats.bare_list import BARE_LIST
from lian_engine.read.formats.peak_table import PEAK_TABLE
from lian_engine.read.formats.program_lists import PROGRAM_LISTS
from lian_engine.read.formats.sequences import Residue
from lian_engine.read.formats.star_frames import (
    Frame,
    Row,
    Shift,
    columns_of,
    first_of,
    has_tag,
    is_star,
    label_part,
    peaks_in_rows,
    project_contents,
    read_frames,
    sweep_width,
)
from lian_engine.read.text import TextFile, quote

NumberingOffsets = dict[str, int]
"""These say, by chain, what to add to a residue's place in the entry to get the user's number."""

_VERSION_2_FRAMES = "monomeric_polymer|assigned_chemical_shifts|spectral_peak_list"
_TOKEN = re.compile(r"""^;.*?^;|(?<!\S)(?:\#[^\n]*|'[^'\n]*'|"[^"\n]*"|(loop_|stop_|_\w+)(?!\S))""", re.M | re.S)
_SAVEFRAME = re.compile(r"^[ \t]*save_\S.*?^[ \t]*save_[ \t]*$", re.MULTILINE | re.DOTALL)
_VERSION_2_FRAME_TAGS = {
    "saveframe_category": "sf_category",
    "mol_residue_sequence": "polymer_seq_one_letter_code",
    "experiment_label": "experiment_name",
    "text_data": "text_data",
}
_VERSION_2_LOOP_TAGS = {
    "residue_seq_code": "comp_index_id",
    "residue_author_seq_code": "auth_seq_id",
    "residue_label": "comp_id",
    "atom_name": "atom_id",
    "chem_shift_value": "val",
}


def _read_nef(file: TextFile) -> Contents:
    frames = read_frames(file)
    chains: dict[str, list[Residue]] = defaultdict(list)
    for row in (row for frame in frames for row in frame.loops.get("_nef_sequence", ())):
        if row.get("linking") != "dummy":
            chains[row.get("chain_code", "")].append(
                (to_integer(row.get("sequence_code", "")), row.get("residue_name", ""))
            )
    tags = ("chain_code", "sequence_code", "residue_name", "atom_name", "value", "lian_confidence")
    shift_lists = {
        frame.name: [Shift(*(row.get(tag, "") for tag in tags)) for row in frame.loops.get("_nef_chemical_shift", ())]
        for frame in frames
    }
    notices: list[Notice] = []
    lists = [_nef_list(file, frame, notices) for frame in frames if "_nef_spectrum_dimension" in frame.loops]
    return project_contents(file, chains, shift_lists, lists, notices)


def _nef_list(file: TextFile, frame: Frame, notices: list[Notice]) -> RawList:
    name = frame.name.removeprefix("nef_nmr_spectrum_").removesuffix("`1`")
    axes = sorted(frame.loops["_nef_spectrum_dimension"], key=lambda axis: axis.get("dimension_id", ""))
    if not axes:
        raise LianError(f"{file.name}: the spectrum {name} has no axes. Export it again.")
    rows = [*map(_as_picked, frame.loops.get("_nef_peak", ())), *frame.loops.get("_lian_rival_pick", ())]
    where = f"{file.name}, {name}"
    units = [_units_in_a_ppm(axis, where) for axis in axes]
    parts = [[f"{tag}_{n + 1}" for tag in ("sequence_code", "residue_name", "atom_name")] for n in range(len(axes))]
    labels = [list(map(label_part, *columns_of(rows, *tags))) for tags in parts]
    ids, comments, annotations = columns_of(rows, "peak_id", "ccpn_comment", "ccpn_annotation")
    notes = [comment or annotation for comment, annotation in zip(comments, annotations, strict=True)]
    peaks = peaks_in_rows(rows, ids, labels, notes, where)
    positions = peaks.positions / units
    if any(offsets := [to_number(axis.get("lian_offset", "")) or 0.0 for axis in axes]):
        positions = (positions + offsets).round(6)  # LIAN's answer took them off, and a new run must find them again.
    foldings = [_nef_folding(axis) for axis in axes]
    return RawList(
        name,
        file.path,
        replace(peaks, positions=positions),
        nuclei=tuple(axis.get("axis_code", "") for axis in axes),
        sweep_widths=sweep_widths(name, foldings, notices),
        titles=tuple(frame.tags.get(tag, "") for tag in ("experiment_classification", "experiment_type")),
        windows=windows_of(foldings),
        has_rivals=frame.tags.get("lian_all_picks") == "true",
    )


def _as_picked(peak: Row) -> Row:
    """A peak's row with its folded position, if LIAN unfolded it. That it lies at its label's shift is no evidence."""
    folded = {tag.removeprefix("lian_folded_"): ppm for tag, ppm in peak.items() if tag.startswith("lian_folded_")}
    return peak | folded


def _units_in_a_ppm(axis: Row, where: str) -> float:
    """How many of a NEF axis's `axis_unit`, in which its positions and its width are, make one ppm."""
    unit, megahertz = axis.get("axis_unit", "ppm"), to_number(axis.get("spectrometer_frequency", "")) or 0
    if unit.lower() == "hz" and megahertz <= 1:
        raise LianError(f"{where}: an axis is in Hz, and has no spectrometer frequency. Export the spectrum in ppm.")
    return megahertz if unit.lower() == "hz" else 1.0


def _nef_folding(axis: Row) -> Folding:
    stated, megahertz = first_of(axis, "spectral_width", "lian_spectral_width"), axis.get("spectrometer_frequency", "")
    width = sweep_width(stated, axis.get("axis_unit", ""), megahertz)
    return Folding(width, axis.get("folding", ""), axis.get("absolute_peak_positions", ""), to_number(megahertz))


def _read_nmrstar(file: TextFile, frames: list[Frame]) -> Contents:
    residues = _residues(frames)
    shift_rows = [row for frame in frames for row in frame.loops.get("_atom_chem_shift", ())]
    by_entity = not any("_chem_comp_assembly" in frame.loops for frame in frames)
    tags = ("entity_id", "entity_assembly_id") if by_entity else ("entity_assembly_id", "entity_id")
    offsets = _numbering_offsets(
        [row | {"chain": first_of(row, *tags) or "1"} for row in shift_rows]
    ) | _numbering_offsets(residues)
    chains: dict[str, list[Residue]] = defaultdict(list)
    for row in residues:
        number = to_integer(_user_number(row.get("comp_index_id", ""), row["chain"], offsets))
        chains[row["chain"]].append((number, row.get("comp_id", "")))
    shift_lists = {
        frame.name: [
            _shift(row, first_of(row, *tags) or "1", offsets, is_lians="by LIAN" in frame.tags.get("details", ""))
            for row in frame.loops.get("_atom_chem_shift", ())
        ]
        for frame in frames
    }
    notices = _renumbered(file, residues, offsets)
    lists = [raw for frame in filter(_holds_peaks, frames) for raw in _nmrstar_lists(file, frame, offsets, notices)]
    return project_contents(file, chains, shift_lists, lists, notices)


def _residues(frames: list[Frame]) -> list[Row]:
    """The rows of the assembly's residues or, failing those, of the entities'. Each gains its `chain`."""
    assembly = [row for frame in frames for row in frame.loops.get("_chem_comp_assembly", ())]
    return [row | {"chain": row.get("entity_assembly_id", "1")} for row in assembly] or [
        row | {"chain": frame.tags.get("id", "1"), "comp_index_id": row.get("id", "")}
        for frame in frames
        for row in frame.loops.get("_entity_comp_index") or _from_letters(frame)
    ]


def _from_letters(frame: Frame) -> list[Row]:
    """The residues of an entity that has only one-letter code, with any other name in brackets."""
    is_protein = "nucleotide" not in frame.tags.get("polymer_type", "").lower()
    names = re.findall(r"\((\w+)\)|(\S)", frame.tags.get("polymer_seq_one_letter_code", "") if is_protein else "")
    return [
        {"id": str(place), "comp_id": name or THREE_LETTER.get(letter.upper(), letter)}
        for place, (name, letter) in enumerate(names, 1)
    ]


def _renumbered(file: TextFile, residues: list[Row], offsets: NumberingOffsets) -> list[Notice]:
    for row in residues:
        theirs, ours = row.get("auth_seq_id"), _user_number(row.get("comp_index_id", ""), row["chain"], offsets)
        if theirs not in (None, ours):
            text = f"{file.name}: the author's numbers do not run one after another, so residue {quote(theirs or '')}"
            return [Notice("info", f"{text} is {quote(ours)} here.")]
    return []


def _numbering_offsets(rows: list[Row]) -> NumberingOffsets:
    """Each chain's offset. A chain whose user's numbers have gaps or insertions gets none."""
    seen = defaultdict(set)
    for row in rows:
        place, number = to_integer(first_of(row, "comp_index_id", "seq_id")), to_integer(row.get("auth_seq_id", ""))
        if place is not None and number is not None:
            seen[row["chain"]].add(number - place)
    return {chain: offsets.pop() for chain, offsets in seen.items() if len(offsets) == 1}


def _shift(row: Row, chain: str, offsets: NumberingOffsets, is_lians: bool) -> Shift:
    """A row's shift. Only in an entry of LIAN's is a figure of merit known to be a confidence."""
    number = _user_number(first_of(row, "comp_index_id", "seq_id"), chain, offsets) or row.get("auth_seq_id", "")
    name, atom = first_of(row, "comp_id", "auth_comp_id"), first_of(row, "atom_id", "auth_atom_id")
    return Shift(chain, number, name, atom, row.get("val", ""), row.get("assign_fig_of_merit", "") if is_lians else "")


def _user_number(place: str, chain: str, offsets: NumberingOffsets) -> str:
    index = to_integer(place)
    return place if index is None else str(index + offsets.get(chain, 0))


def _holds_peaks(frame: Frame) -> bool:
    is_text = frame.tags.get("sf_category") == "spectral_peak_list" and "text_data" in frame.tags
    return is_text or bool(frame.loops.get("_spectral_dim"))


def _nmrstar_lists(file: TextFile, frame: Frame, offsets: NumberingOffsets, notices: list[Notice]) -> list[RawList]:
    """The list in a saveframe, or none if it is a text that cannot be read."""
    name = frame.name.removeprefix("nef_nmr_spectrum_")
    axes = sorted(frame.loops.get("_spectral_dim", ()), key=lambda axis: axis.get("id", ""))
    titles = tuple(frame.tags.get(tag, "") for tag in ("experiment_class", "experiment_name", "experiment_type"))
    rows = frame.loops.get("_peak_row_format") or _rows_from_peak_loops(frame)
    if "text_data" in frame.tags and not (rows and axes):
        found = _text_list(file, name, frame.tags["text_data"], notices)
        return [replace(raw, name=name, titles=(*titles, *raw.titles)) for raw in found]
    ids, notes = columns_of(rows, "id", "details")
    labels = [_label_parts(rows, axis + 1, offsets) for axis in range(len(axes))]
    peaks = peaks_in_rows(rows, ids, labels, notes, f"{file.name}, {name}")
    nuclei = tuple(first_of(axis, "atom_type", "axis_code") for axis in axes)
    foldings = [_nmrstar_folding(axis) for axis in axes]
    widths = sweep_widths(name, foldings, notices)
    return [RawList(name, file.path, peaks, nuclei, widths, titles, windows=windows_of(foldings))]


def _text_list(file: TextFile, name: str, text: str, notices: list[Notice]) -> tuple[RawList, ...]:
    """Read a list that an entry holds as its program wrote it. Its lines keep their numbers in the entry."""
    above = file.text.count("\n", 0, max(0, file.text.find(text)))
    inner = TextFile(file.path, f"{file.name} ({name})", "\n" * above + text)
    problem = f"{inner.name} is a peak list in a form that LIAN does not know."
    for candidate in (*PROGRAM_LISTS, PEAK_TABLE, BARE_LIST) if inner.lines else ():
        if candidate.recognises(inner):
            try:
                contents = candidate.read(inner)
            except LianError as error:
                problem = str(error)
                break
            notices += contents.notices
            return contents.lists
    notices.append(Notice("warning", f"{problem} The list is skipped."))
    return ()


def _nmrstar_folding(axis: Row) -> Folding:
    megahertz = axis.get("spectrometer_frequency", "")
    width = sweep_width(axis.get("sweep_width", ""), axis.get("sweep_width_units", ""), megahertz)
    folding = first_of(axis, "under_sampling_type", "folding_type")
    return Folding(width, folding, axis.get("absolute_peak_positions", ""), to_number(megahertz))


def _rows_from_peak_loops(frame: Frame) -> list[Row]:
    """One row for each peak, from the older layout with a loop each for positions, heights and assignments."""
    rows: dict[str, Row] = {}
    for char in frame.loops.get("_peak_char", ()):
        row = rows.setdefault(char.get("peak_id", ""), {"id": char.get("peak_id", "")})
        row[f"position_{char.get('spectral_dim_id')}"] = first_of(char, "chem_shift_val", "chemical_shift_val")
    for char in frame.loops.get("_peak_general_char", ()):
        tag = "volume" if "vol" in char.get("measurement_method", "").lower() else "height"
        rows.get(char.get("peak_id", ""), {})[tag] = char.get("intensity_val", "")
    for atom in frame.loops.get("_assigned_peak_chem_shift", ()):
        row = rows.get(atom.get("peak_id", ""), {})
        for tag in ("entity_assembly_id", "comp_index_id", "comp_id", "atom_id"):
            key = f"{tag}_{atom.get('spectral_dim_id')}"
            row[key] = atom.get(tag, "") if row.get(key) in (None, atom.get(tag)) else ""  # Rivals cancel out.
    return list(rows.values())


def _label_parts(rows: list[Row], axis: int, offsets: NumberingOffsets) -> list[str]:
    tags = ("comp_index_id", "seq_id", "entity_assembly_id", "comp_id", "atom_id")
    return [
        label_part(_user_number(place or other, chain or "1", offsets), name, atom) if place or other else ""
        for place, other, chain, name, atom in zip(*columns_of(rows, *(f"{t}_{axis}" for t in tags)), strict=True)
    ]


def _read_nmrstar2(file: TextFile) -> Contents:
    """Read NMR-STAR 2.1, whose tags have no prefix, by giving them the names of version 3."""
    frames = read_frames(file, _with_prefixes(_SAVEFRAME.sub(_kept_or_blank, file.text)))
    polymers = [frame for frame in frames if _is_protein(frame)]
    others = [frame for frame in frames if frame.tags.get("saveframe_category") != "monomeric_polymer"]
    # A shift list names its molecule only in free text, so with several it is a chain of its own.
    renamed = [_as_version_3(frame, str(number)) for number, frame in enumerate(polymers, 1)]
    renamed += [_as_version_3(frame, "1" if len(polymers) == 1 else frame.name) for frame in others]
    return _read_nmrstar(file, renamed)


def _kept_or_blank(frame: re.Match[str]) -> str:
    """A saveframe that LIAN needs, or blank lines for another, which may nest loops as no parser allows today."""
    wanted = re.search(rf"_Saveframe_category\s+(?:{_VERSION_2_FRAMES})|_Chem_shift_value\b", frame[0], re.IGNORECASE)
    return frame[0] if wanted else "\n" * frame[0].count("\n")


def _with_prefixes(text: str) -> str:
    """The text with a prefix of their own for each loop's tags."""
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


def _as_version_3(frame: Frame, chain: str) -> Frame:
    loops: dict[str, list[Row]] = {}
    for rows in frame.loops.values():
        new = [
            {_VERSION_2_LOOP_TAGS[tag]: value for tag, value in row.items() if tag in _VERSION_2_LOOP_TAGS}
            for row in rows
        ]
        if any("val" in row for row in new):
            loops["_atom_chem_shift"] = [row | {"entity_id": chain} for row in new]
        elif _is_protein(frame) and any("comp_id" in row and "comp_index_id" in row for row in new):
            loops.setdefault("_entity_comp_index", [row | {"id": row.get("comp_index_id", "")} for row in new])
    tags = {_VERSION_2_FRAME_TAGS[tag]: value for tag, value in frame.tags.items() if tag in _VERSION_2_FRAME_TAGS}
    return Frame(frame.name, tags | {"id": chain}, loops)


NEF = Format(lambda file: is_star(file) and has_tag(file, r"_nef_\w+\."), _read_nef)
NMR_STAR = Format(is_star, lambda file: _read_nmrstar(file, read_frames(file)))
NMR_STAR_2 = Format(
    lambda file: has_tag(file, r"_(?:Saveframe_category|Residue_seq_code|Atom_shift_assign_ID)\b"),
    _read_nmrstar2,
)
