"""Find the offset and the sweep width that put an N-N list's second nitrogens where the amides have theirs."""

from dataclasses import replace

import numpy as np

from lian_engine.group.nitrogen_roles import Neighbours
from lian_engine.group.nitrogen_strips import NitrogenStrips
from lian_engine.maths import Floats
from lian_engine.maths.arrays import best_of_each
from lian_engine.register.nitrogens import NitrogenList
from lian_engine.register.unfold import EMPTY_MARGIN

STEP = 0.05  # ppm between the offsets, and the widths, that are tried
GRID = np.arange(70, 170, STEP)  # where a nitrogen may be expected
MAX_OFFSET = 12.0  # ppm from that of the list's first nitrogen: covers a carrier that was set wrongly
NARROWEST = 5.0  # ppm: no sweep is narrower
BLUR = 1.0  # ppm: enough to hide single amides
STRAYS = 0.25  # the share of peaks that are allowed to lie anywhere
DIAGONAL_SHARES = (0.0, 0.4)  # of a list without a diagonal, and of one with
MATCH_EVIDENCE = 8.0  # the log odds from which a list is matched, though it is the best of many trials
WIDTH_EVIDENCE = 6.0  # and from which it is folded


def matched_axis(strips: NitrogenStrips, neighbours: Neighbours, amide_offset: float) -> NitrogenList:
    """The diagonal tells most. Without one, it goes by the likely neighbours, and by the roots' nitrogens at large."""
    known, source = strips.known, strips.peaks.sources[strips.known.source]
    nearest = best_of_each(strips.peak, strips.fit)
    root, shifts = strips.root[nearest], strips.peaks.shift[strips.rows[strips.peak[nearest]]]
    if not len(root):
        return replace(known, is_matched=False)
    own, beside = _expected(strips, neighbours)
    seen, counts = np.unique(np.round(shifts, 1), return_counts=True)
    by_chance = strips.scatter.density(shifts[:, None] - seen, BLUR**2) @ counts / len(shifts)

    def fit(trial: NitrogenList) -> float:
        """Log odds against the second nitrogens' being spread as they are, with no regard to the roots."""
        cells = np.clip(np.round((trial.unfolded(shifts) - GRID[0]) / STEP).astype(int), 0, len(GRID) - 1)
        as_own, as_beside = (density[root[:, None], cells].sum(axis=1) / by_chance for density in (own, beside))
        odds = (share * as_own + (1 - share) * as_beside for share in DIAGONAL_SHARES)
        return max(float(np.log(STRAYS + (1 - STRAYS) * each).sum()) for each in odds)

    offsets = amide_offset + np.arange(-MAX_OFFSET, MAX_OFFSET, STEP) if np.isnan(source.given_offsets.c) else [0.0]
    best = max((replace(known, offset=offset, sweep_width=source.sweep_widths.c) for offset in offsets), key=fit)
    if np.isnan(source.sweep_widths.c):
        span = max(float(np.ptp(shifts)), NARROWEST)  # A narrower sweep would give the edges' peaks two chances.
        folded = max((replace(best, sweep_width=span + more) for more in np.arange(0, EMPTY_MARGIN, STEP)), key=fit)
        best = folded if fit(folded) > fit(best) + WIDTH_EVIDENCE else best
    return replace(best, is_matched=fit(best) > MATCH_EVIDENCE)


def _expected(strips: NitrogenStrips, neighbours: Neighbours) -> tuple[Floats, Floats]:
    """At [root, point of GRID], the density of its diagonal peak, and of its cross peaks to either side."""
    amides = strips.amides
    own = amides.density(GRID, strips.scatter, strips.known.noise.c).T
    beside = np.outer(neighbours.unknown.sum(axis=0), amides.is_real @ own / amides.is_real.sum())
    if neighbours.follows is not None:
        beside += (neighbours.follows.T + neighbours.follows) @ own
    return own, beside / np.maximum(STEP * beside.sum(axis=1, keepdims=True), STRAYS)
