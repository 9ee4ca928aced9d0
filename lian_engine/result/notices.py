"""The notices of a result: what the run inferred, and what it could not do as the user asked.

Some are about the lists: offsets, folding, and lists that do not belong together. Some are about the sample:
deuteration, a second form, or a chain that is written twice. The rest say what the user stated and the run
could not honour, or honoured against the data. None of that may pass in silence, and each warning names its cure.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from lian_engine.backbone.groupings import Groupings
from lian_engine.backbone.pooled_peaks import PeakTable
from lian_engine.confidence.hsqc import HsqcMatch
from lian_engine.errors import Notice
from lian_engine.evidence.nitrogens import AFTER, BEFORE, FEW_CROSS_PEAKS, shown_roles
from lian_engine.learn.one_pass import SecondForm
from lian_engine.lists.aligned import ROOT_AXES, AlignedList
from lian_engine.maths import Floats
from lian_engine.maths.arrays import consecutive_runs
from lian_engine.model.atoms import AMIDE_COLUMNS, BACKBONE, CARBONS, Range
from lian_engine.model.job import Job, Options, Placement
from lian_engine.model.protein import Label, Protein
from lian_engine.model.result import MORE_LIKELY_THAN_NOT, SURE, Residue
from lian_engine.priors.expectations import credible_shifts
from lian_engine.priors.fitted import TROSY
from lian_engine.priors.folded_shifts import MIRRORED
from lian_engine.priors.residue_priors import Sample

TROSY_LIKE = Range(0.55, 2.5)  # how much of the TROSY offset, in both N and H, suggests TROSY

SHOWN_LABELS = 3  # unused labels are named in one warning; more would bury its advice
MISFIT_COST = 14.0  # a fixed placement this dear is pointed out

# What an N-N list shows, by whether it has the nitrogen before an amide and the one after it.
_SHOWS = {
    (False, False): "few of the neighbours' nitrogens",
    (True, False): "the preceding residue's nitrogen but hardly the next one's",
    (False, True): "the next residue's nitrogen but hardly the preceding one's",
    (True, True): "the nitrogens of both neighbours",
}


def looks_like_trosy(sample: Sample) -> bool:
    """Whether the amides lie off their usual shifts as in a TROSY spectrum."""
    return bool(TROSY_LIKE.holds(sample.referencing[AMIDE_COLUMNS] / TROSY).all())


def axis_notices(peaks: AlignedList) -> Iterator[Notice]:
    """Notices of a list's offsets, where they exceed the scatter between two lists, and of sweep widths found."""
    moved = (axis for axis in peaks.axes if abs(axis.offset) > axis.nucleus.scatter)
    if parts := " and ".join(f"{axis.offset:+.3g} ppm in {axis.nucleus.name}" for axis in moved):
        yield Notice("info", f"{peaks.name} lies {parts} from the scale of the result, and was matched to it.")
    for axis in peaks.axes:
        if np.isfinite(axis.sweep_width) and not axis.is_width_given:
            text = f"{peaks.name} is folded in {axis.nucleus.name} by a sweep width of {axis.sweep_width:.2f} ppm"
            yield Notice("info", f"{text}, and was matched to the other lists.")


def nitrogen_notices(peaks: AlignedList) -> Iterator[Notice]:
    """A warning, if an N-N list was not used or does not show what its experiment should."""
    before, after = (peaks.detection.rate[[BEFORE, AFTER]] >= FEW_CROSS_PEAKS).tolist()
    if not peaks.axes[ROOT_AXES].is_matched:
        yield Notice(
            "warning",
            f"{peaks.name} was not used, as its second nitrogen does not lie where the amides have theirs. Is "
            "that axis reversed, or is the list of another sample? Check how it was processed.",
        )
    elif [before, after] != shown_roles(peaks.experiment)[[BEFORE, AFTER]].tolist():
        yield Notice(
            "warning",
            f"{peaks.name} shows {_SHOWS[before, after]}, unlike an {peaks.experiment.name}, and was used for "
            "what it shows. Check its experiment, and that peaks of both signs were picked.",
        )


def folded_carbon_notices(protein: Protein, chances: Floats) -> list[Notice]:
    """A warning of the carbons that look folded. `chances` has the shape (residues, WAYS, CARBONS)."""
    names = ", ".join(
        f"{protein.sequence[k]}{protein.numbers[k]} {CARBONS[column]}"
        for k, column in np.argwhere(chances.sum(axis=1) > MORE_LIKELY_THAN_NOT)
    )
    how, cure = "folded", "Give the sweep width (--sweep-width C=PPM) for the true shift."
    if chances.sum(axis=(0, 2)).argmax() == MIRRORED:
        how, cure = "folded, as a mirror image about the edge of the carbon axis", "Unfold those peaks in the lists."
    return [Notice("warning", f"{names}: probably {how}, and reported as seen. {cure}")] if names else []


def sample_notices(sample: Sample, options: Options) -> list[Notice]:
    """Notices of deuteration and of TROSY."""
    notices = []
    if sample.deuterated and options.deuterated is None:
        text = "CA and CB look deuterated, and were typed so. Their shifts are reported uncorrected."
        notices.append(Notice("info", text))
    if options.trosy is None and looks_like_trosy(sample):
        n, h = sample.referencing[AMIDE_COLUMNS]
        notices.append(
            Notice("info", f"The amides lie {n:+.1f} ppm in N and {h:+.2f} in H from the usual, as in TROSY.")
        )
    return notices


def folding_notices(folded: list[Residue], has_lists: bool) -> list[Notice]:
    """A warning of the residues whose N looks folded by a sweep width that is not known."""
    names = ", ".join(f"{residue.type}{residue.number}" for residue in folded)
    cure = "Give the sweep width (--sweep-width N=PPM)" if has_lists else "Unfold N in the table"
    text = f"{names}: probably folded in N, and reported as seen. {cure} for the true shift."
    return [Notice("warning", text)] if folded else []


def odd_lists(peaks: PeakTable, matches: list[HsqcMatch]) -> Iterator[str]:
    """A sentence for each list that does not match the others."""
    moved = {match.source: match.moved for match in matches if match.moved}
    for index, source in peaks.users_sources:
        if index in moved:
            yield (
                f"{source.name} does not match the 3D lists: about {moved[index]:.0%} of its peaks have moved, each "
                "differently. Is it of another pH or temperature? None of its labels is sure. Give an HSQC of the "
                "same sample, or check them."
            )
        elif source.peaks.is_odd and source.column == ROOT_AXES:
            yield (
                f"{source.name} matches no other list in N and H, so none of its labels is sure. Is it of another "
                "sample, pH or temperature? Then leave it out. If it is only referenced differently, give its --offset."
            )


def two_forms(protein: Protein, second: SecondForm | None, answer: Groupings) -> Iterator[str]:
    """A sentence on the protein's second form, if it has one."""
    if second:
        residues = np.flatnonzero(second.path.root >= 0)
        first, last = protein.numbers[residues[0]], protein.numbers[residues[-1]]
        unsure = np.flatnonzero(second.trust_in(answer) < SURE)
        doubt = f" At {ranges(protein, unsure)} it is not sure which form is the stronger." if len(unsure) else ""
        yield (
            f"The protein shows two forms: {len(residues)} residues have a second strip, from {first} to {last}."
            f" The stronger form is assigned, and the shifts of the other are in minor_form.tsv.{doubt}"
        )


def repeated_chain(protein: Protein, copies: dict[int, int]) -> Iterator[str]:
    """A sentence on the residues that only repeat others, if there are any."""
    if copies:
        yield (
            f"Residues {ranges(protein, copies)} repeat {ranges(protein, copies.values())}, and the lists show one "
            "set of peaks, so nothing tells the copies apart. The first copy is assigned. For a homodimer, give the "
            "chain once."
        )


def ranges(protein: Protein, residues: Iterable[int]) -> str:
    """The numbers of some residues, which count from 0, as in "3-7, 12"."""
    numbers = sorted({protein.numbers[residue] for residue in residues})
    runs = consecutive_runs(numbers)
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def misfits(protein: Protein, fixed_costs: dict[int, float]) -> list[Notice]:
    """A warning of the fixed residues, counted from 0, whose strips are most unlike their types."""
    residues = sorted(k for k, cost in fixed_costs.items() if cost > MISFIT_COST)
    names = ", ".join(f"{protein.sequence[k]}{protein.first_residue + k}" for k in residues)
    text = f"{names}: kept as you fixed, but the shifts fit poorly. Check these assignments."
    return [Notice("warning", text)] if names else []


def unheeded(
    job: Job, lists: tuple[AlignedList, ...], residues: list[Residue], set_aside: tuple[Placement, ...]
) -> list[Notice]:
    """A warning for each thing that the user gave or decided, and that the result does not reflect."""
    texts = [*_unused_input(job, lists), *_unkept_decisions(job, lists, residues, set_aside)]
    return [Notice("warning", text) for text in texts]


def _unused_input(job: Job, lists: tuple[AlignedList, ...]) -> list[str]:
    """A sentence for each input or option that had no part in the assignment."""
    texts = [
        f"{expected.name}: not used, as its shifts do not fit the residues. Check its numbering."
        for expected in job.knowledge.expected
        if np.isnan(credible_shifts(expected, job.protein)).all()
    ]
    has_noesy = any(each.experiment.shows_contacts for each in lists)
    expects = job.knowledge.expected or job.knowledge.structure
    if job.options.model == "published" and (expects or job.protein.phosphorylated or has_noesy):
        ignored = "a structure, expected shifts, NOEs and phosphates"
        texts.append(f"The published model ignores {ignored}. Only the confidences use them.")
    if job.options.model == "published" and any(each.experiment.shows_neighbours for each in lists):
        texts.append("The published model ignores the links of HNN and HN(C)N. Only the confidences use them.")
    if job.options.model != "published" and job.options.atom_cost != Options.atom_cost:
        texts.append("The atom cost is the published model's, and was not used. Choose that model too.")
    return texts


def _unkept_decisions(
    job: Job, lists: tuple[AlignedList, ...], residues: list[Residue], set_aside: tuple[Placement, ...]
) -> list[str]:
    """A sentence for each kind of decision or label of the user's that does not hold in the result."""
    texts = []
    if set_aside:
        numbers = ", ".join(str(number) for number in sorted(placement.residue for placement in set_aside))
        why = "it clashes with a label or a restriction of yours, or its amide is no longer there"
        texts.append(f"Residue {numbers}: your decision was set aside, as {why}. All the others hold.")
    fixed = {residue.number for residue in residues if residue.status == "fixed"}
    if lost := [str(each.residue) for each in job.knowledge.fixed if not (each.residue in fixed or each.yields)]:
        why = "the time ran out before a free amide was found there"
        texts.append(f"Residue {', '.join(lost)}: not fixed as you asked, as {why}. Allow more time.")
    assignable = {each.index for each in lists if not each.experiment.shows_contacts}
    if places := _labels_not_kept(job, residues, assignable):
        more = f" and {len(places) - SHOWN_LABELS} more" if len(places) > SHOWN_LABELS else ""
        why = "it names no amide, or the peak lies too far from its amide or its atom"
        texts.append(f"{'; '.join(places[:SHOWN_LABELS])}{more}: your label could not be used, as {why}. Check it.")
    return texts


def _labels_not_kept(job: Job, residues: list[Residue], used: set[int]) -> list[str]:
    """The peaks whose backbone labels the result lacks or contradicts."""
    if not job.knowledge.keep_labels:
        return []
    given: dict[tuple[int, int], list[Label]] = {}
    for residue in residues:
        for use in residue.best.peaks if residue.best and residue.is_assigned else ():
            given.setdefault((use.list, use.row), []).append(use.label)
    return [
        peak_list.where(row)
        for index, peak_list in enumerate(job.lists)
        if index in used
        for row, label in enumerate(peak_list.labels or ())
        if label and _is_of_backbone(label) and not any(_is_kept(label, kept) for kept in given.get((index, row), ()))
    ]


def _is_of_backbone(label: Label) -> bool:
    """Whether a label names some atom, and none but the backbone's."""
    return any(label) and all(atom is None or atom.name in BACKBONE for atom in label)


def _is_kept(users: Label, results: Label) -> bool:
    """Whether the result's label has every atom that the user's names."""
    return all(mine in (None, its) for mine, its in zip(users, results, strict=True))
