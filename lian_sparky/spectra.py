"""The open spectra, and their peaks at one moment."""

import math
import os
from collections import namedtuple

from lian_sparky import attached, experiments, host
from lian_sparky.looks import SAME_PLACE
from lian_sparky.strings import native

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, List, Optional

KEY = "lian_experiment"
NOT_USED = "none"
OFFSETS_KEY, OFFSETS_VERSION = "lian_offsets", 1

Row = namedtuple("Row", "peak frequency height")
Reading = namedtuple("Reading", "spectrum name experiment nuclei sweep_widths referencing rows")
"""One spectrum as it went into a job. The result points at its peaks by their place in `rows`."""


def experiment_of(spectrum):
    # type: (Any) -> Optional[str]
    """The user's choice if there was one, else a guess. None if the spectrum is not to be used."""
    chosen = spectrum.saved_value(KEY)
    if chosen == NOT_USED or chosen in experiments.choices(spectrum.dimension):
        return None if chosen == NOT_USED else chosen
    names = [spectrum.saved_value("peak_pattern_name") or "", spectrum.name, os.path.basename(spectrum.data_path)]
    return experiments.guess(names, spectrum.nuclei, [peak.frequency for peak in spectrum.peak_list()])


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


def read_chosen(session, frequency_of):
    # type: (Any, Callable[[Any], Any]) -> List[Reading]
    spectra = host.spectra(session)
    readings = []
    for spectrum, name in zip(spectra, distinct_names(spectra)):
        experiment, peaks = experiment_of(spectrum), spectrum.peak_list()
        if experiment and peaks:
            rows = [Row(peak, frequency_of(peak), _height(peak)) for peak in peaks]
            rows.sort(key=lambda row: row.frequency)
            widths = [width if width > 0 else None for width in spectrum.sweep_width]
            readings.append(
                Reading(spectrum, name, experiment, spectrum.nuclei, widths, list(spectrum.scale_offset), rows)
            )
    return readings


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


def _height(peak):
    # type: (Any) -> Optional[float]
    """A peak group has no height of its own. Reading one fails if the spectrum's data file has gone."""
    height = host.attempt(lambda: sum(member.data_height for member in peak.peaklets() or [peak]))
    return None if not height or math.isnan(height) or math.isinf(height) else height
