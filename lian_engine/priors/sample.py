"""What sets one sample's shifts apart from those that the priors were fitted to."""

from dataclasses import dataclass

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.atoms import AMIDE_COLUMNS, BACKBONE
from lian_engine.model.job import Options
from lian_engine.priors.carbon_folding import CarbonFolding
from lian_engine.priors.table import TROSY, TYPES, isotope_shifts, table

START_SLACK = np.array([0.6, 0.06, 0.3, 0.3, 0.4])
"""For N, H, CA, CB and C: the doubt about referencing, before it is learned."""


@dataclass(frozen=True, eq=False)
class Expectation:
    """Shifts that the user expects, and how closely, on the data's scale. Shape (residues, BACKBONE), NaN for none."""

    shifts: Floats
    width: Floats


@dataclass(frozen=True, eq=False)
class Sample:
    referencing: Floats
    """How much higher each atom of BACKBONE reads than in the priors."""
    slack: Floats
    """The doubt about `referencing`, as a standard deviation."""
    states: Floats
    """The share of residues in each conformation."""
    deuterated: bool = False
    expected: Expectation | None = None
    folding: CarbonFolding | None = None

    def added_to(self, kind: int) -> Floats:
        """What this sample adds to the shifts of a residue of one of TYPES."""
        return self.referencing + self.deuterated * isotope_shifts(TYPES[kind].upper())[0]


def first_sample(options: Options) -> Sample:
    """A usual sample, but for what the user says of it."""
    referencing = np.zeros(len(BACKBONE))
    referencing[AMIDE_COLUMNS] = TROSY if options.trosy else 0
    return Sample(referencing, START_SLACK, table().start, bool(options.deuterated))
