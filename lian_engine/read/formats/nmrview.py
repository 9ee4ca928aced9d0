"""NMRView's .xpk and NMRFx's .xpk2 peak lists, which have the same columns under different headers."""

import re

from lian_engine.read.contents import Contents, Format, Peak, Spectrum, sweep_in_ppm
from lian_engine.read.table import shift_in, to_number
from lian_engine.read.text import TextFile, quote

Row = tuple[int, list[str]]
_WORD = re.compile(r'\{((?:[^{}]|\{[^{}]*\})*)\}|"([^"]*)"|(\S+)')


def _read_xpk(file: TextFile) -> Contents:
    """The first line names the lines that follow it. The peaks' numbers have no heading."""
    rows = [(number, _tcl_words(line)) for number, line in file.without_comments()]
    top = next(index for index, (_, words) in enumerate(rows) if [word.lower() for word in words[:1]] == ["label"])
    start = _headings_at(file, rows)
    line, keys = rows[top][0], [key.lower() for key in rows[top][1]]
    # A field may be blank, so its line counts even then.
    below = file.text.split("\n")[line : rows[start][0] - 1]
    values = below if len(below) == len(keys) else [text for text in below if text.strip()]
    header = dict(zip(keys, map(_tcl_words, values), strict=False)) if len(values) == len(keys) else {}
    widths = [_ppm(sw, sf) for sw, sf in zip(header.get("sw", ()), header.get("sf", ()), strict=False)]
    headings = rows[start][1] if rows[start][1][0].lower() == "id" else ["id", *rows[start][1]]
    return _contents(file, headings, rows[start + 1 :], widths, header.get("dataset", []))


def _read_xpk2(file: TextFile) -> Contents:
    """Three tab-separated tables: the list, its axes, and its peaks."""
    rows = [(number, [cell.strip(' "') for cell in line.split("\t")]) for number, line in file.without_comments()]
    start = _headings_at(file, rows)
    above = [cells for _, cells in rows[:start]]
    top = next((index for index, cells in enumerate(above) if cells[0].lower() == "label"), len(above))
    axes = [dict(zip(map(str.lower, above[top]), cells, strict=False)) for cells in above[top + 1 :]]
    widths = [_ppm(axis.get("sw", ""), axis.get("sf", "")) for axis in axes]
    return _contents(file, rows[start][1], rows[start + 1 :], widths, above[top - 1][:2] if top else [])


def _contents(
    file: TextFile, headings: list[str], rows: list[Row], widths: list[float | None], titles: list[str]
) -> Contents:
    headings = [heading.upper() for heading in headings]
    axes = [heading[:-2] for heading in headings if heading.endswith(".P")]
    kept = []
    for number, cells in rows:
        if len(cells) < len(headings) - 1 or any(cells[len(headings) :]):
            found = f"{len(cells)} values under {len(headings)} headings ({quote(' '.join(cells))})."
            raise file.error(number, f"{found} Save the list again, or remove the line.")
        row = dict(zip(headings, cells, strict=False))
        if not row.get("STAT", row.get("STATUS", "")).startswith("-"):  # A deleted peak keeps its row.
            kept.append((number, row))
    columns = ("INT", "INTENSITY", "VOL", "VOLUME")
    height = next((name for name in columns if any(to_number(row.get(name, "")) for _, row in kept)), "")
    peaks = [
        Peak(
            number,
            tuple(shift_in(file, number, row.get(f"{axis}.P", "")) for axis in axes),
            to_number(row.get(height, "")),
            tuple(row.get(f"{axis}.L", "") for axis in axes),
            row.get("COMMENT", "").strip("?"),
        )
        for number, row in kept
    ]
    sweep_widths = tuple(widths) if len(widths) == len(axes) else None
    return Contents(
        spectra=(Spectrum(file.name, file.path, len(axes), peaks, tuple(axes), sweep_widths, tuple(titles)),)
    )


def _headings_at(file: TextFile, rows: list[Row]) -> int:
    for index, (_, cells) in enumerate(rows):
        if any(cell.upper().endswith(".P") for cell in cells):
            return index
    raise file.error(file.lines[-1][0], 'the file ends before its headings ("HN.L HN.P" and so on). Save it again.')


def _tcl_words(line: str) -> list[str]:
    return ["".join(groups).strip() for groups in _WORD.findall(line)]


def _ppm(hertz: str, megahertz: str) -> float | None:
    return sweep_in_ppm(to_number(hertz) or 0, to_number(megahertz) or 0)


NMRVIEW = Format(lambda file: file.has(r"label[ \t]+dataset\b"), _read_xpk)
NMRFX = Format(lambda file: file.has(r'"?peaklist"?\s+"?dataset\b'), _read_xpk2)
