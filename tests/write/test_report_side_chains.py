"""The side chains in report.html, in a real browser."""

from dataclasses import replace

import numpy as np

from lian_engine.model.peaks import PeakList
from lian_engine.model.result import ListHealth, PeakUse
from tests.write.handmade import handmade
from tests.write.handmade_side_chains import label_of, with_nh2, with_side_chains

GREEN, BLUE, ORANGE, GREY = "rgb(0, 158, 115)", "rgb(86, 180, 233)", "rgb(230, 159, 0)", "rgb(201, 208, 215)"
COLOUR = "getComputedStyle(node).backgroundColor"


def test_backbone_report_shows_nothing_of_side_chains(page):
    page.open(*handmade())
    assert "side chain" not in page.one("body").text.lower()
    assert page.texts("#chsqc, #side-chains") == []


def test_hsqc_labels_and_joins_an_assigned_nh2(page):
    page.open(*with_nh2())
    assert page.texts("#hsqc .label").count("N7\N{GREEK SMALL LETTER DELTA}") == 2
    assert [len(page.texts(f"#hsqc .{kind}")) for kind in ("pair", "leftover", "other")] == [1, 0, 0]
    assert (page.one("#leftovers").text, page.texts("#side-chains")) == ("None.", [])
    page.point_at("#hsqc .nh2").perform()
    assert page.texts("#tip:not([hidden])") == ["N7ND2-HD21: sure 0.98\nN 112.57, H 7.560"]


def test_overview_shows_how_complete_and_sure_each_side_chain_is(page):
    page.open(*with_side_chains())
    assert page.one("#side-chain-line").text.startswith("Side chains: 20 of 54 atoms")
    assert page.each('.stack[data-residue="9"] span', COLOUR) == [*[GREEN] * 5, ORANGE]
    assert page.each('.stack[data-residue="6"] span', COLOUR) == [
        ORANGE,
        ORANGE,
        *[GREY] * 3,
        ORANGE,
        ORANGE,
        GREY,
        GREY,
    ]
    assert "not stereospecific" in page.one("#side-chains-section").text


def test_panel_lists_the_side_chains_shifts_and_peaks(page):
    page.open(*with_side_chains())
    page.one('.stack[data-residue="4"]').click()
    assert ["HB2", "3.870", "0.85"] in page.rows("aside")
    assert set(page.each("aside .dot", COLOUR)) == {BLUE}
    page.one("aside summary").click()
    assert page.rows("aside details[open]")[1:] == [["2", "S4CB-QB", "63.80 3.87", "0.85"]]
    assert "not stereospecific" in page.one("aside").text


def test_carbon_hsqc_is_labelled_and_zooms_apart_from_the_other(page):
    page.open(*with_side_chains())
    assert sorted(page.texts("#chsqc .label")) == ["A2 HA", "K8 QE", "L6 MD1?", "S4 QB?", "V9 MG1", "V9 MG2?"]
    assert len(page.texts("#chsqc .other")) == 1
    page.point_at('#chsqc [data-peak="8"]').click().perform()
    assert page.one("aside h2").text.startswith("K8")
    amides = page.texts("#hsqc .label")
    page.one("#chsqc-zoom-in").click()
    assert len(page.texts("#chsqc .label")) < 6
    assert page.texts("#hsqc .label") == amides


def test_page_with_side_chains_fits_a_narrow_window(page):
    page.open(*with_side_chains(), width=500)
    assert page.browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")


def with_crowded_protons():
    """The H(CCO)NH strip of V9 has all the protons of K8, most of them within 0.5 ppm."""
    job, result = with_side_chains()
    protons = {"HG3": 1.38, "HG2": 1.45, "HD3": 1.62, "HD2": 1.68, "HB3": 1.75, "HB2": 1.84, "QE": 2.98, "HA": 4.3}
    positions = [(126.46, shift, 9.057) for shift in (*protons.values(), 9.0)]
    uses = [PeakUse(len(job.lists), row, label_of(f"V9N-K8{atom}-V9H")) for row, atom in enumerate(protons)]
    chains = [replace(each, peaks=(*each.peaks, *uses)) if each.residue == 8 else each for each in result.side_chains]
    health = ListHealth("hccconh.list", len(positions), "H(CCO)NH", "NhH")
    job = replace(job, lists=(*job.lists, PeakList("hccconh.list", np.array(positions))))
    return job, replace(result, lists=(*result.lists, health), side_chains=tuple(chains)), list(protons)


def test_crowded_proton_strip_has_every_label_and_each_leads_to_its_own_peak(page):
    job, result, atoms = with_crowded_protons()
    page.open(job, result, place="#residue=9&lists=001")
    assert page.texts("#strips .label") == [f"K8 {atom}" for atom in atoms]
    peaks = page.each("#strips .halo.positive", "[node.cx.baseVal.value, node.cy.baseVal.value]")
    leaders = dict(
        page.each("#strips .leader", "[node.y1.baseVal.value, [node.x2.baseVal.value, node.y2.baseVal.value]]")
    )
    labels = page.each(
        "#strips .label", "((box) => [box.x, box.y, box.x + box.width, box.y + box.height])(node.getBBox())"
    )
    assert len(leaders) >= 4
    for peak, box in zip(peaks, labels, strict=True):

        def distance(point, box=box):
            return np.hypot(*(np.clip(point, box[:2], box[2:]) - point))

        assert distance(leaders[peak[1]]) < 5 if peak[1] in leaders else min(peaks, key=distance) == peak


def test_atoms_row_lists_its_peaks_and_rings_them_in_a_list_that_was_hidden(page):
    def click(atom):
        page.browser.find_element("xpath", f"//aside//button[.='{atom}']").click()

    page.open(*with_side_chains(), height=700, place="#residue=2")
    assert "A2 HA" not in page.texts("#strips .label")
    click("HA")
    assert [row[1] for row in page.rows("#atom-peaks")[1:]] == ["G3N-A2HA-G3H", "A2CA-HA"]
    assert "A2 HA" in page.texts("#strips .label")
    (ring,) = page.boxes("#strips .found")
    assert 0 < ring[1] < ring[3] < page.browser.execute_script("return innerHeight")
    assert len(page.texts("#chsqc .found")) == 1
    click("CA")
    assert [row[1] for row in page.rows("#atom-peaks")[1:]] == ["A2CA-H-N", "A2CA-G3H-N", "A2CA-HA"]
    assert len(page.texts("#strips .found")) == 2
    page.one('.stack[data-residue="4"]').click()
    assert page.texts(".found, #atom-peaks") == []
    click("HB3")
    assert [row[1] for row in page.rows("#atom-peaks")[1:]] == ["S4CB-QB"]
