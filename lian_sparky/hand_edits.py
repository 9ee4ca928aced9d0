"""What the user's own work in the host means for the next run, and for their decisions. The later word wins."""

from lian_sparky import host, spectra, spots
from lian_sparky.amides import peaks_of
from lian_sparky.claims import AMIDE
from lian_sparky.names import GROUP
from lian_sparky.review import BINDING
from lian_sparky.settings import AMIDE_DECISIONS, SHIFT_DECISIONS, UNLABELLED
from lian_sparky.side_chain_review import atoms_in
from lian_sparky.strings import native

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Sequence, Tuple

    from lian_sparky.outcome import Outcome
    from lian_sparky.record import Mark
    from lian_sparky.settings import Settings


def heed_unassigned(peaks, outcome, settings):
    # type: (List[Tuple[Any, Mark]], Optional[Outcome], Settings) -> None
    """Unassigning an amide's HSQC peak, or all its peaks, rejects it. Any other peak is just left without a label."""
    numbers = set()
    for peak, mark in peaks:
        group = GROUP.match(min(filter(None, mark.atoms), key=lambda atom: atom[1] not in AMIDE)[0])
        if group:
            numbers.add(int(group.group(2)))
            entry = [int(group.group(2)), native(peak.spectrum.name)] + list(spots.spot_of(peak).place)
            settings[UNLABELLED] = settings[UNLABELLED] + [entry]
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

    It is not used, unless the user has chosen its experiment.
    """
    for spectrum in {peak.spectrum for peak in peaks}:
        others = [spectra.experiment_of(each) for each in host.spectra(session) if each is not spectrum]
        if spectrum.saved_value(spectra.KEY) is None and spectra.experiment_of(spectrum) in others:
            spectra.choose(spectrum, None)


def drift(outcome):
    # type: (Optional[Outcome]) -> List[float]
    """How far the user has referenced N and H since the run, in the spectrum whose scale the result has."""
    pairs = zip(outcome.labelling.readings, outcome.review.result["lists"]) if outcome else ()
    found = []
    for reading, health in pairs:
        axes = health["axes"] or ""
        if set(AMIDE) <= set(axes) and host.exists(reading.spectrum):
            off_scale = sum(abs(health["offsets"].get(axis, 0.0)) for axis in AMIDE)
            moved = [now - then for now, then in zip(reading.spectrum.scale_offset, reading.referencing)]
            found.append((off_scale, len(axes), [moved[axes.index(axis)] for axis in AMIDE]))
    return min(found)[-1] if found else [0.0, 0.0]


def brought_up_to_date(settings, moved, labels):
    # type: (Settings, Sequence[float], List[Any]) -> Dict[str, Any]
    """The decisions, with the amides `moved` and without those on side-chain atoms that the user has labelled.

    Whether a label clashes with a decision on an amide is for the engine to tell.
    """
    labelled = {atom for label in labels for atom in atoms_in(label)}
    found = {UNLABELLED: list(settings[UNLABELLED])}
    for kind in AMIDE_DECISIONS:
        found[kind] = [[number, round(n + moved[0], 4), round(h + moved[1], 4)] for number, n, h in settings[kind]]
    for kind in SHIFT_DECISIONS:
        found[kind] = [each for each in settings[kind] if tuple(each[:2]) not in labelled]
    return found


def labelled_residues(labels):
    # type: (List[Any]) -> List[int]
    """Those whose amides these labels name."""
    return sorted({number for label in labels for number, name in atoms_in(label) if name in AMIDE})


def _is_assigned(peak):
    # type: (Any) -> bool
    return any(resonance is not None for resonance in peak.resonances())
