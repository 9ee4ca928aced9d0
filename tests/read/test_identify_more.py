"""Which side-chain, N-N or 4D experiment a list is, and the settings for its axes."""

from functools import cache
from itertools import permutations

import numpy as np
import pytest

from lian_engine import assign
from lian_engine.errors import LianError
from lian_engine.identify.identification import identify_lists
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.job import Job
from lian_engine.model.peaks import PeakList
from lian_engine.read.overrides import apply_overrides
from lian_engine.simulate import Settings, simulate
from tests.read.test_identify import identify
from tests.simulate.test_peak_lists import PROTEIN, SHIFTS

NAMES = {
    "HBHA(CO)NH": "hbhaconhgp3d HBHA(CBCACO)NH HAHBCONH ghbha_co_nh gcbca_co_nh_H H{ca|cca}coNH",
    "HA(CO)NH": "haconh HA(CACO)NH HcacoNH H[N[co[ca[HA]]]]",
    "H(CCO)NH": "hccconhgp3d2 ghc_co_nh HC(CO)NH HCC(CO)NH H(CC)(CO)NH hcconh_tocsy cconh_H Hc_ccoNH.relayed"
    " HCC-TOCSY-NNH Hc_cacoNH.relayed Hcca-TOCSY-coNH",
    "C(CO)NH": "hccconhgp3d3 gc_co_nh (H)C(CO)NH (H)CC(CO)NH hcconh_tocsy hC_ccoNH.relayed cc_tocsy_conh",
    "HN(CO)CA": "hncocagp3d K14D_hncoca (HA)CA(CO)NH",
    "CBCA(CO)NH": "ccaconhgp3d gcbca_co_nh (HBHA)CBCA(CO)NH",
    "HBHANH": "hbhanhgp3d trhbhanhetgp3d HBHA(CBCA)NH H{ca|cca}NH HBcb/HAcaNH",
    "HNHA": "hnhagp3d ghnha H{[N]+[HA]}",
    "HN(CA)HA": "hncaha HAcaNH H[N[ca[HA]]]",
    "HNHB": "hnhbgp3d H[N[HB]]",
    "15N-TOCSY": "dipsihsqcf3gpsi3d mlevhsqcetf3gp3d gtocsyNhsqc TOCSY-HSQC n15tocsy H[N]_H.relayed",
    "HSQC": "hsqcetf3gpsi gammac_hsqc 15N13C_hsqc",
    "13C-HSQC": "hsqc hsqcctetgpsp gChsqc CT-HSQC protein_hsqc methyl_hmqc H[C]",
    "HCCH-TOCSY": "hcch hcchdigp3d ghcch_tocsy tocsy_hcch HC(C)H-TOCSY 13C_tocsy HC_cH.relayed Hc_CH.relayed",
    "(H)CCH-TOCSY": "hcch cch hcchdigp3d2 hCCH_tocsy hC_CH.relayed",
    "HCCH-COSY": "hcchcogp3d hcchcosygp3d cosy_hcch hcch_3d_cosy",
    "(H)CCH-COSY": "hcchcogp3d2 hcch_cosy CCH-COSY",
    "HNN": "hncannhgp3d (H)N(CA)NH HN(CA)NNH HN(CA)N hNcaNH best_hnn ghnn H[N[ca[N]]]",
    "HN(C)N": "hncocannhgp3d (H)N(COCA)NH HN(COCA)NNH hncn H[N[co[ca[N]]]]",
    "4D HNCOCA": "hncocagp4d hncoca HNCOCA_4D H[N[CO[CA]]]",
    "4D HNCACO": "hncacogp4d 4D-HN(CA)CO H[N[CA[CO]]]",
    "4D HNCO(i-1)CA(i)": "HNCO(i-1)CA(i) 4D_HNCOi-1CAi hnco_i-1_ca_i",
}


@cache
def simulated(experiment):
    settings = Settings(experiments=(experiment,), noise=(0.04, 0.004, 0.06), lost=0.05, junk=0.05)
    return simulate(PROTEIN, SHIFTS, settings).job.lists[0]


def aromatic(*columns):
    rng = np.random.default_rng(0)
    return np.column_stack([rng.normal(*{"C": (126, 6), "H": (7.0, 0.3), "B": (39, 2)}[c], 60) for c in columns])


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_every_experiment_is_known_by_its_own_name_in_every_axis_order(experiment):
    positions, axes = simulated(experiment).positions, EXPERIMENTS[experiment].axes
    for order in permutations(range(len(axes))):
        peaks, notices = identify(experiment, positions[:, order])
        assert (peaks.experiment, peaks.axes, notices) == (experiment, "".join(axes[axis] for axis in order), ())
        assert np.array_equal(peaks.positions, positions[:, order])


@pytest.mark.parametrize("experiment", NAMES)
def test_usual_names_are_known_and_the_axes_settle_shared_ones(experiment):
    for name in NAMES[experiment].split():
        for given in {"name": f"{name}.list"}, {"name": "7", "experiment": name}:
            peaks, notices = identify(positions=simulated(experiment).positions, **given)
            assert (peaks and peaks.experiment, notices) == (experiment, ()), name


@pytest.mark.parametrize(
    ("names", "axes_as_in"),
    [
        ("13C_noesy noesyhsqcetgp3d hcch_noesy hcch_noe gnoesyChsqc H[C]_H.through-space peaks7", "HCCH-TOCSY"),
        ("cch_noesy hsqc_noesy_hsqc peaks7", "(H)CCH-TOCSY"),
        ("hsqc_tocsy hsqc_cosy hmbc noesy_chsqc", "13C-HSQC"),
        ("tocsy_hsqc_plane", "HSQC"),
        ("hsqc_noesy_hsqc hnn_noesy hNNH", "HNN"),
        ("hnhahb hccnh_tocsy peaks7", "HBHA(CO)NH"),
        ("hnco_noesy_4d", "4D HNCOCA"),
    ],
)
def test_other_spectra_with_the_same_axes_are_skipped(names, axes_as_in):
    for name in names.split():
        peaks, (notice,) = identify(name, simulated(axes_as_in).positions)
        assert (peaks, notice.level) == (None, "info"), name


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("aro_hsqc", "CH"),
        ("chsqc", "CH"),
        ("hcch_tocsy", "CHH"),
        ("cch_tocsy", "CCH"),
        ("aromatic_tocsy", "CHH"),
        ("noesy_13c", "CHH"),
        ("hbcbcgcdhdgp", "BH"),
        ("cbhd", "BH"),
        ("hsqc_aro_folded", "BH"),
        ("tocsy", "HH"),
        ("dqf_cosy", "HH"),
    ],
)
def test_aromatic_and_homonuclear_spectra_are_skipped(name, columns):
    peaks, (notice,) = identify(name, aromatic(*columns))
    assert (peaks, notice.level) == (None, "info")


def test_a_stated_noesy_with_the_axes_of_an_hcch_is_skipped():
    assert identify("7", simulated("HCCH-TOCSY").positions, experiment="NOESY-HCCH")[0] is None


def test_the_cross_peaks_of_nh2_groups_do_not_make_an_unnamed_list_a_noesy():
    pairs = np.random.default_rng(0).normal([112.5, 7.5, 6.8], 0.1, (40, 3))
    assert identify("7", np.vstack([simulated("HNHB").positions, pairs]))[0] is None


def test_13c_hsqc_with_many_aromatic_peaks_is_used():
    peaks, _ = identify("hsqc_ali_aro", np.vstack([simulated("13C-HSQC").positions[:100], aromatic("C", "H")]))
    assert (peaks.experiment, peaks.axes) == ("13C-HSQC", "Ch")


@pytest.mark.parametrize("experiment", ["13C-HSQC", "HNN", "4D HNCOCA", "4D HNCACO", "4D HNCO(i-1)CA(i)"])
def test_unnamed_list_is_told_from_peaks_that_leave_no_doubt(experiment):
    peaks, (notice,) = identify("johnny_7", simulated(experiment).positions, heights=simulated(experiment).heights)
    assert (peaks.experiment, experiment in notice.text) == (experiment, True)


@pytest.mark.parametrize(("experiment", "has_signs"), [("HN(C)N", True), ("HNN", False)])
def test_unnamed_list_of_nitrogens_is_otherwise_left_to_the_user(experiment, has_signs):
    given = simulated(experiment)
    with pytest.raises(LianError, match=r"whether it is HNN or HN\(C\)N"):
        identify("7", given.positions, heights=given.heights if has_signs else None)


@pytest.mark.parametrize("order", [[0, 1, 2], [2, 1, 0]])
def test_other_lists_tell_the_amides_nitrogen_where_there_is_no_diagonal(order):
    positions = simulated("HN(C)N").positions
    positions = positions[abs(positions[:, 0] - positions[:, 2]) > 0.5][:, order]
    lists, _ = identify_lists([PeakList("hncn", positions), simulated("HNCO")])
    assert lists[0].axes == "".join("NHn"[axis] for axis in order)


@pytest.mark.parametrize(
    ("experiment", "stated", "axes"),
    [
        ("HNN", "nHN", "nHN"),
        ("HNN", "NHN", "NHn"),
        ("HNN", "nhn", "NHn"),
        ("HNHA", "nhh", "NHh"),
        ("HNHA", "NhH", "NhH"),
        ("HCCH-TOCSY", "CHh", "Chh"),
        ("13C-HSQC", "CH", "Ch"),
        ("4D HNCOCA", "nhcc", "NHCC"),
    ],
)
def test_case_of_stated_axes_counts_only_between_two_of_one_nucleus(experiment, stated, axes):
    assert identify(experiment, simulated(experiment).positions, axes=stated)[0].axes == axes


def test_axes_for_all_lists_pass_over_those_of_other_nuclei():
    lists = apply_overrides((simulated("HNCA"), simulated("HNHA")), {}, {"*": "NHC"}, {}, {}, {})
    assert [peaks.axes for peaks in lists] == ["NHC", None]


@pytest.mark.parametrize(
    ("experiment", "given", "by_axis"),
    [
        ("HNN", {"N": 20}, (20, None, 20)),
        ("HNN", {"n": 25, "N": 20}, (20, None, 25)),
        ("HNHA", {"H": 4, "h": 6}, (None, 4, 6)),
        ("HCCH-TOCSY", {"H": 6}, (None, 6, 6)),
        ("HCCH-TOCSY", {"h": 6, "C": 24}, (24, 6, 6)),
        ("(H)CCH-TOCSY", {"13C": 24}, (24, None, 24)),
        ("4D HNCOCA", {"CA": 30, "CO": 10}, (None, None, 10, 30)),
    ],
)
def test_a_nucleus_reaches_all_its_axes_and_each_axis_can_be_named(experiment, given, by_axis):
    setting = {simulated(experiment).name: given}
    (peaks,) = apply_overrides((simulated(experiment),), {}, {}, {}, setting, setting)
    assert peaks.sweep_widths == peaks.offsets == by_axis


def test_h_for_all_lists_leaves_the_amide_protons_alone():
    lists = apply_overrides((simulated("HSQC"), simulated("HNHA")), {}, {}, {}, {}, {"*": {"h": 0.1}})
    assert [peaks.offsets for peaks in lists] == [None, (None, None, 0.1)]


def test_one_list_under_two_side_chain_names_is_not_used_twice():
    positions = simulated("HN(CA)HA").positions
    lists, notices = identify_lists([simulated("HNCO"), PeakList("hncaha", positions), PeakList("haconh", positions)])
    assert lists[1:] == (None, None)
    assert "one is misnamed" in notices[0].text


def test_side_chain_lists_alone_are_refused_with_what_to_add():
    with pytest.raises(LianError, match="Add a triple-resonance list"):
        assign(Job(PROTEIN, tuple(map(simulated, ("HSQC", "HBHA(CO)NH", "13C-HSQC", "HCCH-TOCSY")))))
