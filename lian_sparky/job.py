"""The engine's job.json and its command line, from the dialog's choices and the host's peaks."""

import os
import re

from lian_sparky import sequence
from lian_sparky.errors import Problem
from lian_sparky.settings import AMIDE_DECISIONS, MODELS, NO, SHIFT_DECISIONS, SOLVERS, YES
from lian_sparky.strings import native, native_path

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, List, Optional

    from lian_sparky.settings import Settings
    from lian_sparky.spectra import Reading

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
# The engine's name for the format, its title, its suffix, and what it is for.
EXPORTS = (
    ("nmrstar", "NMR-STAR", ".str", "Assigned shifts, to deposit at the BMRB."),
    ("nef", "NEF", ".nef", "Shifts and assigned peaks, for CcpNmr and structure calculation."),
    ("talos", "TALOS-N", ".tab", "Shifts, to predict torsion angles and secondary structure."),
    ("sparky", "Resonance list", ".list", "Shifts, to load into another project (rl)."),
)
DECISION = "your decision in the review"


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


def peaks_job(protein, readings, label_of):
    # type: (Dict[str, Any], List[Reading], Callable[[Any], Any]) -> Dict[str, Any]
    """A job with the protein and the peaks alone. `label_of` gives a peak's label, or None."""
    if not readings:
        raise Problem("No spectrum is chosen. Open your spectra, then choose each one's experiment.")
    lists = [_peak_list(reading, label_of) for reading in readings]
    return {"format": FORMAT, "version": VERSION, "protein": protein, "lists": lists}


def _peak_list(reading, label_of):
    # type: (Reading, Callable[[Any], Any]) -> Dict[str, Any]
    rows, path = reading.rows, reading.spectrum.data_path
    has_picks = any(row.reliability for row in rows)
    spectrum = {"path": os.path.abspath(path), "referencing": reading.referencing, "to_pick": reading.to_pick}
    return {
        "name": reading.name,
        "experiment": reading.experiment,
        "nuclei": reading.nuclei,
        "sweep_widths": reading.sweep_widths,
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
    for name, title, flag in FILES:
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
