"""Turn what the files say of each spectrum into a peak list."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lian_engine.errors import LianError, Notice
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Label, Protein
from lian_engine.read.contents import Spectrum
from lian_engine.read.false_axes import without_false_axis
from lian_engine.read.labels import check_labels, is_whole, label_notices, label_text, unsure_labels, with_noted_labels
from lian_engine.read.overrides import settings_by_list
from lian_engine.read.text import printable
from lian_engine.register.identify import SKIP
from lian_engine.register.identify.aromatic import is_aromatic
from lian_engine.register.identify.axes import find_axes
from lian_engine.register.identify.carbons import fitting_experiments, homonyms
from lian_engine.register.identify.names import HSQCS, UNUSABLE, are_alike, experiments_meant, experiments_named

_PLAIN_FOLDERS = r"\d+|pdata|peaks|lists?|ft\d?"
"""Folders that say nothing of their own, so that the one above them may name the experiment."""


def make_lists(
    spectra: list[Spectrum], protein: Protein, binding: bool, experiments: Mapping[str, str], notices: list[Notice]
) -> tuple[PeakList, ...]:
    """`binding` says that the labels are to be held fixed, which makes it an error if most of them cannot be."""
    spectra = _named_apart(spectra)
    for index, experiment, _ in settings_by_list([spectrum.name for spectrum in spectra], experiments):
        spectra[index] = replace(spectra[index], experiment=experiment)
    spectra = [with_noted_labels(without_false_axis(spectrum, notices)) for spectrum in spectra]
    lists = [_peak_list(spectrum, protein, binding, notices) for spectrum in spectra]
    notices += label_notices(spectra, lists, protein, binding)
    notices += unsure_labels(lists, "held fixed") if binding else []
    return tuple(lists)


def _peak_list(spectrum: Spectrum, protein: Protein, binding: bool, notices: list[Notice]) -> PeakList:
    peaks, positions = spectrum.columns, spectrum.columns.positions
    axes = find_axes(positions)
    possible = fitting_experiments(positions, axes)
    labels = check_labels(spectrum, axes, protein, binding and bool(possible))
    has_text = any(peaks.notes) or any(map(label_text, peaks.label_counts))
    notes = list(map(_note, peaks.labels, labels, peaks.notes)) if has_text else []
    lines = tuple(filter(None, peaks.lines))
    return PeakList(
        spectrum.name,
        positions,
        heights=peaks.heights if np.nan_to_num(peaks.heights).any() else None,
        experiment=spectrum.experiment or _experiment_from_context(spectrum, axes, possible, notices),
        nuclei=spectrum.nuclei,
        sweep_widths=spectrum.sweep_widths if any(spectrum.sweep_widths or ()) else None,
        labels=tuple(labels) if any(labels) else None,
        notes=tuple(notes) if any(notes) else None,
        lines=lines or None,
    )


def _note(texts: tuple[str, ...], label: Label | None, note: str) -> str:
    """A label that is no assignment, such as the name of a spin system, lives on in the peak's note."""
    return " ".join(f"{'' if label and is_whole(label, texts) else label_text(texts)} {note}".split())


def _experiment_from_context(spectrum: Spectrum, axes: str, possible: list[str], notices: list[Notice]) -> str | None:
    """The experiment that the file's own text or its folder names, where the list's name does not."""
    named = [name for name in experiments_named(spectrum.name) if name not in HSQCS or spectrum.dimensions == 2]
    folders = (folder.name for folder in spectrum.path.absolute().parents)
    folder = next((name for name in folders if not re.fullmatch(_PLAIN_FOLDERS, name, re.IGNORECASE)), "")
    for text in spectrum.titles if named else (*spectrum.titles, folder):
        stated = experiments_named(text)
        fitting = experiments_meant(stated, possible)
        if not named and stated and is_aromatic(spectrum.columns.positions, axes, text, spectrum.nuclei):
            notices.append(Notice("info", f'{spectrum.name} is an aromatic 13C spectrum, by "{printable(text)}".'))
            return SKIP
        if not named and stated[:1] == [UNUSABLE] and text != folder:
            return printable(text)
        if not named and (fitting := fitting or homonyms(stated, spectrum.columns.positions, axes)):
            notices.append(Notice("info", f'{spectrum.name} is read as {fitting[0]}, from "{printable(text)}".'))
            return fitting[0]
        if fitting and (meant := experiments_meant(named, possible)) and not are_alike(meant[0], fitting[0]):
            text = f"{spectrum.name} is read as {meant[0]}, by its name, but within the file it is called {fitting[0]}."
            notices.append(Notice("warning", f"{text} If the name is wrong, state the experiment."))
            return None
    return None


def _named_apart(spectra: list[Spectrum]) -> list[Spectrum]:
    """Each spectrum once, with as much of its path before its name as tells it from the others."""
    spectra = list({(spectrum.path.resolve(), spectrum.name): spectrum for spectrum in spectra}.values())
    names = [spectrum.name for spectrum in spectra]
    above = [_folders_above(spectrum) for spectrum in spectra]
    while clashes := [index for counts in [Counter(names)] for index, name in enumerate(names) if counts[name] > 1]:
        if not any(above[index] for index in clashes):
            raise LianError(f"There are two peak lists called {names[clashes[0]]}. Rename one.")
        for index in clashes:
            if above[index]:
                names[index] = f"{printable(above[index].pop())}/{names[index]}"
    return [replace(spectrum, name=name) for spectrum, name in zip(spectra, names, strict=True)]


def _folders_above(spectrum: Spectrum) -> list[str]:
    """And the file itself, if it holds several lists. TopSpin's 3/pdata/1 counts as one folder."""
    path = spectrum.path.resolve()
    parts = [part for part in path.parts[1:] if part != spectrum.name]
    return re.findall(r"[^/]+/pdata/[^/]+|[^/]+", "/".join(parts))
