"""What a list's place among the folders adds to its name."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

from lian_engine.errors import LianError
from lian_engine.read.contents import Spectrum
from lian_engine.read.text import printable

_PLAIN_FOLDERS = r"\d+|pdata|peaks|lists?|ft\d?"
"""Folders that say nothing of their own, so that the one above them may name the experiment."""


def folder_name(path: Path) -> str:
    folders = (folder.name for folder in path.absolute().parents)
    return next((name for name in folders if not re.fullmatch(_PLAIN_FOLDERS, name, re.IGNORECASE)), "")


def named_apart(spectra: list[Spectrum]) -> list[Spectrum]:
    """Each spectrum once, with as much of its path before its name as tells it from the others."""
    spectra = list({(spectrum.path.resolve(), spectrum.name): spectrum for spectrum in spectra}.values())
    names = [spectrum.name for spectrum in spectra]
    above = [_folders_above(spectrum) for spectrum in spectra]
    while clashes := [index for counts in [Counter(names)] for index, name in enumerate(names) if counts[name] > 1]:
        if not any(above[index] for index in clashes):
            raise LianError(f"There are two peak lists called {names[clashes[0]]}. Rename one.")
        for index in clashes:
            if above[index]:
                names[index] = f"{printable(above[index].pop())}/{names[index]}"
    return [replace(spectrum, name=name) for spectrum, name in zip(spectra, names, strict=True)]


def _folders_above(spectrum: Spectrum) -> list[str]:
    """And the file itself, if it holds several lists. TopSpin's 3/pdata/1 counts as one folder."""
    path = spectrum.path.resolve()
    parts = [part for part in path.parts[1:] if part != spectrum.name]
    return re.findall(r"[^/]+/pdata/[^/]+|[^/]+", "/".join(parts))
