"""Go through the files and folders that the user names, and read each file once.

A file that is named must be readable. In a folder, whatever is no input is passed over with a notice.
"""

import os
from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from lian_engine.errors import LianError, Notice
from lian_engine.identify.by_name import experiments_named
from lian_engine.model.job import check_peaks, check_residues
from lian_engine.read.contents import Contents, FoundSpectrum, FoundStructure, PeakColumns, RawList, windows_of
from lian_engine.read.formats import format_of
from lian_engine.read.formats.coordinates import check_structure, has_structure_suffix, is_structure
from lian_engine.read.text import (
    MAX_BYTES,
    TextFile,
    TooLarge,
    UnknownFile,
    Unreadable,
    name_of,
    printable,
    read_bytes,
    some_of,
    text_of,
)
from lian_engine.read.workbooks import is_workbook, open_sheets, read_sheets
from lian_engine.spectra import open_spectrum
from lian_engine.spectra.bruker import data_in, experiment_of, is_brukers, is_data, is_own_file
from lian_engine.spectra.data import folding_widths
from lian_engine.spectra.formats import is_spectrum, one_file_each
from lian_engine.spectra.header import Unsuitable

File = str | os.PathLike[str]
Files = File | Iterable[File]

_SPECTRUM_SUFFIXES = (".ucsf", ".ft", ".ft2", ".ft3", ".nv", ".fid")
"""A file with such a suffix that is in no format of LIAN's is not worth a notice."""
_LIST_SUFFIXES = (".list", ".peaks", ".pks", ".xpk", ".xpk2", ".save", ".tab", ".csv", ".tsv", ".xls", ".xlsx")

MAX_FILES = 2000
"""A folder may hold so many files. All the planes of a spectrum count as one, and TopSpin's own files as none."""
MAX_DEPTH = 4
"""This depth is enough for a folder of TopSpin data sets, whose lists are at NAME/3/pdata/1/peaklist.xml."""
_NEVER_READ = ("reference.tsv", "reference_all_atoms.tsv", "thumbs.db", "desktop.ini")
"""These files are a data set's answer keys, and what Windows leaves in folders."""
_TOPSPIN_LISTS = {"peaklist.xml", "peak.txt"}
_BACKUPS = (".bak", "~", ".orig")
_NOT_ENTERED = {
    "dead": "as links that lead nowhere: {}. Restore what they point to.",
    "closed": "as folders that cannot be read: {}. Check their permissions.",
    "linked": "as links to folders elsewhere: {}. Name those that hold input.",
    "deep": f"as more than {MAX_DEPTH} folders deep: {{}}. Name those that hold input.",
}


@dataclass
class _Folder:
    """A folder that the user named, and what became of its files."""

    path: Path
    notices: list[Notice] = field(default_factory=list)
    skipped: list[Path] = field(default_factory=list)
    is_used: bool = False
    files: set[Hashable] = field(default_factory=set)
    """The identities of all the files in the folder, also of those that the user named."""
    faults: dict[Path, LianError] = field(default_factory=dict)
    """The error of each spectrum that cannot be used."""

    def read(self, path: Path) -> list[Contents]:
        """Read one of its files. One that is no input, or cannot be opened, is passed over. A faulty list is not."""
        try:
            read = _read_file(path, is_named=False)
            if any(map(_is_input, read)):
                self.is_used = True
                return read
            self.skipped.append(path)
        except Unreadable as error:
            self.notices.append(Notice("warning", f"{error} It is skipped."))
        except UnknownFile as error:
            if experiments_named(path.name) and path.suffix.lower() in _LIST_SUFFIXES:
                self.notices.append(Notice("warning", f"{error} It is skipped."))
            else:
                self.skipped.append(path)
        except LianError as error:
            if not is_spectrum(path):
                raise
            self.faults[path] = error
        return []

    def report_faults(self, holds_lists: bool, has_lists: bool, has_spectra: bool) -> None:
        """Raise or note its spectra's faults, which stop a run only if it has no lists (`has_lists`)."""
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
        paths = [path for path in sorted(self.skipped) if path.suffix.lower() not in _SPECTRUM_SUFFIXES]
        text = f"Skipped in {shown}, as no peak list, spin systems or sequence: {self._names(paths)}."
        return Contents(notices=(*self.notices, *([Notice("info", text)] if paths else [])))

    def _names(self, paths: list[Path]) -> str:
        return some_of([printable(path.relative_to(self.path).as_posix()) for path in paths])


def paths_of(*given: Files | None) -> list[Path]:
    """The paths that a caller named, one by one or in lists such as `glob` gives."""
    groups = ([each] if isinstance(each, str | os.PathLike) else each for each in given if each is not None)
    return [Path(file) for group in groups for file in group]


def read_inputs(paths: list[Path]) -> list[Contents]:
    """What each file holds, in the order given, and then the notices about each folder."""
    if not paths:
        raise LianError("There is nothing to read. Give a sequence, and spectra, peak lists or spin systems.")
    paths = [path / "job.json" if _holds_results(path) else path for path in one_file_each(paths)]
    folders = [_Folder(path) for path in paths if os.path.isdir(path)]
    read: dict[Path, list[Contents]] = {}
    found_in: dict[Path, _Folder] = {}
    sizes: dict[str, int] = {}
    for path, folder in _each_file_once([path for path in paths if not os.path.isdir(path)], folders):
        read[path] = folder.read(path) if folder else _read_named(path)
        found_in |= {path: folder} if folder else {}
        _check_size(read[path], sizes)
    with_peaks = {identity(path) for path in read if any(map(_has_peaks, read[path]))}
    has_spectra = any(contents.spectra or contents.lists for each in read.values() for contents in each)
    for folder in folders:
        folder.report_faults(bool(folder.files & with_peaks), bool(with_peaks), has_spectra)
    for path, folder in found_in.items():
        if folder.files & with_peaks:
            read[path] = list(map(_marked_as_among_lists, read[path]))
    return [*(contents for each in read.values() for contents in each), *(folder.summary() for folder in folders)]


def open_texts(path: Path) -> list[TextFile]:
    """The file's text or, for a workbook, a text for each sheet."""
    data = read_bytes(path)
    if is_workbook(data) and len(data) <= MAX_BYTES:
        return open_sheets(path, data)
    try:
        return [text_of(path, data)]
    except TooLarge as error:
        # Data that are too large stop the run. Anything else that large is just another file in the folder.
        with suppress(UnknownFile):
            if error.start.lines and format_of(error.start):
                raise LianError(str(error)) from None
        raise


def read_contents(texts: list[TextFile]) -> list[Contents]:
    """What each of one file's texts holds."""
    return [format_of(texts[0]).read(texts[0])] if texts[0].sheet is None else read_sheets(texts)


def list_without_peaks(path: Path, is_named: bool = True) -> RawList:
    """A spectrum as a list with no peaks yet. A plane of a whole series is one only if the user named its file."""
    header = open_spectrum(path)
    if header.is_among_series and not is_named:
        raise Unsuitable(f"{printable(str(path))} is one of a series of planes. To have one picked, name its file.")
    path = Path(os.path.abspath(path))
    folder = experiment_of(path.parent).parent if is_data(path) else path.parent
    return RawList(
        printable(header.name),
        folder / header.name,
        PeakColumns.of([], len(header.axes)),
        nuclei=tuple(axis.nucleus for axis in header.axes),
        sweep_widths=folding_widths(header.axes),
        titles=header.titles,
        windows=windows_of(header.axes),
        spectrum=FoundSpectrum(path, header.axes, "given"),
    )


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


def _read_file(path: Path, is_named: bool = True) -> list[Contents]:
    if is_spectrum(path):
        return [Contents(spectra=(list_without_peaks(path, is_named),))]
    if is_structure(path):
        return [Contents(structures=(FoundStructure(path, is_named),))]
    return read_contents(open_texts(path))


def _read_named(path: Path) -> list[Contents]:
    try:
        read = _read_file(path)
    except UnknownFile:
        if has_structure_suffix(path):
            check_structure(path)
        raise
    tables = [table for contents in read for table in contents.shifts]
    if tables and not any(contents.lists or contents.chains or contents.spin_systems for contents in read):
        raise LianError(
            f"{tables[0].name} holds the shifts of residues, not peaks. "
            "Give it as expected shifts or as fixed assignments."
        )
    return read


def _check_size(inputs: list[Contents], sizes: dict[str, int]) -> None:
    """Refuse input over the limits. `sizes` gathers the lists' peaks by file, so that a list met twice counts once."""
    for chain in (chain for contents in inputs for chain in contents.chains if not chain.embedded):
        check_residues(chain.source, len(chain.letters))
    for raw in (raw for contents in inputs for raw in contents.lists):
        within = "" if raw.name == name_of(raw.path) else f" ({raw.name})"
        sizes[printable(os.path.realpath(raw.path)) + within] = len(raw.peaks)
    for job in (contents.job for contents in inputs if contents.job):
        sizes |= {peaks.name: len(peaks.positions) for peaks in job.lists}
    check_peaks(sizes)


def _is_input(contents: Contents) -> bool:
    """A table of shifts is no input by itself, even if it comes with a sequence."""
    has_sequence = contents.chains and not contents.shifts
    return bool(contents.lists or contents.spectra or contents.spin_systems or contents.structures or has_sequence)


def _has_peaks(contents: Contents) -> bool:
    """Whether a file has 2D or higher peaks, or spin systems. TopSpin leaves 1D and empty lists unasked."""
    return bool(contents.spin_systems) or any(len(each.peaks) and each.dimensions > 1 for each in contents.lists)


def _marked_as_among_lists(contents: Contents) -> Contents:
    def marked(lists: tuple[RawList, ...]) -> tuple[RawList, ...]:
        return tuple(
            replace(each, spectrum=replace(each.spectrum, origin="among lists")) if each.spectrum else each
            for each in lists
        )

    return replace(contents, lists=marked(contents.lists), spectra=marked(contents.spectra))


def identity(path: Path) -> Hashable:
    """A key that is the same for a link to the file, and for another spelling on a system that ignores case."""
    with suppress(OSError, ValueError):
        status = path.stat()
        # Some network drives number no files.
        return (status.st_dev, status.st_ino) if status.st_ino else os.path.normcase(os.path.realpath(path))
    return os.path.abspath(path)


def files_in(top: Path, notices: list[Notice]) -> list[Path]:
    """The files in a folder and below. A folder of LIAN's results is among them, so that it is named as skipped."""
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
            if _holds_results(folder):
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


def _holds_results(folder: Path) -> bool:
    return all(os.path.isfile(folder / name) for name in ("job.json", "result.json"))


def _without_topspins(folder: Path, names: list[str], top: Path) -> list[str]:
    """A Bruker folder's files without TopSpin's own, but for the one spectrum that an experiment gives.

    A further processing gives a spectrum too if it was named, or has a peak list.
    """
    if not is_brukers(names):
        return names
    stands_alone = "procs" in names and (folder == top or bool(_TOPSPIN_LISTS & set(names)))
    data = data_in(folder if stands_alone else experiment_of(folder))
    own = [data.name] if data and os.path.samefile(data.parent, folder) else []
    return [*own, *(name for name in names if not is_own_file(name))]


def _is_worth_reading(name: str) -> bool:
    return not (name.startswith((".", "~$")) or name.lower() in _NEVER_READ or name.lower().endswith(_BACKUPS))
