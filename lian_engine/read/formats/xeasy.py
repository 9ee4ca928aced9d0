"""XEASY and CYANA peak lists. A row is a number, the shifts, a colour, a letter, the volume, and more."""

import re

from lian_engine.read.contents import Contents, Format, Peak, Spectrum
from lian_engine.read.table import NUMBER, shift_in, to_number
from lian_engine.read.text import TextFile, quote

_ROW = rf"[0-9]+(?:[ \t]+{NUMBER}){{2,4}}[ \t]+[0-9]+[ \t]+[A-Z?][ \t]+{NUMBER}[ \t]+{NUMBER}[ \t]+[a-z-][ \t]"


def _read(file: TextFile) -> Contents:
    header = [line.strip("# \t").split() for _, line in file.lines if line.lstrip().startswith("#")]
    stated = re.search(r"number\s+of\s+dimensions\s+([1-9])\b", file.head, re.IGNORECASE)
    dimensions = int(stated[1]) if stated else 0
    peaks: list[Peak] = []
    for number, line in file.without_comments():
        row, _, note = line.partition("#")
        words = row.split()
        # CYANA puts a peak's further assignments on lines of their own, and a title may stand on top.
        if not any(re.fullmatch(r"-?[0-9]+[.,][0-9]+", word) for word in words[1:2] + words[2:3]) and (
            len(words) <= dimensions + 1 or not peaks
        ):
            continue
        letter = next((index for index, word in enumerate(words) if re.fullmatch("[A-Za-z?]", word)), None)
        dimensions = dimensions or (letter or 2) - 2
        if dimensions < 1 or len(words) <= dimensions or letter not in (None, dimensions + 2):
            raise file.error(number, f"expected a peak's number and {dimensions or 'its'} shifts, not {quote(line)}.")
        position = tuple(shift_in(file, number, word) for word in words[1 : dimensions + 1])
        volume = to_number(words[letter + 1]) if letter and words[letter + 1 :] else None
        peaks.append(Peak(number, position, volume, note=note.strip()))
    names = {words[1]: words[2] for words in header if len(words) == 3 and words[0].upper() == "INAME"}
    nuclei = tuple(names.get(str(axis + 1), "") for axis in range(dimensions))
    titles = tuple(words[1] for words in header if len(words) > 1 and words[0].upper() == "SPECTRUM")
    spectrum = Spectrum(
        file.name, file.path, dimensions or 2, peaks, nuclei if names and nuclei else None, titles=titles
    )
    return Contents(spectra=(spectrum,))


XEASY = Format(lambda file: file.has(rf"#\s*number\s+of\s+dimensions\s+[1-9]|#\s*INAME\s|{_ROW}"), _read)
