"""Spectra among a job's files: which are to be picked, and which go with a list."""

import nmrglue
import numpy as np
import pytest

from lian_engine.errors import LianError
from lian_engine.model.peaks import SpectrumFile
from lian_engine.model.stored import save_job
from lian_engine.read import input_files, read_job, read_spectra
from tests.spectra.writers import ANY_H, CA, CO, H, N, write_bruker, write_pipe, write_ucsf

HNCA = "Assignment w1 w2 w3\n?-?-? 8.30 109.4 45.3\n?-?-? 7.95 121.0 56.2\n"
"""In the order H, N, C."""
PEAKLIST = '<PeakList><PeakList3D><Peak3D F1="109.4" F2="45.3" F3="8.3" intensity="5"/></PeakList3D></PeakList>'
SAVE = """\
<sparky save file>
<spectrum>
name one
pathname ../Data/one.ucsf
dimension 2
shift 0.5 -0.1
<attached data>
{}
<end attached data>
<ornament>
{}
<end ornament>
<end spectrum>
"""


def to_pick(job):
    return {peaks.name: peaks.spectrum and peaks.spectrum.to_pick for peaks in job.lists}


def said(job):
    return " ".join(notice.text for notice in job.notices)


def test_a_spectrum_is_a_list_with_no_peaks_yet(fasta, tmp_path, monkeypatch):
    path = write_ucsf(tmp_path / "hnca.ucsf", CA, N, H)
    monkeypatch.chdir(tmp_path)
    (peaks,) = read_job(fasta, "hnca.ucsf").lists
    assert (peaks.name, peaks.positions.shape, peaks.nuclei) == ("hnca.ucsf", (0, 3), ("13C", "15N", "1H"))
    assert peaks.sweep_widths == pytest.approx((32, 30, None))
    assert peaks.spectrum == SpectrumFile(str(path), to_pick=True)


def test_of_two_protons_only_the_indirect_one_folds(fasta, tmp_path):
    (peaks,) = read_job(fasta, write_pipe(tmp_path / "noesy.ft3", H, N, ANY_H)).lists
    assert peaks.sweep_widths == pytest.approx((None, 30, 12))


def test_planes_are_one_spectrum_however_they_are_given(fasta, tmp_path):
    mask = write_pipe(tmp_path / "hncoca/ft/test%03d.ft3", N, CA, H)
    planes = sorted(mask.parent.iterdir())
    for paths in ([mask], planes, planes[3:4], [mask.parent], [tmp_path / "hncoca", mask, planes[2]]):
        for (peaks,) in (read_job(fasta, *paths).lists, read_spectra(*paths)):
            assert (peaks.name, peaks.experiment, peaks.spectrum.path) == ("test.ft3", "HN(CO)CA", str(planes[0]))


def test_a_folder_of_spectra_is_picked_and_their_parts_do_not_count_as_files(fasta, tmp_path, monkeypatch):
    write_pipe(tmp_path / "hnca/test%03d.ft3", N._replace(points=30), CA, H)
    write_pipe(tmp_path / "hnca/test.fid", N, CA, H, FDF2FTFLAG=0)
    write_bruker(tmp_path / "ubq/3", N, CO, H, program="hncogp3d", title="MAGKTLDESVFWNRYHICQPAKGSEL")
    write_bruker(tmp_path / "ubq/3", N, H, program="hncogp3d", processing=23)
    write_bruker(tmp_path / "ubq/4", N, CA, H, program="mine", title="HNcoCA, 298 K")
    monkeypatch.setattr(input_files, "MAX_FILES", 16)
    job = read_job(tmp_path)
    assert to_pick(job) == {"test.ft3": True, "3_hncogp3d": True, "4_mine": True}
    assert [peaks.experiment for peaks in job.lists] == ["HNCA", None, "HN(CO)CA"]
    assert [notice.text.rpartition(": ")[2] for notice in job.notices if "Skipped" in notice.text] == ["hnca/test.fid."]


def test_a_folder_of_spectra_stops_at_a_faulty_one_and_at_having_only_raw_data(fasta, tmp_path):
    write_pipe(tmp_path / "test.fid", N, H, FDF2FTFLAG=0)
    with pytest.raises(LianError, match=r"test\.fid holds time-domain data"):
        read_job(tmp_path)
    write_ucsf(tmp_path / "hnca.ucsf", N, CA, H)
    (tmp_path / "hnco.ucsf").write_bytes(b"UCSF NMR")
    with pytest.raises(LianError, match=r"hnco\.ucsf .* cut short"):
        read_job(tmp_path)


def test_settings_reach_a_spectrum_before_it_is_picked(fasta, tmp_path):
    paths = [write_ucsf(tmp_path / "a.ucsf", N, CO, H), write_ucsf(tmp_path / "b.ucsf", ANY_H, N, H)]
    a, b = read_job(
        fasta,
        *paths,
        experiments={"a": "HNCO"},
        axes={"*": "hNH"},
        signs={"a": "ignore"},
        sweep_widths={"a": {"CO": 20}, "*": {"N": 28, "CA": 50}},
        offsets={"*": {"H": 0.1, "h": 0.2}},
    ).lists
    assert (a.experiment, a.axes, a.signs, a.sweep_widths) == ("HNCO", None, "ignore", (28, 20, None))
    assert (a.offsets, b.offsets, b.axes) == ((None, None, 0.1), (0.2, None, 0.1), "hNH")
    assert (b.positions.shape, b.spectrum.to_pick) == ((0, 3), True)
    with pytest.raises(LianError, match="by its header they are NCH"):
        read_job(fasta, *paths, axes={"a": "HNC"})


@pytest.mark.parametrize(("listed", "stored"), [("peaks3.list", "Peaks3.ucsf"), ("ubq_hnca.list", "data/HNCA_2.ucsf")])
def test_a_spectrum_goes_with_its_list_whatever_the_order_of_their_axes(listed, stored, fasta, write, tmp_path):
    paths = fasta, write_ucsf(tmp_path / stored, N, CA, H), write(listed, HNCA)
    job = read_job(*paths, signs={listed.removesuffix(".list"): "ignore"})
    (peaks,) = job.lists
    assert (len(peaks.positions), peaks.spectrum) == (2, SpectrumFile(str(paths[1]), order=(2, 0, 1)))
    assert peaks.sweep_widths == pytest.approx((None, 30, 32))
    assert "--add-peaks" in said(job)
    assert to_pick(read_job(*paths, add_peaks=True)) == {listed: True}


def test_two_proton_axes_are_matched_by_where_the_peaks_lie(fasta, write, tmp_path):
    listed = write("noesy.list", "Assignment w1 w2 w3\n?-?-? 8.30 109.4 4.1\n?-?-? 7.95 121.0 1.2\n")
    (peaks,) = read_job(fasta, listed, write_ucsf(tmp_path / "noesy.ucsf", ANY_H, N, H)).lists
    assert peaks.spectrum.order == (2, 1, 0)


def test_a_spectrum_that_could_be_of_two_lists_or_has_other_nuclei_goes_with_none(fasta, hsqc, write, tmp_path):
    spectra = write_ucsf(tmp_path / "hnca.ucsf", N, CA, H), write_ucsf(tmp_path / "hsqc.ucsf", CA, ANY_H)
    job = read_job(fasta, hsqc, write("hnca_a.list", HNCA), write("hnca_b.list", HNCA), *spectra)
    assert [name for name, is_picked in to_pick(job).items() if is_picked] == ["hnca.ucsf", "hsqc.ucsf"]
    assert not any(peaks.spectrum for peaks in job.lists if len(peaks.positions))


def test_spectra_in_a_folder_of_lists_change_nothing_unless_asked(fasta, write, tmp_path):
    write("hnca.list", HNCA)
    write_ucsf(tmp_path / "Data/hnca.ucsf", N, CA, H)
    hnco = write_ucsf(tmp_path / "Data/hnco.ucsf", N, CO, H)
    write("Data/hsqc.ucsf", b"UCSF NMR")
    job = read_job(tmp_path)
    assert (to_pick(job), job.lists[0].sweep_widths) == ({"hnca.list": False}, None)
    assert {notice.level for notice in job.notices} == {"info"}
    assert "hnco.ucsf. To have a spectrum picked" in said(job)
    assert "hsqc.ucsf is a spectrum that is cut short" in said(job)
    assert to_pick(read_job(tmp_path, hnco)) == {"hnca.list": False, "hnco.ucsf": True}
    assert to_pick(read_job(tmp_path, add_peaks=True)) == {"hnca.list": True}


def test_topspins_list_goes_with_the_spectrum_in_its_folder(fasta, write, tmp_path):
    write_bruker(tmp_path / "3", N, CA, H)
    second = write_bruker(tmp_path / "3", N, CA, H, processing=2)
    write("3/pdata/2/peaklist.xml", PEAKLIST)
    (peaks,) = read_job(fasta, tmp_path / "3").lists
    assert (peaks.name, peaks.spectrum) == ("peaklist.xml", SpectrumFile(str(second)))


def test_peaks_are_added_to_a_stored_job_only_if_it_has_a_spectrum(fasta, hsqc, tmp_path):
    save_job(read_job(fasta, hsqc, write_ucsf(tmp_path / "hsqc.ucsf", N, H)), tmp_path / "job.json")
    assert to_pick(read_job(tmp_path / "job.json")) == {"hsqc.list": False}
    assert to_pick(read_job(tmp_path / "job.json", add_peaks=True)) == {"hsqc.list": True}
    with pytest.raises(LianError, match="no spectrum to add peaks from"):
        read_job(fasta, hsqc, add_peaks=True)


@pytest.mark.parametrize(
    ("choice", "peak", "is_picked"),
    [("HSQC", "type peak\npos 109.4 8.3", False), ("HSQC", "", True), ("none", "", False), ("", "", False)],
)
def test_a_sparky_spectrum_is_picked_if_it_has_no_peaks_and_is_of_use(choice, peak, is_picked, fasta, write, tmp_path):
    path = write_ucsf(tmp_path / "Data/one.ucsf", N, H)
    (peaks,) = read_job(fasta, write("Save/one.save", SAVE.format(f"lian_experiment {choice}", peak))).lists
    assert peaks.spectrum == SpectrumFile(str(path), referencing=(0.5, -0.1), to_pick=is_picked)


def test_an_empty_sparky_spectrum_in_a_folder_of_lists_is_picked_once_it_is_named(fasta, write, tmp_path):
    path = write_ucsf(tmp_path / "Data/one.ucsf", N, H)
    write("Save/one.save", SAVE.format("lian_experiment HSQC", ""))
    assert to_pick(read_job(tmp_path)) == {"one.save": True}
    write("hnca.list", HNCA)
    assert to_pick(read_job(tmp_path)) == {"one.save": False, "hnca.list": None}
    assert to_pick(read_job(tmp_path, path)) == {"one.save": True, "hnca.list": None}


def test_spectra_are_read_alone_under_names_of_their_own(hsqc, tmp_path):
    with pytest.raises(LianError, match="holds no processed 2D or 3D spectrum"):
        read_spectra(tmp_path)
    for sample in ("free", "bound"):
        write_ucsf(tmp_path / sample / "hsqc.ucsf", N, H)
        write_bruker(tmp_path / sample / "3", N, CA, H, program="hncagp3d")
    names = {peaks.name for peaks in read_spectra(tmp_path, tmp_path / "free/hsqc.ucsf") if peaks.spectrum.to_pick}
    assert names == {f"{sample}/{name}" for sample in ("free", "bound") for name in ("hsqc.ucsf", "3_hncagp3d")}
    with pytest.raises(LianError, match=r"hsqc\.list is no spectrum"):
        read_spectra(hsqc)


def test_lians_picks_are_known_by_their_notes(read_list):
    notes = ["[LIAN pick 0.87]", "mine", "weak [LIAN pick 0.00, sought] [LIAN 0.99]", "[LIAN pick 1.20]"]
    rows = (f"?-? {110 + row}.4 8.30 5000 {note}\n" for row, note in enumerate(notes))
    peaks = read_list("Assignment w1 w2 Data Height Note\n" + "".join(rows), "hsqc.list")
    np.testing.assert_array_equal(peaks.reliabilities, [0.87, np.nan, 0.01, 1])
    assert (peaks.sought, peaks.notes) == ((False, False, True, False), ("", "mine", "weak [LIAN 0.99]", ""))


@pytest.mark.parametrize("label", ["TAU", "Z"])
def test_a_plane_of_a_series_is_a_spectrum_if_it_is_named_or_alone(tmp_path, label):
    series = {"FDDIMCOUNT": 3.0, "FDF3SIZE": 8.0, "FDF3LABEL": label, "FDF3FTFLAG": 0.0, "FDF3QUADFLAG": 1.0}

    def write_plane(name):
        path = write_pipe(tmp_path / name, N, H)
        header, points = nmrglue.pipe.read(str(path))
        nmrglue.pipe.write(str(path), header | series, points, overwrite=True)
        return path

    second = write_plane("t1/plane002.ft2")
    assert [peaks.nuclei for peaks in read_spectra(tmp_path / "t1")] == [("15N", "1H")]
    write_plane("t1/plane001.ft2")
    assert [peaks.spectrum.path for peaks in read_spectra(second)] == [str(second)]
    with pytest.raises(LianError, match="one of a series of planes"):
        read_spectra(tmp_path / "t1")
