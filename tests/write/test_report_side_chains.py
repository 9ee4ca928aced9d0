"""The side chains in report.html, in a real browser."""

from tests.write.handmade import handmade
from tests.write.handmade_side_chains import with_nh2, with_side_chains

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
    page.actions().move_to_element(page.one("#hsqc .nh2")).perform()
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
    assert sorted(page.texts("#chsqc .label")) == ["A2 HA", "K8 QE", "L6 MD1", "S4 QB", "V9 MG1", "V9 MG2"]
    assert len(page.texts("#chsqc .other")) == 1
    page.actions().move_to_element(page.one('#chsqc [data-peak="8"]')).click().perform()
    assert page.one("aside h2").text.startswith("K8")
    amides = page.texts("#hsqc .label")
    page.one("#chsqc-zoom-in").click()
    assert len(page.texts("#chsqc .label")) < 6
    assert page.texts("#hsqc .label") == amides


def test_page_with_side_chains_fits_a_narrow_window(page):
    page.open(*with_side_chains(), width=500)
    assert page.browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")
