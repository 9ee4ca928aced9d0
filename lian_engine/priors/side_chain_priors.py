"""Where a side chain's shifts are expected, all together, from a table fitted to BMRB depositions.

Each residue type is a mixture of Student-t distributions over its atoms, so that CA and CB tell of HA, and a ring
that moves one proton moves its neighbours. Twins that nothing tells apart are kept in order, the first at higher ppm.
Often they coincide. Each part of the mixture has its own chance of that, and the second twin then has no say.
"""

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Bools, Floats, Ints, student
from lian_engine.model.molecule import GROUPS, Group, aliphatic_groups, element_of, nh2_group, twin_of

TABLE = Path(__file__).with_name("side_chain_priors.json")
SIDE_CHAIN_TAIL = 5.0
"""The degrees of freedom of Student's t. Ring currents move protons far more often than a Gaussian allows."""
COINCIDE = {"H": 0.03, "C": 0.25}
"""Twins closer than this many ppm count as one shift."""
NEARLY_COINCIDE = 0.08
"""About this share of the twins that do not coincide are still too close to give two peaks."""


@dataclass(frozen=True, eq=False)
class ConditionalShift:
    """Where one atom is expected, given the shifts of others.

    Each array has a row for each set of given shifts, and a column for each part of the mixture.
    """

    share: Floats
    mean: Floats
    scale: Floats
    tail: Floats

    def parts_at(self, rows: Ints, shifts: Floats) -> Floats:
        """Each part's share times its density at a shift, for each of these rows."""
        scale, tail = self.scale[rows], self.tail[rows]
        falls = (1 + ((shifts[:, None] - self.mean[rows]) / scale) ** 2 / tail) ** (-(tail + 1) / 2)
        return self.share[rows] * falls * (1 - 1 / (4 * tail)) / (np.sqrt(2 * np.pi) * scale)

    def density(self, rows: Ints, shifts: Floats) -> Floats:
        return self.parts_at(rows, shifts).sum(axis=1)

    @property
    def centre(self) -> Floats:
        return (self.share * self.mean).sum(axis=1)


class _Fit(NamedTuple):
    """How each set of given shifts fits each part of the mixture."""

    log_density: Floats
    pull: Floats
    """The gaps from the part's means, times the inverse of its scale."""
    distance: Floats
    tail: Floats
    inverses: Floats
    pattern: Ints
    """Which of the inverses each set has, by the atoms that it gives."""


@dataclass(frozen=True, eq=False)
class SideChainPrior:
    """The joint prior of a side chain's aliphatic atoms, or of its NH2. Arrays go by part, and then by atom."""

    atoms: tuple[str, ...]
    twin: Ints
    """The place of the first twin for each second one, and -1 for any other atom."""
    share: Floats
    mean: Floats
    scale: Floats
    coinciding: Floats
    """The chance that a second twin has the shift of the first."""

    def coincide(self, shifts: Floats) -> Bools:
        """Which atoms are second twins at the very shift of the first."""
        return (shifts == shifts[:, self.twin]) & (self.twin >= 0)

    @cached_property
    def _marginal(self) -> Callable[[int], tuple[Floats, Floats]]:
        """A cached `student.marginal_scale` for the atoms whose bits are set, as the same few sets keep coming up."""
        bits = 1 << np.arange(len(self.atoms))
        return lru_cache(256)(lambda code: student.marginal_scale(self.scale, code & bits > 0))

    @cached_property
    def unresolved(self) -> Floats:
        """The chance that a second twin gives one peak with the first."""
        return (self.coinciding + NEARLY_COINCIDE * (1 - self.coinciding)) * (self.twin >= 0)

    @cached_property
    def _log_chances_of_twins(self) -> tuple[Floats, Floats]:
        """The log chances that a second twin is `unresolved`, and that it is not, at [atom, part]."""
        return np.log(self.unresolved.T.clip(1e-9)), np.log1p(-self.unresolved.T)

    def log_density(self, shifts: Floats) -> Floats:
        """The log density of each row of `shifts`, which has a column for each atom and NaN for those not given."""
        return np.logaddexp.reduce(self._fit(shifts).log_density, axis=1)

    def expect(self, atom: int, shifts: Floats) -> ConditionalShift:
        """Where an atom that is not given is expected, for each row of `shifts`."""
        return next(self.expect_each([atom], shifts))

    def expect_each(self, atoms: Iterable[int], shifts: Floats) -> Iterator[ConditionalShift]:
        """Where each of several atoms is expected, in turn. The given shifts are fitted only once."""
        fit = self._fit(shifts)
        share = np.exp(fit.log_density - fit.log_density.max(axis=1, keepdims=True))
        share /= share.sum(axis=1, keepdims=True)
        for atom in atoms:
            along = self.scale[:, atom]
            left = along[:, atom] - ((fit.inverses @ along[:, :, None])[..., 0] * along).sum(axis=2)
            mean = self.mean[:, atom] + np.einsum("rpi,pi->rp", fit.pull, along)
            yield ConditionalShift(
                share, mean, np.sqrt(left[fit.pattern] * (SIDE_CHAIN_TAIL + fit.distance) / fit.tail), fit.tail
            )

    def _fit(self, shifts: Floats) -> _Fit:
        coincide = self.coincide(shifts)
        given = np.isfinite(shifts) & ~coincide
        code = given @ (1 << np.arange(len(self.atoms)))
        codes = sorted(set(code.tolist()))
        pattern = np.array(codes).searchsorted(code)
        inverses, volumes = map(np.array, zip(*map(self._marginal, codes), strict=True))
        gap = (np.where(given, shifts, 0)[:, None] - self.mean) * given[:, None]
        pull = np.empty(gap.shape)
        for index, inverse in enumerate(inverses):
            rows = (pattern == index).nonzero()[0]
            pull[rows] = (gap[rows].swapaxes(0, 1) @ inverse).swapaxes(0, 1)
        distance, count = np.einsum("rpi,rpi->rp", gap, pull), given.sum(axis=1, keepdims=True)
        logs = np.log(self.share / volumes[pattern] * student.standard_density(distance, count, SIDE_CHAIN_TAIL))
        apart = (given | given[:, self.twin]) & ~coincide & (self.twin >= 0)
        if_coinciding, if_apart = self._log_chances_of_twins
        logs += coincide @ if_coinciding + apart @ if_apart
        return _Fit(logs, pull, distance, SIDE_CHAIN_TAIL + count, inverses, pattern)


def aliphatic_prior(letter: str) -> SideChainPrior:
    return _table()[letter]


def nh2_prior(letter: str) -> SideChainPrior:
    return _table()[f"{letter} NH2"]


def usual_shift(letter: str, atom: str) -> float:
    """The mean shift of an aliphatic atom in a residue of this type."""
    prior = aliphatic_prior(letter)
    return float(prior.share @ prior.mean[:, prior.atoms.index(atom)])


def draw(letter: str, ca: float, cb: float, rng: np.random.Generator) -> dict[str, float]:
    """Random shifts for HA and the side chain of a residue with this CA and CB, either of which may be NaN."""
    found = {"CA": ca, "CB": cb}
    for prior in (_table()[name] for name, groups in blocks_of(letter).items() if groups):
        shifts = np.array([[found.get(atom, np.nan) for atom in prior.atoms]])
        for atom in np.flatnonzero(np.isnan(shifts[0])).tolist():
            expected, twin = prior.expect(atom, shifts), prior.twin[atom]
            part = rng.choice(len(prior.share), p=expected.share[0])
            shift = expected.mean[0, part] + expected.scale[0, part] * rng.standard_t(expected.tail[0, 0])
            if twin >= 0:
                highest = shifts[0, twin] - COINCIDE[element_of(prior.atoms[atom])]
                shift = shifts[0, twin] if rng.random() < prior.coinciding[part, atom] else min(shift, highest)
            shifts[0, atom] = shift
        found |= zip(prior.atoms, shifts[0].tolist(), strict=True)
    return {atom: shift for atom, shift in found.items() if atom not in ("CA", "CB")}


@cache
def _table() -> dict[str, SideChainPrior]:
    stored, table = json.loads(TABLE.read_text(encoding="utf-8")), {}
    for letter in GROUPS:
        for name, groups in blocks_of(letter).items():
            if groups:
                atoms, twin = layout_of(letter, groups)
                table[name] = SideChainPrior(atoms, twin, **{key: np.array(each) for key, each in stored[name].items()})
    return table


def blocks_of(letter: str) -> dict[str, tuple[Group, ...]]:
    """The groups of a side chain that share a prior, by that prior's name in the table."""
    nh2 = nh2_group(letter)
    return {letter: aliphatic_groups(letter)} | ({f"{letter} NH2": (nh2,)} if nh2 else {})


def layout_of(letter: str, groups: tuple[Group, ...]) -> tuple[tuple[str, ...], Ints]:
    """The `atoms` and the `twin` of the prior for these groups."""
    atoms, twins = tuple(atom for group in groups for atom in (group.heavy, *group.protons)), twins_in(letter, groups)
    return atoms, np.array([atoms.index(twins[atom]) if atom in twins else -1 for atom in atoms])


def twins_in(letter: str, groups: tuple[Group, ...]) -> dict[str, str]:
    """The first twin of each second one. The protons of twin methyls are not ordered, but follow their carbons."""
    atoms = [atom for group in groups for atom in (group.heavy, *group.protons) if atom[0] != "M"]
    return {atom: twin for atom in atoms if (twin := twin_of(letter, atom)) and twin < atom}
