"""One list's experiment and axes, from what the user states, from its name, and from its peaks."""

import re
from dataclasses import replace

import numpy as np

from lian_engine.errors import LianError, Notice
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.peaks import PeakList
from lian_engine.register.identify.axes import amides_of, find_axes
from lian_engine.register.identify.carbons import carbons_seen, fitting_experiments, homonyms
from lian_engine.register.identify.guess import guess_experiment
from lian_engine.register.identify.names import UNUSABLE, experiments_named, names_both

SKIP = "skip"
"""Given as a list's experiment, it leaves the list out."""
AROMATIC_H = 7.5
"""The median proton shift of an aromatic 13C HSQC is below this, and that of a 15N HSQC above."""
_CHECK_COLUMNS = "Check that its columns are shifts in ppm."


class Useless(Exception):
    """Why a list is of no use to LIAN."""


class Doubt(Exception):
    """Why a list cannot be used until the user says more, and what to say."""


class Unnamed(Doubt):
    """Nothing tells which of several experiments a list is. `peaks` has its axes filled in."""

    def __init__(self, peaks: PeakList, possible: list[str]) -> None:
        text = f"{peaks.name}: neither its name nor its peaks tell whether it is {_either(possible)}."
        super().__init__(f"{text} {_cure(peaks, possible[0])}")
        self.peaks, self.possible = peaks, possible


def identify_list(peaks: PeakList) -> tuple[PeakList, list[Notice]]:
    """Raises Useless or Doubt for a list that is to be skipped, and LianError for a faulty setting."""
    if (peaks.experiment or "").lower() == SKIP:
        raise Useless("it was to be left out")
    named = experiments_named(peaks.experiment or peaks.name)
    if peaks.experiment and not named:
        choices = ", ".join(EXPERIMENTS)
        raise LianError(f'{peaks.name}: there is no experiment "{peaks.experiment}". Choose from {choices}, or {SKIP}.')
    if not len(peaks.positions):
        raise Useless("it has no peaks")
    axes = _axes(peaks)
    experiment, notices = _experiment(peaks, named, axes)
    stated = "".join(_element(nucleus) for nucleus in peaks.nuclei or ())
    if len(stated) == len(axes) and stated != axes.upper() and not peaks.axes:
        text = f"{peaks.name} calls its axes {', '.join(stated)}, but by their shifts they are {', '.join(axes)}."
        notices.append(Notice("info", text + " The shifts are followed."))
    return replace(peaks, experiment=experiment, axes=axes), notices


def _axes(peaks: PeakList) -> str:
    found = find_axes(peaks.positions)
    if peaks.axes is None:
        return found
    given = peaks.axes if "H" in peaks.axes and "h" in peaks.axes else peaks.axes.upper()
    given = given.replace("n", "N").replace("c", "C")
    if set(given) - set("NHCh"):
        raise LianError(f'{peaks.name}: the axes "{peaks.axes}" may hold only N, H, C, and h for a second proton.')
    if given.upper() != found.upper():
        raise LianError(f"{peaks.name}: the axes are given as {given}, but it has {_describe(peaks, found)}.")
    return found if given.count("H") > 1 else given


def _experiment(peaks: PeakList, named: list[str], axes: str) -> tuple[str, list[Notice]]:
    """The experiment, and why if the name alone does not say so."""
    possible = fitting_experiments(peaks.positions, axes)
    if peaks.experiment and named[0] != UNUSABLE:
        return _as_stated(peaks, named, axes, possible)
    if len(axes) > (most := max(len(experiment.axes) for experiment in EXPERIMENTS.values())):
        raise Useless(f"it has {len(axes)} axes, and LIAN uses spectra of up to {most}")
    if sorted(axes) == ["H", "N"] and _is_aromatic(peaks, axes):
        raise Useless("it is an aromatic 13C spectrum")
    fitting = [name for name in named if name in possible]
    if len(fitting) > 1 and names_both(peaks.experiment or peaks.name, *fitting[:2]):
        raise Doubt(f"{peaks.name} is named both {fitting[0]} and {fitting[1]}. {_cure(peaks, fitting[0])}")
    if UNUSABLE in named and "C" not in axes and "NOESY" not in fitting:
        raise Useless("LIAN has no use for this experiment")
    if fitting:
        return fitting[0], []
    for other in homonyms(named, peaks.positions, axes):
        return other, [Notice("info", f"{peaks.name} is read as {other}: it has {_describe(peaks, axes)}.")]
    _refuse_misnamed(peaks, named, axes, possible)
    if not possible:
        raise Useless(f"it has {_describe(peaks, axes)}, as no experiment that LIAN uses has")
    if "N" not in axes:
        raise Useless("it shows no amides, and its name does not say which experiment it is")
    if guess := guess_experiment(peaks.positions, peaks.heights, axes):
        return guess, [guessed(peaks, guess)]
    if "h" in axes:
        raise Useless("it has two proton axes, and is not named as a NOESY")
    raise Unnamed(replace(peaks, axes=axes), possible)


def _as_stated(peaks: PeakList, named: list[str], axes: str, possible: list[str]) -> tuple[str, list[Notice]]:
    """The user's word holds for any list that has the experiment's axes."""
    name = next((name for name in named if name in possible), named[0])
    if name in possible:
        return name, []
    found = f"{peaks.name} is said to be {name}, but it has {_describe(peaks, axes)}."
    if sorted(axes) != sorted(EXPERIMENTS[name].axes):
        hint = f"Is it {_either(possible)}? State that instead." if possible else _CHECK_COLUMNS
        raise Doubt(f"{found} {hint}")
    return name, [Notice("warning", f"{found} It is used as {name} all the same. Is it {_either(possible)}?")]


def guessed(peaks: PeakList, guess: str) -> Notice:
    text = f"{peaks.name} is read as {guess}: its name does not say, but its peaks look like that."
    if EXPERIMENTS[guess].roles and not (EXPERIMENTS[guess].weak_roles or EXPERIMENTS[guess].shows_side_chains):
        doubt = "So would a list of each residue's own carbons, picked without the weaker peaks."
        return Notice("warning", f"{text} {doubt} State its experiment to be sure.")
    return Notice("info", text)


def _refuse_misnamed(peaks: PeakList, named: list[str], axes: str, possible: list[str]) -> None:
    """Raise for a list that is not what its name says, unless the name covers other spectra too."""
    text = (peaks.experiment or peaks.name).lower()
    if len(axes) > 2 and not peaks.experiment and "hsqc" not in text:
        named = [name for name in named if name != "HSQC"]  # Any other spectrum may be a TROSY.
    if not named:
        return
    if "NOESY" in named or (not possible and "?" not in axes and set(named) <= {"HSQC", UNUSABLE}):
        raise Useless(f"it has {_describe(peaks, axes)}, which LIAN cannot use from this experiment")
    if "h" in axes and "C(CO)NH" in named:
        raise Useless("it is the H(CCO)NH, with protons for its third axis")
    if named[0] == UNUSABLE and not possible:
        raise Useless("LIAN has no use for this experiment")
    called = "an experiment without a carbon axis" if named[0] == UNUSABLE else named[0]
    hint = f"Is it {_either(possible)}? {_cure(peaks, possible[0])}" if possible else _CHECK_COLUMNS
    raise Doubt(f"{peaks.name} is said to be {called}, but it has {_describe(peaks, axes)}. {hint}")


def _cure(peaks: PeakList, likely: str) -> str:
    return f'Correct its name, or state its experiment, as with --experiment "{peaks.name}={likely}".'


def _is_aromatic(peaks: PeakList, axes: str) -> bool:
    """Aromatic carbons lie where amide nitrogens do, so it takes the list's own word as well as its shifts."""
    said = re.search("aro|13c|c13|chsqc", peaks.name.lower()) or "C" in map(_element, peaks.nuclei or ())
    return bool(said) and bool(np.median(peaks.positions[:, axes.index("H")]) < AROMATIC_H)


def _element(nucleus: str) -> str:
    """H for "1H", "HN" or "h", and nothing for "w1"."""
    match = re.match(r"\d*([HCN])", nucleus.upper())
    return match[1] if match else ""


def _describe(peaks: PeakList, axes: str) -> str:
    if sorted(axes) == ["C", "H", "N"]:
        carbons = peaks.positions[:, axes.index("C")]
        kind = carbons_seen(amides_of(peaks.positions, axes), carbons) or "aliphatic"
        low, high = np.percentile(carbons, [2, 98], method="nearest")
        return f"{kind} carbons, from {low:.0f} to {high:.0f} ppm"
    medians = np.sort(peaks.positions, axis=0)[len(peaks.positions) // 2]
    return f"the axes {', '.join(axes.upper())} (around {', '.join(f'{median:.4g}' for median in medians)} ppm)"


def _either(names: list[str]) -> str:
    return " or ".join(filter(None, (", ".join(names[:-1]), names[-1])))
