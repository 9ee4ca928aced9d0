"""What a list's peaks say of it, in three steps: which axis is which, which carbons it holds, and its experiment.

Everything goes by medians and shares, so junk, strays and a few ppm of bad referencing do not move it. About half of
all CB lie below 36 ppm, where no CA does, and three CA in four lie where no CB does.
"""

import re
from collections.abc import Iterable
from itertools import permutations
from typing import Literal

import numpy as np

from lian_engine.maths import Bools, Floats
from lian_engine.model.atoms import CA, CB, CX, HX, SCATTER, C, H, N, Range, Role
from lian_engine.model.experiments import EXPERIMENTS, ROOT, Experiment

AMIDE_SHARE = 0.25  # of a proton axis's shifts must lie where amides do, for it to be the amide's
AMIDE_SHARE_ALONE = 0.5  # the same without a nitrogen, where those are more likely a 13C list's aromatic peaks
RIVAL_SHARE = 0.2  # a second one that comes this close to the first may be the amide's instead
STRIP_WIDTH = 4 / 3 * SCATTER.amide  # peaks this close in N and H are counted as one strip
CLEARLY_MORE = 1.5  # times as many peaks on known amides overrule what a list's own strips say
STRIP_SAMPLE = 3000  # strips are counted on at most this many peaks, since every pair is compared

AROMATIC_H = 7.5
"""The median shift of aromatic protons is below this, and that of amide protons above."""
_SAYS_CARBON = "aro|13c|c13|chsqc|cch|cnoe"

Carbons = Literal["carbonyl", "CA", "CB", "CA and CB"]

ENOUGH_PEAKS = 30  # with fewer, a whole class of carbons may be absent by chance
LOW_CB, BELOW_GLYCINE = Range(5, 36), Range(5, 39)
MANY_LOW, SOME_LOW, HARDLY_ANY_LOW = 0.25, 0.18, 0.02  # the share there: of CB alone, of CA and CB, and of CA alone
MANY_CA, HARDLY_ANY_CA = 0.25, 0.06  # the share of unmistakable CA: beside CB, and among CB alone
CA_MEDIAN_BELOW = 62  # the CB of Ser and Thr alone would lie above
NH2_CORNER_N, NH2_CORNER_BELOW_H = Range(108, 116), 7.8  # where Asn and Gln show their CB or CG, as if it were a CA

OFF_DIAGONAL, NOESY_SHARE = 0.1, 0.1  # ppm, and the share of a NOESY's cross peaks that go to other amides
OFF_DIAGONAL_N = 0.4  # ppm
ONE_BOND_CORRELATION = 0.7  # of the shifts of a carbon and its own proton, unless the carbons are folded
WITH_CARBONYL = {"HNCA": "4D HNCACO", "HN(CO)CA": "4D HNCOCA"}  # what a 4D list is, by how its CA axis looks
ACROSS_THE_AMIDE = "4D HNCO(i-1)CA(i)"  # the one whose two peaks in a strip have one carbonyl
SAME_CARBONYL, OTHER_CA = 0.2, 1.2  # ppm; a truncation artefact lies nearer than that to its peak's CA
SHARED_CARBONYL = 0.3  # of the peaks; by chance it is under 0.15, and with all the weak peaks about 0.8
SIDE_CHAINS_ONLY = (Range(5.0, 16.5), Range(21.0, 26.5))  # where methyls and CG lie, and hardly any CA or CB
SIDE_CHAIN_SHARE = 0.08  # real backbone lists have under 4% there, and a C(CO)NH over 10%
FEW_CARBONS, NOISE_RATIO = Range(46.5, 50), 3  # noise fills this range too, and a C(CO)NH far less than those

# The share of strips with one peak, two or several that settles it. Lost peaks and junk blur each.
NEARLY_ALL, MOST_SINGLE, MOST_DOUBLE, HALF, SOME = 0.8, 0.75, 0.6, 0.5, 0.2
TWO_SIGNS = Range(0.25, 0.75)  # the share of negative peaks, where CA and CB differ in sign

# Most amides this far upfield in N are Gly, so their strips show a Gly CA if they show their own CA.
GLYCINE_N, GLYCINE_H_ABOVE, GLYCINE_CA = Range(100, 111), 7.6, Range(43, 48)
FEWEST_GLYCINES, OWN_SHOWN, OWN_NOT_SHOWN = 3, 0.55, 0.3  # strips, and the shares of them that say yes and no


def find_axes(positions: Floats) -> str:
    """One letter an axis: N, C, H for the amide proton, h and n for any other, and ? for no shift in ppm."""
    if not len(positions):
        return "?" * positions.shape[1]
    medians = np.sort(positions, axis=0)[len(positions) // 2]
    letters = [next((atom.axis for atom in (CX, HX, N, C) if atom.median.holds(median)), "?") for median in medians]
    shares = {axis: share_in(H.median, positions[:, axis]) for axis, letter in enumerate(letters) if letter == "h"}
    least = AMIDE_SHARE if "N" in letters else AMIDE_SHARE_ALONE
    amides = [axis for axis, share in shares.items() if share >= max(least, max(shares.values()) - RIVAL_SHARE)]
    if len(amides) > 1 and "N" in letters:
        # Both protons look like amides. The one bound to the nitrogen lines the peaks up in strips.
        amides.sort(key=lambda axis: strip_count(positions[:, [letters.index("N"), axis]]))
    if amides:
        letters[amides[0]] = "H"
        nitrogens = [axis for axis, letter in enumerate(letters) if letter == "N"]
        if len(nitrogens) > 1:
            nitrogens.sort(key=lambda axis: strip_count(positions[:, [axis, amides[0]]]))
        for axis in nitrogens[1:]:
            letters[axis] = "n"
    return "".join(letters)


def stated_axes(given: str, found: str) -> str:
    """The user's letters, whose case counts only where it tells the amide's N or H from a second one."""
    letters = list(found)
    for element in "NH" if "N" in found else "":
        at = [axis for axis, letter in enumerate(given) if letter.upper() == element]
        if len(at) == 1 or (element in given and element.lower() in given):
            for axis in at:
                letters[axis] = element if len(at) == 1 else given[axis]
    return "".join(letters)


def oriented(positions: Floats, axes: str, amides: Floats) -> str:
    """The axes of a list with two nitrogens, whose own strips may not tell which is the amide's, by known amides."""
    swapped = axes.translate(str.maketrans("Nn", "nN"))
    as_found, as_swapped = (
        np.isin(_patches(amides_of(positions, each)), _patches(amides)).sum() for each in (axes, swapped)
    )
    return swapped if as_swapped > CLEARLY_MORE * as_found else axes


def _patches(amides: Floats) -> np.ndarray:
    n, h = np.floor(amides / (2 * STRIP_WIDTH)).T
    return n + 1j * h


def has_root(axes: str) -> bool:
    """Whether there is an amide among the axes, or an aliphatic carbon and a proton."""
    return {"N", "H"} <= set(axes) or {"C", "h"} <= set(axes)


def element_named(nucleus: str) -> str:
    """H for "1H", "HN" or "h", and nothing for "w1"."""
    match = re.match(r"\d*([HCN])", nucleus.upper())
    return match[1] if match else ""


def columns_of(positions: Floats, axes: str, experiment: Experiment) -> tuple[int, ...]:
    """A list's column for each axis of the experiment. Two of one nucleus go by their shifts, or keep their order."""
    orders = [order for order in permutations(range(len(axes))) if "".join(axes[c] for c in order) == experiment.axes]
    if len(orders) == 1:
        return orders[0]
    medians = np.median(positions, axis=0)
    typical = [np.mean([role.atom.typical for role in experiment.roles_on(axis)]) for axis in experiment.further_axes]
    return min(orders, key=lambda order: ((medians[list(order[len(ROOT) :])] - typical) ** 2).sum().round(6))


def amides_of(positions: Floats, axes: str) -> Floats:
    return positions[:, [axes.index("N"), axes.index("H")]]


def has_strips(positions: Floats, axes: str) -> bool:
    """Whether most of the peaks share their N and H with another, as they do in most 3D spectra and in no HSQC."""
    return bool(np.mean(strip_sizes(amides_of(positions, axes)) > 1) > 0.5)


def strip_sizes(amides: Floats) -> Floats:
    """For each peak, how many peaks share its N and H, itself included."""
    amides = amides[np.lexsort(amides.T[::-1])][:STRIP_SAMPLE]
    near_n, near_h = (abs(ppm[:, None] - ppm) <= limit for ppm, limit in zip(amides.T, STRIP_WIDTH, strict=True))
    return (near_n & near_h).sum(axis=1).astype(float)


def strip_count(amides: Floats) -> float:
    return float((1 / strip_sizes(amides)).sum())


def share_in(span: Range, shifts: Floats) -> float:
    return float(np.mean(span.holds(shifts))) if len(shifts) else 0.0


def is_aromatic(positions: Floats, axes: str, name: str, nuclei: Iterable[str] | None) -> bool:
    """Whether a list that passes for amides is of aromatic carbons, which lie where nitrogens do.

    It must say so too.
    """
    if "H" not in axes or "N" not in axes or "C" in axes:
        return False
    said = re.search(_SAYS_CARBON, name.lower()) or "C" in map(element_named, nuclei or ())
    return bool(said) and bool(np.median(positions[:, axes.index("H")]) < AROMATIC_H)


def fitting_experiments(positions: Floats, axes: str) -> list[str]:
    """The experiments that the peaks could come from. One is ruled out only where that is plain."""
    same_axes = [experiment for experiment in EXPERIMENTS.values() if sorted(axes) == sorted(experiment.axes)]
    if "N" not in axes or not same_axes:
        carbons = (positions[:, column] for column, letter in enumerate(axes) if letter == "C")
        return [e.name for e in same_axes] if all(CX.median.holds(np.median(each)) for each in carbons) else []
    amides = amides_of(positions, axes)
    if len(axes) > 3 and _share_one_carbonyl(positions, axes):
        same_axes = [EXPERIMENTS[ACROSS_THE_AMIDE]]
    possible = {c: _possible_carbons(amides, positions[:, c]) for c, letter in enumerate(axes) if letter == "C"}
    return [
        experiment.name
        for experiment in same_axes
        if all(
            column not in possible or _carbons_of(experiment.roles_on(axis)) in possible[column]
            for axis, column in enumerate(columns_of(positions, axes, experiment)[len(ROOT) :])
        )
    ]


def homonyms(named: list[str], positions: Floats, axes: str) -> list[str]:
    """The experiments that the peaks plainly are, and that go by these names when their brackets are left out."""
    possible = fitting_experiments(positions, axes)
    found = [other for name in named if name in EXPERIMENTS and (other := EXPERIMENTS[name].homonym)]
    found = [name for name in found if name in possible]
    return found if found and carbons_seen(amides_of(positions, axes), positions[:, axes.index("C")]) else []


def carbons_seen(amides: Floats, shifts: Floats) -> Carbons | None:
    """Which carbons an axis holds, or None if that is unclear."""
    if C.median.holds(np.median(shifts)):
        return "carbonyl"
    carbons = backbone_carbons(amides, shifts)
    if len(carbons) < ENOUGH_PEAKS:
        return None
    low, ca = share_in(LOW_CB, carbons), share_in(CA.unmistakable, carbons)
    if share_in(BELOW_GLYCINE, carbons) < HARDLY_ANY_LOW and np.median(carbons) < CA_MEDIAN_BELOW:
        return "CA"
    if low > MANY_LOW and ca < HARDLY_ANY_CA:
        return "CB"
    return "CA and CB" if low > SOME_LOW and ca > MANY_CA else None


def backbone_carbons(amides: Floats, shifts: Floats) -> Floats:
    return shifts[outside_nh2_corner(amides)]


def outside_nh2_corner(amides: Floats) -> Bools:
    n, h = amides.T
    return ~NH2_CORNER_N.holds(n) | (h > NH2_CORNER_BELOW_H)


def _possible_carbons(amides: Floats, shifts: Floats) -> set[str]:
    if seen := carbons_seen(amides, shifts):
        # Side chains lie where CB do, and a C(CO)NH is often picked for them alone.
        return {seen, "side chains"} if seen in ("CB", "CA and CB") else {seen}
    carbons = backbone_carbons(amides, shifts)
    has_cb = len(carbons) >= ENOUGH_PEAKS and share_in(LOW_CB, carbons) >= MANY_LOW
    return {"CB", "CA and CB", "side chains"} | (set() if has_cb else {"CA"})


def _carbons_of(roles: tuple[Role, ...]) -> str:
    """The carbons of these roles, as `carbons_seen` would call them."""
    atoms = {role.atom for role in roles}
    if CX in atoms:
        return "side chains"
    return "carbonyl" if C in atoms else " and ".join(atom for atom in (CA, CB) if atom in atoms)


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
        ca, _ = _ca_and_carbonyl(positions, axes)
        by_ca = WITH_CARBONYL.get(_from_carbons(amides, ca, None) or "")
        return ACROSS_THE_AMIDE if by_ca and _share_one_carbonyl(positions, axes) else by_ca
    if "C" in axes:
        return _from_carbons(amides, positions[:, axes.index("C")], heights)
    # A TOCSY's or an HNHB's only peaks among the amide protons are on its diagonal, or between the two of an NH2.
    partner = positions[:, axes.index("h")]
    cross_peaks = partner[(abs(amides[:, H.column] - partner) > OFF_DIAGONAL) & outside_nh2_corner(amides)]
    return "NOESY" if share_in(H.median, cross_peaks) > NOESY_SHARE else None


def _ca_and_carbonyl(positions: Floats, axes: str) -> list[Floats]:
    return sorted((positions[:, column] for column, letter in enumerate(axes) if letter == "C"), key=np.median)


def _share_one_carbonyl(positions: Floats, axes: str) -> bool:
    """Whether most peaks of a 4D list have another in their strip with the same carbonyl, and another CA."""
    points = np.column_stack([amides_of(positions, axes), *_ca_and_carbonyl(positions, axes)])[:STRIP_SAMPLE]
    limits = (*STRIP_WIDTH, OTHER_CA, SAME_CARBONYL)
    n, h, ca, carbonyl = (abs(ppm[:, None] - ppm) <= limit for ppm, limit in zip(points.T, limits, strict=True))
    return len(points) >= ENOUGH_PEAKS and bool((n & h & ~ca & carbonyl).any(axis=1).mean() > SHARED_CARBONYL)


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
        return "C(CO)NH" if _has_one_ca_to_a_strip(amides, carbons) and not is_noise else None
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


def _has_one_ca_to_a_strip(amides: Floats, carbons: Floats) -> bool:
    """Whether the strips are of one residue each. A NOESY from carbons to amides has several CA, or methyls alone."""
    sizes = strip_sizes(amides[CA.unmistakable.holds(carbons)])
    return bool(np.sum(sizes == 1) > max(np.sum(1 / sizes) * HALF, strip_count(amides) * SOME))


def shows_own_ca(positions: Floats, axes: str) -> bool:
    """Whether a 3D list plainly has each amide's own CA."""
    is_triple = sorted(axes) == sorted("NHC")
    return is_triple and bool(_glycines_see_themselves(amides_of(positions, axes), positions[:, axes.index("C")]))


def _glycines_see_themselves(amides: Floats, carbons: Floats) -> bool | None:
    n, h = amides.T
    is_upfield = GLYCINE_N.holds(n) & (h > GLYCINE_H_ABOVE)
    strips = strip_count(amides[is_upfield])
    if strips < FEWEST_GLYCINES:
        return None
    share = strip_count(amides[is_upfield & GLYCINE_CA.holds(carbons)]) / strips
    return True if share > OWN_SHOWN else False if share < OWN_NOT_SHOWN else None
