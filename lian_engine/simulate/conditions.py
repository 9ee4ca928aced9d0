"""How a simulated sample behaves, how its spectra are recorded and picked, and where a narrow window folds a shift."""

from dataclasses import dataclass
from typing import Literal

from lian_engine.model.atoms import C
from lian_engine.model.experiments import EXPERIMENTS, Experiment

ALIPHATIC_LISTS = tuple(name for name, experiment in EXPERIMENTS.items() if not experiment.has_amides)
"""The 13C-HSQC and the HCCH experiments. As a Window's `experiments`, it folds their carbons and no others."""
SEVEN_LISTS = ("HSQC", "HNCO", "HN(CA)CO", "HNCA", "HN(CO)CA", "HNCACB", "HN(CO)CACB")
Heights = Literal["signed", "inverted", "unsigned", "log", "none"]


@dataclass(frozen=True)
class Window:
    """The range that an axis was recorded over, in ppm. A shift outside it is folded in by whole widths."""

    nucleus: Literal["N", "C"]
    low: float
    width: float
    told: bool = True
    """The job carries the sweep width."""
    experiments: tuple[str, ...] = ()
    """The experiments that it holds for. Empty means all of them for N, and all with aliphatic carbons for C."""
    mirrored: bool = False
    """A shift outside it is reflected about the nearer edge instead, as in TPPI."""
    inverts: bool = False
    """Each fold inverts the peak, as when the first delay is half a dwell time."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The defaults are the published benchmark: seven complete lists with Gaussian noise. Shares run from 0 to 1."""

    # What is measured
    experiments: tuple[str, ...] = SEVEN_LISTS
    """The experiments to record, as keys of EXPERIMENTS."""
    table: tuple[str, ...] = ()
    """Roles such as CA and CB-1. If there are any, the job is a table of spin systems with these columns."""

    # The sample
    intensity_spread: float = 0.4
    """Standard deviation of the logarithm of an amide's intensity."""
    invisible: float = 0.0
    """Share of single amides that give no peaks."""
    invisible_stretches: tuple[int, ...] = ()
    """Lengths of runs of residues that give no peaks."""
    tag: str = ""
    """Flexible residues before the sequence. Its first two residues and its histidines give no peaks."""
    tag_told: bool = True
    """The job's sequence includes the tag."""
    tail: str = ""
    """Flexible residues after the sequence, which the job's sequence lacks."""
    oxidised: bool = False
    """Every Cys is in a disulfide."""
    deuterated: bool = False
    side_chain_amides: bool = False
    """Asn and Gln show their NH2 pairs, with strips."""
    tryptophan_ne1: bool = False
    arginine_ne: bool = False
    """Arg shows its NE near 85 ppm, unless a window folds it among the amides."""
    minor_forms: float = 0.0
    """Share of amides that show again, weakly and a little to one side, in runs of up to three."""
    unfolded_form: float = 0.0
    """The height, relative to the folded protein's, of a second set of peaks from an unfolded form."""

    # The spectrometer
    trosy_mhz: float | None = None
    """The proton frequency, if the peaks are at their TROSY positions."""
    windows: tuple[Window, ...] = ()
    referencing: float = 0.0
    """A referencing error that is added to every carbon, in ppm."""
    aliphatic_referencing: float = 0.0
    """A referencing error of the carbons of the ALIPHATIC_LISTS alone, in ppm, before they are folded."""
    offsets: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """Standard deviations of N, H and C of the constant that each list after the first is off by, in ppm."""
    drift: float = 0.0
    """Standard deviation in H, in ppm, by which each amide moves from list to list, as when the sample warms."""
    moved_in_hsqc: float = 0.0
    """Share of the HSQC's peaks that lie 0.03 to 0.1 ppm in H from their strips, as at another pH."""
    negative_glycine: bool = False
    """Where CA and CB differ in sign, Gly CA takes the sign of CB."""
    truncation: float = 0.0
    """Share of the strongest amides and peaks that have side lobes in N and in C."""

    # The picking
    noise: tuple[float, float, float] = (0.1, 0.0075, 0.1)
    """Standard deviations of N, H and C of each peak or spin system, in ppm. Other protons scatter more than H."""
    weak_peaks_scatter: bool = False
    """`noise` holds for a peak of median height, and grows for a weaker one."""
    merge: bool = False
    """Peaks closer than a line width are picked as one, or cancel."""
    lost: float = 0.0
    """Share of the backbone's 3D peaks, the weakest, that fall under the picking threshold. A NOESY and each
    side-chain list lose this share of their own."""
    lost_from_each_list: bool = False
    """Each list loses the share `lost`. Otherwise all have one threshold, and insensitive ones lose the most."""
    unpicked: float = 0.0
    """Share of the remaining 3D peaks that nobody picked, whatever their height."""
    own_only: tuple[str, ...] = ()
    """Experiments in which the preceding residue's weaker peaks were not picked."""
    junk: float = 0.0
    """False peaks or spin systems, as a multiple of the true ones in each list."""
    junk_in_strips: float = 0.5
    """Share of a 3D list's junk that has the N and H of a real amide."""
    heights: Heights = "signed"
    shuffle_axes: bool = False
    """Each list has its own axis order. Otherwise it is N, H, then the third."""

    # A table of spin systems
    preceding_noise: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """Further standard deviations of CA-1, CB-1 and C-1, in ppm."""
    missing_values: float = 0.0
    """Share of the carbons that are left blank."""
    wrong_values: float = 0.0
    """Share of the carbons that are another row's, or are swapped between own and preceding."""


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
    """Where a shift appears on an axis that was recorded over this window."""
    if window is None:
        return shift
    folds, inside = divmod(shift - window.low, window.width)
    return window.low + (window.width - inside if window.mirrored and folds % 2 else inside)


def sign_after_folding(shift: float, window: Window | None) -> int:
    return -1 if window and window.inverts and (shift - window.low) // window.width % 2 else 1
