"""From a result to the files that the user needs next.

`write_results` writes them all. `export` chooses what goes to other programs, from a result or, in `from_labels`, from
the labels in the user's lists. `folder` puts the files on disk without losing any of the user's.
"""

import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from lian_engine.errors import LianError, Notice
from lian_engine.model.job import Job, with_picks
from lian_engine.model.peaks import PeakList
from lian_engine.model.result import SURE, Result
from lian_engine.model.stored import as_json, load_job
from lian_engine.read.formats import sparky_project
from lian_engine.read.text import UnknownFile, read_bytes, text_of
from lian_engine.spectra.formats import is_spectrum
from lian_engine.write.export import atom_of, export_result, resonance_list, talos_table
from lian_engine.write.folder import RECORD, Folder, check_file, is_unchanged, record_of, write_file
from lian_engine.write.labelled_lists import labelled_list, labels_by_list, plain_list
from lian_engine.write.report import report_and_figure
from lian_engine.write.result_tables import expected_table, leftovers_table, residues_table, shifts_table
from lian_engine.write.safe_text import list_names
from lian_engine.write.to_nef import nef_project
from lian_engine.write.to_nmrstar import nmrstar_entry

EXPORTS = {
    "nmrstar": ("assignments.str", nmrstar_entry),
    "nef": ("assignments.nef", nef_project),
    "talos": ("talos.tab", talos_table),
    "sparky": ("resonances.rl", resonance_list),
}
"""For each format of export, its file's name in a folder of results, and its writer."""
_EXPORT_NAMES = tuple(name for name, _ in EXPORTS.values())
JOB, RESULT, REPORT, FIGURE = "job.json", "result.json", "report.html", "hsqc.svg"
SHIFTS, RESIDUES, LEFTOVERS = "shifts.tsv", "residues.tsv", "leftovers.tsv"
MINOR_FORM, EXPECTED = "minor_form.tsv", "expected.tsv"

_UNRECORDED = (
    re.compile(rb"(?:data_(?:nef_)?lian\n\n#|REMARK) Written by LIAN \S+ from the labels in the peak lists: .*", re.S),
    re.compile(rb"(?:(?=.{41}\n) *[A-Z]-?\d+ +[HCNQM]\w* +(?:1H|13C|15N) +-?\d+\.\d{3} +\d+\.\d{3} +\d+\n)+"),
)
"""The patterns of exports that were written with no checksum. They open with these words, but for a resonance list,
which has no place for any."""


def write_results(
    job: Job,
    result: Result,
    folder: str | os.PathLike[str],
    export_confidence: float = SURE,
    *,
    inputs: Iterable[str | os.PathLike[str]] = (),
) -> tuple[str, ...]:
    """Write every output of a run into `folder`, in place of an earlier run's, and return the files' names.

    The NMR-STAR, NEF, TALOS-N and resonance files hold only assignments at or above `export_confidence`.
    Either all files are written or none is. A file that LIAN did not write, or that has been edited, is never
    replaced, and neither is any of the paths in `inputs`: one that is in the way raises a LianError.
    """
    job = with_picks(job, result.picks)
    if job.protein != result.protein or [len(peaks.positions) for peaks in job.lists] != [
        health.peaks for health in result.lists
    ]:
        raise LianError("The result is not of this job: their proteins or lists differ. Give the job that was run.")
    destination = Folder(folder, inputs)
    by_list = labels_by_list(result)
    export = export_result(job, result, by_list, export_confidence)
    files = {
        SHIFTS: shifts_table(result.all_shifts),
        RESIDUES: residues_table(job, result),
        LEFTOVERS: leftovers_table(job, result),
    }
    if result.minor_form:
        files[MINOR_FORM] = shifts_table(result.minor_form)
    if result.comparisons:
        files[EXPECTED] = expected_table(result)
    shifts = {atom_of(shift): shift.value for shift in result.all_shifts}
    for index, name in enumerate(_list_names(job)):
        if result.lists[index].experiment:
            files[name] = labelled_list(job.lists[index], by_list[index], shifts)
    files |= {name: writer(export) for name, writer in EXPORTS.values()}
    files |= {name: as_json(job) for name in _job_names(job, destination)}
    files[REPORT], files[FIGURE] = report_and_figure(job, result, export_confidence)
    files[RESULT] = as_json(result)
    destination.replace(files)
    return tuple(files)


def check_folder(job: Job, folder: str | os.PathLike[str], inputs: Iterable[str | os.PathLike[str]] = ()) -> None:
    """Raise now the LianError that `write_results` would raise after the solve."""
    destination = Folder(folder, inputs)
    is_compared = job.knowledge.structure is not None or job.knowledge.expected
    tables = SHIFTS, RESIDUES, LEFTOVERS, *([EXPECTED] if is_compared else [])
    destination.check(
        (*tables, *_list_names(job), *_EXPORT_NAMES, *_job_names(job, destination), RESULT, REPORT, FIGURE)
    )


def write_lists(lists: Sequence[PeakList], folder: str | os.PathLike[str]) -> tuple[str, ...]:
    """Write each peak list as a Sparky list into `folder`, and return the files' names.

    Either all are written or none is. A file that LIAN did not write, or that has been edited, is never replaced.
    """
    files = dict(zip(list_names(lists), map(plain_list, lists), strict=True))
    Folder(folder).replace(files, keep_others=True)
    return tuple(files)


def write_export(path: Path, text: str, inputs: Sequence[Path], replace: bool) -> list[Notice]:
    """Write an export in place of an earlier one that nobody has edited. Any other file in the way is a LianError.

    `replace` says that the user has agreed to lose the older file. Even so, it must not be a spectrum or a project.
    """
    check_file(path, inputs)
    backup = None
    if path.exists() and path.stat().st_size:
        old = _replaceable_content(path)
        if not (replace or old == text.encode("utf-8", "replace")):
            backup = _backup_name(path, old)
    write_file(path, text, keep_as=backup)
    kept = f"The older {path.name} is kept as {backup}, since LIAN cannot tell whether you have edited it."
    return [Notice("info", kept)] if backup else []


def _list_names(job: Job) -> list[str]:
    return [f"labelled/{name}" for name in list_names(job.lists)]


def _job_names(job: Job, folder: Folder) -> list[str]:
    """Where to store the job. If job.json is the input it stays, and a job that differs from it goes beside it."""
    name, numbers = JOB, count(2)
    while folder.holds_input(name):
        with suppress(LianError):
            if as_json(load_job(folder.path / name)) == as_json(job):
                return []
        name = f"job-{next(numbers)}.json"
    return [name]


def _replaceable_content(path: Path) -> bytes:
    """The content of the file that is in an export's way. A LianError if no export may ever replace such a file."""
    try:
        content = read_bytes(path)
        file = text_of(path, content) if content.strip() else None
    except UnknownFile:
        kind = "a spectrum" if is_spectrum(path) else "no text file, and may be a spectrum"
    else:
        if not (file and (sparky_project.PROJECT.recognises(file) or sparky_project.SAVE.recognises(file))):
            return content
        kind = "a save file or a project"
    raise LianError(f"{path} is {kind}, which an export never replaces. Choose another name.")


def _backup_name(path: Path, old: bytes) -> str | None:
    """A free name under which to keep an older export that may have been edited. None if it is known not to be."""
    records = [record_of(path)]
    if path.name in _EXPORT_NAMES:  # as lian assign writes it
        records.append(path.with_name(RECORD))
    unchanged = {is_unchanged(path, record) for record in records}
    if True in unchanged:
        return None
    if False in unchanged or not any(pattern.fullmatch(old) for pattern in _UNRECORDED):
        raise LianError(
            f"{path} is in the way: it is no export of LIAN's, or it has been edited or moved since. "
            "Choose another name, or give --replace if you no longer need it."
        )
    names = (f"{path.name}.{number}.bak" for number in count(1))
    return next(name for name in names if not os.path.lexists(path.with_name(name)))
