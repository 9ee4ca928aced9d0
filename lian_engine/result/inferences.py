"""Notices of what a run inferred about the lists and the sample."""

from lian_engine.errors import Notice
from lian_engine.model.atoms import AMIDE_COLUMNS, Ppm, Range
from lian_engine.model.job import Options
from lian_engine.model.result import Residue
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
        by_axis = zip("NHC", [*offsets.amide[index], offsets.shift[index]], NOTABLE_OFFSET, strict=True)
        if parts := [f"{ppm:+.3g} ppm in {axis}" for axis, ppm, least in by_axis if abs(ppm) > least]:
            text = f"{source.name} lies {' and '.join(parts)} from the scale of the result, and was matched to it."
            notices.append(Notice("info", text))
    return list(dict.fromkeys(notices))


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
