"""Which strips show a residue between its neighbours, and which show a side-chain atom."""

from collections import OrderedDict, namedtuple

from lian_sparky import atom_names, host, installation, showing
from lian_sparky.side_chain_review import atoms_in

MYPY = False
if MYPY:
    from typing import Any, Dict, Iterable, List, Optional, Sequence, Set, Tuple

    from lian_sparky.side_chain_review import Option

    Amide = Dict[str, Any]

Strip = namedtuple("Strip", "spectrum axes centre label is_marked height")
"""`axes` are the spectrum's own for across, upwards and in depth. `height` is the shift to scroll to, or None.

The marked strips are those of the residue or the atom under review.
"""
Spectrum = namedtuple("Spectrum", "place job_list health roles")
"""A spectrum that can have strips, with its place among the result's lists, and the roles that are strong in it."""

ROLES = {
    row["name"]: {peak.split()[-1] for peak in row["strong"]} for row in installation.read_table("experiments.json")
}
ALIPHATIC, CARBONYL, NITROGEN = {"CA", "CB", "CA-1", "CB-1"}, {"C", "C-1"}, {"N-1", "N+1"}
NUCLEI = ("1H", "13C", "15N")
"""The host's strip plot knows a strip's long axis by no other names."""
SAME_CARBON = 0.5
"""A peak within this many ppm of an amide's carbon shows it."""
MOST_OTHERS = 2
"""At most this many strips of an HCCH spectrum are drawn that show an atom as a cross peak."""


def around(outcome, number, amide):
    # type: (Any, Optional[int], Optional[Amide]) -> List[Strip]
    """`amide` is the one to show for this residue, whose neighbours have theirs as the review stands.

    Without a number it stands alone.
    """
    review, spectra = outcome.review, [each for each in _spectra(outcome) if _has_amides(each)]
    before, after = (None, None) if number is None else (_amide_of(review, number + step) for step in (-1, 1))
    carbons = _linking_carbons(spectra, [(before, amide), (amide, after)])
    usual, preceding = _fewest([(each.roles, each) for each in spectra], carbons | NITROGEN), _preceding(carbons)
    strips = []  # type: List[Strip]
    for step, its_amide, linking in ((-1, before, carbons - preceding), (0, amide, carbons), (1, after, preceding)):
        if its_amide:
            name = "?" if number is None else review.name(number + step)
            # Spectra of the preceding residue come first, which puts each beside the strip that it must match.
            shown = sorted(
                usual + _further(spectra, usual, its_amide, linking),
                key=lambda each: each.roles != _preceding(each.roles),
            )
            strips += [_at_amide(each, its_amide, name, step == 0 and number is not None) for each in shown]
    return strips


def of_side_chain(outcome, option):
    # type: (Any, Option) -> List[Strip]
    """The strips that show these atoms at this shift, or that should. Those of amides come first."""
    strips = []  # type: List[Strip]
    for spectrum in sorted(_spectra(outcome), key=lambda each: not _has_amides(each)):
        found = (_from_amides if _has_amides(spectrum) else _from_carbons)(outcome, spectrum, option)
        strips += [strip._replace(height=_height(spectrum, strip.axes[1], option)) for strip in found]
    return strips


def _spectra(outcome):
    # type: (Any) -> List[Spectrum]
    """The 3D spectra of the run. A strip copies its scale and contours from a window, and fails without one."""
    labelling = outcome.labelling
    return [
        Spectrum(place, job_list, health, ROLES[health["experiment"]])
        for place, (job_list, health) in enumerate(zip(labelling.job_lists, outcome.review.result["lists"]))
        if len(health["axes"] or "") == 3
        and host.exists(job_list.spectrum)
        and host.windows_of(labelling.marks.session, job_list.spectrum)
        and all(nucleus in NUCLEI for nucleus, axis in zip(job_list.nuclei, health["axes"]) if axis not in "NH")
    ]


def _has_amides(spectrum):
    # type: (Spectrum) -> bool
    return "N" in spectrum.health["axes"]


def _amide_of(review, number):
    # type: (Any, int) -> Optional[Amide]
    return review.verdict(number).candidate if number in review.residues else None


def _preceding(roles):
    # type: (Set[str]) -> Set[str]
    return {role for role in roles if role.endswith("-1")}


def _linking_carbons(spectra, links):
    # type: (List[Spectrum], List[Tuple[Optional[Amide], Optional[Amide]]]) -> Set[str]
    """The plot has one scale for all carbons. So it shows the carbonyls only if they alone link these amides."""

    def merit(roles):
        # type: (Set[str]) -> Tuple[bool, bool]
        pairs = [(first["carbons"], second["carbons"]) for first, second in links if first and second]
        is_linking = any(role in own and role + "-1" in next_ones for own, next_ones in pairs for role in roles)
        return any(each.roles & roles for each in spectra), is_linking

    return max(ALIPHATIC, CARBONYL, key=merit)


def _fewest(offers, wanted):
    # type: (List[Tuple[Set[str], Spectrum]], Set[str]) -> List[Spectrum]
    """The fewest spectra whose roles cover the wanted ones."""
    missing, chosen = set(wanted), []
    for roles, spectrum in sorted(offers, key=lambda offer: (-len(offer[0] & wanted), len(offer[1].roles))):
        if roles & missing:
            missing -= roles
            chosen.append(spectrum)
    return chosen


def _further(spectra, shown, amide, linking):
    # type: (List[Spectrum], List[Spectrum], Amide, Set[str]) -> List[Spectrum]
    """The spectra that have this amide's peaks for those linking roles whose peaks the shown ones lack."""
    lacking = linking.difference(*[_roles_with_peaks(each, amide) for each in shown])
    return _fewest([(_roles_with_peaks(each, amide), each) for each in spectra], lacking)


def _roles_with_peaks(spectrum, amide):
    # type: (Spectrum, Amide) -> Set[str]
    """The roles that have a peak, by where the amide's peaks lie.

    A peak that fits two roles counts for the one that is strong in this spectrum.
    """
    job_list, health, axis = spectrum.job_list, spectrum.health, spectrum.health["axes"].find("C")
    possible = amide["carbons"].keys() if axis >= 0 else ()
    drawn = {
        role: showing.shift_in(job_list, health, axis, amide["carbons"][role])
        for role in (CARBONYL if spectrum.roles & CARBONYL else ALIPHATIC).intersection(possible)
    }
    found = set()  # type: Set[str]
    for row in (use["row"] for use in amide["peaks"] if use["list"] == spectrum.place):
        fitting = {
            role for role in drawn if abs(showing.peak_in(job_list, health, row)[axis] - drawn[role]) < SAME_CARBON
        }
        found |= fitting & spectrum.roles or fitting
    return found


def _from_amides(outcome, spectrum, option):
    # type: (Any, Spectrum, Option) -> List[Strip]
    """The strips that have the option's peaks, an NH2's too, or else those of the amides that should see it."""
    strips = _through(outcome, spectrum, _amide_axes(spectrum), option.peaks, option.named)
    roles = {atom_names.role_of(atom) for atom in option.atoms}
    if (
        not strips
        and atom_names.NH2.issuperset(option.atoms)
        and spectrum.roles == _preceding(spectrum.roles) - CARBONYL
    ):
        return _of_nh2(outcome, spectrum, option)
    for seen_from, suffix in () if strips else ((option.residue, ""), (option.residue + 1, "-1")):
        amide = _amide_of(outcome.review, seen_from)
        if amide and any(role + suffix in spectrum.roles for role in roles):
            strips.append(_at_amide(spectrum, amide, outcome.review.name(seen_from) + " H", False))
    return strips


def _of_nh2(outcome, spectrum, option):
    # type: (Any, Spectrum, Option) -> List[Strip]
    """Below its peaks in the HSQC. An NH2 sees its side chain as an amide sees the preceding residue."""
    strips = OrderedDict()  # type: Dict[str, Strip]
    for use in option.peaks:
        job_list, health = outcome.labelling.job_lists[use["list"]], outcome.review.result["lists"][use["list"]]
        if sorted(health["axes"]) == ["H", "N"] and all(use["label"]):
            axes = zip(health["axes"], job_list.rows[use["row"]].frequency)
            root = {letter.lower(): shift - health["offsets"].get(letter, 0.0) for letter, shift in axes}
            name = "%s %s" % (outcome.review.name(option.residue), use["label"][health["axes"].index("H")][2])
            strips.setdefault(name, _at_amide(spectrum, root, name, True))
    return list(strips.values())


def _from_carbons(outcome, spectrum, option):
    # type: (Any, Spectrum, Option) -> List[Strip]
    """An HCCH spectrum's strips of the atoms themselves, and a few of the others that should show them."""
    axes = _bonded_axes(outcome, spectrum)
    if not axes:
        return []
    rest = [use for use in outcome.side_chains.peaks(option.residue) if not option.named & atoms_in(use["label"])]
    is_on_long_axis = any(_is_of(spectrum, axes[1], atom) for atom in option.atoms)
    strips = _through(outcome, spectrum, axes, option.peaks + rest * is_on_long_axis, option.named)
    own = [each for each in strips if each.is_marked] or _without_peaks(outcome, spectrum, axes, option)
    return own + [each for each in strips if not each.is_marked][:MOST_OTHERS]


def _without_peaks(outcome, spectrum, axes, option):
    # type: (Any, Spectrum, Sequence[int], Option) -> List[Strip]
    """Where the option's own strips should be, by its shift and that of the atom that it is bound to."""
    letter, strips = outcome.review.residues[option.residue]["type"], OrderedDict()  # type: str, Dict[Any, Strip]
    shifts = outcome.side_chains.values(option.residue)
    shifts.update(dict.fromkeys(option.atoms, option.value))
    for group in atom_names.SIDE_CHAINS[letter]:
        for proton in group.protons:
            root = shifts.get(proton), shifts.get(group.heavy)
            if None not in root and group.heavy not in atom_names.NH2 and {proton, group.heavy} & set(option.atoms):
                position = [None] * 3  # type: List[Optional[float]]
                for axis, shift in zip(axes[::2], root):
                    position[axis] = showing.shift_in(spectrum.job_list, spectrum.health, axis, shift)
                name = "%s %s" % (outcome.review.name(option.residue), proton)
                strips.setdefault(root, _strip(spectrum, axes, position, name, True))
    return list(strips.values())


def _through(outcome, spectrum, axes, uses, own):
    # type: (Any, Spectrum, Sequence[int], Iterable[Dict[str, Any]], Set[Tuple[int, str]]) -> List[Strip]
    """One strip for each root among these peaks. It is marked if the root has one of the `own` atoms."""
    strips = OrderedDict()  # type: Dict[str, Strip]
    for use in uses:
        root = [use["label"][axes[0]], use["label"][axes[2]]] if use["list"] == spectrum.place else []
        if root and all(root):
            name = "%s %s" % (outcome.review.name(root[0][0]), root[0][2])
            centre = showing.peak_in(spectrum.job_list, spectrum.health, use["row"])
            strips.setdefault(name, _strip(spectrum, axes, centre, name, bool(own & atoms_in(root))))
    return list(strips.values())


def _bonded_axes(outcome, spectrum):
    # type: (Any, Spectrum) -> Optional[Tuple[int, int, int]]
    """An HCCH spectrum has two axes of one nucleus. A label with just one bonded C and H tells which is the root's."""
    uses = (
        use
        for chain in outcome.side_chains.chains.values()
        for each in [chain] + chain.get("rivals", [])
        for use in each["peaks"]
    )
    for label in (use["label"] for use in uses if use["list"] == spectrum.place and all(use["label"])):
        bonded = [
            (proton, 3 - proton - carbon, carbon)
            for proton, (_, letter, name) in enumerate(label)
            for carbon in range(3)
            if atom_names.carrier_of(letter, name) == label[carbon][2]
        ]
        if len(bonded) == 1:
            return bonded[0]
    return None


def _height(spectrum, axis, option):
    # type: (Spectrum, int, Option) -> Optional[float]
    """Where this axis shows the option's shift, if it is an axis of that nucleus."""
    if option.value is None or not _is_of(spectrum, axis, option.atoms[0]):
        return None
    return showing.shift_in(spectrum.job_list, spectrum.health, axis, option.value)


def _is_of(spectrum, axis, atom):
    # type: (Spectrum, int, str) -> bool
    return bool(spectrum.health["axes"][axis].upper() == atom_names.element_of(atom))


def _amide_axes(spectrum):
    # type: (Spectrum) -> Tuple[int, int, int]
    proton, nitrogen = (spectrum.health["axes"].index(letter) for letter in "HN")
    return proton, 3 - proton - nitrogen, nitrogen


def _at_amide(spectrum, amide, name, is_marked):
    # type: (Spectrum, Amide, str, bool) -> Strip
    position = showing.amide_in(spectrum.job_list, spectrum.health, amide)
    return _strip(spectrum, _amide_axes(spectrum), position, name, is_marked)


def _strip(spectrum, axes, position, name, is_marked):
    # type: (Spectrum, Sequence[int], Sequence[Optional[float]], str, bool) -> Strip
    """`position` may be None on the long axis."""
    middles = [sum(ends) / 2.0 for ends in zip(*spectrum.job_list.spectrum.region)]
    centre = tuple(middle if shift is None else shift for shift, middle in zip(position, middles))
    label = "%s\n%s" % ("> %s <" % name if is_marked else name, spectrum.health["experiment"])
    return Strip(spectrum.job_list.spectrum, tuple(axes), centre, label, is_marked, None)
