"""One small HNCACB, in every format and as people save it."""

import re

import numpy as np
import pytest

from lian_engine.errors import LianError
from lian_engine.model.protein import Atom
from lian_engine.read import read_job

POSITIONS = [[109.412, 45.318, 8.301], [109.409, 52.644, 8.302], [121.007, 30.115, 7.954]]
HEIGHTS = [1834520, 612004, -402118]
OWN = (Atom(3, "G", "N"), Atom(3, "G", "CA"), Atom(3, "G", "H"))
PRECEDING = (Atom(3, "G", "N"), Atom(2, "A", "CA"), Atom(3, "G", "H"))

SPARKY = """\
      Assignment         w1         w2         w3   Data Height

       G3N-CA-H     109.412     45.318      8.301      1834520
   G3N-A2CA-G3H     109.409     52.644      8.302       612004
           ?-?-?    121.007     30.115      7.954      -402118
"""
CELLS = [["Assignment", "w1", "w2", "w3", "Data Height"], *(line.split() for line in SPARKY.splitlines()[2:])]


def joined(delimiter, order=range(5), cell="{}"):
    return "".join(delimiter.join(cell.format(row[column]) for column in order) + "\n" for row in CELLS)


LABELLED = {
    "sparky": SPARKY,
    "utf-8 mark": SPARKY.encode("utf-8-sig"),
    "utf-16": SPARKY.encode("utf-16"),
    "utf-16 unmarked": SPARKY.encode("utf-16-be"),
    "utf-32": SPARKY.encode("utf-32"),
    "code page": ("Probe 25 \u00b0C, M\u00fcller\n" + SPARKY).encode("cp1252"),
    "crlf": SPARKY.replace("\n", "\r\n"),
    "cr": SPARKY.replace("\n", "\r"),
    "lower case": SPARKY.lower(),
    "typeset minus": SPARKY.replace(" -4", " \u22124").replace("  ", " \u00a0"),
    "title and blank rows": "1H 15N 13C peaks, 2 May\n\n" + SPARKY.replace("\n", "\n\n"),
    "title like headings": "w1 is N and w3 is H\n" + SPARKY,
    "units": SPARKY.replace("\n", "\n  ppm ppm ppm\n", 1),
    "commented headings": "#" + SPARKY[1:],
    "HN for H": SPARKY.replace("H ", "HN"),
    "three letters": SPARKY.replace("G3", "Gly3").replace("A2", "Ala2"),
    "single spaces": joined(" "),
    "tabs": joined("\t"),
    "double tabs": joined("\t\t"),
    "ragged tabs": joined("\t").replace("?-?-?\t", "?-?-?\t\t"),
    "ragged tabs before a blank note": joined("\t").replace("?-?-?\t", "?-?-?\t\t").replace("Height", "Height\tNote"),
    "heights headed peak": joined(",").replace("Data Height", "Peak"),
    "commas": joined(",") + ",,,,\n",
    "quoted": joined(",", cell='"{}"'),
    "decimal commas": joined(";").replace(".", ","),
    "quoted decimal commas": joined(",", cell='"{}"').replace(".", ","),
    "decimal commas between spaces": SPARKY.replace(".", ","),
    "thousands": joined("\t").replace("1834520", "1,834,520").replace("612004", "612,004"),
    "thousands with points": joined(";").replace(".", ",").replace("612004", "612.004"),
    "millions with points": joined(";")
    .replace(".", ",")
    .replace("1834520", "1.834.520,0")
    .replace("612004", "612.004,0"),
    "reordered": joined("\t", (4, 3, 1, 0, 2)),
    "reordered between spaces": joined(" ", (1, 2, 3, 4, 0)),
    "totals": joined(",") + "Total,339.828,128.077,24.557,2044406\n",
    "statistics": joined(",") + "Average,113.276,42.692,8.186,681469\nStDev,6.1,9.2,0.7,80000\n",
    "no headings": SPARKY.split("\n", 2)[2],
    "no headings, commas": joined(",").split("\n", 1)[1],
    "no label heading": SPARKY.replace("Assignment", " " * 10),
    "error cells": joined(",").replace("?-?-?", "#N/A") + "#DIV/0!,#DIV/0!,#DIV/0!,#DIV/0!,#DIV/0!\n",
    "error cells between spaces": SPARKY.replace("?-?-?", "#REF!"),
    "error cells, no headings": joined(" ").replace("?-?-?", "#NAME?").split("\n", 1)[1],
    "any heading for heights": joined(",").replace("Data Height", "Signal (a.u.)"),
    "any two words for heights": SPARKY.replace("Data Height", "Max Signal"),
    "no heading for heights": SPARKY.replace("Data Height", ""),
    "no heading for heights, commas": joined(",").replace(",Data Height", ""),
    "narrow headings": "Assignment w1 w2 w3 Height Note\n" + SPARKY.split("\n", 1)[1],
    "heights far to the right": re.sub(r" (-?[0-9]{6,})", r"                     \1", SPARKY).replace(
        "t\n", "t Note\n"
    ),
    "ragged padding": "Assignment w1 w2 w3 Height Note\n"
    + "".join((" " * (1 + 9 * row)).join(cells) + "\n" for row, cells in enumerate(CELLS[1:])),
    "tabs and spaces": "Assignment\tw1\tw2\tw3\tHeight\n" + "".join("{}\t{} {} {}\t{}\n".format(*c) for c in CELLS[1:]),
    "extra columns": "Peak No  Assignment  Colour  w1  w2  w3  Width  Height error  Peak Height\n"
    + "".join("1  {}  red  {}  {}  {}  20.5  1000  {}\n".format(*cells) for cells in CELLS[1:]),
    "unheaded numbers and labels": "# Assignment w1 w2 w3 Height\n" + "".join(f"7 {' '.join(c)}\n" for c in CELLS[1:]),
    "numbers and labels, no headings": "".join(f"7 {' '.join(cells)}\n" for cells in CELLS[1:]),
    "topspin text": "# PEAKLIST_VERSION 1.1\n# PEAKLIST_DIMENSION 3\n\n"
    "   #     F3#     F2#     F1#   F3[ppm]   F2[ppm]   F1[ppm]      Intensity  Annotation\n\n"
    + "".join(f"   0   179.9    72.8    47.4 {h:>9} {c:>9} {n:>9} {i:>14}  {a}\n" for a, n, c, h, i in CELLS[1:]),
    "vnmr": "peak id.  Dim 0 (ppm)  Dev. 0  Dim 1 (ppm)  Dev. 1  Dim 2 (ppm)  Dev. 2  Amplitude  Assignment\n"
    + "".join(f"1 {n} 0.000 {c} 0.000 {h} 0.000 {i} {a}\n" for a, n, c, h, i in CELLS[1:]),
    "vnmr ll2d": "# Peak List from VNMR\n# Format: Peak_Number X(ppm) Y(ppm) Z(ppm) Intensity Volume Label Comment\n"
    + "".join(f'1 {n} {c} {h} {i} 5.5 "{a}" ""\n' for a, n, c, h, i in CELLS[1:]),
    "xeasy text": " No.  Color  w1  w2  w3  ass. in w1  ass. in w2  ass. in w3  Volume  Vol. Err.  Method  Comment\n\n"
    "  1  2  109.412  45.318  8.301   N 3 GLY   CA 3 GLY   HN 3 GLY   1.834520e+06  0.00e+00  m\n"
    "  2  2  109.409  52.644  8.302   N 3 GLY   CA 2 ALA   HN 3 GLY   6.120040e+05  0.00e+00  m\n"
    "  3  2  121.007  30.115  7.954   -         -          -         -4.021180e+05  0.00e+00  m\n",
    "ccpn 2": "Number\t#\tPosition F1\tPosition F2\tPosition F3\tAssign F1\tAssign F2\tAssign F3\tHeight\tDetails\n"
    "1\t1\t109.412\t45.318\t8.301\t 3GlyN\t 3GlyCa\t 3GlyH\t1.83452e+06\tNone\n"
    "2\t2\t109.409\t52.644\t8.302\t 3GlyN\t 2AlaCa\t 3GlyH\t6.12004e+05\tNone\n"
    "3\t3\t121.007\t30.115\t7.954\tNone\tNone\tNone\t-4.02118e+05\tNone\n",
    "ccpn 3": ",#,Assign F1,Assign F2,Assign F3,Pos F1,Pos F2,Pos F3,LW F1 (Hz),Height,HeightError\n"
    "0,1,A.3.GLY.N,A.3.GLY.CA,A.3.GLY.H,109.412,45.318,8.301,20.1,1834520.0,\n"
    "1,2,A.3.GLY.N,A.2.ALA.CA,A.3.GLY.H,109.409,52.644,8.302,20.1,612004.0,\n"
    "2,3,,,,121.007,30.115,7.954,20.1,-402118.0,\n",
    "nmrpipe": "REMARK picked\nVARS INDEX X_PPM Y_PPM Z_PPM HEIGHT ASS\nFORMAT %5d %8.3f %8.3f %8.3f %+e %s\n\n"
    "1 109.412 45.318 8.301 +1.834520e+06 G3HN-N-CA\n"
    "2 109.409 52.644 8.302 +6.120040e+05 G3HN-N-A2CA\n"
    "3 121.007 30.115 7.954 -4.021180e+05 None\n",
    "nmrview": "label dataset sw sf\nN C HN\n\n{1800.0 } {9000.0 } {6000.0 }\n{60.0 } {150.0 } {600.0 }\n"
    " N.L N.P C.L C.P HN.L HN.P vol int stat comment flag0\n"
    "0 {G3.N} 109.412 {G3.CA} 45.318 {G3.HN} 8.301 1.0 1834520 0 {} 0\n"
    "1 {} 0.0 {} 0.0 {} 0.0 0.0 0.0 -1 {deleted one} 0\n"
    "2 {G3.N} 109.409 {A2.CA} 52.644 {G3.HN} 8.302 1.0 612004 0 {} 0\n"
    "3 {?} 121.007 {} 30.115 {} 7.954 1.0 -402118 0 {} 0\n",
    "nmrfx": "peaklist\tdataset\tndim\nlist\tdata.nv\t3\nlabel\tcode\tsf\tsw\n"
    "N\t15N\t60.0\t1800.0\nC\t13C\t150.0\t9000.0\nHN\t1H\t600.0\t6000.0\n"
    "id\tN.L\tN.P\tC.L\tC.P\tHN.L\tHN.P\tvolume\tintensity\tstatus\n"
    "0\tA:G3.N\t109.412\tA:G3.CA\t45.318\tA:G3.H\t8.301\t0.0\t1834520\t0\n"
    "1\t\t110.0\t\t50.0\t\t8.0\t0.0\t5\t-1\n"
    "2\tG3.N\t109.409\tA2.CA\t52.644\tG3.H\t8.302\t0.0\t612004\t0\n"
    "3\t\t121.007\t\t30.115\t\t7.954\t0.0\t-402118\t0\n",
}
XEASY_ROWS = (
    "1 109.412 45.318 8.301 1 U 1.834520e+06 0.00e+00 a 0 11 12 13\n"
    "                                                    14 15 16\n"
    "2 109.409 52.644 8.302 1 U 6.120040e+05 0.00e+00 a 0 0 0 0 #QU 0.9\n"
    "5 121.007 30.115 7.954 1 U -4.021180e+05 0.00e+00 a 0 0 0 0\n"
)
AUTOASSIGN_ROWS = (
    "".join(f"{row}\t{n}\t{c}\t{h}\t{i}\tHNCACB\n" for row, (_, n, c, h, i) in enumerate(CELLS[1:])) + "*\n"
)
UNLABELLED = {
    "xeasy": "# Number of dimensions 3\n#INAME 1 C\n#INAME 2 H\n#INAME 3 N\n" + XEASY_ROWS,
    "xeasy without its header": XEASY_ROWS,
    "topspin": '<?xml version="1.0" encoding="UTF-16"?>\n<PeakList><PeakList3D>\n'
    + "".join(f'<Peak3D F1="{n}" F2="{c}" F3="{h}" intensity="{i}"/>\n' for _, n, c, h, i in CELLS[1:])
    + "</PeakList3D></PeakList>",
    "topspin export": "Peak,\u03bd(F3) [ppm],\u03bd(F2) [ppm],\u03bd(F1) [ppm],Intensity [abs]\n"
    + "".join(f"1,{h},{c},{n},{i}\n" for _, n, c, h, i in CELLS[1:]),
    "nuclei for headings": "15N (ppm),13C (ppm),1H (ppm),height\n" + joined(",", (1, 2, 3, 4)).split("\n", 1)[1],
    "numbered rows": "# w1 w2 w3 height\n" + "".join(f"7 {n} {c} {h} {i}\n" for _, n, c, h, i in CELLS[1:]),
    "axes from zero": "id,shift_0,shift_1,shift_2,height\n" + "".join(f"1,{','.join(c[1:])}\n" for c in CELLS[1:]),
    "nuclei in words": "Size;Nitrogen;Carbon shift;\u03b4(1H) [ppm]\n" + joined(";", (4, 1, 2, 3)).split("\n", 1)[1],
    "heights first": "No. Signal strength N shift C shift H shift Note\n"
    + "".join(f"1 {i} {n} {c} {h}\n" for _, n, c, h, i in CELLS[1:]),
    "unheaded third axis": "w1 w2\n" + joined(" ", (1, 2, 3, 4)).split("\n", 1)[1],
    "exponents": "N\tC\tH\tHeight\n" + "".join("\t".join(f"{float(x):.6E}" for x in c[1:]) + "\n" for c in CELLS[1:]),
    "numpy": "".join(" ".join(f"{float(x):.18e}" for x in cells[1:]) + "\n" for cells in CELLS[1:]),
    "numpy with peak numbers": "".join(
        " ".join(f"{float(x):.18e}" for x in (row, *cells[1:])) + "\n" for row, cells in enumerate(CELLS[1:])
    ),
    "autoassign": "#Index Xppm Yppm Zppm Intensity Workbook\n" + AUTOASSIGN_ROWS,
    "autoassign without its header": AUTOASSIGN_ROWS,
    "nmr-star 2.1": "data_1\nsave_hncacb\n_Saveframe_category spectral_peak_list\n_Text_data\n;\n"
    + joined(" ", (1, 2, 3, 4))
    + ";\nsave_\n",
    "numbers alone": joined(" ", (1, 2, 3, 4)).split("\n", 1)[1],
}


@pytest.mark.parametrize("form", LABELLED | UNLABELLED)
def test_every_form_of_a_list_gives_the_same_peaks(form, read_list):
    peaks = read_list((LABELLED | UNLABELLED)[form], "hncacb.txt")
    assert peaks.positions.tolist() == POSITIONS
    assert peaks.heights.tolist() == HEIGHTS
    assert peaks.labels == ((OWN, PRECEDING, None) if form in LABELLED else None)
    assert peaks.notes is None or form.startswith("xeasy")


@pytest.mark.parametrize("form", ["nmrview", "nmrfx"])
def test_sweep_widths_in_hertz_become_ppm(form, read_list):
    assert read_list(LABELLED[form]).sweep_widths == (30, 60, 10)


def test_blank_cells_fit_methods_and_notes_keep_to_their_columns(read_list):
    peaks = read_list(
        "  Assignment         w1         w2       Volume   Data Height   lw1 (hz)  Note\n"
        "         ?-?    109.412      8.301  2.41e+07 ga       1834520       20.5  strong, 2 lobes\n"
        "         ?-?    109.409      8.302                     612004\n"
        "         ?-?    121.007      7.954  1.00e+05 bx                     31.0\n"
        "         ?-?    122.000      7.000                                        3 peaks here?\n"
    )
    np.testing.assert_array_equal(peaks.heights, [1834520, 612004, np.nan, np.nan])
    assert peaks.notes == ("strong, 2 lobes", "", "", "3 peaks here?")
    assert peaks.lines == (2, 3, 4, 5)


@pytest.mark.parametrize("heading", ["Probability", "lw1 (hz)", "w1 (Hz)", "Dev w1"])
def test_other_numbers_are_neither_heights_nor_shifts(heading, read_list):
    peaks = read_list(f"Assignment w1 w2 {heading}\n?-? 109.4 8.3 0.97\n")
    assert (peaks.positions.tolist(), peaks.heights) == ([[109.4, 8.3]], None)


def test_a_note_may_run_over_lines_in_a_spreadsheet(read_list):
    peaks = read_list('Note,w1,w2\n"weak,\nmaybe 2.5 peaks",109.4,8.3\n,121.0,7.9\n')
    assert (peaks.notes, peaks.lines) == (("weak, maybe 2.5 peaks", ""), (2, 4))


def test_duplicates_and_strays_stay_in_the_list(read_list):
    assert len(read_list(SPARKY + SPARKY.splitlines()[-1] + "\n?-?-? 999.0 -40.0 8.0 0\n").positions) == 5


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b" \r\n\t\n", "is empty"),
        (bytes(range(256)), "binary"),
        (b"PK\3\4abc", "save it as text or CSV"),
        (b"\xd0\xcf\x11\xe0abc", "Save it as .xlsx or CSV"),
        (SPARKY.replace("45.318", ""), "line 3: expected 3 shifts but found 2"),
        (joined(",").replace("1834520", "1,834,520"), "line 2: 7 values under 5 headings"),
        ("Dear Ann, here are the lists.\n", "no peak list, sequence or table"),
        (SPARKY + "G3N-H 109.41 8.30\n", 'line 6: expected 3 shifts but found 2 ("G3N-H 109.41 8.30")'),
        (SPARKY.replace("45.318", "45.3l8"), "line 3: expected 3 shifts"),
        (SPARKY.replace("45.318", "nan"), "line 3: expected 3 shifts"),
        (SPARKY.replace("612004", "61x004"), "line 4: the height"),
        (LABELLED["any heading for heights"].replace("-402118", "(402118"), "line 4: the height"),
        (joined("\t").replace("45.318", "").replace("1834520", "18.5"), "line 2: expected 3 shifts"),
        (SPARKY + SPARKY, "line 6: a second list"),
        (joined(",").replace(".", ","), "line 2: 8 values under 5 headings"),
        ("Assignment,w1,w2,Note\n?-?,109,412,8,301,weak\n", "line 2: "),
        ("Assignment w1 (Hz) w2 (Hz)\n?-? 6650.1 4980.2\n", "in Hz"),
        ("109.4 8.3 45.3 52.6 19.0\n", "unclear which columns"),
        (UNLABELLED["xeasy"].replace("45.318 ", ""), "line 5: expected a peak's number and 3 shifts"),
        (LABELLED["nmrpipe"].replace("52.644 ", ""), "line 6: 5 values for the 6 columns"),
        (LABELLED["nmrview"].replace("{A2.CA} 52.644 ", ""), "line 9: 10 values"),
        (LABELLED["nmrview"].replace("{A2.CA} ", ""), "line 9: "),
        (UNLABELLED["topspin"][:-9], "not valid XML"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><PeakList/>', "XML entities"),
    ],
)
def test_a_faulty_list_is_refused_with_its_place(content, message, read_list):
    with pytest.raises(LianError, match=rf"^hncacb\.list.*{re.escape(message)}"):
        read_list(content)


def test_a_huge_file_is_refused(read_list):
    with pytest.raises(LianError, match="larger than 32 MB"):
        read_list(b"?-? 109.4 8.3\n" * 2_500_000)


def test_negative_residue_numbers_and_side_chains_are_labels(read_list):
    peaks = read_list(
        "Assignment w1 w2 w3\nM-1CB-A0N-H 32.0 120.0 8.0\nN11CB-ND2-HD21 38.0 112.0 7.0\n", first_residue=-1
    )
    assert peaks.labels == (
        (Atom(-1, "M", "CB"), Atom(0, "A", "N"), Atom(0, "A", "H")),
        (Atom(11, "N", "CB"), Atom(11, "N", "ND2"), Atom(11, "N", "HD21")),
    )


def test_a_residue_alone_labels_the_amide(read_list):
    assert read_list("Assignment w1 w2\nG3 8.3 109.4\n").labels == ((Atom(3, "G", "H"), Atom(3, "G", "N")),)


def test_labels_that_are_no_residues_become_notes_and_are_counted(write, fasta):
    rows = "G3N-H 109.4 8.3\nK4N-H 121.0 7.9\nA5N-H 115.0 8.0\n85N-H 118.0 8.1\nL6N_s-H_s 122.0 8.2\n"
    job = read_job(fasta, write("hsqc.list", rows))
    assert [bool(label) for label in job.lists[0].labels] == [True, True, False, False, False]
    assert job.lists[0].notes == ("", "", "A5N-H", "85N-H", "L6N_s-H_s")
    assert "3 of 5 in hsqc.list" in job.notices[-1].text


def test_labels_under_another_numbering_are_not_believed_and_the_right_one_is_named(write, fasta):
    path = write(
        "hsqc.list", "".join(f"{group}N-H 120.0 8.0\n" for group in ("A12", "G13", "K14", "T15", "L16", "K22"))
    )
    job = read_job(fasta, path)
    assert job.lists[0].labels is None
    assert (job.notices[-1].level, "first residue were 11" in job.notices[-1].text) == ("warning", True)
    with pytest.raises(LianError, match="first residue were 11"):
        read_job(fasta, path, keep_labels=True)
