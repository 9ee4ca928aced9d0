"""The experiments that LIAN understands. Each is a row of experiments.json, which the dialog reads too.

A row lists the peaks that the experiment shows for one root, each as the atoms on its axes. The root comes first: an
amide, or an aliphatic carbon and its proton. The `strong` peaks are there for nearly every root, and the `weak` ones
are often missing. The other columns say what people call it, as docs/extending.md describes.
"""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from lian_engine.model.atoms import CX, HA, HB, HS, HX, ROLES, AtomName, H, N, Role
from lian_engine.model.spellings import Spellings

ROOT = (N(0), H(0))
"""The atoms that every peak of an amide's strip shares."""
CH_ROOT = (AtomName.CALI(0), AtomName.HALI(0))
"""The atoms that every peak of a strip shares, in the experiments that show no amide."""
NEIGHBOURS = (N(-1), N(1))
PROTON_ROLES = tuple(atom(offset) for atom in (HA, HB, HS) for offset in (0, -1))
DIAGONALS = (N(0), H(0))
_SEEN_FROM = {
    ROOT: (*ROLES, CX(-1), HX(0), *NEIGHBOURS, *PROTON_ROLES, *DIAGONALS),
    CH_ROOT: (AtomName.CCOSY(0), AtomName.HCOSY(0), AtomName.CTOCSY(0), AtomName.HTOCSY(0)),
}


class ExpectedPeak(NamedTuple):
    """One of the peaks that an experiment shows for each root."""

    roles: tuple[Role, ...]
    """What it shows on each axis after the root's two."""
    is_weak: bool = False


@dataclass(frozen=True)
class Experiment:
    """A spectrum whose every peak has the two shifts of one root, and any number of further axes."""

    name: str
    peaks: tuple[ExpectedPeak, ...]
    root: tuple[Role, Role] = ROOT
    homonym: str | None = None
    """The experiment that a list of this name is if its carbons say so, since people leave the brackets out."""

    @cached_property
    def axes(self) -> str:
        """The axes in LIAN's own order: the root's, then each carbon (C), other proton (h) or other nitrogen (n)."""
        return "".join(role.atom.axis for role in self.root) + _further_axes(self.peaks[0])

    @cached_property
    def has_amides(self) -> bool:
        return self.root == ROOT

    @cached_property
    def further_axes(self) -> range:
        return range(len(self.peaks[0].roles))

    def roles_on(self, axis: int) -> tuple[Role, ...]:
        """All the roles that one of the further axes shows."""
        return tuple(dict.fromkeys(peak.roles[axis] for peak in self.peaks))

    def roles_of_axis(self, axis: int) -> tuple[Role, ...]:
        """All the roles that any one axis shows. The root's two axes come first."""
        return self.root[axis : axis + 1] or self.roles_on(axis - len(self.root))

    @cached_property
    def roles(self) -> tuple[Role, ...]:
        """The backbone carbons that it shows."""
        return tuple(dict.fromkeys(role for peak in self.peaks for role in peak.roles if role in ROLES))

    @cached_property
    def weak_roles(self) -> tuple[Role, ...]:
        """The roles that only its weak peaks show."""
        strong = {role for peak in self.peaks if not peak.is_weak for role in peak.roles}
        return tuple(role for peak in self.peaks for role in peak.roles if role not in strong)

    @cached_property
    def shows_side_chains(self) -> bool:
        return any(CX(-1) in peak.roles for peak in self.peaks)

    @cached_property
    def shows_contacts(self) -> bool:
        return any(HX(0) in peak.roles for peak in self.peaks)

    @cached_property
    def shows_neighbours(self) -> bool:
        """Whether the experiment links amides by their nitrogens."""
        return any(role in NEIGHBOURS for peak in self.peaks for role in peak.roles)

    @cached_property
    def is_for_side_chains(self) -> bool:
        """Whether it shows aliphatic protons, and so takes no part in finding the amides and their carbons."""
        return not self.has_amides or any(role in PROTON_ROLES for peak in self.peaks for role in peak.roles)


def _further_axes(peak: ExpectedPeak) -> str:
    return "".join(role.atom.axis for role in peak.roles).replace("N", "n").replace("H", "h")


def _experiment(name: str, strong: list[str], weak: tuple[str, ...] = (), **names: Any) -> Experiment:
    root = CH_ROOT if strong[0].startswith(str(CH_ROOT[0])) else ROOT
    peaks = [_peak(name, root, text, is_weak=text in weak) for text in (*strong, *weak)]
    if len(set(map(_further_axes, peaks))) != 1:
        raise ValueError(f"experiments.json, {name}: its peaks differ in their axes. Give all the same nuclei.")
    return Experiment(name, tuple(peaks), root, names.get("homonym"))


def _peak(experiment: str, root: tuple[Role, Role], text: str, is_weak: bool) -> ExpectedPeak:
    start, known = " ".join(map(str, root)), [str(role) for role in _SEEN_FROM[root]]
    further = text.split()[len(root) :]
    if text.split()[: len(root)] != start.split() or not set(further) <= set(known):
        raise ValueError(f'experiments.json, {experiment}: write the peak "{text}" as {start}, then any of {known}.')
    return ExpectedPeak(tuple(map(Role.named, further)), is_weak)


def _rows(file: str) -> list[dict[str, Any]]:
    return json.loads(Path(__file__).with_name(file).read_text(encoding="utf-8"))


_ROWS = _rows("experiments.json")
EXPERIMENTS = {row["name"]: _experiment(**row) for row in _ROWS}
SPELLINGS = Spellings(_ROWS, _rows("unusable_experiments.json"))
