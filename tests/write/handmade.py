"""A small made-up job and result, so that the writers are tested apart from the engine."""

from dataclasses import replace

import numpy as np

from lian_engine.errors import Notice
from lian_engine.model.job import Job
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom, Protein
from lian_engine.model.result import Candidate, Leftover, ListHealth, Optimum, PeakUse, Residue, Result, Shift

SEQUENCE = "MAGSPLNKV"
AMIDES = {
    # position: N, H, confidence
    1: (124.61, 8.412, 0.999),
    2: (108.92, 8.105, 0.97),
    3: (115.73, 7.921, 0.9499),
    5: (121.84, 8.734, 0.62),
    6: (118.25, 7.648, 0.31),
    8: (126.46, 9.057, 0.96),
}
CA = (55.31, 52.72, 45.23, 57.14, 63.05, 54.96, 53.17, 56.38, 62.49)
AXES = ("NH", "CHN")
SIDE_CHAIN_ROW, JUNK_ROW = len(AMIDES), 2 * len(AMIDES)


def handmade(first_residue=1):
    """Nine residues of every status. The HSQC has a side chain in its last row, and the HNCA junk in its."""
    protein = Protein(SEQUENCE, first_residue, name="made up")
    hsqc = [(n, h) for n, h, _ in AMIDES.values()] + [(112.57, 6.869)]
    hnca = [(CA[at - back], h, n) for at, (n, h, _) in AMIDES.items() for back in (0, 1)] + [(41.1, 7.3, 119.9)]
    heights = np.array([2.5e6, 612004.0] * len(AMIDES) + [np.nan])
    lists = (
        PeakList("hsqc.list", np.array(hsqc)),
        PeakList("hnca.list", np.array(hnca), heights, notes=("",) * JUNK_ROW + ("maybe noise",)),
    )
    residues = tuple(_residue(protein, at) for at in range(len(SEQUENCE)))
    result = Result(
        protein,
        residues,
        tuple(shift for at, residue in enumerate(residues) for shift in _shifts(residue, at)),
        Optimum("default", "lian2", -41.25, -41.25, 0.0),
        lists=(
            ListHealth("hsqc.list", len(hsqc), "HSQC", AXES[0], explained=0.71, detected=1.0),
            ListHealth("hnca.list", len(hnca), "HNCA", AXES[1], "ignore", {"N": 0.12}, {"C": 0.05}, {}, 0.4, 0.77, 1.0),
        ),
        leftovers=(Leftover(112.57, 6.869, "side-chain NH2", ((0, SIDE_CHAIN_ROW),)),),
        notices=(Notice("info", "hnca.list is an HNCA."), Notice("warning", "Few peaks link the residues.")),
        referencing={"CA": 0.4},
    )
    return Job(protein, lists), result


def with_list(job, index, **changes):
    lists = list(job.lists)
    lists[index] = replace(lists[index], **changes)
    return replace(job, lists=lists)


def with_residue(result, at, **changes):
    residues = list(result.residues)
    residues[at] = replace(residues[at], **changes)
    return replace(result, residues=tuple(residues))


def _residue(protein, at):
    number, letter = protein.numbers[at], SEQUENCE[at]
    if at not in AMIDES:
        return Residue(number, letter, "unassigned", note="proline" if letter == "P" else "no peaks fit")
    n, h, confidence = AMIDES[at]
    row = list(AMIDES).index(at)
    nitrogen, proton = Atom(number, letter, "N"), Atom(number, letter, "H")
    peaks = (
        PeakUse(0, row, (nitrogen, proton)),
        PeakUse(1, 2 * row, (Atom(number, letter, "CA"), proton, nitrogen)),
        PeakUse(1, 2 * row + 1, (Atom(number - 1, SEQUENCE[at - 1], "CA"), proton, nitrogen)),
    )
    return Residue(
        number,
        letter,
        "assigned" if confidence >= 0.5 else "candidate",
        Candidate(n, h, confidence, {"CA": CA[at], "CA-1": CA[at - 1]}, peaks),
        (Candidate(112.57, 6.869, 0.2, {"CA": 53.0}),) if confidence < 0.9 else (),
        score=12.5 * confidence,
        links={"CA": 0.03} if at - 1 in AMIDES else {},
        secondary_shifts={"CA": 0.5 * at - 1.5},
        structure="coil",
    )


def _shifts(residue, at):
    if residue.is_assigned:
        for atom, value in (("N", residue.best.n), ("H", residue.best.h), ("CA", CA[at])):
            yield Shift(residue.number, residue.type, atom, value, 0.02, residue.confidence)
