"""The UCSF file that a Sparky .save file names. The peaks are of use without it."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from lian_engine.errors import LianError, Notice
from lian_engine.read.contents import Processed, Spectrum, sweep_in_ppm
from lian_engine.read.text import name_of
from lian_engine.spectra import open_spectrum, ucsf
from lian_engine.spectra.faults import Unsuitable


def with_ucsf(spectrum: Spectrum, path: Path, notices: list[Notice]) -> Spectrum:
    """A 4D spectrum, or one that is cut short, cannot be picked or drawn, but its header has the sweep widths."""
    stated = []
    with suppress(LianError):
        stated = ucsf.stated_axes(path)
    if len(stated) != spectrum.dimensions:
        text = f"{name_of(path)} is no {spectrum.dimensions}D UCSF file, so no sweep widths are known."
        notices.append(Notice("info", f"{spectrum.name}: {text}"))
        return spectrum
    widths = tuple(sweep_in_ppm(axis.hertz, axis.megahertz) for axis in stated)
    spectrum = replace(spectrum, nuclei=tuple(axis.label for axis in stated), sweep_widths=widths)
    try:
        axes = open_spectrum(path).axes
    except LianError as error:
        if not (isinstance(error, Unsuitable) and len(spectrum.peaks)):
            notices.append(Notice("info", f"{spectrum.name} is read without its spectrum. {error}"))
        return spectrum
    processed = Processed(Path(os.path.realpath(path)), axes, "project")
    return replace(spectrum, processed=processed)
