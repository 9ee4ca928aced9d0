"""NMRPipe's spectra: a 2D file, or a 3D spectrum as one stream or as a file for each plane."""

import os
import re
import struct
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lian_engine.errors import LianError
from lian_engine.spectra.data import Spectrum
from lian_engine.spectra.header import (
    SERIES,
    StatedAxis,
    check_dimensions,
    check_size,
    checked_axes,
    count_of,
    damaged,
    in_ppm,
    not_transformed,
    read_header,
    shown,
    text_in,
)
from lian_engine.spectra.tiles import Tiles, read_planes

HEADER, WORD = 2048, 4  # bytes
LABEL, TITLE = 8, 60  # bytes
_BYTE_ORDERS = {struct.pack(f"{order}f", 2.345): order for order in "<>"}
"""The third word of a header is this number, so that it shows the byte order."""
X, Y, Z = 1, 2, 3
"""These are the axes as stored, the fastest first. Which of F1, F2 and F3 each is depends on the transposing."""

_MASK = re.compile(r"%0?(\d?)d")
_SUFFIX = re.compile(r"\.[A-Za-z]+[0-9]?$")
"""The digit of .ft3 numbers no plane."""
_LAST_NUMBER = re.compile(r"([0-9]+)[^0-9]*$")


class _Header:
    """A file's header. nmrglue knows where each field is, but its own parser fails on text that is not UTF-8."""

    def __init__(self, path: Path) -> None:
        self.path, self.bytes = path, read_header(path, HEADER)
        self.dtype = np.dtype(f"{_BYTE_ORDERS[self.bytes[8:12]]}f4")
        from nmrglue import pipe

        self.places: dict[str, str] = pipe.fdata_dic

    def __getitem__(self, field: str) -> float:
        return np.frombuffer(self.bytes, self.dtype)[int(self.places[field])].item()

    def text(self, field: str, length: int) -> str:
        start = WORD * int(self.places[field])
        return text_in(self.bytes[start : start + length])

    def prefix(self, axis: int) -> str:
        """The prefix of the fields that describe an axis."""
        if (dimension := self[f"FDDIMORDER{axis}"]) not in (1, 2, 3, 4):
            raise damaged(self.path, "it gives no order of its axes")
        return f"FDF{dimension:.0f}"

    def parts(self, axis: int) -> int:
        """The numbers to a point of an axis: 2 if it still has its imaginaries, and else 1."""
        return 2 if axis <= self["FDDIMCOUNT"] and self[f"{self.prefix(axis)}QUADFLAG"] == 0 else 1

    def planes(self) -> int:
        """The number of planes, with the imaginary ones."""
        return count_of(self.path, self["FDF3SIZE"]) if self["FDDIMCOUNT"] > 2 else 1


class PlaneFiles(NamedTuple):
    """The files of a 3D spectrum that was written plane by plane: test001.ft3, test002.ft3 and so on."""

    folder: Path
    before: str
    digits: int
    after: str
    planes: int

    @property
    def name(self) -> str:
        """The spectrum's name: hnca.ft3 for hnca_001.ft3, and the folder's for planes that have only a number."""
        return (self.before.rstrip("_-. ") or self.folder.absolute().name) + self.after

    def plane(self, number: int) -> Path:
        return self.folder / f"{self.before}{number:0{self.digits}d}{self.after}"

    def paths(self) -> list[Path]:
        return [self.plane(number) for number in range(1, self.planes + 1)]

    def check_whole(self) -> None:
        if missing := [path for path in self.paths() if not os.path.isfile(path)]:
            mask = self.folder / f"{self.before}%0{self.digits}d{self.after}"
            raise LianError(
                f"{shown(mask)} lacks {len(missing)} of its {self.planes} planes, the first being "
                f"{shown(Path(missing[0].name))}. Copy them all, or process the spectrum again."
            )


def open_nmrpipe(path: Path) -> Spectrum:
    header = _Header(path)
    check_dimensions(path, header["FDDIMCOUNT"])
    is_plane = _is_plane_of_series(header)
    stored = (Y, X) if is_plane else (Z, Y, X)[-int(header["FDDIMCOUNT"]) :]
    if len({header.prefix(axis) for axis in stored}) < len(stored):
        raise damaged(path, "it gives no order of its axes")
    for prefix in map(header.prefix, reversed(stored)):
        if header[f"{prefix}FTFLAG"] == 0:
            raise not_transformed(path, header.text(f"{prefix}LABEL", LABEL) or prefix.removeprefix("FD"))
    plane = _plane(header)
    shape = (header.planes() // header.parts(Z), *plane.shape)[-len(stored) :]
    axes = checked_axes(path, [_stated(header, axis, points) for axis, points in zip(stored, shape, strict=True)])
    titles = (header.text("FDTITLE", TITLE),)
    files = _planes_of(header, plane)
    if is_plane:
        is_among = bool(files) and sum(map(os.path.isfile, files_of(path))) > 1
        return Spectrum(path.name, axes, partial(plane.read, path.absolute()), titles, is_among)
    if files:
        files.check_whole()
        for each in files.paths():
            check_size(each, plane.file_bytes)
        real = [each.absolute() for each in files.paths()[:: header.parts(Z)]]
        return Spectrum(files.name, axes, partial(read_planes, real, plane), titles)
    if len(stored) == 3 and not header["FDPIPEFLAG"] and os.path.getsize(path) == plane.file_bytes:
        text = f"{shown(path)} is one plane of {header.planes()}, and its name has no number to find the others by."
        raise LianError(f"{text} Give the whole 3D spectrum.")
    # An imaginary plane follows each real one, and so counts as further rows of it.
    tile = (shape[0], header.parts(Z) * plane.tile[0], plane.tile[1]) if len(stored) == 3 else plane.tile
    tiles = Tiles(shape, tile, header.dtype, HEADER)
    check_size(path, tiles.file_bytes)
    return Spectrum(path.name, axes, partial(tiles.read, path.absolute()), titles)


def recognises(start: bytes) -> bool:
    return start[:4] == bytes(4) and start[8:12] in _BYTE_ORDERS


def files_of(path: Path) -> list[Path]:
    """The files of all the planes if this file is one, and else itself. They need not all be there."""
    with suppress(LianError, OSError):
        header = _Header(path)
        if files := _planes_of(header, _plane(header)):
            return files.paths()
    return [path]


def is_plane_of_series(path: Path) -> bool:
    with suppress(LianError, OSError):
        return _is_plane_of_series(_Header(path))
    return False


def without_mask(path: Path) -> Path:
    """A plane for a mask such as test%03d.ft3: the first, or else the second. Any other path stays as it is."""
    if os.path.lexists(path) or not _MASK.search(path.name):
        return path
    first, second = (path.with_name(_filled(path.name, number)) for number in (1, 2))
    return second if os.path.exists(second) and not os.path.exists(first) else first


def _plane(header: _Header) -> Tiles:
    """How a plane is stored. The imaginaries of X and then of Y follow a row's real points, and only lengthen it."""
    columns, rows = (count_of(header.path, header[field]) for field in ("FDSIZE", "FDSPECNUM"))
    row = columns * header.parts(X) * header.parts(Y)
    if header.parts(Y) == 2:
        # NMRPipe counts the imaginary rows only if X has imaginaries too. Other programs always do.
        half = rows // 2 * row * WORD
        is_half = os.path.getsize(header.path) - HEADER in (half, half * header.planes())
        rows = rows // 2 if header.parts(X) == 2 or is_half else rows
    return Tiles((rows, columns), (max(rows, 1), row), header.dtype, HEADER)


def _is_plane_of_series(header: _Header) -> bool:
    """Whether a file holds one plane, under the header of a series. Time-domain planes come in pairs, and these not."""
    if header["FDDIMCOUNT"] != 3 or os.path.getsize(header.path) != _plane(header).file_bytes:
        return False
    prefix = header.prefix(Z)
    is_counted = header[f"{prefix}FTFLAG"] == 0 and header.parts(Z) == 1
    return is_counted or bool(SERIES.match(header.text(f"{prefix}LABEL", LABEL)))


def _planes_of(header: _Header, plane: Tiles) -> PlaneFiles | None:
    """The planes' files, or None for a whole spectrum. Not every program flags a stream, so the size decides."""
    if header.planes() == 1 or os.path.getsize(header.path) > plane.file_bytes:
        return None
    files = _plane_files(header.path, header.planes())
    is_cut_stream = header["FDPIPEFLAG"] and files and not all(os.path.exists(files.plane(n)) for n in (1, 2))
    return None if is_cut_stream else files


def _stated(header: _Header, axis: int, points: int) -> StatedAxis:
    prefix = header.prefix(axis)
    hertz, megahertz, last = (header[prefix + field] for field in ("SW", "OBS", "ORIG"))
    first = in_ppm(last + hertz * (1 - 1 / max(points, 1)), megahertz)
    is_cut_out = header[f"{prefix}X1"] or header[f"{prefix}XN"]
    uncut = header[f"{prefix}FTSIZE"] if is_cut_out else 0
    return StatedAxis(header.text(f"{prefix}LABEL", LABEL), points, megahertz, hertz, first, uncut)


def _plane_files(plane: Path, count: int) -> PlaneFiles | None:
    """The files of so many planes, of which this is one, or None if its name has no such number."""
    match = _LAST_NUMBER.search(_SUFFIX.sub("", plane.name))
    if not match:
        return None
    before, digits, after = plane.name[: match.start()], match[1], plane.name[match.end(1) :]
    while digits and int(digits) > count:  # The 2 of hnca2001.ft3 is part of the name.
        before, digits = before + digits[0], digits[1:]
    if not int(digits or 0):
        return None
    padded = PlaneFiles(plane.parent, before, len(digits), after, count)
    unpadded = padded._replace(digits=1)
    is_unpadded = digits[0] != "0" and not os.path.exists(padded.plane(1)) and os.path.exists(unpadded.plane(1))
    return unpadded if is_unpadded else padded


def _filled(mask: str, number: int) -> str:
    return _MASK.sub(lambda found: str(number).zfill(int(found[1] or 1)), mask)
