"""Any bytes give a job or a LianError. The cases are the other tests' files, damaged at random from fixed seeds."""

import importlib.util
import os
import random
import re
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from lian_engine.errors import LianError
from lian_engine.identify.identification import identify_lists
from lian_engine.model.stored import as_json
from lian_engine.read import read_job

ROUNDS = int(os.environ.get("LIAN_FUZZ_ROUNDS", "15"))
PIECES = [
    *'\n\t ,;"\'#-?.{}[]|<>_0\\*()', "", "1e999", "1e308", "nan", "-1", "9" * 5000, "999999", "\u00b2", "\u0663",
    "\x85", "\u2028", "w1", "CA", "G3", "N-H", "loop_", "stop_", "save_", "\u00df", "#N/A",
]  # fmt: skip


def sibling(name):
    spec = importlib.util.spec_from_file_location(name, Path(__file__).with_name(f"{name}.py"))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


lists, projects, tables, knowledge = map(
    sibling, ("test_peak_lists", "test_projects", "test_spin_systems", "test_knowledge")
)
CASES = [
    *(("paths", text) for text in (lists.LABELLED | lists.UNLABELLED).values() if isinstance(text, str)),
    *(
        ("paths", text)
        for text in (
            projects.PROJECT,
            projects.SAVE,
            projects.NEF,
            projects.NMR_STAR,
            projects.NMR_STAR_2,
            tables.TSV,
            tables.MARS,
        )
    ),
    *(("sequence", text) for text in (">p first_residue=3\nMApSK (TPO)\nLD*", "MET 1\nALA 2\nGLY 3\n", "MAGKTLDESV\n")),
    *(("sequence", text) for text in ("No,Type\n1,M\n2,A\n3,G\n", "MET A1\nALA A2\n", "M1 A2 G3 K4 T5\n")),
    *((kind, text) for kind in ("fixed", "expected") for text in knowledge.ASSIGNMENTS),
    *(("fixed", text) for text in knowledge.PLACEMENTS),
    ("restrictions", "type 109.4 8.3 G\npreceding 7 not KR\nforbid G23 7\nfix K4 PR_8\ninvisible 1-2\n"),
]


def damage(text, rng):
    pieces = re.findall(rng.choice([r"\s+|\S+", r"\w+|\W", r".*\n|.+"]), text)
    for _ in range(rng.choice([1, 1, 2, 4, 12])):
        place = rng.randrange(len(pieces) + 1)
        end = rng.choice([place, place + 1, place + 1, place + 1, place + 3, len(pieces)])
        pieces[place:end] = [rng.choice(rng.choice([PIECES, PIECES, pieces or PIECES]))]
    return "".join(pieces)


@pytest.fixture
def read(write, fasta):
    table = write("table.txt", knowledge.SPIN_SYSTEMS)
    write("Save/one.save", projects.SAVE)

    def read(kind, content):
        """The stored job or the message, either of which must be fit to show."""
        path = write("Projects/hncacb.txt", content)
        paths = {"paths": (path, fasta), "sequence": (path, table)}.get(kind)
        try:
            job = read_job(*paths) if paths else read_job(fasta, table, **{kind: path})
            identify_lists(job.lists)
        except LianError as error:
            assert str(error).isprintable() and len(str(error)) < 600, content
            return str(error)
        return as_json(job)

    return read


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(len(CASES)))
def test_a_damaged_file_gives_a_job_or_a_message(seed, read):
    (kind, text), rng = CASES[seed], random.Random(seed)
    for _ in range(ROUNDS):
        assert read(kind, damage(text, rng))


@settings(derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))
@given(kind=st.sampled_from(sorted({kind for kind, _ in CASES})), content=st.binary() | st.text().map(str.encode))
def test_any_bytes_give_a_job_or_a_message(kind, content, read):
    assert read(kind, content)
