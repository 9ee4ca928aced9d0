import dataclasses
import inspect
import os
from pathlib import Path

import pytest

from lian_engine.cli import commands, main
from lian_engine.model.job import Options
from lian_engine.model.stored import load_job
from lian_engine.read import read_job
from lian_engine.version import VERSION


def test_every_option_has_a_flag(lian, engine):
    flags = (
        "--model published --solver exact --penalty 3 --threshold 2.5 --tolerance-h 0.02 --tolerance-n 0.2 "
        "--tolerance-c 0.4 --deuterated --no-trosy --time-limit 9 --min-confidence 0.7"
        " --atom-cost maximum-likelihood"
    )
    assert lian(f"assign INPUTS --out out {flags}").status == 0
    options = engine.jobs[0].options
    assert dataclasses.astuple(options) == (
        "published",
        "exact",
        3,
        2.5,
        0.02,
        0.2,
        0.4,
        True,
        False,
        9,
        0.7,
        "maximum-likelihood",
    )
    assert load_job("out/job.json").options == options


@pytest.mark.parametrize("serine", ["S4", "pS4", "Ser4", "s4"])
def test_residues_may_be_given_with_their_letters(lian, engine, serine):
    assert lian(f"assign INPUTS --out out --phosphorylated {serine} --invisible M1-G3,V9").status == 0
    assert (engine.jobs[0].protein.phosphorylated, engine.jobs[0].knowledge.invisible) == ((4,), (1, 2, 3, 9))


def test_every_keyword_of_the_reader_has_a_flag(lian, engine, monkeypatch):
    job, given = read_job("sequence.fasta", "peaks/hsqc.list", "peaks/hnca.list"), {}
    monkeypatch.setattr(commands, "read_job", lambda *paths, **keywords: given.update(keywords) or job)
    flags = (
        "--first-residue -3 --experiment hnca=HN(CO)CA --axes NCH --axes hsqc=HN --signs hnca=ignore "
        "--sweep-width N=28 --sweep-width hnca:C=60 --offset hnca:C=-0.3 --offset hnca:N=.1 --keep-labels "
        "--fixed a --fixed b --restrictions c --expected d --invisible -3--1,4-5 --invisible 7 --phosphorylated 4 "
        "--add-peaks --structure e"
    )
    assert lian(f"assign INPUTS --out out {flags}").status == 0
    assert given == {
        "first_residue": -3,
        "experiments": {"hnca": "HN(CO)CA"},
        "axes": {"*": "NCH", "hsqc": "HN"},
        "signs": {"hnca": "ignore"},
        "sweep_widths": {"*": {"N": 28}, "hnca": {"C": 60}},
        "offsets": {"hnca": {"C": -0.3, "N": 0.1}},
        "keep_labels": True,
        "fixed": [Path("a"), Path("b")],
        "restrictions": [Path("c")],
        "expected": [Path("d")],
        "structure": [Path("e")],
        "invisible": [-3, -2, -1, 4, 5, 7],
        "phosphorylated": [4],
        "add_peaks": True,
    }
    assert set(given) == set(inspect.signature(read_job).parameters) - {"paths", "options"}


def test_stored_job_keeps_the_options_that_are_not_given_again(lian, engine):
    lian("assign INPUTS --out out --solver exact --penalty 2")
    again = lian("assign out/job.json --out out --penalty 0")
    assert engine.jobs[1].options == Options(solver="exact", penalty=0)
    assert "This run's job is job-2.json" in again.out


def test_files_may_stand_on_both_sides_of_a_flag(lian, engine):
    assert lian("assign sequence.fasta --out out peaks/hsqc.list --trosy peaks/hnca.list").status == 0
    assert len(engine.jobs[0].lists) == 2


def test_wildcards_that_the_shell_left_are_expanded(lian, engine):
    os.rename("peaks", "peaks[1]")
    assert lian("assign *.fasta peaks[1]/hs* peaks[1]/hnca.lis? --out out").status == 0
    assert [peaks.name for peaks in engine.jobs[0].lists] == ["hsqc.list", "hnca.list"]


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("assign INPUTS", 2, "--out"),
        ("assign --out out", 2, "INPUT"),
        ("asign INPUTS --out out", 2, "asign"),
        ("assign INPUTS --out out --solve exact", 2, '"--solve" is not understood'),
        ("assign INPUTS --out out --solver best", 2, "lian2"),
        ("assign INPUTS --out=", 2, "empty"),
        ("assign INPUTS --out out --first-residue M1", 2, "a whole number"),
        ("assign INPUTS --out out --time-limit 5s", 2, "a number"),
        ("assign INPUTS --out out --experiment HNCA", 2, "say which list"),
        ("assign INPUTS --out out --sweep-width 28", 2, "N=28"),
        ("assign INPUTS --out out --invisible 9-2", 2, "rising range"),
        ("assign INPUTS --out out --invisible W2-4", 1, "--invisible: residue 2 is A in the sequence, not W"),
        ("assign INPUTS --out out --phosphorylated T4", 1, "--phosphorylated: residue 4 is S in the sequence, not T"),
        ("assign INPUTS --out out --phosphorylated Z4", 2, '"Z4" should be a residue'),
        ("assign INPUTS --out out --time-limit -1", 1, "above zero"),
        ("assign INPUTS --out out --export-confidence 95", 1, "from 0 to 1"),
        ("assign INPUTS --out sequence.fasta", 1, "not a folder"),
        ("assign sequence.fasta peaks --out peaks", 1, "is the input"),
        ("assign INPUTS missing.list --out out", 1, "missing.list"),
        ("assign sequence.fasta *.xpk --out out", 1, "No file matches *.xpk"),
        ("assign earlier/result.json --out out", 1, "result.json"),
        ("example stray --out out", 2, '"stray" is not understood'),
    ],
)
def test_mistake_gets_one_message_before_any_solve(lian, engine, line, status, message):
    ran = lian(line + " --progress none")
    assert (ran.status, ran.out, engine.jobs) == (status, "", [])
    assert message in ran.err
    assert ran.err.count("\n") == 1
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("line", "words"), [("--version", f"LIAN {VERSION}"), ("", "lian example"), ("assign --help", "the method:")]
)
def test_command_explains_itself(capsys, line, words):
    with pytest.raises(SystemExit) as ended:
        main(line.split())
    assert ended.value.code == 0
    assert words in capsys.readouterr().out
