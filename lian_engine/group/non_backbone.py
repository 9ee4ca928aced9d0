"""Roots that are no backbone amide of the protein's major form, and so have an explanation of their own."""

from dataclasses import dataclass

import numpy as np

from lian_engine.backbone.peak_table import PeakTable
from lian_engine.group.echoes import Echoes, find_echoes
from lian_engine.group.roots import Roots
from lian_engine.group.side_chain_nh import PAIR_COST, SideChainNH, find_side_chain_nh
from lian_engine.maths import Bools, Ints
from lian_engine.maths.arrays import lookup
from lian_engine.model.result import MORE_LIKELY_THAN_NOT


@dataclass(frozen=True, eq=False)
class NonBackbone:
    side_chains: SideChainNH
    echoes: Echoes

    @property
    def is_suspect(self) -> Bools:
        """The roots that are more likely one of these than a residue's amide."""
        return (self.side_chains.cost >= PAIR_COST) | (self.echoes.belief > MORE_LIKELY_THAN_NOT)

    def kinds(self) -> list[str]:
        """What each root looks like, or "" for a backbone amide. The more telling signs come first."""
        signs = [
            (self.side_chains.is_arg_by_strip, "Arg NE"),
            (self.side_chains.is_nh2, "side-chain NH2"),
            (self.echoes.is_in_line, "truncation artefact"),
            (self.echoes.parent >= 0, "minor form"),
            (self.side_chains.is_arg_by_position, "Arg NE"),
            (self.side_chains.is_trp, "Trp NE1"),
        ]
        return np.select([shown for shown, _ in signs], [kind for _, kind in signs], "").tolist()


def find_non_backbone(peaks: PeakTable, roots: Roots, members: Ints, has_strip: Bools) -> NonBackbone:
    """`members` holds the peak in each slot of each root's best grouping."""
    carbons = lookup(peaks.shift, members, np.nan)
    heights = lookup(peaks.height, np.column_stack([members, roots.peak]), np.nan)
    echoes = find_echoes(peaks.slots, roots, carbons, heights)
    return NonBackbone(find_side_chain_nh(peaks, roots, carbons, has_strip), echoes)
