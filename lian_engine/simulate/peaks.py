"""A signal in a simulated spectrum, and what it really is."""

from typing import NamedTuple

from lian_engine.model.protein import Label


class Origin(NamedTuple):
    """What a peak or a spin system really is: a Source's kind, "side chain" or "junk"; its residue; and its role."""

    kind: str
    residue: int | None = None
    role: str = ""


class Peak(NamedTuple):
    """A signal, with one shift for each of its experiment's axes."""

    position: tuple[float, ...]
    height: float
    origin: Origin
    labels: tuple[Label, ...] = ()
    """Its true label, and then those of the weaker signals that it hides."""
