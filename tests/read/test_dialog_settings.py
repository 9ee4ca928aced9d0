"""The sequence that the dialog of release 0.1.0 saved in a project."""

import json
import re
import shutil
from pathlib import Path

import pytest

from lian_engine import LianError, Protein, read_job
from lian_sparky import sequence

RELEASED = Path(__file__).parents[1] / "host" / "stored" / "release-0.1.0"


@pytest.fixture
def project(tmp_path):
    return shutil.copytree(RELEASED, tmp_path / "copy") / "Projects" / "small.proj"


def test_the_sequence_numbering_and_labels_are_as_the_dialog_left_them(project):
    job = read_job(project, keep_labels=True)
    assert job.protein == Protein("MAGKPLSV", 11, (17,))
    assert [label[0].residue for label in job.lists[0].labels if label] == [16, 11], "one accepted, and one the user's"


def test_a_sequence_file_outranks_it(project, tmp_path):
    (tmp_path / "mutant.fasta").write_text(">mutant\nMAGKPLAV\n")
    assert read_job(project, tmp_path / "mutant.fasta").protein.sequence == "MAGKPLAV"


def test_settings_that_the_host_carried_over_from_another_project_are_not_taken(project):
    for save in project.parents[1].glob("Save/*.save"):
        save.write_text("".join(line for line in save.read_text().splitlines(True) if not line.startswith("lian_")))
    with pytest.raises(LianError, match="no sequence"):
        read_job(project)


def test_damaged_settings_are_named_and_a_sequence_file_still_serves(project, tmp_path):
    project.write_text(project.read_text().replace('"sequence"', '"sequ'))
    (tmp_path / "own.fasta").write_text(">own\nMAGKPLSV\n")
    assert any("dialog saved cannot be read" in each.text for each in read_job(project, tmp_path / "own.fasta").notices)


def test_a_real_project_needs_no_other_file(shared):
    job = read_job(shared / "host" / "saved-project" / "Projects" / "ubq.proj", keep_labels=True)
    assert (len(job.protein.sequence), job.protein.sequence[:5]) == (76, "MQIFV")
    assert not any(any(peaks.labels or ()) for peaks in job.lists)


@pytest.mark.parametrize(
    "typed", ["M 5\nA 6\nG 7", "5 M\n6 A\n7 G", "M5\nA6\nG7", "MET 5\nALA 6\nGLY 7", ">p first_residue=5\nmag"]
)
def test_a_typed_sequence_is_read_as_the_dialog_reads_it(project, typed):
    record = json.dumps({"sequence": typed}).replace(": ", ":")
    project.write_text(re.sub("lian_settings_1 .*", lambda _: f"lian_settings_1 {record}", project.read_text()))
    protein = read_job(project).protein
    assert (protein.sequence, protein.first_residue) == sequence.parse(typed)[:2] == ("MAG", 5)


def test_a_doubt_about_the_projects_own_sequence_is_passed_on(project):
    head, _, rest = project.read_text().partition("<molecule>")
    rest = rest.replace("<attached data>\n", "<attached data>\nsequence MAGKPLSVAApYEDLLK\n")
    project.write_text(re.sub("lian_settings.*\n", "", head) + "<molecule>" + rest)
    job = read_job(project)
    assert job.protein.sequence == "MAGKPLSVAAYEDLLK"
    assert any("phosphotyrosine is read as Tyr" in notice.text for notice in job.notices)
