"""Whether some axes of one scale are reversed, stretched or moved, by how they lie against their atoms' priors.

A line is fitted through the shifts (lists/lines.py). No protein has a slope of just 1 and no offset, so the line is a
fault only if it lies well outside what the tuning proteins' deposited shifts give.
"""

from typing import Literal, NamedTuple

import numpy as np

from lian_engine.lists.lines import Line, Pairs
from lian_engine.model.atoms import CA, HX, C, H, N
from lian_engine.model.experiments import Experiment
from lian_engine.result.seen_axes import SeenAxis

CLEARLY_OFF, OFTEN_OFF = 4.0, 3.0  # standard deviations. The second is for axes that are often wrong, and cost little.
FEWEST_PEAKS = 12  # fewer say nothing of an axis
BETTER = 3.0  # log odds, by which a line must fit better than the axis does as it stands
NEIGHBOURLY = 1.2  # times a line's errors, as neighbouring residues miss their priors together
FEW_ATOMS = 8  # with no more than these, the errors are themselves so unsure that they are doubled
CA_ALONE = 2.5  # times the spread of the slope, without CB's wide range
USUAL_SCATTER = 0.75  # of a protein's shifts about its own line, in units of their priors' scales
GROSS, SCATTER_SHARE = 0.25, 0.3  # as logarithms: so large a stretch must show in the scatter, by this share of it


class Kind(NamedTuple):
    """Atoms that share a scale, and how a protein's own shifts usually lie against their priors as a whole."""

    name: str
    slope: float
    slope_spread: float
    """The usual slope of the shifts against their priors, and its standard deviation among proteins."""
    offset: float = 0.0
    offset_spread: float = np.inf
    """The same of their offset, in ppm. It is infinite for the atoms that the others' referencing goes by."""
    shows_a_stretch: bool = True
    """Whether the priors are narrow enough to show a wrong sweep width."""
    clearly_off: float = CLEARLY_OFF
    """The standard deviations from which a slope or an offset is a fault."""


NITROGENS = Kind("N", 1.02, 0.06)
AMIDE_PROTONS = Kind("H", 1.12, 0.15, shows_a_stretch=False)
CONTACTS = AMIDE_PROTONS._replace(name="indirect proton")
CARBONYLS = Kind("carbonyl", 1.04, 0.07, -0.13, 0.45, clearly_off=OFTEN_OFF)
ALIPHATIC_CARBONS = Kind("aliphatic carbon", 1.002, 0.007)
ALIPHATIC_PROTONS = Kind("aliphatic proton", 0.992, 0.011, 0.025, 0.021, clearly_off=OFTEN_OFF)
_KINDS = {N: NITROGENS, H: AMIDE_PROTONS, HX: CONTACTS, C: CARBONYLS}


class Misfit(NamedTuple):
    """How some axes fail to fit."""

    how: Literal["reversed", "stretched", "moved"]
    size: float
    """The factor of a stretch, or how many ppm too high a moved axis reads."""
    limit: float
    """How far that size could be off by chance."""


def kind_on(experiment: Experiment, number: int) -> Kind:
    """The kind of atoms on one of an experiment's axes."""
    atom = experiment.roles_of_axis(number)[0].atom
    return _KINDS.get(atom, ALIPHATIC_CARBONS if atom.axis == "C" else ALIPHATIC_PROTONS)


def misfit_of(axes: list[SeenAxis]) -> Misfit | None:
    """What is wrong with these axes of one scale, if anything."""
    kind, pairs = kind_on(axes[0].peaks.experiment, axes[0].number), _pairs_of(axes)
    line = line_through(axes, pairs)
    if not is_better(line, pairs, BETTER):
        return None
    slope_limit, offset_limit = _limits(axes, kind, line, len(np.unique(pairs.expected)))
    is_sloped, offset = abs(line.slope - kind.slope) > slope_limit, line.offset - kind.offset
    if is_sloped and line.slope < 0:
        found = Misfit("reversed", line.slope / kind.slope, slope_limit)
    elif is_sloped and kind.shows_a_stretch and _scatters_alike(line):
        found = Misfit("stretched", line.slope / kind.slope, slope_limit)
    elif abs(offset) > offset_limit:
        found = Misfit("moved", offset, offset_limit)
    else:
        return None
    return found if line.log_odds > sum(axis.fit_as_named() for axis in axes) else None


def line_through(axes: list[SeenAxis], pairs: Pairs) -> Line:
    """The best line through the pairs of these axes. If they may be folded, it is also sought with no peak unfolded."""
    lines = [pairs.best_line()]
    if any(np.isfinite(axis.peaks.sweep_widths[axis.number]) for axis in axes):
        lines.append(_pairs_of([axis.as_picked() for axis in axes]).best_line())
    return max(lines, key=lambda line: line.log_odds)


def is_better(line: Line, pairs: Pairs, margin: float) -> bool:
    """Whether enough peaks fit a line so much better than they do as they stand, and than they do as junk."""
    return line.peaks >= FEWEST_PEAKS and line.log_odds > max(pairs.log_odds(), 0) + margin


def are_tied_to_the_amides(axes: list[SeenAxis]) -> bool:
    """Whether one of some proton axes is of a list that detects those protons, or shows the amides on it too."""
    protons = (axis for axis in axes if axis.peaks.experiment.axes[axis.number] == "h")
    return any(H in axis.shown or not axis.peaks.experiment.has_amides for axis in protons)


def _pairs_of(axes: list[SeenAxis]) -> Pairs:
    return Pairs.joined([axis.against_priors() for axis in axes])


def _limits(axes: list[SeenAxis], kind: Kind, line: Line, most_atoms: int) -> tuple[float, float]:
    """How far the line's slope and its offset may lie from the usual ones by chance."""
    atoms = min(line.peaks, most_atoms)  # An atom's further peaks add nothing.
    widening = NEIGHBOURLY * (1 + FEW_ATOMS / atoms) * np.sqrt(line.peaks / atoms)
    widening /= max(min(abs(line.slope), line.scatter / USUAL_SCATTER), 1)  # A stretch widens the scatter too.
    slope_spread = kind.slope_spread * (CA_ALONE if all(axis.shown == {CA} for axis in axes) else 1)
    deviations = CLEARLY_OFF if are_tied_to_the_amides(axes) else kind.clearly_off
    return (
        deviations * np.hypot(slope_spread, widening * line.slope_error),
        deviations * np.hypot(kind.offset_spread, widening * line.offset_error),
    )


def _scatters_alike(line: Line) -> bool:
    """Whether a gross stretch has changed the scatter too. In an all-helical protein, the slope alone may be low."""
    stretch = np.log(line.slope)
    return bool(abs(stretch) < GROSS or np.log(line.scatter / USUAL_SCATTER) / stretch > SCATTER_SHARE)
