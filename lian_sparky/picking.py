"""Which spectra the engine picks, which of its picks get a peak, and what a later job says of them.

If a later job held only the picks that have peaks, the engine would see no rivals and grow too sure. So it gets all
that it picked or, if those are no longer at hand, picks again.
"""

import os
from collections import namedtuple

from lian_sparky import host, spectra, spots
from lian_sparky.errors import Problem
from lian_sparky.looks import SAME_PLACE, distance
from lian_sparky.picks import RELIABLE
from lian_sparky.spectra import Row
from lian_sparky.strings import native

MYPY = False
if MYPY:
    from typing import Any, Dict, Iterable, List, Optional, Set, Tuple

    from lian_sparky.picks import Picks
    from lian_sparky.spectra import Reading
    from lian_sparky.spots import Spot

FACTS = ("position", "height", "reliability", "is_sought")
ARTEFACT = "truncation artefact"
GONE = '%s cannot be picked: its data file, %s, has gone. Put the file back, or set the spectrum to "not used".'

Picked = namedtuple("Picked", "rows since experiment referencing")
"""All that the engine picked in one spectrum. `since` is how many of LIAN's peaks the user had taken before."""


class Picking(object):
    """The picks that one run rests on."""

    def __init__(self, placed):
        # type: (Picks) -> None
        self.placed = placed
        self.by_spectrum = {}  # type: Dict[Any, Picked]
        self.were_empty = set()  # type: Set[Any]
        self._started = self._ended = len(placed.taken)

    def prepare(self, readings, earlier, add_missing):
        # type: (List[Reading], Optional[Picking], bool) -> List[Reading]
        """From the readings of the user's peaks to those of the job, in which none is empty unless it is picked."""
        self.were_empty = {each.spectrum for each in readings if self.placed.was_empty(each.spectrum)}
        at_hand = earlier.by_spectrum if earlier else {}
        found = [
            self._with_picks(each, at_hand.get(each.spectrum))
            if is_wanted(each.spectrum, self.placed, add_missing)
            else each
            for each in readings
        ]
        return [each for each in found if each.rows or each.to_pick]

    def take_in(self, readings, result):
        # type: (List[Reading], Dict[str, Any]) -> None
        """When the result arrives: add its picks to the readings' rows, where the result points to them."""
        self._ended, found = len(self.placed.taken), sorted(result.get("picks", ()), key=lambda pick: pick["row"])
        for index, (reading, health) in enumerate(zip(readings, result["lists"])):
            if reading.to_pick:
                facts = [[pick[name] for name in FACTS] for pick in found if pick["list"] == index]
                rows = [pick_row(reading, *each) for each in facts]
                reading.rows.extend(rows)
                experiment = reading.experiment or health["experiment"]
                self.by_spectrum[reading.spectrum] = Picked(rows, self._started, experiment, reading.referencing)

    def count_taken_meanwhile(self):
        # type: () -> int
        taken = self.placed.taken[self._started : self._ended]
        return sum(spot.spectrum in self.by_spectrum and host.exists(spot.spectrum) for spot, _ in taken)

    def peaks(self):
        # type: () -> Dict[Spot, Any]
        """The peak of each pick that has one, even if the user has made it their own since the run."""
        found = self.placed.taken_since(self._ended)
        found.update(self.placed.peaks)
        return {spot: peak for spot, peak in found.items() if spot.spectrum in self.by_spectrum and host.exists(peak)}

    def spots(self, among):
        # type: (Set[Any]) -> Dict[Any, Set[Spot]]
        """Those of all the picks, for each of these spectra that was picked."""
        return {each: {row.spot for row in picked.rows} for each, picked in self.by_spectrum.items() if each in among}

    def deleted(self, spectrum):
        # type: (Any) -> Set[Spot]
        """The picks whose peaks the user has deleted or taken over."""
        return {spot for spot in self.placed.taken_since(self.by_spectrum[spectrum].since) if spot.spectrum is spectrum}

    def notes(self, readings, result, labelled):
        # type: (List[Reading], Dict[str, Any], Iterable[Tuple[int, int]]) -> Dict[Spot, str]
        """For the picks that are to have a peak. `labelled` has the list and row of each that gets a label."""
        rows = [readings[index].rows[row] for index, row in _explained(result)]
        rows = [row for row in rows if row.spot and row.reliability >= RELIABLE]
        rows += [readings[index].rows[row] for index, row in labelled]
        left_out = {spot for picked in self.by_spectrum.values() for spot in self._superseded(picked)}
        return {
            row.spot: spots.note_for(row.reliability, row.is_sought)
            for row in rows
            if row.spot and row.spot not in left_out
        }

    def _with_picks(self, reading, picked):
        # type: (Reading, Optional[Picked]) -> Reading
        spectrum = reading.spectrum
        is_same = picked and picked.experiment == reading.experiment and spectrum.peak_list()
        if picked and is_same and distance(picked.referencing, reading.referencing) < SAME_PLACE:
            self.by_spectrum[spectrum], left_out = picked, self._superseded(picked)
            return reading._replace(rows=reading.rows + [row for row in picked.rows if row.spot not in left_out])
        if not os.path.isfile(spectrum.data_path):
            raise Problem(GONE % (reading.name, native(spectrum.data_path)))
        return reading._replace(to_pick=True)

    def _superseded(self, picked):
        # type: (Picked) -> Set[Spot]
        return self.placed.superseded([row.spot for row in picked.rows], picked.since)


def is_wanted(spectrum, placed, add_missing):
    # type: (Any, Picks, bool) -> bool
    """Whether a run is to have LIAN's picks in this spectrum."""
    return spectra.can_be_picked(spectrum) and (add_missing or placed.was_empty(spectrum))


def pick_row(reading, position, height, reliability, is_sought):
    # type: (Reading, List[float], float, float, bool) -> Row
    spot = spots.spot_at(reading.spectrum, position, reading.referencing)
    return Row(None, tuple(position), height, reliability, is_sought, spot)


def _explained(result):
    # type: (Dict[str, Any]) -> List[Tuple[int, int]]
    """The list and row of each peak that the engine takes for a signal of the protein, assigned or not."""
    owners = [residue["best"] for residue in result["residues"] if residue["best"]] + result.get("side_chains", [])
    leftovers = [each for each in result["leftovers"] if each["kind"] != ARTEFACT]
    used = [(use["list"], use["row"]) for owner in owners for use in owner["peaks"]]
    return used + [(index, row) for each in leftovers for index, row in each["peaks"]]
