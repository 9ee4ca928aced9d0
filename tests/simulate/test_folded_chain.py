"""A made-up structure has a protein's geometry, as gemmi and Biopython measure it in the written file."""

from itertools import pairwise

import gemmi
import numpy as np
import pytest
from Bio.PDB import MMCIFParser, PDBParser
from scipy.spatial import KDTree

from lian_engine.model.protein import THREE_LETTER, Protein
from lian_engine.simulate import made_up_structure, write_structure
from lian_engine.simulate.simulation import EXAMPLE_PROTEIN

PROTEIN = Protein(EXAMPLE_PROTEIN.sequence + "GSCPPX" + EXAMPLE_PROTEIN.sequence[::-1], first_residue=-3)


@pytest.fixture(scope="module")
def structure():
    return made_up_structure(PROTEIN, np.random.default_rng(0))


@pytest.fixture(scope="module")
def chain(structure, tmp_path_factory):
    path = tmp_path_factory.mktemp("structure") / "made_up.pdb"
    write_structure(structure, PROTEIN, path)
    return gemmi.read_structure(str(path))[0]["A"]


def torsion(*atoms):
    return np.degrees(gemmi.calculate_dihedral(*(atom[0].pos for atom in atoms)))


@pytest.mark.parametrize(("name", "parser"), [("a.pdb", PDBParser), ("a.CIF", MMCIFParser)])
def test_another_library_reads_the_file_in_the_proteins_numbering(structure, tmp_path, name, parser):
    write_structure(structure, PROTEIN, tmp_path / name)
    read = parser().get_structure("read", tmp_path / name)
    assert [(each.id[1], each.resname) for each in read.get_residues()] == [
        (number, THREE_LETTER[PROTEIN.type_of(number)]) for number in PROTEIN.numbers
    ]
    assert tuple((atom.get_parent().id[1], atom.name) for atom in read.get_atoms()) == structure.atoms
    assert np.allclose([atom.coord for atom in read.get_atoms()], structure.positions, atol=1e-3)


def test_the_chain_is_unbroken_and_of_l_amino_acids(structure, chain):
    structure.check_against(PROTEIN)
    assert all(3.75 < a["CA"][0].pos.dist(b["CA"][0].pos) < 3.85 for a, b in pairwise(chain))
    assert all(30 < torsion(r["CA"], r["N"], r["C"], r["CB"]) < 38 for r in chain if r.name != "GLY")


def test_it_has_helices_and_strands_and_only_turn_formers_are_left_handed(chain):
    residues = list(chain)
    triples = zip(residues, residues[1:], residues[2:], strict=False)
    phi, psi = np.degrees([gemmi.calculate_phi_psi(*three) for three in triples]).T
    names = np.array([residue.name for residue in residues[1:-1]])
    assert np.mean((abs(phi + 63) < 10) & (abs(psi + 42) < 10)) > 0.15
    assert np.mean((phi < -100) & (psi > 100)) > 0.1
    assert set(names[phi > 0]) & {"GLY"}
    assert not set(names[phi > 70]) - {"GLY", "ASN", "ASP"}
    assert (abs(phi[names == "PRO"] + 65) < 20).all()


def test_side_chains_are_staggered_and_nearly_all_whole(chain):
    long = [residue for residue in chain if residue.name in ("LEU", "LYS", "GLU", "PHE", "ARG", "ASP")]
    chi1 = np.array([torsion(r["N"], r["CA"], r["CB"], r["CG"]) for r in long if "CG" in r])
    assert len(chi1) > 0.9 * len(long)
    assert (abs(chi1 % 120 - 60) < 30).all()
    assert len(set(chi1 // 120)) > 1


def test_it_is_compact_with_hydrogen_bonds_and_without_clashes(structure):
    def pairs(within):
        found = ((structure.atoms[a], structure.atoms[b]) for a, b in KDTree(structure.positions).query_pairs(within))
        return [(b[0] - a[0], {a[1], b[1]}) for a, b in found if b[0] - a[0] > 1]

    assert not pairs(2.4)
    gaps = [gap for gap, names in pairs(3.4) if names == {"N", "O"}]
    assert gaps.count(4) > 10
    assert sum(gap > 5 for gap in gaps) > 5
    folded_radius = 2.2 * len(PROTEIN.sequence) ** 0.38
    assert np.sqrt(structure.positions.var(axis=0).sum()) < 1.5 * folded_radius


@pytest.mark.parametrize("sequence", ["GG", "PPPPPPPP", "XXXXXXXXXXXXXXXXXXXX", "MKWVTFISLLNGAYS"])
def test_a_seed_gives_one_structure_of_any_sequence(sequence):
    first, again, other = (made_up_structure(Protein(sequence), np.random.default_rng(seed)) for seed in (1, 1, 2))
    assert np.array_equal(first.positions, again.positions)
    assert not np.array_equal(first.positions, other.positions)
    assert [number for number, name in first.atoms if name == "CA"] == list(range(1, len(sequence) + 1))
