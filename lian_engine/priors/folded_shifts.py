"""Shifts that are folded in every list, so that no list shows where they truly are.

Every list has such a shift at the same false place, so strips and links hold. Only the priors are misled. The cure is
an image: a second place that is allowed for, a sweep width away.

For nitrogen, each root gets images of where it may truly be (`nitrogen_images`), and its residue's prior chooses among
them. Unless the sweep width is known, the edges of the spectrum show it: amides that crowd up to both edges of a narrow
range are folded into it. Where the edges are bare, any wider sweep is as likely, and the true shift stays unknown.

For carbon, each prior gets images of the parts that an edge of the spectrum cuts off (`with_images`). Such a carbon is
aliased, and comes in at the other edge, or it is mirrored about its own. The assigned residues show which, if either.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import log
from lian_engine.model.atoms import CARBONS, FOLDS, SAME_SHIFTS, AtomName, N, Range
from lian_engine.model.result import MORE_LIKELY_THAN_NOT
from lian_engine.priors.mixtures import Mixture, ShiftRows

# Nitrogen.
BACKBONE_N = Range(N.typical - 20, N.typical + 20)  # where an unfolded amide may lie
WINDOW_N = Range(98, 140)  # the peaks that show how wide the sweep was
SWEEPS = Range(5.0, 41.0)  # in ppm: the widths that are allowed for when none is known
FOLDING_ODDS = 0.3  # that such a sweep cuts off real peaks
TRIAL_WIDTHS, KEPT_WIDTHS = 60, 12  # so many are weighed, and so many then stand for them all
LEAST_MARGIN = 0.02  # ppm by which a sweep exceeds the span of its peaks
EDGE_TRUST = 0.5  # of the edges' evidence, since a protein's amides are not drawn at random
STRAY_DENSITY = 1e-3  # of N, for what is no backbone amide
WRONG_SIGNS = (0.005, 0.05)  # where each fold inverts a peak, the share of peaks that do not follow that rule
SIGN_EVIDENCE = 4.0  # the log odds from which signs are taken to follow it
UPSIDE_DOWN = 3.0  # the log odds against a spectrum that is phased with its unfolded peaks negative
SAME_STEP = 0.75 * SAME_SHIFTS.n  # steps this close give the same shift
INFERRED_CHANCE = 0.85  # a width inferred from the edges unfolds a shift only if it is this certain

Density = Callable[[Floats], Floats]
"""The density of one atom's shift, as a function of ppm."""

# Carbon.
WAYS = ALIASED, MIRRORED = range(2)
FIRST_CHANCES = (0.05, 0.02)  # that the spectra are folded in each way
EDGE_GAP, IMAGE_DOUBT = 0.7, 1.5  # ppm from the outermost peak to the edge, and the doubt that this leaves of an image
CUT_WITHIN = 2.5  # scales from its mean, within which an edge cuts a component


class Folding(NamedTuple):
    """Whether the amide that a residue takes is folded in N, and from where."""

    step: float = 0.0
    """What to add to the peak's N."""
    chance: float = 1.0
    """The chance that the peak's N plus the step is the true shift."""
    is_unknowable: bool = False
    """Whether the peak is folded from nobody knows where, as the sweep width is not known."""
    likeliest: float = 0.0
    """The likeliest step, even where it is too uncertain to be taken."""
    is_inferred: bool = False
    """Whether the step is a sweep width that only the edges of the spectrum suggest."""


@dataclass(frozen=True, eq=False)
class NitrogenImages:
    """The places where the roots may truly be, a row for each. They go by root, and each root's peak comes first."""

    root: Ints
    step: Floats
    """What to add to the root's N."""
    weight: Floats
    """The chance that the spectrum would show an amide from this place as it shows the root."""
    amide: Floats
    """The N and H after the step."""
    is_width_known: bool

    def folding(self, root: int, amide: Mixture, states: Floats) -> Folding:
        """Which of a root's images it is, if its residue has this prior for its `amide` and these `states`."""
        rows = slice(*np.searchsorted(self.root, [root, root + 1]))
        steps = self.step[rows]
        if len(steps) == 1:
            return Folding()
        chances = amide.density(ShiftRows(self.amide[rows]), states) * self.weight[rows]
        pooled = (np.abs(steps[:, None] - steps) < SAME_STEP) @ chances / chances.sum()
        best = int(np.argmax(pooled))
        if self.is_width_known:
            return Folding(float(steps[best]), float(pooled[best]), likeliest=float(steps[best]))
        if best and pooled[best] > INFERRED_CHANCE:
            step = np.average(steps, weights=chances * (np.abs(steps - steps[best]) < SAME_STEP))
            return Folding(float(step), float(pooled[best]), likeliest=float(step), is_inferred=True)
        return Folding(0.0, float(pooled[0]), bool(pooled[0] < MORE_LIKELY_THAN_NOT), float(steps[best]))


def nitrogen_images(amides: Floats, signs: Floats, is_real: Bools, width: float, usual: Density) -> NitrogenImages:
    """The images of the roots at `amides`, under a sweep `width` that is NaN if it is not known.

    `signs` are those of the roots' HSQC peaks, or 0. `is_real` marks the spin systems. `usual` is the density of the N
    of any residue.
    """
    nitrogens, is_known = amides[:, N.column], bool(np.isfinite(width))
    widths, share = (np.array([width]), 1.0) if is_known else _likely_widths(nitrogens, is_real, usual)
    steps = np.append(0, np.outer(widths, FOLDS[1:]))
    is_odd = np.append(False, np.tile(FOLDS[1:] % 2 == 1, len(widths)))
    weights = np.where(steps, share, 1) * (BACKBONE_N.holds(nitrogens[:, None] + steps) | (steps == 0))
    density = weights * (usual(nitrogens[:, None] + steps) + STRAY_DENSITY * (steps == 0))
    weights = weights * _by_signs(signs, is_odd, density, is_real)
    root, image = np.nonzero(weights)
    return NitrogenImages(
        root, steps[image], weights[root, image], amides[root] + np.outer(steps[image], [1, 0]), is_known
    )


def _likely_widths(nitrogens: Floats, is_real: Bools, usual: Density) -> tuple[Floats, float]:
    """Sweep widths that are all equally likely, by how the amides crowd at the edges, and the chance of each."""
    inside = nitrogens[WINDOW_N.holds(nitrogens)]
    span = max(np.ptp(inside) if len(inside) else 0, SWEEPS.low)
    if span + LEAST_MARGIN >= SWEEPS.high:
        return np.zeros(0), 0.0
    widths = span + np.geomspace(LEAST_MARGIN, SWEEPS.high - span, TRIAL_WIDTHS)
    real = nitrogens[is_real & WINDOW_N.holds(nitrogens), None]
    folded = usual(real[..., None] + np.outer(FOLDS, widths)).sum(axis=1)
    gain = np.log((folded + STRAY_DENSITY) / (usual(real) + STRAY_DENSITY)).sum(axis=0)
    odds = np.log(FOLDING_ODDS * np.gradient(widths) / np.ptp(widths)) + EDGE_TRUST * gain
    chances = np.exp(odds - np.logaddexp(np.logaddexp.reduce(odds), np.log(1 - FOLDING_ODDS)))
    quantiles = (np.arange(KEPT_WIDTHS) + 0.5) / KEPT_WIDTHS * chances.sum()
    return np.interp(quantiles, chances.cumsum(), widths), float(chances.sum() / KEPT_WIDTHS)


def _by_signs(signs: Floats, is_odd: Bools, density: Floats, is_real: Bools) -> Floats:
    """The chance of each root's sign after each step. With a first delay of half a dwell, every fold inverts a peak."""

    def chances(expected: Floats, wrong: float) -> Floats:
        follows = signs[:, None] * expected
        return np.select([follows > 0, follows < 0], [1 - wrong, wrong], 1)

    def fit(chance: Floats) -> float:
        return float(log((chance * density).sum(axis=1))[is_real].sum())

    of_one_sign = max(fit(chances(np.full(len(is_odd), sign), wrong)) for sign, wrong in product((1, -1), WRONG_SIGNS))
    best, most = np.ones_like(density), of_one_sign + SIGN_EVIDENCE
    for unfolded_sign, wrong in product((1, -1), WRONG_SIGNS):
        chance = chances(unfolded_sign * np.where(is_odd, -1.0, 1.0), wrong)
        if (odds := fit(chance) - UPSIDE_DOWN * (unfolded_sign < 0)) > most:
            best, most = chance, odds
    return best


@dataclass(frozen=True, eq=False)
class CarbonFolding:
    """Where the spectra's edges are in carbon, and how likely it is that peaks are folded at them."""

    spans: dict[AtomName, Range]
    """The range of the peaks in the lists that show each atom."""
    chances: tuple[float, ...] = FIRST_CHANCES
    """The chance that the spectra are folded in each of WAYS."""


class WithImages(NamedTuple):
    """A mixture over CARBONS, with images after its own components."""

    mixture: Mixture
    is_image: Bools
    """Whether a component shows an atom folded in a way, at [component, way, atom]."""


class _Components(NamedTuple):
    """The components of any number of mixtures, a row for each. The `owner` is the number of its mixture."""

    owner: Ints
    mean: Floats
    scale: Floats
    weights: Floats
    is_image: Bools

    def take(self, rows: Ints | Bools | slice) -> "_Components":
        return _Components(self.owner[rows], self.mean[rows], self.scale[rows], self.weights[rows], self.is_image[rows])


def with_images(mixture: Mixture, folding: CarbonFolding | None) -> WithImages:
    """A mixture over CARBONS, with the images that this folding would give it."""
    return each_with_images([mixture], folding)[0]


def each_with_images(mixtures: list[Mixture], folding: CarbonFolding | None) -> list[WithImages]:
    """Each mixture with its images. All are folded together, since a protein has hundreds of mixtures."""
    if folding is None:
        return [WithImages(mixture, _unmarked(len(mixture.mean))) for mixture in mixtures]
    owner = np.repeat(np.arange(len(mixtures)), [len(mixture.mean) for mixture in mixtures])
    columns = zip(*((mixture.mean, mixture.scale, mixture.weights.T) for mixture in mixtures), strict=True)
    mean, scale, weights = map(np.concatenate, columns)
    plain = _Components(owner, mean, scale, weights, _unmarked(len(owner)))
    parts = [plain]
    for way, chance in enumerate(folding.chances):
        images: list[_Components] = []
        for atom, span in folding.spans.items():
            window = Range(span.low - EDGE_GAP, span.high + EDGE_GAP)
            images += [_image(part, atom, window, way) for part in (plain, *images)]  # CA and CB may both be folded.
        parts += [image._replace(weights=chance * image.weights) for image in images]
    whole = _Components(*map(np.concatenate, zip(*parts, strict=True)))
    whole = whole.take(np.argsort(whole.owner, kind="stable"))
    starts = np.searchsorted(whole.owner, np.arange(len(mixtures) + 1)).tolist()
    by_owner = (whole.take(slice(*ends)) for ends in pairwise(starts))
    return [WithImages(Mixture(each.mean, each.scale, each.weights.T.copy()), each.is_image) for each in by_owner]


def _unmarked(components: int) -> Bools:
    return np.zeros((components, len(WAYS), len(CARBONS)), dtype=bool)


def _image(part: _Components, atom: AtomName, window: Range, way: int) -> _Components:
    """The images of the components that an edge of the window cuts, with this atom folded in this way."""
    column = CARBONS.index(atom)
    centre, reach = part.mean[:, column], CUT_WITHIN * np.sqrt(part.scale[:, column, column])
    cut = part.take(atom.possible.holds(centre) & ~(window.holds(centre - reach) & window.holds(centre + reach)))
    cut.is_image[:, way, column] = True
    mean, scale = _folded(cut.mean, cut.scale, column, window, way)
    return cut._replace(mean=mean, scale=scale)


def _folded(mean: Floats, scale: Floats, column: int, window: Range, way: int) -> tuple[Floats, Floats]:
    """The means and scales of components after the atom in one column is folded at the nearer edge."""
    mean, is_column = mean.copy(), np.arange(len(CARBONS)) == column
    is_high = mean[:, column] > np.mean(window)
    if way == ALIASED:
        mean[:, column] += np.where(is_high, -1, 1) * np.ptp(window)
    else:
        mean[:, column] = 2 * np.where(is_high, window.high, window.low) - mean[:, column]
        scale = scale * np.outer(1 - 2 * is_column, 1 - 2 * is_column)
    return mean, scale + np.diag(IMAGE_DOUBT**2 * is_column)


def learn_folding(old: CarbonFolding, shares: Floats) -> CarbonFolding:
    """The folding with its chances learned from the assigned residues.

    `shares` is the chance, under `old`, that each carbon is folded in each way, shape (residues, WAYS, CARBONS).
    """
    by_way = shares.max(axis=2)
    unfolded = np.maximum(1 - by_way.sum(axis=1, keepdims=True), 1e-9)
    evidence = np.log1p(by_way / old.chances / unfolded).sum(axis=0) + np.log(FIRST_CHANCES)
    chances = np.exp(evidence - np.logaddexp(np.logaddexp.reduce(evidence), np.log(1 - sum(FIRST_CHANCES))))
    return replace(old, chances=tuple(np.maximum(chances, min(FIRST_CHANCES) ** 2).tolist()))
