"""HNN and HN(C)N, which pass magnetisation from one amide's nitrogen to the next by way of the CA between them.

While it rests on that CA, the coupling to CB inverts it. Gly has no CB, so whatever passes through a Gly CA comes out
with the other sign.
"""

from collections.abc import Iterator

from lian_engine.model.atoms import CA, N
from lian_engine.model.experiments import Experiment
from lian_engine.simulate.peaks import Origin, Peak
from lian_engine.simulate.source import Source

CROSS_HEIGHT = -0.7
OWN_PATH, PRECEDING_PATH = 1.0, 0.4
"""What returns to the diagonal of an HNN from the amide's own CA and from the preceding. HN(C)N has only the latter."""
BACKBONE_KINDS = ("amide", "minor form", "truncation artefact")


def nitrogen_strips(experiment: Experiment, sources: list[Source]) -> Iterator[Peak]:
    roles = experiment.roles_on(0)
    forms = {(source.kind, source.residue): source for source in sources if source.kind != "truncation artefact"}
    for source in (source for source in sources if source.kind in BACKBONE_KINDS):
        own, preceding = (-1 if source.is_glycine_ca(str(role)) else 1 for role in (CA(0), CA(-1)))
        diagonal = OWN_PATH * own + PRECEDING_PATH * preceding if N(-1) in roles else preceding
        heights = {N(-1): CROSS_HEIGHT * preceding, N(0): diagonal, N(1): CROSS_HEIGHT * own}
        for role in roles:
            number = source.residue + role.offset
            if partner := forms.get((source.kind, number)) or forms.get(("amide", number)):
                origin = Origin(source.kind, source.residue, str(role))
                labels = source.labels(partner.atoms["N"])
                yield Peak((source.n, source.h, partner.n), source.intensity * heights[role], origin, labels)
