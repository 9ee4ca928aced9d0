"""Which mark each peak of a run should bear, and where its residues are in the spectra."""

from collections import Counter

from lian_sparky import folding, host
from lian_sparky.grades import YOURS, figure
from lian_sparky.looks import FOLLOWS, SAME_PLACE, Look, distance
from lian_sparky.names import assignment_text
from lian_sparky.record import Mark
from lian_sparky.review import BINDING

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Sequence, Tuple

    from lian_sparky.marks import Marks
    from lian_sparky.names import Names
    from lian_sparky.review import Review, Verdict
    from lian_sparky.spectra import Reading

CHANGED, CLOSED, KEPT, NEGATIVE = "changed", "closed", "kept", "negative"
AMIDE = ("N", "H")


class Labelling(object):
    """The peaks that went into one job, and how the user had assigned them then."""

    def __init__(self, readings, names, marks, keep_mine):
        # type: (List[Reading], Names, Marks, bool) -> None
        self.readings, self.names, self.marks, self.keep_mine = readings, names, marks, keep_mine
        self.users_looks = {row.peak: marks.users_look(row.peak) for each in readings for row in each.rows}
        self.left_out = Counter()  # type: Counter[str]
        self._earlier_edits, self._earlier_aliases = len(marks.reassigned), len(marks.realiased)

    def users_label(self, peak):
        # type: (Any) -> Any
        """What the job says of the peak. Never one of LIAN's own earlier labels."""
        return self.names.label(self.users_looks[peak].atoms) if self.keep_mine else None

    def drop_changed(self):
        # type: () -> None
        """When the result arrives: it says nothing of a peak that has been deleted or moved since the job left."""
        for reading in self.readings:
            is_open = host.exists(reading.spectrum)
            self.left_out[CLOSED] += not is_open
            for peak, frequency, _ in reading.rows:
                if not host.exists(peak) or distance(self.marks.users_frequency(peak), frequency) > SAME_PLACE:
                    del self.users_looks[peak]
                    self.left_out[CHANGED] += is_open

    def wanted(self, review):
        # type: (Review) -> Dict[Any, Mark]
        self.marks.refresh()
        self.left_out[KEPT] = self.left_out[NEGATIVE] = 0
        labels = {
            self._peak(*place): (label, verdict, self._folds(review, place, label, verdict))
            for place, (label, verdict) in review.peak_labels().items()
        }
        reassigned, wanted = set(self.marks.reassigned[self._earlier_edits :]), {}
        realiased = set(self.marks.realiased[self._earlier_aliases :])
        for peak, sent in self.users_looks.items():
            if host.exists(peak) and peak not in reassigned:
                before = self.marks.users_look(peak)
                label, verdict, folds = labels.get(peak, (None, None, ()))
                if peak in realiased or before.alias != sent.alias:  # The user has seen to it since.
                    folds = ()
                mark = self._mark(before, label, verdict, folds) if before.atoms == sent.atoms else None
                if mark:
                    wanted[peak] = mark
        return wanted

    def show(self, review, candidate):
        # type: (Review, Dict[str, Any]) -> None
        """Select the amide's peaks and centre every spectrum on it, even one that has no peak there."""
        session, selected = self.marks.session, []
        for index, (reading, health) in enumerate(zip(self.readings, review.result["lists"])):
            peaks = [self._peak(index, use["row"]) for use in candidate["peaks"] if use["list"] == index]
            peaks = [peak for peak in peaks if host.exists(peak)]
            selected += peaks
            if peaks:
                host.centre_views(session, reading.spectrum, peaks[0].position)
            elif health["axes"] and host.exists(reading.spectrum):
                amide = {axis: candidate[axis.lower()] + health["offsets"].get(axis, 0.0) for axis in AMIDE}
                host.centre_views(session, reading.spectrum, [amide.get(axis) for axis in health["axes"]])
        host.select(session, selected)

    def _peak(self, index, row):
        # type: (int, int) -> Any
        return self.readings[index].rows[row].peak

    def _folds(self, review, place, label, verdict):
        # type: (Review, Tuple[int, int], Any, Verdict) -> Sequence[float]
        """What to add to the peak's alias. One that only shows a candidate stays where it is."""
        reading, health = self.readings[place[0]], review.result["lists"][place[0]]
        if verdict.status not in BINDING:
            return ()
        return folding.steps(reading.rows[place[1]].frequency, reading.sweep_widths, health, verdict.candidate, label)

    def _mark(self, before, label, verdict, folds):
        # type: (Look, Any, Optional[Verdict], Sequence[float]) -> Optional[Mark]
        alias = tuple(own + step for own, step in zip(before.alias, folds)) if any(folds) else before.alias
        mine, blank = self.names.label(before.atoms), (None,) * len(before.atoms)
        if any(before.atoms) and self.keep_mine:
            agrees = mine and label and all(given in (None, found) for given, found in zip(mine, label))
            self.left_out[KEPT] += bool(label and not agrees)
            if not (agrees and verdict and verdict.status in BINDING):
                return None
            if mine == label:  # Left folded among aliased peaks, it would spoil their resonance's mean.
                return Mark(before, before._replace(alias=alias), 1.0, None) if any(folds) else None
        if verdict is None:  # Assigning afresh sets the user's backbone labels aside, or a residue could have two.
            is_backbone = mine and any(atom and atom[2] in AMIDE for atom in mine)
            return Mark(before, before._replace(atoms=blank), 0.0, None) if is_backbone else None

        kept = before.atoms if self.keep_mine else blank
        atoms = tuple(given or found for given, found in zip(kept, self.names.host_atoms(label)))
        confidence = 1.0 if verdict.grade is YOURS else verdict.candidate["confidence"]
        if verdict.status not in BINDING:
            assigned, text = kept, "%s? %s" % (assignment_text(atoms), figure(confidence))  # type: Any, Any
        elif any(atom and atom[0] < 0 for atom in label):  # The host would take G-3 for residue 3.
            assigned, text = kept, assignment_text(atoms)
            self.left_out[NEGATIVE] += 1
        else:
            assigned, text = atoms, FOLLOWS
        colour = verdict.grade.colour
        after = Look(assigned, colour, text if before.text in (None, FOLLOWS) else before.text, colour, alias)
        return Mark(before, after, confidence, atoms if verdict.status in BINDING else None)
