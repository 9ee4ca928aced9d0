"""What NEF and NMR-STAR share: the STAR syntax, which pynmrstar parses, rows of peaks, and the shape of a project."""

import logging
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lian_engine.errors import LianError, Notice
from lian_engine.model.atoms import BACKBONE
from lian_engine.read.cells import best_heights, to_integer, to_number, to_numbers
from lian_engine.read.contents import (
    MAX_PPM,
    AtomShift,
    Contents,
    PeakColumns,
    RawList,
    ShiftTable,
    combined,
    make_peaks,
    sweep_in_ppm,
)
from lian_engine.read.formats.sequences import Residue, named_chain
from lian_engine.read.nomenclature import atom_name, residue_letter
from lian_engine.read.text import TextFile, UnknownFile, printable, quote

Row = dict[str, str]
"""A row has its values by tag, in lower case and without the prefix. A null value is left out."""

_NULL = {".", "?", "", "None", None}
_LONGEST_COMMENTS = 50_000


@dataclass(frozen=True)
class Frame:
    """A saveframe. Its loops go by their prefix in lower case, such as "_nef_peak"."""

    name: str
    tags: Row
    loops: dict[str, list[Row]]


class Shift(NamedTuple):
    """One row of a shift list, as its file spells it."""

    chain: str
    number: str
    name: str
    atom: str
    ppm: str
    confidence: str = ""
    """LIAN's confidence, in a file that it wrote."""


def has_tag(file: TextFile, pattern: str) -> bool:
    """Whether a line near the top starts with such a tag. Long comments may push an entry's first tags far down."""
    top = file.text[:_LONGEST_COMMENTS] if file.has(r"data_\S|#") else file.head
    return re.search(rf"^[ \t]*(?:loop_[ \t]+)?(?:{pattern})", top, re.IGNORECASE | re.MULTILINE) is not None


def is_star(file: TextFile) -> bool:
    """Whether a file is an entry, or a saveframe or loop cut out of one. An mmCIF file has other tags in its loops."""
    in_saveframes = has_tag(file, r"save_\S+[ \t]*$") and has_tag(file, r"_\w+\.\w")
    return in_saveframes or has_tag(file, r"_(?:Atom_chem_shift|Entity_comp_index|nef_\w+)\.\w")


def read_frames(file: TextFile, text: str | None = None) -> list[Frame]:
    """Parse a file's saveframes. `text` stands in for the file's own, if its tags had to be rewritten."""
    import pynmrstar

    text = _as_entry(file.text if text is None else text)
    logger = logging.getLogger("pynmrstar")
    level = logger.level
    logger.setLevel(logging.ERROR)  # It remarks on every empty loop.
    try:
        entry = pynmrstar.Entry.from_string(text)
    except (ValueError, KeyError, IndexError) as error:
        problem = printable(" ".join(str(error).split()))[:300]
        raise LianError(f"{file.name} is not valid NEF or NMR-STAR. Export it again. {problem}") from None
    finally:
        logger.setLevel(level)
    return [
        Frame(
            printable(frame.name),
            {tag.lower(): value for tag, value in frame.tags if value not in _NULL},
            {loop.category.lower(): _rows(loop.tags, loop.data) for loop in frame if loop.category},
        )
        for frame in entry
    ]


def _as_entry(text: str) -> str:
    """Complete a piece of an entry. No line is added above it, so that errors name the right one."""
    if not re.search(r"^[ \t]*save_\S", text, re.MULTILINE | re.IGNORECASE):
        text = re.sub(r"(?m)^[ \t]*(?:data_\S*|save_[ \t]*$)", "", text)
        closed = text.count("stop_") >= text.count("loop_")
        before, loop, after = text.partition("loop_")
        text = "\n" * before.count("\n") + f"save_cut _Cut.ID 1 {loop}{after}\n{'' if closed else 'stop_'}\nsave_\n"
    return text if re.search(r"^[ \t]*data_", text, re.MULTILINE | re.IGNORECASE) else "data_cut " + text


def _rows(tags: list[str], data: list[list[str]]) -> list[Row]:
    tags = [tag.lower() for tag in tags]
    return [{tag: value for tag, value in zip(tags, values, strict=False) if value not in _NULL} for values in data]


def first_of(row: Row, *tags: str) -> str:
    return next((row[tag] for tag in tags if tag in row), "")


def ppm_in(text: str, where: str) -> float:
    value = to_number(text)
    if value is None:
        raise LianError(f"{where}: expected a shift in ppm but found {quote(text or '.')}. Correct or remove the row.")
    return value


def label_part(number: str, name: str, atom: str) -> str:
    """One axis of a label as Sparky spells it, or for a spin system without a residue as CcpNmr does."""
    if number and to_integer(number) is not None and (letter := residue_letter(name)) and atom:
        return f"{letter}{number}{atom}"
    return f"{number}.{atom}" if number else ""


def columns_of(rows: list[Row], *tags: str) -> list[list[str]]:
    return [[row.get(tag, "") for row in rows] for tag in tags]


def peaks_in_rows(
    rows: list[Row], ids: list[str], labels: list[list[str]], notes: list[str], where: str
) -> PeakColumns:
    """The peaks in a loop's rows. `labels` has a column for each axis."""
    cells = columns_of(rows, *(f"position_{axis + 1}" for axis in range(len(labels))))
    positions = np.array([to_numbers(column) for column in cells]).T
    for row, axis in np.argwhere(np.isnan(positions))[:1].tolist():
        ppm_in(cells[axis][row], f"{where}, peak {printable(ids[row])}")
    heights = best_heights(*map(to_numbers, columns_of(rows, "height", "volume")))
    peaks = make_peaks([None] * len(rows), positions, heights, labels, notes)
    return peaks if len(set(ids)) == len(ids) else _one_row_a_peak(ids, peaks)


def _one_row_a_peak(ids: list[str], rows: PeakColumns) -> PeakColumns:
    """Merge the rows that share a peak's id. They hold rival assignments, so only what they agree on stays."""
    firsts: dict[tuple[object, ...], int] = {}
    labels = list(rows.labels)
    for row, (name, position) in enumerate(zip(ids, rows.positions.tolist(), strict=True)):
        first = firsts.setdefault((name, *position), row)
        pairs = zip(labels[first], labels[row], strict=True)
        labels[first] = tuple(ours if ours == theirs else "" for ours, theirs in pairs)
    return replace(rows, labels=labels).where(np.isin(np.arange(len(ids)), list(firsts.values())))


def sweep_width(width: str, unit: str, megahertz: str) -> float | None:
    """An axis's sweep width in ppm. Without its unit, a width shows by its size whether it is in Hz."""
    value = to_number(width) or 0
    if unit.lower() == "hz" or (not unit and value > MAX_PPM):
        return sweep_in_ppm(value, to_number(megahertz) or 0)
    return value if 0 < value < 1000 and unit.lower() in ("ppm", "") else None


def project_contents(
    file: TextFile,
    chains: Mapping[str, list[Residue]],
    shift_lists: Mapping[str, list[Shift]],
    lists: list[RawList],
    notices: list[Notice],
) -> Contents:
    """A project's protein chains, its peak lists, and a shift table for each chain of each shift list."""
    proteins = {code: residues for code, residues in chains.items() if _is_protein(residues)}
    read = [
        named_chain(file.name if len(proteins) == 1 else f"{file.name} (chain {printable(code)})", residues, True)
        for code, residues in proteins.items()
    ]
    tables = _tables(file, proteins, shift_lists)
    if not (read or tables or lists):
        raise UnknownFile(f"{file.name} has no protein sequence, peak list or backbone shifts in NEF or NMR-STAR tags.")
    return combined([*read, Contents(lists=tuple(lists), shifts=tuple(tables), notices=tuple(notices))])


def _is_protein(residues: list[Residue]) -> bool:
    """Whether most of the residues are amino acids. Nucleotides have names of one or two letters."""
    return sum(len(name) > 2 and residue_letter(name) is not None for _, name in residues) > max(1, len(residues) / 2)


def _tables(
    file: TextFile, chains: Mapping[str, list[Residue]], shift_lists: Mapping[str, list[Shift]]
) -> list[ShiftTable]:
    """A table of backbone shifts for each chain of each shift list."""
    found: dict[tuple[str, str], list[AtomShift]] = defaultdict(list)
    for frame, shifts in shift_lists.items():
        for shift in shifts:
            number, letter, atom = to_integer(shift.number), residue_letter(shift.name), atom_name(shift.atom)
            # Programs that write a loop alone may give one letter, which in a whole entry is a nucleotide.
            is_residue = letter and (len(shift.name) > 2 or not chains)
            if number is not None and letter and is_residue and atom in BACKBONE and shift.ppm:
                ppm = ppm_in(shift.ppm, f"{file.name}, {frame}, residue {number}")
                found[frame, shift.chain].append(
                    AtomShift(None, number, letter, atom, ppm, to_number(shift.confidence))
                )
    return [
        ShiftTable(
            file.name if len(found) == 1 else f"{file.name} ({frame}, chain {printable(chain)})",
            "assignment",
            shifts,
            {number: residue_letter(name) or "X" for number, name in chains.get(chain, ()) if number is not None},
        )
        for (frame, chain), shifts in found.items()
    ]
