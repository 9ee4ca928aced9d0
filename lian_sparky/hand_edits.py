"""What the user's own work in the host means for the next run, and for their decisions. The later word wins.

The user may assign, unassign or copy peaks, and may reference the spectra. A decision is in ppm on the scale of a
result. That scale moves with the referencing, or if another spectrum comes to set it. So the settings say where it lay
in each spectrum's data file, which never moves.
"""

from collections import Counter

from lian_sparky import atom_names, host, spectra
from lian_sparky.atom_names import GROUP, SYNONYMS
from lian_sparky.labelling import AMIDE
from lian_sparky.review import BINDING, ByHand, peaks_of
from lian_sparky.settings import AMIDE_DECISIONS, DECISIONS, SHIFT_DECISIONS, UNLABELLED
from lian_sparky.side_chain_review import atoms_in
from lian_sparky.spectra import spot_of
from lian_sparky.strings import native

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Tuple

    from lian_sparky.outcome import Outcome
    from lian_sparky.saved_marks import Mark
    from lian_sparky.settings import Settings
    from lian_sparky.spectra import JobList

    Scale = Dict[str, List[float]]
    Drift = Dict[str, float]


COPIED_SHARE = 0.25
"""Copies that are less than this share of a spectrum's peaks only fill gaps in it."""

NOTICEABLE = {"H": 0.005, "h": 0.005, "N": 0.05, "C": 0.05}
"""The least drift that counts, in ppm, by the engine's letter for an axis.

Two runs on the same peaks differ by less.
"""


def heed_unassigned(peaks, outcome, settings, scale):
    # type: (List[Tuple[Any, Mark]], Optional[Outcome], Settings, Scale) -> None
    """Unassigning an amide's HSQC peak, or all its peaks, rejects it. Any other peak is just left without a label.

    `scale` is that of the decisions, by which an HSQC peak tells its amide if there is no review.
    """
    numbers = set()
    for peak, mark in peaks:
        group = GROUP.match(min(filter(None, mark.atoms), key=lambda atom: atom[1] not in AMIDE)[0])
        if not group:
            continue
        number, name, place = int(group.group(2)), native(peak.spectrum.name), spot_of(peak).place
        atoms = [atom and SYNONYMS.get(atom[1], atom[1]) for atom in mark.atoms]
        numbers.add(number)
        if outcome is None and len(atoms) == 2 and set(atoms) == set(AMIDE) and name in scale:
            position = [round(place[axis] - scale[name][axis], 4) for axis in map(atoms.index, AMIDE)]
            settings["fixed"] = [each for each in settings["fixed"] if each[0] != number]
            settings["forbidden"] = settings["forbidden"] + [[number] + position]
        else:
            settings[UNLABELLED] = settings[UNLABELLED] + [[number, name] + list(place)]
    if outcome is None:
        return
    review, labelling, unassigned = outcome.review, outcome.labelling, dict(peaks)
    for number in sorted(numbers & set(review.residues)):
        status, amide, _ = review.verdict(number)
        own = list(labelling.peaks_at(peaks_of(amide)).values()) if status in BINDING else []
        gone = [peak for peak in own if peak in unassigned]
        if any(peak.spectrum.dimension == 2 for peak in gone) or (gone and not any(map(_is_assigned, own))):
            review.forget(number, (UNLABELLED,))
            review.reject(number, amide)


def heed_copies(session, peaks):
    # type: (Any, List[Any]) -> None
    """A second spectrum of one experiment that gets the first one's labels is another state, as in a titration.

    It is set to "not used". The user may choose it again.
    """
    for spectrum, count in Counter(peak.spectrum for peak in peaks).items():
        others = [spectra.experiment_of(each) for each in host.spectra(session) if each is not spectrum]
        if count >= COPIED_SHARE * len(spectrum.peak_list()) and spectra.experiment_of(spectrum) in others:
            spectra.choose(spectrum, None)


def assigned_since(outcome):
    # type: (Outcome) -> ByHand
    """How the user's own assignments in the run's spectra differ from those that it was given. Refresh first."""
    labelling, review, labels = outcome.labelling, outcome.review, []
    found = ByHand({}, {}, set())
    for job_list, health in zip(labelling.job_lists, review.result["lists"]):
        for peak in job_list.spectrum.peak_list() if health["axes"] and host.exists(job_list.spectrum) else ():
            atoms, sent = labelling.marks.users_look(peak).atoms, labelling.users_looks.get(peak)
            label = labelling.names.label(atoms)
            labels += [label] if label else []
            if label and not (sent and sent.atoms == atoms):
                axes = zip(label, health["axes"], labelling.as_sent(job_list, peak), job_list.sweep_widths)
                seen = {
                    (atom[0], atom[2]): (shift - health["offsets"].get(axis, 0.0), width)
                    for atom, axis, shift, width in axes
                    if atom and axis in "NHCh"
                }
                found.shifts.update(seen)
                for number in [number for number, name in seen if name == "N" and (number, "H") in seen]:
                    found.amides[number] = seen[number, "N"][0], seen[number, "H"][0]
    if len(outcome.spectra()) == len(labelling.job_lists):
        found.released.update(set(review.sent["labelled"]) - set(labelled_residues(labels)))
    return found


def unless_labelled(decisions, labels):
    # type: (Dict[str, Any], List[Any]) -> Dict[str, Any]
    """The decisions, without those on side-chain atoms that these labels of the user's name.

    Whether a label clashes with a decision on an amide is for the engine to tell.
    """
    labelled = {atom for label in labels for atom in atoms_in(label)}
    found = {kind: decisions[kind] for kind in DECISIONS}
    found.update({kind: [each for each in found[kind] if tuple(each[:2]) not in labelled] for kind in SHIFT_DECISIONS})
    return found


def labelled_residues(labels):
    # type: (List[Any]) -> List[int]
    """The residues whose amides these labels name."""
    return sorted({number for label in labels for number, name in atoms_in(label) if name in AMIDE})


def _is_assigned(peak):
    # type: (Any) -> bool
    return any(resonance is not None for resonance in peak.resonances())


def scale_of(job_lists, healths):
    # type: (List[JobList], List[Dict[str, Any]]) -> Scale
    """What to add to a shift of this result for its place in the data file, by spectrum's name and axis."""
    return {
        job_list.name: _in_the_file([health["offsets"].get(axis, 0.0) for axis in health["axes"]], job_list.referencing)
        for job_list, health in zip(job_lists, healths)
        if health["axes"]
    }


def scale_of_decisions(session, settings):
    # type: (Any, Settings) -> Scale
    """The scale that the decisions are on.

    Settings before version 5 lack it, and the spectra's saved offsets then tell.
    """
    if settings["scale"]:
        return settings["scale"]
    opened, found = host.spectra(session), {}
    for spectrum, name in zip(opened, spectra.distinct_names(opened)):
        try:
            record = host.load_record(spectrum, spectra.OFFSETS_KEY, spectra.OFFSETS_VERSION)
            found[name] = _in_the_file(record["offsets"], record["referencing"])
        except (ValueError, KeyError, TypeError):
            continue
    return found


def drift_since(old, job_lists, healths):
    # type: (Scale, List[JobList], List[Dict[str, Any]]) -> Drift
    """By letter, what to add to a shift on the old scale for this result's, where that is noticeable.

    It goes by the spectrum of both runs that lies nearest to the result's scale.
    """
    new, found = scale_of(job_lists, healths), {}  # type: Scale, Dict[str, List[Any]]
    for job_list, health in zip(job_lists, healths):
        for letter, then, now in zip(health["axes"] or "", old.get(job_list.name, ()), new.get(job_list.name, ())):
            found.setdefault(letter, []).append(
                (abs(health["offsets"].get(letter, 0.0)), len(health["axes"]), then - now)
            )
    steps = {letter: round(min(found[letter])[-1], 4) for letter in NOTICEABLE if letter in found}
    return {letter: step for letter, step in steps.items() if abs(step) > NOTICEABLE[letter]}


def after_drift(settings, steps):
    # type: (Dict[str, Any], Drift) -> Dict[str, Any]
    """The decisions that are in ppm, after this drift."""

    def after(shift, letter):
        # type: (float, str) -> float
        return round(shift + steps[letter], 4) if letter in steps else shift

    found = {}
    for kind in AMIDE_DECISIONS:
        found[kind] = [[number, after(n, "N"), after(h, "H")] for number, n, h in settings[kind]]
    for kind in SHIFT_DECISIONS:
        found[kind] = [[number, atom, after(ppm, _axis_of(atom))] for number, atom, ppm in settings[kind]]
    return found


def _axis_of(atom):
    # type: (str) -> str
    """HD21 and the like are seen on the amides' axis."""
    return atom[0] if atom[0] in "CN" else "H" if atom in atom_names.NH2 else "h"


def _in_the_file(offsets, referencing):
    # type: (List[float], List[float]) -> List[float]
    return [round(offset - step, 4) for offset, step in zip(offsets, referencing)]
