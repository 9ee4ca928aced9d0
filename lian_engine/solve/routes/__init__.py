"""The two routes to the HiGHS solver: python-mip wherever it loads, and SciPy elsewhere."""

import os
from functools import cache

import numpy as np
from scipy.sparse import csr_array

from lian_engine import memory
from lian_engine.errors import LianError, Notice
from lian_engine.run import Run
from lian_engine.solve.routes.linear import LinearProgram, Route
from lian_engine.solve.routes.through_mip import ThroughMip
from lian_engine.solve.routes.through_scipy import ThroughScipy

SETTING = "LIAN_SOLVER_ROUTE"
ROUTES: dict[str, type[Route]] = {"mip": ThroughMip, "scipy": ThroughScipy}


def chosen_route() -> type[Route]:
    """The one that the setting asks for, or else the first that works on this machine."""
    wanted = os.environ.get(SETTING, "").strip().lower()
    if wanted and wanted not in ROUTES:
        raise LianError(f'{SETTING} is "{os.environ[SETTING]}". Set it to {" or ".join(ROUTES)}, or leave it unset.')
    if wanted == "mip" and (fault := _fault_of_mip()):
        raise LianError(f"{SETTING} asks for python-mip, which {fault}. Unset it, and LIAN will use SciPy.")
    return ROUTES[wanted or ("scipy" if _fault_of_mip() else "mip")]


def route_notice() -> Notice:
    text = f"The solver is HiGHS, through {chosen_route().name}"
    if not os.environ.get(SETTING, "").strip() and (fault := _fault_of_mip()):
        text += f", since python-mip {fault}"
    return Notice("info", text + ".")


@cache
def _fault_of_mip() -> str:
    """Empty if it works. python-mip imports without its solver, so only solving something proves that."""
    if memory.limit_in_megabytes() is not None:
        return "would crash at this machine's memory limit"  # SciPy's HiGHS raises MemoryError there.
    one, none = np.ones(1), csr_array((0, 1))
    trial = LinearProgram(2 * one, np.full(1, np.inf), np.zeros(1, dtype=bool), csr_array([one]), one, none, one[:0])
    try:
        answer = ThroughMip(trial, Run()).solve()
    except MemoryError:
        raise
    except Exception as error:
        is_absent = isinstance(error, ModuleNotFoundError) and error.name == "mip"
        return "is not installed" if is_absent else "cannot load it here"
    return "" if answer and answer.objective == 2 else "cannot run it here"
