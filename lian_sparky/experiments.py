"""A first guess at each spectrum's experiment, for the user to confirm. The engine obeys what the page shows.

The guess goes by a spectrum's axes, which its shifts tell, and by its names, which the engine's own code reads.
An axis has the engine's letter: N and H are the amide's, n and h any other nitrogen or proton, and C a carbon.
"""

import re
from collections import namedtuple

from lian_sparky import installation

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Sequence, Tuple

    Positions = Sequence[Sequence[float]]


Experiment = namedtuple("Experiment", "name dimension axes atoms")
"""`axes` are its axes' letters, sorted. `atoms` are those that it shows besides the amide, or besides a CH."""

ENOUGH_PEAKS, MANY_LOW, HARDLY_ANY_CA = 30, 0.25, 0.06
"""A list is of CB alone if it has so many peaks, of which these shares are low CB and CA, as in the engine."""
LOW_CB_BELOW = 36
"""A carbon below this many ppm counts as a low CB."""
CA_ALONE_ABOVE = 45.0
"""With CB among them, a quarter of a list's carbons lie below this many ppm."""
TOLD_BY_SHIFTS = ("HN", "CHN", "Ch")
"""The axes whose shifts tell the experiment.

Any others need a name: a NOESY has the same axes as any list of protons.
"""

ATOMS = installation.read_table("atoms.json")
AROMATIC = "arom?(?![a-z])|aromatic"
"""This matches the name of a spectrum whose carbons lie where amide nitrogens do."""
UNKNOWN = "?"
PROTONS_BELOW = 25.0
"""Only an axis of protons ends below this many ppm."""
SAMPLES = 5


def choices(dimension):
    # type: (int) -> Sequence[str]
    return [each.name for each in EXPERIMENTS if each.dimension == dimension]


def offered(nuclei, positions):
    # type: (Sequence[str], Positions) -> List[str]
    """All that a spectrum could be: by its shifts or, if they fit nothing, by what it calls its axes."""
    by_shifts = _with_axes(_sorted(axis_letters((), nuclei, list(zip(*positions)))))
    stated = _sorted("".join(map(element, nuclei)))
    if not by_shifts and UNKNOWN in stated:
        return list(choices(len(nuclei)))
    return by_shifts or [each.name for each in EXPERIMENTS if _sorted(each.axes.upper()) == stated]


def guess(names, nuclei, positions):
    # type: (Sequence[str], Sequence[str], Positions) -> Optional[str]
    """Go by the first of `names` that spells an experiment, else by the shifts. None means of no use, or unknown."""
    columns = list(zip(*positions))
    letters = axis_letters(names, nuclei, columns)
    found = _sorted(letters)
    possible = _possible(found, [sorted(shifts) for letter, shifts in zip(letters, columns) if letter == "C"])
    named = _named(names, found)
    if named:
        homonyms = [HOMONYMS.get(name) for name in named] if found == "CHN" else []
        return next((name for name in named + homonyms if name in possible), None)
    return possible[0] if possible and found in TOLD_BY_SHIFTS else None


def is_open(names, nuclei, positions):
    # type: (Sequence[str], Sequence[str], Positions) -> bool
    """Whether the guess is only the commonest of several experiments with an amide and a carbon."""
    found = _sorted(axis_letters(names, nuclei, list(zip(*positions))))
    return found == "CHN" and not _named(names, found)


def _named(names, letters):
    # type: (Sequence[str], str) -> List[Any]
    """The experiments that the first telling name may stand for. Any spectrum may be named after its HSQC or TROSY."""
    for name in names:
        named = [each for each in SPELLINGS.named(name) if len(letters) == 2 or each not in choices(2)]
        if named:
            return named
    return []


def _possible(letters, carbons):
    # type: (str, List[List[float]]) -> Sequence[str]
    """The experiments that these axes, and the sorted shifts of each carbon axis, allow. The commonest is first."""
    carbonyls = sum(is_like("C", shifts) for shifts in carbons)
    if letters == "CHN":
        return _showing("C") if carbonyls else _by_aliphatic_carbons(carbons[0])
    return [each.name for each in EXPERIMENTS if each.axes == letters and ("C" in each.atoms) == carbonyls]


def _by_aliphatic_carbons(shifts):
    # type: (Sequence[float]) -> Sequence[str]
    if _is_cb_alone(shifts):
        return [name for name in _showing("CB") if name not in _showing("CA")] + _showing("CX")
    return ["HNCA" if shifts[len(shifts) // 4] > CA_ALONE_ABOVE else "HNCACB"] + _showing("CA") + _showing("CB")


def _showing(atom):
    # type: (str) -> List[str]
    return [each.name for each in EXPERIMENTS if each.dimension == 3 and atom in each.atoms]


def _with_axes(letters):
    # type: (str) -> List[str]
    return [each.name for each in EXPERIMENTS if each.axes == letters]


def _is_cb_alone(shifts):
    # type: (Sequence[float]) -> bool
    """Half of all CB lie below any CA, and three CA in four where no CB does."""
    low, high = ATOMS["CA"]["unmistakable"]
    low_cb, ca = sum(shift < LOW_CB_BELOW for shift in shifts), sum(low < each < high for each in shifts)
    return len(shifts) >= ENOUGH_PEAKS and low_cb > MANY_LOW * len(shifts) and ca < HARDLY_ANY_CA * len(shifts)


def _sorted(letters):
    # type: (str) -> str
    return "".join(sorted(letters))


def _experiment(row):
    # type: (Dict[str, Any]) -> Experiment
    peaks = [[re.split("[-+]", role)[0] for role in peak.split()] for peak in row["strong"] + row.get("weak", [])]
    letters = "".join(ATOMS[atom]["axis"] for atom in peaks[0])
    letters = letters[:2] + letters[2:].replace("N", "n").replace("H", "h")
    atoms = {atom for peak in peaks for atom in peak[2:]}
    return Experiment(str(row["name"]), len(letters), _sorted(letters), atoms)


ROWS = installation.read_table("experiments.json")
EXPERIMENTS = [_experiment(row) for row in ROWS]
HOMONYMS = {row["name"]: row.get("homonym") for row in ROWS}
SPELLINGS = installation.read_module("spellings.py")["Spellings"](
    ROWS, installation.read_table("unusable_experiments.json")
)


def is_like(atom, shifts):
    # type: (str, Sequence[float]) -> bool
    """Whether the median of these shifts is what an axis of this atom has."""
    low, high = ATOMS[atom]["median"]
    return bool(low < sorted(shifts)[len(shifts) // 2] < high)


def axis_letters(names, nuclei, columns):
    # type: (Sequence[str], Sequence[str], Sequence[Sequence[float]]) -> str
    """A letter for each column of shifts. Of two axes that could be the amide's, the first is taken for it."""
    is_aromatic = any(re.search(AROMATIC, name.lower()) for name in names)
    found = ""
    for nucleus, shifts in zip(nuclei, columns):
        is_carbon = nucleus.upper().endswith("C") or (is_aromatic and element(nucleus) != "N")
        if is_like("N", shifts):
            found += UNKNOWN if is_carbon else "n" if "N" in found else "N"
        elif is_like("HX", shifts):
            found += "H" if is_like("H", shifts) and "H" not in found else "h"
        else:
            found += "C" if is_like("CX", shifts) or is_like("C", shifts) else UNKNOWN
    return found


def is_protons(low, high):
    # type: (float, float) -> bool
    return max(low, high) < PROTONS_BELOW


def spread_over(region):
    # type: (Sequence[Sequence[float]]) -> List[Tuple[float, ...]]
    """Positions to go by in a spectrum that has no peaks yet, spread evenly over its region.

    An axis of protons is often much wider than its signals. So beside a nitrogen axis it is taken to hold the amides
    if it covers them, and otherwise the aliphatic protons.
    """
    ranges = list(zip(*region))
    usual = ATOMS["H" if any(is_like("N", [sum(ends) / 2.0]) for ends in ranges) else "Hali"]["typical"]
    columns = [
        [usual] * SAMPLES
        if is_protons(low, high) and low < usual < high
        else [low + (high - low) * step / (SAMPLES - 1.0) for step in range(SAMPLES)]
        for low, high in ranges
    ]
    return list(zip(*columns))


def element(nucleus):
    # type: (str) -> str
    """H for "1H" or "HN", and UNKNOWN for "w1"."""
    match = re.match(r"\d*([HCN])", nucleus.upper())
    return match.group(1) if match else UNKNOWN
