"""LIAN's work on one project: all that the dialog's buttons do, without the dialog.

Undo and Redo go by steps. A step is one run, one decision, one move of the threshold, or the removal of all that LIAN
put on the spectra.
"""

from collections import namedtuple

from lian_sparky import Problem, hand_edits, host, job, looks, sequence, settings, spectra
from lian_sparky.atom_names import Names
from lian_sparky.engine import RESULTS, Run, new_folder
from lian_sparky.labelling import AMIDE, Labelling, claims_by_peak, unlabelled
from lian_sparky.marks import NUMBER_IN_LIST, Marks, renumbered_text
from lian_sparky.outcome import Outcome, OutcomeStorage, identity
from lian_sparky.picks import Picking, Picks
from lian_sparky.review import Review
from lian_sparky.settings import DECISIONS, UNLABELLED, Storage
from lian_sparky.spectra import spot_of
from lian_sparky.strings import counted

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Set, Tuple

    from lian_sparky.engine import Standby
    from lian_sparky.hand_edits import Drift


Request = namedtuple("Request", "run labelling sent labels first_residue drift")
"""`sent` has the decisions that went into the job, after `drift` was added to their shifts."""
UNDONE = DECISIONS + ("decided_for", "scale", "min_confidence")
"""The settings that Undo takes back."""
MOST_NAMED = 3

Step = namedtuple("Step", "title snapshot outcome settings")
"""How things stood on one side of a step. The title says what the step did, as in "your decision on K4"."""


class Work(object):
    """The settings, the marks on the peaks, the latest outcome and the steps that led to it."""

    def __init__(self, session, earlier=None):
        # type: (Any, Optional[Work]) -> None
        """`earlier` is the work that this takes over from."""
        self.session, self.project = session, session.project
        if self.project is None:
            raise Problem("There is no project. Open your spectra first.")
        self.outcome = None  # type: Optional[Outcome]
        self.history = History()
        self._seen = self._contents()
        self._storage = Storage(session)
        self.settings = settings.from_record(self._storage.record)
        # What the user types before any spectrum is open waits for them, unless they bring a sequence of their own.
        self._is_waiting = not (host.spectra(session) or self.project.save_path)
        is_new = not (self._storage.record or host.attempt(lambda: sequence.in_project(self.project)))
        if earlier and earlier._is_waiting and is_new:
            self.settings = earlier.settings
        self._shown = self._undoable()
        """The settings that Undo takes back, as the peaks show them now."""
        self.marks = Marks(session, self._follow_renumbering)
        self.picks = Picks(session, self.marks)
        self._keeper = OutcomeStorage(self.marks, self.picks)
        self.refresh()

    def refresh(self):
        # type: () -> None
        """Catch up with the host.

        This looks at every peak that LIAN has marked, so one press of a button should ask for it once.
        """
        copies = len(self.marks.copied)
        self.marks.refresh()
        self.picks.refresh()
        hand_edits.heed_copies(self.session, self.marks.copied[copies:])
        if not (self.history.done or self.history.undone):
            self.outcome = self._keeper.load(self.settings) or self.outcome
        if self.marks.unassigned:
            peaks, self.marks.unassigned = self.marks.unassigned, []
            scale = hand_edits.scale_of_decisions(self.session, self.settings)
            hand_edits.heed_unassigned(peaks, self.outcome, self.settings, scale)
            self._take_step()
        elif self.outcome and hand_edits.assigned_since(self.outcome) != self.outcome.review.by_hand:
            self._take_step()

    def is_current(self):
        # type: () -> bool
        """Whether this project is still the open one. The host may keep the Project object, but never what it held."""
        now = self._contents()
        current = self.session.project is self.project and bool(now & self._seen or not (now or self._seen))
        if current and now != self._seen and not self._storage.record:  # A spectrum may have brought the settings.
            current = not Storage(self.session).record
        if current:
            self._seen = now
        return current

    def save(self):
        # type: () -> None
        if self.is_current():
            self._storage.save(settings.to_record(self.settings))
            self._keeper.save(self.outcome)

    def protein(self):
        # type: () -> Dict[str, Any]
        try:
            in_project = sequence.in_project(self.project)
        except Problem:
            if not self.settings["sequence"]:
                raise
            in_project = None
        return job.protein(self.settings, in_project)

    def count_mine(self):
        # type: () -> Tuple[int, int]
        """How many of the peaks that the user assigned in the chosen spectra fit the sequence, and how many do not."""
        self.refresh()
        chosen = [spectrum for spectrum in host.spectra(self.session) if spectra.experiment_of(spectrum)]
        assigned = [self.marks.users_look(peak).atoms for spectrum in chosen for peak in spectrum.peak_list()]
        names = _names(self.protein(), [])
        fits = [names.label(atoms) is not None for atoms in assigned if any(atoms)]
        return fits.count(True), fits.count(False)

    def start(self, standby, drift):
        # type: (Standby, Drift) -> Request
        """Start the engine, after a refresh.

        `drift` is how far the scale is known to have moved since the decisions were made.
        """
        protein = self.protein()
        picking, earlier = Picking(self.picks), self.outcome.labelling.picking if self.outcome else None
        job_lists = spectra.job_lists_of(self.session, self.picks.users_peaks, self.marks.users_frequency)
        job_lists = picking.prepare(job_lists, earlier, self.settings["add_missing"])
        is_decided = self.settings["decided_for"] == identity(protein)
        if is_decided and self.settings[UNLABELLED]:
            job_lists = [self._without_unlabelled(each) for each in job_lists]
        labelling = Labelling(job_lists, picking, _names(protein, job_lists), self.marks, self.settings["keep_mine"])
        content = job.peaks_job(protein, job_lists, labelling.users_label)
        labels = [label for peaks in content["lists"] for label in peaks["labels"] if label]
        sent = self._decisions(is_decided, drift, labels)
        content.update(
            knowledge=job.knowledge(dict(self.settings, **sent), protein), options=job.options(self.settings)
        )
        content["knowledge"]["earlier"] = job.earlier_answers(job_lists)
        sent.update(invisible=content["knowledge"]["invisible"], labelled=hand_edits.labelled_residues(labels))
        arguments = ["--out", RESULTS, "--progress", "json"] + job.file_flags(self.settings)
        run = Run(new_folder(host.user_folder(), "assign"), "assign", content, arguments, standby)
        for job_list in job_lists:
            if job_list.experiment:
                spectra.choose(job_list.spectrum, job_list.experiment)
        return Request(run, labelling, sent, labels, protein["first_residue"], drift)

    def finish(self, request):
        # type: (Request) -> Optional[Drift]
        """Take the result in, after a refresh. If the decisions were sent on another scale, this changes nothing.

        It then returns the drift with which to start again.
        """
        result, text = request.run.result_and_text()
        if host.attempt(lambda: self.protein()["first_residue"] != request.first_residue):
            raise Problem("The residues were renumbered during the run, so its labels would be wrong. Run again.")
        job_lists, picking = request.labelling.job_lists, request.labelling.picking
        is_decided = self.settings["decided_for"] == identity(result["protein"])
        drift = request.drift or hand_edits.drift_since(
            hand_edits.scale_of_decisions(self.session, self.settings), job_lists, result["lists"]
        )
        if not request.drift and hand_edits.after_drift(request.sent, drift) != hand_edits.after_drift(
            request.sent, {}
        ):
            return drift
        picking.take_in(job_lists, result)
        request.labelling.drop_changed()
        self.history.add(self._step("the run"))
        steps = [drift.get(letter, 0.0) for letter in AMIDE]
        earlier = self.outcome.review.assignments(steps) if self.outcome and is_decided else None
        self.settings.update(self._decisions(is_decided, drift, request.labels))
        self.settings.update(
            decided_for=identity(result["protein"]), scale=hand_edits.scale_of(job_lists, result["lists"])
        )
        review = Review(result, self.settings, request.sent)
        review.drop_overruled()
        self.outcome = Outcome(request.run.folder, host.packed(text), request.labelling, review, request.labels)
        self.outcome.changes = [] if earlier is None else review.changes_since(earlier)
        self.outcome.side_chains.follow_names()
        self.picks.were_empty = (self.picks.were_empty - set(self.outcome.spectra())) | picking.were_empty
        spectra.remember_experiments(job_lists, result["lists"])
        spectra.remember_offsets(job_lists, result["lists"])
        self._label()
        return None

    def relabel(self):
        # type: () -> None
        """Have the peaks follow a decision or a move of the threshold, as a step that Undo can take back."""
        if self.is_current():
            self.refresh()
            self._take_step()

    def has_lians_work(self):
        # type: () -> bool
        return bool(self.picks.peaks) or any(not mark.is_copy for mark in self.marks.by_peak.values())

    def remove_lians_work(self):
        # type: () -> None
        """Remove all LIAN's peaks, labels, colours and aliases.

        The user's decisions stay, and so do the labels they copied.
        """
        self.refresh()
        self.history.add(self._step("the removal of LIAN's labels"))
        self.outcome = None
        self.marks.show({peak: mark for peak, mark in self.marks.by_peak.items() if mark.is_copy})
        self.picks.keep_only(())
        self.save()

    def undo(self, redo=False):
        # type: (bool) -> Optional[str]
        """Go one step back or, with `redo`, forth. Returns its title, or None if there is no such step."""
        self.refresh()
        if not (self.history.undone if redo else self.history.done):
            return None
        step = self.history.go(self._step(""), redo)
        self.outcome = step.outcome
        self.settings.update(step.settings)
        step.snapshot.restore()
        self._label()
        return step.title

    def forget_decisions(self):
        # type: () -> None
        self.settings.update({kind: [] for kind in DECISIONS})

    def _decisions(self, is_decided, drift, labels):
        # type: (bool, Drift, List[Any]) -> Dict[str, Any]
        """The decisions that a run with these labels of the user's is to have.

        Unless `is_decided`, they are of other residues.
        """
        decided = self.settings if is_decided else settings.DEFAULTS
        return hand_edits.unless_labelled(dict(decided, **hand_edits.after_drift(decided, drift)), labels)

    def _take_step(self):
        # type: () -> None
        """Have the peaks follow the settings."""
        if self._undoable() != self._shown:
            self.history.add(self._step(self._describe_change()))
        self._label()

    def _step(self, title):
        # type: (str) -> Step
        return Step(title, Snapshot(self.marks, self.picks), self.outcome, self._shown)

    def _undoable(self):
        # type: () -> Dict[str, Any]
        return {name: self.settings[name] for name in UNDONE}

    def _describe_change(self):
        # type: () -> str
        changed = [set(map(tuple, self.settings[kind])) ^ set(map(tuple, self._shown[kind])) for kind in DECISIONS]
        numbers = sorted({decision[0] for decisions in changed for decision in decisions})
        if not numbers:
            return "the change of the threshold"
        if self.outcome and len(numbers) <= MOST_NAMED and set(numbers) <= set(self.outcome.review.residues):
            return "your decision on " + " and ".join(map(self.outcome.review.name, numbers))
        return "your decision on " + counted(len(numbers), "residue")

    def _label(self):
        # type: () -> None
        if self.outcome:
            labelling, review = self.outcome.labelling, self.outcome.review
            review.by_hand = hand_edits.assigned_since(self.outcome)
            by_place = claims_by_peak(review, self.outcome.side_chains)
            notes = labelling.picking.notes(labelling.job_lists, review.result, by_place)
            self.picks.place(notes)
            self.marks.show(labelling.wanted(review, by_place))
            self.picks.keep_only(self.picks.lasting(labelling.picking.spots(labelling.used(review))).union(notes))
        self._shown = self._undoable()
        self.save()

    def _without_unlabelled(self, job_list):
        # type: (spectra.JobList) -> spectra.JobList
        """A peak that the user has taken LIAN's label off is no evidence, unless they have given it another."""
        is_unlabelled = unlabelled(self.settings)
        rows = [
            row
            for row in job_list.rows
            if not is_unlabelled(row.spot or spot_of(row.peak))
            or (row.peak is not None and any(self.marks.users_look(row.peak).atoms))
        ]
        return job_list._replace(rows=rows or job_list.rows)

    def _contents(self):
        # type: () -> Set[Any]
        project = self.session.project
        return set() if project is None else set(project.spectrum_list() or project.molecule_list())

    def _follow_renumbering(self, offset):
        # type: (int) -> None
        """The review speaks of the old numbers, and ends. The user's decisions and lists of residues move along."""
        self.outcome, self.history = None, History()
        first, _, letters = self.settings["decided_for"].partition(":")
        # Spectra that are opened one by one each tell of the same renumbering, and a guest tells of its own.
        if letters and self._count_fitting(letters, int(first) + offset) > self._count_fitting(letters, int(first)):
            now = str(int(first) + offset)
            self.settings["decided_for"] = "%s:%s" % (now, letters)
            for kind in DECISIONS:
                self.settings[kind] = [[each[0] + offset] + each[1:] for each in self.settings[kind]]
            if self.settings["first_residue"].strip() != now:  # Or else the user has seen to these already.
                for name in ("phosphorylated", "invisible"):
                    self.settings[name] = renumbered_text(NUMBER_IN_LIST, self.settings[name], offset)
                if host.attempt(lambda: str(self.protein()["first_residue"])) != now:
                    self.settings["first_residue"] = now
        self._shown = self._undoable()
        self.save()

    def _count_fitting(self, letters, first):
        # type: (str, int) -> int
        """How many of LIAN's assignments fit this numbering."""
        names = Names(letters, first)
        return sum(names.label(mark.atoms) is not None for mark in self.marks.by_peak.values() if mark.atoms)


def _names(protein, job_lists):
    # type: (Dict[str, Any], List[spectra.JobList]) -> Names
    return Names(protein["sequence"], protein["first_residue"], [job_list.spectrum for job_list in job_lists])


class History(object):
    """The steps that Undo and Redo can take, the nearest last."""

    def __init__(self):
        # type: () -> None
        self.done = []  # type: List[Step]
        self.undone = []  # type: List[Step]

    def add(self, before):
        # type: (Step) -> None
        self.done.append(before)
        self.undone = []

    def go(self, now, forwards):
        # type: (Step, bool) -> Step
        """Returns the state to go to, and keeps the present one to come back to."""
        source, target = (self.undone, self.done) if forwards else (self.done, self.undone)
        target.append(now._replace(title=source[-1].title))
        return source.pop()


class Snapshot(object):
    """LIAN's peaks and marks at one moment."""

    def __init__(self, marks, picks):
        # type: (Marks, Picks) -> None
        self.marks, self.picks, self._spectra = marks, picks, set(host.spectra(marks.session))
        self._by_peak, self._edits = dict(marks.by_peak), len(marks.reassigned)
        self._peaks, self._notes, self._taken = dict(picks.peaks), picks.notes(), len(picks.taken)
        self._were_empty, self._copies = set(picks.were_empty), len(marks.copied)
        self._crowded = picks.superseded(list(self._notes), self._taken)
        """LIAN's peaks that had one of the user's beside them even then."""

    def restore(self):
        # type: () -> None
        """Go back to that moment, after a refresh.

        What the user has changed, copied or opened in the meantime stays.
        """
        superseded = self.picks.superseded(list(self._notes), self._taken) - self._crowded
        superseded.update(self.picks.taken_since(self._taken))
        notes = {spot: note for spot, note in self._notes.items() if spot not in superseded}
        self.picks.were_empty = self._were_empty | (self.picks.were_empty - self._spectra)
        self.picks.place(notes)
        # A peak that LIAN has taken away and placed again is a new object.
        successors = {peak: self.picks.peaks.get(spot, peak) for spot, peak in self._peaks.items()}
        wanted = {successors.get(peak, peak): mark for peak, mark in self._by_peak.items()}
        for old, new in successors.items():
            if new is not old and new not in self.marks.by_peak and old in self._by_peak:
                looks.put(new, looks.look_of(new), self._by_peak[old].before)  # The user may have coloured it.
        reassigned, copied = set(self.marks.reassigned[self._edits :]), set(self.marks.copied[self._copies :])
        wanted = {peak: mark for peak, mark in wanted.items() if peak not in reassigned}
        for peak, mark in self.marks.by_peak.items():
            if peak in copied or peak.spectrum not in self._spectra:
                wanted[peak] = mark
        self.marks.show(wanted)
        self.picks.keep_only(list(notes) + [spot for spot in self.picks.peaks if spot.spectrum not in self._spectra])
