"""Measure LIAN, and print each figure beside the published one, if there is one.

LIAN_SHARED names the folder that holds data/, samples/ and tools/score.py. The exit status is 1 if a case crashed.
"""

import argparse
import json
import os
import re
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path
from typing import Any

from benchmarks import (
    faults,
    knowledge,
    links,
    measured,
    paper,
    side_chains,
    spectra,
    speed,
    spoiled,
    unseen,
    with_structures,
)
from benchmarks.cases import Case, Plan
from benchmarks.figures import Benchmark, table, tally
from benchmarks.scoring import Outcome
from lian_engine.model.stored import save_job
from lian_engine.simulate import write_data_set

BENCHMARKS = {
    "real": measured.REAL,
    "field": measured.FIELD,
    "hncacb": measured.HNCACB_ALONE,
    "hnca": measured.HNCA_ALONE,
    "ipass": measured.IPASS,
    "cisa": paper.CISA,
    "sh2": paper.SH2,
    "published": paper.PUBLISHED_CISA,
    "published_sh2": paper.PUBLISHED_SH2,
    "published_ipass": paper.PUBLISHED_IPASS,
    "published_real": paper.PUBLISHED_REAL,
    "corpus": unseen.CORPUS,
    "msg": unseen.MSG,
    "synuclein": unseen.SYNUCLEIN,
    "nitrogens": links.NITROGENS,
    "four_d": links.FOUR_D,
    "proton_links": links.PROTON_LINKS,
    "side_chains": side_chains.MEASURED,
    "side_corpus": side_chains.UNSEEN,
    "side_varied": side_chains.VARIED,
    "side_speed": side_chains.TIMED,
    "spectra": spectra.SPECTRA,
    "varied": unseen.VARIED,
    "large": unseen.LARGE,
    "hard": faults.HARD,
    "slips": faults.SLIPPED,
    "impossible": faults.IMPOSSIBLE,
    "spoiled": spoiled.SPOILED,
    "knowledge": knowledge.KNOWLEDGE,
    "structure": with_structures.MEASURED,
    "alphafold": with_structures.ALPHAFOLD,
    "wrong_structure": with_structures.WRONG,
    "structure_speed": with_structures.TIMED,
    "review": knowledge.REVIEW,
    "without_lp": paper.WITHOUT_LP,
    "speed": speed.SPEED,
    "growth": speed.GROWTH,
}
MEASUREMENTS = {
    "picker": spectra.PICKER,
    "prediction": with_structures.PREDICTION,
    "whole_lp": paper.WHOLE_LP,
    "limits": speed.LIMITS,
    "release": speed.RELEASE,
    "rerun": speed.RERUN,
}
SUMMARIES = {name: each.summary for kind in (BENCHMARKS, MEASUREMENTS) for name, each in kind.items()}


def parse(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog="benchmarks:\n" + "\n".join(f"  {name:17}{summary}" for name, summary in SUMMARIES.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="which benchmarks to run (default: all)")
    add("--draws", type=_count, metavar="N", help="simulations of each protein, or repeats of each timing")
    add("--proteins", type=_count, metavar="N", help="how many corpus proteins to take")
    add("--jobs", type=_count, default=1, metavar="N", help="cases to run at once; timed ones always run alone")
    add("--quick", action="store_true", help="few draws and few proteins: a check, not a measurement")
    add("--split", choices=("tune", "test"), default="test", help="which corpus proteins (default: test)")
    add("--case", default="", metavar="TEXT", help="only the cases whose name holds this text")
    add("--option", type=_option, action="append", default=[], metavar="NAME=VALUE", help="a field of Options")
    add("--verbose", action="store_true", help="list each case, with its wrong residues and its warnings")
    add("--plot", type=Path, metavar="FILE", help="save the calibration plot of corpus (and of others, beside it)")
    add("--against", default="HEAD", metavar="COMMIT", help="what release takes turns with (default: HEAD)")
    add("--write", type=Path, metavar="DIR", help="write each case as a data set folder, and run nothing")
    args = parser.parse_args(arguments)
    for name in set(args.names) - SUMMARIES.keys():
        parser.error(f'there is no benchmark "{name}". Choose from {", ".join(SUMMARIES)}.')
    return args


def _count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError("give a whole number above zero")
    return int(text)


def _option(text: str) -> tuple[str, Any]:
    name, _, value = text.partition("=")
    try:
        return name, json.loads(value)
    except ValueError:
        return name, value


def main(arguments: list[str] | None = None) -> int:
    args = parse(arguments)
    shared = Path(os.environ.get("LIAN_SHARED", "")).resolve()
    if not os.environ.get("LIAN_SHARED") or not (shared / "tools/score.py").is_file():
        print("Skipped: the benchmarks need data. Set LIAN_SHARED to the folder with data/ and tools/score.py.")
        return 0
    plan = Plan(shared, args.draws, args.proteins, args.quick, args.split, args.plot, args.against)
    crashes = 0
    for name in args.names or SUMMARIES:
        print(f"\n== {name}: {SUMMARIES[name]}", flush=True)
        if name in BENCHMARKS:
            crashes += _run(name, plan, args)
        elif not args.write:
            print(table(MEASUREMENTS[name].figures(plan)), flush=True)
    return 1 if crashes else 0


def _run(name: str, plan: Plan, args: argparse.Namespace) -> int:
    """Run one benchmark or write out its cases, and return how many crashed."""
    benchmark = BENCHMARKS[name]
    cases = [case for case in benchmark.cases(plan) if args.case in case.name]
    if not cases:
        print(f'No case has "{args.case}" in its name.')
        return 0
    if args.write:
        for case in cases:
            _write(case, args.write / name / re.sub(r"[^\w.-]+", "_", case.name))
        return 0
    outcomes = []
    for outcome in _outcomes(benchmark, cases, plan, args):
        outcomes.append(outcome)
        if args.verbose or outcome.crash:
            print(_describe(outcome), flush=True)
        elif sys.stderr.isatty():
            print(f"{len(outcomes)}/{len(cases)}", end="\r", file=sys.stderr, flush=True)
    print(table(benchmark.figures(outcomes, plan)))
    crashes, refusals = (sum(bool(getattr(outcome, end)) for outcome in outcomes) for end in ("crash", "refusal"))
    seconds = sum(outcome.seconds for outcome in outcomes)
    print(f"{len(outcomes)} runs in {seconds:.0f} s; {refusals} refused, {crashes} crashed", flush=True)
    return crashes


def _outcomes(benchmark: Benchmark, cases: list[Case], plan: Plan, args: argparse.Namespace) -> Iterator[Outcome]:
    arguments = cases, repeat(plan.shared), repeat(dict(args.option))
    if benchmark.timed or args.jobs == 1:
        yield from map(benchmark.run, *arguments)
    else:
        with ProcessPoolExecutor(args.jobs) as pool:
            yield from pool.map(benchmark.run, *arguments)


def _write(case: Case, folder: Path) -> None:
    """The job file also holds what the lists cannot: sweep widths, knowledge and options."""
    simulation = case.make()
    write_data_set(simulation, folder)
    save_job(simulation.job, folder / "job.json")
    print(folder, simulation.settings or "")


def _describe(outcome: Outcome) -> str:
    wrong = " ".join(f"{residue}({confidence:.2f})" for residue, confidence in outcome.wrong_residues.items())
    empty = " ".join(str(residue) for residue in outcome.missed_residues if residue not in outcome.wrong_residues)
    details = [("wrong", wrong), ("empty", empty), ("refused", outcome.refusal), ("crashed", outcome.crash)]
    details += [("sure and wrong", ", ".join(f"{s.type}{s.residue} {s.atom}" for s in outcome.wrong_shifts))]
    details += [("unnamed", "no message names the fault" * (outcome.is_named is False))]
    details += [("warning", warning) for warning in outcome.warnings]
    head = f"{outcome.case.name}: {tally('', [outcome]).measured}; {outcome.seconds:.1f} s"
    return "\n".join([head, *(f"    {label}: {text}" for label, text in details if text)])
