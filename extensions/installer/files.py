"""The checkout's files, and writing the user's."""

import os
import shutil
import sys
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
CLUTTER = shutil.ignore_patterns("__pycache__", "*.pyc", "*.toml")


def template(name: str, folder: Path) -> bytes:
    """A file of extensions/ with LIAN's folder filled in. It stays ASCII, to suit a start-up file in any encoding."""
    literal = ascii(str(folder))
    if not str(folder).isascii():  # On Python 2 a path is bytes.
        encoded = str(folder).encode("mbcs", "replace") if sys.platform == "win32" else os.fsencode(folder)
        literal += f" if sys.version_info[0] > 2 else {repr(encoded)[1:]}"
    lines = (CHECKOUT / "extensions" / name).read_text(encoding="ascii").splitlines()
    text = "".join(line.partition("  # type: ignore")[0] + "\n" for line in lines)
    return text.replace('"LIAN_FOLDER"', literal).encode("ascii")


def replace(path: Path, content: bytes) -> None:
    """Write the file whole or not at all, keeping the file's permissions and any link that leads to it."""
    target = path.resolve()
    draft = target.with_name(target.name + ".lian-new")
    try:
        draft.write_bytes(content)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def remove_if_empty(folder: Path) -> None:
    if folder.is_dir() and not any(folder.iterdir()):
        folder.rmdir()
