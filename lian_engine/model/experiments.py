"""The experiments that LIAN understands. Each is a row of experiments.json, which the dialog reads too.

A row lists the peaks that the experiment shows for one amide, each as the atoms on its axes. The `strong` peaks are
there for nearly every amide, and the `weak` ones are often missing.
"""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from lian_engine.model.atoms import CX, HX, ROLES, H, N, Role

ROOT = (N(0), H(0))
"""The atoms that every peak of every experiment shares."""
_OTHER_ROLES = (CX(-1), HX(0))
"""Peaks in these roles are not assigned, but tell of a residue's type or of its neighbours."""


class ExpectedPeak(NamedTuple):
    """One of the peaks that an experiment shows for each amide."""

    roles: tuple[Role, ...]
    """What it shows on each axis after the root's N and H."""
    is_weak: bool = False


@dataclass(frozen=True)
class Experiment:
    """A spectrum whose every peak has the N and H of one amide, and any number of further axes."""

    name: str
    peaks: tuple[ExpectedPeak, ...]
    aliases: tuple[str, ...] = ()
    """Other spellings of the name, in lower case and without punctuation."""

    @property
    def axes(self) -> str:
        """Its axes in LIAN's own order: amide N, amide H, then each carbon (C) or other proton (h)."""
        return "".join(role.atom.axis for role in (*ROOT, *self.peaks[0].roles))

    @property
    def further_axes(self) -> range:
        return range(len(self.peaks[0].roles))

    def roles_on(self, axis: int) -> tuple[Role, ...]:
        """All that one of the further axes shows."""
        return tuple(dict.fromkeys(peak.roles[axis] for peak in self.peaks))

    @property
    def roles(self) -> tuple[Role, ...]:
        """The backbone carbons that it shows."""
        return tuple(dict.fromkeys(role for peak in self.peaks for role in peak.roles if role in ROLES))

    @property
    def weak_roles(self) -> tuple[Role, ...]:
        return tuple(role for peak in self.peaks if peak.is_weak for role in peak.roles)

    @property
    def shows_side_chains(self) -> bool:
        return any(CX(-1) in peak.roles for peak in self.peaks)

    @property
    def shows_contacts(self) -> bool:
        return any(HX(0) in peak.roles for peak in self.peaks)


def _experiment(name: str, strong: list[str], weak: tuple[str, ...] = (), aliases: tuple[str, ...] = ()) -> Experiment:
    peaks = [_peak(name, text, is_weak=False) for text in strong] + [_peak(name, text, is_weak=True) for text in weak]
    if len({tuple(role.atom.axis for role in peak.roles) for peak in peaks}) != 1:
        raise ValueError(f"experiments.json, {name}: its peaks differ in their axes. Give all the same nuclei.")
    return Experiment(name, tuple(peaks), tuple(aliases))


def _peak(experiment: str, text: str, is_weak: bool) -> ExpectedPeak:
    known = [str(role) for role in ROLES + _OTHER_ROLES]
    root, further = text.split()[: len(ROOT)], text.split()[len(ROOT) :]
    if root != [str(role) for role in ROOT] or not set(further) <= set(known):
        raise ValueError(f'experiments.json, {experiment}: write the peak "{text}" as N H, then any of {known}.')
    return ExpectedPeak(tuple(map(Role.named, further)), is_weak)


EXPERIMENTS = {
    row["name"]: _experiment(**row)
    for row in json.loads(Path(__file__).with_name("experiments.json").read_text(encoding="utf-8"))
}
