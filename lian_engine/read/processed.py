"""What a processed spectrum's header says of the list that it will give. No point of it is read here."""

import os
from pathlib import Path

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.atoms import CX, HX, C, H, N
from lian_engine.read.contents import Processed, Spectrum
from lian_engine.read.text import printable
from lian_engine.spectra import Axis, open_spectrum
from lian_engine.spectra.bruker_folders import experiment_of, is_data

AROMATIC_C, AROMATIC_H = 125.0, 7.0  # typical shifts, in ppm
NO_ATOM = 1000.0  # ppm; it stands for any other nucleus
SAME_CENTRE = 1.0  # ppm; two proton axes whose centres differ by less were not cut to different regions


def unpicked(path: Path) -> Spectrum:
    """A spectrum as a list with no peaks yet."""
    header, path = open_spectrum(path), Path(os.path.abspath(path))
    folder = experiment_of(path.parent).parent if is_data(path) else path.parent
    return Spectrum(
        printable(header.name),
        folder / header.name,
        len(header.axes),
        [],
        nuclei=tuple(axis.nucleus for axis in header.axes),
        sweep_widths=folding_widths(header.axes),
        titles=header.titles,
        processed=Processed(path, header.axes, "given"),
    )


def folding_widths(axes: tuple[Axis, ...]) -> tuple[float | None, ...]:
    """Nothing folds on the detected proton's axis, which is filtered, and most often cut down to the amides."""
    detected = _detected_proton(axes)
    return tuple(None if index == detected else axis.sweep_width for index, axis in enumerate(axes))


def typical_peak(axes: tuple[Axis, ...]) -> Floats:
    """Shape (1, axes). Until there are peaks, it stands in for them wherever their shifts tell which axis is which."""
    has_nitrogen, detected = any(axis.nucleus == "15N" for axis in axes), _detected_proton(axes)
    shifts = []
    for index, axis in enumerate(axes):
        if axis.nucleus == "15N":
            shifts.append(N.typical)
        elif axis.nucleus == "1H":
            shifts.append(H.typical if has_nitrogen and index == detected else HX.typical)
        elif axis.nucleus != "13C":
            shifts.append(NO_ATOM)
        elif N.median.holds(_centre(axis)) and not has_nitrogen:
            shifts.append(AROMATIC_C)
        else:
            shifts.append(min(C.typical, CX.typical, key=lambda typical: abs(typical - _centre(axis))))
    if AROMATIC_C in shifts and detected is not None:
        shifts[detected] = AROMATIC_H
    return np.array([shifts], dtype=float)


def _detected_proton(axes: tuple[Axis, ...]) -> int | None:
    """Of two, it is the one that was cut down to the amides, or else the one with more points, or else the last."""
    protons = [index for index, axis in enumerate(axes) if axis.nucleus == "1H"]
    if any(axis.nucleus == "15N" for axis in axes):
        highest = max((_centre(axes[index]) for index in protons), default=0)
        protons = [index for index in protons if _centre(axes[index]) > highest - SAME_CENTRE]
    return max(protons, key=lambda index: (axes[index].points, index), default=None)


def _centre(axis: Axis) -> float:
    return float(axis.ppm(axis.points / 2))
