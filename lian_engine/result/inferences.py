"""Notices of what a run inferred about the lists and the sample."""

from collections.abc import Iterator

import numpy as np

from lian_engine.backbone.peak_table import PeakTable
from lian_engine.errors import Notice
from lian_engine.lists.aligned import AlignedList
from lian_engine.maths import Floats
from lian_engine.model.atoms import AMIDE_COLUMNS, CARBONS, Range
from lian_engine.model.job import Options
from lian_engine.model.protein import Protein
from lian_engine.model.result import MORE_LIKELY_THAN_NOT, Residue
from lian_engine.priors.carbon_folding import MIRRORED
from lian_engine.priors.sample import Sample
from lian_engine.priors.table import TROSY

NOTABLE_ERROR = 0.6  # ppm in the referencing of CA and CB together
NOTABLE_ERROR_ALONE = 1.1  # and of one carbon alone, which secondary structure moves too
TROSY_LIKE = Range(0.55, 2.5)  # how much of the TROSY offset, in both N and H, suggests TROSY


def looks_like_trosy(sample: Sample) -> bool:
    return bool(TROSY_LIKE.holds(sample.referencing[AMIDE_COLUMNS] / TROSY).all())


def axis_notices(peaks: AlignedList) -> Iterator[Notice]:
    """A list's offsets, where they exceed the scatter between two lists, and the sweep widths that were found."""
    moved = (axis for axis in peaks.axes if abs(axis.offset) > axis.nucleus.scatter)
    if parts := " and ".join(f"{axis.offset:+.3g} ppm in {axis.nucleus.name}" for axis in moved):
        yield Notice("info", f"{peaks.name} lies {parts} from the scale of the result, and was matched to it.")
    for axis in peaks.axes:
        if np.isfinite(axis.sweep_width) and not axis.is_width_given:
            text = f"{peaks.name} is folded in {axis.nucleus.name} by a sweep width of {axis.sweep_width:.2f} ppm"
            yield Notice("info", f"{text}, and was matched to the other lists.")


def folded_carbon_notices(protein: Protein, chances: Floats) -> list[Notice]:
    """From the chance that each carbon is folded in each way, shape (residues, WAYS, CARBONS)."""
    names = ", ".join(
        f"{protein.sequence[k]}{protein.numbers[k]} {CARBONS[column]}"
        for k, column in np.argwhere(chances.sum(axis=1) > MORE_LIKELY_THAN_NOT)
    )
    how, cure = "folded", "Give the sweep width (--sweep-width C=PPM) for the true shift."
    if chances.sum(axis=(0, 2)).argmax() == MIRRORED:
        how, cure = "folded, as a mirror image about the edge of the carbon axis", "Unfold those peaks in the lists."
    return [Notice("warning", f"{names}: probably {how}, and reported as seen. {cure}")] if names else []


def sample_notices(peaks: PeakTable, sample: Sample, options: Options) -> list[Notice]:
    notices = []
    for scale in peaks.carbon_scales:
        atoms = [atom for atom in scale.atoms if peaks.slots.of_atom(atom).any()]
        error = sample.referencing[scale.atoms[0].column]
        if abs(error) > (NOTABLE_ERROR if len(atoms) > 1 else NOTABLE_ERROR_ALONE):
            text = (
                f"{' and '.join(atoms)} shifts read about {abs(error):.1f} ppm too {'high' if error > 0 else 'low'}. "
                "LIAN allowed for that, but reports them as they are: check the carbon referencing."
            )
            notices.append(Notice("warning", text))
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
    """Of the residues that look folded from nobody knows where."""
    names = ", ".join(f"{residue.type}{residue.number}" for residue in folded)
    cure = "Give the sweep width (--sweep-width N=PPM)" if has_lists else "Unfold N in the table"
    text = f"{names}: probably folded in N, and reported as seen. {cure} for the true shift."
    return [Notice("warning", text)] if folded else []
