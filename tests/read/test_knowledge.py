import random

import pytest

from lian_engine.errors import LianError
from lian_engine.model.protein import THREE_LETTER
from lian_engine.read import read_job

SPIN_SYSTEMS = "id N H CA CA-1\n7 109.4 8.30 45.3 52.6\nPR_8 121.0 7.95 56.2 45.3\n"
AMIDES = [(3, 109.4, 8.3), (4, 121.0, 7.95)]


@pytest.fixture
def know(write, fasta):
    def know(kind, content, **settings):
        paths = {kind: write("known.txt", content)}
        return read_job(fasta, write("table.txt", SPIN_SYSTEMS), **paths, **settings).knowledge

    return know


def placed(placements):
    return [(each.residue, each.n, each.h) for each in placements]


def shift_table(sequence, first=1):
    """Each CA tells which place of the table it came from."""
    rows = (f"{first + index}\t{letter}\tCA\t{50 + index / 10}\n" for index, letter in enumerate(sequence))
    return "residue\ttype\tatom\tshift\n" + "".join(rows)


def star_shifts(prefix, tags):
    rows = "3 GLY N 109.4  3 GLY H 8.3  4 LYS N 121.0  4 LYS H 7.95  4 LYS HA 4.3"
    names = " ".join(f"{prefix}.{tag}" for tag in tags.split())
    tags = f"{prefix}_list.Sf_category shifts\n{prefix}_list.Sf_framecode x"
    return f"data_x\nsave_x\n{tags}\nloop_\n{names}\n{rows}\nstop_\nsave_\n"


ASSIGNMENTS = [
    "residue\ttype\tatom\tshift\tconfidence\n3\tG\tN\t109.4\t1\n3\tG\tH\t8.3\t1\n4\tK\tN\t121\t1\n4\tK\tHN\t7.95\t1\n",
    "Residue;Type;N;H\n3;Gly;109,4;8,3\n4;Lys;121,0;7,95\n",
    "residue,type,status,N,H\n3,G,fixed,109.4,8.3\n4,K,assigned,121,7.95\n5,T,candidate,115,8\n6,L,unassigned,,\n",
    "Group Atom Nuc Shift SDev Assignments\n"
    "G3 N 15N 109.4 0 1\nG3 HN 1H 8.3 0 1\nK4 N 15N 121.0 0 1\nK4 H 1H 7.95 0 1\n",
    "G3 N 15N 109.4 0.0 1\nG3 HN 1H 8.3 0.0 1\nK4 N 15N 121.0 0.0 1\nK4 H 1H 7.95 0.0 1\n",
    "Assignment w1 w2\nG3H-N 8.3 109.4\nK4H-N 7.95 121.0\n?-? 8.0 115.0\n",
    "1 109.400 0.000 N 3\n2 8.300 0.000 H 3\n3 121.000 0.000 N 4\n4 7.950 0.000 HN 4\n5 999.000 0.000 CA 4\n",
    "VARS RESID RESNAME ATOMNAME SHIFT\nFORMAT %4d %1s %4s %8.3f\n3 G N 109.4\n3 G HN 8.3\n4 K N 121\n4 K HN 7.95\n",
    "1 109.400 0.000 N A3\n2 8.300 0.000 H A3\n3 121.000 0.000 N A4\n4 7.950 0.000 H A4\n5 115.0 0.0 N B1\n",
    "1 109.400 0.000 N 3 GLY G\n2 8.300 0.000 H 3 GLY G\n3 121.000 0.000 N 4 LYS K\n4 7.950 0.000 H 4 LYS K\n",
    "  3.N  109.400 1\n  3.HN  8.300 1\n  3.HA2  3.900 2\n  4.N  121.000 1\n  4.HN  7.950 1\n",
    "Residue,Type,N,H\n3E+00,G,1.094E+02,8.3E+00\n4E+00,K,1.21E+02,7.95E+00\n",
    "Residue,Type,H,N,Height\n3,G,8.3,109.4,5000\n4,K,7.95,121.0,6000\n",
    "loop_\n_Atom_chem_shift.Seq_ID\n_Atom_chem_shift.Comp_ID\n_Atom_chem_shift.Atom_ID\n_Atom_chem_shift.Val\n"
    "3 GLY N 109.4\n3 GLY H 8.3\n4 LYS N 121.0\n4 LYS H 7.95\nstop_\n",
    "loop_\n_Atom_shift_assign_ID\n_Residue_seq_code\n_Residue_label\n_Atom_name\n_Chem_shift_value\n"
    "1 3 GLY N 109.4\n2 3 GLY H 8.3\n3 4 LYS N 121.0\n4 4 LYS H 7.95\n",
    star_shifts("_Atom_chem_shift", "Comp_index_ID Comp_ID Atom_ID Val"),
    star_shifts("_nef_chemical_shift", "sequence_code residue_name atom_name value"),
]
PLACEMENTS = [
    "G3 7\nLys4 PR_8  # the only Lys after a Gly\n",
    "residue,id\n3,7\n4,PR_8\n",
    "spin_system\tresidue\n7\tG3\nPR_8\tK4\n",
    "residue type id\n3 G 7\n4 LYS PR_8\n",
    "G3 109.4 8.30\nK4 7.95 121.0\n",
]


@pytest.mark.parametrize("content", ASSIGNMENTS + PLACEMENTS)
def test_every_form_of_trusted_assignments_fixes_the_same_amides(content, know):
    fixed = know("fixed", content).fixed
    assert placed(fixed) == AMIDES
    assert fixed[0].source.startswith(("known.txt, ", "known.txt (chain A), "))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("A3 7\n", "line 1: residue 3 is G in the sequence, not A"),
        ("G99 7\n", "no residue 99"),
        ("G3 9\n", 'no spin system "9"'),
        ("G3 7\nG23 7\n", "line 2: this spin system is fixed to residue 3 too"),
        ("G3N-H 109.4 8.3\nG3N-H 112.0 8.3\n", "line 2: the N of residue 3 is at 112"),
        ("?-? 109.4 8.3\n", "assigns nothing"),
        (shift_table("MAGK"), "no residue with both N and H"),
        (shift_table("MAGKTLD", first=5), "first residue were 5"),
    ],
)
def test_faulty_or_contradictory_fixed_assignments_are_refused(content, message, know):
    with pytest.raises(LianError, match=rf"^known\.txt.*{message}"):
        know("fixed", content)


def test_an_id_that_its_position_cannot_stand_for_is_refused(write, fasta):
    table = write("table.txt", SPIN_SYSTEMS + "9 109.4 8.30 60.0 58.0\n")
    with pytest.raises(LianError, match="very N and H of another"):
        read_job(fasta, table, fixed=write("fixed.txt", "G3 7\n"))


def test_restrictions_are_read(know):
    known = know(
        "restrictions",
        "# labelling\n"
        "type 109.4 8.30 G\n"
        "TYPE 7,95 121,0 Ile, leucine V\n"
        "preceding PR_8 not KR  # unlabelled\n"
        "preceding 7 ALA\n"
        "forbid G23 7\n"
        "fix L6 121.0 7.95\n"
        "invisible M1-A2, 9,10\n",
    )
    assert [(each.n, each.h, each.types, each.preceding) for each in known.types] == [
        (109.4, 8.3, "G", False),
        (121.0, 7.95, "ILV", False),
        (121.0, 7.95, "ACDEFGHILMNPQSTVWY", True),
        (109.4, 8.3, "A", True),
    ]
    assert (placed(known.forbidden), placed(known.fixed)) == ([(23, 109.4, 8.3)], [(6, 121.0, 7.95)])
    assert (known.invisible, known.types[1].source) == ((1, 2, 9, 10), "known.txt, line 3")


def test_a_range_of_invisible_residues_may_be_negative(know):
    assert know("restrictions", "invisible -4--2 0-1\n", first_residue=-5).invisible == (-4, -3, -2, 0, 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("typo 7 G", "no restriction"),
        ("type 7", "expected some residue types"),
        ("type 7 Lysine?", "no residue type"),
        ("type 45.3 52.6 G", "not an amide's N and H"),
        ("forbid G3", "the line ends"),
        ("forbid G3 109.4 8.3 maybe", "follows the amide"),
        ("invisible 5-2", "backwards"),
    ],
)
def test_a_faulty_restriction_is_refused_with_its_line(content, message, know):
    with pytest.raises(LianError, match=rf"^known\.txt, line .*{message}"):
        know("restrictions", content)


@pytest.mark.parametrize("content", ASSIGNMENTS)
def test_every_form_of_an_assignment_gives_the_same_expected_shifts(content, know):
    (expected,) = know("expected", content).expected
    assert (expected.kind, expected.shifts) == (
        "assignment",
        ((3, "H", 8.3), (3, "N", 109.4), (4, "H", 7.95), (4, "N", 121)),
    )


@pytest.mark.parametrize(
    "content",
    [
        "NUM,RES,ATOMNAME,SHIFT\n3,G,CA,45.3\n3,G,HA2,3.9\n18,B,CA,55.0\n",
        "Num,RES,CA,CB,CO,N,H,HA\n3,G,45.3,****,****,****,****,3.9\n18,C,55.0,0.00,0.00,0.00,0.00,4.5\n",
        "RESNUM,RESNAME,CA_X,CA_Y,CA_UCBShift,CB_UCBShift,N_UCBShift\n3,GLY,44.0,46.0,45.3,,\n18,CYS,54.0,,55.0,,\n",
        "REMARK SPARTA+\nVARS RESID RESNAME ATOMNAME SS_SHIFT SHIFT\nFORMAT %4d %4s %4s %9.3f %9.3f\n"
        "3 G CA 0.2 45.3\n18 c CA -1.0 55.0\n",
    ],
)
def test_predictions_are_known_as_such(content, know):
    (expected,) = know("expected", content).expected
    assert (expected.kind, expected.shifts) == ("prediction", ((3, "CA", 45.3), (18, "CA", 55.0)))


def test_a_homologues_shifts_are_aligned_and_its_mutations_dropped(know):
    # Ours:  ---MAGKTLDESVFWN--RYHICQPAKGSELTVDN
    theirs = "HHHMAGKTADESVFWNGGRYHICQPAK--ELTVDN".replace("-", "")
    (expected,) = know("expected", shift_table(theirs, first=101)).expected
    came_from = {residue: round((ppm - 50) * 10) for residue, _, ppm in expected.shifts}
    assert came_from == (
        {number: number + 2 for number in range(1, 14) if number != 6}
        | {number: number + 4 for number in range(14, 23)}
        | {number: number + 2 for number in range(25, 31)}
    )


def test_in_a_repeat_the_users_numbering_decides(write, hsqc):
    repeat = "MAGKTLDESVFW"
    job = read_job(
        write("p.fasta", f">p\n{repeat * 3}"), hsqc, expected=write("old.tsv", shift_table(repeat, first=13))
    )
    assert [residue for residue, _, _ in job.knowledge.expected[0].shifts] == list(range(13, 25))


def test_another_proteins_shifts_are_refused(know):
    with pytest.raises(LianError, match="not like this protein's"):
        know("expected", shift_table("".join(random.Random(0).choices("ACDEFGHIKLMNPQRSTVWY", k=200))))


def test_a_prot_file_takes_its_types_from_the_sequence_beside_it(write, fasta, hsqc):
    prot = write("old.prot", "1 33.000 0.000 CB 3\n")
    with pytest.raises(LianError, match="G3 has no CB"):
        read_job(fasta, hsqc, expected=prot)
    write("old.seq", "\n".join(THREE_LETTER[letter] for letter in "AGKTLDESVFW"))
    assert read_job(fasta, hsqc, expected=prot).knowledge.expected[0].shifts == ((4, "CB", 33.0),)


def test_a_label_that_lian_doubted_is_not_held_fixed_unless_the_user_has_corrected_it(write):
    rows = (
        "Assignment w1 w2 Note\n\nA2N-H 123.0 8.3 [LIAN 0.99]\nG3N-H 108.0 8.3 [LIAN doubts G3N-H] [LIAN 0.61]\n"
        "K4N-H 120.0 7.9 [LIAN doubts T5N-H] [LIAN 0.55]\nT5N-H 115.0 8.0 [LIAN 0.94]\n"
    )
    paths = write("p.fasta", ">p\nMAGKT"), write("hsqc.list", rows)
    job = read_job(*paths, keep_labels=True)
    assert [label and label[0].residue for label in job.lists[0].labels] == [2, None, 4, None]
    assert "not sure of 2 of the labels, so those are not held fixed" in job.notices[0].text
    assert not read_job(*paths).notices


def test_taloss_oxidised_cysteine_is_a_cysteine_and_its_null_value_no_shift(know):
    table = "DATA FIRST_RESID 16\nDATA SEQUENCE hIcQP\nVARS RESID RESNAME ATOMNAME SHIFT\nFORMAT %4d %1s %4s %8.3f\n"
    (expected,) = know("expected", table + "NULLVALUE 55\n16 h CA 56.0\n18 c CB 42.5\n18 c CA 55.000\n").expected
    assert expected.shifts == ((16, "CA", 56.0), (18, "CB", 42.5))


def test_shifts_without_a_residue_number_are_counted(write, fasta, hsqc):
    path = write("shifts.tsv", "residue\ttype\tatom\tshift\n3\tG\tN\t109.4\nss7\tG\tN\t110.0\n")
    assert "1 row is left out, for want of a residue number" in read_job(fasta, hsqc, expected=path).notices[0].text
