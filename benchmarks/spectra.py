"""Starting from spectra.

`spectra` runs the whole assignment on spectra that are simulated from the real and field sets' own peak lists.
`picker` tries the picker alone on real spectra, and times the commands that pick.
"""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter

from benchmarks.cases import Case, Plan, read_data_set, read_protein, read_reference
from benchmarks.figures import Benchmark, Figure, Measurement, groups, percent, tally, total
from benchmarks.measured import field_cases, real_cases
from benchmarks.scoring import Outcome
from benchmarks.speed import REPEATS, stopwatch
from lian_engine import PeakList, pick_peaks
from lian_engine.maths import Bools, Floats
from lian_engine.maths.arrays import near
from lian_engine.model.atoms import MATCH, C, H, N
from lian_engine.simulate.time_domain import Recording, write_spectra
from lian_engine.spectra import open_spectrum

LISTS = "from the lists"
SIGNALS = (25, 8, 5)
"""The median 3D peak is so many deviations of the noise high."""
SAMPLED = 0.3
"""Every other set is sampled non-uniformly, with this share of its increments."""

REACH = (MATCH.n, MATCH.c, MATCH.h)
STRONG, MODERATE = 100, 130  # so many of the tallest maxima; the lower ones may be artefacts
ALONE = (9, 9, 15)  # points: a strong maximum is the tallest in such a box, and so is no wiggle
TIMED_SET, TIMED_LISTS = "field/s100a4", ("HSQC", "HNCO", "HNCACO", "HNCA", "HNCACB", "CBCACONH")
OF_40_MB = Recording(points=(640, 128, 128))
OF_1_GB = Recording(points=(1024, 512, 512), increments=(400, 128, 128))


def spectra_cases(plan: Plan) -> Iterator[Case]:
    cases = real_cases(plan) + field_cases(plan)
    for number, case in enumerate(cases[-1:] if plan.quick else cases):
        yield replace(case, name=f"{case.name}, {LISTS}", group=LISTS)
        for signal in SIGNALS:
            recording = Recording(signal=signal, sampled=SAMPLED if number % 2 else 1.0)
            group = f"at {signal} deviations"
            yield replace(case, name=f"{case.name}, {group}", group=group, recording=recording)


def spectra_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    from_lists = total(groups(outcomes).get(LISTS, []), "correct")
    for name, runs in groups(outcomes).items():
        yield tally(name, runs)
        if from_lists and name != LISTS:
            yield Figure("  of the amides that the lists give", f"{percent(total(runs, 'correct'), from_lists):.1f}%")


SPECTRA = Benchmark("spectra simulated from the real and field sets' lists", spectra_cases, spectra_figures)


class Picks(NamedTuple):
    """How many peaks were picked in a real spectrum, and which of the expected peaks are among them."""

    picked: int
    is_found: Bools


def picks_in_ubiquitin(spectra: Path) -> Picks:
    """The HNCO is picked with its HSQC, and the reference says which peaks to expect."""
    folder = spectra / "ubiquitin_500"
    hnco, _ = pick_peaks(folder / "HNCO.ucsf", folder / "HSQC.ucsf")
    return Picks(len(hnco.positions), _are_picked(_hnco_peaks(folder), hnco))


def picks_after_sparse_sampling(spectra: Path) -> Picks:
    """This HNCO has no reference, so its tallest maxima are expected, the tallest first."""
    path = spectra / "isdc_hnco_nus/HNCO.ucsf"
    (hnco,) = pick_peaks(path)
    return Picks(len(hnco.positions), _are_picked(_strongest_maxima(path), hnco, slack=2))


def real_figures(spectra: Path) -> Iterator[Figure]:
    picked, is_found = picks_in_ubiquitin(spectra)
    yield Figure("ubiquitin HNCO, with its HSQC: picks", str(picked))
    yield Figure(f"  of the reference's {len(is_found)} peaks", str(is_found.sum()))
    picked, is_found = picks_after_sparse_sampling(spectra)
    yield Figure("HNCO after non-uniform sampling: picks", str(picked))
    for tallest in STRONG, MODERATE:
        yield Figure(f"  of its {tallest} tallest maxima", str(is_found[:tallest].sum()))


def picker_figures(plan: Plan) -> Iterator[Figure]:
    yield from real_figures(plan.shared / "data/spectra")
    with tempfile.TemporaryDirectory() as scratch:
        yield from _timed_figures(plan.shared / "data" / TIMED_SET, Path(scratch))


def _hnco_peaks(folder: Path) -> Floats:
    shifts = read_reference(folder, read_protein(folder))
    peaks = np.column_stack([shifts[1:, N.column], shifts[:-1, C.column], shifts[1:, H.column]])
    return peaks[np.isfinite(peaks).all(axis=1)]


def _strongest_maxima(path: Path) -> Floats:
    """The maxima lie on the spectrum's own points, and are found without the picker."""
    spectrum = open_spectrum(path)
    sizes = np.abs(spectrum.read(spectrum.whole))
    index = np.argwhere(sizes == maximum_filter(sizes, ALONE, mode="wrap"))
    index = index[np.argsort(-sizes[tuple(index.T)])[:MODERATE]]
    return np.column_stack([axis.ppm(points) for axis, points in zip(spectrum.axes, index.T, strict=True)])


def _are_picked(positions: Floats, picked: PeakList, slack: float = 1) -> Bools:
    return np.isin(np.arange(len(positions)), near(positions, picked.positions, slack * np.array(REACH))[0])


def _timed_figures(folder: Path, scratch: Path) -> Iterator[Figure]:
    wanted = {f"{name}.list" for name in TIMED_LISTS}
    lists = {peaks.name: peaks for peaks in read_data_set(folder).job.lists if peaks.name in wanted}
    paths = write_spectra(lists.values(), scratch, OF_40_MB)
    command = "assign", folder / "sequence.fasta", *paths, "--out", scratch / "results"
    runs = sorted(stopwatch(*command) for _ in range(REPEATS))
    yield Figure("lian assign, five spectra of 42 MB and an HSQC, 101 residues", str(runs[REPEATS // 2]))

    (path,) = write_spectra([lists["HNCACB.list"]], scratch, OF_1_GB)
    timing = stopwatch("pick", path, "--out", scratch / "lists")
    yield Figure(f"lian pick, {path.stat().st_size / 1e9:.2f} GB", str(timing))


PICKER = Measurement("the picker on real spectra, and the time and memory of the commands that pick", picker_figures)
