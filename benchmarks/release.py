"""The whole command beside an earlier release. The two take turns, so that both meet the machine in the same mood."""

import io
import math
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.cases import Case, Outcome, Plan
from benchmarks.figures import Figure, at_least, at_most, table
from benchmarks.measured import data_set_cases
from benchmarks.speed import joined_protein, medians, run_command
from lian_engine.model.limits import MAX_RESIDUES

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "2c0868d1303d6267ec8543176f372a6a9a28ecff"
TURNS = 3
SMALL = 110  # residues, at most
SIDE_CHAIN_LISTS = ("CCONH", "HBHACONH")  # left out, since the release assigns no side chains


class Turns(NamedTuple):
    """The runs of one case."""

    release: list[Outcome]
    now: list[Outcome]

    @property
    def times_faster(self) -> float:
        return medians(self.release)[0] / medians(self.now)[0]

    def __str__(self) -> str:
        return f"{_summary(self.now)}; the release {_summary(self.release)}"


def run() -> None:
    archive = subprocess.run(["git", "archive", RELEASE, "lian_engine"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        print(f"Skipped: this needs a clone that has the commit {RELEASE[:7]}.")
        return
    with tempfile.TemporaryDirectory() as scratch, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(scratch, filter="data")
        # An installed LIAN has its modules compiled, and so must both of these.
        subprocess.run([sys.executable, "-m", "compileall", "-q", scratch, ROOT / "lian_engine"], check=True)
        print(table(list(_figures(Plan(Path(os.environ["LIAN_SHARED"]).resolve()), Path(scratch)))))


def _figures(plan: Plan, release: Path) -> Iterator[Figure]:
    def in_turn(case: Case) -> Turns:
        runs = [run_command(case, plan.shared, code=code, without=SIDE_CHAIN_LISTS) for code in [release, ROOT] * TURNS]
        return Turns(runs[::2], runs[1::2])

    sets = {case.name: case for kind in ("real", "field") for case in data_set_cases(plan.shared / "data" / kind)}
    small = [case for case in data_set_cases(plan.shared / "data/real") if len(case.make().shifts) <= SMALL]
    long = {length: Case(f"{length} residues, degraded", joined_protein(plan, length)) for length in (500, 750)}
    targets = [*((case, 1.5) for case in small), (sets["ddah"], 3), (sets["fto_provisional"], 3), (long[750], 5)]
    found = {}
    for case, target in targets:
        found[case.name] = turns = in_turn(case)
        yield Figure(case.name, str(turns))
        yield at_least("  times faster", turns.times_faster, target)

    ddah, shorter, longer = found["ddah"], in_turn(long[500]), found[long[750].name]
    yield at_most("ddah, share of the release's memory", medians(ddah.now)[1] / medians(ddah.release)[1], 0.5)
    yield at_most("750 residues, MB", medians(longer.now)[1], 700)
    yield Figure(long[500].name, str(shorter))
    before, now = (math.log(medians(b)[0] / medians(a)[0], 750 / 500) for a, b in zip(shorter, longer, strict=True))
    yield at_most(f"power of the time from 500 to 750 residues (the release {before:.2f})", now, 2)

    longest = run_command(Case("the limit", joined_protein(plan, MAX_RESIDUES)), plan.shared)
    met = not longest.crash and longest.megabytes <= 4000
    yield Figure(f"{MAX_RESIDUES} residues, degraded, one run", _summary([longest]), "<= 4000 MB", met)


def _summary(runs: list[Outcome]) -> str:
    return "{:.2f} s, {:.0f} MB, {} right, {} wrong".format(*medians(runs), runs[0].correct, runs[0].wrong)
