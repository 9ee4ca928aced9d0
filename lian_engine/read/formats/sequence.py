"""Sequences: FASTA, plain one-letter text, and three-letter names as in a .seq file."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from lian_engine.errors import LianError, Notice
from lian_engine.protein import THREE_LETTER
from lian_engine.read.contents import Chain, Contents, Format
from lian_engine.read.names import is_phosphorylated, residue_letter
from lian_engine.read.table import to_integer
from lian_engine.read.text import HEAD_LINES, TextFile, printable, quote

_FIRST_RESIDUE = r"\b(?:first[ _-]?resid(?:ue)?(?:_number)?\s*[=: ]|starts?\s*(?:=|:|at)|starts )\s*(\S*)"
_COMMENT = "#;"
MAX_LETTERS, MAX_RECORDS = 100_000, 30
MIN_PLAIN, MIN_PLAIN_CAPITALS = 20, 8
"""Fewer letters, without a FASTA header, are more likely a word than a protein."""
BLOCK = 10
"""NMRPipe, GenBank and UniProt all write a sequence in blocks of this many letters."""


def one_letter_chain(file: TextFile, lines: Iterable[tuple[int, str]]) -> tuple[str, tuple[int, ...]]:
    """The letters, and the places of pS and pT among them. Counters, spaces and comments are passed over."""
    lines = [(number, re.sub(r"\s#.*", "", line)) for number, line in lines]
    text = "".join(line for _, line in lines)
    if len(text) > MAX_LETTERS:
        raise LianError(f"{file.name} has over {MAX_LETTERS:,} letters of sequence. Give the one protein's alone.")
    for number, word in _stray_words(lines):
        cure = "If it is residues, join it to the others, in capitals. If not, remove it."
        raise file.error(number, f"{quote(word)} does not look like a part of the sequence. {cure}")
    # In a sequence of capitals "pS" is phosphoserine, and in any other it is Pro-Ser.
    marked = r"p[ST]|" if not re.search(r"[a-z]", re.sub(r"p[ST]|\(\w+\)|\[\w+\]|[ch]", "", text)) else ""
    letters: list[str] = []
    phosphorylated = []
    for number, line in lines:
        line = line.rstrip(" \t*,;") if number == lines[-1][0] else line.rstrip(" \t,;")
        for name in re.findall(rf'{marked}\(\w+\)|\[\w+\]|[^\s0-9"]', line):
            letter = residue_letter(name.strip("()[]")) if name.isascii() else None
            if letter is None:
                raise file.error(
                    number,
                    f"{quote(name)}, at position {len(letters) + 1} of the sequence, is no amino acid. "
                    "Correct it, or write X for an unknown residue.",
                )
            if is_phosphorylated(name.strip("()[]")):
                phosphorylated.append(len(letters))
            letters.append(letter)
    if len(letters) >= 30 and set(letters) <= set("ACGTN") and set("ACGT") <= set(letters):
        raise LianError(f"{file.name} holds a DNA sequence. Give the protein's.")
    return "".join(letters), tuple(phosphorylated)


def _stray_words(lines: list[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Most words can be spelled in amino acids, so a remark shows only by its case, or by breaking the blocks."""
    words = [(number, word) for number, line in lines for word in re.findall(r'[^\s0-9",;*]+', line)]
    if any(word.isupper() for _, word in words):
        remarks = ((number, word) for number, word in words if re.fullmatch("[A-Za-z][a-z]+", word))
        yield from (remark for remark in remarks if not re.fullmatch("[A-Z]?[ch]+", remark[1]))  # TALOS's Cys and His.
    short = [index for index, (_, word) in enumerate(words) if len(word) < BLOCK]
    if sum(len(word) == BLOCK for _, word in words) > len(short):
        for index in filter(None, short):
            if index == len(words) - 1:
                stray = index - 1 in short
            else:
                stray = words[index][0] < words[index + 1][0] and len(words[index + 1][1]) == BLOCK
            if stray:
                yield words[index]


def named_chain(source: str, residues: list[tuple[int | None, str]], embedded: bool = False) -> Contents:
    """A chain from residue names, each with its number where the file has one. An unknown name becomes X."""
    firsts = Counter(number - index for index, (number, _) in enumerate(residues) if number is not None)
    first = max(firsts, key=firsts.__getitem__, default=None)
    notices = []
    if first is not None and len(firsts) > 1:
        index, number = next((i, n) for i, (n, _) in enumerate(residues) if n not in (None, first + i))
        text = f"{source}: the residues are not numbered one after another, so its residue {number} becomes"
        notices.append(Notice("warning", f"{text} {first + index}. Check that this is one unbroken chain."))
    names = [name for _, name in residues]
    if unknown := sorted({printable(name) for name in names if not residue_letter(name)}):
        notices.append(Notice("info", f"{source}: {', '.join(unknown)} in the sequence is read as an unknown residue."))
    if {"PTR", "PTYR"} & {name.upper() for name in names}:
        notices.append(Notice("info", f"{source}: phosphotyrosine is read as Tyr."))
    letters = "".join(residue_letter(name) or "X" for name in names)
    phosphorylated = tuple(index for index, name in enumerate(names) if is_phosphorylated(name))
    return Contents(chains=(Chain(source, letters, first, phosphorylated, embedded=embedded),), notices=tuple(notices))


def _is_fasta(file: TextFile) -> bool:
    """A quoted e-mail has the header's mark too, but goes on in prose."""
    top = [line.lstrip(' \t"') for _, line in islice(file.without_comments(_COMMENT), 2)]
    if not any(line.startswith(">") for line in top) or top[0].startswith("<"):
        return False
    return not any(re.search(r"[0-9]\.[0-9]|[a-z]{2}[.,:] ", line) for _, line in _records(file)[0][2][:20])


def _records(file: TextFile) -> list[tuple[int, str, list[tuple[int, str]]]]:
    """Each FASTA record's first line number, header and lines."""
    records: list[tuple[int, str, list[tuple[int, str]]]] = []
    for number, line in file.without_comments(_COMMENT):
        if line.lstrip(' \t"').startswith(">"):
            records.append((number, line.strip(' \t",;')[1:].strip(), []))
        elif records:
            records[-1][2].append((number, line))
    return records


def _read_fasta(file: TextFile) -> Contents:
    chains = []
    notices: list[Notice] = []
    records = _records(file)
    if len(records) > MAX_RECORDS:
        raise LianError(f"{file.name} holds {len(records)} sequences. Give the one protein's alone.")
    for number, header, lines in records:
        source = file.name if len(records) == 1 else f"{file.name} (line {number})"
        if not lines:
            raise file.error(number, "no sequence follows this header. Put it on the next line.")
        read = (_read_names if _are_names(lines) else _read_letters)(file, lines)
        name = "".join(re.sub(_FIRST_RESIDUE, "", header, flags=re.IGNORECASE).split()[:1])
        chain = _numbered(file, read, [(number, header)]).chains[0]
        chains.append(replace(chain, source=source, name=printable(name)))
        notices += read.notices
    return Contents(chains=tuple(chains), notices=tuple(notices))


def _read_letters(file: TextFile, lines: list[tuple[int, str]]) -> Contents:
    letters, phosphorylated = one_letter_chain(file, lines)
    return Contents(chains=(Chain(file.name, letters, None, phosphorylated),))


def _numbered(file: TextFile, read: Contents, headers: Iterable[tuple[int, str]]) -> Contents:
    """With the first residue that a header or a comment states, if one does."""
    first = _first_residue(file, headers)
    return read if first is None else replace(read, chains=(replace(read.chains[0], first_residue=first),))


def _first_residue(file: TextFile, lines: Iterable[tuple[int, str]]) -> int | None:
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
    lines = list(file.without_comments(_COMMENT))
    if len(lines) > 2 and all(len(re.findall("[A-Za-z]", line)) == 1 for _, line in lines):
        return _read_seq(file)
    if len(lines) > 1 and len(lines[0][1].strip()) < 0.7 * len(lines[1][1].strip()):
        raise file.error(
            lines[0][0], f'is {quote(lines[0][1])} a title? Start it with ">", or join it to the next line.'
        )
    return _numbered(file, _read_letters(file, lines), file.lines)


def _words(line: str) -> list[str]:
    """Names and numbers. MetGln and Met-Gln are two names, but the dash of ASP- and of -3 separates nothing."""
    line = re.sub("([A-Z][a-z]{2})(?=[A-Z][a-z]{2})", r"\1 ", line.partition("#")[0])
    return re.findall(r'(?:[^\s,;"-]+|(?<![A-Za-z])-[0-9]+)', line)


def _are_names(lines: Iterable[tuple[int, str]]) -> bool:
    words = [word for _, line in islice(lines, HEAD_LINES) for word in _words(line)]
    names = [word for word in words if to_integer(word) is None]
    known = sum(len(name) >= 3 and residue_letter(name) is not None for name in names)
    return known >= max(2, 0.7 * len(names)) and len(words) <= 3 * len(names)


def _read_seq(file: TextFile) -> Contents:
    return _numbered(file, _read_names(file, list(file.without_comments(_COMMENT))), file.lines)


def _read_names(file: TextFile, lines: list[tuple[int, str]]) -> Contents:
    residues: list[tuple[int | None, str]] = []
    for number, line in lines:
        words = _words(line)
        names = [word for word in words if to_integer(word) is None]
        numbers = [value for value in map(to_integer, words) if value is not None]
        if not residues and not any(len(name) > 1 and residue_letter(name) for name in names) and len(names) > 1:
            continue  # A title, or headings.
        for index, name in enumerate(names):
            if not residue_letter(name):
                raise file.error(
                    number, f"{quote(name)} is no amino acid. Correct it, or write UNK for an unknown one."
                )
            stated = len(numbers) == len(names) or (numbers and index == 0 and words[0] != name)
            residues.append((numbers[index] if stated else None, name))
    return named_chain(file.name, residues)


FASTA = Format(_is_fasta, _read_fasta)
THREE_LETTER_NAMES = Format(lambda file: _are_names(file.without_comments(_COMMENT)), _read_seq)
PLAIN = Format(_is_plain, _read_plain)
