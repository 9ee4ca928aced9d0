"""The peak lists that a program writes in a syntax of its own: NMRPipe, NMRView and NMRFx, XEASY and CYANA, TopSpin.

Each bears a mark by which it is recognised for certain, unlike a table with or without headings.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from xml.parsers import expat

import numpy as np

from lian_engine.errors import LianError
from lian_engine.maths import Floats
from lian_engine.read.cells import (
    BLANK,
    NUMBER,
    best_heights,
    cut_columns,
    is_decimal,
    per_layout,
    rows_left_out,
    rows_not_read,
    shifts_in,
    to_integer,
    to_number,
    to_numbers,
    word_places,
)
from lian_engine.read.contents import (
    AtomShift,
    Contents,
    Folding,
    Format,
    RawList,
    ShiftTable,
    make_peaks,
    sweep_in_ppm,
    sweep_widths,
    windows_of,
)
from lian_engine.read.formats.peak_columns import height_columns
from lian_engine.read.formats.sequences import read_letters
from lian_engine.read.formats.shift_tables import atom_shift
from lian_engine.read.nomenclature import residue_letter
from lian_engine.read.text import Line, TextFile, UnknownFile, quote

_PIPE_KEYWORD = re.compile(r'[\s"]*(?:VARS|FORMAT|NULLSTRING|NULLVALUE|REMARK|DATA|#)', re.IGNORECASE)
_PIPE_NO_PEAKS = (2, 3)
"""NMRPipe gives random noise and truncation artefacts these values of TYPE."""

_Places = Callable[[str], list[slice]]
_TCL_WORD = re.compile(r'\{\s*((?:[^{}]|\{[^{}]*\})*?)\s*\}|"([^"]*)"|(\S+)')
_XPK_HEIGHTS = ("INT", "INTENSITY", "VOL", "VOLUME")
_XPK_NO_PEAKS = ("4", "8", "256")
"""NMRFx gives solvent, artefacts and water these types."""

_XEASY_ROW = rf"[0-9]+(?:[ \t]+{NUMBER}){{2,4}}[ \t]+[0-9]+[ \t]+[A-Z?][ \t]+{NUMBER}[ \t]+{NUMBER}[ \t]+[a-z-][ \t]"
_XEASY_TEXT_HEADINGS = r"#?[ \t]*No\.?[ \t]+Colou?r[ \t]+w1[ \t].*ass\.?[ \t]+in[ \t]+w1"
_XEASY_ATOM = re.compile(r"([A-Za-z]\S*)\s+(-?[0-9]+)\s+([A-Za-z]\S*)")
"""XEASY's text table gives an atom, its residue's number, and the residue's name."""

_TOPSPIN_ATTRIBUTES = {
    f"peak{axes}d": ("annotation", "intensity", *(f"f{axis + 1}" for axis in range(axes))) for axes in range(1, 10)
}


@dataclass(frozen=True)
class _PipeTable:
    """An NMRPipe table, with the column names of its VARS line and its marks for a missing value."""

    names: list[str]
    lines: list[int]
    words: list[str]
    """The words of all the rows, one after another."""
    null_string: str
    null_value: float

    def cells(self, name: str) -> Sequence[str]:
        """A column's cells. They are empty for a missing value, and throughout if there is no such column."""
        if name not in self.names:
            return [""] * len(self.lines)
        cells = self.words[self.names.index(name) :: len(self.names)]
        nulls = (to_numbers(cells) == self.null_value).tolist()
        return ["" if null or cell == self.null_string else cell for cell, null in zip(cells, nulls, strict=True)]


def _read_nmrpipe(file: TextFile) -> Contents:
    """Read an NMRPipe table: a peak list, a SPARTA+ prediction or a TALOS shift table."""
    header = [row for row in file.lines if _PIPE_KEYWORD.match(row[1])]
    table, sequence = _pipe_table(file, header), _pipe_sequence(file, header)
    if {"RESID", "ATOMNAME", "SHIFT"} <= set(table.names):
        return _pipe_shifts(file, table, sequence)
    axes = [axis for axis in "XYZA" if f"{axis}_PPM" in table.names]
    if not axes:
        raise UnknownFile(f"{file.name} is an NMRPipe table without X_PPM or SHIFT. Give a peak table or shifts.")
    is_peak = ~np.isin(to_numbers(table.cells("TYPE")), _PIPE_NO_PEAKS)
    positions = shifts_in(file, table.lines, [table.cells(f"{axis}_PPM") for axis in axes])
    best = [table.names[index] for index in height_columns([name.lower() for name in table.names])] or ["HEIGHT"]
    heights = best_heights(*(to_numbers(table.cells(name)) for name in best))
    peaks = make_peaks(table.lines, positions, heights, [table.cells("ASS")]).where(is_peak)
    # The limits on the DATA X_AXIS lines are those of the region picked, so they give no sweep width.
    nuclei = tuple(_pipe_setting(header, rf"DATA\s+{axis}_AXIS") for axis in axes)
    titles = tuple(re.findall(r"File: *(\S+)", file.head))
    raw = RawList(file.name, file.path, peaks, nuclei if all(nuclei) else None, titles=titles)
    noise = rows_left_out(file, np.array(table.lines)[~is_peak].tolist(), "as noise or truncation artefacts by TYPE")
    return replace(sequence, lists=(raw,), notices=(*sequence.notices, *noise))


def _pipe_table(file: TextFile, header: list[Line]) -> _PipeTable:
    start, names = next((number, text.upper().split()) for number, text in _pipe_values(header, "VARS"))
    keywords = {number for number, _ in header}
    lines, words = [], []
    for number, line in file.lines:
        if number > start and number not in keywords:
            if len(row := line.split()) != len(names):
                found = f"{len(row)} values for the {len(names)} columns of VARS ({quote(line)})."
                raise file.error(number, f"{found} Correct the line, or remove it.")
            lines.append(number)
            words += row
    null = to_number(_pipe_setting(header, "NULLVALUE"))
    return _PipeTable(names, lines, words, _pipe_setting(header, "NULLSTRING") or "*", -666 if null is None else null)


def _pipe_values(header: list[Line], key: str) -> list[Line]:
    found = ((number, re.match(rf"\s*{key}\s+(\S.*)", line, re.IGNORECASE)) for number, line in header)
    return [(number, match[1]) for number, match in found if match]


def _pipe_setting(header: list[Line], key: str) -> str:
    return next((text.split()[0] for _, text in _pipe_values(header, key)), "")


def _pipe_sequence(file: TextFile, header: list[Line]) -> Contents:
    read = read_letters(file, _pipe_values(header, r"DATA\s+SEQUENCE"))
    first = to_integer(_pipe_setting(header, r"DATA\s+FIRST_RESID"))
    return read.with_chains(first_residue=first, embedded=True) if read.chains[0].letters else Contents()


def _pipe_shifts(file: TextFile, table: _PipeTable, sequence: Contents) -> Contents:
    shifts: list[AtomShift] = []
    for number, *cells in zip(table.lines, *map(table.cells, ("RESID", "RESNAME", "ATOMNAME", "SHIFT")), strict=True):
        shifts += atom_shift(file, number, *cells)
    predicted = file.has("REMARK.*SPARTA|VARS.*SS_SHIFT")
    letters = next((chain.by_number for chain in sequence.chains), {})
    return Contents(shifts=(ShiftTable(file.name, "prediction" if predicted else "assignment", shifts, letters),))


def _read_xpk(file: TextFile) -> Contents:
    """Read NMRView's .xpk, whose first line names the lines that follow it. The peaks' numbers have no heading."""
    lines = list(file.without_comments())
    start = _xpk_headings_at(file, lines)
    line, first = next((row for row in lines if row[1].lower().split()[:1] == ["label"]), lines[0])
    keys = first.lower().split()
    # A field may be blank, so its line counts even then.
    below = file.text.split("\n", lines[start][0])[line : lines[start][0] - 1]
    values = below if len(below) == len(keys) else [text for text in below if text.strip()]
    header = dict(zip(keys, map(_tcl_words, values), strict=False)) if len(values) == len(keys) else {}
    axes = [_xpk_axis(sw, sf) for sw, sf in zip(header.get("sw", ()), header.get("sf", ()), strict=False)]
    headings = _tcl_words(lines[start][1])
    headings = headings if headings[0].lower() == "id" else ["id", *headings]
    return _xpk_contents(file, headings, lines[start + 1 :], _tcl_places, axes, header.get("dataset", []))


def _read_xpk2(file: TextFile) -> Contents:
    """Read NMRFx's .xpk2, which is three tab-separated tables: the list, its axes, and its peaks."""
    lines = list(file.without_comments())
    start = _xpk_headings_at(file, lines)
    *above, headings = ([line[place] for place in _tab_places(line)] for _, line in lines[: start + 1])
    top = next((index for index, cells in enumerate(above) if cells[0].lower() == "label"), len(above))
    rows = [dict(zip(map(str.lower, above[top]), cells, strict=False)) for cells in above[top + 1 :]]
    axes = [_xpk_axis(*(row.get(heading, "") for heading in ("sw", "sf", "folding", "abspos"))) for row in rows]
    return _xpk_contents(file, headings, lines[start + 1 :], _tab_places, axes, above[top - 1][:2] if top else [])


def _xpk_contents(
    file: TextFile, headings: list[str], rows: list[Line], places: _Places, axes: list[Folding], titles: list[str]
) -> Contents:
    # Two axes may differ only in the case of their names, as H and h do.
    headings = [heading.upper() for heading in headings]
    headings = [heading.replace(".", "'" * headings[:at].count(heading) + ".") for at, heading in enumerate(headings)]
    names = [heading[:-2] for heading in headings if heading.endswith(".P")]
    if not names:
        raise LianError(f"{file.name}: its headings are not separated as NMRFx does it, by tabs. Save it again.")
    for (number, line), row in zip(rows, per_layout(rows, places), strict=True):
        if len(row) < len(headings) - 1 or any(line[place] for place in row[len(headings) :]):
            found = f"{len(row)} values under {len(headings)} headings ({quote(line)})."
            raise file.error(number, f"{found} Save the list again, or remove the line.")

    def columns(lines: list[Line], *wanted: str) -> list[Sequence[str]]:
        at = [headings.index(name) if name in headings else -1 for name in wanted]
        cells = cut_columns(lines, lambda line: [*map([*places(line), BLANK].__getitem__, at), BLANK])
        return cells[:-1] or [()] * len(wanted)

    marks = zip(rows, *columns(rows, "STAT", "STATUS", "TYPE"), strict=True)
    deleted = {row[0] for row, stat, status, kind in marks if (stat + status).startswith("-") or kind in _XPK_NO_PEAKS}
    rows = [row for row in rows if row[0] not in deleted]
    numbers = [number for number, _ in rows]
    comments, *cells = columns(
        rows, "COMMENT", *(name + part for part in (".P", ".L") for name in names), *_XPK_HEIGHTS
    )
    positions, labels = shifts_in(file, numbers, cells[: len(names)]), cells[len(names) : 2 * len(names)]
    heights = best_heights(*map(to_numbers, cells[2 * len(names) :]))
    peaks = make_peaks(numbers, positions, heights, labels, [comment.strip("?") for comment in comments])
    raw = RawList(file.name, file.path, peaks, tuple(names), titles=tuple(titles))
    notices = rows_left_out(file, sorted(deleted), "as deleted or marked as no peak")
    if len(axes) == len(names):
        raw = replace(raw, sweep_widths=sweep_widths(file.name, axes, notices), windows=windows_of(axes))
    return Contents(lists=(raw,), notices=tuple(notices))


def _xpk_headings_at(file: TextFile, lines: list[Line]) -> int:
    for index, (_, line) in enumerate(lines):
        if any(word.upper().endswith(".P") for word in _tcl_words(line)):
            return index
    raise file.error(file.lines[-1][0], 'the file ends before its headings ("HN.L HN.P" and so on). Save it again.')


def _tcl_places(line: str) -> list[slice]:
    return [slice(*word.span(word.lastindex or 0)) for word in _TCL_WORD.finditer(line)]


def _tab_places(line: str) -> list[slice]:
    return [slice(*cell.span(1)) for cell in re.finditer(r'[ "]*([^\t]*?)[ "]*\t', line + "\t")]


def _tcl_words(line: str) -> list[str]:
    return [line[place] for place in _tcl_places(line)]


def _xpk_axis(hertz: str, megahertz: str, folding: str = "", absolute: str = "") -> Folding:
    width = sweep_in_ppm(to_number(hertz) or 0, to_number(megahertz) or 0)
    return Folding(width, folding, absolute, to_number(megahertz))


def _read_xeasy(file: TextFile) -> Contents:
    """Read XEASY's or CYANA's .peaks, whose row is a number, the shifts, a colour, a letter, the volume, and more."""
    stated = re.search(r"number\s+of\s+dimensions\s+([1-9])\b", file.head, re.IGNORECASE)
    lines = list(file.without_comments())
    has_shifts = per_layout(lines, lambda line: any(is_decimal(line[word]) for word in _xeasy_words(line)[1:3]))
    first = has_shifts.index(True) if True in has_shifts else len(lines)  # A title may stand on top.
    dimensions = int(stated[1]) if stated else next(((_xeasy_letter_at(line) or 2) - 2 for _, line in lines[first:]), 2)
    # CYANA puts a peak's further assignments on lines of their own.
    are_long = per_layout(lines, lambda line: len(_xeasy_words(line)) > dimensions + 1)
    rows = [row for row, *marks in list(zip(lines, has_shifts, are_long, strict=True))[first:] if any(marks)]
    are_whole = per_layout(rows, lambda line: _is_whole_xeasy_row(line, dimensions))
    if not all(are_whole):
        number, line = rows[are_whole.index(False)]
        raise file.error(number, f"expected a peak's number and {dimensions or 'its'} shifts, not {quote(line)}.")

    def places(line: str) -> list[slice]:
        words, letter = _xeasy_words(line), _xeasy_letter_at(line)
        volume = words[letter + 1] if letter and words[letter + 1 :] else BLANK
        return [*words[1 : dimensions + 1], volume, slice(line.index("#") + 1, None) if "#" in line else BLANK]

    *axes, volumes, notes = cut_columns(rows, places) or [()] * (dimensions + 2)
    numbers = [number for number, _ in rows]
    peaks = make_peaks(
        numbers, shifts_in(file, numbers, axes), _xeasy_volumes(volumes), (), list(map(str.strip, notes))
    )
    header = [line.strip("# \t").split() for line in file.head.split("\n") if line.lstrip().startswith("#")]
    names = {words[1]: words[2] for words in header if len(words) == 3 and words[0].upper() == "INAME"}
    nuclei = tuple(names.get(str(axis + 1), "") for axis in range(dimensions)) if names else None
    titles = tuple(words[1] for words in header if len(words) > 1 and words[0].upper() == "SPECTRUM")
    understood = [number for number, _ in lines[first:]] + list(range(numbers[0] if numbers else 0))
    raw = RawList(file.name, file.path, peaks, nuclei, titles=titles)
    return Contents(lists=(raw,), notices=tuple(rows_not_read(file, understood)))


def _xeasy_words(line: str) -> list[slice]:
    return word_places(line.partition("#")[0])


def _xeasy_letter_at(line: str) -> int | None:
    return next((index for index, word in enumerate(_xeasy_words(line)) if re.fullmatch("[A-Za-z?]", line[word])), None)


def _is_whole_xeasy_row(line: str, dimensions: int) -> bool:
    return 0 < dimensions < len(_xeasy_words(line)) and _xeasy_letter_at(line) in (None, dimensions + 2)


def _xeasy_volumes(cells: Sequence[str]) -> Floats:
    """The volumes, with NaN for the zero of a peak that has not been integrated."""
    volumes = to_numbers(cells)
    return np.where(volumes == 0, np.nan, volumes)


def _read_xeasy_text(file: TextFile) -> Contents:
    """Read XEASY's text table: a number, a colour, the shifts, their atoms, a volume, its error, a method, a note."""
    start, headings = next(row for row in file.lines if re.match(rf"\s*{_XEASY_TEXT_HEADINGS}", row[1], re.IGNORECASE))
    dimensions = len(set(re.findall(r"\bw[1-9]\b", headings.lower())))
    rows: list[Line] = [row for row in file.without_comments() if row[0] > start and re.search("[0-9]", row[1])]

    def places(line: str) -> list[slice]:
        words = word_places(line) + [BLANK] * (dimensions + 2)
        after = [word for word in words[2 + dimensions :] if word != BLANK]
        at = next((index for index, word in enumerate(after) if is_decimal(line[word])), len(after))
        atoms = slice(after[0].start, after[at - 1].stop) if at else BLANK
        comment = slice(after[at + 3].start, after[-1].stop) if after[at + 3 :] else BLANK
        return [*words[2 : 2 + dimensions], atoms, after[at] if after[at:] else BLANK, comment]

    *axes, atoms, volumes, notes = cut_columns(rows, places) or [()] * (dimensions + 3)
    numbers = [number for number, _ in rows]
    peaks = make_peaks(
        numbers, shifts_in(file, numbers, axes), _xeasy_volumes(volumes), [list(map(_xeasy_label, atoms))], notes
    )
    raw = RawList(file.name, file.path, peaks)
    return Contents(lists=(raw,), notices=tuple(rows_not_read(file, numbers)))


def _xeasy_label(atoms: str) -> str:
    """The atoms of a row of XEASY's text table, as Sparky spells a label."""
    return "-".join(
        f"{residue_letter(name) or name}{number}{atom}" for atom, number, name in _XEASY_ATOM.findall(atoms)
    )


def _read_topspin(file: TextFile) -> Contents:
    """Read TopSpin's peaklist.xml."""
    if "<!ENTITY" in file.text:
        raise LianError(f"{file.name} defines XML entities, as no TopSpin peak list does. Export it again.")
    lines: list[int] = []
    rows: list[list[str]] = []
    titles: list[str] = []
    parser = expat.ParserCreate("utf-8")

    def start(tag: str, attributes: dict[str, str]) -> None:
        values = {name.lower(): value for name, value in attributes.items()}
        if names := _TOPSPIN_ATTRIBUTES.get(tag.lower()):
            lines.append(parser.CurrentLineNumber + blank_lines)
            rows.append([values.get(name, "") for name in names])
            if len(names) != len(rows[0]):
                raise file.error(lines[-1], "this peak has other axes than the first. Keep one list to a file.")
        elif tag.lower().endswith("header"):
            titles.append(values.get("name", ""))

    text = file.text.lstrip()
    blank_lines = file.text.count("\n") - text.count("\n")
    parser.StartElementHandler = start
    try:
        parser.Parse(text.encode(), True)
    except expat.ExpatError as error:
        problem = f"this is not valid XML ({expat.ErrorString(error.code)}). Export the list again."
        raise file.error(error.lineno + blank_lines, problem) from None
    labels, heights, *axes = zip(*rows, strict=True) if rows else [()] * 4
    peaks = make_peaks(lines, shifts_in(file, lines, axes), to_numbers(heights), [labels])
    return Contents(lists=(RawList(file.name, file.path, peaks, titles=tuple(titles)),))


NMRPIPE = Format(
    lambda file: file.has(r"VARS[ \t]+\w") and file.has(r'"?FORMAT[ \t]+%'),
    _read_nmrpipe,
)
NMRVIEW = Format(lambda file: file.has(r"label[ \t]+dataset\b"), _read_xpk)
NMRFX = Format(lambda file: file.has(r'"?peaklist"?\s+"?dataset\b'), _read_xpk2)
XEASY = Format(lambda file: file.has(rf"#\s*number\s+of\s+dimensions\s+[1-9]|#\s*INAME\s|{_XEASY_ROW}"), _read_xeasy)
XEASY_TEXT = Format(lambda file: file.has(_XEASY_TEXT_HEADINGS), _read_xeasy_text)
TOPSPIN = Format(
    lambda file: file.starts_with("<") and "<peaklist" in file.head.lower(),
    _read_topspin,
)
PROGRAM_LISTS = (TOPSPIN, NMRPIPE, NMRVIEW, NMRFX, XEASY_TEXT, XEASY)
"""A BMRB entry may also hold a list in any of these formats, as a text."""
