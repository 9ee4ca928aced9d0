"""The harness is checked on results whose faults are known, so that a figure does not rest on the engine."""

import re
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import scoring
from benchmarks.cases import Case, Plan
from benchmarks.command import BENCHMARKS, main
from benchmarks.corpus import load_corpus
from benchmarks.figures import band_figures, table
from benchmarks.scoring import Outcome
from benchmarks.speed import ROOT, growth_figures
from benchmarks.unseen import varied_case
from lian_engine.model.result import Candidate, Optimum, Residue, Result, Shift
from lian_engine.simulate import Settings, Window, example, simulate

CASE = Case("example", example)


def placing(simulation, amides, confidence=0.99):
    """The result that gives each residue number its (N, H)."""
    protein = simulation.job.protein
    residues = [Residue(r, protein.type_of(r), "assigned", Candidate(n, h, confidence)) for r, (n, h) in amides.items()]
    shifts = [
        Shift(r, protein.type_of(r), atom, value, 0.0, confidence)
        for r, position in amides.items()
        for atom, value in zip("NH", position, strict=True)
    ]
    return Result(protein, tuple(residues), tuple(shifts), Optimum("default", "path", 0, 0, 0))


def true_amides(simulation, nitrogens=None):
    nitrogens = simulation.shifts[:, 0] if nitrogens is None else nitrogens
    rows = zip(simulation.job.protein.numbers, nitrogens, simulation.shifts[:, 1], strict=True)
    return {number: (n, h) for number, n, h in rows if np.isfinite(n)}


def test_swapped_empty_and_invented_amides_are_each_counted(shared):
    simulation = example()
    truth = true_amides(simulation)
    one, other, empty, *_ = truth
    amides = {**truth, one: truth[other], other: truth[one], 1: (140.0, 11.0)}
    del amides[empty]
    outcome = scoring.judge(CASE, simulation, placing(simulation, amides), shared)
    assert (outcome.assignable, outcome.correct, outcome.sure_wrong) == (len(truth), len(truth) - 3, 3)
    assert outcome.wrong_residues.keys() == {1, one, other}
    assert outcome.missed_residues == (one, other, empty)


@pytest.mark.parametrize("told", [True, False])
def test_folded_position_counts_as_right_only_without_the_sweep_width(shared, told):
    source = example()
    simulation = simulate(source.job.protein, source.shifts, Settings(windows=(Window("N", 112, 20, told),)))
    result = placing(simulation, true_amides(simulation, simulation.peak_nitrogens))
    folded = ((simulation.shifts[:, 0] < 112) | (simulation.shifts[:, 0] > 132)).sum()
    assert folded
    assert scoring.judge(CASE, simulation, result, shared).wrong == (folded if told else 0)


def test_each_confidence_class_gets_its_share_of_right_labels_and_is_plotted(tmp_path):
    labels = [(0.99, True)] * 99 + [(0.99, False)] + [(0.9, True), (0.9, False)] * 10
    figures = band_figures([Outcome(CASE, calibration=tuple(labels))], tmp_path / "plot.png")
    assert [figure.measured for figure in figures] == ["99.00% right", "50.00% right"]
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_cubic_time_and_linear_memory_get_their_exponents(tmp_path):
    runs = [Outcome(replace(CASE, group=f"residues {n}"), seconds=n**3, megabytes=n) for n in (75, 300, 750)]
    exponents = [row.measured for row in growth_figures(runs, Plan(tmp_path)) if "exponent" in row.name]
    assert exponents == ["3.00", "3.00", "1.00", "1.00"]


@pytest.mark.slow
def test_unseen_proteins_share_no_cluster_with_each_other_or_with_the_fit(shared):
    clusters = [entry.cluster for entry in Plan(shared).entries(80)]
    assert len(set(clusters)) == len(clusters) >= 50
    assert not set(clusters) & {entry.cluster for entry in load_corpus(shared) if entry.split != "test"}


@pytest.mark.slow
def test_varied_cases_include_both_tables_and_lists(shared):
    jobs = [varied_case(entry, 0).job for entry in Plan(shared, split="tune").entries(20)]
    assert {job.spin_systems is None for job in jobs} == {True, False}


@pytest.mark.slow
@pytest.mark.parametrize("name", BENCHMARKS)
def test_benchmark_makes_its_cases_and_its_table_even_if_nothing_is_assigned(shared, name):
    benchmark, plan = BENCHMARKS[name], Plan(shared, draws=1, proteins=1, quick=True)
    outcomes = [scoring.judge(case, case.make(), None, shared) for case in benchmark.cases(plan)]
    figures = benchmark.figures([replace(outcome, crash="no result", megabytes=1) for outcome in outcomes], plan)
    assert sum(outcome.assignable for outcome in outcomes) > 0
    assert len(table(figures).splitlines()) > 1


def test_command_lists_each_case_and_prints_figures_beside_the_published_ones(shared, capsys):
    assert main(["ipass", "--case", "TM1112", "--verbose"]) == 0
    said = capsys.readouterr().out
    assert re.search(r"^TM1112: \d+/81 .* s$", said, re.MULTILINE)
    assert re.search(r"^TM1112 +\d+/81 .* LIAN-2 74 of 81 assigned$", said, re.MULTILINE)


@pytest.mark.slow
def test_release_runs_this_code_in_turn_with_a_commit(shared, capsys):
    if not (ROOT / ".git").exists():
        pytest.skip("needs a clone")
    assert main(["release", "--quick", "--draws", "1", "--against", "HEAD"]) == 0
    right = re.findall(r"^(?:sec5|  HEAD) .* (\d+) right", capsys.readouterr().out, re.MULTILINE)
    assert [int(count) > 75 for count in right] == [True, True]
    with pytest.raises(SystemExit, match="--against"):
        main(["release", "--against", "no-such-commit"])


def test_crash_is_reported_and_fails_the_command(shared, monkeypatch, capsys):
    monkeypatch.setattr(scoring, "assign", lambda job: 1 / 0)
    assert main(["ipass", "--case", "VRAR"]) == 1
    assert "ZeroDivisionError" in capsys.readouterr().out


def test_case_can_be_written_out(shared, tmp_path):
    assert main(["cisa", "--case", "bmr4391-low-7", "--draws", "8", "--write", str(tmp_path)]) == 0
    written = {path.name for path in (tmp_path / "cisa/bmr4391-low-7").iterdir()}
    assert written == {"sequence.fasta", "spin_systems.tsv", "reference.tsv", "job.json"}


def test_command_skips_with_a_reason_without_data(monkeypatch, capsys):
    monkeypatch.delenv("LIAN_SHARED", raising=False)
    assert main([]) == 0
    assert "LIAN_SHARED" in capsys.readouterr().out
