"""The shifts that the labels in a job's lists give, with no solve: the assignment as the user has it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from statistics import fmean, median_low, stdev

from lian_engine.errors import LianError, Notice
from lian_engine.model.atoms import BACKBONE
from lian_engine.model.job import Job
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom, Protein
from lian_engine.model.result import Shift
from lian_engine.priors.table import TYPES, table
from lian_engine.read.labels import unsure_labels
from lian_engine.register.identify import identify_lists
from lian_engine.version import VERSION
from lian_engine.write.export import Export, Spectrum
from lian_engine.write.labels import group
from lian_engine.write.text import count

_SIDE_CHAINS = {
    "E": "CG CD", "I": "CG1 CG2 CD1", "K": "CG CD CE", "L": "CG CD1 CD2", "M": "CG CE", "P": "CG CD", "T": "CG2",
    "D": "CG", "N": "CG ND2 HD21 HD22", "Q": "CG CD NE2 HE21 HE22", "R": "CG CD CZ NE HE", "V": "CG1 CG2",
    "W": "CD1 CE2 NE1 HE1",
}  # fmt: skip
"""The side-chain atoms that amide-detected spectra can show."""
_SAME_ATOM = {"H": 0.1, "N": 1.0, "C": 1.0}
"""In ppm. Peaks further apart than this are not measurements of one atom, and their mean would be neither's."""
_UNUSUAL, _IMPLAUSIBLE = 3.5, 5.0
"""In standard deviations from the mean of the residue's type."""
_MOST_NAMED = 8
_NO_LABELS = "Assign peaks first. Labels that LIAN put on a Sparky project are exported from its dialog."


def export_labels(job: Job) -> tuple[Export, list[Notice]]:
    measured, notices = _measurements(job)
    if not measured:
        cause = next((notice.text for notice in job.notices if notice.level == "warning"), _NO_LABELS)
        raise LianError(f"No peak has a label that fits the sequence, so there is nothing to export. {cause}")
    shifts = []
    for atom in sorted(measured, key=_order):
        centre = median_low(measured[atom])
        agreeing = [ppm for ppm in measured[atom] if abs(ppm - centre) <= _SAME_ATOM[atom.name[0]]]
        value, where = fmean(agreeing), f"{group(atom)} {atom.name}"
        if len(agreeing) < len(measured[atom]):
            span = f"{min(measured[atom]):.2f} to {max(measured[atom]):.2f} ppm"
            if 2 * len(agreeing) <= len(measured[atom]):
                notices.append(
                    Notice("warning", f"{where} is left out: its peaks lie from {span}. Check their labels.")
                )
                continue
            notices.append(Notice("warning", f"{where} has peaks from {span}. Those near {value:.2f} were used."))
        if _deviation(atom, value) > _IMPLAUSIBLE:
            notices.append(Notice("warning", f"{where} at {value:.2f} ppm is very unusual. Is the peak folded?"))
        shifts.append(Shift(*atom, value, stdev(agreeing) if agreeing[1:] else math.nan, math.nan))
    notices += unsure_labels(job.lists, "exported")
    return Export(job.protein, tuple(shifts), _spectra(job, shifts), _remarks(job.options.min_confidence)), notices


def _remarks(limit: float | None) -> tuple[str, ...]:
    """The dialog leaves LIAN's less confident labels out of the job, and gives the limit as its minimum confidence."""
    which = "all of them, with no limit on confidence"
    if limit:
        which = f"all of the user's, and LIAN's with a confidence of {limit:g} or more"
    return (
        f"Written by LIAN {VERSION} from the labels in the peak lists: {which}.",
        "Each shift is the mean of its peaks, not corrected for referencing, deuteration or TROSY.",
    )


def _measurements(job: Job) -> tuple[dict[Atom, list[float]], list[Notice]]:
    measured, unknown, unfolded = defaultdict(list), set(), set()
    for peaks in job.lists:
        for atom, ppm, sweep_width in _labelled_axes(peaks):
            if not _exists(atom, job.protein):
                unknown.add(atom)
                continue
            measured[atom].append(_unfolded(atom, ppm, sweep_width))
            if measured[atom][-1] != ppm:
                unfolded.add(atom)
    notices = []
    if unknown:
        why = "the sequence has no such residue, or LIAN does not export such an atom"
        notices.append(Notice("warning", f"Left out {_listed(unknown)}: {why}."))
    if unfolded:
        notices.append(Notice("info", f"Moved {_listed(unfolded)} by one sweep width, as the peaks are folded."))
    return measured, notices


def _labelled_axes(peaks: PeakList) -> Iterator[tuple[Atom, float, float | None]]:
    unknown = (None,) * peaks.positions.shape[1]
    for label, position in zip(peaks.labels or (), peaks.positions, strict=False):
        by_axis = zip(label or (), position, peaks.offsets or unknown, peaks.sweep_widths or unknown, strict=False)
        for atom, ppm, offset, sweep_width in by_axis:
            if atom:
                yield atom, float(ppm) - (offset or 0), sweep_width


def _exists(atom: Atom, protein: Protein) -> bool:
    if atom.residue not in protein.numbers or protein.type_of(atom.residue) != atom.type:
        return False
    names = {*BACKBONE, "HA", *_SIDE_CHAINS.get(atom.type, "").split()}
    return atom.name in names ^ {"G": {"CB", "HA", "HA2", "HA3"}, "P": {"H"}}.get(atom.type, set())


def _unfolded(atom: Atom, ppm: float, sweep_width: float | None) -> float:
    if sweep_width is None or _deviation(atom, ppm) < _UNUSUAL:
        return ppm
    return next((true for true in (ppm - sweep_width, ppm + sweep_width) if _deviation(atom, true) < _UNUSUAL), ppm)


def _deviation(atom: Atom, ppm: float) -> float:
    """Zero where the priors have no say: side chains, proline's N, and Cys CB, which has two states."""
    if atom.name not in BACKBONE or (atom.type, atom.name) in (("P", "N"), ("C", "CB")):
        return 0.0
    at = TYPES.index(atom.type), BACKBONE.index(atom.name)
    return abs(ppm - table().plain_mean[at]) / table().plain_sd[at]


def _spectra(job: Job, shifts: list[Shift]) -> tuple[Spectrum, ...]:
    atoms = {Atom(shift.residue, shift.type, shift.atom) for shift in shifts}
    spectra = []
    for peaks in job.lists:
        labels = {row: [label] for row, label in enumerate(peaks.labels or ()) if label and atoms.issuperset(label)}
        # One at a time, so that a list whose experiment is in doubt costs only its own peaks, and no shifts.
        with suppress(LianError):
            (identified,), _ = identify_lists((peaks,))
            spectra += [Spectrum(identified, labels)] if identified else []
    return tuple(spectra)


def _order(atom: Atom) -> tuple[int, int, str]:
    return atom.residue, BACKBONE.index(atom.name) if atom.name in BACKBONE else len(BACKBONE), atom.name


def _listed(atoms: set[Atom]) -> str:
    names = [f"{group(atom)} {atom.name}" for atom in sorted(atoms, key=_order)]
    return f"{count(len(names), 'atom')} ({', '.join(names[:_MOST_NAMED])}{', ...' if names[_MOST_NAMED:] else ''})"
