"""The engine's job.json and its command line, from the dialog's choices and the host's peaks.

The job of an export holds the assignments as they stand on the peaks, from which the engine writes the file.
"""

import os
import re

from lian_sparky import Problem, host, sequence, spectra
from lian_sparky.atom_names import Names, assignment_text, of_amino_acids
from lian_sparky.looks import look_of
from lian_sparky.review import ACCEPTED
from lian_sparky.settings import AMIDE_DECISIONS, MODELS, NO, SHIFT_DECISIONS, SOLVERS, YES
from lian_sparky.side_chain_review import atoms_in
from lian_sparky.strings import counted, native, native_path

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, Iterable, List, Optional, Tuple

    from lian_sparky.atom_names import Atoms
    from lian_sparky.settings import Settings
    from lian_sparky.spectra import JobList
    from lian_sparky.work import Work


FORMAT, VERSION = "lian-job", 5
NUMBERS = (
    ("penalty", "Reuse penalty"),
    ("threshold", "Threshold (SD)"),
    ("time_limit", "Time limit (s)"),
    ("tolerance_h", "Tolerance H (ppm)"),
    ("tolerance_n", "Tolerance N (ppm)"),
    ("tolerance_c", "Tolerance C (ppm)"),
)
FILES = (("restrictions", "Restrictions", "--restrictions"), ("expected", "Expected shifts", "--expected"))
STRUCTURE = ("structure", "Structure", "--structure")
# The engine's name for the format, its title, its suffix, and what it is for.
EXPORTS = (
    ("nmrstar", "NMR-STAR", ".str", "Assigned shifts, to deposit at the BMRB."),
    ("nef", "NEF", ".nef", "Shifts and assigned peaks, for CcpNmr and structure calculation."),
    ("talos", "TALOS-N", ".tab", "Shifts, to predict torsion angles and secondary structure."),
    ("sparky", "Resonance list", ".list", "Shifts, to load into another project (rl)."),
)
DECISION = "your decision in the review"

SKIP = "skip"
"""The experiment of a spectrum that is not used. The engine takes from it only the atoms that the others lack."""
MOST_NAMED = 4
DOUBTFUL_PICK = 0.5
"""A pick below this reliability comes into a list only by getting a label."""
CHOSEN_PICKS = (
    "An earlier answer of LIAN's chose the picks in %s, and their rivals are missing. So no new label is sure. "
    'Tick "Add missing peaks", and run again.'
)


def protein(settings, in_project):
    # type: (Settings, Optional[sequence.Sequence]) -> Dict[str, Any]
    """The user's own sequence and first residue win over the project's."""
    found = in_project if in_project and not settings["sequence"] else sequence.parse(settings["sequence"])
    if found.first is None and in_project:  # Correcting a letter must not renumber the protein.
        found = found._replace(first=in_project.first)
    typed = settings["first_residue"].strip()
    if typed and not re.match(r"-?\d{1,6}$", typed):
        raise Problem('The first residue is "%s". Give its number, such as 1 or -2.' % typed)
    first = int(typed) if typed else 1 if found.first is None else found.first
    marked = sequence.residue_numbers(settings["phosphorylated"], "Phosphorylated", found.letters, first)
    marked = sorted(set(marked) | {first + index for index in found.phosphorylated})
    return {"sequence": found.letters, "first_residue": first, "phosphorylated": marked}


def peaks_job(protein, job_lists, label_of):
    # type: (Dict[str, Any], List[JobList], Callable[[Any], Any]) -> Dict[str, Any]
    """A job with the protein and the peaks alone. `label_of` gives a peak's label, or None."""
    if not job_lists:
        raise Problem("No spectrum is chosen. Open your spectra, then choose each one's experiment.")
    lists = [_peak_list(job_list, label_of) for job_list in job_lists]
    return {"format": FORMAT, "version": VERSION, "protein": protein, "lists": lists}


def _peak_list(job_list, label_of):
    # type: (JobList, Callable[[Any], Any]) -> Dict[str, Any]
    rows, path = job_list.rows, job_list.spectrum.data_path
    has_picks = any(row.reliability for row in rows)
    spectrum = {"path": os.path.abspath(path), "referencing": job_list.referencing, "to_pick": job_list.to_pick}
    return {
        "name": job_list.name,
        "experiment": job_list.experiment,
        "nuclei": job_list.nuclei,
        "sweep_widths": job_list.sweep_widths,
        "windows": list(zip(job_list.spectrum.hz_per_ppm, job_list.sweep_widths)) if path else None,
        "positions": [row.frequency for row in rows],
        "heights": [row.height for row in rows] if any(row.height for row in rows) else None,
        "labels": [None if row.spot else label_of(row.peak) for row in rows],
        "spectrum": spectrum if path else None,
        "reliabilities": [row.reliability for row in rows] if has_picks else None,
        "sought": [row.is_sought for row in rows] if has_picks else None,
    }


def knowledge(settings, protein):
    # type: (Settings, Dict[str, Any]) -> Dict[str, Any]
    letters, first = protein["sequence"], protein["first_residue"]
    known = {
        kind: [dict(zip(("residue", "n", "h"), each), source=DECISION, yields=True) for each in settings[kind]]
        for kind in AMIDE_DECISIONS
    }
    known.update({kind: list(settings[kind]) for kind in SHIFT_DECISIONS})
    invisible = sequence.residue_numbers(settings["invisible"], "Invisible", letters, first)
    return dict(known, keep_labels=settings["keep_mine"], invisible=invisible)


def earlier_answers(job_lists):
    # type: (List[JobList]) -> List[Dict[str, Any]]
    """What the engine must know if doubtful picks came with a loaded list, and so without their rivals."""
    unpicked = [each for each in job_lists if not (each.to_pick or any(row.spot for row in each.rows))]
    names = [each.name for each in unpicked if any((row.reliability or 1) < DOUBTFUL_PICK for row in each.rows)]
    return [{"warning": CHOSEN_PICKS % _some_of(names)}] if names else []


def options(settings):
    # type: (Settings) -> Dict[str, Any]
    chosen = {name: number(settings[name], title) for name, title in NUMBERS}  # type: Dict[str, Any]
    chosen.update({name: {YES: True, NO: False}.get(settings[name]) for name in ("deuterated", "trosy")})
    chosen.update(solver=dict(SOLVERS).get(settings["solver"]), model=dict(MODELS).get(settings["model"]))
    chosen.update(min_confidence=settings["min_confidence"])
    return {name: value for name, value in chosen.items() if value is not None}


def file_flags(settings):
    # type: (Settings) -> List[str]
    flags = []
    for name, title, flag in (STRUCTURE,) + FILES:
        if settings[name].strip():
            path = os.path.abspath(os.path.expanduser(native_path(settings[name].strip())))
            if not os.path.isfile(path):
                raise Problem("%s: there is no file %s. Choose it again, or clear the field." % (title, native(path)))
            flags += [flag, path]
    return flags


def number(text, title):
    # type: (str, str) -> Optional[float]
    """A blank field is None. A decimal comma will do."""
    if not text.strip():
        return None
    if not re.match(r"(\d{1,9}([.,]\d*)?|[.,]\d+)$", text.strip()):
        raise Problem('%s is "%s". Give a positive number, or leave it blank.' % (title, text.strip()))
    return float(text.replace(",", "."))


class Export(object):
    """The user's assignments in every spectrum, and LIAN's in the chosen spectra from a confidence up."""

    def __init__(self, work, confidence):
        # type: (Work, float) -> None
        work.refresh()
        self.work, self.confidence, self.protein = work, confidence, work.protein()
        self.labels = {}  # type: Dict[Any, Any]
        """The labels that go in, by peak."""
        self.unsure, self.lians_unused = [], []  # type: List[Any], List[Any]
        """The peaks whose labels are LIAN's and stay out: for their confidence, or as their spectrum is not used."""
        self.foreign = []  # type: List[Atoms]
        """The assignments that do not fit the sequence."""
        self._experiments = {spectrum: spectra.experiment_of(spectrum) for spectrum in host.spectra(work.session)}
        self._accepted = {(residue, atom) for residue, atom, _ in work.settings["fixed_shifts"]}
        self._confidences = _shift_confidences(work.outcome.review.result) if work.outcome else {}
        self._names = Names(self.protein["sequence"], self.protein["first_residue"])
        for spectrum in host.spectra(work.session):
            for peak in spectrum.peak_list():
                self._take(peak, is_chosen=bool(self._experiments[spectrum]))
        if not (self.labels or any(spectrum.peak_list() for spectrum in self._experiments)):
            raise Problem("There are no peaks yet. Run LIAN first.")

    def summary(self):
        # type: () -> str
        """The page's account of what the file will hold, and what not."""
        unused = [peak for peak in self.labels if not self._experiments[peak.spectrum]]
        text = "The file will hold the shifts of %s: all that you assigned or accepted, and LIAN's from %g up."
        text %= counted(len(self.labels) - len(unused), "peak"), self.confidence
        if unused:
            text += " Your %s in %s will add any atoms that those lack, if of the same condition." % _where(unused)
        if self.unsure:
            text += " It leaves out %s that LIAN assigned with less confidence." % counted(len(self.unsure), "peak")
        if self.lians_unused:
            text += " It leaves out LIAN's labels on %s in %s, which you do not use." % _where(self.lians_unused)
        if self.foreign:
            foreign = counted(len(self.foreign), "peak"), _some_of(map(assignment_text, self.foreign))
            text += " It leaves out %s named with no residue or atom of this sequence (%s)." % foreign
        return text

    def job(self):
        # type: () -> Dict[str, Any]
        labelled = {peak.spectrum for peak in self.labels}

        def experiment_of(spectrum):
            # type: (Any) -> Optional[str]
            return self._experiments[spectrum] or (SKIP if spectrum in labelled else None)

        job_lists = spectra.job_lists_of(
            self.work.session, lambda spectrum: spectrum.peak_list(), lambda peak: peak.frequency, experiment_of
        )
        job_lists = [job_list for job_list in job_lists if job_list.rows]
        chosen = [job_list for job_list in job_lists if job_list.experiment != SKIP]
        offsets = dict(zip((job_list.name for job_list in chosen), spectra.remembered_offsets(chosen)))
        content = peaks_job(self.protein, job_lists, self.labels.get)
        for peaks, job_list in zip(content["lists"], job_lists):
            condition = "%s/%s" % (job_list.spectrum.molecule.name, job_list.spectrum.condition.name)
            notes = [self._note(row.peak) for row in job_list.rows]
            peaks.update(offsets=offsets.get(job_list.name), condition=condition, notes=notes)
        if any(offsets.values()):  # Or else the spectra have been referenced since, and these are on another scale.
            content["knowledge"] = {"fixed_shifts": self._accepted_shifts()}
        content["options"] = {"min_confidence": self.confidence}
        return content

    def _note(self, peak):
        # type: (Any) -> str
        """LIAN's confidence in a label of its own, as a labelled list notes it, so that the file keeps any doubt."""
        mark = self.work.marks.by_peak.get(peak)
        is_lians = mark and mark.atoms and self._experiments[peak.spectrum] and mark.confidence >= self.confidence
        return "[LIAN %.4f]" % mark.confidence if mark and is_lians else ""

    def _accepted_shifts(self):
        # type: () -> List[List[Any]]
        """An accepted side-chain atom may be on no assigned peak, if the other atoms of its peaks are in doubt."""
        chains = self.work.outcome and self.work.outcome.side_chains  # type: Any
        found = [each for number in (chains.chains if chains else ()) for each in chains.resonances(number)]
        return [[each.residue, atom, each.value] for each in found if each.status == ACCEPTED for atom in each.atoms]

    def _take(self, peak, is_chosen):
        # type: (Any, bool) -> None
        """Put the peak's label in, or note why it stays out."""
        mark = self.work.marks.by_peak.get(peak)
        if not (mark and mark.atoms):
            atoms = look_of(peak).atoms
        elif not is_chosen:
            self.lians_unused.append(peak)
            atoms = tuple(users if users == now else None for users, now in zip(mark.before.atoms, mark.after.atoms))
        elif mark.confidence >= self.confidence:  # A sure label may yet be on a peak that is probably folded.
            named = self._names.label(mark.atoms) or (None,) * len(mark.atoms)
            limit = self.confidence * (1.0 if mark.confidence < 1 else self._of_amide_in_the_run(named))
            doubted = [self._is_below(atom, limit) for atom in named]
            atoms = tuple(users if bad else ours for ours, users, bad in zip(mark.atoms, mark.before.atoms, doubted))
        else:  # An accepted atom goes in even if the rest of the label is in doubt.
            self.unsure.append(peak)
            axes = zip(mark.atoms, mark.before.atoms, self._names.label(mark.atoms) or (None,) * len(mark.atoms))
            atoms = tuple(ours if atoms_in([atom]) & self._accepted else users for ours, users, atom in axes)
        label = self._names.label(of_amino_acids(atoms))
        if label:
            self.labels[peak] = label
        elif any(atoms):
            self.foreign.append(atoms)

    def _of_amide_in_the_run(self, label):
        # type: (Any) -> float
        """The run's confidence in the label's amide, or 0 if it had another or the label has none.

        That is the part of the doubt about the label's shifts that the user settles by deciding on the amide.
        """
        numbers = [number for number, name in atoms_in(label) if name == "H"]
        if not (self.work.outcome and numbers and numbers[0] in self.work.outcome.review.residues):
            return 0.0
        review = self.work.outcome.review
        best = review.residues[numbers[0]]["best"]
        return float(best["confidence"]) if best and review.verdict(numbers[0]).candidate is best else 0.0

    def _is_below(self, atom, limit):
        # type: (Any, float) -> bool
        """Whether the run gave this atom's shift with less confidence, and the user has not accepted it since."""
        return any(self._confidences.get(each, 1.0) < limit for each in atoms_in([atom]) - self._accepted)


def _shift_confidences(result):
    # type: (Dict[str, Any]) -> Dict[Tuple[int, str], float]
    """The run's confidence in each shift, by residue and atom."""
    shifts = result["shifts"] + [shift for chain in result.get("side_chains", ()) for shift in chain["shifts"]]
    return {(shift["residue"], shift["atom"]): shift["confidence"] for shift in shifts}


def _where(peaks):
    # type: (List[Any]) -> Any
    """How many they are, and the names of their spectra."""
    return counted(len(peaks), "peak"), _some_of(peak.spectrum.name for peak in peaks)


def _some_of(names):
    # type: (Iterable[str]) -> str
    distinct = sorted(set(names))
    return ", ".join(distinct[:MOST_NAMED] + ["..."] * (len(distinct) > MOST_NAMED))
