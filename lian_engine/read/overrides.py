"""The user's word on single lists, in place of what would be found from the data."""

import math
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any, TypeVar

from lian_engine.errors import LianError
from lian_engine.model.peaks import PeakList
from lian_engine.read.contents import MAX_PPM
from lian_engine.read.text import printable
from lian_engine.register.identify.axes import find_axes

ALL = "*"
SIGNS = ("ca-positive", "ca-negative", "ignore")
Setting = TypeVar("Setting")
ByNucleus = Mapping[str, float]


def apply_overrides(
    lists: tuple[PeakList, ...],
    experiments: Mapping[str, str],
    axes: Mapping[str, str],
    signs: Mapping[str, str],
    sweep_widths: Mapping[str, ByNucleus],
    offsets: Mapping[str, ByNucleus],
) -> tuple[PeakList, ...]:
    for sign in signs.values():
        if sign not in SIGNS:
            raise LianError(f'There is no sign convention "{sign}". Choose from {", ".join(SIGNS)}.')
    changed, names = list(lists), [peaks.name for peaks in lists]
    for field, settings in (("experiment", experiments), ("axes", axes), ("signs", signs)):
        for index, text, for_all in settings_by_list(names, settings):
            if not (field == "axes" and for_all and len(text) != lists[index].positions.shape[1]):
                changed[index] = _set(changed[index], field, text)
    for field, by_list in (("sweep_widths", sweep_widths), ("offsets", offsets)):
        for index, values, for_all in settings_by_list(names, by_list):
            changed[index] = _set_by_nucleus(changed[index], field, values, for_all)
    return tuple(changed)


def settings_by_list(names: list[str], settings: Mapping[str, Setting]) -> list[tuple[int, Setting, bool]]:
    """Each list's index, its setting, and whether that is one for all lists. Those come first, to be outranked."""
    general = [(index, settings[ALL], True) for index in range(len(names)) if ALL in settings]
    return general + [(_find(names, str(key)), value, False) for key, value in settings.items() if key != ALL]


def _find(names: list[str], key: str) -> int:
    """macOS may store an accent apart from its letter, where a keyboard gives the two as one."""
    names = [unicodedata.normalize("NFC", name) for name in names]
    key = printable(unicodedata.normalize("NFC", key))
    path = PurePath(key.replace("\\", "/")).as_posix().lower()
    for found in (
        [name for name in names if name == key],
        [name for name in names if f"/{path}".endswith(f"/{name.lower()}")],
        [name for name in names if path in (PurePath(name).stem.lower(), PurePath(name).name.lower())],
        [name for name in names if path == name.lower().rpartition(".")[0]],
    ):
        if len(found) == 1:
            return names.index(found[0])
        if found:
            raise LianError(f'"{key}" could be {" or ".join(found)}. Give the whole name.')
    raise LianError(f'There is no peak list "{key}". The lists are: {", ".join(names) or "none"}.')


def _set(peaks: PeakList, field: str, value: Any) -> PeakList:
    return replace(peaks, **{field: value})


def _set_by_nucleus(peaks: PeakList, field: str, values: ByNucleus, for_all: bool) -> PeakList:
    axes = find_axes(peaks.positions)
    current = list(getattr(peaks, field) or [None] * len(axes))
    what = field.replace("_", " ")
    if not isinstance(values, Mapping):
        raise LianError(f'Give the {what} by nucleus, such as {{"N": 28.0}}.')
    for nucleus, ppm in values.items():
        letter = nucleus if nucleus == "h" and "h" in axes else nucleus.upper().strip("135")
        if letter not in ("N", "H", "C", "h") or not math.isfinite(ppm):
            raise LianError(f'The {what} go by nucleus (N, H or C) and are in ppm, which "{nucleus}={ppm}" is not.')
        if abs(ppm) > MAX_PPM:
            raise LianError(f"The {what} are in ppm, but {nucleus}={ppm:g} looks to be in Hz. Divide it by the MHz.")
        if letter in axes:
            current[axes.index(letter)] = float(ppm)
        elif not for_all:
            raise LianError(f"{peaks.name} has no {letter} axis. Correct its {what}.")
    return _set(peaks, field, tuple(current)) if any(value is not None for value in current) else peaks
