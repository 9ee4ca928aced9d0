"""The extension's parts that need no host, and the tables that it copies from the engine."""

import os
import re
import subprocess
import sys
import venv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lian_engine.model import molecule as engines
from lian_engine.model import result, stored
from lian_engine.model.job import Job, Model, Solver
from lian_engine.model.protein import PHOSPHORYLATED, THREE_LETTER
from lian_engine.read.formats import dialog_records
from lian_engine.read.own_answer import read_pick_marks
from lian_engine.solve.highs import route_notice
from lian_engine.write import EXPORTS
from lian_sparky import Problem, atom_names, engine, job, looks, saved_marks, sequence, settings
from lian_sparky.atom_names import Names
from lian_sparky.spectra import note_for, reliability_in
from tests.host import harness


@given(st.floats(1e-9, 1), st.booleans())
def test_the_engine_reads_a_picks_note_as_the_dialog_does(reliability, is_sought):
    note = note_for(reliability, is_sought)
    marks = read_pick_marks([note])
    assert (marks.reliabilities[0], marks.sought[0]) == reliability_in(note)
    assert reliability_in(note) == (pytest.approx(reliability, abs=0.01), is_sought)


def test_the_confidence_classes_are_the_engines():
    assert [tuple(grade) for grade in looks.GRADES] == [tuple(grade) for grade in result.GRADES]
    assert (looks.grade(0.9499).name, looks.figure(0.9499), looks.figure(0.95)) == ("likely", "0.94", "0.95")


def test_the_side_chains_are_the_engines():
    for letter, groups in engines.GROUPS.items():
        assert atom_names.SIDE_CHAINS[letter] == list(groups)
        assert [atom_names.pseudo_atom(group) for group in groups] == [group.pseudo_atom for group in groups]
        for atom in engines.atoms_of(letter):
            assert atom_names.twin_of(letter, atom) == engines.twin_of(letter, atom)
            assert atom_names.usual_name(letter, atom) == atom


@pytest.mark.parametrize(
    ("letter", "spellings", "usual"),
    [
        ("A", "MB HB HB* hb# QB HB1", "MB"),
        ("V", "HB", "HB"),
        ("V", "HG1 QG1 HG1% HG12", "MG1"),
        ("I", "HG2 QG2 MG2", "MG"),
        ("I", "HG1 HG1*", "QG1"),
        ("T", "HG1", "HG1"),
        ("S", "HB HB* QB", "QB"),
        ("S", "HB1 HB3", "HB3"),
        ("N", "HD21", "HD21"),
        ("F", "QD HD*", "QD"),
    ],
)
def test_a_side_chain_atom_is_known_under_its_common_spellings(letter, spellings, usual):
    labels = [Names(letter, 5).label(((f"{letter}5", name),)) for name in spellings.split()]
    assert labels == [[[5, letter, usual]]] * len(labels)


def test_residues_solvers_and_formats_are_the_engines():
    assert all(sequence.three_letter(letter, False) == name for letter, name in THREE_LETTER.items())
    assert all(sequence.three_letter(letter, True) == name for letter, name in PHOSPHORYLATED.items())
    assert {name for _, name in settings.SOLVERS} == set(Solver.__args__)
    assert {name for _, name in settings.MODELS} == set(Model.__args__)
    assert {name for name, *_ in job.EXPORTS} == set(EXPORTS)
    assert (saved_marks.KEY, saved_marks.VERSION) == (dialog_records.MARKS_KEY, dialog_records.MARKS_VERSION)
    assert (settings.KEY, settings.VERSION) == (dialog_records.SETTINGS_KEY, dialog_records.SETTINGS_VERSION)
    assert route_notice().text.startswith(engine.SOLVER_NOTICE)
    assert stored.FORMATS[Job] == (job.FORMAT, job.VERSION)
    assert stored.FORMATS[result.Result] == (engine.RESULT_FORMAT, engine.RESULT_VERSION)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (">ubq first_residue=-2\nmqi\nFV*\n", ("MQIFV", -2, ())),
        ("  1 MQIFVKTLTG KTITL\n 16 EV", ("MQIFVKTLTGKTITLEV", None, ())),
        ("# mine\nMET 20\nALA\n22 sep\n", ("MAS", 20, (2,))),
        ("Met-Ala-Gly", ("MAG", None, ())),
        ("7 M\n8 A\n9 G", ("MAG", 7, ())),
        ("M7\nA8\nG9", ("MAG", 7, ())),
        ("METALA", ("METALA", None, ())),
        ("MA(pS)GKpTV", ("MASGKTV", None, (2, 5))),
        ("gshmMQIFVKTL", ("GSHMMQIFVKTL", None, ())),
        ("mapsgk", ("MAPSGK", None, ())),
    ],
)
def test_a_sequence_is_read_as_people_write_it(text, expected):
    assert sequence.parse(text)[:3] == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("MET ALA GLI", '"GLI" is no amino acid'),
        ("MET 1\nALA 3", "jumps from 1 to 3"),
        (">a\nMA\n>b\nGK", "2 sequences"),
        ("K48R\nMQIFV", '"K48R" has digits'),
        ("M(H)6GSMQ", r'"M\(H\)6GSMQ" has digits'),
        ("MQIFVKTLTG his tag", '"his" looks like a remark'),
        ("MAGKApYEDLK", '"ApY" has lower case'),
        ("MABK", 'Letter 3 of the sequence is "B"'),
    ],
)
def test_a_doubtful_sequence_is_refused(text, message):
    with pytest.raises(Problem, match=message):
        sequence.parse(text)


@given(st.text() | st.text("MET ALA\n>#-019"))
def test_any_text_is_a_sequence_or_a_clear_problem(text):
    try:
        assert set(sequence.parse(text).letters) <= set(THREE_LETTER)
    except Problem as problem:
        assert str(problem)


def test_lists_of_residues_may_be_negative():
    assert sequence.residue_numbers("-2--1, G0;2 - 3", "Invisible", "MAGKPL", -2) == [-2, -1, 0, 2, 3]


@pytest.mark.parametrize("version", ["2.7", "3.7"])
def test_all_that_runs_in_a_host_compiles_on_its_python(version):
    paths = [*harness.CHECKOUT.glob("lian_sparky/**/*.py"), *harness.CHECKOUT.glob("extensions/*.py")]
    code = "import sys\nfor path in sys.argv[1:]: compile(open(path, 'rb').read(), path, 'exec')"
    assert subprocess.run([harness.find_python(version), "-c", code, *paths]).returncode == 0


def test_the_engine_that_stays_is_started_past_windowss_launcher_and_in_its_environment(tmp_path):
    environment, home = tmp_path / "venv", tmp_path / "base python"
    venv.create(environment)
    home.mkdir()
    (home / "python.exe").symlink_to(os.path.realpath(sys.executable))
    real_home = re.sub(r"(?m)^home *=.*", "", (environment / "pyvenv.cfg").read_text())
    (environment / "pyvenv.cfg").write_text(f"home = {home}\r\n{real_home}")
    launcher = environment / "bin/python.exe"
    launcher.write_text("#!/bin/sh\necho launcher\n")
    launcher.chmod(0o755)
    line = [str(launcher), "-E", "-c", "import sys; print(sys.prefix)"]
    (tmp_path / "log").touch()
    process = engine.Process(line, str(tmp_path), str(tmp_path / "log"), stays=True)
    harness.wait_until(lambda: process.status() is not None)
    assert (tmp_path / "log").read_text() == f"{environment}\n"
