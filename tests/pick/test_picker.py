"""One spectrum at a time, against the peaks that it was simulated from."""

import re
from dataclasses import replace

import numpy as np
import pytest

from lian_engine import PeakList, pick_peaks
from lian_engine.cli import main
from lian_engine.pick import slabs
from lian_engine.pick.picker import survey_spectra
from lian_engine.pick.reliability import is_satellite
from lian_engine.read import read_spectra
from lian_engine.run import Run
from lian_engine.simulate.time_domain import simulate_spectrum, write_spectra
from lian_engine.spectra import Spectrum
from tests.pick.spectra import SMALL, distances, lost_and_false, picked, reliable_maxima, scattered, with_more
from tests.spectra.writers import H, N, noise, write_ucsf


def test_peaks_of_both_signs_are_picked_with_their_heights_and_between_the_points():
    peaks = scattered()
    spectrum = simulate_spectrum(peaks, replace(SMALL, signal=60))
    maxima = reliable_maxima(spectrum)
    assert lost_and_false(peaks, maxima) == (0, 0)
    own = maxima.take(distances(peaks, maxima).argmin(axis=1))
    in_points = (own.positions - peaks.positions) / [axis.step for axis in spectrum.axes]
    assert (in_points.std(axis=0) < 0.1).all()  # The nearest point would be 0.29 off.
    assert np.std(np.log(own.heights / peaks.heights)) < 0.15


@pytest.mark.parametrize(
    "fault",
    [
        {"signal": 2000, "window_end": 0.7},
        {"signal": 300, "t1_noise": 0.15},
        {"signal": 100, "water": 3000},
        {"signal": 300, "sampled": 0.3, "sampling_leak": 0.15},
        {"signal": 300, "phase_error": 0.1},
        {"signal": 1e7, "water": 0, "t1_noise": 0},
    ],
    ids=["wiggles", "t1 noise", "water", "non-uniform sampling", "phase", "no noise"],
)
def test_artefacts_are_not_picked_and_hide_no_peak(fault):
    peaks = scattered()
    lost, false = lost_and_false(peaks, picked(peaks, **fault))
    assert (lost, false) == (0, 0)


@pytest.mark.parametrize(
    "change",
    [lambda points: points + 4, lambda points: points * (np.abs(points) > 2), lambda points: np.round(points / 2)],
    ids=["baseline", "noise set to zero", "whole numbers"],
)
def test_what_processing_did_to_the_noise_makes_no_peaks(change):
    peaks = scattered()
    spectrum = simulate_spectrum(peaks, replace(SMALL, signal=40))
    changed = Spectrum.of("HNCACB", spectrum.axes, change(spectrum.read(spectrum.whole)))
    assert lost_and_false(peaks, reliable_maxima(changed)) == (0, 0)


def test_a_shoulder_without_a_maximum_of_its_own_is_picked():
    peaks = scattered()
    widths = picked(peaks).widths
    tall = np.argmax(np.abs(peaks.heights))
    both = with_more(peaks, peaks.positions[tall] + widths * (0, 0.9, 0), 0.4 * peaks.heights[tall])
    spectrum = simulate_spectrum(both, replace(SMALL, signal=60))
    n, c, h = (round(float(axis.point(ppm))) for axis, ppm in zip(spectrum.axes, peaks.positions[tall], strict=True))
    trace = spectrum.read(spectrum.whole)[n, c - 4 : c + 1, h] / peaks.heights[tall]
    assert (np.diff(trace[trace > trace.max() / 10]) > 0).all()
    assert lost_and_false(both, reliable_maxima(spectrum)) == (0, 0)


def test_the_order_of_the_axes_changes_no_pick():
    spectrum = simulate_spectrum(scattered(), SMALL)
    one, other = reliable_maxima(spectrum), reliable_maxima(spectrum.in_order((2, 0, 1)))
    np.testing.assert_allclose(other.positions, one.positions[:, [2, 0, 1]], atol=1e-3)


def test_a_spectrum_in_slabs_gives_the_same_peaks_and_is_never_held_whole(monkeypatch):
    peaks = scattered()
    spectrum = simulate_spectrum(peaks, replace(SMALL, signal=60))
    boxes = []
    monkeypatch.setattr(slabs, "SLAB_POINTS", 80 * 48 * 64)
    watched = Spectrum("HNCACB", spectrum.axes, lambda box: boxes.append(box) or spectrum.read(box))
    assert lost_and_false(peaks, reliable_maxima(watched)) == (0, 0)
    assert max(box[2].stop - box[2].start for box in boxes) <= 80


@pytest.mark.parametrize("kind", ["noise", "zeros", "constant", "one spike"])
@pytest.mark.parametrize("shape", [(48, 64, 300), (2, 3, 4)])
def test_a_spectrum_without_peaks_gives_none_or_only_its_spike(kind, shape):
    axes = simulate_spectrum(scattered(), SMALL).axes
    points = np.random.default_rng(0).standard_normal(shape) if kind == "noise" else np.full(shape, kind == "constant")
    points = points.astype(np.float32)
    points[1, 1, 1] += 50 * (kind == "one spike")
    axes = tuple(replace(axis, points=length) for axis, length in zip(axes, shape, strict=True))
    assert len(reliable_maxima(Spectrum.of("HNCACB", axes, points))) <= (kind == "one spike")


def test_reliabilities_can_be_taken_at_their_word(tmp_path):
    peaks = scattered(120)
    (path,) = write_spectra([peaks], tmp_path, replace(SMALL, signal=5))
    hsqc = PeakList("HSQC", peaks.positions[:, [0, 2]])
    (survey,) = survey_spectra([hsqc, *read_spectra(path)], Run())
    chances, is_real = survey.reliabilities, distances(peaks, survey.maxima).min(axis=0) < 0.6
    doubtful = (chances > 0.05) & (chances < 0.9)
    assert doubtful.sum() > 10
    assert -0.3 < chances[doubtful].mean() - is_real[doubtful].mean() < 0.1  # They err on the low side.
    assert is_real[chances >= 0.9].mean() > 0.95


def test_only_a_weak_copy_upfield_of_an_nh2_is_a_satellite():
    amides = np.array([(112.0, 6.9), (111.4, 6.9), (112.6, 6.9), (122.0, 8.2), (121.4, 8.2), (110, 7.5), (109.4, 7.5)])
    assert np.flatnonzero(is_satellite(amides, np.array([10, 1, 1, 10, 1, 10, 8.0]))).tolist() == [1]


def test_folded_peaks_of_a_real_hmqc_are_picked_though_they_are_negative(shared):
    (peaks,) = pick_peaks(shared / "data/spectra/ubiquitin_sofast/HSQC.ucsf")
    assert 70 <= len(peaks.positions) <= 100
    assert 2 <= (peaks.heights < 0).sum() <= 12


@pytest.mark.parametrize(
    ("centre", "width", "is_reversed", "is_named"),
    [(4.3, 4, False, True), (6.0, 4, False, True), (4.7, 12, True, True), (4.7, 12, False, False)],
)
def test_amides_that_the_axis_puts_past_the_water_are_picked_with_a_warning(
    tmp_path, capsys, centre, width, is_reversed, is_named
):
    scales = N._replace(points=128), H._replace(points=64 * width, centre=centre, width=width)
    n, h = np.indices([scale.points for scale in scales])
    points = noise(*scales)
    for at_n, at_h in np.random.default_rng(1).uniform((10, 50), (118, 200), (45, 2)):
        points += 80 * np.exp(-((n - at_n) ** 2) / 3 - (h - at_h) ** 2 / 4)
    path = write_ucsf(tmp_path / "HSQC.ucsf", *scales, points=points[:, ::-1].copy() if is_reversed else points)
    assert main(["pick", str(path), "--out", str(tmp_path / "out"), "--progress", "none"]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert 43 <= int(re.search(r"(\d+) peaks of HSQC.ucsf", said)[1]) <= 46
    assert ("lie below 5.3 ppm" in said and "Check the referencing" in said) == is_named
