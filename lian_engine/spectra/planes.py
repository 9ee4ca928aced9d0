"""The names of the files of a 3D spectrum that NMRPipe wrote plane by plane: test001.ft3, test002.ft3 and so on."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from lian_engine.errors import LianError
from lian_engine.spectra.faults import shown

_MASK = re.compile(r"%0?(\d?)d")
_SUFFIX = re.compile(r"\.[A-Za-z]+[0-9]?$")
"""The digit of .ft3 numbers no plane."""
_LAST_NUMBER = re.compile(r"([0-9]+)[^0-9]*$")


class Series(NamedTuple):
    folder: Path
    before: str
    digits: int
    after: str
    planes: int

    @property
    def name(self) -> str:
        """hnca.ft3 for hnca_001.ft3, and the folder's name for planes that have only a number."""
        return (self.before.rstrip("_-. ") or self.folder.absolute().name) + self.after

    def plane(self, number: int) -> Path:
        return self.folder / f"{self.before}{number:0{self.digits}d}{self.after}"

    def paths(self) -> list[Path]:
        return [self.plane(number) for number in range(1, self.planes + 1)]

    def check_whole(self) -> None:
        if missing := [path for path in self.paths() if not os.path.isfile(path)]:
            mask = self.folder / f"{self.before}%0{self.digits}d{self.after}"
            raise LianError(
                f"{shown(mask)} lacks {len(missing)} of its {self.planes} planes, the first being "
                f"{shown(Path(missing[0].name))}. Copy them all, or process the spectrum again."
            )


def series_of(plane: Path, count: int) -> Series | None:
    """That of so many planes to which this one belongs, or None if its name has no such number."""
    match = _LAST_NUMBER.search(_SUFFIX.sub("", plane.name))
    if not match:
        return None
    before, digits, after = plane.name[: match.start()], match[1], plane.name[match.end(1) :]
    while digits and int(digits) > count:  # The 2 of hnca2001.ft3 is part of the name.
        before, digits = before + digits[0], digits[1:]
    if not int(digits or 0):
        return None
    padded = Series(plane.parent, before, len(digits), after, count)
    unpadded = padded._replace(digits=1)
    is_unpadded = digits[0] != "0" and not os.path.exists(padded.plane(1)) and os.path.exists(unpadded.plane(1))
    return unpadded if is_unpadded else padded


def without_mask(path: Path) -> Path:
    """A plane for a mask such as test%03d.ft3: the first, or else the second. Any other path stays as it is."""
    if os.path.lexists(path) or not _MASK.search(path.name):
        return path
    first, second = (path.with_name(_filled(path.name, number)) for number in (1, 2))
    return second if os.path.exists(second) and not os.path.exists(first) else first


def _filled(mask: str, number: int) -> str:
    return _MASK.sub(lambda found: str(number).zfill(int(found[1] or 1)), mask)
