"""What the other carbons of a C(CO)NH strip say about the type of the preceding residue."""

import numpy as np

from lian_engine import tuning
from lian_engine.group.search import Groupings
from lian_engine.group.strips import Strips
from lian_engine.maths.arrays import group_max, join, student
from lian_engine.model.peaks import Floats
from lian_engine.priors import table as priors
from lian_engine.register.noise import Quality
from lian_engine.register.table import Data


def side_chain_terms(data: Data, quality: Quality, strips: Strips, groupings: Groupings) -> dict[str, Floats]:
    """By type of the preceding residue, the log odds of each grouping's spare peaks. The key "" is for any type."""
    sources = [index for index, source in enumerate(data.sources) if source.experiment.side_chain]
    if not sources:
        return {"": np.zeros(len(groupings))}
    slots, end = np.flatnonzero(np.isin(data.slots[:, 0], sources)), groupings.ends[1]
    rows = np.flatnonzero(np.isfinite(strips.gain[:, slots]).any(axis=1))
    owner, row = join(end.root, strips.root[rows])
    row = rows[row]
    spare = ~(np.abs(strips.carbon[row, None] - end.value[owner, :2]) < tuning.SAME_CARBON).any(axis=1)
    owner, row = owner[spare], row[spare]
    # Most spare peaks are side-chain carbons, so the list's learned junk overstates the true junk.
    odds = np.minimum(np.exp(strips.gain[row][:, slots].max(axis=1)) / tuning.SIDE_CHAIN_JUNK, tuning.SIDE_CHAIN_ODDS)
    seen = tuning.SIDE_CHAIN_SEEN * quality.detection[slots].mean()
    terms = {letter: np.zeros(len(end.root)) for letter in priors.TYPES[: priors.UNKNOWN]}
    for letter, carbons in priors.table().side_chains.items():
        for mean, sd in carbons:
            fit = odds * student(strips.carbon[row] - mean, np.hypot(sd, 0.5))
            terms[letter] += np.log(1 - seen + seen * group_max(owner, fit, len(end.root), 0.0))
        # Twin methyls often give one peak, which must not count twice in full.
        terms[letter] *= 0.75 if letter in "LV" else 1
    terms[""] = np.logaddexp.reduce(list(terms.values())) - np.log(len(terms))
    return {letter: values[end.of] for letter, values in terms.items()}
