"""Real files, as other programs and people saved them. The counts are those of the files' sources."""

import numpy as np
import pytest

from lian_engine.errors import LianError
from lian_engine.identify.identification import identify_lists
from lian_engine.model.atoms import BACKBONE
from lian_engine.read import read_job

SEC5 = [
    ("HSQC", "HN", 108),
    *((name, "HCN", count) for name, count in (("HN(CO)CA", 92), ("HNCACB", 337), ("HNCA", 175), ("CBCA(CO)NH", 179))),
]
SAMP3 = [
    ("HSQC", "NH", 124),
    ("HNCO", "NHC", 122),
    ("HNCACB", "NHC", 375),
    ("HBHA(CO)NH", "NHh", 222),
    ("C(CO)NH", "NHC", 325),
    ("H(CCO)NH", "NHh", 241),
    ("HCCH-TOCSY", "hhC", 350),
]
UBIQUITIN = [
    ("HSQC", "HN", 10),
    *((name, "HNC", 10) for name in ("HNCA", "HN(CO)CA", "HN(CA)CO", "HNCO", "HNCACB", "CBCA(CO)NH")),
    ("HSQC", "HN", 10),
]
LISTS = {
    "formats/ccpn2_hncacb.txt": [("HNCACB", "CHN", 296)],
    "formats/ccpn2_hsqc.csv": [("HSQC", "HN", 59)],
    "formats/ccpn3_hsqc.tsv": [("HSQC", "HN", 64)],
    "formats/ccpn_sec5.nef": SEC5,
    "formats/ccpn_ubiquitin_short.nef": UBIQUITIN,
    "formats/cyana_hnca.peaks": [("HNCA", "HCN", 49)],
    "formats/cyana_hsqc.peaks": [("HSQC", "HN", 36)],
    "formats/nmrfx_hsqc.xpk2": [("HSQC", "HN", 4)],
    "formats/nmrfx_hsqc_assigned.xpk2": [("HSQC", "HN", 9)],
    "formats/nmrpipe_hsqc.tab": [("HSQC", "HN", 76 - 3)],  # less the truncation artefacts
    "formats/nmrpipe_hsqc_assigned.tab": [("HSQC", "HN", 53)],
    "formats/nmrstar_cbcaconh.str": [("CBCA(CO)NH", "NCH", 135)],
    "formats/nmrstar_sec5.str": SEC5,
    "formats/nmrview_hsqc.xpk": [("HSQC", "HN", 299 - 109)],  # less the deleted rows
    "formats/nmrview_noesy_3d.xpk": [("NOESY", "HhN", 602 - 46)],
    "formats/sparky_hnca_no_header.list": [("HNCA", "CNH", 443)],
    "formats/sparky_hncacb_from_ccpn.txt": [("HNCACB", "CNH", 296)],
    "formats/sparky_hncacb_heights.list": [("HNCACB", "NCH", 151)],
    "formats/sparky_hncacb_pine.list": [("HNCACB", "NCH", 262)],
    "formats/sparky_hncacb_sn.list": [("HNCACB", "CNH", 315)],
    "formats/sparky_hnco.save": [("HNCO", "NHC", 122)],
    "formats/sparky_hncocacb_autoassign_bpti.txt": [("HN(CO)CACB", "HNC", 134)],
    "formats/sparky_hsqc_tabs.list": [("HSQC", "NH", 78)],
    "formats/sparky_hsqc_volume.peaks": [("HSQC", "HN", 189)],
    "formats/topspin_hsqc_peaklist.xml": [("HSQC", "NH", 104)],
    "formats/xeasy_hncacb_wrong_iname.txt": [("HNCACB", "HNC", 296)],
    "formats/xeasy_hnco.xez": [("HNCO", "HNC", 200)],
    "formats/xeasy_samp3_noesy15n.pks": [("NOESY", "HNh", 1362)],
    "sparky/gamma-lists": [
        ("HBHA(CO)NH", "NhH", 343),
        ("HNCA", "NCH", 421),
        ("HNCACB", "NCH", 743),
        ("HN(CO)CA", "NCH", 213),
        ("HNCO", "NCH", 213),
        ("HSQC", "NH", 217),
    ],
    "sparky/samp3": SAMP3,
    "sparky/samp3-unassigned": [("HNCACB", "NHC", 204), ("HNCO", "NHC", 113), ("HSQC", "NH", 122)],
    "sparky/small": [None] * 4,
    "sparky/ucsf-example": [None] * 2,
}
SEQUENCES = {
    "formats/cyana_numbered.seq": (15, 0, "SRVRT"),
    "formats/cyana_plain.seq": (106, 1, "GGGRD"),
    "formats/nmrview.seq": (135, 1, "DVQLQ"),
    "formats/spaced.fasta": (79, 235, "GPAMT"),
    "formats/ccpn_sec5.nef": (95, 3, "HMRQP"),
    "formats/nmrstar_sec5.str": (95, 3, "HMRQP"),
    "sparky/samp3/Projects/assign.proj": (106, 1, "GGGRD"),
    "sparky/gamma-lists": (243, 1, "SMSYQ"),
}
SPIN_SYSTEMS = {
    "formats/mars_cs_table.txt": 78,
    "formats/mars_cs_table_short.txt": 5,
    "formats/mars_cs_table_fto.txt": 409,
}
SHIFTS = {
    "formats/cyana_shifts.prot": ("RESQGKQEYVLSVLWDGLPRHFIIQSLDNL", "assignment", 30),
    "formats/shiftx2_prediction.cs": ("GSKETAAAKFERQHMDSSTSAA", "prediction", 20),
    "formats/sparta_prediction.tab": ("GSKETAAAKFERQHMDSSTSAA", "prediction", 20),
    "formats/ucbshift_prediction.csv": ("MQIFVK", "prediction", 3),
    "sparky/small/test_shifts_P3a_L273R_shifts_short.txt": ("X" * 234 + "GPAMT", "assignment", 3),
}


@pytest.fixture
def samples(shared):
    return shared / "samples"


def test_every_sample_is_accounted_for(samples):
    covered = [samples / name for name in (*LISTS, *SEQUENCES, *SPIN_SYSTEMS, *SHIFTS, "structures")]
    files = [path for path in samples.rglob("*") if path.is_file() and path.name != "SOURCES.md"]
    assert [path for path in files if not any(map(path.is_relative_to, covered))] == []


def test_a_structure_is_refused_by_name_and_not_taken_for_something_else(samples, fasta, hsqc):
    structures = [path for path in samples.glob("structures/*") if path.name != "SOURCES.md"]
    assert structures
    for path in structures:
        with pytest.raises(LianError, match=path.name):
            read_job(fasta, hsqc, path)


@pytest.mark.parametrize("name", LISTS)
def test_each_list_is_identified_or_skipped_with_its_reason(name, samples, fasta):
    job = read_job(samples / name, *([] if name in ("sparky/gamma-lists", "sparky/samp3") else [fasta]))
    lists, notices = identify_lists(job.lists)
    assert [peaks and (peaks.experiment, peaks.axes, len(peaks.positions)) for peaks in lists] == LISTS[name]
    assert sum("is skipped: " in notice.text for notice in notices) == lists.count(None)


@pytest.mark.parametrize("name", SEQUENCES)
def test_each_sequence_is_read(name, samples, hsqc):
    protein = read_job(samples / name, hsqc).protein
    assert (len(protein.sequence), protein.first_residue, protein.sequence[:5]) == SEQUENCES[name]


@pytest.mark.parametrize("name", SPIN_SYSTEMS)
def test_each_table_of_spin_systems_is_read(name, samples, fasta):
    shifts = read_job(samples / name, fasta).spin_systems.shifts
    assert len(shifts) == SPIN_SYSTEMS[name]
    assert np.nanmedian(shifts[:, [0, 1, 2, 5]], axis=0) == pytest.approx([122, 8.3, 57, 57], rel=0.1)


@pytest.mark.parametrize("name", SHIFTS)
def test_each_shift_table_gives_expected_shifts_and_is_refused_as_peaks(name, samples, write, hsqc):
    sequence, kind, residues = SHIFTS[name]
    fasta = write("p.fasta", f">p\n{sequence}")
    (expected,) = read_job(fasta, hsqc, expected=samples / name).knowledge.expected
    assert (expected.kind, len({residue for residue, _, _ in expected.shifts})) == (kind, residues)
    with pytest.raises(LianError, match="not peaks"):
        read_job(fasta, samples / name)


def test_one_list_exported_three_ways_gives_the_same_peaks_and_labels(samples):
    names = ("ccpn2_hncacb.txt", "sparky_hncacb_from_ccpn.txt", "xeasy_hncacb_wrong_iname.txt")
    lists = [read_job(samples / "formats/spaced.fasta", samples / "formats" / name).lists[0] for name in names]
    for other in lists[1:]:
        assert np.sort(other.positions) == pytest.approx(np.sort(lists[0].positions), abs=0.001)
        assert other.heights == pytest.approx(lists[0].heights, rel=0.01)
    ccpn, sparky = (
        [{atom for atom in label or () if atom and atom.name in BACKBONE} for label in peaks.labels]
        for peaks in lists[:2]
    )
    assert sum(map(bool, ccpn)) > 250
    # Where CcpNmr has two rival assignments, its Sparky export shows one of them, and LIAN takes neither.
    assert all(ours <= theirs for ours, theirs in zip(ccpn, sparky, strict=True))
    assert sum(ours != theirs for ours, theirs in zip(ccpn, sparky, strict=True)) < 15


def test_nef_and_its_translation_into_nmr_star_agree(samples):
    nef, star = (
        read_job(path, expected=path)
        for path in (samples / "formats/ccpn_sec5.nef", samples / "formats/nmrstar_sec5.str")
    )
    assert nef.knowledge.expected[0].shifts == star.knowledge.expected[0].shifts
    for ours, theirs in zip(nef.lists, star.lists, strict=True):
        assert (ours.positions.tolist(), ours.labels, ours.sweep_widths) == (
            theirs.positions.tolist(),
            theirs.labels,
            theirs.sweep_widths,
        )


def test_labels_that_count_from_zero_are_noticed(samples):
    folder = samples / "sparky/gamma-lists"
    assert any("first residue were 0" in notice.text for notice in read_job(folder).notices)
    assert sum(map(bool, read_job(folder, first_residue=0, keep_labels=True).lists[-1].labels)) > 200


def test_every_real_data_set_is_read_as_a_folder_without_a_warning(shared):
    for folder in (*(shared / "data/real").iterdir(), *(shared / "data/paper/ipass").iterdir()):
        job = read_job(folder)
        lists, notices = identify_lists(job.lists)
        assert [notice.text for notice in (*job.notices, *notices) if notice.level == "warning"] == []
        assert [peaks.name for peaks, used in zip(job.lists, lists, strict=True) if not used] in ([], ["HBHACONH.list"])


@pytest.mark.parametrize("whole", [True, False], ids=["with more_peaks", "peaks alone"])
def test_every_backbone_list_of_the_field_sets_is_used_without_a_warning(whole, shared):
    for folder in (shared / "data/field").iterdir():
        job = read_job(*([folder] if whole else [folder / "sequence.fasta", folder / "peaks"]))
        lists, notices = identify_lists(job.lists)
        assert [notice.text for notice in (*job.notices, *notices) if notice.level == "warning"] == []
        used = {peaks.name.rpartition("/")[2] for peaks in lists if peaks}
        assert {path.name for path in (folder / "peaks").iterdir()} - used <= {"HBHACONH.list"}


@pytest.mark.parametrize(
    ("entry", "name"), [("26044.txt", "cdta"), ("bmr15002.str.corr", "thap"), ("bmr6318_pistachio.str.nmrstr", "trxh1")]
)
def test_a_whole_bmrb_entry_gives_the_lists_of_its_data_set(entry, name, shared):
    def read(path):
        job = read_job(path)
        lists = filter(None, identify_lists(job.lists)[0])
        return job.protein.sequence, {peaks.experiment: np.sort(np.sort(peaks.positions), axis=0) for peaks in lists}

    (sequence, ours), (expected, theirs) = read(shared / "data/deposits" / entry), read(shared / "data/field" / name)
    theirs.pop("H(CCO)NH", None)  # The entry does not name it, and its peaks alone do not tell it.
    assert (sequence, ours.keys()) == (expected, theirs.keys())
    for experiment, positions in ours.items():
        assert positions == pytest.approx(theirs[experiment], abs=0.001)
