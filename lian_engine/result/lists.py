"""What a run found out about the lists and the sample, for the user to check."""

from collections import Counter
from typing import Any

import numpy as np

from lian_engine import tuning
from lian_engine.errors import Notice
from lian_engine.learn.passes import Pass
from lian_engine.maths.arrays import Bools, Ints
from lian_engine.model.experiments import CARBONS
from lian_engine.model.result import Leftover, ListHealth, Residue
from lian_engine.priors import table as priors
from lian_engine.priors.residues import Sample
from lian_engine.register.table import Source

NOTABLE_OFFSET = (0.15, 0.015, 0.25)
NOTABLE_ERROR = (1.1, 0.6)
"""For one carbon alone, which secondary structure moves too, and for CA and CB together."""


def list_health(last: Pass, residues: list[Residue]) -> tuple[ListHealth, ...]:
    used = {
        (use.list, use.row)
        for residue in residues
        if residue.best and residue.is_assigned
        for use in residue.best.peaks
    }
    counts = Counter(index for index, _ in used)
    assigned = sum(residue.is_assigned for residue in residues)
    health = [ListHealth(item.name, len(item.positions)) for item in last.job.lists]
    for number, source in enumerate(last.data.sources):
        if source.peak_list:
            health[source.index] = _health(last, number, source, counts[source.index], assigned)
    return tuple(health)


def _health(last: Pass, number: int, source: Source, used: int, assigned: int) -> ListHealth:
    assert source.peak_list is not None
    quality, slots = last.quality, np.flatnonzero(last.data.slots[:, 0] == number)
    nuclei = "NHC" if len(slots) else "NH"

    def by_nucleus(values: Any) -> dict[str, float]:
        return {nucleus: round(float(x), 4) + 0.0 for nucleus, x in zip(nuclei, values, strict=False) if np.isfinite(x)}

    positive = {int(last.data.slots[slot, 1] % 3): quality.positive[slot, 0] for slot in slots[::-1]}
    contrast = positive.get(0, 0) - positive.get(1, 0) if {0, 1} <= positive.keys() else 0
    error = last.sample.referencing[2 + min(positive, default=0)] + quality.offsets[number, 2]
    return ListHealth(
        name=source.name,
        peaks=len(source.peak_list.positions),
        experiment=source.experiment.name,
        axes=source.peak_list.axes,
        signs="ca-positive" if contrast > 0.5 else "ca-negative" if contrast < -0.5 else "ignore",
        offsets=by_nucleus(quality.offsets[number]),
        noise=by_nucleus([*quality.amide_noise[number], *quality.carbon_noise[slots[:1]]]),
        sweep_widths=by_nucleus(source.by_axis("sweep_widths")),
        referencing=round(float(error), 2) if len(slots) else None,
        explained=round(used / len(source.peak_list.positions), 3),
        detected=round(float(quality.detection[slots].mean()) if len(slots) else min(used / max(assigned, 1), 1), 3),
    )


def leftovers(last: Pass, root_of: Ints, assigned: Bools) -> tuple[Leftover, ...]:
    """The roots that no assigned residue took, but for added ones that came to nothing."""
    evidence, data = last.evidence, last.data
    extras, roots = evidence.extras, evidence.roots
    residue_of = {int(root): last.job.protein.first_residue + k for k, root in enumerate(root_of) if assigned[k]}
    taken, found = set(roots.peak[list(residue_of)].tolist()), []
    for root in np.lexsort(roots.position.T[::-1]).tolist():
        pick, peak = evidence.picks[root], int(roots.peak[root])
        if root in residue_of or (pick < 0 and (peak < 0 or peak in taken)):
            continue
        kind: Any = extras.kind[root] or ("unplaced" if pick >= 0 else "lone peak")
        n, h = np.round(roots.position[root], 4).tolist()
        parent = residue_of.get(int(extras.parent[root])) if kind != "side-chain NH2" else None
        if data.systems is not None:
            found.append(Leftover(n, h, kind, (), data.systems.ids[peak], parent))
        else:
            peaks = {-1 if peak in taken else peak, *(evidence.peaks[pick] if pick >= 0 else ())} - {-1}
            places = sorted((data.sources[data.source[p]].index, int(data.row[p])) for p in peaks)
            found.append(Leftover(n, h, kind, tuple(places), None, parent))
    return tuple(found)


def inferences(last: Pass, folded: list[Residue]) -> list[Notice]:
    notices = [*_offsets(last), *_sample(last)]
    if folded:
        names = ", ".join(f"{residue.type}{residue.number}" for residue in folded)
        cure = "Give the sweep width (--sweep-width N=PPM)" if last.data.systems is None else "Unfold N in the table"
        notices.append(
            Notice("warning", f"{names}: probably folded in N, and reported as seen. {cure} for the true shift.")
        )
    return notices


def looks_like_trosy(sample: Sample) -> bool:
    along = sample.referencing[:2] / priors.TROSY
    return bool(((along > tuning.TROSY_RANGE[0]) & (along < tuning.TROSY_RANGE[1])).all())


def _offsets(last: Pass) -> list[Notice]:
    notices = []
    for source, offsets in zip(last.data.sources, last.quality.offsets, strict=True):
        parts = [
            f"{x:+.3g} ppm in {axis}"
            for axis, x, least in zip("NHC", offsets, NOTABLE_OFFSET, strict=True)
            if abs(x) > least
        ]
        if parts and source.peak_list:
            notices.append(
                Notice(
                    "info",
                    f"{source.name} lies {' and '.join(parts)} from the scale of the result, and was matched to it.",
                )
            )
    return notices


def _sample(last: Pass) -> list[Notice]:
    sample, options, notices = last.sample, last.job.options, []
    for atoms, _ in last.data.families:
        error = sample.referencing[2 + atoms[0]]
        name = " and ".join(CARBONS[a] for a in atoms if a in last.data.slots[:, 1] % 3)
        if abs(error) > NOTABLE_ERROR[" and " in name]:
            side = "high" if error > 0 else "low"
            text = (
                f"{name} shifts read about {abs(error):.1f} ppm too {side}. LIAN allowed for that, but reports them "
                "as they are: check the carbon referencing."
            )
            notices.append(Notice("warning", text))
    if sample.deuterated and options.deuterated is None:
        notices.append(
            Notice("info", "CA and CB look deuterated, and were typed so. Their shifts are reported uncorrected.")
        )
    if options.trosy is None and looks_like_trosy(sample):
        n, h = sample.referencing[:2]
        notices.append(
            Notice(
                "info",
                f"The amides lie {n:+.1f} ppm in N and {h:+.2f} in H from the usual, as in TROSY.",
            )
        )
    return notices
