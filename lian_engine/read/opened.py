"""A file that has been opened and recognised, but not yet read: a text, or a workbook with its sheets."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from lian_engine.errors import LianError, Notice
from lian_engine.identify.by_name import experiments_named
from lian_engine.read.contents import Contents
from lian_engine.read.formats import format_of, workbook
from lian_engine.read.left_out import some_of
from lian_engine.read.text import (
    MAX_BYTES,
    TextFile,
    TooLarge,
    UnknownFile,
    name_of,
    read_bytes,
    text_of,
)


def open_texts(path: Path) -> list[TextFile]:
    """The file's text or, for a workbook, a text for each sheet."""
    data = read_bytes(path)
    if workbook.is_workbook(data) and len(data) <= MAX_BYTES:
        return workbook.open_sheets(path, data)
    try:
        return [text_of(path, data)]
    except TooLarge as error:
        # Data that are too large stop the run. Anything else that large is just another file in the folder.
        with suppress(UnknownFile):
            if error.start.lines and format_of(error.start):
                raise LianError(str(error)) from None
        raise


def read_contents(texts: list[TextFile]) -> list[Contents]:
    """What each of one file's texts holds."""
    return [format_of(texts[0]).read(texts[0])] if texts[0].sheet is None else _read_sheets(texts)


def _read_sheets(sheets: list[TextFile]) -> list[Contents]:
    book = name_of(sheets[0].path)
    read, skipped, notices = [], [], []
    for sheet in sheets:
        title = sheet.sheet or book
        try:
            contents = format_of(sheet).read(sheet)
        except UnknownFile as error:
            if len(sheets) == 1:
                raise
            skipped.append(title)
            notices += [Notice("warning", f"{error} It is skipped.")] if experiments_named(title) else []
            continue
        # A list goes by its sheet's title, unless it has the workbook to itself.
        name, other = (title, book) if len(sheets) > 1 else (book, title)
        spectra = tuple(replace(each, name=name, titles=(*each.titles, other)) for each in contents.spectra)
        read.append(replace(contents, spectra=spectra))
    if not read:
        raise UnknownFile(f"No sheet of {book} is a peak list, sequence or table that LIAN knows.")
    if skipped:
        notices.append(Notice("info", f"Skipped in {book}, as no table that LIAN knows: {some_of(skipped)}."))
    return [*read, Contents(notices=tuple(notices))]
