"""A made-up structure for any sequence, and its file.

The chain grows by a loop and then a helix or a hairpin. Of many tries at each such piece, the one is kept that packs
best without a clash. Then each side chain takes a rotamer that has room. This is no prediction of the sequence's fold.
"""

import re
from functools import cache
from itertools import groupby
from pathlib import Path

import gemmi
import numpy as np
from Bio.PDB.PICIO import read_PIC_seq
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

from lian_engine.maths import Floats
from lian_engine.model.protein import THREE_LETTER, Protein
from lian_engine.model.structure import Structure

HELIX, STRAND, POLYPROLINE, BRIDGE, LEFT_HANDED = (-63, -42), (-120, 135), (-68, 145), (-88, -8), (58, 38)
"""The phi and psi, in degrees, of the populated parts of the Ramachandran plot."""
HAIRPIN_STRAND, HAIRPIN_TURN = ((-127, 116), (-76, 123)), ((62, 25), (89, 16))
"""The torsions of a strand's residues in turn, and of a type I' turn, with which two strands pair by hydrogen bonds."""
TURN_FORMERS = "GND"
"""The residues that readily take a positive phi."""
REGULAR_SCATTER, LOOP_SCATTER, CHI_SCATTER = 5.0, 15.0, 15.0
"""How far a torsion may lie from these ideals, in degrees."""
CHI_COUNTS = {"CFHSTVWY": 1, "DILN": 2, "EMQ": 3, "KR": 4}
"""How many of a side chain's torsions may leave the commonest rotamer."""

TRIES, ROTAMERS = 200, 60
"""The tries at each piece of chain and at each side chain. More pack a little better, in more time."""
RIVALS = 12
"""How many chains grow side by side, since the best so far may have ended where there is no way on."""
CLASH, HYDROGEN_BOND = 3.0, (2.6, 3.4)
"""In Ångström: the nearest that atoms of different residues should come, and the range of N to O in a hydrogen bond."""
ROOM = 5.0
"""The gap, in Ångström, that each piece leaves to the earlier ones, for their side chains."""

_MAIN_CHAIN = ("N", "CA", "C", "O", "CB")
_N, _CA, _C, _O, _CB = range(5)
_JOINT = 3
"""How many residues before a piece are so near it in any case that they need leave it no ROOM."""


def made_up_structure(protein: Protein, rng: np.random.Generator) -> Structure:
    """A plausible chain of helices, hairpins and loops. An X, and the rare side chain that has no room, end at CB."""
    sequence = protein.sequence.replace("X", "A")
    residues = _with_side_chains(sequence, _main_chain(sequence, rng), rng)
    atoms = tuple((number, name) for number, own in zip(protein.numbers, residues, strict=True) for name in own)
    positions = np.array([position for own in residues for position in own.values()])
    return Structure("made-up structure", protein.sequence, atoms, np.round(positions - positions.mean(axis=0), 3))


def write_structure(structure: Structure, protein: Protein, path: str | Path) -> None:
    """Write the structure as chain A, in the protein's numbering: as mmCIF if the suffix is .cif, and else as PDB."""
    residues: dict[int, gemmi.Residue] = {}
    for (number, name), position in zip(structure.atoms, structure.positions, strict=True):
        residue, atom = residues.setdefault(number, gemmi.Residue()), gemmi.Atom()
        residue.name = THREE_LETTER[structure.sequence[protein.numbers.index(number)]]
        residue.seqid = gemmi.SeqId(number, " ")
        atom.name, atom.element, atom.pos = name, gemmi.Element(name[0]), gemmi.Position(*position)
        residue.add_atom(atom)
    written = gemmi.Structure()
    written.name, written.info["_struct.title"] = "simulated", "A made-up structure, for simulated data"
    written.add_model(gemmi.Model(1)).add_chain(gemmi.Chain("A")).append_residues(list(residues.values()))
    written.setup_entities()
    is_mmcif = Path(path).suffix.lower() in (".cif", ".mmcif")
    text = written.make_mmcif_document().as_string() if is_mmcif else written.make_pdb_string()
    Path(path).write_text(text, encoding="utf-8")


def _main_chain(sequence: str, rng: np.random.Generator) -> Floats:
    """The atoms of _MAIN_CHAIN, shape (residues, 5, 3). Gly too has a CB here."""
    chains, costs = np.empty((1, 0, len(_MAIN_CHAIN), 3)), np.zeros(1)
    ends = np.array([[_templates()["A"][name] for name in _MAIN_CHAIN[:3]]])
    while (done := chains.shape[1]) < len(sequence):
        parents = np.arange(TRIES) % len(chains)
        pieces, ends = _built(ends[parents], _next_torsions(sequence[done:], rng))
        chains, costs = np.concatenate([chains[parents], pieces], axis=1), costs[parents]
        costs += [_own_cost(chain[max(done - _JOINT, 0) :]) for chain in chains]
        for parent in set(parents):
            costs[parents == parent] += _packing_costs(pieces[parents == parent], chains[parent, :done])
        best = np.argsort(costs)[:RIVALS]
        chains, costs, ends = chains[best], costs[best], ends[best]
    return chains[0]


def _next_torsions(rest: str, rng: np.random.Generator) -> Floats:
    """Tries at phi and psi, shape (TRIES, residues, 2), for a loop and then a hairpin or helix that start `rest`."""
    loop = int(rng.integers(3, 6))
    ahead = re.split(".?P", rest[loop:])[0]
    arms = [arm for arm in range(3, 7) if len(ahead) >= 2 * arm + 2 and ahead[arm + 1] in TURN_FORMERS]
    if arms:
        arm = [HAIRPIN_STRAND[k % 2] for k in range(max(arms, key=lambda arm: ahead[arm + 1] == "G"))]
        regular = [*reversed(arm), *HAIRPIN_TURN, *arm]
    else:
        length = min(len(ahead), int(rng.integers(9, 16)))
        regular = [HELIX if length > 5 else STRAND] * length
    loops = [rng.choice(_basins(rest[k:]), TRIES) for k in range(min(loop, len(rest)))]
    tries = [torsions + LOOP_SCATTER * rng.uniform(-1, 1, (TRIES, 2)) for torsions in loops]
    tries += [torsions + REGULAR_SCATTER * rng.uniform(-1, 1, (TRIES, 2)) for torsions in regular]
    return np.stack(tries, axis=1)


def _basins(rest: str) -> list[tuple[int, int]]:
    """Where in the Ramachandran plot the first residue of `rest` may lie, if it is in a loop."""
    if rest[1:2] == "P":
        return [POLYPROLINE] if rest[0] == "P" else [POLYPROLINE, STRAND]
    if rest[0] == "P":
        return [POLYPROLINE, HELIX]
    return [HELIX, STRAND, POLYPROLINE, BRIDGE, *([LEFT_HANDED] if rest[0] in TURN_FORMERS else [])]


def _built(starts: Floats, torsions: Floats) -> tuple[Floats, Floats]:
    """Each try's main chain from the N, CA and C in `starts` on, and the N, CA and C of the residue after it."""
    n, ca, c = starts.transpose(1, 0, 2)
    residues: list[tuple[Floats, ...]] = []
    for k, (phi, psi) in enumerate(torsions.transpose(1, 2, 0)):
        if k:
            c = _bonded(residues[-1][_C], n, ca, 1.525, 111.0, phi)
        residues.append((n, ca, c, _bonded(n, ca, c, 1.231, 120.5, psi + 180), _bonded(c, n, ca, 1.53, 110.5, -122.5)))
        n = _bonded(n, ca, c, 1.329, 116.5, psi)
        ca = _bonded(ca, c, n, 1.458, 121.7, 180.0)
    following = n, ca, _bonded(c, n, ca, 1.525, 111.0, POLYPROLINE[0])
    return np.array(residues).transpose(2, 0, 1, 3), np.stack(following, axis=1)


def _bonded(a: Floats, b: Floats, c: Floats, length: float, angle: float, torsion: Floats | float) -> Floats:
    """The atom d that has this length c-d, angle b-c-d and torsion a-b-c-d."""
    along, across, normal = _axes(a, b, c)
    bend, turn = np.radians(angle), np.radians(torsion)[..., None]
    return c + length * (np.sin(bend) * (np.cos(turn) * across + np.sin(turn) * normal) - np.cos(bend) * along)


def _axes(a: Floats, b: Floats, c: Floats) -> Floats:
    """Three unit vectors: along b-c, across it towards a, and normal to both."""
    normal = np.cross(b - a, c - b)
    axes = np.array([c - b, np.cross(normal, c - b), normal])
    return axes / np.linalg.norm(axes, axis=-1, keepdims=True)


def _own_cost(piece: Floats) -> float:
    """The clashes within a piece of chain, less its hydrogen bonds. Those across a hairpin count most."""
    distances = cdist(piece.reshape(-1, 3), piece.reshape(-1, 3)).reshape(*piece.shape[:2], *piece.shape[:2])
    gaps = np.abs(np.subtract.outer(range(len(piece)), range(len(piece))))
    n_to_o = distances[:, _N, :, _O]
    is_bond = (n_to_o > HYDROGEN_BOND[0]) & (n_to_o < HYDROGEN_BOND[1]) & (gaps > 2)
    distances[:, _N, :, _O][is_bond] = distances[:, _O, :, _N][is_bond.T] = CLASH
    distances[:, _CB] -= 0.5  # A side chain needs more room than its CB.
    return (
        10 * _overlap(distances.transpose(0, 2, 1, 3)[gaps > 1], CLASH).sum()
        - is_bond.sum()
        - 2 * is_bond[gaps > 5].sum()
    )


def _packing_costs(tries: Floats, chain: Floats) -> Floats:
    """How far each try intrudes on the chain so far, and how far it strays from the middle."""
    middle = np.concatenate([chain[:, _CA], tries[:, :, _CA].mean(axis=0)]).mean(axis=0)
    distances, _ = KDTree(chain[:-_JOINT].reshape(-1, 3)).query(tries, distance_upper_bound=ROOM)
    straying = np.linalg.norm(tries[:, :, _CA] - middle, axis=2).mean(axis=1)
    return 3 * _overlap(distances, ROOM).sum(axis=(1, 2)) + 2 * straying


def _overlap(distances: Floats, nearest: float) -> Floats:
    return np.maximum(nearest - distances, 0)


def _with_side_chains(sequence: str, chain: Floats, rng: np.random.Generator) -> list[dict[str, Floats]]:
    """Each residue's atoms by name. Every side chain is fitted twice, the second time among all the others."""
    stubs = [
        dict(zip(_MAIN_CHAIN[:_CB] if letter == "G" else _MAIN_CHAIN, own, strict=False))
        for letter, own in zip(sequence, chain, strict=True)
    ]
    residues = list(stubs)
    near = KDTree(chain[:, _CB]).query_ball_point(chain[:, _CB], 12.0)
    rotamers = {letter: _rotamers(letter, rng) for letter in sorted(set(sequence) - set("GA"))}
    for k in [k for k, letter in enumerate(sequence) if letter in rotamers] * 2:
        names, shapes, costs = rotamers[sequence[k]]
        tries = chain[k, _CA] + shapes @ _axes(*chain[k, :3])
        others = [position for other in near[k] if other != k for position in residues[other].values()]
        distances = cdist(tries.reshape(-1, 3), others).reshape(len(tries), -1)
        best = np.argmin(costs + 10 * (_overlap(distances, CLASH + 0.2) ** 2).sum(axis=1))
        has_room = sequence[k] == "P" or distances[best].min() > HYDROGEN_BOND[0]
        residues[k] = stubs[k] | (dict(zip(names, tries[best], strict=True)) if has_room else {})
    return residues


def _rotamers(letter: str, rng: np.random.Generator) -> tuple[list[str], Floats, Floats]:
    """The names of a side chain's atoms beyond CB, tries at their positions, and how unusual each try is."""
    template = _templates()[letter]
    names = [name for name in template if name not in _MAIN_CHAIN]
    stem = ["CA", "CB", *(next(group) for _, group in groupby(sorted(names, key=_rank), _rank))]
    count = next((count for letters, count in CHI_COUNTS.items() if letter in letters), 0)
    steps = rng.choice([0, -120, 120], (ROTAMERS, count), p=[0.5, 0.3, 0.2])
    shapes = np.tile([template[name] for name in names], (ROTAMERS, 1, 1))
    for chi in reversed(range(count)):
        origin, bond = template[stem[chi]], template[stem[chi + 1]] - template[stem[chi]]
        degrees = steps[:, [chi]] + CHI_SCATTER * rng.uniform(-1, 1, (ROTAMERS, 1))
        turns = Rotation.from_rotvec(degrees * bond / np.linalg.norm(bond), degrees=True).as_matrix()
        moves = [_rank(name) > chi + 1 for name in names]
        shapes[:, moves] = origin + (shapes[:, moves] - origin) @ turns.transpose(0, 2, 1)
    return names, shapes, 0.1 * np.count_nonzero(steps, axis=1)


def _rank(name: str) -> int:
    """How many bonds a side chain's atom is from CA."""
    return "ABGDEZH".index(name[1])


@cache
def _templates() -> dict[str, dict[str, Floats]]:
    """Each residue type in Biopython's default geometry, with its CA at the origin, on the axes of its N, CA and C."""
    letters = "".join(THREE_LETTER).replace("X", "")
    peptide = read_PIC_seq(SeqRecord(Seq(f"G{letters}G"), id="all"))
    peptide.internal_to_atom_coordinates()
    templates = {}
    for letter, residue in zip(letters, list(peptide.get_residues())[1:], strict=False):
        n, ca, c = (residue[name].coord.astype(float) for name in _MAIN_CHAIN[:3])
        templates[letter] = {atom.name: _axes(n, ca, c) @ (atom.coord - ca) for atom in residue}
    return templates
