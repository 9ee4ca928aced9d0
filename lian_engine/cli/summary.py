"""What the terminal shows after a run. The verdict comes last, where the eye lands."""

from collections.abc import Iterable, Iterator
from textwrap import fill

from lian_engine.errors import Notice
from lian_engine.model.result import GRADES, ListHealth, Result
from lian_engine.write import findings
from lian_engine.write.findings import side_chain_line
from lian_engine.write.safe_text import one_line

_MARKS = dict(zip(findings.CLASSES, "*+?!=. ", strict=True))
"""Under each letter of the sequence, so that it reads without colour too."""
_COLOURS = {each.name: each.colour for each in GRADES} | {findings.FIXED: GRADES[0].colour}
_BLOCK = 10
_MOST_CHECKS = 3
_SIGNS = {"ca-positive": "CA +", "ca-negative": "CA -", "ignore": ""}


def summary(result: Result, width: int, colour: bool) -> str:
    verdicts = findings.headline(result), side_chain_line(result), findings.optimum_text(result)
    paragraphs = (
        _list_table(result.lists),
        notice_lines((notice for notice in result.notices if notice.level == "info"), width),
        _sequence(result, width, colour),
        _legend(result, width, colour),
        [_wrapped(text, width) for text in verdicts if text],
        [_wrapped(f"Check: {check.text}", width) for check in findings.checks(result)[:_MOST_CHECKS]],
        notice_lines((notice for notice in findings.notices(result) if notice.level == "warning"), width),
    )
    return "\n\n".join(filter(None, ("\n".join(lines) for lines in paragraphs)))


def notice_lines(notices: Iterable[Notice], width: int) -> list[str]:
    return [_wrapped(f"{'WARNING' if each.level == 'warning' else 'Note'}: {each.text}", width) for each in notices]


def _wrapped(text: str, width: int) -> str:
    return fill(one_line(text), width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)


def _list_table(lists: tuple[ListHealth, ...]) -> Iterator[str]:
    rows = [("List", "Experiment", "Axes", "Signs", "Peaks", "Explained", "Offset (ppm)"), *map(_list_row, lists)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows if lists else ():
        yield "  ".join(
            f"{cell:{side}{width}}" for cell, side, width in zip(row, "<<<<>><", widths, strict=True)
        ).rstrip()


def _list_row(health: ListHealth) -> tuple[str, ...]:
    if health.experiment is None:
        return one_line(health.name), "skipped", "", "", str(health.peaks), "", ""
    offsets = ", ".join(f"{nucleus} {ppm:+.2f}" for nucleus, ppm in health.offsets.items() if round(ppm, 2))
    found = health.experiment, health.axes or "", _SIGNS[health.signs]
    return one_line(health.name), *found, str(health.peaks), f"{health.explained:.0%}", offsets


def _sequence(result: Result, width: int, colour: bool) -> Iterator[str]:
    margin = max(len(str(number)) for number in result.protein.numbers)
    per_line = _BLOCK * min(6, (width - margin - 1) // (_BLOCK + 1))
    for start in range(0, len(result.residues), per_line):
        residues = result.residues[start : start + per_line]
        classes = [findings.class_of(residue, result) for residue in residues]
        letters = [_painted(residue.type, kind, colour) for residue, kind in zip(residues, classes, strict=True)]
        yield f"{residues[0].number:>{margin}}  {_in_blocks(letters)}"
        yield f"{'':>{margin}}  {_in_blocks([_MARKS[kind] for kind in classes])}".rstrip()


def _legend(result: Result, width: int, colour: bool) -> Iterator[str]:
    tally = findings.tally(result)
    limits = {each.name: f" ({each.minimum:g}+)" for each in GRADES if each.minimum}
    line: list[str] = []
    length = 0
    for kind in (kind for kind in findings.CLASSES if tally[kind] and kind != findings.NO_AMIDE):
        words = f" {tally[kind]} {kind}{limits.get(kind, '')}"
        if length + len(words) >= width:
            yield "  ".join(line)
            line, length = [], 0
        line.append(_painted(_MARKS[kind], kind, colour) + words)
        length += len(words) + 3
    yield "  ".join(line)


def _in_blocks(cells: list[str]) -> str:
    return " ".join("".join(cells[start : start + _BLOCK]) for start in range(0, len(cells), _BLOCK))


def _painted(text: str, kind: str, colour: bool) -> str:
    """Black on the nearest of the 256 colours that every terminal has, which reads on light and dark alike."""
    if not colour or kind not in _COLOURS:
        return text
    red, green, blue = (max(0, round((level - 55) / 40)) for level in bytes.fromhex(_COLOURS[kind][1:]))
    return f"\x1b[38;5;16;48;5;{16 + 36 * red + 6 * green + blue}m{text}\x1b[0m"
