"""The corpus entries that have a structure, and what each may be used for.

The split goes by sequence cluster. The networks are fitted to "fit". Their widths, their errors' correlations and the
confidences are fitted to "tune". Nothing is fitted to "shiftx2", the relatives of SHIFTX2's test set, nor to "test".
"""

import csv
import tarfile
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np

from benchmarks.corpus import BENCHMARK_ENTRIES, Entry, data_set_sequences, is_related, load_corpus, load_side_chains
from lian_engine.errors import LianError
from lian_engine.maths import Floats
from lian_engine.model.atoms import CA, C
from lian_engine.model.protein import Protein
from lian_engine.model.structure import Structure
from lian_engine.priors.fitted import table, type_indices
from lian_engine.read.structures import read_structure

Use = Literal["fit", "tune", "test", "shiftx2"]
FEWEST_CARBONYLS = 10  # from which an axis can be seen to be reversed


@dataclass(frozen=True, eq=False)
class Modelled:
    """A corpus entry, and the name of a structure of it in the archive."""

    entry: Entry
    file: str
    method: str
    use: Use
    source: str = ""

    @property
    def protein(self) -> Protein:
        return Protein(self.entry.sequence, name=f"bmr{self.entry.entry}")

    def structure(self, shared: Path, construct: Protein | None = None) -> Structure:
        """The structure, read as a user's would be: for the entry's protein, or for a `construct` of it."""
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, self.file)
            path.write_bytes(_archive(shared)[self.file])
            return read_structure(path, construct or self.protein, [])

    def shifts(self, shared: Path) -> Floats:
        """The deposited N, H, CA, CB, C and HA of each residue. A Gly's HA is the mean of its two.

        Carbonyls that run against their CA were read off a reversed axis, as in 4% of the entries, and are left out.
        """
        alphas = (
            [ppm for atom, ppm in atoms.items() if atom.startswith("HA")] or [np.nan]
            for atoms in load_side_chains(shared)[self.entry.entry]
        )
        shifts = np.column_stack([self.entry.shifts, [np.mean(each) for each in alphas]])
        secondary: Floats = self.entry.shifts - table().plain_mean[type_indices(self.entry.sequence)]
        both = secondary[:, [CA.column, C.column]]
        both = both[np.isfinite(both.sum(axis=1))]
        if len(both) >= FEWEST_CARBONYLS and np.corrcoef(both.T)[0, 1] < 0:
            shifts[:, C.column] = np.nan
        return shifts


@cache
def load_modelled(shared: Path) -> list[Modelled]:
    """Every pair of an entry and a structure that the index lists."""
    entries = {entry.entry: entry for entry in load_corpus(shared)}
    with (shared / "data/structures/index.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    has_alphafold = {row["cluster"] for row in rows if row["method"] == "alphafold"}

    def use(row: dict[str, str]) -> Use:
        splits = row["split"], entries[row["entry"]].split
        if "benchmark" in splits:
            return "test"
        if row["split"] == "shiftx2":
            return "shiftx2"
        # AlphaFold's models are few, and are what most users have. So more of them are kept out of the fit.
        if row["cluster"] in has_alphafold and splits != ("train", "fit"):
            return "test" if "test" in splits else "tune"
        return "tune" if row["split"] == "test" else "fit"

    return [Modelled(entries[row["entry"]], row["file"], row["method"], use(row), row["source"]) for row in rows]


def for_fitting(shared: Path, use: Use) -> list[Modelled]:
    """The sound, folded entries of a split, less every cluster with a relative of a benchmark protein."""
    benchmarks = data_set_sequences(shared)
    benchmarks += [entry.sequence for entry in load_corpus(shared) if entry.entry in BENCHMARK_ENTRIES]
    pairs = [each for each in load_modelled(shared) if each.use == use]
    clusters = {each.entry.cluster for each in pairs}
    entries = (entry for entry in load_corpus(shared) if entry.cluster in clusters)
    related = {entry.cluster for entry in entries if is_related(entry.sequence, set(benchmarks))}
    return [each for each in pairs if each.entry.cluster not in related and is_sound(each.entry)]


def with_homologues(shared: Path, pairs: list[Modelled]) -> list[Modelled]:
    """The pairs, and for each entry of their clusters one more: with the structure of another entry of its cluster."""
    by_cluster, rng = defaultdict(list), np.random.default_rng(0)
    for each in pairs:
        by_cluster[each.entry.cluster].append(each)
    found = list(pairs)
    for entry in filter(is_sound, load_corpus(shared)):
        own = {each.file for each in by_cluster[entry.cluster] if each.entry is entry}
        if others := [each for each in by_cluster[entry.cluster] if each.file not in own]:
            other = others[rng.integers(len(others))]
            found.append(Modelled(entry, other.file, "homologue", other.use))
    return found


def readable(shared: Path, pairs: Iterable[Modelled]) -> Iterator[tuple[Modelled, Structure]]:
    """Each pair with its structure, but for those that LIAN refuses or trusts nowhere, as it does a far homologue."""
    for each in pairs:
        with suppress(LianError):
            if (structure := each.structure(shared)).atoms:
                yield each, structure


def errors_of(deposited: Floats, predicted: Floats) -> Floats:
    """One entry's errors, less each atom's median error, which is mostly the entry's referencing."""
    errors = deposited - predicted
    return errors - np.ma.median(np.ma.masked_invalid(errors), axis=0).filled(0)


def is_sound(entry: Entry) -> bool:
    return not (entry.suspect or entry.disordered)


@cache
def _archive(shared: Path) -> dict[str, bytes]:
    with tarfile.open(shared / "data/structures/structures.tar.xz") as archive:
        files = ((member, archive.extractfile(member)) for member in archive)
        return {Path(member.name).name: file.read() for member, file in files if file}
