"""What a run came to, and saving that with the project so that the review goes on after reopening.

Each spectrum of the run holds a record of its own list: the peaks that went in, and all of LIAN's picks, placed or
not. The first of them also holds the result. A record names its run, so a spectrum from elsewhere does no harm.
"""

from collections import Counter

from lian_sparky import Problem, host, looks
from lian_sparky.atom_names import Names
from lian_sparky.engine import RESULT_VERSION
from lian_sparky.labelling import Labelling
from lian_sparky.picks import Picked, Picking, pick_row
from lian_sparky.review import Change, Review
from lian_sparky.side_chain_review import SideChainReview
from lian_sparky.spectra import JobList, Row, Spot, nearest_spot, same_peak, spot_of
from lian_sparky.strings import native, to_json

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Tuple

    from lian_sparky.marks import Marks
    from lian_sparky.picks import Picks
    from lian_sparky.settings import Settings

KEY, VERSION = "lian_review", 1
DAMAGED = (ValueError, LookupError, TypeError, AttributeError)
ABSENT = JobList(None, "", None, (), (), (), [], False)
"""This stands in place of a spectrum of the run that has not been opened again."""


class Outcome(object):
    """`folder` has the run's files, and `packed` is its result as it is saved. `labels` are the user's, as sent."""

    def __init__(self, folder, packed, labelling, review, labels):
        # type: (str, str, Labelling, Review, List[Any]) -> None
        self.folder, self.packed, self.labelling, self.review, self.labels = folder, packed, labelling, review, labels
        self.side_chains = SideChainReview(review, review.sent, labels)
        self.changes = []  # type: List[Change]
        """What this run changed since the one before."""

    def spectra(self):
        # type: () -> List[Any]
        """The run's spectra that are open."""
        return [each.spectrum for each in self.labelling.job_lists if host.exists(each.spectrum)]


def identity(protein):
    # type: (Dict[str, Any]) -> str
    return "%d:%s" % (protein["first_residue"], protein["sequence"])


class OutcomeStorage(object):
    """Keeps the open spectra's records in step with the outcome."""

    def __init__(self, marks, picks):
        # type: (Marks, Picks) -> None
        self.marks, self.picks = marks, picks
        self._holders = []  # type: List[Any]
        self._saved = self._searched = None  # type: Any

    def save(self, outcome):
        # type: (Optional[Outcome]) -> None
        holders = outcome.spectra() if outcome else []
        if self._state(outcome) == self._saved:
            return
        records = {spectrum: None for spectrum in self._holders if host.exists(spectrum)}  # type: Dict[Any, Any]
        for index, job_list in enumerate(outcome.labelling.job_lists if outcome else ()):
            if outcome and job_list.spectrum in holders:
                record = {"run": native(outcome.folder), "index": index, "list": _packed(_list_of(outcome, job_list))}
                records[job_list.spectrum] = dict(record, **_whole(outcome) if job_list.spectrum is holders[0] else {})
        host.count_as_unsaved([each for each in records if host.save_record(each, KEY, VERSION, records[each])])
        self._holders, self._saved = holders, self._state(outcome)

    def load(self, settings):
        # type: (Settings) -> Optional[Outcome]
        """The saved outcome, if the open spectra hold one that has more of them than any before. Changes no peak."""
        opened = host.spectra(self.marks.session)
        if opened == self._searched:
            return None
        self._searched = opened
        records = [(spectrum, record) for spectrum, record in zip(opened, map(_record, opened)) if record]
        counts = Counter(record["run"] for _, record in records)
        for _, whole in sorted(records, key=lambda pair: -counts[pair[1]["run"]]):
            is_ours = whole.get("identity") == settings["decided_for"]
            if is_ours and 2 * counts[whole["run"]] >= whole["count"] and counts[whole["run"]] > len(self._holders):
                own = {
                    record["index"]: (each, record) for each, record in records[::-1] if record["run"] == whole["run"]
                }
                try:
                    outcome = self._rebuilt(whole, own, settings)
                except DAMAGED:
                    continue
                self._holders, self._saved = outcome.spectra(), self._state(outcome)
                return outcome
        return None

    def _state(self, outcome):
        # type: (Optional[Outcome]) -> Any
        """All that the records depend on."""
        return outcome and (outcome, outcome.spectra(), len(self.picks.taken))

    def _rebuilt(self, whole, records, settings):
        # type: (Dict[str, Any], Dict[int, Tuple[Any, Dict[str, Any]]], Settings) -> Outcome
        result, asked = host.unpacked(whole["result"]), host.unpacked(whole["asked"])
        if result["version"] > RESULT_VERSION:
            raise Problem(host.NEWER)
        picking, job_lists, sent = Picking(self.picks), [], {}  # type: Picking, List[JobList], Dict[Any, Any]
        picking.were_empty = set(self.picks.were_empty)
        for index, health in enumerate(result["lists"]):
            if index in records:
                spectrum, record = records[index]
                job_lists.append(self._job_list(spectrum, host.unpacked(record["list"]), picking, sent))
            else:
                nothing = Row(None, (0.0,) * len(health["axes"] or ""), None, None, False, None)
                rows = [nothing] * asked["rows"][index]
                job_lists.append(ABSENT._replace(name=health["name"], experiment=health["experiment"], rows=rows))
        protein = result["protein"]
        names = Names(protein["sequence"], protein["first_residue"], [each for each, _ in records.values()])
        labelling = Labelling(job_lists, picking, names, self.marks, asked["keep_mine"])
        labelling.users_looks = sent
        review = Review(result, settings, asked["sent"])
        outcome = Outcome(whole["run"], whole["result"], labelling, review, asked["labels"])
        outcome.changes = [Change(*each) for each in asked["changes"]]
        return outcome

    def _job_list(self, spectrum, saved, picking, sent):
        # type: (Any, Dict[str, Any], Picking, Dict[Any, Any]) -> JobList
        """A list as it was saved.

        This also gives `picking` the spectrum's picks, and `sent` the look that each of the user's peaks went in with.
        """
        job_list = JobList(spectrum=spectrum, nuclei=spectrum.nuclei, rows=[], **saved["reading"])
        picks = [pick_row(job_list, *each) for each in saved["picks"]]
        if saved["picked_as"]:
            picking.by_spectrum[spectrum] = Picked(picks, 0, saved["picked_as"][0], job_list.referencing)
            self.picks.taken += [(picks[number].spot, None) for number in saved["gone"]]
        peaks = _found_again(spectrum, [row[0] for row in saved["peaks"]], self.picks.users_peaks(spectrum))
        for (_, frequency, look), peak in zip(saved["peaks"], peaks):
            job_list.rows.append(Row(peak, tuple(frequency), None, None, False, None))
            if peak is not None:
                sent[peak] = looks.from_stored(*look)
        job_list.rows.extend(picks[number] for number in saved["used"])
        return job_list


def _whole(outcome):
    # type: (Outcome) -> Dict[str, Any]
    labelling, review = outcome.labelling, outcome.review
    asked = {"sent": review.sent, "labels": outcome.labels, "keep_mine": labelling.keep_mine}
    asked.update(changes=outcome.changes, rows=[len(each.rows) for each in labelling.job_lists])
    about = {"identity": identity(review.result["protein"]), "count": len(labelling.job_lists)}
    return dict(about, result=outcome.packed, asked=_packed(asked))


def _list_of(outcome, job_list):
    # type: (Outcome, JobList) -> Dict[str, Any]
    """A list's rows are the user's peaks, and after them the picks that the run used."""
    picking, sent = outcome.labelling.picking, outcome.labelling.users_looks
    picked = picking.by_spectrum.get(job_list.spectrum)
    picks, deleted = (picked.rows, picking.deleted(job_list.spectrum)) if picked else ([], set())
    numbers = {row: number for number, row in enumerate(picks)}
    facts = ("name", "experiment", "sweep_widths", "referencing", "to_pick")
    return {
        "reading": {name: getattr(job_list, name) for name in facts},
        "peaks": [
            [spot_of(row.peak).place, row.frequency, sent[row.peak]]
            if row.peak in sent and host.exists(row.peak)
            else [None, row.frequency, None]
            for row in job_list.rows
            if not row.spot
        ],
        "picked_as": [picked.experiment] if picked else None,
        "picks": [[row.frequency, row.height, row.reliability, row.is_sought] for row in picks],
        "gone": [number for number, row in enumerate(picks) if row.spot in deleted],
        "used": [numbers[row] for row in job_list.rows if row.spot],
    }


def _found_again(spectrum, places, peaks):
    # type: (Any, List[Any], List[Any]) -> List[Any]
    """The peak at each place, or None. Those that have not moved at all go first."""
    by_place = {}  # type: Dict[Any, List[Any]]
    for peak in peaks:
        by_place.setdefault(spot_of(peak).place, []).append(peak)
    found = [None] * len(places)  # type: List[Any]
    for reach in ([2 * looks.SAME_PLACE] * spectrum.dimension, same_peak(spectrum)):
        free = sorted(place for place in by_place if by_place[place])
        for row, place in enumerate(places):
            spot = place and found[row] is None and nearest_spot(Spot(spectrum, place), free, reach)
            if spot and by_place[spot.place]:
                found[row] = by_place[spot.place].pop()
    return found


def _packed(value):
    # type: (Any) -> str
    return host.packed(to_json(value).encode("ascii"))


def _record(spectrum):
    # type: (Any) -> Optional[Dict[str, Any]]
    """The spectrum's record, or None if it has none or a damaged one.

    Then the labels stay, and the next run makes a new review.
    """
    try:
        record = host.load_record(spectrum, KEY, VERSION)
    except ValueError:
        return None
    return record if isinstance(record, dict) and {"run", "index", "list"} <= set(record) else None
