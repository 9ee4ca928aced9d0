"""What is done to every list, whatever its experiment and its root."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from lian_engine import PeakList, Protein, assign
from lian_engine.lists.aligned import as_given, cleaned
from lian_engine.lists.alignment import laid_over
from lian_engine.lists.axes import Axis
from lian_engine.lists.offsets import find_offset, matched
from lian_engine.lists.strips import centred_strips, find_roots
from lian_engine.maths.arrays import blurred
from lian_engine.model.atoms import CA, C, N
from lian_engine.model.experiments import ExpectedPeak, Experiment
from lian_engine.simulate.true_shifts import sample_shifts
from tests.engine.proteins import LONGER, assert_solved, measure, said, with_list

NCOCA = Experiment("NCOCA", (ExpectedPeak((CA(-1),)),), root=(N(0), C(-1)))
"""Its root has no proton."""


def gaps_of_all_pairs(peaks, known):
    return (peaks[:, None] - known).ravel()


def test_blurring_a_histogram_is_scipy_s_gaussian_filter():
    counts = np.random.default_rng(0).poisson(0.3, (60, 45)).astype(float)
    assert blurred(counts, 3) == pytest.approx(gaussian_filter(counts, 3, mode="constant", truncate=8), abs=1e-4)


@pytest.mark.parametrize("offset", [-2.7, 0, 0.31])
def test_an_offset_shows_among_pairs_of_which_nearly_all_are_wrong(offset):
    rng = np.random.default_rng(0)
    known = rng.uniform(15, 70, 100)
    peaks = np.append(known[:80] + offset + rng.normal(0, 0.05, 80), rng.uniform(15, 70, 20))
    axis = matched(Axis.of("C"), gaps := gaps_of_all_pairs(peaks, known), np.ones(len(gaps)))
    assert axis.is_matched
    assert axis.offset == pytest.approx(offset, abs=0.04)


def test_shifts_of_another_protein_show_no_offset():
    for seed in range(20):
        peaks, known = np.random.default_rng(seed).uniform(15, 70, (2, 100))
        axis = matched(Axis.of("C"), gaps := gaps_of_all_pairs(peaks, known), np.ones(len(gaps)))
        assert not axis.is_matched and axis.offset == 0


def test_no_pairs_show_no_offset():
    assert not find_offset(np.zeros(0), 0.2, 4.0).is_supported_by(0)


def test_folded_peaks_give_the_sweep_width_with_the_offset():
    known = np.random.default_rng(1).uniform(15, 70, 150)
    peaks = (known - 28) % 23.5 + 28 + 1.2
    pair = np.arange(len(known))[:, None] + np.arange(5)  # Each peak has its own shift and four others to go by.
    gaps = (peaks[:, None] - known[pair % len(known)]).ravel()
    axis = matched(Axis.of("C"), gaps, np.ones(len(gaps)), np.ptp(peaks))
    assert (axis.offset, axis.sweep_width) == pytest.approx((1.2, 23.5), abs=0.06)


def test_an_offset_that_the_user_gave_stays():
    given = replace(Axis.of("C"), offset=0.5, is_offset_given=True)
    assert matched(given, np.full(50, 0.1), np.ones(50)).offset == given.refined(np.full(50, 0.1)).offset == 0.5


def test_a_root_need_not_be_an_amide():
    rng = np.random.default_rng(0)
    roots = np.column_stack([rng.uniform(104, 132, 60), rng.uniform(170, 181, 60)])
    positions = np.column_stack([roots, rng.uniform(45, 65, 60)]).repeat(2, axis=0)
    positions += rng.normal((1.1, -2.0, 0), (0.04, 0.05, 3), positions.shape)
    peaks = cleaned(as_given(PeakList("NCOCA", positions, axes="NCC"), 0, columns=(0, 1, 2), experiment=NCOCA))

    strips = centred_strips(laid_over(peaks, roots), roots)
    assert not strips.peaks.is_odd
    assert strips.peaks.offsets[:2] == pytest.approx((1.1, -2.0), abs=0.02)
    assert strips.peaks.noise[:2] == pytest.approx((0.04, 0.05), rel=0.25)
    assert np.mean(strips.root[strips.nearest] == strips.peaks.rows[strips.peak[strips.nearest]] // 2) > 0.95
    assert len(find_roots(strips.peaks.roots, np.array([0.2, 0.25]))[1]) == pytest.approx(60, abs=3)
    assert laid_over(peaks, rng.uniform((104, 170), (132, 181), (60, 2))).is_odd


@pytest.mark.parametrize("noise", [0.006, 0.02])
def test_a_noesy_s_offset_and_noise_are_learned(noise):
    simulation = measure(LONGER)
    amides, rng = simulation.shifts[:, :2], np.random.default_rng(0)
    rows = np.vstack([np.column_stack([amides, np.roll(amides[:, 1], step)]) for step in (-1, 0, 1)])
    rows = rows[np.isfinite(rows).all(axis=1)]
    noesy = PeakList("NOESY", rows + rng.normal((0, 0, 0.21), (0.03, 0.003, noise), rows.shape), axes="NHh")
    result = assign(replace(simulation.job, lists=(*simulation.job.lists, noesy)))
    assert_solved(simulation, result)
    health = result.lists[-1]
    assert health.offsets["h"] == pytest.approx(0.21, abs=0.01)
    assert health.noise["h"] == pytest.approx(noise, rel=0.3)
    assert health.detected > 0.7
    assert health.explained > 0.9


ASSIGN_WITH_THE_NEW_ROW = """
from lian_engine import assign
from tests.engine.proteins import assert_solved, measure
simulation = measure(experiments=("HSQC", "HNCO", "iHNCO", "HNCA"))
result = assign(simulation.job)
assert_solved(simulation, result)
print(result.lists[2].experiment, result.lists[2].explained > 0.8, any("C" in each.links for each in result.residues))
"""


def test_the_intra_hnco_takes_one_row_and_no_code(tmp_path):
    checkout = Path(__file__).resolve().parents[2]
    for folder in "lian_engine", "tests/engine":
        shutil.copytree(checkout / folder, tmp_path / folder)
    table = tmp_path / "lian_engine" / "model" / "experiments.json"
    table.write_text(json.dumps([*json.loads(table.read_text()), {"name": "iHNCO", "strong": ["N H C"]}]))
    ran = subprocess.run([sys.executable, "-c", ASSIGN_WITH_THE_NEW_ROW], cwd=tmp_path, capture_output=True, text=True)
    assert ran.stdout.split() == ["iHNCO", "True", "True"], ran.stderr


@pytest.mark.parametrize("seed", range(8))
def test_five_residues_are_enough_to_show_a_carbon_offset(seed):
    peptide = Protein("SKAGAT")
    shifts = sample_shifts(peptide.sequence, np.random.default_rng(seed))
    job = measure(peptide, shifts, experiments=("HSQC", "HNCA", "HN(CO)CA"), seed=seed).job
    moved = with_list(job, 2, positions=job.lists[2].positions + np.array([0, 0, 0.8]), offsets=(np.nan, None, None))
    with_own, preceding = (each.offsets["C"] for each in assign(moved).lists[1:])
    assert preceding - with_own == pytest.approx(0.8, abs=0.2)


@pytest.mark.parametrize("seed", range(4))
def test_an_hnn_whose_second_nitrogens_are_shuffled_is_not_used(seed):
    job = measure(LONGER, experiments=("HSQC", "HNCA", "HN(CO)CA", "HNN"), seed=seed).job
    shuffled = job.lists[3].positions.copy()
    np.random.default_rng(seed).shuffle(shuffled[:, 2])
    assert "HNN was not used" in said(assign(with_list(job, 3, positions=shuffled)))


@pytest.mark.slow
@pytest.mark.parametrize(("error", "is_doubted"), [(-2.0, True), (0.4, False)])
def test_amide_protons_that_lie_a_whole_ppm_off_are_not_sure(error, is_doubted):
    job = measure(LONGER).job
    moved = [
        replace(each, positions=each.positions + error * (np.median(each.positions, 0) < 12)) for each in job.lists
    ]
    result = assign(replace(job, lists=moved))
    assert any(shift.confidence >= 0.95 for shift in result.shifts if shift.atom == "H") != is_doubted
    assert any("amide protons read about 2" in notice.text for notice in result.notices) == is_doubted


def test_precise_carbons_link_an_hnca_alone():
    simulation = measure(LONGER, experiments=("HNCA",), noise=(0.01, 0.001, 0.005))
    result = assign(simulation.job)
    assert result.lists[0].noise["C"] < 0.015
    assert_solved(simulation, result)
