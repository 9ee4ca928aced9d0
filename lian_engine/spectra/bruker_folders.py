"""What is where in a Bruker experiment: the raw data in NAME/3, and each processing of them in NAME/3/pdata/1."""

import os
import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

PROCESSED = {"4rrrr": 4, "3rrr": 3, "2rr": 2, "1r": 1}
"""The file of real points, for each number of axes."""
RAW = ("ser", "fid")
_OWN_FILES = re.compile(r"[^.]*|.*\.(par|temp|info|output|incl|png)|(audit[ap]|parm|shimvalues|.*info.*)\.(txt|xml)")


def is_data(path: Path) -> bool:
    """These files have no header, and so go by their names."""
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
