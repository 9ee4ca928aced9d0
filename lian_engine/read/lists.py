"""Turn what the files say of each spectrum into a peak list."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lian_engine.errors import Notice
from lian_engine.identify.by_name import HSQCS, UNUSABLE, are_alike, experiments_meant, experiments_named
from lian_engine.identify.by_shifts import find_axes, fitting_experiments, homonyms, is_aromatic
from lian_engine.identify.identification import SKIP
from lian_engine.maths import Floats
from lian_engine.model.peaks import PeakList, SpectrumFile
from lian_engine.model.protein import Label, Protein
from lian_engine.read.contents import Spectrum
from lian_engine.read.false_axes import without_false_axis
from lian_engine.read.labels import check_labels, is_whole, label_notices, label_text, unsure_labels, with_noted_labels
from lian_engine.read.naming import folder_name, named_apart
from lian_engine.read.overrides import settings_by_list
from lian_engine.read.pick_marks import read_pick_marks
from lian_engine.read.processed import typical_peak
from lian_engine.read.text import printable


def make_lists(
    spectra: list[Spectrum], protein: Protein, binding: bool, experiments: Mapping[str, str], notices: list[Notice]
) -> tuple[PeakList, ...]:
    """`binding` says that the labels are to be held fixed, which makes it an error if most of them cannot be."""
    spectra = named_apart(spectra)
    for index, experiment, _ in settings_by_list([spectrum.name for spectrum in spectra], experiments):
        spectra[index] = replace(spectra[index], experiment=experiment)
    spectra = [with_noted_labels(without_false_axis(spectrum, notices)) for spectrum in spectra]
    lists = [_peak_list(spectrum, protein, binding, notices) for spectrum in spectra]
    notices += label_notices(spectra, lists, protein, binding)
    notices += unsure_labels(lists, "held fixed") if binding else []
    return tuple(lists)


def list_to_pick(spectrum: Spectrum) -> PeakList:
    """For a spectrum with no peaks, which needs no protein to check labels against."""
    return _unlabelled(spectrum, *_axes_and_experiments(spectrum), [])


def _peak_list(spectrum: Spectrum, protein: Protein, binding: bool, notices: list[Notice]) -> PeakList:
    peaks = spectrum.columns
    axes, possible = _axes_and_experiments(spectrum)
    labels = check_labels(spectrum, axes, protein, binding and bool(possible))
    marks = read_pick_marks(peaks.notes)
    has_text = any(marks.notes) or any(map(label_text, peaks.label_counts))
    notes = list(map(_note, peaks.labels, labels, marks.notes)) if has_text else []
    return replace(
        _unlabelled(spectrum, axes, possible, notices),
        labels=tuple(labels) if any(labels) else None,
        notes=tuple(notes) if any(notes) else None,
        reliabilities=marks.reliabilities,
        sought=marks.sought,
    )


def _unlabelled(spectrum: Spectrum, axes: str, possible: list[str], notices: list[Notice]) -> PeakList:
    peaks = spectrum.columns
    experiment = spectrum.experiment or _experiment_from_context(spectrum, axes, possible, notices)
    is_used = bool(experiments_meant(experiments_named(experiment or spectrum.name), possible))
    return PeakList(
        spectrum.name,
        peaks.positions,
        heights=peaks.heights if np.nan_to_num(peaks.heights).any() else None,
        experiment=experiment,
        nuclei=spectrum.nuclei,
        sweep_widths=spectrum.sweep_widths if any(spectrum.sweep_widths or ()) else None,
        lines=tuple(filter(None, peaks.lines)) or None,
        spectrum=_spectrum_file(spectrum, is_used),
        condition=spectrum.condition,
    )


def _axes_and_experiments(spectrum: Spectrum) -> tuple[str, list[str]]:
    axes = find_axes(_shifts(spectrum))
    return axes, fitting_experiments(_shifts(spectrum), axes)


def _shifts(spectrum: Spectrum) -> Floats:
    """The peaks' positions or, until there are some, what the spectrum's header leads one to expect."""
    if spectrum.processed and not len(spectrum.peaks):
        return typical_peak(spectrum.processed.axes)
    return spectrum.columns.positions


def _spectrum_file(spectrum: Spectrum, is_used: bool) -> SpectrumFile | None:
    processed = spectrum.processed
    if not processed or len(processed.axes) != spectrum.dimensions:
        return None
    is_wanted = processed.origin == "given" or (processed.origin == "project" and is_used)
    return SpectrumFile(
        str(processed.path),
        order=None if processed.order == tuple(range(spectrum.dimensions)) else processed.order,
        referencing=spectrum.referencing if any(spectrum.referencing or ()) else None,
        to_pick=is_wanted and not len(spectrum.peaks),
    )


def _note(texts: tuple[str, ...], label: Label | None, note: str) -> str:
    """A label that is no assignment, such as the name of a spin system, lives on in the peak's note."""
    return " ".join(f"{'' if label and is_whole(label, texts) else label_text(texts)} {note}".split())


def _experiment_from_context(spectrum: Spectrum, axes: str, possible: list[str], notices: list[Notice]) -> str | None:
    """The experiment that the file's own text or its folder names, where the list's name does not."""
    named = [name for name in experiments_named(spectrum.name) if name not in HSQCS or spectrum.dimensions == 2]
    folder, shifts = folder_name(spectrum.path), _shifts(spectrum)
    for text in spectrum.titles if named else (*spectrum.titles, folder):
        stated = experiments_named(text)
        fitting = experiments_meant(stated, possible)
        if not named and stated and is_aromatic(shifts, axes, text, spectrum.nuclei):
            notices.append(Notice("info", f'{spectrum.name} is an aromatic 13C spectrum, by "{printable(text)}".'))
            return SKIP
        if not named and stated[:1] == [UNUSABLE] and text != folder:
            return printable(text)
        if not named and (fitting := fitting or homonyms(stated, shifts, axes)):
            notices.append(Notice("info", f'{spectrum.name} is read as {fitting[0]}, from "{printable(text)}".'))
            return fitting[0]
        if fitting and (meant := experiments_meant(named, possible)) and not are_alike(meant[0], fitting[0]):
            text = f"{spectrum.name} is read as {meant[0]}, by its name, but within the file it is called {fitting[0]}."
            notices.append(Notice("warning", f"{text} If the name is wrong, state the experiment."))
            return None
    return None
