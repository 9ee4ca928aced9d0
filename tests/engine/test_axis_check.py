"""An axis that is reversed, stretched, moved or of another atom is named, and nothing read off it is sure."""

from dataclasses import replace

import numpy as np
import pytest

from lian_engine import PeakList, Protein, assign, write_results
from lian_engine.model.result import SURE
from tests.engine.proteins import (
    FOUR_LISTS,
    LONGER,
    TABLE,
    assert_solved,
    measure,
    right,
    said,
    sure,
    with_list,
    wrong_sure_shifts,
)

SIMULATION = measure(LONGER)
BOTH_CARBONYL_LISTS = measure(LONGER, experiments=(*FOUR_LISTS, "HN(CA)CO"))
WITH_PROTONS = measure(LONGER, experiments=(*FOUR_LISTS, "HBHA(CO)NH"))


def changed(simulation, experiments, change, around):
    """The job with a change made to those axes of these lists whose shifts lie nearest to `around`."""
    job = simulation.job
    for index, name in enumerate(simulation.settings.experiments):
        if name in experiments:
            positions = job.lists[index].positions.copy()
            column = np.abs(np.median(positions, axis=0) - around).argmin()
            positions[:, column] = change(positions[:, column])
            job = with_list(job, index, positions=positions)
    return job


def sure_atoms(result):
    return {shift.atom for shift in result.all_shifts if shift.confidence >= SURE}


def test_sound_lists_draw_no_warning():
    result = assign(WITH_PROTONS.job)
    assert said(result) == ""
    assert {"N", "H", "CA", "CB", "C", "HA"} <= sure_atoms(result)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda ppm: 352 - ppm, "looks reversed"),
        (lambda ppm: 176 + 2 * (ppm - 176), "Check its sweep width"),
        (lambda ppm: 176 + (ppm - 176) / 2, "Check its sweep width"),
        (lambda ppm: ppm - 2.7, "ppm too low"),
    ],
    ids=["reversed", "doubled", "halved", "moved"],
)
def test_a_wrong_carbonyl_axis_costs_only_the_carbonyls(change, words, tmp_path):
    job = changed(SIMULATION, ["HNCO"], change, 176)
    result = assign(job)
    assert said(result).startswith("The carbonyl axis of HNCO")
    assert words in said(result)
    assert "LIAN allowed for that" not in said(result)
    assert_solved(SIMULATION, result)
    assert sure_atoms(result) == {"N", "H", "CA", "CB"}
    labels = [
        each.confidence * use.chance
        for each in result.residues
        if each.best
        for use in each.best.peaks
        if use.list == 1
    ]
    assert len(labels) > 50
    assert max(labels) < SURE
    write_results(job, result, tmp_path)
    rows = (tmp_path / "talos.tab").read_text().split("%8.3f")[1].split("\n")
    assert {row.split()[2] for row in rows if row.strip()} == {"N", "HN", "CA", "CB"}


def test_a_stated_offset_puts_a_moved_axis_right():
    job = changed(SIMULATION, ["HNCO"], lambda ppm: ppm - 2.7, 176)
    offsets = tuple(-2.7 if ppm > 150 else None for ppm in job.lists[1].positions[0])
    result = assign(with_list(job, 1, offsets=offsets))
    assert said(result) == ""
    assert "C" in sure_atoms(result)
    assert not wrong_sure_shifts(SIMULATION, result)


def test_a_reversed_carbonyl_column_of_a_table_is_named():
    simulation = measure(LONGER, table=TABLE)
    shifts = simulation.job.spin_systems.shifts.copy()
    shifts[:, [4, 7]] = 352 - shifts[:, [4, 7]]
    result = assign(replace(simulation.job, spin_systems=replace(simulation.job.spin_systems, shifts=shifts)))
    assert "carbonyl axis" in said(result)
    assert sure_atoms(result) == {"N", "H", "CA", "CB"}


def test_carbonyls_that_are_reversed_in_both_lists_still_link():
    simulation = measure(LONGER, experiments=("HSQC", "HNCO", "HN(CA)CO", "HNCA", "HN(CO)CA"))
    result = assign(changed(simulation, ["HNCO", "HN(CA)CO"], lambda ppm: 352 - ppm, 176))
    assert "reversed" in said(result)
    assert_solved(simulation, result)
    assert sum("C" in residue.links for residue in result.residues) > 50


def test_one_reversed_carbonyl_list_of_two_is_left_out():
    result = assign(changed(BOTH_CARBONYL_LISTS, ["HNCO"], lambda ppm: 352 - ppm, 176))
    assert "LIAN went on without HNCO." in said(result)
    assert result.lists[1].experiment is None
    assert_solved(BOTH_CARBONYL_LISTS, result)
    assert "C" in sure_atoms(result)


def test_a_wrong_sweep_width_of_ca_and_cb_in_every_list_is_named():
    result = assign(changed(SIMULATION, FOUR_LISTS[2:], lambda ppm: 43 + 1.08 * (ppm - 43), 43))
    assert "looks stretched" in said(result)
    assert not sure_atoms(result) & {"CA", "CB"}
    assert len(right(SIMULATION, result)) > 55


def test_a_wrong_sweep_width_in_one_list_leaves_no_sure_carbon_wrong():
    result = assign(changed(SIMULATION, ["CBCA(CO)NH"], lambda ppm: 43 + 0.95 * (ppm - 43), 43))
    assert "sweep width" in said(result)
    assert SIMULATION.job.lists[3].name in said(result)
    assert not wrong_sure_shifts(SIMULATION, result)


@pytest.mark.parametrize(("measured", "named"), [("iHNCO", "HNCO"), ("HNCO", "HN(CA)CO")])
def test_a_list_of_the_neighbour_s_carbonyls_is_named(measured, named):
    simulation = measure(LONGER, experiments=("HSQC", measured, "HNCACB", "CBCA(CO)NH"))
    result = assign(with_list(simulation.job, 1, name="given.list", experiment=named))
    assert f"given.list looks like the experiment {measured}" in said(result)
    assert_solved(simulation, result)
    assert "C" not in sure_atoms(result)


@pytest.mark.parametrize(
    ("change", "words"),
    [(lambda ppm: ppm + 0.3, "ppm too high"), (lambda ppm: 4.7 + 0.9 * (ppm - 4.7), "sweep width")],
    ids=["moved", "stretched"],
)
def test_the_only_proton_list_is_checked_against_the_priors(change, words):
    result = assign(changed(WITH_PROTONS, ["HBHA(CO)NH"], change, 3))
    assert "aliphatic proton axis" in said(result)
    assert words in said(result)
    assert sure_atoms(result) == {"N", "H", "CA", "CB", "C"}


def test_an_error_that_all_protons_share_is_reported_and_stays_on_the_user_s_scale():
    job = measure(LONGER, experiments=(*FOUR_LISTS, "HBHA(CO)NH", "15N-TOCSY")).job
    lists = [replace(each, positions=each.positions + 0.3 * (each.positions < 12)) for each in job.lists]
    result = assign(replace(job, lists=lists))
    assert "ppm too high. LIAN allowed for that" in said(result)
    assert {"H", "HA"} <= sure_atoms(result)


@pytest.mark.parametrize("is_reversed", [False, True])
def test_a_noesy_is_left_out_only_if_it_is_reversed(is_reversed):
    protons = [
        [h, *(ppm for atom, ppm in chain.items() if atom[0] in "HM")]
        for h, chain in zip(WITH_PROTONS.shifts[:, 1], WITH_PROTONS.side_chains, strict=True)
    ]
    rows = np.array(
        [[*WITH_PROTONS.shifts[k, :2], ppm] for k in range(1, len(protons)) for ppm in protons[k] + protons[k - 1][:3]]
    )
    rows = rows[np.isfinite(rows).all(axis=1)]
    rows[:, 2] = 9.4 - rows[:, 2] if is_reversed else rows[:, 2]
    result = assign(replace(SIMULATION.job, lists=(*SIMULATION.job.lists, PeakList("NOESY", rows, axes="NHh"))))
    assert ("axis of NOESY looks reversed" in said(result)) == is_reversed
    assert len(sure(result)) > 55


@pytest.mark.parametrize(("experiment", "picked"), [("15N-TOCSY", "HA"), ("HBHA(CO)NH", "HA"), ("HBHA(CO)NH", "HB")])
def test_a_proton_list_with_only_one_kind_of_peak_picked_draws_no_doubt(experiment, picked):
    simulation = measure(LONGER, experiments=(*FOUR_LISTS, experiment))
    peaks, labels = simulation.job.lists[4], simulation.labels[4]
    kept = np.array([any(atom.name.startswith(picked) for atom in label or ()) for label in labels])
    result = assign(with_list(simulation.job, 4, positions=peaks.positions[kept], heights=peaks.heights[kept]))
    assert "axis" not in said(result)
    assert "looks like" not in said(result)


def test_reversed_carbonyls_are_found_in_a_narrow_window():
    job = changed(SIMULATION, ["HNCO"], lambda ppm: (352 - ppm - 172) % 8 + 172, 176)
    widths = tuple(8.0 if ppm > 150 else None for ppm in job.lists[1].positions[0])
    result = assign(with_list(job, 1, sweep_widths=widths))
    assert "looks reversed" in said(result)
    assert "C" not in sure_atoms(result)


def test_a_sequence_of_unknown_residues_has_no_axis_to_check():
    result = assign(replace(measure().job, protein=Protein("X" * 30)))
    assert "axis of" not in said(result)
    assert not sure(result)
