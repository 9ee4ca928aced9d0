"""Tell a spectrum's format from its content, and which files belong to it. None of this imports nmrglue for a list."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from lian_engine.errors import LianError
from lian_engine.spectra import bruker, nmrpipe, ucsf
from lian_engine.spectra.data import Spectrum
from lian_engine.spectra.header import reading, shown
from lian_engine.spectra.nmrpipe import without_mask

_START = 12  # bytes, which tell the format


def open_spectrum(path: Path) -> Spectrum:
    """Read a spectrum's header. Raises LianError for a file that is missing, or is no whole processed spectrum.

    The path is a file, a mask for NMRPipe's planes or any one of them, or the folder of one spectrum.
    """
    with reading(path):
        path = _only_spectrum_in(path) if os.path.isdir(path) else without_mask(path)
        if opener := _opener(path):
            return opener(path)
        os.stat(path)
    raise LianError(
        f"{shown(path)} is no spectrum that LIAN reads. Give a UCSF or NMRPipe file, or processed Bruker data."
    )


def is_spectrum(path: Path) -> bool:
    """Whether a file is of one of the formats, be it sound or not."""
    with suppress(OSError):
        return _opener(path) is not None
    return False


def one_file_each(paths: Iterable[Path]) -> Iterator[Path]:
    """The paths, with a mask, or any of a spectrum's planes, replaced by the first of its planes that is there.

    Each plane of a series is a spectrum, and so the first that is given stands for the series.
    """
    planes: set[str] = set()
    for path in map(without_mask, paths):
        if os.path.abspath(path) not in planes:
            files = [path]
            with suppress(OSError):
                files = nmrpipe.files_of(path) if _opener(path) is nmrpipe.open_nmrpipe else files
            planes.update(map(os.path.abspath, files if len(files) > 1 else ()))
            is_whole = len(files) == 1 or nmrpipe.is_plane_of_series(path)
            yield path if is_whole else next(filter(is_spectrum, files), path)


def _opener(path: Path) -> Callable[[Path], Spectrum] | None:
    if bruker.is_data(path):
        return bruker.open_bruker
    if not os.path.isfile(path):  # A pipe can be read only once.
        return None
    with path.open("rb") as stream:
        start = stream.read(_START)
    return ucsf.open_ucsf if ucsf.recognises(start) else nmrpipe.open_nmrpipe if nmrpipe.recognises(start) else None


def _only_spectrum_in(folder: Path) -> Path:
    if data := bruker.data_in(folder):
        return data
    found = list(filter(is_spectrum, one_file_each(sorted(folder.iterdir()))))
    if len(found) != 1:
        raise LianError(f"The folder {shown(folder)} holds {len(found) or 'no'} spectra. Name the file of one.")
    return found[0]
