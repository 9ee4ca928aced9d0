"""A table is read by what it holds, and what is passed over is named."""

import numpy as np
import pytest

from lian_engine.errors import LianError
from lian_engine.model.protein import Atom
from lian_engine.read import read_job

AMIDES = [[109.4, 8.3], [121.0, 7.95], [125.5, 9.1]]
SMALL_HEIGHTS = "109.4 8.3 29.5\n121.0 7.95 21.1\n125.5 9.1 88.6\n"


@pytest.fixture
def read(write, fasta):
    def read(content, name="hsqc.list", **settings):
        job = read_job(fasta, write(name, content), **settings)
        return job.lists[0], " ".join(notice.text for notice in job.notices)

    return read


def rows(*columns, delimiter=","):
    return "".join(
        delimiter.join(map(str, (*amide, *more))) + "\n" for amide, *more in zip(AMIDES, *columns, strict=True)
    )


@pytest.mark.parametrize(
    "heading", ["Intensity [rel]", "Peak Height", "Intensity (a.u.)", "peak_amplitude", "Integral"]
)
def test_a_usual_heading_for_heights_needs_no_notice(heading, read):
    peaks, said = read(f"w1,w2,{heading}\n" + rows([5, -7, 9]))
    assert (peaks.heights.tolist(), said) == ([5, -7, 9], "")


def test_of_unknown_columns_the_one_like_heights_is_taken_and_the_others_are_named(read):
    peaks, said = read(
        "w1,w2,Row,Kind,T1,H\u00f6he\n" + rows([101, 102, 103], [1, 1, 1], [0.5, 0.6, 0.7], [5e4, 7e4, 2e4])
    )
    assert peaks.heights.tolist() == [5e4, 7e4, 2e4]
    assert '"H\u00f6he" is read as the heights' in said
    assert '"Row", "Kind", "T1" are not used' in said


def test_lists_with_the_same_spare_columns_share_one_notice_and_peak_numbers_need_none(write, fasta):
    content = "w1,w2,Height,lw1 (hz),Peak ID\n" + rows([5, 7, 9], [20.5] * 3, [1, 2, 3])
    (notice,) = read_job(fasta, write("a.csv", content), write("b.csv", content)).notices
    assert notice.text == 'a.csv, b.csv: the column "lw1 (hz)" is not used.'


@pytest.mark.parametrize("headings", ["w1 w2\n", ""])
@pytest.mark.parametrize("line", ["# 115.0 8.0", "Mean 118.6 8.45"])
def test_a_row_of_numbers_that_is_taken_for_no_peak_is_named(headings, line, read):
    peaks, said = read(f"{headings}{rows(delimiter=' ')}{line}\n")
    assert peaks.positions.tolist() == AMIDES
    assert f"1 row is left out, as a comment, a title or a total (line {4 + bool(headings)})" in said


def test_rows_above_the_headings_are_named(read):
    assert "(line 1)" in read("115.0,8.0\nw1,w2\n" + rows())[1]


def test_an_error_cell_is_no_height_and_as_a_shift_costs_its_row_with_a_warning(write, fasta):
    job = read_job(fasta, write("hsqc.csv", "w1,w2,Height\n" + rows([5, "#DIV/0!", 9]) + "#WERT!,8.0,7\n"))
    np.testing.assert_array_equal(job.lists[0].heights, [5, np.nan, 9])
    assert [(notice.level, "line 5" in notice.text) for notice in job.notices] == [("warning", True)]


def test_a_whole_number_of_ppm_in_the_first_column_is_no_peak_number(read):
    peaks, _ = read(rows([5000, 7000, 9000]).replace("121.0", "121"))
    assert (peaks.positions.tolist(), peaks.heights.tolist()) == (AMIDES, [5000, 7000, 9000])


def test_a_blank_cell_shows_by_the_other_rows_where_the_headings_do_not_line_up(read):
    peaks, _ = read(
        "Assignment w1 w2 Volume Height\n"
        "      ?-?    109.412      8.301     2.41e+07      1834520\n"
        "      ?-?    121.007      7.954                    612004\n"
    )
    assert peaks.heights.tolist() == [1834520, 612004]


def test_words_after_the_last_column_are_kept_as_a_note(read):
    assert read("w1 w2 Height\n109.4 8.3 5000 two lobes\n121.0 7.95 7000\n")[0].notes == ("two lobes", "")


@pytest.mark.parametrize(("name", "experiments"), [("hsqc.txt", {}), ("peaks.txt", {"peaks": "HSQC"})])
def test_the_third_column_of_an_hsqc_is_its_heights_however_small(name, experiments, read):
    peaks, said = read(SMALL_HEIGHTS, name, experiments=experiments)
    assert (peaks.positions.tolist(), peaks.heights.tolist()) == (AMIDES, [29.5, 21.1, 88.6])
    assert "third column is read as the heights" in said


@pytest.mark.parametrize(("name", "content"), [("trosy.txt", SMALL_HEIGHTS), ("hsqc.txt", SMALL_HEIGHTS * 2)])
def test_a_list_that_may_be_3d_keeps_its_third_column(name, content, read):
    assert read(content, name)[0].positions.shape[1] == 3


def test_small_heights_after_three_shifts_are_told_by_the_lists_name(read):
    peaks, _ = read(rows([45.3, 56.2, 60.1], [1.5, 2.5, 3.5]), "hnca.txt")
    assert (peaks.positions.shape, peaks.heights.tolist()) == ((3, 3), [1.5, 2.5, 3.5])


@pytest.mark.parametrize("planes", [[1.0], [0, 1, 2]])
def test_the_axis_that_numbers_the_planes_of_a_series_is_left_out(planes, read):
    content = "Position F1,Position F2,Position F3,Height\n" + "".join(rows([p] * 3, [5, 7, 9]) for p in planes)
    peaks, said = read(content, "series.csv")
    assert (peaks.positions.tolist(), "axis 3 only numbers the planes" in said) == (AMIDES, True)


def test_a_table_of_residues_with_heights_is_an_assigned_hsqc(read):
    peaks, _ = read("N,H,Residue,Type,Height\n" + rows([3, 4, ""], ["G", "Lys", ""], [5, 7, 9]), "assigned.csv")
    assert (peaks.positions.tolist(), peaks.heights.tolist()) == (AMIDES, [5, 7, 9])
    assert [label and label[0] for label in peaks.labels] == [Atom(3, "G", "N"), Atom(4, "K", "N"), None]


def test_nmrpipes_noise_and_artefacts_are_no_peaks_and_its_null_values_no_values(read):
    header = "VARS X_PPM Y_PPM HEIGHT TYPE ASS\nFORMAT %f %f %e %d %s\nNULLVALUE -666\nNULLSTRING void\n"
    table = rows([5, "-6.660000e+02", 9], [1, 1, 1], ["void"] * 3, delimiter=" ") + "110 8 5 2 void\n111 8 5 3 void\n"
    peaks, said = read(header + table)
    np.testing.assert_array_equal(peaks.heights, [5, np.nan, 9])
    assert (peaks.notes, "2 rows are left out, as noise or truncation artefacts" in said) == (None, True)


def test_a_peak_that_xeasy_has_not_integrated_has_no_height(read):
    peaks, _ = read("1 109.4 8.3 1 U 5.0e+03 0.0 a 0 0 0\n2 121.0 7.95 1 U 0.000e+00 0.0 - 0 0 0\n")
    np.testing.assert_array_equal(peaks.heights, [5000, np.nan])


def test_nmrfxs_artefacts_are_no_peaks_and_its_absolute_axes_do_not_fold(read):
    axes = "label\tsf\tsw\tfolding\tabspos\nN\t60\t1800\tcircular\tfalse\nH\t600\t6000\tcircular\ttrue\n"
    table = "N.P\tH.P\ttype\tstatus\n" + rows([1, 8, 1], [0, 0, -1], delimiter="\t")
    peaks, said = read(f"peaklist\tdataset\na\tb\n{axes}{table}")
    assert (peaks.positions.tolist(), peaks.sweep_widths) == (AMIDES[:1], (30, None))
    assert "2 rows are left out" in said


def with_third_column(heading, *cells):
    rows = zip(("109.4\t8.30", "121.0\t7.95", "125.5\t9.10"), cells, strict=True)
    return f"w1\tw2\t{heading}\n" + "".join(f"{shifts}\t{cell}\n" for shifts, cell in rows)


@pytest.mark.parametrize("heading", ["Height", "Strength"])
@pytest.mark.parametrize(
    "cells",
    [
        ("$1,234,567.00", "($20,000.00)", "$500.00"),
        ("1\u00a0234\u00a0567 \u20ac", "-20\u202f000 \u20ac", "500 \u20ac"),
        ("1234567%", "-20000%", "500%"),
        ("'1234567", "'-20000", "'500"),
        ('="1234567"', '="-20000"', '="500"'),
        ("1\u2019234\u2019567", "\u221220\u2019000", "500"),
        ("1234567", "20000-", "500"),
    ],
)
def test_heights_in_a_spreadsheets_formats_keep_their_values_and_signs(read_list, heading, cells):
    assert read_list(with_third_column(heading, *cells), "hsqc.txt").heights.tolist() == [1234567, -20000, 500]


@pytest.mark.parametrize(
    "cells", [("1/5/2024", "2/5/2024", "3/5/2031"), ("Jan-24", "Feb-24", "Mar-31"), ("5 k", "7 k", "1 M")]
)
def test_a_column_of_figures_that_are_no_numbers_is_never_dropped_in_silence(write, fasta, cells):
    with pytest.raises(LianError, match=r"line 2: the height .* is no number.*format General"):
        read_job(fasta, write("hsqc.txt", with_third_column("Height", *cells)))
    (notice,) = read_job(fasta, write("hsqc.txt", with_third_column("Other", *cells))).notices
    assert notice.text == 'hsqc.txt: the column "Other" is not used.'


@pytest.mark.parametrize("first", ["#######", "5000"])
def test_heights_that_their_column_was_too_narrow_for_draw_a_warning(write, fasta, first):
    (notice,) = read_job(fasta, write("hsqc.txt", with_third_column("Height", first, "#######", "#######"))).notices
    assert (notice.level, "heights are a spreadsheet's errors" in notice.text) == ("warning", True)
