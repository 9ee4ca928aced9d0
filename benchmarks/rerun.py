"""Run again in the dialog after one decision, against a whole run.

The dialog is the real one, in the stand-in host of the tests. So this needs what they do: pytest, Xvfb and Python 2.7.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from benchmarks.cases import Plan
from benchmarks.figures import Figure, table
from benchmarks.speed import joined_protein
from lian_engine.model.job import Job
from lian_engine.model.result import Result
from lian_engine.model.stored import load_result

RESIDUES = 250
REPEATS = 3
SHARE = 1 / 3
DECISIONS = ("Accept", "Reject", "Take alternative")
"""The buttons of the review."""
RESULT = Path("results", "result.json")


class Trial(NamedTuple):
    """In seconds, but for `is_same`. The dialog's runs last from the click until the labels are on the peaks."""

    first: float
    again: float
    in_host: float
    """The CPU time that the dialog and the stand-in took of `again`."""
    whole: float
    """The command, on the job of `again`, in a new process."""
    is_same: bool


def run() -> None:
    job = joined_protein(Plan(Path(os.environ["LIAN_SHARED"])), RESIDUES)().job
    trials = {decision: [trial(job, decision) for _ in range(REPEATS)] for decision in DECISIONS}
    print(table(list(figures(trials))))


def trial(job: Job, decision: str) -> Trial:
    """Each has a host of its own, so that the engine has seen nothing but the first run."""
    with dialog_on(job) as host:
        first, _ = host.time_run("Run LIAN")
        host.click_row("residues", _doubtful_row(load_result(host.last_run() / RESULT)))
        host.press(decision)
        time.sleep(1)  # The strips of that residue are drawn meanwhile, as they would be while the user thinks.
        again, in_host = host.time_run("Run again")
        folder = host.last_run()
        whole = _whole_run(folder / "job.json", folder / "whole")
        is_same = (folder / RESULT).read_bytes() == (folder / "whole" / RESULT.name).read_bytes()
    return Trial(first, again, in_host, whole, is_same)


def figures(trials: dict[str, list[Trial]]) -> Iterator[Figure]:
    every = [each for group in trials.values() for each in group]
    first = median(each.first for each in every)
    yield Figure(f"first run in the dialog, {RESIDUES} residues", f"{first:.2f} s")
    for decision, group in trials.items():
        again, in_host, whole = (median(getattr(each, name) for each in group) for name in Trial._fields[1:4])
        same = sum(each.is_same for each in group)
        yield Figure(f"{decision}, then Run again", f"{again:.2f} s, of which {in_host:.2f} s in the host")
        yield Figure("  the same job in a new process", f"{whole:.2f} s")
        yield Figure("  share of that", f"{again / whole:.2f}", f"<= {SHARE:.2f}", again <= SHARE * whole)
        yield Figure("  share of the first run", f"{again / first:.2f}", f"<= {SHARE:.2f}", again <= SHARE * first)
        yield Figure("  the same result.json", f"{same} of {len(group)}", "all", same == len(group))


@contextmanager
def dialog_on(job: Job) -> Iterator[Any]:
    """LIAN, installed into an empty home folder and open on the job's lists, in Sparky on its Python 2.7."""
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
    """That of the least sure residue that has both an amide and a rival."""
    contested = [each for each in result.residues if each.best and each.alternatives]
    return result.residues.index(min(contested, key=lambda each: each.confidence))


def _whole_run(job: Path, out: Path) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "lian_engine", "assign", job, "--out", out], capture_output=True, check=True)
    return time.perf_counter() - start
