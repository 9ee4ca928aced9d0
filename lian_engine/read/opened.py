"""A file that has been opened and recognised, but not yet read: a text, or a workbook with its sheets."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from lian_engine.errors import LianError, Notice
from lian_engine.identify.by_name import experiments_named
from lian_engine.model.limits import check_peaks
from lian_engine.read.contents import Contents
from lian_engine.read.formats import format_of, workbook
from lian_engine.read.left_out import some_of
from lian_engine.read.text import (
    MAX_BYTES,
    TextFile,
    TooLarge,
    UnknownFile,
    name_of,
    printable,
    read_bytes,
    read_text,
    text_of,
)


class Opened(NamedTuple):
    peaks: dict[str, int]
    """At least so many are in it, or in each file that it refers to. The keys are real paths."""
    read: Callable[[], list[Contents]]
    """One for a text, and one a sheet for a workbook."""
    texts: Callable[[], list[TextFile]]


def open_file(path: Path) -> Opened:
    data = read_bytes(path)
    if workbook.is_workbook(data) and len(data) <= MAX_BYTES:
        return Opened(
            {real_path(path): workbook.count_peaks(path, data)},
            lambda: _read_sheets(path, workbook.read_sheets(path, data)),
            lambda: list(workbook.read_sheets(path, data).values()),
        )
    file = _within_limits(path, data)
    try:
        found = format_of(file)
    except UnknownFile:  # It may yet be a file of restrictions, and says what it is not only when it is read.
        return Opened({}, lambda: [format_of(file).read(file)], lambda: [file])
    peaks = {real_path(path): found.count_peaks(file)}
    for part in found.parts(file):
        with suppress(LianError):  # The project's reader says what is wrong with it.
            peaks[real_path(part)] = format_of(text := read_text(part)).count_peaks(text)
        check_peaks(peaks)
    return Opened(peaks, lambda: [found.read(file)], lambda: [file])


def real_path(path: Path) -> str:
    return printable(os.path.realpath(path))


def _within_limits(path: Path, data: bytes) -> TextFile:
    """Data that are too large stop the run. Anything else that large is just another file in the folder."""
    try:
        return text_of(path, data)
    except TooLarge as error:
        with suppress(UnknownFile):
            if error.start.lines and format_of(error.start):
                raise LianError(str(error)) from None
        raise


def _read_sheets(path: Path, sheets: dict[str, TextFile]) -> list[Contents]:
    read, skipped, notices = [], [], []
    for title, sheet in sheets.items():
        try:
            contents = format_of(sheet).read(sheet)
        except UnknownFile as error:
            if len(sheets) == 1:
                raise
            skipped.append(title)
            notices += [Notice("warning", f"{error} It is skipped.")] if experiments_named(title) else []
            continue
        # A list goes by its sheet's title, unless it has the workbook to itself.
        name, other = (title, name_of(path)) if len(sheets) > 1 else (name_of(path), title)
        spectra = tuple(replace(each, name=name, titles=(*each.titles, other)) for each in contents.spectra)
        read.append(replace(contents, spectra=spectra))
    if not read:
        raise UnknownFile(f"No sheet of {name_of(path)} is a peak list, sequence or table that LIAN knows.")
    if skipped:
        notices.append(Notice("info", f"Skipped in {name_of(path)}, as no table that LIAN knows: {some_of(skipped)}."))
    return [*read, Contents(notices=tuple(notices))]
