import numpy as np
import pytest

from lian_engine.errors import LianError
from lian_engine.identify.by_name import experiments_named
from lian_engine.identify.identification import identify_lists
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.peaks import PeakList


def identify(name, positions, **fields):
    (peaks,), notices = identify_lists([PeakList(name, positions, **fields)])
    return peaks, notices


def roles_of(experiment):
    return ("H", "H-1", "HA", "HA-1") if experiment == "NOESY" else map(str, EXPERIMENTS[experiment].roles)


@pytest.mark.parametrize(
    ("name", "experiment"),
    [
        ("ubq_20190102_3DHNCACB_final.list", "HNCACB"),
        ("13C15N_ubq_Nhsqc.list", "HSQC"),
        ("BEST-TROSY.list", "HSQC"),
        ("best_trosy_hnco.list", "HNCO"),
        ("b_trhncacbgp3d.peaks", "HNCACB"),
        ("gcbca_co_nh.xpk", "CBCA(CO)NH"),
        ("hn_co_ca.list", "HN(CO)CA"),
        ("HNcoCA/CB", "HN(CO)CACB"),
        ("HNCAi-1.list", "HN(CO)CA"),
        ("hnca copy.list", "HNCA"),
        ("hnca_control.list", "HNCA"),
        ("hnco_Ca_bound.list", "HNCO"),
        ("cconh_tocsy.save", "C(CO)NH"),
        ("hccconhgp3d3", "C(CO)NH"),
        ("CB(CA)(CO)NH", "HN(COCA)CB"),
        ("noesy_nhsqc.pks", "NOESY"),
        ("hncacb.list", "HN(CA)CB"),
        ("hncocacb.list", "HN(COCA)CB"),
    ],
)
def test_names_are_read_as_people_spell_them(name, experiment, strips):
    assert identify(name, strips(*roles_of(experiment)))[0].experiment == experiment


@pytest.mark.parametrize(
    "experiment", ["HSQC", "HNCO", "HN(CA)CO", "HNCA", "HN(CO)CA", "HNCACB", "CBCA(CO)NH", "NOESY"]
)
def test_an_unnamed_list_is_told_from_its_peaks_and_the_user_hears_of_it(experiment, strips):
    peaks, (notice,) = identify("peaks7.txt", strips(*roles_of(experiment)))
    assert peaks.experiment == experiment
    assert experiment in notice.text


def test_a_guess_that_sparse_picking_could_fake_comes_with_a_warning(strips):
    assert identify("peaks7.txt", strips("C"))[1][0].level == "warning"


def test_own_ca_alone_is_not_taken_for_hncoca(strips):
    with pytest.raises(LianError, match="neither its name nor its peaks"):
        identify("peaks7.txt", strips("CA"))


@pytest.mark.parametrize(
    ("name", "really"),
    [
        ("hnco.list", "HNCACB"),
        ("hnca.list", "HNCO"),
        ("hncoca.list", "HNCO"),
        ("hnca.list", "HNCACB"),
        ("hncacb.list", "HNCA"),
        ("hncacb.list", "HSQC"),
        ("hsqc.list", "HNCA"),
        ("hbhaconh.list", "HNCA"),
        ("hnca.list", "NOESY"),
    ],
)
def test_a_mislabelled_list_is_refused_with_what_it_could_be(name, really, strips):
    with pytest.raises(LianError, match=name) as error:
        identify(name, strips(*roles_of(really)))
    assert really in str(error.value)


def test_a_name_with_two_experiments_is_refused(strips):
    with pytest.raises(LianError, match="named both"):
        identify("hnca_vs_hncoca.list", strips("CA", "CA-1"))


def test_a_stated_experiment_outranks_the_name(strips):
    assert identify("hnca.list", strips("CA-1"), experiment="hn(co)ca")[0].experiment == "HN(CO)CA"
    with pytest.raises(LianError, match="there is no experiment"):
        identify("hnca.list", strips("CA-1"), experiment="banana")


def test_an_unnamed_proton_list_that_is_no_noesy_is_skipped_with_its_cure(strips):
    peaks, (notice,) = identify("peaks.list", strips("HA-1"))
    assert peaks is None
    assert notice.text.startswith("peaks.list is skipped")
    assert '--experiment "peaks.list=' in notice.text


def test_axes_survive_junk_folding_and_strays(strips):
    rng = np.random.default_rng(1)
    true = strips("CA", "CB", "CA-1", "CB-1")
    true[true[:, 0] < 110, 0] += 26
    junk = rng.uniform([100, 5, 5], [136, 11, 80], (3 * len(true), 3))
    positions = np.vstack([true, junk, [[8.0, 9999.0, -300.0]]])[:, [2, 0, 1]]
    peaks, _ = identify("hncacb", positions)
    assert (peaks.experiment, peaks.axes, len(peaks.positions)) == ("HNCACB", "CNH", len(positions))


def test_glutamine_side_chains_do_not_make_hncoca_a_list_of_cb(strips):
    side_chains = np.random.default_rng(0).normal([112.5, 7.1, 33.8], 0.2, (50, 3))
    assert identify("hncoca", np.vstack([strips("CA-1"), side_chains]))[0].experiment == "HN(CO)CA"


def test_the_amide_proton_of_an_amide_only_noesy_is_the_one_that_forms_strips(strips):
    assert identify("noesy", strips("H", "H-1")[:, [2, 0, 1]])[0].axes == "hNH"


def test_wrong_axis_names_are_overruled_with_a_notice(strips):
    peaks, (notice,) = identify("hnca", strips("CA", "CA-1"), nuclei=("13C", "1H", "15N"))
    assert peaks.axes == "NHC"
    assert "C, H, N" in notice.text


def test_stated_axes_that_the_shifts_contradict_are_refused(strips):
    assert identify("hnca", strips("CA"), axes="nhc")[0].axes == "NHC"
    with pytest.raises(LianError, match="axes are given as NCH"):
        identify("hnca", strips("CA"), axes="NCH")


def test_shifts_in_hertz_are_refused(strips):
    with pytest.raises(LianError, match="in ppm"):
        identify("hnca", strips("CA") * [60, 600, 150])


def test_a_list_given_twice_counts_once_whatever_the_order(strips):
    lists = [PeakList("hnca.list", strips("CA")), PeakList("hnca.save", strips("CA")[::-1, ::-1])]
    for given in (lists, lists[::-1]):
        assert [peaks.name for peaks in identify_lists(given)[0] if peaks] == ["hnca.list"]


def test_of_one_list_under_two_experiments_names_the_one_that_the_peaks_bear_out_is_used(strips):
    lists, (notice,) = identify_lists([PeakList(name, strips("CA", "CA-1")) for name in ("hnca", "hncoca")])
    assert [peaks and peaks.name for peaks in lists] == ["hnca", None]
    assert (notice.level, "same peaks" in notice.text) == ("warning", True)


def test_one_list_under_two_names_that_nothing_decides_between_is_refused(strips):
    with pytest.raises(LianError, match="same peaks"):
        identify_lists([PeakList(name, strips("CA")) for name in ("hnca", "hncoca")])


@pytest.mark.parametrize(
    ("name", "roles"),
    [("hnco.list", ("CA", "CA-1")), ("hnca_vs_hncoca.list", ("CA", "CA-1")), ("peaks7.txt", ("CA",)), ("hnca", ())],
)
def test_a_doubtful_list_is_skipped_with_its_cure_while_another_remains(name, roles, strips):
    good = PeakList("hncacb.list", strips(*roles_of("HNCACB"), seed=1))
    (used, skipped), (notice,) = identify_lists([good, PeakList(name, strips(*roles))])
    assert (used.experiment, skipped, notice.level) == ("HNCACB", None, "warning")
    assert f'--experiment "{name}=' in notice.text


def test_a_doubt_that_leaves_only_the_hsqc_is_an_error(strips):
    with pytest.raises(LianError, match=r"hnco\.list is said to be HNCO"):
        identify_lists([PeakList("hsqc.list", strips()), PeakList("hnco.list", strips("CA"))])


@pytest.mark.parametrize(("stated", "really"), [("HNCACB", "HN(CA)CB"), ("HNCA", "HNCACB"), ("HNCO", "HNCA")])
def test_a_stated_experiment_is_obeyed_with_a_warning_if_the_peaks_disagree(stated, really, strips):
    peaks, (notice,) = identify("peaks7.txt", strips(*roles_of(really)), experiment=stated)
    assert (peaks.experiment, notice.level, really in notice.text) == (stated, "warning", True)


def test_a_stated_hsqc_is_not_skipped_as_aromatic(strips):
    assert identify("aro_13c_hsqc", strips() - [0, 1.5], experiment="HSQC")[0].experiment == "HSQC"


def test_a_stated_experiment_with_other_axes_than_the_lists_is_skipped_with_a_warning(strips):
    lists, (notice,) = identify_lists([PeakList("a", strips(), experiment="HNCA"), PeakList("hnco", strips("C-1"))])
    assert (lists[0], notice.level) == (None, "warning")


def side_chain_carbons(strips):
    amides = strips()
    return np.vstack([np.c_[amides, np.full(len(amides), ppm)] for ppm in (24.5, 27.0)])


def test_a_cconh_that_was_picked_for_its_side_chains_alone_is_used(strips):
    peaks, notices = identify("cconh.list", np.vstack([strips("CB-1"), side_chain_carbons(strips)]))
    assert (peaks.experiment, notices) == ("C(CO)NH", ())


def test_an_unnamed_list_with_side_chain_carbons_is_a_cconh(strips):
    assert identify("7", np.vstack([strips("CA-1", "CB-1"), side_chain_carbons(strips)]))[0].experiment == "C(CO)NH"


def test_an_unnamed_list_with_half_the_peaks_of_the_hnca_is_its_hncoca(strips):
    no_glycines = [peaks[peaks[:, 0] > 112] for peaks in (strips("CA", "CA-1"), strips("CA-1"))]
    lists, notices = identify_lists([PeakList(name, peaks) for name, peaks in zip("12", no_glycines, strict=True)])
    assert [peaks.experiment for peaks in lists] == ["HNCA", "HN(CO)CA"]
    assert [notice.level for notice in notices] == ["info", "warning"]


@pytest.mark.parametrize(
    ("name", "experiment"),
    [
        ("H[N]", "HSQC"),
        ("H[N[CO]]", "HNCO"),
        ("H[N[ca[CO]]]", "HN(CA)CO"),
        ("H[N[CA]]", "HNCA"),
        ("H[N[co[CA]]]", "HN(CO)CA"),
        ("H[N[{CA|ca[Cali]}]]", "HNCACB"),
        ("H[N[CA[CB]]]", "HNCACB"),
        ("h{CA|Cca}NH", "HNCACB"),
        ("H[N[co[{CA|ca[C]}]]]", "CBCA(CO)NH"),
        ("ubq_H[N[co[{CA|ca[C]}]]].list", "CBCA(CO)NH"),
        ("h{CA|Cca}coNH", "CBCA(CO)NH"),
        ("H[N[ca[CB]]]", "HN(CA)CB"),
        ("H[N[co[ca[CB]]]]", "HN(COCA)CB"),
        ("H[N]_H.through-space", "NOESY"),
        ("H_H[N].through-space", "NOESY"),
        ("H[N]_H.relayed", "15N-TOCSY"),
        ("H[N[ca[HA]]]", "HN(CA)HA"),
        ("H{ca|cca}coNH", "HBHA(CO)NH"),
    ],
)
def test_ccpnmrs_systematic_names_are_understood(name, experiment):
    assert experiments_named(name)[0] == experiment
