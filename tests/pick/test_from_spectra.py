"""A small protein's whole set of spectra: the commands, the Python functions, and what is stored."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

from lian_engine import LianError, Options, PeakList, assign, pick_peaks, read_job, write_lists, write_results
from lian_engine.cli import main
from lian_engine.model.job import with_picks
from lian_engine.model.result import SURE
from lian_engine.model.stored import load_job, load_result
from lian_engine.simulate import write_data_set
from lian_engine.simulate.time_domain import write_spectra
from tests.engine.proteins import PROTEIN, H, N, measure, true_shifts
from tests.pick.spectra import SMALL

pytestmark = pytest.mark.slow

FINE_IN_CARBON = replace(SMALL, increments=(150, 24, 48), points=(300, 48, 96))


def record(folder, signal, simulation=None):
    simulation = simulation or measure()
    write_data_set(simulation, folder)
    spectra = write_spectra(simulation.job.lists, folder / "spectra", replace(FINE_IN_CARBON, signal=signal))
    return simulation, [folder / "sequence.fasta", *spectra]


def verdicts(simulation, result):
    """The confidence of each residue that has its own amide, and of each that has another."""
    right, wrong = [], []
    for residue, shifts in zip(result.residues, simulation.shifts, strict=True):
        if residue.is_assigned:
            is_own = abs(residue.best.n - shifts[N]) < 0.4 and abs(residue.best.h - shifts[H]) < 0.04
            (right if is_own else wrong).append(residue.confidence)
    return right, wrong


def amides(simulation):
    return int(np.isfinite(simulation.shifts[:, H]).sum())


@pytest.fixture(scope="module")
def strong(tmp_path_factory):
    return record(tmp_path_factory.mktemp("strong"), 25)


@pytest.fixture(scope="module")
def weak(tmp_path_factory):
    simulation, paths = record(tmp_path_factory.mktemp("weak"), 4.5)
    job, steps = read_job(*paths), []
    return simulation, job, assign(job, lambda share, text: steps.append((share, text))), steps


def test_command_assigns_spectra_and_its_job_reruns_without_them(strong, tmp_path):
    simulation, paths = strong
    copies = [shutil.copy(path, tmp_path) for path in paths]
    assert main(["assign", *map(str, copies), "--out", str(tmp_path / "first")]) == 0
    right, wrong = verdicts(simulation, load_result(tmp_path / "first/result.json"))
    assert (len(right), wrong) == (amides(simulation), [])
    assert "[LIAN pick 0.99] [LIAN " in (tmp_path / "first/labelled/HNCACB.list").read_text()
    for path in tmp_path.glob("*.ucsf"):
        path.unlink()
    assert main(["assign", str(tmp_path / "first/job.json"), "--out", str(tmp_path / "again")]) == 0
    assert (tmp_path / "again/shifts.tsv").read_text() == (tmp_path / "first/shifts.tsv").read_text()


def test_weak_spectra_are_looked_at_again_and_give_no_sure_wrong_label(weak):
    simulation, job, result, _ = weak
    right, wrong = verdicts(simulation, result)
    assert len(right) >= 0.85 * amides(simulation)
    assert max(wrong, default=0) < SURE
    sought = [pick for pick in result.picks if pick.is_sought]
    used = {(use.list, use.row) for residue in result.residues if residue.best for use in residue.best.peaks}
    assert any((pick.list, pick.row) in used for pick in sought)
    assert max(pick.reliability for pick in sought) < 0.5
    doubtful = {(pick.list, pick.row) for pick in result.picks if pick.reliability < 0.5}
    uses = [use for residue in result.residues if residue.best for use in residue.best.peaks]
    assert max(use.chance for use in uses if (use.list, use.row) in doubtful) < SURE
    assert not any(SURE <= confidence < 0.99 for confidence in right)
    lists = with_picks(job, result.picks).lists
    assert all(tuple(lists[pick.list].positions[pick.row]) == pick.position for pick in result.picks)


def test_progress_names_each_spectrum_and_never_goes_back(weak):
    _, job, _, steps = weak
    assert {f"Picking {peaks.name}" for peaks in job.lists} <= {text for _, text in steps}
    assert np.diff([share for share, _ in steps]).min() > -1e-9


def test_picks_that_are_probably_noise_are_stored_but_not_listed(weak, tmp_path):
    _, job, result, _ = weak
    write_results(job, result, tmp_path)
    stored = next(peaks for peaks in load_job(tmp_path / "job.json").lists if "HNCACB" in peaks.name)
    rows = (tmp_path / "labelled/HNCACB.list").read_text().splitlines()[2:]
    assert (~stored.is_doubtful).sum() <= len(rows) < len(stored.positions)


def test_unreliable_picks_count_for_less_than_reliable_ones():
    def scores(reliability):
        job = measure(experiments=("HSQC", "HNCA")).job
        chances = np.where(np.arange(len(job.lists[1].positions)) % 2, reliability, 0.99)
        result = assign(replace(job, lists=(job.lists[0], replace(job.lists[1], reliabilities=chances))))
        return sum(residue.confidence for residue in result.residues)

    assert scores(0.01) < 0.9 * scores(0.99)


def test_amides_that_the_hsqc_does_not_separate_are_both_assigned(tmp_path):
    shifts = true_shifts()
    shifts[14, :2] = shifts[22, :2] + (0.05, 0.003)
    simulation, paths = record(tmp_path, 25, measure(shifts=shifts))
    result = assign(read_job(*paths))
    assert [result.residues[index].is_assigned for index in (14, 22)] == [True, True]
    assert len(verdicts(simulation, result)[0]) == amides(simulation)


def test_lists_of_lian_pick_read_back_as_the_python_function_gives_them(strong, tmp_path, capsys):
    simulation, (sequence, *spectra) = strong
    assert main(["pick", *map(str, spectra), "--out", str(tmp_path), "--progress", "json"]) == 0
    assert json.loads(capsys.readouterr().out.splitlines()[-1])["progress"] == 1
    picked = pick_peaks(*spectra)
    job = read_job(sequence, *(tmp_path / f"{path.stem}.list" for path in spectra))
    for read, own, true in zip(job.lists, picked, simulation.job.lists, strict=True):
        np.testing.assert_allclose(read.positions, own.positions)
        np.testing.assert_allclose(read.reliabilities, own.reliabilities)
        assert 0.85 * len(true.positions) <= len(own.positions) <= len(true.positions)


def test_paths_may_be_given_in_a_list(strong):
    sequence, hsqc, hnco, *_ = strong[1]
    for lists in (pick_peaks([hsqc, str(hnco)]), read_job(sequence, iter([hsqc, str(hnco)])).lists):
        assert [peaks.name for peaks in lists] == ["HSQC.ucsf", "HNCO.ucsf"]
    for function in (pick_peaks, read_job):
        with pytest.raises(LianError, match="There is nothing to"):
            function([])


def test_lists_are_written_beside_earlier_ones_and_never_over_the_users(strong, tmp_path, capsys):
    hsqc, hnco = strong[0].job.lists[:2]
    assert write_lists([hsqc], tmp_path) + write_lists([hnco], tmp_path) == ("HSQC.list", "HNCO.list")
    (tmp_path / "HSQC.list").write_text(edited := (tmp_path / "HSQC.list").read_text() + "?-? 120.0 8.0\n")
    assert main(["pick", str(strong[1][1]), "--out", str(tmp_path)]) == 1
    assert "HSQC.list is in the way" in capsys.readouterr().err
    assert (tmp_path / "HSQC.list").read_text() == edited


@pytest.mark.parametrize("asked", [False, True])
def test_a_users_list_stays_as_it_is_and_gets_missing_peaks_only_when_asked(strong, tmp_path, asked):
    simulation, (sequence, *spectra) = strong
    *others, whole = simulation.job.lists
    kept = np.arange(len(whole.positions)) % 3 > 0
    # The list is on another reference than its spectrum, and on another scale of heights.
    own = replace(whole, positions=(whole.positions[kept] + (0.0, 0.0, 0.8)).round(3), heights=whole.heights[kept])
    names = write_lists([*others, replace(own, labels=None)], tmp_path)
    job = read_job(sequence, *(tmp_path / name for name in names), spectra[-1], add_peaks=asked)
    after = with_picks(job, assign(job).picks).lists[len(others)]
    np.testing.assert_array_equal(after.positions[: kept.sum()], own.positions)
    if asked:
        added = np.flatnonzero(after.reliabilities >= 0.5)
        assert np.isnan(after.reliabilities[: kept.sum()]).all()
        assert 0.8 * (~kept).sum() <= len(added) <= (~kept).sum()
        gaps = (after.positions[added, None] - whole.positions[~kept] - (0.0, 0.0, 0.8)) / (0.2, 0.02, 0.2)
        nearest = np.abs(gaps).max(axis=2).argmin(axis=1)
        assert np.median(np.abs(gaps).max(axis=2).min(axis=1)) < 0.5
        assert np.median(after.heights[added] / whole.heights[~kept][nearest]) == pytest.approx(1, abs=0.15)
    else:
        assert len(after.positions) == kept.sum()


def test_a_list_of_two_peaks_gets_the_rest(strong, tmp_path):
    simulation, (sequence, *spectra) = strong
    whole = simulation.job.lists[-1]
    (name,) = write_lists([PeakList(whole.name, whole.positions[:2])], tmp_path)
    result = assign(read_job(sequence, tmp_path / name, *spectra, add_peaks=True))
    assert len(verdicts(simulation, result)[0]) == amides(simulation)
    assert sum(pick.list == 0 and pick.reliability >= 0.5 for pick in result.picks) > 0.85 * len(whole.positions)


def test_spectra_of_one_name_get_lists_that_say_which_is_which(strong, tmp_path):
    folders = [tmp_path / path.stem for path in strong[1][1:3]]
    for folder, path in zip(folders, strong[1][1:3], strict=True):
        folder.mkdir()
        shutil.copy(path, folder / "test.ucsf")
    assert write_lists(pick_peaks(*folders), tmp_path / "lists") == ("HSQC_test.list", "HNCO_test.list")


def test_a_spectrum_of_another_sample_adds_nothing_to_a_list(strong, tmp_path):
    names = write_lists(measure(seed=5).job.lists, tmp_path)
    sequence, *spectra = strong[1]
    result = assign(read_job(sequence, *(tmp_path / name for name in names), spectra[-1], add_peaks=True))
    assert result.picks == ()
    assert any("its own do not lie on those of its spectrum" in notice.text for notice in result.notices)


def test_a_time_limit_that_ends_the_picking_leaves_a_job_that_is_still_to_be_picked(strong, tmp_path):
    job = read_job(*strong[1], options=Options(time_limit=0.001))
    result = assign(job)
    write_results(job, result, tmp_path)
    assert result.optimum.timed_out
    assert len(result.residues) == len(PROTEIN.sequence)
    assert all(peaks.spectrum.to_pick for peaks in load_job(tmp_path / "job.json").lists)
