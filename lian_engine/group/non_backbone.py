"""Roots that are no backbone amide of the major form: side-chain NH groups, minor forms and truncation artefacts."""

from dataclasses import dataclass

import numpy as np

from lian_engine import tuning
from lian_engine.group.strips import Roots, Strips
from lian_engine.maths.arrays import Bools, Ints, best_of_each, group_max, group_sum, join, near
from lian_engine.model.peaks import Floats
from lian_engine.register.noise import Quality
from lian_engine.register.table import Data


@dataclass(frozen=True, eq=False)
class Extras:
    """For each root: its own explanation ("" for none), the odds for a side chain, and the root it echoes or -1."""

    kind: list[str]
    cost: Floats
    parent: Ints
    strength: Floats
    """The log of its peak heights over their lists' medians, or 0 without heights."""
    echo: Floats
    """From 0 to 1: how much weaker it is than that root."""

    @property
    def suspect(self) -> Bools:
        return (self.cost >= tuning.NH2_PAIR_COST) | (self.echo > 0.5)


def find_extras(data: Data, quality: Quality, roots: Roots, strips: Strips, peaks: Ints) -> Extras:
    """`peaks` holds each root's best grouping, by slot."""
    n, h = roots.position.T
    carbons = np.append(quality.shifts(data)[:, 2], np.nan)[peaks]
    strength = _strength(data, roots, peaks)
    kind = np.full(len(roots), "", dtype=object)
    bare = np.isfinite(carbons).sum(axis=1) <= 0.2 * len(data.slots)
    kind[bare & (h > 9.2) & (n > 125) & (n < 135)] = "Trp NE1"
    width = np.nan_to_num(data.sources[0].by_axis("sweep_widths")[0])
    kind[(n < 95) | (bare & (np.abs(n - width - 85) < 4) & (h < 8))] = "Arg NE"
    strength = strength - np.log(tuning.ECHO_RATIOS[1]) * (strength == 0) * _flanking(roots, carbons)
    parent = _echoes(data, roots, carbons, strength)
    echo = np.flatnonzero(parent >= 0)
    in_line = (np.abs(roots.position[echo] - roots.position[parent[echo]]) < tuning.SAME_AMIDE).any(axis=1)
    kind[echo] = np.where(in_line, "truncation artefact", "minor form")
    cost = _nh2_cost(data, roots, strips, carbons)
    kind[cost >= tuning.NH2_PAIR_COST] = "side-chain NH2"
    arginine = (h < tuning.NH2_RANGE[1][1]) & _arginine_like(carbons)
    kind[arginine], cost[arginine] = "Arg NE", np.maximum(cost[arginine], tuning.NH2_PAIR_COST)
    cost[n < 95] = tuning.NH2_STRIP_COST
    weaker = np.interp(strength[parent] - strength, np.log(tuning.ECHO_RATIOS), (0.3, 1)) * (parent >= 0)
    return Extras([str(text) for text in kind], cost, parent, strength, weaker)


def _strength(data: Data, roots: Roots, peaks: Ints) -> Floats:
    if data.systems is not None:
        return np.zeros(len(roots))
    heights = np.log(np.append(np.abs(data.height), np.nan))[np.column_stack([peaks, roots.peak])]
    table = np.ma.masked_invalid(heights)
    return np.ma.median(table - np.ma.median(table, axis=0), axis=1).filled(0)


def _flanking(roots: Roots, carbons: Floats) -> Bools:
    """Without heights, wiggles show by their symmetry: the same strip on either side of a root, equally far in N."""
    middle, side = near(roots.position, roots.position, (1.5 * tuning.SHADOW[0], 1.5 * tuning.SAME_AMIDE[1]))
    step = roots.position[side, 0] - roots.position[middle, 0]
    alike = (np.abs(carbons[side] - carbons[middle]) < tuning.SHADOW[2]).sum(axis=1) >= 0.6 * np.isfinite(
        carbons[side]
    ).sum(axis=1)
    middle, side, step = (part[alike & (np.abs(step) > 2 * tuning.SAME_AMIDE[0])] for part in (middle, side, step))
    first, second = join(middle, middle)
    return np.isin(np.arange(len(roots)), side[first[np.abs(step[first] + step[second]) < 2 * tuning.SAME_AMIDE[0]]])


def _echoes(data: Data, roots: Roots, carbons: Floats, strength: Floats) -> Ints:
    """A far weaker root whose every carbon is also in the strip of a root near it, or in line with it."""
    weak, strong = near(roots.position, roots.position, tuning.ECHO_REACH)
    pair = strength[strong] - strength[weak] > np.log(tuning.ECHO_RATIOS[0])
    weak, strong = weak[pair], strong[pair]
    same_list = data.slots[:, :1] == data.slots[:, 0]
    matched = ((np.abs(carbons[weak, :, None] - carbons[strong, None]) < tuning.SAME_CARBON) & same_list).any(axis=2)
    seen = np.isfinite(carbons[weak]).sum(axis=1)
    gaps = np.abs(roots.position[weak] - roots.position[strong])
    in_line = (gaps < np.array(tuning.SAME_AMIDE) / 2).any(axis=1)
    adjacent = (gaps < tuning.SHADOW[:2]).all(axis=1) & (
        strength[strong] - strength[weak] > np.log(tuning.SHADOW_RATIO)
    )
    atoms = sum((matched & (data.slots[:, 1] == role)).any(axis=1) for role in range(6))
    echo = (matched.sum(axis=1) >= 0.75 * seen) & ((atoms >= 3) | (in_line & ((atoms >= 1) | adjacent)))
    best = best_of_each(weak[echo], strength[strong[echo]])
    parent = np.full(len(roots), -1)
    parent[weak[echo][best]] = strong[echo][best]
    return parent


def _nh2_cost(data: Data, roots: Roots, strips: Strips, carbons: Floats) -> Floats:
    """An NH2 gives two roots at one N, whose strips show its side chain as if it were a preceding residue."""
    (n_low, n_high), (h_low, h_high) = tuning.NH2_RANGE
    n, h = roots.position.T
    possible = (n > n_low) & (n < n_high) & (h > h_low) & (h < h_high) & _side_chain_like(data, carbons)
    first, second = near(roots.position, roots.position, (tuning.SAME_AMIDE[0], 1.5))
    pair = possible[first] & possible[second] & (np.abs(h[first] - h[second]) > 0.1)
    first, second = first[pair], second[pair]
    matched = (np.abs(carbons[first, :, None] - carbons[second, None]) < tuning.SAME_CARBON).any(axis=2).sum(axis=1)
    seen = np.isfinite(carbons).sum(axis=1)
    alike = matched >= np.maximum(1, 0.6 * np.minimum(seen[first], seen[second]))
    empty = np.minimum(seen[first], seen[second]) == 0
    cost = group_max(first, np.where(alike, tuning.NH2_STRIP_COST, empty * tuning.NH2_PAIR_COST), len(roots), 0.0)
    # Its NHD isotopomer lies some 0.7 ppm lower in N, and it is this that shows in most triple-resonance spectra.
    copy, main = near(roots.position + np.array([0.6, 0]), roots.position, (0.35, 0.03))
    lone = possible & (group_sum(strips.root, np.ones(len(strips.root)), len(roots)) > 0) & (h < 7.9)
    cost = np.maximum(cost, possible * group_max(copy, np.minimum(cost[main], tuning.NH2_PAIR_COST), len(roots), 0.0))
    return np.maximum(cost, lone * tuning.NH2_PAIR_COST / 2)


def _arginine_like(carbons: Floats) -> Bools:
    """Arg NE is usually folded in among the amides, where its strip of just CD and CG gives it away."""
    delta, gamma = np.abs(carbons - 43.2) < 1.5, np.abs(carbons - 27.4) < 2.5
    return (delta.sum(axis=1) > 0) & (gamma.sum(axis=1) > 0) & (((carbons < 100) & ~delta & ~gamma).sum(axis=1) == 0)


def _side_chain_like(data: Data, carbons: Floats) -> Bools:
    """Whether a strip fits Asn (CB, CA, CG) or Gln (CG, CB, CD), and shows no more than one residue."""
    fits = np.zeros(len(carbons), dtype=bool)
    for ranges in (((35, 43), (49, 57), (173.5, 179)), ((31, 36.5), (25, 33), (177.5, 182), (52, 60))):
        inside = np.any([(carbons > low) & (carbons < high) for low, high in ranges], axis=0)
        fits |= (np.isfinite(carbons) & ~inside).sum(axis=1) <= 0.2 * np.isfinite(carbons).sum(axis=1)
    ordered = np.sort(carbons, axis=1)
    return fits & ((np.diff(ordered, axis=1) > 2 * tuning.SAME_CARBON).sum(axis=1) < 2 + (2 in data.slots[:, 1] % 3))
