import numpy as np
import pytest

from lian_engine.errors import LianError
from lian_engine.read import read_job

NAN = np.nan
SHIFTS = [[109.4, 8.3, 45.3, NAN, NAN, 52.6, 19.1, 177.8], [121.0, 7.95, 56.2, 33.0, NAN, 45.3, NAN, 174.1]]
TSV = """\
id\tN\tH\tCA\tCA-1\tCB\tCB-1\tC-1
a\t109.4\t8.3\t45.3\t52.6\t\t19.1\t177.8
b\t121.0\t7.95\t56.2\t45.3\t33.0\t\t174.1
"""
MARS = """\
   H     N      CA    CA-1  CB    CB-1  CO-1   HA
a  8.3   109.4  45.3  52.6  -     19.1  177.8  3.9
b  7.95  121.0  56.2  45.3  33.0  -     174.1  4.3
"""


@pytest.fixture
def read_table(write, fasta):
    return lambda content: read_job(fasta, write("table.txt", content))


@pytest.mark.parametrize(
    "content",
    [
        TSV,
        TSV.encode("utf-16"),
        TSV.lower(),
        "My spin systems\n\n" + TSV.replace("\t", ",") + ",,,,,,,\n",
        TSV.replace("\t", ";").replace(".", ","),
        TSV.replace("\t\t", "\tNA\t"),
        TSV.replace("\t\t", "\t0.000\t"),
        TSV.replace("id\t", ""),
        TSV.replace("id\t", "\t"),
        TSV.replace("\tH\t", "\tHN\t").replace("-1", "(i-1)").replace("CA\t", "CA(i)\t"),
        TSV.replace("-1", "m1").replace("\tCm1", "\tCO_m1"),
        TSV.replace("-1", ".1"),
        TSV.replace("-1", " -1"),
        TSV.replace("C-1", "C' i-1 (ppm)").replace("id", "Spin system"),
        MARS,
        MARS.replace(" - ", "   "),
        "H N CA CA-1 CB CB-1 CO-1 HA\n" + MARS.replace(" - ", "   ", 1).split("\n", 1)[1],
        TSV.replace("\t\t", "\t#N/A\t").replace("\t#N/A\t174", "\t#DIV/0!\t174"),
        TSV.replace("109.4", "1.094E+02").replace("121.0", "1.21E+02"),
    ],
)
def test_every_form_of_a_table_gives_the_same_spin_systems(content, read_table):
    table = read_table(content).spin_systems
    np.testing.assert_array_equal(table.shifts, SHIFTS)
    assert table.ids == ("a", "b")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TSV.replace("56.2", "56.2?"), "line 3: expected a shift"),
        (TSV.replace("CB-1", "CB"), "two columns are headed CB"),
        (TSV.replace("\tN\t", "\tX\t"), "needs the columns N and H"),
        (TSV.split("\n")[0], "no spin systems"),
        (TSV + TSV, "line 4: a second table"),
        (MARS + "c 8.1 118.0 55.0 54.0 30.0 175.0\n", "line 4: 7 values under 9 headings"),
        (TSV.replace("CB-1\tC-1", "C-1\tCB-1") + TSV.split("\n", 1)[1] * 4, "the column CB-1 lies around 177.8"),
    ],
)
def test_a_faulty_table_is_refused_with_its_place(content, message, read_table):
    with pytest.raises(LianError, match=rf"^table\.txt.*{message}"):
        read_table(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TSV.replace("33.0", "174.0"), "line 3: no CB lies at 174"),
        (TSV.replace("A-1", "A before").replace("B-1", "B before"), "nothing links"),
    ],
)
def test_a_doubtful_table_gives_a_warning(content, message, read_table):
    assert any(message in notice.text for notice in read_table(content).notices if notice.level == "warning")


def test_a_first_column_of_exponents_or_error_cells_is_no_column_of_names(read_table):
    job = read_table("N,H,CA,CA-1\n1.094E+02,8.3,45.3,52.6\n#N/A,7.95,56.2,45.3\n")
    np.testing.assert_array_equal(job.spin_systems.shifts[:, [0, 1, 2]], [[109.4, 8.3, 45.3], [NAN, 7.95, 56.2]])


def test_a_commented_row_and_an_unheaded_column_are_named(read_table):
    job = read_table("id,N,H,CA,CA-1,\na,109.4,8.3,45.3,52.6,0.5\n#b,121.0,7.95,56.2,45.3,0.7\n")
    assert [notice.text for notice in job.notices] == [
        "table.txt: the column (no heading) is not used.",
        "table.txt: 1 row is left out, as a comment, a title or a total (line 3).",
    ]


def test_rows_with_one_name_are_told_apart(read_table):
    assert read_table(TSV.replace("\nb", "\na")).spin_systems.ids == ("a", "a#2")
