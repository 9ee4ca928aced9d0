"""The sequence and its numbering, from the project, a file or pasted text. Any file is read by the engine."""

import os
import re
from collections import namedtuple

from lian_sparky import Problem, engine, installation
from lian_sparky.strings import decoded, native

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Tuple

ONE_LETTER = {
    "ALA": "A", "CYS": "C", "ASP": "D", "GLU": "E", "PHE": "F", "GLY": "G", "HIS": "H", "ILE": "I",
    "LYS": "K", "LEU": "L", "MET": "M", "ASN": "N", "PRO": "P", "GLN": "Q", "ARG": "R", "SER": "S",
    "THR": "T", "VAL": "V", "TRP": "W", "TYR": "Y", "UNK": "X", "SEP": "S", "TPO": "T", "CYSS": "C",
}  # fmt: skip
PHOSPHORYLATED = ("SEP", "TPO")
PHOSPHO = re.compile(r"\(?p([ST])\)?")
"""One-letter code has pSer and pThr as (pS) and (pT), or among capitals without the brackets."""

Sequence = namedtuple("Sequence", "letters first phosphorylated notices is_of_structure")
"""`first` is None if the text has no numbering. `phosphorylated` counts from 0. `notices` are the engine's."""

_beside_projects = {}  # type: Dict[str, Tuple[Any, Any]]
"""The state of each project's sequence file when it was last read, and its Sequence or its Problem."""


def in_project(project):
    # type: (Any) -> Optional[Sequence]
    """The file beside the project comes first, since the host's `sq` and `rn` often update only that."""
    if project.save_path and os.path.isfile(project.save_path + ".seq"):
        return _read_if_changed(project.save_path + ".seq")
    for molecule in project.molecule_list():
        text = molecule.saved_value("sequence")
        if text:
            first = (molecule.saved_value("first_residue_number") or "").strip()
            return parse(text)._replace(first=int(first) if re.match(r"-?\d+$", first) else None)
    return None


def read(path):
    # type: (str) -> Sequence
    found = engine.ask(engine.READ_SEQUENCE, [os.path.abspath(path)])
    phosphorylated, notices = tuple(found["phosphorylated"]), tuple(found["notices"])
    return Sequence(found["letters"], found["first_residue"], phosphorylated, notices, found["is_structure"])


def _read_if_changed(path):
    # type: (str) -> Sequence
    """The dialog asks for the project's sequence at every turn, and starting the engine takes a moment."""
    state = os.path.getmtime(path), os.path.getsize(path), installation.fingerprint()
    if path not in _beside_projects or _beside_projects[path][0] != state:
        try:
            _beside_projects[path] = state, read(path)
        except Problem as problem:
            _beside_projects[path] = state, problem
    found = _beside_projects[path][1]
    if isinstance(found, Problem):
        raise Problem(str(found))
    return found


def parse(text):
    # type: (str) -> Sequence
    """The sequence in typed or pasted text: FASTA, one-letter code, or three-letter code with or without numbers."""
    lines = [line.strip() for line in text.splitlines()]
    headers = [line for line in lines if line.startswith(">")]
    if len(headers) > 1:
        raise Problem("There are %d sequences here. Keep only the labelled chain." % len(headers))
    body = [line for line in lines if line and line[0] not in ">#;"]
    words = re.findall("[A-Z]+", " ".join(body).upper())
    if not words:
        raise Problem("There is no sequence yet. Paste it, or read it from a file.")
    # MET ALA is valid one-letter code too, so a slip in one name must not turn the rest into three residues each.
    if 2 * sum(word in ONE_LETTER for word in words) > len(words):
        return _from_three_letter(words, body)
    if all(re.match(r"([A-Za-z]\s*-?\d+|-?\d+\s*[A-Za-z])$", line) for line in body):
        return Sequence(_one_letter(" ".join(words)), _first_number(body), (), (), False)
    stated = re.search(r"first_residue=(-?\d+)", " ".join(headers))
    letters, phosphorylated = _from_one_letter(" ".join(body))
    return Sequence(letters, int(stated.group(1)) if stated else None, phosphorylated, (), False)


def residue_numbers(text, what, letters, first):
    # type: (str, str, str, int) -> List[int]
    """The numbers in a list such as "S12, 15, 40-44" of residues that the sequence has."""
    numbers = []  # type: List[int]
    for word in re.split(r"[\s,;]+", re.sub(r"(?<=\d)\s+-\s+", "-", text.strip().upper())):
        match = re.match(r"([A-Z]?)(-?\d+)(?:-([A-Z]?)(-?\d+))?$", word)
        if match:
            ends = [(match.group(at), int(match.group(at + 1))) for at in (1, 3) if match.group(at + 1)]
            for letter, number in ends:
                if not 0 <= number - first < len(letters) or letter not in ("", letters[number - first]):
                    raise Problem("%s: the sequence has no residue %s%d. Check the numbering." % (what, letter, number))
            numbers.extend(range(min(end[1] for end in ends), max(end[1] for end in ends) + 1))
        elif word:
            raise Problem('%s: "%s" is no residue. Write numbers and ranges, such as 12, 40-44.' % (what, word))
    return sorted(set(numbers))


def three_letter(letter, phosphorylated):
    # type: (str, bool) -> str
    return min(name for name in ONE_LETTER if ONE_LETTER[name] == letter and (name in PHOSPHORYLATED) == phosphorylated)


def _from_three_letter(words, body):
    # type: (List[str], List[str]) -> Sequence
    for word in words:
        if word not in ONE_LETTER:
            raise Problem('"%s" is no amino acid in three-letter code. Write UNK if it is unknown.' % word)
    phosphorylated = tuple(index for index, word in enumerate(words) if word in PHOSPHORYLATED)
    first = _first_number(body) if len(words) == len(body) else None
    return Sequence("".join(ONE_LETTER[word] for word in words), first, phosphorylated, (), False)


def _from_one_letter(text):
    # type: (str) -> Tuple[str, Tuple[int, ...]]
    """The letters, and which are phosphorylated. A word that may mean something else is never read as residues."""
    plain = PHOSPHO.sub("X", text)
    has_capitals = 2 * len(re.findall("[A-Z]", plain)) > len(re.findall("[A-Za-z]", plain))
    words = [native(word) for word in decoded(text).split() if not word.isdigit()]
    for word in words:
        if re.search("[0-9]", word):
            raise Problem('"%s" has digits among its letters. Spell the residues out, or put # before a remark.' % word)
        if has_capitals and word.isalpha() and word.islower() and len(word) != 10:
            raise Problem('"%s" looks like a remark. Put # before it, or write its residues in capitals.' % word)
    # Lower case at either end is a tag. Among capitals it is a modification, such as pY or Kac.
    inside = re.search("[A-Z][a-z]+[A-Z]", re.sub(r"[\s0-9]", "", plain))
    if has_capitals and inside:
        raise Problem('"%s" has lower case among capitals. Write the plain residue, in capitals.' % inside.group())
    joined = "".join(words)
    if has_capitals:
        joined = PHOSPHO.sub(lambda found: "(p%s)" % found.group(1), joined)
    codes = re.findall(r"\(p[ST]\)|.", decoded(joined))
    letters = _one_letter(native("".join(code[2] if len(code) > 1 else code for code in codes)))
    return letters, tuple(index for index, code in enumerate(codes) if len(code) > 1)


def _first_number(body):
    # type: (List[str]) -> Optional[int]
    """With one residue a line, the first one's number. Any later numbers must count up from it."""
    found = [(index, re.search(r"-?\d+", line)) for index, line in enumerate(body)]
    numbered = [(index, int(match.group())) for index, match in found if match]
    for (index, number), (next_index, next_number) in zip(numbered, numbered[1:]):
        if next_number - number != next_index - index:
            raise Problem("The numbering jumps from %d to %d. Give every residue, in order." % (number, next_number))
    return numbered[0][1] - numbered[0][0] if numbered else None


def _one_letter(text):
    # type: (str) -> str
    letters = "".join(decoded(text).split()).upper().rstrip("*")
    for place, letter in enumerate(letters, 1):
        if letter not in ONE_LETTER.values():
            shown = native(letter) if letter >= " " else "?"
            raise Problem('Letter %d of the sequence is "%s", no amino acid. Write X if unknown.' % (place, shown))
    return native(letters)
