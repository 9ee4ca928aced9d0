"""The extension's parts that need no host, and the tables that it copies from the engine."""

import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lian_engine.model import result, stored
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.job import Job, Model, Solver
from lian_engine.model.protein import PHOSPHORYLATED, THREE_LETTER
from lian_engine.read.formats import sparky_marks, sparky_settings
from lian_engine.register.identify import carbons
from lian_engine.solve.routes import route_notice
from lian_engine.write import EXPORTS
from lian_sparky import engine, experiments, grades, job, record, sequence, settings, storage
from lian_sparky.errors import Problem
from tests.host import harness


def test_the_confidence_classes_are_the_engines():
    assert [tuple(grade) for grade in grades.GRADES] == [tuple(grade) for grade in result.GRADES]
    assert (grades.grade(0.9499).name, grades.figure(0.9499), grades.figure(0.95)) == ("likely", "0.94", "0.95")


def test_the_experiments_are_the_engines():
    dimensions = [(name, len(experiment.axes)) for name, experiment in EXPERIMENTS.items()]
    assert [(each.name, each.dimension) for each in experiments.EXPERIMENTS] == dimensions
    assert all(set(EXPERIMENTS[each.name].aliases) <= set(each.spellings) for each in experiments.EXPERIMENTS)


def test_residues_solvers_and_formats_are_the_engines():
    assert all(sequence.three_letter(letter, False) == name for letter, name in THREE_LETTER.items())
    assert all(sequence.three_letter(letter, True) == name for letter, name in PHOSPHORYLATED.items())
    assert {name for _, name in settings.SOLVERS} == set(Solver.__args__)
    assert {name for _, name in settings.MODELS} == set(Model.__args__)
    assert {name for name, *_ in job.EXPORTS} == set(EXPORTS)
    assert (record.KEY, record.VERSION) == (sparky_marks.KEY, sparky_marks.VERSION)
    assert (storage.KEY, storage.VERSION) == (sparky_settings.KEY, sparky_settings.VERSION)
    assert route_notice().text.startswith(engine.SOLVER_NOTICE)
    assert stored.FORMATS[Job] == (job.FORMAT, job.VERSION)
    assert stored.FORMATS[result.Result] == (engine.RESULT_FORMAT, engine.RESULT_VERSION)


@pytest.mark.parametrize(
    ("name", "third", "expected"),
    [
        ("G_ML_HNCAi-1", [56, 60], "HN(CO)CA"),
        ("trosy-HN(CA)CO_2", [176, 178], "HN(CA)CO"),
        ("ubq_cbcaconh", [30, 56], "CBCA(CO)NH"),
        ("cconh_tocsy", [25, 56], "C(CO)NH"),
        ("hncocacb", [30, 56], "HN(CO)CACB"),
        ("HN(COCA)CB", [30, 40], "HN(COCA)CB"),
        ("hn(ca)cb", [30, 40], "HN(CA)CB"),
        ("hncacb", [20, 30, 40, 65] * 10, "HN(CA)CB"),
        ("hncocacb", [20, 30, 40, 65] * 10, "HN(COCA)CB"),
        ("15N-noesy-hsqc", [4, 8], "NOESY"),
        ("exp12", [176, 178], "HNCO"),
        ("exp13", [53, 60], "HNCA"),
        ("exp14", [30, 56], "HNCACB"),
        ("hcconh", [2, 4], None),
        ("tocsy", [2, 4], None),
        ("hnco", [53, 60], None),
    ],
)
def test_the_experiment_is_guessed_from_the_name_and_the_shifts(name, third, expected):
    assert experiments.guess([name], ["w1", "15N", "1H"], [(shift, 120, 8) for shift in third]) == expected


def test_a_list_of_cb_alone_is_told_as_the_engine_tells_it():
    assert carbons.LOW_CB.high == experiments.LOW_CB_BELOW
    for name in ("ENOUGH_PEAKS", "MANY_LOW", "HARDLY_ANY_CA"):
        assert getattr(experiments, name) == getattr(carbons, name)
    positions = [(shift, 120, 8) for shift in [35.5, 40, 42] * 10]
    assert experiments.guess(["hncacb"], ["13C", "15N", "1H"], positions) == "HN(CA)CB"


def test_a_spectrum_of_aromatic_carbons_is_not_taken_for_the_hsqc():
    assert experiments.guess(["hsqc"], ["13C", "1H"], [(120, 7)]) is None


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
    assert sequence.parse(text) == expected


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
