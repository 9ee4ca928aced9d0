"""A simulated job together with its answer: making it, the bundled example, and writing it as a user's files."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from lian_engine.errors import LianError, Notice
from lian_engine.maths import Floats
from lian_engine.model.atoms import BACKBONE, N
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.job import Job, Knowledge
from lian_engine.model.molecule import GROUPS
from lian_engine.model.peaks import SPIN_SYSTEM_COLUMNS, PeakList, SpinSystems
from lian_engine.model.protein import Label, Protein
from lian_engine.simulate.conditions import Settings, fold, windows_of
from lian_engine.simulate.folded_chain import made_up_structure, write_structure
from lian_engine.simulate.nh_groups import find_nh_groups
from lian_engine.simulate.picked_lists import compile_table, measure_lists
from lian_engine.simulate.signals import Origin
from lian_engine.simulate.true_shifts import (
    SideChainShifts,
    add_tag,
    add_tail,
    observed_chains,
    observed_shifts,
    sample_shifts,
    sample_side_chains,
    shifts_of,
)

EXAMPLE_PROTEIN = Protein(
    "MSEKITVYFNGKDLEVPADATVRQLKEMIASKHGWSPENQRLTFDGRILNDSEKTLAELGVQDGSYIHLVAK", name="simulated_example"
)
"""No such protein exists: its sequence is invented, and its shifts are drawn at random."""
EXAMPLE_SETTINGS = Settings(
    experiments=("HSQC", "HNCO", "HN(CA)CO", "HNCACB", "CBCA(CO)NH"),
    noise=(0.04, 0.004, 0.06),
    weak_peaks_scatter=True,
    invisible_stretches=(2,),
    side_chain_amides=True,
    tryptophan_ne1=True,
    merge=True,
    lost=0.12,
    junk=0.1,
    offsets=(0.04, 0.005, 0.05),
)
THIN_EXAMPLE_SETTINGS = replace(EXAMPLE_SETTINGS, experiments=("HSQC", "HNCA"))
"""The example with a structure has one 3D list, too little to assign it from its sequence alone."""
EXAMPLE_SEED = 1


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
            return self.shifts[:, N.column]
        window = windows_of(EXPERIMENTS[self.settings.experiments[0]], self.settings)[0]
        return np.array([fold(shift, window) for shift in self.shifts[:, N.column]])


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
    nh_groups = find_nh_groups(construct, shifts, chains, settings, rng)
    told = replace(construct, sequence=construct.sequence[:length]) if settings.tag_told else protein
    rows = slice(length - len(told.sequence), length)
    truth, true_chains = _within_reach(shifts)[rows], tuple(chain.shifts for chain in chains[rows])
    if settings.table:
        table, origins = compile_table(nh_groups, settings, rng)
        return Simulation(Job(told, spin_systems=table), truth, (origins,), settings, true_chains)
    lists, list_origins, signals = zip(*measure_lists(nh_groups, chains, settings, rng, seed), strict=True)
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
    has_amide = np.isfinite(shifts[:, N.column])
    return np.where((has_amide | np.append(has_amide[1:], False))[:, None], shifts, np.nan)


def example() -> Simulation:
    """Five lists of a made-up protein, with missing peaks, junk, side-chain peaks and two invisible residues."""
    simulation = simulate(
        EXAMPLE_PROTEIN,
        sample_shifts(EXAMPLE_PROTEIN.sequence, np.random.default_rng(EXAMPLE_SEED)),
        EXAMPLE_SETTINGS,
        EXAMPLE_SEED,
    )
    notice = Notice("info", "This example is simulated: the protein and its peaks are made up.")
    return replace(simulation, job=replace(simulation.job, notices=(notice,)))


def example_with_structure() -> Simulation:
    """An HSQC and an HNCA of the same protein, with a made-up structure and shifts that go with it."""
    rng = np.random.default_rng(EXAMPLE_SEED)
    structure = made_up_structure(EXAMPLE_PROTEIN, rng)
    simulation = simulate(
        EXAMPLE_PROTEIN, shifts_of(structure, EXAMPLE_PROTEIN, rng), THIN_EXAMPLE_SETTINGS, EXAMPLE_SEED
    )
    notice = Notice("info", "This example is simulated: the protein, its structure and its peaks are made up.")
    return replace(simulation, job=replace(simulation.job, knowledge=Knowledge(structure=structure), notices=(notice,)))


def write_data_set(simulation: Simulation, folder: str | Path) -> None:
    """Write sequence.fasta, peaks/<EXPERIMENT>.list or spin_systems.tsv, and the true shifts as reference.tsv.

    The side chains' true shifts, if there are any, are in reference_all_atoms.tsv, as far as the peaks show them.
    The job's structure, if it has one, is structure.pdb.
    """
    folder, job = Path(folder), simulation.job
    header = f">{job.protein.name or 'simulated'} first_residue={job.protein.first_residue}"
    _write(folder / "sequence.fasta", [header, job.protein.sequence])
    for peak_list in job.lists:
        _write(folder / "peaks" / f"{Path(peak_list.name).stem}.list", _sparky_lines(peak_list))
    if job.spin_systems is not None:
        _write(folder / "spin_systems.tsv", _table_lines(job.spin_systems))
    if job.knowledge.structure is not None:
        write_structure(job.knowledge.structure, job.protein, folder / "structure.pdb")
    write_reference(job.protein, simulation.shifts, folder / "reference.tsv")
    if simulation.side_chains:
        _write(folder / "reference_all_atoms.tsv", _side_chain_lines(simulation))


def write_reference(protein: Protein, shifts: Floats, path: Path) -> None:
    rows = [
        f"{protein.numbers[index]}\t{protein.sequence[index]}\t{BACKBONE[atom]}\t{shifts[index, atom]:.3f}"
        for index, atom in np.argwhere(np.isfinite(shifts))
    ]
    _write(path, ["residue\ttype\tatom\tshift", *rows])


def _side_chain_lines(simulation: Simulation) -> list[str]:
    protein, shown = simulation.job.protein, simulation.shown
    rows = [
        f"{number}\t{letter}\t{atom}\t{shift:.3f}"
        for number, letter, shifts in zip(protein.numbers, protein.sequence, simulation.side_chains, strict=True)
        for atom, shift in shifts.items()
        if (number, atom) in shown
    ]
    return ["residue\ttype\tatom\tshift", *rows]


def _sparky_lines(peak_list: PeakList) -> list[str]:
    axes = range(1, peak_list.positions.shape[1] + 1)
    headings = ["Assignment", *(f"w{axis}" for axis in axes)]
    rows = [["-".join("?" for _ in axes), *(f"{shift:.3f}" for shift in peak)] for peak in peak_list.positions]
    if peak_list.heights is not None:
        headings.append("Data Height")
        rows = [[*row, f"{height:.10g}"] for row, height in zip(rows, peak_list.heights, strict=True)]
    return [" ".join(cell.rjust(12) for cell in row) for row in (headings, [], *rows)]


def _table_lines(table: SpinSystems) -> list[str]:
    used = np.isfinite(table.shifts).any(axis=0)
    rows = [
        [name, *("" if np.isnan(shift) else f"{shift:.3f}" for shift in shifts[used])]
        for name, shifts in zip(table.ids, table.shifts, strict=True)
    ]
    return ["\t".join(row) for row in (["id", *np.array(SPIN_SYSTEM_COLUMNS)[used]], *rows)]


def _write(path: Path, lines: Iterable[str]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
