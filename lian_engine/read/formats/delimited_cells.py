"""Cut the rows of a peak table that has tabs, commas or semicolons between its cells."""

import re
from collections.abc import Sequence
from statistics import median_low

from lian_engine.read.formats.peak_headings import axis_columns, kinds_of
from lian_engine.read.headings import Table
from lian_engine.read.table import Line, is_decimal, sample_of, split_rows


def delimited_columns(table: Table, rows: list[Line]) -> tuple[list[str], list[Sequence[str]]]:
    """The headings, with an empty one for each further column, and the cells under each."""
    count = len(table.headings)
    split = split_rows([line for _, line in rows], table.delimiter or "")
    if table.delimiter == "\t" and split:
        split = _without_padding(table, split)
    for index, cells in enumerate(split):
        if len(cells) > count:
            split[index] = _long_row(table, rows[index], [cell.strip() for cell in cells])
    width = max(count, max(map(len, split), default=0))
    even = [cells + [""] * (width - len(cells)) if len(cells) < width else cells for cells in split]
    columns: list[Sequence[str]] = [list(map(str.strip, column)) for column in zip(*even, strict=True)]
    return table.written + [""] * (width - count), columns or [()] * width


def _without_padding(table: Table, rows: list[list[str]]) -> list[list[str]]:
    """A further tab may only line a row up. It does if the row lacks no value, yet has a gap or runs over."""
    count, axes = len(table.headings), axis_columns(table.headings)
    usual = median_low(sum(map(bool, cells)) for cells in sample_of(rows))

    def closed_up(cells: list[str]) -> list[str]:
        filled = list(filter(None, cells))
        is_out_of_place = any(cells[count:]) or not all(cells[axis] for axis in axes if axis < len(cells))
        if is_out_of_place and max(usual, max(axes) + 1) <= len(filled) <= count:
            return filled if all(is_decimal(filled[axis].strip()) for axis in axes) else cells
        return cells

    return [closed_up(cells) if "" in cells else cells for cells in rows]


def _long_row(table: Table, row: Line, cells: list[str]) -> list[str]:
    """A row with more cells than headings has a delimiter in its note, or values under no heading."""
    count = len(table.headings)
    if table.delimiter == "," and "." not in "".join(cells[:count]):
        return table.cells(*row)  # This refuses decimal commas between commas.
    if kinds_of(table.headings[-1:]) == ["note"]:
        return [*cells[: count - 1], f"{table.delimiter} ".join(filter(None, cells[count - 1 :]))]
    if table.delimiter == "," and re.fullmatch(
        r"-?[0-9]{1,3},[0-9]{3}(?:\.[0-9]*)?", ",".join(cells[count - 1 : count + 1])
    ):
        return table.cells(*row)  # The thousands of a height, or a further column: there is no telling.
    return cells
