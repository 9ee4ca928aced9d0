"""Column generation against building and solving the whole linear program, on one graph and in one run."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.figures import Figure, at_least, at_most, table
from benchmarks.paper import cisa_simulation
from lian_engine.learn.attempt import FINE, attempt
from lian_engine.pipeline import register_and_learn
from lian_engine.register.pooling import pool
from lian_engine.run import Run
from lian_engine.simulate import write_data_set
from lian_engine.solve.pricing import price
from lian_engine.solve.program import relax


def run() -> None:
    simulation = cisa_simulation(Path(os.environ["LIAN_SHARED"]) / "data/paper/cisa/bmr4318", "high", 0)
    with tempfile.TemporaryDirectory() as scratch:
        write_data_set(simulation, Path(scratch) / "input")
        start = time.perf_counter()
        command = [sys.executable, "-m", "lian_engine", "assign", "input", "--out", "results"]
        subprocess.run(command, cwd=scratch, check=True, capture_output=True)
        command_seconds = time.perf_counter() - start
    peaks, known, _ = register_and_learn(simulation.job, pool(simulation.job)[0], Run())
    start = time.perf_counter()
    last = attempt(simulation.job, peaks, known, FINE, Run())
    priced = price(last.costed.graph, last.smoothed, Run())
    priced_seconds = time.perf_counter() - start
    start = time.perf_counter()
    whole = relax(last.costed.graph, Run())
    whole_seconds = time.perf_counter() - start
    assert whole is not None and priced.flow is not None
    figures = [
        Figure("the whole linear program", f"{last.costed.graph.size} columns, {whole_seconds:.1f} s"),
        Figure("building, smoothing and pricing the same graph", f"{priced.part.size} columns, {priced_seconds:.2f} s"),
        Figure("  times faster", f"{whole_seconds / priced_seconds:.0f}"),
        Figure("the whole command", f"{command_seconds:.1f} s"),
        at_least("  times faster", whole_seconds / command_seconds, 20),
        Figure("objectives", f"{whole.objective:.4f} and {priced.flow.objective:.4f}"),
        at_most("their difference", abs(whole.objective - priced.flow.objective), 0.001),
    ]
    print(table(figures))
