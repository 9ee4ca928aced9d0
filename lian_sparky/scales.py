"""Keeping the decisions on their peaks when a run's ppm scale is not that of the run before.

A decision is in ppm on the scale of a result. That scale moves if the user references the spectra, or if another
spectrum comes to set it. So the settings say where it lay in each spectrum's data file, which never moves.
"""

from lian_sparky import attached, host, side_chains, spectra
from lian_sparky.settings import AMIDE_DECISIONS, SHIFT_DECISIONS

MYPY = False
if MYPY:
    from typing import Any, Dict, List

    from lian_sparky.settings import Settings
    from lian_sparky.spectra import Reading

    Scale = Dict[str, List[float]]
    Drift = Dict[str, float]

NOTICEABLE = {"H": 0.005, "h": 0.005, "N": 0.05, "C": 0.05}
"""In ppm, by the engine's letter for an axis. Two runs on the same peaks differ by less."""


def scale_of(readings, healths):
    # type: (List[Reading], List[Dict[str, Any]]) -> Scale
    """By spectrum's name and axis: what to add to a shift of this result for its place in the data file."""
    return {
        reading.name: _in_the_file([health["offsets"].get(axis, 0.0) for axis in health["axes"]], reading.referencing)
        for reading, health in zip(readings, healths)
        if health["axes"]
    }


def of_decisions(session, settings):
    # type: (Any, Settings) -> Scale
    """Before version 5 the settings did not say. The offsets that the last run left in the spectra then do."""
    if settings["scale"]:
        return settings["scale"]
    opened, found = host.spectra(session), {}
    for spectrum, name in zip(opened, spectra.distinct_names(opened)):
        try:
            record = attached.load(spectrum, spectra.OFFSETS_KEY, spectra.OFFSETS_VERSION)
            found[name] = _in_the_file(record["offsets"], record["referencing"])
        except (ValueError, KeyError, TypeError):
            continue
    return found


def drift(old, readings, healths):
    # type: (Scale, List[Reading], List[Dict[str, Any]]) -> Drift
    """By letter, what to add to a shift on the old scale for this result's, where that is noticeable.

    It goes by the spectrum of both runs that lies nearest to the result's scale.
    """
    new, found = scale_of(readings, healths), {}  # type: Scale, Dict[str, List[Any]]
    for reading, health in zip(readings, healths):
        for letter, then, now in zip(health["axes"] or "", old.get(reading.name, ()), new.get(reading.name, ())):
            found.setdefault(letter, []).append(
                (abs(health["offsets"].get(letter, 0.0)), len(health["axes"]), then - now)
            )
    steps = {letter: round(min(found[letter])[-1], 4) for letter in NOTICEABLE if letter in found}
    return {letter: step for letter, step in steps.items() if abs(step) > NOTICEABLE[letter]}


def moved(settings, steps):
    # type: (Dict[str, Any], Drift) -> Dict[str, Any]
    """The decisions that are in ppm, after this drift."""

    def after(shift, letter):
        # type: (float, str) -> float
        return round(shift + steps[letter], 4) if letter in steps else shift

    found = {}
    for kind in AMIDE_DECISIONS:
        found[kind] = [[number, after(n, "N"), after(h, "H")] for number, n, h in settings[kind]]
    for kind in SHIFT_DECISIONS:
        found[kind] = [[number, atom, after(ppm, _letter(atom))] for number, atom, ppm in settings[kind]]
    return found


def _letter(atom):
    # type: (str) -> str
    """HD21 and the like are seen on the amides' axis."""
    return atom[0] if atom[0] in "CN" else "H" if atom in side_chains.NH2 else "h"


def _in_the_file(offsets, referencing):
    # type: (List[float], List[float]) -> List[float]
    return [round(offset - step, 4) for offset, step in zip(offsets, referencing)]
