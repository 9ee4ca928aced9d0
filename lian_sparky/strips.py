"""Which strips show a residue between its neighbours."""

from collections import namedtuple

from lian_sparky import host, showing, tables

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Sequence

Strip = namedtuple("Strip", "spectrum axes centre label")
"""`axes` are the spectrum's own for across, upwards and in depth."""

SHOWN = {row["name"]: {peak.split()[-1] for peak in row["strong"]} for row in tables.read("experiments.json")}
"""By experiment, the roles that are strong in its strips."""
ALIPHATIC, CARBONYL, NITROGEN = {"CA", "CB", "CA-1", "CB-1"}, {"C", "C-1"}, {"N-1", "N+1"}
NUCLEI = ("1H", "13C", "15N")
"""The host's strip plot knows a strip's long axis by no other names."""


def around(outcome, number, amide):
    # type: (Any, int, Optional[Dict[str, Any]]) -> List[Strip]
    """`amide` is the one to show for this residue. Its neighbours have theirs, as the review stands."""
    review, lists = outcome.review, _linking(outcome)
    amides = [(each, review.verdict(each).candidate) for each in (number - 1, number + 1) if each in review.residues]
    return [
        _strip(reading, health, its_amide, ("> %s <" if each == number else "%s") % review.name(each))
        for each, its_amide in sorted(amides + [(number, amide)], key=lambda pair: pair[0])
        for reading, health in lists
        if its_amide
    ]


def _linking(outcome):
    # type: (Any) -> List[Any]
    """The fewest spectra that show the links, as pairs of reading and health.

    The plot has one scale for all carbons, so the carbonyls are shown only if there are no others. Spectra of the
    preceding residue come first, which puts each beside the strip that it must match.
    """
    session, pairs = outcome.labelling.marks.session, zip(outcome.labelling.readings, outcome.review.result["lists"])
    lists = [(SHOWN[pair[1]["experiment"]], pair) for pair in pairs if _can_be_shown(session, *pair)]
    linking = (ALIPHATIC if any(roles & ALIPHATIC for roles, _ in lists) else CARBONYL) | NITROGEN
    missing, chosen = set(linking), []
    for roles, pair in sorted(lists, key=lambda each: (-len(each[0] & linking), len(each[0]))):
        if roles & missing:
            missing -= roles
            chosen.append((roles, pair))
    return [pair for _, pair in sorted(chosen, key=lambda each: not all(role.endswith("-1") for role in each[0]))]


def _can_be_shown(session, reading, health):
    # type: (Any, Any, Dict[str, Any]) -> bool
    """A strip copies its scale and contours from the spectrum's window, and fails without one."""
    axes = health["axes"] or ""
    if sorted(axes) not in (list("CHN"), list("HNn")) or not host.exists(reading.spectrum):
        return False
    return reading.nuclei[_long_axis(axes)] in NUCLEI and bool(host.windows_of(session, reading.spectrum))


def _long_axis(axes):
    # type: (Sequence[str]) -> int
    return next(index for index, axis in enumerate(axes) if axis not in "NH")


def _strip(reading, health, amide, name):
    # type: (Any, Dict[str, Any], Dict[str, Any], str) -> Strip
    axes, middles = health["axes"], [sum(ends) / 2.0 for ends in zip(*reading.spectrum.region)]
    position = showing.amide_in(reading, health, amide)
    centre = tuple(middle if shift is None else shift for shift, middle in zip(position, middles))
    label = "%s\n%s" % (name, health["experiment"])
    return Strip(reading.spectrum, (axes.index("H"), _long_axis(axes), axes.index("N")), centre, label)
