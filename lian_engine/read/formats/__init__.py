"""The file formats, each told from its content. docs/extending.md says how to add one."""

from lian_engine.model.stored import load_job
from lian_engine.read.contents import Contents, Format
from lian_engine.read.formats.bare_list import BARE_LIST
from lian_engine.read.formats.peak_table import PEAK_TABLE
from lian_engine.read.formats.program_lists import PROGRAM_LISTS
from lian_engine.read.formats.sequences import FASTA, PLAIN, SEQUENCE_TABLE, THREE_LETTER_NAMES
from lian_engine.read.formats.shift_tables import BARE_RESONANCES, PPM_OUT, PROT, SHIFT_TABLE
from lian_engine.read.formats.sparky_project import PROJECT, SAVE
from lian_engine.read.formats.spin_system_tables import SPIN_SYSTEMS
from lian_engine.read.formats.star_formats import NEF, NMR_STAR, NMR_STAR_2
from lian_engine.read.text import TextFile, UnknownFile, quote

STORED_JOB = Format(
    lambda file: file.starts_with("{") and '"lian-job"' in file.text,
    lambda file: Contents(job=load_job(file.path)),
)
FORMATS = (
    STORED_JOB,
    PROJECT,
    SAVE,
    NEF,
    NMR_STAR_2,
    NMR_STAR,
    *PROGRAM_LISTS,
    SHIFT_TABLE,
    SPIN_SYSTEMS,
    PEAK_TABLE,
    BARE_RESONANCES,
    PROT,
    PPM_OUT,
    BARE_LIST,
    FASTA,
    SEQUENCE_TABLE,
    THREE_LETTER_NAMES,
    PLAIN,
)
"""The first format that recognises a file reads it, so those with the plainest marks come first."""


def format_of(file: TextFile) -> Format:
    for candidate in FORMATS:
        if candidate.recognises(file):
            return candidate
    raise UnknownFile(
        f"{file.name} is no peak list, sequence or table that LIAN knows (it starts {quote(file.lines[0][1])}). "
        'A table needs headings, such as "Assignment w1 w2 w3" for peaks, "N H CA CA-1" for spin systems, or '
        '"residue type atom shift" for shifts. A title above a sequence needs ">" before it.'
    )
