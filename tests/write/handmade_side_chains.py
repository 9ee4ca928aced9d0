"""The made-up job and result of handmade.py, with side chains and the lists that show them."""

from dataclasses import replace

import numpy as np

from lian_engine.model.peaks import PeakList
from lian_engine.model.result import ListHealth, PeakUse, Shift, SideChain
from lian_engine.read.nomenclature import parse_label
from tests.write.handmade import SIDE_CHAIN_ROW, handmade, with_list

SHIFTS = {
    # residue: atom, ppm and confidence
    2: "HA 4.31 0.99, MB 1.39 0.99",
    3: "HA2 4.02 0.97, HA3 3.81 0.96",
    4: "HA 4.47 0.9, CB 63.8 0.9, HB2 3.87 0.85, HB3 3.87 0.85",
    6: "HA 4.35 0.6, HB2 1.66 0.6, CD1 24.9 0.55, MD1 0.91 0.55",
    7: "ND2 112.57 0.98, HD21 7.56 0.98, HD22 6.869 0.98",
    8: "CE 41.9 0.96, HE2 2.98 0.96, HE3 2.98 0.96",
    9: "HA 4.11 0.96, CB 32.7 0.96, HB 2.07 0.96, CG1 21.4 0.96, MG1 0.95 0.96, CG2 20.3 0.96, MG2 0.82 0.7",
}
CARBON_WIDTH = 30.0
LISTS = {
    # name: experiment, axes, and each peak's label, position and confidence
    "hbhaconh.list": ("HBHA(CO)NH", "NhH", [
        ("G3N-A2HA-G3H", (108.92, 4.31, 8.105), 0.97),
        ("G3N-A2MB-G3H", (108.92, 1.39, 8.105), 0.97),
        ("S4N-G3HA2-S4H", (115.73, 4.02, 7.921), 0.94),
        ("S4N-G3HA3-S4H", (115.73, 3.81, 7.921), 0.94),
    ]),
    "chsqc.list": ("13C-HSQC", "Ch", [
        ("A2CA-HA", (52.72, 4.31), 0.99),
        ("S4CB-QB", (63.8, 3.87), 0.85),
        ("L6CD1-MD1", (24.9, 0.91), 0.55),
        ("K8CE-QE", (41.9, 2.98), 0.96),
        ("V9CG1-MG1", (21.4, 0.95), 0.96),
        ("V9CG2-MG2", (20.3, 0.82), 0.7),
        ("", (17.1, 2.1), 0),
    ]),
    "hcch_tocsy.list": ("HCCH-TOCSY", "hCh", [
        ("V9HB-CA-HA", (2.07, 62.49 - CARBON_WIDTH, 4.11), 0.96),
        ("V9MG1-CA-HA", (0.95, 62.49 - CARBON_WIDTH, 4.11), 0.96),
        ("V9HA-CB-HB", (4.11, 32.7, 2.07), 0.96),
        ("V9HA-CG1-MG1", (4.11, 21.4, 0.95), 0.96),
        ("K8QE-CE-QE", (2.98, 41.9, 2.98), 0.96),
    ]),
}  # fmt: skip


def label_of(text):
    return tuple(parse_label((text,)))


def with_nh2():
    """As after a run on backbone lists alone: only the NH2 of N7 is assigned, and the HSQC has both of its peaks."""
    job, result = handmade()
    job = with_list(job, 0, positions=np.vstack([job.lists[0].positions, (112.57, 7.56)]))
    rows = {"N7ND2-HD22": SIDE_CHAIN_ROW, "N7ND2-HD21": SIDE_CHAIN_ROW + 1}
    peaks = tuple(PeakUse(0, row, label_of(text), 0.98) for text, row in rows.items())
    return job, replace(
        result,
        lists=(replace(result.lists[0], peaks=SIDE_CHAIN_ROW + 2), result.lists[1]),
        leftovers=(replace(result.leftovers[0], residue=7),),
        side_chains=(SideChain(7, _shifts(job.protein, 7), peaks),),
    )


def with_side_chains():
    """Pairs of every kind: apart (G3, N7, V9), with one shift (S4, K8), and with one member alone (L6)."""
    job, result = with_nh2()
    uses = {number: [] for number in SHIFTS} | {7: result.side_chains[0].peaks}
    for index, (name, (experiment, axes, peaks)) in enumerate(LISTS.items(), len(job.lists)):
        widths = {"C": CARBON_WIDTH} if experiment == "HCCH-TOCSY" else {}
        health = ListHealth(name, len(peaks), experiment, axes, sweep_widths=widths, explained=0.2, detected=0.1)
        job = replace(job, lists=(*job.lists, PeakList(name, np.array([position for _, position, _ in peaks]))))
        result = replace(result, lists=(*result.lists, health))
        for row, (text, _, confidence) in enumerate(peaks):
            if text:
                uses[label_of(text)[1].residue].append(PeakUse(index, row, label_of(text), confidence))
    side_chains = (SideChain(number, _shifts(job.protein, number), tuple(uses[number])) for number in SHIFTS)
    return job, replace(result, side_chains=tuple(side_chains))


def _shifts(protein, number):
    rows = map(str.split, SHIFTS[number].split(","))
    return tuple(Shift(number, protein.type_of(number), atom, float(ppm), 0.01, float(p)) for atom, ppm, p in rows)
