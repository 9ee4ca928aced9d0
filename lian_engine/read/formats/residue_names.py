"""A sequence as the names of its residues, with or without their numbers: a .seq file, or a table."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice

from lian_engine.errors import Notice
from lian_engine.model.limits import check_residues
from lian_engine.read.contents import Chain, Contents, Format
from lian_engine.read.headings import find_table
from lian_engine.read.left_out import some_of
from lian_engine.read.names import is_phosphorylated, residue_letter, simplified_residues, split_chain
from lian_engine.read.table import Line, to_integer
from lian_engine.read.text import HEAD_LINES, MAX_RESIDUES_READ, TextFile, printable, quote

Residue = tuple[int | None, str]
"""Its number, where the file has one, and its name."""

_NUMBER_HEADING = (
    r"(?:res(?:idue)?|seq(?:uence)?)?_?(?:n(?:umber|um|o|r)\.?|id|#|code)|res(?:idue)?|pos(?:ition)?|index"
)
_NAME_HEADING = r"(?:res(?:idue)?)?_?(?:type|name)|aa|aminoacid|letter|code|comp_id|res(?:idue)?|seq(?:uence)?"
_NOTE_HEADING = "notes?|comments?|remarks?"


def named_chain(source: str, residues: list[Residue], embedded: bool = False) -> Contents:
    """An unknown name becomes X."""
    firsts = Counter(number - index for index, (number, _) in enumerate(residues) if number is not None)
    first = max(firsts, key=firsts.__getitem__, default=None)
    notices = []
    if first is not None and len(firsts) > 1:
        index, number = next((i, n) for i, (n, _) in enumerate(residues) if n not in (None, first + i))
        text = f"{source}: the residues are not numbered one after another, so its residue {number} becomes"
        notices.append(Notice("warning", f"{text} {first + index}. Check that this is one unbroken chain."))
    elif first not in (None, 1) and residues[0][0] is None:
        text = f"{source}: its first residue has no number, and is taken as {first} from the numbers further on."
        notices.append(Notice("warning", f"{text} Check that these number residues, and do not count repeats."))
    names = [name for _, name in residues]
    if unknown := sorted({printable(name)[:20] for name in names if not residue_letter(name)}):
        notices.append(Notice("info", f"{source}: {some_of(unknown)} in the sequence is read as an unknown residue."))
    notices += simplified_residues(source, names)
    letters = "".join(residue_letter(name) or "X" for name in names)
    phosphorylated = tuple(index for index, name in enumerate(names) if is_phosphorylated(name))
    return Contents(chains=(Chain(source, letters, first, phosphorylated, embedded=embedded),), notices=tuple(notices))


def are_names(lines: Iterable[Line]) -> bool:
    """Three-letter names, or letters that each have their number, as in M1 A2 G3."""
    head = list(islice(lines, HEAD_LINES))
    words = [word for _, line in head for word in _words(line)]
    if _are_joined(words):
        return True
    names = [word for word in words if split_chain(word) is None]
    known = sum(len(name) >= 3 and residue_letter(name) is not None for name in names)
    return known >= max(2, 0.7 * len(names)) and len(words) <= 3 * len(names)


def read_names(file: TextFile, lines: list[Line]) -> Contents:
    """One chain, or several where CYANA's chain letters stand before the numbers."""
    joined = _are_joined([word for _, line in lines[:HEAD_LINES] for word in _words(line)])
    chains: dict[str, list[Residue]] = {}
    notices, code, count = [], "", 0
    for number, line in lines:
        words = _words(re.sub("(?<=[A-Za-z])(?=-?[0-9])", " ", line) if joined else line)
        numbers = {index: parts for index, word in enumerate(words) if (parts := split_chain(word))}
        # A chain's letter counts only where CYANA puts it, and from the first residue on. Elsewhere H6 is a tag.
        may_have_chain = len(words) == 2 and (code or not chains)
        numbers = {index: parts for index, parts in numbers.items() if not parts[0] or (index and may_have_chain)}
        names = {index: word for index, word in enumerate(words) if index not in numbers}
        if not chains and len(names) > 1 and not joined and not any(map(_is_long_name, names.values())):
            notices.append(Notice("info", f"{file.name}, line {number}: {quote(line)} is taken for a title."))
            continue
        # Numbers stand before their names or after them, as the line's first word shows.
        step = -1 if 0 in numbers and (len(words) - 1 in names or len(names) == 1) else 1
        for index, name in names.items():
            _check_name(file, number, name)
            letters, value = numbers.get(index + step, ("", None))
            code = letters or code
            chains.setdefault(code, []).append((value, name))
        if (count := count + len(names)) > MAX_RESIDUES_READ:
            check_residues(file.name, count)
    read = [
        named_chain(f"{file.name} (chain {code})" if len(chains) > 1 else file.name, residues)
        for code, residues in (chains or {"": []}).items()
    ]
    notices += [notice for contents in read for notice in contents.notices]
    return Contents(chains=tuple(contents.chains[0] for contents in read), notices=tuple(notices))


def _words(line: str) -> list[str]:
    """Names and numbers. MetGln and Met-Gln are two names, but the dash of ASP- and of -3 separates nothing."""
    line = re.sub("([A-Z][a-z]{2})(?=[A-Z][a-z]{2})", r"\1 ", line.partition("#")[0])
    return re.findall(r'(?:[^\s,;"-]+|(?<![A-Za-z])-[0-9]+)', line)


def _are_joined(words: list[str]) -> bool:
    """Whether each word is a name with its number, and the numbers count on. A list of mutations does not."""
    matches = [re.fullmatch(r"([A-Za-z]{1,3})([0-9]{1,6})", word) for word in words]
    firsts = {int(match[2]) - index for index, match in enumerate(matches) if match and residue_letter(match[1])}
    return len(words) > 4 and all(matches) and len(firsts) == 1


def _is_long_name(word: str) -> bool:
    return len(word) > 1 and residue_letter(word) is not None


def _check_name(file: TextFile, line: int, name: str) -> None:
    if not residue_letter(name):
        raise file.error(line, f"{quote(name)} is no amino acid. Correct it, or write UNK for an unknown one.")


def _is_header(headings: list[str]) -> bool:
    """Of a table with nothing but a sequence. One with other columns is about something else, and may have gaps."""
    filled = [heading for heading in headings if heading and not re.fullmatch(_NOTE_HEADING, heading)]
    known = all(re.fullmatch(f"{_NUMBER_HEADING}|{_NAME_HEADING}|(?:one|three|1|3)-?letter.*", name) for name in filled)
    return len(filled) > 1 and known


def _read_table(file: TextFile) -> Contents:
    """Which column has the numbers and which the names is told from what they hold."""
    table = find_table(file, _is_header)
    assert table
    residues: list[Residue] = []
    for number, line in table.body():
        row = zip(table.headings, table.cells(number, line), strict=True)
        cells = [cell for heading, cell in row if cell and not re.fullmatch(_NOTE_HEADING, heading)]
        if not any(re.search(r"\w", cell) for cell in cells):
            continue
        numbers = [value for value in map(to_integer, cells) if value is not None]
        names = [cell for cell in cells if to_integer(cell) is None]
        for name in names:
            _check_name(file, number, name)
        if len(set(map(residue_letter, names))) != 1:
            raise file.error(number, f"expected one residue but found {quote(line)}. Correct the row.")
        residues.append((numbers[-1] if numbers else None, max(names, key=len)))
        if len(residues) > MAX_RESIDUES_READ:
            check_residues(file.name, len(residues))
    return named_chain(file.name, residues)


def _is_table(file: TextFile) -> bool:
    table = find_table(file, _is_header)
    rows = [line for number, line in file.lines[:HEAD_LINES] if table and number > table.line]
    return sum(any(map(residue_letter, _words(line))) for line in rows) > 0.8 * len(rows)


SEQUENCE_TABLE = Format(_is_table, _read_table)
