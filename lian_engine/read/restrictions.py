"""The restrictions file: one statement a line, of what the user knows. docs/inputs.md has its grammar."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from lian_engine.errors import LianError
from lian_engine.model.job import Job
from lian_engine.model.knowledge import Knowledge, Placement, TypeRestriction
from lian_engine.model.protein import THREE_LETTER
from lian_engine.read.labels import has_residue
from lian_engine.read.names import parse_residue, residue_types
from lian_engine.read.opened import open_texts
from lian_engine.read.table import to_number
from lian_engine.read.text import TextFile, quote

AMINO_ACIDS = frozenset(THREE_LETTER) - {"X"}
KEYWORDS = ("type", "preceding", "forbid", "fix", "invisible")


@dataclass(frozen=True)
class Statement:
    """A line's words, to be taken from the front, and the job that they speak of."""

    source: str
    words: list[str]
    job: Job

    def error(self, text: str) -> LianError:
        return LianError(f"{self.source}: {text}")

    def residue(self, word: str | None = None) -> int:
        word = self._take("a residue, such as G23") if word is None else word
        parsed = parse_residue(word)
        if parsed is None:
            raise self.error(f"expected a residue, such as G23, but found {quote(word)}.")
        check_residue(self.job, *parsed, self.source)
        return parsed[0]

    def amide(self) -> tuple[float, float]:
        """N and H, from their two shifts in either order, or from a spin system's id."""
        first = self._take("an amide's N and H shifts")
        one, two = to_number(first), to_number("".join(self.words[:1]))
        if one is None or two is None:
            return self._spin_system(first)
        self.words.pop(0)
        h, n = sorted((one, two))
        if not (0 < h < 20 and 50 < n < 200):
            raise self.error(f"{one:g} and {two:g} are not an amide's N and H. Give them in ppm.")
        return n, h

    def placement(self) -> Placement:
        placement = Placement(self.residue(), *self.amide(), self.source)
        if self.words:
            raise self.error(f'{quote(" ".join(self.words))} follows the amide. Remove it, or put "#" before it.')
        return placement

    def types(self) -> str:
        negated = [word.lower() for word in self.words[:1]] == ["not"]
        letters: set[str] = set()
        for word in re.findall(r"[^\s,/]+", " ".join(self.words[negated:]).upper()):
            letters |= residue_types(word)
            if not letters <= AMINO_ACIDS:
                raise self.error(f'{quote(word)} is no residue type. Write them as "ILV" or as "Ile Leu Val".')
        if not letters or letters == AMINO_ACIDS:
            raise self.error('expected some residue types after the amide, such as "ILV" or "not KR".')
        return "".join(sorted(AMINO_ACIDS - letters if negated else letters))

    def residues(self) -> list[int]:
        """Single residues, and ranges such as 1-5, M1-K5 or -3-0."""
        numbers: list[int] = []
        for word in re.findall(r"[^\s,]+", " ".join(self.words)) or [""]:
            span = None if parse_residue(word) else re.fullmatch(r"(.*?[0-9][A-Za-z]*)-(.+)", word)
            first, last = (self.residue(span[1]), self.residue(span[2])) if span else (self.residue(word),) * 2
            if last < first:
                raise self.error(f"the range {quote(word)} runs backwards. Put the lower number first.")
            numbers += range(first, last + 1)
        return numbers

    def _take(self, what: str) -> str:
        if not self.words:
            raise self.error(f"the line ends where {what} should be.")
        return self.words.pop(0)

    def _spin_system(self, name: str) -> tuple[float, float]:
        table = self.job.spin_systems
        if table is None:
            raise self.error(f"expected an amide's N and H shifts but found {quote(name)}. An id needs spin systems.")
        if name not in table.ids:
            raise self.error(f"{table.name} has no spin system {quote(name)}. Give its id, or its N and H shifts.")
        n, h = table.shifts[table.ids.index(name), :2]
        if np.isnan(n + h):
            raise self.error(f"spin system {name} lacks its N or H, so it cannot be placed. Remove the line.")
        if (table.shifts[:, :2] == (n, h)).all(axis=1).sum() > 1:
            raise self.error(f"spin system {name} has the very N and H of another. Change its N by 0.001 ppm.")
        return float(n), float(h)


def read_restrictions(path: Path, job: Job) -> Knowledge:
    """The job's knowledge, with the file's added."""
    known = job.knowledge
    for statement in (statement for file in open_texts(path) for statement in statements(file, job)):
        keyword = statement.words.pop(0).lower()
        if keyword in ("type", "preceding"):
            restriction = TypeRestriction(
                *statement.amide(), statement.types(), keyword == "preceding", statement.source
            )
            known = replace(known, types=(*known.types, restriction))
        elif keyword == "forbid":
            known = replace(known, forbidden=(*known.forbidden, statement.placement()))
        elif keyword == "fix":
            known = replace(known, fixed=(*known.fixed, statement.placement()))
        elif keyword == "invisible":
            known = replace(known, invisible=(*known.invisible, *statement.residues()))
        else:
            raise statement.error(
                f"{quote(keyword)} is no restriction. Start the line with {', '.join(KEYWORDS)} or #."
            )
    return known


def statements(file: TextFile, job: Job) -> list[Statement]:
    """A comma separates words too, unless it is the decimal mark of a line that has no points."""
    found = []
    for number, line in file.lines:
        text = re.sub(r"(^|\s)#.*", "", line)
        commas = "," if "." in text or not re.search(r"[\s;]", text.strip()) else r",(?![0-9])|(?<![0-9]),"
        if words := [word for word in re.split(rf'[\s;"]|{commas}', text) if word]:
            found.append(Statement(f"{file.name}, line {number}", words, job))
    return found


def check_residue(job: Job, number: int, letter: str, source: str) -> None:
    protein = job.protein
    if number not in protein.numbers:
        span = f"{protein.numbers[0]} to {protein.numbers[-1]}"
        raise LianError(
            f"{source}: there is no residue {number}, as the sequence runs from {span}. Check the numbering."
        )
    if not has_residue(protein, number, letter):
        actual = protein.type_of(number)
        raise LianError(f"{source}: residue {number} is {actual} in the sequence, not {letter}. Check the numbering.")
