"""Turn each `RawList` into the job's `PeakList`.

A list gets a name that no other has, loses any column that holds no shifts, and has its labels checked. Its
experiment is set here only if the file's text or its folder names it. `identify` settles the rest.
"""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from lian_engine.errors import LianError, Notice
from lian_engine.identify.by_name import are_alike, axes_named, experiments_meant, experiments_named
from lian_engine.identify.by_shifts import (
    find_axes,
    fitting_experiments,
    guess_experiment,
    has_root,
    has_strips,
    homonyms,
    is_aromatic,
)
from lian_engine.identify.identification import SKIP
from lian_engine.model.peaks import PeakList, SpectrumFile
from lian_engine.model.protein import Label, Protein
from lian_engine.model.spellings import HSQCS, UNUSABLE
from lian_engine.read.contents import PeakColumns, RawList
from lian_engine.read.overrides import settings_by_list
from lian_engine.read.own_answer import read_pick_marks, with_marked_widths
from lian_engine.read.peak_labels import (
    check_labels,
    is_whole,
    label_notices,
    label_text,
    with_noted_labels,
)
from lian_engine.read.text import printable

Item = TypeVar("Item")
_FEWEST_PEAKS = 3

_PLAIN_FOLDERS = r"\d+|pdata|peaks|lists?|ft\d?"
"""These folder names say nothing of their own, so that the folder above them may name the experiment."""


def make_lists(
    lists: list[RawList], protein: Protein, binding: bool, experiments: Mapping[str, str], notices: list[Notice]
) -> tuple[PeakList, ...]:
    """The job's peak lists. `binding` labels are to be held fixed, so it is an error if most of them cannot be."""
    lists = with_distinct_names(lists)
    for index, experiment, _ in settings_by_list([raw.name for raw in lists], experiments):
        lists[index] = replace(lists[index], experiment=experiment)
    lists = [with_marked_widths(with_noted_labels(without_shiftless_axis(raw, notices))) for raw in lists]
    made = [_peak_list(raw, protein, binding, notices) for raw in lists]
    notices += label_notices(lists, made, protein, binding)
    return tuple(made)


def list_to_pick(raw: RawList) -> PeakList:
    """The empty peak list of a spectrum. It has no labels, and so needs no protein."""
    return _unlabelled(raw, *_axes_and_experiments(raw), [])


def _peak_list(raw: RawList, protein: Protein, binding: bool, notices: list[Notice]) -> PeakList:
    peaks = raw.peaks
    axes, possible = _axes_and_experiments(raw)
    labels = check_labels(raw, axes, protein, binding and bool(possible))
    marks = read_pick_marks(peaks.notes)
    has_text = any(marks.notes) or any(map(label_text, peaks.label_counts))
    notes = list(map(_note, peaks.labels, labels, marks.notes)) if has_text else []
    return replace(
        _unlabelled(raw, axes, possible, notices),
        labels=tuple(labels) if any(labels) else None,
        notes=tuple(notes) if any(notes) else None,
        reliabilities=marks.reliabilities,
        sought=marks.sought,
    )


def _unlabelled(raw: RawList, axes: str, possible: list[str], notices: list[Notice]) -> PeakList:
    peaks = raw.peaks
    experiment = raw.experiment or _experiment_from_context(raw, axes, possible, notices)
    is_used = bool(experiments_meant(experiments_named(experiment or raw.name), possible))
    return PeakList(
        raw.name,
        peaks.positions,
        heights=peaks.heights if np.nan_to_num(peaks.heights).any() else None,
        experiment=experiment,
        nuclei=raw.nuclei,
        sweep_widths=raw.sweep_widths if any(raw.sweep_widths or ()) else None,
        lines=tuple(line or 0 for line in peaks.lines) if any(peaks.lines) else None,
        spectrum=_spectrum_file(raw, is_used),
        condition=raw.condition,
        windows=raw.windows,
    )


def _axes_and_experiments(raw: RawList) -> tuple[str, list[str]]:
    axes = find_axes(raw.typical_positions)
    return axes, fitting_experiments(raw.typical_positions, axes)


def _spectrum_file(raw: RawList, is_used: bool) -> SpectrumFile | None:
    spectrum = raw.spectrum
    if not spectrum or len(spectrum.axes) != raw.dimensions:
        return None
    is_wanted = spectrum.origin == "given" or (spectrum.origin == "project" and is_used)
    return SpectrumFile(
        str(spectrum.path),
        order=None if spectrum.order == tuple(range(raw.dimensions)) else spectrum.order,
        referencing=raw.referencing if any(raw.referencing or ()) else None,
        to_pick=is_wanted and not len(raw.peaks),
    )


def _note(texts: tuple[str, ...], label: Label | None, note: str) -> str:
    """A peak's note, with any label that is no assignment, such as the name of a spin system, put before it."""
    return " ".join(f"{'' if label and is_whole(label, texts) else label_text(texts)} {note}".split())


def _experiment_from_context(raw: RawList, axes: str, possible: list[str], notices: list[Notice]) -> str | None:
    """The experiment that the file's own text or its folder names, where the list's name does not, or says another."""
    if named := _named_in(raw.name, raw):
        meant = experiments_meant(named, possible)
        return _checked_by_titles(raw, axes, meant[0], possible, notices) if meant else None
    folder, shifts, unfit = folder_name(raw.path), raw.typical_positions, []
    for text in (*raw.titles, folder):
        stated = _named_in(text, raw)
        if stated and is_aromatic(shifts, axes, text, raw.nuclei):
            notices.append(Notice("info", f'{raw.name} is an aromatic 13C spectrum, by "{printable(text)}".'))
            return SKIP
        if fitting := experiments_meant(stated, possible) or homonyms(stated, shifts, axes):
            notices.append(Notice("info", f'{raw.name} is read as {fitting[0]}, from "{printable(text)}".'))
            return fitting[0]
        if UNUSABLE in stated:
            return _of_no_use(raw, text, notices)
        # A folder may hold other lists than the one that it is named after.
        unfit += [text] if "NOESY" in stated or (stated and text != folder) else []
    return _of_no_use(raw, unfit[0], notices) if unfit else None


def _named_in(text: str, raw: RawList) -> list[str]:
    """The experiments that a text may call a list. Any spectrum of more axes may be a TROSY."""
    named = experiments_named(text)
    if text != raw.name and UNUSABLE not in named and not any(map(experiments_named, text.split())):
        return []  # It heads the columns, as "HN CA N" does.
    return [name for name in named if name not in HSQCS or raw.dimensions == 2]


def _of_no_use(raw: RawList, text: str, notices: list[Notice]) -> str:
    """Mark a list that is called another experiment than any that it could be, so that its peaks are not guessed at."""
    notices.append(Notice("info", f'{raw.name} is called "{printable(text)}", within its file or by its folder.'))
    return UNUSABLE


def _checked_by_titles(raw: RawList, axes: str, by_name: str, possible: list[str], notices: list[Notice]) -> str | None:
    """What a list is if the first text in its file that names an experiment disagrees with its name, or else None."""
    for text in raw.titles:
        stated = _named_in(text, raw)
        if fitting := experiments_meant(stated, possible):
            is_agreed = any(are_alike(by_name, each) for each in fitting)
            return None if is_agreed else _one_of(raw, axes, by_name, fitting[0], notices)
        # One word is a pulse program or a type of experiment. More may be a remark on anything.
        if UNUSABLE in stated and len(text.split()) == 1:
            return _of_no_use(raw, text, notices)
    return None


def _one_of(raw: RawList, axes: str, by_name: str, by_text: str, notices: list[Notice]) -> str:
    """Of the experiments that a list is called by its name and within its file, the one that its peaks bear out.

    If they bear out neither, it is both, which leaves it in doubt. One carbonyl to an amide may be either residue's.
    """
    text = f"{raw.name} is {by_name} by its name, but within the file it is called {by_text}."
    guess = guess_experiment(raw.typical_positions, None, axes) if len(raw.peaks) else None
    for experiment in (by_name, by_text):
        if guess and guess != "HNCO" and are_alike(guess, experiment):
            notices.append(Notice("warning", f"{text} It is read as {experiment}, as its peaks look like that."))
            return experiment
    notices.append(Notice("warning", text))
    return f"{by_name} or {by_text}"


def without_shiftless_axis(raw: RawList, notices: list[Notice]) -> RawList:
    """The list without a column that its file gives as an axis, but that holds plane numbers or an HSQC's heights."""
    peaks = raw.peaks
    if raw.dimensions < 3 or len(peaks) < _FEWEST_PEAKS:
        return raw
    for axis, column in enumerate(peaks.positions.T):
        if _numbers_planes(column) and has_root(find_axes(np.delete(peaks.positions, axis, axis=1))):
            first = peaks.where(column == column.min())
            text = f"{raw.name}: axis {axis + 1} only numbers the planes of a series, and is left out."
            others = f" The first plane's {len(first)} peaks are read, of {len(peaks)}." if np.ptp(column) else ""
            notices.append(Notice("info", text + others))
            return _without_axis(raw, first, axis)
    if not _is_hsqc_with_a_third_column(raw):
        return raw
    if np.nan_to_num(peaks.heights).any():
        notices.append(Notice("info", f"{raw.name} is an HSQC, so its third axis is not used."))
        return _without_axis(raw, peaks, 2)
    notices.append(Notice("info", f"{raw.name} is an HSQC, so its third column is read as the heights."))
    return _without_axis(raw, replace(peaks, heights=peaks.positions[:, 2]), 2)


def _numbers_planes(column: np.ndarray) -> bool:
    """Whether a column numbers the planes of a series: with one value throughout, or 1, 2, 3 and so on."""
    if np.ptp(column) and (column != column.round()).any():
        return False
    planes = np.unique(column)
    counts_up = planes[0] in (0, 1) and (np.diff(planes) == 1).all() and len(column) >= _FEWEST_PEAKS * len(planes)
    return len(planes) == 1 or bool(counts_up)


def _is_hsqc_with_a_third_column(raw: RawList) -> bool:
    """Whether the list is called an HSQC, and has one peak to an amide or CH, whose two shifts come first."""
    called = raw.experiment or raw.name
    # Any 3D spectrum may be a TROSY.
    if raw.dimensions != 3 or axes_named(called) != 2 or not (raw.experiment or "hsqc" in called.lower()):
        return False
    roots = raw.peaks.positions[:, :2]
    axes = find_axes(roots)
    return has_root(axes) and not has_strips(roots, axes.translate(str.maketrans("Ch", "NH")))


def _without_axis(raw: RawList, peaks: PeakColumns, axis: int) -> RawList:
    def without(items: tuple[Item, ...]) -> tuple[Item, ...]:
        return items[:axis] + items[axis + 1 :] if len(items) == raw.dimensions else items

    return replace(
        raw,
        peaks=replace(
            peaks, positions=np.delete(peaks.positions, axis, axis=1), labels=list(map(without, peaks.labels))
        ),
        nuclei=raw.nuclei and without(raw.nuclei),
        sweep_widths=raw.sweep_widths and without(raw.sweep_widths),
        windows=raw.windows and without(raw.windows),
        referencing=raw.referencing and without(raw.referencing),
    )


def folder_name(path: Path) -> str:
    """The name of the nearest folder above a file that could say something about it."""
    folders = (folder.name for folder in path.absolute().parents)
    return next((name for name in folders if not re.fullmatch(_PLAIN_FOLDERS, name, re.IGNORECASE)), "")


def with_distinct_names(lists: list[RawList]) -> list[RawList]:
    """Each list once, with as much of its path before its name as tells it from the others."""
    lists = list({(raw.path.resolve(), raw.name): raw for raw in lists}.values())
    names = [raw.name for raw in lists]
    above = [_folders_above(raw) for raw in lists]
    while clashes := _repeated(names):
        if not any(above[index] for index in clashes):
            raise LianError(f"There are two peak lists called {names[clashes[0]]}. Rename one.")
        for index in clashes:
            if above[index]:
                names[index] = f"{printable(above[index].pop())}/{names[index]}"
    return [replace(raw, name=name) for raw, name in zip(lists, names, strict=True)]


def _repeated(names: list[str]) -> list[int]:
    counts = Counter(names)
    return [index for index, name in enumerate(names) if counts[name] > 1]


def _folders_above(raw: RawList) -> list[str]:
    """The parts of a list's path, with its file if that holds several. TopSpin's 3/pdata/1 is one part."""
    path = raw.path.resolve()
    parts = [part for part in path.parts[1:] if part != raw.name]
    return re.findall(r"[^/]+/pdata/[^/]+|[^/]+", "/".join(parts))
