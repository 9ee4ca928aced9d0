"""An NMR-STAR 3 entry: its sequence, its peak lists and its shifts.

NMR-STAR counts residues from 1, and keeps the user's numbers in its Auth_seq_ID tags.
"""

from collections import defaultdict

from lian_engine.errors import LianError
from lian_engine.read.contents import Contents, Format, Peak, Spectrum
from lian_engine.read.formats import star
from lian_engine.read.formats.star import Frame, Row, first_of
from lian_engine.read.formats.star_project import Residue, Shift, project
from lian_engine.read.table import to_integer
from lian_engine.read.text import TextFile

Offsets = dict[str, int]
"""By chain, what to add to a residue's place in the entry to get the user's number."""


def _read(file: TextFile) -> Contents:
    frames = star.read_frames(file)
    residues = _residues(frames)
    shift_rows = [row for frame in frames for row in frame.loops.get("_atom_chem_shift", ())]
    by_entity = not any("_chem_comp_assembly" in frame.loops for frame in frames)
    tags = ("entity_id", "entity_assembly_id") if by_entity else ("entity_assembly_id", "entity_id")
    offsets = _offsets([row | {"chain": first_of(row, *tags) or "1"} for row in shift_rows]) | _offsets(residues)
    chains: dict[str, list[Residue]] = defaultdict(list)
    for row in residues:
        number = to_integer(_number(row.get("comp_index_id", ""), row["chain"], offsets))
        chains[row["chain"]].append((number, row.get("comp_id", "")))
    shift_lists = {
        frame.name: [
            _shift(row, first_of(row, *tags) or "1", offsets) for row in frame.loops.get("_atom_chem_shift", ())
        ]
        for frame in frames
    }
    spectra = [_spectrum(file, frame, offsets) for frame in frames if frame.loops.get("_spectral_dim")]
    return project(file, chains, shift_lists, spectra)


def _residues(frames: list[Frame]) -> list[Row]:
    """From the assembly if it lists them, and else from the entities. Each row gains its `chain`."""
    assembly = [row for frame in frames for row in frame.loops.get("_chem_comp_assembly", ())]
    return [row | {"chain": row.get("entity_assembly_id", "1")} for row in assembly] or [
        row | {"chain": frame.tags.get("id", "1"), "comp_index_id": row.get("id", "")}
        for frame in frames
        for row in frame.loops.get("_entity_comp_index", ())
    ]


def _offsets(rows: list[Row]) -> Offsets:
    """Where the user's numbers have gaps or insertions, the entry's own count is kept."""
    seen = defaultdict(set)
    for row in rows:
        place, number = to_integer(first_of(row, "comp_index_id", "seq_id")), to_integer(row.get("auth_seq_id", ""))
        if place is not None and number is not None:
            seen[row["chain"]].add(number - place)
    return {chain: offsets.pop() for chain, offsets in seen.items() if len(offsets) == 1}


def _number(place: str, chain: str, offsets: Offsets) -> str:
    index = to_integer(place)
    return place if index is None else str(index + offsets.get(chain, 0))


def _shift(row: Row, chain: str, offsets: Offsets) -> Shift:
    number = _number(first_of(row, "comp_index_id", "seq_id"), chain, offsets)
    return Shift(chain, number, row.get("comp_id", ""), row.get("atom_id", ""), row.get("val", ""))


def _spectrum(file: TextFile, frame: Frame, offsets: Offsets) -> Spectrum:
    name = frame.name.removeprefix("nef_nmr_spectrum_")
    axes = sorted(frame.loops["_spectral_dim"], key=lambda axis: axis.get("id", ""))
    rows = frame.loops.get("_peak_row_format") or _rows_from_peak_loops(frame)
    if not rows and "text_data" in frame.tags:
        raise LianError(f"{file.name}: the peaks of {name} are in it only as a text. Save that text as a file.")
    heights = star.best_heights(*([row.get(tag, "") for row in rows] for tag in ("height", "volume")))
    peaks = (
        (row.get("id", ""), _peak(row, len(axes), height, offsets, f"{file.name}, {name}"))
        for row, height in zip(rows, heights, strict=True)
    )
    width_tags = ("sweep_width", "sweep_width_units", "spectrometer_frequency")
    return Spectrum(
        name,
        file.path,
        len(axes),
        star.one_row_a_peak(peaks),
        nuclei=tuple(first_of(axis, "atom_type", "axis_code") for axis in axes),
        sweep_widths=tuple(star.sweep_width(*(axis.get(tag, "") for tag in width_tags)) for axis in axes),
        titles=tuple(frame.tags.get(tag, "") for tag in ("experiment_name", "experiment_type")),
    )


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


def _peak(row: Row, dimensions: int, height: float | None, offsets: Offsets, where: str) -> Peak:
    axes = range(1, dimensions + 1)
    position = tuple(star.ppm_in(row.get(f"position_{n}", ""), f"{where}, peak {row.get('id', '')}") for n in axes)
    label = tuple(
        star.label_part(
            _number(
                first_of(row, f"comp_index_id_{n}", f"seq_id_{n}"), row.get(f"entity_assembly_id_{n}") or "1", offsets
            ),
            row.get(f"comp_id_{n}", ""),
            row.get(f"atom_id_{n}", ""),
        )
        for n in axes
    )
    return Peak(None, position, height, label, row.get("details", ""))


NMR_STAR = Format(star.is_star, _read)
