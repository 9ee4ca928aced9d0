"""Excel's .xlsx workbooks. Each sheet becomes a text with tabs between its cells, and is read as any other file."""

import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from lian_engine.errors import LianError
from lian_engine.read.text import MAX_LINES, TextFile, UnknownFile, name_of, printable, text_of

MAX_UNPACKED_BYTES = 100_000_000
_ROW_WITH_DECIMALS = re.compile(rb"\.[0-9]+</v>.*?</row>", re.DOTALL)
_DAMAGED = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK") and b"xl/workbook.xml" in data


def count_peaks(path: Path, data: bytes) -> int:
    """The rows that hold a number with decimals, told without parsing them."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = f"{MAX_UNPACKED_BYTES // 10**6} MB when unpacked, the most that LIAN reads"
                raise LianError(f"{name_of(path)} is over {limit}. Save the sheets that it needs on their own.")
            sheets = [name for name in archive.namelist() if name.startswith("xl/worksheets/sheet")]
            return sum(_ROW_WITH_DECIMALS.subn(b"", archive.read(name))[1] for name in sheets)
    except _DAMAGED:
        raise _damaged(path) from None


def read_sheets(path: Path, data: bytes) -> dict[str, TextFile]:
    """The sheets that are not empty, by their titles. A line's number is its row's."""
    try:
        import openpyxl
    except ImportError:
        raise UnknownFile(f"{name_of(path)} is a workbook, which needs openpyxl. Install it, or save as CSV.") from None
    try:
        with warnings.catch_warnings(action="ignore"):  # It remarks on styles and extensions that it does not know.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            texts = {printable(sheet.title): _as_text(sheet) for sheet in book.worksheets}
    except MemoryError:
        raise
    except Exception:  # A damaged workbook can make openpyxl fail in any way.
        raise _damaged(path) from None
    texts = {title: text for title, text in texts.items() if text.strip(' \t\n,;"')}
    if not texts:
        raise UnknownFile(f"{name_of(path)} is empty. Save it again, or leave it out.")
    names = {title: f"{name_of(path)} (sheet {title})" if len(texts) > 1 else name_of(path) for title in texts}
    return {title: TextFile(path, names[title], text_of(path, text.encode()).text) for title, text in texts.items()}


def _as_text(sheet: Any) -> str:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    rows: list[list[str]] = []
    for row in sheet.iter_rows(values_only=True):
        rows.append([_cell(value) for value in row])
        if len(rows) > MAX_LINES + 1:
            break
    used = sorted({index for row in rows for index, cell in enumerate(row) if cell})
    if len(used) == 1:  # A text that was pasted into one column.
        return "\n".join("".join(row) for row in rows).rstrip()
    return "\n".join(_line(row[index] if index < len(row) else "" for index in used) for row in rows).rstrip()


def _cell(value: object) -> str:
    """Excel keeps 15 digits, and any beyond them are the noise of its arithmetic."""
    text = "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)
    return text if text.isprintable() else printable(" ".join(text.split()))


def _line(cells: Iterable[str]) -> str:
    return "\t".join('"' + cell.replace('"', '""') + '"' if '"' in cell else cell for cell in cells)


def _damaged(path: Path) -> UnknownFile:
    return UnknownFile(f"{name_of(path)} is a damaged workbook. Open it and save it again, as .xlsx or CSV.")
