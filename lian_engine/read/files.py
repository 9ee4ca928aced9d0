"""Read the files and folders that the user names. All are opened and their peaks counted before any is read."""

import os
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from lian_engine.errors import LianError, Notice
from lian_engine.model.limits import check_peaks, check_residues
from lian_engine.read.contents import Contents
from lian_engine.read.folders import files_in, holds_results
from lian_engine.read.left_out import some_of
from lian_engine.read.opened import Opened, open_file, real_path
from lian_engine.read.text import UnknownFile, Unreadable, name_of, printable
from lian_engine.register.identify.names import experiments_named

_SPECTRA = (".ucsf", ".ft", ".ft2", ".ft3", ".nv", ".fid")
_LISTS = (".list", ".peaks", ".pks", ".xpk", ".xpk2", ".save", ".tab", ".csv", ".tsv", ".xls", ".xlsx")


@dataclass
class _Folder:
    """A folder that the user named, and what became of its files."""

    path: Path
    notices: list[Notice] = field(default_factory=list)
    skipped: list[Path] = field(default_factory=list)
    is_used: bool = False

    @contextmanager
    def passing_over(self, path: Path) -> Iterator[None]:
        """A file that is no input, or cannot be opened, does not stop the run. A faulty list does."""
        try:
            yield
        except Unreadable as error:
            self.notices.append(Notice("warning", f"{error} It is skipped."))
        except UnknownFile as error:
            if experiments_named(path.name) and path.suffix.lower() in _LISTS:
                self.notices.append(Notice("warning", f"{error} It is skipped."))
            else:
                self.skipped.append(path)

    def summary(self) -> Contents:
        shown = printable(str(self.path))
        if not self.is_used:
            causes = "".join(f" {notice.text}" for notice in self.notices[:1])
            raise LianError(f"The folder {shown} holds no peak list, spin systems or sequence.{causes}")
        paths = [path for path in sorted(self.skipped) if path.suffix.lower() not in _SPECTRA]
        names = some_of([printable(path.relative_to(self.path).as_posix()) for path in paths])
        text = f"Skipped in {shown}, as no peak list, spin systems or sequence: {names}."
        return Contents(notices=(*self.notices, *([Notice("info", text)] if paths else [])))


def read_inputs(paths: list[Path]) -> list[Contents]:
    if not paths:
        raise LianError("There is nothing to read. Give a sequence, and peak lists or a table of spin systems.")
    paths = [path / "job.json" if holds_results(path) else path for path in paths]
    folders = [_Folder(path) for path in paths if os.path.isdir(path)]
    files = []
    counts: dict[str, int] = {}
    for path, folder, opened in _open_all([path for path in paths if not os.path.isdir(path)], folders):
        files.append((path, folder, opened))
        counts |= opened.peaks
        check_peaks(counts)
    read: dict[Path, list[Contents]] = {}
    # The shortest first, so that a sequence that is too long is refused before the lists are read.
    sizes: dict[str, int] = {}
    for path, folder, opened in sorted(files, key=lambda file: sum(file[2].peaks.values())):
        read[path] = _read_found(path, folder, opened) if folder else _read_named(path, opened)
        _check_size(read[path], sizes)
    return [*(contents for path, _, _ in files for contents in read[path]), *(each.summary() for each in folders)]


def _open_all(named: list[Path], folders: list[_Folder]) -> Iterator[tuple[Path, _Folder | None, Opened]]:
    """Each file once, by whatever path it is met."""
    seen = set()
    for path in named:
        if _identity(path) not in seen:
            seen.add(_identity(path))
            yield path, None, open_file(path)
    for folder in folders:
        for path in files_in(folder.path, folder.notices):
            if _identity(path) in seen:
                folder.is_used = True
            elif os.path.exists(path) and not os.path.isfile(path):
                folder.skipped.append(path)
            else:
                seen.add(_identity(path))
                opened = None
                with folder.passing_over(path):
                    opened = open_file(path)
                yield from [(path, folder, opened)] if opened else []


def _identity(path: Path) -> Hashable:
    """The same for a link, and for another spelling of the name on a system that ignores case."""
    with suppress(OSError, ValueError):
        status = path.stat()
        # Some network drives number no files.
        return (status.st_dev, status.st_ino) if status.st_ino else os.path.normcase(os.path.realpath(path))
    return os.path.abspath(path)


def _read_named(path: Path, opened: Opened) -> list[Contents]:
    read = opened.read()
    tables = [table for contents in read for table in contents.shifts]
    if tables and not any(contents.spectra or contents.chains or contents.spin_systems for contents in read):
        raise LianError(
            f"{tables[0].name} holds the shifts of residues, not peaks. "
            "Give it as expected shifts or as fixed assignments."
        )
    return read


def _read_found(path: Path, folder: _Folder, opened: Opened) -> list[Contents]:
    with folder.passing_over(path):
        read = opened.read()
        if not any(each.spectra or each.spin_systems or (each.chains and not each.shifts) for each in read):
            folder.skipped.append(path)
            return []
        folder.is_used = True
        return read
    return []


def _check_size(inputs: list[Contents], sizes: dict[str, int]) -> None:
    """`sizes` has the peaks of the lists read so far. A project and its folder give the same, which count once."""
    for chain in (chain for contents in inputs for chain in contents.chains if not chain.embedded):
        check_residues(chain.source, len(chain.letters))
    for spectrum in (spectrum for contents in inputs for spectrum in contents.spectra):
        within = "" if spectrum.name == name_of(spectrum.path) else f" ({spectrum.name})"
        sizes[real_path(spectrum.path) + within] = len(spectrum.peaks)
    check_peaks(sizes)
