"""Fit lian_engine/predict/weights.npz to the corpus's structures: `python -m benchmarks.fit_predictor`. It needs torch.

Each network learns the deposited shifts of the "fit" split, also from homologues' structures, since users have those.
Every entry has an offset of its own for each atom, so that errors in referencing teach nothing. A network is surer of
what it was fitted to than it should be of anything else, so the widths are then scaled on the "tune" split. The errors
there also give the table of priors/prediction_errors.json.
"""

import json
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.cases import shared_folder
from benchmarks.structure_corpus import Modelled, errors_of, for_fitting, readable, with_homologues
from lian_engine.maths import Floats, Ints, student
from lian_engine.maths.inference import hidden_states
from lian_engine.model.atoms import AMIDE_COLUMNS, BACKBONE, CARBON_COLUMNS
from lian_engine.model.protein import THREE_LETTER
from lian_engine.model.structure import NOT_MODELLED
from lian_engine.predict.geometry import Coordinates
from lian_engine.predict.network import PREDICTED, REACH, UNITS, WEIGHTS, Operations, forward, padded, predict_shifts
from lian_engine.predict.surroundings import features_of
from lian_engine.priors.expectations import ERRORS
from lian_engine.priors.fitted import BACKBONE_TAIL
from lian_engine.priors.mixtures import normalised

CREDIT = (
    "Fitted to shifts of the BMRB and RefDB, and to coordinates of the wwPDB (by CATH's domains) and AlphaFold DB. "
    "docs/structure.md has the citations."
)
TYPES = len(THREE_LETTER)

# The sizes and the schedule, as they did best on the "tune" split.
NETWORKS, SUMMARY, BRIEF, WINDOW = 5, 176, 48, 224
STEPS, STRETCHES, STRETCH = 9000, 48, 8  # each step learns from so many stretches of so many residues
RATE, DECAY, DROPOUT = 4e-3, 1.5, 0.12
WORTH = {"nmr": 0.6, "homologue": 0.4}  # of an entry, against one with a crystal structure or an AlphaFold model
CLUSTER_POWER = 0.7  # the entries of a cluster share their worth, but for this
USUAL_OFFSET = 3.0  # in UNITS, for a stretch. It holds an entry's offsets towards 0, as a whole entry has many.

BLUNDER = 6.0  # in widths: an error beyond this is mostly the deposition's, and counts for no more
MODES, ROUNDS = 4, 40  # of the errors: more modes add under 0.01 to a residue's log likelihood


class Examples(NamedTuple):
    """Every training residue, chain after chain, each chain padded."""

    inputs: Floats
    types: Floats
    targets: Floats
    chain: Ints
    chances: Floats
    """The chance that a stretch is drawn from around each residue."""


def gather(shared: Path, pairs: list[Modelled]) -> tuple[Examples, dict[str, Floats]]:
    """The examples, and the arrays that put features and shifts on the networks' scales."""
    features, shifts, kept = [], [], []
    for each, structure in readable(shared, pairs):
        is_modelled = np.array(list(structure.sequence))[:, None] != NOT_MODELLED
        features.append(features_of(Coordinates(structure, each.protein)))
        shifts.append(np.where(is_modelled, each.shifts(shared), np.nan))
        kept.append(each)
    every, deposited = np.vstack(features), np.ma.masked_invalid(np.vstack(shifts))
    usual = np.array([np.ma.median(deposited[rows > 0], axis=0).filled(0) for rows in every[:, :TYPES].T])
    # Features that seldom differ from 0 are not scaled up all the way.
    centre, spread = every.mean(axis=0), np.maximum(every.std(axis=0), 0.02) ** 0.75 * 0.3**0.25
    targets = [(y - x[:, :TYPES] @ usual) / UNITS for x, y in zip(features, shifts, strict=True)]

    sizes, lengths = Counter(each.entry.cluster for each in kept), [len(each) + 2 * REACH for each in targets]
    worth = [WORTH.get(each.method, 1) / sizes[each.entry.cluster] ** CLUSTER_POWER for each in kept]
    stacked = np.vstack([padded(each, np.nan) for each in targets])
    chances = np.repeat(worth, lengths) * np.isfinite(stacked).any(axis=1)
    chances[:STRETCH] = chances[-STRETCH:] = 0
    examples = Examples(
        np.vstack([padded((each - centre) / spread) for each in features], dtype=np.float32),
        np.vstack([padded(each[:, :TYPES]) for each in features]),
        stacked,
        np.repeat(np.arange(len(kept)), lengths),
        normalised(chances),
    )
    return examples, {"centre": centre, "spread": spread, "usual": usual}


def fit_network(examples: Examples, seed: int) -> dict[str, Floats]:
    """One network's layers. The loss is that of Student's t, weighted so that a wide shift still counts."""
    import torch

    torch.set_num_threads(1)
    torch.manual_seed(seed)
    inputs, types = (torch.from_numpy(each).bfloat16() for each in (examples.inputs, examples.types))
    targets, features, atoms = torch.from_numpy(examples.targets).float(), inputs.shape[1], len(PREDICTED)
    shapes = {"summary": (features, SUMMARY), "summary again": (SUMMARY, SUMMARY), "brief": (SUMMARY, BRIEF)}
    shapes |= {"window": (SUMMARY + 2 * REACH * BRIEF, WINDOW), "window again": (WINDOW, WINDOW)}
    shapes |= {"by type": (TYPES, WINDOW), "offsets": (WINDOW, atoms), "widths": (WINDOW, atoms)}
    shapes |= {"direct": (features, atoms)}
    layers = {name: torch.randn(shape) / (3 * shape[0]) ** 0.5 for name, shape in shapes.items()}
    layers |= {f"{name} bias": torch.zeros(1, shape[1]) for name, shape in shapes.items()}
    for name in "by type", "direct":
        layers[name].zero_()
    referencing = torch.zeros(examples.chain[-1] + 1, atoms, requires_grad=True)
    groups = [{"params": [each.requires_grad_() for each in layers.values()], "weight_decay": DECAY}]
    optimiser = torch.optim.AdamW([*groups, {"params": [referencing], "weight_decay": 0}], fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, RATE, STEPS, pct_start=0.1, anneal_strategy="linear")
    in_torch = Operations(
        torch.nn.functional.silu,
        partial(torch.cat, dim=-1),
        lambda values: values * torch.nn.functional.dropout(torch.ones_like(values[:, :1]), DROPOUT),
    )

    around = np.arange(-STRETCH // 2 - REACH, STRETCH // 2 + REACH)
    for middles in np.random.default_rng(seed).choice(len(inputs), (STEPS, STRETCHES), p=examples.chances):
        rows = middles[:, None] + around
        inner = rows[:, REACH:-REACH]
        with torch.autocast("cpu", torch.bfloat16):
            offsets, widths = forward(layers, inputs[rows], types[inner], in_torch)
        error = referencing[examples.chain[inner]]
        gaps = targets[inner].nan_to_num() - offsets - error
        surprise = (BACKBONE_TAIL + 1) / 2 * torch.log1p((gaps / widths) ** 2 / BACKBONE_TAIL) + widths.log()
        loss = (surprise * widths.detach() + (error / USUAL_OFFSET) ** 2 / 2) * targets[inner].isfinite()
        optimiser.zero_grad()
        loss.mean().backward()
        optimiser.step()
        schedule.step()
    return {name: each.detach().numpy() for name, each in layers.items()}


def fit_modes(errors: Floats) -> dict[str, Floats]:
    """A hidden Markov chain of the errors of N, H, CA, CB and C, in units of their widths, with NaN for a gap."""
    seen, values, rng = np.isfinite(errors), np.nan_to_num(errors), np.random.default_rng(0)
    mean, transition = rng.normal(0, 0.2, (MODES, len(BACKBONE))), normalised(np.eye(MODES) + 1 / MODES)
    scale = np.linspace(0.4, 1.3, MODES)[:, None, None] * np.eye(len(BACKBONE))
    for _ in range(ROUNDS):
        gaps = (values[:, None] - mean) * seen[:, None]
        likelihood, robust = np.ones(gaps.shape[:2]), np.zeros(gaps.shape)
        for block in AMIDE_COLUMNS, CARBON_COLUMNS:
            patterns, pattern = np.unique(seen[:, block], axis=0, return_inverse=True)
            inverse, volume = student.marginal_scale(scale[:, block, block], patterns[:, None])
            distance = np.einsum("rmi,rmij,rmj->rm", gaps[..., block], inverse[pattern], gaps[..., block])
            atoms = seen[:, block].sum(axis=1, keepdims=True)
            likelihood *= student.standard_density(distance, atoms, BACKBONE_TAIL) / volume[pattern]
            robust[..., block] = ((BACKBONE_TAIL + atoms) / (BACKBONE_TAIL + distance))[..., None]
        sums = hidden_states(np.full(MODES, 1 / MODES), transition, likelihood)
        weight, transition = sums.states[..., None] * robust * seen[:, None], normalised(sums.transitions)
        mean = (weight * values[:, None]).sum(axis=0) / weight.sum(axis=0)
        scale = np.einsum("rmi,rmj->mij", weight * gaps, gaps) / np.einsum("rm,ri,rj->mij", sums.states, seen, seen)
    scale[:, AMIDE_COLUMNS, CARBON_COLUMNS] = scale[:, CARBON_COLUMNS, AMIDE_COLUMNS] = 0
    return {"start": sums.states.mean(axis=0), "transition": transition, "mean": mean, "scale": scale}


def fit_errors(shared: Path, weights: dict[str, Floats]) -> Floats:
    """Write the modes of the errors on the "tune" split, and return the factor that each atom's widths need there."""
    errors, widths, weights = [], [], weights | {"widening": np.ones(len(PREDICTED))}
    for each, structure in readable(shared, for_fitting(shared, "tune")):
        predicted = predict_shifts(structure, each.protein, weights)
        errors.append(errors_of(each.shifts(shared), predicted.shifts))
        widths.append(predicted.widths)
    print("Errors on the tune split:", np.sqrt(np.nanmean(np.vstack(errors) ** 2, axis=0)).round(3))
    relative = np.vstack(errors) / np.vstack(widths)
    widening = np.sqrt(np.nanmean(relative.clip(-BLUNDER, BLUNDER) ** 2, axis=0))
    modes = fit_modes((relative / widening)[:, : len(BACKBONE)])
    lines = [f'"{name}": {json.dumps(values.round(3).tolist())}' for name, values in modes.items()]
    ERRORS.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    return widening


def main() -> None:
    shared = shared_folder()
    pairs = with_homologues(shared, for_fitting(shared, "fit"))
    examples, weights = gather(shared, pairs)
    with ProcessPoolExecutor() as workers:
        networks = list(workers.map(partial(fit_network, examples), range(NETWORKS)))
    weights |= {name: np.array([each[name] for each in networks], dtype=np.float16) for name in networks[0]}
    weights["widening"] = fit_errors(shared, weights)
    entries = " ".join(sorted({each.entry.entry for each in pairs}, key=int))
    np.savez_compressed(WEIGHTS, allow_pickle=False, credit=CREDIT, entries=entries, **weights)
    print(f"Fitted to {len(entries.split())} entries in {len({each.entry.cluster for each in pairs})} clusters.")


if __name__ == "__main__":
    main()
