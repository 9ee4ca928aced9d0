"""One list's experiment and axes, from what the user states, from its name, and from its peaks."""

from dataclasses import replace

from lian_engine.errors import LianError, Notice
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.peaks import PeakList
from lian_engine.register.identify.aromatic import is_aromatic
from lian_engine.register.identify.axes import element_named, find_axes, stated_axes
from lian_engine.register.identify.carbons import fitting_experiments, homonyms
from lian_engine.register.identify.guess import guess_experiment
from lian_engine.register.identify.messages import Doubt, Unnamed, Useless, choices, cure, describe, either, guessed
from lian_engine.register.identify.names import HSQCS, UNUSABLE, experiments_meant, experiments_named, names_both

SKIP = "skip"
"""Given as a list's experiment, it leaves the list out."""
_CHECK_COLUMNS = "Check that its columns are shifts in ppm."


def identify_list(peaks: PeakList) -> tuple[PeakList, list[Notice]]:
    """Raises Useless or Doubt for a list that is to be skipped, and LianError for a faulty setting."""
    if (peaks.experiment or "").lower() == SKIP:
        raise Useless("it was to be left out")
    named = experiments_named(peaks.experiment or peaks.name)
    if peaks.experiment and not named:
        raise LianError(
            f'{peaks.name}: there is no experiment "{peaks.experiment}". {choices()} "{SKIP}" leaves the list out.'
        )
    if not len(peaks.positions):
        raise Useless("it has no peaks")
    axes = _with_named_amide(axes_of(peaks), named)
    experiment, notices = _experiment(peaks, named, axes)
    stated = "".join(element_named(nucleus) for nucleus in peaks.nuclei or ())
    if len(stated) == len(axes) and stated != axes.upper() and not peaks.axes:
        text = f"{peaks.name} calls its axes {', '.join(stated)}, but by their shifts they are {', '.join(axes)}."
        notices.append(Notice("info", text + " The shifts are followed."))
    return replace(peaks, experiment=experiment, axes=axes), notices


def axes_of(peaks: PeakList) -> str:
    """As the shifts say, and as the user does where that decides between two axes of one nucleus."""
    found, given = find_axes(peaks.positions), peaks.axes
    if given is None or not len(peaks.positions):
        return found
    if set(given.upper()) - set("NHC"):
        letters = "N, H, C, h for any proton but the amide's, and n for a second nitrogen"
        raise LianError(f'{peaks.name}: the axes "{given}" may hold only {letters}.')
    if given.upper() != found.upper():
        raise LianError(f"{peaks.name}: the axes are given as {given}, but it has {describe(peaks, found)}.")
    return stated_axes(given, found)


def _with_named_amide(axes: str, named: list[str]) -> str:
    """In a list that is named as a triple-resonance one, the only proton is the amide's, however far off it lies."""
    is_backbone = bool(named) and all(name != UNUSABLE and EXPERIMENTS[name].axes == "NHC" for name in named)
    return axes.replace("h", "H") if is_backbone and sorted(axes) == sorted("NhC") else axes


def _experiment(peaks: PeakList, named: list[str], axes: str) -> tuple[str, list[Notice]]:
    """The experiment, and why if the name alone does not say so."""
    possible = fitting_experiments(peaks.positions, axes)
    if peaks.experiment and named[0] != UNUSABLE:
        return _as_stated(peaks, [name for name in named if name != UNUSABLE], axes, possible)
    if len(axes) > (most := max(len(experiment.axes) for experiment in EXPERIMENTS.values())):
        raise Useless(f"it has {len(axes)} axes, and LIAN uses spectra of up to {most}")
    if is_aromatic(peaks.positions, axes, peaks.name, peaks.nuclei):
        raise Useless("it is an aromatic 13C spectrum")
    fitting = experiments_meant(named, possible)
    if len(fitting) > 1 and names_both(peaks.experiment or peaks.name, *fitting[:2]):
        raise Doubt(f"{peaks.name} is named both {fitting[0]} and {fitting[1]}. {cure(peaks, fitting[0])}")
    if UNUSABLE in named and "C" not in axes and "NOESY" not in fitting:
        raise Useless("LIAN has no use for this experiment")
    if fitting:
        return fitting[0], []
    for other in homonyms(named, peaks.positions, axes):
        return other, [Notice("info", f"{peaks.name} is read as {other}: it has {describe(peaks, axes)}.")]
    _refuse_misnamed(peaks, named, axes, possible)
    if not possible:
        raise Useless(f"it has {describe(peaks, axes)}, as no experiment that LIAN uses has")
    if guess := guess_experiment(peaks.positions, peaks.heights, axes):
        return guess, [guessed(peaks, guess)]
    if "h" in axes:
        likely = next(name for name in possible if name != "NOESY")
        raise Useless(f"neither its name nor its peaks tell its experiment. {cure(peaks, likely).removesuffix('.')}")
    raise Unnamed(replace(peaks, axes=axes), possible)


def _as_stated(peaks: PeakList, named: list[str], axes: str, possible: list[str]) -> tuple[str, list[Notice]]:
    """The user's word holds for any list that has the experiment's axes."""
    if meant := experiments_meant(named, possible):
        return meant[0], []
    if set(named) & set(possible):
        raise Useless("LIAN has no use for this experiment")
    name = next((name for name in named if sorted(axes) == sorted(EXPERIMENTS[name].axes)), named[0])
    found = f"{peaks.name} is said to be {name}, but it has {describe(peaks, axes)}."
    if sorted(axes) != sorted(EXPERIMENTS[name].axes):
        hint = f"Is it {either(possible)}? State that instead." if possible else _CHECK_COLUMNS
        raise Doubt(f"{found} {hint}")
    hint = f"Is it {either(possible)}?" if possible else _CHECK_COLUMNS
    return name, [Notice("warning", f"{found} It is used as {name} all the same. {hint}")]


def _refuse_misnamed(peaks: PeakList, named: list[str], axes: str, possible: list[str]) -> None:
    """Raise for a list that is not what its name says, unless the name covers other spectra too."""
    text = (peaks.experiment or peaks.name).lower()
    if len(axes) > 2 and not peaks.experiment and "hsqc" not in text:
        named = [name for name in named if name not in HSQCS]  # Any other spectrum may be a TROSY.
    if not named:
        return
    # Such names cover many more spectra than LIAN uses: 2D and 4D ones, and those of other nuclei.
    is_loose = named[0] in (*HSQCS, UNUSABLE) or EXPERIMENTS[named[0]].is_for_side_chains or len(axes) > 3
    is_plane = len(axes) == 2 and bool(set(named) & set(HSQCS))
    if "NOESY" in named or (is_loose and "?" not in axes and (not possible or is_plane)):
        raise Useless(f"it has {describe(peaks, axes)}, which LIAN cannot use from this experiment")
    if UNUSABLE in named and (not possible or "N" not in axes):
        raise Useless("LIAN has no use for this experiment")
    called = "an experiment without a carbon axis" if named[0] == UNUSABLE else named[0]
    hint = f"Is it {either(possible)}? {cure(peaks, possible[0])}" if possible else _CHECK_COLUMNS
    raise Doubt(f"{peaks.name} is said to be {called}, but it has {describe(peaks, axes)}. {hint}")
