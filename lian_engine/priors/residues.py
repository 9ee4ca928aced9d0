"""Statistical typing: how likely a set of shifts is for each residue of this protein."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from lian_engine import tuning
from lian_engine.maths.arrays import Bools, Ints, log
from lian_engine.model.peaks import Floats
from lian_engine.model.protein import Protein
from lian_engine.priors import table as priors

AMIDE, CARBON = slice(0, 2), slice(2, 5)
CENTRES = {2: np.array([118.0, 8.0]), 3: np.array([57.0, 38.0, 176.0])}
"""Subtracted from amides and from carbons, so that their squares keep their digits."""


@dataclass(frozen=True, eq=False)
class Sample:
    """What sets this sample's shifts apart from the corpus's. Arrays of five go N, H, CA, CB, C."""

    referencing: Floats
    slack: Floats
    """The doubt about `referencing`, as a standard deviation."""
    states: Floats
    """The share of residues in each conformation."""
    deuterated: bool = False
    stray: float = tuning.STRAY_AMIDES
    """The share of amides whose position says nothing of their residue."""
    expected: Floats | None = None
    expected_width: Floats | None = None
    """Shifts that the user expects, and how closely, on the data's scale. Shape (residues, 5), NaN where none."""

    def shift(self, kind: int) -> Floats:
        """What this sample adds to the shifts of a residue type."""
        return self.referencing + self.deuterated * priors.isotope_shifts(priors.TYPES[kind].upper())[0]


def student_terms(scale: Floats, seen: Bools) -> tuple[Floats, Floats, Floats]:
    """Of Student's t over the atoms `seen`: the inverse scale over nu, the density at the mean, and the exponent."""
    nu, size = priors.TAIL, seen.shape[-1]
    both, atoms = seen[..., :, None] & seen[..., None, :], seen.sum(axis=-1)
    scale = np.where(both, scale, np.eye(size))
    peaks = [math.gamma((nu + d) / 2) / math.gamma(nu / 2) / (nu * math.pi) ** (d / 2) for d in range(size + 1)]
    return np.linalg.inv(scale) * both / nu, np.take(peaks, atoms) / np.sqrt(np.linalg.det(scale)), -(nu + atoms) / 2


@lru_cache(maxsize=256)
def _marginals(scales: bytes, size: int) -> tuple[Floats, Floats, Floats]:
    """Those terms by pattern of atoms and by component. It takes bytes to be cached: a type's residues share them."""
    seen = (np.arange(1 << size)[:, None] >> np.arange(size)) & 1 > 0
    inverse, peaks, powers = student_terms(np.frombuffer(scales).reshape(-1, size, size), seen[:, None])
    return inverse, peaks, powers[:, 0]


class Points:
    """Vectors with gaps, prepared so that a Student-t density of them all is a few matrix products."""

    def __init__(self, values: Floats) -> None:
        count, size = values.shape
        pattern = np.isfinite(values) @ (1 << np.arange(size))
        x = np.column_stack([np.nan_to_num(values - CENTRES[size]), np.ones(count)])
        products = (x[:, :, None] * x[:, None]).reshape(count, (size + 1) ** 2)
        self.blocks = [(p, np.ascontiguousarray(products[pattern == p].T)) for p in np.unique(pattern)]
        self.place = np.argsort(np.argsort(pattern, kind="stable"))


@dataclass(frozen=True, eq=False)
class Mixture:
    """Student-t components, and their weights in each state: `weights` has the shape (states, components)."""

    mean: Floats
    scale: Floats
    weights: Floats

    @cached_property
    def _marginals(self) -> tuple[Floats, Floats, Floats]:
        return _marginals(self.scale.tobytes(), self.mean.shape[1])

    @cached_property
    def _forms(self) -> Floats:
        """For each pattern and component, what turns a point's products into 1 + its squared distance."""
        inverse, size = self._marginals[0], self.mean.shape[1]
        centred = self.mean - CENTRES[size]
        forms = np.empty((*inverse.shape[:2], size + 1, size + 1))
        pull = np.einsum("pcij,cj->pci", inverse, centred)
        forms[..., :size, :size] = inverse
        forms[..., size, :size] = -pull
        forms[..., :size, size] = -pull
        forms[..., size, size] = 1 + (pull * centred).sum(axis=2)
        return forms.reshape(*forms.shape[:2], -1)

    def density(self, points: Points, states: Floats | None = None) -> Floats:
        """The density in each state, shape (states, points), or averaged over the chances of `states`."""
        _, peaks, powers = self._marginals
        weights = self.weights if states is None else states @ self.weights
        blocks = [np.empty((*weights.shape[:-1], 0))]
        for pattern, products in points.blocks:
            distance = np.log((self._forms[pattern] @ products).astype(np.float32))
            blocks.append((weights * peaks[pattern]) @ np.exp(distance * np.float32(powers[pattern])))
        return np.concatenate(blocks, axis=-1).take(points.place, axis=-1)


@dataclass(frozen=True, eq=False)
class ResiduePrior:
    """One residue's shifts. `entering[s, t]` is the chance of state t after a residue in state s."""

    letter: str
    amide: Mixture
    carbons: Mixture
    states: Floats
    entering: Floats


def residue_priors(protein: Protein, sample: Sample) -> list[ResiduePrior]:
    """A prior for each residue, and last one for the unknown residue that may precede the sequence."""
    table, sequence = priors.table(), protein.sequence
    effects = priors.neighbour_effects(sequence)
    running_on = priors.neighbour_effects(sequence + "AA")
    abundance = sample.states / table.start
    transition = (table.transition + tuning.MIN_TRANSITION) * np.sqrt(abundance)
    result = []
    for k, letter in enumerate(sequence + "X"):
        if k >= len(sequence) - 1:
            ends = [(effects[-1], tuning.TRUE_TERMINUS), (running_on[len(sequence) - 1], 1 - tuning.TRUE_TERMINUS)]
            variants = ends if k < len(sequence) else [(0 * effects[0], 1.0)]
        else:
            variants = [(effects[k], 1.0)]
        phosphate = priors.PHOSPHATE[letter] if k + protein.first_residue in protein.phosphorylated else np.zeros(5)
        parts = [
            (kind, table.mean[kind] + effect + phosphate + sample.shift(kind), share * weight)
            for kind, share in _kinds(letter)
            for effect, weight in variants
        ]
        kinds, mean = [kind for kind, *_ in parts], np.vstack([mean for _, mean, _ in parts])
        weights = np.hstack([share * np.eye(len(table.start)) for *_, share in parts])
        slack = sample.slack**2 + (np.array(phosphate) / 3) ** 2
        amide, carbons = (
            _with_expectation(Mixture(mean[:, b], np.concatenate(s[kinds]) + np.diag(slack[b]), weights), sample, k, b)
            for b, s in ((AMIDE, table.amide_scale), (CARBON, table.carbon_scale))
        )
        propensity = table.propensity[priors.TYPES.index(letter)]
        result.append(
            ResiduePrior(letter, amide, carbons, _unit(sample.states * propensity), _unit(transition * propensity))
        )
    return result


def _unit(weights: Floats) -> Floats:
    return weights / weights.sum(axis=-1, keepdims=True)


def _kinds(letter: str) -> list[tuple[int, float]]:
    if letter == "X":
        return [(kind, 1 / 20) for kind in range(20)]
    if letter == "C":
        return [(priors.TYPES.index("C"), 1 - tuning.OXIDISED_SHARE), (priors.OXIDISED, tuning.OXIDISED_SHARE)]
    return [(priors.TYPES.index(letter), 1.0)]


def _with_expectation(ordinary: Mixture, sample: Sample, k: int, block: slice) -> Mixture:
    """Add a copy of each component, narrowed onto the expected shifts where there are any."""
    if sample.expected is None or sample.expected_width is None or k >= len(sample.expected):
        return ordinary
    known = np.isfinite(sample.expected[k, block])
    if not known.any():
        return ordinary
    scale = ordinary.scale * np.outer(~known, ~known) + np.diag(
        np.where(known, sample.expected_width[k, block] ** 2, 0)
    )
    trust = tuning.EXPECTED_TRUST[block == CARBON]
    return Mixture(
        np.vstack([ordinary.mean, np.where(known, sample.expected[k, block], ordinary.mean)]),
        np.vstack([ordinary.scale, scale]),
        np.hstack([ordinary.weights * (1 - trust), ordinary.weights * trust]),
    )


class Marginals:
    """The densities of a residue drawn at random from the protein: what a spin system of no known place looks like."""

    def __init__(self, protein: Protein, sample: Sample) -> None:
        table = priors.table()
        share = np.full(len(priors.TYPES), 0.002)
        for letter in protein.sequence:
            for kind, weight in _kinds(letter):
                share[kind] += weight / len(protein.sequence)
        share[priors.UNKNOWN] = 0
        self.residues = len(protein.sequence)
        mean = np.vstack([table.mean[kind] + sample.shift(kind) for kind in range(len(share))])
        weights = _unit((share[:, None] * _unit(table.propensity * sample.states)).ravel())
        is_glycine = np.repeat(np.arange(len(share)) == priors.TYPES.index("G"), len(table.start))
        # Neighbours, which this leaves out, widen every density.
        amide_slack, carbon_slack = (
            np.diag(sample.slack[b] ** 2 + np.array([1.5, 0.1, 0.4, 0.2, 0.4])[b] ** 2) for b in (AMIDE, CARBON)
        )
        self._amide = Mixture(mean[:, AMIDE], np.concatenate(table.amide_scale) + amide_slack, weights[None])
        by_kind = np.array([weights * ~is_glycine, weights * is_glycine])
        self._carbons = Mixture(mean[:, CARBON], np.concatenate(table.carbon_scale) + carbon_slack, by_kind)
        self._grid = np.arange(0.0, 200.0, 0.2)
        self._curves = [self._curve(atom) for atom in range(3)]

    def _curve(self, atom: int) -> Floats:
        values = np.full((len(self._grid), 3), np.nan)
        values[:, atom] = self._grid
        return self.carbons(values).sum(axis=0)

    def carbon(self, atom: int | Ints, values: Floats) -> Floats:
        """Density of CA (0), CB (1) or C (2) alone, and 1 at a gap."""
        return np.nan_to_num(np.interp(values, self._grid, self._curves[int(atom)]), nan=1.0)

    def carbons(self, values: Floats) -> Floats:
        """Joint density of rows of CA, CB and C, shape (2, rows): as any type but Gly, and as Gly."""
        density = self._carbons.density(Points(values))
        density[1, np.isfinite(values[:, 1])] = 0
        return density

    def amide(self, values: Floats) -> Floats:
        return log(self._amide.density(Points(values))[0])
