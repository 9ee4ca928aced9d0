"""Input over a limit is refused within seconds, with a message that names the limit."""

import io
import json
import time
import zipfile

import pytest

from lian_engine.errors import LianError
from lian_engine.identify.identification import identify_lists
from lian_engine.model.job import MAX_AMIDES, MAX_PEAKS, MAX_RESIDUES
from lian_engine.read import read_job

pytestmark = pytest.mark.slow

NEF_AXES = "loop_\n_nef_spectrum_dimension.dimension_id\n1\n2\nstop_\n"
NEF_TAGS = NEF_AXES + "loop_\n_nef_peak.index\n_nef_peak.peak_id\n_nef_peak.position_1\n_nef_peak.position_2\n"
FORMS = {
    "sparky": ("Assignment w1 w2 Height\n", "?-? 109.4 8.3 {}\n", ""),
    "bare": ("", "109.4 8.3 {}\n", ""),
    "nmrpipe": ("VARS INDEX X_PPM Y_PPM\nFORMAT %d %f %f\n", "{} 109.4 8.3\n", ""),
    "nmrview": ("label dataset\nN H\nx\nN.P H.P\n", "{} 109.4 8.3\n", ""),
    "xeasy": ("# Number of dimensions 2\n", "{} 109.4 8.3 1 U 5.0 0.0 a 0 0 0\n", ""),
    "topspin": ("<PeakList>\n", '<Peak2D F1="109.4" F2="8.3" intensity="{}"/>\n', "</PeakList>"),
    "nef": (f"data_x\nsave_x\n_nef_nmr_spectrum.sf_category x\n{NEF_TAGS}", "1 {} 109.4 8.3\n", "stop_\nsave_\n"),
    "nmr-star 2.1": ("save_x\n_Saveframe_category spectral_peak_list\n_Text_data\n;\n", "109.4 8.3 {}\n", ";\nsave_\n"),
}
TOO_MANY = "over 100,000 peaks"


def listed(form, count):
    header, row, end = FORMS[form]
    return header + "".join(map(row.format, range(1000, 1000 + count))) + end


def refused_in_time(message, *paths):
    start = time.process_time()
    with pytest.raises(LianError, match=message):
        read_job(*paths)
    return time.process_time() - start < 6


@pytest.mark.parametrize("form", FORMS)
def test_a_list_over_the_peak_limit_is_refused_quickly(form, write, fasta):
    assert refused_in_time(TOO_MANY, fasta, write("hsqc.list", listed(form, 290_000)))


def test_lists_that_are_too_many_only_together_are_refused_quickly(write, fasta, tmp_path):
    for number in range(30):
        write(f"hsqc{number}.list", listed("sparky", 20_000))
    assert refused_in_time(TOO_MANY, tmp_path)


def test_the_save_files_of_a_project_are_counted_together_and_once(write, fasta, tmp_path):
    save = "<sparky save file>\n<spectrum>\ndimension 2\n<ornament>\n{}<end ornament>\n<end spectrum>\n"
    project = "<sparky project file>\n<savefiles>\n{}\n<end savefiles>\n"
    for name in "abc":
        write(f"{name}.save", save.format("type peak\npos 109.4 8.3\n" * 60_000))
    assert refused_in_time(TOO_MANY, fasta, write("all.proj", project.format("a.save\nb.save\nc.save")))
    assert len(read_job(fasta, write("one.proj", project.format("a.save")), tmp_path / "a.save").lists) == 1


def test_a_stored_job_over_the_peak_limit_is_refused_quickly(write):
    lists = [{"name": "hsqc", "positions": [[109.4, 8.3]] * 290_000}]
    job = {"format": "lian-job", "version": 1, "protein": {"sequence": "AG"}, "lists": lists}
    assert refused_in_time(TOO_MANY, write("job.json", json.dumps(job)))


def test_a_file_or_an_unpacked_workbook_over_the_limit_in_bytes_is_refused_quickly(write, fasta):
    assert refused_in_time("larger than 32 MB", fasta, write("hsqc.list", "?-? 109.4 8.3\n" * 2_500_000))
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.writestr("xl/worksheets/sheet1.xml", "<row><c><v>109.4</v></c><c><v>8.3</v></c></row>" * 700_000)
    assert refused_in_time("over 32 MB when unpacked", fasta, write("hsqc.xlsx", packed.getvalue()))


def test_the_peak_limit_is_exact(write, fasta):
    job = read_job(fasta, write("hsqc.list", listed("sparky", MAX_PEAKS)))
    assert len(identify_lists(job.lists)[0][0].positions) == MAX_PEAKS
    with pytest.raises(LianError, match=TOO_MANY):
        read_job(fasta, write("hsqc.list", listed("sparky", MAX_PEAKS + 1)))


@pytest.mark.parametrize(("header", "line"), [(">p\n", "MAGKTLDESV\n"), ("", "ALA\n"), ("No,Type\n", "1,A\n")])
@pytest.mark.parametrize("lines", [MAX_RESIDUES + 1, 250_000])
def test_a_sequence_over_the_residue_limit_is_refused_quickly(header, line, lines, write, hsqc):
    assert refused_in_time("over 2,000 residues", write("protein.txt", header + line * lines), hsqc)


@pytest.mark.parametrize("rows", [MAX_AMIDES + 1, 290_000])
def test_spin_systems_over_the_amide_limit_are_refused_quickly(rows, write, fasta):
    assert refused_in_time(
        "over 4,000 amides", fasta, write("table.txt", "N H CA CA-1\n" + "109.4 8.3 45.3 52.6\n" * rows)
    )


def test_in_a_folder_a_list_over_the_file_limits_stops_the_run_and_a_log_does_not(write, fasta, hsqc, tmp_path):
    write("run.log", "still running\n" * 400_000)
    assert read_job(tmp_path).notices[0].text.endswith("run.log.")
    write("hnca.list", listed("sparky", 400_000))
    assert refused_in_time("over 300,000 lines", tmp_path)
