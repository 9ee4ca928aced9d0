"""The file formats, each told from its content."""

from lian_engine.model.stored import load_job
from lian_engine.read.contents import Contents, Format
from lian_engine.read.formats import (
    bare_list,
    nef,
    nmrstar,
    nmrstar2,
    peak_lists,
    peak_table,
    residue_names,
    sequence,
    shift_lists,
    shift_table,
    sparky_project,
    spin_systems,
)
from lian_engine.read.text import TextFile, UnknownFile, quote

STORED_JOB = Format(
    lambda file: file.starts_with("{") and '"lian-job"' in file.text,
    lambda file: Contents(job=load_job(file.path)),
)
FORMATS = (
    STORED_JOB,
    sparky_project.PROJECT,
    sparky_project.SAVE,
    nef.NEF,
    nmrstar2.NMR_STAR_2,
    nmrstar.NMR_STAR,
    *peak_lists.MARKED,
    shift_table.SHIFT_TABLE,
    spin_systems.SPIN_SYSTEMS,
    peak_table.PEAK_TABLE,
    shift_lists.BARE_RESONANCES,
    shift_lists.PROT,
    shift_lists.PPM_OUT,
    bare_list.BARE_LIST,
    sequence.FASTA,
    residue_names.SEQUENCE_TABLE,
    sequence.THREE_LETTER_NAMES,
    sequence.PLAIN,
)
"""The first that recognises a file reads it, so those with the plainest marks come first."""


def format_of(file: TextFile) -> Format:
    for candidate in FORMATS:
        if candidate.recognises(file):
            return candidate
    raise UnknownFile(
        f"{file.name} is no peak list, sequence or table that LIAN knows (it starts {quote(file.lines[0][1])}). "
        'A table needs headings, such as "Assignment w1 w2 w3" for peaks, "N H CA CA-1" for spin systems, or '
        '"residue type atom shift" for shifts. A title above a sequence needs ">" before it.'
    )
