"""The published model keeps to the paper: reuse, typing, stray peaks and both atom costs."""

from dataclasses import replace

import numpy as np
import pytest

from lian_engine import Job, Options, Protein, SpinSystems, assign
from tests.engine.proteins import PROTEIN, TABLE, assert_solved, measure, residue, said, with_list, with_options

LISTS, SYSTEMS = measure(), measure(table=TABLE)


def rows_used(result):
    return [item.best.spin_system for item in result.residues if item.is_assigned]


def test_a_spin_system_is_not_used_again_wherever_it_matches_unless_that_is_made_cheap():
    job = replace(SYSTEMS.job, protein=Protein(2 * PROTEIN.sequence))
    usual, cheap = (rows_used(assign(replace(job, options=Options(model="published", penalty=p)))) for p in (None, 0.5))
    assert len(usual) == len(set(usual)) >= 25
    assert len(cheap) > 1.5 * len(set(cheap))


def test_a_lone_spin_system_does_not_fill_a_residue_of_a_type_that_its_carbons_rule_out():
    def placed(ca, cb):
        table = SpinSystems("table", [[121.0, 8.3, ca, cb, *[np.nan] * 4]])
        return rows_used(assign(Job(Protein("PKP"), spin_systems=table, options=Options(model="published"))))

    assert placed(57.0, 33.0)
    assert not placed(57.0, 40.0)


def test_peaks_beyond_the_published_tolerance_leave_their_spin_system_and_the_rest_stays():
    simulation = measure(noise=(0.04, 0.012, 0.06))
    rows = [simulation.origins[2].index(("amide", 18, role)) for role in ("CA", "CB")]
    positions = simulation.job.lists[2].positions.copy()
    positions[rows, 1] = simulation.job.lists[0].positions[simulation.origins[0].index(("amide", 18, "")), 1] + 0.04
    job = with_list(simulation.job, 2, positions=positions)
    default, published = (assign(replace(job, options=Options(model=model))) for model in ("default", "published"))
    assert {"CA", "CB"} <= residue(default, 18).best.carbons.keys()
    assert residue(published, 18).best.carbons.keys() == {"CA-1", "CB-1", "C-1"}


@pytest.mark.parametrize("simulation", [LISTS, SYSTEMS], ids=["lists", "table"])
def test_the_maximum_likelihood_atom_cost_assigns_clean_data_at_another_objective(simulation):
    usual = with_options(simulation, model="published")
    likeliest = with_options(simulation, model="published", atom_cost="maximum-likelihood")
    assert_solved(simulation, likeliest)
    assert abs(likeliest.optimum.objective - usual.optimum.objective) > 1
    assert "atom cost" not in said(likeliest)


def test_the_default_model_says_that_it_has_no_use_for_an_atom_cost():
    assert "atom cost is the published model's" in said(with_options(SYSTEMS, atom_cost="maximum-likelihood"))
