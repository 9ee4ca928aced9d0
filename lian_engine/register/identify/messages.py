"""Why a list is not used, and the words that say so."""

import numpy as np

from lian_engine.errors import Notice
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.peaks import PeakList
from lian_engine.register.identify.axes import amides_of
from lian_engine.register.identify.carbons import carbons_seen


class Useless(Exception):
    """Why a list is of no use to LIAN."""


class Doubt(Exception):
    """Why a list cannot be used until the user says more, and what to say."""


class Unnamed(Doubt):
    """Nothing tells which of several experiments a list is. `peaks` has its axes filled in."""

    def __init__(self, peaks: PeakList, possible: list[str]) -> None:
        text = f"{peaks.name}: neither its name nor its peaks tell whether it is {either(possible)}."
        super().__init__(f"{text} {cure(peaks, possible[0])}")
        self.peaks, self.possible = peaks, possible


def guessed(peaks: PeakList, guess: str) -> Notice:
    text = f"{peaks.name} is read as {guess}: its name does not say, but its peaks look like that."
    if EXPERIMENTS[guess].roles and not (EXPERIMENTS[guess].weak_roles or EXPERIMENTS[guess].shows_side_chains):
        doubt = "So would a list of each residue's own carbons, picked without the weaker peaks."
        return Notice("warning", f"{text} {doubt} State its experiment to be sure.")
    return Notice("info", text)


def cure(peaks: PeakList, likely: str) -> str:
    return f'Correct its name, or state its experiment, as with --experiment "{peaks.name}={likely}".'


def describe(peaks: PeakList, axes: str) -> str:
    if sorted(axes) == ["C", "H", "N"]:
        carbons = peaks.positions[:, axes.index("C")]
        kind = carbons_seen(amides_of(peaks.positions, axes), carbons) or "aliphatic"
        low, high = np.percentile(carbons, [2, 98], method="nearest")
        return f"{kind} carbons, from {low:.0f} to {high:.0f} ppm"
    medians = np.sort(peaks.positions, axis=0)[len(peaks.positions) // 2]
    return f"the axes {', '.join(axes.upper())} (around {', '.join(f'{median:.4g}' for median in medians)} ppm)"


def either(names: list[str]) -> str:
    return " or ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def choices() -> str:
    backbone, side_chains = (
        ", ".join(name for name, experiment in EXPERIMENTS.items() if experiment.is_for_side_chains == wanted)
        for wanted in (False, True)
    )
    return f"For the backbone, choose from {backbone}. For side chains, choose from {side_chains}."
