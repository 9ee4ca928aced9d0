"""The peaks that LIAN has placed, which stay LIAN's until the user works on them.

Such a peak has a note like "[LIAN pick 0.87]", and its spectrum has a record of where it was placed.
"""

from lian_sparky import attached, host, spots
from lian_sparky.looks import FOLLOWS, SAME_PLACE
from lian_sparky.spots import Spot

MYPY = False
if MYPY:
    from typing import Any, Dict, Iterable, List, Sequence, Set, Tuple

    from lian_sparky.marks import Marks
    from lian_sparky.spots import Place

KEY, VERSION = "lian_picks", 1
UNMOVED = 2 * SAME_PLACE
RELIABLE = 0.8
"""From this reliability up, a pick gets a peak even without a label, and no later run takes that peak away."""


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
                spots.same_peak(spectrum),
            )
            users = map(spots.spot_of, self.users_peaks(spectrum))
            found.update(filter(None, (spots.nearest(spot, places, reach) for spot in users)))
        return found

    def lasting(self, picked):
        # type: (Dict[Any, Set[Spot]]) -> Set[Spot]
        """The peaks that stay even without a label, after a run with these picks in these spectra.

        Those are all in any other spectrum, and the reliable ones that the user has put no peak of their own on.
        """
        judged = [spot for spot in self.peaks if spot.spectrum in picked]
        reliable = {spot for spot in judged if (spots.read_note(self.peaks[spot].note)[0] or 0) >= RELIABLE}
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
                    self.peaks[spot] = spot.spectrum.place_peak(spots.position_of(spot))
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
            if spots.is_lians_note(peak.note):
                spot = spots.nearest(spots.spot_of(peak), self._places[spectrum], [UNMOVED] * spectrum.dimension)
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
            stored = attached.load(spectrum, KEY, VERSION)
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
                attached.save(spectrum, KEY, VERSION, {"places": places, "was_empty": was_empty})
