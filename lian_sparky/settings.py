"""The dialog's choices as the user typed them, and the decisions of the review."""

import copy

from lian_sparky.grades import SURE

MYPY = False
if MYPY:
    from typing import Any, Dict

    Settings = Dict[str, Any]

DETECT, YES, NO = "Detect", "Yes", "No"
SOLVERS = (("LIAN-2", "lian2"), ("LIAN-1", "lian1"), ("Exact", "exact"), ("Shortest path", "path"))
MODELS = (("Default", "default"), ("Published", "published"))
AMIDE_DECISIONS, SHIFT_DECISIONS = ("fixed", "forbidden"), ("fixed_shifts", "forbidden_shifts")
UNLABELLED = "unlabelled"
DECISIONS = AMIDE_DECISIONS + SHIFT_DECISIONS + (UNLABELLED,)
"""The settings that hold the review's decisions, each of which starts with its residue's number."""

DEFAULTS = {
    "sequence": "",  # Empty while it is the project's own, so that a later change there comes through.
    "first_residue": "",  # Likewise.
    "phosphorylated": "",
    "invisible": "",
    "deuterated": DETECT,
    "trosy": DETECT,
    "keep_mine": True,
    "add_missing": False,
    "restrictions": "",
    "expected": "",
    "solver": SOLVERS[0][0],
    "model": MODELS[0][0],
    "penalty": "",
    "threshold": "",
    "tolerance_h": "",
    "tolerance_n": "",
    "tolerance_c": "",
    "time_limit": "",
    "min_confidence": 0.5,
    "show_strips": True,
    "export_confidence": "%g" % SURE.minimum,
    "export_format": "nmrstar",
    "fixed": [],  # Each is [residue, n, h].
    "forbidden": [],
    "fixed_shifts": [],  # Each is [residue, atom, ppm].
    "forbidden_shifts": [],
    UNLABELLED: [],  # The peaks that the user took LIAN's label off. Each is [residue, spectrum, ppm, ppm...].
    "decided_for": "",  # The numbering and sequence that those decisions speak of.
    "scale": {},  # And where their ppm scale lies in each spectrum.
}  # type: Settings


def from_record(record):
    # type: (Dict[str, Any]) -> Settings
    """What is missing or damaged has its default."""
    return {
        name: copy.copy(record[name] if type(record.get(name)) is type(default) else default)
        for name, default in DEFAULTS.items()
    }


def to_record(settings):
    # type: (Settings) -> Dict[str, Any]
    return {name: value for name, value in settings.items() if value != DEFAULTS[name]}
