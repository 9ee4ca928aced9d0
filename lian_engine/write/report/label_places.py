"""Where the labels of a plot's peaks go, so that none covers another. Lengths are in pixels, and y runs downwards.

Each label tries the places around its peak, from near to far, and takes the cheapest. A place costs its distance, and
more for what the label would cover and what its leader line would cross. A map of the plot, one byte a pixel, records
what has been drawn so far.

hsqc.svg is written without a browser, and the report is zoomed without Python, so label_places.js places a label
alike. It gets every number from `RULES`, and a test checks that the two agree.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lian_engine.maths import Floats

LABEL, LABELLED_PEAK, OTHER_PEAK, LEADER, LINE = (1 << bit for bit in range(5))
"""The bits of the map."""
NEVER, NO_LIMIT = 1e9, 1e6
"""A cost that no limit allows, and the limit that allows every other."""
COVERING = {LABEL: NEVER, LABELLED_PEAK: NEVER, OTHER_PEAK: 45, LEADER: 100, LINE: 20}
CROSSING = {LABEL: 100, LABELLED_PEAK: 25, OTHER_PEAK: 6, LEADER: 20}
"""What a label pays for covering each thing, and its leader for crossing it, as so many pixels of distance."""
GAPS = (0, 6, 11, 17, 24, 32, 42, 54, 70, 90, 120, 160, 220, 300)
"""The distances to try between a peak and its label, beyond the least. A label at the first has no leader."""
TURNS = (0, 8, 12, 4, 14, 10, 2, 6, 15, 9, 1, 7, 13, 11, 3, 5)
"""The directions, in sixteenths of a turn from the right. Those that read best come first."""
CLEARANCE = 2  # around a peak's mark
AMBIGUOUS = 6  # a label needs a leader if another peak's mark is as near as this
CROWD = 30  # the peaks with most others within this distance choose first
TRIES = 4  # of all the labels, each time in another order
LETTER_WIDTHS = {**dict.fromkeys("I ", 0.34), **dict.fromkeys("ABCEFKLPRSTVY", 0.73), **dict.fromkeys("DGHNQ", 0.79)}
LETTER_WIDTHS |= {"M": 0.87, "W": 1.0, "?": 0.56}
DIGIT_WIDTH = 0.64
"""In font sizes: the wider of Arial's and DejaVu Sans's, since the reader's machine chooses the font."""

_DIRECTIONS = [(round(math.cos(turn * math.pi / 8), 3), round(math.sin(turn * math.pi / 8), 3)) for turn in TURNS]
_COVERING, _CROSSING = (
    [sum(cost for bit, cost in costs.items() if bit & bits) for bits in range(2 * LINE)]
    for costs in (COVERING, CROSSING)
)
RULES = {
    "bits": {"label": LABEL, "labelledPeak": LABELLED_PEAK, "otherPeak": OTHER_PEAK, "leader": LEADER, "line": LINE},
    "covering": _COVERING,
    "crossing": _CROSSING,
    "noLimit": NO_LIMIT,
    "gaps": GAPS,
    "directions": _DIRECTIONS,
    "clearance": CLEARANCE,
    "ambiguous": AMBIGUOUS,
    "crowd": CROWD,
    "letterWidths": LETTER_WIDTHS,
    "digitWidth": DIGIT_WIDTH,
}  # fmt: skip


class Box(NamedTuple):
    """A rectangle of whole pixels, from its top left corner."""

    x: int
    y: int
    width: int
    height: int

    def pixels(self, grown: int = 0) -> tuple[slice, slice]:
        """The box's rows and columns in the map, with `grown` more on every side."""
        rows = slice(max(self.y - grown, 0), self.y + self.height + grown)
        return rows, slice(max(self.x - grown, 0), self.x + self.width + grown)


class Mark(NamedTuple):
    """A peak's pixel, and its label if it is to have one."""

    x: int
    y: int
    label: str = ""


class Place(NamedTuple):
    """A label's box, and the end of its leader on that box, if it needs one."""

    box: Box
    leader: tuple[int, int] | None


def text_width(text: str, font_size: float) -> int:
    return math.ceil(font_size * sum(LETTER_WIDTHS.get(letter, DIGIT_WIDTH) for letter in text))


def neighbours(marks: Sequence[Mark]) -> list[int]:
    """For each mark, how many of those with labels crowd it. That counts itself."""
    every = np.array([mark[:2] for mark in marks]).reshape(-1, 1, 2)
    labelled = np.array([mark[:2] for mark in marks if mark.label]).reshape(1, -1, 2)
    return (((every - labelled) ** 2).sum(axis=2) < CROWD**2).sum(axis=1).tolist()


class LabelMap:
    """A plot on which labels are placed one by one. Its peaks' marks have a `radius`, and lie within it."""

    def __init__(self, width: int, height: int, marks: Sequence[Mark], radius: int, font_size: int) -> None:
        self.width, self.height, self.marks, self.radius, self.font_size = width, height, marks, radius, font_size
        self._drawn = np.zeros((height + 1, width + 1), np.uint8)
        self._centres = np.zeros_like(self._drawn, np.int32)
        for x, y, label in marks:
            self._drawn[Box(x, y, 0, 0).pixels(radius)] |= LABELLED_PEAK if label else OTHER_PEAK
            self._centres[y, x] += 1

    def add_lines(self, points: Floats) -> None:
        """Labels keep off these pixels, as of contours, if they can. Shape (points, 2): x and y."""
        x, y = points[((points >= 0) & (points <= (self.width, self.height))).all(axis=1)].astype(int).T
        self._drawn[y, x] |= LINE

    def keep_clear(self, box: Box) -> None:
        self._drawn[box.pixels()] |= LABELLED_PEAK

    def place_all(self, cost_limit: float) -> dict[int, Place] | None:
        """The place of each label, by its mark's index. None if some label has none that costs under `cost_limit`.

        A label that its neighbours have hemmed in goes first in another try. With NO_LIMIT, it is left out instead.
        """
        crowding, empty = neighbours(self.marks), self._drawn
        order = sorted((at for at, mark in enumerate(self.marks) if mark.label), key=lambda at: -crowding[at])
        for _ in range(TRIES):
            self._drawn, places = empty.copy(), {}
            for index in order:
                if place := self._place(self.marks[index], cost_limit):
                    places[index] = place
                elif cost_limit < NO_LIMIT:
                    order.insert(0, order.pop(order.index(index)))
                    break
            else:
                return places
        return None

    def _place(self, mark: Mark, cost_limit: float) -> Place | None:
        best, least = None, cost_limit
        for gap, box in self._boxes(mark):
            if gap >= least:
                break
            cost = gap + _COVERING[np.bitwise_or.reduce(self._drawn[box.pixels(1)], axis=None)]
            if cost >= least or (not gap and self._centres[box.pixels(self.radius + AMBIGUOUS)].sum() > 1):
                continue
            end = (min(max(mark.x, box.x), box.x + box.width), min(max(mark.y, box.y), box.y + box.height))
            if gap:
                cost += _CROSSING[np.bitwise_or.reduce(self._drawn[self._line(mark, end)])]
            if cost < least:
                best, least = Place(box, end if gap else None), cost
        if best:
            self._drawn[best.box.pixels()] |= LABEL
            if best.leader:
                self._drawn[self._line(mark, best.leader)] |= LEADER
                self._drawn[self._line(mark, best.leader, beside=1)] |= LEADER  # or a line could slip through it
        return best

    def _boxes(self, mark: Mark) -> Iterator[tuple[int, Box]]:
        """The boxes to try for a label, from near to far. One that would stick out of the plot is moved in."""
        width, height = text_width(mark.label, self.font_size), self.font_size
        for gap in GAPS:
            distance = self.radius + CLEARANCE + gap
            for across, down in _DIRECTIONS:
                longer = max(abs(across), abs(down))
                x = math.floor(mark.x + distance * across + (across / longer - 1) * width / 2 + 0.5)
                y = math.floor(mark.y + distance * down + (down / longer - 1) * height / 2 + 0.5)
                x, y = max(min(x, self.width - width - 1), 1), max(min(y, self.height - height - 1), 1)
                yield gap, Box(x, y, width, height)

    def _line(self, mark: Mark, end: tuple[int, int], beside: int = 0) -> tuple[list[int], list[int]]:
        """The rows and columns of a leader, from where it leaves its own mark."""
        across, down = end[0] - mark.x, end[1] - mark.y
        length = max(abs(across), abs(down))
        steps = range(self.radius + CLEARANCE, length + 1)
        rows = [mark.y + down * step // length for step in steps]
        return rows, [min(mark.x + across * step // length + beside, self.width) for step in steps]
