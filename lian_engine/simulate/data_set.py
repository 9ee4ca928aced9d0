"""A simulation as files: the input that a user would have, and the answer beside it."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.atoms import BACKBONE
from lian_engine.model.peaks import SPIN_SYSTEM_COLUMNS, PeakList, SpinSystems
from lian_engine.model.protein import Protein
from lian_engine.simulate.simulation import Simulation


def write_data_set(simulation: Simulation, folder: str | Path) -> None:
    """Write sequence.fasta, peaks/<EXPERIMENT>.list or spin_systems.tsv, and the true shifts as reference.tsv.

    The side chains' true shifts, if there are any, are in reference_all_atoms.tsv, as far as the peaks show them.
    """
    folder, job = Path(folder), simulation.job
    header = f">{job.protein.name or 'simulated'} first_residue={job.protein.first_residue}"
    _write(folder / "sequence.fasta", [header, job.protein.sequence])
    for peak_list in job.lists:
        _write(folder / "peaks" / f"{Path(peak_list.name).stem}.list", _sparky_lines(peak_list))
    if job.spin_systems is not None:
        _write(folder / "spin_systems.tsv", _table_lines(job.spin_systems))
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
