"""The files of what the user already knows: restrictions, fixed assignments and expected shifts.

docs/inputs.md has their forms. Fixed assignments must have this protein's numbering. Expected shifts may be a
homologue's, and are aligned by sequence.
"""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

import numpy as np

from lian_engine.errors import LianError, Notice
from lian_engine.identify.by_shifts import find_axes
from lian_engine.model.atoms import BACKBONE, SAME_SHIFTS, AtomName
from lian_engine.model.job import ExpectedShifts, Job, Knowledge, Placement, TypeRestriction, check_peaks
from lian_engine.model.protein import THREE_LETTER, Atom, Protein
from lian_engine.read.cells import to_number
from lian_engine.read.contents import AtomShift, RawList, ShiftTable, combined
from lian_engine.read.formats.coordinates import is_structure
from lian_engine.read.formats.dialog_records import without_copied_labels
from lian_engine.read.input_files import open_texts, read_contents
from lian_engine.read.nomenclature import parse_residue, parse_span, residue_letter, residue_types
from lian_engine.read.own_answer import noted_confidence, sure_part, with_own_expected
from lian_engine.read.peak_labels import has_residue, numbering_hint, parse_labels, with_noted_labels
from lian_engine.read.sequence_alignment import align
from lian_engine.read.text import MAX_RESIDUES_READ, TextFile, name_of, quote

AMINO_ACIDS = frozenset(THREE_LETTER) - {"X"}
KEYWORDS = ("type", "preceding", "forbid", "fix", "invisible")

WIDEST_DISAGREEMENT = 1.25 * SAME_SHIFTS.amide
"""Two values of N, or of H, that lie further apart than this are not of one peak."""
_PLACEMENT_HEADING = "res(idue|id)?|type|id|spin|system|spin_system|ss|n|hn?"


@dataclass(frozen=True)
class _Statement:
    """One line of a restrictions file: its words, which are taken from the front, and the job that they speak of."""

    source: str
    words: list[str]
    job: Job

    def error(self, text: str) -> LianError:
        return LianError(f"{self.source}: {text}")

    def residue(self) -> int:
        word = self._take("a residue, such as G23")
        parsed = parse_residue(word)
        if parsed is None:
            raise self.error(f"expected a residue, such as G23, but found {quote(word)}.")
        check_residue(self.job, *parsed, self.source)
        return parsed[0]

    def amide(self) -> tuple[float, float]:
        """Take an amide's N and H, from their two shifts in either order, or from a spin system's id."""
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
        """The numbers in the remaining words: single residues, and ranges such as 1-5, M1-K5 or -3-0."""
        numbers: list[int] = []
        for word in re.findall(r"[^\s,]+", " ".join(self.words)) or [""]:
            if not (ends := parse_span(word)):
                raise self.error(f"expected a residue, such as G23, but found {quote(word)}.")
            for end in ends:
                check_residue(self.job, *end, self.source)
            (first, _), (last, _) = ends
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
    """The job's knowledge, with the restrictions in a file added."""
    known = job.knowledge
    for statement in (statement for file in open_texts(path) for statement in _statements(file, job)):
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


def read_fixed(path: Path, job: Job, notices: list[Notice]) -> tuple[Placement, ...]:
    """The amides that a file fixes, as lines of a residue and an amide, or as an assignment in any format."""
    texts = open_texts(path)
    if lines := [line for file in texts for line in _placement_lines(_statements(file, job))]:
        return tuple(line.placement() for line in lines)
    tables = _shift_tables(texts, notices)
    if not tables:
        raise LianError(
            f'{name_of(path)} assigns nothing. Give shifts, labels such as "G23N-H", or lines such as "G23 109.4 8.30".'
        )
    table = max(tables, key=lambda table: sum(has_residue(job.protein, *shift[1:3]) for shift in table.shifts))
    placements = _placements(table, job)
    if not placements:
        raise LianError(f"{table.name} has no residue with both N and H, which it takes to fix an amide.")
    if not (table.sequence or any(shift.type for shift in table.shifts)):
        notices.append(Notice("info", f"{table.name} has no residue types, so its numbering cannot be checked."))
    if others := len({shift.residue for shift in table.shifts}) - len(placements):
        notices.append(Notice("info", f"{table.name}: {others} of its residues lack N or H, and are not fixed."))
    return placements


def read_expected(path: Path, job: Job, notices: list[Notice]) -> Job:
    """The job, expecting a file's shifts. Of several chains or shift lists, the most useful is taken."""
    if is_structure(path):
        raise LianError(f"{name_of(path)} holds coordinates, not shifts. Give it as the structure.")
    protein, tables = job.protein, _shift_tables(open_texts(path), notices)
    if not tables:
        raise LianError(f"{name_of(path)} has no backbone shifts of residues. Give an assignment or a prediction.")
    table, numbers = max(
        ((table, _our_numbers(table, protein)) for table in tables),
        key=lambda found: sum(shift.residue in found[1] for shift in found[0].shifts),
    )
    values = defaultdict(list)
    for shift in table.shifts:
        if shift.residue in numbers and AtomName(shift.atom).possible.holds(shift.ppm):
            values[numbers[shift.residue], shift.atom].append(shift.ppm)
    if not values:
        raise LianError(
            f"{table.name}: its sequence is not like this protein's, or it has no shifts in ppm. Check the file."
        )
    notices.append(_summary(table, numbers, {number for number, _ in values}))
    shifts = tuple((number, atom, median(ppm)) for (number, atom), ppm in sorted(values.items()))
    expected = ExpectedShifts(table.name, table.kind, shifts)
    job = replace(job, knowledge=replace(job.knowledge, expected=(*job.knowledge.expected, expected)))
    return with_own_expected(job, expected) if any(shift.confidence for shift in table.shifts) else job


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


def check_spin_systems_used_once(placements: tuple[Placement, ...], job: Job) -> None:
    """Refuse one spin system fixed to two residues. With peak lists, the second gets the next amide nearby."""
    if job.spin_systems is None:
        return
    rows = Counter(map(tuple, job.spin_systems.shifts[:, :2].tolist()))
    taken: dict[tuple[float, float], Placement] = {}
    for placement in placements:
        earlier = taken.setdefault((placement.n, placement.h), placement)
        if earlier.residue != placement.residue and rows[placement.n, placement.h] == 1:
            other = f"residue {earlier.residue} too ({earlier.source})"
            raise LianError(f"{placement.source}: this spin system is fixed to {other}. Keep one.")


def _statements(file: TextFile, job: Job) -> list[_Statement]:
    """A file's lines as words. A comma separates them too, unless it is the decimal mark of a line without points."""
    found = []
    for number, line in file.lines:
        text = re.sub(r"(^|\s)#.*", "", line)
        commas = "," if "." in text or not re.search(r"[\s;]", text.strip()) else r",(?![0-9])|(?<![0-9]),"
        if words := [word for word in re.split(rf'[\s;"]|{commas}', text) if word]:
            found.append(_Statement(f"{file.name}, line {number}", words, job))
    return found


def _placement_lines(lines: list[_Statement]) -> list[_Statement]:
    """The statements, if each is a residue and an amide, with or without a row of headings on top."""
    if lines and all(re.fullmatch(_PLACEMENT_HEADING, word, re.IGNORECASE) for word in lines[0].words):
        if not lines[0].words[0].lower().startswith("res"):
            for line in lines[1:]:
                line.words.insert(0, line.words.pop())
        lines = lines[1:]
    for line in lines:
        if len(line.words) > 2 and line.words[1].isalpha() and residue_letter(line.words[1]):
            line.words[:2] = [line.words[1] + line.words[0]]  # The type in a column of its own.
    return lines if all(len(line.words) in (2, 3) and parse_residue(line.words[0]) for line in lines) else []


def _placements(table: ShiftTable, job: Job) -> tuple[Placement, ...]:
    amides: dict[int, dict[str, list[AtomShift]]] = defaultdict(lambda: defaultdict(list))
    for shift in table.shifts:
        try:
            check_residue(job, shift.residue, shift.type or table.sequence.get(shift.residue, ""), table.where(shift))
        except LianError as error:
            hint = numbering_hint([Atom(*shift[1:4]) for shift in table.shifts if shift.type], job.protein)
            raise LianError(f"{error} {hint}".strip()) from None
        amides[shift.residue][shift.atom].append(shift)
    return tuple(
        Placement(number, _one_value(table, atoms["N"]), _one_value(table, atoms["H"]), table.where(atoms["N"][0]))
        for number, atoms in sorted(amides.items())
        if atoms["N"] and atoms["H"]
    )


def _one_value(table: ShiftTable, shifts: list[AtomShift]) -> float:
    first = shifts[0]
    atom = AtomName(first.atom)
    for shift in shifts:
        where = f"{table.where(shift)}: the {shift.atom} of residue {shift.residue} is at {shift.ppm:g} ppm"
        if abs(shift.ppm - first.ppm) > WIDEST_DISAGREEMENT[atom.column]:
            raise LianError(f"{where}, but also at {first.ppm:g} ({table.where(first)}). Keep one.")
        if not atom.possible.holds(shift.ppm):
            raise LianError(f"{where}, where no amide is. Correct it, or remove it.")
    return median(shift.ppm for shift in shifts)


def _shift_tables(texts: list[TextFile], notices: list[Notice]) -> list[ShiftTable]:
    """The file's shifts, less those that LIAN gave and was not sure of."""
    tables = [sure_part(table, notices) for table in _whole_tables(texts, notices)]
    if tables and not any(table.shifts for table in tables):
        raise LianError(f"{tables[0].name} is an answer of LIAN's in which no shift is sure. Leave it out.")
    return tables


def _whole_tables(texts: list[TextFile], notices: list[Notice]) -> list[ShiftTable]:
    """The file's shift tables or, failing those, the shifts that its peaks' labels give."""
    read = read_contents(texts)
    if tables := [table for contents in read for table in contents.shifts if table.shifts]:
        notices += [
            notice for contents in read if contents.shifts and not contents.lists for notice in contents.notices
        ]
        return tables
    lists = without_copied_labels(list(combined(read).lists), notices)
    check_peaks({raw.name: len(raw.peaks) for raw in lists})
    labelled = [shift for raw in lists for shift in _labelled_shifts(raw)]
    return [ShiftTable(name_of(texts[0].path), "assignment", labelled)] if labelled else []


def _labelled_shifts(raw: RawList) -> list[AtomShift]:
    raw = with_noted_labels(raw)
    peaks = raw.peaks
    labels = parse_labels(raw, find_axes(peaks.positions))
    return [
        AtomShift(line, *atom, ppm, noted_confidence(label, note))
        for line, position, label, note in zip(peaks.lines, peaks.positions.tolist(), labels, peaks.notes, strict=True)
        for atom, ppm in zip(label or (), position, strict=False)
        if atom and atom.name in BACKBONE
    ]


def _letters(table: ShiftTable) -> dict[int, str]:
    return dict(table.sequence) | {shift.residue: shift.type for shift in table.shifts if shift.type}


def _our_numbers(table: ShiftTable, protein: Protein) -> dict[int, int]:
    """Our residue number for each of the table's that is aligned with a residue of the same type."""
    letters = _letters(table)
    if not letters:
        return _untyped_numbers(table, protein)
    span = range(min(letters), max(letters) + 1)
    if max(len(span), len(protein.sequence)) > MAX_RESIDUES_READ:
        raise LianError(
            f"{table.name}: sequences of over {MAX_RESIDUES_READ} residues are not aligned. Give one chain."
        )
    theirs = "".join(letters.get(number, "X") for number in span)
    if aligned := align(theirs, span, protein):
        return {span[index]: number for index, number in aligned.items() if theirs[index] == protein.type_of(number)}
    # Too few residues for an alignment to mean anything. Their numbers must then be ours.
    same = all(has_residue(protein, number, letter) for number, letter in letters.items())
    return {number: number for number in letters} if same else {}


def _untyped_numbers(table: ShiftTable, protein: Protein) -> dict[int, int]:
    """The table's own numbers. Without types, their only check is that no Gly has a CB and no Pro an H."""
    shifts = [shift for shift in table.shifts if shift.residue in protein.numbers]
    for shift in shifts:
        if (protein.type_of(shift.residue), shift.atom) in (("G", "CB"), ("P", "H")):
            name = f"{protein.type_of(shift.residue)}{shift.residue}"
            raise LianError(
                f"{table.where(shift)}: {name} has no {shift.atom}, so the file's numbering is not this protein's. "
                "Put its .seq file beside it, with the same name."
            )
    return {shift.residue: shift.residue for shift in shifts}


def _summary(table: ShiftTable, numbers: dict[int, int], used: set[int]) -> Notice:
    kind = "predicted" if table.kind == "prediction" else "earlier"
    text = f"{table.name} gives {kind} shifts for {len(used)} residues."
    if dropped := len({shift.residue for shift in table.shifts} - set(numbers)):
        text += f" {dropped} more differ from this protein's, or lie outside it, and are left out."
    if not _letters(table):
        text += " It has no residue types, so its numbering is taken to be this protein's."
    elif moved := next(((theirs, ours) for theirs, ours in numbers.items() if theirs != ours), None):
        text += f" Its residue {moved[0]} is residue {moved[1]} here."
    return Notice("info", text)
