"""From a job to a table of peaks on one scale, and to how far that scale is from the priors'.

`pool` puts the input into one table, in an order that depends on neither the files' order nor their rows'.

`register` then lays the amides over each other. Lists that see the same carbon from the same amide are tied together by
their offset. Last, each set of tied lists is slid along the density of shifts that the sequence predicts, which gives
the error in referencing.
"""

from collections.abc import Container, Iterator
from dataclasses import replace

import numpy as np

from lian_engine.backbone.pooled_peaks import PeakTable, Source, UsersGrouping
from lian_engine.backbone.size_check import check_crowding, check_job
from lian_engine.errors import LianError, Notice
from lian_engine.identify.identification import identify_lists
from lian_engine.lists.aligned import ROOT_AXES, AlignedList, as_given, cleaned, is_possible
from lian_engine.lists.alignment import on_one_scale
from lian_engine.lists.axes import NUCLEI
from lian_engine.lists.offsets import best_referencing, find_offset
from lian_engine.lists.strips import find_strips
from lian_engine.maths import Floats
from lian_engine.maths.arrays import log, near
from lian_engine.model.atoms import AMIDE_COLUMNS, BACKBONE, CA, CARBONS, CB, MATCH, ROLES, SCATTER, AtomName, Range
from lian_engine.model.experiments import EXPERIMENTS, ExpectedPeak, Experiment
from lian_engine.model.job import Job, Options
from lian_engine.model.peaks import SPIN_SYSTEM_COLUMNS, PeakList, SpinSystems
from lian_engine.model.protein import Protein
from lian_engine.priors.any_residue import AnyResidue
from lian_engine.priors.folded_shifts import CarbonFolding
from lian_engine.priors.residue_priors import Sample

AGREEING_CARBONS = 0.1  # the share of a list's peaks that must agree on an offset
ANY_CARBONS = 0.03  # and of a C(CO)NH's, for it to show any CA or CB. Few of its peaks meet a sparse HNCACB's.
LARGEST_SLIP = NUCLEI["C"].usual_offset
SAME_SCALE = 0.3  # ppm: lists whose carbons agree this well were referenced alike
TRIAL_STEP = 0.1  # ppm between the errors in referencing that are tried
JUNK_CARBON = 0.002  # the density of a carbon that is junk, or that the priors lack
REFERENCING_EVIDENCE = 6.0  # an error must explain the carbons this much better than none does
# Helices and strands move CA and C as a wrong reference does. Only CB, which moves against CA, tells them apart.
LEAST_ERROR, LEAST_ERROR_WITHOUT_CB = 0.4, 1.6
FIRST_STRIP_REACH = 1.5  # in least tolerances: a peak this near is compared with the HSQC, before the noise is known


def pool(job: Job, without: Container[int] = ()) -> tuple[PeakTable, list[Notice]]:
    """Check the job's size, find what each list is, and pool the peaks, but for the lists at the places `without`."""
    check_job(job)
    if job.spin_systems is not None:
        return _from_spin_systems(job.spin_systems, job.options), []
    identified, notices = identify_lists(job.lists)
    check_crowding(identified)
    lists = [
        as_given(peaks, index, job.options) for index, peaks in enumerate(identified) if peaks and index not in without
    ]
    backbone = sorted((each for each in lists if not each.experiment.is_for_side_chains), key=_rank)
    if not any(each.experiment.roles for each in backbone):
        raise LianError("No list holds backbone carbons. Add a triple-resonance list, such as HNCACB or HNCA.")
    ignored = [notice for each in backbone for notice in _impossible_peaks(each)]
    for_later = tuple(cleaned(each) for each in lists if each.experiment.is_for_side_chains)
    return PeakTable(tuple(map(cleaned, backbone)), side_chain_lists=for_later), [*notices, *ignored]


def register(peaks: PeakTable, protein: Protein, sample: Sample) -> tuple[PeakTable, Sample]:
    """The table on one scale, and the sample with its carbons' error in referencing and their spectra's edges."""
    if not peaks.is_grouped:
        scale = on_one_scale(list(peaks.lists))
        peaks = _without_further_carbons(replace(peaks, lists=tuple(scale.lists), sweep_width=scale.sweep_width))
    steps, errors = _carbon_offsets(peaks, AnyResidue(protein, sample))
    peaks = peaks.with_axes({index: peaks.sources[index].axis.moved(steps[index]) for index in peaks.slots.source})
    sample = replace(sample, referencing=sample.referencing + errors, folding=_carbon_folding(peaks))
    return _with_first_noise(peaks), sample


def are_free(peaks: PeakTable, sources: list[int]) -> bool:
    """Whether the user has given none of these sources' offsets."""
    return not any(peaks.sources[index].axis.is_offset_given for index in sources)


def carbon_fit(shifts: Floats, source: Source, any_residue: AnyResidue) -> Floats:
    """The log density of each shift, as any of the carbons that the source shows."""
    return log(np.mean([any_residue.carbon(atom, shifts) for atom in source.atoms], axis=0) + JUNK_CARBON)


def _rank(peaks: AlignedList) -> tuple[int, bytes, str]:
    """The order of the lists: by experiment, and then by content, so that their names hardly matter."""
    content = np.column_stack([peaks.picked, peaks.heights]).tobytes()
    return list(EXPERIMENTS).index(peaks.experiment.name), content, peaks.name


def _impossible_peaks(peaks: AlignedList) -> Iterator[Notice]:
    """A notice of the peaks that are ignored for where they lie. It is an error if all of them are."""
    ignored = int((~is_possible(peaks)).sum())
    if ignored == len(peaks):
        raise LianError(f"{peaks.name}: no peak lies where an amide can. Check its axes and its units (ppm).")
    if ignored:
        yield Notice("info", f"{peaks.name}: ignored {ignored} peak{'s' * (ignored > 1)} where no amide can lie.")


def _from_spin_systems(systems: SpinSystems, options: Options) -> PeakTable:
    """A table of spin systems as a table of peaks.

    The amides become an HSQC, and each carbon's two columns a list, so that a wrong value is set aside like junk.
    """
    rows = np.lexsort(np.nan_to_num(systems.shifts).T[::-1])
    rows = rows[np.isfinite(systems.shifts[rows, AMIDE_COLUMNS]).all(axis=1)]
    amides = systems.shifts[rows, AMIDE_COLUMNS]
    carbons = systems.shifts[rows][:, [SPIN_SYSTEM_COLUMNS.index(str(role)) for role in ROLES]]
    if not np.isfinite(carbons).any():
        raise LianError(f"{systems.name}: no spin system has N, H and a carbon. Add CA, CB or C shifts.")

    def as_list(experiment: Experiment, positions: Floats) -> AlignedList:
        columns = tuple(range(len(experiment.axes)))
        given = PeakList(systems.name, positions, offsets=(0.0,) * len(columns))
        peaks = as_given(given, 0, options, columns, experiment)
        # A row's values all have its N and H, and that agreement says nothing of their noise.
        return peaks.with_root_axes([replace(axis, least_noise=axis.noise) for axis in peaks.root_axes])

    lists = [as_list(EXPERIMENTS["HSQC"], amides)]
    system, role = [rows[lists[0].rows]], [np.full(len(rows), -1)]
    for atom in CARBONS:
        which, column = np.nonzero(np.isfinite(carbons) & [each.atom is atom for each in ROLES])
        if len(which):
            experiment = Experiment(str(atom), tuple(ExpectedPeak((ROLES[each],)) for each in np.unique(column)))
            lists.append(as_list(experiment, np.column_stack([amides[which], carbons[which, column]])))
            system.append(rows[which[lists[-1].rows]])
            role.append(column[lists[-1].rows])
    return PeakTable(tuple(lists), UsersGrouping(systems.ids, np.concatenate(system), np.concatenate(role)))


def _without_further_carbons(peaks: PeakTable) -> PeakTable:
    """The table without any C(CO)NH that shows none of the other lists' CA and CB, which is left to the side chains.

    Such a list holds only methyls, or only the carbons that its owner did not know yet.
    """

    def shows_none(index: int, source: Source) -> bool:
        others = [k for k, each in enumerate(peaks.sources) if not each.experiment.shows_side_chains]
        partners = [k for k in others if set(peaks.sources[k].roles) & set(source.roles)]
        no_offsets = np.zeros(len(peaks.sources))
        return bool(partners) and all(
            _offset_from(peaks, index, [k], no_offsets, ANY_CARBONS) is None for k in partners
        )

    later = [each.peaks for k, each in peaks.users_sources if each.experiment.shows_side_chains and shows_none(k, each)]
    kept = tuple(each for each in peaks.lists if each not in later)
    return replace(peaks, lists=kept, side_chain_lists=(*peaks.side_chain_lists, *later))


def _carbon_offsets(peaks: PeakTable, any_residue: AnyResidue) -> tuple[Floats, Floats]:
    """What is still to be taken off each source's carbons, and the error of the scale for each atom of BACKBONE."""
    offsets, errors = np.zeros(len(peaks.sources)), np.zeros(len(BACKBONE))
    for atoms, sources in peaks.carbon_scales:
        richest, *others = _tie(peaks, sources, offsets)
        error = _referencing(peaks, richest, offsets, any_residue, 0.0)
        for tied in others:
            if are_free(peaks, tied):
                # A helical protein's CA lies high in every list, so lists of the same atoms go by each other.
                is_alike = _atoms_of(peaks, tied) == _atoms_of(peaks, richest)
                usual = _best_fit(peaks, richest, offsets, any_residue, 0.0)[0] if is_alike else error
                offsets[tied] += _referencing(peaks, tied, offsets, any_residue, usual) - usual
        if are_free(peaks, sources):
            scale = _result_scale(offsets[peaks.may_set_the_scale(sources, offsets)], error)
            offsets[sources] -= scale
            error += scale
        errors[[atom.column for atom in atoms]] = error
    return offsets, errors


def _result_scale(offsets: Floats, error: float) -> float:
    """The offset of the scale to report on: the lists' median or, if they disagree, the best referenced list's."""
    best = offsets[np.argmin(np.abs(offsets + error))]
    return float(np.median(offsets[np.abs(offsets - best) < SAME_SCALE]))


def _tie(peaks: PeakTable, sources: list[int], offsets: Floats) -> list[list[int]]:
    """Set `offsets` within sets of sources that can be compared, and return the sets, the richest first."""

    def richest_first(index: int) -> tuple[bool, bool, int]:
        source = peaks.sources[index]
        return not source.axis.is_offset_given, source.experiment.shows_side_chains, -len(source.roles)

    sets: list[list[int]] = []
    for index in sorted(sources, key=richest_first):
        for tied in sets:
            offset = _offset_from(peaks, index, tied, offsets) if are_free(peaks, [index]) else 0.0
            if offset is not None:
                offsets[index] = offset
                tied.append(index)
                break
        else:
            sets.append([index])
    return sets


def _offset_from(
    peaks: PeakTable, index: int, tied: list[int], offsets: Floats, share: float = AGREEING_CARBONS
) -> float | None:
    """The offset at which a source agrees with those of the `tied` that show the same roles, if there is one."""
    partners = [other for other in tied if set(peaks.sources[other].roles) & set(peaks.sources[index].roles)]
    mine, theirs = np.flatnonzero(peaks.source == index), np.flatnonzero(np.isin(peaks.source, partners))
    a, b = near(peaks.amide[mine], peaks.amide[theirs], MATCH.amide)
    gaps = peaks.shift[mine[a]] - (peaks.shift[theirs[b]] - offsets[peaks.source[theirs[b]]])
    found = find_offset(gaps, SCATTER.c, LARGEST_SLIP)
    return float(found.ppm[0]) if found.is_supported_by(share * len(mine)) else None


def _referencing(peaks: PeakTable, tied: list[int], offsets: Floats, any_residue: AnyResidue, usual: float) -> float:
    """The error that best fits the sources' carbons to the sequence, or `usual` if no other is clearly better."""
    best, evidence = _best_fit(peaks, tied, offsets, any_residue, usual)
    least = LEAST_ERROR if CB in _atoms_of(peaks, tied) else LEAST_ERROR_WITHOUT_CB
    return best if evidence > REFERENCING_EVIDENCE and abs(best - usual) > least else usual


def _atoms_of(peaks: PeakTable, sources: list[int]) -> set[AtomName]:
    return {atom for index in sources for atom in peaks.sources[index].atoms}


def _best_fit(
    peaks: PeakTable, tied: list[int], offsets: Floats, any_residue: AnyResidue, usual: float
) -> tuple[float, float]:
    """The error that best fits the sources' carbons to the sequence, and its log odds against the `usual` one."""
    trials = usual + np.arange(-LARGEST_SLIP, LARGEST_SLIP + TRIAL_STEP / 2, TRIAL_STEP)
    fits = []
    for index in [index for index in tied if not peaks.sources[index].experiment.shows_side_chains] or tied[:1]:
        shifts = peaks.shift[peaks.source == index, None] - offsets[index] - trials
        # Lists repeat one another's atoms, so each counts for no more than one peak an atom.
        weight = min(1.0, len(peaks.sources[index].atoms) * any_residue.residues / len(shifts))
        fits.append(weight * carbon_fit(shifts, peaks.sources[index], any_residue).sum(axis=0))
    fit = np.mean(fits, axis=0)
    return best_referencing(trials, fit), float(fit.max() - fit[len(trials) // 2])


def _carbon_folding(peaks: PeakTable) -> CarbonFolding:
    """The edges of the spectra in CA and CB, about which those carbons may be folded.

    Lists with a sweep width are unfolded peak by peak instead, and a table has no edges to go by.
    """
    spans = {}
    for atom in CA, CB:
        showing = [
            index for index, each in peaks.users_sources if atom in each.atoms and not each.experiment.shows_side_chains
        ]
        if showing and all(np.isnan(peaks.sources[index].axis.sweep_width) for index in showing):
            shifts = peaks.shift[np.isin(peaks.source, showing)]
            spans[atom] = Range(shifts.min(), shifts.max())
    return CarbonFolding(spans)


def _with_first_noise(peaks: PeakTable) -> PeakTable:
    """A guess at the noise in N and H, from the distance of each peak to the nearest one of the first list."""
    reference, *others = peaks.lists
    reach = FIRST_STRIP_REACH * np.array([axis.nucleus.least_tolerance for axis in reference.root_axes])
    for number, each in enumerate(others):
        strips = find_strips(each, reference.roots, reach)
        gaps = strips.gaps[strips.nearest].T
        others[number] = each.with_root_axes([axis.with_noise(gaps[k]) for k, axis in enumerate(each.root_axes)])
    if others:
        usual = np.median([each.noise[:ROOT_AXES] for each in others], axis=0).tolist()
        reference = reference.with_root_axes([replace(a, noise=usual[k]) for k, a in enumerate(reference.root_axes)])
    return replace(peaks, lists=(reference, *others))
