"""How the axes of a spectrum are connected, in NEF's terms: by the table of experiments, or else by its labels."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import permutations

from lian_engine.identify.by_shifts import columns_of, strip_count
from lian_engine.model.atom_names import are_bonded
from lian_engine.model.atoms import CA, HA, AtomName, H, Role
from lian_engine.model.experiments import EXPERIMENTS, Experiment
from lian_engine.write.export import Spectrum

_HEAVY, _PROTON = 0, 1
"""The root's two axes, in an experiment's own order."""


def transfers(spectrum: Spectrum) -> Iterator[tuple[int, int, str]]:
    """Two of the list's axes, counted from 1, and the transfer between them."""
    for one, other, transfer in _by_experiment(spectrum) if spectrum.peaks.experiment else _by_labels(spectrum):
        first, second = sorted((one + 1, other + 1))
        yield first, second, transfer


def _by_experiment(spectrum: Spectrum) -> list[tuple[int, int, str]]:
    experiment = EXPERIMENTS[spectrum.peaks.experiment or ""]
    columns = _columns(spectrum, experiment)
    steps = [(_HEAVY, _PROTON, "onebond")]
    steps += [(len(experiment.root) + axis, *_origin(experiment, axis)) for axis in experiment.further_axes]
    return [(columns[one], columns[other], transfer) for one, other, transfer in steps]


def _by_labels(spectrum: Spectrum) -> list[tuple[int, int, str]]:
    """A heavy atom's axis goes with that of its own proton. The others are joined as in a NOESY, or else a TOCSY."""
    axes = spectrum.peaks.axes or ""
    labels = [label for rivals in spectrum.labels.values() for label in rivals]
    pairs = list(permutations(range(len(axes)), 2))
    bonds = Counter(pair for label in labels for pair in pairs if are_bonded(label[pair[0]], label[pair[1]]))
    protons: dict[int, int] = {}
    for (heavy, proton), number in bonds.most_common():
        if number > len(labels) / 2 and heavy not in protons and proton not in protons.values():
            protons[heavy] = proton
    residues = ([atom.residue for atom in label if atom] for label in labels)
    is_noesy = re.search("[nr]oe", spectrum.peaks.name, re.IGNORECASE) or any(max(r) - min(r) > 2 for r in residues)
    first, *others = sorted(set(range(len(axes))) - set(protons), key=lambda axis: (axes[axis] != "H", axis))
    steps = [(first, other, "through-space" if is_noesy else "relayed") for other in others]
    return [*((heavy, proton, "onebond") for heavy, proton in protons.items()), *steps]


def _origin(experiment: Experiment, further_axis: int) -> tuple[int, str]:
    """The axis from which a further one is reached, and how.

    Even the HNCO's carbon counts as relayed, because the wwPDB takes onebond to mean within one residue.
    """
    roles = set(experiment.roles_on(further_axis))
    if not experiment.has_amides:
        (role,) = roles
        like = _HEAVY if role.atom.axis == "C" else _PROTON
        return like, "jcoupling" if role.atom in (AtomName.CCOSY, AtomName.HCOSY) else "relayed"
    if experiment.shows_contacts:
        return _PROTON, "through-space"
    if H(0) in roles:  # with a diagonal, so from proton to proton
        return _PROTON, "jmultibond" if roles == {H(0), HA(0)} else "relayed"
    if further_axis and all(_are_neighbours(*peak.roles[further_axis - 1 :][:2]) for peak in experiment.peaks):
        return len(experiment.root) + further_axis - 1, "onebond"
    return _HEAVY, "relayed"


def _are_neighbours(one: Role, other: Role) -> bool:
    return one.offset == other.offset and CA in (one.atom, other.atom)


def _columns(spectrum: Spectrum, experiment: Experiment) -> tuple[int, ...]:
    """The list's column for each axis of the experiment.

    Two axes of an HCCH list show one nucleus. The root's is the one that the labels have bonded to the remaining axis
    or, if they do not tell, the one that lines the peaks up in strips.
    """
    positions, axes = spectrum.peaks.positions, spectrum.peaks.axes or ""
    if experiment.has_amides:
        return columns_of(positions, axes, experiment)
    labels = [label for rivals in spectrum.labels.values() for label in rivals]
    orders = (order for order in permutations(range(len(axes))) if "".join(axes[c] for c in order) == experiment.axes)

    def misfit(order: tuple[int, ...]) -> tuple[int, float]:
        heavy, proton = order[_HEAVY], order[_PROTON]
        return -sum(are_bonded(label[heavy], label[proton]) for label in labels), strip_count(
            positions[:, [heavy, proton]]
        )

    return min(orders, key=misfit)
