"""The tab-separated tables: shifts, residues, leftovers and expected shifts."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence

from lian_engine.model.atoms import CARBONS
from lian_engine.model.job import Job
from lian_engine.model.result import Candidate, Comparison, Residue, Result, Shift, grade
from lian_engine.write.comparisons import pairs_of
from lian_engine.write.findings import leftovers
from lian_engine.write.safe_text import decimal, one_line, probability

_AMIDE_COLUMNS = ("confidence", "N", "H", "spin_system")
_RESIDUE_COLUMNS = (
    *("residue", "type", "status", "grade", *_AMIDE_COLUMNS, "score"),
    *(f"runner_up_{column}" for column in _AMIDE_COLUMNS),
    *(f"link_{atom}" for atom in CARBONS),
    *(f"secondary_{atom}" for atom in CARBONS),
    *("structure", "peaks", "note"),
)


def shifts_table(shifts: Iterable[Shift]) -> str:
    rows = (
        (shift.residue, shift.type, shift.atom, decimal(shift.value), probability(shift.confidence)) for shift in shifts
    )
    return _table(("residue", "type", "atom", "shift", "confidence"), rows)


def residues_table(job: Job, result: Result) -> str:
    return _table(_RESIDUE_COLUMNS, (_residue_row(job, residue) for residue in result.residues))


def leftovers_table(job: Job, result: Result) -> str:
    rows = (
        (left.kind, decimal(left.n), decimal(left.h), left.residue, _text(left.spin_system), _peaks(job, left.peaks))
        for left in leftovers(result)
    )
    return _table(("kind", "N", "H", "echoes_residue", "spin_system", "peaks"), rows)


def expected_table(result: Result) -> str:
    columns = "source", "residue", "type", "atom", "expected", "width", "measured", "confidence", "set_aside"
    return _table(columns, (row for each in result.comparisons for row in _expected_rows(each, result)))


def _expected_rows(comparison: Comparison, result: Result) -> Iterator[Sequence[object]]:
    set_aside = set(comparison.set_aside)
    for pair in pairs_of(comparison, result):
        expected, shift = pair.expected, pair.measured
        yield (
            _text(comparison.name),
            *(expected.residue, result.protein.type_of(expected.residue), expected.atom),
            *(decimal(expected.value), decimal(expected.width)),
            *((decimal(shift.value), probability(shift.confidence)) if shift else ("", "")),
            "yes" if expected.residue in set_aside else "no",
        )


def _residue_row(job: Job, residue: Residue) -> Sequence[object]:
    peaks = residue.best.peaks if residue.best else ()
    return (
        residue.number,
        residue.type,
        residue.status,
        grade(residue.confidence).name if residue.best else "",
        *_amide(residue.best),
        decimal(residue.score, 1),
        *_amide(next(iter(residue.alternatives), None)),
        *_by_carbon(residue.links),
        *_by_carbon(residue.secondary_shifts),
        residue.structure,
        _peaks(job, ((use.list, use.row) for use in peaks)),
        _text(residue.note),
    )


def _amide(amide: Candidate | None) -> Sequence[str]:
    if amide is None:
        return [""] * len(_AMIDE_COLUMNS)
    return probability(amide.confidence), decimal(amide.n), decimal(amide.h), _text(amide.spin_system)


def _by_carbon(ppm: Mapping[str, float]) -> list[str]:
    return [decimal(ppm.get(atom), 2) for atom in CARBONS]


def _peaks(job: Job, places: Iterable[tuple[int, int]]) -> str:
    return _text("; ".join(job.lists[index].where(row) for index, row in sorted(set(places))))


def _text(text: str | None) -> str:
    """A user's text as a cell. A spreadsheet runs one that starts like a formula, unless an apostrophe is first."""
    line = one_line(text or "")
    return "'" + line if line.startswith(("=", "+", "-", "@")) else line


def _table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows((columns, *rows))
    return text.getvalue()
