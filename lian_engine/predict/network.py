"""The networks that turn each residue's features into its shifts, and into a width for each.

A network first sums up each residue by itself. It then reads each summary beside those of two neighbours on either
side. Several networks were fitted from different starts, and the prediction is their mean. benchmarks/fit_predictor.py
makes weights.npz, and runs this very `forward` on torch's arrays.
"""

from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from lian_engine.maths import Floats
from lian_engine.model.atoms import AMIDE_COLUMNS, BACKBONE, CB, HA
from lian_engine.model.protein import THREE_LETTER, Protein
from lian_engine.model.structure import NOT_MODELLED, Structure
from lian_engine.predict.geometry import Coordinates
from lian_engine.predict.surroundings import features_of

WEIGHTS = Path(__file__).with_name("weights.npz")
PREDICTED = (*BACKBONE, HA)
"""The columns of a prediction. A Gly's HA is the mean of its two."""
UNITS = np.array([2.4, 0.45, 1.0, 1.1, 1.05, 0.24])  # ppm: the networks count in these, so that all atoms weigh alike
REACH = 2  # neighbours on either side


class Prediction(NamedTuple):
    """The arrays have the shape (residues, PREDICTED), with NaN where nothing is predicted."""

    shifts: Floats
    widths: Floats
    """The error that is to be expected of each shift, as a standard deviation."""


class Operations(NamedTuple):
    """What `forward` needs that differs between numpy and torch."""

    activation: Callable[[Any], Any]
    joined: Callable[[list[Any]], Any]
    thinned: Callable[[Any], Any] = lambda values: values
    """While fitting, this drops some of the values at random."""


IN_NUMPY = Operations(lambda values: values * expit(values), lambda parts: np.concatenate(parts, axis=-1))


def predict_shifts(structure: Structure, protein: Protein, weights: Mapping[str, Floats] | None = None) -> Prediction:
    """The shifts of a protonated, correctly referenced sample. `weights` stand in for the stored ones."""
    weights, model = weights or stored_weights(), Coordinates(structure, protein)
    features = features_of(model)
    inputs = padded((features - weights["centre"]) / weights["spread"]).astype(np.float32)
    layers = {name: values for name, values in weights.items() if values.ndim == 3}
    # The first axis of every layer's weights is the network's, so all are run at once.
    offsets, widths = forward(layers, inputs[None], features[None, :, : len(THREE_LETTER)], IN_NUMPY)
    shifts = features[:, : len(THREE_LETTER)] @ weights["usual"] + offsets.mean(axis=0) * UNITS
    widths = weights["widening"] * np.sqrt((widths**2).mean(axis=0) + offsets.var(axis=0)) * UNITS

    is_known = (model.own_letters != NOT_MODELLED) & (model.sequence != "X")
    shifts[~is_known | np.isin(protein.numbers, protein.phosphorylated)] = np.nan
    shifts[0, AMIDE_COLUMNS] = np.nan  # It is an amine, unless the sample has residues that the sequence lacks.
    shifts[model.sequence == "P", AMIDE_COLUMNS] = shifts[model.sequence == "G", CB.column] = np.nan
    return Prediction(shifts, np.where(np.isnan(shifts), np.nan, widths))


def forward(layers: Mapping[str, Any], inputs: Any, types: Any, do: Operations) -> tuple[Any, Any]:
    """Each shift's distance from its type's usual one, and its width, in UNITS.

    `inputs` has the shape (chains, residues, features), with REACH more residues at either end than are predicted.
    `types` marks the type of each that is.
    """

    def layer(name: str, values: Any) -> Any:
        return values @ layers[name] + layers[f"{name} bias"]

    summary = do.activation(layer("summary", do.thinned(inputs)))
    summary = do.thinned(summary + do.activation(layer("summary again", do.thinned(summary))))
    brief, count = layer("brief", summary), inputs.shape[1] - 2 * REACH
    neighbours = [brief[:, start : start + count] for start in range(2 * REACH + 1) if start != REACH]
    window = do.activation(layer("window", do.joined([summary[:, REACH:-REACH], *neighbours])))
    window = window * (1 + layer("by type", types))
    window = do.thinned(window + do.activation(layer("window again", do.thinned(window))))
    offsets = layer("offsets", window) + layer("direct", inputs[:, REACH:-REACH])
    return offsets, 0.15 + 0.7 * np.e ** layer("widths", window)


def padded(rows: Floats, value: float = 0.0) -> Floats:
    """A chain's rows, with REACH more at either end."""
    return np.pad(rows, ((REACH, REACH), (0, 0)), constant_values=value)


@cache
def stored_weights() -> dict[str, Floats]:
    with np.load(WEIGHTS) as stored:
        return {name: values.astype(np.float32) for name, values in stored.items() if values.dtype.kind == "f"}
