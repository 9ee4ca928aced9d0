"""The user's settings for single lists, in place of what would be found from the data."""

import math
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any, TypeVar

import numpy as np

from lian_engine.errors import LianError
from lian_engine.identify.by_shifts import find_axes
from lian_engine.identify.identification import axes_of
from lian_engine.model.atoms import C
from lian_engine.model.job import is_to_be_picked
from lian_engine.model.peaks import PeakList
from lian_engine.read.contents import MAX_PPM
from lian_engine.read.text import printable
from lian_engine.spectra import spectrum_of
from lian_engine.spectra.data import typical_peak

ALL = "*"
SIGNS = ("ca-positive", "ca-negative", "ignore")
_ONE_AXIS = ("h", "n", "CA", "CO")
"""These names outrank a nucleus: a proton or nitrogen other than the amide's, an aliphatic carbon, a carbonyl."""
_SETTINGS = ("experiment", "axes", "signs", "sweep_widths", "offsets")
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
    """The lists with the settings, each of which is keyed by a list's name, or by ALL."""
    for sign in signs.values():
        if sign not in SIGNS:
            raise LianError(f'There is no sign convention "{sign}". Choose from {", ".join(SIGNS)}.')
    # A spectrum's axes are known before it is picked, so it is given a typical peak for as long as this takes.
    unpicked = [bool(axes or sweep_widths or offsets) and _is_unpicked(peaks) for peaks in lists]
    typical = tuple(_with_typical_peak(peaks) if lacks else peaks for peaks, lacks in zip(lists, unpicked, strict=True))
    changed, names = list(typical), [peaks.name for peaks in lists]
    for field, settings in (("experiment", experiments), ("axes", axes), ("signs", signs)):
        for index, text, for_all in settings_by_list(names, settings):
            if field != "axes" or not for_all or _is_about(text, typical[index], typical):
                changed[index] = _set(changed[index], field, text)
    for field, by_list in (("sweep_widths", sweep_widths), ("offsets", offsets)):
        for index, values, for_all in settings_by_list(names, by_list):
            changed[index] = _set_by_nucleus(changed[index], field, values, for_all, typical)
    for index in np.flatnonzero(unpicked).tolist():
        _check_axes(changed[index])
        changed[index] = replace(lists[index], **{field: getattr(changed[index], field) for field in _SETTINGS})
    return tuple(changed)


def _is_unpicked(peaks: PeakList) -> bool:
    return is_to_be_picked(peaks) and not len(peaks.positions)


def _with_typical_peak(peaks: PeakList) -> PeakList:
    settings = {field: getattr(peaks, field) for field in _SETTINGS}
    return PeakList(peaks.name, typical_peak(spectrum_of(peaks).axes), **settings)


def _check_axes(typical: PeakList) -> None:
    """Refuse axes that contradict a spectrum's header now, and not after the picking."""
    found = find_axes(typical.positions).upper()
    if typical.axes and typical.axes.upper() != found:
        text = f"{typical.name}: the axes are given as {typical.axes}, but by its header they are {found}."
        raise LianError(f"{text} Give them in that order, or not at all.")


def settings_by_list(names: list[str], settings: Mapping[str, Setting]) -> list[tuple[int, Setting, bool]]:
    """Each list's index, its setting, and whether that is one for all lists. Those come first, to be outranked."""
    general = [(index, settings[ALL], True) for index in range(len(names)) if ALL in settings]
    return general + [(_find(names, str(key)), value, False) for key, value in settings.items() if key != ALL]


def _find(names: list[str], key: str) -> int:
    """The index of the list that the user means. macOS may store an accent apart from its letter, unlike a keyboard."""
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


def _is_about(axes: str, peaks: PeakList, lists: tuple[PeakList, ...]) -> bool:
    """Whether an order given for all lists is for this one: it has those nuclei or, if none has, as many axes."""

    def has_nuclei(other: PeakList) -> bool:
        return sorted(find_axes(other.positions).upper()) == sorted(axes.upper())

    return has_nuclei(peaks) or (len(axes) == peaks.positions.shape[1] and not any(map(has_nuclei, lists)))


def _set(peaks: PeakList, field: str, value: Any) -> PeakList:
    return replace(peaks, **{field: value})


def _set_by_nucleus(
    peaks: PeakList, field: str, values: ByNucleus, for_all: bool, lists: tuple[PeakList, ...]
) -> PeakList:
    axes = axes_of(peaks)
    current = list(getattr(peaks, field) or [None] * len(axes))
    what = field.replace("_", " ")
    if not isinstance(values, Mapping):
        raise LianError(f'Give the {what} by nucleus, such as {{"N": 28.0}}.')
    # Small letters name an axis of their own only where there is one. For all lists, n is any nitrogen.
    small = {"h"} & {axis for other in lists for axis in find_axes(other.positions)} if for_all else set(axes) & {*"hn"}
    named = {nucleus: nucleus if nucleus in small else nucleus.upper().strip("135") for nucleus in values}
    for nucleus in sorted(values, key=lambda nucleus: named[nucleus] in _ONE_AXIS):
        name, ppm = named[nucleus], values[nucleus]
        if name not in (*"NHC", *_ONE_AXIS) or not math.isfinite(ppm):
            names = f"N, H or C; for one axis {', '.join(_ONE_AXIS)}"
            raise LianError(f'The {what} go by nucleus ({names}) and are in ppm, which "{nucleus}={ppm}" is not.')
        if abs(ppm) > MAX_PPM:
            raise LianError(f"The {what} are in ppm, but {nucleus}={ppm:g} looks to be in Hz. Divide it by the MHz.")
        columns = _columns(name, axes, peaks)
        if not (columns or for_all):
            raise LianError(f"{peaks.name} has no {name} axis. Correct its {what}.")
        for column in columns:
            current[column] = float(ppm)
    return _set(peaks, field, tuple(current)) if any(value is not None for value in current) else peaks


def _columns(name: str, axes: str, peaks: PeakList) -> list[int]:
    """The columns that a name reaches. H is the amide's proton or, in a list without one, every proton."""
    if name in ("CA", "CO"):
        carbons = (column for column, letter in enumerate(axes) if letter == "C")
        return [c for c in carbons if C.median.holds(np.median(peaks.positions[:, c])) == (name == "CO")]
    letters = {"N": "Nn", "H": "H" if "H" in axes else "h"}.get(name, name)
    return [column for column, letter in enumerate(axes) if letter in letters]
