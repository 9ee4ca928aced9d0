"""LIAN's picks: `Picks` are those that have a peak in the project, and `Picking` all that one run rests on.

A peak that LIAN has placed stays LIAN's until the user works on it. It has a note like "[LIAN pick 0.87]", and its
spectrum has a record of where it was placed.

If a later job held only the picks that have peaks, the engine would see no rivals and grow too sure. So it gets all
that it picked or, if those are no longer at hand, picks again.
"""

import os
from collections import namedtuple

from lian_sparky import Problem, host, spectra
from lian_sparky.looks import FOLLOWS, SAME_PLACE, distance
from lian_sparky.spectra import (
    Row,
    Spot,
    is_lians_note,
    nearest_spot,
    note_for,
    position_of,
    reliability_in,
    same_peak,
    spot_at,
    spot_of,
)
from lian_sparky.strings import native

MYPY = False
if MYPY:
    from typing import Any, Dict, Iterable, List, Optional, Sequence, Set, Tuple

    from lian_sparky.marks import Marks
    from lian_sparky.spectra import JobList, Place


KEY, VERSION = "lian_picks", 1
UNMOVED = 2 * SAME_PLACE
RELIABLE = 0.8
"""From this reliability up, a pick gets a peak even without a label, and no later run takes that peak away."""

PICK_FACTS = ("position", "height", "reliability", "is_sought")
ARTEFACT = "truncation artefact"
CANNOT_PICK = '%s cannot be picked: its data file, %s, has gone. Put the file back, or set the spectrum to "not used".'

Picked = namedtuple("Picked", "rows since experiment referencing")
"""All that the engine picked in one spectrum. `since` is how many of LIAN's peaks the user had taken before."""


class Picks(object):
    """LIAN's peaks in every open spectrum."""

    def __init__(self, session, marks):
        # type: (Any, Marks) -> None
        self.session, self.marks = session, marks
        self.peaks = {}  # type: Dict[Spot, Any]
        self.taken = []  # type: List[Tuple[Spot, Any]]
        """The peaks that the user has deleted or made their own, in the order in which that was noticed."""
        self.were_empty = set()  # type: Set[Any]
        """The spectra that had none of the user's peaks when LIAN picked them."""
        self._places = {}  # type: Dict[Any, List[Place]]
        """For each spectrum that has been read, all that ever had a peak. The host's Undo may bring one back."""

    def refresh(self):
        # type: () -> None
        """Catch up with the host, just after the marks have."""
        earlier, self.peaks = self.peaks, {}
        opened = host.spectra(self.session)
        for spectrum in [each for each in opened if each not in self._places]:
            self._places[spectrum] = self._load(spectrum)
            earlier.update((Spot(spectrum, place), None) for place in self._places[spectrum])
        self._places = {each: self._places[each] for each in opened}
        for spectrum in opened:
            if self._places[spectrum]:
                self._find_peaks(spectrum)
        self.taken += [(spot, peak) for spot, peak in earlier.items() if spot not in self.peaks]

    def taken_since(self, count):
        # type: (int) -> Dict[Spot, Any]
        return {spot: peak for spot, peak in self.taken[count:] if spot not in self.peaks}

    def users_peaks(self, spectrum):
        # type: (Any) -> List[Any]
        lians = set(self.peaks.values())
        return [peak for peak in spectrum.peak_list() if peak not in lians]

    def was_empty(self, spectrum):
        # type: (Any) -> bool
        """Whether LIAN is the spectrum's picker. That the user has corrected some of its peaks does not change it."""
        users = len(self.users_peaks(spectrum))
        return not users or (spectrum in self.were_empty and users < len(spectrum.peak_list()))

    def superseded(self, wanted, since):
        # type: (Sequence[Spot], int) -> Set[Spot]
        """The spots whose peaks the user has taken since then, and of those wanted, any with a peak of the user's."""
        found = set(self.taken_since(since))
        for spectrum in filter(host.exists, {spot.spectrum for spot in wanted}):
            places, reach = (
                sorted(spot.place for spot in wanted if spot.spectrum is spectrum),
                same_peak(spectrum),
            )
            users = map(spot_of, self.users_peaks(spectrum))
            found.update(filter(None, (nearest_spot(spot, places, reach) for spot in users)))
        return found

    def lasting(self, picked):
        # type: (Dict[Any, Set[Spot]]) -> Set[Spot]
        """The peaks that stay even without a label, after a run with these picks in these spectra.

        Those are all in any other spectrum, and the reliable ones that the user has put no peak of their own on.
        """
        judged = [spot for spot in self.peaks if spot.spectrum in picked]
        reliable = {spot for spot in judged if (reliability_in(self.peaks[spot].note)[0] or 0) >= RELIABLE}
        staying = {spot for spot in reliable if spot in picked[spot.spectrum]} - self.superseded(
            judged, len(self.taken)
        )
        return staying.union(set(self.peaks).difference(judged))

    def notes(self):
        # type: () -> Dict[Spot, str]
        return {spot: peak.note for spot, peak in self.peaks.items()}

    def place(self, notes):
        # type: (Dict[Spot, str]) -> None
        """Give each of these spots a peak, unless it has one."""
        try:
            for spot in sorted(notes, key=lambda each: each.place):
                if spot not in self.peaks and host.exists(spot.spectrum):
                    self.peaks[spot] = spot.spectrum.place_peak(position_of(spot))
                if spot in self.peaks:
                    self.peaks[spot].note = notes[spot]
        finally:
            self._save()

    def keep_only(self, wanted):
        # type: (Iterable[Spot]) -> None
        host.delete(self.session, [self.peaks[spot] for spot in set(self.peaks) - set(wanted)])
        self.peaks = {spot: peak for spot, peak in self.peaks.items() if host.exists(peak)}
        self._save()

    def _find_peaks(self, spectrum):
        # type: (Any) -> None
        """A peak that has become the user's loses its note, so that nothing takes it for a doubtful one."""
        for peak in spectrum.peak_list():
            if is_lians_note(peak.note):
                spot = nearest_spot(spot_of(peak), self._places[spectrum], [UNMOVED] * spectrum.dimension)
                if spot and spot not in self.peaks and not self._has_users_work(peak):
                    self.peaks[spot] = peak
                else:
                    peak.note = ""

    def _has_users_work(self, peak):
        # type: (Any) -> bool
        look = self.marks.users_look(peak)
        return any(look.atoms) or any(look.alias) or look.text not in (None, FOLLOWS) or peak.volume is not None

    def _load(self, spectrum):
        # type: (Any) -> List[Place]
        """With the record damaged, no peak is LIAN's to take away."""
        try:
            stored = host.load_record(spectrum, KEY, VERSION)
            if stored and stored["was_empty"]:
                self.were_empty.add(spectrum)
            return sorted(tuple(map(float, place)) for place in stored["places"] if place) if stored else []
        except (ValueError, KeyError, TypeError):
            return []

    def _save(self):
        # type: () -> None
        for spectrum, known in self._places.items():
            places = sorted(spot.place for spot in self.peaks if spot.spectrum is spectrum)
            self._places[spectrum] = sorted(set(known + places))
            was_empty = bool(places) and spectrum in self.were_empty
            if places or known:
                host.save_record(spectrum, KEY, VERSION, {"places": places, "was_empty": was_empty})


class Picking(object):
    """The picks that one run rests on."""

    def __init__(self, placed):
        # type: (Picks) -> None
        self.placed = placed
        self.by_spectrum = {}  # type: Dict[Any, Picked]
        self.were_empty = set()  # type: Set[Any]
        self._started = self._ended = len(placed.taken)

    def prepare(self, job_lists, earlier, add_missing):
        # type: (List[JobList], Optional[Picking], bool) -> List[JobList]
        """The job's lists, made from those of the user's peaks. In them, none is empty unless it is picked."""
        self.were_empty = {each.spectrum for each in job_lists if self.placed.was_empty(each.spectrum)}
        at_hand = earlier.by_spectrum if earlier else {}
        found = [
            self._with_picks(each, at_hand.get(each.spectrum))
            if is_to_be_picked(each.spectrum, self.placed, add_missing)
            else each
            for each in job_lists
        ]
        return [each for each in found if each.rows or each.to_pick]

    def take_in(self, job_lists, result):
        # type: (List[JobList], Dict[str, Any]) -> None
        """Add the result's picks to the lists' rows, where the result points to them."""
        self._ended, found = len(self.placed.taken), sorted(result.get("picks", ()), key=lambda pick: pick["row"])
        for index, (job_list, health) in enumerate(zip(job_lists, result["lists"])):
            if job_list.to_pick:
                facts = [[pick[name] for name in PICK_FACTS] for pick in found if pick["list"] == index]
                rows = [pick_row(job_list, *each) for each in facts]
                job_list.rows.extend(rows)
                experiment = job_list.experiment or health["experiment"]
                self.by_spectrum[job_list.spectrum] = Picked(rows, self._started, experiment, job_list.referencing)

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
        """The spots of all the picks, for each of these spectra that was picked."""
        return {each: {row.spot for row in picked.rows} for each, picked in self.by_spectrum.items() if each in among}

    def deleted(self, spectrum):
        # type: (Any) -> Set[Spot]
        """The picks whose peaks the user has deleted or taken over."""
        return {spot for spot in self.placed.taken_since(self.by_spectrum[spectrum].since) if spot.spectrum is spectrum}

    def notes(self, job_lists, result, labelled):
        # type: (List[JobList], Dict[str, Any], Iterable[Tuple[int, int]]) -> Dict[Spot, str]
        """The note of each pick that is to have a peak. `labelled` has the list and row of each that gets a label."""
        rows = [job_lists[index].rows[row] for index, row in _explained(result)]
        rows = [row for row in rows if row.spot and row.reliability >= RELIABLE]
        rows += [job_lists[index].rows[row] for index, row in labelled]
        left_out = {spot for picked in self.by_spectrum.values() for spot in self._superseded(picked)}
        return {
            row.spot: note_for(row.reliability, row.is_sought) for row in rows if row.spot and row.spot not in left_out
        }

    def _with_picks(self, job_list, picked):
        # type: (JobList, Optional[Picked]) -> JobList
        spectrum = job_list.spectrum
        is_same = picked and picked.experiment == job_list.experiment and spectrum.peak_list()
        if picked and is_same and distance(picked.referencing, job_list.referencing) < SAME_PLACE:
            self.by_spectrum[spectrum], left_out = picked, self._superseded(picked)
            return job_list._replace(rows=job_list.rows + [row for row in picked.rows if row.spot not in left_out])
        if not os.path.isfile(spectrum.data_path):
            raise Problem(CANNOT_PICK % (job_list.name, native(spectrum.data_path)))
        return job_list._replace(to_pick=True)

    def _superseded(self, picked):
        # type: (Picked) -> Set[Spot]
        return self.placed.superseded([row.spot for row in picked.rows], picked.since)


def is_to_be_picked(spectrum, placed, add_missing):
    # type: (Any, Picks, bool) -> bool
    """Whether a run is to have LIAN's picks in this spectrum."""
    return spectra.can_be_picked(spectrum) and (add_missing or placed.was_empty(spectrum))


def pick_row(job_list, position, height, reliability, is_sought):
    # type: (JobList, List[float], float, float, bool) -> Row
    spot = spot_at(job_list.spectrum, position, job_list.referencing)
    return Row(None, tuple(position), height, reliability, is_sought, spot)


def _explained(result):
    # type: (Dict[str, Any]) -> List[Tuple[int, int]]
    """The list and row of each peak that the engine takes for a signal of the protein, assigned or not."""
    owners = [residue["best"] for residue in result["residues"] if residue["best"]] + result.get("side_chains", [])
    leftovers = [each for each in result["leftovers"] if each["kind"] != ARTEFACT]
    used = [(use["list"], use["row"]) for owner in owners for use in owner["peaks"]]
    return used + [(index, row) for each in leftovers for index, row in each["peaks"]]
