"""Protein NMR assignment by linear programming.

The names in `__all__` are the public API. Everything else in the package may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from lian_engine.version import VERSION as __version__

if TYPE_CHECKING:
    from lian_engine.errors import LianError
    from lian_engine.model.job import ExpectedShifts, Job, Knowledge, Options, Placement, TypeRestriction
    from lian_engine.model.peaks import PeakList, SpectrumFile, SpinSystems
    from lian_engine.model.protein import Atom, Protein
    from lian_engine.model.result import Result
    from lian_engine.model.structure import Structure
    from lian_engine.pick.picker import pick_peaks
    from lian_engine.pipeline import assign
    from lian_engine.read import read_job
    from lian_engine.write import write_lists, write_results

__all__ = [
    "Atom",
    "ExpectedShifts",
    "Job",
    "Knowledge",
    "LianError",
    "Options",
    "PeakList",
    "Placement",
    "Protein",
    "Result",
    "SpectrumFile",
    "SpinSystems",
    "Structure",
    "TypeRestriction",
    "__version__",
    "assign",
    "pick_peaks",
    "read_job",
    "write_lists",
    "write_results",
]
_MODULES = (
    *("errors", "model.protein", "model.peaks", "model.job", "model.result"),
    *("read", "pipeline", "write", "pick.picker"),
)


def __getattr__(name: str) -> object:
    # Names load on first use, so that the command can set up numpy's threads before numpy is imported.
    for module in _MODULES if name in __all__ else ():
        names = vars(import_module(f"{__name__}.{module}"))
        if name in names:
            return names[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
