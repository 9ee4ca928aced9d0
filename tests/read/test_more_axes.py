"""Lists with four axes, with two nitrogens or without an amide, in every format and from a folder."""

import numpy as np
import openpyxl
import pytest

from lian_engine.identify.identification import identify_lists
from lian_engine.model.protein import THREE_LETTER, Atom
from lian_engine.read import read_job

HEIGHTS = [1834520, 612004, 402118]
LISTS = {
    "hncoca_4d": (
        "4D HNCOCA",
        "CCNH",
        "A2C A2CA G3N G3H",
        [[177.81, 52.64, 109.41, 8.301], [174.12, 45.32, 121.07, 7.954], [176.53, 56.21, 115.55, 8.412]],
    ),
    "hncaco_4d": (
        "4D HNCACO",
        "HNCC",
        "G3H G3N G3C G3CA",
        [[8.301, 109.41, 174.12, 45.32], [7.954, 121.07, 176.53, 56.21], [8.412, 115.55, 174.71, 62.05]],
    ),
    "hnn": ("HNN", "nNH", "K4N G3N G3H", [[121.07, 109.41, 8.301], [109.43, 109.41, 8.302], [124.35, 109.42, 8.301]]),
    "chsqc": ("13C-HSQC", "Ch", "A2CB A2MB", [[19.12, 1.391], [56.21, 4.302], [33.05, 1.815]]),
    "hcch_tocsy": (
        "HCCH-TOCSY",
        "hCh",
        "K4HB2 K4CA K4HA",
        [[1.815, 56.21, 4.302], [1.391, 52.64, 4.251], [4.302, 33.05, 1.815]],
    ),
    "cch_cosy": (
        "(H)CCH-COSY",
        "CCh",
        "K4CB K4CA K4HA",
        [[33.05, 56.21, 4.302], [19.12, 52.64, 4.251], [56.21, 33.05, 1.815]],
    ),
}
ISOTOPES = {"H": "1H", "N": "15N", "C": "13C"}


class Written:
    """One of LISTS, whose first peak is labelled."""

    def __init__(self, name):
        self.experiment, self.axes, label, self.positions = LISTS[name]
        self.parts = label.split()
        self.atoms = tuple(Atom(int(part[1]), part[0], part[2:]) for part in self.parts)
        self.nuclei = [ISOTOPES[axis.upper()] for axis in self.axes]
        self.count = len(self.axes)

    def each(self, template, between=" "):
        """The template for each axis, given its number."""
        return between.join(template.format(axis + 1) for axis in range(self.count))

    def rows(self, template, between=" ", atom="{type}{residue}{name}", blank="?", joint="-"):
        atoms = [atom.format(**a._asdict(), three=THREE_LETTER[a.type]) for a in self.atoms]
        labels = [atoms, [blank] * self.count, [blank] * self.count]
        return "".join(
            template.format(
                row=row + 1,
                label=joint.join(label),
                shifts=between.join(map(str, position)),
                pairs=between.join(f"{text}{between}{ppm}" for text, ppm in zip(label, position, strict=True)),
                attributes=" ".join(f'F{axis + 1}="{ppm}"' for axis, ppm in enumerate(position)),
                height=height,
            )
            + "\n"
            for row, (label, position, height) in enumerate(zip(labels, self.positions, HEIGHTS, strict=True))
        )


def nef(w):
    return (
        "data_nef_a\nsave_nef_nmr_spectrum_a\n_nef_nmr_spectrum.sf_category nef_nmr_spectrum\n"
        f"_nef_nmr_spectrum.sf_framecode nef_nmr_spectrum_a\n_nef_nmr_spectrum.experiment_type '{w.experiment}'\n"
        "loop_\n_nef_spectrum_dimension.dimension_id _nef_spectrum_dimension.axis_code\n"
        + "".join(f"{axis + 1} {nucleus}\n" for axis, nucleus in enumerate(w.nuclei))
        + f"stop_\nloop_\n_nef_peak.peak_id _nef_peak.height {w.each('_nef_peak.position_{}')}\n"
        + w.each("_nef_peak.sequence_code_{0} _nef_peak.residue_name_{0} _nef_peak.atom_name_{0}")
        + w.rows("\n{row} {height} {shifts} {label}", atom="{residue} {three} {name}", blank=". . .", joint=" ")
        + "stop_\nsave_\n"
    )


def nmr_star(w):
    tags = "ID Height " + w.each("Position_{}") + " " + w.each("Comp_index_ID_{0} Comp_ID_{0} Atom_ID_{0}")
    return (
        "data_a\nsave_a\n_Spectral_peak_list.Sf_category spectral_peak_list\n_Spectral_peak_list.Sf_framecode a\n"
        f"_Spectral_peak_list.Experiment_name '{w.experiment}'\nloop_\n_Spectral_dim.ID _Spectral_dim.Atom_type\n"
        + "".join(f"{axis + 1} {letter.upper()}\n" for axis, letter in enumerate(w.axes))
        + "stop_\nloop_\n"
        + " ".join(f"_Peak_row_format.{tag}" for tag in tags.split())
        + w.rows("\n{row} {height} {shifts} {label}", atom="{residue} {three} {name}", blank=". . .", joint=" ")
        + "stop_\nsave_\n"
    )


def sparky_save(w):
    peaks = w.rows(
        "type peak\npos {shifts}\nheight 0 {height}\nrs {label}", " ", "|{type}{residue}|{name}|", "|?|?|", " "
    )
    spectrum = f"<spectrum>\nname a\ndimension {w.count}\n<ornament>\n{peaks}<end ornament>\n<end spectrum>\n"
    return f"<sparky save file>\n<version 3.115>\n{spectrum}"


def nmrview(w):
    names = [axis if w.axes.count(axis) == 1 else f"{axis}{number}" for number, axis in enumerate(w.axes)]
    header = f"label dataset sw sf\n{' '.join(names)}\na.nv\n{w.each('9000')}\n{w.each('150')}\n"
    headings = " ".join(f"{name}.L {name}.P" for name in names) + " int stat\n"
    return header + headings + w.rows("{row} {pairs} {height} 0", atom="{{{type}{residue}.{name}}}", blank="{}")


def nmrfx(w):
    header = f"peaklist\tdataset\tndim\nlist\ta.nv\t{w.count}\nlabel\n" + w.each("D{}\n", "")
    headings = "id\t" + w.each("D{0}.L\tD{0}.P", "\t") + "\tintensity\n"
    return header + headings + w.rows("{row}\t{pairs}\t{height}", "\t", "{type}{residue}.{name}", "")


def nmrpipe(w):
    names = " ".join(f"{axis}_PPM" for axis in "XYZA"[: w.count])
    header = f"VARS INDEX {names} HEIGHT ASS\nFORMAT %5d {w.each('%8.3f')} %e %s\n"
    return header + w.rows("{row} {shifts} {height} {label}")


def topspin(w):
    peaks = w.rows(f"<Peak{w.count}D " + '{attributes} intensity="{height}" annotation="{label}"/>')
    return f"<PeakList><PeakList{w.count}D>\n{peaks}</PeakList{w.count}D></PeakList>"


LABELLED = {
    "sparky": lambda w: f"Assignment {w.each('w{}')} Data Height\n\n" + w.rows("{label} {shifts} {height}"),
    "sparky without headings": lambda w: w.rows("{label} {shifts} {height}"),
    "sparky save": sparky_save,
    "nef": nef,
    "nmr-star": nmr_star,
    "nmrview": nmrview,
    "nmrfx": nmrfx,
    "nmrpipe": nmrpipe,
    "topspin": topspin,
    "ccpn": lambda w: (
        f"#,{w.each('Assign F{}', ',')},{w.each('Pos F{}', ',')},Height\n"
        + w.rows("{row},{label},{shifts},{height}", ",", "A.{residue}.{three}.{name}", "", ",")
    ),
    "xeasy text": lambda w: (
        f"No. Color {w.each('w{}')} {w.each('ass. in w{}')} Volume\n"
        + w.rows("{row} 2 {shifts} {label} {height}.0 0.0 m", " ", "{name} {residue} {three}", "-", " ")
    ),
    "nuclei for headings": lambda w: f"label,{','.join(w.nuclei)},height\n" + w.rows("{label},{shifts},{height}", ","),
}
UNLABELLED = {
    "xeasy": lambda w: f"# Number of dimensions {w.count}\n" + w.rows("{row} {shifts} 1 U {height} 0.0 a 0 0 0"),
    "xeasy without its header": lambda w: w.rows("{row} {shifts} 1 U {height} 0.0 a 0 0 0"),
    "bare columns": lambda w: w.rows("{shifts} {height}"),
    "bare numbered rows": lambda w: w.rows("{row};{shifts};{height}", ";"),
}


def check(peaks, written):
    assert (peaks.positions.tolist(), peaks.heights.tolist()) == (written.positions, HEIGHTS)
    (identified,), _ = identify_lists([peaks])
    assert (identified.experiment, identified.axes) == (written.experiment, written.axes)


@pytest.mark.parametrize("name", LISTS)
@pytest.mark.parametrize("kind", LABELLED | UNLABELLED)
def test_list_is_found_in_a_folder_and_read_whole(kind, name, write, fasta):
    written = Written(name)
    (peaks,) = read_job(fasta, write(f"data/{name}.txt", (LABELLED | UNLABELLED)[kind](written)).parent).lists
    check(peaks, written)
    assert peaks.labels == ((written.atoms, None, None) if kind in LABELLED else None)


@pytest.mark.parametrize("has_headings", [True, False])
def test_workbook_holds_them_all(has_headings, fasta, tmp_path):
    workbook = openpyxl.Workbook()
    for name in LISTS:
        written, sheet = Written(name), workbook.create_sheet(name)
        rows = [[*position, height] for position, height in zip(written.positions, HEIGHTS, strict=True)]
        for row in [[*written.nuclei, "Height"]] * has_headings + rows:
            sheet.append(row)
    workbook.save(tmp_path / "book.xlsx")
    for peaks, name in zip(read_job(fasta, tmp_path / "book.xlsx").lists, LISTS, strict=True):
        check(peaks, Written(name))


def test_sparky_project_holds_them_all(write, fasta):
    for name in LISTS:
        write(f"{name}.save", sparky_save(Written(name)))
    saves = "".join(f"{name}.save\n" for name in LISTS)
    project = write("all.proj", f"<sparky project file>\n<savefiles>\n{saves}<end savefiles>\n")
    for peaks, name in zip(read_job(fasta, project).lists, LISTS, strict=True):
        check(peaks, Written(name))


@pytest.mark.parametrize(
    ("name", "headings"),
    [
        ("hncoca_4d", "CO,CA,N,HN"),
        ("hncoca_4d", "C(i-1),CA(i-1),N,H"),
        ("hnn", "N(i+1),N,H"),
        ("hnn", "N,N,H"),
        ("hcch_tocsy", "H1,C,H2"),
        ("hcch_tocsy", "H,C,HC"),
        ("cch_cosy", "C2,C,H"),
    ],
)
def test_axes_may_be_headed_by_their_atoms(name, headings, read_list):
    written = Written(name)
    check(read_list(f"{headings},height\n" + written.rows("{shifts},{height}", ","), f"{name}.csv"), written)


def test_table_of_own_ca_and_carbonyl_stays_one_of_spin_systems(write, fasta):
    table = write("systems.csv", "H,N,CO,CA\n" + Written("hncaco_4d").rows("{shifts}", ","))
    assert read_job(fasta, table).spin_systems.shifts.shape[0] == 3


@pytest.mark.parametrize(
    ("name", "carbons", "axes"),
    [
        ("hncoca.txt", ("CA", "width"), 3),
        ("K4D_hncoca.txt", ("CA", "width"), 3),
        ("hncaco.txt", ("C", "width"), 3),
        ("hncoca.txt", ("C", "CA"), 4),
        ("hncoca.txt", ("CA", "C"), 4),
        ("hncacogp4d.txt", ("C", "CA"), 4),
    ],
)
@pytest.mark.parametrize("headings", ["", "w1 w2 w3 x\n"])
def test_a_further_column_is_a_fourth_axis_only_beyond_doubt(name, carbons, axes, headings, read_list):
    values = {"CA": [52.64, 45.32, 56.21], "C": [177.81, 174.12, 176.53], "width": [48.5, 61.2, 55.7]}
    rows = np.column_stack([[109.41, 121.07, 115.55], [8.301, 7.954, 8.412], *map(values.get, carbons)])
    text = headings + "".join(" ".join(map(str, row)) + "\n" for row in rows)
    assert read_list(text, name).positions.tolist() == rows[:, :axes].tolist()


def test_small_heights_of_a_bare_13c_hsqc_are_no_third_axis(read_list):
    peaks = read_list("19.12 1.391 35.5\n56.21 4.302 20.1\n33.05 1.815 14.8\n", "chsqc.txt")
    assert peaks.heights.tolist() == [35.5, 20.1, 14.8]


def test_bare_numbers_that_only_could_be_aliphatic_shifts_are_no_peak_list(write, fasta, hsqc):
    write("rates.txt", "1.52 14.2\n1.48 15.1\n1.61 13.7\n")
    assert [peaks.name for peaks in read_job(fasta.parent).lists] == ["hsqc.list"]


@pytest.mark.parametrize(
    ("written", "names"),
    [
        ("K4CB-HB2 K4CB-HBx K4CB-HBa", "CB HB2"),
        ("K4CB-HB3 K4CB-HBy K4CB-HB1", "CB HB3"),
        ("K4CB-QB K4CB-HB# K4CB-HB* K4CB-HB% K4CB-HB", "CB QB"),
        ("A2CB-MB A2CB-QB A2CB-HB# A2CB-HB1", "CB MB"),
        ("L6CD1-MD1 L6CD1-QD1 L6CD1-HD1% L6CDx-HDx% L6CD1-HD12 6LeuCda-Hda*", "CD1 MD1"),
        ("T5CG2-MG T5CG2-QG2 T5CG2-HG2*", "CG2 MG"),
        ("I17CG1-QG1 I17CG1-HG1#", "CG1 QG1"),
        ("G3CA-QA G3CA-HA#", "CA QA"),
        ("L6CD*-QQD", "CD* QQD"),
    ],
)
def test_side_chain_labels_arrive_under_lians_names(written, names, read_list):
    peaks = read_list("Assignment w1 w2\n" + "".join(f"{label} 25.1 1.52\n" for label in written.split()), "chsqc.list")
    assert {" ".join(atom.name for atom in label) for label in peaks.labels} == {names}


@pytest.mark.parametrize("label", ["K4N-G3HA2-K4H", "K4H-K4N-G3HA2", "G3HA2-K4N-H"])
def test_aliphatic_proton_of_a_label_never_lands_on_the_amides_axis(label, read_list):
    peaks = read_list(f"Assignment w1 w2 w3\n{label} 121.07 7.954 3.95\n", "hbhaconh.list")
    assert peaks.labels == ((Atom(4, "K", "N"), Atom(4, "K", "H"), Atom(3, "G", "HA2")),)
