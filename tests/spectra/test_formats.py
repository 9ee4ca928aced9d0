"""Each format gives the points and the scales that nmrglue's own readers give."""

import shutil
import subprocess
import sys
from pathlib import Path

import nmrglue
import numpy as np
import pytest

from lian_engine.spectra import open_spectrum, tiles
from lian_engine.spectra.header import find_nuclei
from tests.spectra.writers import CA, H, N, noise, write_bruker, write_pipe, write_ucsf

FROM_NMRPIPE = Path(nmrglue.__file__).parent / "fileio" / "tests" / "data"
"""Files that NMRPipe itself wrote, which come with nmrglue."""


def assert_points(spectrum, expected):
    """The whole, and boxes of all kinds, some of them empty."""
    rng = np.random.default_rng(1)
    boxes = [tuple(slice(*sorted(rng.integers(0, size + 1, 2))) for size in expected.shape) for _ in range(30)]
    assert spectrum.shape == expected.shape
    for box in (spectrum.whole, *boxes):
        points = spectrum.read(box)
        assert (points.dtype, points.flags.writeable, points.flags.owndata) == (np.float32, True, True)
        np.testing.assert_array_equal(points, expected[box])


def assert_scales(spectrum, conversions):
    for axis, conversion in zip(spectrum.axes, conversions, strict=True):
        np.testing.assert_allclose(axis.ppm(range(axis.points)), conversion.ppm_scale(), atol=1e-4)


def assert_as_nmrglue_reads(path, reader):
    spectrum, (header, points) = open_spectrum(path), reader.read(str(path))
    assert_points(spectrum, points)
    assert_scales(spectrum, [reader.make_uc(header, points, axis) for axis in range(points.ndim)])


@pytest.fixture(params=["read", "mapped in small blocks"])
def either_way(request, monkeypatch):
    """Small files take the ways of large ones."""
    if request.param != "read":
        monkeypatch.setattr(tiles, "MAPPED_FROM", 1)
        monkeypatch.setattr(tiles, "BLOCK_BYTES", 400)


@pytest.mark.filterwarnings("ignore:Bad file size")  # nmrglue's writer does not count the filling of tiles
@pytest.mark.parametrize("tile", [(2, 5, 4), (4, 3, 7), (6, 10, 20), (1, 1, 1), (8, 16, 32), (4, 7), (6, 20)])
def test_ucsf_is_read_in_any_tiles(tile, tmp_path, either_way):
    scales = (N, CA, H) if len(tile) == 3 else (N, H)
    assert_as_nmrglue_reads(write_ucsf(tmp_path / "any.name", *scales, tile=tile), nmrglue.sparky)


def test_bytes_that_are_not_utf8_do_not_harm_a_header(tmp_path):
    for path, start in ((write_ucsf(tmp_path / "a", N, H), 14), (write_pipe(tmp_path / "b", N, H), 4 * 297)):
        data = path.read_bytes()
        path.write_bytes(data[:start] + b"M\xfcller" + data[start + 6 :])
        assert_points(open_spectrum(path), noise(N, H))


@pytest.mark.parametrize(("name", "write"), [("a.ucsf", write_ucsf), ("a.ft3", write_pipe), ("a%d.ft3", write_pipe)])
def test_points_that_are_not_finite_are_zero(name, write, tmp_path):
    points = noise(N, CA, H)
    points[1, 2, 3:6] = np.nan, np.inf, -np.inf
    spectrum = open_spectrum(write(tmp_path / name, N, CA, H, points=points))
    assert_points(spectrum, np.where(np.isfinite(points), points, 0))


@pytest.mark.parametrize(
    "name", ["2d_freq.ft2", "2d_freq_tp.ft2", "3d_freq.ft3", "3d_freq.dir/nmrpipe_3d_freq_%03d.ft3"]
)
def test_nmrpipes_own_files_are_read(name):
    if not FROM_NMRPIPE.is_dir():
        pytest.skip("this nmrglue has no sample files")
    assert_as_nmrglue_reads(FROM_NMRPIPE / f"nmrpipe_{name}", nmrglue.pipe)


@pytest.mark.parametrize("name", ["test.ft3", "test%03d.ft3"])
def test_nmrpipe_is_read_as_a_stream_or_as_planes_in_either_byte_order(name, tmp_path, either_way):
    path = write_pipe(tmp_path / name, N, CA, H)
    assert_as_nmrglue_reads(path, nmrglue.pipe)
    axes = open_spectrum(path).axes
    for file in tmp_path.iterdir():
        np.fromfile(file, np.float32).byteswap().tofile(file)
    assert_points(open_spectrum(path), noise(N, CA, H))
    assert open_spectrum(path).axes == axes


def test_a_stream_need_not_say_that_it_is_one(tmp_path):
    assert_points(open_spectrum(write_pipe(tmp_path / "1.ft3", N, CA, H, FDPIPEFLAG=0)), noise(N, CA, H))


@pytest.mark.parametrize("mask", ["hnca%03d.ft3", "hnca_%d.ft3", "hnca2%03d.ft3", "hnca.%02d", "%04d.ft3"])
def test_planes_are_found_from_their_mask_their_folder_or_any_one(mask, tmp_path):
    folder, scales = tmp_path / "hnca", (N._replace(points=12), CA, H)
    for path in (write_pipe(folder / mask, *scales), folder, folder / (mask % 1), folder / (mask % 11)):
        spectrum = open_spectrum(path)
        assert spectrum.name.startswith("hnca")
        np.testing.assert_array_equal(spectrum.read(spectrum.whole), noise(*scales))


def test_a_transposed_spectrum_has_its_axes_as_they_are_stored(tmp_path):
    order = {"FDDIMORDER1": 3, "FDDIMORDER2": 2, "FDDIMORDER3": 1, "FDSIZE": 6, "FDSPECNUM": 20, "FDF3SIZE": 10}
    points = noise(CA, H, N)
    spectrum = open_spectrum(write_pipe(tmp_path / "test%03d.ft3", N, CA, H, points=points, **order))
    assert_points(spectrum, points)
    assert spectrum.axes == open_spectrum(write_pipe(tmp_path / "plain.ft3", N, CA, H)).in_order((1, 2, 0)).axes


def test_a_region_that_was_cut_out_keeps_its_shifts_and_its_whole_sweep_width(tmp_path):
    whole = write_pipe(tmp_path / "whole.ft2", CA, H)
    header, points = nmrglue.pipe_proc.ext(*nmrglue.pipe.read(str(whole)), x1=4, xn=11, y1=3, yn=7)
    nmrglue.pipe.write(str(tmp_path / "part.ft2"), header, points)
    part, (carbon, proton) = open_spectrum(tmp_path / "part.ft2"), open_spectrum(whole).axes
    assert_points(part, noise(CA, H)[2:7, 3:11])
    assert [axis.first for axis in part.axes] == pytest.approx([carbon.ppm(2), proton.ppm(3)])
    assert [axis.sweep_width for axis in part.axes] == pytest.approx([CA.width, H.width])


@pytest.mark.parametrize("name", ["test.ft3", "test%03d.ft3"])
@pytest.mark.parametrize(
    ("z", "y", "x", "rows"), [(1, 1, 2, 10), (1, 2, 1, 10), (1, 2, 1, 20), (2, 1, 1, 10), (2, 2, 2, 20)]
)
def test_imaginaries_that_were_not_deleted_are_passed_over(z, y, x, rows, name, tmp_path):
    stored = np.full((6 * z, 10 * y, 20 * x), 9, np.float32)
    stored[::z, ::y, :20] = noise(N, CA, H)
    flags = {"FDF3QUADFLAG": 2 - z, "FDF1QUADFLAG": 2 - y, "FDF2QUADFLAG": 2 - x, "FDQUADFLAG": 0}
    spectrum = open_spectrum(
        write_pipe(tmp_path / name, N, CA, H, points=stored, FDF3SIZE=6 * z, FDSPECNUM=rows, **flags)
    )
    assert_points(spectrum, noise(N, CA, H))
    assert spectrum.axes == open_spectrum(write_pipe(tmp_path / "real.ft3", N, CA, H)).axes


@pytest.mark.parametrize(
    ("tile", "fields"),
    [((3, 5, 4), {"NC_proc": -3}), ((2, 10), {"BYTORDP": 1, "NC_proc": 4}), ((6, 10, 20), {"DTYPP": 2})],
)
def test_bruker_is_read_from_its_file_its_processing_or_its_experiment(tile, fields, tmp_path, either_way):
    path = write_bruker(tmp_path / "3", *((N, CA, H) if len(tile) == 3 else (N, H)), tile=tile, **fields)
    header, points = nmrglue.bruker.read_pdata(str(path.parent), read_acqus=False)
    axes = nmrglue.bruker.guess_udic(header, points)
    for spectrum in map(open_spectrum, (path, path.parent, tmp_path / "3")):
        assert_points(spectrum, points)
        assert_scales(spectrum, [nmrglue.fileiobase.uc_from_udic(axes, axis) for axis in range(points.ndim)])


def test_a_bruker_strip_has_the_sweep_width_of_the_whole(tmp_path):
    nitrogen = open_spectrum(write_bruker(tmp_path / "3", N, H, FTSIZE=24, STSR=4)).axes[0]
    assert (nitrogen.first, nitrogen.step, nitrogen.sweep_width) == pytest.approx((133, 5, 120))


def test_a_bruker_experiment_is_its_3d_spectrum_and_is_named_by_its_pulse_program(tmp_path):
    write_bruker(tmp_path / "3", N, H, processing=1)
    write_bruker(tmp_path / "3", N, CA, H, processing=10)
    write_bruker(tmp_path / "3", N, CA, H, processing=2, program="hncagp3d.ab", title="ubq\n298 K")
    spectrum = open_spectrum(tmp_path / "3")
    assert (spectrum.name, spectrum.titles) == ("3_hncagp3d_ab_pdata2", ("hncagp3d.ab", "ubq 298 K"))
    assert open_spectrum(shutil.copytree(tmp_path / "3/pdata/2", tmp_path / "HNCA")).name == "HNCA"


@pytest.mark.parametrize(
    ("labels", "megahertz", "nuclei"),
    [
        ("N15 CACB HN", (60.8, 150.9, 600.1), "15N 13C 1H"),
        ("X Y Z", (201.2, 81.1, 800.2), "13C 15N 1H"),
        ("CO N NH", (60.8, 150.9, 600.1), "15N 13C 1H"),
        ("F1 F2", (60.8, 150.9), "15N 13C"),
        ("CA CO", (150.9, 150.9), "13C 13C"),
        ("31P H", (242.9, 600.1), "31P 1H"),
    ],
)
def test_frequencies_tell_the_nuclei_where_labels_do_not(labels, megahertz, nuclei):
    assert find_nuclei(labels.split(), megahertz, [8] * len(megahertz)) == nuclei.split()


def test_an_axis_at_118_ppm_is_no_protons_whatever_its_frequency():
    assert find_nuclei(["N", "H"], [600, 600], [118, 8]) == ["15N", "1H"]


def test_a_folder_of_lists_is_read_without_importing_nmrglue(tmp_path):
    (tmp_path / "a.fasta").write_text(">a\nMAGKTLDESVFW\n")
    (tmp_path / "hsqc1.list").write_text("Assignment w1 w2\n?-? 109.4 8.30\n")
    script = "import sys, lian_engine; lian_engine.read_job(sys.argv[1]); print('nmrglue' in sys.modules)"
    root = Path(__file__).parents[2]
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path], cwd=root, text=True).strip() == "False"
