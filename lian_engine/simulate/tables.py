"""A table of spin systems, as a person compiles it from the strips, with the gaps and slips of such work."""

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.atoms import ROLES
from lian_engine.model.peaks import SpinSystems
from lian_engine.simulate.peaks import Origin
from lian_engine.simulate.settings import Settings
from lian_engine.simulate.source import Source


def compile_table(
    sources: list[Source], settings: Settings, rng: np.random.Generator
) -> tuple[SpinSystems, tuple[Origin, ...]]:
    """The table, and the origin of each of its rows."""
    sources = [source for source in sources if source.kind == "amide" or source.carbons]
    shifts = np.array([[s.n, s.h, *(s.carbons.get(str(role), np.nan) for role in ROLES)] for s in sources])
    junk = _junk(shifts, round(settings.junk * len(shifts)), rng)
    origins = [Origin(source.kind, source.residue) for source in sources] + [Origin("junk")] * len(junk)
    shifts = np.vstack([shifts, junk])
    n, h, carbon = settings.noise
    shifts += rng.normal(0, [n, h, *[carbon] * 3, *np.hypot(carbon, settings.preceding_noise)], shifts.shape)
    carbons = shifts[:, 2:]
    carbons[:, [str(role) not in settings.table for role in ROLES]] = np.nan
    _make_slips(carbons, settings.wrong_values, rng)
    # The preceding residue's peaks are the weaker, so they are missed twice as often.
    carbons[rng.random(carbons.shape) < settings.missing_values * np.repeat([2 / 3, 4 / 3], 3)] = np.nan
    order = rng.permutation(len(shifts))
    return SpinSystems("spin_systems", shifts[order].round(3)), tuple(origins[row] for row in order)


def _junk(shifts: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Rows of an impurity: believable values, half of them missing, that link to nothing."""
    amides, own, preceding = (shifts[rng.integers(len(shifts), size=count)] for _ in range(3))
    junk = np.hstack([amides[:, :2], own[:, 2:5], preceding[:, 2:5]])
    junk += rng.normal(0, [3.0, 0.4, *[1.5] * 6], junk.shape)
    junk[:, 2:][rng.random((count, 6)) < 0.5] = np.nan
    return junk


def _make_slips(carbons: Floats, share: float, rng: np.random.Generator) -> None:
    """Take a value from another strip, or take the own peak for the preceding one. A swap spoils two values."""
    for row, column in np.argwhere(np.isfinite(carbons) & (rng.random(carbons.shape) < share * 0.75)):
        partner = ROLES[column].atom(-1 - ROLES[column].offset).column  # the same atom of the other residue
        if rng.random() < 1 / 3 and np.isfinite(carbons[row, partner]):
            carbons[row, [column, partner]] = carbons[row, [partner, column]]
        else:
            carbons[row, column] = rng.normal(rng.choice(carbons[np.isfinite(carbons[:, column]), column]), 0.5)
