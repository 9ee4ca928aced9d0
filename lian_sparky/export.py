"""What goes into an export: the assignments as they stand on the peaks, and the job from which the engine writes it."""

from lian_sparky import host, job, spectra
from lian_sparky.errors import Problem
from lian_sparky.looks import look_of
from lian_sparky.names import Names, assignment_text, of_amino_acids
from lian_sparky.review import ACCEPTED
from lian_sparky.side_chain_review import atoms_in
from lian_sparky.strings import counted

MYPY = False
if MYPY:
    from typing import Any, Dict, Iterable, List, Optional

    from lian_sparky.names import Atoms
    from lian_sparky.work import Work

SKIP = "skip"
"""The experiment of a spectrum that is not used. The engine takes from it only the atoms that the others lack."""
MOST_NAMED = 4


class Contents(object):
    """The user's assignments in every spectrum, and LIAN's in the chosen spectra from a confidence up."""

    def __init__(self, work, confidence):
        # type: (Work, float) -> None
        work.refresh()
        self.work, self.confidence, self.protein = work, confidence, work.protein()
        self.labels = {}  # type: Dict[Any, Any]
        """By peak, for those that go in."""
        self.unsure, self.lians_unused = [], []  # type: List[Any], List[Any]
        """The peaks whose labels are LIAN's and stay out: for their confidence, or as their spectrum is not used."""
        self.foreign = []  # type: List[Atoms]
        """The assignments that do not fit the sequence."""
        self._experiments = {spectrum: spectra.experiment_of(spectrum) for spectrum in host.spectra(work.session)}
        self._accepted = {(residue, atom) for residue, atom, _ in work.settings["fixed_shifts"]}
        self._names = Names(self.protein["sequence"], self.protein["first_residue"])
        for spectrum in host.spectra(work.session):
            for peak in spectrum.peak_list():
                self._take(peak, is_chosen=bool(self._experiments[spectrum]))
        if not (self.labels or any(spectrum.peak_list() for spectrum in self._experiments)):
            raise Problem("There are no peaks yet. Run LIAN first.")

    def summary(self):
        # type: () -> str
        """For the page: what the file will hold, and what not."""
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

        readings = spectra.read_chosen(
            self.work.session, lambda spectrum: spectrum.peak_list(), lambda peak: peak.frequency, experiment_of
        )
        readings = [reading for reading in readings if reading.rows]
        chosen = [reading for reading in readings if reading.experiment != SKIP]
        offsets = dict(zip((reading.name for reading in chosen), spectra.remembered_offsets(chosen)))
        content = job.peaks_job(self.protein, readings, self.labels.get)
        for peaks, reading in zip(content["lists"], readings):
            condition = "%s/%s" % (reading.spectrum.molecule.name, reading.spectrum.condition.name)
            peaks.update(offsets=offsets.get(reading.name), condition=condition)
        if any(offsets.values()):  # Or else the spectra have been referenced since, and these are on another scale.
            content["knowledge"] = {"fixed_shifts": self._accepted_shifts()}
        content["options"] = {"min_confidence": self.confidence}
        return content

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
        elif mark.confidence >= self.confidence:
            atoms = mark.atoms
        else:  # An accepted atom goes in even if the rest of the label is in doubt.
            self.unsure.append(peak)
            axes = zip(mark.atoms, mark.before.atoms, self._names.label(mark.atoms) or (None,) * len(mark.atoms))
            atoms = tuple(ours if atoms_in([atom]) & self._accepted else users for ours, users, atom in axes)
        label = self._names.label(of_amino_acids(atoms))
        if label:
            self.labels[peak] = label
        elif any(atoms):
            self.foreign.append(atoms)


def _where(peaks):
    # type: (List[Any]) -> Any
    """How many they are, and the names of their spectra."""
    return counted(len(peaks), "peak"), _some_of(peak.spectrum.name for peak in peaks)


def _some_of(names):
    # type: (Iterable[str]) -> str
    distinct = sorted(set(names))
    return ", ".join(distinct[:MOST_NAMED] + ["..."] * (len(distinct) > MOST_NAMED))
