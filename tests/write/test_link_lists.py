"""Lists with two nitrogens, or with four axes, in everything that LIAN writes."""

from dataclasses import replace

import numpy as np
import pytest

from lian_engine.model.peaks import PeakList
from lian_engine.model.result import ListHealth, PeakUse, Shift
from lian_engine.read import read_job
from lian_engine.write import write_results
from tests.write.handmade import SEQUENCE, handmade, with_residue
from tests.write.handmade_side_chains import label_of
from tests.write.readers import star_frames, wwpdb_complaints

PEAKS = {
    "hnn.list": ("HNN", "nNH", "A2N-G3N-H", (124.61, 108.92, 8.105)),
    "hncoca_4d.list": ("4D HNCOCA", "HNCC", "G3H-N-A2CA-C", (8.105, 108.92, 52.72, 177.8)),
}


def with_link_lists():
    """Each has one peak, in the strip of G3."""
    job, result = handmade()
    result = replace(result, shifts=(*result.shifts, Shift(2, "A", "C", 177.8, 0.02, 0.97)))
    for index, (name, (experiment, axes, text, position)) in enumerate(PEAKS.items(), len(job.lists)):
        job = replace(job, lists=(*job.lists, PeakList(name, np.array([position]))))
        result = replace(result, lists=(*result.lists, ListHealth(name, 1, experiment, axes, explained=1)))
        glycine = result.residues[2].best
        peaks = (*glycine.peaks, PeakUse(index, 0, label_of(text)))
        result = with_residue(result, 2, best=replace(glycine, peaks=peaks))
    return job, result


def test_labelled_lists_read_back(tmp_path):
    write_results(*with_link_lists(), tmp_path)
    (tmp_path / "sequence.fasta").write_text(f">made up\n{SEQUENCE}\n")
    job = read_job(tmp_path / "sequence.fasta", *(tmp_path / "labelled" / name for name in PEAKS))
    assert [peaks.labels for peaks in job.lists] == [(label_of(text),) for _, _, text, _ in PEAKS.values()]


@pytest.mark.slow
def test_nef_has_their_axes_and_passes_the_wwpdb_validator(tmp_path):
    write_results(*with_link_lists(), tmp_path)
    frames = star_frames(tmp_path / "assignments.nef")
    spectra = (frames[f"nef_nmr_spectrum_{name}"] for name in ("hnn", "hncoca_4d"))
    codes = [" ".join(axis["axis_code"] for axis in spectrum["_nef_spectrum_dimension"]) for spectrum in spectra]
    assert codes == ["15N 15N 1H", "1H 15N 13C 13C"]
    assert [text for text in wwpdb_complaints(tmp_path / "assignments.nef") if "coverage" not in text] == []


def test_report_gives_each_shift_that_is_not_the_amides(page):
    page.open(*with_link_lists())
    page.one('.cell[data-residue="3"]').click()
    assert page.rows("aside")[-2:] == [
        ["hnn.list, peak 1", "A2N-G3N-H", "124.61"],
        ["hncoca_4d.list, peak 1", "G3H-N-A2CA-C", "52.72 177.80"],
    ]
