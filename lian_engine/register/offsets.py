"""Bring the lists onto one scale: the offsets between them, and the carbons' error in referencing."""

import numpy as np

from lian_engine import tuning
from lian_engine.clock import in_time
from lian_engine.maths.arrays import log, near
from lian_engine.model.experiments import ROLES
from lian_engine.model.peaks import Floats
from lian_engine.priors.residues import Marginals
from lian_engine.register.table import Data

WIDTH = np.array(tuning.MODE_WIDTH)


def amide_offsets(data: Data) -> Floats:
    """How much higher each list reads in N and H than the first (the HSQC, if there is one). Shape (sources, 2)."""
    offsets = np.zeros((len(data.sources), 2))
    if data.systems is not None:
        return offsets
    given = np.array([source.by_axis("offsets")[:2] for source in data.sources])
    anchor = data.shifts[data.source == 0, :2] - np.nan_to_num(given[0])
    for index in range(1, len(data.sources)):
        amides = data.shifts[data.source == index, :2]
        peak, root = near(amides, anchor, tuning.MAX_OFFSET[:2])
        found = mode(amides[peak] - anchor[root], WIDTH[:2], 0.15 * min(len(amides), len(anchor)))
        offsets[index] = 0 if found is None else found
    return np.where(np.isnan(given), offsets, given)


def carbon_offsets(data: Data, amides: Floats, marginals: Marginals) -> tuple[Floats, Floats]:
    """Each list's carbon offset from the result's scale, and that scale's error for CA, CB and C.

    Lists that see the same atom from the same amide are tied together by the mode of their differences. Each set of
    tied lists is then slid along the density that the sequence predicts.
    """
    given = np.array([source.by_axis("offsets")[2] for source in data.sources])
    offsets, errors = np.nan_to_num(given), np.zeros(3)
    for atoms, family in data.families:
        sets = _tie(data, amides, family, offsets, np.isfinite(given))
        errors[atoms] = whole = _referencing(data, sets[0], offsets, marginals, 0.0)
        for others in sets[1:]:
            if np.isnan(given[others]).all():
                offsets[others] += _referencing(data, others, offsets, marginals, whole) - whole
        if np.isnan(given[family]).all():
            scale = result_scale(offsets[family], whole)
            offsets[family] -= scale
            errors[atoms] += scale
    return offsets, errors


def result_scale(offsets: Floats, error: float) -> float:
    """The offset of the scale to report on: the lists' median or, if they disagree, the best referenced list's."""
    best = offsets[np.argmin(np.abs(offsets + error))]
    return float(np.median(offsets[np.abs(offsets - best) < 0.3]))


def _tie(data: Data, amides: Floats, family: list[int], offsets: Floats, given: np.ndarray) -> list[list[int]]:
    """Set `offsets` within sets of lists that can be compared, and return the sets, the richest first."""
    experiments = [source.experiment for source in data.sources]
    sets: list[list[int]] = []
    for index in sorted(family, key=lambda i: (not given[i], experiments[i].side_chain, -len(experiments[i].roles))):
        mine = np.flatnonzero(data.source == index)
        for tied in sets:
            if data.systems is not None:
                tied.append(index)
                break
            partners = [i for i in tied if set(experiments[i].roles) & set(experiments[index].roles)]
            theirs = np.flatnonzero(np.isin(data.source, partners))
            a, b = (
                rows[i]
                for rows, i in zip((mine, theirs), near(amides[mine], amides[theirs], WIDTH[:2] * 1.5), strict=True)
            )
            gaps = data.shifts[a, 2] - (data.shifts[b, 2] - offsets[data.source[b]])
            found = mode(gaps[np.abs(gaps) < tuning.MAX_OFFSET[2], None], WIDTH[2:], 0.1 * len(mine))
            if given[index] or found is not None:
                offsets[index] = offsets[index] if given[index] or found is None else found[0]
                tied.append(index)
                break
        else:
            sets.append([index])
    return sets


def mode(gaps: Floats, width: Floats, least: float) -> Floats | None:
    """The difference that most pairs agree on, if at least `least` do and it stands out from its surroundings."""
    if not len(gaps):
        return None
    cells = np.round(gaps / width).astype(np.int64)
    lowest, shape = cells.min(axis=0), tuple(np.ptp(cells, axis=0) + 1)
    counts = np.bincount(np.ravel_multi_index(tuple((cells - lowest).T), shape))
    fullest = np.argsort(-counts, kind="stable")[: min(6, np.count_nonzero(counts))]
    best, support = np.zeros(len(width)), 0
    for cell in in_time(np.column_stack(np.unravel_index(fullest, shape)) + lowest):
        centre = cell * width
        for _ in range(3):
            inside = (np.abs(gaps - centre) <= width).all(axis=1)
            centre = np.median(gaps[inside], axis=0)
        if inside.sum() > support:
            best, support = centre, int(inside.sum())
    reach = (np.abs(gaps - best) / width).max(axis=1)
    around = ((reach > 2) & (reach <= 5)).sum() / (5 ** len(width) - 2 ** len(width))
    stands_out = support >= max(least, 4, tuning.MODE_CONTRAST * around + 2 * np.sqrt(around))
    return best if stands_out else None


def _referencing(data: Data, tied: list[int], offsets: Floats, marginals: Marginals, default: float) -> float:
    """The error that best fits the lists' carbons to the sequence, or `default` if no other is clearly better."""
    grid = default + np.arange(-tuning.MAX_OFFSET[2], tuning.MAX_OFFSET[2] + 0.05, 0.1)
    fits = []
    for index in in_time(tied):
        atoms = sorted({ROLES.index(role) % 3 for role in data.sources[index].experiment.roles})
        values = data.shifts[data.source == index, 2, None] - offsets[index] - grid
        density = np.mean([marginals.carbon(atom, values) for atom in atoms], axis=0)
        # Lists repeat one another's atoms, so each counts for no more than one peak an atom.
        weight = min(1.0, len(atoms) * marginals.residues / len(values))
        fits.append((data.sources[index].experiment.side_chain, len(atoms), weight * log(density + 0.002).sum(axis=0)))
    useful = [(atoms, fit) for side_chain, atoms, fit in fits if not side_chain] or [fits[0][1:]]
    fit = np.mean([fit for _, fit in useful], axis=0)
    # Helices and strands move CA and C as a wrong reference does. Only CB, which moves against CA, tells them apart.
    sees_cb = any("CB" in role for index in tied for role in data.sources[index].experiment.roles)
    best = int(np.argmax(fit))
    clear = fit[best] - fit[len(grid) // 2] > tuning.REFERENCING_EVIDENCE
    return float(grid[best]) if clear and abs(grid[best] - default) > (0.4 if sees_cb else 1.6) else default
