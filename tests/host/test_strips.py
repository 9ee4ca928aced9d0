"""The residue under review in the host's strip plot."""

import time
from dataclasses import replace

import pytest

from lian_engine.model.result import ListHealth
from tests.host import scripted
from tests.host.harness import POKY, WITHOUT_TTK, only_on, wait_until
from tests.host.scripted import AMIDES, G3, K4, L6

in_both_hosts = only_on(WITHOUT_TTK, POKY)
DRAWN = 0.6
"""In seconds: by then any strips would have come."""


def project(nuclei=("15N", "13C", "1H")):
    """With an HNCO, and an HN(CO)CA in another order whose nitrogens are folded into 113 to 123 ppm."""
    hsqc, hnca = scripted.project()["spectra"]
    further = [
        ("hnco", [28.0, 12.0, 6.0], [116.0, 176.0, 8.0], nuclei),
        ("hncoca", [6.0, 10.0, 32.0], [8.0, 118.0, 56.0], [nuclei[2], nuclei[0], nuclei[1]]),
    ]
    spectra = [{"name": n, "nuclei": a, "sweep_width": w, "peaks": [{"position": p}]} for n, w, p, a in further]
    return scripted.project() | {"spectra": [hsqc, hnca | {"nuclei": nuclei}, *spectra]}


@pytest.fixture
def host(host, engine):
    result = scripted.result()
    lists = (*result.lists, ListHealth("hnco", 1, "HNCO", "NCH"), ListHealth("hncoca", 1, "HN(CO)CA", "HNC"))
    engine.answer(replace(result, lists=lists))
    return host


def labels(host):
    return [strip[0].partition("\n")[0] for strip in host.strips()]


def wait_for(host, *residues):
    wait_until(lambda: labels(host) == list(residues), host.strips)


@in_both_hosts
def test_a_residue_is_shown_between_its_neighbours_on_each_spectrums_own_plane(host):
    host.start_lian(project()).run()
    host.select_view("nhsqc")
    host.click_cell(2)
    host.press_key("residues", "Down")
    wait_for(host, "A2", "A2", "> G3 <", "> G3 <", "K4", "K4")
    n, h = AMIDES[G3][:2]
    assert host.strips()[2:4] == [
        ["> G3 <\nHN(CO)CA", "hncoca", [0, 2, 1], [h, n + 10.0, 56.0], True],
        ["> G3 <\nHNCA", "hnca", [2, 1, 0], [n + 0.25, 56.0, h], True],
    ]
    time.sleep(DRAWN)
    assert (host.keyboard(), host.views()[1]) == ("residues", "nhsqc")

    host.click_cell(4)
    host.click_row("amides", 1)
    wait_until(lambda: host.strips()[-1][3][2] == AMIDES[L6][1] and len(labels(host)) == 4, host.strips)
    host.press("Undo")
    wait_for(host)


@in_both_hosts
def test_the_users_strips_stay_and_lians_can_be_switched_off(host):
    host.start_lian(project()).run()
    host.add_strip("hnca", [120.0, 56.0, 8.0])
    host.click_cell(8)
    wait_for(host, "mine", "S7", "S7", "> V8 <", "> V8 <")
    assert [strip[-1] for strip in host.strips()[::4]] == [False, True]
    host.press("Show strips")
    wait_for(host, "mine")
    host.click_cell(3)
    time.sleep(DRAWN)
    assert (labels(host), host.strips()[0][-1], host.saved_settings()["show_strips"]) == (["mine"], True, False)


def open_spectra(host):
    return [spectrum["name"] for spectrum in host.saved_project()["spectra"]]


@in_both_hosts
@pytest.mark.parametrize("button", ["Next doubtful", "Show strips", "Undo"])
def test_a_spectrum_whose_window_was_closed_stays_when_its_strips_go(host, button):
    host.start_lian(project()).run()
    host.set_contours("hnca", 7.0)
    host.assign_peak("hnca", 0, [["K4", "N"], ["K4", "CA"], ["K4", "H"]])
    host.click_cell(8)
    wait_for(host, "S7", "S7", "> V8 <", "> V8 <")
    assert not host.close_window("hnca"), "its strips are views too, so nothing is asked"
    host.press(button)
    wait_until(lambda: "S7" not in labels(host), host.strips)
    assert host.assignments()["hnca", 0] == "K4N-CA-H"
    assert host.windows("hnca") == [[True, 7.0]]
    assert ("> G3 <" in labels(host)) == (button == "Next doubtful")
    if button != "Next doubtful":
        assert host.close_window("hnca"), "now that the window is the last view, the host asks"


@in_both_hosts
def test_a_spectrum_whose_window_was_closed_stays_when_the_user_scrolls_its_strips_away(host):
    host.start_lian(project()).run()
    host.select_view("nhsqc")
    host.click_cell(8)
    wait_for(host, "S7", "S7", "> V8 <", "> V8 <")
    host.close_window("hncoca")
    wait_until(lambda: "hncoca stays in the project" in host.text(), host.text)
    host.scroll_strips(3)
    assert (len(open_spectra(host)), host.views()[1]) == (4, "nhsqc")


@in_both_hosts
def test_a_spectrum_that_has_only_a_strip_of_the_users_stays_when_lians_push_that_out_of_sight(host):
    host.start_lian(project()).run()
    host.add_strip("hnco", [116.0, 176.0, 8.0])
    host.close_window("hnco")
    host.click_cell(8)
    wait_for(host, "mine", "S7", "S7", "> V8 <", "> V8 <")
    assert (host.strips()[0][-1], "hnco" in open_spectra(host)) == (False, True)
    assert host.strips()[-1][3][1] == pytest.approx(56.0, abs=1), "the scale has left the user's carbonyls"


@in_both_hosts
def test_the_hnca_is_shown_for_the_amides_whose_linking_peaks_the_hncacb_lacks(host, engine):
    result, saved = scripted.result(), scripted.project()
    n, h, own, preceding = AMIDES[G3]
    hnca = saved["spectra"][1] | {"nuclei": ["15N", "13C", "1H"]}
    peaks = [{"position": [n, carbon, h]} for carbon in (own, preceding)]
    saved["spectra"][1:] = [hnca, hnca | {"name": "hncacb", "peaks": peaks}]
    residues, glycine = list(result.residues), result.residues[2].best
    uses = tuple(replace(use, list=2, row=row) for row, use in enumerate(glycine.peaks[1:]))
    residues[2] = replace(residues[2], best=replace(glycine, peaks=glycine.peaks + uses))
    engine.answer(
        replace(result, residues=tuple(residues), lists=(*result.lists, ListHealth("hncacb", 2, "HNCACB", "NCH")))
    )
    host.start_lian(saved).run()
    host.click_cell(3)
    expected = ["A2\nHNCACB", "A2\nHNCA", "> G3 <\nHNCACB", "K4\nHNCACB", "K4\nHNCA"]
    wait_until(lambda: [strip[0] for strip in host.strips()] == expected, host.strips)


@in_both_hosts
def test_the_carbonyls_are_shown_where_they_alone_link_the_residue(host, engine):
    result = scripted.result()
    residues, carbons = list(result.residues), {"C": 176.0, "C-1": 176.0}
    residues[1:4] = [replace(each, best=replace(each.best, carbons=carbons)) for each in residues[1:4]]
    lists = (*result.lists, ListHealth("hnco", 1, "HNCO", "NCH"), ListHealth("hncoca", 1, "HN(CO)CA", "HNC"))
    engine.answer(replace(result, residues=tuple(residues), lists=lists))
    host.start_lian(project()).run()
    for number, spectra, middle in (8, {"hnca", "hncoca"}, 56.0), (3, {"hnco"}, 176.0), (8, {"hnca", "hncoca"}, 56.0):
        host.click_cell(number)
        wait_until(lambda spectra=spectra: {strip[1] for strip in host.strips()} == spectra, host.strips)
        assert all(abs(strip[3][strip[2][1]] - middle) <= 1 for strip in host.strips())


@in_both_hosts
def test_a_spin_system_that_no_residue_has_is_shown_alone(host):
    host.start_lian(project()).run()
    n, h, own, _ = AMIDES[L6]
    amide = {"n": n, "h": h, "carbons": {"CA": own}, "peaks": [{"list": 1, "row": 2 * L6}]}
    host.run_code(f"from lian_sparky import menu\nlist(menu._dialogs.values())[0].strips.show_soon(None, {amide})")
    wait_for(host, "?", "?")
    assert host.strips()[1][3] == [n + 0.25, 56.0, h]


@in_both_hosts
@pytest.mark.parametrize("dialog_at", ["+0+0", "-0+0"])
def test_the_plot_opens_beside_the_dialog_with_the_residue_in_sight(host, dialog_at):
    host.start_lian(project()).run()
    dialog = host.dialog_window(dialog_at)
    host.click_cell(3)
    wait_for(host, "A2", "A2", "> G3 <", "> G3 <", "K4", "K4")
    left, right = host.strip_window()
    assert (dialog[1] <= left < right <= 1366) or (0 <= left < right <= dialog[0])
    assert [strip[-1] for strip in host.strips()[2:4]] == [True, True]


@in_both_hosts
def test_the_plot_keeps_the_place_and_size_that_the_user_gave_it(host):
    host.start_lian(project()).run()
    host.click_cell(3)
    wait_for(host, "A2", "A2", "> G3 <", "> G3 <", "K4", "K4")
    chosen = host.strip_window("130x300+1200+200")
    host.press("Show strips")
    wait_for(host)
    host.press("Show strips")
    wait_for(host, "A2", "A2", "> G3 <", "> G3 <", "K4", "K4")
    assert host.strip_window() == chosen == [1200, 1330]
    assert [label for label, strip in zip(labels(host), host.strips(), strict=True) if strip[-1]] == ["> G3 <"] * 2


@pytest.mark.parametrize(
    ("kind", "carbon"),
    [(("poky", "3.7", "no-strips"), "13C"), (("sparky", "2.7", "bad-strips"), "13C"), (("sparky", "2.7"), "C")],
    ids=["no plot", "a plot that fails", "other nuclei"],
)
@pytest.mark.slow
def test_where_the_host_cannot_show_strips_the_review_centres_the_spectra_without_a_word(host, carbon):
    host.start_lian(project(("15N", carbon, "1H"))).run()
    host.click_cell(4)
    time.sleep(DRAWN)
    wait_for(host)
    assert (host.strips(), host.centre("nhsqc")) == ([], list(AMIDES[K4][:2]))
    assert "fault" not in host.text()
