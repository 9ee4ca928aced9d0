"""Fit lian_engine/priors/priors.json to the corpus: `python -m benchmarks.fit_priors`.

The model is a hidden Markov chain of backbone conformations. In each state, a residue's amide and its carbons are
Student-t about a mean for its type, moved by its neighbours' types. Expectation-maximisation fits it, with every
sequence cluster weighted alike.
"""

import json
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.cases import shared_folder
from benchmarks.corpus import BENCHMARK_ENTRIES, Entry, data_set_sequences, is_related, load_corpus, load_side_chains
from lian_engine.maths import Bools, Floats, Ints, student
from lian_engine.maths.arrays import group_sum
from lian_engine.maths.inference import hidden_states
from lian_engine.model.atoms import AMIDE_COLUMNS, CA, CARBON_COLUMNS, CB
from lian_engine.model.molecule import aliphatic_groups, bonded_before
from lian_engine.priors import fitted as priors

CREDIT = "Statistics of shifts deposited in the BMRB (CC0; Hoch et al., Nucleic Acids Res. 51, D368, 2023)"
ROUNDS = 30
MEAN_SHRINKAGE, SCALE_SHRINKAGE, NEIGHBOUR_SHRINKAGE, OFFSET_SHRINKAGE = 3.0, 15.0, 12.0, 10.0
"""Pseudo-counts that pull a rarely seen cell towards the pooled value."""
SEEDS = np.array(
    [  # Where each state starts, as N, H, CA, CB and C relative to the type's median. The last is the random coil.
        [-1, -0.2, 2.8, -0.8, 2.3],
        [-3, -0.6, 1.0, 0.0, 0.8],
        [2, 0.5, 2.8, -0.8, 1.0],
        [4, 0.6, -1.8, 1.0, -1.4],
        [-2, 0.2, -2.0, 3.0, -1.8],
        [2, 0.0, -0.5, 0.0, -0.2],
        [-3, -0.3, -0.5, -1.0, -0.5],
        [1, 0.0, -0.2, 0.0, 0.0],
    ]
)
STATES = len(SEEDS)
BLOCKS = (AMIDE_COLUMNS, CARBON_COLUMNS)


@dataclass
class Residues:
    """Every training residue, end to end."""

    shifts: Floats
    types: Ints
    neighbours: Ints
    entry: Ints
    weight: Floats
    disordered: Bools


def gather(entries: list[Entry]) -> Residues:
    sizes = Counter(entry.cluster for entry in entries)
    lengths = [len(entry.sequence) for entry in entries]
    shifts = np.vstack([entry.shifts for entry in entries])
    types = np.concatenate([priors.type_indices(entry.sequence) for entry in entries])
    cysteine = types == priors.TYPES.index("C")
    shifts[(types == priors.UNKNOWN) | (cysteine & np.isnan(shifts[:, CB.column]))] = np.nan
    types[cysteine & (shifts[:, CB.column] > priors.OXIDISED_ABOVE)] = priors.OXIDISED
    return Residues(
        shifts,
        types,
        np.vstack([priors.neighbour_indices(entry.sequence) for entry in entries]),
        np.repeat(np.arange(len(entries)), lengths),
        np.repeat([1 / sizes[entry.cluster] for entry in entries], lengths),
        np.repeat([entry.disordered for entry in entries], lengths),
    )


def sums(index: Ints, values: Floats, size: int) -> Floats:
    """Add up the rows of `values` that share an index."""
    columns = values.reshape(len(index), -1).T
    return np.stack([group_sum(index, column, size) for column in columns], -1).reshape(size, *values.shape[1:])


def emissions(data: Residues, residual: Floats, scale: Floats) -> tuple[Floats, Floats]:
    """Log density by residue and state, and the weight that Student's t gives each value."""
    log_density, robust = np.zeros(residual.shape[:2]), np.zeros(residual.shape)
    for block in BLOCKS:
        seen = np.isfinite(data.shifts[:, block])
        for pattern in np.unique(seen, axis=0)[1:]:
            rows, atoms = np.flatnonzero((seen == pattern).all(1)), int(pattern.sum())
            inverse, volume = student.marginal_scale(scale[..., block, block], pattern)
            x = residual[rows][..., block]
            distance = np.einsum("rsi,rsij,rsj->rs", x, inverse[data.types[rows]], x)
            density = student.standard_density(distance, atoms, priors.BACKBONE_TAIL) / volume[data.types[rows]]
            log_density[rows] += np.log(density)
            robust[rows, :, block] = ((priors.BACKBONE_TAIL + atoms) / (priors.BACKBONE_TAIL + distance))[
                ..., None
            ] * pattern
    return log_density, robust


def conformations(data: Residues, emission: Floats, transition: Floats, start: Floats) -> tuple[Floats, Floats]:
    """Each residue's state probabilities, and the weighted counts of the transitions."""
    firsts = np.flatnonzero(np.diff(data.entry, prepend=-1))
    chains = [hidden_states(start, transition, part) for part in np.split(emission, firsts[1:])]
    counts = np.tensordot(data.weight[firsts], [chain.transitions for chain in chains], axes=1)
    return np.vstack([chain.states for chain in chains]), counts


def fit_scale(data: Residues, residual: Floats, share: Floats, robust: Floats) -> Floats:
    scale = np.zeros((len(priors.TYPES), STATES, 5, 5))
    for block in BLOCKS:
        x, seen = residual[..., block] * np.sqrt(robust[..., block]), robust[..., block] > 0
        spread = sums(data.types, np.einsum("rs,rsi,rsj->rsij", share, x, x), len(scale))
        count = sums(data.types, np.einsum("rs,rsi,rsj->rsij", share, seen, seen), len(scale))
        pooled = spread.sum(0) / count.sum(0)
        scale[..., block, block] = (spread + SCALE_SHRINKAGE * pooled) / (count + SCALE_SHRINKAGE)
    return scale


def fit_chain(data: Residues) -> dict[str, Floats]:
    n_types, seen = len(priors.TYPES), np.isfinite(data.shifts)
    median = np.array(
        [np.ma.median(np.ma.masked_invalid(data.shifts[data.types == t]), 0).filled(0) for t in range(n_types)]
    )
    mean = median[:, None] + SEEDS
    scale = np.tile(np.diag([9, 0.25, 2, 1.5, 1.5]), (n_types, STATES, 1, 1))
    scale[:, -1] /= 4
    neighbour = np.zeros((len(priors.NEIGHBOURS), priors.NEIGHBOUR_TYPES, STATES, 5))
    offset = np.zeros((data.entry.max() + 1, 5))
    start, propensity = np.full(STATES, 1 / STATES), np.ones((n_types, STATES))
    transition = 0.5 * np.eye(STATES) + 0.5 / STATES
    # The random coil is fitted to disordered proteins alone: loops of folded ones would widen it.
    coil = np.where(data.disordered[:, None], np.eye(STATES)[-1] + 0.01, 1.0)
    trains = np.where(data.disordered[:, None], 1.0, 1 - np.eye(STATES)[-1])
    for _ in range(ROUNDS):
        predicted = mean[data.types] + sum(neighbour[j, data.neighbours[:, j]] for j in range(len(neighbour)))
        residual = np.nan_to_num((data.shifts - offset[data.entry])[:, None] - predicted)
        log_density, robust = emissions(data, residual, scale)
        emission = np.exp(log_density - log_density.max(1, keepdims=True)) * propensity[data.types] * coil
        posterior, counts = conformations(data, emission, transition, start)
        transition = counts / counts.sum(1, keepdims=True)
        share = posterior * (data.weight * seen.any(1))[:, None]
        start, by_type = share.sum(0) / share.sum(), sums(data.types, share, n_types)
        propensity = (by_type + 50 * start) / (by_type.sum(1, keepdims=True) + 50) / start
        share *= trains
        weight = share[..., None] * robust
        pooled = median[:, None] + ((mean - median[:, None]) * by_type[..., None]).sum(0) / by_type.sum(0)[:, None]
        residual += _refit(mean, pooled, data.types, residual, weight, MEAN_SHRINKAGE)
        for j, distance in enumerate(priors.NEIGHBOURS):
            columns = data.neighbours[:, j]
            counted = sums(columns, weight, priors.NEIGHBOUR_TYPES) + 1e-9
            pooled = (neighbour[j] * counted).sum(1, keepdims=True) / counted.sum(1, keepdims=True)
            residual += _refit(neighbour[j], pooled, columns, residual, weight, NEIGHBOUR_SHRINKAGE * distance**2)
            centre = np.median(neighbour[j, :20], axis=0)
            neighbour[j] -= centre
            mean += centre
        precision = posterior[..., None] * robust / np.diagonal(scale, axis1=2, axis2=3)[data.types]
        moved, firm = (sums(data.entry, part.sum(1), len(offset)) for part in (precision * residual, precision))
        for table in (moved, firm, offset):
            table[:, [CA.column, CB.column]] = table[:, [CA.column, CB.column]].mean(1, keepdims=True)
        offset = (offset * firm + moved) / (firm + OFFSET_SHRINKAGE * np.array([0.2, 10, 1, 1, 1]))
        offset -= np.median(offset, axis=0)
        scale = fit_scale(data, residual, share, robust)
    return {
        "start": start,
        "transition": transition,
        "propensity": propensity,
        "mean": mean,
        "amide_scale": scale[..., AMIDE_COLUMNS, AMIDE_COLUMNS],
        "carbon_scale": scale[..., CARBON_COLUMNS, CARBON_COLUMNS],
        "neighbour": neighbour,
    }


def _refit(table: Floats, pooled: Floats, index: Ints, residual: Floats, weight: Floats, shrinkage: float) -> Floats:
    """Move each cell of `table` to its residues' weighted mean, and return the change in the residuals."""
    step = sums(index, weight * residual, len(table)) + shrinkage * (pooled - table)
    step /= sums(index, weight, len(table)) + shrinkage
    table += step
    return -step[index]


def fit_plain(data: Residues) -> dict[str, Floats]:
    """One mean and standard deviation for each atom of each type, as the published model takes them."""
    types = np.where(data.types == priors.OXIDISED, priors.TYPES.index("C"), data.types)
    weight, x = data.weight[:, None] * np.isfinite(data.shifts), np.nan_to_num(data.shifts)
    count, first, second = (sums(types, weight * x**power, len(priors.TYPES)) for power in range(3))
    for table in (count, first, second):
        table[priors.UNKNOWN] = table.sum(0)
    mean = first / np.maximum(count, 1e-9)
    return {"plain_mean": mean, "plain_sd": np.sqrt(np.maximum(second / np.maximum(count, 1e-9) - mean**2, 1e-2))}


def side_chains(shared: Path, entries: list[Entry]) -> dict[str, list[list[float]]]:
    """Mean and standard deviation of each carbon beyond CB that a C(CO)NH shows."""
    shifts: dict[tuple[str, str], list[float]] = {}
    for entry in entries:
        for letter, known in zip(entry.sequence, load_side_chains(shared)[entry.entry], strict=True):
            for group in aliphatic_groups(letter)[2:]:
                if group.heavy in known and bonded_before(letter, group):
                    shifts.setdefault((letter, group.heavy), []).append(known[group.heavy])
    carbons: dict[str, list[list[float]]] = {}
    for (letter, _), values in sorted(shifts.items()):
        carbons.setdefault(letter, []).append([round(float(np.mean(values)), 1), round(float(np.std(values)), 1)])
    return carbons


def training_entries(shared: Path) -> list[Entry]:
    """The sound entries of the fit split, less every cluster with a relative of a benchmark protein."""
    corpus = load_corpus(shared)
    benchmarks = data_set_sequences(shared) + [entry.sequence for entry in corpus if entry.entry in BENCHMARK_ENTRIES]
    entries = [entry for entry in corpus if entry.split == "fit"]
    related = {entry.cluster for entry in entries if is_related(entry.sequence, benchmarks)}
    entries = [entry for entry in entries if not (entry.cluster in related or entry.suspect or entry.deuterated)]
    return [entry for entry in entries if np.isfinite(entry.shifts[:, CA.column]).mean() > 0.5]


def main() -> None:
    shared = shared_folder()
    entries = training_entries(shared)
    data = gather(entries)
    table: dict[str, object] = {
        "credit": CREDIT,
        "entries": " ".join(entry.entry for entry in entries),
        "clusters": len({entry.cluster for entry in entries}),
        "side_chains": side_chains(shared, entries),
    }
    table |= {name: np.round(values, 4).tolist() for name, values in (fit_chain(data) | fit_plain(data)).items()}
    lines = [f"{json.dumps(name)}: {json.dumps(values, separators=(',', ':'))}" for name, values in table.items()]
    priors.TABLE.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    print(f"Fitted {priors.TABLE.name} to {len(entries)} entries in {table['clusters']} clusters.")


if __name__ == "__main__":
    main()
