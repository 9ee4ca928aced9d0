"""The header of a UCSF spectrum."""

import os
import struct
from pathlib import Path

from lian_engine.read.contents import sweep_in_ppm


def read_axes(path: Path) -> list[tuple[str, float | None]] | None:
    """Each axis's nucleus and sweep width in ppm, or None if the file is absent or is no UCSF spectrum."""
    if not os.path.isfile(path):
        return None
    from nmrglue import sparky

    try:
        with path.open("rb") as stream:
            header = sparky.fileheader2dic(_ascii(sparky.get_fileheader(stream)))
            if not header["ident"].startswith("UCSF NMR"):
                return None
            axes = [sparky.axisheader2dic(_ascii(sparky.get_axisheader(stream))) for _ in range(header["naxis"])]
    except (OSError, struct.error):
        return None
    return [
        (axis["nucleus"].partition("\0")[0], sweep_in_ppm(axis["spectral_width"], axis["spectrometer_freq"]))
        for axis in axes
    ]


def _ascii(fields: tuple[object, ...]) -> list[object]:
    """nmrglue fails on text that is not UTF-8, and the unused bytes of a header may be anything."""
    return [bytes(byte & 0x7F for byte in field) if isinstance(field, bytes) else field for field in fields]
