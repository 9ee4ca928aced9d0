"""LIAN's work on one project: all that the dialog's buttons do, without the dialog."""

from collections import namedtuple

from lian_sparky import claims, host, job, renumbering, sequence, settings, spectra
from lian_sparky.engine import RESULTS, Run, new_folder
from lian_sparky.errors import Problem
from lian_sparky.labelling import Labelling
from lian_sparky.marks import Marks
from lian_sparky.names import Names
from lian_sparky.picking import Picking
from lian_sparky.picks import Picks
from lian_sparky.review import Review
from lian_sparky.settings import DECISIONS
from lian_sparky.side_chain_review import SideChainReview
from lian_sparky.snapshot import Snapshot
from lian_sparky.storage import Storage

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Set, Tuple

    from lian_sparky.process import Standby

Outcome = namedtuple("Outcome", "run labelling review side_chains")
Request = namedtuple("Request", "run labelling knowledge labels first_residue")
Step = namedtuple("Step", "snapshot picking outcome settings")
"""What Undo goes back to."""
UNDONE = DECISIONS + ("decided_for", "min_confidence")


class Work(object):
    """The settings, the marks on the peaks, the latest outcome and the steps that led to it."""

    def __init__(self, session, earlier=None):
        # type: (Any, Optional[Work]) -> None
        """`earlier` is the work that this takes over from."""
        self.session, self.project = session, session.project
        if self.project is None:
            raise Problem("There is no project. Open your spectra first.")
        self.outcome = None  # type: Optional[Outcome]
        self._steps = []  # type: List[Step]
        self._seen = self._contents()
        self._storage = Storage(session)
        self.settings = settings.from_record(self._storage.record)
        # What the user types before any spectrum is open waits for them, unless they bring a sequence of their own.
        self._is_waiting = not (host.spectra(session) or self.project.save_path)
        is_new = not (self._storage.record or host.attempt(lambda: sequence.in_project(self.project)))
        if earlier and earlier._is_waiting and is_new:
            self.settings = earlier.settings
        self.marks = Marks(session, self._follow_renumbering)
        self.picks = Picks(session, self.marks)
        self._picking = None  # type: Optional[Picking]
        self.refresh()

    def refresh(self):
        # type: () -> None
        """This reads every peak that LIAN has marked, so one press of a button should ask for it once."""
        self.marks.refresh()
        self.picks.refresh()

    def is_current(self):
        # type: () -> bool
        """False once another project is open. The host may keep the Project object, but never what it held."""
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
        """Of the chosen spectra's peaks that the user assigned: how many fit the sequence, and how many do not."""
        self.refresh()
        chosen = [spectrum for spectrum in host.spectra(self.session) if spectra.experiment_of(spectrum)]
        assigned = [self.marks.users_look(peak).atoms for spectrum in chosen for peak in spectrum.peak_list()]
        names = _names(self.protein(), [])
        fits = [names.label(atoms) is not None for atoms in assigned if any(atoms)]
        return fits.count(True), fits.count(False)

    def start(self, standby):
        # type: (Standby) -> Request
        """After a refresh."""
        protein = self.protein()
        known = job.knowledge(self.settings, protein)
        if self.settings["decided_for"] != _identity(protein):  # Decisions speak of another sequence or numbering.
            known.update({kind: [] for kind in DECISIONS})
        picking = Picking(self.picks)
        readings = spectra.read_chosen(self.session, self.picks.users_peaks, self.marks.users_frequency)
        readings = picking.prepare(readings, self._picking, self.settings["add_missing"])
        labelling = Labelling(readings, picking, _names(protein, readings), self.marks, self.settings["keep_mine"])
        content = job.peaks_job(protein, readings, labelling.users_label)
        content.update(knowledge=known, options=job.options(self.settings))
        arguments = ["--out", RESULTS, "--progress", "json"] + job.file_flags(self.settings)
        run = Run(new_folder(host.user_folder(), "assign"), "assign", content, arguments, standby)
        for reading in readings:
            if reading.experiment:
                spectra.choose(reading.spectrum, reading.experiment)
        labels = [label for peaks in content["lists"] for label in peaks["labels"] if label]
        return Request(run, labelling, known, labels, protein["first_residue"])

    def finish(self, request):
        # type: (Request) -> None
        """After a refresh."""
        review = Review(request.run.result(), self.settings, request.knowledge)
        if host.attempt(lambda: self.protein()["first_residue"] != request.first_residue):
            raise Problem("The residues were renumbered during the run, so its labels would be wrong. Run again.")
        readings, picking = request.labelling.readings, request.labelling.picking
        picking.take_in(readings, review.result)
        request.labelling.drop_changed()
        undone = {key: self.settings[key] for key in UNDONE}
        self._steps.append(Step(Snapshot(self.marks, self.picks), self._picking, self.outcome, undone))
        self._picking, self.picks.were_empty = picking, set(picking.were_empty)
        side_chains = SideChainReview(review, request.knowledge, request.labels)
        self.outcome = Outcome(request.run, request.labelling, review, side_chains)
        spectra.remember_experiments(readings, review.result["lists"])
        spectra.remember_offsets(readings, review.result["lists"])
        identity = _identity(review.result["protein"])
        if self.settings["decided_for"] != identity:
            self.forget_decisions()
            self.settings["decided_for"] = identity
        side_chains.follow_names()
        self._label()

    def relabel(self):
        # type: () -> None
        """After a decision or a move of the threshold."""
        if self.is_current():
            self.refresh()
            self._label()

    def can_undo(self):
        # type: () -> bool
        return bool(self._steps or self.marks.by_peak or self.picks.peaks)

    def undo(self):
        # type: () -> None
        """Take back the latest run or, with none left in this sitting, all LIAN's marks and peaks."""
        self.refresh()
        step = self._steps.pop() if self._steps else Step(None, None, None, {})
        self._picking, self.outcome = step.picking, step.outcome
        self.settings.update(step.settings)
        if step.snapshot:
            step.snapshot.restore()
        else:
            self.marks.show({})
            self.picks.keep_only(())
        self.save()

    def forget_decisions(self):
        # type: () -> None
        self.settings.update({kind: [] for kind in DECISIONS})

    def _label(self):
        # type: () -> None
        if self.outcome:
            _, labelling, review, side_chains = self.outcome
            by_place = claims.by_peak(review, side_chains)
            notes = labelling.picking.notes(labelling.readings, review.result, by_place)
            self.picks.place(notes)
            self.marks.show(labelling.wanted(review, by_place))
            self.picks.keep_only(notes)
        self.save()

    def _contents(self):
        # type: () -> Set[Any]
        project = self.session.project
        return set() if project is None else set(project.spectrum_list() or project.molecule_list())

    def _follow_renumbering(self, offset):
        # type: (int) -> None
        """The review speaks of the old numbers, and ends. The user's decisions and lists of residues move along."""
        self.outcome, self._steps = None, []
        first, _, letters = self.settings["decided_for"].partition(":")
        # Spectra that are opened one by one each tell of the same renumbering, and a guest tells of its own.
        if letters and self._count_fitting(letters, int(first) + offset) > self._count_fitting(letters, int(first)):
            now = str(int(first) + offset)
            self.settings["decided_for"] = "%s:%s" % (now, letters)
            for kind in DECISIONS:
                self.settings[kind] = [[each[0] + offset] + each[1:] for each in self.settings[kind]]
            if self.settings["first_residue"].strip() != now:  # Or else the user has seen to these already.
                for name in ("phosphorylated", "invisible"):
                    self.settings[name] = renumbering.moved_text(renumbering.IN_LIST, self.settings[name], offset)
                if host.attempt(lambda: str(self.protein()["first_residue"])) != now:
                    self.settings["first_residue"] = now
        self.save()

    def _count_fitting(self, letters, first):
        # type: (str, int) -> int
        """How many of LIAN's assignments fit this numbering."""
        names = Names(letters, first)
        return sum(names.label(mark.atoms) is not None for mark in self.marks.by_peak.values() if mark.atoms)


def _names(protein, readings):
    # type: (Dict[str, Any], List[spectra.Reading]) -> Names
    return Names(protein["sequence"], protein["first_residue"], [reading.spectrum for reading in readings])


def _identity(protein):
    # type: (Dict[str, Any]) -> str
    return "%d:%s" % (protein["first_residue"], protein["sequence"])
