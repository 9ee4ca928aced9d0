"""Read a box of points from a file that holds them in tiles, as every format does in its way.

nmrglue's readers either load the whole file, or go through it row by row in Python. Here the file is mapped into
memory, and NumPy copies straight from it.
"""

import math
import mmap
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lian_engine.errors import LianError
from lian_engine.spectra.data import Box, Points
from lian_engine.spectra.header import reading, shown

BLOCK_BYTES = 2**24  # what is read through a map counts as resident until that is closed, so each reads only so much
MAPPED_FROM = 2**17  # bytes; a shorter stretch of a file is quicker to read than to map


@dataclass(frozen=True)
class Tiles:
    """How a file stores points. The last axis runs fastest, in a tile and among them, and edge tiles are filled up."""

    shape: tuple[int, ...]
    tile: tuple[int, ...]
    dtype: np.dtype
    header_bytes: int = 0
    scale: float = 1.0

    @property
    def counts(self) -> tuple[int, ...]:
        """The number of tiles along each axis."""
        return tuple(-(-points // size) for points, size in zip(self.shape, self.tile, strict=True))

    @property
    def file_bytes(self) -> int:
        return self.header_bytes + math.prod(self.counts) * math.prod(self.tile) * self.dtype.itemsize

    def read(self, path: Path, box: Box) -> Points:
        spans = _spans(box, self.shape)
        points = np.empty([len(span) for span in spans], np.float32)
        with reading(path), np.errstate(all="ignore"):
            for block in product(*map(_cut, spans, self._block())):
                part = points[tuple(_within(whole, own) for whole, own in zip(spans, block, strict=True))]
                self._copy(path, block, part)
                if self.scale != 1:
                    part *= self.scale
                _make_finite(part)
        return points

    def _block(self) -> list[int]:
        """The shape of a box that lies within about BLOCK_BYTES of the file."""
        block, room = list(self.tile), BLOCK_BYTES // self.dtype.itemsize
        if math.prod(block) > room:
            return [max(1, room // math.prod(block[1:])), *block[1:]]
        for axis in reversed(range(len(block))):
            block[axis] *= min(self.counts[axis], room // math.prod(block))
        return block

    def _copy(self, path: Path, block: Sequence[range], into: Points) -> None:
        stored = _numbers(path, self.dtype, self.header_bytes, self.file_bytes).reshape(*self.counts, *self.tile)
        axes = len(self.shape)
        # Each axis of the spectrum is now two in a row: which tile, and which point of it.
        stored = stored.transpose([each for axis in range(axes) for each in (axis, axes + axis)])
        for runs in product(*map(_runs, block, self.tile)):
            source = stored[tuple(each for run in runs for each in (run.tiles, run.in_tile))]
            into[tuple(run.in_span for run in runs)].reshape(source.shape)[...] = source


def read_planes(paths: Sequence[Path], plane: Tiles, box: Box) -> Points:
    """Read a box from a file for each point of the first axis, each of which is a single tile."""
    planes, rows, columns = _spans(box, (len(paths), *plane.shape))
    points = np.empty((len(planes), len(rows), len(columns)), np.float32)
    start, stop = (plane.header_bytes + row * plane.tile[1] * plane.dtype.itemsize for row in (rows.start, rows.stop))
    with reading(paths[0]):
        for number, part in zip(planes, points, strict=True) if points.size else ():
            stored = _numbers(paths[number], plane.dtype, start, stop).reshape(len(rows), -1)
            part[...] = stored[:, columns.start : columns.stop]
            _make_finite(part)
    return points


class _Run(NamedTuple):
    """The same points of some tiles in a row on one axis, and where they belong in the box."""

    tiles: slice
    in_tile: slice
    in_span: slice


def _runs(span: range, size: int) -> Iterator[_Run]:
    """The end of a tile, whole tiles, and the start of a tile, as far as the span has each."""
    inner = (edge for edge in (-(-span.start // size) * size, span.stop // size * size) if edge in span)
    for start, stop in pairwise(sorted({span.start, *inner, span.stop})):
        last, last_point = divmod(stop - 1, size)
        yield _Run(
            slice(start // size, last + 1), slice(start % size, last_point + 1), _within(span, range(start, stop))
        )


def _spans(box: Box, shape: Sequence[int]) -> list[range]:
    return [range(points)[part] for part, points in zip(box, shape, strict=True)]


def _cut(span: range, size: int) -> list[range]:
    """Cut a span at each multiple of the size."""
    starts = range(span.start // size * size, span.stop, size) if span else ()
    return [range(max(start, span.start), min(start + size, span.stop)) for start in starts]


def _within(whole: range, part: range) -> slice:
    return slice(part.start - whole.start, part.stop - whole.start)


def _numbers(path: Path, dtype: np.dtype, start: int, stop: int) -> np.ndarray:
    """The numbers between two bytes of a file. A map is closed as soon as the array is dropped."""
    with open(path, "rb") as stream:
        if os.fstat(stream.fileno()).st_size < stop:
            raise LianError(f"{shown(path)} was cut short while LIAN read it. Run again when it is whole.")
        if stop - start < MAPPED_FROM:
            stream.seek(start)
            return np.frombuffer(stream.read(stop - start), dtype)
        return np.frombuffer(mmap.mmap(stream.fileno(), stop, access=mmap.ACCESS_READ), dtype, offset=start)


def _make_finite(points: Points) -> None:
    if not (is_finite := np.isfinite(points)).all():
        points[~is_finite] = 0
