"""Numbers and users' text, made fit for a line of a file, or for the name of one.

A list's name, a note or a protein's name can be any text, and must not break the format that it goes into.
"""

import math
import re
import sys
import unicodedata
from collections.abc import Iterable

from lian_engine.identify.by_name import experiments_named
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.peaks import PeakList

_SUFFIX = re.compile(r"\.(list|txt|tab|tsv|csv|peaks|pks|xpk2?|xez|xml|xlsx|text|save|ucsf|ft[1-4]?)$", re.IGNORECASE)
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d|(com|lpt)[\u00b9\u00b2\u00b3]) *(\.|$)", re.IGNORECASE)
_LONGEST_NAME = 50
"""The limit of a file's name is in letters, so that even four bytes a letter stay within a file system's 255."""


def one_line(text: str) -> str:
    """The text without line breaks, tabs or control characters, which would forge rows or steer a terminal."""
    if not text.isprintable():
        text = "".join(letter if letter.isprintable() else " " for letter in text)
    return " ".join(text.split())


def ascii_line(text: str) -> str:
    """The text for a format that allows only ASCII. Accents are dropped, and other letters become question marks."""
    if not text.isascii():
        letters = (letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
        text = "".join(letters).encode("ascii", "replace").decode()
    return one_line(text)


def decimal(value: float | None, places: int = 3) -> str:
    """A number with so many decimal places. It is empty for a missing value, and never -0.000."""
    return "" if value is None or not math.isfinite(value) else f"{value:z.{places}f}"


def probability(value: float, places: int = 4) -> str:
    """A probability, rounded down so that a confidence just under a limit never reads as the limit."""
    return decimal(math.floor(value * 10**places + 1e-9) / 10**places, places) if math.isfinite(value) else ""


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def list_names(lists: Iterable[PeakList]) -> list[str]:
    """A safe and distinct file name for each list."""
    return [f"{name}.list" for name in distinct(map(_stem_of_list, lists))]


def _stem_of_list(peaks: PeakList) -> str:
    """A list's stem. If it says little, as that of hncacb/test.ft3, it gets the experiment or else the folders."""
    if not peaks.spectrum or peaks.lines or experiments_named(stem(peaks.name)):
        return stem(peaks.name)
    if peaks.experiment in EXPERIMENTS:
        return f"{stem(peaks.name)}_{peaks.experiment}"
    return stem(peaks.name.replace("/", "_"))


def stem(name: str) -> str:
    """A name without its folders or suffix, and safe as a file's name on every system."""
    last = re.split(r"[/\\]", unicodedata.normalize("NFC", name))[-1]
    last = "".join(letter if _fits_the_system(letter) else ascii_line(letter) for letter in last)
    safe = re.sub(r"[^\w().+ -]+", "_", _SUFFIX.sub("", last))[-_LONGEST_NAME:].strip(" ._-") or "peaks"
    return "_" + safe if _WINDOWS_DEVICE.match(safe) else safe


def _fits_the_system(letter: str) -> bool:
    """Under a locale that is not UTF-8, a file's name can hold only the letters of its code page."""
    try:
        letter.encode(sys.getfilesystemencoding())
    except UnicodeEncodeError:
        return False
    return True


def distinct(names: Iterable[str]) -> list[str]:
    """Number the names that repeat. Case does not count, because it does not on macOS and Windows."""
    chosen: dict[str, str] = {}
    for name in names:
        unique, number = name, 1
        while unique.casefold() in chosen:
            number += 1
            unique = f"{name}_{number}"
        chosen[unique.casefold()] = unique
    return list(chosen.values())
