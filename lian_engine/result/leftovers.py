"""The roots that no assigned residue took, and what each looks like."""

from typing import Any

import numpy as np

from lian_engine.backbone.peak_table import PeakTable
from lian_engine.confidence.hsqc import HsqcMatch
from lian_engine.group.groupings import Groupings
from lian_engine.learn.attempt import Attempt
from lian_engine.learn.parameters import SecondForm
from lian_engine.model.protein import Protein
from lian_engine.model.result import Leftover


def find_leftovers(
    protein: Protein,
    peaks: PeakTable,
    last: Attempt,
    hsqcs: list[HsqcMatch],
    assigned: Groupings,
    second: SecondForm | None,
) -> dict[int, Leftover]:
    """By root. Roots that were added and came to nothing are left out."""
    roots, non_backbone, picks = last.grouped.roots, last.grouped.non_backbone, last.picks
    residue_of, minor_of = _residues(protein, assigned), _residues(protein, second.path) if second else {}
    own = np.array([match.peak for match in hsqcs] or [roots.peak]).T
    taken, kinds, found = {-1, *own[list(residue_of)].ravel().tolist()}, non_backbone.kinds(), {}
    is_reliable = peaks.is_reliable
    for root in np.lexsort(roots.position.T[::-1]).tolist():
        has_pick, own_peaks = picks.root[root] >= 0, set(own[root].tolist()) - taken
        if root in residue_of or not (has_pick or is_reliable[list(own_peaks)].any()):
            continue
        kind: Any = "minor form" if root in minor_of else kinds[root] or ("unplaced" if has_pick else "lone peak")
        n, h = np.round(roots.position[root], 4).tolist()
        echoed = None if kind == "side-chain NH2" else residue_of.get(int(non_backbone.echoes.parent[root]))
        places = {
            (peaks.sources[peaks.source[peak]].peaks.index, int(peaks.row[peak]))
            for peak in {*own_peaks, *picks.peak[root].tolist()} - {-1}
            if not peaks.is_grouped
        }
        system = peaks.system_id(roots.peak[root])
        found[root] = Leftover(n, h, kind, tuple(sorted(places)), system, minor_of.get(root, echoed))
    return found


def _residues(protein: Protein, path: Groupings) -> dict[int, int]:
    """The number of the residue that has each root."""
    return {root: number for root, number in zip(path.root.tolist(), protein.numbers, strict=True) if root >= 0}
