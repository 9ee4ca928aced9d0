from dataclasses import replace

import pytest

from lian_engine.errors import LianError
from lian_engine.model.protein import Protein
from lian_engine.model.result import PeakUse, Shift
from lian_engine.read import read_job
from lian_engine.write import write_results
from lian_engine.write.export import Export
from lian_engine.write.export import talos_table as talos_text
from tests.write.handmade import SEQUENCE, handmade, with_list, with_residue
from tests.write.readers import star_frames, talos_table, wwpdb_complaints


def from_nmrstar(folder):
    rows = star_frames(folder / "assignments.str")["assigned_chem_shift_list_1"].get("_Atom_chem_shift", [])
    return [(int(row["Auth_seq_ID"]), row["Atom_ID"], float(row["Val"])) for row in rows]


def from_nef(folder):
    rows = star_frames(folder / "assignments.nef")["nef_chemical_shift_list_lian"]["_nef_chemical_shift"]
    return [(int(row["sequence_code"]), row["atom_name"], float(row["value"])) for row in rows]


def from_talos(folder):
    return [(number, atom.replace("HN", "H"), ppm) for number, _, atom, ppm in talos_table(folder / "talos.tab")[1]]


def from_resonance_list(folder):
    """As Sparky loads one: the first four words of every line, be it a heading or a remark."""
    lines = map(str.split, (folder / "resonances.rl").read_text().splitlines())
    return [(int(words[0][1:]), words[1], float(words[3])) for words in lines]


def with_protein(job, result, **changes):
    protein = replace(job.protein, **changes)
    return replace(job, protein=protein), replace(result, protein=protein)


@pytest.mark.parametrize("read", [from_nmrstar, from_nef, from_talos, from_resonance_list])
@pytest.mark.parametrize(("least", "residues"), [(0.95, {-1, 0, 6}), (0.97, {-1, 0}), (0.6, {-1, 0, 1, 3, 6})])
def test_export_holds_the_shifts_at_or_above_its_confidence(tmp_path, read, least, residues):
    job, result = handmade(-2)
    write_results(job, result, tmp_path, least)
    assert read(tmp_path) == [(s.residue, s.atom, s.value) for s in result.shifts if s.residue in residues]


def test_every_export_that_can_hold_remarks_states_its_confidence_and_what_was_not_corrected(tmp_path):
    job, result = handmade()
    write_results(job, replace(result, deuterated=True), tmp_path, 0.8)
    for name in ("assignments.str", "assignments.nef", "talos.tab"):
        text = (tmp_path / name).read_text(encoding="ascii")
        assert all(words in text for words in ("confidence of 0.8 or more", "not corrected", "deuterated", "CA +0.40"))


@pytest.mark.parametrize("read", [from_nmrstar, from_nef, from_resonance_list])
def test_export_with_nothing_sure_enough_still_parses(tmp_path, read):
    write_results(*handmade(), tmp_path, 1)
    assert read(tmp_path) == []


@pytest.mark.parametrize("confidence", [95, -0.1, float("nan")])
def test_export_confidence_must_be_a_probability(tmp_path, confidence):
    with pytest.raises(LianError, match="from 0 to 1"):
        write_results(*handmade(), tmp_path, confidence)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["assignments.str", "assignments.nef"])
@pytest.mark.parametrize(("first", "phosphorylated"), [(-2, ()), (245, (248,))])
def test_wwpdb_validator_has_no_complaint(tmp_path, name, first, phosphorylated):
    write_results(*with_protein(*handmade(first), phosphorylated=phosphorylated), tmp_path, 0.5)
    # The validator ships only the standard residues of its dictionary.
    assert [text for text in wwpdb_complaints(tmp_path / name) if "248:SEP) did not match" not in text] == []


@pytest.mark.slow
@pytest.mark.parametrize("name", ["assignments.str", "assignments.nef"])
def test_wwpdb_validator_would_notice_a_wrong_atom(tmp_path, name):
    job, result = handmade()
    write_results(job, replace(result, shifts=(*result.shifts, replace(result.shifts[5], atom="CB"))), tmp_path)
    assert any("CB" in complaint for complaint in wwpdb_complaints(tmp_path / name))


def test_nmrstar_counts_from_one_and_keeps_the_users_numbers_beside(tmp_path):
    write_results(*with_protein(*handmade(245), phosphorylated=(248,)), tmp_path)
    frames = star_frames(tmp_path / "assignments.str")
    first = frames["assigned_chem_shift_list_1"]["_Atom_chem_shift"][0]
    assert [first[tag] for tag in ("Comp_index_ID", "Seq_ID", "Auth_seq_ID", "Comp_ID")] == ["2", "2", "246", "ALA"]
    assert [row["Comp_ID"] for row in frames["entity_1"]["_Entity_comp_index"][2:5]] == ["GLY", "SEP", "PRO"]


def test_talos_table_has_the_whole_sequence_and_its_first_number(tmp_path):
    write_results(*handmade(20), tmp_path)
    header, rows = talos_table(tmp_path / "talos.tab")
    assert f"DATA FIRST_RESID 20\nDATA SEQUENCE {SEQUENCE}\n" in header
    assert rows[1] == (21, "A", "HN", 8.412)


def test_talos_table_has_a_lower_case_c_for_a_cysteine_with_the_cb_of_a_disulphide(tmp_path):
    shifts = [(2, "CA", 55.0), (2, "CB", 42.5), (3, "CB", 28.0), (4, "CA", 55.0)]
    export = Export(Protein("MCCC"), tuple(Shift(number, "C", *shift, 0, 1) for number, *shift in shifts), (), ())
    (tmp_path / "talos.tab").write_text(talos_text(export))
    header, rows = talos_table(tmp_path / "talos.tab")
    assert ("DATA SEQUENCE McCC\n" in header, [row[1] for row in rows]) == (True, ["c", "c", "C", "C"])


@pytest.mark.slow
def test_nef_says_which_axes_may_be_folded_and_by_how_much(tmp_path):
    job, result = handmade()
    write_results(with_list(job, 1, sweep_widths=(None, None, 28.0)), result, tmp_path)
    axes = star_frames(tmp_path / "assignments.nef")["nef_nmr_spectrum_hnca"]["_nef_spectrum_dimension"]
    assert "spectral_width" not in axes[0]  # CcpNmr refuses a null one.
    tags = ("lian_spectral_width", "folding", "absolute_peak_positions")
    assert [[axis[tag] for tag in tags] for axis in axes[1:]] == [["", "", ""], ["28.0", "circular", "false"]]
    assert read_job(tmp_path / "assignments.nef").lists[1].sweep_widths == (None, None, 28.0)
    assert wwpdb_complaints(tmp_path / "assignments.nef") == []


def test_nef_has_every_peak_but_labels_only_the_sure_ones(tmp_path):
    job, result = handmade()
    write_results(job, result, tmp_path)
    hnca = star_frames(tmp_path / "assignments.nef")["nef_nmr_spectrum_hnca"]
    assert [axis["axis_code"] for axis in hnca["_nef_spectrum_dimension"]] == ["13C", "1H", "15N"]
    peaks = hnca["_nef_peak"]
    assert [[float(peak[f"position_{n}"]) for n in "123"] for peak in peaks] == job.lists[1].positions.tolist()
    labels = {peak["peak_id"]: [peak[f"sequence_code_{n}"] + peak[f"atom_name_{n}"] for n in "123"] for peak in peaks}
    assert {number: label for number, label in labels.items() if any(label)} == {
        "1": ["2CA", "2H", "2N"],
        "3": ["3CA", "3H", "3N"],
        "4": ["2CA", "3H", "3N"],
        "11": ["9CA", "9H", "9N"],
    }


def test_nef_gives_a_shared_peak_one_row_for_each_residue(tmp_path):
    job, result = handmade()
    glycine = result.residues[2].best
    write_results(
        job, with_residue(result, 2, best=replace(glycine, peaks=(PeakUse(0, 0, glycine.peaks[0].label),))), tmp_path
    )
    peaks = star_frames(tmp_path / "assignments.nef")["nef_nmr_spectrum_hsqc"]["_nef_peak"]
    assert [(p["index"], p["peak_id"], p["sequence_code_1"]) for p in peaks[:2]] == [("1", "1", "2"), ("2", "1", "3")]


@pytest.mark.parametrize("text", ["save_", "_tag 'a' \"b\" c", "x\n;\nstop_", "# é β", "loop_", "$frame", ".", "[a"])
def test_users_text_cannot_break_star_syntax(tmp_path, text):
    job, result = with_protein(*handmade(), name=text)
    write_results(with_list(with_list(job, 0, name=text), 1, name=text), result, tmp_path)
    assert len(star_frames(tmp_path / "assignments.nef")) == 5
    assert len(from_nmrstar(tmp_path)) == 9
    name = star_frames(tmp_path / "assignments.str")["entity_1"]["Name"].strip()
    assert name == {"x\n;\nstop_": "x ; stop_", "# é β": "# e ?", "$frame": "frame", ".": ""}.get(text, text)
