"""Processed spectra as files: UCSF, NMRPipe and Bruker.

`open_spectrum` reads a header and gives a `Spectrum`, whose points are read box by box through `tiles`. nmrglue is slow
to import, so each format imports it only when it has a file to read.
"""

from pathlib import Path

from lian_engine.errors import LianError
from lian_engine.model.peaks import PeakList
from lian_engine.spectra.data import Axis, Spectrum
from lian_engine.spectra.formats import open_spectrum

__all__ = ["Axis", "Spectrum", "open_spectrum", "spectrum_of"]


def spectrum_of(peaks: PeakList) -> Spectrum:
    """A list's spectrum, with the list's order of axes and on its scale. Raises LianError if it cannot be had."""
    if peaks.spectrum is None:
        raise LianError(f"{peaks.name} has no spectrum. Give one with it.")
    spectrum, axes = open_spectrum(Path(peaks.spectrum.path)), peaks.positions.shape[1]
    if len(spectrum.axes) != axes:
        raise LianError(f"{spectrum.name} has {len(spectrum.axes)} axes, but {peaks.name} has {axes}. Check the file.")
    spectrum = spectrum.in_order(peaks.spectrum.order) if peaks.spectrum.order else spectrum
    return spectrum.referenced(peaks.spectrum.referencing) if peaks.spectrum.referencing else spectrum
