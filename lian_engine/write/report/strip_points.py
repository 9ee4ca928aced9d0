"""The points of a spectrum's strips, packed small. The page draws the contours from them (contours.js).

Each point is one signed byte, on a scale that is linear near the noise and logarithmic far above it. Points that no
contour comes near are zero, and so take next to no room once they are deflated.
"""

import base64
import math
import zlib
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lian_engine.errors import LianError
from lian_engine.maths import Floats
from lian_engine.model.atoms import Range
from lian_engine.spectra.data import Axis, Points, Spectrum

LOWEST_CONTOUR = 2.7  # deviations of the noise: a peak of 3 shows, and the noise leaves only a few specks in a strip
MOST_COLUMNS, MOST_ROWS = 32, 512  # of a strip: a screen shows no more
MOST_POINTS = 6_000_000  # of all strips of one spectrum, which bounds the memory of a large protein
WIGGLE_HEIGHT = 0.05  # of a strip's usual peak: to save room, the wiggles under this go before any resolution does
ENOUGH_COLUMNS = 12  # then columns go, down to so many, and only then the rows, which tell the shifts
KNEE, CODES_PER_E = 2.0, 12.0  # a byte is CODES_PER_E * asinh(deviations / KNEE): steps of 0.3 deviations, or of 8%
HIGHEST_CODE = 127
MEDIAN_OF_NOISE = 0.6745  # of its absolute value, in deviations


def strip_points(spectrum: Spectrum, centres: Floats, width: float, span: Range, budget: int) -> dict[str, Any]:
    """The strips at these N and H, shape (strips, 2), in at most `budget` characters.

    The spectrum's axes are N, H and the upright one, of which `span` is kept. Only the strips' own points are read.
    Strips of the same points, as one residue's amide and another's rival, share a tile: `tiles` has each strip's.
    """
    across, upright = spectrum.axes[1:]
    columns = min(math.ceil(width / across.step), 2 * across.points) + 3
    starts = np.round(across.point(centres[:, 1]) - (columns - 1) / 2).astype(int)
    rows = points_within(upright, span)
    planes = _planes(spectrum.axes[0], centres[:, 0])
    is_inside = (planes >= 0) & Range(0, across.points - 1).holds(starts + columns // 2)
    if rows.stop - rows.start < 2 or not is_inside.any():
        raise LianError(f"No strip lies within {spectrum.name}. Check that it is the list's own spectrum.")

    places = list(zip(planes.tolist(), starts.tolist(), strict=True))
    tiles = {place: tile for tile, place in enumerate(dict.fromkeys(compress(places, is_inside)))}
    by_columns = math.ceil(columns / MOST_COLUMNS)
    most_rows = min(MOST_ROWS, MOST_POINTS * by_columns // (len(tiles) * columns))
    by_rows = math.ceil((rows.stop - rows.start) / most_rows)
    kept, edges = [], []
    for plane, start in tiles:
        strip = _read(spectrum, plane, start, columns, rows)
        kept.append(thinned(thinned(strip, by_columns, 0), by_rows, 1))
        edges.append(strip[[0, -1]])
    codes = _coded(np.array(kept), np.array(edges))
    lowest, usual_peak = LOWEST_CONTOUR, KNEE * math.sinh(np.median(np.abs(codes).max(axis=(1, 2))) / CODES_PER_E)
    while len(packed := _packed(codes, lowest)) > budget and codes.shape[2] > 2:
        if 2 * lowest < WIGGLE_HEIGHT * usual_peak:
            lowest *= 2
        elif codes.shape[1] > ENOUGH_COLUMNS:
            codes, by_columns = thinned(codes, 2, 1), 2 * by_columns
        else:
            codes, by_rows = thinned(codes, 2, 2), 2 * by_rows

    return {
        "packed": packed,
        "columns": codes.shape[1],
        "rows": codes.shape[2],
        "tiles": [tiles.get(place) for place in places],
        "lefts": across.ppm([start + (by_columns - 1) / 2 for _, start in tiles]).round(4).tolist(),
        "columnStep": across.step * by_columns,
        "first": float(upright.ppm(rows.start + (by_rows - 1) / 2)),
        "rowStep": upright.step * by_rows,
        "window": upright.ppm([upright.points - 0.5, -0.5]).tolist(),
        "lowest": lowest,
        "knee": KNEE,
        "codesPerE": CODES_PER_E,
    }


def points_within(axis: Axis, span: Range) -> slice:
    """The points of an axis that cover a range of shifts, as far as the axis reaches."""
    first, last = axis.point([span.high, span.low])
    return slice(max(math.floor(first), 0), min(math.ceil(last) + 1, axis.points))


def folded(shifts: Floats, axis: Axis) -> Floats:
    """Shifts moved by whole sweep widths, where that brings them into the spectrum."""
    moved = shifts - axis.sweep_width * np.round((shifts - axis.ppm((axis.points - 1) / 2)) / axis.sweep_width)
    return np.where(Range(-1, axis.points).holds(axis.point(moved)), moved, shifts)


def thinned(points: NDArray[Any], factor: int, axis: int) -> NDArray[Any]:
    """The largest of each so many points along an axis, of either sign, so that no peak is lost."""
    if factor == 1:
        return points
    starts = np.arange(0, points.shape[axis], factor)
    highest, lowest = np.maximum.reduceat(points, starts, axis), np.minimum.reduceat(points, starts, axis)
    return np.where(highest >= -lowest, highest, lowest)


def _planes(axis: Axis, shifts: Floats) -> NDArray[np.int64]:
    """The plane nearest to each shift, or -1 if the spectrum does not reach it."""
    points = axis.point(shifts)
    return np.where(Range(-1, axis.points).holds(points), np.round(points).clip(0, axis.points - 1), -1).astype(int)


def _read(spectrum: Spectrum, plane: int, start: int, columns: int, rows: slice) -> Points:
    """One strip's points, shape (columns, rows), with zeros beyond the spectrum's edge."""
    strip = np.zeros((columns, rows.stop - rows.start), dtype=np.float32)
    first, last = max(start, 0), min(start + columns, spectrum.shape[1])
    strip[first - start : last - start] = spectrum.read((slice(plane, plane + 1), slice(first, last), rows))[0]
    return strip


def _coded(strips: Points, edges: Points) -> NDArray[np.int8]:
    """The points as bytes, in units of the noise.

    The noise is measured along the strips' edges, which few peaks reach. A spectrum may have had it removed.
    """
    measured = np.abs(edges[edges != 0])
    noise = float(np.median(measured)) / MEDIAN_OF_NOISE if len(measured) else 0.0
    noise = max(noise, float(np.abs(strips).max()) / (KNEE * math.sinh(HIGHEST_CODE / CODES_PER_E))) or 1.0
    return np.round(CODES_PER_E * np.arcsinh(strips / (KNEE * noise))).astype(np.int8)


def _packed(codes: NDArray[np.int8], lowest: float) -> str:
    """The points that reach the lowest contour, and their neighbours, on which its shape depends."""
    is_kept = np.abs(codes) >= math.floor(CODES_PER_E * math.asinh(lowest / KNEE))
    for along in (is_kept, is_kept.swapaxes(1, 2)):
        along[:, 1:] |= along[:, :-1]
        along[:, :-1] |= along[:, 1:]
    return base64.b64encode(zlib.compress((codes * is_kept).tobytes(), 4)).decode("ascii")
