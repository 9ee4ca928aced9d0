"""The roots that no assigned residue took, and what each looks like."""

from typing import Any

import numpy as np

from lian_engine.group.groupings import Groupings
from lian_engine.group.non_backbone import NonBackbone
from lian_engine.group.roots import Roots
from lian_engine.model.result import Leftover
from lian_engine.register.table import PeakTable


def find_leftovers(
    peaks: PeakTable, roots: Roots, picks: Groupings, non_backbone: NonBackbone, residue_of: dict[int, int]
) -> tuple[Leftover, ...]:
    """`residue_of` has the number of the residue that took each root. Added roots that came to nothing are left out."""
    taken, kinds, found = {-1, *roots.peak[list(residue_of)].tolist()}, non_backbone.kinds(), []
    for root in np.lexsort(roots.position.T[::-1]).tolist():
        has_pick, own_peak = picks.root[root] >= 0, {int(roots.peak[root])} - taken
        if root in residue_of or not (has_pick or own_peak):
            continue
        kind: Any = kinds[root] or ("unplaced" if has_pick else "lone peak")
        n, h = np.round(roots.position[root], 4).tolist()
        echoed = None if kind == "side-chain NH2" else residue_of.get(int(non_backbone.echoes.parent[root]))
        places = {
            (origin.index, int(peaks.row[peak]))
            for peak in {*own_peak, *picks.peak[root].tolist()} - {-1}
            if (origin := peaks.sources[peaks.source[peak]].origin)
        }
        found.append(Leftover(n, h, kind, tuple(sorted(places)), peaks.system_id(roots.peak[root]), echoed))
    return tuple(found)
