"""Which experiment the Set up page takes a spectrum for, and which it offers."""

import json
import shutil
import subprocess
import sys
from itertools import permutations

import numpy as np
import pytest

from lian_engine.identify import by_shifts
from lian_engine.model.experiments import EXPERIMENTS
from lian_sparky import experiments
from lian_sparky.experiments import spread_over
from tests.host.harness import CHECKOUT

# For each kind of axis, its nucleus and some shifts. "a" is an aromatic carbon, and "O" a carbonyl.
AXES = {
    "N": ("15N", (110, 120, 125)),
    "H": ("1H", (7.5, 8, 9)),
    "h": ("1H", (1, 2.5, 4.5)),
    "C": ("13C", (20, 35, 56)),
    "A": ("13C", (52, 56, 61)),
    "O": ("13C", (174, 176, 178)),
    "a": ("13C", (118, 125, 132)),
}
NAMES = {
    ("HBHA(CO)NH", "NHh"): "HBHACONH hbhaconhgp3d ghbha_co_nh HBHA(CBCACO)NH hahbconh hbhaconnh gcbca_co_nh_H",
    ("HA(CO)NH", "NHh"): "HACONH haconhgp3d hacaconh",
    ("H(CCO)NH", "NHh"): "HCCONH hccconhgp3d2 ghc_co_nh H(CC)(CO)NH-TOCSY cconh_tocsy HCC-TOCSY-NNH",
    ("C(CO)NH", "NHC"): "CCONH hccconhgp3d3 gc_co_nh (H)C(CO)NH",
    ("HNHA", "NHh"): "HNHA hnhagp3d ghnha",
    ("HNHA", "NHH"): "HNHA",
    ("HN(CA)HA", "NHh"): "HNCAHA hanhgp3d",
    ("HBHANH", "NHh"): "HBHANH hbhanhgp3d",
    ("HNHB", "NHh"): "HNHB hnhbgp3d",
    ("15N-TOCSY", "NHh"): "TOCSY15N dipsihsqcf3gpsi3d mlevhsqcetf3gp3d gtocsyNhsqc",
    ("NOESY", "NHh"): "NOESY15N noesyhsqcf3gpsi3d gnoesyNhsqc noesy_hsqc_dimer",
    ("13C-HSQC", "Ch"): "CHSQC gChsqc hsqcctetgpsp methyl_hmqc chsqc_dimer exp7",
    ("HCCH-TOCSY", "Chh"): "HCCH_TOCSY hcchdigp3d ghcch_tocsy hcch",
    ("HCCH-COSY", "Chh"): "HCCH_COSY hcchcogp3d",
    ("(H)CCH-TOCSY", "CCh"): "CCH_TOCSY hcchdigp3d2 HCCH-TOCSY",
    ("(H)CCH-COSY", "CCh"): "CCH_COSY hcchcogp3d2 hcch_cosy",
    ("HNN", "NHN"): "HNN hncannhgp3d (H)N(CA)NH HN(CA)N",
    ("HN(C)N", "NHN"): "HN(C)N hncocannhgp3d (H)N(COCA)NH",
    ("4D HNCOCA", "NHOA"): "4D_HNCOCA hncocagp4d",
    ("4D HNCACO", "NHOA"): "HNCACO hncacogp4d",
    ("4D HNCO(i-1)CA(i)", "NHOA"): "HNCO(i-1)CA(i)",
    (None, "Chh"): "NOESY13C gnoesyChsqc noesyhsqcetgp3d hcch_noe exp8",
    (None, "CCh"): "cch_noesy exp8",
    (None, "NHh"): "hnhahb hccnh_tocsy hncannh exp9",
    (None, "NHN"): "hsqc_noesy_hsqc exp10",
    (None, "NHC"): "cnh_noesy",
    (None, "NHOA"): "exp11 hnco hncoca_noesy",
    (None, "NHCA"): "hncoca",
    (None, "NHCh"): "4d_noesy",
    (None, "CH"): "CBHD hbcbcgcdhdgp",
    (None, "Ch"): "hcch_tocsy_2d hsqc_tocsy noesy_chsqc",
    (None, "aH"): "gChsqc",
    (None, "aHH"): "hcch_tocsy",
    (None, "hh"): "tocsy dipsi2esgpph",
    (None, "Hh"): "tocsy",
    (None, "OCh"): "hcaco hcch",
}


def spectrum(axes):
    return [AXES[axis][0] for axis in axes], list(zip(*(AXES[axis][1] for axis in axes), strict=True))


NEW_ROW = {"name": "COboth", "strong": ["N H C", "N H C-1"], "aliases": ["hncoboth"]}
NAME_THE_LISTS = """
import sys
from lian_engine.identify.by_name import experiments_named
from lian_sparky.experiments import guess
for name in sys.argv[1:]:
    print(experiments_named(name)[0], guess([name], ["15N", "1H", "13C"], [(120, 8, 176)]))
"""


def test_the_experiments_are_the_engines():
    axes = [(name, sorted(experiment.axes)) for name, experiment in EXPERIMENTS.items()]
    assert [(each.name, list(each.axes)) for each in experiments.EXPERIMENTS] == axes


def test_one_new_row_makes_the_engine_and_the_dialog_know_an_experiment_by_name(tmp_path):
    for package in "lian_engine", "lian_sparky":
        shutil.copytree(CHECKOUT / package, tmp_path / package)
    table = tmp_path / "lian_engine" / "model" / "experiments.json"
    table.write_text(json.dumps([*json.loads(table.read_text()), NEW_ROW]))
    command = [sys.executable, "-c", NAME_THE_LISTS, "ubq_COboth", "HNCO-both", "b_trhncobothgp3d", "ubq_hnco"]
    named = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert named.splitlines() == ["COboth COboth"] * 3 + ["HNCO HNCO"]


@pytest.mark.parametrize(("expected", "axes"), NAMES)
def test_a_spectrum_is_known_by_its_usual_names_in_any_axis_order(expected, axes):
    for name in NAMES[expected, axes].split():
        assert {experiments.guess([name], *spectrum(order)) for order in permutations(axes)} == {expected}, name


def test_every_experiment_beyond_the_backbones_carbons_has_its_names_tested():
    further = {name for name, each in EXPERIMENTS.items() if sorted(each.axes) not in (list("CHN"), list("HN"))}
    assert further <= {name for name, _ in NAMES}


def test_the_menu_offers_what_has_the_spectrums_axes():
    assert experiments.offered(*spectrum("hCh")) == ["HCCH-TOCSY", "HCCH-COSY"]
    assert experiments.offered(*spectrum("NNH")) == ["HNN", "HN(C)N"]
    assert experiments.offered(*spectrum("hh")) == []
    assert experiments.offered(["13C", "1H"], []) == ["13C-HSQC"]
    assert experiments.offered(["w1", "w2"], []) == ["HSQC", "13C-HSQC"]


def test_an_aromatic_spectrum_whose_axes_have_no_names_is_known_by_its_own():
    assert experiments.guess(["hsqc_arom"], ["w1", "w2"], [(120, 7)]) is None
    assert experiments.guess(["aromatase_hsqc"], ["w1", "w2"], [(120, 8)]) == "HSQC"


def test_the_real_side_chain_lists_are_all_guessed(shared):
    known = {name: expected for (expected, _), names in NAMES.items() for name in names.split()} | {"CBHE": None}
    paths = sorted((shared / "data").glob("*/*/more_peaks/*.list"))
    paths = [path for path in paths if path.parts[-4] in ("field", "side_chains")]
    assert len(paths) > 30
    for path in paths:
        axes = path.read_text().splitlines()[0].count(" w")
        positions = np.loadtxt(path, skiprows=1, usecols=range(1, axes + 1)).tolist()
        assert experiments.guess([path.stem], ["w"] * axes, positions) == known[path.stem], path


@pytest.mark.parametrize(
    ("name", "third", "expected"),
    [
        ("G_ML_HNCAi-1", [56, 60], "HN(CO)CA"),
        ("trosy-HN(CA)CO_2", [176, 178], "HN(CA)CO"),
        ("ubq_cbcaconh", [30, 56], "CBCA(CO)NH"),
        ("cconh_tocsy", [25, 56], "C(CO)NH"),
        ("hncocacb", [30, 56], "HN(CO)CACB"),
        ("HN(COCA)CB", [30, 40], "HN(COCA)CB"),
        ("hn(ca)cb", [30, 40], "HN(CA)CB"),
        ("hncacb", [20, 30, 40, 65] * 10, "HN(CA)CB"),
        ("hncocacb", [20, 30, 40, 65] * 10, "HN(COCA)CB"),
        ("15N-noesy-hsqc", [4, 8], "NOESY"),
        ("exp12", [176, 178], "HNCO"),
        ("exp13", [53, 60], "HNCA"),
        ("exp14", [30, 56], "HNCACB"),
        ("trosy_exp15", [53, 60], "HNCA"),
        ("hnca_copy", [53, 60], "HNCA"),
        ("ghn_co_caA", [53, 60], "HN(CO)CA"),
        ("hnca_cx26", [53, 60], "HNCA"),
        ("ncacx", [30, 56], None),
        ("hnca_half", [53, 60], "HNCA"),
        ("cbcaconnh", [30, 56], "CBCA(CO)NH"),
        ("Sem4D_hncoca", [53, 60], "HN(CO)CA"),
        ("hnco", [53, 60], None),
    ],
)
def test_the_experiment_is_guessed_from_the_name_and_the_shifts(name, third, expected):
    assert experiments.guess([name], ["w1", "15N", "1H"], [(shift, 120, 8) for shift in third]) == expected


def test_a_list_of_cb_alone_is_told_as_the_engine_tells_it():
    assert by_shifts.LOW_CB.high == experiments.LOW_CB_BELOW
    for name in ("ENOUGH_PEAKS", "MANY_LOW", "HARDLY_ANY_CA"):
        assert getattr(experiments, name) == getattr(by_shifts, name)
    positions = [(shift, 120, 8) for shift in [35.5, 40, 42] * 10]
    assert experiments.guess(["hncacb"], ["13C", "15N", "1H"], positions) == "HN(CA)CB"


def test_a_spectrum_of_aromatic_carbons_is_not_taken_for_the_hsqc():
    assert experiments.guess(["hsqc"], ["13C", "1H"], [(120, 7)]) is None


@pytest.mark.parametrize(
    ("name", "axes", "expected"),
    [
        ("exp1", {"15N": (100, 135), "1H": (-2, 11.5)}, "HSQC"),
        ("exp2", {"13C": (5, 80), "1H": (-2, 11.5)}, "13C-HSQC"),
        ("exp3", {"13C": (110, 140), "1H": (5, 9)}, None),
        ("hncocbgp3d", {"15N": (100, 135), "13C": (10, 80), "1H": (6, 11)}, "HN(COCA)CB"),
        ("hncaco", {"15N": (100, 135), "13C": (168, 184), "1H": (-2, 11.5)}, "HN(CA)CO"),
        ("hbhaconh", {"15N": (100, 135), "H": (-1, 7), "HN": (6, 11)}, "HBHA(CO)NH"),
        ("noesy", {"15N": (100, 135), "H": (-1, 11), "HN": (-2, 11.5)}, "NOESY"),
        ("tocsy", {"H1": (-1, 11), "H2": (-1, 11)}, None),
    ],
)
def test_a_spectrum_without_peaks_is_guessed_from_its_region(name, axes, expected):
    positions = spread_over(list(zip(*axes.values(), strict=True)))
    assert experiments.guess([name], list(axes), positions) == expected
