"""Moving about in report.html: scrolling, keys, clicks, Back and reload, in Chromium and in Firefox."""

from dataclasses import replace

import pytest

from tests.write.crowded import crowded
from tests.write.handmade import handmade, with_residue
from tests.write.handmade_side_chains import with_side_chains

RIGHT, ENTER = "\ue014", "\ue007"  # WebDriver's keys
LOW_WINDOW = 600


def selected(page):
    return int(page.each(".cell.selected", "node.dataset.residue")[0])


def scrolled(page):
    return page.browser.execute_script("return Math.round(scrollY)")


def strips_are_on_screen(page):
    return 0 <= page.boxes("#strips")[0][1] < page.browser.execute_script("return innerHeight") / 2


def test_arrow_keys_after_a_click_in_the_sequence_leave_the_strips_where_they_are(any_page):
    any_page.open(*crowded(), height=LOW_WINDOW)
    any_page.one('.cell[data-residue="5"]').click()
    any_page.one("#strips")
    before = any_page.boxes("#strips")
    assert any_page.boxes(".cell.selected")[0][3] < 0
    any_page.actions().send_keys(3 * RIGHT).perform()
    assert (selected(any_page), any_page.boxes("#strips")) == (8, before)


def test_show_scrolls_to_the_strips_and_back_returns_to_the_check(any_page):
    any_page.open(*crowded(), height=LOW_WINDOW)
    link = any_page.one("#checks li:nth-child(3) button")
    before = selected(any_page), scrolled(any_page)
    assert not strips_are_on_screen(any_page)
    link.click()
    assert (selected(any_page), strips_are_on_screen(any_page)) == (7, True)
    any_page.actions().send_keys(RIGHT).perform()
    any_page.browser.back()
    any_page.wait_for(lambda: (selected(any_page), scrolled(any_page)) == before)
    any_page.browser.forward()
    any_page.wait_for(lambda: selected(any_page) == 8)


@pytest.mark.parametrize("box", ["main", "aside"])
def test_typing_a_number_goes_to_that_residue_and_the_keys_step_on(any_page, box):
    any_page.open(*crowded(), height=LOW_WINDOW)
    any_page.one(f"{box} input").send_keys("180", ENTER)
    any_page.wait_for(lambda: strips_are_on_screen(any_page))
    assert selected(any_page) == 180
    any_page.actions().send_keys(RIGHT).perform()
    assert (selected(any_page), strips_are_on_screen(any_page)) == (181, True)


@pytest.mark.parametrize(
    ("typed", "goes_to", "message"),
    [("a-1", -1, ""), ("G-1", 3, "Residue -1 is A-1."), ("7", 3, "Give a residue's number, from -2 to 6.")],
)
def test_typed_residue_must_be_in_the_sequence(page, typed, goes_to, message):
    page.open(*handmade(-2))
    page.one("aside input").send_keys(typed, ENTER)
    assert (selected(page), page.each("aside input", "node.validationMessage")) == (goes_to, [message])


def test_reload_keeps_the_residue_the_rival_the_lists_the_zoom_and_the_scroll(any_page):
    def place():
        pressed = any_page.texts('main [aria-pressed="true"]')
        return selected(any_page), pressed, any_page.texts("#hsqc .tick"), scrolled(any_page)

    any_page.open(*with_side_chains(), height=LOW_WINDOW)
    usual = place()
    any_page.one('.cell[data-residue="7"]').click()
    for button in ("#strip-amides :nth-child(2)", "#strip-lists :last-child", "#zoom-in"):
        any_page.one(button).click()
    before = place()
    assert all(part != other for part, other in zip(before, usual, strict=True))
    # The driver's own refresh is a forced one, after which Firefox starts at the top.
    any_page.browser.execute_script("document.body.id = 'old'; location.reload()")
    any_page.wait_for(lambda: not any_page.texts("#old") and any_page.texts("#structure div"))
    any_page.wait_for(lambda: place() == before)


def test_address_that_does_not_fit_the_report_opens_it_as_usual(page):
    page.open(*handmade(), place="#residue=999&rival=length&atom=<b>&lists=0101&hsqc=1_x&contours=no&open=7")
    assert (selected(page), len(page.texts("#hsqc .label")), len(page.texts("#strips .label"))) == (6, 6, 4)


def test_panel_starts_at_its_top_for_each_residue(any_page):
    any_page.open(*with_side_chains(), height=LOW_WINDOW, place="#residue=3")
    assert any_page.each("#evidence", "(node.scrollTop = 150, node.scrollTop)")[0] > 100
    any_page.actions().send_keys(RIGHT).perform()
    assert any_page.each("#evidence", "[node.scrollTop, node.scrollHeight > node.clientHeight]") == [[0, True]]


@pytest.mark.parametrize("opening", [4, 9])
def test_assigned_peak_lies_over_a_candidate_and_takes_the_first_click(any_page, opening):
    job, result = handmade()
    serine, candidate = result.residues[3].best, result.residues[6].best
    result = with_residue(result, 6, best=replace(candidate, n=serine.n, h=serine.h + 0.004))
    any_page.open(job, result, place=f"#residue={opening}")
    drawn = any_page.each("#hsqc [data-peak]", "node.dataset.peak")
    assert drawn.index("7") < drawn.index("4")
    any_page.point_at('[data-peak="7"]').click().perform()
    assert selected(any_page) == 4
    any_page.actions().pause(0.7).click().perform()  # not as soon as a double-click
    assert selected(any_page) == 7


@pytest.mark.parametrize("beside", [0, 8, 60])
def test_double_click_zooms_out_wherever_it_is_and_selects_nothing(any_page, beside):
    any_page.open(*handmade(), place="#residue=2&hsqc=8.2_8.9_120_126")
    assert len(any_page.texts("#hsqc .label")) == 2
    any_page.point_at('[data-peak="6"]', beside).double_click().perform()
    assert (len(any_page.texts("#hsqc .label")), selected(any_page)) == (6, 2)
