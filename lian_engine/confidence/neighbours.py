"""Which root follows which, as far as the carbons or a solution tell. N-N lists are learned and labelled by it."""

import numpy as np

from lian_engine.confidence.beliefs import Beliefs
from lian_engine.confidence.fragments import Fragments
from lian_engine.costs.default.nitrogen_links import UNPLACED_AMIDE
from lian_engine.group.groupings import Groupings
from lian_engine.group.nitrogen_roles import Neighbours

DOUBT = 0.02  # no solution is surer than this of a root's neighbours


def neighbours_in_fragments(picks: Groupings, fragments: Fragments) -> Neighbours:
    follows = np.zeros((len(picks), len(picks)))
    np.add.at(follows, (fragments.before, fragments.after), fragments.chance)
    return Neighbours.by_carbons(picks, (1 - DOUBT) * follows)


def neighbours_in_solution(picks: Groupings, beliefs: Beliefs, sequence: str) -> Neighbours:
    """As far as a root is not placed, its carbons say what they can."""
    placed = (1 - DOUBT) * beliefs.roots / np.maximum(beliefs.roots.sum(axis=0), 1)
    letters, unplaced, otherwise = np.array(list(f"X{sequence}X")), 1 - placed.sum(axis=0), Neighbours.by_carbons(picks)
    is_gap = UNPLACED_AMIDE * (letters != "P") * np.pad(np.maximum(1 - placed.sum(axis=1), 0), 1, constant_values=1)
    unknown = np.array([is_gap[:-2], is_gap[2:]]) @ placed + unplaced * otherwise.unknown
    glycine = np.array([letters[1:-1] == "G", letters[:-2] == "G"]) @ placed + unplaced * otherwise.glycine
    return Neighbours(placed[:-1].T @ placed[1:], unknown, glycine)
