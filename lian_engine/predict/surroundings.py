"""What is known to move a backbone shift, measured for each residue of a structure.

Torsions set the carbons and much of N. Hydrogen bonds set H, and move C. Rings and carbonyl groups shield the protons
near them. The atoms packed around a site say how buried it is, and stand for all that has no term of its own.

Each feature is a number of about 1 or less, and is 0 where it cannot be measured. The networks were fitted to exactly
these columns, so any change here needs `python -m benchmarks.fit_predictor`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import cKDTree

from lian_engine.maths import Floats, Ints
from lian_engine.maths.arrays import best_of_each, group_sum
from lian_engine.model.protein import THREE_LETTER
from lian_engine.model.structure import NOT_MODELLED
from lian_engine.predict.geometry import Coordinates, cosine, length, torsion, unit

GAMMA, DELTA = ("CG", "CG1", "OG", "OG1", "SG"), ("CD", "CD1", "OD1", "ND1", "SD")
"""The atoms that end the torsions chi1 and chi2."""
DISULFIDE = 2.6  # Ångström between the two sulfurs, at most

RINGS = (
    ("FY", ("CG", "CD1", "CD2", "CE1", "CE2", "CZ"), 1.0),
    ("W", ("CD2", "CE2", "CE3", "CZ2", "CZ3", "CH2"), 1.0),
    ("W", ("CG", "CD1", "NE1", "CE2", "CD2"), 0.6),
    ("H", ("CG", "ND1", "CD2", "CE1", "NE2"), 0.5),
)
"""Each ring's residue types, its atoms, and its current against that of benzene."""
CHARGES = {"DE": (("OD1", "OD2", "OE1", "OE2"), -0.5), "K": (("NZ",), 1.0), "R": (("CZ",), 1.0)}

BOND_REACH = 4.0  # Ångström from an H or O, within which a partner for a hydrogen bond is looked for
FIELD_REACH = 9.0  # within which rings, carbonyl groups and charges count
CLOSEST = 1.6  # a model's clashes count as no closer than this
SHELLS, SHELL_WIDTH = np.array([2.2, 2.9, 3.7, 4.7]), 0.55  # the distances at which contacts are counted
BURIAL = (6.0, 9.0, 13.0)  # the radii within which other residues are counted


class Site(NamedTuple):
    """One atom of each residue, with the direction of the bond that leads to it, and one at right angles to that."""

    position: Floats
    direction: Floats
    across: Floats

    @classmethod
    def at_the_end_of(cls, first: Floats, second: Floats, last: Floats) -> "Site":
        """The last of three bonded atoms. `across` is normal to their plane."""
        return cls(last, unit(last - second), unit(np.cross(last - second, first - second)))


class Pairs(NamedTuple):
    """Each site with every point near it."""

    site: Ints
    point: Ints
    way: Floats
    """The unit vector from the site to the point."""
    distance: Floats

    def take(self, rows: np.ndarray) -> "Pairs":
        return Pairs(*(column[rows] for column in self))


def features_of(model: Coordinates) -> Floats:
    """The features, shape (residues, features). A residue that the model lacks has only its type."""
    n, alpha, c = model.of("N"), model.of("CA"), model.of("C")
    h, o = Site.at_the_end_of(alpha, n, model.amide_protons), Site.at_the_end_of(alpha, c, model.of("O"))
    ha, cb = (Site.at_the_end_of(n, alpha, each) for each in (model.alpha_protons, model.beta_carbons))
    heavy = h._replace(position=n), ha._replace(position=alpha), o._replace(position=c)
    columns = [
        *_identity(model),
        *_torsions(model),
        *_hydrogen_bonds(model, h, ha, o),
        *_through_space(model, [h, ha, cb, *heavy]),
        *(_contacts(model, site) for site in (h, ha, o, cb)),
        *_burial(model, h, cb),
    ]
    return np.nan_to_num(np.column_stack(columns))


def _identity(model: Coordinates) -> Iterator[np.ndarray]:
    """The residue's type, whether the model has it as it is, and where the chain ends."""
    is_modelled, place = model.own_letters != NOT_MODELLED, np.arange(len(model))
    yield model.sequence[:, None] == list(THREE_LETTER)
    lacks_side_chain = np.isnan(model.of(*GAMMA)[:, 0]) & ~np.isin(model.sequence, list("GA"))
    is_unlike = (model.own_letters != model.sequence) | lacks_side_chain
    yield from (is_modelled, is_modelled & is_unlike, model.is_joined)
    yield from (np.exp(-place / 3), np.exp(-place[::-1] / 3))
    sulfurs = np.where((model.sequence == "C")[:, None], model.of("SG"), np.nan)
    yield np.bincount(_pairs(sulfurs, sulfurs, DISULFIDE).site, minlength=len(model)) > 1


def _torsions(model: Coordinates) -> Iterator[Floats]:
    """Each torsion as sines and cosines, and the angles between the backbone's bonds."""
    n, alpha, c, beta, gamma = (model.of(*names) for names in (["N"], ["CA"], ["C"], ["CB"], GAMMA))
    last_c, last_alpha, next_n = model.before(c), model.before(alpha), model.after(n)
    phi, psi, omega = torsion(last_c, n, alpha, c), torsion(n, alpha, c, next_n), torsion(last_alpha, last_c, n, alpha)
    chi1, chi2 = torsion(n, alpha, beta, gamma), torsion(alpha, beta, gamma, model.of(*DELTA))
    last_psi = np.roll(psi, 1)
    angles = [phi, 2 * phi, 3 * phi, psi, 2 * psi, 3 * psi, phi + psi, phi - psi, phi + last_psi, phi - last_psi]
    for angle in *angles, omega, chi1, 2 * chi1, chi2, 2 * chi2:
        yield from (np.sin(angle), np.cos(angle))
    for before, atom, after, usual in (n, alpha, c, 111.0), (last_c, n, alpha, 121.7), (alpha, c, next_n, 116.5):
        yield np.tanh((cosine(before - atom, after - atom) - np.cos(np.radians(usual))) * 8)


def _hydrogen_bonds(model: Coordinates, h: Site, ha: Site, o: Site) -> Iterator[Floats]:
    """The two best acceptors for each H, the best for each HA, and the two best donors for each O."""
    is_side_chain = ~np.isin(model.names, ("N", "O"))
    acceptors, donors = (is_side_chain & np.strings.startswith(model.names, each) for each in "ON")
    donors |= np.isin(model.names, ("OG", "OG1", "OH"))
    for site, backbone, rows, count in (h, o, acceptors, 2), (ha, o, acceptors, 1), (o, h, donors, 2):
        points = np.vstack([backbone.position, model.positions[rows]])
        directions = np.vstack([backbone.direction, np.full((rows.sum(), 3), np.nan)])
        residues = np.append(np.arange(len(model)), model.residue[rows])
        pairs = _pairs(site.position, points, BOND_REACH)
        facing = np.vecdot(pairs.way, site.direction[pairs.site])
        strength = (1 + facing) / 2 * (2 / pairs.distance) ** 3
        apart, is_backbone = residues[pairs.point] - pairs.site, pairs.point < len(model)
        strength[is_backbone & (np.abs(apart) <= 1)] = 0  # The torsions tell of those.
        terms = [strength, np.ones(len(apart)), facing, np.vecdot(pairs.way, directions[pairs.point]), is_backbone]
        terms += [np.abs(apart) <= 2, np.abs(apart) == 3, np.abs(apart) == 4]
        described = np.column_stack(terms) * np.sqrt(strength)[:, None]
        for _ in range(count):
            best, found = best_of_each(pairs.site, strength), np.zeros((len(model), len(terms)))
            found[pairs.site[best]] = described[best] * (strength[best, None] > 0)
            strength[best] = 0
            yield found


def _through_space(model: Coordinates, sites: list[Site]) -> Iterator[Floats]:
    """At each site, the rings' currents, the peptide groups' anisotropy, and the electric field along the bond."""
    centres, normals, currents = map(np.concatenate, zip(*(_rings(model, *each) for each in RINGS), strict=True))
    c, o, next_n = model.of("C"), model.of("O"), model.after(model.of("N"))
    peptides, peptide_normals = (c + o + next_n) / 3, unit(np.cross(o - c, next_n - c))
    charges = np.zeros(len(model.names))
    for types, (names, charge) in CHARGES.items():
        charges[np.isin(model.names, names) & np.isin(model.sequence[model.residue], list(types))] = charge
    charged, charges = model.positions[charges != 0], charges[charges != 0]
    for site in sites:
        rings, groups, ions = (_pairs(site.position, each, FIELD_REACH) for each in (centres, peptides, charged))
        groups = groups.take((groups.point != groups.site) & (groups.point != groups.site - 1))
        along_the_bond = np.vecdot(groups.way, site.direction[groups.site])
        along_the_carbonyl = np.vecdot(groups.way, unit(o - c)[groups.point])
        parallel = np.vecdot(site.direction[groups.site], unit(o - c)[groups.point])
        for pairs, effect in (
            (rings, 15 * currents[rings.point] * _dipolar(rings, normals)),
            (groups, 10 * _dipolar(groups, peptide_normals)),
            (groups, 10 * _dipolar(groups, unit(o - c))),
            (groups, 8 * (3 * along_the_bond * along_the_carbonyl - parallel) / groups.distance**3),
            (ions, 8 * charges[ions.point] * np.vecdot(ions.way, site.direction[ions.site]) / ions.distance**2),
        ):
            yield np.arcsinh(group_sum(pairs.site, np.nan_to_num(effect), len(model)))


def _rings(model: Coordinates, types: str, names: tuple[str, ...], current: float) -> tuple[Floats, Floats, Floats]:
    """The centre, normal and current of each ring of one kind. A homologue's counts where the protein has one too."""
    has_ring = np.isin(model.own_letters, list(types)) & np.isin(model.sequence, list("FYWH"))
    atoms = np.array([model.of(name)[has_ring] for name in names])
    return (
        atoms.mean(axis=0),
        unit(np.cross(atoms[1] - atoms[0], atoms[2] - atoms[0])),
        np.full(has_ring.sum(), current),
    )


def _dipolar(pairs: Pairs, axes: Floats) -> Floats:
    """The field at each site of a magnetic dipole that lies along its point's axis."""
    return (1 - 3 * np.vecdot(pairs.way, axes[pairs.point]) ** 2) / pairs.distance**3


def _contacts(model: Coordinates, site: Site) -> Floats:
    """How many atoms of each kind lie in each shell around a site, and how far they lie ahead of it or beside it."""
    element, is_backbone = model.names.astype("U1"), np.isin(model.names, ("N", "CA", "C", "O"))
    is_aromatic = np.isin(model.own_letters[model.residue], list("FYWH")) & (model.names != "CB")
    kinds = [element == "N", (element == "O") & is_backbone, element == "O", is_backbone, is_aromatic]
    kind = np.select(kinds, range(len(kinds)), len(kinds))
    pairs = _pairs(site.position, model.positions, SHELLS[-1] + 2 * SHELL_WIDTH)
    pairs = pairs.take((model.residue[pairs.point] != pairs.site) | ~is_backbone[pairs.point])
    axes = site.direction, site.across, np.cross(site.direction, site.across)
    ahead, across, aside = (np.vecdot(pairs.way, axis[pairs.site]) for axis in axes)
    shapes = np.ones(len(ahead)), ahead, 1.5 * ahead**2 - 0.5, aside, across, across**2 - aside**2
    in_shell = np.exp(-0.5 * ((pairs.distance[:, None] - SHELLS) / SHELL_WIDTH) ** 2) * 2 / SHELLS
    terms = np.hstack([in_shell * shape[:, None] for shape in shapes])
    rows, size = pairs.site * (len(kinds) + 1) + kind[pairs.point], len(model) * (len(kinds) + 1)
    adding = csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))), (size, len(rows)))
    return (adding @ terms).reshape(len(model), -1)


def _burial(model: Coordinates, *sites: Site) -> Iterator[Floats]:
    """How many residues lie ahead of each site and behind it. Where they are few, the chain is likely to move."""
    for site in sites:
        pairs = _pairs(site.position, model.beta_carbons, BURIAL[-1])
        is_ahead = np.vecdot(pairs.way, site.direction[pairs.site]) > 0
        for radius in BURIAL:
            for side in is_ahead, ~is_ahead:
                yield group_sum(pairs.site, side & (pairs.distance < radius), len(model)) * (3.6 / radius) ** 3


def _pairs(sites: Floats, points: Floats, reach: float) -> Pairs:
    """Every site with every point within reach of it. Those without a position are passed over."""
    has_site, has_point = (np.flatnonzero(np.isfinite(each).all(axis=1)) for each in (sites, points))
    found = cKDTree(sites[has_site]).sparse_distance_matrix(cKDTree(points[has_point]), reach, output_type="ndarray")
    site, point = has_site[found["i"]], has_point[found["j"]]
    between = points[point] - sites[site]
    return Pairs(site, point, unit(between), np.maximum(length(between), CLOSEST))
