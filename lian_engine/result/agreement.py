"""Compare the assigned shifts with those that a structure or a file expects, and say where they differ.

One shift that is far off means little, as every prediction has those. A stretch of them is a finding: the protein in
the tube is not as in the model there. Only sure shifts count, since an unsure one may just be the wrong peak's.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cache

import numpy as np

from lian_engine.errors import Notice
from lian_engine.learn.weighing import HOLDS, HOLDS_POORLY, Stretches
from lian_engine.maths import Floats, Ints, student
from lian_engine.maths.arrays import consecutive_runs
from lian_engine.model.atoms import BACKBONE, CARBON_COLUMNS, HA
from lian_engine.model.protein import Protein
from lian_engine.model.result import SURE, Comparison, Disagreement, Expected, Shift
from lian_engine.predict.network import PREDICTED
from lian_engine.priors.conformations import AssignedChain
from lian_engine.priors.expectations import Expectation
from lian_engine.priors.fitted import BACKBONE_TAIL, RANDOM_COIL, TYPES, table
from lian_engine.priors.residue_priors import ResiduePrior, Sample
from lian_engine.priors.side_chain_priors import aliphatic_prior
from lian_engine.result.atom_shifts import by_residue, random_coil, secondary_structure

AGREEING, DIFFERING = 0.9, 2.4  # the scale of the errors, in widths, where a source is right and where it is not
DIFFERS = 0.8  # the chance from which a residue is said to differ
FEWEST_RESIDUES = 3  # with sure shifts, for a stretch to be a finding
SHOWN_STRETCHES = 6  # are named in the notice, and the report has all
_NOUNS = {"helix": "a helix", "strand": "a strand", "coil": "a loop"}


def compare(
    source: Expectation, shifts: list[Shift], protein: Protein, sample: Sample, priors: list[ResiduePrior]
) -> Comparison:
    """One source beside the assigned `shifts`. `priors` are by the sequence alone."""
    expected, widths = source.on_scale_of(sample, protein.sequence)
    sure = by_residue((shift for shift in shifts if shift.confidence >= SURE), protein)
    stretches = _differing((sure - expected) / widths)
    found = tuple(_described(rows, sure, expected, protein, priors) for rows in stretches if source.is_used[rows].any())

    coil = np.column_stack([random_coil(expected, protein, sample), [_coil_ha(each) for each in protein.sequence]])
    values = np.hstack([expected, source.given[:, len(BACKBONE) :]])
    widths = np.hstack([widths, source.given_widths[:, len(BACKBONE) :]])
    fields = np.stack([values, widths, coil], axis=-1).round(3)
    places = np.argwhere(np.isfinite(fields).all(axis=2)).tolist()
    listed = tuple(Expected(protein.numbers[k], str(PREDICTED[a]), *fields[k, a].tolist()) for k, a in places)
    set_aside = np.array(protein.numbers)[source.has_shifts & ~source.is_used]
    return Comparison(source.name, source.kind, listed, tuple(set_aside.tolist()), found)


@cache
def _coil_ha(letter: str) -> float:
    """Where HA lies if CA and CB are those of a random coil."""
    if letter == "X":
        return np.nan
    prior, coil = (
        aliphatic_prior(letter),
        dict(zip(BACKBONE, table().mean[TYPES.index(letter), RANDOM_COIL], strict=True)),
    )
    given = np.array([[coil.get(atom, np.nan) for atom in prior.atoms]])
    alphas = [place for place, atom in enumerate(prior.atoms) if atom.startswith(HA)]
    return float(np.mean([each.centre for each in prior.expect_each(alphas, given)]))


def _differing(errors: Floats) -> Iterator[Ints]:
    """The residues with sure shifts in each stretch that differs. `errors` are in widths, with NaN for a gap."""
    odds = student.density(errors, AGREEING, BACKBONE_TAIL) / student.density(errors, DIFFERING, BACKBONE_TAIL)
    holds = Stretches.by(np.nanprod(odds, axis=1)).chances[:, [HOLDS, HOLDS_POORLY]].sum(axis=1)
    for stretch in map(np.array, consecutive_runs(np.flatnonzero(1 - holds > DIFFERS))):
        if len(rows := stretch[np.isfinite(errors[stretch]).any(axis=1)]) >= FEWEST_RESIDUES:
            yield rows


def _described(
    rows: Ints, sure: Floats, expected: Floats, protein: Protein, priors: list[ResiduePrior]
) -> Disagreement:
    """A stretch, with the secondary structure that its shifts show if that is not the one expected."""
    text, both = "lie far from the expected shifts", np.isfinite(sure + expected)
    if both[rows, CARBON_COLUMNS].any(axis=1).sum() >= FEWEST_RESIDUES:
        span = slice(rows[0], rows[-1] + 1)
        chains = (AssignedChain(priors[span], np.where(both, each, np.nan)[span]) for each in (sure, expected))
        seen, modelled = (Counter(secondary_structure(chain)).most_common()[0][0] for chain in chains)
        if seen != modelled:
            text = f"look like {_NOUNS[seen]}, where {_NOUNS[modelled]} is expected"
    return Disagreement(protein.numbers[rows[0]], protein.numbers[rows[-1]], text)


def comparison_notices(comparison: Comparison, protein: Protein) -> Iterator[Notice]:
    """A warning of what was set aside, and a notice of the other stretches that differ."""
    name, set_aside = comparison.name, comparison.set_aside
    question = "Is it of this protein, in the same state?"
    if comparison.fits_nowhere:
        text = f"{name} does not fit the peaks, and was not used: the sequence alone explains them better."
        yield Notice("warning", f"{text} {question}")
        return
    if set_aside:
        used = {each.residue for each in comparison.shifts} - set(set_aside)
        unused = consecutive_runs(number for number in protein.numbers if number not in used)
        parts = (sorted(set(run) & set(set_aside)) for run in unused)
        spans = " and ".join(_span(protein, part[0], part[-1]) for part in parts if part)
        text = f"{name} does not fit the peaks of {spans}, and was not used there."
        yield Notice("warning", f"{text} That part may have another fold in your sample, or none.")
    if found := comparison.disagreements:
        parts_named = [f"{_span(protein, each.first, each.last)} {each.text}" for each in found[:SHOWN_STRETCHES]]
        more = f"; and {len(found) - SHOWN_STRETCHES} more stretches" if len(found) > SHOWN_STRETCHES else ""
        text = f"The sure shifts disagree with {name}: {'; '.join(parts_named)}{more}."
        yield Notice("info", f"{text} The chain may move there, fold otherwise or bind something.")


def _span(protein: Protein, first: int, last: int) -> str:
    return f"{protein.type_of(first)}{first} to {protein.type_of(last)}{last}"
