"""Read the files and folders that the user names."""

import os
from pathlib import Path

from lian_engine.errors import LianError, Notice
from lian_engine.identify.names import experiments_named
from lian_engine.read.contents import Contents
from lian_engine.read.formats import read_file
from lian_engine.read.text import UnknownFile, printable

MAX_FILES = 2000
MAX_DEPTH = 4
"""Enough for a folder of TopSpin data sets, whose lists are at NAME/3/pdata/1/peaklist.xml."""
_NEVER_READ = ("reference.tsv",)
"""A data set's answer key."""
_BACKUPS = (".bak", "~", ".orig")
_SPECTRA = (".ucsf", ".ft", ".ft2", ".ft3", ".nv", ".fid")


def read_inputs(paths: list[Path]) -> list[Contents]:
    if not paths:
        raise LianError("There is nothing to read. Give a sequence, and peak lists or a table of spin systems.")
    inputs: list[Contents] = []
    seen: set[str] = set()
    for path in sorted(paths, key=os.path.isdir):
        if os.path.isdir(path):
            inputs += _read_folder(path, seen)
        elif _is_new(path, seen):
            inputs.append(_read_named_file(path))
    return inputs


def _read_named_file(path: Path) -> Contents:
    contents = read_file(path)
    if contents.shifts and not (contents.spectra or contents.chains):
        raise LianError(
            f"{contents.shifts[0].name} holds the shifts of residues, not peaks. "
            "Give it as expected shifts or as fixed assignments."
        )
    return contents


def _read_folder(folder: Path, seen: set[str]) -> list[Contents]:
    if _holds_results(folder):
        return [read_file(folder / "job.json")]
    inputs, skipped, notices = [], [], []
    paths = _walk(folder)
    named_too = any(os.path.realpath(path) in seen for path in paths)
    for path in paths:
        name = printable(path.relative_to(folder).as_posix())
        if not _is_new(path, seen):
            continue
        try:
            contents = Contents() if os.path.isdir(path) else read_file(path)
        except UnknownFile as error:
            contents = Contents()
            if experiments_named(path.name) and path.suffix.lower() in (".list", ".peaks", ".xpk", ".save"):
                notices.append(Notice("warning", f"{error} It is skipped."))
                continue
        if contents.spectra or contents.spin_systems or (contents.chains and not contents.shifts):
            inputs.append(contents)
        elif path.suffix.lower() not in _SPECTRA:
            skipped.append(name)
    shown = printable(str(folder))
    if not inputs and not named_too:
        raise LianError(f"The folder {shown} holds no peak list, spin systems or sequence.")
    if skipped:
        listed = ", ".join(skipped[:8]) + (f" and {len(skipped) - 8} more" if len(skipped) > 8 else "")
        notices.append(Notice("info", f"Skipped in {shown}, as no peak list, spin systems or sequence: {listed}."))
    return [*inputs, Contents(notices=tuple(notices))]


def _walk(top: Path) -> list[Path]:
    """The files in a folder and below it. A folder of LIAN's own results is named, but not entered."""
    found: list[Path] = []
    visited = 0
    for root, folders, files in os.walk(top):
        here = Path(root)
        visited += 1 + len(files)
        if visited > MAX_FILES:
            raise LianError(f"The folder {printable(str(top))} holds over {MAX_FILES} files. Name the ones to read.")
        results = [name for name in folders if _holds_results(here / name)]
        deeper = len(here.relative_to(top).parts) < MAX_DEPTH
        folders[:] = [name for name in folders if deeper and name not in results and not name.startswith((".", "__"))]
        found += [here / name for name in results]
        found += [here / name for name in files if _is_worth_reading(name) and os.path.isfile(here / name)]
    return sorted(found)


def _is_worth_reading(name: str) -> bool:
    return not (name.startswith((".", "~$")) or name.lower() in _NEVER_READ or name.lower().endswith(_BACKUPS))


def _holds_results(folder: Path) -> bool:
    return all(os.path.isfile(folder / name) for name in ("job.json", "result.json"))


def _is_new(path: Path, seen: set[str]) -> bool:
    """Whether the file is met for the first time, by whatever path. It is then noted in `seen`."""
    real = os.path.abspath(path) if "\0" in str(path) else os.path.realpath(path)
    new = real not in seen
    seen.add(real)
    return new
