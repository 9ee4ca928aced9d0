"""The peak lists of an NMR-STAR entry: in one loop, in several, or as the text that another program wrote."""

from dataclasses import replace

from lian_engine.errors import LianError, Notice
from lian_engine.read.contents import Spectrum
from lian_engine.read.formats import star
from lian_engine.read.formats.folding import Axis, sweep_widths
from lian_engine.read.formats.peak_lists import PEAK_LISTS
from lian_engine.read.formats.star import Frame, Row, first_of
from lian_engine.read.table import to_integer
from lian_engine.read.text import TextFile

Offsets = dict[str, int]
"""By chain, what to add to a residue's place in the entry to get the user's number."""


def user_number(place: str, chain: str, offsets: Offsets) -> str:
    index = to_integer(place)
    return place if index is None else str(index + offsets.get(chain, 0))


def holds_peaks(frame: Frame) -> bool:
    is_text = frame.tags.get("sf_category") == "spectral_peak_list" and "text_data" in frame.tags
    return is_text or bool(frame.loops.get("_spectral_dim"))


def read_spectra(file: TextFile, frame: Frame, offsets: Offsets, notices: list[Notice]) -> list[Spectrum]:
    """The list in a saveframe, or none if it is a text that cannot be read."""
    name = frame.name.removeprefix("nef_nmr_spectrum_")
    axes = sorted(frame.loops.get("_spectral_dim", ()), key=lambda axis: axis.get("id", ""))
    titles = tuple(frame.tags.get(tag, "") for tag in ("experiment_class", "experiment_name", "experiment_type"))
    rows = frame.loops.get("_peak_row_format") or _rows_from_peak_loops(frame)
    if "text_data" in frame.tags and not (rows and axes):
        found = _text_list(file, name, frame.tags["text_data"], notices)
        return [replace(spectrum, name=name, titles=(*titles, *spectrum.titles)) for spectrum in found]
    ids, notes = star.columns_of(rows, "id", "details")
    labels = [_label_parts(rows, axis + 1, offsets) for axis in range(len(axes))]
    peaks = star.read_peaks(rows, ids, labels, notes, f"{file.name}, {name}")
    nuclei = tuple(first_of(axis, "atom_type", "axis_code") for axis in axes)
    widths = sweep_widths(name, [_folding(axis) for axis in axes], notices)
    return [Spectrum(name, file.path, len(axes), peaks, nuclei, widths, titles)]


def _text_list(file: TextFile, name: str, text: str, notices: list[Notice]) -> tuple[Spectrum, ...]:
    """Depositors often give a list as their program wrote it. Its lines keep the numbers that they have here."""
    above = file.text.count("\n", 0, max(0, file.text.find(text)))
    inner = TextFile(file.path, f"{file.name} ({name})", "\n" * above + text)
    problem = f"{inner.name} is a peak list in a form that LIAN does not know."
    for candidate in PEAK_LISTS if inner.lines else ():
        if candidate.recognises(inner):
            try:
                contents = candidate.read(inner)
            except LianError as error:
                problem = str(error)
                break
            notices += contents.notices
            return contents.spectra
    notices.append(Notice("warning", f"{problem} The list is skipped."))
    return ()


def _folding(axis: Row) -> Axis:
    width = star.sweep_width(
        *(axis.get(tag, "") for tag in ("sweep_width", "sweep_width_units", "spectrometer_frequency"))
    )
    return Axis(width, first_of(axis, "under_sampling_type", "folding_type"), axis.get("absolute_peak_positions", ""))


def _rows_from_peak_loops(frame: Frame) -> list[Row]:
    """The older layout, with a loop each for positions, heights and assignments, recast as one row a peak."""
    rows: dict[str, Row] = {}
    for char in frame.loops.get("_peak_char", ()):
        row = rows.setdefault(char.get("peak_id", ""), {"id": char.get("peak_id", "")})
        row[f"position_{char.get('spectral_dim_id')}"] = first_of(char, "chem_shift_val", "chemical_shift_val")
    for char in frame.loops.get("_peak_general_char", ()):
        tag = "volume" if "vol" in char.get("measurement_method", "").lower() else "height"
        rows.get(char.get("peak_id", ""), {})[tag] = char.get("intensity_val", "")
    for atom in frame.loops.get("_assigned_peak_chem_shift", ()):
        row = rows.get(atom.get("peak_id", ""), {})
        for tag in ("entity_assembly_id", "comp_index_id", "comp_id", "atom_id"):
            key = f"{tag}_{atom.get('spectral_dim_id')}"
            row[key] = atom.get(tag, "") if row.get(key) in (None, atom.get(tag)) else ""  # Rivals cancel out.
    return list(rows.values())


def _label_parts(rows: list[Row], axis: int, offsets: Offsets) -> list[str]:
    tags = ("comp_index_id", "seq_id", "entity_assembly_id", "comp_id", "atom_id")
    return [
        star.label_part(user_number(place or other, chain or "1", offsets), name, atom) if place or other else ""
        for place, other, chain, name, atom in zip(*star.columns_of(rows, *(f"{t}_{axis}" for t in tags)), strict=True)
    ]
