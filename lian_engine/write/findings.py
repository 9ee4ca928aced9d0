"""What a result amounts to, in words: its counts, and what the user should check.

The report and the terminal both say this.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from lian_engine.errors import Notice
from lian_engine.model.atoms import BACKBONE
from lian_engine.model.experiments import EXPERIMENTS, Experiment
from lian_engine.model.molecule import aliphatic_groups, element_of, nh2_group
from lian_engine.model.result import GRADES, NONE_PLACED, SURE, Leftover, Residue, Result, grade
from lian_engine.write.safe_text import count, decimal, probability

FIXED, UNASSIGNED, NO_AMIDE = "fixed", "unassigned", "no amide"
CLASSES = (*(each.name for each in GRADES), FIXED, UNASSIGNED, NO_AMIDE)
TIMED_OUT = (
    "The time limit ran out. This is the best answer found so far, and none of LIAN's labels is sure. "
    "Run again with a longer limit, or none."
)

_NEGLIGIBLE_GAP = 1e-4
_SERIOUS_RIVAL = 0.01
_LONG_GAP = 3
"""A gap of so many amides is pointed out. One or two without peaks are usual, and more have a cause worth finding."""
POOR_LINK = 0.6
"""Two measurements of one carbon differ by more than this, in ppm, only in the coarsest spectrum."""
_LITTLE_EXPLAINED = 0.4
"""Side chains and noise leave a good part of any list unexplained, but seldom most of it."""

Confidences = dict[str, float | None]
"""The confidence of each atom's shift, by the atom's name. None for an atom without a shift."""


@dataclass(frozen=True)
class Check:
    """Something for the user to look at, and the residue to show for it."""

    text: str
    residue: int | None = None


def name(residue: Residue) -> str:
    return f"{residue.type}{residue.number}"


def class_of(residue: Residue, result: Result) -> str:
    """Which of CLASSES a residue is in."""
    if residue.status == "fixed":
        return FIXED
    if residue.best:
        return grade(residue.confidence).name
    return UNASSIGNED if result.protein.has_amide(residue.number) else NO_AMIDE


def tally(result: Result) -> Counter[str]:
    """How many residues are in each class. The first counts as having no amide, even if it is given a peak."""
    has_amide = result.protein.has_amide
    return Counter(class_of(each, result) if has_amide(each.number) else NO_AMIDE for each in result.residues)


def headline(result: Result) -> str:
    classes, (first, *others) = tally(result), result.residues
    assigned = sum(residue.is_assigned for residue in others)
    sure = sum(residue.status == "assigned" and residue.confidence >= SURE for residue in others)
    shares = [f"{sure} of them sure"] if assigned > classes[FIXED] else []
    shares += [f"{classes[FIXED]} fixed by you"] if classes[FIXED] else []
    amides = count(len(result.residues) - classes[NO_AMIDE], "amide")
    return (
        ", ".join((f"Assigned {assigned} of {amides}", *shares))
        + "."
        + f" The first residue, {name(first)}, is assigned too." * first.is_assigned
    )


def optimum_text(result: Result) -> str:
    optimum = result.optimum
    if optimum.timed_out and not _has_an_answer(result):
        return ""
    objective, bound, gap = (decimal(cost, 2) or "unknown" for cost in (optimum.objective, optimum.bound, optimum.gap))
    method = f"({optimum.model} model, solver {optimum.solver})"
    if optimum.solver == "path" and not optimum.timed_out:
        return f"Objective {objective} {method}: the shortest path, which may use a spin system more than once."
    figures = f"Objective {objective}, bound {bound}, gap {gap} {method}"
    if optimum.timed_out:
        return f"{figures}: cut short."
    if optimum.gap <= _NEGLIGIBLE_GAP:
        return f"{figures}: the best answer among the placements that LIAN found plausible."
    return f"{figures}. The bound holds for the placements that LIAN found plausible."


def leftovers(result: Result) -> list[Leftover]:
    """The result's leftovers, less the NH2 peaks that have found their residue and so have labels."""
    labelled = {(use.list, use.row) for side_chain in result.side_chains for use in side_chain.peaks}
    return [
        left
        for left in result.leftovers
        if left.kind != "side-chain NH2" or left.residue is None or labelled.isdisjoint(left.peaks)
    ]


def aliphatic_atoms(result: Result) -> dict[int, Confidences]:
    """The confidences of each residue's HA and aliphatic atoms after CB. A methyl's protons count as one.

    An element of which no atom at all is assigned is left out, as no list showed it: a C(CO)NH has no protons.
    """
    found = _confidences(result)
    atoms = {
        residue.number: {
            atom: found.get((residue.number, atom))
            for group in aliphatic_groups(residue.type)
            for atom in (group.heavy, *group.protons)
            if atom not in BACKBONE
        }
        for residue in result.residues
    }
    seen = {element_of(atom) for each in atoms.values() for atom in each if each[atom] is not None}
    return {number: {atom: each[atom] for atom in each if element_of(atom) in seen} for number, each in atoms.items()}


def side_chain_line(result: Result) -> str:
    """A sentence on how much of the side chains is assigned. It is empty if nothing is."""
    atoms = [item for each in aliphatic_atoms(result).values() for item in each.items()]
    elements = "".join(sorted({element_of(atom) for atom, _ in atoms}))
    noun = {"C": "carbon", "H": "proton"}.get(elements, "atom")
    shares = _share([confidence for _, confidence in atoms], noun), _nh2_share(result)
    return f"Side chains: {'; '.join(filter(None, shares))}." if any(shares) else ""


def _confidences(result: Result) -> dict[tuple[int, str], float]:
    return {(shift.residue, shift.atom): shift.confidence for each in result.side_chains for shift in each.shifts}


def _nh2_share(result: Result) -> str:
    """How many NH2 groups are assigned, in words. A group counts if any of its atoms is."""
    found = _confidences(result)
    groups = [(residue.number, group) for residue in result.residues if (group := nh2_group(residue.type))]
    assigned = sum(any((number, atom) in found for atom in (group.heavy, *group.protons)) for number, group in groups)
    return f"{assigned} of {count(len(groups), 'NH2 group')}" if assigned else ""


def _share(confidences: list[float | None], noun: str) -> str:
    assigned = [confidence for confidence in confidences if confidence is not None]
    sure = sum(confidence >= SURE for confidence in assigned)
    return f"{len(assigned)} of {count(len(confidences), noun)}, {sure} of them sure" if assigned else ""


def notices(result: Result) -> tuple[Notice, ...]:
    """The result's notices, after a warning if it timed out, unless one of them says that nothing was placed."""
    if not result.optimum.timed_out or any(notice.text.startswith(NONE_PLACED) for notice in result.notices):
        return result.notices
    return Notice(
        "warning", TIMED_OUT if _has_an_answer(result) else f"{NONE_PLACED} Allow more time."
    ), *result.notices


def _has_an_answer(result: Result) -> bool:
    return any(residue.best for residue in result.residues)


def checks(result: Result) -> list[Check]:
    """Where the user's time is best spent, the most pressing first. Warnings are not repeated here."""
    if result.optimum.timed_out:
        return []  # Its gaps and doubts come from the haste, and say nothing of the data.
    return [*_weak_lists(result), *_unsure_stretches(result), *_poor_links(result), *_gaps(result), *_unplaced(result)]


def _weak_lists(result: Result) -> Iterator[Check]:
    lists = [health for health in result.lists if health.experiment and _is_backbone(EXPERIMENTS[health.experiment])]
    weak = [health for health in lists if health.explained < _LITTLE_EXPLAINED]
    if weak and len(weak) == len(lists):
        is_explained = any(notice.level == "warning" for notice in result.notices) and not result.shifts
        if not is_explained:
            yield Check("Most peaks of every list are unexplained. Is this the right sequence, and the whole of it?")
        return
    for health in weak:
        yield Check(f"Only {health.explained:.0%} of {health.name} is explained. Is it noisy, or another experiment?")


def _is_backbone(experiment: Experiment) -> bool:
    """Whether a list should be explained whole. Others hold far more than LIAN assigns, or are picked in part."""
    return not (experiment.shows_contacts or experiment.shows_side_chains or experiment.is_for_side_chains)


def _unsure_stretches(result: Result) -> Iterator[Check]:
    """Neighbours stand or fall together, so each stretch is one thing to check."""
    runs = groupby(result.residues, lambda residue: residue.status == "assigned" and residue.confidence < SURE)
    stretches = [list(run) for unsure, run in runs if unsure]
    for stretch in sorted(stretches, key=lambda stretch: -sum(1 - residue.confidence for residue in stretch)):
        weakest = min(stretch, key=lambda residue: residue.confidence)
        least = probability(weakest.confidence, 2)
        verdict = f"are not sure (confidence down to {least})" if stretch[1:] else f"is not sure (confidence {least})"
        text = f"{span(stretch)} {verdict}."
        if weakest.alternatives and weakest.alternatives[0].confidence >= _SERIOUS_RIVAL:
            rival = weakest.alternatives[0]
            text += f" {name(weakest) if stretch[1:] else 'It'} may instead be at N {rival.n:.1f}, H {rival.h:.2f}."
        yield Check(text, weakest.number)


def _poor_links(result: Result) -> Iterator[Check]:
    for residue in result.residues:
        atom, ppm = max(residue.links.items(), key=lambda link: abs(link[1]), default=("", 0.0))
        if residue.is_assigned and abs(ppm) > POOR_LINK:
            text = f"{name(residue)}: the preceding {atom} is {abs(ppm):.2f} ppm from where its own strip has it."
            yield Check(text, residue.number)


def _gaps(result: Result) -> Iterator[Check]:
    amides = (residue for residue in result.residues if class_of(residue, result) != NO_AMIDE)
    gaps = [list(run) for assigned, run in groupby(amides, lambda residue: residue.is_assigned) if not assigned]
    for gap in sorted(gaps, key=len, reverse=True):
        if len(gap) >= _LONG_GAP:
            yield Check(f"{span(gap)}: {len(gap)} amides in a row are not assigned.", gap[0].number)


def _unplaced(result: Result) -> Iterator[Check]:
    if unplaced := sum(leftover.kind == "unplaced" for leftover in result.leftovers):
        yield Check(f"{count(unplaced, 'spin system')} found no place in the sequence. See leftovers.tsv.")


def span(stretch: list[Residue]) -> str:
    """The name of a stretch of residues, such as "A12 to G18"."""
    joint = "to" if stretch[2:] else "and"
    return name(stretch[0]) + (f" {joint} {name(stretch[-1])}" if stretch[1:] else "")
