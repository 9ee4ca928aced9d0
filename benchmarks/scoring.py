"""Run a case, and judge its result against the truth.

The backbone is judged by the data folder's own tools/score.py. HA and the side chains are judged here, so that a
simulation can be judged shift by shift. Nothing is stereospecific, so twins count either way round.
"""

import csv
import importlib.util
import json
import tempfile
import time
import traceback
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import product
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from benchmarks.cases import Case, with_options
from lian_engine.errors import LianError
from lian_engine.model.atoms import SAME_SHIFTS
from lian_engine.model.molecule import aliphatic_groups, element_of, nh2_group, twin_of
from lian_engine.model.result import Result, Shift
from lian_engine.pipeline import assign
from lian_engine.read import read_spectra
from lian_engine.simulate import Simulation
from lian_engine.simulate.simulation import write_reference
from lian_engine.simulate.time_domain import write_spectra

Truth = Mapping[tuple[int, str], float]
"""Shifts by residue number and atom."""

COUNTS = ("correct", "wrong", "unverified", "sure_correct", "sure_wrong", "atoms_correct")
SIDE_CHAIN_COUNTS = ("correct", "wrong", "sure_correct", "sure_wrong")
NOWHERE = -100.0
"""The shift given to an amide that has no peak. The scorer would otherwise call any label on it unverified."""

TOLERANCE = {"H": SAME_SHIFTS.h, "C": 0.4, "N": SAME_SHIFTS.n}  # ppm, as in tools/score_side_chains.py


class Verdict(NamedTuple):
    shift: Shift
    is_right: bool

    @property
    def is_nh2(self) -> bool:
        group = nh2_group(self.shift.type)
        return bool(group and self.shift.atom in (group.heavy, *group.protons))


@dataclass(frozen=True)
class Outcome:
    """How a case went. The counts are of amides, but for the atoms."""

    case: Case
    assignable: int = 0
    correct: int = 0
    wrong: int = 0
    unverified: int = 0
    sure_correct: int = 0
    sure_wrong: int = 0
    atoms_reference: int = 0
    atoms_correct: int = 0
    wrong_residues: dict[int, float] = field(default_factory=dict)
    """Each wrong residue has its confidence."""
    missed_residues: tuple[int, ...] = ()
    """These residues have an amide, and are either wrong or left empty."""
    calibration: tuple[tuple[float, bool], ...] = ()
    """Confidence and correctness of every residue's best amide, also below the minimum confidence."""
    side_chains: tuple[Verdict, ...] = ()
    side_chain_atoms: int = 0
    """How many the peaks show, of HA and the aliphatic atoms beyond CB."""
    by_side_chain_tool: tuple[int, ...] = (0, 0, 0, 0)
    """Right and wrong, and the same among the sure, by tools/score_side_chains.py."""
    wrong_shifts: tuple[Shift, ...] = ()
    """The sure shifts that a fault has made wrong."""
    is_named: bool | None = None
    """Whether a message names the fault that was put in, or None if there is none to name."""
    gap: float = np.nan
    """How far the answer's cost lies above its bound."""
    warnings: tuple[str, ...] = ()
    refusal: str = ""
    crash: str = ""
    seconds: float = 0.0
    megabytes: float = 0.0


@cache
def scorer(shared: Path, name: str = "score") -> ModuleType:
    spec = importlib.util.spec_from_file_location(name, shared / "tools" / f"{name}.py")
    assert spec and spec.loader
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def run_case(case: Case, shared: Path, options: dict[str, Any] | None = None) -> Outcome:
    """Assign in this process. A refusal or a crash counts as nothing assigned."""
    simulation = with_options(case.make(), options or {})
    result, refusal, crash = None, "", ""
    with tempfile.TemporaryDirectory() as scratch:
        job = simulation.job
        if case.recording:
            job = replace(job, lists=read_spectra(*write_spectra(job.lists, Path(scratch), case.recording)))
        start = time.perf_counter()
        try:
            result = assign(job)
        except LianError as error:
            refusal = str(error)
        except Exception:  # One bad case must not cost an hour's results. It is reported, and fails the command.
            crash = traceback.format_exc()
        seconds = time.perf_counter() - start
    return replace(judge(case, simulation, result, shared), refusal=refusal, crash=crash, seconds=seconds)


def judge(case: Case, simulation: Simulation, result: Result | None, shared: Path) -> Outcome:
    """A simulation's truth is complete, so against it no label is unverified: it is right or it is wrong."""
    assigned = list((_as_recorded if case.recording else _as_seen)(result, simulation)) if result else []
    with tempfile.TemporaryDirectory() as scratch:
        folder = case.folder or _write_truth(simulation, Path(scratch))
        score = _score(folder, assigned, Path(scratch), shared)
        every = _score(folder, [*assigned, *_candidates(result)], Path(scratch), shared)
    confidences = {shift.residue: shift.confidence for shift in assigned if shift.atom == "N"}
    has_amide = np.isfinite(simulation.shifts[:, :2]).all(axis=1)
    assignable = np.array(simulation.job.protein.numbers)[has_amide].tolist()
    right = confidences.keys() - score["wrong_residues"]
    return Outcome(
        case,
        assignable=score["assignable"] if case.folder else len(assignable),
        atoms_reference=score["atoms_reference"] if case.folder else int(np.isfinite(simulation.shifts).sum()),
        wrong_residues={residue: confidences[residue] for residue in score["wrong_residues"]},
        missed_residues=tuple(residue for residue in assignable if residue not in right),
        calibration=tuple(every["calibration"]),
        gap=result.optimum.gap if result else np.nan,
        warnings=tuple(notice.text for notice in result.notices if notice.level == "warning") if result else (),
        **{name: score[name] for name in COUNTS},
        **(_side_chains(case, simulation, result, shared) if result else {}),
    )


def _side_chains(case: Case, simulation: Simulation, result: Result, shared: Path) -> dict[str, Any]:
    """The fields of an Outcome that are about side chains, if there is a truth to judge them by."""
    shifts, by_tool = [shift for side_chain in result.side_chains for shift in side_chain.shifts], {}
    if case.folder is None:
        truth, shown = simulated_truth(simulation)
    elif has_side_chains(case.folder):
        truth, shown = reference_truth(case.folder)
        with tempfile.TemporaryDirectory() as scratch:
            score = _score(case.folder, shifts, Path(scratch), shared, "score_side_chains")
        by_tool = {"by_side_chain_tool": tuple(score[name] for name in SIDE_CHAIN_COUNTS)}
    else:
        return {}
    return {"side_chains": tuple(verdicts(shifts, truth)), "side_chain_atoms": shown, **by_tool}


def _as_seen(result: Result, simulation: Simulation) -> Iterable[Shift]:
    """Without the sweep width nobody can tell a folded N's true shift, so there it is enough to name the right peak."""
    windows = simulation.settings.windows if simulation.settings else ()
    is_untold = any(window.nucleus == "N" and not window.told for window in windows)
    peaks = {residue.number: residue.best.n for residue in result.residues if residue.best}
    unfolding = dict(zip(result.protein.numbers, simulation.shifts[:, 0] - simulation.peak_nitrogens, strict=True))
    for shift in result.shifts:
        if is_untold and shift.atom == "N" and shift.residue in peaks and abs(unfolding[shift.residue]) > 1:
            yield replace(shift, value=peaks[shift.residue] + unfolding[shift.residue])
        else:
            yield shift


def _as_recorded(result: Result, simulation: Simulation) -> Iterable[Shift]:
    """Some references give an N where their lists had it folded. In a spectrum, the same peak is the same amide."""
    widths = {health.sweep_widths["N"] for health in result.lists if "N" in health.sweep_widths}
    peaks = {residue.number: residue.best.n for residue in result.residues if residue.best}
    truth = dict(zip(result.protein.numbers, simulation.shifts[:, 0], strict=True))
    for shift in result.shifts:
        if shift.atom == "N" and shift.residue in peaks:
            images = [shift.value, *(peaks[shift.residue] + fold * width for width in widths for fold in (-1, 0, 1))]
            shift = replace(shift, value=images[np.nan_to_num(np.abs(images - truth[shift.residue])).argmin()])
        yield shift


def _candidates(result: Result | None) -> Iterable[Shift]:
    for residue in result.residues if result else ():
        if residue.best and not residue.is_assigned:
            for atom, value in ("N", residue.best.n), ("H", residue.best.h):
                yield Shift(residue.number, residue.type, atom, value, 0.0, residue.confidence)


def _write_truth(simulation: Simulation, folder: Path) -> Path:
    shifts = simulation.shifts.copy()
    shifts[np.isnan(shifts[:, :2]).any(axis=1), :2] = NOWHERE
    write_reference(simulation.job.protein, shifts, folder / "reference.tsv")
    return folder


def _score(folder: Path, shifts: list[Shift], scratch: Path, shared: Path, tool: str = "score") -> dict[str, Any]:
    rows = [f"{s.residue}\t{s.type}\t{s.atom}\t{s.value:.4f}\t{s.confidence:.6f}\n" for s in shifts]
    path = scratch / "shifts.tsv"
    path.write_text("residue\ttype\tatom\tshift\tconfidence\n" + "".join(rows), encoding="utf-8")
    return scorer(shared, tool).score(folder, path)


def is_counted(letter: str, atom: str) -> bool:
    """CA and CB count with the backbone."""
    return atom not in ("CA", "CB") and any(atom in (g.heavy, *g.protons) for g in aliphatic_groups(letter))


def verdicts(shifts: Iterable[Shift], truth: Truth) -> Iterator[Verdict]:
    """Judge side-chain shifts, with twins either way round. One is not judged if the truth has none left for it."""
    pairs: dict[tuple[int, frozenset[str]], list[Shift]] = {}
    for shift in shifts:
        names = frozenset({shift.atom, twin_of(shift.type, shift.atom) or shift.atom})
        pairs.setdefault((shift.residue, names), []).append(shift)
    for (residue, names), mine in pairs.items():
        true = [truth[residue, name] for name in sorted(names) if (residue, name) in truth]
        ways = (list(map(_verdict, one, other)) for one, other in product((mine, mine[::-1]), (true, true[::-1])))
        yield from max(ways, key=lambda way: sum(verdict.is_right for verdict in way))


def puts_right(rival: Shift, given: Mapping[tuple[int, str], Shift], truth: Truth) -> bool | None:
    """Whether one more atom is right with this in place of its atom's given shift. None if the truth lacks the atom."""
    names = rival.atom, twin_of(rival.type, rival.atom) or ""
    own, twins = ([given[key]] if (key := (rival.residue, name)) in given else [] for name in names)
    before, after = (list(verdicts([*each, *twins], truth)) for each in (own, [rival]))
    if len(after) <= len(twins):
        return None
    return sum(each.is_right for each in after) > sum(each.is_right for each in before)


def _verdict(shift: Shift, true: float) -> Verdict:
    return Verdict(shift, abs(shift.value - true) <= TOLERANCE[element_of(shift.atom)])


def simulated_truth(simulation: Simulation) -> tuple[Truth, int]:
    """A simulation's side-chain shifts, and the number of counted atoms that some peak shows."""
    protein = simulation.job.protein
    chains = zip(protein.numbers, simulation.side_chains, strict=False)
    truth = {(number, atom): shift for number, chain in chains for atom, shift in chain.items()}
    return truth, sum(is_counted(protein.type_of(number), atom) for number, atom in simulation.shown & truth.keys())


def has_side_chains(folder: Path) -> bool:
    about = folder / "about.json"
    return about.exists() and "side_chain_atoms_shown" in json.loads(about.read_text(encoding="utf-8"))


def reference_truth(folder: Path) -> tuple[Truth, int]:
    """A measured set's shifts, less the residues whose reference is unfinished, and the number of atoms shown."""
    about = json.loads((folder / "about.json").read_text(encoding="utf-8"))
    unjudged = about.get("unjudged", {}).get("residues", [])
    with (folder / "reference_all_atoms.tsv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["shift"]]
    truth = {(int(row["residue"]), row["atom"]): float(row["shift"]) for row in rows}
    return {key: shift for key, shift in truth.items() if key[0] not in unjudged}, about["side_chain_atoms_shown"]
