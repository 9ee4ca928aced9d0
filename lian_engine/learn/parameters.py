"""All that is learned from the data. It starts as a guess, and each pass improves it."""

from dataclasses import dataclass, field, replace

import numpy as np

from lian_engine.backbone.carbon_strips import Claims
from lian_engine.backbone.peak_table import PeakTable
from lian_engine.backbone.registration import register
from lian_engine.costs.default.candidates import Shortlist
from lian_engine.costs.default.model import Rates
from lian_engine.evidence.sources import with_first_detection
from lian_engine.group.groupings import Groupings
from lian_engine.group.proton_strips import proton_lists
from lian_engine.group.roots import Roots, first_roots
from lian_engine.learn.rates import first_rates
from lian_engine.lists.aligned import AlignedList
from lian_engine.maths import Bools, Floats
from lian_engine.model.job import Job
from lian_engine.priors.expected import with_expectations
from lian_engine.priors.sample import Sample, first_sample


@dataclass(frozen=True, eq=False)
class Prices:
    """What each root and peak was worth in the pass before, which is where the next one starts."""

    roots: Floats
    """Of the first so many. Roots that are new have none."""
    peaks: Floats

    def without_roots(self) -> "Prices":
        return replace(self, roots=np.zeros(0))


@dataclass(frozen=True, eq=False)
class SecondForm:
    """The weaker of two forms of the protein."""

    path: Groupings
    confidence: Floats
    may_differ: Bools
    """For each residue, whether it lies where the forms have different peaks."""
    is_stronger: Floats
    """For each root, the chance that it is of the stronger form."""

    def trust_in(self, answer: Groupings) -> Floats:
        """The chance that each residue's strip is of the stronger form."""
        return np.where(self.may_differ & (answer.root >= 0), self.is_stronger[answer.root], 1)


@dataclass(frozen=True, eq=False)
class Parameters:
    peaks: PeakTable
    """With each list's offsets, noise and detection."""
    roots: Roots
    claims: Claims
    sample: Sample
    rates: Rates
    prices: Prices
    protons: tuple[AlignedList, ...]
    context: Floats | None = None
    """The odds of each conformation at each residue, from the residues around it."""
    shortlist: Shortlist | None = None
    """Only a large protein goes by it."""
    copies: dict[int, int] = field(default_factory=dict)
    """The residues that only repeat an earlier one, each with that residue."""
    second_form: SecondForm | None = None


def first_parameters(job: Job, pooled: PeakTable) -> Parameters:
    """Bring the pooled lists onto one scale, and guess at the rest."""
    peaks, sample = register(pooled, job.protein, first_sample(job.options))
    roots = first_roots(peaks)
    return Parameters(
        peaks=with_first_detection(peaks),
        roots=roots,
        claims=Claims.none(len(peaks)),
        sample=with_expectations(sample, job.protein, job.knowledge.expected),
        rates=first_rates(len(job.protein.sequence)),
        prices=Prices(np.zeros(0), np.zeros(len(peaks))),
        protons=proton_lists(peaks, roots.position),
    )
