"""Fit lian_engine/priors/side_chain_priors.json to the corpus: `python -m benchmarks.fit_side_chains`.

Expectation-maximisation fits each residue type's mixture, on the entries that the backbone's priors are fitted to and
with every sequence cluster weighted alike. Most residues lack some atom, which is filled in by its expectation.
"""

import json
from collections import Counter
from pathlib import Path

import numpy as np

from benchmarks.cases import shared_folder
from benchmarks.corpus import Entry, load_side_chains
from benchmarks.fit_priors import CREDIT, training_entries
from lian_engine.maths import Floats, student
from lian_engine.model.atoms import CA, CB
from lian_engine.model.molecule import GROUPS, Group, element_of, twin_of
from lian_engine.priors import side_chain_priors as priors

ROUNDS, SEED = 40, 0
RESIDUES_PER_PART, MOST_PARTS = 350, 8
SHRINKAGE = 12.0
"""A pseudo-count that pulls each part's scales towards those of the whole type."""
LEAST_SCALE = {"H": 0.025, "C": 0.15, "N": 0.2}
"""In ppm. No part is narrower than the error of a measurement and of its referencing."""


def gather(shared: Path, entries: list[Entry], letter: str, groups: tuple[Group, ...]) -> tuple[Floats, Floats]:
    """The shifts of each residue of a type that has any proton of these groups, and its weight."""
    atoms, _ = priors.layout_of(letter, groups)
    side_chains, sizes, rows, weights = load_side_chains(shared), Counter(e.cluster for e in entries), [], []
    for entry in entries:
        for k in (k for k, each in enumerate(entry.sequence) if each == letter):
            known = side_chains[entry.entry][k] | {str(atom): entry.shifts[k, atom.column] for atom in (CA, CB)}
            if any(proton in known for group in groups for proton in group.protons):
                ordered = in_order(letter, groups, known)
                rows.append([ordered.get(atom, np.nan) for atom in atoms])
                weights.append(1 / sizes[entry.cluster])
    return np.array(rows), np.array(weights)


def in_order(letter: str, groups: tuple[Group, ...], shifts: dict[str, float]) -> dict[str, float]:
    """The higher twin first, or the only one. Twins that nearly coincide get their mean."""
    shifts = dict(shifts)
    borne = {group.heavy: group.protons for group in groups}
    for second, first in priors.twins_in(letter, groups).items():
        if shifts.get(second, -np.inf) > shifts.get(first, -np.inf):
            moved = {first, second, *borne.get(first, ()), *borne.get(second, ())}
            shifts = {(twin_of(letter, atom) or atom) if atom in moved else atom: ppm for atom, ppm in shifts.items()}
        if second in shifts and shifts[first] - shifts[second] < priors.COINCIDE[element_of(first)]:
            shifts[first] = shifts[second] = (shifts[first] + shifts[second]) / 2
    return shifts


def fit(letter: str, groups: tuple[Group, ...], shifts: Floats, weight: Floats) -> dict[str, Floats]:
    atoms, twin = priors.layout_of(letter, groups)
    coincide = (shifts == shifts[:, twin]) & (twin >= 0)
    seen = np.isfinite(shifts) & ~coincide
    apart, floor = seen & (twin >= 0), np.diag([LEAST_SCALE[element_of(atom)] ** 2 for atom in atoms])
    parts, values = int(np.clip(weight.sum() // RESIDUES_PER_PART, 2, MOST_PARTS)), np.where(seen, shifts, np.nan)
    median = np.nanmedian(values, axis=0)
    spread = np.diag(np.nanmedian(np.abs(values - median), axis=0) ** 2) * 2 + floor
    starts = values[np.random.default_rng(SEED).choice(len(values), parts, replace=False)]
    mean, scale = median + np.nan_to_num(starts - median) / 3, np.tile(spread, (parts, 1, 1))
    share, coinciding = np.full(parts, 1 / parts), np.tile(0.2 * (twin >= 0), (parts, 1))
    patterns, pattern = np.unique(seen, axis=0, return_inverse=True)
    for _ in range(ROUNDS):
        inverse, volume = student.marginal_scale(scale, patterns[:, None])
        gap = np.nan_to_num(values[:, None] - mean)
        pull = np.einsum("rpij,rpj->rpi", inverse[pattern], gap)
        distance, tail = (gap * pull).sum(axis=2), priors.SIDE_CHAIN_TAIL + seen.sum(axis=1, keepdims=True)
        logs = np.log(share / volume[pattern]) - tail / 2 * np.log1p(distance / priors.SIDE_CHAIN_TAIL)
        logs += coincide @ np.log(coinciding.T.clip(1e-9)) + apart @ np.log1p(-coinciding.T)
        belongs = np.exp(logs - logs.max(axis=1, keepdims=True))
        belongs *= (weight / belongs.sum(axis=1))[:, None]
        robust, count = belongs * tail / (priors.SIDE_CHAIN_TAIL + distance), belongs.sum(axis=0)
        filled = np.einsum("pij,rpj->rpi", scale, pull)
        step = np.einsum("rp,rpi->pi", robust, filled) / robust.sum(axis=0)[:, None]
        by_pattern = np.array([np.bincount(pattern, column) for column in belongs.T])
        squares = np.einsum("pn,npij->pij", by_pattern, scale - scale @ inverse @ scale)
        squares += np.einsum("rpi,rpj->pij", robust[..., None] * (filled - step), filled - step)
        scale = (squares + SHRINKAGE * spread) / (count + SHRINKAGE)[:, None, None]
        mean, share = mean + step, (count + 1) / (count + 1).sum()
        coinciding = (belongs.T @ coincide + 1) / (belongs.T @ (coincide | apart) + 4) * (twin >= 0)
    return {"share": share, "mean": mean, "scale": scale + floor, "coinciding": coinciding}


def main() -> None:
    shared = shared_folder()
    entries = training_entries(shared)
    table: dict[str, object] = {"credit": CREDIT, "entries": " ".join(entry.entry for entry in entries)}
    for letter in GROUPS.keys() - {"X"}:
        for name, groups in priors.blocks_of(letter).items():
            fitted = fit(letter, groups, *gather(shared, entries, letter, groups))
            table[name] = {key: values.round(5).tolist() for key, values in fitted.items()}
    names = sorted(table, key=lambda name: (name.isupper(), name))
    lines = [f"{json.dumps(name)}: {json.dumps(table[name], separators=(',', ':'))}" for name in names]
    priors.TABLE.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    print(f"Fitted {priors.TABLE.name} to {len(entries)} entries.")


if __name__ == "__main__":
    main()
