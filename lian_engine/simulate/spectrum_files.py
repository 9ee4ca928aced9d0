"""Simulated spectra as UCSF files."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from lian_engine.model.peaks import PeakList
from lian_engine.simulate.time_domain import Recording, simulate_spectrum
from lian_engine.spectra.data import Spectrum

PLANE_GAIN = 4.0  # a 2D spectrum has so many times the signal of the 3D ones
PLANE_FINENESS = 3  # and so many times their increments


def write_spectra(lists: Iterable[PeakList], folder: Path, recording: Recording, seed: int = 0) -> list[Path]:
    """A spectrum for each list, under the list's name. `recording` is that of the 3D ones."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for number, peaks in enumerate(lists):
        own = _for_a_plane(recording) if peaks.positions.shape[1] == 2 else recording
        paths.append(folder / f"{Path(peaks.name).stem}.ucsf")
        write_ucsf(simulate_spectrum(peaks, own, 100 * seed + number), paths[-1])
    return paths


def write_ucsf(spectrum: Spectrum, path: Path) -> None:
    from nmrglue import sparky

    described: dict[object, object] = {"ndim": len(spectrum.axes)}
    for number, axis in enumerate(spectrum.axes):
        centre, hertz = float(axis.ppm(axis.points / 2)), axis.step * axis.points * axis.megahertz
        sizes = {"size": axis.points, "sw": hertz, "obs": axis.megahertz, "car": centre * axis.megahertz}
        described[number] = {"label": axis.nucleus, **sizes}
    sparky.write(str(path), sparky.create_dic(described), spectrum.read(spectrum.whole), overwrite=True)


def _for_a_plane(recording: Recording) -> Recording:
    def finer(sizes: tuple[int, int, int]) -> tuple[int, int, int]:
        return sizes[0], PLANE_FINENESS * sizes[1], PLANE_FINENESS * sizes[2]

    increments, points = finer(recording.increments), finer(recording.points)
    return replace(recording, signal=PLANE_GAIN * recording.signal, increments=increments, points=points, sampled=1.0)
