"""Aromatic carbons lie where amide nitrogens do, so it takes a list's own word as well as its shifts to tell them."""

import re
from collections.abc import Iterable

import numpy as np

from lian_engine.maths import Floats
from lian_engine.register.identify.axes import element_named

AROMATIC_H = 7.5
"""The median shift of aromatic protons is below this, and that of amide protons above."""
_SAYS_CARBON = "aro|13c|c13|chsqc|cch|cnoe"


def is_aromatic(positions: Floats, axes: str, name: str, nuclei: Iterable[str] | None) -> bool:
    """For a list whose shifts pass for amides', with or without more protons or another such heavy atom."""
    if "H" not in axes or "N" not in axes or "C" in axes:
        return False
    said = re.search(_SAYS_CARBON, name.lower()) or "C" in map(element_named, nuclei or ())
    return bool(said) and bool(np.median(positions[:, axes.index("H")]) < AROMATIC_H)
