"""What real spectra hold besides one clean strip for each residue."""

from dataclasses import replace

import numpy as np
import pytest

from lian_engine import Protein, assign
from lian_engine.model.result import SURE
from lian_engine.simulate import Window
from tests.engine.proteins import (
    CA,
    CB,
    FOUR_LISTS,
    PROTEIN,
    TABLE,
    H,
    N,
    amide,
    assert_solved,
    measure,
    residue,
    right,
    said,
    shift,
    sure,
    sure_and_wrong,
    true_shifts,
    with_list,
    with_options,
)

GLYCINE = 21
LONGER = Protein(PROTEIN.sequence + "SLVEKFTRIL")


def with_low_glycine(**window):
    """One Gly lies below the N window, and every other amide within it."""
    shifts = true_shifts()
    shifts[:, N] = np.clip(shifts[:, N], 107, 131)
    shifts[PROTEIN.numbers.index(GLYCINE), N] = 104.0
    return measure(shifts=shifts, windows=(Window("N", 106.0, 28.0, **window),))


def test_clean_lists_are_assigned_with_sure_and_true_peak_labels():
    simulation = measure()
    result = assign(simulation.job)
    assert_solved(simulation, result, 1.0)
    assert len(sure(result)) >= 25
    assert not said(result)
    uses = [use for item in result.residues if item.is_assigned for use in item.best.peaks]
    assert len(uses) > 0.9 * sum(len(item.positions) for item in simulation.job.lists)
    for use in uses:
        origin, (n, h, *carbon) = simulation.origins[use.list][use.row], use.label
        assert (n.residue, n.name, h.residue, h.name) == (origin.residue, "N", origin.residue, "H")
        assert [atom.name for atom in carbon] == origin.role.removesuffix("-1").split()


def test_proline_has_no_amide_but_gets_its_carbons_from_the_next_residue():
    result = assign(measure().job)
    assert residue(result, 27).status == "unassigned"
    assert {item.atom for item in result.shifts if item.residue == 27} == {"CA", "CB", "C"}


def test_folded_glycine_is_assigned_at_its_true_shift():
    simulation = with_low_glycine()
    result = assign(simulation.job)
    assert_solved(simulation, result)
    assert residue(result, GLYCINE).best.n == pytest.approx(132, abs=0.2)
    assert shift(result, GLYCINE, "N").value == pytest.approx(104, abs=0.2)
    assert residue(result, GLYCINE).best.unfolding == pytest.approx(-28)


def test_folded_glycine_without_a_sweep_width_is_placed_but_its_nitrogen_is_doubted():
    simulation = with_low_glycine(told=False)
    result = assign(simulation.job)
    assert GLYCINE in right(simulation, result)
    assert shift(result, GLYCINE, "N").confidence < 0.5
    assert f"G{GLYCINE}" in said(result)
    assert "sweep width" in said(result)


@pytest.mark.parametrize("told", [True, False])
def test_glycine_folded_only_in_the_3d_lists_keeps_its_strip(told):
    result = assign(with_low_glycine(told=told, experiments=FOUR_LISTS[1:]).job)
    assert shift(result, GLYCINE, "N").value == pytest.approx(104, abs=0.2)
    assert {use.list for use in residue(result, GLYCINE).best.peaks} == {0, 1, 2, 3}


def test_folded_carbon_is_assigned_at_its_true_shift():
    simulation = measure(windows=(Window("C", 12.0, 54.0),))
    result, true = assign(simulation.job), simulation.shifts[5, CB]
    assert true > 66.5
    assert_solved(simulation, result)
    assert shift(result, 16, "CB").value == pytest.approx(true, abs=0.3)


def test_folded_carbon_without_a_sweep_width_gives_no_sure_wrong_shift():
    simulation = measure(windows=(Window("C", 12.0, 54.0, told=False),))
    assert_solved(simulation, assign(simulation.job), 0.85)


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        ("side-chain NH2", {"side_chain_amides": True}),
        ("Trp NE1", {"tryptophan_ne1": True}),
        ("Arg NE", {"arginine_ne": True}),
        pytest.param(
            "Arg NE",
            {"arginine_ne": True, "windows": (Window("N", 102.0, 33.0),)},
        ),
        ("minor form", {"minor_forms": 0.2}),
        ("truncation artefact", {"truncation": 0.1}),
    ],
)
def test_peaks_of_no_backbone_amide_are_left_over_and_named(kind, settings):
    simulation = measure(**settings)
    result, origins = assign(simulation.job), simulation.origins[0]
    rows = {row for row, origin in enumerate(origins) if origin.kind == kind}
    named = {row: item for item in result.leftovers if item.kind == kind for index, row in item.peaks if index == 0}
    assert_solved(simulation, result)
    assert named.keys() <= rows
    assert len(named) >= len(rows) / 2 > 0
    assert all(item.residue in (None, origins[row].residue) for row, item in named.items())


@pytest.mark.parametrize("pair", [(4, 19), (8, 24)])
def test_two_amides_under_one_hsqc_peak_are_both_assigned(pair):
    shifts = true_shifts()
    shifts[pair, :CA] = shifts[pair, :CA].mean(axis=0)
    simulation = measure(shifts=shifts, merge=True)
    result = assign(simulation.job)
    assert len(simulation.job.lists[0].positions) < np.isfinite(simulation.shifts[:, N]).sum()
    assert_solved(simulation, result)
    assert {PROTEIN.numbers[index] for index in pair} <= right(simulation, result)


@pytest.mark.parametrize(
    "settings",
    [
        {"experiments": FOUR_LISTS[1:]},
        {"experiments": ("HNCACB", "CBCA(CO)NH")},
        {"experiments": ("HSQC", "HNCA", "HN(CO)CA", "HN(CA)CB", "HN(COCA)CB")},
        {"experiments": ("HSQC", "HNCACB", "C(CO)NH")},
        {"heights": "unsigned"},
        {"heights": "none"},
        {"negative_glycine": True},
        {"lost": 0.15, "junk": 0.2},
        {"table": TABLE, "missing_values": 0.1, "junk": 0.1},
    ],
    ids=str,
)
def test_other_lists_and_ways_of_picking_are_assigned(settings):
    simulation = measure(**settings)
    assert_solved(simulation, assign(simulation.job), 0.85)


@pytest.mark.parametrize(("heights", "signs"), [("signed", "ca-positive"), ("inverted", "ca-negative")])
def test_the_sign_convention_is_found(heights, signs):
    simulation = measure(heights=heights)
    result = assign(simulation.job)
    assert_solved(simulation, result)
    assert [item.signs for item in result.lists] == ["ignore", "ignore", signs, "ignore"]


def test_a_stretch_without_peaks_is_left_empty():
    shifts = true_shifts()
    shifts[11:15, [N, H]] = np.nan
    simulation = measure(shifts=shifts, side_chain_amides=True)
    result = assign(simulation.job)
    assert_solved(simulation, result)
    assert all(not item.is_assigned and item.note for item in result.residues[11:15])


def test_an_offset_between_lists_is_measured_and_allowed_for():
    simulation, offset = measure(), [0.6, -0.07, 1.5]
    result = assign(with_list(simulation.job, 3, positions=simulation.job.lists[3].positions + offset))
    assert len(right(simulation, result)) >= 26
    found = [result.lists[3].offsets[nucleus] - result.lists[2].offsets[nucleus] for nucleus in "NHC"]
    assert found == pytest.approx(offset, rel=0.1)
    assert "CBCACONH" in said(result, "info")


def test_a_referencing_error_is_reported_and_not_applied():
    simulation = measure(referencing=2.7)
    result = assign(simulation.job)
    assert_solved(simulation, result)
    assert result.referencing["CA"] == pytest.approx(2.7, abs=0.6)
    assert shift(result, 18, "CA").value == pytest.approx(true_shifts()[7, CA] + 2.7, abs=0.2)
    assert "referencing" in said(result)


@pytest.mark.parametrize("told", [True, None])
def test_a_deuterated_protein_is_assigned_with_its_shifts_uncorrected(told):
    simulation = measure(LONGER, deuterated=True)
    result = with_options(simulation, deuterated=told)
    assert_solved(simulation, result)
    assert result.deuterated
    assert ("deuterated" in said(result, "info")) == (told is None)


def test_a_protonated_protein_is_not_taken_for_deuterated():
    assert not assign(measure(LONGER).job).deuterated


def test_an_oxidised_cysteine_is_assigned():
    simulation = measure(replace(PROTEIN, sequence=PROTEIN.sequence.replace("L", "C")), oxidised=True)
    result = assign(simulation.job)
    assert_solved(simulation, result)
    assert {24, 35} <= right(simulation, result)


@pytest.mark.parametrize("table", [(), TABLE], ids=["lists", "table"])
def test_residues_that_the_data_cannot_tell_apart_are_not_sure(table):
    protein = Protein("MSEKITVYFPAPGKDLEVPAPDATWRQLKG")
    shifts = true_shifts(protein)
    shifts[[11, 20], CA:], shifts[18:20] = shifts[11, CA:], np.add(shifts[9:11], [0.5, 0.05, 0.1, 0.1, 0.1])
    simulation = measure(protein, shifts, table=table)
    result = assign(simulation.job)
    assert not sure_and_wrong(simulation, result)
    for number in 11, 20:
        twin = residue(result, number)
        assert twin.confidence < SURE
        found = sorted(item.h for item in (twin.best, *twin.alternatives)[:2])
        assert found == pytest.approx(sorted(amide(simulation, k)[1] for k in (11, 20)), abs=0.02)
