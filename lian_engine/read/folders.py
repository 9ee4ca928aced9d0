"""Find the files in a folder and below it."""

import os
from pathlib import Path

from lian_engine.errors import LianError, Notice
from lian_engine.read.left_out import some_of
from lian_engine.read.text import printable

MAX_FILES = 2000
MAX_DEPTH = 4
"""Enough for a folder of TopSpin data sets, whose lists are at NAME/3/pdata/1/peaklist.xml."""
_NEVER_READ = ("reference.tsv", "reference_all_atoms.tsv", "thumbs.db", "desktop.ini")
"""A data set's answer keys, and what Windows leaves in folders."""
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
        visited += 1 + len(files)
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
        for path in (Path(root, name) for name in files if _is_worth_reading(name)):
            (passed["dead"] if os.path.islink(path) and not os.path.exists(path) else found).append(path)
    if top in passed["closed"]:
        raise LianError(f"The folder {shown} cannot be read. Check its permissions.")
    for reason, paths in passed.items():
        names = some_of(sorted(printable(path.relative_to(top).as_posix()) for path in paths))
        notices += [Notice("warning", f"Skipped in {shown}, {_NOT_ENTERED[reason].format(names)}")] if paths else []
    return sorted(found)


def holds_results(folder: Path) -> bool:
    return all(os.path.isfile(folder / name) for name in ("job.json", "result.json"))


def _is_worth_reading(name: str) -> bool:
    return not (name.startswith((".", "~$")) or name.lower() in _NEVER_READ or name.lower().endswith(_BACKUPS))
