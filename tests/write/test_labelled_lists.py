from dataclasses import replace

import numpy as np
import pytest

from lian_engine.model.protein import Atom
from lian_engine.model.result import ListHealth, PeakUse
from lian_engine.read import read_job
from lian_engine.write import write_results
from lian_engine.write.from_labels import export_labels
from lian_engine.write.labelled_lists import spell
from tests.write.handmade import JUNK_ROW, SEQUENCE, SIDE_CHAIN_ROW, handmade, with_list, with_residue


def as_sparky_reads(folder, name, job, result):
    """Sparky takes the first word as the label, then one word an axis, and the rest of the line as the note."""
    write_results(job, result, folder)
    header, blank, *lines = (folder / "labelled" / name).read_text(encoding="utf-8").splitlines()
    assert (header.split()[:3], blank) == (["Assignment", "w1", "w2"], "")
    axes = 3 if "w3" in header else 2
    return [(w[0], [float(x) for x in w[1 : axes + 1]], " ".join(w[axes + 1 :])) for w in map(str.split, lines)]


def amide(number, letter):
    return Atom(number, letter, "N"), Atom(number, letter, "H")


def with_own_label(job, row, label):
    return with_list(job, 0, labels=tuple(label if each == row else None for each in range(SIDE_CHAIN_ROW + 1)))


def test_labels_follow_sparkys_convention():
    n, h, preceding = *amide(23, "G"), Atom(22, "A", "CA")
    assert spell((n, h)) == "G23N-H"
    assert spell((n, preceding, h)) == "G23N-A22CA-G23H"
    assert spell((preceding, n, h)) == "A22CA-G23N-H"
    assert spell((n, None, h)) == "G23N-?-G23H"


def test_list_keeps_its_axes_rows_heights_and_notes(tmp_path):
    job, result = handmade()
    peaks = as_sparky_reads(tmp_path, "hnca.list", job, result)
    assert [position for _, position, _ in peaks] == job.lists[1].positions.tolist()
    assert [label for label, _, _ in peaks[:2]] == ["A2CA-H-N", "M1CA-A2H-N"]
    assert peaks[1][2] == "612004 [LIAN 0.99]"
    assert peaks[JUNK_ROW][::2] == ("?-?-?", "maybe noise")


def test_candidate_gets_no_label(tmp_path):
    labels = [label for label, _, _ in as_sparky_reads(tmp_path, "hsqc.list", *handmade())]
    assert labels == ["A2N-H", "G3N-H", "S4N-H", "L6N-H", "?-?", "V9N-H", "?-?"]


def test_shifts_keep_their_decimal_places(tmp_path):
    job, result = handmade()
    job = with_list(job, 0, positions=job.lists[0].positions + 0.00012)
    assert as_sparky_reads(tmp_path, "hsqc.list", job, result)[0][1] == [124.61012, 8.41212]


def test_users_label_stays_on_a_peak_that_lian_does_not_label(tmp_path):
    job, result = handmade()
    job = with_own_label(job, SIDE_CHAIN_ROW, (Atom(7, "N", "ND2"), Atom(7, "N", "HD21")))
    assert as_sparky_reads(tmp_path, "hsqc.list", job, result)[SIDE_CHAIN_ROW][0] == "N7ND2-HD21"


def test_users_label_that_lian_contradicts_moves_to_the_note(tmp_path):
    job, result = handmade()
    replaced = as_sparky_reads(tmp_path, "hsqc.list", with_own_label(job, 0, amide(8, "K")), result)[0]
    assert replaced[::2] == ("A2N-H", "was K8N-H [LIAN 0.99]")
    moved = as_sparky_reads(tmp_path, "hsqc.list", with_own_label(job, SIDE_CHAIN_ROW, amide(2, "A")), result)
    assert moved[SIDE_CHAIN_ROW][::2] == ("?-?", "was A2N-H")


def test_peak_of_two_residues_has_the_surer_label_and_the_other_in_its_note(tmp_path):
    job, result = handmade()
    result = with_residue(result, 5, best=replace(result.residues[5].best, peaks=(PeakUse(0, 5, amide(6, "L")),)))
    peaks = as_sparky_reads(tmp_path, "hsqc.list", job, result)
    assert len(peaks) == len(job.lists[0].positions)
    assert peaks[5][::2] == ("V9N-H", "[LIAN 0.96, 0.62 for L6N-H]")


def test_peak_in_two_roles_is_labelled_with_its_own_carbon(tmp_path):
    job, result = handmade()
    _, own, preceding = result.residues[1].best.peaks
    result = with_residue(result, 1, best=replace(result.residues[1].best, peaks=(replace(preceding, row=0), own)))
    label, _, note = as_sparky_reads(tmp_path, "hnca.list", job, result)[0]
    assert (label, "M1CA-A2H-N" in note) == ("A2CA-H-N", True)


def test_label_with_a_negative_residue_goes_in_the_note(tmp_path):
    peaks = as_sparky_reads(tmp_path, "hsqc.list", *handmade(-2))
    assert [peak[::2] for peak in peaks[:2]] == [("?-?", "[LIAN 0.99 for A-1N-H]"), ("G0N-H", "[LIAN 0.97]")]


def test_note_stays_on_its_line_and_is_not_taken_for_a_height(tmp_path):
    job, result = handmade()
    job = with_list(job, 1, notes=("",) * JUNK_ROW + ("12 scans\n?-?-? 1 2 3 é",))
    assert as_sparky_reads(tmp_path, "hnca.list", job, result)[JUNK_ROW:] == [
        ("?-?-?", [41.1, 7.3, 119.9], "# 12 scans ?-?-? 1 2 3 é")
    ]


def test_skipped_list_gets_no_labelled_copy(tmp_path):
    job, result = handmade()
    job = replace(job, lists=(*job.lists, replace(job.lists[1], name="hbhaconh")))
    result = replace(result, lists=(*result.lists, ListHealth("hbhaconh", JUNK_ROW + 1)))
    assert "labelled/hbhaconh.list" not in write_results(job, result, tmp_path)


def test_users_label_with_a_negative_residue_reads_back_from_the_note(tmp_path):
    job, result = handmade(-9)
    label = (Atom(-3, "N", "ND2"), Atom(-3, "N", "HD21"))
    write_results(with_own_label(job, SIDE_CHAIN_ROW, label), result, tmp_path)
    (tmp_path / "sequence.fasta").write_text(f">made up first_residue=-9\n{SEQUENCE}\n")
    assert (
        read_job(tmp_path / "sequence.fasta", tmp_path / "labelled/hsqc.list").lists[0].labels[SIDE_CHAIN_ROW] == label
    )


@pytest.mark.parametrize("first", [1, -2])
def test_labelled_lists_read_back_and_their_notes_do_not_pile_up(first, tmp_path):
    job, result = handmade(first)
    write_results(job, result, tmp_path / "first")
    (tmp_path / "sequence.fasta").write_text(f">made up first_residue={first}\n{SEQUENCE}\n")
    again = read_job(tmp_path / "sequence.fasta", *(tmp_path / "first/labelled" / each.name for each in job.lists))
    assert again.lists[0].labels[0] == amide(first + 1, "A")
    np.testing.assert_array_equal(again.lists[1].heights, job.lists[1].heights)
    write_results(replace(again, protein=job.protein), result, tmp_path / "second")
    assert (tmp_path / "second/labelled/hnca.list").read_text() == (tmp_path / "first/labelled/hnca.list").read_text()


def test_a_folded_peak_keeps_its_sweep_width_in_its_note_and_is_exported_unfolded(tmp_path):
    job, result = handmade()
    for index, axis in enumerate((0, 2)):
        positions = job.lists[index].positions.copy()
        positions[positions[:, axis] == 108.92, axis] += 28.0
        widths = tuple(28.0 if each == axis else None for each in range(positions.shape[1]))
        job = with_list(job, index, positions=positions, sweep_widths=widths)
    write_results(job, result, tmp_path)
    (tmp_path / "p.fasta").write_text(f">p\n{job.protein.sequence}\n")
    again = read_job(tmp_path / "p.fasta", tmp_path / "labelled")
    assert {peaks.sweep_widths for peaks in again.lists} == {(28.0, None), (None, None, 28.0)}
    assert export_labels(again)[0].values[3, "G", "N"] == pytest.approx(108.92)
