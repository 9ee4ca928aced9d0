"""Cross peaks between amide protons in a 15N-edited NOESY, as evidence that two amides are neighbours."""

import numpy as np

from lian_engine.costs.default.evidence import Evidence
from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import near
from lian_engine.maths.estimates import PSEUDO_COUNT
from lian_engine.model.atoms import STRIP_REACH, H
from lian_engine.register.noise import MIN_TOLERANCE, WIDE_NOISE, Scatter
from lian_engine.register.table import RegisteredPeaks

DIAGONAL_WIDTH = 0.04  # ppm: a cross peak between two protons this close is lost under the diagonal
AMIDES_FROM = 6.0  # ppm: a cross peak below goes to an aliphatic proton
DIAGONAL_REACH = 0.12  # ppm: the indirect proton axis may be off by this much
NOISE = 0.012  # ppm, of that axis
SEEN = 0.55  # the share of neighbouring amides that show a cross peak
IN_BOTH_STRIPS = 0.7  # of those, as a contact shows in both strips or in neither, as a rule
# Each strip has contacts to other amides too, which fall where amide protons do.
LEAST_OTHERS, OTHERS_SHARE = 0.5, 0.6  # how many: at least so many, and this share of its cross peaks
CROWD_WIDTH, LEAST_CROWD = 0.15, 0.05  # ppm over which the density of amide protons is taken, and its floor


def contact_evidence(peaks: RegisteredPeaks, amides: Floats) -> Evidence | None:
    """None without a NOESY."""
    noes = np.flatnonzero(np.array([source.shows_contacts for source in peaks.sources])[peaks.source])
    if not len(noes):
        return None
    protons = amides[:, H.column]
    root, peak = near(amides, peaks.amide[noes], STRIP_REACH.amide)
    root, partner = _cross_peaks(root, peaks.shift[noes[peak]], protons)
    match = np.zeros((len(amides), len(amides)))
    np.add.at(match, root, Scatter(WIDE_NOISE.h, MIN_TOLERANCE.h, None).density(partner[:, None] - protons, NOISE**2))
    gaps = protons[:, None] - protons
    crowd = np.exp(-0.5 * (gaps / CROWD_WIDTH) ** 2).mean(axis=0) / (CROWD_WIDTH * np.sqrt(2 * np.pi))
    others = LEAST_OTHERS + OTHERS_SHARE * np.bincount(root, minlength=len(amides))
    ratio = match / np.outer(others, crowd + LEAST_CROWD)
    if_seen = IN_BOTH_STRIPS * ratio * ratio.T + (1 - IN_BOTH_STRIPS) * (ratio + ratio.T) / 2
    return Evidence.of_pairs(np.where(np.abs(gaps) > DIAGONAL_WIDTH, np.log(1 - SEEN + SEEN * if_seen), 0))


def _cross_peaks(root: Ints, partner: Floats, protons: Floats) -> tuple[Ints, Floats]:
    """The peaks to other amide protons, less the offset that the diagonal peaks show."""
    off_diagonal = partner - protons[root]
    is_diagonal = np.abs(off_diagonal) < DIAGONAL_REACH
    partner = partner - (np.median(off_diagonal[is_diagonal]) if is_diagonal.sum() > PSEUDO_COUNT else 0)
    is_cross = (np.abs(partner - protons[root]) > DIAGONAL_WIDTH) & (partner > AMIDES_FROM)
    return root[is_cross], partner[is_cross]
