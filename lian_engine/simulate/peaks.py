"""A signal in a simulated spectrum, and what it really is."""

from typing import NamedTuple


class Origin(NamedTuple):
    """What a peak or a spin system really is: a Source's kind and residue, or "junk", and the peak's role."""

    kind: str
    residue: int | None = None
    role: str = ""


class Peak(NamedTuple):
    """A signal, with one shift for each of its experiment's axes."""

    position: tuple[float, ...]
    height: float
    origin: Origin
