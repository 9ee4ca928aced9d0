"""A structure among the inputs: which one is used, the sequence that it gives, and what a stored job keeps of it."""

import gzip
import subprocess
import sys

import numpy as np
import pytest

from lian_engine import LianError, Protein, Structure, read_job
from lian_engine.cli import main
from lian_engine.model.protein import THREE_LETTER
from lian_engine.model.stored import as_json, save_job
from tests.read.models import OTHER, SEQUENCE, changed, mmcif, pdb, rows_of, seqres, without

NAMES = [THREE_LETTER[letter] for letter in SEQUENCE]


@pytest.fixture
def rows():
    return rows_of()


@pytest.fixture
def files(write, hsqc):
    return write("sequence.fasta", f">made-up\n{SEQUENCE}\n"), hsqc


@pytest.fixture
def model(write, rows):
    return write("model.pdb", pdb(rows))


def said(job):
    return " ".join(notice.text for notice in job.notices)


def test_a_structure_is_an_input_a_keyword_or_a_file_in_the_folder(files, model, tmp_path):
    jobs = read_job(model, *files), read_job(*files, structure=model), read_job(tmp_path), read_job(tmp_path, model)
    assert len(set(map(as_json, jobs))) == 1
    assert isinstance(jobs[0].knowledge.structure, Structure)
    assert said(jobs[0]).startswith("model.pdb, chain A gives the structure of 60")


def test_the_structure_stays_through_the_other_settings(files, model, write):
    known = {"restrictions": write("known/r.txt", "invisible 3\n"), "fixed": write("known/f.txt", "G9 109.4 8.30\n")}
    expected = write("known/earlier.list", "G9 CA 13C 45.2 0.0 1\n")
    job = read_job(*files, model, keep_labels=True, phosphorylated=[2], invisible=[4], expected=expected, **known)
    assert job.knowledge.structure.sequence == SEQUENCE


def test_two_named_structures_are_refused(files, model, write, rows):
    with pytest.raises(LianError, match=r"There are 2 structures: model\.pdb, b\.cif\. Give only one"):
        read_job(*files, model, write("b.cif", mmcif(pdb(rows))))


def test_a_structure_and_shifts_are_not_taken_for_each_other(files, model, write):
    with pytest.raises(LianError, match=r"model\.pdb holds coordinates, not shifts"):
        read_job(*files, expected=model)
    with pytest.raises(LianError, match=r"sequence\.fasta is no structure"):
        read_job(*files, structure=files[0])


def test_nmr_star_with_coordinates_is_still_nmr_star(hsqc, write):
    entity = f"_Entity.Sf_category entity\n_Entity.ID 1\n_Entity.Polymer_seq_one_letter_code {SEQUENCE}\n"
    atoms = "_Conformer.Sf_category conformer\nloop_\n_atom_site.Cartn_z\n1.0\nstop_\n"
    job = read_job(hsqc, write("entry.cif", f"data_1\nsave_e\n{entity}save_\nsave_c\n{atoms}save_\n"))
    assert (job.protein.sequence, job.knowledge.structure) == (SEQUENCE, None)


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        (lambda rows: [pdb(rows_of(OTHER))], "0.pdb has no chain that is like the sequence"),
        (lambda rows: [pdb(rows)[:-50]], "0.pdb is damaged"),
        (lambda rows: [gzip.compress(pdb(rows).encode())[:-200]], "as no peak list, spin systems or sequence: 0.pdb"),
        (lambda rows: [pdb(rows)] * 2, "No structure is used, as there are several: 0.pdb, 1.pdb."),
        (lambda rows: [pdb(rows_of(OTHER))] * 21, "No structure is used, as there are several"),
    ],
)
def test_structures_that_only_lie_in_the_folder_never_stop_a_run(content, notice, files, rows, write, tmp_path):
    for number, each in enumerate(content(rows)):
        write(f"{number}.pdb", each)
    job = read_job(tmp_path)
    assert job.knowledge.structure is None
    assert notice in said(job)
    assert {notice.level for notice in job.notices} == {"info"}


def test_of_a_folders_structures_the_named_or_the_only_matching_one_is_used(files, model, rows, write, tmp_path):
    write("partner.pdb", pdb(rows_of(OTHER)))
    assert read_job(tmp_path).knowledge.structure.name == "model.pdb"
    job = read_job(tmp_path, write("better.pdb", pdb(rows)))
    assert job.knowledge.structure.name == "better.pdb"
    assert "Skipped, as the structure is better.pdb: model.pdb, partner.pdb." in said(job)


def test_a_model_with_no_trusted_residue_gives_a_warning_and_no_structure(files, rows, write):
    unsure = changed(rows, b=30)
    job = read_job(*files, write("model.pdb", "REMARK   1 pLDDT\n" + pdb(unsure)))
    assert job.knowledge.structure is None
    assert [(notice.level, notice.text[-22:]) for notice in job.notices] == [("warning", "1-60 (pLDDT under 70).")]


def test_a_stored_job_needs_no_file_and_takes_another(files, model, rows, write, tmp_path):
    job = read_job(*files, model)
    save_job(job, tmp_path / "job.json")
    model.unlink()
    again = read_job(tmp_path / "job.json")
    assert as_json(again) == as_json(job)
    assert np.array_equal(again.knowledge.structure.positions, job.knowledge.structure.positions)
    other = read_job(tmp_path / "job.json", write("short.pdb", pdb(without(rows, [1, 2]))))
    assert other.knowledge.structure.sequence == "--" + SEQUENCE[2:]
    assert "short.pdb" in said(other)
    assert "model.pdb" not in said(other)


@pytest.mark.parametrize("flag", [[], ["--structure"]])
def test_the_results_never_take_the_place_of_the_structure(flag, files, rows, write, tmp_path, capsys):
    model = write("out/shifts.tsv", pdb(rows))
    assert main(["assign", *map(str, files), "--out", str(tmp_path / "out"), *flag, str(model)]) == 1
    assert "shifts.tsv is an input" in capsys.readouterr().err
    assert model.read_text() == pdb(rows)


@pytest.mark.parametrize("as_file", [lambda text: text, mmcif])
def test_the_stated_sequence_gives_the_missing_residues_and_the_author_the_numbers(as_file, rows, hsqc, write):
    kept = changed(
        without(changed(rows, [23], residue="SEP"), [1, 2, 3, 30, 31, 60]), number=lambda row: row.number + 99
    )
    names = ["ACE", *NAMES[:22], "SEP", *NAMES[23:]]
    text = seqres(names) + seqres(names, "B") + pdb(kept, changed(without(kept, [103]), chain="B"))
    job = read_job(hsqc, write("model", as_file(text)))
    assert job.protein == Protein(SEQUENCE, 100, (122,))
    assert job.knowledge.structure.sequence == f"---{SEQUENCE[3:29]}--{SEQUENCE[31:59]}-"
    assert "The sequence is that of model, chain A: residues 100 to 159." in said(job)


def test_without_a_stated_sequence_a_gap_is_of_unknown_residues(rows, hsqc, write):
    job = read_job(hsqc, write("model.pdb", pdb(without(rows, [1, 30, 31]))), first_residue=12)
    assert job.protein == Protein(f"{SEQUENCE[1:29]}XX{SEQUENCE[31:]}", 12)
    assert job.knowledge.structure.sequence == job.protein.sequence.replace("X", "-")
    assert "2 are of unknown type" in said(job)


def test_a_jump_in_the_numbering_gives_a_warning(rows, hsqc, write):
    job = read_job(hsqc, write("model.pdb", pdb(changed(rows, range(51, 61), number=lambda row: row.number + 5))))
    assert job.protein == Protein(SEQUENCE)
    assert [
        "10 of its residues have other numbers" in each.text for each in job.notices if each.level == "warning"
    ] == [True]


@pytest.mark.parametrize(
    ("chains", "cause"),
    [
        (lambda rows: [rows, changed(rows_of(OTHER), chain="B")], "chains of different sequences: A"),
        (lambda rows: [rows, changed(changed(rows, [20], residue="SER"), chain="B")], "different sequences"),
        (
            lambda rows: [changed(without(rows, [30, 31]), number=lambda row: row.number - 2 * (row.number > 30))],
            "broken after residue 29",
        ),
    ],
)
def test_a_structure_that_leaves_the_sequence_in_doubt_asks_for_it(chains, cause, rows, hsqc, write):
    with pytest.raises(LianError, match=f"{cause}.*Give your sample's sequence as well"):
        read_job(hsqc, write("model.pdb", pdb(*chains(rows))))


def test_a_projects_sequence_outranks_the_structures(model, write):
    table = f"DATA SEQUENCE GS{SEQUENCE}\nVARS INDEX X_PPM Y_PPM HEIGHT\nFORMAT %5d %8.3f %8.3f %e\n1 8.3 109.4 1e5\n"
    assert read_job(write("hsqc.tab", table), model).knowledge.structure.sequence == "--" + SEQUENCE


@pytest.mark.slow
def test_gemmi_is_not_loaded_without_a_structure(files):
    code = "import sys, lian_engine.cli.commands as c; c.read_job(sys.argv[1:]); print('gemmi' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code, *files], text=True).strip() == "False"
