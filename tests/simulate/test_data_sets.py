import numpy as np
import pytest

from lian_engine.identify.identification import identify_lists
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.protein import Protein
from lian_engine.read import read_job
from lian_engine.simulate import Settings, example, simulate, write_data_set
from lian_engine.simulate.true_shifts import sample_shifts
from tests.engine.proteins import TABLE

PROTEIN = Protein("MKTAYDLSEVNRQFIW" * 20, first_residue=0)
SHIFTS = sample_shifts(PROTEIN.sequence, np.random.default_rng(0))
TRUE_TABLE = np.hstack([SHIFTS[1:], SHIFTS[:-1, 2:]])


def table_in_sequence_order(**changes):
    simulation = simulate(PROTEIN, SHIFTS, Settings(**{"table": TABLE, "noise": (0, 0, 0), **changes}))
    residues = [origin.residue for origin in simulation.origins[0]]
    assert residues != sorted(residues)
    return simulation.job.spin_systems.shifts[np.argsort(residues)]


def test_published_spin_systems_are_noisy_in_the_preceding_carbons_alone():
    errors = table_in_sequence_order(table=("CA", "CB", "CA-1", "CB-1"), preceding_noise=(0.16, 0.32, 0)) - TRUE_TABLE
    assert errors.std(axis=0) == pytest.approx([0, 0, 0, 0, np.nan, 0.16, 0.32, np.nan], 0.12, 0.001, nan_ok=True)


def test_table_has_the_asked_share_of_gaps_and_of_slips():
    assert np.isnan(table_in_sequence_order(missing_values=0.3)[:, 2:]).mean() == pytest.approx(0.3, abs=0.04)
    slips = abs(table_in_sequence_order(wrong_values=0.1) - TRUE_TABLE)[:, 2:] > 0.001
    assert slips.mean() == pytest.approx(0.1, abs=0.025)


def test_table_has_the_asked_share_of_junk_rows():
    kinds = [origin.kind for origin in simulate(PROTEIN, SHIFTS, Settings(table=TABLE, junk=0.1)).origins[0]]
    assert kinds.count("junk") == round(0.1 * kinds.count("amide"))


def test_written_table_reads_back_the_same(tmp_path):
    simulation = simulate(PROTEIN, SHIFTS, Settings(table=("CA", "CB", "CA-1", "CB-1"), missing_values=0.2))
    write_data_set(simulation, tmp_path)
    job = read_job(tmp_path / "sequence.fasta", tmp_path / "spin_systems.tsv")
    assert (job.protein.sequence, job.protein.first_residue) == (PROTEIN.sequence, 0)
    assert np.array_equal(job.spin_systems.shifts, simulation.job.spin_systems.shifts, equal_nan=True)


def test_every_written_list_reads_back_as_its_own_experiment(tmp_path):
    simulation = simulate(PROTEIN, SHIFTS, Settings(experiments=tuple(EXPERIMENTS), shuffle_axes=True, junk=0.1))
    write_data_set(simulation, tmp_path)
    job = read_job(tmp_path / "sequence.fasta", *(tmp_path / "peaks").iterdir())
    found = {peak_list.experiment: peak_list for peak_list in identify_lists(job.lists)[0]}
    assert found.keys() == EXPERIMENTS.keys()
    for written in simulation.job.lists:
        assert np.array_equal(found[written.experiment].positions, written.positions)
        assert np.array_equal(found[written.experiment].heights, written.heights)


def test_reference_holds_every_true_shift(tmp_path):
    write_data_set(simulate(PROTEIN, SHIFTS), tmp_path)
    lines = (tmp_path / "reference.tsv").read_text().splitlines()
    assert lines[:2] == ["residue\ttype\tatom\tshift", f"0\tM\tCA\t{SHIFTS[0, 2]:.3f}"]
    assert len(lines) - 1 == np.isfinite(SHIFTS).sum()


def test_side_chain_reference_holds_the_atoms_shown_and_is_no_input(tmp_path):
    simulation = simulate(PROTEIN, SHIFTS, Settings(experiments=("HA(CO)NH",)))
    write_data_set(simulation, tmp_path)
    lines = (tmp_path / "reference_all_atoms.tsv").read_text().splitlines()
    assert lines[1] == f"0\tM\tHA\t{simulation.side_chains[0]['HA']:.3f}"
    assert len(lines) - 1 == len(PROTEIN.sequence) - 1
    assert not read_job(tmp_path).notices


def test_example_is_imperfect_and_says_that_it_is_simulated():
    simulation = example()
    hsqc, hncacb = (simulation.origins[index] for index in (0, 3))
    assert {origin.kind for origin in hsqc} == {"amide", "junk", "side-chain NH2", "Trp NE1"}
    roles = [origin.role for origin in hncacb if origin.kind == "amide"]
    assert roles.count("CA-1") < 0.9 * roles.count("CA")
    assert "simulated" in simulation.job.notices[0].text
