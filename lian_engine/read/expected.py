"""Expected shifts, from an earlier assignment or a prediction, moved onto this protein's numbering."""

from collections import defaultdict
from itertools import islice
from pathlib import Path
from statistics import median

from lian_engine.errors import LianError, Notice
from lian_engine.identify.by_shifts import find_axes
from lian_engine.model.atoms import BACKBONE, AtomName
from lian_engine.model.knowledge import ExpectedShifts
from lian_engine.model.limits import check_peaks
from lian_engine.model.protein import Protein
from lian_engine.read.contents import AtomShift, ShiftTable, Spectrum
from lian_engine.read.copied_labels import without_copied_labels
from lian_engine.read.labels import has_residue, parse_labels, with_noted_labels
from lian_engine.read.opened import open_texts, read_contents
from lian_engine.read.text import MAX_RESIDUES_READ, TextFile, name_of

ALIGNMENT_SCORES = {"match_score": 3, "mismatch_score": -1, "open_gap_score": -8, "extend_gap_score": -1}
"""With these, an alignment grows wherever more than a quarter of the residues are the same."""
SIGNIFICANT_SCORE = 27
"""Nine residues in a row score this much. Unrelated proteins of a thousand residues each reach about 20."""
MOST_TIES = 1000
"""So many equally good alignments are compared, of the countless ones that a repetitive sequence may have."""


def read_expected(path: Path, protein: Protein, notices: list[Notice]) -> ExpectedShifts:
    """Of a file with several chains or shift lists, the one that gives most is taken."""
    tables = shift_tables(open_texts(path), notices)
    if not tables:
        raise LianError(f"{name_of(path)} has no backbone shifts of residues. Give an assignment or a prediction.")
    table, numbers = max(
        ((table, _our_numbers(table, protein)) for table in tables),
        key=lambda found: sum(shift.residue in found[1] for shift in found[0].shifts),
    )
    values = defaultdict(list)
    for shift in table.shifts:
        if shift.residue in numbers and AtomName(shift.atom).possible.holds(shift.ppm):
            values[numbers[shift.residue], shift.atom].append(shift.ppm)
    if not values:
        raise LianError(
            f"{table.name}: its sequence is not like this protein's, or it has no shifts in ppm. Check the file."
        )
    notices.append(_summary(table, numbers, {number for number, _ in values}))
    shifts = tuple((number, atom, median(ppm)) for (number, atom), ppm in sorted(values.items()))
    return ExpectedShifts(table.name, table.kind, shifts)


def shift_tables(texts: list[TextFile], notices: list[Notice]) -> list[ShiftTable]:
    """The file's shift tables or, failing those, the shifts that its peaks' labels give."""
    read = read_contents(texts)
    if tables := [table for contents in read for table in contents.shifts if table.shifts]:
        notices += [
            notice for contents in read if contents.shifts and not contents.spectra for notice in contents.notices
        ]
        return tables
    spectra = without_copied_labels([spectrum for contents in read for spectrum in contents.spectra], notices)
    check_peaks({spectrum.name: len(spectrum.peaks) for spectrum in spectra})
    labelled = [shift for spectrum in spectra for shift in _labelled_shifts(spectrum)]
    return [ShiftTable(name_of(texts[0].path), "assignment", labelled)] if labelled else []


def _labelled_shifts(spectrum: Spectrum) -> list[AtomShift]:
    spectrum = with_noted_labels(spectrum)
    peaks = spectrum.columns
    labels = parse_labels(spectrum, find_axes(peaks.positions))
    return [
        AtomShift(line, *atom, ppm)
        for line, position, label in zip(peaks.lines, peaks.positions.tolist(), labels, strict=True)
        for atom, ppm in zip(label or (), position, strict=False)
        if atom and atom.name in BACKBONE
    ]


def _letters(table: ShiftTable) -> dict[int, str]:
    return dict(table.sequence) | {shift.residue: shift.type for shift in table.shifts if shift.type}


def _our_numbers(table: ShiftTable, protein: Protein) -> dict[int, int]:
    """Our residue number for each of the table's that is aligned with a residue of the same type."""
    letters = _letters(table)
    if not letters:
        return _untyped_numbers(table, protein)
    span = range(min(letters), max(letters) + 1)
    if max(len(span), len(protein.sequence)) > MAX_RESIDUES_READ:
        raise LianError(
            f"{table.name}: sequences of over {MAX_RESIDUES_READ} residues are not aligned. Give one chain."
        )
    if aligned := _aligned_numbers("".join(letters.get(number, "X") for number in span), span, protein):
        return aligned
    # Too few residues for an alignment to mean anything. Their numbers must then be ours.
    same = all(has_residue(protein, number, letter) for number, letter in letters.items())
    return {number: number for number in letters} if same else {}


def _aligned_numbers(theirs: str, their_numbers: range, protein: Protein) -> dict[int, int]:
    """Our number for each of theirs that a significant local alignment pairs with a residue of the same type.

    Between equally good alignments, as in a repeat, the one that keeps the numbering wins.
    """
    from Bio.Align import PairwiseAligner  # Only a run with expected shifts waits for this import.

    alignments = PairwiseAligner(mode="local", wildcard="X", **ALIGNMENT_SCORES).align(theirs, protein.sequence)
    if alignments.score < SIGNIFICANT_SCORE:
        return {}
    offset = their_numbers.start - protein.first_residue
    ties = (alignment.indices.T for alignment in islice(alignments, MOST_TIES))
    pairs = max(ties, key=lambda pairs: (pairs[:, 1] == pairs[:, 0] + offset).sum())
    without_gaps = pairs[(pairs >= 0).all(axis=1)]
    return {their_numbers[i]: protein.numbers[j] for i, j in without_gaps if theirs[i] == protein.sequence[j]}


def _untyped_numbers(table: ShiftTable, protein: Protein) -> dict[int, int]:
    """Without types, the only check on the numbering is that no Gly has a CB and no Pro an amide proton."""
    shifts = [shift for shift in table.shifts if shift.residue in protein.numbers]
    for shift in shifts:
        if (protein.type_of(shift.residue), shift.atom) in (("G", "CB"), ("P", "H")):
            name = f"{protein.type_of(shift.residue)}{shift.residue}"
            raise LianError(
                f"{table.where(shift)}: {name} has no {shift.atom}, so the file's numbering is not this protein's. "
                "Put its .seq file beside it, with the same name."
            )
    return {shift.residue: shift.residue for shift in shifts}


def _summary(table: ShiftTable, numbers: dict[int, int], used: set[int]) -> Notice:
    kind = "predicted" if table.kind == "prediction" else "earlier"
    text = f"{table.name} gives {kind} shifts for {len(used)} residues."
    if dropped := len({shift.residue for shift in table.shifts} - set(numbers)):
        text += f" {dropped} more differ from this protein's, or lie outside it, and are left out."
    if not _letters(table):
        text += " It has no residue types, so its numbering is taken to be this protein's."
    elif moved := next(((theirs, ours) for theirs, ours in numbers.items() if theirs != ours), None):
        text += f" Its residue {moved[0]} is residue {moved[1]} here."
    return Notice("info", text)
