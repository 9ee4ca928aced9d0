"""Give each peak list the spectrum that it was picked from. The other spectra become lists of their own."""

import os
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np

from lian_engine.errors import LianError, Notice
from lian_engine.identify.by_name import experiments_named
from lian_engine.identify.by_shifts import find_axes
from lian_engine.identify.identification import SKIP
from lian_engine.maths import Floats
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.read.contents import FoundSpectrum, RawList, windows_of
from lian_engine.read.overrides import ALL, settings_by_list
from lian_engine.read.peak_lists import folder_name, with_distinct_names, without_shiftless_axis
from lian_engine.read.text import some_of
from lian_engine.spectra import Axis
from lian_engine.spectra.bruker import is_data
from lian_engine.spectra.data import folding_widths, typical_peak

_NOT_ADDED = "The lists are used as they are. lian assign --add-peaks would add the peaks that they lack."
_Key = Callable[[RawList], Hashable]
"""A key gives what a list and its spectrum have in common. None matches nothing."""


def with_spectra(
    lists: list[RawList],
    spectra: list[RawList],
    experiments: Mapping[str, str],
    add_peaks: bool,
    notices: list[Notice],
) -> list[RawList]:
    """The lists with their spectra, and then the spectra that have no list. A Sparky project has paired its own."""
    lists, spectra = with_distinct_names(lists), with_distinct_names(spectra)
    pairs = _pairs(_as_stated(lists, experiments), spectra) if spectra else {}
    couples = []
    for index, (other, order) in sorted(pairs.items()):
        own, spectrum = lists[index].spectrum, replace(_spectrum_of(spectra[other]), order=order)
        if not own or spectrum.origin == "given":
            lists[index] = _attached(lists[index], spectrum, add_peaks)
            couples += [f"{spectra[other].name} with {lists[index].name}"] if len(lists[index].peaks) else []
    if couples:
        fate = "The peaks that a list lacks are added." if add_peaks else _NOT_ADDED
        notices.append(Notice("info", f"Spectra go with their lists: {some_of(couples)}. {fate}"))
    paired = {other for other, _ in pairs.values()}
    alone = [raw for other, raw in enumerate(spectra) if other not in paired]
    empty = [each for each in lists if each.spectrum and not len(each.peaks) and not add_peaks]
    if names := [each.name for each in (*empty, *alone) if _spectrum_of(each).origin == "among lists"]:
        text = f"Not picked, since their folder holds peak lists: {some_of(names)}."
        notices.append(Notice("info", f"{text} To have a spectrum picked, name its file beside the folder."))
    return [*lists, *(each for each in alone if _spectrum_of(each).origin != "among lists")]


def _spectrum_of(raw: RawList) -> FoundSpectrum:
    assert raw.spectrum
    return raw.spectrum


def _attached(peaks: RawList, spectrum: FoundSpectrum, add_peaks: bool) -> RawList:
    """The list with its spectrum. One that merely lies in its folder gives no sweep widths, so as to change nothing."""
    if spectrum.origin == "among lists" and not add_peaks:
        return replace(peaks, spectrum=spectrum)
    widths = folding_widths(spectrum.axes)
    own = peaks.sweep_widths or (None,) * peaks.dimensions
    if len(own) == len(widths):  # A list with a column of plane numbers or heights has one more.
        own = tuple(width or widths[axis] for width, axis in zip(own, spectrum.order or (), strict=True))
        peaks = replace(peaks, windows=windows_of(spectrum.axes[axis] for axis in spectrum.order or ()))
    return replace(peaks, spectrum=spectrum, sweep_widths=own)


def _as_stated(lists: list[RawList], experiments: Mapping[str, str]) -> list[RawList]:
    """The lists with the experiments that the user states, and with only the axes that hold shifts."""
    lists = list(lists)
    for key in sorted(experiments, key=lambda key: key != ALL):
        with suppress(LianError):  # It may be about a spectrum.
            for index, experiment, _ in settings_by_list([each.name for each in lists], {key: experiments[key]}):
                lists[index] = replace(lists[index], experiment=experiment)
    return [without_shiftless_axis(each, []) for each in lists]


def _pairs(lists: list[RawList], spectra: list[RawList]) -> dict[int, tuple[int, tuple[int, ...]]]:
    """By a list's index: the index of its spectrum, and the spectrum's axis for each of the list's."""
    by_file = {os.path.realpath(_spectrum_of(each).path): other for other, each in enumerate(spectra)}
    pairs = {
        index: (by_file[file], tuple(range(len(each.spectrum.axes))))
        for index, each in enumerate(lists)
        if each.spectrum and (file := os.path.realpath(each.spectrum.path)) in by_file
    }
    for key in (_topspin_folder, _folder_and_stem, _stem, _experiment):
        paired = {other for other, _ in pairs.values()}
        free = _grouped(key, {other: each for other, each in enumerate(spectra) if other not in paired})
        waiting = {index: each for index, each in enumerate(lists) if not each.spectrum and index not in pairs}
        for shared, indices in _grouped(key, waiting).items():
            others = free.get(shared, [])
            # Side by side, several files under one name are the same thing in several formats.
            if others and (len(indices) == len(others) == 1 or key in (_topspin_folder, _folder_and_stem)):
                axes = _spectrum_of(spectra[others[0]]).axes
                orders = {index: axis_order(lists[index].peaks.positions, axes) for index in indices}
                pairs |= {index: (others[0], order) for index, order in orders.items() if order}
    return pairs


def _grouped(key: _Key, spectra: dict[int, RawList]) -> dict[Hashable, list[int]]:
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for index, raw in spectra.items():
        if (shared := key(raw)) is not None:
            groups[shared, raw.dimensions].append(index)
    return groups


def _topspin_folder(raw: RawList) -> Hashable:
    path = raw.spectrum.path if raw.spectrum else raw.path
    return os.path.realpath(path.parent) if not raw.spectrum or is_data(path) else None


def _folder_and_stem(raw: RawList) -> Hashable:
    return os.path.realpath(raw.path.parent), Path(raw.name).stem.lower()


def _stem(raw: RawList) -> Hashable:
    """The name before the suffix. NMRPipe calls everything test, so for that name the experiment counts too."""
    stem = Path(raw.name).stem.lower()
    return (stem, _experiment(raw)) if stem == "test" else stem


def _experiment(raw: RawList) -> Hashable:
    if (raw.experiment or "").lower() == SKIP:
        return None
    for text in (raw.experiment or "", raw.name, *raw.titles, folder_name(raw.path)):
        for name in experiments_named(text):
            if name in EXPERIMENTS and len(EXPERIMENTS[name].axes) == raw.dimensions:
                # An hsqc may be of either nucleus.
                return name, "".join(sorted(find_axes(raw.typical_positions).upper()))
    return None


def axis_order(positions: Floats, axes: tuple[Axis, ...]) -> tuple[int, ...] | None:
    """The spectrum's axis for each of the list's, or None if the nuclei differ.

    Two axes of one nucleus go by where the peaks lie, and then by which is the amide's.
    """
    if not len(positions):
        return tuple(range(len(axes)))
    listed, stored = find_axes(positions), find_axes(typical_peak(axes))

    def fit(order: tuple[int, ...]) -> tuple[float, bool]:
        along = np.array([axes[axis].point(positions[:, own]) / axes[axis].points for own, axis in enumerate(order)])
        inside = ((along >= 0) & (along <= 1)).all(axis=0).mean()
        return round(inside, 1), listed.replace("n", "N") == "".join(stored[axis] for axis in order).replace("n", "N")

    orders = permutations(range(len(axes)))
    alike = [order for order in orders if "".join(stored[axis] for axis in order).upper() == listed.upper()]
    return max(alike, key=fit, default=None)
