"""Assemble what the user's files hold into one job or, for picking alone, into a list for each spectrum."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from lian_engine.errors import LianError, Notice
from lian_engine.identify.identification import SKIP
from lian_engine.model.job import Job, Options, check_residues
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Protein
from lian_engine.read.cells import merge_column_notices
from lian_engine.read.contents import Chain, Contents, RawList, combined
from lian_engine.read.formats.coordinates import check_structure
from lian_engine.read.formats.dialog_records import without_copied_labels
from lian_engine.read.input_files import Files, files_in, identity, list_without_peaks, paths_of, read_inputs
from lian_engine.read.overrides import apply_overrides
from lian_engine.read.own_answer import with_chosen_picks, without_unsure_labels
from lian_engine.read.pairing import with_spectra
from lian_engine.read.peak_lists import list_to_pick, make_lists, with_distinct_names
from lian_engine.read.prior_knowledge import (
    check_residue,
    check_spin_systems_used_once,
    read_expected,
    read_fixed,
    read_restrictions,
)
from lian_engine.read.structure_inputs import with_sequence, with_structure
from lian_engine.read.text import printable
from lian_engine.spectra.formats import is_spectrum, one_file_each
from lian_engine.spectra.header import Unsuitable


def read_job(
    *paths: Files,
    first_residue: int | None = None,
    options: Options | None = None,
    experiments: Mapping[str, str] | None = None,
    axes: Mapping[str, str] | None = None,
    signs: Mapping[str, str] | None = None,
    sweep_widths: Mapping[str, Mapping[str, float]] | None = None,
    offsets: Mapping[str, Mapping[str, float]] | None = None,
    keep_labels: bool = False,
    fixed: Files | None = None,
    restrictions: Files | None = None,
    expected: Files | None = None,
    structure: Files | None = None,
    invisible: Iterable[int] = (),
    phosphorylated: Iterable[int] = (),
    add_peaks: bool = False,
) -> Job:
    """Read a sequence, and spectra, peak lists or spin systems. Each file's format is told from its content.

    The five settings for single lists are keyed by the list's name, with or without its suffix, or by "*" for
    all lists. What is not set is found from the data.

    Args:
        paths: Any mix of sequence, spectra, peak lists, folders, a spin-system table, Sparky .proj and .save files,
            NEF or NMR-STAR projects and a structure. Or one stored job, to which a structure and the other arguments
            then apply. Of a spectrum, only the header is read here, and `assign` picks it. An argument may also be a
            list of paths.
        first_residue: The number of the first residue, in place of what the files say.
        options: How to solve. None gives the defaults, or a stored job's own.
        experiments: Such as {"peaks3.list": "HN(CO)CA"}. The experiment "skip" leaves a list out.
        axes: Such as {"hncacb": "NCH"}. H and N are the amide's, h is any other proton and n a second nitrogen.
        signs: "ca-positive", "ca-negative" or "ignore".
        sweep_widths: In ppm by nucleus, such as {"*": {"N": 28.0}}. h, n, CA and CO name single axes.
        offsets: In ppm by nucleus, how much higher a list lies than the others: {"hnca": {"C": 0.3}}.
        keep_labels: Hold the labels in the peak lists fixed.
        fixed: One or more files of trusted assignments: a shift table, a resonance list, a labelled HSQC list,
            NMR-STAR, NEF, or lines of a residue and a spin system's id.
        restrictions: One or more files of type restrictions, forbidden placements and invisible residues.
        expected: One or more files of shifts, assigned earlier or predicted. They are aligned by sequence.
        structure: A PDB or mmCIF file of the protein or a homologue. It may as well be among the paths.
        invisible: The numbers of residues that give no peaks.
        phosphorylated: The numbers of phosphorylated Ser and Thr.
        add_peaks: Pick the spectra that came with peak lists too, and add the peaks that the lists lack.

    Raises:
        LianError: For any file or setting that cannot be used.
    """
    for path in paths_of(structure):
        check_structure(path)
    job = _job_in(paths_of(*paths, structure), first_residue, keep_labels, experiments or {}, add_peaks)
    job = _with_peaks_to_add(job) if add_peaks else job
    job = replace(
        job,
        protein=replace(job.protein, phosphorylated=(*job.protein.phosphorylated, *phosphorylated)),
        lists=apply_overrides(job.lists, experiments or {}, axes or {}, signs or {}, sweep_widths or {}, offsets or {}),
        knowledge=replace(job.knowledge, keep_labels=keep_labels or job.knowledge.keep_labels),
        options=options or job.options,
    )
    job = without_unsure_labels(job) if job.knowledge.keep_labels else job
    return _with_knowledge(job, paths_of(fixed), paths_of(restrictions), paths_of(expected), tuple(invisible))


def read_spectra(*paths: Files) -> tuple[PeakList, ...]:
    """A list for each spectrum, with no peaks yet and under a name of its own. Only headers are read.

    Args:
        paths: UCSF and NMRPipe files, NMRPipe's planes or their mask, Bruker data sets, and folders. Whatever else
            is in a folder is passed over, and so are its time-domain, 1D and 4D data.

    Raises:
        LianError: For a faulty spectrum, a named file that is no spectrum, and a folder without any.
    """
    if not (named := paths_of(*paths)):
        raise LianError("There is nothing to pick. Give spectra, or a folder of them.")
    found: list[RawList] = []
    for path in one_file_each(named):
        found += _spectra_in(path) if os.path.isdir(path) else [list_without_peaks(path)]
    once = {identity(each.spectrum.path): each for each in found if each.spectrum}
    lists = (list_to_pick(raw) for raw in with_distinct_names(list(once.values())))
    return tuple(replace(peaks, experiment=None) if peaks.experiment == SKIP else peaks for peaks in lists)


def _job_in(
    paths: list[Path], first_residue: int | None, keep_labels: bool, experiments: Mapping[str, str], add_peaks: bool
) -> Job:
    inputs = read_inputs(paths)
    if stored := _stored_job(inputs, first_residue):
        return with_structure(stored, combined(inputs).structures)
    whole = with_sequence(combined(inputs))
    notices = merge_column_notices(whole.notices)
    protein = protein_of(list(whole.chains), first_residue, notices)
    raw_lists = with_spectra(list(whole.lists), list(whole.spectra), experiments, add_peaks, notices)
    lists = make_lists(without_copied_labels(raw_lists, notices), protein, keep_labels, experiments, notices)
    tables = [contents.spin_systems for contents in inputs if contents.spin_systems]
    for other in tables:
        if not np.array_equal(other.shifts, tables[0].shifts, equal_nan=True):
            raise LianError(f"{tables[0].name} and {other.name} both hold spin systems. Give only one table.")
    job = Job(protein, lists, tables[0] if tables else None, notices=tuple(notices))
    return with_chosen_picks(with_structure(job, whole.structures), raw_lists, keep_labels, add_peaks)


def _stored_job(inputs: list[Contents], first_residue: int | None) -> Job | None:
    job = next((contents.job for contents in inputs if contents.job), None)
    if job and sum(not contents.structures for contents in inputs) > 1:
        raise LianError(
            "A stored job holds a run's whole input. Give it alone or with a structure, "
            "or give the other files without it."
        )
    if job and first_residue not in (None, job.protein.first_residue):
        raise LianError(
            f"The stored job starts at residue {job.protein.first_residue}, and its labels go by that. "
            "To number it otherwise, start from the sequence and the peak lists."
        )
    return job


def protein_of(chains: list[Chain], first_residue: int | None, notices: list[Notice]) -> Protein:
    """Settle on one sequence and its numbering, from all that the files hold. A sequence file outranks a project."""
    if not chains:
        raise LianError("There is no sequence among the inputs. Add it as a FASTA, plain-text or .seq file.")
    chains = sorted(chains, key=lambda chain: (chain.embedded, chain.source))
    chain = chains[0]
    for other in chains:
        if other.letters != chain.letters and other.embedded == chain.embedded:
            raise LianError(
                f"There are two sequences, in {chain.source} and in {other.source}. LIAN assigns one chain at a time: "
                "give its sequence alone, in a file of its own."
            )
    if differing := sorted({other.source for other in chains if other.letters != chain.letters}):
        notices.append(Notice("info", f"The sequence is that of {chain.source}, not that of {', '.join(differing)}."))
    check_residues(chain.source, len(chain.letters))
    same = [other for other in chains if other.letters == chain.letters]
    first = _stated_first_residue(same) if first_residue is None else first_residue
    phosphorylated = tuple(first + index for other in same for index in other.phosphorylated)
    try:
        return Protein(chain.letters, first, phosphorylated, chain.name)
    except LianError as error:
        raise LianError(f"{chain.source}: {error}") from None


def _stated_first_residue(chains: list[Chain]) -> int:
    stated = [(chain, chain.first_residue) for chain in chains if chain.first_residue is not None]
    if not stated:
        return 1
    chain, first = stated[0]
    for other, number in stated:
        if number != first and other.embedded == chain.embedded:
            raise LianError(
                f"{chain.source} starts at residue {first}, but {other.source} at {number}. State the first residue."
            )
    return first


def _with_peaks_to_add(job: Job) -> Job:
    if not any(peaks.spectrum for peaks in job.lists):
        raise LianError(
            "There is no spectrum to add peaks from. Give each beside its list and under the same name, "
            "as hnca.ucsf beside hnca.list."
        )
    lists = (replace(each, spectrum=each.spectrum and replace(each.spectrum, to_pick=True)) for each in job.lists)
    return replace(job, lists=tuple(lists))


def _with_knowledge(
    job: Job, fixed: list[Path], restrictions: list[Path], expected: list[Path], invisible: tuple[int, ...]
) -> Job:
    notices = list(job.notices)
    for number in invisible:
        check_residue(job, number, "", "Invisible residues")
    for path in restrictions:
        job = replace(job, knowledge=read_restrictions(path, job))
    for path in expected:
        job = read_expected(path, job, notices)
    known = replace(
        job.knowledge,
        fixed=(*job.knowledge.fixed, *(placement for path in fixed for placement in read_fixed(path, job, notices))),
        invisible=tuple(sorted({*job.knowledge.invisible, *invisible})),
    )
    check_spin_systems_used_once(known.fixed, job)
    return replace(job, knowledge=known, notices=tuple(notices))


def _spectra_in(folder: Path) -> list[RawList]:
    spectra, causes = [], []
    for path in filter(is_spectrum, files_in(folder, [])):
        try:
            spectra.append(list_without_peaks(path, is_named=False))
        except Unsuitable as error:
            causes.append(str(error))
    if not spectra:
        cause = causes[0] if causes else "Give UCSF or NMRPipe files, or processed Bruker data."
        raise LianError(f"The folder {printable(str(folder))} holds no processed 2D or 3D spectrum. {cause}")
    return spectra
