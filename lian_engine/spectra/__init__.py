"""Processed spectra, as files."""

from pathlib import Path

import numpy as np

from lian_engine.errors import LianError
from lian_engine.model.peaks import PeakList
from lian_engine.spectra.data import Axis, Spectrum


def open_spectrum(path: Path) -> Spectrum:
    """Reads the header alone. Raises LianError for a file that is missing, or is no whole processed spectrum."""
    from nmrglue import sparky

    if not path.is_file():
        raise LianError(f"There is no file {path}. Check its name and folder.")
    header, points = sparky.read(str(path))
    axes = []
    for axis in (header[f"w{number + 1}"] for number in range(points.ndim)):
        width = axis["spectral_width"] / axis["spectrometer_freq"]
        first, step = axis["xmtr_freq"] + width / 2, width / axis["npoints"]
        axes.append(Axis(axis["nucleus"], axis["npoints"], first, step, width, axis["spectrometer_freq"]))
    return Spectrum.of(path.name, tuple(axes), points.astype(np.float32))


def spectrum_of(peaks: PeakList) -> Spectrum:
    """A list's spectrum, with the list's order of axes and on its scale. Raises LianError if it cannot be had."""
    if peaks.spectrum is None:
        raise LianError(f"{peaks.name} has no spectrum. Give one with it.")
    spectrum, axes = open_spectrum(Path(peaks.spectrum.path)), peaks.positions.shape[1]
    if len(spectrum.axes) != axes:
        raise LianError(f"{spectrum.name} has {len(spectrum.axes)} axes, but {peaks.name} has {axes}. Check the file.")
    spectrum = spectrum.in_order(peaks.spectrum.order) if peaks.spectrum.order else spectrum
    return spectrum.referenced(peaks.spectrum.referencing) if peaks.spectrum.referencing else spectrum
