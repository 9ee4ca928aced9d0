"""Time and peak memory of the whole command, from starting Python to the last file written."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.cases import DEGRADED, Case, Outcome, Plan, simulate_data_set, simulate_entry
from benchmarks.figures import Benchmark, Figure, at_most, groups, recall
from benchmarks.measured import data_set_cases
from benchmarks.scoring import judge
from lian_engine.model.protein import Protein
from lian_engine.model.stored import load_result
from lian_engine.simulate import Settings, Simulation, simulate, write_data_set

SECONDS = {"gamma_clamp_loader": 12, "fto_provisional": 60, "malate synthase G": 60}
USUAL_SECONDS = 5
MEGABYTES = 2000
LENGTHS = (75, 150, 300, 500, 750)
JUNK = (0.2, 0.6, 2.0)
JUNK_LENGTH = 150
STOPWATCH = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.perf_counter() - start, peak / 1e6)
sys.exit(status)
"""
"""A child inherits its parent's peak memory as its own, so a small process stands between this one and the command."""


def stopwatch(*arguments: object, code: Path | None = None) -> tuple[float, float, str]:
    """The seconds and megabytes that a `lian` command takes, and what it said if it failed.

    `code` is a folder with another version's `lian_engine`, to run in place of this one.
    """
    command = [sys.executable, "-m", "lian_engine", *map(str, arguments)]
    run = subprocess.run([sys.executable, "-c", STOPWATCH, *command], cwd=code, capture_output=True, text=True)
    seconds, megabytes = map(float, run.stdout.split())
    return seconds, megabytes, f"exit status {run.returncode}\n{run.stderr}" if run.returncode else ""


def run_command(
    case: Case,
    shared: Path,
    options: dict[str, Any] | None = None,
    code: Path | None = None,
    without: tuple[str, ...] = (),
) -> Outcome:
    """Assign a data set's files, but for the lists named in `without`. A simulation is written out first."""
    simulation = case.make()
    with tempfile.TemporaryDirectory() as scratch:
        folder, out = Path(scratch, "input"), Path(scratch, "results")
        if case.folder and simulation.settings is None:
            folder = case.folder
        else:
            write_data_set(simulation, folder)
        lists = (path for path in sorted(folder.glob("peaks/*.list")) if path.stem not in without)
        inputs = [folder / "sequence.fasta", *lists]
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in (options or {}).items()]
        seconds, megabytes, crash = stopwatch("assign", *inputs, "--out", out, *flags, code=code)
        result = None if crash else load_result(out / "result.json")
    return replace(judge(case, simulation, result, shared), seconds=seconds, megabytes=megabytes, crash=crash)


def speed_cases(plan: Plan) -> Iterator[Case]:
    sh2 = plan.shared / "data/paper/sh2"
    cases = data_set_cases(plan.shared / "data/real")
    cases.append(Case("SH2", partial(simulate_data_set, sh2, Settings(), 0), folder=sh2))
    cases.append(Case("malate synthase G", partial(simulate_entry, plan.entry("5471"), Settings(), 0)))
    for case in cases:
        if not plan.quick or case.name not in SECONDS:
            yield from [case] * len(plan.seeds(3))


def medians(runs: list[Outcome]) -> tuple[float, float]:
    """Seconds and megabytes. A run that failed has no time to its credit."""
    seconds = np.median([np.nan if run.crash else run.seconds for run in runs])
    return float(seconds), float(np.median([run.megabytes for run in runs]))


def speed_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    for name, runs in groups(outcomes).items():
        seconds, megabytes = medians(runs)
        limit = SECONDS.get(name, USUAL_SECONDS)
        published = "1727 s, on the authors' machine" if name == "SH2" else ""
        met = seconds <= limit and megabytes <= MEGABYTES
        yield Figure(name, f"{seconds:.1f} s, {megabytes:.0f} MB", f"<= {limit} s, {MEGABYTES} MB", met, published)


def joined_protein(plan: Plan, length: int, settings: Settings = DEGRADED, seed: int = 0) -> Callable[[], Simulation]:
    """Unseen proteins joined end to end, and cut to this length."""
    entries = replace(plan, proteins=40).entries(0, lambda entry: not entry.disordered)
    sequence, shifts = "".join(entry.sequence for entry in entries), np.vstack([entry.shifts for entry in entries])
    return partial(simulate, Protein(sequence[:length]), shifts[:length], settings, seed)


def growth_cases(plan: Plan) -> Iterator[Case]:
    runs = [(f"residues {length}", length, DEGRADED) for length in (LENGTHS[:3] if plan.quick else LENGTHS)]
    runs += [(f"junk {junk}", JUNK_LENGTH, replace(DEGRADED, junk=junk)) for junk in JUNK]
    for name, length, settings in runs:
        for seed in plan.seeds(1):
            yield Case(f"{name}-{seed}", joined_protein(plan, length, settings, seed), name)


def growth_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    """Start-up flatters an exponent fitted to all sizes, so that of the last step is given too."""
    for cause in "residues", "junk":
        series = {name: runs for name, runs in groups(outcomes).items() if name.startswith(cause)}
        for name, runs in series.items():
            yield Figure(name, "{:.1f} s, {:.0f} MB, {:.1f}% of amides".format(*medians(runs), recall(runs)))
        if len(series) < 2:
            continue
        sizes = np.log([float(name.split()[1]) for name in series])
        for cost, logs in zip(("time", "memory"), np.log([medians(runs) for runs in series.values()]).T, strict=True):
            for span, part in ("all sizes", slice(None)), ("the last step", slice(-2, None)):
                exponent = np.cov(sizes[part], logs[part])[0, 1] / np.var(sizes[part], ddof=1)
                yield at_most(f"  exponent of {cost}, {span}", float(exponent), 2)


SPEED = Benchmark("the whole command, median of its runs", speed_cases, speed_figures, timed=True)
GROWTH = Benchmark("the whole command, by length and by junk", growth_cases, growth_figures, timed=True)
