"""What the report shows of the side chains, as plain data for its scripts."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.job import Job
from lian_engine.model.protein import Atom
from lian_engine.model.result import PeakUse, Result, SideChain
from lian_engine.model.side_chains import nh2_group, twin_of
from lian_engine.write.labels import claims, spell
from lian_engine.write.text import probability


def side_chain(job: Job, result: Result, chain: SideChain) -> dict[str, Any]:
    """Its peaks go by list, and are short rows, as a protein has thousands."""
    by_list = defaultdict(list)
    for use in sorted(chain.peaks, key=lambda use: (use.list, spell(use.label))):
        lines = job.lists[use.list].lines
        number = lines[use.row] if lines else use.row + 1
        by_list[use.list].append(
            (number, spell(use.label), further_shifts(job, result, use), probability(use.chance, 2))
        )
    return {
        "shifts": [(shift.atom, round(shift.value, 3), probability(shift.confidence, 2)) for shift in chain.shifts],
        "hasPairs": any(twin_of(shift.type, shift.atom) for shift in chain.shifts),
        "restsOn": chain.rests_on,
        "peaks": list(by_list.items()),
    }


def further_shifts(job: Job, result: Result, use: PeakUse) -> str:
    """Where a peak lies on the axes that are not the amide's."""
    by_axis = zip(result.lists[use.list].axes or "", job.lists[use.list].positions[use.row].tolist(), strict=False)
    return " ".join([f"{ppm:.2f}" for axis, ppm in by_axis if axis not in "NH"])


def nh2_peaks(result: Result) -> Iterator[dict[str, Any]]:
    """One for each assigned proton, at its shifts, so that a run without an HSQC shows them too."""
    for chain in result.side_chains:
        letter, shifts = result.protein.type_of(chain.residue), {shift.atom: shift for shift in chain.shifts}
        group = nh2_group(letter)
        if group and (nitrogen := shifts.get(group.heavy)):
            for proton in (shifts[name] for name in group.protons if name in shifts):
                label = spell(tuple(Atom(chain.residue, letter, shift.atom) for shift in (nitrogen, proton)))
                confidence = probability(min(nitrogen.confidence, proton.confidence), 2)
                position = {"n": round(nitrogen.value, 3), "h": round(proton.value, 3)}
                yield position | {"residue": chain.residue, "label": label, "confidence": confidence}


def carbon_hsqc_peaks(job: Job, result: Result) -> Iterator[dict[str, Any]]:
    """Every peak of each 13C-HSQC, folded or not as it is in the list, with its label if it has one."""
    for index, (peaks, health) in enumerate(zip(job.lists, result.lists, strict=True)):
        if not (health.experiment and health.axes and EXPERIMENTS[health.experiment].axes == "Ch"):
            continue
        c, h = (peaks.positions[:, health.axes.index(axis)] - health.offsets.get(axis, 0) for axis in "Ch")
        by_row = claims(result)[index]
        for row in range(len(c)):
            point = {"n": round(c[row], 2), "h": round(h[row], 3)}
            if row in by_row and (proton := by_row[row][0].label[health.axes.index("h")]):
                claim = by_row[row][0]
                point |= {"label": spell(claim.label), "confidence": probability(claim.confidence, 2)}
                yield point | {"residue": proton.residue, "proton": proton.name}
            else:
                yield point | {"where": peaks.where(row)}
