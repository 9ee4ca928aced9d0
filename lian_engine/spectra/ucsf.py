"""UCSF files, as Sparky and POKY read them."""

import io
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from lian_engine.spectra.data import Spectrum
from lian_engine.spectra.header import (
    StatedAxis,
    Unsuitable,
    check_dimensions,
    check_size,
    checked_axes,
    count_of,
    in_ppm,
    read_header,
    reading,
    shown,
    text_in,
)
from lian_engine.spectra.tiles import Tiles

MARK = b"UCSF NMR"
FILE_HEADER, AXIS_HEADER = 180, 128  # bytes


def recognises(start: bytes) -> bool:
    return start.startswith(MARK)


def open_ucsf(path: Path) -> Spectrum:
    header, axis_headers = _headers(path)
    check_dimensions(path, header["naxis"])
    if header["ncomponents"] > 1:
        raise Unsuitable(
            f"{shown(path)} holds complex points. Process it, delete the imaginaries and convert it again."
        )
    axes = checked_axes(path, list(map(_stated, axis_headers)))
    tile = tuple(count_of(path, axis["bsize"], "points in a tile") for axis in axis_headers)
    tiles = Tiles(tuple(axis.points for axis in axes), tile, np.dtype(">f4"), FILE_HEADER + AXIS_HEADER * len(axes))
    check_size(path, tiles.file_bytes)
    return Spectrum(path.name, axes, partial(tiles.read, path.absolute()))


def stated_axes(path: Path) -> list[StatedAxis]:
    """The axes in a header, however many, and even if the points are missing. Another format gives none."""
    with reading(path):
        return list(map(_stated, _headers(path)[1])) if recognises(read_header(path, len(MARK))) else []


def _headers(path: Path) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    start = read_header(path, FILE_HEADER)
    from nmrglue import sparky

    header = sparky.fileheader2dic(_ascii(sparky.get_fileheader(io.BytesIO(start))))
    stream = io.BytesIO(read_header(path, FILE_HEADER + AXIS_HEADER * header["naxis"])[FILE_HEADER:])
    return header, [sparky.axisheader2dic(_ascii(sparky.get_axisheader(stream))) for _ in range(header["naxis"])]


def _stated(axis: dict[str, Any]) -> StatedAxis:
    hertz, megahertz = axis["spectral_width"], axis["spectrometer_freq"]
    first = axis["xmtr_freq"] + in_ppm(hertz, megahertz) / 2
    return StatedAxis(text_in(axis["nucleus"].encode()), axis["npoints"], megahertz, hertz, first)


def _ascii(fields: tuple[object, ...]) -> list[object]:
    """The fields with their bytes made ASCII. Unused ones may be anything, and nmrglue fails on all but UTF-8."""
    return [bytes(byte & 0x7F for byte in field) if isinstance(field, bytes) else field for field in fields]
