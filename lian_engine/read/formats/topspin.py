"""TopSpin's peaklist.xml."""

import re
from xml.parsers import expat

from lian_engine.errors import LianError
from lian_engine.read.contents import Contents, Format, Peak, Spectrum
from lian_engine.read.table import shift_in, to_number
from lian_engine.read.text import TextFile


def _read(file: TextFile) -> Contents:
    if "<!ENTITY" in file.text:
        raise LianError(f"{file.name} defines XML entities, as no TopSpin peak list does. Export it again.")
    peaks: list[Peak] = []
    titles: list[str] = []
    parser = expat.ParserCreate("utf-8")

    def start(tag: str, attributes: dict[str, str]) -> None:
        line = parser.CurrentLineNumber + blank_lines
        values = {name.lower(): value for name, value in attributes.items()}
        if match := re.fullmatch("peak([1-9])d", tag.lower()):
            position = tuple(shift_in(file, line, values.get(f"f{axis + 1}", "")) for axis in range(int(match[1])))
            if peaks and len(position) != len(peaks[0].position):
                raise file.error(line, "this peak has another number of axes than the first. Keep one list to a file.")
            peaks.append(Peak(line, position, to_number(values.get("intensity", "")), (values.get("annotation", ""),)))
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
    dimensions = len(peaks[0].position) if peaks else 2
    return Contents(spectra=(Spectrum(file.name, file.path, dimensions, peaks, titles=tuple(titles)),))


TOPSPIN = Format(lambda file: file.text.lstrip().startswith("<") and "<peaklist" in file.head.lower(), _read)
