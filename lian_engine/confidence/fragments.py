"""Which strips follow which, by their peaks alone. The sequence has no say, so the answer can be checked on it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lian_engine.costs.default import atom_sets
from lian_engine.costs.default.evidence import Beside, Evidence
from lian_engine.costs.default.links import find_links, with_evidence
from lian_engine.group.groupings import Groupings
from lian_engine.lists.axes import NoiseShape
from lian_engine.maths import Bools, Floats, Ints
from lian_engine.maths.arrays import log
from lian_engine.maths.matching import pair_chances
from lian_engine.priors.any_residue import AnyResidue

CHAIN_ENDS = 0.15  # the share of strips that have no successor, for a proline or an invisible residue
ON_THE_PATH = 30.0  # the odds that a reliable placement adds to its link
CLEAR = 0.8  # the chance from which a link is relied on
MOST_ODDS = 20.0  # as a logarithm: shifts that no residue has prove no more than this by agreeing


@dataclass(frozen=True, eq=False)
class Fragments:
    """A row for each possible link between two roots."""

    before: Ints
    after: Ints
    odds: Floats
    """By the peaks, against both roots' having no such neighbour."""

    @cached_property
    def chance(self) -> Floats:
        return pair_chances(self.before, self.after, self.odds)

    def knowing(self, roots: Ints) -> "Fragments":
        """With the links that a path of these roots makes taken as nearly certain. That clears up the rest."""
        return replace(self, odds=self.odds * np.where(self._is_made_by(roots), ON_THE_PATH, 1))

    def share_kept_by(self, roots: Ints) -> float:
        """Of the clear links of a path's roots, the share that the path makes. Without any, it is 1."""
        is_theirs = (self.chance > CLEAR) & (np.isin(self.before, roots) | np.isin(self.after, roots))
        return float(self._is_made_by(roots)[is_theirs].mean()) if is_theirs.any() else 1.0

    @cached_property
    def chains(self) -> list[Ints]:
        """The runs of roots that clearly follow one another."""
        is_clear = self.chance > CLEAR
        following = dict(zip(self.before[is_clear].tolist(), self.after[is_clear].tolist(), strict=True))
        chains = []
        for first in sorted(following.keys() - following.values()):
            chain = [first]
            while chain[-1] in following:
                chain.append(following.pop(chain[-1]))
            chains.append(np.array(chain))
        return chains

    def links_among(self, is_member: Bools) -> float:
        """How many links join two of these roots."""
        return float(self.chance @ (is_member[self.before] & is_member[self.after]))

    def _is_made_by(self, roots: Ints) -> Bools:
        following = np.full(max(self.before.max(initial=0), roots.max()) + 2, -1)
        following[roots[:-1]] = roots[1:]
        return following[self.before] == self.after


def find_fragments(
    picks: Groupings, is_real: Bools, shape: NoiseShape, any_residue: AnyResidue, evidence: Evidence | None = None
) -> Fragments:
    """`picks` has a grouping for each root, and `is_real` marks those that are spin systems."""
    real = picks.take(is_real)
    links = with_evidence(find_links(real.own, real.preceding, shape), real.own, real.preceding, evidence)
    shared = np.where(atom_sets.MEMBERS[links.atoms], real.preceding.value[links.preceding], np.nan)
    by_chance = log(any_residue.carbons(shared).total * max(len(real), 1) * CHAIN_ENDS**2)
    before, after = real.own.root[links.own], real.preceding.root[links.preceding]
    if evidence:
        by_chance += evidence.onwards[before, Beside.GAP] + evidence.backwards[after, Beside.GAP]
    return Fragments(before, after, np.exp(np.minimum(-links.cost - by_chance, MOST_ODDS)))
