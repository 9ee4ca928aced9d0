"""Judge HA and the aliphatic side-chain shifts. Nothing is stereospecific, so twins count either way round."""

import csv
import json
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import NamedTuple

from lian_engine.model.atoms import SAME_SHIFTS
from lian_engine.model.result import Shift
from lian_engine.model.side_chains import aliphatic_groups, element_of, nh2_group, twin_of
from lian_engine.simulate import Simulation

TOLERANCE = {"H": SAME_SHIFTS.h, "C": 0.4, "N": SAME_SHIFTS.n}  # ppm, as in tools/score_side_chains.py

Truth = Mapping[tuple[int, str], float]
"""Shifts by residue number and atom."""


class Verdict(NamedTuple):
    shift: Shift
    is_right: bool

    @property
    def is_nh2(self) -> bool:
        group = nh2_group(self.shift.type)
        return bool(group and self.shift.atom in (group.heavy, *group.protons))


def is_counted(letter: str, atom: str) -> bool:
    """CA and CB count with the backbone."""
    return atom not in ("CA", "CB") and any(atom in (g.heavy, *g.protons) for g in aliphatic_groups(letter))


def verdicts(shifts: Iterable[Shift], truth: Truth) -> Iterator[Verdict]:
    """A shift is not judged if the truth has none left for it."""
    pairs: dict[tuple[int, frozenset[str]], list[Shift]] = {}
    for shift in shifts:
        names = frozenset({shift.atom, twin_of(shift.type, shift.atom) or shift.atom})
        pairs.setdefault((shift.residue, names), []).append(shift)
    for (residue, names), mine in pairs.items():
        true = [truth[residue, name] for name in sorted(names) if (residue, name) in truth]
        ways = (list(map(_verdict, one, other)) for one, other in product((mine, mine[::-1]), (true, true[::-1])))
        yield from max(ways, key=lambda way: sum(verdict.is_right for verdict in way))


def puts_right(rival: Shift, given: Mapping[tuple[int, str], Shift], truth: Truth) -> bool | None:
    """Whether one more atom is right with this in place of its atom's given shift. None if the truth lacks the atom."""
    names = rival.atom, twin_of(rival.type, rival.atom) or ""
    own, twins = ([given[key]] if (key := (rival.residue, name)) in given else [] for name in names)
    before, after = (list(verdicts([*each, *twins], truth)) for each in (own, [rival]))
    if len(after) <= len(twins):
        return None
    return sum(each.is_right for each in after) > sum(each.is_right for each in before)


def _verdict(shift: Shift, true: float) -> Verdict:
    return Verdict(shift, abs(shift.value - true) <= TOLERANCE[element_of(shift.atom)])


def simulated_truth(simulation: Simulation) -> tuple[Truth, int]:
    """Also the number of counted atoms that some peak shows."""
    protein = simulation.job.protein
    chains = zip(protein.numbers, simulation.side_chains, strict=False)
    truth = {(number, atom): shift for number, chain in chains for atom, shift in chain.items()}
    return truth, sum(is_counted(protein.type_of(number), atom) for number, atom in simulation.shown & truth.keys())


def has_side_chains(folder: Path) -> bool:
    about = folder / "about.json"
    return about.exists() and "side_chain_atoms_shown" in json.loads(about.read_text(encoding="utf-8"))


def reference_truth(folder: Path) -> tuple[Truth, int]:
    """The same for a measured set, less the residues whose reference is known to be unfinished."""
    about = json.loads((folder / "about.json").read_text(encoding="utf-8"))
    unjudged = about.get("unjudged", {}).get("residues", [])
    with (folder / "reference_all_atoms.tsv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["shift"]]
    truth = {(int(row["residue"]), row["atom"]): float(row["shift"]) for row in rows}
    return {key: shift for key, shift in truth.items() if key[0] not in unjudged}, about["side_chain_atoms_shown"]
