"""Sequence files: FASTA, plain one-letter text, three-letter names as in a .seq file, and tables of residues.

Almost any word can be spelled in amino acids. So nothing in a sequence is dropped, or taken for residues, without the
user's knowing: a doubt is an error or a warning.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from lian_engine.errors import LianError, Notice
from lian_engine.model.job import check_residues
from lian_engine.model.protein import THREE_LETTER
from lian_engine.read.cells import to_integer
from lian_engine.read.contents import Chain, Contents, Format, combined
from lian_engine.read.headed_tables import find_table
from lian_engine.read.nomenclature import is_phosphorylated, residue_letter, simplified_residues, split_chain
from lian_engine.read.text import HEAD_LINES, MAX_RESIDUES_READ, Line, TextFile, printable, quote, some_of

_FIRST_RESIDUE = r"\b(?:first[ _-]?resid(?:ue)?(?:_number)?\s*[=: ]|starts?\s*(?:=|:|at)|starts )\s*(\S*)"
_COMMENT = "#;"
MAX_RECORDS = 30
MIN_PLAIN, MIN_PLAIN_CAPITALS = 20, 8
"""Fewer letters, without a FASTA header, are more likely a word than a protein."""
_RUN_OF_RESIDUES = r"(?<![\w|])[ACDEFGHIKLMNPQRSTVWY]{20,}(?!\w)"
"""Such a run of capitals is longer than any name, and so a piece of a sequence."""

BLOCK = 10
"""NMRPipe, GenBank and UniProt all write a sequence in blocks of this many letters."""
_BRACKETED = r"\(\w+\)|\[\w+\]"

Residue = tuple[int | None, str]
"""A residue in a file is its number, where it has one, and its name."""

_NUMBER_HEADING = (
    r"(?:res(?:idue)?|seq(?:uence)?)?_?(?:n(?:umber|um|o|r)\.?|id|#|code)|res(?:idue)?|pos(?:ition)?|index"
)
_NAME_HEADING = r"(?:res(?:idue)?)?_?(?:type|name)|aa|aminoacid|letter|code|comp_id|res(?:idue)?|seq(?:uence)?"
_NOTE_HEADING = "notes?|comments?|remarks?"


class _Word(NamedTuple):
    line: int
    text: str


def _is_fasta(file: TextFile) -> bool:
    """Whether a file is FASTA. A quoted e-mail has the header's mark too, but goes on in prose."""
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
    parts = []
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
        read = (_read_names if _are_names(lines) else read_letters)(file, lines)
        name = "".join(re.sub(_FIRST_RESIDUE, "", header, flags=re.IGNORECASE).split()[:1])
        parts.append(_numbered(file, read, [(number, header)]).with_chains(source=source, name=printable(name)))
    return combined(parts)


def _numbered(file: TextFile, read: Contents, headers: Iterable[Line]) -> Contents:
    """The chains with the first residue that a header or a comment states, if one does."""
    first = _first_residue(file, headers)
    return read if first is None else read.with_chains(first_residue=first)


def _first_residue(file: TextFile, lines: Iterable[Line]) -> int | None:
    for number, line in lines:
        if match := re.search(_FIRST_RESIDUE, line, re.IGNORECASE):
            first = to_integer(match[1].rstrip(",;|)"))
            if first is None and match[0].lower().startswith("first"):
                raise file.error(number, f"the first residue is {quote(match[1])}. Give a whole number.")
            return first
    return None


def _is_plain(file: TextFile) -> bool:
    """Whether a file is letters in long blocks, or singly, and nearly all of them amino acids: unlike any prose."""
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
    return _numbered(file, _read_names(file, list(file.without_comments(_COMMENT))), file.lines[:HEAD_LINES])


def read_letters(file: TextFile, lines: Iterable[Line]) -> Contents:
    """Read a sequence in one-letter code. Counters, spaces and comments are passed over."""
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
    """The residue names in one word. A number that touches letters is a counter only where it is the right count."""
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
    """The words that are likely remarks, which show only by their case, or by breaking the blocks of ten."""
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
    """A notice if a counter, given with the count of residues before it, numbers neither of its neighbours."""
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
    """A warning of a short word beside long lines, which may be a tag or a remark, unless it ends even lines."""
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
    """A warning of lower case among capitals, as "acK" may be one modified residue. TALOS's c and h are plain."""
    lower = [place for place, name in enumerate(names, 1) if len(name) == 1 and name.islower() and name not in "ch"]
    if not 0 < len(lower) < len(names) / 2:
        return []
    text = f"{file.name}: the letters in lower case, the first at position {lower[0]}, are read as residues."
    return [Notice("warning", f"{text} If they mark a modification, remove them. If not, write them in capitals.")]


def named_chain(source: str, residues: list[Residue], embedded: bool = False) -> Contents:
    """The chain of these named residues, with notices about its numbering. An unknown name becomes X."""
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


def _are_names(lines: Iterable[Line]) -> bool:
    """Whether the lines hold three-letter names, or letters that each have their number, as in M1 A2 G3."""
    head = list(islice(lines, HEAD_LINES))
    words = [word for _, line in head for word in _names_and_numbers(line)]
    if _are_joined(words):
        return True
    names = [word for word in words if split_chain(word) is None]
    known = sum(len(name) >= 3 and residue_letter(name) is not None for name in names)
    return known >= max(2, 0.7 * len(names)) and len(words) <= 3 * len(names)


def _read_names(file: TextFile, lines: list[Line]) -> Contents:
    """Read residue names as one chain, or as several where CYANA's chain letters stand before the numbers."""
    joined = _are_joined([word for _, line in lines[:HEAD_LINES] for word in _names_and_numbers(line)])
    chains: dict[str, list[Residue]] = {}
    notices, code, count = [], "", 0
    for number, line in lines:
        words = _names_and_numbers(re.sub("(?<=[A-Za-z])(?=-?[0-9])", " ", line) if joined else line)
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
    return combined([Contents(notices=tuple(notices)), *read])


def _names_and_numbers(line: str) -> list[str]:
    """A line's words. MetGln and Met-Gln are two names, but the dash of ASP- and of -3 separates nothing."""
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


def _is_sequence_header(headings: list[str]) -> bool:
    """Whether headings are of a sequence and nothing else. Any other table of residues may have gaps."""
    filled = [heading for heading in headings if heading and not re.fullmatch(_NOTE_HEADING, heading)]
    known = all(re.fullmatch(f"{_NUMBER_HEADING}|{_NAME_HEADING}|(?:one|three|1|3)-?letter.*", name) for name in filled)
    return len(filled) > 1 and known


def _read_sequence_table(file: TextFile) -> Contents:
    """Read a table of residues. Which column has the numbers and which the names is told from what they hold."""
    table = find_table(file, _is_sequence_header)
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


def _is_sequence_table(file: TextFile) -> bool:
    table = find_table(file, _is_sequence_header)
    rows = [line for number, line in file.lines[:HEAD_LINES] if table and number > table.line]
    return sum(any(map(residue_letter, _names_and_numbers(line))) for line in rows) > 0.8 * len(rows)


FASTA = Format(_is_fasta, _read_fasta)
SEQUENCE_TABLE = Format(_is_sequence_table, _read_sequence_table)
THREE_LETTER_NAMES = Format(lambda file: _are_names(file.without_comments(_COMMENT)), _read_seq)
PLAIN = Format(_is_plain, _read_plain)
