"""The published atom cost against numerical integration, and the typing densities against scipy's."""

from itertools import product

import numpy as np
import pytest
from scipy.integrate import trapezoid
from scipy.stats import multivariate_t, norm

from lian_engine.costs.published_model import AtomPrior
from lian_engine.maths.inference import triple_chances
from lian_engine.priors.fitted import BACKBONE_TAIL
from lian_engine.priors.mixtures import Mixture, OwnDensities, ShiftRows
from lian_engine.priors.side_chain_priors import aliphatic_prior
from lian_engine.run import OutOfTime, Run

CA = AtomPrior(56.0, 2.0)


def cost(prior, values, noise):
    return prior.cost(prior.moments(values, noise))


def integrated_cost(values, noise, mean, sd):
    true = np.linspace(values.min() - 12 * noise.max(), values.max() + 12 * noise.max(), 20001)
    logs = norm.logpdf(true, mean, sd) + norm.logpdf(values[:, None], true, noise[:, None]).sum(axis=0)
    return -logs.max() - np.log(trapezoid(np.exp(logs - logs.max()), true))


@pytest.mark.parametrize("count", [1, 2, 4, 7])
@pytest.mark.parametrize(("mean", "sd", "scatter"), [(8.2, 0.6, 0.005), (56.0, 2.2, 0.2), (176.0, 1.9, 0.03)])
def test_atom_cost_is_minus_the_log_of_the_integral_over_the_true_shift(mean, sd, scatter, count):
    rng = np.random.default_rng(count)
    noise = scatter * rng.uniform(0.5, 2, count)
    values = rng.normal(rng.normal(mean, 2 * sd), noise)
    expected = integrated_cost(values, noise, mean, sd)
    assert cost(AtomPrior(mean, sd), values, noise) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("count", [1, 2, 5])
def test_maximum_likelihood_atom_cost_is_that_of_the_best_true_shift(count):
    rng, true = np.random.default_rng(count), np.linspace(50, 62, 600_001)
    noise = rng.uniform(0.05, 0.3, count)
    values = rng.normal(58.5, noise)
    logs = norm.logpdf(true, 56.0, 2.0) + norm.logpdf(values[:, None], true, noise[:, None]).sum(axis=0)
    prior = AtomPrior(56.0, 2.0, "maximum-likelihood")
    assert cost(prior, values, noise) == pytest.approx(-logs.max(), abs=1e-6)
    assert cost(prior, values * np.nan, noise) == 0


def test_an_absent_observation_is_left_out_of_the_atom_cost():
    noise, values = np.array([0.1, 0.2, 0.3]), np.array([[55.0, np.nan, 55.4], [np.nan] * 3])
    expected = integrated_cost(values[0, ::2], noise[::2], 56.0, 2.0)
    assert cost(CA, values, noise) == pytest.approx([expected, 0])


def test_an_atom_seen_from_two_strips_costs_what_its_pooled_observations_do():
    noise, values = np.array([0.1, 0.2, 0.3]), np.array([55.0, 55.1, 55.4])
    sums = CA.moments(values[:1], noise[:1]) + CA.moments(values[1:], noise[1:])
    assert CA.cost(sums) == pytest.approx(integrated_cost(values, noise, 56.0, 2.0))


@pytest.mark.parametrize("deviations", [2.0, 3.0])
@pytest.mark.parametrize("seen", [(1, 0, 0, 0), (1, 1, 0, 0), (0, 1, 0, 1), (1, 0, 1, 1), (1, 1, 1, 1)])
def test_threshold_is_the_cost_of_far_observations_that_scatter_to_alternate_sides(seen, deviations):
    mean, sd, noise, seen = 56.0, 2.0, np.array([0.1, 0.2, 0.15, 0.3]), np.array(seen, dtype=bool)
    values = mean + deviations * sd + (-1) ** np.arange(seen.sum()) * deviations * noise[seen]
    expected = integrated_cost(values, noise[seen], mean, sd)
    assert AtomPrior(mean, sd).threshold(noise, deviations, seen) == pytest.approx(expected)


@pytest.fixture(params=[(120.0, 8.3), (60.0, 30.0, 175.0)], ids=["amide", "carbons"])
def typed(request):
    """A mixture, points with every pattern of gaps, and each component's density at each point by scipy."""
    rng, size = np.random.default_rng(0), len(request.param)
    factors = rng.normal(size=(4, size, size))
    mean, scale = rng.normal(request.param, 2, (4, size)), factors @ factors.transpose(0, 2, 1) + 0.1 * np.eye(size)
    seen = rng.permutation(list(product([True, False], repeat=size)) * 3)
    points = np.where(seen, rng.normal(request.param, 4, seen.shape), np.nan)
    densities = [
        [
            multivariate_t(m[has], s[np.ix_(has, has)], df=BACKBONE_TAIL).pdf(point[has]) if has.any() else 1.0
            for point, has in zip(points, seen, strict=True)
        ]
        for m, s in zip(mean, scale, strict=True)
    ]
    return Mixture(mean, scale, rng.dirichlet(np.ones(4), 2)), points, np.array(densities)


def test_typing_density_is_a_mixture_of_student_t_with_gaps_integrated_out(typed):
    mixture, points, densities = typed
    states, expected = np.array([0.3, 0.7]), mixture.weights @ densities
    np.testing.assert_allclose(mixture.density(ShiftRows(points)), expected, rtol=1e-4)
    np.testing.assert_allclose(mixture.density(ShiftRows(points), states), states @ expected, rtol=1e-4)


def test_each_residue_s_own_density_is_that_mixture_too(typed):
    mixture, points, densities = typed
    step = np.arange(points.shape[1]) + 0.5
    fit = OwnDensities([mixture] * len(points), points + step)
    np.testing.assert_allclose(fit.density(step), (mixture.weights @ densities).T)


def test_a_side_chain_s_density_is_the_product_of_its_atoms_given_those_before():
    prior, shifts = aliphatic_prior("T"), np.full((1, 6), np.nan)
    logs = 0.0
    for atom, shift in enumerate([62.0, 4.4, 70.1, 4.2, 21.4, 1.1]):
        logs += np.log(prior.expect(atom, shifts).density(np.array([0]), np.array([shift]))[0])
        shifts[0, atom] = shift
    assert logs == pytest.approx(prior.log_density(shifts)[0], abs=0.02)


def test_a_strand_s_ca_leads_one_to_expect_a_higher_ha_than_a_helix_s():
    prior, shifts = aliphatic_prior("A"), np.array([[50.5, np.nan, 22.5, np.nan], [55.2, np.nan, 18.2, np.nan]])
    strand, helix = prior.expect(prior.atoms.index("HA"), shifts).centre
    assert strand > 4.7 > 4.3 > helix


def test_chances_of_triples_are_exact_where_rivals_form_no_loop():
    left, first, second, odds = np.array([[0, 1, 1], [0, 1, 3], [1, 2, -1], [4, 2, 1]])
    total = 1 + 4 + 2 + 1 + 4 * 1
    assert triple_chances(left, first, second, odds * 1.0, Run()) == pytest.approx(
        np.array([8, 2, 5]) / total, abs=1e-3
    )
    with pytest.raises(OutOfTime):
        triple_chances(left, first, second, odds * 1.0, Run(deadline=-np.inf))
