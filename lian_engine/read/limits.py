"""Sizing a file up before it is read, so that a job which is too large is refused quickly."""

import re

from lian_engine.read.text import TextFile

MAX_RESIDUES_READ = 5000
"""A longer sequence is not read to its end. That of a homologue may be longer than the engine's limit."""

_ROW_WITH_SHIFT = re.compile(r"\n[^#\n.,]*+(?:[.,](?![0-9])[^\n.,]*+)*+[.,][0-9]")
_HEADER_LINES = 50


def count_rows(text: str) -> int:
    """The peaks of a format that has one to a line: the lines with decimals, less those of its header."""
    top = [line for line in text[:20_000].split("\n")[:_HEADER_LINES] if _ROW_WITH_SHIFT.match(f"\n{line}")]
    words = [len(re.findall(r"[^\s,;]+", line)) for line in top]
    return len(_ROW_WITH_SHIFT.findall(f"\n{text}")) - sum(count != words[-1] for count in words)


def count_peaks_by_line(file: TextFile) -> int:
    return count_rows(file.text)
