"""Notices of what a run inferred about the lists and the sample."""

import numpy as np

from lian_engine.errors import Notice
from lian_engine.maths import Floats
from lian_engine.model.atoms import AMIDE_COLUMNS, CARBONS, Ppm, Range
from lian_engine.model.job import Options
from lian_engine.model.protein import Protein
from lian_engine.model.result import MORE_LIKELY_THAN_NOT, Residue
from lian_engine.priors.carbon_folding import MIRRORED
from lian_engine.priors.sample import Sample
from lian_engine.priors.table import TROSY
from lian_engine.register.table import Offsets, PeakTable

NOTABLE_OFFSET = Ppm(n=0.15, h=0.015, c=0.25)  # less is within the scatter between two lists
NOTABLE_ERROR = 0.6  # ppm in the referencing of CA and CB together
NOTABLE_ERROR_ALONE = 1.1  # and of one carbon alone, which secondary structure moves too
TROSY_LIKE = Range(0.55, 2.5)  # how much of the TROSY offset, in both N and H, suggests TROSY


def looks_like_trosy(sample: Sample) -> bool:
    return bool(TROSY_LIKE.holds(sample.referencing[AMIDE_COLUMNS] / TROSY).all())


def offset_notices(peaks: PeakTable, offsets: Offsets) -> list[Notice]:
    notices = []
    for index, source in peaks.lists:
        axes = "N", "H", "the second nitrogen" if source.shows_neighbours else "C"
        by_axis = zip(axes, [*offsets.amide[index], offsets.shift[index]], NOTABLE_OFFSET, strict=True)
        if parts := [f"{ppm:+.3g} ppm in {axis}" for axis, ppm, least in by_axis if abs(ppm) > least]:
            text = f"{source.name} lies {' and '.join(parts)} from the scale of the result, and was matched to it."
            notices.append(Notice("info", text))
    return list(dict.fromkeys(notices))


def sweep_notices(peaks: PeakTable) -> list[Notice]:
    """Of the sweep widths that the user did not give."""
    found = {
        source.name: source.sweep_widths.n
        for _, source in peaks.lists
        if source.origin and np.isfinite(source.sweep_widths.n) and not source.origin.gives_sweep_width_in_n
    }
    return [
        Notice(
            "info", f"{name} is folded in N by a sweep width of {width:.2f} ppm, and was matched to the other lists."
        )
        for name, width in found.items()
    ]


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
