"""Spectra without a sequence, for picking alone."""

import os
from dataclasses import replace
from pathlib import Path

from lian_engine.errors import LianError
from lian_engine.identify.identification import SKIP
from lian_engine.model.peaks import PeakList
from lian_engine.read.contents import Spectrum
from lian_engine.read.files import Files, identity, paths_of
from lian_engine.read.folders import files_in
from lian_engine.read.lists import list_to_pick
from lian_engine.read.naming import named_apart
from lian_engine.read.processed import unpicked
from lian_engine.read.text import printable
from lian_engine.spectra.faults import Unsuitable
from lian_engine.spectra.formats import is_spectrum, one_file_each


def read_spectra(*paths: Files) -> tuple[PeakList, ...]:
    """A list for each spectrum, with no peaks yet and under a name of its own. Only headers are read.

    Args:
        paths: UCSF and NMRPipe files, NMRPipe's planes or their mask, Bruker data sets, and folders. Whatever else
            is in a folder is passed over, and so are its time-domain, 1D and 4D data.

    Raises:
        LianError: For a faulty spectrum, a named file that is no spectrum, and a folder without any.
    """
    if not (named := paths_of(*paths)):
        raise LianError("There is nothing to pick. Give spectra, or a folder of them.")
    found: list[Spectrum] = []
    for path in one_file_each(named):
        found += _in_folder(path) if os.path.isdir(path) else [unpicked(path)]
    once = {identity(each.processed.path): each for each in found if each.processed}
    lists = (list_to_pick(spectrum) for spectrum in named_apart(list(once.values())))
    return tuple(replace(peaks, experiment=None) if peaks.experiment == SKIP else peaks for peaks in lists)


def _in_folder(folder: Path) -> list[Spectrum]:
    spectra, causes = [], []
    for path in filter(is_spectrum, files_in(folder, [])):
        try:
            spectra.append(unpicked(path))
        except Unsuitable as error:
            causes.append(str(error))
    if not spectra:
        cause = causes[0] if causes else "Give UCSF or NMRPipe files, or processed Bruker data."
        raise LianError(f"The folder {printable(str(folder))} holds no processed 2D or 3D spectrum. {cause}")
    return spectra
