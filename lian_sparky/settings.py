"""The dialog's choices as the user typed them, the decisions of the review, and where they are saved.

The host's Project values outlive closing, and turn up in the next project. Its Molecule values are saved in the same
file and end with the project, so the settings go there. A project without a file is saved as its spectra alone, and
then each spectrum holds a copy.

Version 1 was on the Project. Version 3 added the decisions on side-chain atoms, version 4 the choices about picking
and strips, and version 5 the structure's file, the peaks that the user has unassigned and the scale of the decisions.
"""

import copy
from collections import Counter

from lian_sparky import host, sequence, spectra
from lian_sparky.looks import SURE
from lian_sparky.strings import from_json, to_json

MYPY = False
if MYPY:
    from typing import Any, Dict, Optional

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
    "structure": "",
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

KEY, VERSION = "lian_settings", 5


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


class Storage(object):
    """Finds the settings that are the open project's own, and saves them there."""

    def __init__(self, session):
        # type: (Any) -> None
        self.session, self.project = session, session.project
        in_spectra = self._in_spectra()
        if self.project.save_path:
            records = [_record_of(molecule) for molecule in self.project.molecule_list()] + [
                self._version_1(),
                in_spectra,
            ]
        else:
            records = [in_spectra]
        self.record = next((record for record in records if record is not None), {})  # type: Dict[str, Any]
        """The settings as they were last read or written."""

    def save(self, record):
        # type: (Dict[str, Any]) -> None
        """A spectrum that holds other settings came from another piece of work, and keeps them."""
        opened, molecules = host.spectra(self.session), self.project.molecule_list()
        ours = [self.record] if self.project.save_path else [self.record, None]
        for owner in molecules + [spectrum for spectrum in opened if _record_of(spectrum) in ours]:
            if record or _record_of(owner) is not None:
                host.save_record(owner, KEY, VERSION, record)
        if molecules and self.project.saved_value(KEY) is not None:  # Or it would go on into the next project's file.
            host.save_record(self.project, KEY, VERSION, None)
        if record != self.record:
            host.count_as_unsaved(opened)
        self.record = from_json(to_json(record))

    def _in_spectra(self):
        # type: () -> Optional[Dict[str, Any]]
        """The record that most of them hold, unless those seem to have been opened only for comparison."""
        opened = host.spectra(self.session)
        held = Counter(to_json(record) for record in map(_record_of, opened) if record is not None)
        if not held:
            return None
        text = max(sorted(held), key=held.__getitem__)
        record, share = from_json(text), held[text] / float(len(opened))
        has_own = host.attempt(lambda: sequence.in_project(self.project)) is not None
        overrules = has_own and record.get("sequence") and share < 1
        return None if overrules or (self.project.save_path and share <= 0.5) else record

    def _version_1(self):
        # type: () -> Optional[Dict[str, Any]]
        """The Project's record, if it is in this project's file. One that tells of a run needs spectra that do too."""
        if self.project.saved_value(KEY) is None or not _is_in_file(self.project.save_path):
            return None
        record, opened = _record_of(self.project), host.spectra(self.session)
        has_run = any(spectrum.saved_value(spectra.OFFSETS_KEY) is not None for spectrum in opened)
        return None if record and record.get("decided_for") and opened and not has_run else record


def _record_of(owner):
    # type: (Any) -> Optional[Dict[str, Any]]
    """The settings that a host's object holds, or None if it has none or damaged ones."""
    try:
        record = host.load_record(owner, KEY, VERSION)
    except ValueError:
        return None
    return record if isinstance(record, dict) else None


def _is_in_file(path):
    # type: (str) -> bool
    """A file that cannot be read gets the benefit of the doubt."""
    try:
        with open(path, "rb") as stream:
            return KEY.encode("ascii") in stream.read()
    except EnvironmentError:
        return True
