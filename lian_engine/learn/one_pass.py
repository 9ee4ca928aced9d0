"""One pass over the data, with what is known so far.

`run_pass` groups the peaks into rival spin systems (backbone/), gathers what the other lists say (evidence/), costs
every placement and link (costs/), and smooths the graph (solve/), which gives each placement a probability.

A pass goes by `Parameters`, which are all that has been learned, and looks as closely as its `Effort` says. It changes
nothing: it returns a `Pass`, from which lessons.py makes the next parameters.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lian_engine.backbone.constraints import Constraints, constrain
from lian_engine.backbone.grouping_step import Grouped, group_peaks
from lian_engine.backbone.groupings import Groupings, path_shifts
from lian_engine.backbone.pooled_peaks import PeakTable
from lian_engine.backbone.registration import register
from lian_engine.backbone.roots import Claims, Roots, first_roots
from lian_engine.confidence.beliefs import WORTH_LEARNING, Beliefs
from lian_engine.costs.anomalies import Anomalies
from lian_engine.costs.default_model import (
    LAST_MARGIN,
    MARGIN_WHILE_LEARNING,
    USUAL_THRESHOLD,
    Costed,
    Pruning,
    default_graph,
)
from lian_engine.costs.shortlist import Shortlist, choose_trials, is_large
from lian_engine.evidence.links import Fragments, find_fragments
from lian_engine.evidence.log_odds import Evidence
from lian_engine.evidence.nitrogens import NitrogenStrips, with_named_nitrogens
from lian_engine.evidence.proton_roles import proton_lists
from lian_engine.evidence.sources import gather_evidence, usable_nitrogens, with_first_detection
from lian_engine.learn.the_sample import first_anomalies
from lian_engine.lists.aligned import AlignedList
from lian_engine.lists.axes import NoiseShape
from lian_engine.maths import Bools, Floats
from lian_engine.maths.arrays import group_max
from lian_engine.model.atoms import N
from lian_engine.model.job import Job
from lian_engine.priors.any_residue import AnyResidue, any_residue_of
from lian_engine.priors.conformations import AssignedChain, in_context
from lian_engine.priors.expectations import Expectation, first_expectations, informed, trust_in_predictions
from lian_engine.priors.folded_shifts import Folding
from lian_engine.priors.residue_priors import ResiduePrior, Sample, first_sample, residue_priors
from lian_engine.run import Run
from lian_engine.solve.smooth import SHARPNESS, Smoothed, smooth, without_own_bids

NEW_ROOT_PRICE, NEW_ROOT_EARNINGS = 3, 0.5  # a new root starts at this price, plus this share of what it could earn


class Effort(NamedTuple):
    """How closely a pass looks."""

    margin: float
    """How far a placement may fall short of paying its way and stay in the graph, in log odds."""
    reach: float
    """How far behind its root's best a rival grouping may be and still be tried, in log odds."""
    rounds: int
    """The most rounds of smoothing."""
    slack: float
    """Smoothing may stop sooner, once the average root's use is off by less than this."""
    is_strict: bool
    """Whether it is an error that the user names an amide where there is no root."""
    needs_shortlist: bool
    """Whether a large protein that has no shortlist is first looked at roughly, to make one."""
    spare_rounds: int = 0
    """Further rounds of smoothing, if the others leave the prices swinging."""


ROUGH = Effort(MARGIN_WHILE_LEARNING, reach=6.0, rounds=5, slack=0.06, is_strict=False, needs_shortlist=False)
"""A pass that is only learned from needs no more than the likely placements."""
FINE = Effort(LAST_MARGIN, reach=np.inf, rounds=8, slack=0.001, is_strict=True, needs_shortlist=True)
"""Only the last pass needs the far rivals and the small probabilities."""
QUICK = ROUGH._replace(reach=4.0, spare_rounds=12)
"""This much effort tells which of two sequences fits better. Unsettled prices would flatter either."""


@dataclass(frozen=True, eq=False)
class Prices:
    """What each root and peak was worth in the pass before, which is where the next one starts."""

    roots: Floats
    """The prices of the roots that the pass before had. New roots come after these, and have none."""
    peaks: Floats

    def without_roots(self) -> "Prices":
        return replace(self, roots=np.zeros(0))


@dataclass(frozen=True, eq=False)
class SecondForm:
    """The weaker of two forms of the protein."""

    path: Groupings
    """The weaker form's grouping at each residue that shows twice."""
    confidence: Floats
    may_differ: Bools
    """Whether each residue lies where the forms have different peaks."""
    is_stronger: Floats
    """The chance that each root is of the stronger form."""

    def trust_in(self, answer: Groupings) -> Floats:
        """The chance that each residue's strip is of the stronger form."""
        return np.where(self.may_differ & (answer.root >= 0), self.is_stronger[answer.root], 1)


@dataclass(frozen=True, eq=False)
class Parameters:
    """All that is learned from the data. It starts as a guess, and each pass improves it."""

    peaks: PeakTable
    """The peaks, with each list's offsets, noise and detection."""
    roots: Roots
    claims: Claims
    """The root that each peak went to in the pass before."""
    sample: Sample
    anomalies: Anomalies
    prices: Prices
    protons: tuple[AlignedList, ...]
    """The lists that show aliphatic protons from the amides, on the roots' scale."""
    expected: tuple[Expectation, ...] = ()
    """The structure and the files of expected shifts, with how far each is trusted."""
    context: Floats | None = None
    """The odds of each conformation at each residue, from the residues around it."""
    shortlist: Shortlist | None = None
    """The roots that each residue may yet take. Only a large protein goes by it."""
    copies: dict[int, int] = field(default_factory=dict)
    """The residues that only repeat an earlier one, each with that residue."""
    second_form: SecondForm | None = None
    strangers: Floats | None = None
    """The chance that each root is of a residue that the sequence lacks, if there are any such."""

    @property
    def of_further_chains(self) -> list[int]:
        """The roots that no residue may take, as they are of the weaker form or are likely strangers."""
        minor = self.second_form.path.root.tolist() if self.second_form else []
        strange = [] if self.strangers is None else np.flatnonzero(self.strangers > WORTH_LEARNING).tolist()
        return [root for root in minor + strange if root >= 0]


@dataclass(frozen=True, eq=False)
class Pass:
    """What each step of one pass returned."""

    constraints: Constraints
    grouped: Grouped
    priors: list[ResiduePrior]
    """Each residue's prior, by the sequence alone: without expected shifts, or what the residues around it say."""
    informed_priors: list[ResiduePrior]
    """The priors that placements were costed by, if any shifts are expected, and else the same as `priors`."""
    costed: Costed
    smoothed: Smoothed
    beliefs: Beliefs
    any_residue: AnyResidue
    shape: NoiseShape
    """The shape of the carbons' noise."""
    nitrogens: list[NitrogenStrips]
    evidence: Evidence | None
    """What the lists without backbone carbons say of each root's neighbours and types."""
    _foldings: dict[tuple[int, int], Folding] = field(default_factory=dict, init=False)

    @cached_property
    def first_choices(self) -> Groupings:
        """Each root's grouping, chosen without the sequence."""
        return self.grouped.groupings.along(self.grouped.first_choices)

    @cached_property
    def fragments(self) -> Fragments:
        """The chains of spin systems that the links suggest, without the sequence."""
        is_real = self.grouped.is_spin_system(self.grouped.first_choices)
        return find_fragments(self.first_choices, is_real, self.shape, self.any_residue, self.evidence)

    def folding(self, residue: int, root: int) -> Folding:
        """Where a root's N truly is, if this residue takes it. It is kept, as the same placements come up often."""
        if (residue, root) not in self._foldings:
            prior = self.informed_priors[residue]
            self._foldings[residue, root] = self.grouped.images.folding(root, prior.amide, prior.states)
        return self._foldings[residue, root]

    def chain(self, path: Groupings, guessing: bool = True) -> AssignedChain:
        """The shifts that a path gives the residues, with each N where it most likely is.

        Unless `guessing`, an N that is folded from nobody knows where stays at its peak.
        """
        shifts = path_shifts(path, self.grouped.roots.position)
        for residue in np.flatnonzero(path.root >= 0):
            folding = self.folding(int(residue), path.root[residue])
            shifts[residue, N.column] += folding.likeliest if guessing else folding.step
        return AssignedChain(self.priors, shifts)

    def folded_carbons(self, chain: AssignedChain) -> Floats:
        """The chance that each carbon of a chain is folded in each way. One that lies where it is expected is not."""
        is_informed = self.informed_priors is not self.priors
        return (AssignedChain(self.informed_priors, chain.shifts) if is_informed else chain).folded_carbons()


def first_parameters(job: Job, pooled: PeakTable) -> Parameters:
    """Bring the pooled lists onto one scale, and guess at the rest."""
    peaks, sample = register(pooled, job.protein, first_sample(job.options))
    roots = first_roots(peaks)
    return Parameters(
        peaks=with_first_detection(peaks),
        roots=roots,
        claims=Claims.none(len(peaks)),
        sample=sample,
        anomalies=first_anomalies(len(job.protein.sequence)),
        prices=Prices(np.zeros(0), np.zeros(len(peaks))),
        protons=proton_lists(peaks, roots.position),
        expected=first_expectations(job),
    )


def run_pass(job: Job, known: Parameters, effort: Effort, run: Run, like: Pass | None = None) -> Pass:
    """Group the peaks, cost the graph and smooth it.

    The grouping and the evidence go by the protein's make-up, and not by its order. So a pass for a shuffled sequence
    may take both from a pass that it is `like`, which had the same parameters and no fixed or labelled peaks.
    """
    run.check_time()
    constraints, roots = _constrained(job, known, effort.is_strict)
    peaks, any_residue = known.peaks, like.any_residue if like else any_residue_of(job.protein, known.sample)
    grouped = like.grouped if like else group_peaks(peaks, roots, known.claims, constraints, any_residue)
    run.check_time()
    nitrogens = usable_nitrogens(peaks, grouped, any_residue)
    constraints = with_named_nitrogens(peaks, nitrogens, constraints)
    evidence = like.evidence if like else gather_evidence(peaks, known.protons, grouped, job.protein, known.sample)

    priors = residue_priors(job.protein, known.sample)
    local = informed(in_context(priors, known.context), known.expected, known.sample)
    threshold = job.options.threshold if job.options.model == "default" else None
    root_prices = np.pad(known.prices.roots, (0, len(roots) - len(known.prices.roots)))

    def look(effort: Effort, shortlist: Shortlist | None, start: Floats | None) -> tuple[Costed, Smoothed, Beliefs]:
        """Cost the graph, and smooth it from the prices `start`, or else from those of the pass before."""
        to_try = choose_trials(grouped, constraints.allowed, effort.reach, shortlist)
        pruning = Pruning(to_try, effort.margin, root_prices, threshold or USUAL_THRESHOLD)
        costed = default_graph(peaks, grouped, constraints, local, known.anomalies, pruning, evidence, run)
        start = _start_prices(known.prices, grouped, costed) if start is None else start
        slack = effort.slack * len(known.roots)
        smoothed = smooth(costed.graph, start, SHARPNESS, effort.rounds, slack, run, effort.spare_rounds)
        return costed, smoothed, Beliefs(smoothed, grouped.groupings, roots.position, peaks.resolution)

    shortlist, start = known.shortlist, None
    if effort.needs_shortlist and not shortlist and is_large(grouped, constraints.allowed):
        smoothed, beliefs = look(ROUGH, None, None)[1:]
        shortlist, start = Shortlist(beliefs.roots, roots.position), smoothed.prices
    costed, smoothed, beliefs = look(effort, shortlist, start)
    if effort is FINE and (share := trust_in_predictions(known.expected, beliefs.residues).mean()):
        truer = without_own_bids(costed.graph, smoothed, grouped.groupings.root, share, run)
        beliefs = Beliefs(truer, grouped.groupings, roots.position, peaks.resolution)
    return Pass(
        constraints=constraints,
        grouped=grouped,
        priors=priors,
        informed_priors=local if any(source.is_used.any() for source in known.expected) else priors,
        costed=costed,
        smoothed=smoothed,
        beliefs=beliefs,
        any_residue=any_residue,
        shape=peaks.carbon_shape,
        nitrogens=nitrogens,
        evidence=evidence,
    )


def group(job: Job, known: Parameters) -> Grouped:
    """Do only the first part of a pass, which needs the sequence only for its make-up."""
    constraints, roots = _constrained(job, known, is_strict=False)
    any_residue = any_residue_of(job.protein, known.sample)
    return group_peaks(known.peaks, roots, known.claims, constraints, any_residue)


def _constrained(job: Job, known: Parameters, is_strict: bool) -> tuple[Constraints, Roots]:
    """Which roots each residue may take, and the roots, with one more for each labelled amide that had none."""
    is_strict |= known.peaks.is_grouped  # No later pass finds more roots in a table.
    constraints, roots = constrain(known.peaks, known.roots, job.protein, job.knowledge, is_strict)
    return constraints.without(known.copies, known.of_further_chains), roots


def _start_prices(earlier: Prices, grouped: Grouped, costed: Costed) -> Floats:
    """A price for each root and each contested peak, for the smoothing to start from."""
    earnings = group_max(grouped.groupings.root, costed.earnings, len(grouped.roots), 0.0)
    roots = np.append(earlier.roots, (NEW_ROOT_PRICE + NEW_ROOT_EARNINGS * earnings)[len(earlier.roots) :])
    return np.append(roots, earlier.peaks[costed.contested])
