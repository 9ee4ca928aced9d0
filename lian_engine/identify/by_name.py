"""What a list's name says of its experiment and its axes. `model/spellings.py` reads the name."""

import re
from functools import lru_cache

from lian_engine.model.experiments import EXPERIMENTS, SPELLINGS

_FOUR_D = r"(?<![0-9])(?<!(?<![a-z])[a-z])4d"
"""Matches "4D", unless that ends a mutant's name, such as K4D or K14D."""

_named = lru_cache(maxsize=1024)(SPELLINGS.named)


def experiments_named(text: str) -> list[str]:
    """The keys of EXPERIMENTS, or UNUSABLE, that a name may stand for, the longest spelling first."""
    return list(_named(text))


def experiments_meant(named: list[str], possible: list[str]) -> list[str]:
    """The named experiments that the peaks allow."""
    return [name for name in named if name in possible]


def are_alike(*names: str | None) -> bool:
    """Whether experiments show the same backbone carbons or, if they show none, the same peaks."""
    experiments = (EXPERIMENTS[name or ""] for name in names)
    return len({(each.axes, each.roles or each.peaks) for each in experiments}) == 1


def axes_named(text: str) -> int | None:
    """How many axes a name's experiment has, if LIAN uses it. A name that a 3D one has too must say 4D for four."""
    counts = {len(EXPERIMENTS[name].axes) if name in EXPERIMENTS else 0 for name in experiments_named(text)}
    counts -= set() if counts == {4} or re.search(_FOUR_D, text.lower()) else {4}
    return max(counts) if counts and all(counts) else None


def names_both(text: str, first: str, second: str) -> bool:
    """Whether the name spells out two experiments side by side, as `hnca_vs_hncoca` does and `hnco_ca` does not."""
    spans = {match.experiment: match for match in reversed(SPELLINGS.matches(text))}
    return spans[first].end <= spans[second].start or spans[second].end <= spans[first].start
