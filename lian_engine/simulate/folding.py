"""Where a shift appears on an axis that was recorded over too narrow a window."""

from lian_engine.model.atoms import C
from lian_engine.model.experiments import Experiment
from lian_engine.simulate.settings import Settings, Window


def carbonyl_axes(experiment: Experiment) -> list[bool]:
    """For each axis of the experiment, whether it shows carbonyls."""
    return [role.atom is C for role in (*experiment.root, *experiment.peaks[0].roles)]


def windows_of(experiment: Experiment, settings: Settings) -> list[Window | None]:
    """For each axis of the experiment, the window that folds it."""

    def holds(window: Window, axis: str, is_carbonyl: bool) -> bool:
        if window.nucleus != axis.upper() or (window.experiments and experiment.name not in window.experiments):
            return False
        # A window that names a 4D experiment is for its CA.
        return not is_carbonyl or (bool(window.experiments) and experiment.axes.count("C") == 1)

    return [
        next((window for window in reversed(settings.windows) if holds(window, axis, is_carbonyl)), None)
        for axis, is_carbonyl in zip(experiment.axes, carbonyl_axes(experiment), strict=True)
    ]


def fold(shift: float, window: Window | None) -> float:
    if window is None:
        return shift
    folds, inside = divmod(shift - window.low, window.width)
    return window.low + (window.width - inside if window.mirrored and folds % 2 else inside)


def sign_after_folding(shift: float, window: Window | None) -> int:
    return -1 if window and window.inverts and (shift - window.low) // window.width % 2 else 1
