"""A spectrum's header in any format: its checks, the words for its faults, and each axis's nucleus."""

import math
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from lian_engine.errors import LianError
from lian_engine.spectra.data import Axis

MOST_POINTS = 2**17  # on one axis; a well resolved one has 4,096
LOWEST_MEGAHERTZ, HIGHEST_MEGAHERTZ = 5.0, 3000.0  # 15N is at 30 in a 300 MHz magnet; a series' axis often gives 1
NARROWEST, WIDEST = 0.01, 2000.0  # ppm; the latter also bounds any shift
SERIES = re.compile(r"tau|time|delay|relax|plane|pseudo|index|(id|v[cd]|none)\b", re.IGNORECASE)
"""People give such labels to an axis that only counts the planes of a series."""

FREQUENCIES = {"1H": 1.0, "13C": 0.25145, "15N": 0.10133}  # as shares of the proton's
FREQUENCY_TOLERANCE = 0.03  # admits round figures, such as 60 and 600 MHz, but not 19F at 0.94
SURELY_PROTON = 350.0  # MHz; 13C is at 302 in a 1.2 GHz magnet
HIGHEST_PROTON = 30.0  # ppm; an axis centred above this shows no protons, whatever frequency it gives
_LABELS = {"1H": r"1?H", "13C": r"(13)?C", "15N": r"(15)?N"}

SPARE_BYTES = 1024  # some programs fill a file up to a whole block of this size


class Unsuitable(LianError):
    """Sound data that are no processed 2D or 3D spectrum, as opposed to a faulty file. A folder may well hold some."""


class StatedAxis(NamedTuple):
    """An axis as a header gives it, not yet checked: any of the numbers may be NaN."""

    label: str
    points: int
    megahertz: float
    hertz: float
    """The width that the points span."""
    first: float
    """The shift of point 0, in ppm."""
    uncut_points: float = 0
    """How many points there were before a part was cut out, if the header tells."""


def count_of(path: Path, value: float, what: str = "points on an axis") -> int:
    if not (1 <= value <= MOST_POINTS and value == int(value)):
        raise damaged(path, f"it gives {value:g} {what}")
    return int(value)


def in_ppm(hertz: float, megahertz: float) -> float:
    """Hz in ppm, or NaN without a frequency, which `checked_axes` then refuses."""
    return hertz / megahertz if megahertz else float("nan")


def text_in(field: bytes) -> str:
    """The text in a header's field, up to its closing zero byte, after which there may be anything."""
    return re.sub(r"[^ -~]", "?", field.partition(b"\0")[0].decode("latin-1")).strip()


def checked_axes(path: Path, stated: Sequence[StatedAxis]) -> tuple[Axis, ...]:
    for number, axis in enumerate(stated, 1):
        _check(path, axis, f"axis {number}" + (f" ({axis.label})" if axis.label else ""))
    centres = [axis.first - axis.hertz / axis.megahertz / 2 for axis in stated]
    nuclei = find_nuclei([axis.label for axis in stated], [axis.megahertz for axis in stated], centres)
    return tuple(map(_axis, stated, nuclei))


def find_nuclei(labels: Sequence[str], megahertz: Sequence[float], centres: Sequence[float]) -> list[str]:
    """Each axis's nucleus: 1H, 13C or 15N, or else its label. `centres` are in ppm.

    Labels are typed by hand and often left as they were, so frequencies outrank them.
    """
    named = [_nucleus_named(label) for label in labels]
    proton = _proton_frequency(named, megahertz)
    nuclei = []
    for label, by_label, frequency, centre in zip(labels, named, megahertz, centres, strict=True):
        by_frequency = _nucleus_at(frequency / proton)
        is_possible = by_frequency != "1H" or centre < HIGHEST_PROTON
        nuclei.append((by_frequency if is_possible else None) or by_label or label)
    return nuclei


def check_dimensions(path: Path, count: float) -> None:
    if count in (1, 4):
        cure = "Leave it out" if count == 1 else "Pick it in another program, and give its peak list"
        raise Unsuitable(f"{shown(path)} is a {count:g}D spectrum, and LIAN reads only 2D and 3D ones. {cure}.")
    if count not in (2, 3):
        raise damaged(path, f"it gives {count:g} axes")


def check_size(path: Path, needed: int) -> None:
    """Refuse a file that has not the `needed` bytes that its header calls for."""
    size = os.path.getsize(path)
    sizes = f"it has {size:,} bytes, but its header calls for {needed:,}"
    if size < needed:
        raise LianError(f"{shown(path)} is cut short: {sizes}. Copy or process the spectrum again.")
    if size >= needed + SPARE_BYTES:
        raise LianError(f"{shown(path)} is too long: {sizes}. Copy the spectrum again as binary, or process it again.")


def read_header(path: Path, size: int) -> bytes:
    with path.open("rb") as stream:
        header = stream.read(size)
    if len(header) < size:
        raise LianError(f"{shown(path)} is a spectrum that is cut short within its header. Copy or process it again.")
    return header


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn the system's errors in reading a file into LIAN's."""
    try:
        yield
    except FileNotFoundError as error:
        raise LianError(f"There is no file {shown(error.filename or path)}. Check its name and folder.") from None
    except OSError as error:
        text = f"{shown(error.filename or path)} cannot be read: {error.strerror}."
        raise LianError(f"{text} Check its permissions, and that its drive is there.") from None


def shown(path: Path) -> str:
    return str(path).encode(errors="replace").decode()


def damaged(path: Path, fault: str) -> LianError:
    return LianError(f"{shown(path)} has a damaged header: {fault}. Process or convert the spectrum again.")


def not_transformed(path: Path, axis: str) -> Unsuitable:
    return Unsuitable(
        f"{shown(path)} holds time-domain data, or a series of planes: its axis {axis} is not Fourier transformed. "
        "Process every axis first or, of a series, give one plane as a 2D spectrum."
    )


def _axis(stated: StatedAxis, nucleus: str) -> Axis:
    step = stated.hertz / stated.megahertz / stated.points
    period = stated.uncut_points if stated.points < stated.uncut_points <= MOST_POINTS else stated.points
    return Axis(nucleus, stated.points, stated.first, step, step * period, stated.megahertz)


def _check(path: Path, axis: StatedAxis, called: str) -> None:
    if count_of(path, axis.points) == 1 or SERIES.match(axis.label) or 0 < axis.megahertz < LOWEST_MEGAHERTZ:
        raise Unsuitable(
            f"{shown(path)} is a series, such as a pseudo-3D: its {called} counts planes, and has no shifts. "
            "Give one plane as a 2D spectrum."
        )
    if not LOWEST_MEGAHERTZ <= axis.megahertz <= HIGHEST_MEGAHERTZ:
        raise damaged(path, f"{called} has a frequency of {axis.megahertz:g} MHz")
    if not NARROWEST <= axis.hertz / axis.megahertz <= WIDEST:
        raise damaged(path, f"{called} has a sweep width of {axis.hertz:g} Hz")
    if not abs(axis.first) <= WIDEST:
        raise damaged(path, f"{called} starts at {axis.first:g} ppm")


def _nucleus_named(label: str) -> str | None:
    """The nucleus that a label such as HN, H1, N15, CO or CACB names."""
    return next((nucleus for nucleus, start in _LABELS.items() if re.match(start, label.upper())), None)


def _nucleus_at(share: float) -> str | None:
    return next(
        (name for name, own in FREQUENCIES.items() if math.isclose(share, own, rel_tol=FREQUENCY_TOLERANCE)), None
    )


def _proton_frequency(named: Sequence[str | None], megahertz: Sequence[float]) -> float:
    """The magnet's proton frequency, or NaN if nothing tells it. A spectrum need not have a proton axis."""
    highest = max(megahertz)
    if highest > SURELY_PROTON:
        return highest
    for share in FREQUENCIES.values():
        nuclei = {_nucleus_at(share * frequency / highest) for frequency in megahertz}
        if len(nuclei) > 1 and None not in nuclei:
            return highest / share
    return highest / FREQUENCIES.get(named[megahertz.index(highest)] or "", math.nan)
