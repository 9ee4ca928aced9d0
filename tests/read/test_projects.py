"""Sparky, NEF and NMR-STAR projects."""

import struct

import pytest

from lian_engine.errors import LianError
from lian_engine.identify.identification import identify_lists
from lian_engine.model.protein import Atom
from lian_engine.read import read_job
from lian_engine.spectra import spectrum_of
from tests.spectra.writers import CA, H, N, write_bruker, write_ucsf

PROJECT = """\
<sparky project file>
<version 3.115>
<savefiles>
../Save/one.save
<end savefiles>
<molecule>
name
<attached data>
sequence MAGKT
first_residue_number 21
<end attached data>
<end molecule>
"""
SAVE = """\
<sparky save file>
<version 3.115>
<spectrum>
name hsqc
pathname ../Data/one.ucsf
dimension 2
shift 0.500000 0.100000
<attached data>
<end attached data>
<view>
name another
<end view>
<ornament>
type peak
color 0 2 0 white
note "two \\"lobes\\"
type peak"
pos 133.400 8.300
fq 105.400 8.300
height 7.000 1000.000
rs |G23|N| |G23|HN|
[
type label
pos 1.000 2.000
]
type label
pos 3.000 4.000
type peakgroup
pos 5.000 6.000
[
type peak
color 0 2 0 #009e73
pos 121.000 7.950
height 0.000 -20.000
rs |K24|N| |K24|H|
]
type peak
pos 115.000 8.100
<end ornament>
<end spectrum>
"""
NEF = """\
data_nef_made_up
save_nef_molecular_system
  _nef_molecular_system.sf_category nef_molecular_system
  _nef_molecular_system.sf_framecode nef_molecular_system
  loop_
    _nef_sequence.chain_code _nef_sequence.sequence_code _nef_sequence.residue_name
    A 21 MET  A 22 SEP  A 23 GLY  A 24 LYS  B 1 ZN
  stop_
save_
save_nef_nmr_spectrum_one
  _nef_nmr_spectrum.sf_category nef_nmr_spectrum
  _nef_nmr_spectrum.sf_framecode nef_nmr_spectrum_one
  _nef_nmr_spectrum.experiment_type '15N HSQC/HMQC'
  loop_
    _nef_spectrum_dimension.dimension_id _nef_spectrum_dimension.axis_unit _nef_spectrum_dimension.axis_code
    _nef_spectrum_dimension.spectral_width
    1 ppm 15N 28.0  2 ppm 1H .
  stop_
  loop_
    _nef_peak.peak_id _nef_peak.height _nef_peak.position_1 _nef_peak.position_2
    _nef_peak.sequence_code_1 _nef_peak.residue_name_1 _nef_peak.atom_name_1
    _nef_peak.sequence_code_2 _nef_peak.residue_name_2 _nef_peak.atom_name_2
    1 1000 105.4 8.3 23 GLY N 23 GLY H
    2 -20 121.0 7.95 24 LYS N 24 LYS H
    2 -20 121.0 7.95 22 SEP N 22 SEP H
  stop_
save_
"""
NMR_STAR = """\
data_made_up
save_entity
  _Entity.Sf_category entity
  _Entity.Sf_framecode entity
  _Entity.ID 1
  loop_
    _Entity_comp_index.ID _Entity_comp_index.Auth_seq_ID _Entity_comp_index.Comp_ID
    1 21 MET  2 22 SEP  3 23 GLY  4 24 LYS
  stop_
save_
save_one
  _Spectral_peak_list.Sf_category spectral_peak_list
  _Spectral_peak_list.Sf_framecode one
  _Spectral_peak_list.Experiment_name '2D 1H-15N HSQC'
  loop_
    _Spectral_dim.ID _Spectral_dim.Atom_type _Spectral_dim.Spectrometer_frequency
    _Spectral_dim.Sweep_width _Spectral_dim.Sweep_width_units
    1 N 60 1680 Hz  2 H . . .
  stop_
  loop_
    _Peak_char.Peak_ID _Peak_char.Spectral_dim_ID _Peak_char.Chem_shift_val
    1 1 105.4  1 2 8.3  2 2 7.95  2 1 121.0
  stop_
  loop_
    _Peak_general_char.Peak_ID _Peak_general_char.Intensity_val _Peak_general_char.Measurement_method
    1 1000 height  1 5 volume  2 -20 height
  stop_
  loop_
    _Assigned_peak_chem_shift.Peak_ID _Assigned_peak_chem_shift.Spectral_dim_ID
    _Assigned_peak_chem_shift.Comp_index_ID _Assigned_peak_chem_shift.Comp_ID _Assigned_peak_chem_shift.Atom_ID
    1 1 3 GLY N  1 2 3 GLY H  2 1 4 LYS N  2 1 2 SEP N
  stop_
save_
"""
NMR_STAR_2 = """\
data_made_up
save_entry_information
  _Saveframe_category entry_information
  loop_ _Outer loop_ _Inner 1 2 stop_ stop_
save_
save_protein
  _Saveframe_category monomeric_polymer
  _Mol_polymer_class protein
  _Name_common "a _made_up loop_ protein"
  _Mol_residue_sequence
;
M(SEP)GK
;
  loop_
    _Residue_seq_code _Residue_author_seq_code _Residue_label
    1 21 MET  2 22 SEP  3 23 GLY  4 24 LYS
  stop_
save_
save_shifts
  _Saveframe_category assigned_chemical_shifts
  loop_
    _Atom_shift_assign_ID _Residue_seq_code _Residue_label _Atom_name _Chem_shift_value
    1 3 GLY N 105.4  2 3 GLY H 8.3
  stop_
save_
save_one
  _Saveframe_category spectral_peak_list
  _Experiment_label "2D 1H-15N HSQC"
  _Text_data
;
Assignment w1 w2 Height
G23N-H 105.4 8.3 1000
?-? 121.0 7.95 -20
;
save_
"""
GLYCINE = (Atom(23, "G", "N"), Atom(23, "G", "H"))


def ucsf(*axes):
    header = struct.pack(">10s4B9s26s80s3xl40s4x", b"UCSF NMR", len(axes), 1, 0, 2, b"M\xfcller", b"", b"\xff", 0, b"")
    return header + b"".join(
        struct.pack(">6sh3I6f84s", nucleus, 0, 64, 64, 64, megahertz, hertz, 0, 0, 0, 0, b"")
        for nucleus, megahertz, hertz in axes
    )


@pytest.fixture
def project(write):
    write("Save/one.save", SAVE)
    return write("Projects/my.proj", PROJECT)


def test_a_sparky_project_is_read_without_its_spectra(project):
    job = read_job(project)
    (peaks,) = job.lists
    assert (job.protein.sequence, job.protein.first_residue) == ("MAGKT", 21)
    assert peaks.positions.tolist() == [[105.4, 8.3], [121.0, 7.95], [115.0, 8.1]]
    assert peaks.heights[:2].tolist() == [1000, -20]
    assert (peaks.experiment, peaks.sweep_widths, peaks.notes[0]) == ("HSQC", None, 'two "lobes" type peak')


def test_without_a_record_of_lians_labels_all_are_the_users_whatever_their_colour(project):
    lysine = (Atom(24, "K", "N"), Atom(24, "K", "H"))
    assert read_job(project, keep_labels=True).lists[0].labels == (GLYCINE, lysine, None)


@pytest.mark.parametrize(
    ("header", "piece"),
    [("1 2", '{"peaks":'), ("4 1", '{"peaks":[]}'), ("1 1", '{"peaks":[[1,2,3,4,5]]}'), ("1 1", "[]"), ("x", "")],
)
def test_with_a_damaged_record_no_label_in_lians_colours_is_the_users(header, piece, project, write):
    record = f"lian_marks {header}\nlian_marks_1 {piece}\n"
    write("Save/one.save", SAVE.replace("<attached data>\n", "<attached data>\n" + record))
    job = read_job(project, keep_labels=True)
    assert job.lists[0].labels == (GLYCINE, None, None)
    assert (job.notices[0].level, "damaged" in job.notices[0].text) == ("warning", True)


def test_nuclei_and_sweep_widths_come_from_a_ucsf_header_that_is_not_utf8(project, write):
    write("Data/one.ucsf", ucsf((b"15N", 60, 1680), (b"1H", 600, 3000)))
    (peaks,) = read_job(project).lists
    assert (peaks.nuclei, peaks.sweep_widths) == (("15N", "1H"), (28, 5))


@pytest.mark.parametrize("content", [b"", b"UCSF NMR", ucsf((b"1H", 600, 3000)), bytes(1000)])
def test_a_damaged_spectrum_costs_only_its_sweep_widths(content, project, write):
    write("Data/one.ucsf", content)
    job = read_job(project)
    assert (len(job.lists[0].positions), job.lists[0].sweep_widths) == (3, None)
    assert "one.ucsf" in job.notices[0].text


def test_the_sequence_beside_a_project_outranks_the_one_in_it_and_a_named_file_outranks_both(project, write):
    write("Projects/my.proj.seq", "ALA    22\nGLY    23\nLYS    24\n")
    assert read_job(project).protein.numbers == range(22, 25)
    assert read_job(project, write("p.fasta", ">p\nAGK")).protein.numbers == range(22, 25)
    assert read_job(project, write("p.fasta", ">p\nSSAGK")).protein.numbers == range(1, 6)


@pytest.mark.parametrize("written", ["..\\Save\\one.save", "C:\\Users\\me\\Sparky\\Save\\one.save", "/gone/one.save"])
def test_a_project_from_another_machine_finds_its_save_files(written, project, write):
    write("Projects/my.proj", PROJECT.replace("../Save/one.save", written))
    assert [peaks.name for peaks in read_job(project).lists] == ["one.save"]


def test_the_choice_made_in_the_dialog_holds(project, write):
    write("Save/one.save", SAVE.replace("<attached data>\n", "<attached data>\nlian_experiment none\n"))
    assert identify_lists(read_job(project).lists)[0] == (None,)


def test_a_sparky_folder_gives_each_spectrum_once_and_is_left_as_it_was(project, write, tmp_path):
    write("Save/one.save.BAK", SAVE)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    assert [peaks.name for peaks in read_job(tmp_path).lists] == ["one.save"]
    assert before == {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}


def test_a_missing_or_cut_save_file_is_refused(project, write):
    with pytest.raises(LianError, match="ends before <end spectrum>"):
        read_job(write("Save/one.save", SAVE[:-40]))
    with pytest.raises(LianError, match=r"my\.proj, line 4: .*two\.save.* is missing"):
        read_job(write("Projects/my.proj", PROJECT.replace("one.save", "two.save")))


@pytest.mark.parametrize("content", [NEF, NMR_STAR, NEF.replace("\n", "\r\n").encode("utf-16")], ids=range(3))
def test_a_star_project_gives_its_protein_and_peaks_in_the_users_numbering(content, write):
    job = read_job(write("project.txt", content))
    (peaks,) = job.lists
    assert (job.protein.sequence, job.protein.first_residue, job.protein.phosphorylated) == ("MSGK", 21, (22,))
    assert (peaks.name, peaks.experiment, peaks.sweep_widths) == ("one", "HSQC", (28, None))
    assert (peaks.positions.tolist(), peaks.heights.tolist()) == ([[105.4, 8.3], [121.0, 7.95]], [1000, -20])
    assert peaks.labels == (GLYCINE, None)


def test_a_project_of_two_proteins_needs_a_sequence_file(write):
    path = write("project.nef", NEF.replace("B 1 ZN", "B 1 ALA  B 2 THR  B 3 VAL"))
    with pytest.raises(LianError, match=r"two sequences.*chain A.*chain B"):
        read_job(path)
    assert read_job(path, write("p.fasta", ">p\nMSGK")).protein.first_residue == 21


def test_faulty_star_syntax_is_refused(write):
    with pytest.raises(LianError, match=r"project\.nef is not valid NEF"):
        read_job(write("project.nef", NEF.replace("105.4 8.3", "105.4")))


def test_an_nmr_star_2_entry_gives_its_protein_peaks_and_shifts(write):
    path = write("bmr1.str", NMR_STAR_2)
    job = read_job(path, fixed=path)
    (peaks,) = job.lists
    assert (job.protein.sequence, job.protein.first_residue, job.protein.phosphorylated) == ("MSGK", 21, (22,))
    assert (peaks.name, peaks.experiment, peaks.labels, peaks.lines) == ("one", "HSQC", (GLYCINE, None), (32, 33))
    assert (peaks.positions.tolist(), peaks.heights.tolist()) == ([[105.4, 8.3], [121.0, 7.95]], [1000, -20])
    assert [(each.residue, each.n, each.h) for each in job.knowledge.fixed] == [(23, 105.4, 8.3)]


def test_an_entity_without_a_loop_of_residues_gives_its_letters(write):
    protein = read_job(
        write("bmr1.str", NMR_STAR_2.replace("_Residue_author_seq_code _Residue_label", "_A _B"))
    ).protein
    assert (protein.sequence, protein.phosphorylated) == ("MSGK", (2,))


def test_a_text_in_an_entry_that_is_no_peak_list_costs_only_that_list(write, hsqc):
    job = read_job(write("bmr1.str", NMR_STAR_2.replace("7.95 -20", "")), hsqc)
    assert [peaks.name for peaks in job.lists] == ["hsqc.list"]
    assert (job.notices[0].level, "(one), line 33" in job.notices[0].text) == ("warning", True)


def nef_with_axis(tags, values):
    names = " ".join(f"_nef_spectrum_dimension.{tag}" for tag in tags.split())
    axes = f"spectral_width {names}\n1 {values}\n2 ppm 1H {'. ' * (1 + len(tags.split()))}"
    return NEF.replace("spectral_width\n    1 ppm 15N 28.0  2 ppm 1H .", axes)


@pytest.mark.parametrize(
    ("values", "widths", "levels"),
    [
        ("circular false", (28, None), []),
        ("circular true", None, []),
        ("none false", None, []),
        ("mirror true", None, []),
        ("mirror false", None, ["warning"]),
    ],
)
def test_a_nef_width_counts_only_where_peaks_may_be_aliased_by_it(values, widths, levels, write):
    content = nef_with_axis("folding absolute_peak_positions", f"ppm 15N 28.0 {values}")
    job = read_job(write("project.nef", content), experiments={"one": "HSQC"})
    assert (job.lists[0].sweep_widths, [notice.level for notice in job.notices]) == (widths, levels)


def test_a_nef_axis_in_hertz_has_its_width_and_positions_in_hertz(write):
    content = (
        nef_with_axis("spectrometer_frequency", "Hz 15N 1400 50").replace("105.4", "5270").replace("121.0", "6050")
    )
    (peaks,) = read_job(write("project.nef", content)).lists
    assert (peaks.sweep_widths, peaks.positions[:, 0].tolist()) == ((28, None), [105.4, 121.0])
    with pytest.raises(LianError, match="in Hz, and has no spectrometer frequency"):
        read_job(write("project.nef", content.replace("1400 50", "1400 .")))


@pytest.mark.parametrize(
    ("axis", "widths"), [("60 1680 . no", (28, None)), (". 28 . no", (28, None)), ("60 28 ppm yes", None)]
)
def test_an_nmr_star_width_goes_by_its_size_and_by_absolute_positions(axis, widths, write):
    rows = f"_Spectral_dim.Absolute_peak_positions\n1 N {axis}  2 H . . . ."
    content = NMR_STAR.replace("1 N 60 1680 Hz  2 H . . .", rows)
    assert read_job(write("entry.str", content)).lists[0].sweep_widths == widths


def test_a_nef_classification_names_the_experiment(write):
    content = NEF.replace("experiment_type '15N HSQC/HMQC'", "experiment_classification H[N]")
    assert read_job(write("project.nef", content)).lists[0].experiment == "HSQC"


@pytest.mark.parametrize("content", [NEF, NMR_STAR, NMR_STAR_2], ids=range(3))
def test_an_entry_is_recognised_below_long_comments(content, write):
    assert (
        read_job(write("entry.txt", content.replace("\n", "\n" + "# a remark\n" * 300, 1))).protein.sequence == "MSGK"
    )


def test_a_save_files_sweep_width_outranks_its_spectrums_and_needs_none(write, fasta, tmp_path):
    save = write("Save/one.save", SAVE.replace("dimension 2\n", "dimension 2\nsweepwidth 28.500000 0.000000\n"))
    assert read_job(fasta, save).lists[0].sweep_widths == (28.5, None)
    write_ucsf(tmp_path / "Data/one.ucsf", N, H)
    assert read_job(fasta, save).lists[0].sweep_widths == (28.5, pytest.approx(H.width))


@pytest.mark.parametrize("scales", [(N, H), (H, N)])
def test_a_save_file_may_point_to_brukers_data(write, fasta, tmp_path, scales):
    data = write_bruker(tmp_path / "Data/3", *scales)
    (peaks,) = read_job(fasta, write("Save/one.save", SAVE.replace("one.ucsf", "3/pdata/1/2rr"))).lists
    assert (peaks.sweep_widths, peaks.spectrum.path) == ((pytest.approx(N.width), None), str(data))
    assert [window.megahertz for window in peaks.windows] == [N.megahertz, H.megahertz]
    assert [axis.nucleus for axis in spectrum_of(peaks).axes] == ["15N", "1H"]


def test_an_empty_save_file_of_brukers_data_is_picked_and_named_by_its_pulse_program(write, fasta, tmp_path):
    write_bruker(tmp_path / "Data/4", N, CA, H, program="hncagp3d")
    head = "<sparky save file>\n<spectrum>\nname 3rrr\npathname ../Data/4/pdata/1/3rrr\ndimension 3\n<end spectrum>\n"
    (peaks,) = read_job(fasta, write("Save/4.save", head)).lists
    assert (peaks.experiment, peaks.spectrum.to_pick) == ("HNCA", True)
