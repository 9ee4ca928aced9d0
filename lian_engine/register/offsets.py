"""The offsets between the lists' carbons, and the error in their referencing."""

import numpy as np

from lian_engine.maths import Floats
from lian_engine.maths.arrays import log, near
from lian_engine.maths.estimates import mode
from lian_engine.model.atoms import BACKBONE, CB, MATCH, SCATTER
from lian_engine.priors.any_residue import AnyResidue
from lian_engine.register.table import PeakTable

MAX_OFFSET = 8.0  # ppm: covers the usual slips in referencing
SUPPORT = 0.1  # the share of a list's peaks that must agree on an offset
SAME_SCALE = 0.3  # ppm: lists whose carbons agree this well were referenced alike

TRIAL_STEP = 0.1  # ppm between the errors in referencing that are tried
STRAY_DENSITY = 0.002  # of a carbon, for junk and for what the priors lack
REFERENCING_EVIDENCE = 6.0  # an error must explain the carbons this much better than none does
# Helices and strands move CA and C as a wrong reference does. Only CB, which moves against CA, tells them apart.
LEAST_ERROR, LEAST_ERROR_WITHOUT_CB = 0.4, 1.6


def carbon_offsets(peaks: PeakTable, any_residue: AnyResidue) -> tuple[Floats, Floats]:
    """Each source's offset from the result's scale, and that scale's error for each atom of BACKBONE.

    The amides must be on one scale already. Lists that see the same atom from the same amide are tied together by the
    mode of their differences. Each set of tied lists is then slid along the density that the sequence predicts.
    """
    given = np.array([source.given_offsets.c for source in peaks.sources])
    offsets, errors = np.nan_to_num(given), np.zeros(len(BACKBONE))
    for atoms, sources in peaks.carbon_scales:
        richest, *others = _tie(peaks, sources, offsets)
        error = _referencing(peaks, richest, offsets, any_residue, 0.0)
        for tied in others:
            if np.isnan(given[tied]).all():
                offsets[tied] += _referencing(peaks, tied, offsets, any_residue, error) - error
        if np.isnan(given[sources]).all():
            scale = _result_scale(offsets[sources], error)
            offsets[sources] -= scale
            error += scale
        errors[[atom.column for atom in atoms]] = error
    return offsets, errors


def carbon_fit(shifts: Floats, peaks: PeakTable, source: int, any_residue: AnyResidue) -> Floats:
    """The log density of each shift, as any of the carbons that the source shows."""
    densities = [any_residue.carbon(atom, shifts) for atom in peaks.sources[source].atoms]
    return log(np.mean(densities, axis=0) + STRAY_DENSITY)


def _result_scale(offsets: Floats, error: float) -> float:
    """The offset of the scale to report on: the lists' median or, if they disagree, the best referenced list's."""
    best = offsets[np.argmin(np.abs(offsets + error))]
    return float(np.median(offsets[np.abs(offsets - best) < SAME_SCALE]))


def _tie(peaks: PeakTable, sources: list[int], offsets: Floats) -> list[list[int]]:
    """Set `offsets` within sets of sources that can be compared, and return the sets, the richest first."""

    def is_free(index: int) -> bool:
        return bool(np.isnan(peaks.sources[index].given_offsets.c))

    def poverty(index: int) -> tuple[bool, bool, int]:
        return is_free(index), peaks.sources[index].shows_side_chains, -len(peaks.sources[index].roles)

    sets: list[list[int]] = []
    for index in sorted(sources, key=poverty):
        for tied in sets:
            offset = _offset_from(peaks, index, tied, offsets) if is_free(index) else offsets[index]
            if offset is not None:
                offsets[index] = offset
                tied.append(index)
                break
        else:
            sets.append([index])
    return sets


def _offset_from(peaks: PeakTable, index: int, tied: list[int], offsets: Floats) -> float | None:
    """The offset at which a source agrees with those of the `tied` that show the same roles, if there is one."""
    partners = [other for other in tied if set(peaks.sources[other].roles) & set(peaks.sources[index].roles)]
    mine, theirs = np.flatnonzero(peaks.source == index), np.flatnonzero(np.isin(peaks.source, partners))
    a, b = near(peaks.amide[mine], peaks.amide[theirs], MATCH.amide)
    gaps = peaks.shift[mine[a]] - (peaks.shift[theirs[b]] - offsets[peaks.source[theirs[b]]])
    found = mode(gaps[np.abs(gaps) < MAX_OFFSET, None], np.array([SCATTER.c]), SUPPORT * len(mine))
    return None if found is None else float(found[0])


def _referencing(peaks: PeakTable, tied: list[int], offsets: Floats, any_residue: AnyResidue, usual: float) -> float:
    """The error that best fits the sources' carbons to the sequence, or `usual` if no other is clearly better."""
    trials = usual + np.arange(-MAX_OFFSET, MAX_OFFSET + TRIAL_STEP / 2, TRIAL_STEP)
    fits = []
    for index in [index for index in tied if not peaks.sources[index].shows_side_chains] or tied[:1]:
        shifts = peaks.shift[peaks.source == index, None] - offsets[index] - trials
        # Lists repeat one another's atoms, so each counts for no more than one peak an atom.
        weight = min(1.0, len(peaks.sources[index].atoms) * any_residue.residues / len(shifts))
        fits.append(weight * carbon_fit(shifts, peaks, index, any_residue).sum(axis=0))
    fit = np.mean(fits, axis=0)
    best = int(np.argmax(fit))
    least = LEAST_ERROR if any(CB in peaks.sources[index].atoms for index in tied) else LEAST_ERROR_WITHOUT_CB
    is_clear = fit[best] - fit[len(trials) // 2] > REFERENCING_EVIDENCE and abs(trials[best] - usual) > least
    return float(trials[best]) if is_clear else usual
