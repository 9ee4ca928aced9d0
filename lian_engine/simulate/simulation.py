"""A simulated job together with its answer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lian_engine.errors import LianError
from lian_engine.maths import Floats
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.job import Job
from lian_engine.model.protein import Label, Protein
from lian_engine.model.side_chains import GROUPS
from lian_engine.simulate.folding import fold, windows_of
from lian_engine.simulate.peaks import Origin
from lian_engine.simulate.picking import pick_lists
from lian_engine.simulate.sample import N, add_tag, add_tail, observed_shifts
from lian_engine.simulate.settings import Settings
from lian_engine.simulate.shifts import sample_side_chains
from lian_engine.simulate.side_chains import SideChainShifts, observed_chains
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
    side_chains: tuple[SideChainShifts, ...] = ()
    """Each residue's true shifts from CA on, on the scale of the first list, whether or not a peak shows them.
    Empty if none were given and no side-chain experiment was asked for."""
    signals: tuple[tuple[tuple[Label, ...], ...], ...] = ()
    """For each peak of each list, the labels of the signals that merged in it, the strongest first."""

    @property
    def labels(self) -> tuple[tuple[Label | None, ...], ...]:
        """Each peak's true label, in its list's axis order. None for junk, artefacts, minor forms, Trp and Arg."""
        return tuple(tuple(next(iter(labels), None) for labels in rows) for rows in self.signals)

    @property
    def shown(self) -> frozenset[tuple[int, str]]:
        """Residue number and name of each atom that is on an axis of some peak. QB counts as HB2 and HB3."""
        atoms = {atom for rows in self.signals for labels in rows for label in labels for atom in label if atom}
        return frozenset(
            (atom.residue, name)
            for atom in atoms
            if atom.residue in self.job.protein.numbers
            for name in next((g.protons for g in GROUPS[atom.type] if g.pseudo_atom == atom.name), (atom.name,))
        )

    @property
    def peak_nitrogens(self) -> Floats:
        """Where each residue's N appears in the first list, which is not its shift if it is folded."""
        if self.settings is None or self.settings.table:
            return self.shifts[:, N]
        window = windows_of(EXPERIMENTS[self.settings.experiments[0]], self.settings)[0]
        return np.array([fold(shift, window) for shift in self.shifts[:, N]])


def simulate(
    protein: Protein,
    shifts: Floats,
    settings: Settings | None = None,
    seed: int = 0,
    side_chains: Sequence[SideChainShifts] | None = None,
) -> Simulation:
    """Measure a protein whose true shifts are known: shape (residues, 5), N, H, CA, CB and C, NaN where absent.

    `side_chains` has each residue's HA and all beyond CB by atom name. An atom that it lacks gives no peak. Without
    it, a side-chain experiment shows plausible shifts.
    """
    settings = settings or Settings()
    rng = np.random.default_rng(seed)
    construct, shifts = add_tag(protein, shifts, settings.tag, rng)
    length = len(construct.sequence)
    construct, shifts = add_tail(construct, shifts, settings.tail, rng)
    side_chains = _of_construct(construct.sequence, shifts, side_chains, settings, seed)
    shifts = observed_shifts(construct.sequence, shifts, settings, rng)
    chains = observed_chains(construct, shifts, side_chains, settings.referencing) if side_chains else []
    sources = find_sources(construct, shifts, chains, settings, rng)
    told = replace(construct, sequence=construct.sequence[:length]) if settings.tag_told else protein
    rows = slice(length - len(told.sequence), length)
    truth, true_chains = _within_reach(shifts)[rows], tuple(chain.shifts for chain in chains[rows])
    if settings.table:
        table, origins = compile_table(sources, settings, rng)
        return Simulation(Job(told, spin_systems=table), truth, (origins,), settings, true_chains)
    lists, list_origins, signals = zip(*pick_lists(sources, chains, settings, rng, seed), strict=True)
    return Simulation(Job(told, lists), truth, list_origins, settings, true_chains, signals)


def _of_construct(
    sequence: str, shifts: Floats, given: Sequence[SideChainShifts] | None, settings: Settings, seed: int
) -> list[SideChainShifts]:
    """The side chains of the protein with its tag and tail, or none if nothing calls for them."""
    rng = np.random.default_rng([seed, 1])  # The backbone's peaks do not depend on these draws.
    if given is None:
        is_needed = any(EXPERIMENTS[name].is_for_side_chains for name in settings.experiments)
        return [*sample_side_chains(sequence, rng, shifts)] if is_needed else []
    tag, tail = slice(len(settings.tag)), slice(len(sequence) - len(settings.tail), None)
    if len(given) != tail.start - tag.stop:
        raise LianError(f"The protein has {tail.start - tag.stop} residues, but {len(given)} side chains are given.")
    before, after = (sample_side_chains(sequence[part], rng, shifts[part]) for part in (tag, tail))
    return [*before, *given, *after]


def _within_reach(shifts: Floats) -> Floats:
    """A carbon is seen only from its own amide or from the next one."""
    has_amide = np.isfinite(shifts[:, N])
    return np.where((has_amide | np.append(has_amide[1:], False))[:, None], shifts, np.nan)
