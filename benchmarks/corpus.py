"""The BMRB corpus, and its split by sequence cluster, so that nothing is judged on what it was fitted to."""

import csv
import gzip
import re
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np
from Bio.Align import PairwiseAligner, substitution_matrices

from lian_engine.maths import Floats
from lian_engine.model.atoms import BACKBONE

Split = Literal["fit", "tune", "test", "benchmark"]

BENCHMARK_ENTRIES = {"5471", "6968", "6331", "16006", "16139", "16141", "11024", "50595", "4354"}
WORD = 8
"""An entry that shares this many consecutive residues with a benchmark protein takes its cluster out of the fit."""
TAGS = re.compile("[MGS]*H{4,}[SG]*|LVPRGS[HM]*|DYKDDDDK|ENLYFQ")

RELATED_FROM = 80
"""A BLOSUM62 score. Chance reaches about 70 among the corpus's pairs, and a domain that is 30% identical over 100."""

_ALIGNER = PairwiseAligner(
    mode="local", substitution_matrix=substitution_matrices.load("BLOSUM62"), open_gap_score=-11, extend_gap_score=-1
)


@dataclass(frozen=True, eq=False)
class Entry:
    """One assigned protein. `shifts` has a row a residue and the columns N, H, CA, CB, C, with NaN for a gap."""

    entry: str
    name: str
    sequence: str
    cluster: int
    shifts: Floats
    completeness: float
    disordered: bool
    deuterated: bool
    suspect: bool
    """Badly referenced, paramagnetic or solid-state."""
    structure: str
    split: Split


@cache
def load_corpus(shared: Path) -> list[Entry]:
    folder = shared / "data" / "bmrb"
    with (folder / "entries.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    shifts = {row["entry"]: np.full((len(row["sequence"]), len(BACKBONE)), np.nan) for row in rows}
    with gzip.open(folder / "shifts.tsv.gz", "rt", encoding="utf-8") as file:
        next(file)
        for line in file:
            entry, residue, _, *values = line.split("\t")
            shifts[entry][int(residue) - 1] = [float(value or "nan") for value in values[: len(BACKBONE)]]
    held_out = _benchmark_clusters(shared, rows)
    return [
        Entry(
            entry=row["entry"],
            name=row["name"],
            sequence=row["sequence"],
            cluster=int(row["cluster"]),
            shifts=shifts[row["entry"]],
            completeness=float(row["completeness"]),
            disordered=row["disordered"] == "1",
            deuterated=row["deuterated"] == "1",
            suspect="1" in (row["suspect"], row["paramagnetic"], row["solid_state"]),
            structure=row["secondary_structure"],
            split="benchmark" if row["cluster"] in held_out else _split(row["cluster"]),
        )
        for row in rows
    ]


@cache
def load_side_chains(shared: Path) -> dict[str, list[dict[str, float]]]:
    """By entry and then by residue, the shifts of HA and of the atoms beyond, by their names."""
    folder = shared / "data" / "bmrb"
    found: dict[str, list[dict[str, float]]] = {e.entry: [{} for _ in e.sequence] for e in load_corpus(shared)}
    with gzip.open(folder / "shifts.tsv.gz", "rt", encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if row["HA"] and row["type"] != "G":
                found[row["entry"]][int(row["residue"]) - 1]["HA"] = float(row["HA"])
    with gzip.open(folder / "side_chains.tsv.gz", "rt", encoding="utf-8") as file:
        next(file)
        for entry, residue, atom, shift in map(str.split, file):
            found[entry][int(residue) - 1][atom] = float(shift)
    return found


def _split(cluster: str) -> Split:
    lot = zlib.crc32(cluster.encode()) % 100
    return "test" if lot < 15 else "tune" if lot < 30 else "fit"


def data_set_sequences(shared: Path) -> list[str]:
    """The sequences of all the measured and published data sets."""
    return ["".join(path.read_text().splitlines()[1:]) for path in (shared / "data").rglob("sequence.fasta")]


def _benchmark_clusters(shared: Path, rows: list[dict[str, str]]) -> set[str]:
    entries = BENCHMARK_ENTRIES | {folder.name[3:] for folder in (shared / "data/paper/cisa").iterdir()}
    sequences = [row["sequence"] for row in rows if row["entry"] in entries] + data_set_sequences(shared)
    words = set().union(*map(_words, sequences))
    return {row["cluster"] for row in rows if row["entry"] in entries or words & _words(row["sequence"])}


def _words(sequence: str) -> set[str]:
    return {part[i : i + WORD] for part in TAGS.split(sequence) for i in range(len(part) - WORD + 1)}


def is_related(sequence: str, others: Iterable[str]) -> bool:
    """Purification tags, which unrelated proteins share, are left out."""
    bare = TAGS.sub("", sequence)
    return any(_ALIGNER.score(bare, TAGS.sub("", other)) >= RELATED_FROM for other in others)
