"""Folders, stored jobs, and the settings for single lists."""

import os
from pathlib import Path

import pytest

from lian_engine.errors import LianError
from lian_engine.model.job import Options
from lian_engine.model.stored import as_json, save_job
from lian_engine.read import read_job

HNCA = "Assignment w1 w2 w3\n?-?-? 45.3 109.4 8.30\n?-?-? 56.2 121.0 7.95\n"


@pytest.fixture
def files(fasta, hsqc, write):
    return fasta, hsqc, write("HNCA.list", HNCA)


def names(job):
    return [peaks.name for peaks in job.lists]


def test_a_folder_is_a_data_set_whose_other_files_are_skipped_with_a_notice(write, tmp_path):
    write("mes donn\u00e9es/sequence.fasta", ">p\nMAGK")
    write("mes donn\u00e9es/peaks/HNCA.list", HNCA)
    write("mes donn\u00e9es/README", "These lists were picked in May\nafter the sample was remade\n")
    write("mes donn\u00e9es/gel.png", b"\x89PNG\r\n\x1a\n\0\0\0\0")
    write("mes donn\u00e9es/peaks/._HNCA.list", b"\0\5\26\7")
    job = read_job(tmp_path / "mes donn\u00e9es")
    assert (job.protein.sequence, names(job)) == ("MAGK", ["HNCA.list"])
    assert [notice.text.rpartition(": ")[2] for notice in job.notices] == ["README, gel.png."]


def test_a_reference_in_a_folder_is_never_read(files, write, tmp_path):
    write("reference.tsv", HNCA + "a faulty line 1.5\n")
    job = read_job(tmp_path)
    assert (names(job), job.notices) == (["HNCA.list", "hsqc.list"], ())


def test_an_empty_list_in_a_folder_is_a_warning_and_a_faulty_one_an_error(files, write, tmp_path):
    write("hnco.list", "")
    assert [(notice.level, notice.text[:18]) for notice in read_job(tmp_path).notices] == [
        ("warning", "hnco.list is empty")
    ]
    write("hnco.list", HNCA + "?-?-? 176.0 120.0\n")
    with pytest.raises(LianError, match=r"hnco\.list, line 4"):
        read_job(tmp_path)


def test_earlier_results_within_a_folder_are_not_input(files, write, tmp_path):
    write("results/job.json", as_json(read_job(*files)))
    write("results/result.json", "{}")
    write("results/lists/HNCA.list", HNCA)
    assert names(read_job(tmp_path)) == ["HNCA.list", "hsqc.list"]
    assert names(read_job(tmp_path / "results")) == ["hsqc.list", "HNCA.list"]


def test_a_file_named_twice_is_read_once(files, tmp_path):
    assert names(read_job(tmp_path, *files, files[1])) == ["hsqc.list", "HNCA.list"]


def test_lists_with_one_name_are_named_and_identified_by_their_folders(fasta, write):
    job = read_job(fasta, write("hnca/peaks.txt", HNCA), write("hncoca/pdata/1/peaks.txt", HNCA))
    assert names(job) == ["hnca/peaks.txt", "hncoca/pdata/1/peaks.txt"]
    assert read_job(fasta, write("hncoca/3/pdata/1/peaks.txt", HNCA)).lists[0].experiment == "HN(CO)CA"


def test_a_folders_name_counts_only_where_the_peaks_bear_it_out(fasta, write):
    assert read_job(fasta, write("hnco_project/peaks.txt", HNCA)).lists[0].experiment is None


def test_the_name_within_a_file_counts_and_a_conflict_is_a_warning(fasta, write):
    content = "# Number of dimensions 3\n#SPECTRUM HNcoCA C N HN\n1 45.3 109.4 8.30 1 U 1.0 0.0 e 0 0 0 0\n"
    assert read_job(fasta, write("list4.peaks", content)).lists[0].experiment == "HN(CO)CA"
    assert [notice.level for notice in read_job(fasta, write("hnca.peaks", content)).notices] == ["warning"]


def test_settings_reach_their_lists_and_axes(files):
    hsqc, hnca = read_job(
        *files,
        experiments={"hnca": "HN(CO)CA"},
        axes={"*": "CNH"},
        signs={str(files[2]): "ignore"},
        sweep_widths={"HNCA.list": {"N": 22.0}, "*": {"15N": 28.0, "C": 30.0}},
        offsets={"hsqc": {"H": -0.02}},
    ).lists
    assert (hsqc.experiment, hsqc.axes, hsqc.sweep_widths, hsqc.offsets) == (None, None, (28, None), (None, -0.02))
    assert (hnca.experiment, hnca.axes, hnca.signs, hnca.sweep_widths) == ("HN(CO)CA", "CNH", "ignore", (30, 22, None))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"experiments": {"hnco": "HNCO"}}, "The lists are: hsqc.list, HNCA.list"),
        ({"signs": {"*": "up"}}, "no sign convention"),
        ({"sweep_widths": {"hsqc": {"C": 30}}}, "no C axis"),
        ({"sweep_widths": {"*": {"N": -1}}}, "positive"),
        ({"sweep_widths": {"*": {"N": 1800}}}, "in Hz"),
        ({"offsets": {"*": {"P": 1}}}, "by nucleus"),
        ({"invisible": [99]}, "no residue 99"),
        ({"phosphorylated": [3]}, "no Ser or Thr"),
    ],
)
def test_a_faulty_setting_is_refused(settings, message, files):
    with pytest.raises(LianError, match=message):
        read_job(*files, **settings)


def test_a_stored_job_comes_back_whole_and_takes_further_settings(files, tmp_path):
    job, path = read_job(*files, options=Options(solver="exact"), invisible=[2]), tmp_path / "saved.txt"
    save_job(job, path)
    assert as_json(read_job(path)) == as_json(job)
    again = read_job(path, invisible=[4], sweep_widths={"*": {"N": 28}})
    assert (again.options.solver, again.knowledge.invisible, again.lists[0].sweep_widths) == (
        "exact",
        (2, 4),
        (28, None),
    )
    with pytest.raises(LianError, match="Give it alone"):
        read_job(path, files[0])


def test_what_is_absent_is_named(fasta, tmp_path):
    (tmp_path / "nothing").mkdir()
    for paths, message in (
        ((), "nothing to read"),
        ((fasta,), "nothing to assign"),
        (("gone.list",), "no file gone.list"),
        ((tmp_path / "nothing",), "holds no peak list"),
    ):
        with pytest.raises(LianError, match=message):
            read_job(*paths)


def warnings_of(job):
    return [notice.text for notice in job.notices if notice.level == "warning"]


def link(path, target):
    try:
        path.symlink_to(target)
    except OSError:
        pytest.skip("this account may not make links")


def test_a_dead_link_is_a_warning_in_a_folder_and_an_error_when_named(files, tmp_path):
    link(tmp_path / "hnco.list", tmp_path / "gone")
    (text,) = warnings_of(read_job(tmp_path))
    assert "links that lead nowhere: hnco.list" in text
    with pytest.raises(LianError, match="a link that leads nowhere"):
        read_job(*files, tmp_path / "hnco.list")


def test_a_link_to_a_folder_elsewhere_is_named(files, tmp_path, tmp_path_factory):
    link(tmp_path / "more", tmp_path_factory.mktemp("elsewhere"))
    link(tmp_path / "loop", tmp_path)
    (text,) = warnings_of(read_job(tmp_path))
    assert "links to folders elsewhere: more." in text


def test_a_folder_too_deep_to_be_entered_is_named(files, write, tmp_path):
    write("a/b/c/d/e/hnco.list", HNCA)
    (text,) = warnings_of(read_job(tmp_path))
    assert "more than 4 folders deep: a/b/c/d/e." in text


@pytest.mark.parametrize(("owner", "function", "name"), [(os, "scandir", "closed"), (Path, "open", "hnco.list")])
def test_an_unreadable_subfolder_or_file_is_a_warning(owner, function, name, files, write, tmp_path, monkeypatch):
    write("closed/hnco.list", HNCA)
    real = getattr(owner, function)

    def refuse(path, *arguments):
        if Path(path).name == name:
            raise PermissionError(13, "Permission denied", str(path))
        return real(path, *arguments)

    monkeypatch.setattr(owner, function, refuse)
    job = read_job(tmp_path)
    (text,) = warnings_of(job)
    assert (names(job), name in text, "cannot be read" in text) == (["HNCA.list", "hsqc.list"], True, True)


def test_a_list_is_found_by_its_name_however_its_accents_and_folders_are_typed(fasta, write):
    paths = write("a/ne\u0301w.txt", HNCA), write("b/ne\u0301w.txt", HNCA)
    job = read_job(fasta, *paths, experiments={"b\\n\u00e9w.txt": "HNCA"})
    assert [peaks.experiment for peaks in job.lists] == [None, "HNCA"]


def test_a_stated_experiment_silences_what_the_file_calls_it(fasta, write):
    path = write("hnca.peaks", "# Number of dimensions 3\n#SPECTRUM HNcoCA\n1 45.3 109.4 8.30 1 U 1.0 0.0 e 0 0 0 0\n")
    assert read_job(fasta, path, experiments={"hnca": "HNCA"}).notices == ()


@pytest.mark.parametrize(
    "content",
    [
        "15N 13C labelled\n0.5 mM, 25.0 C\n",
        "Steps: 1), 2)\n",
        "data_1ABC\n_entry.id 1ABC\nloop_\n_atom_site.id\n_atom_site.Cartn_x\n1 10.5\n",
        "2024-05-01 run 1.5 2.5\n2024-05-02 run 1.7 2.1\n",
    ],
)
def test_notes_and_structures_in_a_folder_are_not_taken_for_data(content, files, write, tmp_path):
    write("other.txt", content)
    job = read_job(tmp_path)
    assert (names(job), job.notices[0].text.endswith(": other.txt.")) == (["HNCA.list", "hsqc.list"], True)
