"""The file formats, each told from its content."""

from pathlib import Path

from lian_engine.read.contents import Contents, Format
from lian_engine.read.formats import (
    bare_list,
    nef,
    nmrpipe,
    nmrstar,
    nmrview,
    peak_table,
    sequence,
    shift_table,
    sparky_project,
    spin_systems,
    topspin,
    xeasy,
)
from lian_engine.read.text import TextFile, UnknownFile, quote, read_text
from lian_engine.stored import load_job

STORED_JOB = Format(
    lambda file: file.text.lstrip().startswith("{") and '"lian-job"' in file.text,
    lambda file: Contents(job=load_job(file.path)),
)
FORMATS = (
    STORED_JOB,
    sparky_project.PROJECT,
    sparky_project.SAVE,
    topspin.TOPSPIN,
    nef.NEF,
    nmrstar.NMR_STAR,
    nmrpipe.NMRPIPE,
    nmrview.NMRVIEW,
    nmrview.NMRFX,
    xeasy.XEASY,
    shift_table.SHIFT_TABLE,
    spin_systems.SPIN_SYSTEMS,
    peak_table.PEAK_TABLE,
    shift_table.BARE_RESONANCES,
    shift_table.PROT,
    bare_list.BARE_LIST,
    sequence.FASTA,
    sequence.THREE_LETTER_NAMES,
    sequence.PLAIN,
)
"""The first that recognises a file reads it, so those with the plainest marks come first."""


def read_file(path: Path) -> Contents:
    return read_contents(read_text(path))


def read_contents(file: TextFile) -> Contents:
    for candidate in FORMATS:
        if candidate.recognises(file):
            return candidate.read(file)
    raise UnknownFile(
        f"{file.name} is no peak list, sequence or table that LIAN knows (it starts {quote(file.lines[0][1])}). "
        'A table needs headings, such as "Assignment w1 w2 w3" for peaks or "N H CA CA-1" for spin systems. '
        'A title above a sequence needs ">" before it.'
    )
