"""A project in the NMR Exchange Format: its sequence, its peak lists and its shifts."""

from collections import defaultdict

from lian_engine.errors import LianError
from lian_engine.read.contents import Contents, Format, Peak, Spectrum
from lian_engine.read.formats import star
from lian_engine.read.formats.star import Frame, Row
from lian_engine.read.formats.star_project import Residue, Shift, project
from lian_engine.read.table import to_integer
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
    spectra = [_spectrum(file, frame) for frame in frames if "_nef_spectrum_dimension" in frame.loops]
    return project(file, chains, shift_lists, spectra)


def _spectrum(file: TextFile, frame: Frame) -> Spectrum:
    name = frame.name.removeprefix("nef_nmr_spectrum_").removesuffix("`1`")
    axes = sorted(frame.loops["_nef_spectrum_dimension"], key=lambda axis: axis.get("dimension_id", ""))
    if not axes:
        raise LianError(f"{file.name}: the spectrum {name} has no axes. Export it again.")
    rows = frame.loops.get("_nef_peak", [])
    heights = star.best_heights(*([row.get(tag, "") for row in rows] for tag in ("height", "volume")))
    peaks = (
        (row.get("peak_id", ""), _peak(row, len(axes), height, f"{file.name}, {name}"))
        for row, height in zip(rows, heights, strict=True)
    )
    return Spectrum(
        name,
        file.path,
        len(axes),
        star.one_row_a_peak(peaks),
        nuclei=tuple(axis.get("axis_code", "") for axis in axes),
        sweep_widths=tuple(
            star.sweep_width(*(axis.get(tag, "") for tag in ("spectral_width", "axis_unit", "spectrometer_frequency")))
            for axis in axes
        ),
        titles=(frame.tags.get("experiment_type", ""),),
    )


def _peak(row: Row, dimensions: int, height: float | None, where: str) -> Peak:
    axes = range(1, dimensions + 1)
    position = tuple(star.ppm_in(row.get(f"position_{n}", ""), f"{where}, peak {row.get('peak_id', '')}") for n in axes)
    tags = ("sequence_code", "residue_name", "atom_name")
    label = tuple(star.label_part(*(row.get(f"{tag}_{n}", "") for tag in tags)) for n in axes)
    return Peak(None, position, height, label, star.first_of(row, "ccpn_comment", "ccpn_annotation"))


NEF = Format(lambda file: star.is_star(file) and file.has(r"_nef_\w+\."), _read)
