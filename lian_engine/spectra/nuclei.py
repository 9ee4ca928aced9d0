"""Which nucleus each axis shows. Labels are typed by hand and often left as they were, so frequencies outrank them."""

import math
import re
from collections.abc import Sequence

FREQUENCIES = {"1H": 1.0, "13C": 0.25145, "15N": 0.10133}  # as shares of the proton's
TOLERANCE = 0.03  # admits round figures, such as 60 and 600 MHz, but not 19F at 0.94
SURELY_PROTON = 350.0  # MHz; 13C is at 302 in a 1.2 GHz magnet
HIGHEST_PROTON = 30.0  # ppm; an axis centred above this shows no protons, whatever frequency it gives
_LABELS = {"1H": r"1?H", "13C": r"(13)?C", "15N": r"(15)?N"}


def find_nuclei(labels: Sequence[str], megahertz: Sequence[float], centres: Sequence[float]) -> list[str]:
    """1H, 13C or 15N for each axis, or else its label. `centres` are in ppm."""
    named = [_nucleus_named(label) for label in labels]
    proton = _proton_frequency(named, megahertz)
    nuclei = []
    for label, by_label, frequency, centre in zip(labels, named, megahertz, centres, strict=True):
        by_frequency = _nucleus_at(frequency / proton)
        is_possible = by_frequency != "1H" or centre < HIGHEST_PROTON
        nuclei.append((by_frequency if is_possible else None) or by_label or label)
    return nuclei


def _nucleus_named(label: str) -> str | None:
    """For such labels as HN, H1, N15, CO and CACB."""
    return next((nucleus for nucleus, start in _LABELS.items() if re.match(start, label.upper())), None)


def _nucleus_at(share: float) -> str | None:
    return next((name for name, own in FREQUENCIES.items() if math.isclose(share, own, rel_tol=TOLERANCE)), None)


def _proton_frequency(named: Sequence[str | None], megahertz: Sequence[float]) -> float:
    """NaN if nothing tells it. A spectrum need not have a proton axis."""
    highest = max(megahertz)
    if highest > SURELY_PROTON:
        return highest
    for share in FREQUENCIES.values():
        nuclei = {_nucleus_at(share * frequency / highest) for frequency in megahertz}
        if len(nuclei) > 1 and None not in nuclei:
            return highest / share
    return highest / FREQUENCIES.get(named[megahertz.index(highest)] or "", math.nan)
