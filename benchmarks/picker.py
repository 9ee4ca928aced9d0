"""The picker on real spectra, and what the commands that pick cost in time and memory."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.ndimage import maximum_filter

from benchmarks.cases import read_data_set, read_reference
from benchmarks.figures import Figure, at_least, at_most, table
from benchmarks.speed import stopwatch
from lian_engine import PeakList, Protein, pick_peaks
from lian_engine.maths import Bools, Floats
from lian_engine.maths.arrays import near
from lian_engine.model.atoms import MATCH, C, H, N
from lian_engine.simulate.time_domain import Recording, write_spectra
from lian_engine.spectra import open_spectrum

REACH = (MATCH.n, MATCH.c, MATCH.h)
STRONG, MODERATE = 100, 130  # so many of the tallest maxima; the lower ones may be artefacts, and have no target
ALONE = (9, 9, 15)  # points: a strong maximum is the tallest in such a box, and so is no wiggle
TIMED_SET, TIMED_LISTS = "field/s100a4", ("HSQC", "HNCO", "HNCACO", "HNCA", "HNCACB", "CBCACONH")
OF_40_MB = Recording(points=(640, 128, 128))
OF_1_GB = Recording(points=(1024, 512, 512), increments=(400, 128, 128))
REPEATS = 3


def run() -> None:
    data = Path(os.environ["LIAN_SHARED"]).resolve() / "data"
    with tempfile.TemporaryDirectory() as scratch:
        print(table([*real_figures(data / "spectra"), *_timed_figures(data / TIMED_SET, Path(scratch))]))


def real_figures(spectra: Path) -> Iterator[Figure]:
    ubiquitin = spectra / "ubiquitin_500"
    hnco, _ = pick_peaks(ubiquitin / "HNCO.ucsf", ubiquitin / "HSQC.ucsf")
    expected = _hnco_peaks(ubiquitin)
    yield at_least("ubiquitin HNCO, with its HSQC: reference peaks", int(_are_picked(expected, hnco).sum()), 69)
    yield at_most("  picks", len(hnco.positions), 90)
    (sampled,) = pick_peaks(path := spectra / "isdc_hnco_nus/HNCO.ucsf")
    count = len(sampled.positions)
    yield Figure("HNCO after non-uniform sampling: picks", str(count), "130 to 250", 130 <= count <= 250)
    found = _are_picked(_strongest_maxima(path), sampled, slack=2)
    yield at_least(f"  of its {STRONG} tallest maxima", int(found[:STRONG].sum()), STRONG)
    yield Figure(f"  of its {MODERATE} tallest", str(found.sum()))


def _hnco_peaks(folder: Path) -> Floats:
    sequence = "".join((folder / "sequence.fasta").read_text(encoding="utf-8").splitlines()[1:])
    shifts = read_reference(folder, Protein(sequence))
    peaks = np.column_stack([shifts[1:, N.column], shifts[:-1, C.column], shifts[1:, H.column]])
    return peaks[np.isfinite(peaks).all(axis=1)]


def _strongest_maxima(path: Path) -> Floats:
    """On the spectrum's own points, and found without the picker."""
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
    runs = [stopwatch(*command) for _ in range(REPEATS)]
    seconds, megabytes = np.median([run[:2] for run in runs], axis=0)
    met = seconds <= 20 and megabytes <= 1000 and not any(crash for _, _, crash in runs)
    name = "lian assign, five spectra of 42 MB and an HSQC, 101 residues"
    yield Figure(name, f"{seconds:.1f} s, {megabytes:.0f} MB", "<= 20 s, 1000 MB", bool(met))

    (path,) = write_spectra([lists["HNCACB.list"]], scratch, OF_1_GB)
    seconds, megabytes, crash = stopwatch("pick", path, "--out", scratch / "lists")
    name, met = f"lian pick, {path.stat().st_size / 1e9:.2f} GB", megabytes <= 1000 and not crash
    yield Figure(name, f"{seconds:.0f} s, {megabytes:.0f} MB", "<= 1000 MB", bool(met))
