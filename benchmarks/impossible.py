"""Input that cannot be right. LIAN should say why, and be sure of next to nothing that is false."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.cases import DEGRADED, Case, Outcome, Plan, read_data_set, simulate_entry, with_job
from benchmarks.figures import Benchmark, Figure, at_least, at_most, groups, total
from lian_engine.identify.identification import identify_lists
from lian_engine.model.atoms import BACKBONE
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Protein
from lian_engine.simulate import Simulation

Make = Callable[[], Simulation]
SWAPS = (("HNCA", "HN(CO)CA"), ("HNCO", "HN(CA)CO"), ("HNCACB", "HN(CO)CACB"), ("HNCACB", "CBCA(CO)NH"))
MOST_SURE_AND_WRONG = 2
"""In one run."""
CAUSES = ("sequence", "revers", "swap")
"""A message names a fault's cause if it shares one of these with the fault's name."""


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


def cases(plan: Plan) -> Iterator[Case]:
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


def figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    for fault, runs in groups(outcomes).items():
        cause = next(word for word in CAUSES if word in fault)
        named = ([text for text in (run.refusal, *run.warnings) if cause in text.lower()] for run in runs)
        messages = [texts[0] for texts in named if texts]
        yield at_least(f"{fault}: runs that name the cause", len(messages), len(runs))
        yield at_most("  most sure and wrong in a run", max(run.sure_wrong for run in runs), MOST_SURE_AND_WRONG)
        yield Figure("  sure and right all the same", str(total(runs, "sure_correct")))
        yield from (Figure(f'  "{message}"', "") for message in messages[:1])


IMPOSSIBLE = Benchmark("input that cannot be right", cases, figures)
