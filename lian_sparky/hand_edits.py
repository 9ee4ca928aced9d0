"""What the user's own work in the host means for the next run, and for their decisions. The later word wins."""

from collections import Counter

from lian_sparky import host, spectra, spots
from lian_sparky.amides import peaks_of
from lian_sparky.claims import AMIDE
from lian_sparky.names import GROUP, SYNONYMS
from lian_sparky.review import BINDING, ByHand
from lian_sparky.settings import DECISIONS, SHIFT_DECISIONS, UNLABELLED
from lian_sparky.side_chain_review import atoms_in
from lian_sparky.strings import native

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Tuple

    from lian_sparky.outcome import Outcome
    from lian_sparky.record import Mark
    from lian_sparky.scales import Scale
    from lian_sparky.settings import Settings

COPIED_SHARE = 0.25
"""Of a spectrum's peaks. Fewer copies only fill gaps in it."""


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
        number, name, place = int(group.group(2)), native(peak.spectrum.name), spots.spot_of(peak).place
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
    """After a refresh: how the user's own assignments in the run's spectra differ from those that it was given."""
    labelling, review, labels = outcome.labelling, outcome.review, []
    found = ByHand({}, {}, set())
    for reading, health in zip(labelling.readings, review.result["lists"]):
        for peak in reading.spectrum.peak_list() if health["axes"] and host.exists(reading.spectrum) else ():
            atoms, sent = labelling.marks.users_look(peak).atoms, labelling.users_looks.get(peak)
            label = labelling.names.label(atoms)
            labels += [label] if label else []
            if label and not (sent and sent.atoms == atoms):
                axes = zip(label, health["axes"], labelling.as_sent(reading, peak), reading.sweep_widths)
                seen = {
                    (atom[0], atom[2]): (shift - health["offsets"].get(axis, 0.0), width)
                    for atom, axis, shift, width in axes
                    if atom and axis in "NHCh"
                }
                found.shifts.update(seen)
                for number in [number for number, name in seen if name == "N" and (number, "H") in seen]:
                    found.amides[number] = seen[number, "N"][0], seen[number, "H"][0]
    if len(outcome.spectra()) == len(labelling.readings):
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
    """Those whose amides these labels name."""
    return sorted({number for label in labels for number, name in atoms_in(label) if name in AMIDE})


def _is_assigned(peak):
    # type: (Any) -> bool
    return any(resonance is not None for resonance in peak.resonances())
