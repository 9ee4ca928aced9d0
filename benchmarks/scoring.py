"""Run a case and judge its result with the shared folder's own tools/score.py."""

import importlib.util
import tempfile
import time
import traceback
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from benchmarks.cases import Case, Outcome, with_job
from benchmarks.side_chain_scoring import has_side_chains, reference_truth, simulated_truth, verdicts
from lian_engine.errors import LianError
from lian_engine.model.result import Result, Shift
from lian_engine.pipeline import assign
from lian_engine.read import read_spectra
from lian_engine.simulate import Simulation
from lian_engine.simulate.simulation import write_reference
from lian_engine.simulate.time_domain import write_spectra

COUNTS = ("correct", "wrong", "unverified", "sure_correct", "sure_wrong", "atoms_correct")
SIDE_CHAIN_COUNTS = ("correct", "wrong", "sure_correct", "sure_wrong")
NOWHERE = -100.0
"""The shift given to an amide that has no peak. The scorer would otherwise call any label on it unverified."""


@cache
def scorer(shared: Path, name: str = "score") -> ModuleType:
    spec = importlib.util.spec_from_file_location(name, shared / "tools" / f"{name}.py")
    assert spec and spec.loader
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def run_case(case: Case, shared: Path, options: dict[str, Any] | None = None) -> Outcome:
    """Assign in this process. A refusal or a crash counts as nothing assigned."""
    simulation = case.make()
    simulation = with_job(simulation, options=replace(simulation.job.options, **(options or {})))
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
    """The fields of an Outcome that are about them, if there is a truth to judge them by."""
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
