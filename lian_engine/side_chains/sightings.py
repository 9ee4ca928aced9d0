"""Where each list, taken alone, shows the atoms that have been assigned.

A shift is the mean of its peaks in all lists. To ask whether the lists agree, with each other and with the backbone,
each is looked at again by itself.
"""

from typing import NamedTuple

import numpy as np

from lian_engine.lists.aligned import ROOT_AXES, AlignedList
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_sum, near
from lian_engine.model.result import SURE
from lian_engine.side_chains.anchors import ANCHOR_CARBONS, Anchors
from lian_engine.side_chains.peak_sets import REACH, carbon_images, is_diagonal, root_images, widened_noise
from lian_engine.side_chains.proposals import Proposals

MOST_ATOMS = 20  # more than any residue's expected atoms, with its two amides
MOVED_PROTON = 0.15  # ppm: an unexplained peak this near along its strip may be that of a proton which has moved
IN_STRIP = 2.0  # in units of the noise: such a peak is this close to the strip's root


class Sightings(NamedTuple):
    """What one list shows. An atom is where its peaks are on average, or at NaN if it has none."""

    peaks: AlignedList
    carbons: Floats
    protons: Floats
    """The aliphatic carbons and protons, each at [residue, atom], with the atoms in the order of their type's prior."""
    left_over: Floats
    """At [residue, atom], how many unexplained peaks there are, on average, in the strips that should show it."""
    is_explained: Bools
    """Whether each of the list's peaks is a cross peak of assigned atoms, or in a 13C-HSQC their root."""
    is_diagonal: Bools
    ca_and_cb: Floats
    errors: Floats
    """Each residue's CA and CB again, and their standard errors."""

    def gaps_from(self, anchors: Anchors) -> Floats:
        """How much higher the list shows each sure CA and CB than the anchors have it, or NaN."""
        return np.where(anchors.carbon_confidence >= SURE, self.ca_and_cb - anchors.carbons, np.nan)


def sightings_in(lists: list[AlignedList], chosen: list[Proposals], residues: int) -> list[Sightings]:
    """What each list shows of the chosen side chains, which are given type by type."""
    anchor_columns = np.full((residues, len(ANCHOR_CARBONS)), MOST_ATOMS - 1)  # The last column is never filled.
    is_carbon, is_proton = np.zeros((2, residues, MOST_ATOMS), dtype=bool)
    for each in chosen:
        atoms = each.expected.atoms
        is_carbon[each.residue, : len(atoms)] = each.expected.is_carbon
        is_proton[each.residue, : len(atoms)] = ~each.expected.is_carbon & ~each.expected.is_amide
        columns = [atoms.index(name) for name in ANCHOR_CARBONS if name in atoms]
        anchor_columns[each.residue, : len(columns)] = columns

    found = []
    for index, peaks in enumerate(lists):
        cells, places = _predicted(chosen, index if peaks.experiment.further_axes else len(lists), len(peaks.axes))
        seen, is_explained, on_diagonal = _nearest_peaks(peaks, places)
        shifts, counts = _means(cells, seen, residues)
        carbons, protons = (np.where(each, shifts, np.nan) for each in (is_carbon, is_proton))
        unexplained = peaks.take(~is_explained & ~on_diagonal)
        left_over, _ = _means(cells[:, -1], _count_in_strips(unexplained, places), residues)
        ca_and_cb, of_those = (np.take_along_axis(each, anchor_columns, axis=1) for each in (shifts, counts))
        errors = peaks.axes[peaks.experiment.axes.find("C")].noise / np.sqrt(of_those.clip(1))
        found.append(Sightings(peaks, carbons, protons, left_over, is_explained, on_diagonal, ca_and_cb, errors))
    return found


def _means(cells: Ints, values: Floats, residues: int) -> tuple[Floats, Floats]:
    """At [residue, atom], the mean of the values that are not NaN, and their number."""
    cells, values = cells[np.isfinite(values)], values[np.isfinite(values)]
    counts, sums = (group_sum(cells, each, residues * MOST_ATOMS) for each in (np.ones(len(values)), values))
    return (sums / np.where(counts, counts, np.nan)).reshape(residues, -1), counts.reshape(residues, -1)


def _count_in_strips(peaks: AlignedList, places: Floats) -> Floats:
    """How many of the peaks are in the strip of each place. A 13C-HSQC has no strips."""
    if not peaks.experiment.further_axes:
        return np.zeros(len(places))
    reach = IN_STRIP * widened_noise(peaks.experiment.axes, peaks.axes)[:ROOT_AXES]
    roots = peaks.roots if peaks.experiment.has_amides else root_images(peaks)[1]
    place, _ = near(places[:, :ROOT_AXES], roots, reach)
    return np.bincount(place, minlength=len(places)).astype(float)


def _predicted(chosen: list[Proposals], peak_set: int, axes: int) -> tuple[Ints, Floats]:
    """The peaks that one set should have: on each axis the atom's place in a flat [residue, atom], and its shift."""
    cells, places = [], []
    for each in chosen:
        atoms = each.expected.on_axis[each.expected.peak_set == peak_set, :axes]
        shifts = each.resolved_shifts[:, atoms]
        row, peak = np.nonzero(np.isfinite(shifts).all(axis=2))
        cells.append(each.residue[row, None] * MOST_ATOMS + atoms[peak])
        places.append(shifts[row, peak])
    return np.vstack(cells), np.vstack(places)


def _nearest_peaks(peaks: AlignedList, places: Floats) -> tuple[Floats, Bools, Bools]:
    """The position of the list's peak at each place, or NaN. Then which peaks are at a place, and which diagonal."""
    letters, (peak, positions) = peaks.experiment.axes, carbon_images(peaks)
    noise, seen = widened_noise(letters, peaks.axes), np.full(places.shape, np.nan)
    on_diagonal = np.isin(np.arange(len(peaks)), peak[is_diagonal(positions, letters)] if letters[ROOT_AXES:] else ())

    def take_nearest(is_open: Bools, reach: Floats) -> Ints:
        wanting, images = np.flatnonzero(np.isnan(seen[:, 0])), np.flatnonzero(is_open[peak])
        place, image = near(places[wanting], positions[images], reach)
        place, image = wanting[place], images[image]
        best = best_of_each(place, -np.linalg.norm((places[place] - positions[image]) / reach, axis=1))
        seen[place[best]] = positions[image[best]]
        return peak[image[best]]

    is_explained = np.isin(np.arange(len(peaks)), take_nearest(~on_diagonal, REACH * noise))
    if letters[ROOT_AXES:] == "h":
        take_nearest(~on_diagonal & ~is_explained, np.append(IN_STRIP * noise[:ROOT_AXES], MOVED_PROTON))
    return seen, is_explained, on_diagonal
