"""The open spectra, and their peaks at one moment."""

import math
import os
from collections import namedtuple

from lian_sparky import attached, axes, experiments, host, spots
from lian_sparky.looks import SAME_PLACE
from lian_sparky.strings import native

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, List, Optional, Sequence

KEY = "lian_experiment"
NOT_USED = "none"
DETECT = "detect"
"""In place of an experiment: the engine is to tell it, once it has picked the spectrum."""
OFFSETS_KEY, OFFSETS_VERSION = "lian_offsets", 1

Row = namedtuple("Row", "peak frequency height reliability is_sought spot")
"""Either a peak of the host's, or a pick of LIAN's at a spot."""
Reading = namedtuple("Reading", "spectrum name experiment nuclei sweep_widths referencing rows to_pick")
"""One spectrum as it went into a job. The result points at its peaks by their place in `rows`."""


def experiment_of(spectrum):
    # type: (Any) -> Optional[str]
    """The user's choice if there was one, else a guess. None if the spectrum is not to be used."""
    chosen = spectrum.saved_value(KEY)
    if chosen == NOT_USED or chosen in experiments.choices(spectrum.dimension):
        return None if chosen == NOT_USED else chosen
    names = [spectrum.saved_value("peak_pattern_name") or "", spectrum.name, os.path.basename(spectrum.data_path)]
    positions = positions_in(spectrum)
    if positions and not spectrum.peak_list() and experiments.is_open(names, spectrum.nuclei, positions):
        return DETECT
    return experiments.guess(names, spectrum.nuclei, positions)


def positions_in(spectrum):
    # type: (Any) -> Sequence[Sequence[float]]
    """Those of its peaks or, before LIAN has picked it, some from its region."""
    positions = [peak.frequency for peak in spectrum.peak_list()]
    return axes.stand_ins(spectrum.region) if not positions and can_be_picked(spectrum) else positions


def can_be_picked(spectrum):
    # type: (Any) -> bool
    return spectrum.dimension in (2, 3) and bool(spectrum.data_path)


def choose(spectrum, experiment):
    # type: (Any, Optional[str]) -> None
    if spectrum.saved_value(KEY) != (experiment or NOT_USED):
        spectrum.save_value(KEY, experiment or NOT_USED)
        host.count_as_unsaved([spectrum])


def distinct_names(spectra):
    # type: (List[Any]) -> List[str]
    """The host lets two spectra have one name, but a message has to say which it means."""
    names = []  # type: List[str]
    for spectrum in spectra:
        name = stem = native(spectrum.name) or "spectrum"
        copy = 1
        while name in names:
            copy += 1
            name = "%s (%d)" % (stem, copy)
        names.append(name)
    return names


def read_chosen(session, peaks_of, frequency_of, choice_of=experiment_of):
    # type: (Any, Callable[[Any], List[Any]], Callable[[Any], Any], Callable[[Any], Optional[str]]) -> List[Reading]
    spectra = host.spectra(session)
    readings = []
    for spectrum, name in zip(spectra, distinct_names(spectra)):
        chosen = choice_of(spectrum)
        if chosen:
            rows = sorted(
                (_row(peak, frequency_of(peak)) for peak in peaks_of(spectrum)), key=lambda row: row.frequency
            )
            widths = [width if width > 0 else None for width in spectrum.sweep_width]
            experiment, referencing = None if chosen == DETECT else chosen, list(spectrum.scale_offset)
            readings.append(Reading(spectrum, name, experiment, spectrum.nuclei, widths, referencing, rows, False))
    return readings


def remember_experiments(readings, healths):
    # type: (List[Reading], List[Dict[str, Any]]) -> None
    """Those that the engine was left to tell."""
    for reading, health in zip(readings, healths):
        if not reading.experiment and health["experiment"] and host.exists(reading.spectrum):
            choose(reading.spectrum, health["experiment"])


def remember_offsets(readings, healths):
    # type: (List[Reading], List[Dict[str, Any]]) -> None
    """Keep how far the engine found each spectrum to be off, so that an export does not average across the gap."""
    for reading, health in zip(readings, healths):
        if health["axes"] and host.exists(reading.spectrum):
            offsets = [health["offsets"].get(axis, 0.0) for axis in health["axes"]]
            record = {"offsets": offsets, "referencing": reading.referencing}
            attached.save(reading.spectrum, OFFSETS_KEY, OFFSETS_VERSION, record)


def remembered_offsets(readings):
    # type: (List[Reading]) -> List[Any]
    """They are relative to each other, so none of them holds once the user has re-referenced any spectrum."""
    try:
        records = [attached.load(reading.spectrum, OFFSETS_KEY, OFFSETS_VERSION) for reading in readings]
        moved = [
            abs(then - now)
            for record, reading in zip(records, readings)
            for then, now in zip(record["referencing"] if record else (), reading.referencing)
        ]
        return [record["offsets"] if record and max(moved) < SAME_PLACE else None for record in records]
    except (ValueError, KeyError, TypeError):
        return [None] * len(readings)


def _row(peak, frequency):
    # type: (Any, Sequence[float]) -> Row
    reliability, is_sought = spots.read_note(peak.note)
    return Row(peak, frequency, _height(peak), reliability, is_sought, None)


def _height(peak):
    # type: (Any) -> Optional[float]
    """A peak group has no height of its own. Reading one fails if the spectrum's data file has gone."""
    height = host.attempt(lambda: sum(member.data_height for member in peak.peaklets() or [peak]))
    return None if not height or math.isnan(height) or math.isinf(height) else height
