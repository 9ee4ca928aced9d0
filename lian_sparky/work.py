"""LIAN's work on one project: all that the dialog's buttons do, without the dialog."""

from collections import namedtuple

from lian_sparky import host, job, sequence, settings, spectra
from lian_sparky.engine import RESULTS, Run
from lian_sparky.errors import Problem
from lian_sparky.labelling import Labelling
from lian_sparky.looks import look_of
from lian_sparky.marks import Marks
from lian_sparky.names import Names
from lian_sparky.review import KINDS, Review

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Tuple

Outcome = namedtuple("Outcome", "run labelling review")
Request = namedtuple("Request", "run labelling knowledge")
Step = namedtuple("Step", "marks edits outcome settings")
"""What Undo goes back to."""
UNDONE = KINDS + ("decided_for", "min_confidence")


class Work(object):
    """The settings, the marks on the peaks, the latest outcome and the steps that led to it."""

    def __init__(self, session):
        # type: (Any) -> None
        self.session, self.project = session, session.project
        if self.project is None:
            raise Problem("There is no project. Open your spectra first.")
        self.settings = settings.load(self.project)
        self.marks = Marks(session)
        self.marks.refresh()
        self.outcome = None  # type: Optional[Outcome]
        self._steps = []  # type: List[Step]
        self._seen = set(host.spectra(session))

    def is_current(self):
        # type: () -> bool
        """False once another project is open. The host may keep the Project object, but never a Spectrum."""
        now = set(host.spectra(self.session))
        current = self.session.project is self.project and bool(now & self._seen or not (now or self._seen))
        if current:
            self._seen = now
        return current

    def save(self):
        # type: () -> None
        if self.is_current():
            settings.save(self.project, self.settings)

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
        self.marks.refresh()
        chosen = [spectrum for spectrum in host.spectra(self.session) if spectra.experiment_of(spectrum)]
        assigned = [self.marks.users_look(peak).atoms for spectrum in chosen for peak in spectrum.peak_list()]
        names = _names(self.protein(), [])
        fits = [names.label(atoms) is not None for atoms in assigned if any(atoms)]
        return fits.count(True), fits.count(False)

    def start(self):
        # type: () -> Request
        protein = self.protein()
        known = job.knowledge(self.settings, protein)
        if self.settings["decided_for"] != _identity(protein):  # Decisions speak of another sequence or numbering.
            known.update({kind: [] for kind in KINDS})
        self.marks.refresh()
        readings = spectra.read_chosen(self.session)
        labelling = Labelling(readings, _names(protein, readings), self.marks, self.settings["keep_mine"])
        content = job.peaks_job(protein, readings, labelling.users_label)
        content.update(knowledge=known, options=job.options(self.settings))
        arguments = ["--out", RESULTS, "--progress", "json"] + job.file_flags(self.settings)
        run = Run(host.user_folder(), "assign", content, arguments)
        for reading in readings:
            spectra.choose(reading.spectrum, reading.experiment)
        return Request(run, labelling, known)

    def finish(self, request):
        # type: (Request) -> None
        review = Review(request.run.result(), self.settings, request.knowledge)
        request.labelling.drop_changed()
        self.marks.refresh()
        undone = {key: self.settings[key] for key in UNDONE}
        self._steps.append(Step(dict(self.marks.by_peak), len(self.marks.reassigned), self.outcome, undone))
        self.outcome = Outcome(request.run, request.labelling, review)
        spectra.remember_offsets(request.labelling.readings, review.result["lists"])
        identity = _identity(review.result["protein"])
        if self.settings["decided_for"] != identity:
            self.forget_decisions()
            self.settings["decided_for"] = identity
        self.relabel()

    def relabel(self):
        # type: () -> None
        """After a run, a decision or a move of the threshold."""
        if self.outcome:
            self.marks.show(self.outcome.labelling.wanted(self.outcome.review))
        self.save()

    def can_undo(self):
        # type: () -> bool
        return bool(self._steps or self.marks.by_peak)

    def undo(self):
        # type: () -> None
        """Take back the latest run or, with none left in this sitting, all that LIAN has ever put on the peaks."""
        step = self._steps.pop() if self._steps else Step({}, 0, None, {})
        self.outcome = step.outcome
        self.settings.update(step.settings)
        self.marks.refresh()
        reassigned = set(self.marks.reassigned[step.edits :])
        self.marks.show({peak: mark for peak, mark in step.marks.items() if peak not in reassigned})
        self.save()

    def forget_decisions(self):
        # type: () -> None
        self.settings.update({kind: [] for kind in KINDS})

    def count_below(self, confidence):
        # type: (float) -> int
        """The peaks in the chosen spectra that LIAN assigned with less confidence than this."""
        marks = [mark for peak, mark in self.marks.by_peak.items() if spectra.experiment_of(peak.spectrum)]
        return sum(bool(mark.atoms) and mark.confidence < confidence for mark in marks)

    def export_job(self, confidence):
        # type: (float) -> Dict[str, Any]
        """The assignments as they stand: all of the user's, and LIAN's from this confidence up."""
        protein, readings = self.protein(), spectra.read_chosen(self.session)
        names = _names(protein, [])
        self.marks.refresh()

        def label_of(peak):
            # type: (Any) -> Any
            mark = self.marks.by_peak.get(peak)
            if mark and mark.atoms:
                return names.label(mark.atoms if mark.confidence >= confidence else mark.before.atoms)
            return names.label(look_of(peak).atoms)

        content = job.peaks_job(protein, readings, label_of)
        for peaks, offsets in zip(content["lists"], spectra.remembered_offsets(readings)):
            peaks["offsets"] = offsets
        content["options"] = {"min_confidence": confidence}
        return content


def _names(protein, readings):
    # type: (Dict[str, Any], List[spectra.Reading]) -> Names
    return Names(protein["sequence"], protein["first_residue"], [reading.spectrum for reading in readings])


def _identity(protein):
    # type: (Dict[str, Any]) -> str
    return "%d:%s" % (protein["first_residue"], protein["sequence"])
