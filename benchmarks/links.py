"""The experiments that link amides where carbons alone are ambiguous: through nitrogens, and in four dimensions."""

from collections.abc import Iterator
from functools import partial

from benchmarks.cases import Case, Outcome, Plan, simulate_entry
from benchmarks.figures import Benchmark, Figure, at_least, groups, percent, recall, tallies, total
from lian_engine.simulate import Settings

CARBON_LISTS = ("HSQC", "HNCO", "HNCA", "HN(CO)CA")
FOUR_D_LISTS = ("HSQC", "HNCO", "4D HNCOCA", "4D HNCACO")
MALTOSE_BINDING = "4354"
LOST = JUNK = 0.1
NITROGEN_SETTINGS = {
    "no N-N list": Settings(experiments=CARBON_LISTS, lost=LOST, junk=JUNK),
    "HNN": Settings(experiments=(*CARBON_LISTS, "HNN"), lost=LOST, junk=JUNK),
    "HN(C)N": Settings(experiments=(*CARBON_LISTS, "HN(C)N"), lost=LOST, junk=JUNK),
    "both": Settings(experiments=(*CARBON_LISTS, "HNN", "HN(C)N"), lost=LOST, junk=JUNK),
    "no N-N list, lost at random": Settings(experiments=CARBON_LISTS, unpicked=LOST, junk=JUNK),
    "HNN, lost at random": Settings(experiments=(*CARBON_LISTS, "HNN"), unpicked=LOST, junk=JUNK),
}
FOUR_D_SETTINGS = {
    "complete": Settings(experiments=FOUR_D_LISTS),
    "degraded": Settings(experiments=FOUR_D_LISTS, lost=LOST, junk=JUNK),
    "half the noise": Settings(experiments=FOUR_D_LISTS, noise=(0.05, 0.00375, 0.05)),
}


def disordered_cases(plan: Plan) -> Iterator[Case]:
    for group, settings in NITROGEN_SETTINGS.items():
        for entry in plan.entries(10, lambda entry: entry.disordered):
            for seed in plan.seeds(2):
                yield Case(f"{group}: bmr{entry.entry}-{seed}", partial(simulate_entry, entry, settings, seed), group)


def four_d_cases(plan: Plan) -> Iterator[Case]:
    entry = plan.entry(MALTOSE_BINDING)
    for group, settings in FOUR_D_SETTINGS.items():
        for seed in plan.seeds(5):
            yield Case(f"{group}: bmr{entry.entry}-{seed}", partial(simulate_entry, entry, settings, seed), group)


def figures(judged: str, target: float, outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    """The targets are for the group `judged`."""
    yield from tallies(outcomes)
    if runs := groups(outcomes).get(judged):
        right, wrong = total(runs, "sure_correct"), total(runs, "sure_wrong")
        yield at_least(f"amides, {judged}", recall(runs), target, "%")
        yield at_least(f"sure labels that are right, {judged}", percent(right, right + wrong), 99.5, "%")


NITROGENS = Benchmark("disordered proteins, with HNN and HN(C)N", disordered_cases, partial(figures, "HNN", 92))
FOUR_D = Benchmark("maltose-binding protein, from 4D lists", four_d_cases, partial(figures, "complete", 95))
