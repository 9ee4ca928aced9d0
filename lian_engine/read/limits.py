"""The engine's limits on the size of a job, applied while the files are read, so that a refusal is quick."""

import re
from collections.abc import Mapping

from lian_engine.errors import LianError
from lian_engine.read.text import TextFile
from lian_engine.tuning import MAX_PEAKS, MAX_RESIDUES, MAX_ROOTS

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


def check_peaks(counts: Mapping[str, int]) -> None:
    """`counts` goes by the name of a file or a list."""
    if sum(counts.values()) > MAX_PEAKS:
        raise LianError(
            f"The lists hold over {MAX_PEAKS:,} peaks together, the most that LIAN takes. "
            f"The longest is {max(counts, key=counts.__getitem__)}. Pick them at a higher threshold."
        )


def check_residues(source: str, count: int) -> None:
    if count > MAX_RESIDUES:
        raise LianError(f"{source} has over {MAX_RESIDUES:,} residues, the most that LIAN takes. Give one chain.")


def check_amides(source: str, count: int) -> None:
    if count > MAX_ROOTS:
        raise LianError(f"{source} has over {MAX_ROOTS:,} amides, the most that LIAN takes. Remove those of noise.")
