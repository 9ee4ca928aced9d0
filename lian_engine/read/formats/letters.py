"""A sequence in one-letter code. Nothing in it is dropped, or taken for residues, without the user's knowing."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lian_engine.errors import LianError, Notice
from lian_engine.model.limits import check_residues
from lian_engine.read.contents import Chain, Contents
from lian_engine.read.names import is_phosphorylated, residue_letter, simplified_residues
from lian_engine.read.table import Line
from lian_engine.read.text import MAX_RESIDUES_READ, TextFile, quote

BLOCK = 10
"""NMRPipe, GenBank and UniProt all write a sequence in blocks of this many letters."""
_BRACKETED = r"\(\w+\)|\[\w+\]"


class _Word(NamedTuple):
    line: int
    text: str


def read_letters(file: TextFile, lines: Iterable[Line]) -> Contents:
    """Counters, spaces and comments are passed over."""
    lines = [(number, re.sub(r'\s#.*|"', "", line).rstrip(" \t,;")) for number, line in lines]
    lines[-1:] = [(number, line.rstrip(" \t*,;")) for number, line in lines[-1:]]
    text = "".join(line for _, line in lines)
    if len(text) > 10 * MAX_RESIDUES_READ:
        check_residues(file.name, len(text))
    for number, word in _stray_words(lines):
        cure = "If it is residues, join it to the others, in capitals. If not, remove it."
        raise file.error(number, f"{quote(word)} does not look like a part of the sequence. {cure}")
    # After a capital, or in a sequence of capitals, "pS" is phosphoserine. Anywhere else it is Pro-Ser.
    in_capitals = not re.search(r"[a-z]", re.sub(rf"p[STY]|{_BRACKETED}|[ch]", "", text))
    residue = re.compile(rf"{'' if in_capitals else '(?<=[A-Z])'}p[STY]|{_BRACKETED}|.")
    names: list[str] = []
    counters: list[tuple[_Word, int]] = []
    words: list[_Word] = []
    for number, line in lines:
        for word in line.split():
            if not re.fullmatch(r"[0-9]{1,9}", word):
                words.append(_Word(number, word))
                names += _residues(file, words[-1], residue, len(names))
            elif re.search("[A-Za-z]", line):  # A line of numbers alone is a ruler.
                counters.append((_Word(number, word), len(names)))
    letters = "".join(residue_letter(name) or "X" for name in names)
    if len(letters) >= 30 and set(letters) <= set("ACGTN") and set("ACGT") <= set(letters):
        raise LianError(f"{file.name} holds a DNA sequence. Give the protein's.")
    phosphorylated = tuple(index for index, name in enumerate(names) if is_phosphorylated(name))
    doubts = (*_miscounts(file, counters), *_words_apart(file, words), *_lower_case(file, names))
    notices = (*doubts, *simplified_residues(file.name, names))
    return Contents(chains=(Chain(file.name, letters, None, phosphorylated),), notices=notices)


def _residues(file: TextFile, word: _Word, residue: re.Pattern[str], before: int) -> list[str]:
    """The names in one word. A number that touches letters is a counter only where it is the right count."""
    text = word.text
    if counted := re.fullmatch(rf"([0-9]{{0,9}})([A-Za-z]{{{BLOCK},}})([0-9]{{0,9}})", text):
        start, block, end = counted.groups()
        text = block if start in ("", str(before + 1)) and end in ("", str(before + len(block))) else text
    if digits := re.search(rf"(?:{_BRACKETED}|[A-Za-z]?)[0-9]+[A-Za-z]?", text):
        shown = text if len(text) <= 2 * BLOCK else re.sub(r"(?<=[)\]])([0-9]+)[A-Za-z]$", r"\1", digits[0])
        cure = 'Write a repeat out in full, put "#" before a remark, and set a counter apart with a space.'
        raise file.error(word.line, f"{quote(shown)} has a number in it, so it is no part of the sequence. {cure}")
    names = residue.findall(text)
    for place, name in enumerate(names, before + 1):
        if not name.isascii() or residue_letter(name.strip("()[]")) is None:
            cure = "Correct it, or write X for an unknown residue."
            raise file.error(word.line, f"{quote(name)}, at position {place} of the sequence, is no amino acid. {cure}")
    return [name.strip("()[]") for name in names]


def _stray_words(lines: list[Line]) -> Iterator[Line]:
    """Most words can be spelled in amino acids, so a remark shows only by its case, or by breaking the blocks."""
    words = [(number, word) for number, line in lines for word in re.findall(r"[^\s,;*]+", line) if not word.isdigit()]
    if any(word.isupper() for _, word in words):
        remarks = ((number, word) for number, word in words if re.fullmatch("[A-Za-z][a-z]+", word))
        yield from (remark for remark in remarks if not re.fullmatch("[A-Z]?[ch]+", remark[1]))  # TALOS's Cys and His.
    short = {index for index, (_, word) in enumerate(words) if len(word) < BLOCK}
    if sum(len(word) == BLOCK for _, word in words) > len(short):
        for index in sorted(short - {0}):
            if index == len(words) - 1:
                stray = index - 1 in short
            else:
                stray = words[index][0] < words[index + 1][0] and len(words[index + 1][1]) == BLOCK
            if stray:
                yield words[index]


def _miscounts(file: TextFile, counters: list[tuple[_Word, int]]) -> list[Notice]:
    """A counter is the number of the residue before it, or of the one after. Each has the count of those before."""
    leads = [int(word.text) - before for word, before in counters]
    if set(leads) <= {0, 1}:
        return []
    start = leads[0] if counters[0][1] == 0 else 1
    for (word, before), lead in zip(counters, leads, strict=True):
        if lead not in (start - 1, start):
            text = f"{file.name}, line {word.line}: the number {word.text} stands after {before} residues."
            return [Notice("warning", f"{text} It is passed over as a counter. Are residues missing?")]
    text = f"{file.name}: its counters start at {start}, but counters do not number the residues."
    return [Notice("info", f"{text} To number them so, give the first residue.")]


def _words_apart(file: TextFile, words: list[_Word]) -> list[Notice]:
    """Beside long lines, a short word may be a tag or a remark. Only the end of evenly filled lines is neither."""
    lengths = [len(word.text) for word in words]
    if max(lengths, default=0) < 2 * BLOCK:
        return []
    filled = len(set(lengths[:-1])) == 1 and (len(words) > 2 or lengths[0] % BLOCK == 0)
    short = [word for word in words if len(word.text) <= BLOCK]
    for word in short[:1] if not (filled and words[-1].line > words[-2].line) else ():
        text = f"{file.name}, line {word.line}: {quote(word.text)} stands apart, and is read as residues."
        return [Notice("warning", f'{text} If it is a remark, put "#" before it. If not, join it to the others.')]
    return []


def _lower_case(file: TextFile, names: list[str]) -> list[Notice]:
    """Among capitals, "acK" may be three residues or one that is modified. TALOS's c and h are plain Cys and His."""
    lower = [place for place, name in enumerate(names, 1) if len(name) == 1 and name.islower() and name not in "ch"]
    if not 0 < len(lower) < len(names) / 2:
        return []
    text = f"{file.name}: the letters in lower case, the first at position {lower[0]}, are read as residues."
    return [Notice("warning", f"{text} If they mark a modification, remove them. If not, write them in capitals.")]
