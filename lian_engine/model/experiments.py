"""The experiments that LIAN understands. Each is a row of this table, not a branch in the code."""

from dataclasses import dataclass

CARBONS = ("CA", "CB", "C")
ROLES = ("CA", "CB", "C", "CA-1", "CB-1", "C-1")
"""The carbons that one amide can see: its own, then the preceding residue's."""


@dataclass(frozen=True)
class Experiment:
    """A spectrum whose every peak has the N and H of one amide."""

    name: str
    strong: tuple[str, ...] = ()
    """Roles that nearly every amide shows."""
    weak: tuple[str, ...] = ()
    """Roles that are weaker and often missing."""
    side_chain: bool = False
    """The preceding residue's other aliphatic carbons appear too."""
    noe: bool = False
    """The third axis is a proton near in space, not a carbon."""
    aliases: tuple[str, ...] = ()
    """Other spellings of the name, in lower case and without punctuation."""

    @property
    def roles(self) -> tuple[str, ...]:
        return self.strong + self.weak

    @property
    def axes(self) -> str:
        """Its axes in LIAN's own order: amide N, amide H, then a carbon (C) or another proton (h)."""
        return "NHh" if self.noe else "NHC" if self.roles else "NH"


EXPERIMENTS = {
    experiment.name: experiment
    for experiment in (
        Experiment("HSQC", aliases=("nhsqc", "trosy", "hmqc")),
        Experiment("HNCO", ("C-1",)),
        Experiment("HN(CA)CO", ("C",), ("C-1",)),
        Experiment("HNCA", ("CA",), ("CA-1",)),
        Experiment("HN(CO)CA", ("CA-1",), aliases=("caconh", "hncai1")),
        Experiment("HNCACB", ("CA", "CB"), ("CA-1", "CB-1"), aliases=("cbcanh",)),
        Experiment("CBCA(CO)NH", ("CA-1", "CB-1"), aliases=("cacbconh",)),
        Experiment("HN(CO)CACB", ("CA-1", "CB-1")),
        Experiment("HN(CA)CB", ("CB",), ("CB-1",), aliases=("hncb",)),
        Experiment("HN(COCA)CB", ("CB-1",), aliases=("hncocb", "cbconh")),
        Experiment("C(CO)NH", ("CA-1", "CB-1"), side_chain=True, aliases=("ccconh",)),
        Experiment("NOESY", noe=True),
    )
}
