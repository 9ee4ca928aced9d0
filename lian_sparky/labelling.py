"""Which mark each peak of a run should bear."""

from collections import Counter, defaultdict

from lian_sparky import folding, followers, host, spots
from lian_sparky.claims import AMIDE
from lian_sparky.looks import FOLLOWS, SAME_PLACE, Look, atoms_and_text, distance, plain
from lian_sparky.record import new_mark
from lian_sparky.review import BINDING
from lian_sparky.settings import UNLABELLED
from lian_sparky.side_chain_review import atoms_in
from lian_sparky.strings import native

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, Iterable, List, Optional, Sequence, Set, Tuple

    from lian_sparky.claims import Claim
    from lian_sparky.marks import Marks
    from lian_sparky.names import Names
    from lian_sparky.picking import Picking
    from lian_sparky.record import Mark
    from lian_sparky.review import ByHand, Review
    from lian_sparky.settings import Settings
    from lian_sparky.spectra import Reading
    from lian_sparky.spots import Spot

CHANGED, CLOSED, KEPT, NEGATIVE = "changed", "closed", "kept", "negative"


class Labelling(object):
    """The peaks that went into one job, and how the user had assigned them then."""

    def __init__(self, readings, picking, names, marks, keep_mine):
        # type: (List[Reading], Picking, Names, Marks, bool) -> None
        self.readings, self.names, self.marks, self.keep_mine = readings, names, marks, keep_mine
        self.picking = picking
        self._peaks = {row.peak for each in readings for row in each.rows if row.peak is not None}
        self.users_looks = {peak: marks.users_look(peak) for peak in self._peaks}
        self.left_out = Counter()  # type: Counter[str]
        self._earlier_edits, self._earlier_aliases = len(marks.reassigned), len(marks.realiased)

    def users_label(self, peak):
        # type: (Any) -> Any
        """What the job says of the peak. Never one of LIAN's own earlier labels."""
        return self.names.label(self.users_looks[peak].atoms) if self.keep_mine else None

    def drop_changed(self):
        # type: () -> None
        """When the result arrives: it says nothing of a peak that has been deleted or moved since the job left."""
        self.left_out[CHANGED] += self.picking.count_taken_meanwhile()
        for reading in self.readings:
            is_open = host.exists(reading.spectrum)
            self.left_out[CLOSED] += not is_open
            for peak, frequency in [(row.peak, row.frequency) for row in reading.rows if not row.spot]:
                if not host.exists(peak) or distance(self.as_sent(reading, peak), frequency) > SAME_PLACE:
                    del self.users_looks[peak]
                    self.left_out[CHANGED] += is_open

    def as_sent(self, reading, peak):
        # type: (Reading, Any) -> List[float]
        """A peak's frequency as the job would have had it, before any referencing since."""
        axes = zip(self.marks.users_frequency(peak), peak.spectrum.scale_offset, reading.referencing)
        return [shift - now + then for shift, now, then in axes]

    def wanted(self, review, by_place):
        # type: (Review, Dict[Tuple[int, int], Claim]) -> Dict[Any, Mark]
        """The marks must have just been refreshed, and the picks placed."""
        self.left_out[KEPT] = self.left_out[NEGATIVE] = 0
        is_unlabelled = unlabelled(review.settings)
        labels = {
            peak: (by_place[place], self._folds(review, place, by_place[place]))
            for place, peak in self.peaks_at(by_place).items()
            if not (review.settings[UNLABELLED] and is_unlabelled(spots.spot_of(peak)))
            and not (review.by_hand.shifts and _goes_against(review.by_hand, by_place[place]))
        }
        looks = {peak: plain(peak.spectrum.dimension) for peak in self.picking.peaks().values()}
        looks.update(self.users_looks)
        taken = {atom for claim in by_place.values() if claim.status in BINDING for atom in atoms_in(claim.label)}
        reassigned, wanted = set(self.marks.reassigned[self._earlier_edits :]), {}
        realiased = set(self.marks.realiased[self._earlier_aliases :])
        for peak, sent in looks.items():
            if host.exists(peak) and peak not in reassigned:
                before = self.marks.users_look(peak)
                claim, folds = labels.get(peak, (None, ()))
                if peak in realiased or before.alias != sent.alias:  # The user has seen to it since.
                    folds = ()
                mark = self._mark(before, claim, folds, taken) if before.atoms == sent.atoms else None
                if mark:
                    wanted[peak] = mark
        used = self.used(review)
        in_run = {peak for peak in self._peaks.union(looks) if host.exists(peak) and peak.spectrum in used}
        wanted.update(self._followers(in_run, labels, wanted))
        return wanted

    def used(self, review):
        # type: (Review) -> Set[Any]
        """The spectra that the engine did not skip, as it does one that repeats another."""
        return {each.spectrum for each, health in zip(self.readings, review.result["lists"]) if health["experiment"]}

    def peaks_at(self, places):
        # type: (Iterable[Tuple[int, int]]) -> Dict[Tuple[int, int], Any]
        """By list and row, for those of these that have a peak now."""
        picked, rows = self.picking.peaks(), {(index, row): self.readings[index].rows[row] for index, row in places}
        peaks = {place: picked.get(row.spot) if row.spot else row.peak for place, row in rows.items()}
        return {place: peak for place, peak in peaks.items() if peak is not None and host.exists(peak)}

    def _followers(self, in_run, labels, wanted):
        # type: (Set[Any], Dict[Any, Tuple[Claim, Any]], Dict[Any, Mark]) -> Dict[Any, Mark]
        """The marks that the run has no say on. Those of another condition's own run are left just as they are."""
        marks = self.marks.by_peak
        outside = {peak: mark for peak, mark in marks.items() if mark.is_copy or peak not in in_run}
        if not outside:
            return {}
        conditions = {each.spectrum.condition for each in self.readings if host.exists(each.spectrum)}
        ours = {peak: mark for peak, mark in outside.items() if mark.is_copy or peak.spectrum.condition in conditions}
        ours = followers.with_origins(ours, {peak: marks[peak] for peak in set(marks) - set(outside)})
        claimed = {peak: (self.names.host_atoms(claim.label), claim.confidence) for peak, (claim, _) in labels.items()}
        outside.update(followers.following(ours, in_run - set(outside), claimed))
        return {peak: mark for peak, mark in outside.items() if mark.atoms or peak not in wanted}

    def _folds(self, review, place, claim):
        # type: (Review, Tuple[int, int], Claim) -> Sequence[float]
        """What to add to the peak's alias. One that only shows a candidate stays where it is."""
        reading, health = self.readings[place[0]], review.result["lists"][place[0]]
        if claim.status not in BINDING:
            return ()
        return folding.steps(reading.rows[place[1]].frequency, reading.sweep_widths, health, claim.places)

    def _mark(self, before, claim, folds, taken):
        # type: (Look, Optional[Claim], Sequence[float], Set[Tuple[int, str]]) -> Optional[Mark]
        """`taken` are the atoms that LIAN assigns to any peak."""
        label = claim and claim.label  # type: Any
        alias = tuple(own + step for own, step in zip(before.alias, folds)) if any(folds) else before.alias
        mine, blank = self.names.label(before.atoms), (None,) * len(before.atoms)
        if any(before.atoms) and self.keep_mine:
            agrees = mine and label and all(given in (None, found) for given, found in zip(mine, label))
            self.left_out[KEPT] += bool(label and not agrees)
            if not (agrees and claim and claim.status in BINDING):
                return None
            if mine == label:  # Left folded among aliased peaks, it would spoil their resonance's mean.
                return new_mark(before, before._replace(alias=alias), 1.0, None) if any(folds) else None
        if claim is None:  # Assigning afresh sets the user's labels aside, or an atom could have two shifts.
            is_rival = mine and any(atom[1] in AMIDE or atom in taken for atom in atoms_in(mine))
            return new_mark(before, before._replace(atoms=blank), 0.0, None) if is_rival else None

        kept = before.atoms if self.keep_mine else blank
        atoms = tuple(given or found for given, found in zip(kept, self.names.host_atoms(label)))
        assigned, text = atoms_and_text(atoms, kept, None if claim.status in BINDING else claim.confidence)
        self.left_out[NEGATIVE] += claim.status in BINDING and text is not FOLLOWS
        colour = claim.grade.colour
        after = Look(assigned, colour, text if before.text in (None, FOLLOWS) else before.text, colour, alias)
        return new_mark(before, after, claim.confidence, atoms if claim.status in BINDING else None)


def unlabelled(settings):
    # type: (Settings) -> Callable[[Spot], bool]
    """A test of whether the user has taken LIAN's label off the peak at a spot."""
    places = defaultdict(list)  # type: Dict[str, List[Any]]
    for each in sorted(settings[UNLABELLED], key=lambda each: each[2:]):
        places[each[1]].append(tuple(each[2:]))

    def is_unlabelled(spot):
        # type: (Spot) -> bool
        alike = [place for place in places[native(spot.spectrum.name)] if len(place) == len(spot.place)]
        return bool(alike and spots.nearest(spot, alike, spots.same_peak(spot.spectrum)))

    return is_unlabelled


def _goes_against(by_hand, claim):
    # type: (ByHand, Claim) -> bool
    """Whether the user has since assigned one of the label's atoms to a peak at another shift."""
    seen = [(atom, place) for atom, place in zip(claim.label, claim.places) if atom and place]
    return any(by_hand.denies(atom[0], atom[2], place.shown) for atom, place in seen)
