"""Projects for the stand-in to open."""

import numpy as np

from lian_engine import simulate
from lian_engine.identify import identify_lists

NUCLEI = {"N": "15N", "H": "1H", "C": "13C", "h": "1H"}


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
