from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from lian_engine.model.protein import Protein
from lian_engine.simulate import Settings, Window, simulate
from lian_engine.simulate.true_shifts import sample_shifts

PROTEIN = Protein("MAGKNPWRQCDLSTVEIFYH" * 4, first_residue=-2)
SHIFTS = sample_shifts(PROTEIN.sequence, np.random.default_rng(0))
AMIDES = len(PROTEIN.sequence) - 1 - PROTEIN.sequence.count("P")
COLUMN = {"CA": 2, "CB": 3, "C": 4}


def exact(*experiments, seed=0, **changes):
    settings = replace(Settings(noise=(0, 0, 0)), **changes)
    return simulate(PROTEIN, SHIFTS, replace(settings, experiments=experiments or settings.experiments), seed)


def peaks(simulation, index=0):
    peak_list = simulation.job.lists[index]
    return list(zip(peak_list.positions, peak_list.heights, simulation.origins[index], strict=True))


def true_position(origin, shifts=SHIFTS):
    row = PROTEIN.numbers.index(origin.residue)
    if not origin.role:
        return shifts[row, :2]
    return np.append(shifts[row, :2], shifts[row - origin.role.endswith("-1"), COLUMN[origin.role.removesuffix("-1")]])


def errors(simulation, index):
    return np.array([position - true_position(origin) for position, _, origin in peaks(simulation, index)])


@pytest.mark.parametrize(
    ("experiment", "roles"),
    [
        ("HSQC", {""}),
        ("HNCO", {"C-1"}),
        ("HN(CA)CO", {"C", "C-1"}),
        ("HNCA", {"CA", "CA-1"}),
        ("HNCACB", {"CA", "CB", "CA-1", "CB-1"}),
        ("CBCA(CO)NH", {"CA-1", "CB-1"}),
        ("HN(COCA)CB", {"CB-1"}),
    ],
)
def test_clean_list_has_each_expected_peak_once_at_its_true_shifts(experiment, roles):
    simulation = exact(experiment)
    glycines = PROTEIN.sequence.count("G")
    expected = {role: AMIDES - glycines * role.startswith("CB") for role in roles}
    assert Counter(origin.role for origin in simulation.origins[0]) == expected
    assert abs(errors(simulation, 0)).max() < 0.001


def test_default_noise_is_the_published_one():
    simulation = simulate(PROTEIN, SHIFTS)
    found = np.vstack([errors(simulation, index) for index in range(1, 7)])
    assert found.std(axis=0) == pytest.approx([0.1, 0.0075, 0.1], rel=0.08)
    assert (abs(found) <= [0.401, 0.041, 0.401]).all()


def test_seed_alone_decides_the_peaks():
    one, again, other = (simulate(PROTEIN, SHIFTS, Settings(junk=0.2), seed).job.lists[3] for seed in (1, 1, 2))
    assert np.array_equal(one.positions, again.positions)
    assert not np.array_equal(one.positions, other.positions)


def test_hncacb_has_opposite_signs_and_weaker_preceding_peaks():
    found = peaks(exact("HNCACB"))
    assert all((height < 0) == origin.role.startswith("CB") for _, height, origin in found)
    own, preceding = (np.median([h for _, h, origin in found if origin.role == role]) for role in ("CA", "CA-1"))
    assert own > 1.5 * preceding


def test_cbcaconh_has_one_sign():
    assert (exact("CBCA(CO)NH").job.lists[0].heights > 0).all()


def test_glycine_can_take_the_sign_of_cb():
    own = [(h, o.residue) for _, h, o in peaks(exact("HNCACB", negative_glycine=True)) if o.role == "CA"]
    assert all((height < 0) == (PROTEIN.type_of(residue) == "G") for height, residue in own)


def test_height_styles_report_the_same_peaks():
    styles = ("signed", "inverted", "unsigned", "log", "none")
    signed, inverted, unsigned, log, none = (exact("HNCACB", heights=style).job.lists[0].heights for style in styles)
    assert np.array_equal(inverted, -signed)
    assert np.array_equal(unsigned, abs(signed))
    assert np.exp(log) == pytest.approx(abs(signed), rel=0.01)
    assert none is None


def test_the_weakest_3d_peaks_are_the_ones_lost():
    every, kept = (np.concatenate([abs(s.heights) for s in exact(lost=lost).job.lists[1:]]) for lost in (0, 0.2))
    assert len(kept) == pytest.approx(0.8 * len(every), abs=1)
    assert np.array_equal(np.sort(kept), np.sort(every)[-len(kept) :])
    assert len(exact(lost=0.2).origins[0]) == AMIDES


def test_each_list_can_lose_the_same_share():
    for every, kept in zip(exact().origins[1:], exact(lost=0.2, lost_from_each_list=True).origins[1:], strict=True):
        assert len(kept) == pytest.approx(0.8 * len(every), abs=1)


def test_junk_is_weak_and_half_of_it_lies_in_real_strips():
    found = peaks(exact("HNCACB", junk=0.2))
    junk = [(position, height) for position, height, origin in found if origin.kind == "junk"]
    in_strips = sum((abs(SHIFTS[:, :2] - position[:2]) < 0.001).all(axis=1).any() for position, _ in junk)
    assert len(junk) == round(0.2 * (len(found) - len(junk)))
    assert in_strips == round(len(junk) / 2)
    assert np.median([abs(height) for _, height in junk]) < 0.6 * np.median([abs(height) for _, height, _ in found])


def test_unresolved_peaks_merge_between_their_shifts():
    shifts = np.array([[np.nan, np.nan, 56.0, 30, 176], [120, 8.0, 56.2, 30, 176], [110, 9.0, 60.0, 30, 176]])
    settings = Settings(experiments=("HNCA",), noise=(0, 0, 0), merge=True)
    positions = simulate(Protein("KEV"), shifts, settings).job.lists[0].positions
    (merged,) = positions[positions[:, 0] == 120, 2]
    assert 56.1 < merged < 56.2
    assert sorted(positions[positions[:, 0] == 110, 2]) == [56.2, 60.0]


def test_carbon_tocsy_shows_the_preceding_side_chain():
    counts = Counter(origin.residue for origin in exact("C(CO)NH").origins[0])
    carbons = {PROTEIN.type_of(residue - 1): count for residue, count in counts.items()}
    assert [carbons[letter] for letter in "GATK"] == [1, 2, 3, 5]


@pytest.mark.parametrize("told", [True, False])
def test_folded_peak_lies_one_sweep_width_from_its_shift(told):
    simulation = exact("HSQC", "HNCA", windows=(Window("N", 112, 20, told, ("HNCA",)),))
    hsqc, hnca = simulation.job.lists
    moves = set(errors(simulation, 1)[:, 0].round(1))
    assert {0, 20} <= moves <= {-20, 0, 20}
    assert 112 <= hnca.positions[:, 0].min() < hnca.positions[:, 0].max() <= 132
    assert hnca.sweep_widths == ((20, None, None) if told else None)
    assert hsqc.positions[:, 0].min() < 112


def test_aliphatic_window_leaves_carbonyls_alone():
    hnco, hncacb = exact("HNCO", "HNCACB", windows=(Window("C", 22, 45),)).job.lists
    assert hnco.positions[:, 2].min() > 160
    assert 22 <= hncacb.positions[:, 2].min() < hncacb.positions[:, 2].max() <= 67


def test_shuffled_axes_carry_their_sweep_widths():
    lists = exact(windows=(Window("N", 100, 36),), shuffle_axes=True).job.lists
    for peak_list in lists:
        assert 100 < peak_list.positions[:, peak_list.sweep_widths.index(36)].mean() < 136
    assert len({peak_list.sweep_widths.index(36) for peak_list in lists}) > 1


def test_asparagine_nh2_is_a_pair_whose_strips_show_its_own_carbons():
    simulation = exact("HSQC", "CBCA(CO)NH", side_chain_amides=True)
    row = PROTEIN.sequence.index("N")
    pair, strips = (
        [position for position, _, origin in peaks(simulation, index) if origin[:2] == ("side-chain NH2", row - 2)]
        for index in (0, 1)
    )
    assert Counter(n for n, _ in pair).most_common(1)[0][1] == 2
    assert sorted(carbon for *_, carbon in strips) == pytest.approx(np.repeat(SHIFTS[row, [3, 2]], 2), abs=0.001)


def test_tryptophan_and_arginine_side_chains_show_where_they_should():
    found = peaks(exact("HSQC", tryptophan_ne1=True, arginine_ne=True))
    indoles, guanidines = ([p for p, _, origin in found if origin.kind == kind] for kind in ("Trp NE1", "Arg NE"))
    assert [h > 8.8 for _, h in indoles] == [True] * PROTEIN.sequence.count("W")
    assert [n < 92 for n, _ in guanidines] == [True] * PROTEIN.sequence.count("R")


@pytest.mark.parametrize(
    ("kind", "changes"), [("minor form", {"minor_forms": 0.2}), ("truncation artefact", {"truncation": 0.1})]
)
def test_echoes_are_weak_and_near_their_amide(kind, changes):
    found = peaks(exact("HSQC", **changes))
    main = {origin.residue: height for _, height, origin in found if origin.kind == "amide"}
    echoes = [peak for peak in found if peak[2].kind == kind]
    assert len(echoes) == pytest.approx(0.2 * AMIDES, abs=1)
    assert all(0.15 < abs(position - true_position(origin))[0] < 1.6 for position, _, origin in echoes)
    assert np.median([abs(height) / main[origin.residue] for _, height, origin in echoes]) < 0.45


def test_invisible_stretch_has_no_peaks_and_no_truth():
    simulation = exact(invisible_stretches=(8,))
    silent = np.flatnonzero(np.isnan(simulation.shifts[:, 0]) & np.isfinite(SHIFTS[:, 0]))
    assert len(silent) >= 7
    assert np.ptp(silent) <= 7
    assert not {PROTEIN.numbers[row] for row in silent} & {o.residue for rows in simulation.origins for o in rows}
    assert np.isnan(simulation.shifts[silent[:-2]]).all()


def test_tag_gives_peaks_whether_or_not_the_sequence_has_it():
    told, untold = (exact("HSQC", tag="GSHHAS", tag_told=told) for told in (True, False))
    assert (told.job.protein.sequence, told.job.protein.first_residue) == ("GSHHAS" + PROTEIN.sequence, -8)
    assert untold.job.protein == PROTEIN
    assert {origin.residue for origin in untold.origins[0] if origin.residue < -2} == {-4, -3}
    assert np.array_equal(told.shifts[6:], untold.shifts, equal_nan=True)


def test_deuteration_and_trosy_move_peaks_and_truth_together():
    simulation = exact("HNCACB", deuterated=True, trosy_mhz=600)
    n, h, ca, cb, carbonyl = np.nanmean(simulation.shifts - SHIFTS, axis=0)
    assert (n, h, carbonyl) == pytest.approx((0.76, -0.078, 0), abs=0.006)
    assert -1.1 < cb < ca < -0.3
    assert all(abs(p - true_position(origin, simulation.shifts)).max() < 0.001 for p, _, origin in peaks(simulation))


def test_each_list_after_the_first_has_its_own_constant_offset():
    simulation = exact("HNCO", "HNCA", "HNCACB", referencing=2.7, offsets=(0.1, 0.01, 1.0))
    first, second, third = (errors(simulation, index) for index in range(3))
    assert first.mean(axis=0) == pytest.approx([0, 0, 2.7], abs=0.001)
    assert max(second.std(axis=0).max(), third.std(axis=0).max()) < 0.001
    assert abs(second[0, 2] - third[0, 2]) > 0.01


def test_drift_moves_a_strip_as_a_whole():
    simulation = exact("HNCACB", drift=0.01)
    assert len(np.unique(simulation.job.lists[0].positions[:, :2], axis=0)) == AMIDES
    assert errors(simulation, 0)[:, 1].std() == pytest.approx(0.01, rel=0.3)


def test_weak_peaks_can_be_less_precise():
    simulation = exact("HNCACB", noise=(0.1, 0.01, 0.1), weak_peaks_scatter=True)
    by_height = errors(simulation, 0)[np.argsort(abs(simulation.job.lists[0].heights)), 2]
    assert by_height[:70].std() > 1.5 * by_height[-70:].std()


def test_oxidised_cysteine_has_a_high_cb():
    cysteines = [letter == "C" for letter in PROTEIN.sequence]
    assert exact(oxidised=True).shifts[cysteines, 3].mean() > 36


def test_noesy_shows_many_sequential_contacts_but_not_all():
    positions = exact("NOESY").job.lists[0].positions
    contacts = np.column_stack([SHIFTS[:-1, :2], SHIFTS[1:, 1]])
    seen = [(abs(positions - c) < 0.001).all(axis=1).any() for c in contacts if np.isfinite(c).all()]
    assert 0.4 < np.mean(seen) < 0.8
