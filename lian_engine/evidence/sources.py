"""Every source of evidence beyond the backbone's carbons, and how each is learned. A new source is added here."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from lian_engine.backbone.carbon_strips import first_detection
from lian_engine.backbone.grouping_step import Grouped
from lian_engine.backbone.pooled_peaks import PeakTable
from lian_engine.evidence.contacts import contact_evidence, first_contact_detection, learn_contacts
from lian_engine.evidence.log_odds import Evidence
from lian_engine.evidence.neighbours import Neighbours
from lian_engine.evidence.nitrogens import (
    NitrogenStrips,
    first_nitrogen_detection,
    learn_nitrogens,
    nitrogen_evidence,
    unfolded_amides,
)
from lian_engine.evidence.protons import proton_evidence
from lian_engine.evidence.side_chain_carbons import side_chain_carbon_evidence
from lian_engine.lists.aligned import ROOT_AXES, AlignedList
from lian_engine.model.protein import Protein
from lian_engine.priors.any_residue import AnyResidue, any_residue_of
from lian_engine.priors.residue_priors import Sample


def gather_evidence(
    peaks: PeakTable, protons: Sequence[AlignedList], grouped: Grouped, protein: Protein, sample: Sample
) -> Evidence | None:
    """All that the other lists say of the roots' neighbours and types. None if they say nothing."""
    any_residue, first_choices = any_residue_of(protein, sample), grouped.groupings.along(grouped.first_choices)
    return Evidence.total(
        [
            *(nitrogen_evidence(each, first_choices) for each in usable_nitrogens(peaks, grouped, any_residue)),
            contact_evidence([each for each in peaks.lists if each.experiment.shows_contacts], grouped.roots.position),
            side_chain_carbon_evidence(peaks, grouped),
            proton_evidence(protons, peaks, grouped, protein, sample),
        ]
    )


def usable_nitrogens(peaks: PeakTable, grouped: Grouped, any_residue: AnyResidue) -> list[NitrogenStrips]:
    """The N-N lists whose second nitrogen was found to lie where the amides have theirs."""
    lists = [each for each in peaks.lists if each.experiment.shows_neighbours and each.axes[ROOT_AXES].is_matched]
    return [NitrogenStrips.of(each, unfolded_amides(grouped, any_residue)) for each in lists]


def with_first_detection(peaks: PeakTable) -> PeakTable:
    """The table with a guess at how each list was picked, before any peaks are grouped."""
    guesses = {number: first_detection(peaks, number) for number, _ in peaks.with_carbons}
    for number, each in enumerate(peaks.lists):
        if each.experiment.shows_neighbours:
            guesses[number] = first_nitrogen_detection(each)
        elif each.experiment.shows_contacts:
            guesses[number] = first_contact_detection(each)
    return peaks.with_lists({number: replace(peaks.lists[number], detection=each) for number, each in guesses.items()})


def learn_from_neighbours(
    peaks: PeakTable, grouped: Grouped, any_residue: AnyResidue, neighbours: Callable[[], Neighbours]
) -> PeakTable:
    """The table with its N-N lists and NOESYs learned. The neighbours are worked out only if it has any."""
    learned = {}
    for number, each in enumerate(peaks.lists):
        if each.experiment.shows_neighbours:
            learned[number] = learn_nitrogens(each, unfolded_amides(grouped, any_residue), neighbours())
        elif each.experiment.shows_contacts:
            learned[number] = learn_contacts(each, grouped.roots.position, neighbours())
    return peaks.with_lists(learned) if learned else peaks
