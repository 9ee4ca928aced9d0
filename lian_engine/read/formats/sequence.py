"""Sequence files: FASTA, plain one-letter text, and three-letter names as in a .seq file."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

from lian_engine.errors import LianError, Notice
from lian_engine.model.protein import THREE_LETTER
from lian_engine.read.contents import Chain, Contents, Format
from lian_engine.read.formats.letters import read_letters
from lian_engine.read.formats.residue_names import are_names, read_names
from lian_engine.read.table import Line, to_integer
from lian_engine.read.text import HEAD_LINES, TextFile, printable, quote

_FIRST_RESIDUE = r"\b(?:first[ _-]?resid(?:ue)?(?:_number)?\s*[=: ]|starts?\s*(?:=|:|at)|starts )\s*(\S*)"
_COMMENT = "#;"
MAX_RECORDS = 30
MIN_PLAIN, MIN_PLAIN_CAPITALS = 20, 8
"""Fewer letters, without a FASTA header, are more likely a word than a protein."""
_RUN_OF_RESIDUES = r"(?<![\w|])[ACDEFGHIKLMNPQRSTVWY]{20,}(?!\w)"
"""Longer than any name, and so a piece of a sequence."""


def _is_fasta(file: TextFile) -> bool:
    """A quoted e-mail has the header's mark too, but goes on in prose."""
    top = [line.lstrip(' \t"') for _, line in islice(file.without_comments(_COMMENT), 2)]
    if not any(line.startswith(">") for line in top) or top[0].startswith("<"):
        return False
    return not any(re.search(r"[0-9]\.[0-9]|[a-z]{2}[.,:] ", line) for _, line in _records(file)[0][2][:20])


def _records(file: TextFile) -> list[tuple[int, str, list[Line]]]:
    """Each FASTA record's first line number, header and lines."""
    records: list[tuple[int, str, list[Line]]] = []
    for number, line in file.without_comments(_COMMENT):
        if line.lstrip(' \t"').startswith(">"):
            records.append((number, line.strip(' \t",;')[1:].strip(), []))
        elif records:
            records[-1][2].append((number, line))
    return records


def _read_fasta(file: TextFile) -> Contents:
    chains: list[Chain] = []
    notices: list[Notice] = []
    records = _records(file)
    if len(records) > MAX_RECORDS:
        raise LianError(f"{file.name} holds {len(records)} sequences. Give the one protein's alone.")
    for number, line in file.without_comments(_COMMENT):
        if (number < records[0][0] or line.lstrip(' \t"').startswith(">")) and re.search(_RUN_OF_RESIDUES, line):
            raise file.error(number, "residues stand in the header, or above it. Put them on the lines below it.")
    for number, header, lines in records:
        lines = lines[1:] if re.match("[PF]1;", header) else lines  # PIR's format has a line of description.
        source = file.name if len(records) == 1 else f"{file.name} (line {number})"
        if not lines:
            raise file.error(number, "no sequence follows this header. Put it on the next line.")
        read = (read_names if are_names(lines) else read_letters)(file, lines)
        name = "".join(re.sub(_FIRST_RESIDUE, "", header, flags=re.IGNORECASE).split()[:1])
        read = _numbered(file, read, [(number, header)])
        chains += [replace(chain, source=source, name=printable(name)) for chain in read.chains]
        notices += read.notices
    return Contents(chains=tuple(chains), notices=tuple(notices))


def _numbered(file: TextFile, read: Contents, headers: Iterable[Line]) -> Contents:
    """With the first residue that a header or a comment states, if one does."""
    first = _first_residue(file, headers)
    return read if first is None else replace(read, chains=tuple(replace(c, first_residue=first) for c in read.chains))


def _first_residue(file: TextFile, lines: Iterable[Line]) -> int | None:
    for number, line in lines:
        if match := re.search(_FIRST_RESIDUE, line, re.IGNORECASE):
            first = to_integer(match[1].rstrip(",;|)"))
            if first is None and match[0].lower().startswith("first"):
                raise file.error(number, f"the first residue is {quote(match[1])}. Give a whole number.")
            return first
    return None


def _is_plain(file: TextFile) -> bool:
    """Letters in long blocks, or singly, and nearly all of them amino acids: unlike any prose."""
    text = "\n".join(line for _, line in islice(file.without_comments(_COMMENT), HEAD_LINES))
    words = re.findall(r'[^\s0-9",;]+', text)
    letters = "".join(words).upper()
    strange = sum(letter not in THREE_LETTER for letter in letters.rstrip("*"))
    digits = len(re.findall("[0-9]", text))
    blocks = len(letters) >= 7 * len(words) or len(letters) == len(words)
    enough = len(letters) >= (MIN_PLAIN_CAPITALS if text.isupper() else MIN_PLAIN)
    return enough and blocks and strange <= max(1, 0.04 * len(letters)) and digits <= 4 * len(words)


def _read_plain(file: TextFile) -> Contents:
    lines = [row for row in file.without_comments(_COMMENT) if row[1].strip("0123456789 \t")]  # Without rulers.
    if len(lines) > 2 and all(len(re.findall("[A-Za-z]", line)) == 1 for _, line in lines[:HEAD_LINES]):
        return _read_seq(file)
    if len(lines) > 1 and len(lines[0][1].strip()) < 0.7 * len(lines[1][1].strip()):
        raise file.error(
            lines[0][0], f'is {quote(lines[0][1])} a title? Start it with ">", or join it to the next line.'
        )
    return _numbered(file, read_letters(file, lines), file.lines)


def _read_seq(file: TextFile) -> Contents:
    return _numbered(file, read_names(file, list(file.without_comments(_COMMENT))), file.lines[:HEAD_LINES])


FASTA = Format(_is_fasta, _read_fasta)
THREE_LETTER_NAMES = Format(lambda file: are_names(file.without_comments(_COMMENT)), _read_seq)
PLAIN = Format(_is_plain, _read_plain)
