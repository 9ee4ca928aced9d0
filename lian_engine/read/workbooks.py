"""Excel's .xlsx workbooks. Each sheet becomes a text with tabs between its cells, and is read as any other file."""

import io
import warnings
import zipfile
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from lian_engine.errors import LianError, Notice
from lian_engine.identify.by_name import experiments_named
from lian_engine.read.contents import Contents
from lian_engine.read.formats import format_of
from lian_engine.read.text import (
    MAX_BYTES,
    MAX_LINES,
    TextFile,
    UnknownFile,
    name_of,
    printable,
    some_of,
    text_of,
)


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK") and b"xl/workbook.xml" in data


def open_sheets(path: Path, data: bytes) -> list[TextFile]:
    """A text for each sheet that is not empty, and after those an empty text for each hidden one.

    A line's number is its row's.
    """
    import openpyxl  # It is slow to import, and most runs have no workbook.

    name = name_of(path)
    try:
        with warnings.catch_warnings(action="ignore"):  # It remarks on extensions that it does not know.
            book = openpyxl.load_workbook(_without_formats(name, data), read_only=True, data_only=True)
            sheets = {printable(sheet.title): sheet for sheet in book.worksheets}
            hidden = [title for title, sheet in sheets.items() if sheet.sheet_state != "visible"]
            texts = {
                title: _sheet_text(f"{name} (sheet {title})", sheet)
                for title, sheet in sheets.items()
                if title not in hidden
            }
    except (LianError, MemoryError):
        raise
    except Exception:  # A damaged workbook can make openpyxl fail in any way.
        raise UnknownFile(f"{name} is a damaged workbook. Open it and save it again, as .xlsx or CSV.") from None
    texts = {title: text for title, text in texts.items() if text.strip(' \t\n,;"')}
    if not texts:
        but = f" but for its hidden sheets, {some_of(hidden)}. Unhide any that hold input."
        raise UnknownFile(f"{name} is empty{but if hidden else '. Save it again, or leave it out.'}")
    shown = (
        TextFile(path, f"{name} (sheet {title})" if len(texts) > 1 else name, text_of(path, text.encode()).text, title)
        for title, text in texts.items()
    )
    return [*shown, *(TextFile(path, name, "", title) for title in hidden)]


def read_sheets(sheets: list[TextFile]) -> list[Contents]:
    """What each sheet holds. Among several, one that is no table of LIAN's is skipped with a notice."""
    book = name_of(sheets[0].path)
    hidden = [sheet.sheet or book for sheet in sheets if not sheet.text]
    sheets, read, skipped = [sheet for sheet in sheets if sheet.text], [], []
    notices = [Notice("info", f"Skipped in {book}, as hidden sheets: {some_of(hidden)}.")] if hidden else []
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
        others = () if len(sheets) > 1 and experiments_named(title) else (other,)  # The workbook is named for them all.
        lists = tuple(replace(each, name=name, titles=(*each.titles, *others)) for each in contents.lists)
        read.append(replace(contents, lists=lists))
    if not read:
        raise UnknownFile(f"No sheet of {book} is a peak list, sequence or table that LIAN knows.")
    if skipped:
        notices.append(Notice("info", f"Skipped in {book}, as no table that LIAN knows: {some_of(skipped)}."))
    return [*read, Contents(notices=tuple(notices))]


def _without_formats(name: str, data: bytes) -> io.BytesIO:
    """The workbook without its styles. With them, a number that is shown as a date is read as one, or as an error."""
    plain = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(plain, "w") as copy:
        if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
            limit = f"{MAX_BYTES // 10**6} MB when unpacked, the most that LIAN reads"
            raise LianError(f"{name} is over {limit}. Save the sheets that it needs on their own, or as CSV.")
        for part in set(archive.namelist()) - {"xl/styles.xml"}:
            copy.writestr(part, archive.read(part))
    return plain


def _sheet_text(name: str, sheet: Any) -> str:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    rows = list(map(_filled_cells, islice(sheet.iter_rows(values_only=True), MAX_LINES + 2)))
    used = sorted({index for row in rows for index in row})
    if len(used) * sum(map(bool, rows)) > MAX_BYTES:
        raise LianError(f"{name} is spread over {len(used):,} columns. Copy the table alone to a sheet of its own.")
    if len(used) == 1:  # A text that was pasted into one column.
        return "\n".join("".join(row.values()) for row in rows).rstrip()
    return "\n".join(_line(row.get(index, "") for index in used) if row else "" for row in rows).rstrip()


def _filled_cells(row: tuple[object, ...]) -> dict[int, str]:
    """A row's texts by column. One formatted cell far to the right makes a row thousands of empty cells long."""
    values = islice((each for each in enumerate(row) if each[1] is not None), len(row) - row.count(None))
    return {index: text for index, value in values if (text := _cell(value))}


def _cell(value: object) -> str:
    """A cell as text. Excel keeps 15 digits, and any beyond them are the noise of its arithmetic."""
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    return text if text.isprintable() else printable(" ".join(text.split()))


def _line(cells: Iterable[str]) -> str:
    return "\t".join('"' + cell.replace('"', '""') + '"' if '"' in cell else cell for cell in cells)
