"""What real spectra contain, one thing at a time, on the same proteins and an everyday set of experiments."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.cases import Case, Plan, seed_of, simulate_entry
from benchmarks.corpus import Entry
from benchmarks.figures import Benchmark, tallies
from lian_engine.simulate import Settings, Simulation, Window
from lian_engine.simulate.true_shifts import sample_shifts

EVERYDAY = Settings(experiments=("HSQC", "HNCO", "HNCACB", "CBCA(CO)NH"), noise=(0.05, 0.005, 0.08), lost=0.1, junk=0.1)
GAPS = replace(EVERYDAY, invisible=0.05, invisible_stretches=(4,))
"""A look-alike does its harm where there is a gap for it to fill."""
FEATURES = {
    "nothing unusual": EVERYDAY,
    "N folded, sweep width told": replace(EVERYDAY, windows=(Window("N", 107, 22),)),
    "N folded, not told": replace(EVERYDAY, windows=(Window("N", 107, 22, told=False),)),
    "N folded in the 3D lists, told": replace(
        EVERYDAY, windows=(Window("N", 107, 22, True, EVERYDAY.experiments[1:]),)
    ),
    "N folded in the 3D lists, not told": replace(
        EVERYDAY, windows=(Window("N", 107, 22, False, EVERYDAY.experiments[1:]),)
    ),
    "C folded, told": replace(EVERYDAY, windows=(Window("C", 20, 48),)),
    "C folded, not told": replace(EVERYDAY, windows=(Window("C", 20, 48, told=False),)),
    "C mirrored": replace(EVERYDAY, windows=(Window("C", 10, 56, told=False, mirrored=True),)),
    "N folded twice in the 3D lists, not told": replace(
        EVERYDAY, windows=(Window("N", 114, 9, False, EVERYDAY.experiments[1:]),)
    ),
    "invisible residues and a stretch": GAPS,
    "gaps and side-chain NH2": replace(GAPS, side_chain_amides=True),
    "gaps, Trp NE1 and Arg NE": replace(
        GAPS, tryptophan_ne1=True, arginine_ne=True, windows=(Window("N", 100, 36, told=False),)
    ),
    "gaps and minor forms": replace(GAPS, minor_forms=0.1, lost=0.02),
    "gaps and truncation artefacts": replace(GAPS, truncation=0.2, lost=0.02),
    "overlapped peaks merged": replace(EVERYDAY, merge=True),
    "a tag": replace(EVERYDAY, tag="MGSSHHHHHHSSGLVPRGSH"),
    "a tag that the sequence lacks": replace(GAPS, tag="MGSSHHHHHHSSGLVPRGSH", tag_told=False),
    "a tail that the sequence lacks": replace(GAPS, tail="KLAAALE"),
    "an unfolded form at half the height": replace(EVERYDAY, unfolded_form=0.5, lost=0.02),
    "an HSQC of another pH": replace(EVERYDAY, moved_in_hsqc=0.6),
    "deuterated TROSY, not told": replace(EVERYDAY, deuterated=True, trosy_mhz=800),
    "carbons off by 2.7 ppm": replace(EVERYDAY, referencing=2.7),
    "each list referenced differently": replace(EVERYDAY, offsets=(0.15, 0.015, 2.0)),
    "amides drift between lists": replace(EVERYDAY, drift=0.008),
    "oxidised Cys": replace(EVERYDAY, oxidised=True),
    "inverted signs, Gly as CB": replace(EVERYDAY, heights="inverted", negative_glycine=True),
    "heights on a log scale": replace(EVERYDAY, heights="log"),
    "no heights": replace(EVERYDAY, heights="none"),
    "only own peaks in HNCACB": replace(EVERYDAY, own_only=("HNCACB",)),
    "C(CO)NH for CBCA(CO)NH": replace(EVERYDAY, experiments=("HSQC", "HNCO", "HNCACB", "C(CO)NH")),
    "no HSQC": replace(EVERYDAY, experiments=EVERYDAY.experiments[1:]),
    "HNCACB alone": replace(EVERYDAY, experiments=("HNCACB",)),
    "as much junk as peaks": replace(EVERYDAY, junk=1.0),
}
DISORDERED_STRETCH = 25


def with_disordered_stretch(entry: Entry, seed: int) -> Simulation:
    coil = sample_shifts(entry.sequence, np.random.default_rng(seed_of(entry, seed)), disordered=True)
    shifts = np.vstack([entry.shifts[:-DISORDERED_STRETCH], coil[-DISORDERED_STRETCH:]])
    return simulate_entry(replace(entry, shifts=shifts), EVERYDAY, seed)


def cases(plan: Plan) -> Iterator[Case]:
    folded = plan.entries(10, lambda entry: not entry.disordered and "C" in entry.sequence)
    runs = [(name, entry, partial(simulate_entry, entry, how)) for name, how in FEATURES.items() for entry in folded]
    runs += [("a disordered stretch", entry, partial(with_disordered_stretch, entry)) for entry in folded]
    for entry in plan.entries(10, lambda entry: entry.disordered):
        sharp = replace(EVERYDAY, noise=(0.025, 0.002, 0.04))
        runs.append(("disordered proteins (others)", entry, partial(simulate_entry, entry, sharp)))
    for name, entry, make in runs:
        for seed in plan.seeds(1):
            yield Case(f"{name}: bmr{entry.entry}-{seed}", partial(make, seed), name)


HARD = Benchmark("one hard feature at a time", cases, lambda outcomes, _: tallies(outcomes))
