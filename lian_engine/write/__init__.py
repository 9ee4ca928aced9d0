"""From a result to the files that the user needs next."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import count

from lian_engine.errors import LianError
from lian_engine.model.job import Job
from lian_engine.model.peaks import PeakList
from lian_engine.model.picks import with_picks
from lian_engine.model.result import SURE, Result
from lian_engine.model.stored import as_json, load_job
from lian_engine.write.export import export_result
from lian_engine.write.folder import Folder
from lian_engine.write.labels import claims
from lian_engine.write.names import list_names
from lian_engine.write.nef import nef_project
from lian_engine.write.nmrstar import nmrstar_entry
from lian_engine.write.report import report_and_figure
from lian_engine.write.sparky import labelled_list, plain_list, resonance_list
from lian_engine.write.tables import leftovers_table, residues_table, shifts_table, table_of_shifts
from lian_engine.write.talos import talos_table

EXPORTS = {
    "nmrstar": ("assignments.str", nmrstar_entry),
    "nef": ("assignments.nef", nef_project),
    "talos": ("talos.tab", talos_table),
    "sparky": ("resonances.rl", resonance_list),
}
"""By format: the file's name in a folder of results, and its writer."""

JOB, RESULT, REPORT, FIGURE = "job.json", "result.json", "report.html", "hsqc.svg"
_TABLES = {"shifts.tsv": shifts_table, "residues.tsv": residues_table, "leftovers.tsv": leftovers_table}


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
    by_list = claims(result)
    export = export_result(job, result, by_list, export_confidence)
    files = {name: table(job, result) for name, table in _TABLES.items()}
    if result.minor_form:
        files["minor_form.tsv"] = table_of_shifts(result.minor_form)
    for index, name in enumerate(_list_names(job)):
        if result.lists[index].experiment:
            files[name] = labelled_list(job.lists[index], by_list[index])
    files |= {name: writer(export) for name, writer in EXPORTS.values()}
    files |= {name: as_json(job) for name in _job_names(job, destination)}
    files[REPORT], files[FIGURE] = report_and_figure(job, result, export_confidence)
    files[RESULT] = as_json(result)
    destination.replace(files)
    return tuple(files)


def check_folder(job: Job, folder: str | os.PathLike[str], inputs: Iterable[str | os.PathLike[str]] = ()) -> None:
    """Raise now the LianError that `write_results` would raise after the solve."""
    destination = Folder(folder, inputs)
    exports = (name for name, _ in EXPORTS.values())
    destination.check((*_TABLES, *_list_names(job), *exports, *_job_names(job, destination), RESULT, REPORT, FIGURE))


def write_lists(lists: Sequence[PeakList], folder: str | os.PathLike[str]) -> tuple[str, ...]:
    """Write each as a Sparky list into `folder`, and return the files' names.

    Either all are written or none is. A file that LIAN did not write, or that has been edited, is never replaced.
    """
    files = dict(zip(list_names(lists), map(plain_list, lists), strict=True))
    Folder(folder).replace(files, keep_others=True)
    return tuple(files)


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
