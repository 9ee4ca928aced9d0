"""Read the files and folders that the user names."""

import os
from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from lian_engine.errors import LianError, Notice
from lian_engine.identify.by_name import experiments_named
from lian_engine.model.limits import check_peaks, check_residues
from lian_engine.read.contents import Contents, Spectrum
from lian_engine.read.folders import files_in, holds_results
from lian_engine.read.left_out import some_of
from lian_engine.read.opened import open_texts, read_contents
from lian_engine.read.processed import unpicked
from lian_engine.read.text import UnknownFile, Unreadable, name_of, printable
from lian_engine.spectra.faults import Unsuitable
from lian_engine.spectra.formats import is_spectrum, one_file_each

File = str | os.PathLike[str]
Files = File | Iterable[File]

_SPECTRA = (".ucsf", ".ft", ".ft2", ".ft3", ".nv", ".fid")
"""A file of these that is in no format of LIAN's is not worth a notice."""
_LISTS = (".list", ".peaks", ".pks", ".xpk", ".xpk2", ".save", ".tab", ".csv", ".tsv", ".xls", ".xlsx")


@dataclass
class _Folder:
    """A folder that the user named, and what became of its files."""

    path: Path
    notices: list[Notice] = field(default_factory=list)
    skipped: list[Path] = field(default_factory=list)
    is_used: bool = False
    files: set[Hashable] = field(default_factory=set)
    """The identities of all that are in it, also of those that were named."""
    faults: dict[Path, LianError] = field(default_factory=dict)
    """Why each of some spectra cannot be used."""

    def read(self, path: Path) -> list[Contents]:
        """Read one of its files. One that is no input, or cannot be opened, is passed over. A faulty list is not."""
        try:
            read = _read_file(path)
            if any(map(_is_input, read)):
                self.is_used = True
                return read
            self.skipped.append(path)
        except Unreadable as error:
            self.notices.append(Notice("warning", f"{error} It is skipped."))
        except UnknownFile as error:
            if experiments_named(path.name) and path.suffix.lower() in _LISTS:
                self.notices.append(Notice("warning", f"{error} It is skipped."))
            else:
                self.skipped.append(path)
        except LianError as error:
            if not is_spectrum(path):
                raise
            self.faults[path] = error
        return []

    def report_faults(self, holds_lists: bool, has_lists: bool, has_spectra: bool) -> None:
        """A faulty spectrum stops a run from spectra alone. `holds_lists` is of the folder, the others of the run."""
        unsuitable = {path: error for path, error in self.faults.items() if isinstance(error, Unsuitable)}
        for error in (error for path, error in self.faults.items() if path not in unsuitable):
            if not has_lists:
                raise error
            self.notices.append(Notice("info" if holds_lists else "warning", f"{error} It is skipped."))
        for error in unsuitable.values():
            if not (has_lists or has_spectra):
                raise error
            self.notices += [] if self.is_used else [Notice("info", str(error))]
        if unsuitable:
            text = f"Skipped in {printable(str(self.path))}, as no processed 2D or 3D spectrum"
            self.notices.append(Notice("info", f"{text}: {self._names(list(unsuitable))}."))

    def summary(self) -> Contents:
        shown = printable(str(self.path))
        if not self.is_used:
            causes = "".join(f" {notice.text}" for notice in self.notices[:1])
            raise LianError(f"The folder {shown} holds no peak list, spectrum, spin systems or sequence.{causes}")
        paths = [path for path in sorted(self.skipped) if path.suffix.lower() not in _SPECTRA]
        text = f"Skipped in {shown}, as no peak list, spin systems or sequence: {self._names(paths)}."
        return Contents(notices=(*self.notices, *([Notice("info", text)] if paths else [])))

    def _names(self, paths: list[Path]) -> str:
        return some_of([printable(path.relative_to(self.path).as_posix()) for path in paths])


def paths_of(*given: Files | None) -> list[Path]:
    """A caller may name files one by one, or in lists such as `glob` gives."""
    groups = ([each] if isinstance(each, str | os.PathLike) else each for each in given if each is not None)
    return [Path(file) for group in groups for file in group]


def read_inputs(paths: list[Path]) -> list[Contents]:
    if not paths:
        raise LianError("There is nothing to read. Give a sequence, and spectra, peak lists or spin systems.")
    paths = [path / "job.json" if holds_results(path) else path for path in one_file_each(paths)]
    folders = [_Folder(path) for path in paths if os.path.isdir(path)]
    read: dict[Path, list[Contents]] = {}
    found_in: dict[Path, _Folder] = {}
    sizes: dict[str, int] = {}
    for path, folder in _each_file_once([path for path in paths if not os.path.isdir(path)], folders):
        read[path] = folder.read(path) if folder else _read_named(path)
        found_in |= {path: folder} if folder else {}
        _check_size(read[path], sizes)
    with_peaks = {identity(path) for path in read if any(map(_has_peaks, read[path]))}
    has_spectra = any(contents.unpicked or contents.spectra for each in read.values() for contents in each)
    for folder in folders:
        folder.report_faults(bool(folder.files & with_peaks), bool(with_peaks), has_spectra)
    for path, folder in found_in.items():
        if folder.files & with_peaks:
            read[path] = list(map(_among_lists, read[path]))
    return [*(contents for each in read.values() for contents in each), *(folder.summary() for folder in folders)]


def _each_file_once(named: list[Path], folders: list[_Folder]) -> Iterator[tuple[Path, _Folder | None]]:
    """Yield each file with the folder that it was found in, and only once, by whatever paths it is met."""
    seen = set()
    for path in named:
        if identity(path) not in seen:
            seen.add(identity(path))
            yield path, None
    for folder in folders:
        for path in files_in(folder.path, folder.notices):
            folder.files.add(identity(path))
            if identity(path) in seen:
                folder.is_used = True
            elif os.path.exists(path) and not os.path.isfile(path):
                folder.skipped.append(path)
            else:
                seen.add(identity(path))
                yield path, folder


def _read_file(path: Path) -> list[Contents]:
    return [Contents(unpicked=(unpicked(path),))] if is_spectrum(path) else read_contents(open_texts(path))


def _is_input(contents: Contents) -> bool:
    """A table of shifts is no input by itself, even if it comes with a sequence."""
    has_sequence = contents.chains and not contents.shifts
    return bool(contents.spectra or contents.unpicked or contents.spin_systems or has_sequence)


def _has_peaks(contents: Contents) -> bool:
    """TopSpin leaves lists beside 1D spectra, and empty ones, without being asked."""
    return bool(contents.spin_systems) or any(len(each.peaks) and each.dimensions > 1 for each in contents.spectra)


def _among_lists(contents: Contents) -> Contents:
    def marked(spectra: tuple[Spectrum, ...]) -> tuple[Spectrum, ...]:
        return tuple(
            replace(each, processed=replace(each.processed, origin="among lists")) if each.processed else each
            for each in spectra
        )

    return replace(contents, spectra=marked(contents.spectra), unpicked=marked(contents.unpicked))


def identity(path: Path) -> Hashable:
    """The same for a link, and for another spelling of the name on a system that ignores case."""
    with suppress(OSError, ValueError):
        status = path.stat()
        # Some network drives number no files.
        return (status.st_dev, status.st_ino) if status.st_ino else os.path.normcase(os.path.realpath(path))
    return os.path.abspath(path)


def _read_named(path: Path) -> list[Contents]:
    read = _read_file(path)
    tables = [table for contents in read for table in contents.shifts]
    if tables and not any(contents.spectra or contents.chains or contents.spin_systems for contents in read):
        raise LianError(
            f"{tables[0].name} holds the shifts of residues, not peaks. "
            "Give it as expected shifts or as fixed assignments."
        )
    return read


def _check_size(inputs: list[Contents], sizes: dict[str, int]) -> None:
    """`sizes` has the peaks of the lists read so far. A project and its folder give the same, which count once."""
    for chain in (chain for contents in inputs for chain in contents.chains if not chain.embedded):
        check_residues(chain.source, len(chain.letters))
    for spectrum in (spectrum for contents in inputs for spectrum in contents.spectra):
        within = "" if spectrum.name == name_of(spectrum.path) else f" ({spectrum.name})"
        sizes[printable(os.path.realpath(spectrum.path)) + within] = len(spectrum.peaks)
    for job in (contents.job for contents in inputs if contents.job):
        sizes |= {peaks.name: len(peaks.positions) for peaks in job.lists}
    check_peaks(sizes)
