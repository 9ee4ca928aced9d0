"""NEF-Pipelines turns LIAN's NEF file into other programs' files.

Its pins clash with the tests', so it has an environment of its own. Put its command `nef` on the path.
"""

import shutil
import subprocess
from dataclasses import replace

import pytest

from lian_engine import write_results
from lian_engine.model.peaks import Window
from tests.host.harness import lacking
from tests.write.handmade_side_chains import with_side_chains
from tests.write.readers import star_frames

pytestmark = pytest.mark.slow

WINDOWS = {"H": Window(600.13, 12.0), "N": Window(60.81, 36.0), "C": Window(150.91, 80.0)}


def recorded():
    """The made-up job and result, with lists that say how their axes were recorded."""
    job, result = with_side_chains()
    lists = (
        replace(peaks, windows=tuple(WINDOWS[axis] for axis in health.axes.upper()))
        for peaks, health in zip(job.lists, result.lists, strict=True)
    )
    return replace(job, lists=tuple(lists)), result


def export(folder, program, what):
    """Export from the NEF file in a folder of results. Returns what was written: files for Sparky, else printed."""
    command, out = [shutil.which("nef") or lacking("NEF-Pipelines"), program, "export", what], folder / "exported"
    out.mkdir()
    with (folder / "assignments.nef").open() as nef:
        ran = subprocess.run(command, stdin=nef, cwd=out, capture_output=True, text=True, timeout=120)
    assert ran.returncode == 0, ran.stderr
    return "".join(path.read_text() for path in sorted(out.iterdir())) if program == "sparky" else ran.stdout


@pytest.mark.parametrize(
    ("program", "made", "label"), [("sparky", with_side_chains, "A.G3CA-H-N"), ("nmrview", recorded, "{A.3.CA}")]
)
def test_every_spectrums_peaks_are_exported(tmp_path, program, made, label):
    job, result = made()
    write_results(job, result, tmp_path)
    written = export(tmp_path, program, "peaks")
    assert label in written
    assert all(f"{ppm:.3f}" in written for peaks in job.lists for ppm in peaks.positions[:, -1])


@pytest.mark.parametrize("program", ["sparky", "nmrview"])
def test_the_shifts_are_exported(tmp_path, program):
    write_results(*with_side_chains(), tmp_path)
    written = export(tmp_path, program, "shifts")
    shifts = star_frames(tmp_path / "assignments.nef")["nef_chemical_shift_list_lian"]["_nef_chemical_shift"]
    assert shifts and all(row["value"].rstrip("0") in written for row in shifts)
