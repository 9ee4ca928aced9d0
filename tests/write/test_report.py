"""report.html, in a real browser."""

import re
from dataclasses import replace

import numpy as np
import pytest

from lian_engine.errors import Notice
from lian_engine.model.job import Job
from lian_engine.model.peaks import SpinSystems
from lian_engine.model.result import Residue
from lian_engine.write import write_results
from tests.write.handmade import SEQUENCE, handmade, with_list, with_residue


def test_report_is_one_file_that_refers_to_nothing_outside(tmp_path):
    write_results(*handmade(), tmp_path)
    assert not re.search(r"https?:|\bsrc=|@import", (tmp_path / "report.html").read_text())


def test_sequence_is_coloured_and_marked_by_confidence(page):
    page.open(*handmade())
    assert page.one("#headline").text == "Assigned 5 of 7 amides, 3 of them sure."
    assert "".join(page.texts(".cell b")) == SEQUENCE
    assert page.texts(".cell i") == ["", "", "", "+", "", "?", "!", "", ""]
    colours = page.each(".cell b", "getComputedStyle(node).backgroundColor")
    assert (colours[1], colours[3], colours[5]) == ("rgb(0, 158, 115)", "rgb(86, 180, 233)", "rgb(230, 159, 0)")


def test_clicking_a_residue_shows_its_links_peaks_and_alternatives(page):
    page.open(*handmade())
    page.one('.cell[data-residue="3"]').click()
    assert page.texts("aside h2") == ["G3sure 0.97"]
    assert ["A2 CA", "52.72", "52.72", "+0.03"] in page.rows("aside")
    assert ["hnca.list, peak 4", "A2CA-G3H-N", "52.72"] in page.rows("aside")
    page.one('.cell[data-residue="6"]').click()
    assert re.search(r"ALTERNATIVES.*N 112\.57, H 6\.869.*none 0\.20", page.one("aside").text, re.DOTALL)


def test_alternative_names_the_residue_that_holds_its_peaks(page):
    job, result = handmade()
    page.open(job, with_residue(result, 5, alternatives=(replace(result.residues[3].best, n=115.6, confidence=0.3),)))
    assert ["S4", "0.30"] in [row[1:] for row in page.rows("aside")]


def test_arrow_keys_step_to_a_residue_that_says_why_it_is_unassigned(page):
    from selenium.webdriver import Keys

    page.open(*handmade(-2))
    page.one('.cell[data-residue="1"]').click()
    page.actions().send_keys(Keys.ARROW_RIGHT).perform()
    assert page.one("aside h2").text.startswith("P2")
    assert "Proline" in page.one("aside").text


def test_least_sure_stretch_is_the_first_thing_to_check(page):
    page.open(*handmade())
    assert [text.split()[0] for text in page.texts("#checks li")] == ["L6", "S4"]
    assert "Few peaks link the residues." in page.one("#warnings").text
    page.one("#checks li:nth-child(2) button").click()
    assert page.one("aside h2").text.startswith("S4")


def test_hsqc_is_labelled_and_runs_as_a_spectrum_does(page):
    page.open(*handmade())
    assert sorted(page.texts("#hsqc .label")) == ["A2", "G3", "L6?", "N7?", "S4?", "V9"]
    glycine, valine = (page.one(f'[data-peak="{number}"]').rect for number in (3, 9))
    assert glycine["x"] > valine["x"]
    assert glycine["y"] < valine["y"]


def test_peak_answers_to_hover_and_click(page):
    page.open(*handmade())
    page.point_at('[data-peak="3"]').perform()
    assert page.texts("#tip:not([hidden])") == ["G3: sure 0.97\nN 108.92, H 8.105"]
    page.actions().click().perform()
    assert page.one("aside h2").text.startswith("G3")


def test_dragging_a_box_zooms_and_the_button_shows_all_again(page):
    page.open(*handmade())
    page.point_at('[data-peak="4"]', -30, -30).click_and_hold().perform()
    page.actions().move_by_offset(60, 60).release().perform()
    assert page.texts("#hsqc .label") == ["S4?"]
    page.one("#zoom-reset").click()
    assert len(page.texts("#hsqc .label")) == 6


def test_secondary_shifts_are_drawn_under_the_structure_they_imply(page):
    job, result = handmade()
    for at in (1, 2, 3):
        result = with_residue(result, at, structure="helix", secondary_shifts={"CA": at, "CB": -1.0})
    page.open(job, with_residue(with_residue(result, 4, structure="helix"), 7, structure="strand"))
    assert page.texts("#structure div") == ["Helix A2\N{EN DASH}P5", "Strand none"]
    alanine, glycine, serine = page.each(".bar", "node.height.baseVal.value")
    assert (glycine, serine) == pytest.approx((alanine, 2 * alanine))  # Gly has no CB to subtract
    page.one("#secondary-atoms button:nth-child(2)").click()
    assert len(page.texts(".bar")) == 6


def test_each_lists_health_is_shown(page):
    page.open(*handmade())
    assert page.rows("#lists")[2] == ["hnca.list", "HNCAaxes CHN", "13", "77%", "100%", "N +0.12", "C 0.05", "+0.40"]


def test_users_text_stays_text(page):
    text = "</script></title><!--<b id=made>$title & \"é\" 'β'</b>"
    job, result = handmade()
    protein, lists = replace(job.protein, name=text), (replace(result.lists[0], name=text), result.lists[1])
    result = replace(result, protein=protein, lists=lists, notices=(Notice("warning", text), Notice("info", text)))
    page.open(with_list(replace(job, protein=protein), 0, name=text), with_residue(result, 5, note=text))
    assert page.texts("#made") == []
    assert page.browser.title.startswith(text)
    for part in ("h1", "#warnings", "#notes", "#lists", "aside"):
        assert text in page.one(part).text


def test_run_on_spin_systems_that_assigns_nothing_still_has_a_report(page):
    job, result = handmade()
    residues = tuple(Residue(residue.number, residue.type, "unassigned") for residue in result.residues)
    optimum = replace(result.optimum, bound=-np.inf, gap=np.inf, timed_out=True)
    page.open(
        Job(job.protein, spin_systems=SpinSystems("table.tsv", np.full((1, 8), np.nan))),
        replace(result, residues=residues, shifts=(), lists=(), leftovers=(), optimum=optimum),
    )
    assert page.one("#headline").text == "Assigned 0 of 7 amides."
    assert page.one("#lists").text == "table.tsv: 1 spin system."
    assert "The time limit ran out before any residue was placed" in page.one("#warnings").text
    assert "best answer" not in page.one("body").text


def test_page_fits_a_narrow_window(page):
    page.open(*handmade(), width=500)
    assert page.browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")
    page.one('.cell[data-residue="3"]').click()
    assert page.one("aside").is_displayed()
