"""hsqc.svg: the labelled HSQC as a figure for a paper.

Its labels are text, and its parts are named groups with plain attributes, so that any drawing program can change
them. Lengths are in pixels, at 96 to the inch. Both axes fall towards the top right, as in a spectrum.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from lian_engine.maths import Floats
from lian_engine.model.atoms import Range
from lian_engine.model.result import SURE
from lian_engine.write.report.hsqc_plot import HsqcPlot, PlotPeak, View
from lian_engine.write.report.label_places import NO_LIMIT, Box, LabelMap, Mark, Place, neighbours

WIDTH, HEIGHT = 620, 410
"""The size of a panel. With its axes it is 180 mm wide, which is two columns of a journal, and two fit on a page."""
LEFT, RIGHT, ABOVE, BELOW, KEY = 50, 10, 10, 42, 18  # the room around a panel, and under the last one
FONT, FONT_SIZE, RADIUS = "Arial, Helvetica, sans-serif", 8, 2  # a label is 6 points tall
COST_LIMIT = 75  # the cost of a label's place above which the figure is made larger. The limit grows with it.
GROWTH, MOST_GROWTHS = 1.15, 12
LEAST_ROOM = 1600  # square pixels for each label: a smaller panel is not worth trying
CROWDED = 8  # peaks, itself among them, that lie close around a crowded one
ENOUGH_CROWDED = 15  # for the centre to be enlarged
LEAST_ENLARGEMENT, MOST_ENLARGEMENT = 2.2, 6.0
LABEL_STYLES = {
    "sure": {"colour": "#000000", "style": "normal", "key": "assigned"},
    "unsure": {"colour": "#c2410c", "style": "italic", "key": f"assigned but not sure (?, confidence under {SURE})"},
    "other": {"colour": "#a3abb4", "style": "normal", "key": "not assigned"},
}
"""A label that is not sure differs in three ways, so that it stays so in grey, and after a change of font."""
CONTOUR_COLOURS = {"positive": "#4a86c5", "negative": "#3aa981"}
STYLE = {
    "width": WIDTH, "height": HEIGHT, "left": LEFT, "right": RIGHT, "above": ABOVE, "below": BELOW, "key": KEY,
    "font": FONT, "fontSize": FONT_SIZE, "radius": RADIUS, "looks": LABEL_STYLES, "contourColours": CONTOUR_COLOURS,
    "dearest": COST_LIMIT, "growth": GROWTH, "mostGrowths": MOST_GROWTHS, "leastRoom": LEAST_ROOM,
}  # fmt: skip
"""With these, figure.js draws a view that the user has zoomed to in the same style."""


@dataclass(frozen=True)
class Panel:
    """A view of the spectrum, and its size. Its pixels count from its own top left corner."""

    view: View
    width: int
    height: int

    def pixels(self, shifts: Floats) -> Floats:
        """The x and y of points that are given as H and N, shape (points, 2)."""
        h, n = self.view
        return (shifts - (h.high, n.low)) * (self.width / (h.low - h.high), self.height / (n.high - n.low))

    def marks(self, peaks: list[PlotPeak], labels: list[str]) -> list[Mark]:
        places = self.pixels(_shifts(peaks)).round().astype(int)
        return [Mark(x, y, label) for (x, y), label in zip(places.tolist(), labels, strict=True)]

    def box(self, part: View) -> Box:
        corners = self.pixels(np.array([(part.h.high, part.n.low), (part.h.low, part.n.high)])).round().astype(int)
        return Box(*corners[0].tolist(), *(corners[1] - corners[0]).tolist())


@dataclass(frozen=True)
class LabelledPanel:
    """A panel with its peaks, and by their index the place of each label."""

    panel: Panel
    peaks: list[PlotPeak]
    places: dict[int, Place]


def draw_figure(plot: HsqcPlot, title: str) -> Element:
    """The whole spectrum, and under it its centre if that is crowded. Each label is in one of the two."""
    centre = _crowded_centre(plot)
    panels = _labelled_panels(plot, centre)
    width, step = LEFT + panels[0].panel.width + RIGHT, ABOVE + panels[0].panel.height + BELOW
    height = len(panels) * step + KEY
    figure = Element("svg", {"class": "figure", "viewBox": f"0 0 {width} {height}", "font-family": FONT})
    figure.attrib |= {"width": f"{width * 25.4 / 96:.1f}mm", "height": f"{height * 25.4 / 96:.1f}mm"}
    _add(figure, "title", f"{title}: 1H-15N HSQC")
    _add(figure, "rect", width=width, height=height, fill="#ffffff")
    for number, (name, labelled) in enumerate(zip(("whole", "centre"), panels, strict=False)):
        group = _add(figure, "g", id=f"figure-{name}", transform=f"translate({LEFT} {ABOVE + number * step})")
        _draw_contours(group, labelled.panel, plot)
        _draw_axes(group, labelled.panel)
        if centre:
            _add(group, "text", "ab"[number], x=2 - LEFT, y=8, font_size=14, font_weight="bold")
        if centre and not number:
            outline = labelled.panel.box(centre)._asdict()
            _add(group, "rect", **outline, fill="none", stroke="#000000", stroke_width=0.6, stroke_dasharray="3 2")
        _draw_peaks(group, labelled, plot)
    _draw_key(_add(figure, "g", id="figure-key", transform=f"translate({LEFT} {height - 8})", font_size=9), panels)
    indent(figure, " ")
    for text in figure.iter("text"):  # Indenting within a text would put spaces in it.
        for part in text:
            text.text, part.tail = None, None
    return figure


def svg_file(figure: Element) -> str:
    alone = Element(figure.tag, {"xmlns": "http://www.w3.org/2000/svg", **figure.attrib})
    alone.extend(figure)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(alone, "unicode")}\n'


def _shifts(peaks: list[PlotPeak]) -> Floats:
    """The H and N of peaks, shape (peaks, 2)."""
    return np.reshape([(peak.h, peak.n) for peak in peaks], (-1, 2))


def _holds(view: View, peak: PlotPeak) -> bool:
    return bool(view.h.holds(peak.h) and view.n.holds(peak.n))


def _style_name(peak: PlotPeak) -> str:
    return "other" if not peak.is_assigned else "unsure" if peak.label.endswith("?") else "sure"


def _crowded_centre(plot: HsqcPlot) -> View | None:
    """The part to enlarge: around as many of the crowded peaks as a useful enlargement can hold."""
    peaks = [peak for peak in plot.peaks if peak.is_assigned]
    crowding = neighbours(Panel(plot.view, WIDTH, HEIGHT).marks(peaks, [peak.label for peak in peaks]))
    crowded = _shifts(peaks)[np.array(crowding) >= CROWDED]
    if len(crowded) < ENOUGH_CROWDED:
        return None
    lows, highs = np.transpose(plot.view)
    spans = highs - lows
    is_near = (np.abs(crowded[:, None] - crowded) < 0.45 * spans / LEAST_ENLARGEMENT).all(axis=2)
    held = crowded[is_near[is_near.sum(axis=1).argmax()]]
    sizes = np.maximum(np.ptp(held, axis=0) + 0.1 * spans / LEAST_ENLARGEMENT, spans / MOST_ENLARGEMENT)
    starts = ((held.min(axis=0) + held.max(axis=0) - sizes) / 2).clip(lows, highs - sizes)
    return View(*map(Range, starts.tolist(), (starts + sizes).tolist()))


def _labelled_panels(plot: HsqcPlot, centre: View | None) -> list[LabelledPanel]:
    """The panels, at the smallest size at which every label has a good place. The labels' own size stays."""
    parts = [(plot.view, centre), (centre, None)] if centre else [(plot.view, None)]
    fullest = max(sum(map(bool, _labels(_peaks_in(view, plot), left_out))) for view, left_out in parts)
    for growths in range(MOST_GROWTHS + 1):
        scale, panels = GROWTH**growths, []
        width, height = round(WIDTH * scale), round(HEIGHT * scale)
        cost_limit = COST_LIMIT * scale if growths < MOST_GROWTHS else NO_LIMIT
        if cost_limit < NO_LIMIT and width * height < LEAST_ROOM * fullest:
            continue
        for view, left_out in parts:
            if not (labelled := _labelled(plot, Panel(view, width, height), left_out, cost_limit)):
                break
            panels.append(labelled)
        else:
            break
    return panels


def _peaks_in(view: View, plot: HsqcPlot) -> list[PlotPeak]:
    """The peaks that get a dot in a view. Where there are contours, those that are not assigned need none."""
    return [peak for peak in plot.peaks if _holds(view, peak) and (peak.is_assigned or not plot.contours)]


def _labels(peaks: list[PlotPeak], left_out: View | None) -> list[str]:
    """Each peak's label, or an empty one. The peaks in `left_out` get theirs in another panel."""
    return [peak.label if peak.is_assigned and not (left_out and _holds(left_out, peak)) else "" for peak in peaks]


def _labelled(plot: HsqcPlot, panel: Panel, left_out: View | None, cost_limit: float) -> LabelledPanel | None:
    peaks = _peaks_in(panel.view, plot)
    label_map = LabelMap(panel.width, panel.height, panel.marks(peaks, _labels(peaks, left_out)), RADIUS, FONT_SIZE)
    if left_out:
        label_map.keep_clear(panel.box(left_out))
    if lines := [line for lines in plot.contours or () for line in lines]:
        label_map.add_lines(panel.pixels(np.vstack(lines)))
    for start, end in _nh2_pairs(peaks, panel):
        label_map.add_lines(np.linspace(start, end, panel.width))
    places = label_map.place_all(cost_limit)
    return None if places is None else LabelledPanel(panel, peaks, places)


def _nh2_pairs(peaks: list[PlotPeak], panel: Panel) -> Iterator[Floats]:
    """The pixels of the two peaks of each NH2, which a line joins."""
    for one, other in pairwise(peaks):
        if one.shape == other.shape == "nh2" and one.residue == other.residue:
            yield panel.pixels(_shifts([one, other]))


def _add(parent: Element, tag: str, text: str | None = None, **attributes: object) -> Element:
    """Add a child to an element. An underscore in an attribute's name stands for a hyphen."""
    written = {name.strip("_").replace("_", "-"): _plain(value) for name, value in attributes.items()}
    child = SubElement(parent, tag, written)
    child.text = text
    return child


def _plain(value: object) -> str:
    return f"{round(value, 2):g}" if isinstance(value, float) else str(value)


def _draw_contours(group: Element, panel: Panel, plot: HsqcPlot) -> None:
    if not plot.contours:
        return
    clip = f"{group.get('id')}-edge"
    _add(_add(group, "clipPath", id=clip), "rect", width=panel.width, height=panel.height)
    contours = _add(group, "g", class_="contours", clip_path=f"url(#{clip})", fill="none", stroke_width=0.35)
    for colour, lines in zip(CONTOUR_COLOURS.values(), plot.contours, strict=True):
        paths = []
        for corners in map(panel.pixels, lines):
            if (corners.max(axis=0) > 0).all() and (corners.min(axis=0) < (panel.width, panel.height)).all():
                paths.append("M" + " ".join(map(str, corners.round(1).ravel().tolist())))
        if paths:
            _add(contours, "path", stroke=colour, stroke_linejoin="round", d="".join(paths))


def _ticks(span: Range, wanted: float) -> Iterator[tuple[float, str]]:
    """About `wanted` round values within a range, each with its text."""
    rough = (span.high - span.low) / wanted
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= 0.75 * rough)
    places = max(0, -math.floor(math.log10(step) + 1e-9))
    for index in range(math.ceil(span.low / step), math.floor(span.high / step) + 1):
        yield index * step, f"{index * step:.{places}f}"


def _draw_axes(group: Element, panel: Panel) -> None:
    axes, (h, n) = _add(group, "g", class_="axes", font_size=10), panel.view
    path = f"M0 0H{panel.width}V{panel.height}H0z"
    for shift, text in _ticks(h, panel.width / 80):
        x = float(panel.pixels(np.array([shift, n.low]))[0])
        path += f"M{x:.1f} {panel.height}v4"
        _add(axes, "text", text, x=x, y=panel.height + 15, text_anchor="middle")
    for shift, text in _ticks(n, panel.height / 60):
        y = float(panel.pixels(np.array([h.low, shift]))[1])
        path += f"M0 {y:.1f}h-4"
        _add(axes, "text", text, x=-7, y=y + 3.5, text_anchor="end")
    _add(axes, "path", d=path, fill="none", stroke="#000000", stroke_width=0.8)
    titles = {
        ("1", "H"): f"translate({panel.width / 2} {panel.height + 32})",
        ("15", "N"): f"translate({13 - LEFT} {panel.height / 2}) rotate(-90)",
    }
    for (mass, element), transform in titles.items():
        title = _add(axes, "text", transform=transform, text_anchor="middle", font_size=11)
        _add(title, "tspan", mass, dy=-4, font_size=8)
        _add(title, "tspan", f"{element} (ppm)", dy=4)


def _draw_peaks(group: Element, labelled: LabelledPanel, plot: HsqcPlot) -> None:
    """Draw the dots, labels and leader lines. Over contours a dot is smaller."""
    peaks = labelled.peaks
    centres = labelled.panel.pixels(_shifts(peaks)).tolist()
    pairs = _add(group, "g", class_="nh2-pairs", stroke="#6b7683", stroke_width=0.4, stroke_dasharray="2 2")
    for (x1, y1), (x2, y2) in _nh2_pairs(peaks, labelled.panel):
        _add(pairs, "line", x1=x1, y1=y1, x2=x2, y2=y2)
    leaders = _add(group, "g", class_="leaders", stroke_width=0.4)
    dots, labels = _add(group, "g", class_="peaks"), _add(group, "g", class_="labels", font_size=FONT_SIZE)
    for index, (peak, (x, y)) in enumerate(zip(peaks, centres, strict=True)):
        style = LABEL_STYLES[_style_name(peak)]
        _add(dots, "circle", cx=x, cy=y, r=RADIUS / 2 if plot.contours else RADIUS, fill=style["colour"])
        if not (place := labelled.places.get(index)):
            continue
        if place.leader:
            _add(leaders, "line", x1=x, y1=y, x2=place.leader[0], y2=place.leader[1], stroke=style["colour"])
        # A narrower font than the box allows for must still end at the peak.
        box = place.box
        anchor, share = ("start", 0) if box.x >= x else ("end", 1) if box.x + box.width <= x else ("middle", 0.5)
        position = {"x": box.x + share * box.width, "y": box.y + 0.86 * FONT_SIZE, "text_anchor": anchor}
        _add(labels, "text", peak.label, **position, fill=style["colour"], font_style=style["style"])


def _draw_key(group: Element, panels: list[LabelledPanel]) -> None:
    shown = {_style_name(peak) for peak in panels[0].peaks}
    parts = [(f"\N{BLACK CIRCLE} {style['key']}", style) for name, style in LABEL_STYLES.items() if name in shown]
    if len(panels) > 1:
        parts.append(("b: the dashed part of a", LABEL_STYLES["sure"]))
    if missing := sum(peak.is_assigned for peak in panels[0].peaks) - sum(len(each.places) for each in panels):
        parts.append((f"{missing} of the labels found no room.", LABEL_STYLES["sure"]))
    line = _add(group, "text")
    for text, style in parts:
        _add(line, "tspan", text, dx=12 if len(line) else 0, fill=style["colour"], font_style=style["style"])
