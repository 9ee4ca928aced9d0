"""What an N-N list is like. In an HNN or HN(C)N, an amide's strip shows its neighbours' nitrogens, and its own."""

from dataclasses import dataclass

import numpy as np

from lian_engine.maths import Floats, Ints
from lian_engine.model.atoms import N, Ppm
from lian_engine.register.noise import Noise
from lian_engine.register.picking import EITHER_SIGN, START_JUNK
from lian_engine.register.sources import Source
from lian_engine.register.table import PeakTable

NITROGEN_ROLES = (N(-1), N(0), N(1))
BEFORE, DIAGONAL, AFTER = range(len(NITROGEN_ROLES))

START_DETECTION = np.array([0.75, 0.5, 0.75])  # for each role; many people do not pick the diagonal
FEW_CROSS_PEAKS = 0.3  # a list with a smaller share of one kind of cross peak hardly shows that neighbour
START_SECOND_NOISE = 0.15  # ppm: the second nitrogen is often the least finely sampled axis
HEIGHT_CLASSES = 4  # a list's peaks are ranked by height into so many
FOLDS = np.array([0, 1, -1, 2, -2])  # the numbers of sweep widths that a nitrogen may lie from its peak


@dataclass(frozen=True, eq=False)
class NitrogenList:
    """All that is learned of one list. Arrays go by NITROGEN_ROLES on their last axis."""

    source: int
    noise: Ppm
    """Of its peaks about their roots: in N, H and, as `c`, the second nitrogen."""
    detection: Floats
    scattered_junk: float
    strip_junk: float
    looks: Floats
    """For each of the HEIGHT_CLASSES, the odds that a peak is real rather than junk."""
    positive: Floats
    """The chance of a positive peak, at [the residue is Gly, the preceding is Gly]. Gly has no CB to turn it over."""
    junk_positive: float
    sweep_width: float
    """Of the second nitrogen, or NaN."""
    offset: float = 0.0
    """How much higher the second nitrogen reads than the roots, beyond what the user gave."""
    is_matched: bool = False
    """The second nitrogen was found to lie where the amides have theirs. Until then, the list is not used."""

    def unfolded(self, shifts: Floats) -> Floats:
        """Each place on the roots' scale that these second nitrogens may stand for, shape (shifts, places)."""
        steps = FOLDS * self.sweep_width if np.isfinite(self.sweep_width) else np.zeros(1)
        return shifts[:, None] - self.offset + steps


def first_nitrogen_lists(peaks: PeakTable, noise: Noise) -> tuple[NitrogenList, ...]:
    return tuple(
        NitrogenList(
            source=index,
            noise=Ppm(*noise.amide[index])._replace(c=max(START_SECOND_NOISE, source.least_noise.c)),
            detection=START_DETECTION * shown_roles(source),
            scattered_junk=START_JUNK * peaks.counts[index],
            strip_junk=START_JUNK * peaks.counts[index],
            looks=np.ones((HEIGHT_CLASSES, len(NITROGEN_ROLES))),
            positive=np.full((2, 2, len(NITROGEN_ROLES)), EITHER_SIGN),
            junk_positive=EITHER_SIGN,
            sweep_width=source.sweep_widths.c,
        )
        for index, source in peaks.lists
        if source.shows_neighbours
    )


def shown_roles(source: Source) -> Floats:
    """1 for each of NITROGEN_ROLES that the list shows, and else 0."""
    return np.array([float(role in source.shown) for role in NITROGEN_ROLES])


def height_classes(heights: Floats) -> Ints:
    """By rank, which is blind to the scale of the heights. Without heights, all peaks are of one class."""
    sizes = np.nan_to_num(np.abs(heights))
    return np.searchsorted(np.sort(sizes), sizes) * HEIGHT_CLASSES // len(sizes)
