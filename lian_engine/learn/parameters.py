"""All that is learned from the data. It starts as a guess, and each pass improves it."""

from dataclasses import dataclass, field, replace

import numpy as np

from lian_engine.costs.default.candidates import Shortlist
from lian_engine.costs.default.model import Rates
from lian_engine.group.groupings import Groupings
from lian_engine.group.roots import Roots, first_roots
from lian_engine.group.strips import Claims
from lian_engine.learn.rates import first_rates
from lian_engine.maths import Bools, Floats
from lian_engine.model.job import Job
from lian_engine.priors.expected import with_expectations
from lian_engine.priors.sample import Sample
from lian_engine.register.nitrogens import NitrogenList, first_nitrogen_lists
from lian_engine.register.noise import Noise, first_noise
from lian_engine.register.picking import Picking, first_picking
from lian_engine.register.protons import ProtonList, proton_lists
from lian_engine.register.registration import Registration
from lian_engine.register.table import Offsets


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
    offsets: Offsets
    noise: Noise
    picking: Picking
    roots: Roots
    claims: Claims
    sample: Sample
    rates: Rates
    prices: Prices
    nitrogens: tuple[NitrogenList, ...]
    protons: tuple[ProtonList, ...]
    context: Floats | None = None
    """The odds of each conformation at each residue, from the residues around it."""
    shortlist: Shortlist | None = None
    """Only a large protein goes by it."""
    copies: dict[int, int] = field(default_factory=dict)
    """The residues that only repeat an earlier one, each with that residue."""
    second_form: SecondForm | None = None


def first_parameters(job: Job, registration: Registration) -> Parameters:
    peaks = registration.peaks.less(registration.offsets)
    noise = first_noise(peaks, job.options)
    roots = first_roots(peaks, noise)
    return Parameters(
        offsets=registration.offsets,
        noise=noise,
        picking=first_picking(peaks),
        roots=roots,
        claims=Claims.none(len(peaks)),
        sample=with_expectations(registration.sample, job.protein, job.knowledge.expected),
        rates=first_rates(len(job.protein.sequence)),
        prices=Prices(np.zeros(0), np.zeros(len(peaks))),
        nitrogens=first_nitrogen_lists(peaks, noise),
        protons=proton_lists(peaks, roots.position),
    )
