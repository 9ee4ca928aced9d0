"""The faults of `spoiled` that lie in the side chains' lists."""

from benchmarks.spoiling import DataSet, Fault, Spoiled, any_of
from lian_engine.lists.aligned import ROOT_AXES, AlignedList

DISPUTED = 0.15  # ppm


def _amide_proton_lists(data: DataSet) -> list[AlignedList]:
    """The lists that show aliphatic protons from the amides, if another list shows them too."""
    lists = [each for each in data.lists if each.experiment.is_for_side_chains]
    return [each for each in lists if each.experiment.has_amides and len(lists) > 1]


def _one_proton_axis_moved(data: DataSet) -> Spoiled:
    moved = max(_amide_proton_lists(data), key=len)
    spoiled = Spoiled(data.with_axes([(moved, ROOT_AXES)], lambda ppm: ppm + DISPUTED))
    return spoiled._replace(named_by=("ppm", any_of([moved])))


SIDE_CHAIN_FAULTS = (Fault("one proton axis 0.15 ppm too high", _amide_proton_lists, _one_proton_axis_moved, True),)
