"""Shifts from a structure. The oracles are Biopython's geometry, and what every textbook says of shifts."""

from dataclasses import replace

import numpy as np
import pytest
from Bio.PDB.vectors import Vector, calc_dihedral
from scipy.spatial.transform import Rotation

from lian_engine import Protein
from lian_engine.model.structure import Structure
from lian_engine.predict.geometry import Coordinates, length, torsion
from lian_engine.predict.network import WEIGHTS, predict_shifts
from lian_engine.simulate.folded_chain import made_up_structure
from tests.engine.proteins import CA, CB, LONGER, C, H, N

STRUCTURE = made_up_structure(LONGER, np.random.default_rng(1))
MODEL, PREDICTION = Coordinates(STRUCTURE, LONGER), predict_shifts(STRUCTURE, LONGER)
LETTERS, HA = np.array(list(LONGER.sequence)), 5


def without(structure, numbers):
    rows = [row for row, (number, _) in enumerate(structure.atoms) if number not in numbers]
    letters = ("-" if k in numbers else each for k, each in zip(LONGER.numbers, structure.sequence, strict=True))
    return Structure("part", "".join(letters), tuple(structure.atoms[row] for row in rows), structure.positions[rows])


def test_torsions_are_biopythons():
    points = np.random.default_rng(0).normal(size=(4, 20, 3))
    expected = [calc_dihedral(*map(Vector, four)) for four in points.transpose(1, 0, 2)]
    np.testing.assert_allclose(torsion(*points), expected, atol=1e-9)


def test_the_backbone_puts_cb_where_an_l_amino_acid_has_it():
    assert np.nanmax(length(MODEL.beta_carbons - MODEL.of("CB"))) < 0.25


def test_a_helix_raises_ca_and_c_and_lowers_cb_and_ha_against_a_strand():
    psi = np.degrees(torsion(MODEL.of("N"), MODEL.of("CA"), MODEL.of("C"), MODEL.after(MODEL.of("N"))))
    is_helix, is_strand, changes = np.abs(psi + 43) < 20, np.abs(psi - 135) < 30, []
    for is_type in (letter == LETTERS for letter in "AEKLQVIDTR"):
        if (is_type & is_helix).any() and (is_type & is_strand).any():
            changes.append(
                PREDICTION.shifts[is_type & is_helix].mean(0) - PREDICTION.shifts[is_type & is_strand].mean(0)
            )
    change = np.mean(changes, axis=0)
    assert change[CA] > 2 and change[C] > 1.2 and change[CB] < -0.8 and change[HA] < -0.3


def test_a_ring_over_an_amide_proton_shields_it():
    ring = next(k for k, letter in enumerate(LETTERS) if letter in "FY")
    amide, rows = (ring + 30) % len(LETTERS), (MODEL.residue == ring) & ~np.isin(MODEL.names, ["N", "CA", "C", "O"])
    atoms = STRUCTURE.positions[rows & (MODEL.names != "CB") & (MODEL.names != "OH")]
    normal = np.cross(atoms[1] - atoms[0], atoms[2] - atoms[0])
    bond = MODEL.amide_protons[amide] - MODEL.of("N")[amide]
    turn = Rotation.align_vectors([bond], [normal])[0]
    positions = STRUCTURE.positions.copy()
    positions[rows] = turn.apply(positions[rows] - atoms.mean(axis=0)) + MODEL.amide_protons[amide] + 2.7 * bond
    covered = predict_shifts(replace(STRUCTURE, positions=positions), LONGER)
    assert covered.shifts[amide, H] < PREDICTION.shifts[amide, H] - 0.5


def test_where_a_structure_lies_and_how_it_is_turned_change_nothing():
    moved = Rotation.from_rotvec([0.3, -2, 1]).apply(STRUCTURE.positions) + 500
    np.testing.assert_allclose(predict_shifts(replace(STRUCTURE, positions=moved), LONGER), PREDICTION, atol=0.01)


def test_only_atoms_that_exist_and_are_modelled_are_predicted():
    found = predict_shifts(without(STRUCTURE, LONGER.numbers[10:15]), LONGER)
    expected = np.ones(found.shifts.shape, dtype=bool)
    expected[10:15] = expected[0, N : H + 1] = expected[LETTERS == "P", N : H + 1] = expected[LETTERS == "G", CB] = (
        False
    )
    assert (np.isfinite(found.shifts) == expected).all()
    assert ((found.widths > 0) == expected).all()


def test_a_phosphorylated_residue_is_not_predicted():
    serine = LONGER.sequence.index("S")
    protein = replace(LONGER, phosphorylated=(LONGER.numbers[serine],))
    assert np.isnan(predict_shifts(STRUCTURE, protein).shifts[serine]).all()


def test_a_homologue_is_predicted_for_the_protein_s_own_types_and_more_widely():
    changed = np.flatnonzero(np.isin(LETTERS, list("LKE")))
    protein = replace(LONGER, sequence="".join("A" if k in changed else each for k, each in enumerate(LETTERS)))
    found = predict_shifts(STRUCTURE, protein)
    as_if_its_own = predict_shifts(replace(STRUCTURE, sequence=protein.sequence), protein)
    assert (np.abs(found.shifts[changed, CB] - 20) < 5).all()
    assert found.widths[changed].mean() > as_if_its_own.widths[changed].mean()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("names", [["N", "CA", "C"], ["CA"]])
def test_a_bare_or_collapsed_backbone_is_still_predicted(names):
    atoms = tuple((number, name) for number in (1, 2, 3) for name in names)
    found = predict_shifts(Structure("bare", "AAA", atoms, np.zeros((len(atoms), 3))), Protein("AAA"))
    assert np.isfinite(found)[:, 1:].all()


def test_the_weights_are_under_3_mb():
    assert WEIGHTS.stat().st_size < 3e6


def test_a_model_without_side_chains_is_predicted_more_widely():
    rows = np.flatnonzero(np.isin(MODEL.names, ["N", "CA", "C", "O", "CB"]))
    bare = replace(STRUCTURE, atoms=tuple(STRUCTURE.atoms[row] for row in rows), positions=STRUCTURE.positions[rows])
    assert np.nanmean(predict_shifts(bare, LONGER).widths / PREDICTION.widths) > 1.2
