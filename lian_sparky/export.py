"""The job from which the engine writes an export: the assignments as they stand on the peaks."""

from lian_sparky import host, job, spectra
from lian_sparky.errors import Problem
from lian_sparky.looks import look_of
from lian_sparky.names import Names
from lian_sparky.side_chain_review import atoms_in

MYPY = False
if MYPY:
    from typing import Any, Dict

    from lian_sparky.work import Work


def count_below(work, confidence):
    # type: (Work, float) -> int
    """The peaks in the chosen spectra that LIAN assigned with less confidence than this."""
    chosen = [spectrum for spectrum in host.spectra(work.session) if spectra.experiment_of(spectrum)]
    marks = [mark for peak, mark in work.marks.by_peak.items() if peak.spectrum in chosen]
    return sum(bool(mark.atoms) and mark.confidence < confidence for mark in marks)


def export_job(work, confidence):
    # type: (Work, float) -> Dict[str, Any]
    """The assignments as they stand: all of the user's, and LIAN's from this confidence up."""
    work.refresh()
    chosen = spectra.read_chosen(work.session, lambda spectrum: spectrum.peak_list(), lambda peak: peak.frequency)
    protein, readings = work.protein(), [reading for reading in chosen if reading.rows]
    if chosen and not readings:
        raise Problem("There are no peaks yet. Run LIAN first.")
    names = Names(protein["sequence"], protein["first_residue"])
    accepted = {(residue, atom) for residue, atom, _ in work.settings["fixed_shifts"]}

    def label_of(peak):
        # type: (Any) -> Any
        mark = work.marks.by_peak.get(peak)
        if not (mark and mark.atoms):
            return names.label(look_of(peak).atoms)
        if mark.confidence >= confidence:
            return names.label(mark.atoms)
        # An accepted atom goes in even if the rest of the label is in doubt.
        axes = zip(mark.atoms, mark.before.atoms, names.label(mark.atoms) or (None,) * len(mark.atoms))
        return names.label(tuple(ours if atoms_in([atom]) & accepted else users for ours, users, atom in axes))

    content = job.peaks_job(protein, readings, label_of)
    for peaks, offsets in zip(content["lists"], spectra.remembered_offsets(readings)):
        peaks["offsets"] = offsets
    content["options"] = {"min_confidence": confidence}
    return content
