"""The whole command against its limits: refusing input that is too large, and ending when its time is up."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.cases import DEGRADED
from benchmarks.figures import Figure, table
from lian_engine.model.protein import Protein
from lian_engine.simulate import example, simulate, write_data_set
from lian_engine.simulate.true_shifts import sample_shifts

SLACK = 2.0
"""In seconds: within this a refusal comes, and by no more than this a time limit is overrun."""


def run() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        print(table([*_refusals(Path(scratch)), *_time_limits(Path(scratch))]))


def _refusals(scratch: Path) -> Iterator[Figure]:
    for cause, peaks in (("peaks", 290_000), ("amides", 95_000), ("amides", 25_000)):
        seconds, said = _timed(scratch, _with_noise(scratch, peaks))
        met = seconds <= SLACK and cause in said and "LIAN takes" in said
        yield Figure(f"{peaks} noise peaks, refused for their {cause}", f"{seconds:.1f} s", f"<= {SLACK:g} s", met)


def _time_limits(scratch: Path) -> Iterator[Figure]:
    real = Path(os.environ["LIAN_SHARED"]).resolve() / "data/real"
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
            seconds, said = _timed(scratch, *arguments, "--time-limit", limit)
            verdict = next((line.partition(",")[0] for line in said.splitlines() if line.startswith("Assigned")), "")
            met = seconds <= limit + SLACK and bool(verdict)
            yield Figure(f"{name}, limit {limit} s", f"{seconds:.1f} s. {verdict}", f"<= {limit + SLACK:g} s", met)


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


def _timed(scratch: Path, *arguments: object) -> tuple[float, str]:
    """The seconds from starting `lian assign` to its end, and all that it said."""
    command = [sys.executable, "-m", "lian_engine", "assign", *map(str, arguments), "--out", str(scratch / "results")]
    start = time.perf_counter()
    done = subprocess.run([*command, "--progress", "none"], capture_output=True, text=True)
    return time.perf_counter() - start, done.stdout + done.stderr
