"""Sparky's and POKY's .proj and .save files, and the spectra that they name. None is ever written."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PureWindowsPath

import numpy as np

from lian_engine.errors import LianError, Notice
from lian_engine.identify.identification import SKIP
from lian_engine.model.job import check_peaks
from lian_engine.read.cells import shift_in, to_integer, to_number
from lian_engine.read.contents import (
    MAX_PPM,
    AtomShift,
    Contents,
    Folding,
    Format,
    FoundSpectrum,
    Peak,
    PeakColumns,
    RawList,
    ShiftTable,
    combined,
    sweep_in_ppm,
    windows_of,
)
from lian_engine.read.formats.dialog_picks import with_all_picks
from lian_engine.read.formats.dialog_records import unsure_atoms, users_peaks, with_dialog_sequence
from lian_engine.read.formats.sequences import THREE_LETTER_NAMES, read_letters
from lian_engine.read.formats.shift_tables import atom_shift
from lian_engine.read.nomenclature import parse_residue
from lian_engine.read.pairing import axis_order
from lian_engine.read.text import Line, TextFile, name_of, printable, quote, read_text
from lian_engine.spectra import open_spectrum, ucsf
from lian_engine.spectra.data import folding_widths
from lian_engine.spectra.header import WIDEST, Unsuitable

Lines = list[Line]
Record = dict[str, Line]
"""A record has the lines of a block by their first word, each with its number and the rest of its text."""
FIT_HEIGHT, DATA_HEIGHT = 0, 1
"""A `height` line has these two numbers."""


def _read_project(file: TextFile) -> Contents:
    saved = Contents()
    has_run = False
    for number, written in _lines_within(file, file.lines, "savefiles"):
        path = _locate(written, file.path.parent, "Save")
        if path is None:
            raise file.error(
                number, f"the file {quote(written)} is missing. Put it back, or name the others one by one."
            )
        save = read_text(path)
        if not SAVE.recognises(save):
            raise file.error(number, f"{quote(written)} is no Sparky save file. Save the project again.")
        saved = combined([saved, _read_save(save)])
        check_peaks({raw.name: len(raw.peaks) for raw in saved.lists})
        has_run |= "\nlian_offsets " in save.text  # The dialog saves those after every run.
    # NMRFAM-Sparky and POKY keep the sequence in a file beside the project, and renumber only that copy.
    beside = file.path.with_name(file.path.name + ".seq")
    sequence = THREE_LETTER_NAMES.read(read_text(beside)) if os.path.isfile(beside) else _own_sequence(file)
    # The project's own attached data comes first, and holds the dialog's settings only if they are of version 1.
    holders = [_attached(block) for block in _blocks(file, file.lines, "attached data")][::-1]
    sequence = with_dialog_sequence(file, sequence.with_chains(embedded=True), holders, has_run)
    return Contents(
        chains=sequence.chains or saved.chains,
        lists=saved.lists,
        shifts=_resonances(file, unsure_atoms(saved.lists)),
        notices=(*saved.notices, *sequence.notices),
    )


def _read_save(file: TextFile) -> Contents:
    lines = next(_blocks(file, _whole_notes(file), "spectrum"), [])
    settings = _record(lines[: next((i for i, (_, line) in enumerate(lines) if line == "<view>"), len(lines))])
    dimensions = to_integer(_value(settings, "dimension")) or 0
    if not 1 <= dimensions <= 9:
        raise LianError(f"{file.name} does not say how many axes its spectrum has. Save it again.")
    attached = _attached(_lines_within(file, lines, "attached data"))
    ornaments = (record for block in _blocks(file, lines, "ornament") for record in _ornaments(block))
    records = [record for record in ornaments if _value(record, "type") == "peak"]
    height = DATA_HEIGHT if any(_word(record, "height", DATA_HEIGHT) for record in records) else FIT_HEIGHT
    peaks = [_peak(file, record, dimensions, height) for record in records]
    colours = [_value(record, "color").lower().rpartition(" ")[2] for record in records]
    peaks, confidence_colours, notices = users_peaks(file.name, peaks, colours, attached)
    referencing = _referencing(settings, dimensions)
    drawn_at = np.array([[_word(record, "pos", axis) for axis in range(dimensions)] for record in records], dtype=float)
    every_pick = with_all_picks(peaks, drawn_at, np.array(referencing or 0.0), attached)
    chosen = attached.get("lian_experiment", "")
    raw = RawList(
        file.name,
        file.path,
        PeakColumns.of(every_pick or peaks, dimensions),
        titles=(
            attached.get("peak_pattern_name", ""),
            _value(settings, "name"),
            PureWindowsPath(_value(settings, "pathname")).name,
        ),
        experiment=SKIP if chosen == "none" else printable(chosen) or None,
        referencing=referencing,
        condition="/".join(_value(settings, key) for key in ("molecule", "condition")),
        colours=confidence_colours,
        has_rivals=every_pick is not None,
    )
    if path := _locate(_value(settings, "pathname"), file.path.parent, "Data", "Spectra"):
        raw = _with_spectrum(raw, path, notices)
    raw = replace(raw, sweep_widths=_sweep_widths(settings, raw))
    typed = with_dialog_sequence(file, Contents(), [attached])
    return Contents(chains=typed.chains, lists=(raw,), notices=(*notices, *typed.notices))


def _attached(lines: Lines) -> dict[str, str]:
    return {key: text for key, (_, text) in _record(lines).items()}


def _own_sequence(file: TextFile) -> Contents:
    parts = []
    for molecule in _blocks(file, file.lines, "molecule"):
        data = _record(_lines_within(file, molecule, "attached data"))
        if _value(data, "sequence"):
            first = to_integer(_value(data, "first_residue_number"))
            parts.append(read_letters(file, [data["sequence"]]).with_chains(first_residue=first))
    return combined(parts)


def _resonances(file: TextFile, unsure: set[str]) -> tuple[ShiftTable, ...]:
    """The resonances of the project's first condition that has any. Those of the `unsure` atoms have no confidence."""
    for block in _blocks(file, file.lines, "resonances"):
        shifts: list[AtomShift] = []
        for number, line in block:
            match = re.match(r"\|([^|]*)\|([^|]*)\|\s*(\S+)", line)
            if match and (parse_residue(match[1]) or (0, ""))[1]:
                found = atom_shift(file, number, match[1], "", match[2], match[3])
                shifts += [shift._replace(confidence=0.0 if match[1] + match[2] in unsure else None) for shift in found]
        if shifts:
            return (ShiftTable(file.name, "assignment", shifts),)
    return ()


def _with_spectrum(raw: RawList, path: Path, notices: list[Notice]) -> RawList:
    """The list with its spectrum. A UCSF file that is 4D, or cut short, cannot be picked, but has the sweep widths."""
    with suppress(LianError):
        if len(stated := ucsf.stated_axes(path)) == raw.dimensions:
            widths = tuple(sweep_in_ppm(axis.hertz, axis.megahertz) for axis in stated)
            windows = windows_of(
                Folding(width, megahertz=axis.megahertz) for width, axis in zip(widths, stated, strict=True)
            )
            raw = replace(raw, nuclei=tuple(axis.label for axis in stated), sweep_widths=widths, windows=windows)
    try:
        spectrum = open_spectrum(path)
    except LianError as error:
        if not (isinstance(error, Unsuitable) and len(raw.peaks) and raw.sweep_widths):
            without = "its spectrum" if raw.sweep_widths else "its spectrum, and that file's sweep widths"
            notices.append(Notice("info", f"{raw.name} is read without {without}. {error}"))
        return raw
    found = FoundSpectrum(Path(os.path.realpath(path)), spectrum.axes, "project")
    if raw.sweep_widths:
        return replace(raw, spectrum=found)
    # Only of a UCSF file is it known that the host keeps its order of axes.
    order = len(spectrum.axes) == raw.dimensions and axis_order(raw.peaks.positions, spectrum.axes)
    if not order:
        text = f"{name_of(path)} has other axes than its peaks, and so gives no sweep widths."
        notices.append(Notice("info", f"{raw.name}: {text}"))
        return raw
    axes = spectrum.in_order(order).axes
    return replace(
        raw,
        nuclei=tuple(axis.nucleus for axis in axes),
        sweep_widths=folding_widths(axes),
        windows=windows_of(axes),
        titles=(*raw.titles, *spectrum.titles),
        spectrum=replace(found, order=order),
    )


def _sweep_widths(settings: Record, raw: RawList) -> tuple[float | None, ...]:
    """Each axis's sweep width. One that the user has set in the host, in ppm, outranks that of the spectrum's file."""
    stated = (_word(settings, "sweepwidth", axis) or 0 for axis in range(raw.dimensions))
    of_the_file = raw.sweep_widths or (None,) * raw.dimensions
    return tuple(width if 0 < width <= WIDEST else other for width, other in zip(stated, of_the_file, strict=True))


def _referencing(settings: Record, dimensions: int) -> tuple[float, ...] | None:
    """The `shift` that the host adds to the scale of the spectrum's file, for each axis."""
    shifts = [_word(settings, "shift", axis) or 0.0 for axis in range(dimensions)]
    return tuple(shifts) if any(shifts) and all(abs(shift) <= MAX_PPM for shift in shifts) else None


def _peak(file: TextFile, record: Record, dimensions: int, height: int) -> Peak:
    """A record's peak. `fq` is the true frequency of one that the user has unfolded. `pos` includes the referencing."""
    number, text = record.get("fq") or record.get("pos") or (record["type"][0], "")
    if len(text.split()) != dimensions:
        raise file.error(number, f"expected a peak's {dimensions} shifts but found {quote(text)}. Save the file again.")
    label = tuple(
        "?" if group == atom == "?" else group + atom
        for group, atom in re.findall(r"\|([^|]*)\|([^|]*)\|", _value(record, "rs"))
    )
    note = _value(record, "note").removeprefix('"').removesuffix('"').replace('\\"', '"')
    return Peak(
        number,
        tuple(shift_in(file, number, word) for word in text.split()),
        _word(record, "height", height),
        label,
        note,
    )


def _ornaments(lines: Lines) -> Iterator[Record]:
    """The records, each from one `type` line to the next. Brackets enclose a child: a label, or a group's peak."""
    open_records: list[Record] = [{}]
    for number, line in lines:
        key, _, value = line.replace("\t", " ").partition(" ")
        if key == "[":
            open_records.append({})
        elif key == "]" and len(open_records) > 1:
            yield open_records.pop()
        else:
            if key == "type":
                yield open_records[-1]
                open_records[-1] = {}
            open_records[-1].setdefault(key, (number, value.strip()))
    yield from open_records


def _whole_notes(file: TextFile) -> Lines:
    """The lines, with a note that runs over several of them joined into one."""
    lines: Lines = []
    unclosed = False
    for number, line in enumerate(map(str.strip, file.text.split("\n")), 1):
        if unclosed:
            lines[-1] = (lines[-1][0], f"{lines[-1][1][:2000]} {line}")
        elif line:
            lines.append((number, line))
        if unclosed or line.startswith('note "'):
            unclosed = not re.search(r'(?<!\\)"$', line if unclosed else line[len('note "') :])
    return lines


def _blocks(file: TextFile, lines: Lines, name: str) -> Iterator[Lines]:
    """The lines between each <name> and its <end name>."""
    block: Lines | None = None
    for number, line in lines:
        line = line.strip()
        if block is None:
            block = [] if line == f"<{name}>" else None
        elif line == f"<end {name}>":
            yield block
            block = None
        else:
            block.append((number, line))
    if block is not None:
        raise file.error(file.lines[-1][0], f"the file ends before <end {name}>. Was it cut short? Try its .BAK copy.")


def _lines_within(file: TextFile, lines: Lines, name: str) -> Lines:
    return [line for block in _blocks(file, lines, name) for line in block]


def _record(lines: Lines) -> Record:
    return {line.split()[0]: (number, "".join(line.split(None, 1)[1:])) for number, line in reversed(lines) if line}


def _value(record: Record, key: str) -> str:
    return record.get(key, (0, ""))[1]


def _word(record: Record, key: str, index: int) -> float | None:
    return to_number("".join(_value(record, key).split()[index : index + 1]))


def _locate(written: str, folder: Path, *usual_folders: str) -> Path | None:
    """The file at a path that may have been written on another machine, or else where Sparky's users keep it."""
    name = PureWindowsPath(written).name
    tries = (written, written.replace("\\", "/"), *(f"../{usual}/{name}" for usual in usual_folders), name)
    return next((folder / path for path in tries if os.path.isfile(folder / path)), None)


PROJECT = Format(lambda file: file.has(r"<\w+ project file>"), _read_project)
SAVE = Format(lambda file: file.has(r"<\w+ save file>"), _read_save)
