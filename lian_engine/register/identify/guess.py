"""The experiment of a list whose name does not say, from how many peaks its strips have and where they lie."""

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.atoms import H, N, Range
from lian_engine.register.identify.axes import amides_of, share_in, strip_count, strip_sizes
from lian_engine.register.identify.carbons import ENOUGH_PEAKS, backbone_carbons, carbons_seen, outside_nh2_corner

OFF_DIAGONAL, NOESY_SHARE = 0.1, 0.1  # ppm, and the share of a NOESY's cross peaks that go to other amides
OFF_DIAGONAL_N = 0.4  # ppm
ONE_BOND_CORRELATION = 0.7  # of the shifts of a carbon and its own proton, unless the carbons are folded
WITH_CARBONYL = {"HNCA": "4D HNCACO", "HN(CO)CA": "4D HNCOCA"}  # what a 4D list is, by how its CA axis looks
SIDE_CHAINS_ONLY = (Range(5.0, 16.5), Range(21.0, 26.5))  # where methyls and CG lie, and hardly any CA or CB
SIDE_CHAIN_SHARE = 0.08  # real backbone lists have under 4% there, and a C(CO)NH over 10%
FEW_CARBONS, NOISE_RATIO = Range(46.5, 50), 3  # noise fills this range too, and a C(CO)NH far less than those

# The share of strips with one peak, two or several that settles it. Lost peaks and junk blur each.
NEARLY_ALL, MOST_SINGLE, MOST_DOUBLE, HALF, SOME = 0.8, 0.75, 0.6, 0.5, 0.2
TWO_SIGNS = Range(0.25, 0.75)  # the share of negative peaks, where CA and CB differ in sign

# Most amides this far upfield in N are Gly, so their strips show a Gly CA if they show their own CA.
GLYCINE_N, GLYCINE_H_ABOVE, GLYCINE_CA = Range(100, 111), 7.6, Range(43, 48)
FEWEST_GLYCINES, OWN_SHOWN, OWN_NOT_SHOWN = 3, 0.55, 0.3  # strips, and the shares of them that say yes and no


def guess_experiment(positions: Floats, heights: Floats | None, axes: str) -> str | None:
    """The experiment, where the peaks leave only one."""
    if sorted(axes) == ["H", "N"]:
        return "HSQC"
    if len(positions) < ENOUGH_PEAKS:
        return None
    if "N" not in axes:
        # An HCCH list cannot be told from a 13C-NOESY.
        return "13C-HSQC" if len(axes) == 2 and _rise_together(*positions.T) else None
    amides = amides_of(positions, axes)
    if "n" in axes:
        return _from_nitrogens(amides, positions[:, axes.index("n")], heights)
    if len(axes) > 3:
        ca = min((positions[:, column] for column, letter in enumerate(axes) if letter == "C"), key=np.median)
        return WITH_CARBONYL.get(_from_carbons(amides, ca, None) or "")
    if "C" in axes:
        return _from_carbons(amides, positions[:, axes.index("C")], heights)
    # A TOCSY's or an HNHB's only peaks among the amide protons are on its diagonal, or between the two of an NH2.
    partner = positions[:, axes.index("h")]
    cross_peaks = partner[(abs(amides[:, H.column] - partner) > OFF_DIAGONAL) & outside_nh2_corner(amides)]
    return "NOESY" if share_in(H.median, cross_peaks) > NOESY_SHARE else None


def _rise_together(one: Floats, other: Floats) -> bool:
    return bool(np.ptp(one) and np.ptp(other) and np.corrcoef(one, other)[0, 1] > ONE_BOND_CORRELATION)


def _from_nitrogens(amides: Floats, partners: Floats, heights: Floats | None) -> str | None:
    """A NOESY between nitrogens has one sign. With one cross peak to a strip, nothing says which way it points."""
    is_cross = abs(amides[:, N.column] - partners) > OFF_DIAGONAL_N
    if heights is None or is_cross.all() or not is_cross.any():
        return None
    is_opposed = abs(np.mean(heights[is_cross] < 0) - np.mean(heights[~is_cross] < 0)) > HALF
    sizes = strip_sizes(amides[is_cross])
    return "HNN" if is_opposed and np.average(sizes == 2, weights=1 / sizes) > HALF else None


def _from_carbons(amides: Floats, carbons: Floats, heights: Floats | None) -> str | None:
    seen, sizes = carbons_seen(amides, carbons), strip_sizes(amides)
    single, double, several = (np.average(test, weights=1 / sizes) for test in (sizes == 1, sizes == 2, sizes > 2))
    if seen == "carbonyl":
        return "HNCO" if single > MOST_SINGLE else "HN(CA)CO" if double > MOST_DOUBLE else None
    side_chains = sum(share_in(span, backbone_carbons(amides, carbons)) for span in SIDE_CHAINS_ONLY)
    if side_chains > SIDE_CHAIN_SHARE and several > SOME:
        is_noise = NOISE_RATIO * share_in(FEW_CARBONS, carbons) >= share_in(SIDE_CHAINS_ONLY[1], carbons)
        return None if is_noise else "C(CO)NH"
    if seen == "CB":
        return "HN(CA)CB" if double > MOST_DOUBLE else None
    shows_own = _glycines_see_themselves(amides, carbons)
    if shows_own is None and (double if seen == "CA" else several) > NEARLY_ALL:
        shows_own = True  # The preceding residue alone gives no more than one CA and one CB.
    if seen == "CA" and shows_own and double > HALF:
        return "HNCA"
    if seen == "CA" and shows_own is False and single > MOST_SINGLE:
        return "HN(CO)CA"
    if seen == "CA and CB" and shows_own and several > HALF:
        return "HNCACB"
    if seen == "CA and CB" and shows_own is False and double > MOST_DOUBLE:
        return "HN(CO)CACB" if heights is not None and TWO_SIGNS.holds(np.mean(heights < 0)) else "CBCA(CO)NH"
    return None


def _glycines_see_themselves(amides: Floats, carbons: Floats) -> bool | None:
    n, h = amides.T
    is_upfield = GLYCINE_N.holds(n) & (h > GLYCINE_H_ABOVE)
    strips = strip_count(amides[is_upfield])
    if strips < FEWEST_GLYCINES:
        return None
    share = strip_count(amides[is_upfield & GLYCINE_CA.holds(carbons)]) / strips
    return True if share > OWN_SHOWN else False if share < OWN_NOT_SHOWN else None
