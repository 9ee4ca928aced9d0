import pytest

from lian_engine.errors import LianError
from lian_engine.model.protein import THREE_LETTER
from lian_engine.read import read_job


@pytest.fixture
def read_protein(write, hsqc):
    return lambda content, **settings: read_job(write("protein.txt", content), hsqc, **settings).protein


@pytest.mark.parametrize(
    ("content", "first"),
    [
        (">p\nMAGKT\nLDESV\n", 1),
        (">p first_residue=-2\r\nmagktldesv*\r\n", -2),
        (">p first_residue=0\nMAGKTLDESV", 0),
        ("; a comment\n> starts 235\nMAGKT LDESV\n", 235),
        (">p\nMAGKTLDESV\n>its twin\nMAGKTLDESV\n", 1),
        (">p\nMet Ala Gly Lys Thr Leu Asp Glu Ser Val\n", 1),
        ("MAGKTLDESV".encode("utf-16"), 1),
        ("# first_residue=7\nMAGKTLDESV\n", 7),
        ("        1 MAGKTLDESV\n", 1),
        ("M A G K T L D E S V\n", 1),
        ("".join(f"{number} {letter}\n" for number, letter in enumerate("MAGKTLDESV", 20)), 20),
        ("met\nala\ngly\nlys\nthr\nleu\nasp\nglu\nser\nval\n", 1),
        ("# tag cut off\nMET 20\nALA\nGLY\n\nLYS+\nTHR\nLEU\nASP-\nGLU-\nSER\nVAL 29\n", 20),
        ("-1 MET\n0 ALA\n1 GLY\n2 LYS\n3 THR\n4 LEU\n5 ASP\n6 GLU\n7 SER\n8 VAL\n", -1),
        ("Met-Ala-Gly-Lys-Thr-Leu-Asp-Glu-Ser-Val", 1),
        (">p\nMetAlaGlyLysThrLeuAspGluSerVal", 1),
        (">p\nMET 20\nALA 21\nGLY\nLYS\nTHR\nLEU\nASP\nGLU\nSER\nVAL\n", 20),
        ("# first_residue=7\nMET ALA GLY LYS THR LEU ASP GLU SER VAL\n", 7),
        (">p\nMAGKT  # the tag\nLDESV\n", 1),
        (">p\nmagKTLDESV\n", 1),
        (">p\n1MAGKTLDESV10\n", 1),
        (">P1;p\nA TITLE\nMAGKTLDESV*\n", 1),
        ("M20 A21 G22 K23 T24 L25 D26 E27 S28 V29\n", 20),
        ("Met20\nAla21\nGly22\nLys23\nThr24\nLeu25\nAsp26\nGlu27\nSer28\nVal29\n", 20),
        ("MET A5\nALA A6\nGLY\nLYS\nTHR\nLEU\nASP\nGLU\nSER\nVAL A14\n", 5),
        ("Residue,Type\n" + "".join(f"{number},{letter}\n" for number, letter in enumerate("MAGKTLDESV", 101)), 101),
        ("No;Type;Notes\n-;-;\n" + "".join(f"{n:.2E};{x};a b\n" for n, x in enumerate("MAGKTLDESV", 101)), 101),
        ("AA\tName\tNo.\n" + "".join(f"{x}\t{THREE_LETTER[x]}\t{n}\n" for n, x in enumerate("MAGKTLDESV", -2)), -2),
    ],
)
def test_every_form_of_a_sequence_gives_the_same_protein(content, first, read_protein):
    protein = read_protein(content)
    assert (protein.sequence, protein.first_residue, protein.phosphorylated) == ("MAGKTLDESV", first, ())


@pytest.mark.parametrize(
    "content",
    [">p\nMApSXpTPSG", ">p\nMA(SEP)X[TPO]PSG", ">p\nma(pS)x(pT)psg", "MET\nALA\nSEP\nUNK\nTPO\nPRO\nSER\nGLY\n"],
)
def test_phosphorylated_and_unknown_residues_are_read(content, read_protein):
    protein = read_protein(content, first_residue=11, phosphorylated=[17])
    assert (protein.sequence, protein.phosphorylated) == ("MASXTPSG", (13, 15, 17))


def test_a_lower_case_tag_that_ends_in_proline_is_no_phosphate(read_protein):
    protein = read_protein(">p\ngplgpSTAGK")
    assert (protein.sequence, protein.phosphorylated) == ("GPLGPSTAGK", ())


def test_the_first_residue_given_outranks_the_files(read_protein):
    assert read_protein(">p first_residue=5\nMAGK", first_residue=0).first_residue == 0


def test_a_jump_in_the_numbering_is_a_warning(write, hsqc):
    job = read_job(write("p.seq", "SER 409\nALA 1\nGLY 2\n"), hsqc)
    assert job.protein.first_residue == 0
    assert [(notice.level, "409 becomes 0" in notice.text) for notice in job.notices] == [("warning", True)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (">p\nMAGKT\nLDZSV\n", 'line 3: "Z", at position 8'),
        ("MAGKTLDBSVMAGK\n", 'line 1: "B", at position 8'),
        (">p\nMAGK*TLD\n", "position 5"),
        ("MET\nALA\nGLY\nLYZ\nTHR\n", 'line 4: "LYZ" is no amino acid'),
        (">p first_residue=abc\nMAGK\n", "whole number"),
        (">p\n", "no sequence follows"),
        (">p\nK48R\nMAGKTLDESV\n", 'line 2: "K48R" has a number'),
        (">p\nM(H)6MAGKTLDESVFWNRYHICQPAKG\n", r'line 2: "\(H\)6" has a number'),
        ("MH6MAGKTLDESVFWNRYHICQPAKG\n", 'line 1: "H6M" has a number'),
        (">p\n6xHisMAGKTLDESV\n", "has a number"),
        (">p\nMAGKTLDESVH6\n", "has a number"),
        ("MET\nH6\nALA\nGLY\nLYS\n", 'line 2: "H6" is no amino acid'),
        ("MET\nHis6\nALA\nGLY\nLYS\n", 'line 2: "His6" is no amino acid'),
        (">p MAGKTLDESVFWNRYHICQP\nAKGSELTVDN\n", "line 1: residues stand in the header"),
        ("MAGKTLDESVFWNRYHICQP\n>p\nAKGSELTVDN\n", "line 1: residues stand in the header, or above it"),
        ("MET A1\nALA A2\nGLY B1\nLYS B2\n", "two sequences.*chain A.*chain B"),
        ("No,Type,Name\n1,M,MET\n2,A,GLY\n", "line 3: expected one residue"),
        (">a\nMAGK\n>b\nTLDE\n", "two sequences"),
        (">p\n" + "ATGGCTGGTAAAACC" * 3, "DNA"),
        ("TITIN\nMAGKTLDESVMAGKTLDESV\nMAGKTLDESV\n", "a title"),
        ("Titin\nMAGKTLDESVMAGKTLDESV\n", "a title"),
        ("Ubiquitin, human\nMAGKTLDESVMAGKTLDESV\n", "A title above a sequence"),
        (">p\nMAGKTLDESV\n\nHis tag cleaved\n", 'line 4: "His" does not look like'),
        ("MAGKTLDESVMAGKTLDESV\nwildtype\n", 'line 2: "wildtype" does not look like'),
    ],
)
def test_a_faulty_sequence_is_refused_with_its_place(content, message, read_protein):
    with pytest.raises(LianError, match=rf"(?=.*protein\.txt).*{message}"):
        read_protein(content)


@pytest.mark.parametrize(
    ("content", "level", "message"),
    [
        (">p\nM H 6 MAGKTLDESV\n", "warning", "the number 6 stands after 2 residues"),
        (">p\n 1 MAGKTLDESV\n21 AKGSELTVDN\n", "warning", "the number 21 stands after 10 residues"),
        (">p\n101 MAGKTLDESV\n111 FWNRYHICQP\n", "info", "counters start at 101"),
        (">p\nWT\nMAGKTLDESVFWNRYHICQPAKG\n", "warning", '"WT" stands apart'),
        (">p\nMAGKTLDESVFWNRYHICQPAKG\nEND\n", "warning", '"END" stands apart'),
        (">p\nMAGacKTLDESV\n", "warning", "lower case, the first at position 4"),
        (">p\nMAGpYTLDESV\n", "info", "phosphotyrosine is read as Tyr"),
        (">p\n(MSE)AGKTLDESV\n", "info", "selenomethionine is read as Met"),
        ("MET\nHIS 6\nALA\nGLY\n", "warning", "do not count repeats"),
        ("MHHHHHH SSG\n" + "MET\nALA\nGLY\n" * 2, "info", "taken for a title"),
    ],
)
def test_what_may_have_changed_a_sequence_is_named(content, level, message, write, hsqc):
    (notice,) = read_job(write("protein.txt", content), hsqc).notices
    assert (notice.level, message in notice.text) == (level, True)


@pytest.mark.parametrize(
    "content",
    [
        ">p\nMAGKTLDESVFWNRYHICQP\nAKG\n",
        "        1 magktldesv fwnryhicqp\n       21 akg\n",
        "        10         20\nMAGKTLDESV FWNRYHICQP\nAKG\n",
        "MAGKTLDESV FWNRYHICQP 20\nAKG 23\n",
    ],
)
def test_wrapped_and_counted_lines_draw_no_notice(content, write, hsqc):
    job = read_job(write("protein.txt", content), hsqc)
    assert (job.protein.sequence, job.notices) == ("MAGKTLDESVFWNRYHICQPAKG", ())


def test_a_phosphate_is_not_lost_to_other_lower_case_letters(read_protein):
    protein = read_protein(">p\ngsMApSKpYG")
    assert (protein.sequence, protein.phosphorylated) == ("GSMASKYG", (5,))


def pipe_table(*lines):
    return "".join(f"DATA SEQUENCE {line}\n" for line in lines) + "VARS X_PPM Y_PPM\nFORMAT %f %f\n8.3 109.4\n"


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["MAGKTLDESV FWNRY end"], 'line 1: "end"'),
        (["MAGKTLDESV FWNRYHICQP", "AKGSELTVDN Final"], 'line 2: "Final"'),
        (["MAGKTLDESV FWNRYHICQP AKGSELTVDN", "MAGKT END"], 'line 2: "END"'),
        (["MAGKTLDESV FWNRYHICQP WT", "AKGSELTVDN MAG"], 'line 1: "WT"'),
    ],
)
def test_a_word_after_a_data_sequence_is_not_read_as_residues(lines, message, write):
    with pytest.raises(LianError, match=rf"^hsqc\.tab, {message} does not look like"):
        read_job(write("hsqc.tab", pipe_table(*lines)))


@pytest.mark.parametrize(
    "lines",
    [
        ["MAGKTLDESV FWNRYhIcQP", "AKGSELTVDN Ac"],
        ["GPAM MAGKTLDESV FWNRYHICQP AKGSELTVDN", "MAGKTLDESV AG"],
        ["MAGKTLDESV FWNRYHICQPA KGSELTVDN MAGKTLDESV MAGKTLDESV AG"],
    ],
)
def test_a_data_sequence_may_have_uneven_blocks_and_marked_residues(lines, write):
    assert read_job(write("hsqc.tab", pipe_table(*lines))).protein.sequence == "".join(lines).replace(" ", "").upper()


def test_a_mutation_in_a_data_sequence_is_not_read_as_residues(write):
    with pytest.raises(LianError, match='line 2: "K48R" has a number'):
        read_job(write("hsqc.tab", pipe_table("MAGKTLDESV", "K48R")))


def test_peaks_without_a_sequence_are_refused(hsqc):
    with pytest.raises(LianError, match="no sequence"):
        read_job(hsqc)
