"""The alias that brings a folded peak to its atoms' true shifts, since the host averages peaks as they are."""

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Sequence

MISFIT = 2.0
"""In ppm. A peak lies far closer than this to a whole number of sweep widths from its strip's shift."""


def steps(frequency, widths, health, candidate, label):
    # type: (Sequence[float], Sequence[Optional[float]], Dict[str, Any], Dict[str, Any], List[Any]) -> List[float]
    """What to add on each axis of a peak with this label. `health` is the result's account of the peak's list."""
    found = []
    for axis, shift, width, atom in zip(health["axes"], frequency, widths, label):
        target = candidate["n"] if axis == "N" else _carbon(candidate, label, atom) if axis == "C" else None
        gap = 0.0 if target is None else target + health["offsets"].get(axis, 0.0) - shift
        step = width * round(gap / width) if width else 0.0
        step = step if abs(gap - step) < MISFIT else 0.0
        # That meets the amide where the other spectra show it, and they may all show it folded.
        found.append(step + candidate.get("unfolding", 0.0) if axis == "N" else step)
    return found


def _carbon(candidate, label, atom):
    # type: (Dict[str, Any], List[Any], Any) -> Optional[float]
    if not atom:
        return None
    is_preceding = any(other and other[0] > atom[0] for other in label)
    return candidate["carbons"].get(atom[2] + "-1" * is_preceding)
