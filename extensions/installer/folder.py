"""LIAN's own folder: the engine's environment, a copy of the extension, the scripts for POKY, and a record."""

import json
import shutil
from dataclasses import dataclass, field
from pathlib import Path

from extensions.installer import files
from lian_sparky import Problem, installation

ENGINE, PACKAGE = "engine", "lian_sparky"
NOTEPAD_SCRIPT, POKY_MODULE = "run_lian.py", "lian_poky.py"
UNFINISHED = "unfinished"
"""Marks the folder as LIAN's while a first install is under way, so that a second try may use it."""
CONTENTS = (ENGINE, PACKAGE, NOTEPAD_SCRIPT, POKY_MODULE, "__pycache__", installation.RECORD, UNFINISHED)


@dataclass
class Record:
    """What install.json holds."""

    engine: str = ""
    keys: str = installation.DEFAULT_KEYS
    sparky_home: str = ""
    poky_home: str = ""
    """The hosts' folders are empty unless the user named them."""
    hooks: list[str] = field(default_factory=list)
    made: list[str] = field(default_factory=list)
    """The hosts' folders that the installer had to make."""


def read_record(folder: Path) -> Record:
    """An empty record if there is none, or if it is damaged."""
    try:
        found = installation.record(str(folder))
        return Record(
            **{name: found[name] for name, default in vars(Record()).items() if type(found[name]) is type(default)}
        )
    except (Problem, KeyError):
        return Record()


def write_record(folder: Path, record: Record) -> None:
    content = {"format": installation.FORMAT, "version": installation.VERSION, **vars(record)}
    files.replace(folder / installation.RECORD, json.dumps(content, indent=2).encode("ascii") + b"\n")
    files.remove(folder / UNFINISHED)


def is_lians(folder: Path) -> bool:
    return any((folder / name).is_file() for name in (installation.RECORD, UNFINISHED, NOTEPAD_SCRIPT))


def claim(folder: Path) -> None:
    """Installing replaces things by name, so it must not happen among the user's own files."""
    if not is_lians(folder):
        if folder.exists() and any(folder.iterdir()):
            raise Problem(f"{folder} already holds other files. Give --folder a new or an empty folder.")
        folder.mkdir(parents=True, exist_ok=True)
        (folder / UNFINISHED).touch()


def copy_extension(folder: Path) -> None:
    files.remove(folder / PACKAGE)
    shutil.copytree(files.CHECKOUT / PACKAGE, folder / PACKAGE, ignore=files.CLUTTER)
    for name in installation.TABLES:
        shutil.copyfile(Path(installation.ENGINES_TABLES, name), folder / PACKAGE / name)
    for name in (NOTEPAD_SCRIPT, POKY_MODULE):
        files.replace(folder / name, files.template(name, folder))


def check_extension(folder: Path) -> str:
    sources = (files.CHECKOUT / PACKAGE).rglob("*.py")
    wanted = {source.relative_to(files.CHECKOUT): source.read_bytes() for source in sources}
    wanted |= {
        Path(PACKAGE, name): Path(installation.ENGINES_TABLES, name).read_bytes() for name in installation.TABLES
    }
    wanted |= {Path(name): files.template(name, folder) for name in (NOTEPAD_SCRIPT, POKY_MODULE)}
    for name, content in sorted(wanted.items()):
        if not (folder / name).is_file():
            raise Problem(f"{folder / name} is missing.")
        if (folder / name).read_bytes() != content:
            raise Problem(f"{folder / name} is not that of this copy of LIAN: it is older, newer or damaged.")
    return f"The extension in {folder} is complete."


def remove(folder: Path) -> None:
    for name in CONTENTS:
        files.remove(folder / name)
    files.remove_if_empty(folder)
