"""What the amides' proton lists, such as HBHA(CO)NH and HNHA, do for the backbone: each case with them and without."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks.cases import DEGRADED, Case, Outcome, Plan, read_data_set
from benchmarks.figures import Benchmark, Figure, at_least, at_most, groups, percent, tallies, total
from benchmarks.measured import folders_with_more_lists
from benchmarks.side_chains import entries, simulated
from lian_engine.simulate import Simulation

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


def _proton_files(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.glob("more_peaks/*.list")) if path.stem in PROTON_FILES]


def _measured(folder: Path, has_protons: bool) -> Simulation:
    """One set has its HBHA(CO)NH among the backbone lists too."""
    if not has_protons:
        return read_data_set(folder, without=PROTON_FILES)
    return read_data_set(
        folder, *(path for path in _proton_files(folder) if not (folder / "peaks" / path.name).exists())
    )


def cases(plan: Plan) -> Iterator[Case]:
    for folder in filter(_proton_files, folders_with_more_lists(plan)):
        for group, has_protons in (folder.name + WITHOUT, False), (folder.name, True):
            yield Case(f"real: {group}", partial(_measured, folder, has_protons), group, folder)
    for group, experiments in MIXES.items():
        settings = replace(DEGRADED, experiments=experiments)
        for entry in entries(plan, 12):
            for seed in plan.seeds(1):
                make = partial(simulated, plan.shared, entry, settings, seed)
                yield Case(f"unseen: {group}: bmr{entry.entry}-{seed}", make, group)


def figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    yield from tallies(outcomes)
    real = {name: runs[0] for name, runs in groups(outcomes).items() if runs[0].case.folder}
    if pairs := [(real[name + WITHOUT], run) for name, run in real.items() if name + WITHOUT in real]:
        yield at_most("real sets that lose right amides", sum(new.correct < old.correct for old, new in pairs), 0)
        yield at_most("that gain sure wrong ones", sum(new.sure_wrong > old.sure_wrong for old, new in pairs), 0)
    if runs := [each for each in outcomes if not each.case.folder and not each.case.group.endswith(WITHOUT)]:
        right, wrong = total(runs, "sure_correct"), total(runs, "sure_wrong")
        yield at_least("sure labels that are right, unseen", percent(right, right + wrong), 99.5, "%")


PROTON_LINKS = Benchmark("the backbone, with the amides' proton lists and without", cases, figures)
