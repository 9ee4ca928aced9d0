"""Find the files in a folder and below it."""

import os
from itertools import islice
from pathlib import Path

from lian_engine.errors import LianError, Notice
from lian_engine.read.left_out import some_of
from lian_engine.read.text import printable
from lian_engine.spectra import bruker_folders
from lian_engine.spectra.formats import one_file_each

MAX_FILES = 2000
"""All the planes of a spectrum count as one, and TopSpin's own files as none."""
MAX_DEPTH = 4
"""Enough for a folder of TopSpin data sets, whose lists are at NAME/3/pdata/1/peaklist.xml."""
_NEVER_READ = ("reference.tsv", "reference_all_atoms.tsv", "thumbs.db", "desktop.ini")
"""A data set's answer keys, and what Windows leaves in folders."""
_TOPSPIN_LISTS = {"peaklist.xml", "peak.txt"}
_BACKUPS = (".bak", "~", ".orig")
_NOT_ENTERED = {
    "dead": "as links that lead nowhere: {}. Restore what they point to.",
    "closed": "as folders that cannot be read: {}. Check their permissions.",
    "linked": "as links to folders elsewhere: {}. Name those that hold input.",
    "deep": f"as more than {MAX_DEPTH} folders deep: {{}}. Name those that hold input.",
}


def files_in(top: Path, notices: list[Notice]) -> list[Path]:
    """A folder of LIAN's own results, or a device, is among them, so that it is named as skipped."""
    found: list[Path] = []
    passed: dict[str, list[Path]] = {reason: [] for reason in _NOT_ENTERED}
    visited, shown = 0, printable(str(top))
    for root, folders, files in os.walk(top, onerror=lambda error: passed["closed"].append(Path(error.filename))):
        names = sorted(filter(_is_worth_reading, _without_topspins(Path(root), files, top)))
        here = list(islice(one_file_each(Path(root, name) for name in names), MAX_FILES))
        visited += 1 + len(here)
        if visited > MAX_FILES:
            raise LianError(f"The folder {shown} holds over {MAX_FILES} files. Name the ones to read.")
        below = [Path(root, name) for name in folders if not name.startswith((".", "__"))]
        folders.clear()
        for folder in below:
            if holds_results(folder):
                found.append(folder)
            elif os.path.islink(folder):
                passed["linked"] += [] if folder.resolve().is_relative_to(top.resolve()) else [folder]
            elif len(folder.relative_to(top).parts) > MAX_DEPTH:
                passed["deep"].append(folder)
            else:
                folders.append(folder.name)
        for path in here:
            (passed["dead"] if os.path.islink(path) and not os.path.exists(path) else found).append(path)
    if top in passed["closed"]:
        raise LianError(f"The folder {shown} cannot be read. Check its permissions.")
    for reason, paths in passed.items():
        which = some_of(sorted(printable(path.relative_to(top).as_posix()) for path in paths))
        notices += [Notice("warning", f"Skipped in {shown}, {_NOT_ENTERED[reason].format(which)}")] if paths else []
    return sorted(found)


def holds_results(folder: Path) -> bool:
    return all(os.path.isfile(folder / name) for name in ("job.json", "result.json"))


def _without_topspins(folder: Path, names: list[str], top: Path) -> list[str]:
    """A Bruker experiment gives one spectrum. Another processing counts if it was named, or has a peak list."""
    if not bruker_folders.is_brukers(names):
        return names
    stands_alone = "procs" in names and (folder == top or bool(_TOPSPIN_LISTS & set(names)))
    data = bruker_folders.data_in(folder if stands_alone else bruker_folders.experiment_of(folder))
    own = [data.name] if data and os.path.samefile(data.parent, folder) else []
    return [*own, *(name for name in names if not bruker_folders.is_own_file(name))]


def _is_worth_reading(name: str) -> bool:
    return not (name.startswith((".", "~$")) or name.lower() in _NEVER_READ or name.lower().endswith(_BACKUPS))
