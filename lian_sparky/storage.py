"""Where the dialog's settings are kept, so that they stay with their own project.

The host's Project values outlive closing, and turn up in the next project. Its Molecule values are saved in the same
file and end with the project, so the settings go there. A project without a file is saved as its spectra alone, and
then each spectrum holds a copy.

Version 1 was on the Project. Version 3 added the decisions on side-chain atoms, version 4 the choices about picking
and strips, and version 5 the peaks that the user has unassigned and the scale of the decisions.
"""

from collections import Counter

from lian_sparky import attached, host, sequence, spectra
from lian_sparky.strings import from_json, to_json

MYPY = False
if MYPY:
    from typing import Any, Dict, Optional

KEY, VERSION, ON_THE_PROJECT = "lian_settings", 5, 1


class Storage(object):
    def __init__(self, session):
        # type: (Any) -> None
        self.session, self.project = session, session.project
        in_spectra = self._in_spectra()
        if self.project.save_path:
            records = [_load(molecule) for molecule in self.project.molecule_list()] + [self._version_1(), in_spectra]
        else:
            records = [in_spectra]
        self.record = next((record for record in records if record is not None), {})  # type: Dict[str, Any]
        """As last read or written."""

    def save(self, record):
        # type: (Dict[str, Any]) -> None
        """A spectrum that holds other settings came from another piece of work, and keeps them."""
        opened, molecules = host.spectra(self.session), self.project.molecule_list()
        ours = [self.record] if self.project.save_path else [self.record, None]
        for owner in molecules + [spectrum for spectrum in opened if _load(spectrum) in ours]:
            if record or _load(owner) is not None:
                attached.save(owner, KEY, VERSION, record)
        if molecules and self.project.saved_value(KEY) is not None:  # Or it would go on into the next project's file.
            attached.save(self.project, KEY, ON_THE_PROJECT, None)
        if record != self.record:
            host.count_as_unsaved(opened)
        self.record = from_json(to_json(record))

    def _in_spectra(self):
        # type: () -> Optional[Dict[str, Any]]
        """The record that most of them hold, unless those seem to have been opened only for comparison."""
        opened = host.spectra(self.session)
        held = Counter(to_json(record) for record in map(_load, opened) if record is not None)
        if not held:
            return None
        text = max(sorted(held), key=held.__getitem__)
        record, share = from_json(text), held[text] / float(len(opened))
        has_own = host.attempt(lambda: sequence.in_project(self.project)) is not None
        overrules = has_own and record.get("sequence") and share < 1
        return None if overrules or (self.project.save_path and share <= 0.5) else record

    def _version_1(self):
        # type: () -> Optional[Dict[str, Any]]
        """Only if it is this project's own: in its file, and of a run only if the spectra show that there was one."""
        if self.project.saved_value(KEY) is None or not _is_in_file(self.project.save_path):
            return None
        record, opened = _load(self.project), host.spectra(self.session)
        has_run = any(spectrum.saved_value(spectra.OFFSETS_KEY) is not None for spectrum in opened)
        return None if record and record.get("decided_for") and opened and not has_run else record


def _load(owner):
    # type: (Any) -> Optional[Dict[str, Any]]
    """None if there is none, or if it is damaged."""
    try:
        record = attached.load(owner, KEY, VERSION)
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
