"""The open spectra: each one's experiment and offsets, its peaks as they go into a job, and places in it.

A spot is a place on the data file's own scale. So referencing a spectrum, which moves every peak, changes no spot.
"""

import math
import os
import re
from bisect import bisect
from collections import namedtuple

from lian_sparky import experiments, host
from lian_sparky.looks import SAME_PLACE
from lian_sparky.strings import native

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, List, Optional, Sequence, Tuple

    Place = Tuple[float, ...]


KEY = "lian_experiment"
NOT_USED = "none"
DETECT = "detect"
"""This stands in place of an experiment that the engine is to tell, once it has picked the spectrum."""
OFFSETS_KEY, OFFSETS_VERSION = "lian_offsets", 1

Row = namedtuple("Row", "peak frequency height reliability is_sought spot")
"""A row is either a peak of the host's, or a pick of LIAN's at a spot."""
JobList = namedtuple("JobList", "spectrum name experiment nuclei sweep_widths referencing rows to_pick")
"""One spectrum as it went into a job. The result points at its peaks by their place in `rows`."""

PICK_NOTE = re.compile(r"\[LIAN pick (\d\.\d+)(, sought)?\]")
LEAST_RELIABLE = 0.01
"""A note has two decimals, and the engine takes no reliability of 0."""

SAME_PROTON, SAME_HEAVY_ATOM = 0.02, 0.25
"""Two peaks that are within this many ppm on every axis are the same peak."""

Spot = namedtuple("Spot", "spectrum place")


def experiment_of(spectrum):
    # type: (Any) -> Optional[str]
    """The user's choice if there was one, else a guess. None if the spectrum is not to be used."""
    chosen = spectrum.saved_value(KEY)
    if chosen == NOT_USED or chosen in experiments.choices(spectrum.dimension):
        return None if chosen == NOT_USED else chosen
    names = [spectrum.saved_value("peak_pattern_name") or "", spectrum.name, os.path.basename(spectrum.data_path)]
    positions = positions_in(spectrum)
    if positions and experiments.is_open(names, spectrum.nuclei, positions):
        return DETECT
    return experiments.guess(names, spectrum.nuclei, positions)


def positions_in(spectrum):
    # type: (Any) -> Sequence[Sequence[float]]
    """The positions of the spectrum's peaks or, before LIAN has picked it, some from its region."""
    positions = [peak.frequency for peak in spectrum.peak_list()]
    return experiments.spread_over(spectrum.region) if not positions and can_be_picked(spectrum) else positions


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


def job_lists_of(session, peaks_of, frequency_of, choice_of=experiment_of):
    # type: (Any, Callable[[Any], List[Any]], Callable[[Any], Any], Callable[[Any], Optional[str]]) -> List[JobList]
    spectra = host.spectra(session)
    job_lists = []
    for spectrum, name in zip(spectra, distinct_names(spectra)):
        chosen = choice_of(spectrum)
        if chosen:
            rows = sorted(
                (_row(peak, frequency_of(peak)) for peak in peaks_of(spectrum)), key=lambda row: row.frequency
            )
            widths = [width if width > 0 else None for width in spectrum.sweep_width]
            experiment, referencing = None if chosen == DETECT else chosen, list(spectrum.scale_offset)
            job_lists.append(JobList(spectrum, name, experiment, spectrum.nuclei, widths, referencing, rows, False))
    return job_lists


def remember_experiments(job_lists, healths):
    # type: (List[JobList], List[Dict[str, Any]]) -> None
    """Save the experiments that the engine was left to tell."""
    for job_list, health in zip(job_lists, healths):
        if not job_list.experiment and health["experiment"] and host.exists(job_list.spectrum):
            choose(job_list.spectrum, health["experiment"])


def remember_offsets(job_lists, healths):
    # type: (List[JobList], List[Dict[str, Any]]) -> None
    """Keep how far the engine found each spectrum to be off, so that an export does not average across the gap."""
    for job_list, health in zip(job_lists, healths):
        if health["axes"] and host.exists(job_list.spectrum):
            offsets = [health["offsets"].get(axis, 0.0) for axis in health["axes"]]
            record = {"offsets": offsets, "referencing": job_list.referencing}
            host.save_record(job_list.spectrum, OFFSETS_KEY, OFFSETS_VERSION, record)


def remembered_offsets(job_lists):
    # type: (List[JobList]) -> List[Any]
    """The last run's offsets.

    They are relative to each other, so none holds once the user has re-referenced any spectrum.
    """
    try:
        records = [host.load_record(job_list.spectrum, OFFSETS_KEY, OFFSETS_VERSION) for job_list in job_lists]
        moved = [
            abs(then - now)
            for record, job_list in zip(records, job_lists)
            for then, now in zip(record["referencing"] if record else (), job_list.referencing)
        ]
        return [record["offsets"] if record and max(moved) < SAME_PLACE else None for record in records]
    except (ValueError, KeyError, TypeError):
        return [None] * len(job_lists)


def _row(peak, frequency):
    # type: (Any, Sequence[float]) -> Row
    reliability, is_sought = reliability_in(peak.note)
    return Row(peak, frequency, _height(peak), reliability, is_sought, None)


def _height(peak):
    # type: (Any) -> Optional[float]
    """A peak group has no height of its own. Reading one fails if the spectrum's data file has gone."""
    height = host.attempt(lambda: sum(member.data_height for member in peak.peaklets() or [peak]))
    return None if not height or math.isnan(height) or math.isinf(height) else height


def spot_at(spectrum, position, referencing):
    # type: (Any, Sequence[float], Sequence[float]) -> Spot
    return Spot(spectrum, tuple(round(shift - offset, 3) for shift, offset in zip(position, referencing)))


def position_of(spot):
    # type: (Spot) -> Place
    return tuple(shift + offset for shift, offset in zip(spot.place, spot.spectrum.scale_offset))


def spot_of(peak):
    # type: (Any) -> Spot
    return spot_at(peak.spectrum, peak.position, peak.spectrum.scale_offset)


def same_peak(spectrum):
    # type: (Any) -> List[float]
    """The reach on each axis within which two peaks are the same."""
    return [SAME_PROTON if experiments.is_protons(*ends) else SAME_HEAVY_ATOM for ends in zip(*spectrum.region)]


def nearest_spot(spot, places, reach):
    # type: (Spot, List[Place], Sequence[float]) -> Optional[Spot]
    """The spot at one of these sorted places, if any is within reach of this one on every axis."""
    here = spot.place
    near = places[bisect(places, (here[0] - reach[0],)) : bisect(places, (here[0] + reach[0],))]
    away = [(max(abs(a - b) / most for a, b, most in zip(place, here, reach)), place) for place in near]
    return Spot(spot.spectrum, min(away)[1]) if away and min(away)[0] < 1 else None


def note_for(reliability, is_sought):
    # type: (float, bool) -> str
    return "[LIAN pick %.2f%s]" % (max(reliability, LEAST_RELIABLE), ", sought" * is_sought)


def is_lians_note(note):
    # type: (str) -> bool
    found = PICK_NOTE.match(note)
    return bool(found and found.group() == note)


def reliability_in(note):
    # type: (str) -> Tuple[Optional[float], bool]
    """The reliability, and whether the peak was sought. A list from `lian pick` brings such notes too."""
    found = PICK_NOTE.search(note)
    return (min(max(float(found.group(1)), LEAST_RELIABLE), 1.0), bool(found.group(2))) if found else (None, False)
