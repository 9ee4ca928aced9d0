"""A peak list's labels, checked against the sequence."""

import re
from collections import Counter
from dataclasses import replace
from functools import lru_cache

from lian_engine.errors import LianError, Notice
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom, Label, Protein
from lian_engine.read.cells import is_missing
from lian_engine.read.contents import RawList
from lian_engine.read.nomenclature import on_axes, parse_label, split_label

MIN_MATCHING = 0.5
"""One label in 15 matches a wrongly numbered sequence by chance. Below this share, none is believed."""
_NOTED_LABEL = re.compile(r"\[LIAN (?:\d\.\d+ for|left this label as it was:) ((?=\S*?\b[A-Z]-\d)[^\s,\]]+)")


@lru_cache(maxsize=1024)
def label_text(texts: tuple[str, ...]) -> str:
    """The label as the user wrote it, or nothing for an unassigned peak."""
    parts = ["?" if not text.strip(" ?-.") or is_missing(text.strip()) else text.strip() for text in texts]
    return "-".join(parts) if set(parts) - {"?"} else ""


def is_whole(label: Label | None, texts: tuple[str, ...]) -> bool:
    """Whether a label's atoms say all that its text does."""
    written = [part for part in (split_label(texts[0]) if len(texts) == 1 else texts) if label_text((part,))]
    return label is not None and sum(map(bool, label)) >= len(written)


def parse_labels(raw: RawList, axes: str) -> list[Label | None]:
    """Each peak's atoms in the order of the axes, not yet checked against a sequence."""
    peaks = raw.peaks
    parsed = {text: on_axes(parse_label(text), axes) if label_text(text) else None for text in peaks.label_counts}
    return [parsed[text] for text in peaks.labels] if any(parsed.values()) else [None] * len(peaks)


def with_noted_labels(raw: RawList) -> RawList:
    """The list with the labels that LIAN put in notes, since Sparky cannot read a negative residue number."""
    peaks = raw.peaks
    if "[LIAN" not in "".join(peaks.notes):
        return raw
    labels = [
        (noted[1],) if not label_text(label) and (noted := _NOTED_LABEL.search(note)) else label
        for label, note in zip(peaks.labels, peaks.notes, strict=True)
    ]
    return replace(raw, peaks=replace(peaks, labels=labels))


def check_labels(raw: RawList, axes: str, protein: Protein, binding: bool) -> list[Label | None]:
    """Each peak's label, if it matches the sequence. If most do not, none counts: an error if they are `binding`."""
    parsed = parse_labels(raw, axes)
    if not any(parsed):
        return parsed
    labels = [_matched(label, protein) if label else None for label in parsed]
    typed, matching = sum(map(bool, parsed)), sum(map(bool, labels))
    hint = numbering_hint([atom for label in parsed for atom in label or () if atom], protein)
    if matching >= MIN_MATCHING * typed and not hint:
        return labels
    text = f"{raw.name}: only {matching} of its {typed} labels match the sequence."
    if binding:
        raise LianError(f"{text} {hint or 'Check the sequence and its numbering, or do not keep the labels.'}")
    return [None] * len(labels)


def label_notices(lists: list[RawList], made: list[PeakList], protein: Protein, binding: bool) -> list[Notice]:
    """A notice of how many labels are no assignments, and of whether the numbering is to blame."""
    counts, atoms = [], []
    for raw, peaks in zip(lists, made, strict=True):
        texts = raw.peaks.label_counts
        written = sum(count for text, count in texts.items() if label_text(text))
        if others := written - sum(map(bool, peaks.labels or ())):
            counts.append(f"{others} of {written} in {raw.name}")
            atoms += [atom for text in texts for atom in parse_label(text) if atom]
    hint = numbering_hint(atoms, protein)
    text = f"Labels that do not match the sequence in letter and number count only as notes: {', '.join(counts)}."
    return [Notice("warning" if hint or binding else "info", f"{text} {hint}".strip())] if counts else []


def has_residue(protein: Protein, number: int, letter: str) -> bool:
    return number in protein.numbers and (not letter or protein.type_of(number) in (letter, "X"))


def numbering_hint(atoms: list[Atom], protein: Protein) -> str:
    """Advice on the first residue, if nearly all of these residues would match under another numbering."""
    residues = {(atom.residue, atom.type) for atom in atoms}
    if len(residues) < 5 or len(residues) > 2 * len(protein.sequence):
        return ""
    places = {letter: [i for i, other in enumerate(protein.sequence) if other == letter] for _, letter in residues}
    votes = Counter(number - index for number, letter in sorted(residues) for index in places[letter])
    for first, count in votes.most_common(1):
        if count >= 0.8 * len(residues) and count > votes[protein.first_residue]:
            return f"They would match if the first residue were {first}, not {protein.first_residue}."
    return ""


def _matched(label: Label, protein: Protein) -> Label | None:
    """The label with the sequence's own letters, which may be X, or None if a residue is not in the sequence."""
    if not all(has_residue(protein, atom.residue, atom.type) for atom in label if atom):
        return None
    return tuple(atom and atom._replace(type=protein.type_of(atom.residue)) for atom in label)
