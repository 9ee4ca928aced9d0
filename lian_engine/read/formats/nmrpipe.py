"""NMRPipe's tables: peak lists, SPARTA+ predictions and TALOS shift tables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lian_engine.read.contents import AtomShift, Contents, Format, ShiftTable, Spectrum
from lian_engine.read.formats.letters import read_letters
from lian_engine.read.formats.peak_headings import height_columns
from lian_engine.read.formats.shift_table import atom_shift
from lian_engine.read.left_out import rows_left_out
from lian_engine.read.peak_columns import make_peaks
from lian_engine.read.table import Line, best_heights, shifts_in, to_integer, to_number, to_numbers
from lian_engine.read.text import TextFile, UnknownFile, quote

_KEYWORD = re.compile(r'[\s"]*(?:VARS|FORMAT|NULLSTRING|NULLVALUE|REMARK|DATA|#)', re.IGNORECASE)
_NO_PEAKS = (2, 3)
"""The TYPE of random noise, and of a truncation artefact."""


@dataclass(frozen=True)
class _Table:
    names: list[str]
    lines: list[int]
    words: list[str]
    """Those of all the rows, one after another."""
    null_string: str
    null_value: float

    def cells(self, name: str) -> Sequence[str]:
        """Empty where the file has its mark for a missing value, and throughout if it has no such column."""
        if name not in self.names:
            return [""] * len(self.lines)
        cells = self.words[self.names.index(name) :: len(self.names)]
        nulls = (to_numbers(cells) == self.null_value).tolist()
        return ["" if null or cell == self.null_string else cell for cell, null in zip(cells, nulls, strict=True)]


def _read(file: TextFile) -> Contents:
    header = [row for row in file.lines if _KEYWORD.match(row[1])]
    table, sequence = _table(file, header), _sequence(file, header)
    if {"RESID", "ATOMNAME", "SHIFT"} <= set(table.names):
        return _shifts(file, table, sequence)
    axes = [axis for axis in "XYZA" if f"{axis}_PPM" in table.names]
    if not axes:
        raise UnknownFile(f"{file.name} is an NMRPipe table without X_PPM or SHIFT. Give a peak table or shifts.")
    is_peak = ~np.isin(to_numbers(table.cells("TYPE")), _NO_PEAKS)
    positions = shifts_in(file, table.lines, [table.cells(f"{axis}_PPM") for axis in axes])
    best = [table.names[index] for index in height_columns([name.lower() for name in table.names])] or ["HEIGHT"]
    heights = best_heights(*(to_numbers(table.cells(name)) for name in best))
    peaks = make_peaks(table.lines, positions, heights, [table.cells("ASS")]).where(is_peak)
    # The limits on the DATA X_AXIS lines are those of the region picked, so they give no sweep width.
    nuclei = tuple(_setting(header, rf"DATA\s+{axis}_AXIS") for axis in axes)
    titles = tuple(re.findall(r"File: *(\S+)", file.head))
    spectrum = Spectrum(file.name, file.path, len(axes), peaks, nuclei if all(nuclei) else None, titles=titles)
    noise = rows_left_out(file, np.array(table.lines)[~is_peak].tolist(), "as noise or truncation artefacts by TYPE")
    return replace(sequence, spectra=(spectrum,), notices=(*sequence.notices, *noise))


def _table(file: TextFile, header: list[Line]) -> _Table:
    start, names = next((number, text.upper().split()) for number, text in _after(header, "VARS"))
    keywords = {number for number, _ in header}
    lines, words = [], []
    for number, line in file.lines:
        if number > start and number not in keywords:
            if len(row := line.split()) != len(names):
                found = f"{len(row)} values for the {len(names)} columns of VARS ({quote(line)})."
                raise file.error(number, f"{found} Correct the line, or remove it.")
            lines.append(number)
            words += row
    null = to_number(_setting(header, "NULLVALUE"))
    return _Table(names, lines, words, _setting(header, "NULLSTRING") or "*", -666 if null is None else null)


def _after(header: list[Line], key: str) -> list[Line]:
    found = ((number, re.match(rf"\s*{key}\s+(\S.*)", line, re.IGNORECASE)) for number, line in header)
    return [(number, match[1]) for number, match in found if match]


def _setting(header: list[Line], key: str) -> str:
    return next((text.split()[0] for _, text in _after(header, key)), "")


def _sequence(file: TextFile, header: list[Line]) -> Contents:
    read = read_letters(file, _after(header, r"DATA\s+SEQUENCE"))
    first = to_integer(_setting(header, r"DATA\s+FIRST_RESID"))
    chains = tuple(replace(chain, first_residue=first, embedded=True) for chain in read.chains if chain.letters)
    return replace(read, chains=chains)


def _shifts(file: TextFile, table: _Table, sequence: Contents) -> Contents:
    shifts: list[AtomShift] = []
    for number, *cells in zip(table.lines, *map(table.cells, ("RESID", "RESNAME", "ATOMNAME", "SHIFT")), strict=True):
        shifts += atom_shift(file, number, *cells)
    predicted = file.has("REMARK.*SPARTA|VARS.*SS_SHIFT")
    letters = next((chain.by_number for chain in sequence.chains), {})
    return Contents(shifts=(ShiftTable(file.name, "prediction" if predicted else "assignment", shifts, letters),))


NMRPIPE = Format(
    lambda file: file.has(r"VARS[ \t]+\w") and file.has(r'"?FORMAT[ \t]+%'),
    _read,
)
