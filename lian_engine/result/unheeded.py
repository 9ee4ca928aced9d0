"""What the user said and the run could not honour. None of it may be dropped in silence."""

from lian_engine.errors import Notice
from lian_engine.model.job import Job
from lian_engine.model.protein import BACKBONE, Label
from lian_engine.model.result import Residue
from lian_engine.priors.expected import expectation_notices
from lian_engine.result.residues import Verdicts

SHOWN = 3


def unheeded(verdicts: Verdicts, residues: list[Residue]) -> list[Notice]:
    job = verdicts.last.job
    notices = expectation_notices(job)
    has_noesy = any(source.experiment.noe for source in verdicts.last.data.sources)
    if job.options.model == "published" and (job.knowledge.expected or job.protein.phosphorylated or has_noesy):
        text = "The published model ignores expected shifts, NOEs and phosphates. Only the confidences use them."
        notices.append(Notice("warning", text))
    if places := _labels_not_kept(
        job, residues, {source.index for source in verdicts.last.data.sources if not source.experiment.noe}
    ):
        more = f" and {len(places) - SHOWN} more" if len(places) > SHOWN else ""
        why = "it names no amide, or the peak lies too far from its amide or its atom"
        text = f"{'; '.join(places[:SHOWN])}{more}: your label could not be used, as {why}. Check it."
        notices.append(Notice("warning", text))
    return notices


def _labels_not_kept(job: Job, residues: list[Residue], used: set[int]) -> list[str]:
    """The peaks whose backbone labels the result lacks or contradicts."""
    given: dict[tuple[int, int], list[Label]] = {}
    for residue in residues:
        for use in residue.best.peaks if residue.best and residue.is_assigned else ():
            given.setdefault((use.list, use.row), []).append(use.label)
    return [
        peak_list.where(row)
        for index, peak_list in enumerate(job.lists)
        if job.knowledge.keep_labels and index in used
        for row, label in enumerate(peak_list.labels or ())
        if label
        and any(label)
        and all(atom is None or atom.name in BACKBONE for atom in label)
        and not any(
            all(mine in (None, its) for mine, its in zip(label, other, strict=True))
            for other in given.get((index, row), ())
        )
    ]
