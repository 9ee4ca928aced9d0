"""What `lian assign`, `lian pick`, `lian export` and `lian example` do."""

import signal
import tempfile
import threading
from argparse import Namespace
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from lian_engine.cli import inputs
from lian_engine.cli.console import Console
from lian_engine.cli.summary import notice_lines, summary
from lian_engine.identify.identification import SKIP
from lian_engine.model.job import Job
from lian_engine.read import read_job, read_spectra
from lian_engine.read.overrides import settings_by_list
from lian_engine.register.limits import check_early
from lian_engine.run import Run
from lian_engine.write import EXPORTS, JOB, REPORT, check_folder, write_lists, write_results
from lian_engine.write.export import check_confidence
from lian_engine.write.folder import Folder
from lian_engine.write.safe_text import count, list_names, one_line

_SOLVE_STARTS, _SOLVE_ENDS = 0.02, 0.97


def assign(arguments: Namespace, console: Console, run: Run) -> None:
    _start(arguments, console)
    _solve(*inputs.read(arguments), arguments, console, run)


def pick(arguments: Namespace, console: Console, run: Run) -> None:
    console.shows_progress = arguments.progress != "none"
    console.progress(0, "Reading the input")
    lists = read_spectra(*inputs.expand(arguments.inputs))
    Folder(arguments.out).check(list_names(lists))
    from lian_engine.pick.picker import picked_lists

    with _ends_at_once_on_interrupt():
        lists = picked_lists(lists, replace(run, progress=console.progress).part(0, _SOLVE_ENDS))
    lines = (
        one_line(f"{arguments.out / name}: {count(len(peaks.positions), 'peak')} of {peaks.name}")
        + ("" if len(peaks.positions) else ". Nothing stands out from its noise.")
        for name, peaks in zip(write_lists(lists, arguments.out), lists, strict=True)
    )
    console.finish("\n".join(lines), "Done")


def example(arguments: Namespace, console: Console, run: Run) -> None:
    from lian_engine import simulate

    _start(arguments, console)
    simulation, folder = simulate.example(), arguments.out / "input"
    check_folder(simulation.job, arguments.out)
    with tempfile.TemporaryDirectory() as scratch:
        simulate.write_data_set(simulation, scratch)
        made = sorted(path for path in Path(scratch).rglob("*") if path.is_file())
        files = {path.relative_to(scratch).as_posix(): path.read_text(encoding="utf-8") for path in made}
    Folder(folder).replace(files)
    paths = [folder / "sequence.fasta", *(folder / name for name in files if name.endswith(".list"))]
    _solve(read_job(*paths), paths, arguments, console, run)
    console.say(f"This example is simulated, with missing and junk peaks. Its input and true shifts are in {folder}.")


def export(arguments: Namespace, console: Console, run: Run) -> None:
    from lian_engine.write import write_export
    from lian_engine.write.from_labels import export_labels

    job, paths = inputs.read(arguments)
    job = _without_skipped(job, dict(arguments.experiment))
    by_suffix = {Path(name).suffix: kind for kind, (name, _) in EXPORTS.items()} | {".list": "sparky"}
    _, writer = EXPORTS[arguments.format or by_suffix.get(arguments.out.suffix.lower(), "nmrstar")]
    labelled, notices = export_labels(job)
    notices += write_export(arguments.out, writer(labelled), paths, arguments.replace)
    done = f"Wrote {count(len(labelled.shifts), 'shift')} to {arguments.out}."
    console.finish("\n".join((*notice_lines((*job.notices, *notices), console.width), one_line(done))), done)


def _without_skipped(job: Job, experiments: Mapping[str, str]) -> Job:
    """A list that a flag skips exports nothing. One that is merely "not used" in its project keeps its labels."""
    from lian_engine.write.from_labels import lists_left_out

    stated = {index: name for index, name, _ in settings_by_list([peaks.name for peaks in job.lists], experiments)}
    skipped = [job.lists[index] for index, name in stated.items() if name.lower() == SKIP]
    lists = tuple(replace(peaks, labels=None) if peaks in skipped else peaks for peaks in job.lists)
    return replace(job, lists=lists, notices=(*job.notices, *lists_left_out(skipped, "you asked to skip them")))


def _start(arguments: Namespace, console: Console) -> None:
    check_confidence(arguments.export_confidence)
    console.shows_progress = arguments.progress != "none"
    console.progress(0, "Reading the input")


def _solve(job: Job, paths: list[Path], arguments: Namespace, console: Console, run: Run) -> None:
    check_folder(job, arguments.out, paths)
    check_early(job)
    from lian_engine import pipeline

    def progress(fraction: float, text: str) -> None:
        if fraction < 1:  # the engine is done before the command is
            console.progress(_SOLVE_STARTS + (_SOLVE_ENDS - _SOLVE_STARTS) * fraction, text)

    run = replace(run, progress=progress).limited_to(job.options.time_limit, console.started)
    with _ends_at_once_on_interrupt():
        result = pipeline.assign_within(job, run)
    console.progress(_SOLVE_ENDS, "Writing the results")
    names = write_results(job, result, arguments.out, arguments.export_confidence, inputs=paths)
    exported = sum(shift.confidence >= arguments.export_confidence for shift in result.all_shifts)
    lines = [
        summary(result, console.width, console.has_colour),
        "",
        f"The exports hold {exported} of {count(len(result.all_shifts), 'shift')}: "
        f"those with a confidence of {arguments.export_confidence:g} or more.",
        *(f"{JOB} is the input and was left alone. This run's job is {name}." for name in names if name[:4] == "job-"),
        f"Results are in {arguments.out}. Start with {arguments.out / REPORT}",
    ]
    console.finish("\n".join(lines), "Done")


@contextmanager
def _ends_at_once_on_interrupt() -> Iterator[None]:
    """Python would see Ctrl-C only when the solver's compiled code returns. Nothing is on disk yet, so just end."""
    ours = threading.current_thread() is threading.main_thread()
    ours = ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
