"""What can be wrong with a spectrum's file, in the same words for every format."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lian_engine.errors import LianError

SPARE_BYTES = 1024  # some programs fill a file up to a whole block of this size


class Unsuitable(LianError):
    """Sound data that are no processed 2D or 3D spectrum, as opposed to a faulty file. A folder may well hold some."""


def shown(path: Path) -> str:
    return str(path).encode(errors="replace").decode()


def damaged(path: Path, fault: str) -> LianError:
    return LianError(f"{shown(path)} has a damaged header: {fault}. Process or convert the spectrum again.")


def not_transformed(path: Path, axis: str) -> Unsuitable:
    return Unsuitable(
        f"{shown(path)} holds time-domain data, or a series of planes: its axis {axis} is not Fourier transformed. "
        "Process every axis first or, of a series, give one plane as a 2D spectrum."
    )


def check_dimensions(path: Path, count: float) -> None:
    if count in (1, 4):
        cure = "Leave it out" if count == 1 else "Pick it in another program, and give its peak list"
        raise Unsuitable(f"{shown(path)} is a {count:g}D spectrum, and LIAN reads only 2D and 3D ones. {cure}.")
    if count not in (2, 3):
        raise damaged(path, f"it gives {count:g} axes")


def check_size(path: Path, needed: int) -> None:
    """`needed` is what the header calls for, in bytes."""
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
    """Turns the system's errors into LIAN's."""
    try:
        yield
    except FileNotFoundError as error:
        raise LianError(f"There is no file {shown(error.filename or path)}. Check its name and folder.") from None
    except OSError as error:
        text = f"{shown(error.filename or path)} cannot be read: {error.strerror}."
        raise LianError(f"{text} Check its permissions, and that its drive is there.") from None
