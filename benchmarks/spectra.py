"""The whole assignment from spectra, which are simulated from the real and the field sets' own peak lists."""

from collections.abc import Iterator
from dataclasses import replace

from benchmarks.cases import Case, Outcome, Plan
from benchmarks.figures import Benchmark, Figure, at_least, groups, percent, tally, total
from benchmarks.measured import field_cases, real_cases
from lian_engine.simulate.time_domain import Recording

LISTS = "from the lists"
TARGETS = {25: 99.5, 8: 98, 5: 94}
"""By the median 3D peak's height in deviations of the noise: the percentage of the amides that the lists give."""
SURE_PRECISION = 99.8
SAMPLED = 0.3
"""Every other set is sampled non-uniformly, with this share of its increments."""


def spectra_cases(plan: Plan) -> Iterator[Case]:
    cases = real_cases(plan) + field_cases(plan)
    for number, case in enumerate(cases[-1:] if plan.quick else cases):
        yield replace(case, name=f"{case.name}, {LISTS}", group=LISTS)
        for signal in TARGETS:
            recording = Recording(signal=signal, sampled=SAMPLED if number % 2 else 1.0)
            yield replace(case, name=f"{case.name}, {_group(signal)}", group=_group(signal), recording=recording)


def spectra_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    by_group = groups(outcomes)
    from_lists = by_group.get(LISTS, [])
    yield tally(LISTS, from_lists)
    for signal, target in TARGETS.items():
        if runs := by_group.get(_group(signal)):
            yield tally(_group(signal), runs)
            share = percent(total(runs, "correct"), total(from_lists, "correct"))
            yield at_least("  of the amides that the lists give", share, target, "%")
            right, wrong = total(runs, "sure_correct"), total(runs, "sure_wrong")
            yield at_least("  sure labels that are right", percent(right, right + wrong), SURE_PRECISION, "%")


def _group(signal: int) -> str:
    return f"at {signal} deviations"


SPECTRA = Benchmark("spectra simulated from the real and field sets' lists", spectra_cases, spectra_figures)
