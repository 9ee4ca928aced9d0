"""The sequence as the user left it in LIAN's dialog. lian_sparky/storage.py says where its settings are saved."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from lian_engine.errors import LianError, Notice
from lian_engine.read.contents import Chain, Contents
from lian_engine.read.formats.sequence import FASTA
from lian_engine.read.formats.sparky_records import DAMAGED, load_record
from lian_engine.read.text import TextFile

KEY, VERSION = "lian_settings", 5
_ONE_A_LINE = re.compile(r"(?=.*\d)(-?\d{1,6})?\s*([A-Za-z])\s*(-?\d{1,6})?")
_RESIDUES = re.compile(r"(-?\d{1,6})(?:\s*-\s*[A-Za-z]?(-?\d{1,6}))?")


def with_dialog(file: TextFile, own: Contents, holders: Iterable[Mapping[str, str]], has_run: bool = True) -> Contents:
    """The project's `own` sequence, with what was typed in the dialog over it. The first holder of settings counts.

    The host carries one project's values on into the next. So settings that tell of a run are another project's,
    unless the spectra show that there `has_run` one.
    """
    try:
        records = (load_record(attached, KEY, VERSION) for attached in holders)
        settings: Mapping[str, str] = next((record for record in records if record is not None), {})
        if settings.get("decided_for") and not has_run:
            return own
        return _applied(file, own, settings)
    except (LianError, *DAMAGED):
        text = f"{file.name}: the sequence that LIAN's dialog saved cannot be read. Correct it there, or update LIAN."
        return Contents(notices=(Notice("warning", text),))


def _applied(file: TextFile, own: Contents, settings: Mapping[str, str]) -> Contents:
    chains = own.chains
    if typed := settings.get("sequence", "").strip():
        chain = _typed_chain(file, typed)
        if chain.first_residue is None and chains:  # Correcting a letter must not renumber the protein.
            chain = replace(chain, first_residue=chains[0].first_residue)
        chains, own = (replace(chain, embedded=True),), Contents()
    elif not chains and settings.get("decided_for"):
        first, letters = settings["decided_for"].split(":")
        chains = (Chain(file.name, letters, int(first), embedded=True),)
    return replace(own, chains=tuple(_numbered(chain, settings) for chain in chains))


def _typed_chain(file: TextFile, typed: str) -> Chain:
    """What is typed is a sequence however short it is, and so needs no recognising."""
    lines = [line.strip() for line in typed.splitlines() if line.strip()]
    rows = [_ONE_A_LINE.fullmatch(line) for line in lines if line[0] not in ">#;"]
    if rows and all(rows):
        letters = "".join(row[2] for row in rows if row).upper()
        return Chain(file.name, letters, next((int(row[1] or row[3]) for row in rows if row), None))
    text = typed if any(line.startswith(">") for line in lines) else f">\n{typed}"
    (chain,) = FASTA.read(TextFile(file.path, file.name, text)).chains
    return chain


def _numbered(chain: Chain, settings: Mapping[str, str]) -> Chain:
    if typed := settings.get("first_residue", "").strip():
        chain = replace(chain, first_residue=int(typed))
    ranges = [(int(low), int(high or low)) for low, high in _RESIDUES.findall(settings.get("phosphorylated", ""))]
    marked = {
        index
        for index, number in enumerate(chain.by_number)
        if any(min(ends) <= number <= max(ends) for ends in ranges)
    }
    return replace(chain, phosphorylated=tuple(sorted({*chain.phosphorylated, *marked})))
