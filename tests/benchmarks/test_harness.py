"""The harness is checked on results whose faults are known, so that a figure does not rest on the engine."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import scoring
from benchmarks.bands import band_figures
from benchmarks.cases import Case, Outcome, Plan
from benchmarks.command import BENCHMARKS, main
from benchmarks.corpus import load_corpus
from benchmarks.speed import growth_figures
from benchmarks.varied import varied_case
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


def test_overconfident_band_misses_its_target_and_is_plotted(tmp_path):
    labels = [(0.99, True)] * 99 + [(0.99, False)] + [(0.9, True), (0.9, False)] * 10
    outcome = Outcome(CASE, sure_correct=99, sure_wrong=1, calibration=tuple(labels))
    figures = list(band_figures([outcome], tmp_path / "plot.png"))
    assert [(figure.measured, figure.met) for figure in figures] == [
        ("99.0% right", True),
        ("50.0% right", False),
        ("99.00%", False),
    ]
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_cubic_time_misses_the_growth_target(tmp_path):
    runs = [Outcome(replace(CASE, group=f"residues {n}"), seconds=n**3, megabytes=n) for n in (75, 300, 750)]
    exponents = [(row.measured, row.met) for row in growth_figures(runs, Plan(tmp_path)) if "exponent" in row.name]
    assert exponents == [("3.00", False)] * 2 + [("1.00", True)] * 2


def test_unseen_proteins_share_no_cluster_with_each_other_or_with_the_fit(shared):
    clusters = [entry.cluster for entry in Plan(shared).entries(80)]
    assert len(set(clusters)) == len(clusters) >= 50
    assert not set(clusters) & {entry.cluster for entry in load_corpus(shared) if entry.split != "test"}


def test_varied_cases_include_both_tables_and_lists(shared):
    jobs = [varied_case(entry, 0).job for entry in Plan(shared, split="tune").entries(20)]
    assert {job.spin_systems is None for job in jobs} == {True, False}


@pytest.mark.parametrize("name", BENCHMARKS)
def test_benchmark_makes_its_cases_and_misses_a_target_when_nothing_is_assigned(shared, name):
    benchmark, plan = BENCHMARKS[name], Plan(shared, draws=1, proteins=1, quick=True)
    outcomes = [scoring.judge(case, case.make(), None, shared) for case in benchmark.cases(plan)]
    figures = list(benchmark.figures([replace(o, crash="no result", megabytes=1) for o in outcomes], plan))
    assert sum(outcome.assignable for outcome in outcomes) > 0
    assert name in ("hard", "slips") or False in [figure.met for figure in figures]


def test_command_prints_figures_beside_targets(shared, capsys):
    assert main(["sh2", "--draws", "1", "--case", "clean"]) == 0
    assert any(">= 99%" in line and "FLYA 97.2%" in line for line in capsys.readouterr().out.splitlines())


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
