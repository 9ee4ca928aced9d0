"""What a spectrum's axes are, by their shifts. The letters are the engine's.

N and H are the amide's, n and h any other nitrogen or proton, and C a carbon.
"""

import re

from lian_sparky import tables

MYPY = False
if MYPY:
    from typing import List, Sequence, Tuple

ATOMS = tables.read("atoms.json")
AROMATIC = "arom?(?![a-z])|aromatic"
"""In the name of a spectrum whose carbons lie where amide nitrogens do."""
UNKNOWN = "?"
PROTONS_BELOW = 25.0
"""In ppm. Only an axis of protons ends below this."""
SAMPLES = 5


def is_like(atom, shifts):
    # type: (str, Sequence[float]) -> bool
    """Whether the median of these shifts is what an axis of this atom has."""
    low, high = ATOMS[atom]["median"]
    return bool(low < sorted(shifts)[len(shifts) // 2] < high)


def letters(names, nuclei, columns):
    # type: (Sequence[str], Sequence[str], Sequence[Sequence[float]]) -> str
    """One for each column of shifts. Of two axes that could be the amide's, the first is taken for it."""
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


def stand_ins(region):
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
