"""How far each residue of a model can be trusted, as an lDDT from 0 to 100, and whether any of it can.

The lDDT is the share of a CA atom's distances to those around it that are right. A predicted model states the one
that it expects (pLDDT) in place of the B-factor. For an ensemble, it is measured against the other models.
"""

from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from lian_engine.errors import LianError
from lian_engine.maths import Bools, Floats
from lian_engine.model.atoms import Range
from lian_engine.read.formats.coordinates import Coordinates, ModelResidue

LOWEST_LDDT = 70
"""Below this, AlphaFold's authors no longer call a backbone right."""
LDDT_RADIUS = 15.0
LDDT_TOLERANCES = (0.5, 1.0, 2.0, 4.0)
"""The lDDT is defined with this radius and these tolerances, in Ångström."""

LOWEST_PLDDT = 10
"""No predictor gives less, so a column with lower values holds something else, such as an RMSD."""
BURIAL_RADIUS = 10.0
"""The CA atoms within so many Ångström measure how deep a residue is buried."""
CLEAR_TREND = 0.2
"""The correlation with burial is above this for the corpus's pLDDTs, and below it for all its B-factors."""

USUAL_STEP, CHECKED_RESIDUES = Range(3.4, 4.2), 50
"""The median distance between neighbours' CA atoms lies in this range, as so many residues are enough to show."""


def plddts(file: Coordinates, residues: list[ModelResidue]) -> Floats | None:
    """Each residue's pLDDT, or None if the chain's B column holds anything else."""
    values = np.array([residue.atoms["CA"].b_factor for residue in residues])
    values = values * 100 if values.max() <= 1 else values
    if file.is_experimental or not LOWEST_PLDDT <= values.max() <= 100:
        return None
    may_be = LOWEST_PLDDT <= values.min() < values.max() and not file.parsed.cell.is_crystal()
    return values if file.mentions_prediction or (may_be and _behave_as_plddts(values, residues)) else None


def _behave_as_plddts(values: Floats, residues: list[ModelResidue]) -> bool:
    """Whether the values fall towards the surface and along side chains, where B-factors rise.

    Most predictors give all the atoms of a residue one value, which few crystals do. It is then enough that the values
    do not rise, for the model of a disordered protein has no inside.
    """
    positions = np.array([residue.ca.tolist() for residue in residues])
    burial = KDTree(positions).query_ball_point(positions, BURIAL_RADIUS, return_length=True)
    trend = np.corrcoef(values, burial)[0, 1] if np.ptp(burial) else 0.0
    rises = [atom.b_factor - each.atoms["CA"].b_factor for each in residues for atom in each.atoms.values()]
    return bool(trend > CLEAR_TREND and np.mean(rises) < 0 if any(rises) else trend > -CLEAR_TREND)


def most_typical(positions: Floats) -> int:
    """The model whose distances lie closest to the ensemble's median. `positions` has shape (models, residues, 3)."""
    _, distances = _close_pairs(positions, 0)
    return int(np.abs(distances - np.median(distances, axis=0)).sum(axis=1).argmin())


def ensemble_lddts(positions: Floats, model: int) -> Floats:
    """Each residue's lDDT in one model, as the mean against the others. `positions` has shape (models, residues, 3).

    It is measured a second time to the ordered residues alone, or a loose tail would count against all that it passes.
    """
    pairs, distances = _close_pairs(positions, model)
    errors = np.abs(np.delete(distances, model, axis=0) - distances[model])
    kept = np.mean([(errors < tolerance).mean(axis=0) for tolerance in LDDT_TOLERANCES], axis=0).repeat(2)
    own, partners, size = pairs.ravel(), pairs[:, ::-1].ravel(), positions.shape[1]

    def lddts(counts: Bools) -> Floats:
        return 100 * np.bincount(own, kept * counts, size) / np.maximum(np.bincount(own, counts, size), 1)

    return lddts(lddts(np.full(len(own), True))[partners] >= LOWEST_LDDT)


def _close_pairs(positions: Floats, model: int) -> tuple[np.ndarray, Floats]:
    """The pairs of residues that are close in one model, and their distances in each, shape (models, pairs)."""
    pairs = KDTree(positions[model]).query_pairs(LDDT_RADIUS, output_type="ndarray")
    return pairs, np.array([np.linalg.norm(each[pairs[:, 0]] - each[pairs[:, 1]], axis=1) for each in positions])


def check_geometry(file: Coordinates) -> None:
    """Refuse coordinates that are not in Ångström, or are a mirror image. Shifts would be predicted all the same."""
    residues = max((chain.residues for chain in file.chains()), key=len, default=[])[:CHECKED_RESIDUES]
    steps = [one.ca.dist(other.ca) for one, other in pairwise(residues) if other.number == one.number + 1]
    if steps and not USUAL_STEP.holds(step := np.median(steps)):
        found = f"its CA atoms lie {step:.2f} apart, and should lie 3.8 Å apart"
        raise LianError(f"{file.name} is not a protein in Ångström: {found}. Save it again as PDB or mmCIF.")
    centres = [each.atoms for each in residues if each.has_backbone and "CB" in each.atoms]
    bonds = [[np.subtract(each[name].position, each["CA"].position) for name in ("N", "C", "CB")] for each in centres]
    if bonds and np.median(np.linalg.det(bonds)) < 0:
        raise LianError(f"{file.name} is a mirror image, of D amino acids. Give the model as it was built.")
