"""hsqc.svg, the report's download of a view, and its printout. A browser measures the text, as a reader sees it."""

import re
from collections import Counter
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest

from lian_engine.model.peaks import SpectrumFile
from lian_engine.simulate.time_domain import write_ucsf
from lian_engine.spectra.data import Axis, Spectrum
from lian_engine.write import write_results
from lian_engine.write.report.label_places import NO_LIMIT, LabelMap, Mark
from tests.write.crowded import crowded, labels_of
from tests.write.handmade import handmade, with_list, with_residue
from tests.write.handmade_side_chains import with_nh2, with_side_chains

N_AXIS = Axis("15N", 128, 130.0, 0.15, 19.2, 60.8)  # G3, at 108.92, is folded
H_AXIS = Axis("1H", 256, 9.5, 0.012, 3.072, 600.0)


def figure_of(job, result, folder):
    write_results(job, result, folder)
    return ElementTree.parse(folder / "hsqc.svg").getroot()


def parts(figure, group):
    return figure.findall(f".//{{*}}g[@class='{group}']/*")


def numbers(nodes, *names):
    return np.array([[float(node.get(name)) for name in names] for node in nodes])


def overlapping(boxes):
    """A text's box has room above and below its capitals, which a neighbour may use."""
    inked = [(left, top + 0.15 * (low - top), right, low - 0.2 * (low - top)) for left, top, right, low in boxes]
    return [(a, b) for a, b in combinations(inked, 2) if a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]]


def with_hsqc_spectrum(folder):
    """Its axes are in the other order than the list's, and the list reads 0.5 ppm higher in N than the result."""
    job, result = handmade()
    positions = job.lists[0].positions + np.array([0.5, 0])
    lines = []
    for axis, shifts in zip((N_AXIS, H_AXIS), positions.T, strict=True):
        apart = (np.arange(axis.points) - axis.point(shifts)[:, None] + axis.points / 2) % axis.points - axis.points / 2
        lines.append(np.exp(-((apart / 2) ** 2)))
    points = 100 * lines[1].T @ lines[0] + np.random.default_rng(0).standard_normal((H_AXIS.points, N_AXIS.points))
    write_ucsf(Spectrum.of("hsqc.ucsf", (H_AXIS, N_AXIS), points.astype(np.float32)), folder / "hsqc.ucsf")
    job = with_list(job, 0, positions=positions, spectrum=SpectrumFile(str(folder / "hsqc.ucsf"), order=(1, 0)))
    return job, replace(result, lists=(replace(result.lists[0], offsets={"N": 0.5}), result.lists[1]))


def download(page, folder, button, name):
    for earlier in folder.iterdir():
        earlier.unlink()
    page.one(button).click()
    page.wait_for(lambda: (folder / name).exists() and (folder / name).read_bytes().endswith(b"</svg>\n"))
    return ElementTree.parse(folder / name).getroot()


@pytest.mark.parametrize(("length", "panels"), [(30, 1), (200, 2), (750, 2)])
def test_every_assigned_peak_has_one_label_and_none_covers_another_or_a_peak(page, length, panels):
    job, result = crowded(length)
    write_results(job, result, page.folder)
    page.browser.get((page.folder / "hsqc.svg").as_uri())
    assert sorted(page.texts(".labels text")) == labels_of(result)
    assert len(page.texts(".axes")) == panels
    labels = page.boxes(".labels text")
    assert overlapping(labels) == []
    dots = [((left + right) / 2, (top + low) / 2) for left, top, right, low in page.boxes(".peaks circle")]
    assert not [box for box in labels for x, y in dots if box[0] < x < box[2] and box[1] < y < box[3]]


def test_each_label_leads_to_its_own_peak_as_the_axes_place_it(tmp_path):
    job, result = crowded()
    amides = {f"{each.type}{each.number}": (each.best.h, each.best.n) for each in result.residues}
    for panel in figure_of(job, result, tmp_path).findall("{*}g")[:2]:
        ticks = [text for text in parts(panel, "axes") if text.get("x")]
        scales = []
        for anchor, name, baseline in (("middle", "x", 0), ("end", "y", 3.5)):
            own = [tick for tick in ticks if tick.get("text-anchor") == anchor]
            scales.append(np.polyfit([float(tick.text) for tick in own], numbers(own, name)[:, 0] - baseline, 1))
        assert scales[0][0] < 0 < scales[1][0]
        dots, leaders = (
            numbers(parts(panel, "peaks"), "cx", "cy"),
            numbers(parts(panel, "leaders"), "x1", "y1", "x2", "y2"),
        )
        for label in parts(panel, "labels"):
            peak = np.array([np.polyval(*each) for each in zip(scales, amides[label.text.strip("?")], strict=True)])
            anchor = numbers([label], "x", "y")[0] - (0, 3)
            ends = leaders[np.hypot(*(leaders[:, :2] - peak).T) < 0.1, 2:]
            is_nearest = np.hypot(*(dots[np.hypot(*(dots - anchor).T).argmin()] - peak)) < 0.1
            assert (np.hypot(*(ends - anchor).T) < 16).any() if len(ends) else is_nearest


def test_label_that_is_not_sure_says_so_and_a_candidate_has_none(tmp_path):
    job, result = with_nh2()
    figure = figure_of(job, with_residue(result, 5, status="fixed"), tmp_path)
    looks = {label.text: (label.get("fill"), label.get("font-style")) for label in parts(figure, "labels")}
    assert set(looks) == {"A2", "G3", "S4?", "L6", "N7\N{GREEK SMALL LETTER DELTA}", "V9"}
    assert all(unsure != sure for unsure, sure in zip(looks["S4?"], looks["A2"], strict=True))
    assert "not sure" in "".join(figure.itertext())


def test_users_text_stays_text_in_the_figure(tmp_path):
    job, result = handmade()
    protein = replace(job.protein, name="</title><script>&\x01é")
    figure = figure_of(replace(job, protein=protein), replace(result, protein=protein), tmp_path)
    assert figure.find("{*}title").text.startswith("</title><script>& é")


def test_contours_surround_each_labelled_peak_even_a_folded_one(tmp_path):
    figure = figure_of(*with_hsqc_spectrum(tmp_path), tmp_path / "out")
    (path,) = parts(figure, "contours")
    rings = [np.array(ring.split(), float).reshape(-1, 2) for ring in path.get("d").split("M")[1:]]
    middles = np.array([(ring.min(axis=0) + ring.max(axis=0)) / 2 for ring in rings])
    dots = numbers(parts(figure, "peaks"), "cx", "cy")
    assert len(dots) == 5
    assert all((np.hypot(*(middles - dot).T) < 1).sum() >= 3 for dot in dots)
    assert len(rings) <= 7 * 5  # none of noise


def test_spectrum_that_is_gone_costs_only_the_contours(page, tmp_path):
    job, result = handmade()
    page.open(with_list(job, 0, spectrum=SpectrumFile(str(tmp_path / "gone.ucsf"))), result)
    assert page.one("#hsqc-fault").text.startswith("The HSQC shows only peaks, as the spectrum of hsqc.list")
    assert len(parts(ElementTree.parse(tmp_path / "hsqc.svg"), "labels")) == 5


def test_report_and_figure_place_labels_alike(page):
    rng = np.random.default_rng(1)
    marks = [Mark(x, y, f"W{at}?" * bool(at % 4)) for at, (x, y) in enumerate(rng.integers(0, 300, (150, 2)).tolist())]
    lines = rng.uniform(-10, 310, (100, 2))
    label_map = LabelMap(300, 300, marks, 2, 8)
    label_map.add_lines(lines)
    places = {
        marks[at].label: [*place.box, *(place.leader or ())] for at, place in label_map.place_all(NO_LIMIT).items()
    }
    page.open(*handmade())
    script = """return new LabelMap({ x: 0, y: 0, width: 300, height: 300 }, arguments[0], 2, 8)
        .addLines(arguments[1].map(([x, y]) => ({ x, y }))).placeAll(NO_LIMIT)
        .map(({ mark, box, leader }) => [mark.label, [...Object.values(box), ...Object.values(leader ?? {})]])"""
    assert dict(page.browser.execute_script(script, [mark._asdict() for mark in marks], lines.tolist())) == places


def test_download_is_the_figure_or_else_the_zoomed_view_with_all_its_labels(any_page, downloads):
    job, result = crowded()
    any_page.open(job, result)
    whole = download(any_page, downloads, "#zoom-download", "hsqc.svg")
    written = ElementTree.parse(any_page.folder / "hsqc.svg").getroot()
    assert [(node.tag, node.attrib) for node in whole.iter()] == [(node.tag, node.attrib) for node in written.iter()]
    any_page.one("#zoom-in").click()
    in_view = [result.residues[int(number) - 1] for number in any_page.each("#hsqc [data-peak]", "node.dataset.peak")]
    assert len(any_page.texts("#hsqc .label")) < len(in_view) < len(result.residues)
    download(any_page, downloads, "#zoom-download", "hsqc-zoomed.svg")
    any_page.browser.get((downloads / "hsqc-zoomed.svg").as_uri())
    assert sorted(any_page.texts(".labels text")) == labels_of(replace(result, residues=tuple(in_view)))
    # Firefox pads a text's box in the window by a pixel on each side, but not its box in the drawing.
    corners = "(({ x, y, width, height }) => [x, y, x + width, y + height])(node.getBBox())"
    assert overlapping(any_page.each(".labels text", corners)) == []


def test_contours_are_on_screen_and_in_a_zoomed_download(page, downloads, tmp_path):
    page.open(*with_hsqc_spectrum(tmp_path), place="#residue=6&hsqc=8.6_8.9_120_123")
    (contours,), (mark,) = (np.reshape(page.boxes(f"#hsqc .{kind}"), (-1, 2, 2)) for kind in ("contour", "assigned"))
    assert contours.mean(axis=0) == pytest.approx(mark.mean(axis=0), abs=6)
    figure = download(page, downloads, "#zoom-download", "hsqc-zoomed.svg")
    assert ([label.text for label in parts(figure, "labels")], len(parts(figure, "contours"))) == (["L6?"], 1)


def test_printout_has_every_label_on_one_page_and_no_tooltip(any_page):
    job, result = crowded()
    any_page.open(job, result)
    any_page.one("#zoom-in").click()
    any_page.point_at('.cell[data-residue="50"]').perform()
    (tip,) = any_page.texts("#tip:not([hidden])")
    pages = any_page.printed()
    (figure,) = (" ".join(words) for words in pages if "dashed" in words)
    assert sorted(re.findall(r"[A-Z]\d+\??", figure)) == labels_of(result)
    assert not any(tip in " ".join(words) for words in pages)
    assert sum(words.count("instead") for words in pages) == len(any_page.texts("#checks li")) > 60
    assert any_page.each("#checks details", "node.open") == [False]


def test_strips_too_wide_for_the_window_are_printed_whole_and_so_is_the_carbon_hsqc(any_page):
    job, result = with_side_chains()
    twins = range(len(job.lists), len(job.lists) + 7)
    job = replace(job, lists=(*job.lists, *(replace(job.lists[1], name=f"hnca{index}.list") for index in twins)))
    result = replace(result, lists=(*result.lists, *(result.lists[1] for _ in twins)))
    any_page.open(job, result, place="#residue=3&lists=111111111")
    assert any_page.each("#strip-plot .wide", "node.scrollWidth > node.clientWidth") == [True]
    on_screen = Counter(" ".join(any_page.texts("#strips .label, #strips .small:not(:has(title))")).split())
    pages = any_page.printed()
    (strips,) = (words for words in pages if "Strips" in words)
    assert not on_screen - Counter(re.findall(r"[A-Z]\d|[A-Z]{2}\d?|[HN](?![A-Z])|\d+\.\d+", " ".join(strips)))
    assert {"MG1", "MG2?", "QE", "MD1?"} <= {word for words in pages for word in words}
