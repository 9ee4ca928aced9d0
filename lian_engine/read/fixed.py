"""Assignments that the user trusts, as placements of amides on residues."""

import re
from collections import Counter, defaultdict
from pathlib import Path
from statistics import median

from lian_engine.errors import LianError, Notice
from lian_engine.model.atoms import SAME_SHIFTS, AtomName
from lian_engine.model.job import Job
from lian_engine.model.knowledge import Placement
from lian_engine.model.protein import Atom
from lian_engine.read.contents import AtomShift, ShiftTable
from lian_engine.read.expected import shift_tables
from lian_engine.read.labels import has_residue, numbering_hint
from lian_engine.read.names import parse_residue, residue_letter
from lian_engine.read.opened import open_texts
from lian_engine.read.restrictions import Statement, check_residue, statements
from lian_engine.read.text import name_of

WIDEST_DISAGREEMENT = 1.25 * SAME_SHIFTS.amide
"""In N and H. Two values further apart are not of one peak."""
_HEADING = "res(idue|id)?|type|id|spin|system|spin_system|ss|n|hn?"


def read_fixed(path: Path, job: Job, notices: list[Notice]) -> tuple[Placement, ...]:
    texts = open_texts(path)
    if lines := [line for file in texts for line in _placement_lines(statements(file, job))]:
        return tuple(line.placement() for line in lines)
    tables = shift_tables(texts, notices)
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


def check_spin_systems_used_once(placements: tuple[Placement, ...], job: Job) -> None:
    """The engine gives a second residue the next amide nearby, as overlap calls for. A spin system has no next."""
    if job.spin_systems is None:
        return
    rows = Counter(map(tuple, job.spin_systems.shifts[:, :2].tolist()))
    taken: dict[tuple[float, float], Placement] = {}
    for placement in placements:
        earlier = taken.setdefault((placement.n, placement.h), placement)
        if earlier.residue != placement.residue and rows[placement.n, placement.h] == 1:
            other = f"residue {earlier.residue} too ({earlier.source})"
            raise LianError(f"{placement.source}: this spin system is fixed to {other}. Keep one.")


def _placement_lines(lines: list[Statement]) -> list[Statement]:
    """The lines, if each is a residue and an amide, with or without a row of headings on top."""
    if lines and all(re.fullmatch(_HEADING, word, re.IGNORECASE) for word in lines[0].words):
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
