"""Pick spectra and assign nothing."""

from collections.abc import Sequence

import numpy as np

from lian_engine.model.peaks import RELIABLE, PeakList
from lian_engine.model.picks import list_with
from lian_engine.pick.picker import survey_spectra
from lian_engine.read import read_spectra
from lian_engine.read.files import Files
from lian_engine.run import Progress, Run


def pick_peaks(*paths: Files, progress: Progress | None = None) -> tuple[PeakList, ...]:
    """A list for each spectrum, of the peaks that are more likely real than not, with their `reliabilities`.

    Give all of a sample's spectra at once, since a faint peak is known by its amide in the others.
    An argument may also be a list of paths. Raises LianError for a file that is no whole processed spectrum.
    """
    return picked_lists(read_spectra(*paths), Run(progress))


def picked_lists(lists: Sequence[PeakList], run: Run) -> tuple[PeakList, ...]:
    return tuple(
        list_with(lists[each.index], each.picks(np.flatnonzero(each.reliabilities >= RELIABLE), first_row=0))
        for each in survey_spectra(lists, run)
    )
