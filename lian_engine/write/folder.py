"""Putting files on disk: all of them or none, and never over an input or a file that is not LIAN's.

A hidden record in the folder holds the checksum of each file that LIAN wrote there. Only a file that still has its
checksum may be replaced or removed.
"""

import hashlib
import json
import os
import shutil
import signal
import threading
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PurePosixPath

from lian_engine.errors import LianError

RECORD = ".lian-files.json"
_RECORD_FORMAT = {"format": "lian-files", "version": 1}
_PAUSES = (0.05, 0.2, 0.5)
"""The seconds between tries at renaming. On Windows a virus scanner holds a new file open for a moment."""


class Folder:
    """A folder for results. `inputs` are the files and folders that the run reads, which may lie inside it."""

    def __init__(self, path: str | os.PathLike[str], inputs: Iterable[str | os.PathLike[str]] = ()) -> None:
        self.path = Path(path)
        self._inputs = [Path(given) for given in inputs]

    def holds_input(self, name: str) -> bool:
        """Whether this file is an input, or lies in a subfolder that is."""
        places = (PurePosixPath(name), *PurePosixPath(name).parents[:-1])
        return os.path.exists(self.path / name) and any(_is_among(self.path / place, self._inputs) for place in places)

    def check(self, names: Iterable[str]) -> None:
        """Raise a LianError unless these files could be written now. Nothing is left on disk."""
        with _as_lian_error(self.path):
            if self.path.is_dir() and _is_among(self.path, self._inputs):
                raise LianError(
                    f"The folder {self.path} is the input, so results in it would be read as input next time. "
                    f"Choose another, such as {self.path / 'results'}."
                )
            unedited = self._unedited_files()
            for name in names:
                self._check_file(name, unedited)
            _make_staging_folder(_nearest_folder(self.path)).rmdir()

    def replace(self, files: Mapping[str, str], keep_others: bool = False) -> None:
        """Put these texts, by relative name, in the place of the last run's files, or only of those so named."""
        self.check(files)
        with _as_lian_error(self.path), _signals_held():
            unedited = self._unedited_files()
            new = [self.path / name for name in files]
            kept = {
                name: checksum
                for name, checksum in unedited.items()
                if self.holds_input(name) or (keep_others and not _is_among(self.path / name, new))
            }
            old = [name for name in (*reversed(unedited), RECORD) if name not in kept and (self.path / name).exists()]
            contents = {name: text.encode("utf-8", "replace") for name, text in files.items()}
            checksums = kept | {name: _checksum(content) for name, content in contents.items()}
            # The old record leaves last and the new one comes first, so a killed run leaves no file unaccounted for.
            _swap(self.path, old, {RECORD: _record(checksums), **contents})

    def _check_file(self, name: str, unedited: Mapping[str, str]) -> None:
        path = self.path / name
        _nearest_folder(path.parent)
        if not os.path.lexists(path):
            return
        if self.holds_input(name):
            raise LianError(f"{path} is an input, and the results would overwrite it. Choose another output folder.")
        if not any((self.path / own).samefile(path) for own in unedited):
            raise LianError(
                f"{path} is in the way: LIAN did not write it, or it has been edited since. "
                "Move it, or choose another output folder."
            )

    def _unedited_files(self) -> dict[str, str]:
        """The checksums of the files that are still as LIAN wrote them."""
        names = _recorded(self.path / RECORD)
        return {name: checksum for name, checksum in names.items() if self._unchanged(name, checksum)}

    def _unchanged(self, name: str, checksum: str) -> bool:
        path = self.path / name
        inside = ".." not in path.parts[len(self.path.parts) :] and not Path(name).anchor
        return inside and path.is_file() and not path.is_symlink() and _checksum(path.read_bytes()) == checksum


def check_file(path: Path, inputs: Sequence[Path]) -> None:
    """Raise a LianError if this is no name for a single file, or is that of an input."""
    with _as_lian_error(path):
        if path.is_dir():
            raise LianError(f"{path} is a folder. Give the name of a file to write.")
        if path.exists() and any(_is_among(place, inputs) for place in (path, *path.resolve().parents)):
            raise LianError(f"{path} is part of the input, and would be overwritten. Choose another name.")
        if path.exists() and not path.is_file():
            raise LianError(f"{path} is not an ordinary file. Give the name of a file to write.")
        _nearest_folder(path.parent)


def write_file(path: Path, text: str, keep_as: str | None = None) -> None:
    """Write one file and its record, whole or not at all. An older file is replaced, or else renamed to `keep_as`."""
    with _as_lian_error(path), _signals_held():
        content, record = text.encode("utf-8", "replace"), record_of(path)
        new = {record.name: _record({path.name: _checksum(content)}), path.name: content}
        kept = {keep_as: path.read_bytes()} if keep_as else {}
        _swap(path.parent, [each.name for each in (path, record) if each.exists()], kept | new)


def record_of(path: Path) -> Path:
    """Where a single export's record is. It has its own, since a run removes the files in the folder's record."""
    return path.with_name(f".{path.name}.lian")


def is_unchanged(path: Path, record: Path) -> bool | None:
    """Whether a file is still as LIAN wrote it. None if the record does not list it."""
    checksum = _recorded(record).get(path.name)
    return None if checksum is None else checksum == _checksum(path.read_bytes())


def _record(checksums: Mapping[str, str]) -> bytes:
    return json.dumps(_RECORD_FORMAT | {"files": checksums}).encode()


def _recorded(record: Path) -> dict[str, str]:
    """The checksums in a record, by the files' names. A missing or damaged record has none."""
    try:
        recorded = dict(json.loads(record.read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}
    return {_as_the_system_has_it(str(name)): checksum for name, checksum in recorded.items()}


def _as_the_system_has_it(name: str) -> str:
    """A file that was named under a UTF-8 locale is found by its bytes under another."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return os.fsdecode(name.encode("utf-8", "replace"))
    return name


def _is_among(path: Path, others: Iterable[Path]) -> bool:
    """Whether a path is one of the others under any name: through a link, or in another case."""
    return os.path.exists(path) and any(os.path.exists(other) and path.samefile(other) for other in others)


def _swap(folder: Path, old: list[str], new: Mapping[str, bytes]) -> None:
    """Write everything aside, then rename the old files out and the new ones in. Any failure undoes the renames."""
    with ExitStack() as undo:
        _make_folder(folder, undo)
        staging = _make_staging_folder(folder)
        undo.callback(shutil.rmtree, staging, ignore_errors=True)
        for index, content in enumerate(new.values()):
            (staging / f"new-{index}").write_bytes(content)
        moves = [(folder / name, staging / f"old-{index}") for index, name in enumerate(old)]
        moves += [(staging / f"new-{index}", folder / name) for index, name in enumerate(new)]
        for source, target in moves:
            _make_folder(target.parent, undo)
            with _as_lian_error(source if target.parent == staging else target):
                _rename(source, target)
            undo.callback(_rename, target, source)
        undo.pop_all()
    shutil.rmtree(staging, ignore_errors=True)
    for emptied in {PurePosixPath(name).parent for name in old} - {PurePosixPath()}:
        with suppress(OSError):
            (folder / emptied).rmdir()


def _rename(source: Path, target: Path) -> None:
    """Rename a file, and try again if that is refused, as Windows does while the file is open."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            return os.replace(source, target)
        time.sleep(pause)
    return os.replace(source, target)


def _make_staging_folder(folder: Path) -> Path:
    """A new hidden folder. On Windows, files made in one of tempfile's would stay private when moved out of it."""
    staging = folder / f".lian-{os.urandom(6).hex()}"
    staging.mkdir()
    return staging


def _make_folder(folder: Path, undo: ExitStack) -> None:
    for step in (*reversed(folder.parents), folder):
        if not step.is_dir():
            step.mkdir()
            undo.callback(step.rmdir)


def _nearest_folder(path: Path) -> Path:
    """The path itself if it exists, or else the folder in which it would be made."""
    nearest = next((step for step in (path, *path.parents) if _exists(step)), path)
    if not nearest.is_dir():
        raise LianError(f"{nearest} is not a folder, so nothing can be written in it. Choose another place.")
    return nearest


def _exists(path: Path) -> bool:
    """Whether a path exists. Unlike os.path.lexists, this raises the error of a name that is not allowed."""
    try:
        path.lstat()
    except (FileNotFoundError, NotADirectoryError):
        return False
    return True


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@contextmanager
def _as_lian_error(path: Path) -> Iterator[None]:
    try:
        yield
    except UnicodeEncodeError:
        raise LianError(f"{path} has letters that this system's file names cannot hold. Choose another name.") from None
    except OSError as error:
        raise LianError(
            f"{path} cannot be written: {error.strerror or error}. "
            "Close any program that has its files open, or choose another place."
        ) from None


@contextmanager
def _signals_held() -> Iterator[None]:
    """Hold Ctrl-C and a request to stop back for the moment that writing takes."""
    held: list[int] = []
    try:
        with ExitStack() as restore:
            if threading.current_thread() is threading.main_thread():
                for number in (signal.SIGINT, signal.SIGTERM):
                    before = signal.signal(number, lambda caught, _: held.append(caught))
                    restore.callback(signal.signal, number, before or signal.SIG_DFL)
            yield
    finally:
        for caught in held:
            signal.raise_signal(caught)
