"""One pass over the data with what is known so far, and what it teaches for the next."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from lian_engine import tuning
from lian_engine.confidence.beliefs import Beliefs, path_shifts
from lian_engine.costs.contacts import contact_odds
from lian_engine.costs.default import DefaultCosts, Terms
from lian_engine.costs.links import Links, best_earnings, find_links, with_contacts
from lian_engine.errors import LianError
from lian_engine.graph.layers import CostModel, Graph, build
from lian_engine.group.constraints import LabelledPeak, constrain, insist, labelled_peaks
from lian_engine.group.plausibility import Evidence
from lian_engine.group.roots import first_roots
from lian_engine.group.search import group
from lian_engine.group.strips import Claims, Roots, find_strips
from lian_engine.learn.noise import claims_of, learn_quality, next_roots
from lian_engine.learn.sample import first_sample, learn_sample, learn_visibility
from lian_engine.maths.arrays import group_max
from lian_engine.model.job import Job
from lian_engine.model.peaks import Floats
from lian_engine.priors.expected import with_expectations
from lian_engine.priors.residues import Marginals, Sample, residue_priors
from lian_engine.register.limits import check_amides
from lian_engine.register.noise import Quality, first_guess
from lian_engine.register.offsets import amide_offsets, carbon_offsets
from lian_engine.register.table import Data
from lian_engine.register.unfold import unfold_nitrogen
from lian_engine.solve.smooth import smooth


@dataclass(frozen=True, eq=False)
class Pass:
    """Everything learned so far. Its groupings, costs and graph follow from that, when first needed."""

    job: Job
    data: Data
    labelled: list[LabelledPeak]
    quality: Quality
    roots: Roots
    sample: Sample
    claims: Claims
    unplaced: float
    peak_prices: Floats
    prices: Floats = field(default_factory=lambda: np.zeros(0))
    """Of the first so many roots, from the pass before."""
    visible: Floats = field(default_factory=lambda: np.array(tuning.START_VISIBLE))
    echo_cost: float = tuning.ECHO_COST
    is_last: bool = False
    """Only the last pass needs the far rivals and the small probabilities."""

    @cached_property
    def evidence(self) -> Evidence:
        data, quality, protein = self.data, self.quality, self.job.protein
        knowledge = self.job.knowledge
        constraints, roots = constrain(data, quality, self.roots, protein, knowledge, self.labelled, self.is_last)
        _check_roots(len(roots))
        strips = insist(data, find_strips(data, roots, quality, self.claims), constraints, self.labelled)
        marginals = Marginals(protein, self.sample)
        groupings = group(data, len(roots), strips, quality, marginals, list(constraints.fixed.values()))
        return Evidence(data, quality, roots, strips, groupings, marginals, constraints, self.unplaced, self.echo_cost)

    @cached_property
    def links(self) -> Links:
        ends = self.evidence.groupings.ends
        links = find_links(*ends, self.quality)
        contacts = contact_odds(self.data, self.quality, self.evidence.roots)
        return links if contacts is None else with_contacts(links, *ends, contacts)

    @cached_property
    def earnings(self) -> Floats:
        return best_earnings(self.links, *self.evidence.groupings.ends)

    @cached_property
    def costs(self) -> DefaultCosts:
        options = self.job.options
        threshold = options.threshold if options.threshold and options.model == "default" else tuning.DEFAULT_THRESHOLD
        empty = tuning.THRESHOLD_STEP * (threshold - tuning.DEFAULT_THRESHOLD)
        prices = np.pad(self.prices, (0, len(self.evidence.roots) - len(self.prices)))[self.evidence.groupings.root]
        cutoff = self.earnings + tuning.PLACEMENT_MARGIN[self.is_last] - tuning.PRICE_TRUST * prices
        cutoff = np.clip(cutoff, tuning.PLACEMENT_MARGIN[0], tuning.PLACEMENT_CUTOFF) + max(empty, 0)
        terms = Terms(self.visible, empty, self.sample.stray, cutoff)
        return DefaultCosts(self.evidence, residue_priors(self.job.protein, self.sample), self.links, terms)

    @cached_property
    def graph(self) -> Graph:
        return make_graph(self.costs, self.evidence, len(self.job.protein.sequence))

    def believe(self, deadline: float) -> Beliefs:
        rounds, slack = tuning.FINE_SMOOTHING if self.is_last else tuning.ROUGH_SMOOTHING
        smoothed = smooth(self.graph, self._start_prices(), tuning.SHARPNESS, rounds, slack * len(self.roots), deadline)
        return Beliefs(self.evidence, smoothed, len(self.job.protein.sequence))

    def _start_prices(self) -> Floats:
        """A root that is new to the graph starts at a price that offsets half of what its best links would earn."""
        evidence = self.evidence
        best = group_max(evidence.groupings.root, self.earnings, len(evidence.roots), 0.0)
        prices = np.append(3 + best / 2, self.peak_prices[evidence.resources[2]])
        prices[: len(self.prices)] = self.prices
        return prices

    def after_grouping(self) -> "Pass":
        """Learn from each root's best grouping, with no regard to the sequence."""
        evidence, picks = self.evidence, self.evidence.picks
        quality = learn_quality(evidence, picks, picks[~evidence.extras.suspect])
        roots = next_roots(evidence, quality, picks)[0]
        return replace(self, quality=quality, roots=roots, claims=claims_of(evidence, picks, picks[:0]))

    def after_solving(self, beliefs: Beliefs) -> "Pass":
        evidence, path, sequence = self.evidence, beliefs.sure_path, self.job.protein.sequence
        picks, extras = evidence.take_turns(path[path >= 0]), evidence.extras
        quality = learn_quality(evidence, picks, path, sequence)
        roots, kept = next_roots(evidence, quality, picks)
        placed, peak_prices = np.minimum(beliefs.roots.sum(axis=0), 1), np.zeros(len(self.data.row))
        peak_prices[evidence.resources[2]] = beliefs.smoothed.prices[len(placed) :]
        placed_echoes, spare_echoes = np.array([extras.echo @ placed, extras.echo @ (1 - placed)]) + tuning.START_ECHOES
        return replace(
            self,
            quality=quality,
            roots=roots,
            claims=claims_of(evidence, picks, path),
            sample=learn_sample(
                self.sample, self.job, self.costs.priors, path_shifts(evidence, path), self.data.one_carbon_axis
            ),
            visible=learn_visibility(sequence, evidence.constraints.invisible, beliefs.roots.sum(axis=1)),
            unplaced=1 + float((1 - placed)[(picks >= 0) & ~extras.suspect].sum()),
            echo_cost=tuning.ECHO_COST
            - max(0.0, np.log(placed_echoes / spare_echoes * np.divide(*tuning.START_ECHOES[::-1]))),
            prices=beliefs.smoothed.prices[kept],
            peak_prices=peak_prices,
        )


def first_pass(job: Job, data: Data) -> Pass:
    """Register the lists and find the roots."""
    sample, amides = first_sample(job), amide_offsets(data)
    data = unfold_nitrogen(data, amides)
    carbons, errors = carbon_offsets(data, data.shifts[:, :2] - amides[data.source], Marginals(job.protein, sample))
    sample = with_expectations(replace(sample, referencing=sample.referencing + np.append([0, 0], errors)), job)
    quality = first_guess(data, np.column_stack([amides, carbons]), job.options)
    labelled = labelled_peaks(data, job.protein, job.knowledge)
    unplaced = 1 + tuning.START_UNPLACED * len(job.protein.sequence)
    nothing = np.zeros(len(data.row))
    claims = Claims(np.full(len(data.row), -1), nothing)
    return Pass(job, data, labelled, quality, first_roots(data, quality), sample, claims, unplaced, nothing)


def make_graph(costs: CostModel, evidence: Evidence, residues: int) -> Graph:
    own, preceding = evidence.groupings.ends
    return build(costs, residues, (own.of, preceding.of), *evidence.resources[:2])


def _check_roots(count: int) -> None:
    if not count:
        raise LianError(
            "No two peaks agree in N and H, so there is no amide to assign. Check the lists' axes, or add the HSQC."
        )
    check_amides(count)
