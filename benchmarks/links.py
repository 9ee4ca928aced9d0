"""The experiments that link amides where carbons alone are ambiguous.

They are the N-N lists (HNN and HN(C)N), the 4D lists, and the amides' proton lists, such as HBHA(CO)NH and HNHA.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks.cases import DEGRADED, Case, Plan, read_data_set, simulate_entry
from benchmarks.figures import Benchmark, Figure, by_group, tallies, tally
from benchmarks.measured import folders_with_more_lists
from benchmarks.scoring import Outcome
from benchmarks.side_chains import entries, simulated
from lian_engine.simulate import Settings, Simulation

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

PROTON_FILES = ("HBHACONH", "HCCONH", "HNHA", "HNHB", "HNCAHA", "TOCSY15N")
WITHOUT = ", without"
BY_CA, BY_CA_AND_CB = ("HSQC", "HNCA", "HN(CO)CA"), ("HSQC", "HNCACB", "CBCA(CO)NH")
MIXES = {
    "CA" + WITHOUT: BY_CA,
    "CA, HBHA(CO)NH": (*BY_CA, "HBHA(CO)NH"),
    "CA, HBHA(CO)NH, HN(CA)HA": (*BY_CA, "HBHA(CO)NH", "HN(CA)HA"),
    "CA, HBHA(CO)NH, HNHA": (*BY_CA, "HBHA(CO)NH", "HNHA"),
    "CA, H(CCO)NH, 15N-TOCSY": (*BY_CA, "H(CCO)NH", "15N-TOCSY"),
    "CA and CB" + WITHOUT: BY_CA_AND_CB,
    "CA and CB, HBHA(CO)NH, HNHA": (*BY_CA_AND_CB, "HBHA(CO)NH", "HNHA"),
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


NITROGENS = Benchmark("disordered proteins, with HNN and HN(C)N", disordered_cases, by_group)
FOUR_D = Benchmark("maltose-binding protein, from 4D lists", four_d_cases, by_group)


def _proton_files(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.glob("more_peaks/*.list")) if path.stem in PROTON_FILES]


def _measured(folder: Path, has_protons: bool) -> Simulation:
    """One set has its HBHA(CO)NH among the backbone lists too."""
    if not has_protons:
        return read_data_set(folder, without=PROTON_FILES)
    return read_data_set(
        folder, *(path for path in _proton_files(folder) if not (folder / "peaks" / path.name).exists())
    )


def proton_cases(plan: Plan) -> Iterator[Case]:
    for folder in filter(_proton_files, folders_with_more_lists(plan)):
        for group, has_protons in (folder.name + WITHOUT, False), (folder.name, True):
            yield Case(f"real: {group}", partial(_measured, folder, has_protons), group, folder)
    for group, experiments in MIXES.items():
        settings = replace(DEGRADED, experiments=experiments)
        for entry in entries(plan, 12):
            for seed in plan.seeds(1):
                make = partial(simulated, plan.shared, entry, settings, seed)
                yield Case(f"unseen: {group}: bmr{entry.entry}-{seed}", make, group)


def proton_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    yield from tallies(outcomes)
    if real := [outcome for outcome in outcomes if outcome.case.folder]:
        yield tally("real sets" + WITHOUT, [each for each in real if each.case.group.endswith(WITHOUT)])
        yield tally("real sets", [each for each in real if not each.case.group.endswith(WITHOUT)])


PROTON_LINKS = Benchmark("the backbone, with the amides' proton lists and without", proton_cases, proton_figures)
