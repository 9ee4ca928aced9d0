"""A simulated job together with its answer."""

from dataclasses import dataclass, replace

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.job import Job
from lian_engine.model.protein import Protein
from lian_engine.simulate.folding import fold, windows_of
from lian_engine.simulate.peaks import Origin
from lian_engine.simulate.picking import pick_lists
from lian_engine.simulate.sample import N, add_tag, add_tail, observed_shifts
from lian_engine.simulate.settings import Settings
from lian_engine.simulate.sources import find_sources
from lian_engine.simulate.tables import compile_table


@dataclass(frozen=True, eq=False)
class Simulation:
    """What the engine is given, and the truth, which it must never see."""

    job: Job
    shifts: Floats
    """Shape (residues, 5): N, H, CA, CB and C, on the scale of the first list. NaN for an amide that gives no peak,
    and for a carbon that no amide could see."""
    origins: tuple[tuple[Origin, ...], ...] = ()
    """For each list, or for the one table, what each row really is."""
    settings: Settings | None = None

    @property
    def peak_nitrogens(self) -> Floats:
        """Where each residue's N appears in the first list, which is not its shift if it is folded."""
        if self.settings is None or self.settings.table:
            return self.shifts[:, N]
        window = windows_of(EXPERIMENTS[self.settings.experiments[0]], self.settings)[0]
        return np.array([fold(shift, window) for shift in self.shifts[:, N]])


def simulate(protein: Protein, shifts: Floats, settings: Settings | None = None, seed: int = 0) -> Simulation:
    """Measure a protein whose true shifts are known: shape (residues, 5), N, H, CA, CB and C, NaN where absent."""
    settings = settings or Settings()
    rng = np.random.default_rng(seed)
    construct, shifts = add_tag(protein, shifts, settings.tag, rng)
    length = len(construct.sequence)
    construct, shifts = add_tail(construct, shifts, settings.tail, rng)
    shifts = observed_shifts(construct.sequence, shifts, settings, rng)
    sources = find_sources(construct, shifts, settings, rng)
    told = replace(construct, sequence=construct.sequence[:length]) if settings.tag_told else protein
    truth = _within_reach(shifts)[:length][-len(told.sequence) :]
    if settings.table:
        table, origins = compile_table(sources, settings, rng)
        return Simulation(Job(told, spin_systems=table), truth, (origins,), settings)
    lists, list_origins = zip(*pick_lists(sources, settings, rng), strict=True)
    return Simulation(Job(told, lists), truth, list_origins, settings)


def _within_reach(shifts: Floats) -> Floats:
    """A carbon is seen only from its own amide or from the next one."""
    has_amide = np.isfinite(shifts[:, N])
    return np.where((has_amide | np.append(has_amide[1:], False))[:, None], shifts, np.nan)
