"""TopSpin's peaklist.xml."""

from xml.parsers import expat

from lian_engine.errors import LianError
from lian_engine.read.contents import Contents, Format, Spectrum
from lian_engine.read.peak_columns import make_peaks
from lian_engine.read.table import shifts_in, to_numbers
from lian_engine.read.text import TextFile

_ATTRIBUTES = {
    f"peak{axes}d": ("annotation", "intensity", *(f"f{axis + 1}" for axis in range(axes))) for axes in range(1, 10)
}


def _read(file: TextFile) -> Contents:
    if "<!ENTITY" in file.text:
        raise LianError(f"{file.name} defines XML entities, as no TopSpin peak list does. Export it again.")
    lines: list[int] = []
    rows: list[list[str]] = []
    titles: list[str] = []
    parser = expat.ParserCreate("utf-8")

    def start(tag: str, attributes: dict[str, str]) -> None:
        values = {name.lower(): value for name, value in attributes.items()}
        if names := _ATTRIBUTES.get(tag.lower()):
            lines.append(parser.CurrentLineNumber + blank_lines)
            rows.append([values.get(name, "") for name in names])
            if len(names) != len(rows[0]):
                raise file.error(lines[-1], "this peak has other axes than the first. Keep one list to a file.")
        elif tag.lower().endswith("header"):
            titles.append(values.get("name", ""))

    text = file.text.lstrip()
    blank_lines = file.text.count("\n") - text.count("\n")
    parser.StartElementHandler = start
    try:
        parser.Parse(text.encode(), True)
    except expat.ExpatError as error:
        problem = f"this is not valid XML ({expat.ErrorString(error.code)}). Export the list again."
        raise file.error(error.lineno + blank_lines, problem) from None
    labels, heights, *axes = zip(*rows, strict=True) if rows else [()] * 4
    peaks = make_peaks(lines, shifts_in(file, lines, axes), to_numbers(heights), [labels])
    return Contents(spectra=(Spectrum(file.name, file.path, len(axes), peaks, titles=tuple(titles)),))


TOPSPIN = Format(
    lambda file: file.starts_with("<") and "<peaklist" in file.head.lower(),
    _read,
)
