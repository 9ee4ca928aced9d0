"""PDB and mmCIF files, gzipped or not, as chains of amino acids under the PDB's names. gemmi parses them."""

import gzip
import os
import re
import zlib
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from lian_engine.errors import LianError
from lian_engine.model.protein import THREE_LETTER
from lian_engine.read.nomenclature import residue_letter
from lian_engine.read.text import GZIP, UnknownFile, as_text, name_of, opened, printable

if TYPE_CHECKING:
    import gemmi

MAX_STRUCTURE_BYTES = 50_000_000
MAX_ATOMS = 500_000
"""A file may be so large, also once it is unpacked. That is room for 40 models of 700 residues, with their protons."""
HEAD_BYTES = 2_000_000
"""A structure is told from this much of a file."""
LONGEST_STEP = 4.5
"""The CA atoms of bonded residues lie 3.8 Å apart. Further apart than this, the chain is broken."""

_SIDE_CHAINS = {
    "A": "CB", "C": "CB SG", "D": "CB CG OD1 OD2", "E": "CB CG CD OE1 OE2", "F": "CB CG CD1 CD2 CE1 CE2 CZ", "G": "",
    "H": "CB CG ND1 CD2 CE1 NE2", "I": "CB CG1 CG2 CD1", "K": "CB CG CD CE NZ", "L": "CB CG CD1 CD2",
    "M": "CB CG SD CE", "N": "CB CG OD1 ND2", "P": "CB CG CD", "Q": "CB CG CD OE1 NE2", "R": "CB CG CD NE CZ NH1 NH2",
    "S": "CB OG", "T": "CB OG1 CG2", "V": "CB CG1 CG2", "W": "CB CG CD1 CD2 NE1 CE2 CE3 CZ2 CZ3 CH2",
    "Y": "CB CG CD1 CD2 CE1 CE2 CZ OH", "X": "CB",
}  # fmt: skip
_HEAVY_ATOMS = {letter: ("N", "CA", "C", "O", *names.split(), "OXT") for letter, names in _SIDE_CHAINS.items()}
_OTHER_NAMES = {
    "O": ("OT1", "O1", "OC1", "O'"),
    "OXT": ("OT2", "O2", "OC2", "O''"),
    "SD": ("SE",),
    "CD1": ("CD",),
}
"""These are the names in CHARMM, XPLOR, GROMACS and CYANA, and that of selenomethionine's selenium."""

_PDB = re.compile(r"^(?:ATOM  |HETATM).{24}(?:[ \d-]{4}\.[\d ]{3}){3}", re.MULTILINE)
_MMCIF = re.compile(r"^[ \t]*_(?:atom_site\.Cartn_z|entity_poly\.entity_id)\b", re.MULTILINE)
_SAVE_FRAME = re.compile(r"^[ \t]*save_", re.MULTILINE)
"""NMR-STAR and NEF are laid out in save frames, and mmCIF never is."""
_FOUR_LETTER_NAME = re.compile(r"^((?:ATOM  |HETATM).{11})(\S{4})", re.MULTILINE)
_PREDICTED = re.compile(r"plddt|alphafold|colabfold|esmfold", re.IGNORECASE)
_SUFFIX = re.compile(r"\.(?:pdb\d*|ent|(?:mm|b)?cif)(?:\.\w+)?$", re.IGNORECASE)
_NOWHERE = 17_000
"""This is the distance from the origin, in Ångström, beyond which an atom has no real position."""
_CAPS = ("ACE", "FOR", "NH2", "NME")
_CURE = "Give a PDB or mmCIF file of the protein, as text or gzipped."


class ModelAtom(NamedTuple):
    position: list[float]
    b_factor: float


@dataclass(frozen=True)
class ModelResidue:
    """An amino acid of a model. A modified one has its parent's letter."""

    letter: str
    parsed: "gemmi.Residue"
    ca: "gemmi.Position"

    @property
    def number(self) -> int:
        return self.parsed.seqid.num or 0

    @property
    def label(self) -> str:
        """Its number in the file, with any insertion code."""
        return str(self.parsed.seqid)

    @cached_property
    def atoms(self) -> dict[str, ModelAtom]:
        """The heavy atoms that its letter stands for, at the most occupied of its alternate locations."""
        occupancies = defaultdict(list)
        for atom in self.parsed:
            occupancies[atom.altloc].append(atom.occ)
        found: dict[str, gemmi.Atom] = {}
        for atom in sorted(self.parsed, key=lambda atom: -max(occupancies[atom.altloc])):
            if _is_placed(atom):
                found.setdefault(atom.name, atom)
        return {
            name: ModelAtom(found[written].pos.tolist(), found[written].b_iso)
            for name in _HEAVY_ATOMS[self.letter]
            for written in (*_OTHER_NAMES.get(name, ()), name)
            if written in found
        }

    @property
    def has_backbone(self) -> bool:
        return {"N", "CA", "C"} <= self.atoms.keys()

    def is_bonded_to(self, other: "ModelResidue") -> bool:
        return self.ca.dist(other.ca) <= LONGEST_STEP


class ModelChain(NamedTuple):
    name: str
    residues: list[ModelResidue]

    @property
    def description(self) -> str:
        start = "".join(residue.letter for residue in self.residues[:8])
        return f"{printable(self.name) or 'a chain'} ({len(self.residues)} residues, {start}...)"


@dataclass(frozen=True)
class Coordinates:
    """A parsed file. `name` is what messages and the result call it."""

    name: str
    parsed: "gemmi.Structure"
    mentions_prediction: bool
    """Whether the file speaks of pLDDT, or of a program that writes it."""

    @property
    def is_experimental(self) -> bool:
        """Whether the file names an experiment or a resolution."""
        method = dict(self.parsed.info).get("_exptl.method", "").upper()
        return bool(self.parsed.resolution) or any(word in method for word in ("DIFFRACTION", "NMR", "ELECTRON"))

    def chains(self, model: int = 0) -> list[ModelChain]:
        """A model's protein chains. Parts that share a name are one chain as long as their numbers rise."""
        chains: list[ModelChain] = []
        for part in self.parsed[model]:
            for index, residue in enumerate(filter(None, map(self._amino_acid, part.first_conformer()))):
                name = part.name or residue.parsed.segment
                starts_again = chains and not index and residue.number <= chains[-1].residues[-1].number
                if not chains or name != chains[-1].name or starts_again:
                    chains.append(ModelChain(name, []))
                chains[-1].residues.append(residue)
        return [chain for chain in chains if sum(residue.letter != "X" for residue in chain.residues) > 1]

    def source_of(self, chain: ModelChain) -> str:
        return f"{self.name}, chain {printable(chain.name)}" if chain.name else self.name

    def stated_names(self, chain: ModelChain) -> list[str]:
        """The residue names of the chain's SEQRES or entity, which has those without coordinates too."""
        entity = self.parsed.get_entity(chain.residues[0].parsed.entity_id or chain.name)
        names = [entity.first_mon(name) for name in entity.full_sequence] if entity else []
        return [name for name in names if name not in _CAPS]

    def letter_of(self, name: str) -> str:
        """The letter of a residue or of the one that it is a modification of, or X."""
        import gemmi

        name = self._parents.get(name, name)
        known = gemmi.find_tabulated_residue(name)
        letter = known.one_letter_code.upper() if known and known.is_amino_acid() else residue_letter(name)
        return letter if letter in THREE_LETTER else "X"

    @cached_property
    def _parents(self) -> dict[str, str]:
        return {each.res_id.name: each.parent_comp_id for each in self.parsed.mod_residues}

    def _amino_acid(self, residue: "gemmi.Residue") -> ModelResidue | None:
        ca = residue.find_atom("CA", "*")
        is_ligand = residue.het_flag == "H" and residue.name in THREE_LETTER.values()
        if is_ligand or not (ca and _is_placed(ca)):
            return None
        letter = self.letter_of(residue.name)
        return ModelResidue(letter, residue, ca.pos) if letter != "X" or residue.find_atom("N", "*") else None


def is_structure(path: Path) -> bool:
    """Whether a file starts as a PDB or mmCIF file does. A pipe is left unread, as it can be read only once."""
    with suppress(LianError):
        return os.path.isfile(path) and _starts_as_structure(path)
    return False


def has_structure_suffix(path: Path) -> bool:
    return _SUFFIX.search(path.name) is not None


def check_structure(path: Path) -> None:
    """Refuse a file that is no structure, with the cause."""
    if not _starts_as_structure(path):
        raise LianError(
            f"{name_of(path)} is no structure: it has neither ATOM records nor an _atom_site table. {_CURE}"
        )


def read_coordinates(path: Path) -> Coordinates:
    """Parse a file. Raises LianError if it is no structure, is damaged or is over the limits."""
    import gemmi  # Only a run with a structure waits for this import.

    check_structure(path)
    name, data = name_of(path), _unpacked(path, MAX_STRUCTURE_BYTES + 1)
    smaller = "the most that LIAN reads. Save the protein's chain alone, with at most 20 models."
    if len(data) > MAX_STRUCTURE_BYTES:
        raise LianError(f"{name} holds over {MAX_STRUCTURE_BYTES // 10**6} MB of text, {smaller}")
    try:
        text = as_text(data, name).encode("ascii", "replace").decode()  # gemmi counts columns in bytes.
        if _is_mmcif(text[:HEAD_BYTES]):
            parsed = gemmi.make_structure_from_block(gemmi.cif.read_string(text)[0])
        else:
            text = _FOUR_LETTER_NAME.sub(_with_three_letters, text)
            # gemmi 0.7.1, the last for glibc 2.17, fills a short SEQRES line up from the one before it.
            text = re.sub(r"\nSEQRES.*", lambda line: line[0].ljust(81), text)
            # Old files have a serial number where the element and the charge now stand.
            parsed = gemmi.read_pdb_string(text, max_line_length=76, split_chain_on_ter=True)
    except UnknownFile:
        raise LianError(f"{name} is damaged: it has bytes that are no text. Download or save it again.") from None
    except (RuntimeError, ValueError, IndexError) as error:
        cause = re.sub(r"^(?:string:|Problem in line )(\d+)\S* ", r"line \1: ", str(error)).partition("\n")[0]
        raise LianError(
            f"{name} is damaged ({printable(cause[:120]).rstrip(':')}). Download or save it again."
        ) from None
    atoms = sum(model.count_atom_sites() for model in parsed)
    if atoms > MAX_ATOMS:
        raise LianError(f"{name} has over {MAX_ATOMS:,} atoms, {smaller}")
    file = Coordinates(name, parsed, _PREDICTED.search(text, endpos=HEAD_BYTES) is not None)
    if not (atoms and file.chains()):
        raise LianError(f"{name} has no coordinates of a chain of amino acids. {_CURE}")
    return file


def _starts_as_structure(path: Path) -> bool:
    # The zero bytes of UTF-16 and the marks of any encoding do not matter to the patterns.
    head = _unpacked(path, HEAD_BYTES).replace(b"\0", b"").replace(b"\r", b"\n").decode("ascii", "ignore")
    return _is_mmcif(head) or _PDB.search(head) is not None


def _is_placed(atom: "gemmi.Atom") -> bool:
    """Whether an atom has coordinates. XPLOR writes 9999 for those that it does not know, and mmCIF a question mark."""
    return atom.pos.length() < _NOWHERE


def _is_mmcif(head: str) -> bool:
    return _MMCIF.search(head) is not None and not _SAVE_FRAME.search(head)


def _with_three_letters(match: re.Match[str]) -> str:
    """The start of an ATOM record, with CYS for CYSS and ARG for ARG+. A fourth letter would pass for a chain's."""
    letter = residue_letter(match[2])
    return f"{match[1]}{THREE_LETTER[letter]} " if letter else match[0]


def _unpacked(path: Path, size: int) -> bytes:
    """At most so many bytes of the file or, if it is gzipped, of what it holds."""
    with opened(path) as stream:
        try:
            return (gzip.GzipFile(fileobj=stream) if stream.peek(2).startswith(GZIP) else stream).read(size)
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise LianError(f"{name_of(path)} is cut short or damaged. Download or compress it again.") from None
