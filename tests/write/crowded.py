"""A made-up result of any length, with an HSQC as crowded as a real protein's, and an HNCA."""

import numpy as np

from lian_engine.model.job import Job
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom, Protein
from lian_engine.model.result import SURE, Candidate, ListHealth, Optimum, PeakUse, Residue, Result, Shift


def crowded(length=200):
    """Every third residue is not sure, and has a rival. Residues 2 and 3 share one position."""
    rng = np.random.default_rng(0)
    protein = Protein("".join(rng.choice(list("ADEFGIKLMNQRSTVWY"), length)), name="crowded")
    amides = rng.normal((120, 8.3), (4.5, 0.55), (length, 2)).round(3)
    amides[2] = amides[1]
    carbons = rng.uniform(45, 65, length).round(2).tolist()
    hnca = [(*amides[at], carbons[at - back]) for at in range(length) for back in (0, 1)]
    residues, shifts = [], []
    for at, (letter, (n, h)) in enumerate(zip(protein.sequence, amides.tolist(), strict=True)):
        number, confidence = at + 1, 0.99 if at % 3 else 0.7
        amide = Atom(number, letter, "N"), Atom(number, letter, "H")
        uses = [PeakUse(0, at, amide), PeakUse(1, 2 * at, (*amide, Atom(number, letter, "CA")))]
        uses += [PeakUse(1, 2 * at + 1, (*amide, Atom(at, protein.sequence[at - 1], "CA")))] if at else []
        best = Candidate(n, h, confidence, {"CA": carbons[at], "CA-1": carbons[at - 1]}, tuple(uses))
        rivals = (Candidate(n + 1, h, 0.2),) if confidence < SURE else ()
        residues.append(Residue(number, letter, "assigned", best, rivals, secondary_shifts={"CA": at % 5 - 2.0}))
        values = {"N": n, "H": h, "CA": carbons[at]}
        shifts += [Shift(number, letter, atom, value, 0.02, confidence) for atom, value in values.items()]
    health = (
        ListHealth("hsqc.list", length, "HSQC", "NH", explained=1.0),
        ListHealth("hnca.list", 2 * length, "HNCA", "NHC", explained=1.0),
    )
    job = Job(protein, (PeakList("hsqc.list", amides), PeakList("hnca.list", np.array(hnca))))
    return job, Result(protein, tuple(residues), tuple(shifts), Optimum("default", "lian2", -1.0, -1.0, 0.0), health)


def labels_of(result):
    """What a figure should call each assigned amide."""
    assigned = (residue for residue in result.residues if residue.is_assigned)
    return sorted(f"{each.type}{each.number}{'' if each.confidence >= SURE else '?'}" for each in assigned)
