"""A first guess at each spectrum's experiment, for the user to confirm. The engine obeys what the page shows."""

import re

MYPY = False
if MYPY:
    from typing import Optional, Sequence

# The engine's name, the number of axes, and other spellings in lower case without punctuation.
EXPERIMENTS = (
    ("HSQC", 2, ("nhsqc", "trosy", "hmqc")),
    ("HNCO", 3, ()),
    ("HN(CA)CO", 3, ()),
    ("HNCA", 3, ()),
    ("HN(CO)CA", 3, ("caconh", "hncai1")),
    ("HNCACB", 3, ("cbcanh",)),
    ("CBCA(CO)NH", 3, ("cacbconh",)),
    ("HN(CO)CACB", 3, ()),
    ("HN(CA)CB", 3, ("hncb",)),
    ("HN(COCA)CB", 3, ("hncocb", "cbconh")),
    ("C(CO)NH", 3, ("ccconh",)),
    ("NOESY", 3, ("noe",)),
)
AMIDE_N = (95.0, 140.0)
AMIDE_H = (6.0, 11.0)
CARBONYL = (165.0, 185.0)
ALIPHATIC = (12.0, 80.0)
PROTON = (-1.0, 11.0)
LOWEST_CA = 40.0
FOR_CB_ALONE = {"HNCACB": "HN(CA)CB", "HN(CO)CACB": "HN(COCA)CB", "CBCA(CO)NH": "HN(COCA)CB"}
"""What a spectrum of each name is if it shows no CA. People leave the brackets out."""


def choices(dimension):
    # type: (int) -> Sequence[str]
    return [name for name, axes, _ in EXPERIMENTS if axes == dimension]


def guess(names, nuclei, positions):
    # type: (Sequence[str], Sequence[str], Sequence[Sequence[float]]) -> Optional[str]
    """Go by the first of `names` that spells an experiment, else by the shifts. None means of no use, or unknown."""
    if not positions:
        return None
    medians = [sorted(axis)[len(axis) // 2] for axis in zip(*positions)]
    others = list(range(len(medians)))
    for low, high in (AMIDE_N, AMIDE_H):
        axes = [axis for axis in others if low < medians[axis] < high and not nuclei[axis].upper().endswith("C")]
        if not axes:
            return None
        others.remove(axes[0])
    if len(others) != 1:
        return None if others else "HSQC"
    possible = _by_third_axis(sorted(position[others[0]] for position in positions))
    for name in names:
        spelled = _spelled(name)
        if spelled:
            return next((each for each in (spelled, FOR_CB_ALONE.get(spelled)) if each in possible), None)
    return None if not possible or possible[0] == "NOESY" else possible[0]


def _by_third_axis(shifts):
    # type: (Sequence[float]) -> Sequence[str]
    """The experiments that such shifts allow, the commonest first."""
    median, lower_quartile = shifts[len(shifts) // 2], shifts[len(shifts) // 4]
    if CARBONYL[0] < median < CARBONYL[1]:
        return ["HNCO", "HN(CA)CO"]
    if ALIPHATIC[0] < median < ALIPHATIC[1]:
        if _is_cb_alone(shifts):
            return ["HN(CA)CB", "HN(COCA)CB", "C(CO)NH"]
        commonest = "HNCA" if lower_quartile > LOWEST_CA + 5 else "HNCACB"
        return [commonest] + [name for name in choices(3) if name not in ("HNCO", "HN(CA)CO", "NOESY")]
    return ["NOESY"] if PROTON[0] < median < PROTON[1] else []


def _is_cb_alone(shifts):
    # type: (Sequence[float]) -> bool
    """Half of all CB lie below 36 ppm, and three CA in four between 50 and 60. A few peaks say nothing."""
    low, middle = sum(shift < 36 for shift in shifts), sum(50 < shift < 60 for shift in shifts)
    return len(shifts) >= 30 and low > 0.25 * len(shifts) and middle < 0.06 * len(shifts)


def _spelled(name):
    # type: (str) -> Optional[str]
    """The 3D experiment with the longest spelling inside the name, since "hncacb" holds "hnca" too.

    Only brackets tell HN(CA)CB from HNCACB. Without them it is the commoner, which the table has first.
    """
    found = [
        (len(spelling), experiment in name.upper(), -rank, experiment)
        for rank, (experiment, axes, aliases) in enumerate(EXPERIMENTS)
        for spelling in (_letters(experiment),) + aliases
        if axes == 3 and spelling in _letters(name)
    ]
    return max(found)[-1] if found else None


def _letters(name):
    # type: (str) -> str
    return re.sub("[^a-z0-9]", "", name.lower())
