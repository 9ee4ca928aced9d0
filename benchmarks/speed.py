"""Time and peak memory of the whole command, from starting Python to the last file written.

`speed` and `growth` measure it on data of many sizes, `release` in turn with another commit, `limits` at the limits of
size and time, and `rerun` against Run again in the dialog.
"""

import io
import re
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from benchmarks.cases import DEGRADED, Case, Plan, simulate_data_set, simulate_entry
from benchmarks.figures import Benchmark, Figure, Measurement, groups, recall
from benchmarks.measured import data_set_cases
from benchmarks.scoring import Outcome, judge
from lian_engine.model.job import MAX_RESIDUES, Job
from lian_engine.model.protein import Protein
from lian_engine.model.result import Result
from lian_engine.model.stored import load_result
from lian_engine.simulate import Settings, Simulation, example, simulate, write_data_set
from lian_engine.simulate.true_shifts import sample_shifts

LARGEST = ("gamma_clamp_loader", "fto_provisional", "malate synthase G")
"""A quick check leaves these out."""
LENGTHS = (75, 150, 300, 500, 750)
JUNK = (0.2, 0.6, 2.0)
JUNK_LENGTH = 150
STOPWATCH = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.run(sys.argv[1:], stdout=sys.stderr).returncode
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.perf_counter() - start, peak / 1e6)
sys.exit(status)
"""
"""A child inherits its parent's peak memory as its own, so a small process stands between this one and the command."""

ROOT = Path(__file__).resolve().parents[1]
REPEATS = 3
"""The measurements that give a median take so many runs."""
SMALL = 110
"""A small real set has at most so many residues."""
SIDE_CHAIN_LISTS = ("CCONH", "HBHACONH")
"""`release` leaves these lists out, so that it times the backbone alone."""

RERUN_RESIDUES = 250
DECISIONS = ("Accept", "Reject", "Take alternative")
"""The buttons of the review."""
RESULT = Path("results", "result.json")


class Timing(NamedTuple):
    """What a `lian` command took, and all that it said."""

    seconds: float
    megabytes: float
    status: int
    said: str

    @property
    def crash(self) -> str:
        return f"exit status {self.status}\n{self.said}" if self.status else ""

    def __str__(self) -> str:
        return self.crash or f"{self.seconds:.1f} s, {self.megabytes:.0f} MB"


def stopwatch(*arguments: object, code: Path | None = None) -> Timing:
    """Run a `lian` command. `code` is a folder with another version's `lian_engine`, to run in place of this one."""
    command = [sys.executable, "-m", "lian_engine", *map(str, arguments)]
    run = subprocess.run([sys.executable, "-c", STOPWATCH, *command], cwd=code, capture_output=True, text=True)
    seconds, megabytes = map(float, run.stdout.split())
    return Timing(seconds, megabytes, run.returncode, run.stderr)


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
        inputs += [folder / "structure.pdb"] if simulation.job.knowledge.structure else []
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in (options or {}).items()]
        timing = stopwatch("assign", *inputs, "--out", out, *flags, code=code)
        result = None if timing.crash else load_result(out / "result.json")
    outcome = judge(case, simulation, result, shared)
    return replace(outcome, seconds=timing.seconds, megabytes=timing.megabytes, crash=timing.crash)


def speed_cases(plan: Plan) -> Iterator[Case]:
    sh2 = plan.shared / "data/paper/sh2"
    cases = data_set_cases(plan.shared / "data/real")
    cases.append(Case("SH2", partial(simulate_data_set, sh2, Settings(), 0), folder=sh2))
    cases.append(Case("malate synthase G", partial(simulate_entry, plan.entry("5471"), Settings(), 0)))
    for case in cases:
        if not plan.quick or case.name not in LARGEST:
            yield from [case] * len(plan.seeds(3))


def medians(runs: list[Outcome]) -> tuple[float, float]:
    """The median seconds and megabytes. A run that failed has no time to its credit."""
    seconds = np.median([np.nan if run.crash else run.seconds for run in runs])
    return float(seconds), float(np.median([run.megabytes for run in runs]))


def speed_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    for name, runs in groups(outcomes).items():
        published = "1727 s, on the authors' machine" if name == "SH2" else ""
        yield Figure(name, "{:.1f} s, {:.0f} MB".format(*medians(runs)), published)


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
                yield Figure(f"  exponent of {cost}, {span}", f"{exponent:.2f}")


SPEED = Benchmark("the whole command, median of its runs", speed_cases, speed_figures, run_command, timed=True)
GROWTH = Benchmark("the whole command, by length and by junk", growth_cases, growth_figures, run_command, timed=True)


def release_figures(plan: Plan) -> Iterator[Figure]:
    """This code and another commit's take turns, since a machine's own speed varies from one minute to the next."""
    archive = subprocess.run(["git", "archive", plan.against, "lian_engine"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        sys.exit(f'This is no clone with a commit "{plan.against}". Name another with --against.')
    with tempfile.TemporaryDirectory() as other, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(other, filter="data")
        # An installed LIAN has its modules compiled, and so must both of these.
        subprocess.run([sys.executable, "-m", "compileall", "-q", other, ROOT / "lian_engine"], check=True)
        for case in _release_cases(plan):
            turns = [Path(other), ROOT] * (plan.draws or REPEATS)
            runs = [run_command(case, plan.shared, code=code, without=SIDE_CHAIN_LISTS) for code in turns]
            theirs, ours = runs[::2], runs[1::2]
            yield Figure(case.name, _summary(ours))
            yield Figure(f"  {plan.against}", _summary(theirs))
            yield Figure("  times faster", f"{medians(theirs)[0] / medians(ours)[0]:.2f}")
    if not plan.quick:
        longest = run_command(Case("the limit", joined_protein(plan, MAX_RESIDUES)), plan.shared)
        yield Figure(f"{MAX_RESIDUES} residues, degraded, one run", _summary([longest]))


def _release_cases(plan: Plan) -> list[Case]:
    sets = {case.name: case for kind in ("real", "field") for case in data_set_cases(plan.shared / "data" / kind)}
    if plan.quick:
        return [sets["sec5"]]
    small = [case for case in data_set_cases(plan.shared / "data/real") if len(case.make().shifts) <= SMALL]
    long = [Case(f"{length} residues, degraded", joined_protein(plan, length)) for length in (500, 750)]
    return [*small, sets["ddah"], sets["fto_provisional"], *long]


def _summary(runs: list[Outcome]) -> str:
    return "{:.2f} s, {:.0f} MB, {} right, {} wrong".format(*medians(runs), runs[0].correct, runs[0].wrong)


def limit_figures(plan: Plan) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        yield from _refusals(Path(scratch))
        yield from _time_limits(plan.shared / "data/real", Path(scratch))


def _refusals(scratch: Path) -> Iterator[Figure]:
    for peaks in 290_000, 95_000, 25_000:
        timing = stopwatch("assign", _with_noise(scratch, peaks), "--out", scratch / "results", "--progress", "none")
        yield Figure(f"{peaks} noise peaks", f"{timing.seconds:.1f} s, exit status {timing.status}")
        yield Figure(f'  "{timing.said.strip()}"', "")


def _time_limits(real: Path, scratch: Path) -> Iterator[Figure]:
    fto, gamma = (
        (real / name / "sequence.fasta", real / name / "peaks") for name in ("fto_provisional", "gamma_clamp_loader")
    )
    for name, arguments, limits in (
        ("the example with 9000 noise peaks", (_with_noise(scratch, 9000),), (3, 10)),
        ("fto_provisional", fto, (5, 10, 20)),
        ("fto_provisional, exact", (*fto, "--solver", "exact"), (35,)),
        ("gamma_clamp_loader, published", (*gamma, "--model", "published"), (5, 20)),
        ("750 residues, degraded", (_random_protein(scratch, 750),), (5, 40)),
        ("2000 residues, degraded", (_random_protein(scratch, 2000),), (3, 20)),
    ):
        for limit in limits:
            timing = stopwatch("assign", *arguments, "--time-limit", limit, "--out", scratch / "results")
            verdict = re.search(r"^Assigned[^,\n]*", timing.said, re.MULTILINE)
            yield Figure(
                f"{name}, limit {limit} s", f"{timing.seconds:.1f} s. {verdict[0] if verdict else timing.said}"
            )


def _with_noise(scratch: Path, peaks: int) -> Path:
    """The example, with an HNCACB that was picked into the noise."""
    simulation, random, folder = example(), np.random.default_rng(0), scratch / f"noise-{peaks}"
    lists = list(simulation.job.lists)
    index, hncacb = next((at, each) for at, each in enumerate(lists) if each.name.startswith("HNCACB"))
    assert hncacb.heights is not None
    noise = random.uniform(hncacb.positions.min(axis=0), hncacb.positions.max(axis=0), (peaks, 3))
    heights = np.append(hncacb.heights, random.normal(0, 0.1 * np.median(np.abs(hncacb.heights)), peaks))
    lists[index] = replace(hncacb, positions=np.vstack([hncacb.positions, noise]), heights=heights, labels=None)
    write_data_set(replace(simulation, job=replace(simulation.job, lists=tuple(lists))), folder)
    return folder


def _random_protein(scratch: Path, residues: int) -> Path:
    random, folder = np.random.default_rng(0), scratch / f"protein-{residues}"
    sequence = "".join(random.choice(list("ADEFGIKLMNPQRSTVY"), residues))
    write_data_set(simulate(Protein(sequence), sample_shifts(sequence, random), DEGRADED, 0), folder)
    return folder


class Trial(NamedTuple):
    """The seconds of a first run and of Run again, each from the click until the labels are on the peaks."""

    first: float
    again: float
    in_host: float
    """The CPU time that the dialog and the stand-in took of `again`."""
    whole: float
    """The command, on the job of `again`, in a new process."""
    is_same: bool


def trial(job: Job, decision: str) -> Trial:
    """Each trial has a host of its own, so that the engine has seen nothing but the first run."""
    with dialog_on(job) as host:
        first, _ = host.time_run("Run LIAN")
        host.click_row("residues", _doubtful_row(load_result(host.last_run() / RESULT)))
        host.press(decision)
        time.sleep(1)  # The strips of that residue are drawn meanwhile, as they would be while the user thinks.
        again, in_host = host.time_run("Run again")
        folder = host.last_run()
        whole = stopwatch("assign", folder / "job.json", "--out", folder / "whole").seconds
        is_same = (folder / RESULT).read_bytes() == (folder / "whole" / RESULT.name).read_bytes()
    return Trial(first, again, in_host, whole, is_same)


def rerun_figures(plan: Plan) -> Iterator[Figure]:
    """Run again in the dialog after one decision is timed against a whole run."""
    job = joined_protein(plan, RERUN_RESIDUES)().job
    trials = {decision: [trial(job, decision) for _ in range(plan.draws or REPEATS)] for decision in DECISIONS}
    first = median(each.first for group in trials.values() for each in group)
    yield Figure(f"first run in the dialog, {RERUN_RESIDUES} residues", f"{first:.2f} s")
    for decision, group in trials.items():
        again, in_host, whole = (
            median(getattr(each, name) for each in group) for name in ("again", "in_host", "whole")
        )
        yield Figure(f"{decision}, then Run again", f"{again:.2f} s, of which {in_host:.2f} s in the host")
        yield Figure("  the same job in a new process", f"{whole:.2f} s")
        yield Figure("  share of the first run", f"{again / first:.2f}")
        yield Figure("  the same result.json", f"{sum(each.is_same for each in group)} of {len(group)}")


@contextmanager
def dialog_on(job: Job) -> Iterator[Any]:
    """LIAN, installed into an empty home folder and open on the job's lists, in the tests' stand-in for Sparky.

    This needs what those tests do: pytest, Xvfb and Python 2.7.
    """
    # The tests have no types, so mypy is not to follow these imports.
    harness, projects = import_module("tests.host.harness"), import_module("tests.host.projects")
    with tempfile.TemporaryDirectory() as home, harness.virtual_screen() as display:
        harness.install(home, "--engine", sys.executable).check_returncode()
        host = harness.Host(harness.find_python("2.7"), "sparky", Path(home), display)
        try:
            yield host.start_lian(projects.project_of(job))
        finally:
            host.quit()


def _doubtful_row(result: Result) -> int:
    """The row of the least sure residue that has both an amide and a rival."""
    contested = [each for each in result.residues if each.best and each.alternatives]
    return result.residues.index(min(contested, key=lambda each: each.confidence))


RELEASE = Measurement("time and memory of the whole command, in turn with another commit's", release_figures)
LIMITS = Measurement("how soon input over a limit is refused, and how closely --time-limit holds", limit_figures)
RERUN = Measurement("Run again in the dialog after one decision, against a whole run", rerun_figures)
