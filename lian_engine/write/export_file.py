"""The file that `lian export` writes, and which older file of that name it may replace."""

import os
import re
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from lian_engine.errors import LianError, Notice
from lian_engine.read.formats import sparky_project
from lian_engine.read.text import UnknownFile, read_bytes, text_of
from lian_engine.spectra.formats import is_spectrum
from lian_engine.write import EXPORTS
from lian_engine.write.folder import RECORD, check_file, is_unchanged, record_of, write_file

_UNRECORDED = (
    re.compile(rb"(?:data_(?:nef_)?lian\n\n#|REMARK) Written by LIAN \S+ from the labels in the peak lists: .*", re.S),
    re.compile(rb"(?:(?=.{41}\n) *[A-Z]-?\d+ +[HCNQM]\w* +(?:1H|13C|15N) +-?\d+\.\d{3} +\d+\.\d{3} +\d+\n)+"),
)
"""Exports that are known only by their looks. Releases that kept no checksum opened a file with those words, and a
resonance list has no place for any."""


def write_export(path: Path, text: str, inputs: Sequence[Path], replace: bool) -> list[Notice]:
    """Write an export in place of an earlier one that nobody has edited. Any other file in the way is a LianError.

    `replace` says that the user has agreed to lose the older file. Even so, it must not be a spectrum or a project.
    """
    check_file(path, inputs)
    copy = None
    if path.exists() and path.stat().st_size:
        old = _text_in(path)
        if not (replace or old == text.encode("utf-8", "replace")):
            copy = _copy_to_keep(path, old)
    write_file(path, text, keep_as=copy)
    kept = f"The older {path.name} is kept as {copy}, since LIAN cannot tell whether you have edited it."
    return [Notice("info", kept)] if copy else []


def _text_in(path: Path) -> bytes:
    """The older file's content. A LianError if it is of a kind that no export may ever replace."""
    try:
        content = read_bytes(path)
        file = text_of(path, content) if content.strip() else None
    except UnknownFile:
        kind = "a spectrum" if is_spectrum(path) else "no text file, and may be a spectrum"
    else:
        if not (file and (sparky_project.PROJECT.recognises(file) or sparky_project.SAVE.recognises(file))):
            return content
        kind = "a save file or a project"
    raise LianError(f"{path} is {kind}, which an export never replaces. Choose another name.")


def _copy_to_keep(path: Path, old: bytes) -> str | None:
    """None for an export that is known to be unedited, and a free name for one that may have been edited."""
    records = [record_of(path)]
    if path.name in (name for name, _ in EXPORTS.values()):  # as lian assign writes it
        records.append(path.with_name(RECORD))
    verdicts = {is_unchanged(path, record) for record in records}
    if True in verdicts:
        return None
    if False in verdicts or not any(looks.fullmatch(old) for looks in _UNRECORDED):
        raise LianError(
            f"{path} is in the way: it is no export of LIAN's, or it has been edited or moved since. "
            "Choose another name, or give --replace if you no longer need it."
        )
    names = (f"{path.name}.{number}.bak" for number in count(1))
    return next(name for name in names if not os.path.lexists(path.with_name(name)))
