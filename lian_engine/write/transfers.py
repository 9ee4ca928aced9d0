"""How the axes of a spectrum are connected, in NEF's terms, as follows from its row in the table of experiments."""

from collections.abc import Iterator
from itertools import permutations

from lian_engine.model.atom_names import are_bonded
from lian_engine.model.atoms import CA, HA, AtomName, H, Role
from lian_engine.model.experiments import EXPERIMENTS, Experiment
from lian_engine.register.identify.axes import columns_of, strip_count
from lian_engine.write.export import Spectrum

_HEAVY, _PROTON = 0, 1
"""The root's two axes, in an experiment's own order."""


def transfers(spectrum: Spectrum) -> Iterator[tuple[int, int, str]]:
    """Two of the list's axes, counted from 1, and the transfer between them."""
    experiment = EXPERIMENTS[spectrum.peaks.experiment or ""]
    columns = _columns(spectrum, experiment)
    steps = [(_HEAVY, _PROTON, "onebond")]
    steps += [(len(experiment.root) + axis, *_origin(experiment, axis)) for axis in experiment.further_axes]
    for one, other, transfer in steps:
        first, second = sorted((columns[one] + 1, columns[other] + 1))
        yield first, second, transfer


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
