"""A case is a job whose answer is known: a measured data set with its reference, or a simulation with its truth."""

import os
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.corpus import Entry, load_corpus
from lian_engine.maths import Floats
from lian_engine.model.atoms import BACKBONE
from lian_engine.model.protein import Protein
from lian_engine.read import read_job
from lian_engine.simulate import Settings, Simulation, simulate
from lian_engine.simulate.time_domain import Recording

DEGRADED = Settings(lost=0.2, junk=0.2, junk_in_strips=0.5)
"""The paper's seven lists, with the weakest fifth of the 3D peaks lost and a fifth of junk added."""
QUICK_SHARE, QUICK_LENGTH = 0.1, 130
"""A quick check takes this share of the draws and proteins, and none with more residues than this."""


@dataclass(frozen=True)
class Plan:
    """What the command line asks for."""

    shared: Path
    draws: int | None = None
    proteins: int | None = None
    quick: bool = False
    split: str = "test"
    plot: Path | None = None
    against: str = "HEAD"
    """The commit that `release` takes turns with."""

    def seeds(self, usual: int) -> range:
        return range(self.draws or (min(2, max(1, round(usual * QUICK_SHARE))) if self.quick else usual))

    def entries(self, usual: int, keep: Callable[[Entry], bool] = lambda _: True) -> list[Entry]:
        """Well-assigned proteins of the split, the most complete of each cluster, in an order unrelated to size."""
        chosen: dict[int, Entry] = {}
        for entry in sorted(load_corpus(self.shared), key=lambda entry: entry.completeness):
            if entry.split == self.split and _is_usable(entry) and keep(entry):
                chosen[entry.cluster] = entry
        ordered = [chosen[cluster] for cluster in np.random.default_rng(0).permutation(sorted(chosen))]
        if self.quick:
            ordered = [entry for entry in ordered if len(entry.sequence) <= QUICK_LENGTH]
        return ordered[: self.proteins or (max(2, round(usual * QUICK_SHARE)) if self.quick else usual)]

    def entry(self, number: str) -> Entry:
        return next(entry for entry in load_corpus(self.shared) if entry.entry == number)


def _is_usable(entry: Entry) -> bool:
    """Seven lists need carbonyls too, which `completeness` does not count."""
    carbonyls = np.isfinite(entry.shifts[:, BACKBONE.index("C")]).mean()
    return entry.completeness >= 0.8 and carbonyls >= 0.7 and not entry.suspect and len(entry.sequence) >= 50


@dataclass(frozen=True)
class Case:
    """One run. `make` goes to another process, so it is a module's function or a partial of one."""

    name: str
    make: Callable[[], Simulation]
    group: str = ""
    """Cases of one group are added up into one figure."""
    folder: Path | None = None
    """The data set whose reference judges it. Without one, the simulation's own truth does."""
    recording: Recording | None = None
    """If there is one, the lists are made into spectra, and the run starts from those."""


def read_data_set(folder: Path, *more: Path, without: tuple[str, ...] = ()) -> Simulation:
    """A folder of measured data, read as the command reads it, with its reference as the truth."""
    inputs = [*sorted(folder.glob("peaks/*.list")), *folder.glob("spin_systems.tsv"), *more]
    job = read_job(folder / "sequence.fasta", *(path for path in inputs if path.stem not in without))
    return Simulation(job, read_reference(folder, job.protein))


def read_reference(folder: Path, protein: Protein) -> Floats:
    shifts = np.full((len(protein.sequence), len(BACKBONE)), np.nan)
    for line in (folder / "reference.tsv").read_text(encoding="utf-8").splitlines()[1:]:
        residue, _, atom, shift = line.split("\t")[:4]
        if atom in BACKBONE:
            shifts[protein.numbers.index(int(residue)), BACKBONE.index(atom)] = float(shift)
    return shifts


def read_protein(folder: Path) -> Protein:
    """The protein of a data set whose residues are numbered from 1."""
    _, *lines = (folder / "sequence.fasta").read_text(encoding="utf-8").splitlines()
    return Protein("".join(lines), name=folder.name)


def simulate_data_set(folder: Path, settings: Settings, seed: int) -> Simulation:
    """Measure anew a protein of the paper's, whose folder holds only a sequence and its shifts."""
    protein = read_protein(folder)
    return simulate(protein, read_reference(folder, protein), settings, seed)


def simulate_entry(entry: Entry, settings: Settings, seed: int) -> Simulation:
    return simulate(Protein(entry.sequence, name=f"bmr{entry.entry}"), entry.shifts, settings, seed_of(entry, seed))


def seed_of(entry: Entry, draw: int) -> int:
    """The seed differs for every protein and draw, so that no two proteins share their luck."""
    return int(entry.entry) * 10_000 + draw


def with_job(simulation: Simulation, **changes: Any) -> Simulation:
    return replace(simulation, job=replace(simulation.job, **changes))


def with_options(simulation: Simulation, options: dict[str, Any]) -> Simulation:
    return with_job(simulation, options=replace(simulation.job.options, **options))


def shared_folder() -> Path:
    """The folder of data that LIAN_SHARED names. A fitting script ends here if there is none."""
    if "LIAN_SHARED" not in os.environ:
        sys.exit("Set LIAN_SHARED to the folder that holds data/bmrb.")
    return Path(os.environ["LIAN_SHARED"])
