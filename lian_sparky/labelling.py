"""From the review to the mark that each peak of a run should bear.

The review makes a `Claim` on a peak: a label, how sure that is, and where its atoms lie. `Labelling` weighs the claim
against the user's own work on the peak. A folded peak also gets the alias that brings it to its atoms' true shifts,
since the host averages peaks as they are.
"""

from collections import Counter, defaultdict, namedtuple

from lian_sparky import atom_names, host
from lian_sparky.looks import FOLLOWS, SAME_PLACE, SURE, YOURS, Look, atoms_and_text, distance, grade, plain
from lian_sparky.marks import updated_followers, with_origins
from lian_sparky.review import ACCEPTED, ASSIGNED, BINDING, CANDIDATE
from lian_sparky.saved_marks import new_mark
from lian_sparky.settings import UNLABELLED
from lian_sparky.side_chain_review import OF_THE_BACKBONE, atoms_in
from lian_sparky.spectra import nearest_spot, same_peak, spot_of
from lian_sparky.strings import native

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, Iterable, Iterator, List, Optional, Sequence, Set, Tuple

    from lian_sparky.atom_names import Names
    from lian_sparky.marks import Marks
    from lian_sparky.picks import Picking
    from lian_sparky.review import ByHand, Review, Verdict
    from lian_sparky.saved_marks import Mark
    from lian_sparky.settings import Settings
    from lian_sparky.side_chain_review import Resonance, SideChainReview
    from lian_sparky.spectra import JobList, Spot

    Places = Dict[Tuple[int, str], "AtomPlace"]


CHANGED, CLOSED, KEPT, NEGATIVE = "changed", "closed", "kept", "negative"

Claim = namedtuple("Claim", "label status grade confidence places")
"""`places` has an AtomPlace, or None, for each axis."""
AMIDE = ("N", "H")

MISFIT = {"C": 2.0, "N": 2.0, "H": 0.2}
"""A peak lies far closer than this many ppm to a whole number of sweep widths from its atom's shift."""

AtomPlace = namedtuple("AtomPlace", "shown unfolding")
"""Where the spectra show an atom, and what to add for its true shift if they all show it folded."""


class Labelling(object):
    """The peaks that went into one job, and how the user had assigned them then."""

    def __init__(self, job_lists, picking, names, marks, keep_mine):
        # type: (List[JobList], Picking, Names, Marks, bool) -> None
        self.job_lists, self.names, self.marks, self.keep_mine = job_lists, names, marks, keep_mine
        self.picking = picking
        self._peaks = {row.peak for each in job_lists for row in each.rows if row.peak is not None}
        self.users_looks = {peak: marks.users_look(peak) for peak in self._peaks}
        self.left_out = Counter()  # type: Counter[str]
        self._earlier_edits, self._earlier_aliases = len(marks.reassigned), len(marks.realiased)

    def users_label(self, peak):
        # type: (Any) -> Any
        """What the job says of the peak. Never one of LIAN's own earlier labels."""
        return self.names.label(self.users_looks[peak].atoms) if self.keep_mine else None

    def drop_changed(self):
        # type: () -> None
        """Forget the peaks that have been deleted or moved since the job left, as the result says nothing of them."""
        self.left_out[CHANGED] += self.picking.count_taken_meanwhile()
        for job_list in self.job_lists:
            is_open = host.exists(job_list.spectrum)
            self.left_out[CLOSED] += not is_open
            for peak, frequency in [(row.peak, row.frequency) for row in job_list.rows if not row.spot]:
                if not host.exists(peak) or distance(self.as_sent(job_list, peak), frequency) > SAME_PLACE:
                    del self.users_looks[peak]
                    self.left_out[CHANGED] += is_open

    def as_sent(self, job_list, peak):
        # type: (JobList, Any) -> List[float]
        """A peak's frequency as the job would have had it, before any referencing since."""
        axes = zip(self.marks.users_frequency(peak), peak.spectrum.scale_offset, job_list.referencing)
        return [shift - now + then for shift, now, then in axes]

    def wanted(self, review, by_place):
        # type: (Review, Dict[Tuple[int, int], Claim]) -> Dict[Any, Mark]
        """The marks must have just been refreshed, and the picks placed."""
        self.left_out[KEPT] = self.left_out[NEGATIVE] = 0
        is_unlabelled = unlabelled(review.settings)
        labels = {
            peak: (by_place[place], self._folds(review, place, by_place[place]))
            for place, peak in self.peaks_at(by_place).items()
            if not (review.settings[UNLABELLED] and is_unlabelled(spot_of(peak)))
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
        return {each.spectrum for each, health in zip(self.job_lists, review.result["lists"]) if health["experiment"]}

    def peaks_at(self, places):
        # type: (Iterable[Tuple[int, int]]) -> Dict[Tuple[int, int], Any]
        """The peak at each list and row, for those that have one now."""
        picked, rows = self.picking.peaks(), {(index, row): self.job_lists[index].rows[row] for index, row in places}
        peaks = {place: picked.get(row.spot) if row.spot else row.peak for place, row in rows.items()}
        return {place: peak for place, peak in peaks.items() if peak is not None and host.exists(peak)}

    def _followers(self, in_run, labels, wanted):
        # type: (Set[Any], Dict[Any, Tuple[Claim, Any]], Dict[Any, Mark]) -> Dict[Any, Mark]
        """The marks that the run has no say on. Those of another condition's own run are left just as they are."""
        marks = self.marks.by_peak
        outside = {peak: mark for peak, mark in marks.items() if mark.is_copy or peak not in in_run}
        if not outside:
            return {}
        conditions = {each.spectrum.condition for each in self.job_lists if host.exists(each.spectrum)}
        ours = {peak: mark for peak, mark in outside.items() if mark.is_copy or peak.spectrum.condition in conditions}
        ours = with_origins(ours, {peak: marks[peak] for peak in set(marks) - set(outside)})
        claimed = {peak: (self.names.host_atoms(claim.label), claim.confidence) for peak, (claim, _) in labels.items()}
        outside.update(updated_followers(ours, in_run - set(outside), claimed))
        return {peak: mark for peak, mark in outside.items() if mark.atoms or peak not in wanted}

    def _folds(self, review, place, claim):
        # type: (Review, Tuple[int, int], Claim) -> Sequence[float]
        """What to add to the peak's alias. One that only shows a candidate stays where it is."""
        job_list, health = self.job_lists[place[0]], review.result["lists"][place[0]]
        if claim.status not in BINDING:
            return ()
        return alias_steps(job_list.rows[place[1]].frequency, job_list.sweep_widths, health, claim.places)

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
        return bool(alike and nearest_spot(spot, alike, same_peak(spot.spectrum)))

    return is_unlabelled


def _goes_against(by_hand, claim):
    # type: (ByHand, Claim) -> bool
    """Whether the user has since assigned one of the label's atoms to a peak at another shift."""
    seen = [(atom, place) for atom, place in zip(claim.label, claim.places) if atom and place]
    return any(by_hand.denies(atom[0], atom[2], place.shown) for atom, place in seen)


def claims_by_peak(review, chains):
    # type: (Review, SideChainReview) -> Dict[Tuple[int, int], Claim]
    """The claim on each peak, by list and row.

    A shared peak goes to the surest amide's first use of it, or else to the surest side chain.
    """
    verdicts, claims = review.verdicts(), {}  # type: Any, Dict[Tuple[int, int], Claim]
    resonances = {
        (number, atom): each for number in chains.chains for each in chains.resonances(number) for atom in each.atoms
    }
    places = _places(review, verdicts, resonances)
    carbons = {
        (shift["residue"], shift["atom"]): (shift["confidence"], verdicts[shift["residue"]].grade)
        for shift in review.result["shifts"]
        if shift["atom"] in OF_THE_BACKBONE
    }
    of_side_chains = [
        (use, _of_side_chain(review, use, verdicts, resonances, places, carbons))
        for number in chains.chains
        if not chains.changed_amides(number)
        for use in chains.peaks(number)
    ]
    standing = [(use, claim) for use, claim in of_side_chains if claim]
    standing.sort(key=lambda pair: (pair[1].status not in BINDING, -pair[1].confidence))
    for use, claim in list(_of_amides(verdicts, places)) + standing:
        if any(claim.label):
            claims.setdefault((use["list"], use["row"]), claim)
    return claims


def _of_amides(verdicts, places):
    # type: (Dict[int, Verdict], Places) -> Iterator[Tuple[Dict[str, Any], Claim]]
    """A peak's label is as sure as its amide, times the chance that the peak is that amide's.

    The user vouches for an amide and so for its HSQC peak, but not for a further atom of which the run is in doubt.
    """
    held = [(number, verdict) for number, verdict in verdicts.items() if verdict.candidate]
    held.sort(key=lambda pair: (pair[1].grade is not YOURS, -pair[1].candidate["confidence"]))
    for number, (status, amide, its_grade) in held:
        for use in amide["peaks"]:
            chance = use.get("chance", 1.0)
            seen = [atom and _seen_from(number, amide, atom, places) for atom in use["label"]]
            if its_grade is YOURS and (chance >= SURE.minimum or len(use["label"]) == len(AMIDE)):
                yield use, Claim(use["label"], status, YOURS, 1.0, seen)
            else:
                confidence = chance if its_grade is YOURS else chance * amide["confidence"]
                yield use, Claim(use["label"], status, grade(confidence), confidence, seen)


def _seen_from(number, amide, atom, places):
    # type: (int, Dict[str, Any], List[Any], Places) -> Optional[AtomPlace]
    """A carbon lies where this amide's own strip has it."""
    residue, _, name = atom
    if not name.startswith("C"):
        return places.get((residue, name))
    shift = amide["carbons"].get(name + "-1" * (residue < number))
    return None if shift is None else AtomPlace(shift, 0.0)


def _of_side_chain(review, use, verdicts, resonances, places, carbons):
    # type: (Review, Dict[str, Any], Dict[int, Verdict], Dict[Any, Resonance], Places, Any) -> Optional[Claim]
    """None if the user has decided against one of the label's atoms.

    `carbons` has the confidence of each CA and CB of the backbone, and its residue's grade.
    """
    label, atoms = use["label"], atoms_in(use["label"])
    amides = {number for number, name in atoms if name in AMIDE}
    found = [resonances[atom] for atom in atoms if atom in resonances and resonances[atom].value is not None]
    if any(review.is_changed(number) for number in amides) or any(each.grade is None for each in found):
        return None
    parts = [(each.confidence, each.grade) for each in found] + [carbons[atom] for atom in atoms if atom in carbons]
    parts += [(verdicts[each].candidate["confidence"], verdicts[each].grade) for each in amides if verdicts[each].grade]
    confidence = _as_decided(use["chance"], parts)
    seen = [atom and places.get(min(atoms_in([atom]))) for atom in label]
    if any(atom and not place and _needs_shift(atom) for atom, place in zip(label, seen)):
        return Claim(label, CANDIDATE, grade(confidence), confidence, seen)
    if confidence >= SURE.minimum and any(each.grade is YOURS for each in found):
        return Claim(label, ACCEPTED, YOURS, confidence, seen)
    status = ASSIGNED if confidence >= review.settings["min_confidence"] else CANDIDATE
    return Claim(label, status, grade(confidence), confidence, seen)


def _as_decided(chance, parts):
    # type: (float, List[Tuple[float, Any]]) -> float
    """A label is as sure as its weakest part, times the chance that the peak is theirs. Yours are not weak."""
    weakest = min([confidence for confidence, _ in parts] + [1.0])
    undecided = min([confidence for confidence, its_grade in parts if its_grade is not YOURS] + [1.0])
    return chance if undecided == weakest else undecided * min(chance / weakest if weakest else 1.0, 1.0)


def _needs_shift(atom):
    # type: (List[Any]) -> bool
    """The result has no shift below the run's threshold. Without one, nothing tells whether the peak is folded."""
    return bool(atom_names.members(atom[1], atom[2])) or atom[2] in OF_THE_BACKBONE


def _places(review, verdicts, resonances):
    # type: (Review, Dict[int, Verdict], Dict[Any, Resonance]) -> Places
    """Where each atom lies, by residue and atom.

    A residue whose amide was rejected is still where its neighbours' HNN peaks were found.
    """
    places = {(shift["residue"], shift["atom"]): AtomPlace(shift["value"], 0.0) for shift in review.result["shifts"]}
    places.update({atom: AtomPlace(each.value, 0.0) for atom, each in resonances.items() if each.value is not None})
    for number, verdict in verdicts.items():
        amide = verdict.candidate or review.residues[number]["best"]
        if amide:
            places[number, "N"] = AtomPlace(amide["n"], amide.get("unfolding", 0.0))
            places[number, "H"] = AtomPlace(amide["h"], 0.0)
            for role, shift in amide["carbons"].items():
                places.setdefault((number - role.endswith("-1"), role.split("-")[0]), AtomPlace(shift, 0.0))
    return places


def alias_steps(frequency, widths, health, places):
    # type: (Sequence[float], Sequence[Optional[float]], Dict[str, Any], Sequence[Optional[AtomPlace]]) -> List[float]
    """What to add on each axis of a peak whose atoms have these places. `health` is the result's, of its list."""
    found = []
    for axis, shift, width, place in zip(health["axes"], frequency, widths, places):
        on_scale = shift - health["offsets"].get(axis, 0.0)
        widths_known = (width, health["sweep_widths"].get(axis))
        found.append(_alias_step(on_scale, place, widths_known, MISFIT[axis.upper()]) if place else 0.0)
    return found


def _alias_step(shift, place, widths, misfit):
    # type: (float, AtomPlace, Sequence[Optional[float]], float) -> float
    """The first sweep width that fits counts. The peak may be folded from where the others show it, or from its own."""
    for width in filter(None, widths):
        if not place.unfolding and abs(place.shown - shift) < min(misfit, width / 2):  # As nearly every peak is.
            return 0.0
        ways = []
        for target, rest in ((place.shown, place.unfolding), (place.shown + place.unfolding, 0.0)):
            step = width * round((target - shift) / width)
            ways.append((abs(target - shift - step), step + rest))
        if min(ways)[0] < misfit:
            return min(ways)[1]
    return place.unfolding
