"""NMRPipe's tables: peak lists, SPARTA+ predictions and TALOS shift tables."""

import re
import tempfile
from pathlib import Path

from lian_engine.errors import LianError
from lian_engine.read.contents import AtomShift, Chain, Contents, Format, Peak, ShiftTable, Spectrum
from lian_engine.read.formats.sequence import one_letter_chain
from lian_engine.read.formats.shift_table import atom_shift
from lian_engine.read.table import shift_in, to_integer, to_number
from lian_engine.read.text import TextFile, UnknownFile, quote

Rows = list[tuple[int, dict[str, str]]]
_KEYWORDS = ("VARS", "FORMAT", "NULLSTRING", "NULLVALUE", "REMARK", "DATA")


def _read(file: TextFile) -> Contents:
    names, rows = _table(file)
    if {"RESID", "ATOMNAME", "SHIFT"} <= set(names):
        return _shifts(file, rows)
    axes = [axis for axis in "XYZA" if f"{axis}_PPM" in names]
    if not axes:
        raise UnknownFile(f"{file.name} is an NMRPipe table without X_PPM or SHIFT. Give a peak table or shifts.")
    peaks = [
        Peak(
            number,
            tuple(shift_in(file, number, row[f"{axis}_PPM"]) for axis in axes),
            to_number(row.get("HEIGHT", row.get("VOL", ""))),
            (row.get("ASS", "").strip("*"),),
        )
        for number, row in rows
    ]
    # The limits on the DATA X_AXIS lines are those of the region picked, so they give no sweep width.
    nuclei = tuple(next((text.split()[0] for _, text in _data(file, f"{axis}_AXIS")), "") for axis in axes)
    titles = tuple(re.findall(r"File: *(\S+)", file.head))
    spectrum = Spectrum(file.name, file.path, len(axes), peaks, nuclei if all(nuclei) else None, titles=titles)
    return Contents(spectra=(spectrum,), chains=_chains(file))


def _table(file: TextFile) -> tuple[list[str], Rows]:
    """The column names and the rows, as text. nmrglue's errors name no line, so the rows are counted first."""
    import nmrglue

    start, names = next((n, line.upper().split()[1:]) for n, line in file.lines if line.upper().split()[:1] == ["VARS"])
    lines = [(n, line.split()) for n, line in file.without_comments() if n > start]
    lines = [(number, words) for number, words in lines if words and not words[0].upper().startswith(_KEYWORDS)]
    for number, words in lines:
        if len(words) != len(names):
            found = f"{len(words)} values for the {len(names)} columns of VARS ({quote(' '.join(words))})."
            raise file.error(number, f"{found} Correct the line, or remove it.")
    if not lines:
        return names, []
    plain = [["VARS", *(f"c{index}" for index in range(len(names)))], ["FORMAT", *["%s"] * len(names)]]
    try:
        with tempfile.TemporaryDirectory() as folder:  # nmrglue takes only a path, and only the system's encoding.
            copy = Path(folder, "table")
            text = "\n".join(map(" ".join, plain + [words for _, words in lines]))
            copy.write_text(text, encoding="ascii", errors="replace")
            records = nmrglue.pipe.read_table(str(copy))[2].tolist()
    except (OSError, ValueError) as error:
        raise LianError(f"{file.name} cannot be read as an NMRPipe table: {quote(str(error))}.") from None
    cells = ([cell.decode() for cell in record] for record in records)
    return names, [(n, dict(zip(names, row, strict=False))) for (n, _), row in zip(lines, cells, strict=False)]


def _data(file: TextFile, key: str) -> list[tuple[int, str]]:
    found = ((number, re.match(rf"\s*DATA\s+{key}\s+(\S.*)", line, re.IGNORECASE)) for number, line in file.lines)
    return [(number, match[1]) for number, match in found if match]


def _chains(file: TextFile) -> tuple[Chain, ...]:
    letters, phosphorylated = one_letter_chain(file, _data(file, "SEQUENCE"))
    first = next((to_integer(text) for _, text in _data(file, "FIRST_RESID")), None)
    return (Chain(file.name, letters, first, phosphorylated, embedded=True),) if letters else ()


def _shifts(file: TextFile, rows: Rows) -> Contents:
    shifts: list[AtomShift] = []
    for number, row in rows:
        shifts += atom_shift(file, number, row["RESID"], row.get("RESNAME", ""), row["ATOMNAME"], row["SHIFT"])
    predicted = file.has("REMARK.*SPARTA|VARS.*SS_SHIFT")
    sequence = next((chain.by_number for chain in _chains(file)), {})
    return Contents(shifts=(ShiftTable(file.name, "prediction" if predicted else "assignment", shifts, sequence),))


NMRPIPE = Format(lambda file: file.has(r"VARS[ \t]+\w") and file.has(r'"?FORMAT[ \t]+%'), _read)
