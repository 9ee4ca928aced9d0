"""Weigh each source of expected shifts against the sequence alone, as a whole and stretch by stretch.

Among hundreds of strips, some fit any prediction, and a pass that trusts a wrong one picks just those. So a good fit of
its answer proves nothing. Each residue is asked instead about the strips that it might have by all else: its links, its
neighbours' fit and the other residues' claims, but not its own shifts. The odds of those strips with the source,
against without it, are its evidence.

A source holds or fails in stretches, so a hidden Markov chain pools that evidence. It may fail in a loop, where it is
then trusted less, or in a whole domain, where it is set aside.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lian_engine.costs.placements import AmideDensity
from lian_engine.learn.one_pass import Parameters, Pass
from lian_engine.maths import Bools, Floats
from lian_engine.maths.inference import hidden_states
from lian_engine.maths.student import PSEUDO_COUNT, robust_scale
from lian_engine.model.atoms import BACKBONE, OWN_COLUMNS
from lian_engine.model.result import MORE_LIKELY_THAN_NOT
from lian_engine.priors.expectations import Expectation
from lian_engine.priors.mixtures import FLOOR, ShiftRows
from lian_engine.priors.residue_priors import Sample

HOLDS, HOLDS_POORLY, FAILS_IN_A_LOOP, FAILS_IN_A_DOMAIN = range(4)
"""The states of the chain. An old NMR structure or a far homologue holds poorly: little better than the sequence."""
START = np.array([0.7, 0.1, 0.1, 0.1])
STEP = np.array(
    [[0.989, 0.0005, 0.01, 0.0005], [0.002, 0.9975, 0, 0.0005], [0.14, 0, 0.858, 0.002], [0.002, 0.0005, 0, 0.9975]]
)
"""The chance of each state after each. A loop that fails is about seven residues long."""
EXCEPTIONS = np.array([0.03, 0.45, 0.9, 1.0])  # in each, the share of residues that lie as they would without it
INDEPENDENCE = 0.8  # as a power: neighbours' errors go together, so their evidence is not wholly independent
LEAST_TRUST = 0.02  # in a loop that fails, so that the next pass can still find it to hold
DOMAIN_FAILS = 0.8  # a stretch that likely fails is set aside if the chance reaches this somewhere in it
MOSTLY = 0.8  # with this share of its residues set aside, a source fits nowhere

WIDENING = 1.2  # of a learned width, since the residues that teach it are those that fit best
WIDENING_LIMITS = {"assignment": (1 / 3, 10.0), "prediction": (0.5, 1.5), "structure": (0.9, 1.3)}


class Stretches(NamedTuple):
    """What the evidence along the chain says of one source, at each residue."""

    chances: Floats
    """The chance of each state, shape (residues, states)."""
    trust: Floats
    """The chance that the residue's shifts are as expected, by the other residues' evidence."""

    @classmethod
    def by(cls, odds: Floats) -> "Stretches":
        """Pool each residue's odds for the source."""
        likelihood = (1 - EXCEPTIONS) * odds[:, None] ** INDEPENDENCE + EXCEPTIONS
        chances = hidden_states(START, STEP, likelihood).states
        by_the_others = chances / likelihood
        return cls(chances, by_the_others @ (1 - EXCEPTIONS) / by_the_others.sum(axis=1))


def odds_for_sources(known: Parameters, last: Pass) -> Floats:
    """Each residue's odds for each source in a pass that went by `known`, shape (sources, residues).

    A source is weighed against the prior that it was added to, which has the looser sources in it.
    """
    expected, priors, grouped, beliefs = known.expected, last.informed_priors, last.grouped, last.beliefs
    used = [index for index, source in enumerate(expected) if source.is_used.any()][::-1]
    odds = np.ones((len(expected), beliefs.residues))
    if not used:
        return odds
    residue, groupings, probability = beliefs.placements
    as_stray = known.anomalies.strays * np.exp(grouped.plausibility.typical.amide)
    firsts = residue.searchsorted(range(len(priors)))
    for k in np.unique(residue).tolist():
        prior, rows = priors[k], slice(firsts[k], firsts[k + 1])
        density = AmideDensity(grouped.images, as_stray, groupings.root[rows]).under(prior) + FLOOR
        density *= prior.carbons.density(ShiftRows(groupings.value[rows, OWN_COLUMNS])) + FLOOR**0.5
        states, empty = prior.states, max(1 - probability[rows].sum(), 0)
        for index in used:  # The last source's states are the last, and come off first.
            source = expected[index]
            first = len(states) - len(source.modes.start)
            if source.is_used[k]:
                by_all_else = probability[rows] / (states @ density)
                with_it = source.modes.start @ density[first:] @ by_all_else
                without = states[:first] @ density[:first] @ by_all_else / states[:first].sum()
                odds[index, k] = (with_it + empty) / (without + empty)
            states, density = states[:first] / states[:first].sum(), density[:first]
    return odds


def reweighed(source: Expectation, odds: Floats) -> Expectation:
    """The source, trusted at each residue as far as the others bear it out."""
    stretches = Stretches.by(odds)
    trust = np.maximum(stretches.trust, LEAST_TRUST) * source.is_used
    return replace(source, trust=trust, failing=stretches.chances[:, FAILS_IN_A_DOMAIN])


def to_set_aside(source: Expectation) -> Bools:
    """The residues of any domain in which the source fails. They are all, if it would hardly be left anywhere."""
    failing = np.zeros(len(source.trust)) if source.failing is None else source.failing
    is_likely = failing > MORE_LIKELY_THAN_NOT
    domain = np.cumsum(~is_likely)
    fails = source.is_used & is_likely & np.isin(domain, domain[failing > DOMAIN_FAILS])
    return source.is_used if fails.sum() > MOSTLY * source.is_used.sum() else fails


def rescaled(source: Expectation, assigned: Floats, sample: Sample, sequence: str) -> Expectation:
    """The source with its offsets and its scatter learned from the `assigned` shifts, where it is trusted.

    If it is trusted nowhere, the cause may be its referencing. Its offsets are then learned from all its residues.
    """
    unmoved = replace(source, offsets=np.zeros(len(BACKBONE)), widening=1.0)
    shifts, widths = unmoved.on_scale_of(sample, sequence)
    offsets, widening = np.full(len(BACKBONE), np.nan), np.ones(len(BACKBONE))
    usual = np.sqrt(source.modes.start @ np.diagonal(source.modes.scale, axis1=1, axis2=2))
    for column, gaps in enumerate((assigned - shifts).T):
        if (rows := np.isfinite(gaps) & source.is_used).sum() > PSEUDO_COUNT:
            offsets[column] = np.median(gaps[rows])
        if (rows := rows & source.is_trusted).sum() > PSEUDO_COUNT:
            offsets[column] = np.median(gaps[rows])
            relative = (gaps[rows] - offsets[column]) / widths[rows, column] / usual[column]
            widening[column] = WIDENING * robust_scale(relative, 1.0)
    return replace(source, offsets=offsets, widening=widening.clip(*WIDENING_LIMITS[source.kind]))
