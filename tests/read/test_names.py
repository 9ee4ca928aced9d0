"""A name is read as its experiment or leaves the list unused, by whichever way it arrives. None is misread."""

import time
from itertools import product

import numpy as np
import pytest

from lian_engine.errors import LianError
from lian_engine.identify.by_name import experiments_named
from lian_engine.identify.identification import identify_lists
from lian_engine.model.peaks import PeakList
from lian_engine.read import read_job
from lian_sparky import experiments as dialog
from tests.read.test_identify_more import simulated

NAMES = {
    "iHNCO": "b_hncoigp3d b_trhncoigp3d B_HNCOIGP3D iHNCO intra-HNCO ubq_ihnco BT_iHNCO intra_trosy_hnco HNCO_intra"
    " HNCO(i) intra-HN(CA)CO H[N_[ca[CO]]].onebond",
    "iHNCA": "hncaigpwg2h3d trhncaietgp3d best_ihncaP intra-HNCA H[N_[CA]].onebond",
    "iHNCACB": "hncacbigp3d b_trhncacbigp3d intra-HNCA/CB H[N_[{CA|ca[Cali]}]].onebond",
    "HN(CO)CA": "seqtrhncagp3d seqtrhncaetgp2h3d seq-HNCA seq.H[N[CA]] sequential_TROSY_HNCA HNCA(i-1) HNCAi_1"
    " ghn_co_caA",
    "HN(CO)CACB": "seqtrhncacbgp3d seqtrcbcanhgp3d seq-HNCA/CB seq.h{CA|Cca}NH HNCACB_i-1 BT_HNcoCACB",
    "CBCA(CO)NH": "ccaconhgp2h3d trcbcaconhetgp3d CBCA(CO)NNH hbCB/haCAcoNH gcbca_co_nhP",
    "HNCO": "hncogpwg3d b_trhncogp3d.2_ws ubiHNCO troponin_I_HNCO HNCO(i-1) 15N13CHNCO hncoH2O hnco_filtered"
    " C_term_hnco hnco_Na_50mM RNaseT1_hnco seq1_hnco hnco_S3E hnco_JCB hNCS1_hnco hnco_decoupled",
    "HN(CA)CO": "trhncacoetgp2h3d ghn_ca_coA BT_HNcaCO",
    "HNCA": "trhncagp3d2.2 hncagpwg3d_cop hncacopy hncanew hncahires HNCA(i,i-1) CHCHD4_hnca pro_domain_hnca hnca_t2",
    "HNCACB": "ubq_hncacb_final2 hncacbfinal hncacbgp3dnus hncacbgpwg3d.kw ccanhgp3d relaxin_hncacb gcbca_nhA",
    "HSQC": "hsqcetfpf3gpsi2 sfhmqcf3gpph b_trosyetf3gpsi.3 gNfhsqc 15N_HSQC_pH7 hsqc_highph hsqc_T298 RNase_T1_hsqc",
    "NOESY": "noesyhsqcf3gp193d noesytretf3gp3d n15noe noesy_12C",
}
"""For each experiment, names that it goes by."""
OTHERS = {
    "HNCO": "hncogprc3d1 trhncogphb3d hncoecosgp3d hncocogp3d hcaconhgp3d c_hnco_ia3d rd_hnco_32 na_hncogpwg3d hCONH3D"
    " hCOcaNH3D (H)CONH ghca_co_canh ghn_co_JNH hnco_ipap BT_HNCO+ H[N_[CO]].through-space H[N[t1(N)][CO]] hnco_i_1",
    "HNCA": "hncajcgp3d hncadqzqgp3d hncacosygp3d hncocacagp3d hcannhgp3d b_trhncagp3d_pro hCaNH3D hcoCacoNH3D"
    " (H)(CO)CA(CO)NH H[N[DQ(CACA)]] DQ-HNCA hacaconcanhgpwg3d",
    "HNCACB": "hncacbgpjc3d hncggp3d.1 hmcmcbcanhgpwg3d2 hcccgcbcaconhgp3d music_ser_3d hcaCbcaNH3D noesycngp3d"
    " hC_caNH.relayed h[C]_H[N].through-space gChmqcnoesyNhsqc",
    "HSQC": "hsqct1etf3gpsi trt2etf3gpsi hsqcnoef3gpsi hsqcf3gpiaphwg trosyetf3gpiasi hsqcdietf3gpsi hncogpia gNT1"
    " gNhsqc_IPAP hetNOE hsqc_T1_10ms na_hsqcetf3gpxy H[N[T2(N)]] h[N]_H.through-space hNcocanH",
    "HBHA(CO)NH": "hnhbecosgp3d hmcmcbcanhgpwg3d Hc_caNH.relayed Hcc-TOCSY-NH HNcaNH",
    "NOESY": "noesyhsqcf3gpwgx13d H[N]_H{[c(0)]+[n(0)]}.through-space filtered_noesy",
    "HNN": "hnnhdigp3d b_trihncangp3d_pro (H)N(CACO)NH H[N[N]] HNN-COSY",
    "13C-HSQC": "hsqcctetgpjclr hsqcetgpml hmqcbindph adeq11etgpsp hmbcgpndqf",
    "HCCH-TOCSY": "hcchecosgp3d hacahbcosygp3d na_hcchfwdigp3d",
}
"""Names of experiments that LIAN has no use for, under one whose peaks theirs could pass for."""

NEF = """data_test
save_nef_nmr_spectrum_{name}
_nef_nmr_spectrum.sf_category nef_nmr_spectrum
_nef_nmr_spectrum.sf_framecode nef_nmr_spectrum_{name}
_nef_nmr_spectrum.num_dimensions {axes}
_nef_nmr_spectrum.{tag} '{text}'
loop_
_nef_spectrum_dimension.dimension_id
{numbers}
stop_
loop_
_nef_peak.peak_id
{headings}
{rows}
stop_
save_
"""


def rows_of(positions):
    return [" ".join(map(str, row)) for row in positions]


def as_list(positions):
    headings = " ".join(f"w{axis + 1}" for axis in range(positions.shape[1]))
    return "\n".join([headings, *rows_of(positions)])


def as_nef(positions, text, tag="experiment_type", name="7"):
    headings = "\n".join(f"_nef_peak.position_{axis + 1}" for axis in range(positions.shape[1]))
    rows = "\n".join(f"{number} {row}" for number, row in enumerate(rows_of(positions), 1))
    numbers = " ".join(str(axis + 1) for axis in range(positions.shape[1]))
    return NEF.format(
        name=name, axes=positions.shape[1], numbers=numbers, tag=tag, text=text, headings=headings, rows=rows
    )


def used_as(lists):
    try:
        (peaks,), _ = identify_lists(lists)
    except LianError:
        return None
    return peaks and peaks.experiment


@pytest.fixture
def readings(write, fasta):
    """What a list is taken for under a name, by each way in which the name can arrive."""

    def readings(name, positions):
        files = {
            "type": write("type.nef", as_nef(positions, name)),
            "classification": write("class.nef", as_nef(positions, name, "experiment_classification")),
        }
        found = {way: used_as(read_job(fasta, path).lists) for way, path in files.items()}
        found["name"] = used_as([PeakList(f"{name}.list", positions)])
        seen = [name], ["w"] * positions.shape[1], positions.tolist()
        return found | {"dialog": found["name"] if dialog.is_open(*seen) else dialog.guess(*seen)}

    return readings


@pytest.mark.parametrize("experiment", NAMES)
def test_a_name_is_read_as_its_experiment(experiment, readings):
    for name in NAMES[experiment].split():
        assert set(readings(name, simulated(experiment).positions).values()) == {experiment}, name


@pytest.mark.parametrize("look_alike", OTHERS)
def test_a_list_of_another_experiment_is_not_used_whatever_its_peaks_look_like(look_alike, readings):
    for name in OTHERS[look_alike].split():
        assert set(readings(name, simulated(look_alike).positions).values()) == {None}, name


@pytest.mark.parametrize(("folder", "experiment"), [("b_hncoigp3d", "iHNCO"), ("hnco_ipap", None), ("run7", "HNCO")])
def test_a_folders_name_is_read_in_the_same_way(folder, experiment, write, fasta):
    path = write(f"{folder}/peaks.txt", as_list(simulated("HNCO").positions))
    assert used_as(read_job(fasta, path).lists) == experiment


def test_a_list_that_is_skipped_for_its_name_comes_with_a_cure_that_works():
    odd = PeakList("hnco_rdc.list", simulated("HNCO").positions)
    (_, skipped), (notice,) = identify_lists([simulated("HNCACB"), odd])
    assert (skipped, notice.level, '--experiment "hnco_rdc.list=HNCO"' in notice.text) == (None, "warning", True)
    assert used_as([PeakList(odd.name, odd.positions, experiment="HNCO")]) == "HNCO"


@pytest.mark.parametrize(
    ("name", "within", "really", "experiment"),
    [
        ("hnco", "intra-HNCO", "iHNCO", None),
        ("hnco", "hncogprc3d1", "HNCO", None),
        ("hnco", "HNcaCO", "HN(CA)CO", "HN(CA)CO"),
        ("hncaco", "HNCO", "HN(CA)CO", "HN(CA)CO"),
        ("hnco", "for the RDC project", "HNCO", "HNCO"),
        ("hnco", "through-bond", "HNCO", "HNCO"),
        ("ihnco", "N HN CO", "iHNCO", "iHNCO"),
        ("7", "conc 1 mM, from Chen and Chan", "HNCO", "HNCO"),
    ],
)
def test_where_a_file_contradicts_its_lists_name_the_peaks_decide_or_nobody(
    name, within, really, experiment, write, fasta
):
    path = write("project.nef", as_nef(simulated(really).positions, within, name=name))
    assert used_as(read_job(fasta, path).lists) == experiment


@pytest.mark.parametrize("name", ["hncoca_4d", "hncaco_4d"])
def test_a_4d_list_with_one_carbonyl_for_two_ca_is_the_hnco_ca_across_the_amide(name):
    assert used_as([PeakList(name, simulated("4D HNCO(i-1)CA(i)").positions)]) == "4D HNCO(i-1)CA(i)"


def test_a_4d_list_without_headings_needs_no_4d_in_a_name_that_no_3d_list_has(write, fasta):
    positions = simulated("4D HNCO(i-1)CA(i)").positions
    path = write("HNCOi-1CAi.list", "\n".join(rows_of(positions)))
    assert used_as(read_job(fasta, path).lists) == "4D HNCO(i-1)CA(i)"


def test_an_unnamed_intra_hnca_beside_an_hnca_is_not_taken_for_its_hncoca(strips):
    lists, _ = identify_lists([PeakList("hnca", strips("CA", "CA-1")), PeakList("7", strips("CA") + 0.01)])
    assert lists[1] is None


@pytest.mark.parametrize("roles", [(), ("CA", "CA-1", "CB", "CB-1")])
def test_an_unnamed_noesy_from_carbons_to_amides_is_not_taken_for_a_cconh(roles, strips):
    amides = strips()
    methyls = [np.c_[amides, np.full(len(amides), ppm)] for ppm in (13.0, 22.0, 25.0)]
    assert used_as([PeakList("7", np.vstack(methyls + [strips(*roles)] * bool(roles)))]) is None


def test_a_very_long_line_is_read_at_once():
    start = time.process_time()
    for piece, count in product(("hnca", "hnca ", "c", "tr", "{", "H[", "noe "), (100, 100_000)):
        experiments_named(piece * count)
    assert time.process_time() - start < 2
