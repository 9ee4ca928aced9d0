"""Writing NEF 1.1: the sequence, the shifts, and every peak list with its assignments.

NEF also asks how a list's axes are connected. `transfers` tells that by the table of experiments, or by the labels.

Tags that start with `lian_` hold what LIAN needs to read the peaks back as they were before it assigned them.
"""

import math
import random
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from itertools import permutations
from typing import Any

import numpy as np

from lian_engine.identify.by_shifts import columns_of, strip_count
from lian_engine.maths import Floats
from lian_engine.model.atom_names import are_bonded, nef_name
from lian_engine.model.atoms import CA, HA, AtomName, H, Role
from lian_engine.model.experiments import EXPERIMENTS, Experiment
from lian_engine.model.molecule import element_of
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom, Protein
from lian_engine.version import VERSION
from lian_engine.write.export import ISOTOPES, Export, ExportedList, atom_of
from lian_engine.write.labelled_lists import pick_mark_of
from lian_engine.write.safe_text import ascii_line, decimal, distinct, probability, stem
from lian_engine.write.to_nmrstar import NULL, Row, cells, document, loop, saveframe

_CHAIN = "A"
_SHIFT_LIST = "nef_chemical_shift_list_lian"
_RESCALED = "Side-chain peak lists are moved onto the scale of the shifts, and their assigned peaks are unfolded."
_ATOM_COLUMNS = ("chain_code", "sequence_code", "residue_name", "atom_name")
_SHIFT_COLUMNS = (*_ATOM_COLUMNS, "value", "value_uncertainty", "element", "isotope_number", "lian_confidence")

_AtomCells = Mapping[Atom | None, tuple[str, ...]]
"""The _ATOM_COLUMNS of each exported atom, and of none."""

_HEAVY, _PROTON = 0, 1
"""The root's two axes, in an experiment's own order."""


def nef_project(export: Export) -> str:
    names = distinct(re.sub(r"\W", "_", ascii_line(stem(exported.peaks.name))) for exported in export.lists)
    atoms = {atom: _atom_cells(export, atom) for atom in (None, *export.values)}
    frames = (_spectrum_frame(export, atoms, *named) for named in zip(names, export.lists, strict=True))
    is_moved = any(map(_is_for_side_chains, export.lists))
    remarks = (*export.remarks, _RESCALED) if is_moved else export.remarks
    return document("nef_lian", remarks, (_meta_data(), _molecule(export.protein), _shifts(export, atoms), *frames))


def _frame(category: str, name: str, tags: Row, loops: Mapping[str, Sequence[Row]]) -> Any:
    return saveframe(name, f"_{category}", {"sf_category": category, "sf_framecode": name, **tags}, loops)


def _meta_data() -> Any:
    now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S")
    tags = {
        "format_name": "nmr_exchange_format",
        "format_version": "1.1",
        "program_name": "LIAN",
        "program_version": VERSION,
        "creation_date": now,
        "uuid": f"LIAN-{now}-{random.SystemRandom().randrange(10**10):010d}",
    }
    return _frame("nef_nmr_meta_data", "nef_nmr_meta_data", tags, {})


def _molecule(protein: Protein) -> Any:
    ends = {protein.numbers[0]: "start", protein.numbers[-1]: "end"}
    residues = [
        {
            "index": index,
            "chain_code": _CHAIN,
            "sequence_code": number,
            "residue_name": protein.three_letter(number),
            "linking": ends.get(number, "middle"),
            "residue_variant": None,
            "cis_peptide": None,
        }
        for index, number in enumerate(protein.numbers, 1)
    ]
    return _frame("nef_molecular_system", "nef_molecular_system", {}, {"_nef_sequence": residues})


def _shifts(export: Export, atoms: _AtomCells) -> Any:
    rows = {}
    for shift in export.shifts:
        atom, element = atoms[atom_of(shift)], element_of(shift.atom)
        values = (*atom, decimal(shift.value), decimal(shift.error), element, ISOTOPES[element])
        rows[atom] = cells((*values, probability(shift.confidence)))  # a pair with one shift has one name
    frame = _frame("nef_chemical_shift_list", _SHIFT_LIST, {}, {})
    frame.add_loop(loop("_nef_chemical_shift", _SHIFT_COLUMNS, list(rows.values())))  # required even when empty
    return frame


def _spectrum_frame(export: Export, atoms: _AtomCells, name: str, exported: ExportedList) -> Any:
    """A spectrum's saveframe. Picks that are more likely noise and have no label are no peaks for other programs."""
    peaks, positions = _on_the_shifts_scale(export, exported)
    is_picked = peaks.reliabilities is not None
    tags = {
        "num_dimensions": len(peaks.axes or ""),
        "chemical_shift_list": _SHIFT_LIST,
        "experiment_type": experiment_type(peaks),
    }
    tags |= {"lian_all_picks": "true"} if is_picked and export.has_all_picks else {}
    loops: dict[str, Sequence[Row]] = {
        "_nef_spectrum_dimension": _dimensions(peaks, positions, is_moved=_is_for_side_chains(exported)),
        "_nef_spectrum_dimension_transfer": [
            {"dimension_1": first, "dimension_2": second, "transfer_type": transfer}
            for first, second, transfer in transfers(exported)
        ],
    }
    frame = _frame("nef_nmr_spectrum", f"nef_nmr_spectrum_{name}", tags, loops)
    rivals = [row for row in np.flatnonzero(peaks.is_doubtful).tolist() if row not in exported.labels]
    listed = sorted(set(range(len(positions))) - set(rivals))
    columns = _peak_columns(replace(exported, peaks=peaks), positions)
    if listed:
        frame.add_loop(_peak_loop(exported, atoms, columns, listed))
    if rivals:
        filled = {tag: column for tag, column in columns.items() if any(column[row] != NULL for row in rivals)}
        frame.add_loop(loop("_lian_rival_pick", [*filled], [[each[row] for each in filled.values()] for row in rivals]))
    return frame


def experiment_type(peaks: PeakList) -> str | None:
    """The experiment's name, with its number of axes if two of them show one nucleus.

    CcpNmr looks the name up among its own, where NOESY is 2D and HCCH-TOCSY 4D. Without a match, it goes by the
    transfers, which also say which axis of the two is which.
    """
    name, axes = peaks.experiment, (peaks.axes or "").upper()
    return f"{len(axes)}D {name.removeprefix(f'{len(axes)}D ')}" if name and len(set(axes)) < len(axes) else name


def _dimensions(peaks: PeakList, positions: Floats, is_moved: bool) -> list[Row]:
    """A row for each axis. On one with a sweep width, peaks may be folded.

    CcpNmr refuses a null width or frequency, so NEF's column for either is there only if every axis has one.
    """
    elements = (peaks.axes or "").upper()
    sweeps = peaks.sweep_widths or (None,) * len(elements)
    widths = [sweep or (peaks.windows[axis].width if peaks.windows else None) for axis, sweep in enumerate(sweeps)]
    rows: list[Row] = []
    for axis, (element, sweep, width) in enumerate(zip(elements, sweeps, widths, strict=True)):
        row: dict[str, object] = {"dimension_id": axis + 1, "axis_unit": "ppm"}
        row["axis_code"] = f"{ISOTOPES[element]}{element}"
        if peaks.windows:
            row["spectrometer_frequency"] = round(peaks.windows[axis].megahertz, 6)
        if any(widths):
            row["spectral_width" if all(widths) else "lian_spectral_width"] = width and round(width, 6)
        if is_moved and peaks.offsets:
            row["lian_offset"] = round(peaks.offsets[axis] or 0.0, 6)
        row["folding"] = "circular" if sweep else "none" if width else None
        # Peaks that span more than the window have been unfolded in part, which neither true nor false would say.
        in_window = sweep and len(positions) and np.ptp(positions[:, axis]) <= sweep
        rows.append(row | {"absolute_peak_positions": "false" if in_window else None})
    return rows


def _is_for_side_chains(exported: ExportedList) -> bool:
    """Whether a list is for side chains. So is any that LIAN does not assign from, such as a 13C-NOESY."""
    return not exported.peaks.experiment or EXPERIMENTS[exported.peaks.experiment].is_for_side_chains


def _on_the_shifts_scale(export: Export, exported: ExportedList) -> tuple[PeakList, Floats]:
    """A side-chain list less its offsets, and its positions with the assigned peaks unfolded. Other lists stay.

    Side-chain lists are often folded, and on another carbon reference. The wwPDB refuses such peaks.
    """
    peaks, values = exported.peaks, export.values
    if not _is_for_side_chains(exported):
        return peaks, peaks.positions
    peaks = replace(peaks, positions=peaks.positions - np.array([offset or 0.0 for offset in peaks.offsets or (0.0,)]))
    positions = peaks.positions.copy()
    for row, labels in exported.labels.items():
        for axis, (atom, width) in enumerate(zip(labels[0] if labels else (), peaks.sweep_widths or (), strict=False)):
            if atom and width:
                positions[row, axis] += width * round((values[atom] - positions[row, axis]) / width)
    return peaks, positions


def _peak_columns(exported: ExportedList, positions: Floats) -> dict[str, list[str]]:
    """The cells of every peak but for its assignment, by tag. A `peak_id` is the peak's row in the user's list."""
    peaks, rows = exported.peaks, range(len(positions))
    nulls = [NULL] * len(rows)
    heights = [math.nan] * len(rows) if peaks.heights is None else peaks.heights.tolist()
    columns = {"peak_id": [str(row + 1) for row in rows], "volume": nulls, "volume_uncertainty": nulls}
    columns["height"] = [f"{height:.12g}" if math.isfinite(height) else NULL for height in heights]
    columns["height_uncertainty"] = nulls
    for number, (written, picked) in enumerate(zip(positions.T.tolist(), peaks.positions.T.tolist(), strict=True), 1):
        columns[f"position_{number}"] = [str(round(ppm, 6)) for ppm in written]
        columns[f"position_uncertainty_{number}"] = nulls  # NEF-Pipelines needs the column.
        if written != picked:
            pairs = zip(picked, written, strict=True)
            columns[f"lian_folded_position_{number}"] = [
                NULL if was == now else str(round(was, 6)) for was, now in pairs
            ]
    # The marks go where CcpNmr shows them, and keeps them when it writes the file again.
    sureness = {row: f"[LIAN {probability(chance, 2)}]" for row, chance in exported.confidences.items()}
    columns["ccpn_comment"] = cells(f"{pick_mark_of(peaks, row)} {sureness.get(row, '')}".strip() for row in rows)
    return columns


def _peak_loop(exported: ExportedList, atoms: _AtomCells, columns: Mapping[str, list[str]], rows: list[int]) -> Any:
    """NEF's loop of the peaks in these rows. A peak with several assignments has a row of the loop for each."""
    numbers = range(1, exported.peaks.positions.shape[1] + 1)
    unassigned = [(None,) * len(numbers)]
    peaks = list(zip(*columns.values(), strict=True))
    assigned = (
        (*peaks[row], *named)
        for row in rows
        for named in dict.fromkeys(
            [sum(map(atoms.__getitem__, label), ()) for label in exported.labels.get(row) or unassigned]
        )
    )
    tags = ["index", *columns, *(f"{column}_{number}" for number in numbers for column in _ATOM_COLUMNS)]
    return loop("_nef_peak", tags, [[str(index), *row] for index, row in enumerate(assigned, 1)])


def _atom_cells(export: Export, atom: Atom | None) -> tuple[str, ...]:
    if atom is None:
        return (NULL,) * len(_ATOM_COLUMNS)
    name = nef_name(atom, atom in export.degenerate)
    return tuple(cells((_CHAIN, atom.residue, export.protein.three_letter(atom.residue), name)))


def transfers(exported: ExportedList) -> Iterator[tuple[int, int, str]]:
    """Each pair of connected axes of a list, counted from 1, with NEF's name for the transfer between them."""
    steps = _transfers_by_experiment(exported) if exported.peaks.experiment else _transfers_by_labels(exported)
    for one, other, transfer in steps:
        first, second = sorted((one + 1, other + 1))
        yield first, second, transfer


def _transfers_by_experiment(exported: ExportedList) -> list[tuple[int, int, str]]:
    experiment = EXPERIMENTS[exported.peaks.experiment or ""]
    columns = _experiment_columns(exported, experiment)
    steps = [(_HEAVY, _PROTON, "onebond")]
    steps += [(len(experiment.root) + axis, *_transfer_to(experiment, axis)) for axis in experiment.further_axes]
    return [(columns[one], columns[other], transfer) for one, other, transfer in steps]


def _transfers_by_labels(exported: ExportedList) -> list[tuple[int, int, str]]:
    """A heavy atom's axis goes with that of its own proton. The others are joined as in a NOESY, or else a TOCSY."""
    axes = exported.peaks.axes or ""
    labels = exported.all_labels
    pairs = list(permutations(range(len(axes)), 2))
    bonds = Counter(pair for label in labels for pair in pairs if are_bonded(label[pair[0]], label[pair[1]]))
    protons: dict[int, int] = {}
    for (heavy, proton), number in bonds.most_common():
        if number > len(labels) / 2 and heavy not in protons and proton not in protons.values():
            protons[heavy] = proton
    residues = ([atom.residue for atom in label if atom] for label in labels)
    is_noesy = re.search("[nr]oe", exported.peaks.name, re.IGNORECASE) or any(max(r) - min(r) > 2 for r in residues)
    first, *others = sorted(set(range(len(axes))) - set(protons), key=lambda axis: (axes[axis] != "H", axis))
    steps = [(first, other, "through-space" if is_noesy else "relayed") for other in others]
    return [*((heavy, proton, "onebond") for heavy, proton in protons.items()), *steps]


def _transfer_to(experiment: Experiment, further_axis: int) -> tuple[int, str]:
    """The axis from which a further one is reached, and how.

    Even the HNCO's carbon counts as relayed, because the wwPDB takes onebond to mean within one residue.
    """
    roles = set(experiment.roles_on(further_axis))
    if not experiment.has_amides:
        (role,) = roles
        like = _HEAVY if role.atom.axis == "C" else _PROTON
        return like, "jcoupling" if role.atom in (AtomName.CCOSY, AtomName.HCOSY) else "relayed"
    if experiment.shows_contacts:
        return _PROTON, "through-space"
    if H(0) in roles:  # with a diagonal, so from proton to proton
        return _PROTON, "jmultibond" if roles == {H(0), HA(0)} else "relayed"
    if further_axis and all(_are_neighbours(*peak.roles[further_axis - 1 :][:2]) for peak in experiment.peaks):
        return len(experiment.root) + further_axis - 1, "onebond"
    return _HEAVY, "relayed"


def _are_neighbours(one: Role, other: Role) -> bool:
    return one.offset == other.offset and CA in (one.atom, other.atom)


def _experiment_columns(exported: ExportedList, experiment: Experiment) -> tuple[int, ...]:
    """The list's column for each axis of the experiment.

    Two axes of an HCCH list show one nucleus. The root's is the one that the labels have bonded to the remaining axis
    or, if they do not tell, the one that lines the peaks up in strips.
    """
    positions, axes = exported.peaks.positions, exported.peaks.axes or ""
    if experiment.has_amides:
        return columns_of(positions, axes, experiment)
    labels = exported.all_labels
    orders = (order for order in permutations(range(len(axes))) if "".join(axes[c] for c in order) == experiment.axes)

    def misfit(order: tuple[int, ...]) -> tuple[int, float]:
        heavy, proton = order[_HEAVY], order[_PROTON]
        bonded = sum(are_bonded(label[heavy], label[proton]) for label in labels)
        return -bonded, strip_count(positions[:, [heavy, proton]])

    return min(orders, key=misfit)
