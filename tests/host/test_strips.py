"""The residue under review in the host's strip plot."""

import time
from dataclasses import replace

import pytest

from lian_engine.model.result import ListHealth
from tests.host import scripted
from tests.host.harness import wait_until
from tests.host.scripted import AMIDES, G3, K4, L6

in_both_hosts = pytest.mark.parametrize("kind", [("sparky", "2.7", "no-ttk"), ("poky", "3.7")], ids="-".join)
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
    assert (host.keyboard(), host.views()[1], host.strips()[-1][-1]) == ("residues", "nhsqc", True)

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
    assert [strip[-1] for strip in host.strips()] == [False, True, True, True, True]
    host.press("Show strips")
    wait_for(host, "mine")
    host.click_cell(3)
    time.sleep(DRAWN)
    assert (labels(host), host.saved_settings()["show_strips"]) == (["mine"], False)


@pytest.mark.parametrize(
    ("kind", "carbon"),
    [(("poky", "3.7", "no-strips"), "13C"), (("sparky", "2.7", "bad-strips"), "13C"), (("sparky", "2.7"), "C")],
    ids=["no plot", "a plot that fails", "other nuclei"],
)
def test_where_the_host_cannot_show_strips_the_review_centres_the_spectra_without_a_word(host, carbon):
    host.start_lian(project(("15N", carbon, "1H"))).run()
    host.click_cell(4)
    time.sleep(DRAWN)
    wait_for(host)
    assert (host.strips(), host.centre("nhsqc")) == ([], list(AMIDES[K4][:2]))
    assert "fault" not in host.text()
