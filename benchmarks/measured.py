"""Measured data: the real peak lists, and the spin systems of the IPASS authors."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.cases import Case, Plan, read_data_set
from benchmarks.figures import Benchmark, Figure, groups, percent, tallies, tally, total
from benchmarks.scoring import Outcome

UNFINISHED = "_provisional"
"""A set so named has an unfinished reference, and serves for speed alone."""
OWN_PEAKS_ONLY = ("sry",)
"""Its HNCACB has hardly any peaks of the preceding residue, so it links nothing by itself."""
IPASS_LIAN_2 = {"TM1112": (74, 81), "CASKIN": (36, 44), "VRAR": (29, 51), "HACS1": (39, 53)}
"""How many amides the paper gets right, and how many it assigns."""


def data_set_cases(parent: Path) -> list[Case]:
    folders = sorted(path.parent for path in parent.glob("*/reference.tsv"))
    return [Case(folder.name, partial(read_data_set, folder), folder=folder) for folder in folders]


def real_cases(plan: Plan) -> list[Case]:
    return _finished(plan.shared / "data/real")


def field_cases(plan: Plan) -> list[Case]:
    return _finished(plan.shared / "data/field")


def folders_with_more_lists(plan: Plan) -> list[Path]:
    """Each protein once: data/whole repeats some of them."""
    kinds = (plan.shared / "data" / kind for kind in ("field", "side_chains"))
    return [path.parent for kind in kinds for path in sorted(kind.glob("*/more_peaks"))]


def _finished(parent: Path) -> list[Case]:
    return [case for case in data_set_cases(parent) if not case.name.endswith(UNFINISHED)]


def data_set_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    yield from tallies(outcomes)
    yield tally("all", outcomes)
    yield Figure("unverified", str(total(outcomes, "unverified")))


def hncacb_cases(plan: Plan) -> Iterator[Case]:
    """Each set's HNCACB alone, and with its HSQC."""
    for folder in (case.folder for case in real_cases(plan) + field_cases(plan) if case.name not in OWN_PEAKS_ONLY):
        names = {path.stem for path in folder.glob("peaks/*.list")} if folder else set()
        for group, kept in ("alone", {"HNCACB"}), ("with the HSQC", {"HNCACB", "HSQC"}):
            if folder and {"HNCACB", "HSQC"} <= names:
                make = partial(read_data_set, folder, without=tuple(names - kept))
                yield Case(f"{folder.name}, {group}", make, group, folder)


def hncacb_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    yield from (tally(outcome.case.name, [outcome]) for outcome in outcomes)
    yield from tallies(outcomes)
    alone, with_hsqc = (total(groups(outcomes).get(group, []), "correct") for group in ("alone", "with the HSQC"))
    yield Figure("alone, of what they get with the HSQC", f"{percent(alone, with_hsqc):.1f}%")


def hnca_cases(plan: Plan) -> list[Case]:
    return data_set_cases(plan.shared / "data/hnca")


def ipass_cases(plan: Plan) -> list[Case]:
    return data_set_cases(plan.shared / "data/paper/ipass")


def ipass_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    for name, group in groups(outcomes).items():
        yield tally(name, group, "LIAN-2 {} of {} assigned".format(*IPASS_LIAN_2[name]))
    yield tally("all", outcomes, "right and wrong: LIAN-2 178 and 51, IPASS 167 and 31, MARS 99 and 22")
    yield Figure("unverified", str(total(outcomes, "unverified")))


REAL = Benchmark("real peak lists", real_cases, data_set_figures)
FIELD = Benchmark("real peak lists of other laboratories", field_cases, data_set_figures)
HNCACB_ALONE = Benchmark("the real and field sets, from their HNCACB alone", hncacb_cases, hncacb_figures)
HNCA_ALONE = Benchmark("real proteins that have only a finely resolved HNCA", hnca_cases, data_set_figures)
IPASS = Benchmark("real spin systems", ipass_cases, ipass_figures)
