"""What the report shows of the side chains, as plain data for its scripts."""

from collections.abc import Iterator
from typing import Any

from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.job import Job
from lian_engine.model.result import Result, SideChain
from lian_engine.model.side_chains import twin_of
from lian_engine.write.labels import claims, spell
from lian_engine.write.report.peak_rows import peak_row
from lian_engine.write.text import probability


def side_chain(job: Job, result: Result, chain: SideChain) -> dict[str, Any]:
    return {
        "shifts": [(shift.atom, round(shift.value, 3), probability(shift.confidence, 2)) for shift in chain.shifts],
        "hasPairs": any(twin_of(shift.type, shift.atom) for shift in chain.shifts),
        "restsOn": chain.rests_on,
        "peaks": sorted((peak_row(job, result, use) for use in chain.peaks), key=lambda row: (row.list, row.label)),
    }


def carbon_hsqc_peaks(job: Job, result: Result) -> Iterator[dict[str, Any]]:
    """Every peak of each 13C-HSQC, folded or not as it is in the list, with its label if it has one."""
    for index, (peaks, health) in enumerate(zip(job.lists, result.lists, strict=True)):
        if not (health.experiment and health.axes and EXPERIMENTS[health.experiment].axes == "Ch"):
            continue
        c, h = (peaks.positions[:, health.axes.index(axis)] - health.offsets.get(axis, 0) for axis in "Ch")
        by_row = claims(result)[index]
        for row in range(len(c)):
            point = {"n": round(c[row], 2), "h": round(h[row], 3), "list": index, "row": row}
            if row in by_row and (proton := by_row[row][0].label[health.axes.index("h")]):
                claim = by_row[row][0]
                point |= {"label": spell(claim.label), "confidence": probability(claim.confidence, 2)}
                yield point | {"residue": proton.residue, "proton": proton.name}
            else:
                yield point | {"where": peaks.where(row)}
