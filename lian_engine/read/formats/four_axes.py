"""Whether four columns of numbers are a 4D list's shifts, and not a 3D list's with its heights or line widths."""

import numpy as np

from lian_engine.identify.by_name import axes_named, experiments_named
from lian_engine.identify.by_shifts import find_axes, fitting_experiments, share_in
from lian_engine.maths import Floats
from lian_engine.model.atoms import CA, C
from lian_engine.model.experiments import EXPERIMENTS

NEARLY_ALL = 0.9
"""Of a column must lie where CA can, or where carbonyls can. The rest may be junk."""


def may_be_4d(name: str) -> bool:
    return any(len(EXPERIMENTS[each].axes) == 4 for each in experiments_named(name) if each in EXPERIMENTS)


def are_four_axes(columns: Floats, name: str) -> bool:
    shifts = columns[np.isfinite(columns).all(axis=1)]
    axes = find_axes(shifts)
    carbons = [shifts[:, column] for column, letter in enumerate(axes) if letter == "C"]
    if not fitting_experiments(shifts, axes) or any(
        max(share_in(atom.possible, each) for atom in (CA, C)) < NEARLY_ALL for each in carbons
    ):
        return False
    # Line widths in Hz may pass for CA. After a carbonyl's shifts, it takes a name that no such 3D list has.
    could_be_widths = CA.possible.holds(np.median(shifts[:, -1]))
    return not could_be_widths or axes_named(name) == 4 or "4D HNCOCA" in experiments_named(name)
