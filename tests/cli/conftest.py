import os
from dataclasses import replace
from types import SimpleNamespace

import pytest

from lian_engine import pipeline
from lian_engine.cli import main
from lian_engine.write import write_results
from tests.write.handmade import SEQUENCE, handmade

INPUTS = ("sequence.fasta", "peaks/hsqc.list", "peaks/hnca.list")


@pytest.fixture
def lian(tmp_path, monkeypatch, capsys):
    """Runs a command line in this process, in a folder that holds a sequence and two labelled lists."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", {k: v for k, v in os.environ.items() if "COLOR" not in k} | {"COLUMNS": "120"})
    write_results(*handmade(), "earlier")
    os.rename("earlier/labelled", "peaks")
    (tmp_path / "sequence.fasta").write_text(f">made up\n{SEQUENCE}\n")

    def run(line):
        status = main(line.replace("INPUTS", " ".join(INPUTS)).split())
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture
def engine(monkeypatch):
    """Stands in for the engine. It keeps the jobs that it was given, and returns or raises `outcome`."""
    stand_in = SimpleNamespace(jobs=[], outcome=None)

    def assign_within(job, run):
        stand_in.jobs.append(job)
        run.report(0.5, "Solving")
        if isinstance(stand_in.outcome, BaseException):
            raise stand_in.outcome
        result = stand_in.outcome or handmade(job.protein.first_residue)[1]
        return replace(result, protein=job.protein)

    monkeypatch.setattr(pipeline, "assign_within", assign_within)
    return stand_in
