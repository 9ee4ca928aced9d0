"""Tell copies of LIAN's labels from the user's own, in the spectra of a Sparky project.

The host copies a peak into another spectrum with its assignment and its colour, but without the record of LIAN's
dialog. lian_sparky/marks.py goes by the same signs once it sees the copies.
"""

from dataclasses import replace

from lian_engine.errors import Notice
from lian_engine.read.contents import Spectrum


def without_copied_labels(spectra: list[Spectrum], notices: list[Notice]) -> list[Spectrum]:
    """A peak with the label and colour of one of LIAN's in another spectrum gets the label that that had before."""
    changed = []
    for spectrum in spectra:
        if colours := spectrum.colours:
            others = (other.colours.recorded for other in spectra if other.colours and other is not spectrum)
            originals = {look: before for recorded in others for look, before in recorded.items()}
            copies = {row: originals[look] for row, look in colours.unrecorded.items() if look in originals}
            # A few others were assigned by hand after they were copied. If most are, their originals are not at hand.
            if 2 * (len(colours.unrecorded) - len(copies)) > max(len(colours.unrecorded) + len(colours.recorded), 2):
                copies = dict.fromkeys(colours.unrecorded, ()) | copies
            if copies:
                labels = [copies.get(row, label) for row, label in enumerate(spectrum.columns.labels)]
                spectrum = replace(spectrum, peaks=replace(spectrum.columns, labels=labels))
                text = f"{len(copies)} of its labels are copies of LIAN's, and are not read as yours."
                notices.append(Notice("info", f"{spectrum.name}: {text}"))
        changed.append(spectrum)
    return changed
