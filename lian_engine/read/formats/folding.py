"""What NEF, NMR-STAR and NMRFx say of how an axis folds, turned into LIAN's sweep widths."""

from collections.abc import Sequence
from typing import NamedTuple

from lian_engine.errors import Notice


class Axis(NamedTuple):
    width: float | None
    """In ppm."""
    folding: str = ""
    """One of "circular", "mirror" and "none", or NMR-STAR's word. Empty if the file does not say."""
    absolute: str = ""
    """Whether the peaks are given at their true shifts, even outside the window: "true" or "yes"."""


def sweep_widths(name: str, axes: Sequence[Axis], notices: list[Notice]) -> tuple[float | None, ...]:
    """A width only where a peak may lie just that far from its true shift, which is what it means to LIAN."""
    foldings = ["none" if axis.absolute.lower() in ("true", "yes") else axis.folding.lower() for axis in axes]
    if mirrored := [str(number) for number, folding in enumerate(foldings, 1) if folding == "mirror"]:
        text = f"{name}: peaks fold by mirroring on axis {', '.join(mirrored)}, which LIAN cannot undo."
        notices.append(Notice("warning", f"{text} Move any folded peak to its true shift."))
    return tuple(
        None if folding in ("none", "not observed", "mirror") else axis.width
        for axis, folding in zip(axes, foldings, strict=True)
    )
