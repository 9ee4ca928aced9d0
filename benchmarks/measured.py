"""Measured data: the real peak lists, and the spin systems of the IPASS authors."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.cases import Case, Outcome, Plan, read_data_set
from benchmarks.figures import Benchmark, Figure, at_least, at_most, groups, percent, tallies, tally, total

UNFINISHED = "_provisional"
"""A set so named has an unfinished reference, and serves for speed alone."""
OWN_PEAKS_ONLY = ("sry",)
"""Its HNCACB has hardly any peaks of the preceding residue, so it links nothing by itself."""
IPASS_LIAN_2 = {"TM1112": (74, 81), "CASKIN": (36, 44), "VRAR": (29, 51), "HACS1": (39, 53)}
"""Correct and assigned, as published."""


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


def field_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    yield from tallies(outcomes)
    yield at_least(f"correct, of {total(outcomes, 'assignable')}", total(outcomes, "correct"), 1490)
    yield Figure("wrong", str(total(outcomes, "wrong")))
    yield at_most("refused", sum(bool(outcome.refusal) for outcome in outcomes), 0)
    yield at_least("sure and correct", total(outcomes, "sure_correct"), 1350)
    yield at_most("sure and wrong", total(outcomes, "sure_wrong"), 2)
    for name, target in ("ddah", 165), ("thap", 68):
        for outcome in groups(outcomes).get(name, []):
            yield at_least(f"{name} correct", outcome.correct, target)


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
    yield at_least("alone, of what they get with the HSQC", percent(alone, with_hsqc), 90, "%")


def real_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    yield from tallies(outcomes)
    yield at_least(f"correct, of {total(outcomes, 'assignable')}", total(outcomes, "correct"), 672)
    yield at_most("wrong", total(outcomes, "wrong"), 10)
    yield Figure("unverified", str(total(outcomes, "unverified")))
    yield at_least("sure and correct", total(outcomes, "sure_correct"), 625)
    yield at_most("sure and wrong", total(outcomes, "sure_wrong"), 2)
    for automatic in groups(outcomes).get("samp3_autopick", []):
        yield at_least("samp3_autopick correct", automatic.correct, 88)
        yield at_most("samp3_autopick sure and wrong", automatic.sure_wrong, 1)


def ipass_tallies(outcomes: list[Outcome]) -> Iterator[Figure]:
    for name, group in groups(outcomes).items():
        yield tally(name, group, "LIAN-2 {} of {} assigned".format(*IPASS_LIAN_2[name]))
    yield tally("all", outcomes)


def ipass_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    yield from ipass_tallies(outcomes)
    yield at_least("correct", total(outcomes, "correct"), 190, published="LIAN-2 178, IPASS 167, MARS 99")
    yield at_most("wrong", total(outcomes, "wrong"), 20, published="LIAN-2 51, IPASS 31, MARS 22")
    yield Figure("unverified", str(total(outcomes, "unverified")))
    yield at_most("sure and wrong", total(outcomes, "sure_wrong"), 2)


REAL = Benchmark("real peak lists", real_cases, real_figures)
FIELD = Benchmark("real peak lists of other laboratories", field_cases, field_figures)
HNCACB_ALONE = Benchmark("the real and field sets, from their HNCACB alone", hncacb_cases, hncacb_figures)
IPASS = Benchmark("real spin systems", lambda plan: data_set_cases(plan.shared / "data/paper/ipass"), ipass_figures)
