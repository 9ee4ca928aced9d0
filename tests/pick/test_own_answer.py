"""LIAN's own output, given to it again, makes no label surer."""

import re
import shutil

import pytest

from lian_engine import assign, read_job, write_results
from lian_engine.cli import main
from lian_engine.model.result import SURE
from tests.pick.test_from_spectra import record
from tests.write.readers import star_frames, wwpdb_complaints

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    """A run on weak spectra: its folder of results, its input and its result. The exports hold unsure shifts too."""
    folder = tmp_path_factory.mktemp("weak")
    _, paths = record(folder, 3.5)
    job = read_job(*paths)
    result = assign(job)
    write_results(job, result, folder / "first", export_confidence=0.5)
    assert 0 < len(sure(result)) < sum(residue.is_assigned for residue in result.residues)
    return folder / "first", paths, result


def sure(result):
    return {residue.number for residue in result.residues if residue.confidence >= SURE}


def warnings(result):
    return " ".join(notice.text for notice in result.notices if notice.level == "warning")


def test_a_run_on_the_nef_file_gives_the_first_answer_again(first):
    folder, _, result = first
    again = assign(read_job(folder / "assignments.nef"))
    assert (again.shifts, warnings(again)) == (result.shifts, warnings(result))


def test_rival_picks_are_no_peaks_for_other_programs_and_pass_the_wwpdb(first):
    folder, _, result = first
    spectra = [frame for frame in star_frames(folder / "assignments.nef").values() if "_nef_peak" in frame]
    rivals = sum(len(frame.get("_lian_rival_pick", ())) for frame in spectra)
    assert 0 < rivals == len(result.picks) - sum(len({row["peak_id"] for row in each["_nef_peak"]}) for each in spectra)
    complaints = wwpdb_complaints(folder / "assignments.nef")
    assert all("Ignored third party software" in text for text in complaints if "_lian_" in text)


def test_a_nef_file_that_lost_lians_own_tags_is_no_surer(first, tmp_path):
    folder, _, result = first
    text = (folder / "assignments.nef").read_text()
    text = re.sub(r"(?s)loop_\s+_lian_rival_pick.*?stop_", "", re.sub(r".*lian_all_picks.*\n", "", text))
    (tmp_path / "saved.nef").write_text(text)
    again = assign(read_job(tmp_path / "saved.nef"))
    assert set() < sure(again) <= sure(result)
    assert "their rivals are missing" in warnings(again)


@pytest.mark.parametrize("keep_labels", [False, True])
def test_a_run_on_the_labelled_lists_is_no_surer(first, keep_labels):
    folder, (sequence, *_), result = first
    again = assign(read_job(sequence, folder / "labelled", keep_labels=keep_labels))
    assert set() < sure(again) <= sure(result)
    before, now = ({(s.residue, s.atom) for s in each.shifts if s.confidence >= SURE} for each in (result, again))
    assert now <= before


def test_the_spectra_bring_the_rivals_back(first):
    folder, paths, _ = first
    assert not read_job(*paths, folder / "labelled", add_peaks=True).knowledge.earlier


def test_lists_that_sparky_wrote_with_the_dialogs_picks_and_labels_give_nothing_sure(first, tmp_path):
    folder, (sequence, *_), _ = first
    for path in (folder / "labelled").iterdir():
        (tmp_path / path.name).write_text(re.sub(r"\[LIAN (?!pick)[^]]*]", "", path.read_text()))
    again = assign(read_job(sequence, tmp_path, keep_labels=True))
    assert not sure(again)
    assert "--add-peaks" in warnings(again)


@pytest.mark.parametrize(
    "name", ["shifts.tsv", "residues.tsv", "assignments.str", "assignments.nef", "labelled/HSQC.list"]
)
def test_of_lians_own_shifts_only_the_sure_are_fixed_and_expecting_them_makes_none_surer(first, name):
    folder, _, result = first
    fixed = read_job(folder / "job.json", fixed=folder / name).knowledge.fixed
    assert set() < {placement.residue for placement in fixed} <= sure(result)
    assert sure(assign(read_job(folder / "job.json", expected=folder / name))) <= sure(result)


def test_lians_shifts_of_another_state_are_evidence(first, tmp_path):
    folder, *_ = first
    moved = re.sub(
        r"(?m)(?<=\tH\t)[\d.]+", lambda ppm: f"{float(ppm[0]) + 0.03:.3f}", (folder / "shifts.tsv").read_text()
    )
    (tmp_path / "apo.tsv").write_text(moved)
    known = read_job(folder / "job.json", expected=tmp_path / "apo.tsv").knowledge
    assert known.expected and not known.earlier


def test_an_export_of_the_labelled_lists_keeps_the_doubts(first, tmp_path):
    folder, (sequence, *_), result = first
    lists = shutil.copytree(folder / "labelled", tmp_path / "lists")
    assert main(["export", str(sequence), str(lists), "--out", str(tmp_path / "all.str")]) == 0
    fixed = read_job(folder / "job.json", fixed=tmp_path / "all.str").knowledge.fixed
    assert {placement.residue for placement in fixed} == sure(result)
