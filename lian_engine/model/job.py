"""One run's whole input, so that it can be saved, sent with a bug report and run again."""

import math
from dataclasses import dataclass, field
from typing import Literal, get_args

from lian_engine.errors import LianError, Notice
from lian_engine.model.knowledge import Knowledge
from lian_engine.model.peaks import PeakList, SpinSystems
from lian_engine.model.protein import Protein

MAX_THRESHOLD = 10
Model = Literal["default", "published"]
AtomCost = Literal["expectation", "maximum-likelihood"]
Solver = Literal["path", "exact", "lian1", "lian2"]


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to solve. Whatever is None is found from the data, or has the model's own value."""

    model: Model = "default"
    solver: Solver = "lian2"
    penalty: float | None = None
    """LIAN-2's cost for using a peak again."""
    threshold: float | None = None
    """In standard deviations. Higher assigns more residues, lower leaves more of them empty."""
    tolerance_h: float | None = None
    tolerance_n: float | None = None
    tolerance_c: float | None = None
    """How far apart, in ppm, two measurements of one atom may lie."""
    deuterated: bool | None = None
    trosy: bool | None = None
    time_limit: float | None = None
    """In seconds. When it runs out, the best answer so far is returned."""
    min_confidence: float | None = None
    """A residue below this is a candidate, and is not assigned: 0.5, or 0 for the published model."""
    atom_cost: AtomCost = "expectation"
    """Of the published model: whether an atom's true shift is averaged over its prior, or taken at its best."""

    def __post_init__(self) -> None:
        for name, kind in (("model", Model), ("solver", Solver), ("atom_cost", AtomCost)):
            if (value := getattr(self, name)) not in get_args(kind):
                choices = ", ".join(get_args(kind))
                raise LianError(f'There is no {name.replace("_", " ")} "{value}". Choose from {choices}.')
        for name in ("threshold", "tolerance_h", "tolerance_n", "tolerance_c", "time_limit"):
            value = getattr(self, name)
            if value is not None and not 0 < value < math.inf:
                raise LianError(f"The {name.replace('_', ' ')} is {value}. Give a number above zero.")
        if self.threshold is not None and self.threshold > MAX_THRESHOLD:
            raise LianError(f"The threshold is {self.threshold} standard deviations. Give at most {MAX_THRESHOLD}.")
        if self.penalty is not None and not 0 <= self.penalty < math.inf:
            raise LianError(f"The penalty is {self.penalty}. Give zero or more.")
        if self.min_confidence is not None and not 0 <= self.min_confidence <= 1:
            raise LianError(f"The minimum confidence is {self.min_confidence}. Give a probability, from 0 to 1.")


@dataclass(frozen=True, eq=False)
class Job:
    """A protein, with either peak lists or spin systems."""

    protein: Protein
    lists: tuple[PeakList, ...] = ()
    spin_systems: SpinSystems | None = None
    knowledge: Knowledge = field(default_factory=Knowledge)
    options: Options = field(default_factory=Options)
    notices: tuple[Notice, ...] = ()
    """What reading the files had to say. The result repeats it."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "lists", tuple(self.lists))
        if self.lists and self.spin_systems is not None:
            raise LianError(f"{self.spin_systems.name} holds spin systems. Give either it or the peak lists, not both.")
        if not self.lists and self.spin_systems is None:
            raise LianError("There is nothing to assign. Give peak lists, or a table of spin systems.")
