"""Excel's .xlsx files."""

import random
import tracemalloc

import numpy as np
import openpyxl
import pytest

from lian_engine.errors import LianError
from lian_engine.read import read_job

HSQC = [
    ["Assignment", "w1", "w2", "Height", "Note"],
    ["G3N-H", 109.4, 8.3, 5000, 'a "weak"\none'],
    ["#N/A", 121, 7.95, -20],
]
HNCA = [[109.4, 8.3, 45.3], [121, 7.95, 56.2], [125.5, 9.1, 60]]
SEQUENCE = [["Residue", "Type"], *enumerate("MAGKT", 1)]


@pytest.fixture
def book(tmp_path):
    def book(name="book.xlsx", **sheets):
        workbook = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = workbook.create_sheet(title)
            for row in rows:
                sheet.append(list(row))
        workbook.save(tmp_path / name)
        return tmp_path / name

    return book


def test_a_table_anywhere_on_a_sheet_is_a_list_with_the_workbooks_name_and_its_rows_numbers(book, fasta):
    (peaks,) = read_job(fasta, book("hsqc.xlsx", Data=[["My peaks"], [], *([None, None, *row] for row in HSQC)])).lists
    assert (peaks.name, peaks.lines, peaks.notes) == ("hsqc.xlsx", (4, 5), ('a "weak" one', ""))
    assert (peaks.positions.tolist(), peaks.heights.tolist()) == ([[109.4, 8.3], [121, 7.95]], [5000, -20])
    assert [bool(label) for label in peaks.labels] == [True, False]


@pytest.mark.parametrize("sequence", [SEQUENCE, [[">p"], ["MAGKT"]], [["Met"], ["Ala"], ["Gly"], ["Lys"], ["Thr"]]])
def test_one_workbook_holds_a_whole_job_and_its_other_sheets_are_named(sequence, book):
    job = read_job(book(Protein=sequence, HSQC=HSQC, HNCA=HNCA, Buffer=[["pH", 6.5]]))
    assert (job.protein.sequence, [peaks.name for peaks in job.lists]) == ("MAGKT", ["HSQC", "HNCA"])
    assert job.lists[1].positions.tolist() == HNCA
    assert "Skipped in book.xlsx, as no table that LIAN knows: Buffer." in [notice.text for notice in job.notices]


def test_the_title_of_a_lone_sheet_names_the_experiment(book, fasta):
    assert read_job(fasta, book(HNcoCA=HNCA)).lists[0].experiment == "HN(CO)CA"


def test_spin_systems_keep_their_blank_cells_and_count_once_beside_their_csv(book, write, fasta, tmp_path):
    book(Table=[["id", "N", "H", "CA", "CA-1"], [7, 109.4, 8.3, None, 52.6], [8, 121, 7.95, 56.2]])
    write("table.csv", "id,N,H,CA,CA-1\n7,109.4,8.3,,52.6\n8,121,7.95,56.2,\n")
    table = read_job(tmp_path).spin_systems
    assert (table.name, table.ids) == ("book.xlsx", ("7", "8"))
    np.testing.assert_array_equal(table.shifts[:, [2, 5]], [[np.nan, 52.6], [56.2, np.nan]])


def test_shifts_placements_and_restrictions_may_be_workbooks(book, fasta, hsqc):
    shifts = book(
        "shifts.xlsx", Notes=[["From the paper"]], Shifts=[["Residue", "Type", "N", "H"], [3, "G", 109.4, 8.3]]
    )
    placed, told = book("placed.xlsx", A=[["K4", 121, 7.95]]), book("told.xlsx", A=[["invisible", "1-2"]])
    known = read_job(fasta, hsqc, expected=shifts, fixed=[shifts, placed], restrictions=told).knowledge
    assert known.expected[0].shifts == ((3, "H", 8.3), (3, "N", 109.4))
    assert ([each.residue for each in known.fixed], known.invisible) == ([3, 4], (1, 2))


def test_a_faulty_row_is_named_by_its_sheet(book):
    with pytest.raises(LianError, match=r"book\.xlsx \(sheet HSQC\), line 4: expected 2 shifts"):
        read_job(book(Protein=SEQUENCE, HSQC=[*HSQC, ["?-?", None, 8.1]]))


def test_a_damaged_workbook_gives_its_peaks_or_a_message(book, write, fasta):
    whole, rng, refusals = book(HSQC=HSQC).read_bytes(), random.Random(0), 0
    for place in (rng.randrange(4, len(whole)) for _ in range(60)):
        try:
            job = read_job(fasta, write("hsqc.xlsx", whole[:place] + b"\xff" + whole[place + 1 :]))
            assert len(job.lists[0].positions) == 2
        except LianError as error:
            refusals += "hsqc.xlsx" in str(error)
    assert refusals > 10


def edited(path, change):
    workbook = openpyxl.load_workbook(path)
    change(workbook)
    workbook.save(path)
    return path


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_skipped_with_a_notice(book, fasta, state):
    path = edited(book(HNCA=HNCA, Old=HNCA), lambda workbook: setattr(workbook["Old"], "sheet_state", state))
    job = read_job(fasta, path)
    assert [(peaks.name, peaks.experiment) for peaks in job.lists] == [("book.xlsx", "HNCA")]
    assert "Skipped in book.xlsx, as hidden sheets: Old." in [notice.text for notice in job.notices]


def test_formatted_empty_cells_take_no_memory(book, fasta):
    def format_last_column(workbook):
        for row in range(1, 1001):
            workbook["HNCA"].cell(row, 16_384).number_format = "0.00"

    path = edited(book(HNCA=HNCA), format_last_column)
    tracemalloc.start()
    (peaks,) = read_job(fasta, path).lists
    _, most = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (peaks.positions.tolist(), most < 60e6) == (HNCA, True)  # Reading a file reserves 32 MB, and these rows 130.


@pytest.mark.parametrize("shown_as", ["yyyy-mm-dd", "h:mm", "0%", '"$"#,##0.00_);("$"#,##0.00)', "@"])
def test_a_number_counts_however_its_cell_shows_it(book, fasta, shown_as):
    def format_all(workbook):
        for cell in (cell for row in workbook["HSQC"] for cell in row):
            cell.number_format = shown_as

    rows = [["w1", "w2", "Height"], [109.4, 8.3, 5e7], [121, 7.95, -7e5]]
    (peaks,) = read_job(fasta, edited(book(HSQC=rows), format_all)).lists
    assert np.column_stack([peaks.positions, peaks.heights]).tolist() == rows[1:]
