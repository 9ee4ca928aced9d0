"""A first guess at each spectrum's experiment, for the user to confirm. The engine obeys what the page shows."""

import re
from collections import namedtuple

from lian_sparky import tables

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Sequence

Experiment = namedtuple("Experiment", "name dimension atoms spellings")
"""`atoms` are those that it shows besides the amide. `spellings` are in lower case, without punctuation."""

ATOMS = tables.read("atoms.json")
MEDIAN = {name: atom["median"] for name, atom in ATOMS.items()}
ENOUGH_PEAKS, MANY_LOW, HARDLY_ANY_CA = 30, 0.25, 0.06
"""A list is of CB alone if it has so many peaks, of which these shares are low CB and CA, as in the engine."""
LOW_CB_BELOW = 36
"""A carbon below this many ppm counts as a low CB."""
CA_ALONE_ABOVE = 45.0
"""With CB among them, a quarter of a list's carbons lie below this many ppm."""
FOR_CB_ALONE = {"HNCACB": "HN(CA)CB", "HN(CO)CACB": "HN(COCA)CB", "CBCA(CO)NH": "HN(COCA)CB"}
"""What a spectrum of each name is if it shows no CA. People leave the brackets out."""


def choices(dimension):
    # type: (int) -> Sequence[str]
    return [each.name for each in EXPERIMENTS if each.dimension == dimension]


def guess(names, nuclei, positions):
    # type: (Sequence[str], Sequence[str], Sequence[Sequence[float]]) -> Optional[str]
    """Go by the first of `names` that spells an experiment, else by the shifts. None means of no use, or unknown."""
    if not positions:
        return None
    medians = [sorted(axis)[len(axis) // 2] for axis in zip(*positions)]
    others = list(range(len(medians)))
    for low, high in (MEDIAN["N"], MEDIAN["H"]):
        axes = [axis for axis in others if low < medians[axis] < high and not nuclei[axis].upper().endswith("C")]
        if not axes:
            return None
        others.remove(axes[0])
    if not others:
        return "HSQC"
    if len(others) == 1:
        possible = _by_third_axis(sorted(position[others[0]] for position in positions))
    else:
        possible = choices(len(medians))
    for name in names:
        spelled = _spelled(name, len(medians))
        if spelled:
            return next((each for each in (spelled, FOR_CB_ALONE.get(spelled)) if each in possible), None)
    return None if not possible or len(others) > 1 or possible[0] in _showing("HX") else possible[0]


def _by_third_axis(shifts):
    # type: (Sequence[float]) -> Sequence[str]
    """The experiments that such shifts allow, the commonest first."""
    median, lower_quartile = shifts[len(shifts) // 2], shifts[len(shifts) // 4]
    if MEDIAN["C"][0] < median < MEDIAN["C"][1]:
        return _showing("C")
    if MEDIAN["CX"][0] < median < MEDIAN["CX"][1]:
        if _is_cb_alone(shifts):
            return [name for name in _showing("CB") if name not in _showing("CA")] + _showing("CX")
        return ["HNCA" if lower_quartile > CA_ALONE_ABOVE else "HNCACB"] + _showing("CA") + _showing("CB")
    return _showing("HX") if MEDIAN["HX"][0] < median < MEDIAN["HX"][1] else []


def _showing(atom):
    # type: (str) -> List[str]
    return [each.name for each in EXPERIMENTS if each.dimension == 3 and atom in each.atoms]


def _is_cb_alone(shifts):
    # type: (Sequence[float]) -> bool
    """Half of all CB lie below any CA, and three CA in four where no CB does."""
    low, high = ATOMS["CA"]["unmistakable"]
    low_cb, ca = sum(shift < LOW_CB_BELOW for shift in shifts), sum(low < each < high for each in shifts)
    return len(shifts) >= ENOUGH_PEAKS and low_cb > MANY_LOW * len(shifts) and ca < HARDLY_ANY_CA * len(shifts)


def _spelled(name, dimension):
    # type: (str, int) -> Optional[str]
    """The experiment with the longest spelling inside the name, since "hncacb" holds "hnca" too.

    Only brackets tell HN(CA)CB from HNCACB. Without them it is the commoner, which the table has first.
    """
    found = [
        (len(spelling), each.name in name.upper(), -rank, each.name)
        for rank, each in enumerate(EXPERIMENTS)
        for spelling in each.spellings
        if each.dimension == dimension and spelling in _letters(name)
    ]
    return max(found)[-1] if found else None


def _letters(name):
    # type: (str) -> str
    return re.sub("[^a-z0-9]", "", name.lower())


def _experiment(row):
    # type: (Dict[str, Any]) -> Experiment
    peaks = [peak.split() for peak in row["strong"] + row.get("weak", [])]
    atoms = {re.split("[-+]", role)[0] for peak in peaks for role in peak[2:]}
    spellings = [_letters(row["name"])] + row.get("aliases", []) + (["noe"] if "HX" in atoms else [])
    return Experiment(str(row["name"]), len(peaks[0]), atoms, spellings)


EXPERIMENTS = [_experiment(row) for row in tables.read("experiments.json")]
