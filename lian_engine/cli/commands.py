"""What `lian assign`, `pick`, `export` and `example` do: the job that the flags make, the run, and its summary."""

import glob
import os
import signal
import tempfile
import threading
from argparse import Namespace
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from textwrap import fill

from lian_engine.backbone.size_check import check_early
from lian_engine.cli.console import Console
from lian_engine.errors import LianError, Notice
from lian_engine.identify.identification import SKIP
from lian_engine.model.job import Job, Options
from lian_engine.model.result import GRADES, ListHealth, Result
from lian_engine.read import read_job, read_spectra
from lian_engine.read.assemble import protein_of
from lian_engine.read.contents import combined
from lian_engine.read.input_files import read_inputs
from lian_engine.read.overrides import settings_by_list
from lian_engine.read.prior_knowledge import check_residue
from lian_engine.read.structure_inputs import with_sequence
from lian_engine.run import Run
from lian_engine.write import EXPORTS, JOB, REPORT, check_folder, findings, write_lists, write_results
from lian_engine.write.comparisons import fit_line
from lian_engine.write.export import check_confidence
from lian_engine.write.findings import side_chain_line
from lian_engine.write.folder import Folder
from lian_engine.write.safe_text import count, list_names, one_line

_SOLVE_STARTS, _SOLVE_ENDS = 0.02, 0.97
_KNOWLEDGE_FILES = ("fixed", "restrictions", "expected", "structure")
_RESIDUE_FLAGS = ("phosphorylated", "invisible")

_MARKS = dict(zip(findings.CLASSES, "*+?!=. ", strict=True))
"""These stand under each letter of the sequence, so that it reads without colour too."""
_COLOURS = {each.name: each.colour for each in GRADES} | {findings.FIXED: GRADES[0].colour}
_BLOCK = 10
_MOST_CHECKS = 3
_SIGNS = {"ca-positive": "CA +", "ca-negative": "CA -", "ignore": ""}


def assign(arguments: Namespace, console: Console, run: Run) -> None:
    _start(arguments, console)
    _solve(*_job_of(arguments), arguments, console, run)


def pick(arguments: Namespace, console: Console, run: Run) -> None:
    console.shows_progress = arguments.progress != "none"
    console.progress(0, "Reading the input")
    lists = read_spectra(*_expand(arguments.inputs))
    Folder(arguments.out).check(list_names(lists))
    from lian_engine.pick.picker import picked_lists

    with _ends_at_once_on_interrupt():
        lists, notices = picked_lists(lists, replace(run, progress=console.progress).part(0, _SOLVE_ENDS))
    lines = (
        one_line(f"{arguments.out / name}: {count(len(peaks.positions), 'peak')} of {peaks.name}")
        for name, peaks in zip(write_lists(lists, arguments.out), lists, strict=True)
    )
    console.finish("\n".join((*lines, *_notice_lines(notices, console.width))), "Done")


def example(arguments: Namespace, console: Console, run: Run) -> None:
    from lian_engine import simulate

    _start(arguments, console)
    simulation = simulate.example_with_structure() if arguments.structure else simulate.example()
    folder = arguments.out / "input"
    check_folder(simulation.job, arguments.out)
    with tempfile.TemporaryDirectory() as scratch:
        simulate.write_data_set(simulation, scratch)
        made = sorted(path for path in Path(scratch).rglob("*") if path.is_file())
        files = {path.relative_to(scratch).as_posix(): path.read_text(encoding="utf-8") for path in made}
    Folder(folder).replace(files)
    paths = [folder / "sequence.fasta", *(folder / name for name in files if name.endswith((".list", ".pdb")))]
    _solve(read_job(*paths), paths, arguments, console, run)
    console.say(f"This example is simulated, with missing and junk peaks. Its input and true shifts are in {folder}.")
    if arguments.structure:
        console.say("Its structure is made up too, and its shifts are LIAN's predictions for that, with random errors.")


def export(arguments: Namespace, console: Console, run: Run) -> None:
    from lian_engine.write import write_export
    from lian_engine.write.from_labels import export_labels

    job, paths = _job_of(arguments)
    job = _without_skipped(job, dict(arguments.experiment))
    by_suffix = {Path(name).suffix: kind for kind, (name, _) in EXPORTS.items()} | {".list": "sparky"}
    _, writer = EXPORTS[arguments.format or by_suffix.get(arguments.out.suffix.lower(), "nmrstar")]
    labelled, notices = export_labels(job)
    notices += write_export(arguments.out, writer(labelled), paths, arguments.replace)
    done = f"Wrote {count(len(labelled.shifts), 'shift')} to {arguments.out}."
    console.finish("\n".join((*_notice_lines((*job.notices, *notices), console.width), one_line(done))), done)


def sequence_in(path: Path) -> dict[str, object]:
    """A file's sequence, for the dialog. `first_residue` is None unless stated, and `phosphorylated` counts from 0."""
    contents = with_sequence(combined(read_inputs([path])))
    chains, notices = list(contents.chains), list(contents.notices)
    if not chains:
        raise LianError(f"{path.name} holds no sequence. Choose a FASTA, plain-text or .seq file, or a structure.")
    protein = protein_of(chains, None, notices)
    is_numbered = any(chain.first_residue is not None for chain in chains)
    return {
        "letters": protein.sequence,
        "first_residue": protein.first_residue if is_numbered else None,
        "phosphorylated": [number - protein.first_residue for number in protein.phosphorylated],
        "notices": [notice.text for notice in notices],
        "is_structure": bool(contents.structures),
    }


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
        _summary(result, console.width, console.has_colour),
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


def _job_of(arguments: Namespace) -> tuple[Job, list[Path]]:
    """The job, and every path that it was read from."""
    flags = vars(arguments)
    paths = _expand(arguments.inputs)
    known = {name: _expand(flags.get(name) or ()) for name in _KNOWLEDGE_FILES}
    given = {field.name: flags[field.name] for field in fields(Options) if flags.get(field.name) is not None}
    residues = {name: flags.get(name) or [] for name in _RESIDUE_FLAGS}
    job = read_job(
        *paths,
        first_residue=arguments.first_residue,
        phosphorylated=list(dict(residues["phosphorylated"])),
        experiments=dict(arguments.experiment),
        axes=dict(arguments.axes),
        signs=dict(arguments.signs),
        sweep_widths=_by_list(arguments.sweep_width),
        offsets=_by_list(arguments.offset),
        keep_labels=flags.get("keep_labels", False),
        fixed=known["fixed"],
        restrictions=known["restrictions"],
        expected=known["expected"],
        structure=known["structure"],
        invisible=list(dict(residues["invisible"])),
        add_peaks=flags.get("add_peaks", False),
    )
    for name, named in residues.items():
        for number, letter in (residue for residue in named if residue[1]):
            check_residue(job, number, letter, f"--{name}")
    # A stored job has options of its own, and only those given now replace them.
    job = replace(job, options=replace(job.options, **given))
    return job, [*paths, *(path for files in known.values() for path in files)]


def path_of(text: str) -> Path:
    """Not every shell expands a tilde, and none does after an equals sign."""
    return Path(text if os.path.lexists(text) else os.path.expanduser(text))


def _expand(words: Iterable[str]) -> list[Path]:
    """Windows leaves wildcards to the program. Only * and ? count, as brackets are common in names."""
    paths = []
    for path in map(path_of, words):
        if os.path.lexists(path) or not set("*?") & set(str(path)):
            paths.append(path)
        elif matches := glob.glob(str(path).replace("[", "[[]")):
            paths += sorted(map(Path, matches))
        else:
            raise LianError(f"No file matches {path}. Check the folder and the suffix.")
    return paths


def _by_list(settings: Iterable[tuple[str, str, float]]) -> dict[str, dict[str, float]]:
    nested: dict[str, dict[str, float]] = {}
    for name, nucleus, ppm in settings:
        nested.setdefault(name, {})[nucleus] = ppm
    return nested


def _summary(result: Result, width: int, colour: bool) -> str:
    """What the terminal shows after a run. The verdict comes last, where the eye lands."""
    fits = (fit_line(comparison, result) for comparison in result.comparisons)
    verdicts = findings.headline(result), side_chain_line(result), *fits, findings.optimum_text(result)
    paragraphs = (
        _list_table(result.lists),
        _notice_lines((notice for notice in result.notices if notice.level == "info"), width),
        _sequence(result, width, colour),
        _legend(result, width, colour),
        [_wrapped(text, width) for text in verdicts if text],
        [_wrapped(f"Check: {check.text}", width) for check in findings.checks(result)[:_MOST_CHECKS]],
        _notice_lines((notice for notice in findings.notices(result) if notice.level == "warning"), width),
    )
    return "\n\n".join(filter(None, ("\n".join(lines) for lines in paragraphs)))


def _notice_lines(notices: Iterable[Notice], width: int) -> list[str]:
    return [_wrapped(f"{'WARNING' if each.level == 'warning' else 'Note'}: {each.text}", width) for each in notices]


def _wrapped(text: str, width: int) -> str:
    return fill(one_line(text), width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)


def _list_table(lists: tuple[ListHealth, ...]) -> Iterator[str]:
    rows = [("List", "Experiment", "Axes", "Signs", "Peaks", "Explained", "Offset (ppm)"), *map(_list_row, lists)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows if lists else ():
        yield "  ".join(
            f"{cell:{side}{width}}" for cell, side, width in zip(row, "<<<<>><", widths, strict=True)
        ).rstrip()


def _list_row(health: ListHealth) -> tuple[str, ...]:
    if health.experiment is None:
        return one_line(health.name), "skipped", "", "", str(health.peaks), "", ""
    offsets = ", ".join(f"{nucleus} {ppm:+.2f}" for nucleus, ppm in health.offsets.items() if round(ppm, 2))
    found = health.experiment, health.axes or "", _SIGNS[health.signs]
    return one_line(health.name), *found, str(health.peaks), f"{health.explained:.0%}", offsets


def _sequence(result: Result, width: int, colour: bool) -> Iterator[str]:
    margin = max(len(str(number)) for number in result.protein.numbers)
    per_line = _BLOCK * min(6, (width - margin - 1) // (_BLOCK + 1))
    for start in range(0, len(result.residues), per_line):
        residues = result.residues[start : start + per_line]
        classes = [findings.class_of(residue, result) for residue in residues]
        letters = [_painted(residue.type, kind, colour) for residue, kind in zip(residues, classes, strict=True)]
        yield f"{residues[0].number:>{margin}}  {_in_blocks(letters)}"
        yield f"{'':>{margin}}  {_in_blocks([_MARKS[kind] for kind in classes])}".rstrip()


def _legend(result: Result, width: int, colour: bool) -> Iterator[str]:
    tally = findings.tally(result)
    limits = {each.name: f" ({each.minimum:g}+)" for each in GRADES if each.minimum}
    line: list[str] = []
    length = 0
    for kind in (kind for kind in findings.CLASSES if tally[kind] and kind != findings.NO_AMIDE):
        words = f" {tally[kind]} {kind}{limits.get(kind, '')}"
        if length + len(words) >= width:
            yield "  ".join(line)
            line, length = [], 0
        line.append(_painted(_MARKS[kind], kind, colour) + words)
        length += len(words) + 3
    yield "  ".join(line)


def _in_blocks(cells: list[str]) -> str:
    return " ".join("".join(cells[start : start + _BLOCK]) for start in range(0, len(cells), _BLOCK))


def _painted(text: str, kind: str, colour: bool) -> str:
    """Black on the nearest of the 256 colours that every terminal has, which reads on light and dark alike."""
    if not colour or kind not in _COLOURS:
        return text
    red, green, blue = (max(0, round((level - 55) / 40)) for level in bytes.fromhex(_COLOURS[kind][1:]))
    return f"\x1b[38;5;16;48;5;{16 + 36 * red + 6 * green + blue}m{text}\x1b[0m"
