"""The report's strips. Made-up spectra have Gaussian peaks in noise whose deviation is 1."""

import base64
import zlib
from dataclasses import replace

import numpy as np
import pytest

from lian_engine.model.atoms import Range
from lian_engine.model.job import Job
from lian_engine.model.peaks import SpectrumFile, SpinSystems
from lian_engine.model.result import Candidate, PeakUse
from lian_engine.simulate.time_domain import write_ucsf
from lian_engine.spectra.data import Axis, Spectrum
from lian_engine.write.report.strip_panels import strips
from lian_engine.write.report.strip_points import strip_points
from tests.write.handmade import JUNK_ROW, handmade, with_list, with_residue
from tests.write.test_link_lists import with_link_lists

HNCA, G3_CA, A2_CA_FROM_G3, S4_CA = 1, 2, 3, 4  # the list, and three of its rows
N_AXIS = Axis("15N", 32, 127.0, 0.5, 16.0, 60.8)  # G3, at 108.92, is folded
H_AXIS = Axis("1H", 128, 9.2, 0.015, 1.92, 600.0)
C_AXIS = Axis("13C", 96, 66.0, 0.25, 24.0, 150.9)


def made_up_spectrum(positions, heights, noise):
    """In the order N, H, C, from positions in that order."""
    axes = (N_AXIS, H_AXIS, C_AXIS)
    lines = []
    for axis, shifts in zip(axes, np.transpose(positions), strict=True):
        apart = (np.arange(axis.points) - axis.point(shifts)[:, None] + axis.points / 2) % axis.points - axis.points / 2
        lines.append(np.exp(-((apart / 2) ** 2)))
    points = np.einsum("p,pi,pj,pk->ijk", heights, *lines, optimize=True)
    points += noise * np.random.default_rng(0).standard_normal(points.shape)
    return Spectrum.of("hnca.ucsf", axes, points.astype(np.float32))


def with_spectrum(folder):
    """The file's axes are in another order than the list's, and the list reads 1 ppm higher in C."""
    job, result = handmade()
    heights = np.full(JUNK_ROW + 1, 40.0)
    heights[[A2_CA_FROM_G3, S4_CA]] = -20, 4000
    write_ucsf(made_up_spectrum(job.lists[HNCA].positions[:, ::-1] - [0, 0, 1], heights, 1), folder / "hnca.ucsf")
    spectrum = SpectrumFile(str(folder / "hnca.ucsf"), order=(2, 1, 0), referencing=(1, 0, 0))
    return with_list(job, HNCA, spectrum=spectrum), result


def show(page, job, result, residue, width=1400):
    page.open(job, result, width)
    page.wait_for(lambda: page.each('#strips[aria-busy="false"]', "1"))
    page.one(f'.cell[data-residue="{residue}"]').click()


def heights_of(points):
    codes = np.frombuffer(zlib.decompress(base64.b64decode(points["packed"])), np.int8)
    return points["knee"] * np.sinh(codes.reshape(-1, points["columns"], points["rows"]) / points["codesPerE"])


def test_residue_stands_between_its_neighbours_with_its_links(page):
    job, result = handmade()
    show(page, job, with_residue(result, 3, links={"CA": 0.8}), 3)
    assert page.texts(".strip-heading") == ["A2 sure 0.99", "G3 sure 0.97", "S4 likely 0.94"]
    assert page.texts("#strips .label") == ["A2 CA", "M1 CA", "G3 CA", "A2 CA", "G3 CA", "S4 CA"]
    assert page.each("#strips .join", "node.classList[1]") == ["good", "poor"]
    assert page.texts("#strips .gap") == ["+0.80"]
    page.one("#strips-next").click()
    assert page.texts("#strips .reason") == ["Proline"]
    page.one('.cell[data-residue="7"]').click()
    assert page.texts(".strip-heading")[1] == "N7? candidate 0.31"
    assert page.each("#strips .join", "node.classList[1]") == ["tentative"]
    page.one('.cell[data-residue="9"]').click()
    assert page.texts("#strips .reason") == ["Unassigned", "End of the chain"]


def test_contours_of_both_signs_surround_a_folded_residues_peaks(page, tmp_path):
    show(page, *with_spectrum(tmp_path), 3)
    page.one("#contours-fewer").click()  # which leaves no speck of noise
    centre = "((box) => [box.x + box.width / 2, box.y + box.height / 2])(node.getBBox())"
    marks = page.each("#strips .halo", centre)[2:4]
    assert np.array(page.each('[data-strip="3 HNCA"] .contour', centre)) == pytest.approx(np.array(marks), abs=3)
    assert page.each('[data-strip="3 HNCA"] .contour', "node.classList[1]") == ["positive", "negative"]
    page.one("#contours-more").click()
    *usual, beside_a_tall_peak = (float(text[:-1]) for text in page.texts("#strips .level"))
    assert usual == [2.7, 2.7]
    assert 15 < beside_a_tall_peak < 40  # which is the height of that strip's weaker peak


def test_lians_picks_are_told_from_the_users_and_unused_noise_is_left_out(page):
    job, result = handmade()
    near_glycine = [(50.0, 8.13, 109.0), (60.0, 8.13, 109.0), (58.0, 8.13, 111.0)]
    reliabilities = np.array([np.nan] * (JUNK_ROW + 1) + [0.9, 0.1, 0.9])
    reliabilities[G3_CA] = 0.3
    positions = np.vstack([job.lists[HNCA].positions, near_glycine])
    sought = tuple(row == G3_CA for row in range(len(positions)))
    job = with_list(
        job, HNCA, positions=positions, reliabilities=reliabilities, sought=sought, heights=None, notes=None
    )
    show(page, job, replace(result, lists=(result.lists[0], replace(result.lists[HNCA], peaks=len(positions)))), 3)
    assert page.each("#strips .mark", "node.classList[1]")[2:-2] == ["picked", "sought", "user"]
    assert ["hnca.list, peak 3 (sought, 0.30)", "G3CA-H-N", "45.23"] in page.rows("aside")


def test_report_says_that_a_spectrum_is_gone_and_shows_its_peaks(page, tmp_path):
    job, result = handmade()
    show(page, with_list(job, HNCA, spectrum=SpectrumFile(str(tmp_path / "gone.ucsf"))), result, 3)
    assert page.texts(".fault")[0].startswith("The strips of hnca.list show only its peaks")
    assert len(page.texts("#strips .mark")) == 6


def test_spin_systems_have_strips_too(page):
    job, result = handmade()
    residues = [replace(each, best=each.best and replace(each.best, peaks=())) for each in result.residues]
    job = Job(job.protein, spin_systems=SpinSystems("table.tsv", np.full((1, 8), np.nan)))
    show(page, job, replace(result, residues=tuple(residues), lists=(), leftovers=()), 3, width=500)
    assert page.texts("#strips .label") == ["A2 CA", "M1 CA", "G3 CA", "A2 CA", "G3 CA", "S4 CA"]
    assert len(page.texts("#strips .join.good")) == 2


def test_each_axis_of_an_hnn_or_a_4d_list_goes_to_its_own_panel():
    panels = {
        panel["kind"]: [series["name"] for series in panel["series"]] for panel in strips(*with_link_lists())["panels"]
    }
    assert panels == {"aliphatic": ["4D HNCOCA", "HNCA"], "carbonyl": ["4D HNCOCA"], "nitrogen": ["HNN"]}


def test_strip_without_peaks_lies_on_the_folded_plane_of_its_amide(tmp_path):
    job, result = with_spectrum(tmp_path)
    result = with_residue(result, 2, best=replace(result.residues[2].best, peaks=()))
    series = strips(job, result)["panels"][0]["series"][0]
    assert series["strips"][1][:3] == (3, 0, pytest.approx(108.92 + N_AXIS.sweep_width))
    assert heights_of(series["points"])[1].max() == pytest.approx(40, rel=0.2)


def test_truncated_spectrum_costs_only_its_contours(tmp_path):
    job, result = with_spectrum(tmp_path)
    (tmp_path / "hnca.ucsf").write_bytes((tmp_path / "hnca.ucsf").read_bytes()[:5000])
    found = strips(job, result)
    assert len(found["faults"]) == 1
    assert "points" not in found["panels"][0]["series"][0]


def test_points_are_thinned_to_their_budget_without_losing_a_peak_and_only_strips_are_read():
    centres = np.column_stack([N_AXIS.ppm(np.arange(30)), np.linspace(7.4, 9.1, 30)])
    whole = made_up_spectrum(np.column_stack([centres, np.linspace(45, 63, 30)]), np.full(30, -50.0), 1)
    boxes = []
    spectrum = replace(whole, read=lambda box: boxes.append(box) or whole.read(box))
    fine = strip_points(spectrum, centres, 0.2, Range(40, 70), budget=10**6)
    assert sum(whole.read(box).size for box in boxes) < whole.read(whole.whole).size / 5
    coarse = strip_points(spectrum, centres, 0.2, Range(40, 70), budget=len(fine["packed"]) // 2)
    assert len(coarse["packed"]) <= len(fine["packed"]) // 2
    assert heights_of(coarse).min(axis=(1, 2)) == pytest.approx(-50, rel=0.2)


def link_tips(page):
    return page.each("#strips .link-line", "node.getAttribute('aria-label')")


def with_second_hnca(job, result, at):
    """The residue's peak for the preceding CA is in a list of its own."""
    best = result.residues[at].best
    moved = replace(best, peaks=(*best.peaks[:2], replace(best.peaks[2], list=2)))
    result = replace(result, lists=(*result.lists, replace(result.lists[HNCA], experiment="HN(CO)CA")))
    job = replace(job, lists=(*job.lists, replace(job.lists[HNCA], name="hncoca.list")))
    return job, with_residue(result, at, best=moved)


def test_rival_that_no_residue_uses_has_a_strip_with_contours_and_links(page, tmp_path):
    job, result = with_spectrum(tmp_path)
    label = result.residues[3].best.peaks[2].label
    rival = Candidate(119.9, 7.3, 0.05, {"CA-1": 41.1}, (PeakUse(HNCA, JUNK_ROW, label),))
    show(page, job, with_residue(result, 3, alternatives=(rival,)), 4)
    assert page.texts("#strip-amides button") == ["Best: 0.94", "Rival 1: 0.05, free"]
    page.one("aside .link:has(+ .hint)").click()
    assert page.texts(".strip-heading")[1] == "S4? rival 0.05"
    assert page.texts('[data-strip="4 HNCA"] .small')[1:3] == ["H 7.30", "N 119.8"]
    assert page.texts('[data-strip="4 HNCA"] .contour')
    assert link_tips(page) == ["G3 CA links G3 and this rival of S4, with a difference of \N{MINUS SIGN}4.13 ppm."]
    page.one("#strips-previous").click()
    assert page.texts(".strip-heading")[2] == "S4 likely 0.94"


def test_unassigned_residue_shows_the_strip_of_its_rival(page):
    job, result = handmade()
    show(page, job, with_residue(result, 7, alternatives=(Candidate(119.78, 7.3, 0.1),)), 8)
    page.one("#strip-amides :last-child").click()
    assert page.texts('[data-strip="8 HNCA"] .small')[1:] == ["H 7.30", "N 119.8"]
    assert page.each("#strips .strip-peaks", "node.querySelectorAll('.mark').length") == [2, 1, 2]


@pytest.mark.parametrize("unlabelled", [[3], [2], [2, 3]])
def test_poor_link_through_a_peak_without_a_label_is_drawn_as_its_check_says(page, unlabelled):
    job, result = handmade()
    positions = job.lists[HNCA].positions.copy()
    positions[S4_CA + 1, 0] = 45.23 + 2.91
    result = with_residue(result, 3, links={"CA": 2.91})
    result = with_residue(result, 3, best=replace(result.residues[3].best, carbons={"CA": 57.14, "CA-1": 48.14}))
    for at in unlabelled:
        best, (role, peak) = result.residues[at].best, {2: ("CA", 1), 3: ("CA-1", 2)}[at]
        carbons = {name: shift for name, shift in best.carbons.items() if name != role}
        result = with_residue(
            result, at, best=replace(best, carbons=carbons, peaks=best.peaks[:peak] + best.peaks[peak + 1 :])
        )
    show(page, with_list(job, HNCA, positions=positions), result, 4)
    assert any("S4: the preceding CA is 2.91 ppm" in text for text in page.texts("#checks li"))
    assert (page.texts("#strips .gap"), page.texts("aside .poor")) == (["+2.91"], ["+2.91"])
    assert page.texts("#strips .label").count("G3 CA?") == len(unlabelled)
    assert page.each("#strips .join", "node.classList[1]") == ["poor"]


def test_link_to_a_hidden_list_does_not_say_that_the_peak_is_missing(page):
    show(page, *with_second_hnca(*handmade(), 3), 4)
    page.one('#strip-lists [title="hncoca.list"]').click()
    assert page.each("#strips .join", "node.classList[1]") == ["elsewhere"]
    assert link_tips(page)[0].endswith("The peak of S4 is in HN(CO)CA, which you have hidden.")


def test_strip_that_lacks_a_carbon_says_so(page):
    job, result = handmade()
    best = result.residues[3].best
    show(page, job, with_residue(result, 3, links={}, best=replace(best, carbons={}, peaks=best.peaks[:2])), 4)
    assert page.each("#strips .join", "node.classList[1]") == ["open"]
    assert link_tips(page) == ["G3 CA. No peak of S4 is labelled with it."]


def test_another_residues_mark_stands_out_on_contours(page, tmp_path):
    job, result = with_spectrum(tmp_path)
    serine = result.residues[3].best
    show(page, job, with_residue(result, 7, alternatives=(replace(serine, confidence=0.1, peaks=()),)), 8)
    page.one("#strip-amides :last-child").click()
    stroke = "getComputedStyle(node).stroke"
    assert page.each("#strips .foreign", "getComputedStyle(node.previousSibling).stroke") == ["rgb(255, 255, 255)"] * 2
    assert not set(page.each("#strips .foreign", stroke)) & set(
        page.each("#strips :is(.contour, .mark):not(.foreign)", stroke)
    )
