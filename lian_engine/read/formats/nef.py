"""A project in the NMR Exchange Format: its sequence, its peak lists and its shifts."""

from collections import defaultdict
from dataclasses import replace

from lian_engine.errors import LianError, Notice
from lian_engine.read.contents import Contents, Format, Spectrum
from lian_engine.read.formats import star
from lian_engine.read.formats.folding import Axis, sweep_widths
from lian_engine.read.formats.residue_names import Residue
from lian_engine.read.formats.star import Frame, Row
from lian_engine.read.formats.star_project import Shift, project
from lian_engine.read.table import to_integer, to_number
from lian_engine.read.text import TextFile


def _read(file: TextFile) -> Contents:
    frames = star.read_frames(file)
    chains: dict[str, list[Residue]] = defaultdict(list)
    for row in (row for frame in frames for row in frame.loops.get("_nef_sequence", ())):
        if row.get("linking") != "dummy":
            chains[row.get("chain_code", "")].append(
                (to_integer(row.get("sequence_code", "")), row.get("residue_name", ""))
            )
    tags = ("chain_code", "sequence_code", "residue_name", "atom_name", "value")
    shift_lists = {
        frame.name: [Shift(*(row.get(tag, "") for tag in tags)) for row in frame.loops.get("_nef_chemical_shift", ())]
        for frame in frames
    }
    notices: list[Notice] = []
    spectra = [_spectrum(file, frame, notices) for frame in frames if "_nef_spectrum_dimension" in frame.loops]
    return project(file, chains, shift_lists, spectra, notices)


def _spectrum(file: TextFile, frame: Frame, notices: list[Notice]) -> Spectrum:
    name = frame.name.removeprefix("nef_nmr_spectrum_").removesuffix("`1`")
    axes = sorted(frame.loops["_nef_spectrum_dimension"], key=lambda axis: axis.get("dimension_id", ""))
    if not axes:
        raise LianError(f"{file.name}: the spectrum {name} has no axes. Export it again.")
    rows = frame.loops.get("_nef_peak", [])
    where = f"{file.name}, {name}"
    units = [_units_in_a_ppm(axis, where) for axis in axes]
    parts = [[f"{tag}_{n + 1}" for tag in ("sequence_code", "residue_name", "atom_name")] for n in range(len(axes))]
    labels = [list(map(star.label_part, *star.columns_of(rows, *tags))) for tags in parts]
    ids, comments, annotations = star.columns_of(rows, "peak_id", "ccpn_comment", "ccpn_annotation")
    notes = [comment or annotation for comment, annotation in zip(comments, annotations, strict=True)]
    peaks = star.read_peaks(rows, ids, labels, notes, where)
    return Spectrum(
        name,
        file.path,
        len(axes),
        replace(peaks, positions=peaks.positions / units),
        nuclei=tuple(axis.get("axis_code", "") for axis in axes),
        sweep_widths=sweep_widths(name, [_folding(axis) for axis in axes], notices),
        titles=tuple(frame.tags.get(tag, "") for tag in ("experiment_classification", "experiment_type")),
    )


def _units_in_a_ppm(axis: Row, where: str) -> float:
    """An axis's positions and its width are both in its `axis_unit`."""
    unit, megahertz = axis.get("axis_unit", "ppm"), to_number(axis.get("spectrometer_frequency", "")) or 0
    if unit.lower() == "hz" and megahertz <= 1:
        raise LianError(f"{where}: an axis is in Hz, and has no spectrometer frequency. Export the spectrum in ppm.")
    return megahertz if unit.lower() == "hz" else 1.0


def _folding(axis: Row) -> Axis:
    width = star.sweep_width(*(axis.get(tag, "") for tag in ("spectral_width", "axis_unit", "spectrometer_frequency")))
    return Axis(width, axis.get("folding", ""), axis.get("absolute_peak_positions", ""))


NEF = Format(lambda file: star.is_star(file) and star.has_tag(file, r"_nef_\w+\."), _read)
