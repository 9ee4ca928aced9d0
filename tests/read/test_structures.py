"""A structure file gives the right atoms for the right residues, however it was written."""

import gzip
import random
import re
import time

import numpy as np
import pytest
from Bio.PDB import PDBParser

from lian_engine import LianError, Protein
from lian_engine.read import read_job
from lian_engine.read.formats import coordinates
from lian_engine.read.sequence_alignment import align
from lian_engine.read.structures import read_structure
from tests.read.models import OTHER, PROTEIN, SEQUENCE, Row, changed, ensemble, mmcif, pdb, rows_of, without

TAIL = range(53, 61)


@pytest.fixture
def rows():
    return rows_of()


@pytest.fixture
def read(write):
    """The structure in a file with this content, and its notice."""

    def read(content, protein=PROTEIN, name="model.pdb"):
        notices = []
        structure = read_structure(write(name, content), protein, notices)
        (notice,) = notices
        return structure, notice

    return read


def atoms_of(structure):
    return dict(zip(structure.atoms, structure.positions.tolist(), strict=True))


def atoms_in(rows, offset=0):
    return {(row.number + offset, row.atom): row.position.tolist() for row in rows}


def lacking(structure):
    return [number for number, letter in enumerate(structure.sequence, 1) if letter == "-"]


def confident(row):
    """A pLDDT that is low in the tail."""
    return 45.0 if row.number in TAIL else 88.0 + row.number % 5


SAVED = {
    "plain.pdb": lambda text: text,
    "PDB1ABC.ENT.GZ": lambda text: gzip.compress(text.encode()),
    "no_suffix": lambda text: text,
    "windows.pdb": lambda text: "\ufeff" + text.replace("\n", "\r\n"),
    "mac.pdb": lambda text: text.replace("\n", "\r"),
    "wide.txt": lambda text: text.encode("utf-16"),
    "remark.pdb": lambda text: ("REMARK   1 1.8 Å\n" + text).encode("cp1252"),
    "old.pdb": lambda text: text.replace("          \n", "      1ABC 123\n"),
    "model.mmcif": mmcif,
    "windows.CIF": lambda text: "\ufeff" + mmcif(text).replace("\n", "\r\n"),
    "misnamed.pdb.gz": lambda text: gzip.compress(mmcif(text).encode()),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_file_gives_the_same_atoms_however_it_was_saved(name, rows, read):
    structure, notice = read(SAVED[name](pdb(rows)), name=name)
    assert (structure.name, structure.sequence, atoms_of(structure)) == (name, SEQUENCE, atoms_in(rows))
    assert notice.text == (
        f"{name}, chain A gives the structure of 60 of the 60 residues. "
        "Its residues 1 to 60 are 1 to 60 here, and 100% are identical."
    )


@pytest.mark.parametrize(
    "names",
    [
        {"HIS": "HIE", "CYS": "CYX", "ASP": "ASH"},
        {"HIS": "HSD"},
        {"HIS": "HIST", "CYS": "CYSS", "ARG": "ARG+", "GLU": "GLU-", "PRO": "cPRO"},
    ],
)
@pytest.mark.parametrize("chain", "A ")
def test_other_programs_names_become_the_pdbs_and_protons_are_left_out(names, chain, rows, read):
    last = [row._replace(atom="OXT", position=row.position + 1) for row in rows if (row.number, row.atom) == (60, "O")]
    rows = [*(row for row in rows if row.atom != "OXT"), *last]
    spelled = {("ILE", 5, "CD1"): "CD", ("GLY", 60, "O"): "OT1", ("GLY", 60, "OXT"): "OT2"}
    theirs = changed(rows, atom=lambda row: spelled.get((row.residue, row.number, row.atom), row.atom))
    theirs += [row._replace(atom=atom) for row in rows if row.atom == "CA" for atom in ("HA", "HN", "QB", "1HB")]
    theirs = changed(theirs, residue=lambda row: names.get(row.residue, row.residue), chain=chain, segment="PROT")
    structure, _ = read(pdb(sorted(theirs, key=lambda row: row.number)))
    assert structure.sequence == SEQUENCE
    assert atoms_of(structure) == {atom: np.round(at, 3).tolist() for atom, at in atoms_in(rows).items()}


def test_a_modified_residue_is_its_parent_with_the_parents_atoms(rows, read):
    theirs = changed(rows, [34], residue="MSE", record="HETATM", atom=lambda row: row.atom.replace("SD", "SE"))
    theirs += [Row(23, "SER", atom, np.ones(3)) for atom in ("P", "O1P")]
    theirs = changed(changed(theirs, [23], residue="SEP", record="HETATM"), [20], residue="9ZZ", record="HETATM")
    header = "MODRES 1ABC 9ZZ A   20  CYS  A MADE-UP ADDUCT\n"
    structure, _ = read(header + pdb(sorted(theirs, key=lambda row: row.number)))
    assert (structure.sequence, atoms_of(structure)) == (SEQUENCE, atoms_in(rows))


@pytest.mark.parametrize(("first", "moved"), [(0.3, 1), (0.5, 0), (0.7, 0)])
def test_the_most_occupied_or_else_the_first_location_is_taken(first, moved, rows, read):
    (oxygen,) = (row for row in rows if (row.number, row.atom) == (2, "OG"))
    both = [oxygen._replace(location="A", occupancy=first)]
    both += [oxygen._replace(location="B", occupancy=1 - first, position=oxygen.position + 1)]
    structure, _ = read(pdb([each for row in rows for each in (both if row is oxygen else [row])]))
    assert atoms_of(structure)[2, "OG"] == pytest.approx(oxygen.position + moved)


@pytest.mark.parametrize("numbering", [lambda row: row.number + 300, lambda row: row.number - 3 * (row.number > 25)])
@pytest.mark.parametrize("splits", [False, True])
def test_a_gap_is_aligned_at_the_break_even_where_the_sequence_could_put_it_elsewhere(numbering, splits, rows, read):
    kept = without(rows, [23, 24, 25])  # Of KSGGSA, the model has K and SA, and either S would do.
    parts = [[row for row in kept if (row.number > 25) == late] for late in (False, True)] if splits else [kept]
    structure, notice = read(pdb(*(changed(part, number=numbering) for part in parts)))
    assert atoms_of(structure) == atoms_in(kept)
    assert notice.text.endswith("The sequence alone is used for 23-25 (not in the structure).")


def test_insertion_codes_and_another_numbering_play_no_part(rows, read):
    theirs = changed(rows, [11, 12], insertion=lambda row: "AB"[row.number - 11], number=10)
    theirs = changed(theirs, number=lambda row: row.number + (500 if row.number > 40 else -20))
    structure, notice = read(pdb(theirs), Protein(SEQUENCE, first_residue=-3))
    assert atoms_of(structure) == atoms_in(rows, -4)
    assert "Its residues -19 to 560 are -3 to 56 here" in notice.text


def test_a_residue_without_its_backbone_is_not_modelled(rows, read):
    theirs = [row for row in rows if (row.number, row.atom) != (10, "N")]
    theirs = changed(theirs, [20], position=lambda row: np.full(3, 9999.0) if row.atom == "C" else row.position)
    assert atoms_of(read(pdb(theirs))[0]) == atoms_in(without(rows, [10, 20]))


@pytest.mark.parametrize("as_file", [lambda text: text, mmcif])
def test_the_most_complete_copy_is_taken_from_among_other_molecules(as_file, rows, read):
    dna = [Row(number, "DA", atom, np.ones(3), "D") for number in (1, 2, 3) for atom in ("P", "C1'")]
    small = [
        Row(900 + at, *names, np.ones(3), "C", record="HETATM") for at, names in enumerate([("HOH", "O"), ("CA", "CA")])
    ]
    chains = rows_of(OTHER), changed(without(rows, TAIL), chain="B"), changed(rows, chain="C"), dna, small
    structure, notice = read(as_file(pdb(*chains)))
    assert atoms_of(structure) == atoms_in(rows)
    assert notice.text.startswith("model.pdb, chain C gives")


def test_chains_without_names_are_told_apart(rows, read):
    structure, notice = read(pdb(changed(rows_of(OTHER), chain=" "), changed(rows, chain=" ")))
    assert atoms_of(structure) == atoms_in(rows)
    assert notice.text.startswith("model.pdb gives")


def test_one_domain_is_cut_from_a_longer_model_and_a_tag_is_not_aligned_by_chance(rows, read):
    protein = Protein("HHHHHHSSGENLYFQS" + SEQUENCE[19:50], first_residue=4)  # NLYFQ is a little like RNQFYE.
    structure, notice = read(pdb(rows), protein)
    assert atoms_of(structure) == atoms_in([row for row in rows if 20 <= row.number <= 50])
    assert notice.text.endswith("used for 4-19 (not in the structure).")


def test_of_a_repeat_the_copy_with_the_proteins_numbers_is_taken(read):
    rows = rows_of(SEQUENCE[:30] * 2)
    structure, _ = read(pdb(rows), Protein(SEQUENCE[:30], first_residue=31))
    assert atoms_of(structure) == atoms_in(without(rows, range(31)))


def test_a_mutant_keeps_its_own_residues_to_the_ends(rows, read):
    structure, notice = read(pdb(rows), Protein("MA" + SEQUENCE[2:12] + "G" + SEQUENCE[13:]))
    assert (structure.sequence, atoms_of(structure)) == (SEQUENCE, atoms_in(rows))
    assert "96% are identical" in notice.text


def test_a_distant_homologue_is_aligned_and_a_shuffled_sequence_is_not():
    rng, alike = random.Random(0), ["AST", "DEN", "KRQ", "ILVM", "FYWH", "GPC"]
    ours = SEQUENCE + OTHER + SEQUENCE[::-1]

    def mutated(letter):
        choices = next(group for group in alike if letter in group) if rng.random() < 0.5 else "".join(alike)
        return letter if rng.random() < 0.3 else rng.choice(choices.replace(letter, ""))

    theirs = "".join(map(mutated, ours[:70] + ours[74:]))
    pairs = align(theirs, range(len(theirs)), Protein(ours))
    assert sum(number == index + (1 if index < 70 else 5) for index, number in pairs.items()) > 0.85 * len(theirs)
    assert not any(align("".join(rng.sample(ours, len(ours))), range(len(ours)), Protein(ours)) for _ in range(30))


def test_a_tag_that_two_proteins_share_is_no_match(read):
    tag = "MGSSHHHHHHSSGLVPRGSH"
    with pytest.raises(LianError, match="no chain that is like the sequence"):
        read(pdb(rows_of(tag + OTHER)), Protein(tag + SEQUENCE))


def by_burial(rows, inside, outside, along_side_chain):
    """The rows with B values that go from one figure to another, as there are fewer residues around."""
    ca = np.array([row.position for row in rows if row.atom == "CA"])
    around = (np.linalg.norm(ca - ca[:, None], axis=2) < 10).sum(axis=1)
    values = np.interp(around, (around.min(), around.max()), (outside, inside))
    tips = {row.atom for row in rows} - {"N", "CA", "C", "O"}
    return changed(rows, b=lambda row: values[row.number - 1] + along_side_chain * (row.atom in tips)), values


@pytest.mark.parametrize("scale", [1, 0.01])
@pytest.mark.parametrize("along_side_chain", [0, -8], ids=["by residue", "by atom"])
def test_plddt_is_known_without_a_header(scale, along_side_chain, rows, read):
    rows, values = by_burial(rows, 97.3, 51.3, along_side_chain)
    structure, notice = read(pdb(changed(rows, b=lambda row: row.b * scale)))
    assert lacking(structure) == (np.flatnonzero(values < 70) + 1).tolist() != []
    assert notice.text.endswith("(pLDDT under 70).")


def test_plddt_is_known_by_the_header(rows, read):
    rows = changed(rows, b=lambda row: confident(row) + (row.atom == "CB"))
    assert lacking(read("TITLE     ALPHAFOLD MONOMER V2.0 PREDICTION\n" + pdb(rows))[0]) == list(TAIL)
    assert lacking(read(mmcif(pdb(rows)) + "_ma_qa_metric.name pLDDT\n")[0]) == list(TAIL)


@pytest.mark.parametrize(
    ("header", "inside", "outside", "along_side_chain"),
    [
        ("", 15, 80, 6),
        ("", 15, 80, 0),
        ("", 0.2, 0.9, 0),
        ("", 0.3, 6, 0),
        ("", 1, 1, 0),
        ("CRYST1   50.840   42.770   28.950  90.00  90.00  90.00 P 21 21 21\n", 40, 30, 0),
        ("EXPDTA    SOLUTION NMR\n", 90, 40, 0),
        ("EXPDTA    X-RAY DIFFRACTION\nREMARK 200 STARTING MODEL: ALPHAFOLD\n", 15, 80, 6),
    ],
)
def test_b_factors_and_rmsds_are_not_taken_for_plddt(header, inside, outside, along_side_chain, rows, read):
    assert read(header + pdb(by_burial(rows, inside, outside, along_side_chain)[0]))[0].sequence == SEQUENCE


def test_an_ensemble_gives_one_model_without_what_the_models_disagree_on(rows, read):
    rng = np.random.default_rng(0)

    ca = np.array([np.zeros(3), *(row.position for row in rows if row.atom == "CA")])

    def model(scatter):
        """The tail is a random walk."""
        moves, steps = rng.normal(0, scatter, (61, 3)), rng.normal(size=(len(TAIL), 3))
        steps *= 3.8 / np.linalg.norm(steps, axis=1, keepdims=True)
        moves[TAIL] = ca[52] + steps.cumsum(axis=0) - ca[TAIL]
        return changed(rows, position=lambda row: (row.position + moves[row.number]).round(3))

    models = [model(0.1) for _ in range(6)]
    structure, notice = read(ensemble(models))
    typical = int(re.search(r"chain A, model (.) \(the most typical of 6\)", notice.text)[1])
    assert atoms_of(structure) == atoms_in(without(models[typical - 1], TAIL))
    assert notice.text.endswith("53-60 (the models disagree).")


def test_the_most_typical_model_is_the_one_that_the_others_scatter_around(rows, read):
    moves = np.random.default_rng(0).normal(size=(6, 61, 3)) * np.reshape([0.1, 0.1, 0, 0.1, 0.1, 0.1], (6, 1, 1))
    models = [[row._replace(position=row.position + each[row.number]) for row in rows] for each in moves]
    structure, notice = read(ensemble(models))
    assert atoms_of(structure) == atoms_in(rows)
    assert "model 3 (the most typical of 6)" in notice.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda rows: "<html>404 Not Found</html>", "is no structure: it has neither ATOM records"),
        (lambda rows: "", "is no structure"),
        (lambda rows: gzip.compress(pdb(rows).encode())[:-200], "is cut short or damaged"),
        (lambda rows: pdb(rows)[:-50], r"is damaged \(line \d+: "),
        (lambda rows: mmcif(pdb(rows))[:-30], r"is damaged \(line \d+: "),
        (lambda rows: pdb(rows) + "\0\0\1", "is damaged: it has bytes that are no text"),
        (lambda rows: pdb(rows_of(OTHER)), r"no chain that is like the sequence. It has A \(46 residues, GTPFQCYN"),
        (lambda rows: pdb([row for row in rows if row.atom == "CA"]), "has only the CA atoms"),
        (lambda rows: pdb([Row(1, "HOH", "O", np.ones(3))]), "no coordinates of a chain of amino acids"),
    ],
)
def test_a_file_that_cannot_be_used_is_named_with_the_cause(content, cause, rows, write, hsqc):
    with pytest.raises(LianError, match=f"^model.pdb .*{cause}"):
        read_job(write("sequence.txt", SEQUENCE), hsqc, write("model.pdb", content(rows)))


def test_a_file_that_unpacks_to_too_much_is_refused_quickly(rows, read):
    packed = gzip.compress(pdb(rows).encode()) + gzip.compress(b" " * 10**7) * 200
    started = time.process_time()
    with pytest.raises(LianError, match=r"model\.pdb holds over 50 MB"):
        read(packed)
    assert time.process_time() - started < 2


def test_too_many_atoms_are_refused(rows, read, monkeypatch):
    monkeypatch.setattr(coordinates, "MAX_ATOMS", len(rows))
    with pytest.raises(LianError, match=f"has over {len(rows)} atoms"):
        read(ensemble([rows, rows]))


@pytest.mark.slow
@pytest.mark.parametrize("as_file", [lambda text: text, mmcif])
def test_a_damaged_file_gives_a_structure_or_a_message(as_file, rows, read):
    rng, rows, outcomes = random.Random(0), changed(rows, b=confident), set()
    text = as_file(ensemble([rows, rows]))
    for _ in range(150):
        damaged = text
        for _ in range(rng.choice([1, 3, 40])):
            at, junk = rng.randrange(len(damaged)), rng.choice(["", "?", "é", "\n", "9999", "-", "nan", " ", "1e99"])
            damaged = damaged[:at] + junk + damaged[at + rng.choice([len(junk), len(junk), 200]) :]
        try:
            outcomes.add(type(read(damaged)[0]).__name__)
        except LianError as error:
            outcomes.add(str(error).split()[0])
    assert outcomes == {"Structure", "model.pdb"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "data_set", "said"),
    [
        ("AF-P53551-F1-model_v4.pdb", "h1gi", "38 to 130 are 1 to 93 here, and 100% are identical"),
        ("AF-P53551-F1-model_v4.pdb", "h1gi", "1-6, 81-93 (pLDDT under 70)"),
        ("AF-P0CG63-F1-model_v4.pdb", "ubiquitin_pine", "1 to 76 are 1 to 76 here, and 96% are identical"),
        ("1JR3.pdb.gz", "gamma_clamp_loader", "chain A gives the structure of 240 of the 243 residues"),
        ("1UBQ.pdb", "ubiquitin_pine", "76 of the 76 residues"),
    ],
)
def test_real_files_are_laid_along_their_proteins(name, data_set, said, shared):
    (folder,) = (shared / "data").glob(f"[rf]*/{data_set}")
    job = read_job(folder / "sequence.fasta", folder / "peaks", shared / "samples" / "structures" / name)
    assert any(said in notice.text for notice in job.notices)


@pytest.mark.slow
def test_a_real_crystal_structure_has_the_atoms_that_another_library_reads(shared, hsqc):
    path = shared / "data" / "structures" / "sets" / "5471.pdb"
    chain = PDBParser(QUIET=True).get_structure("theirs", path)[0]["A"]
    residues = [residue for residue in chain if residue.id[0] in (" ", "H_MSE")]
    theirs = {(each.id[1], atom.name.replace("SE", "SD")): atom.coord for each in residues for atom in each}
    ours = atoms_of(read_job(path, hsqc).knowledge.structure)
    assert ours.keys() == theirs.keys()
    assert np.allclose([ours[atom] for atom in theirs], list(theirs.values()), atol=1e-3)


@pytest.mark.parametrize(
    ("factor", "cause"), [(0.1, "not a protein in Ångström"), (0, "0.00 apart"), ([-1, 1, 1], "mirror image")]
)
def test_coordinates_in_other_units_or_of_a_mirror_image_are_refused(read, rows, factor, cause):
    with pytest.raises(LianError, match=cause):
        read(pdb(changed(rows, position=lambda row: row.position * factor)))


@pytest.mark.parametrize(
    ("sequence", "place"),
    [(SEQUENCE[:30] + SEQUENCE[31:], "1 more between D30 and R31"), (SEQUENCE[:30] + "W" + SEQUENCE[30:], "1 fewer")],
)
def test_a_letter_too_few_or_too_many_against_the_protein_s_own_structure_is_named(write, rows, sequence, place):
    notices = []
    read_structure(write("model.pdb", pdb(rows)), Protein(sequence), notices)
    assert [place in notice.text for notice in notices if notice.level == "warning"] == [True]
