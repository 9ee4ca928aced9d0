"""What can be wrong with a user's data, one thing at a time.

`hard` adds what real spectra contain, and LIAN should assign them all the same. `slips` puts one slip into the
sequence, and LIAN should name its place. `impossible` gives input that cannot be right: LIAN should say why, and be
sure of next to nothing that is false.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.cases import DEGRADED, Case, Plan, read_data_set, seed_of, simulate_entry, with_job
from benchmarks.corpus import Entry
from benchmarks.figures import Benchmark, Figure, by_group, groups, total
from benchmarks.scoring import Outcome
from lian_engine.identify.identification import identify_lists
from lian_engine.model.atoms import BACKBONE
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Protein
from lian_engine.priors.any_residue import LETTERS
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

NONE, MUTATION, LOST, EXTRA, TAIL = SLIPS = (
    "no slip",
    "a mutation",
    "a lost letter",
    "a letter too many",
    "a lost tail",
)
MARGIN = 6  # residues from either end, within which no slip is made; also the length of the lost tail
NEAR = 3  # residues: a warning this close to the slip names its place
ABOUT_THE_SEQUENCE = re.compile(r"^(?:Residue |Between [A-Z]|The linked strips go on .* after [A-Z])(\d+)|^A chain of")

Make = Callable[[], Simulation]
SWAPS = (("HNCA", "HN(CO)CA"), ("HNCO", "HN(CA)CO"), ("HNCACB", "HN(CO)CACB"), ("HNCACB", "CBCA(CO)NH"))
CAUSES = ("sequence", "revers", "swap")
"""A message names a fault's cause if it shares one of these with the fault's name."""


def with_disordered_stretch(entry: Entry, seed: int) -> Simulation:
    coil = sample_shifts(entry.sequence, np.random.default_rng(seed_of(entry, seed)), disordered=True)
    shifts = np.vstack([entry.shifts[:-DISORDERED_STRETCH], coil[-DISORDERED_STRETCH:]])
    return simulate_entry(replace(entry, shifts=shifts), EVERYDAY, seed)


def hard_cases(plan: Plan) -> Iterator[Case]:
    folded = plan.entries(10, lambda entry: not entry.disordered and "C" in entry.sequence)
    runs = [(name, entry, partial(simulate_entry, entry, how)) for name, how in FEATURES.items() for entry in folded]
    runs += [("a disordered stretch", entry, partial(with_disordered_stretch, entry)) for entry in folded]
    for entry in plan.entries(10, lambda entry: entry.disordered):
        sharp = replace(EVERYDAY, noise=(0.025, 0.002, 0.04))
        runs.append(("disordered proteins (others)", entry, partial(simulate_entry, entry, sharp)))
    for name, entry, make in runs:
        for seed in plan.seeds(1):
            yield Case(f"{name}: bmr{entry.entry}-{seed}", partial(make, seed), name)


HARD = Benchmark("one hard feature at a time", hard_cases, by_group)


def place_of(entry: Entry, slip: str, draw: int) -> int:
    """The place of a slip in the sequence is counted from 0."""
    last = len(entry.sequence) - MARGIN
    return last if slip == TAIL else int(np.random.default_rng(seed_of(entry, draw)).integers(MARGIN, last))


def with_slip(entry: Entry, slip: str, draw: int) -> Simulation:
    simulation, at, sequence = simulate_entry(entry, EVERYDAY, draw), place_of(entry, slip, draw), entry.sequence
    other = str(np.random.default_rng(seed_of(entry, draw)).choice([each for each in LETTERS if each != sequence[at]]))
    rows = list(range(len(sequence)))
    told, rows = {
        NONE: (sequence, rows),
        MUTATION: (sequence[:at] + other + sequence[at + 1 :], rows),
        LOST: (sequence[:at] + sequence[at + 1 :], rows[:at] + rows[at + 1 :]),
        EXTRA: (sequence[:at] + other + sequence[at:], [*rows[:at], -1, *rows[at:]]),
        TAIL: (sequence[:at], rows[:at]),
    }[slip]
    shifts = np.vstack([simulation.shifts, np.full(simulation.shifts.shape[1], np.nan)])[rows]
    return replace(with_job(simulation, protein=Protein(told)), shifts=shifts)


def slip_cases(plan: Plan) -> Iterator[Case]:
    for entry in plan.entries(40, lambda entry: not entry.disordered):
        for slip in SLIPS:
            for draw in plan.seeds(1):
                name = f"{slip}: bmr{entry.entry}-{draw} at {place_of(entry, slip, draw) + 1}"
                yield Case(name, partial(with_slip, entry, slip, draw), slip)


def names_the_slip(outcome: Outcome) -> bool:
    """Without a slip, any warning about the sequence counts."""
    place, found = int(outcome.case.name.split()[-1]), filter(None, map(ABOUT_THE_SEQUENCE.match, outcome.warnings))
    if outcome.case.group == NONE:
        return any(found)
    return any(abs(int(match[1]) - place) <= NEAR if match[1] else outcome.case.group == TAIL for match in found)


def slip_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    for slip, runs in groups(outcomes).items():
        sure = f"{total(runs, 'sure_correct')} sure labels right, {total(runs, 'sure_wrong')} wrong"
        yield Figure(slip, f"warned of in {sum(map(names_the_slip, runs))} of {len(runs)}; {sure}")


SLIPPED = Benchmark("unseen proteins whose sequence is slightly wrong", slip_cases, slip_figures)


def with_sequence(make: Make, sequence: str) -> Simulation:
    job = replace(make().job, protein=Protein(sequence))
    return Simulation(job, np.full((len(sequence), len(BACKBONE)), np.nan))


def _identified(simulation: Simulation) -> list[PeakList]:
    return [peak_list for peak_list in identify_lists(simulation.job.lists)[0] if peak_list]


def with_reversed_axis(make: Make, nucleus: str, experiment: str | None) -> Simulation:
    """Mirror an axis about its middle, in one experiment or in all, as a wrong sign in the processing does."""
    simulation, lists = make(), []
    for peak_list in _identified(simulation):
        positions, axes = peak_list.positions.copy(), peak_list.axes or ""
        if nucleus in axes and experiment in (None, peak_list.experiment):
            shifts = positions[:, axes.index(nucleus)]
            shifts[:] = np.percentile(shifts, [1, 99]).sum() - shifts
        lists.append(replace(peak_list, positions=positions, axes=None))
    return with_job(simulation, lists=lists)


def with_swapped_lists(make: Make, one: str, other: str) -> Simulation:
    simulation = make()
    lists = {peak_list.experiment: peak_list for peak_list in _identified(simulation)}
    lists[one], lists[other] = (
        replace(lists[content], name=lists[name].name, experiment=name)
        for name, content in ((one, other), (other, one))
    )
    return with_job(simulation, lists=tuple(lists.values()))


def impossible_cases(plan: Plan) -> Iterator[Case]:
    real = ("sec5", "samp3") if plan.quick else ("sec5", "samp3", "ubiquitin_pine", "gamma_clamp_loader")
    makes: dict[str, Make] = {name: partial(read_data_set, plan.shared / "data/real" / name) for name in real}
    makes |= {f"bmr{entry.entry}": partial(simulate_entry, entry, DEGRADED, 0) for entry in plan.entries(6)}
    others = [entry.sequence for entry in replace(plan, proteins=1000).entries(0)]
    for name, make in makes.items():
        simulation = make()
        own, experiments = simulation.job.protein.sequence, {found.experiment for found in _identified(simulation)}
        stranger = min((other for other in others if other != own), key=lambda other: abs(len(other) - len(own)))
        faults = {
            "another protein's sequence": partial(with_sequence, make, stranger),
            "carbon axis reversed in every list": partial(with_reversed_axis, make, "C", None),
            "carbon axis reversed in HNCACB": partial(with_reversed_axis, make, "C", "HNCACB"),
            "N axis reversed in every list": partial(with_reversed_axis, make, "N", None),
            "H axis reversed in every list": partial(with_reversed_axis, make, "H", None),
            "N axis reversed in HNCACB": partial(with_reversed_axis, make, "N", "HNCACB"),
        }
        for swap in SWAPS:
            if experiments.issuperset(swap):
                faults["{} and {} swapped".format(*swap)] = partial(with_swapped_lists, make, *swap)
        for fault, spoil in faults.items():
            folder = plan.shared / "data/real" / name if name in real and spoil.func is not with_sequence else None
            yield Case(f"{fault}: {name}", spoil, fault, folder)


def naming_the_cause(outcome: Outcome) -> list[str]:
    """The run's refusal or warnings, as far as they name the cause of its fault."""
    cause = next(word for word in CAUSES if word in outcome.case.group)
    return [text for text in (outcome.refusal, *outcome.warnings) if cause in text.lower()]


def impossible_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    for fault, runs in groups(outcomes).items():
        messages = [texts[0] for texts in map(naming_the_cause, runs) if texts]
        yield Figure(f"{fault}: runs that name the cause", f"{len(messages)} of {len(runs)}")
        yield Figure("  most sure and wrong in a run", str(max(run.sure_wrong for run in runs)))
        yield Figure("  sure and right all the same", str(total(runs, "sure_correct")))
        yield from (Figure(f'  "{message}"', "") for message in messages[:1])


IMPOSSIBLE = Benchmark("input that cannot be right", impossible_cases, impossible_figures)
