"""The picks that LIAN's dialog saved with a spectrum, of which only those that its answer used have a peak.

A run on those peaks alone would see no rivals, and grow too sure. So it gets every pick, as a run in the dialog does.
"""

import base64
import json
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from lian_engine.maths import Bools, Floats
from lian_engine.maths.arrays import near
from lian_engine.read.contents import Peak
from lian_engine.read.formats.dialog_records import DAMAGED, SAME_PLACE, load_record
from lian_engine.read.own_answer import pick_mark, read_pick_marks
from lian_engine.read.text import MAX_BYTES

REVIEW_KEY, REVIEW_VERSION = "lian_review", 1
PLACED_KEY, PLACED_VERSION = "lian_picks", 1
SAME_PROTON, SAME_HEAVY_ATOM = 0.02, 0.25
"""A peak within this many ppm of a pick on every axis takes its place, as in the dialog."""
HIGHEST_PROTON = 15.0  # ppm: an axis whose picks all lie below this is of protons


def with_all_picks(
    peaks: list[Peak], drawn_at: Floats, referencing: Floats, attached: Mapping[str, str]
) -> list[Peak] | None:
    """The peaks and, after them, the last run's picks that have none. None if no sound record of those is saved.

    `drawn_at` is where each peak lies in the spectrum, folded or not, and includes the spectrum's `referencing`.
    """
    try:
        saved = _unpacked(load_record(attached, REVIEW_KEY, REVIEW_VERSION)["list"])
        picks = [saved["picks"][number] for number in sorted(set(saved["used"]) - set(saved["gone"]))]
        if not picks or read_pick_marks([peak.note for peak in peaks]).reliabilities is None:
            return None
        places = np.array([pick[0] for pick in picks], dtype=float) - saved["reading"]["referencing"]
        placed = (load_record(attached, PLACED_KEY, PLACED_VERSION) or {}).get("places", ())
        found = [
            Peak(None, tuple((place + referencing).round(6).tolist()), float(height), (), pick_mark(chance, is_sought))
            for place, (_, height, chance, is_sought) in zip(places, picks, strict=True)
        ]
        return _merged(peaks, drawn_at - referencing, found, places, np.reshape(placed, (-1, places.shape[1])))
    except (*DAMAGED, zlib.error):
        return None


def _merged(peaks: list[Peak], drawn_at: Floats, picks: list[Peak], places: Floats, placed: Floats) -> list[Peak]:
    """The peaks, and the picks that have no peak and never had one. All three arrays are on the data file's scale."""
    peaks, unmoved = list(peaks), np.full(places.shape[1], 2 * SAME_PLACE)
    is_users = np.ones(len(peaks), dtype=bool)
    for row, pick in zip(*near(drawn_at, places, unmoved), strict=True):
        # The host rounds a position, and its height is the nearest point's where the pick has the fitted line's.
        position = tuple((peaks[row].position + places[pick] - drawn_at[row]).round(6).tolist())
        peaks[row] = peaks[row]._replace(position=position, height=picks[pick].height)
        is_users[row] = "[LIAN pick" not in peaks[row].note
    reach = np.where(places.max(axis=0) < HIGHEST_PROTON, SAME_PROTON, SAME_HEAVY_ATOM)
    is_taken = _lies_at(places, np.vstack([drawn_at, placed]), unmoved) | _lies_at(places, drawn_at[is_users], reach)
    return [*peaks, *(pick for pick, taken in zip(picks, is_taken, strict=True) if not taken)]


def _lies_at(places: Floats, others: Floats, reach: Floats) -> Bools:
    return np.isin(np.arange(len(places)), near(places, others, reach)[0])


def _unpacked(text: str) -> Any:
    """The JSON value that the dialog has compressed into a text. One that is longer than any file is cut, and fails."""
    return json.loads(zlib.decompressobj().decompress(base64.b64decode(text), MAX_BYTES))
