"""What is no whole processed spectrum is refused by its header, with the file's name and the fault."""

import re
import struct
from contextlib import suppress

import numpy as np
import pytest

from lian_engine.errors import LianError
from lian_engine.spectra import open_spectrum
from tests.spectra.writers import CA, H, N, Scale, noise, write_bruker, write_pipe, write_ucsf

WRITERS = [write_ucsf, write_pipe, write_bruker]


def assert_refused(path, fault, named="spectrum"):
    with pytest.raises(LianError, match=rf"{re.escape(named)}.*{re.escape(fault)}"):
        open_spectrum(path)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "spectrum"


@pytest.mark.parametrize("write", WRITERS)
def test_a_file_of_the_wrong_length_is_refused(write, path):
    file = write(path, N, CA, H)
    data = file.read_bytes()
    for changed, fault in ((data[:-4], "cut short"), (data[:100], "cut short"), (data * 2, "too long")):
        file.write_bytes(changed)
        assert_refused(path, fault)


@pytest.mark.parametrize("write", WRITERS)
def test_a_file_that_changes_after_it_was_opened_gives_a_message(write, path):
    file = write(path, N, CA, H)
    spectrum = open_spectrum(path)
    file.write_bytes(b"")
    with pytest.raises(LianError, match="cut short"):
        spectrum.read(spectrum.whole)
    file.unlink()
    with pytest.raises(LianError, match="There is no file"):
        spectrum.read(spectrum.whole)


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize("planes", [Scale("ID", 4, 1, 2, 4), Scale("TAU", 4, 600.13, 2, 4), N._replace(points=1)])
def test_a_pseudo_3d_is_refused(write, planes, path):
    write(path, planes, N, H)
    assert_refused(path, "is a series")


def test_missing_and_short_planes_are_named(path):
    mask = write_pipe(path / "test%03d.ft3", N, CA, H)
    (path / "test004.ft3").write_bytes(b"")
    assert_refused(mask, "cut short", "test004.ft3")
    for number in (1, 4):
        (path / f"test00{number}.ft3").unlink()
    for given in (mask, path, path / "test005.ft3"):
        assert_refused(given, "lacks 2 of its 6 planes, the first being test001.ft3")
    assert_refused((path / "test002.ft3").rename(path / "alone.ft3"), "is one plane of 6")


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"FDF3FTFLAG": 0}, "axis 15N is not Fourier transformed"),
        ({"FDF2FTFLAG": 0}, "time-domain"),
        ({"FDDIMCOUNT": 1}, "is a 1D spectrum"),
        ({"FDDIMCOUNT": 4}, "is a 4D spectrum"),
        ({"FDDIMCOUNT": np.nan}, "nan axes"),
        ({"FDDIMORDER2": 2}, "order of its axes"),
        ({"FDSIZE": 0}, "0 points"),
        ({"FDSPECNUM": -8}, "-8 points"),
        ({"FDF3SIZE": 1e12}, "1e+12 points"),
        ({"FDSIZE": 1e5, "FDSPECNUM": 1e5, "FDF3SIZE": 1e5}, "cut short"),
        ({"FDF1SW": np.nan}, "sweep width of nan"),
        ({"FDF1SW": -100}, "sweep width of -100"),
        ({"FDF2OBS": 0}, "frequency of 0"),
        ({"FDF2ORIG": np.inf}, "starts at inf"),
    ],
)
def test_an_nmrpipe_header_is_checked(fields, fault, path):
    assert_refused(write_pipe(path, N, CA, H, **fields), fault)


@pytest.mark.parametrize(
    ("place", "value", "fault"),
    [
        (11, b"\2", "complex"),
        (10, b"\0", "0 axes"),
        (188, struct.pack(">i", -5), "points on an axis"),
        (196, bytes(4), "0 points in a tile"),
        (200, struct.pack(">f", np.nan), "frequency of nan"),
    ],
)
def test_a_ucsf_header_is_checked(place, value, fault, path):
    data = write_ucsf(path, N, H).read_bytes()
    path.write_bytes(data[:place] + value + data[place + len(value) :])
    assert_refused(path, fault)


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"FT_mod": 0}, "time-domain"),
        ({"SI": 0}, "0 points"),
        ({"XDIM": -4}, "XDIM"),
        ({"SF": "off"}, "no number for SF"),
        ({"NC_proc": 5000}, "NC_proc"),
    ],
)
def test_bruker_parameters_are_checked(fields, fault, path):
    assert_refused(write_bruker(path, N, H, **fields), fault)


def test_a_bruker_experiment_that_lacks_files_says_which(path):
    file = write_bruker(path, N, H)
    file.with_name("proc2s").unlink()
    assert_refused(path, "lacks the file proc2s")
    file.unlink()
    assert_refused(path, "time-domain")


@pytest.mark.parametrize("end", ["##$TI= <unclosed", "##$D= (0..63)\n0 0"])
def test_parameters_that_end_within_a_value_are_read_as_far_as_they_go(end, path):
    procs = write_bruker(path, N, H).with_name("procs")
    procs.write_text(procs.read_text().replace("##END=", end))
    assert open_spectrum(path).shape == noise(N, H).shape


def test_what_is_no_spectrum_is_said_to_be_none(path):
    assert_refused(path, "spectrum", "There is no file")
    assert_refused(path / "test%03d.ft3", "test001.ft3", "There is no file")
    assert_refused(path.parent, "holds no spectra", "The folder")
    path.write_text("Assignment w1 w2\n")
    assert_refused(path, "is no spectrum")


@pytest.mark.parametrize(("write", "header"), [(write_ucsf, 564), (write_pipe, 1000)])
def test_a_header_with_random_damage_is_refused_or_read(write, header, path):
    data, rng, read = write(path, N, CA, H).read_bytes(), np.random.default_rng(0), 0
    for _ in range(200):
        damaged = np.frombuffer(data, np.uint8).copy()
        damaged[rng.integers(0, header, 12)] = rng.integers(0, 256, 12)
        damaged.tofile(path)
        with suppress(LianError):
            spectrum = open_spectrum(path)
            assert np.isfinite(spectrum.read(spectrum.whole)).all()
            assert all(np.isfinite(axis.first) and axis.step > 0 for axis in spectrum.axes)
            read += 1
    assert 0 < read < 200
