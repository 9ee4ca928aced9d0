"""The two routes to the solver, and the choice between them."""

import os
import subprocess
import sys
import time
from importlib.util import find_spec

import pytest

from lian_engine import LianError, assign
from lian_engine.run import Run
from lian_engine.solve.highs import SETTING
from lian_engine.solve.program import relax, solve_integer
from tests.engine.graphs import as_graph, enumerate_paths, random_puzzle, whole_program
from tests.engine.proteins import measure, said

CHOICE = "from lian_engine.solve.highs import route_notice; print(route_notice().text)"

needs_mip = pytest.mark.skipif(not find_spec("mip"), reason="needs python-mip")


def output_of(code, **settings):
    """What a new Python prints, with no route set unless it is given here."""
    environment = {name: value for name, value in os.environ.items() if name != SETTING} | settings
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, timeout=30)
    return (done.stdout + done.stderr).strip()


def choice(before="", **settings):
    return output_of(before + CHOICE, **settings)


@pytest.mark.parametrize("seed", range(5))
def test_each_route_solves_the_relaxation_and_the_integer_program(route, seed):
    puzzle = random_puzzle(seed, 5.0)
    graph = as_graph(puzzle)
    assert relax(graph, Run()).objective == pytest.approx(whole_program(graph), abs=1e-6)
    assert solve_integer(graph, Run()).objective == pytest.approx(enumerate_paths(puzzle).penalised.min(), abs=1e-3)


def test_a_route_out_of_time_gives_no_answer(route):
    late = Run(deadline=time.monotonic() - 1, grace=60)
    graph = as_graph(random_puzzle(0, 5.0))
    assert relax(graph, late) is None
    assert solve_integer(graph, late) is None


@needs_mip
def test_both_routes_give_the_same_assignment_and_each_says_that_it_was_used(monkeypatch):
    job, results = measure(lost=0.3, junk=0.2).job, {}
    for route, name in (("mip", "python-mip"), ("scipy", "SciPy")):
        monkeypatch.setenv(SETTING, route)
        results[route] = assign(job)
        assert f"The solver is HiGHS, through {name}." in said(results[route], "info")
    assert results["mip"].shifts == results["scipy"].shifts
    assert results["mip"].optimum.objective == pytest.approx(results["scipy"].optimum.objective, abs=1e-3)


@needs_mip
def test_python_mip_is_used_where_it_loads():
    assert choice() == "The solver is HiGHS, through python-mip."


COLLECTING_INSIDE_CFFI = """
import gc
gc.disable()
from lian_engine.solve.highs import route_notice
route_notice()
from mip.highs import ffi
with ffi._lock:
    print(gc.collect() > 0)
"""


@pytest.mark.slow
@needs_mip
def test_an_old_model_can_be_freed_while_cffi_holds_its_lock():
    """The garbage collector may start at any moment, such as while cffi parses a type."""
    assert output_of(COLLECTING_INSIDE_CFFI) == "True"


@pytest.mark.slow
def test_without_python_mip_scipy_is_used():
    absent = "import sys; sys.modules['mip'] = None; "
    assert choice(absent) == "The solver is HiGHS, through SciPy, since python-mip is not installed."
    assert "asks for python-mip, which is not installed" in choice(absent, **{SETTING: "mip"})


@pytest.mark.slow
@needs_mip
def test_where_python_mip_cannot_load_highs_scipy_is_used_without_any_other_word(tmp_path):
    expected = "The solver is HiGHS, through SciPy, since python-mip cannot load it here."
    assert choice(PMIP_HIGHS_LIBRARY=str(tmp_path / "highs.dll")) == expected


def test_an_unknown_route_is_refused_before_any_work(monkeypatch):
    monkeypatch.setenv(SETTING, "cbc")
    shares = []
    with pytest.raises(LianError, match="Set it to mip or scipy"):
        assign(measure().job, lambda share, text: shares.append(share))
    assert shares == [0]
