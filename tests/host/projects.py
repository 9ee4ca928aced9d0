"""Projects for the stand-in to open."""

import struct

import numpy as np

from lian_engine import simulate
from lian_engine.identify.identification import identify_lists
from tests.host.stand_in import files

NUCLEI = {"N": "15N", "H": "1H", "C": "13C", "h": "1H", "n": "15N"}


def example_project():
    return project_of(simulate.example().job)


def project_of(job):
    """The job's lists as open spectra, with their peaks picked and the sequence entered. No peak is folded."""
    spectra = []
    for peaks, identified in zip(job.lists, identify_lists(job.lists)[0], strict=True):
        heights = [None] * len(peaks.positions) if peaks.heights is None else peaks.heights.tolist()
        axes = identified.axes if identified else "h" * peaks.positions.shape[1]
        rows = zip(peaks.positions.tolist(), heights, strict=True)
        spectra.append(
            {
                "name": peaks.name.removesuffix(".list"),
                "nuclei": [NUCLEI[axis] for axis in axes],
                "sweep_width": (1.2 * np.ptp(peaks.positions, axis=0)).tolist(),
                "peaks": [{"position": position, "height": height} for position, height in rows],
            }
        )
    molecule = {"sequence": job.protein.sequence, "first_residue_number": str(job.protein.first_residue)}
    return {"molecule": molecule, "spectra": spectra}


def with_files(project, folder):
    """The project, with a place for js to save it in. Its data files hold their headers alone."""
    folder.mkdir()
    spectra = []
    for spectrum in project["spectra"]:
        header = (b"UCSF NMR\0\0" + bytes([len(spectrum["nuclei"]), 1, 0, 2])).ljust(180, b"\0")
        middles = spectrum.get("middle") or [0.0] * len(spectrum["nuclei"])
        for nucleus, width, middle in zip(spectrum["nuclei"], spectrum["sweep_width"], middles, strict=True):
            axis = struct.pack(">6shiiifff", nucleus.encode(), 0, 2, 2, 2, 100, 100 * width, middle)
            header += axis.ljust(128, b"\0")
        stem = folder / spectrum["name"]
        stem.with_suffix(".ucsf").write_bytes(header + bytes(4 * 2 ** len(spectrum["nuclei"])))
        spectra.append(spectrum | {"data_path": f"{stem}.ucsf", "save_path": f"{stem}.save"})
    (folder / f"{folder.name}.proj").touch()
    return project | {"spectra": spectra, "save_path": str(folder / f"{folder.name}.proj")}


def reopened(path):
    """A saved project whose data files are not at hand. Its nuclei go by its peaks."""
    project = files.read_project(str(path))
    for spectrum in project["spectra"]:
        middles = np.median([peak["position"] for peak in spectrum["peaks"]], axis=0)
        nuclei = ["1H" if middle < 12 else "15N" if 95 < middle < 140 else "13C" for middle in middles]
        spectrum.update(missing=False, nuclei=nuclei, sweep_width=[80.0] * len(nuclei))
    return project
