"""Side chains, and the spectra that are not of one amide and a carbon, in the files for other programs."""

from dataclasses import replace

import numpy as np
import pytest

from lian_engine.identify.by_name import experiments_named
from lian_engine.model.experiments import EXPERIMENTS
from lian_engine.model.molecule import GROUPS, atoms_of, element_of
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Protein
from lian_engine.model.result import Shift
from lian_engine.read import read_job
from lian_engine.write import EXPORTS, write_results
from lian_engine.write.export import Export, ExportedList
from lian_engine.write.to_nef import experiment_type, transfers
from tests.write.handmade import with_list
from tests.write.handmade_side_chains import LISTS, label_of, with_side_chains
from tests.write.readers import star_frames, wwpdb_complaints
from tests.write.test_exports import from_nef, from_resonance_list, from_talos

AMIDE_AND_CA = ("N", "H", "CA")


def of_residue(rows, number):
    return " ".join(atom for residue, atom, _ in rows if residue == number and atom not in AMIDE_AND_CA)


def ambiguity_codes(path):
    rows = star_frames(path)["assigned_chem_shift_list_1"]["_Atom_chem_shift"]
    return [(int(row["Auth_seq_ID"]), f"{row['Atom_ID']}:{row['Ambiguity_code']}", row["Val"]) for row in rows]


def nef_labels(folder, name):
    peaks = star_frames(folder / "assignments.nef")[f"nef_nmr_spectrum_{name}"]["_nef_peak"]
    return [" ".join(value for tag, value in peak.items() if tag.startswith("atom_name")).strip() for peak in peaks]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    write_results(*with_side_chains(), folder, 0.5)
    return folder


@pytest.mark.parametrize(
    ("number", "atoms"),
    [
        (2, "HA:1 HB1:1 HB2:1 HB3:1"),
        (3, "HA2:2 HA3:2"),
        (4, "HB2:1 HB3:1"),
        (6, "HB2:2 CD1:2 HD11:2 HD12:2 HD13:2"),
        (7, "ND2:1 HD21:2 HD22:2"),
        (9, "HB:1 CG1:2 HG11:2 HG12:2 HG13:2 CG2:2 HG21:2 HG22:2 HG23:2"),
    ],
)
def test_nmrstar_has_real_atoms_and_code_2_wherever_twins_could_be_swapped(folder, number, atoms):
    assert of_residue(ambiguity_codes(folder / "assignments.str"), number).endswith(atoms)


def test_nef_has_x_and_y_for_two_shifts_and_a_wildcard_for_one(folder):
    assert [of_residue(from_nef(folder), number) for number in (2, 3, 4, 6, 7, 9)] == [
        "HA HB%",
        "HAx HAy",
        "HA CB HB%",
        "HA HBx CDx HDx%",
        "ND2 HD2x HD2y",
        "HA CB HB CGx HGx% CGy HGy%",
    ]


def test_nef_peaks_have_one_row_each_and_the_names_of_the_shift_list(folder):
    assert nef_labels(folder, "chsqc") == ["CA HA", "CB HB%", "CDx HDx%", "CE HE%", "CGx HGx%", "CGy HGy%", ""]
    assert nef_labels(folder, "hcch_tocsy")[3:] == ["HA CGx HGx%", "HE% CE HE%"]


def test_side_chain_below_the_export_confidence_is_left_out_with_its_peaks(tmp_path):
    write_results(*with_side_chains(), tmp_path)
    assert [of_residue(from_nef(tmp_path), number) for number in (4, 9)] == ["", "HA CB HB CGx HGx% CGy"]
    assert nef_labels(tmp_path, "chsqc") == ["CA HA", "", "", "CE HE%", "CGx HGx%", "", ""]


def test_proton_whose_twin_at_the_same_shift_is_not_sure_enough_is_ambiguous(tmp_path):
    job, result = with_side_chains()
    lysine = result.side_chains[-2]
    lysine = replace(lysine, shifts=(*lysine.shifts[:2], replace(lysine.shifts[2], confidence=0.6)))
    write_results(job, replace(result, side_chains=(lysine,)), tmp_path)
    assert of_residue(ambiguity_codes(tmp_path / "assignments.str"), 8) == "CE:1 HE2:2"
    assert nef_labels(tmp_path, "chsqc")[3] == "CE HEx"


def test_talos_gets_the_alpha_protons_and_no_more_of_the_side_chain(folder):
    assert [of_residue(from_talos(folder), number) for number in (2, 3, 7, 9)] == ["HA", "HA2 HA3", "", "HA CB"]


def test_resonance_list_has_the_names_of_the_labels(folder):
    assert [of_residue(from_resonance_list(folder), number) for number in (2, 4)] == ["HA MB", "HA CB QB"]
    assert "K8 QE 1H 2.980 0.010 3" in [" ".join(line.split()) for line in (folder / "resonances.rl").open()]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["assignments.str", "assignments.nef"])
def test_side_chains_pass_the_wwpdb_validator_and_say_that_they_are_not_stereospecific(folder, name):
    # The made-up HCCH list has the peaks of only two residues.
    assert [text for text in wwpdb_complaints(folder / name) if "coverage" not in text] == []
    assert "not assigned stereospecifically" in (folder / name).read_text()


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["nmrstar", "nef"])
@pytest.mark.parametrize("apart", [0, 0.01])
def test_wwpdb_validator_knows_every_atom_of_every_side_chain(tmp_path, kind, apart):
    protein, ppm = Protein("".join(GROUPS).replace("X", "")), {"H": 2.5, "C": 35.0, "N": 112.0}
    shifts = tuple(
        Shift(number, letter, atom, ppm[element_of(atom)] + apart * place, 0.01, 1)
        for number, letter in enumerate(protein.sequence, 1)
        for place, atom in enumerate(atoms_of(letter))
    )
    name, writer = EXPORTS[kind]
    (tmp_path / name).write_text(writer(Export(protein, shifts, (), ())))
    assert [text for text in wwpdb_complaints(tmp_path / name) if "sigma" not in text] == []


def test_nef_gives_the_sweep_width_that_lian_found(folder):
    axes = star_frames(folder / "assignments.nef")["nef_nmr_spectrum_hcch_tocsy"]["_nef_spectrum_dimension"]
    widths = [(axis["axis_code"], axis["lian_spectral_width"]) for axis in axes]
    assert widths == [("1H", ""), ("13C", "30.0"), ("1H", "")]


@pytest.mark.slow
def test_nef_has_a_side_chain_list_unfolded_and_on_the_scale_of_the_shifts(tmp_path):
    job, result = with_side_chains()
    job = with_list(job, 4, positions=job.lists[4].positions + np.array([0, 2.4, 0]))
    health = (*result.lists[:4], replace(result.lists[4], offsets={"C": 2.4}))
    write_results(job, replace(result, lists=health), tmp_path)
    peaks = star_frames(tmp_path / "assignments.nef")["nef_nmr_spectrum_hcch_tocsy"]["_nef_peak"]
    assert [peak["position_2"] for peak in peaks[1:3]] == ["62.49", "32.7"]
    assert [text for text in wwpdb_complaints(tmp_path / "assignments.nef") if "coverage" not in text] == []


def transfers_of(experiment, axes, positions, labels=()):
    peaks = PeakList("list", np.array(positions), experiment=experiment, axes=axes)
    spectrum = ExportedList(peaks, {row: [label_of(text)] for row, text in enumerate(labels)})
    return ", ".join(f"{first}-{second} {kind}" for first, second, kind in transfers(spectrum))


@pytest.mark.parametrize(
    ("experiment", "axes", "position", "expected"),
    [
        ("HNCO", "CHN", (176, 8, 120), "2-3 onebond, 1-3 relayed"),
        ("NOESY", "NhH", (120, 4, 8), "1-3 onebond, 2-3 through-space"),
        ("15N-TOCSY", "NhH", (120, 4, 8), "1-3 onebond, 2-3 relayed"),
        ("HNHA", "NhH", (120, 4, 8), "1-3 onebond, 2-3 jmultibond"),
        ("HBHA(CO)NH", "NhH", (120, 4, 8), "1-3 onebond, 1-2 relayed"),
        ("HNN", "nNH", (115, 120, 8), "2-3 onebond, 1-2 relayed"),
        ("4D HNCOCA", "HNCC", (8, 120, 56, 176), "1-2 onebond, 2-4 relayed, 3-4 onebond"),
        ("4D HNCACO", "HNCC", (8, 120, 56, 176), "1-2 onebond, 2-3 relayed, 3-4 onebond"),
        ("13C-HSQC", "hC", (4, 56), "1-2 onebond"),
    ],
)
def test_transfers_are_the_experiments(experiment, axes, position, expected):
    assert transfers_of(experiment, axes, [position]) == expected


@pytest.mark.parametrize(
    ("experiment", "axes", "label", "expected"),
    [
        ("HCCH-TOCSY", "hCh", "V9HB-CA-HA", "2-3 onebond, 1-3 relayed"),
        ("HCCH-COSY", "hCh", "V9HA-CA-HB", "1-2 onebond, 1-3 jcoupling"),
        ("(H)CCH-TOCSY", "CCh", "V9CA-CG1-MG1", "2-3 onebond, 1-2 relayed"),
        ("(H)CCH-COSY", "CCh", "V9CA-CB-HA", "1-3 onebond, 1-2 jcoupling"),
    ],
)
def test_labels_tell_which_axes_of_an_hcch_list_are_bonded(experiment, axes, label, expected):
    assert transfers_of(experiment, axes, [(1, 2, 3)], [label]) == expected


def test_strips_tell_the_bonded_axes_of_an_unlabelled_hcch_list():
    positions = np.array([position for _, position, _ in LISTS["hcch_tocsy.list"][2]])
    assert transfers_of("HCCH-TOCSY", "hCh", positions).startswith("2-3 onebond")
    assert transfers_of("HCCH-TOCSY", "hCh", positions[:, ::-1]).startswith("1-2 onebond")


@pytest.mark.parametrize("experiment", EXPERIMENTS.values(), ids=EXPERIMENTS)
def test_every_axis_of_every_experiment_has_a_transfer(experiment):
    found = transfers_of(experiment.name, experiment.axes, [[50.0] * len(experiment.axes)])
    assert set(filter(str.isdigit, found)) == {str(axis + 1) for axis in range(len(experiment.axes))}


def test_a_peak_that_lian_unfolded_for_other_programs_comes_back_folded(folder):
    job, _ = with_side_chains()
    (given,), (read,) = (
        [each for each in lists if "tocsy" in each.name]
        for lists in (job.lists, read_job(folder / "assignments.nef").lists)
    )
    written = star_frames(folder / "assignments.nef")["nef_nmr_spectrum_hcch_tocsy"]["_nef_peak"]
    assert {float(peak["position_2"]) for peak in written} != set(given.positions[:, 1])
    assert np.allclose(read.positions, given.positions)


def test_a_list_that_lian_moved_for_other_programs_comes_back_with_its_offset(tmp_path):
    job, result = with_side_chains()
    lists = (*result.lists[:2], replace(result.lists[2], offsets={"h": 0.0625}), *result.lists[3:])
    write_results(job, replace(result, lists=lists), tmp_path)
    (first, *_) = star_frames(tmp_path / "assignments.nef")["nef_nmr_spectrum_hbhaconh"]["_nef_peak"]
    assert float(first["position_2"]) == pytest.approx(job.lists[2].positions[0, 1] - 0.0625)
    assert np.array_equal(read_job(tmp_path / "assignments.nef").lists[2].positions, job.lists[2].positions)


def test_nef_has_nothing_that_ccpnmr_refuses_or_takes_for_another_experiment(folder):
    spectra = [frame for frame in star_frames(folder / "assignments.nef").values() if "experiment_type" in frame]
    assert {"HNCA", "3D HCCH-TOCSY"} <= {frame["experiment_type"] for frame in spectra}
    axes = [axis for frame in spectra for axis in frame["_nef_spectrum_dimension"]]
    assert not any({"spectral_width", "spectrometer_frequency"} & axis.keys() for axis in axes)


@pytest.mark.parametrize("experiment", EXPERIMENTS.values(), ids=lambda experiment: experiment.name)
def test_lian_knows_every_experiment_by_the_type_that_it_writes(experiment):
    peaks = PeakList("a", np.zeros((1, len(experiment.axes))), experiment=experiment.name, axes=experiment.axes)
    assert experiments_named(experiment_type(peaks))[0] == experiment.name
