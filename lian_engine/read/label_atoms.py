"""The atoms of one label, under LIAN's names and each on its axis."""

from collections.abc import Callable
from itertools import product

from lian_engine.model.atom_names import atoms_meant, is_never_assigned
from lian_engine.model.atoms import BACKBONE
from lian_engine.model.protein import Atom, Label
from lian_engine.model.side_chains import GROUPS, aliphatic_groups, element_of


def on_axes(atoms: list[Atom | None], axes: str) -> Label | None:
    """Programs do not always write a label's parts in the order of the columns, so the elements decide."""
    atoms = [atom and _renamed(atom) for atom in atoms]
    named = [atom for atom in atoms if atom]
    if not named or len(named) > len(axes):
        return None
    if len(atoms) == 1 and not named[0].name:
        return tuple(named[0]._replace(name=axis) if axis in "NH" else None for axis in axes)
    return _placed(atoms, axes, _fits) or _placed(atoms, axes, _may_fit)


def _placed(atoms: list[Atom | None], axes: str, fits: Callable[[Atom, str, str], bool]) -> Label | None:
    """In the order written if that fits, or else in the only order that does."""
    if len(atoms) == len(axes) and all(
        not atom or fits(atom, axis, axes) for atom, axis in zip(atoms, axes, strict=True)
    ):
        return tuple(atoms)
    named = [atom for atom in atoms if atom]
    places = ([column for column, axis in enumerate(axes) if fits(atom, axis, axes)] for atom in named)
    orders = (dict(zip(order, named, strict=True)) for order in product(*places) if len(set(order)) == len(order))
    labels = {tuple(map(order.get, range(len(axes)))) for order in orders}
    return labels.pop() if len(labels) == 1 else None


def _may_fit(atom: Atom, axis: str, axes: str) -> bool:
    """The axes were told by their shifts, by which a ring's carbons pass for nitrogens, and Arg's NE for a carbon."""
    are_heavy = axis.upper() != "H" and element_of(atom.name) != "H"
    return (are_heavy and is_never_assigned(atom)) or _fits(atom, axis, axes)


def _fits(atom: Atom, axis: str, axes: str) -> bool:
    """Of two proton axes beside a nitrogen, the amide's is not for an aliphatic proton."""
    if axis == "H" and "h" in axes and "N" in axes:
        aliphatic = (name for group in aliphatic_groups(atom.type) for name in (*group.protons, group.pseudo_atom))
        return element_of(atom.name) == "H" and atom.name not in aliphatic
    return element_of(atom.name) == axis.upper()


def _renamed(atom: Atom) -> Atom:
    """HBx becomes HB2, HB* becomes QB, and Leu's HD1% becomes MD1. A name for both of two methyls stays as it is."""
    if not atom.name or atom.name in BACKBONE:
        return atom
    names = tuple(each.name for each in atoms_meant(atom))
    pairs = (group.pseudo_atom for group in GROUPS[atom.type] if group.protons == names)
    return atom._replace(name=names[0] if len(names) == 1 else next(pairs, atom.name))
