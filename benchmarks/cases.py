"""What a benchmark is made of: cases, each a job with a known answer, and the figures drawn from their outcomes."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.corpus import Entry, load_corpus
from benchmarks.side_chain_scoring import Verdict
from lian_engine.maths import Floats
from lian_engine.model.atoms import BACKBONE
from lian_engine.model.job import Job
from lian_engine.model.protein import Protein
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


@dataclass(frozen=True)
class Outcome:
    """How a case went. The counts are of amides, but for the atoms."""

    case: Case
    assignable: int = 0
    correct: int = 0
    wrong: int = 0
    unverified: int = 0
    sure_correct: int = 0
    sure_wrong: int = 0
    atoms_reference: int = 0
    atoms_correct: int = 0
    wrong_residues: dict[int, float] = field(default_factory=dict)
    """With their confidences."""
    missed_residues: tuple[int, ...] = ()
    """Assignable, and either wrong or left empty."""
    calibration: tuple[tuple[float, bool], ...] = ()
    """Confidence and correctness of every residue's best amide, also below the minimum confidence."""
    side_chains: tuple[Verdict, ...] = ()
    side_chain_atoms: int = 0
    """How many the peaks show, of HA and the aliphatic atoms beyond CB."""
    by_side_chain_tool: tuple[int, ...] = (0, 0, 0, 0)
    """Right and wrong, and the same among the sure, by tools/score_side_chains.py."""
    gap: float = np.nan
    """Between the answer's cost and its bound."""
    warnings: tuple[str, ...] = ()
    refusal: str = ""
    crash: str = ""
    seconds: float = 0.0
    megabytes: float = 0.0


def read_data_set(folder: Path, *more: Path, without: tuple[str, ...] = ()) -> Simulation:
    """A folder of measured data, read as the command reads it, with its reference as the truth."""
    from lian_engine.read import read_job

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


def simulate_data_set(folder: Path, settings: Settings, seed: int) -> Simulation:
    """Measure anew a protein of the paper's, whose folder holds only a sequence, numbered from 1, and its shifts."""
    _, *lines = (folder / "sequence.fasta").read_text(encoding="utf-8").splitlines()
    protein = Protein("".join(lines), name=folder.name)
    return simulate(protein, read_reference(folder, protein), settings, seed)


def simulate_entry(entry: Entry, settings: Settings, seed: int) -> Simulation:
    return simulate(Protein(entry.sequence, name=f"bmr{entry.entry}"), entry.shifts, settings, seed_of(entry, seed))


def seed_of(entry: Entry, draw: int) -> int:
    """Different for every protein and draw, so that no two proteins share their luck."""
    return int(entry.entry) * 10_000 + draw


def with_job(simulation: Simulation, **changes: Any) -> Simulation:
    job: Job = replace(simulation.job, **changes)
    return replace(simulation, job=job)
