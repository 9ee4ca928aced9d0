"""Bruker's processed spectra: the points in 2rr or 3rrr, and a file of parameters for each axis beside them.

An experiment has its raw data in NAME/3, and each processing of them in NAME/3/pdata/1.
"""

import io
import os
import re
from collections.abc import Collection
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from lian_engine.errors import LianError
from lian_engine.spectra.data import Spectrum
from lian_engine.spectra.header import (
    StatedAxis,
    Unsuitable,
    check_dimensions,
    check_size,
    checked_axes,
    count_of,
    damaged,
    not_transformed,
    shown,
    text_in,
)
from lian_engine.spectra.tiles import Tiles

LONGEST_TEXT = 200_000  # bytes; a file of parameters has about 10,000
LONGEST_TITLE = 200  # characters; what follows is a note on the sample
LARGEST_EXPONENT = 90  # of the scale; beyond it, points do not fit in single precision
_AXIS_FILES = ("proc3s", "proc2s", "procs")
"""These files hold the axes' parameters, the slowest axis first."""
_TYPES = {0: "i4", 2: "f8"}
_ON_ONE_LINE = re.compile(r"^##\$\w+= *(?:<[^<>\n]*>|[-+.\w]+)", re.MULTILINE)

PROCESSED = {"4rrrr": 4, "3rrr": 3, "2rr": 2, "1r": 1}
"""Each file of real points has so many axes."""
RAW = ("ser", "fid")
_OWN_FILES = re.compile(r"[^.]*|.*\.(par|temp|info|output|incl|png)|(audit[ap]|parm|shimvalues|.*info.*)\.(txt|xml)")


class _Parameters:
    """A file's parameters that take one line. nmrglue never returns from a file that ends within a longer one."""

    def __init__(self, path: Path) -> None:
        from nmrglue import bruker

        self.path = path
        self.values = bruker.parse_jcamp_file(io.StringIO("\n".join(_ON_ONE_LINE.findall(_text_of(path)))), {})

    def number(self, name: str, default: float | None = None) -> float:
        try:
            return float(self.values.get(name, default))
        except (TypeError, ValueError, OverflowError):
            raise damaged(self.path, f"it gives no number for {name}") from None

    def text(self, name: str) -> str:
        return text_in(str(self.values.get(name) or "").encode())


def open_bruker(path: Path) -> Spectrum:
    if path.name in RAW:
        raise Unsuitable(f"{shown(path)} holds time-domain data. Process them first, and give the processed spectrum.")
    check_dimensions(path, PROCESSED[path.name])
    files = [path.with_name(name) for name in _AXIS_FILES[-PROCESSED[path.name] :]]
    for missing in (file for file in files if not os.path.isfile(file)):
        raise LianError(f"{shown(path)} lacks the file {missing.name} beside it. Copy the whole folder.")
    by_axis = [_Parameters(file) for file in files]
    for number, parameters in enumerate(by_axis, 1):
        if parameters.number("FT_mod", 1) == 0:
            raise not_transformed(path, f"F{number}")
    axes = checked_axes(path, list(map(_stated, by_axis)))
    tiles = _tiles(by_axis, tuple(axis.points for axis in axes))
    check_size(path, tiles.file_bytes)
    program = _Parameters(experiment_of(path.parent) / "acqus").text("PULPROG")
    title = " ".join(_text_of(path.with_name("title")).split())[:LONGEST_TITLE]
    return Spectrum(_name(path, program), axes, partial(tiles.read, path.absolute()), (program, title))


def _stated(axis: _Parameters) -> StatedAxis:
    """An axis's header. After a strip transform, SI, SW_p and OFFSET are the strip's, and FTSIZE is the whole's."""
    points = count_of(axis.path, axis.number("SI"))
    uncut = axis.number("FTSIZE", 0) if axis.number("STSI", 0) == points else 0
    return StatedAxis(axis.text("AXNUC"), points, axis.number("SF"), axis.number("SW_p"), axis.number("OFFSET"), uncut)


def _tiles(by_axis: list[_Parameters], shape: tuple[int, ...]) -> Tiles:
    """How the points are stored. Bruker's word for a tile is a submatrix."""
    sizes = (count_of(axis.path, axis.number("XDIM") or axis.number("SI"), "for XDIM") for axis in by_axis)
    direct = by_axis[-1]
    kind, exponent = direct.number("DTYPP", 0), direct.number("NC_proc", 0)
    if kind not in _TYPES or not abs(exponent) <= LARGEST_EXPONENT:
        raise damaged(direct.path, f"it gives {kind:g} for DTYPP and {exponent:g} for NC_proc")
    dtype = np.dtype((">" if direct.number("BYTORDP", 0) == 1 else "<") + _TYPES[int(kind)])
    return Tiles(shape, tuple(map(min, sizes, shape)), dtype, scale=2**exponent)


def _name(path: Path, program: str) -> str:
    """The spectrum's name: 3_hncacbgp3d for experiment 3, or its folder's own. Any processing but 1 is named too."""
    experiment, processing = experiment_of(path.parent), Path(os.path.abspath(path.parent))
    parts = [experiment.name or path.name]
    if experiment.name.isdigit():
        parts = [*parts, re.sub(r"\W+", "_", program)] if program else [experiment.parent.name, *parts]
    if processing != experiment and processing.name != "1":
        parts.append(f"pdata{processing.name}")
    return "_".join(parts)


def _text_of(path: Path) -> str:
    """A file's text, which is empty if the file is not there."""
    if not os.path.isfile(path):
        return ""
    with path.open(encoding="utf-8-sig", errors="replace") as stream:
        return stream.read(LONGEST_TEXT)


def is_data(path: Path) -> bool:
    """Whether a file holds Bruker's points. Such a file has no header, and so goes by its name."""
    is_raw = path.name in RAW and os.path.isfile(path.with_name("acqus"))
    return (is_raw or path.name in PROCESSED) and os.path.isfile(path)


def is_brukers(names: Collection[str]) -> bool:
    """Whether a folder with these files is an experiment's or a processing's."""
    return "acqus" in names or "procs" in names


def is_own_file(name: str) -> bool:
    """Whether a file in such a folder is one of TopSpin's parameters, logs and data, and so no list or sequence."""
    return _OWN_FILES.fullmatch(name) is not None


def experiment_of(folder: Path) -> Path:
    """The experiment's folder, for itself or for a processing. One that was copied out of it stands alone."""
    folder = Path(os.path.abspath(folder))
    return folder.parent.parent if folder.parent.name == "pdata" else folder


def data_in(folder: Path) -> Path | None:
    """A processing's points. For an experiment, those of the first processing with the most axes, or else raw data.

    The processings with fewer axes are planes and projections.
    """
    processings = [folder]
    with suppress(OSError):
        processings += sorted((folder / "pdata").iterdir(), key=lambda path: (len(path.name), path.name))
    files = (*(each / name for name in PROCESSED for each in processings), *(folder / name for name in RAW))
    return next(filter(is_data, files), None)
