"""Which of the user's labels reach `lian export`, from lists and projects that hold more than LIAN assigns from."""

import json
from pathlib import Path

import pytest

from lian_engine.model.result import GRADES
from lian_engine.read import read_job
from tests.write.readers import star_frames, wwpdb_complaints
from tests.write.test_side_chain_exports import ambiguity_codes, of_residue

SEQUENCE = "MAFWRKHYPSV"
HSQC = {"A2N-H": (123.0, 8.3), "F3N-H": (119.0, 8.1), "W4N-H": (121.0, 7.9), "R5N-H": (120.0, 8.5)}
CARBONS = {"A2": 52.7, "F3": 58.0, "W4": 57.4, "R5": 56.5}
HNCA = {f"{at}N-CA-H": (HSQC[f"{at}N-H"][0], ppm, HSQC[f"{at}N-H"][1]) for at, ppm in CARBONS.items()}
SURE, DOUBTFUL = GRADES[0].colour, GRADES[2].colour


@pytest.fixture
def export(lian):
    """Exports these inputs, and gives the shifts by names such as A2CA, and what the command said."""
    Path("mine.fasta").write_text(f">mine\n{SEQUENCE}\n")

    def run(inputs):
        ran = lian(f"export mine.fasta {inputs} --out a.str")
        assert ran.status == 0, ran.err
        rows = star_frames("a.str")["assigned_chem_shift_list_1"]["_Atom_chem_shift"]
        names = (f"{SEQUENCE[int(row['Seq_ID']) - 1]}{row['Seq_ID']}{row['Atom_ID']}" for row in rows)
        return dict(zip(names, (float(row["Val"]) for row in rows), strict=True)), " ".join(ran.out.split())

    return run


def lists(**by_name):
    for name, peaks in by_name.items():
        heading = " ".join(f"w{axis + 1}" for axis in range(len(next(iter(peaks.values())))))
        rows = (f"{label} {' '.join(f'{ppm:.3f}' for ppm in position)}" for label, position in peaks.items())
        Path(f"{name}.list").write_text("\n".join((f"Assignment {heading}", "", *rows, "")))
    return " ".join(f"{name}.list" for name in by_name)


def atoms_of(label):
    """For a label within one residue."""
    return [[label[:2], name] for name in label[2:].split("-")]


def save(name, peaks, *settings, colours=None, attached=""):
    lines = ["<sparky save file>", "<spectrum>", f"name {name}", f"dimension {len(next(iter(peaks.values())))}"]
    lines += [*settings, "<attached data>", attached, "<end attached data>", "<ornament>"]
    for label, position in peaks.items():
        lines += ["type peak", f"color 0 2 0 {(colours or {}).get(label, 'white')}"]
        lines += [
            "pos " + " ".join(map(str, position)),
            "rs " + " ".join("|{}|{}|".format(*a) for a in atoms_of(label)),
        ]
    Path(f"{name}.save").write_text("\n".join((*lines, "<end ornament>", "<end spectrum>", "")))
    return f"{name}.save"


def project(*saves):
    Path("my.proj").write_text("\n".join(("<sparky project file>", "<savefiles>", *saves, "<end savefiles>", "")))
    return "my.proj"


def complaints(name):
    """The wwPDB's, less its remarks that a list is short or that few people assign such an atom."""
    return [text for text in wwpdb_complaints(Path(name)) if "coverage" not in text and "rare assignment" not in text]


def moved(peaks):
    """As a ligand that binds near R5 moves them."""
    return peaks | {"R5N-H": (peaks["R5N-H"][0] + 0.6, peaks["R5N-H"][1] + 0.06)}


@pytest.mark.slow
def test_atoms_of_every_kind_of_spectrum_are_exported_under_valid_names(export, lian):
    inputs = lists(
        hsqc=HSQC | {"W4NE1-HE1": (129.4, 10.1)},
        hnca=HNCA,
        aromatic={"F3CD*-HD*": (131.6, 7.2), "Y8CE1-HE1": (118.1, 6.8), "W4CH2-HH2": (124.3, 7.15)},
        hsqc_arg={"R5NE-HE": (84.6, 7.3), "R5NH1-HH1*": (71.2, 6.7), "R5NH2-HH21": (72.4, 6.9), "K6NZ-QZ": (33, 7.5)},
        his_hmbc={"H7ND1-HE1": (221.0, 7.9), "H7NE2-HE1": (171.0, 7.9)},
        con={"P9N-Y8C": (137.2, 174.1), "S10N-P9C": (115.3, 176.8)},
        tocsy2d={"S10HG-HB2": (5.6, 3.9), "Y8HH-HE1": (9.4, 6.8)},
        noesy4d={"V11CG1-MG1-A2CB-MB": (21.3, 0.9, 19.1, 1.4), "A2CB-MB-V11CG1-MG1": (19.1, 1.4, 21.3, 0.9)},
    )
    shifts, said = export(inputs)
    wanted = {"W4NE1": 129.4, "F3CD2": 131.6, "Y8CE1": 118.1, "W4CH2": 124.3, "R5NE": 84.6, "R5HH12": 6.7}
    wanted |= {"R5NH2": 72.4, "K6HZ3": 7.5, "H7ND1": 221.0, "P9N": 137.2, "S10HG": 5.6, "Y8HH": 9.4, "V11HG13": 0.9}
    assert {name: shifts.get(name) for name in wanted} == wanted
    assert "WARNING" not in said
    codes = ambiguity_codes("a.str")
    assert of_residue(codes, 5).endswith("NE:1 HE:1 NH1:2 HH11:1 HH12:1 NH2:2 HH21:2")
    assert of_residue(codes, 8).endswith("CE1:3 HE1:3 HH:1")
    lian(f"export mine.fasta {inputs} --out a.nef")
    for name in ("a.str", "a.nef"):
        assert complaints(name) == []


def test_a_13c_noesy_adds_atoms_on_the_scale_of_the_others_and_its_peaks_go_into_nef(export, lian):
    noesy = {f"{at}HA-CA-HA": (4.3, ppm + 2.5, 4.3) for at, ppm in CARBONS.items()}
    noesy |= {"F3QD-V11CG1-MG1": (7.2, 23.8, 0.9), "V11MG1-F3CZ-HZ": (0.9, 51.5, 7.1)}
    inputs = lists(hnca=HNCA, c13noesy=noesy) + " --sweep-width c13noesy:C=40"
    shifts, said = export(inputs)
    assert [shifts[name] for name in ("A2CA", "V11CG1", "F3CZ")] == [52.7, 21.3, 129.0]
    assert "c13noesy.list adds 10 atoms" in said
    lian(f"export mine.fasta {inputs} --out a.nef")
    frame = star_frames("a.nef")["nef_nmr_spectrum_c13noesy"]
    transfers = [" ".join(row.values()) for row in frame["_nef_spectrum_dimension_transfer"]]
    assert transfers == ["2 3 onebond", "1 3 through-space"]
    assert [frame["_nef_peak"][4][f"atom_name_{axis}"] for axis in "123"] == ["HD%", "CGx", "HGx%"]
    assert complaints("a.nef") == []


def test_folded_arginine_side_chain_is_exported_at_its_true_shift(export):
    inputs = lists(hsqc=HSQC | {"R5NE-HE": (114.6, 7.3)})
    assert export(f"{inputs} --sweep-width N=30")[0]["R5NE"] == 84.6
    assert "R5 NE at 114.60 ppm is very unusual" in export(inputs)[1]


def test_a_pair_that_another_list_names_the_other_way_keeps_both_its_shifts(export):
    hbhaconh = {"W4N-F3HB2-W4H": (121.0, 3.2, 7.9), "W4N-F3HA-W4H": (121.0, 4.6, 7.9)}
    noesy = {"F3HB2-CA-HA": (2.9, 58.0, 4.6), "F3HB3-CA-HA": (3.2, 58.0, 4.6)}
    shifts, said = export(lists(hbhaconh=hbhaconh, c13noesy=noesy))
    assert (shifts["F3HB2"], shifts["F3HB3"], "WARNING" in said) == (3.2, 2.9, False)


@pytest.mark.parametrize("attached", ["lian_experiment none", ""], ids=["not used", "an HSQC"])
def test_titration_points_are_not_averaged_in_and_the_nearest_adds_what_is_lacking(export, attached):
    near = moved(HSQC) | {"K6N-H": (122.0, 8.0)}
    far = moved(near) | {"K6N-H": (122.6, 8.2)}
    points = (save(name, peaks, attached=attached) for name, peaks in (("hsqc_2", far), ("hsqc_1", near)))
    shifts, said = export(project(*points, save("hsqc_0", HSQC), save("hnca", HNCA)))
    assert [shifts[name] for name in ("W4N", "R5N", "R5H", "K6N", "K6H")] == [121.0, 120.0, 8.5, 122.0, 8.0]
    assert "hsqc_2.save has 3 atoms (R5 N, R5 H, K6 H) elsewhere" in said


@pytest.mark.parametrize("attached", ["lian_experiment none", ""], ids=["not used", "an HSQC"])
@pytest.mark.parametrize("other", ["condition bound", "molecule mutant"])
def test_another_condition_is_left_out_and_named(export, attached, other):
    bound = save("hsqc_bound", moved(HSQC) | {"K6N-H": (122.0, 8.0)}, other, attached=attached)
    shifts, said = export(project(bound, save("hsqc", HSQC), save("hnca", HNCA)))
    assert (shifts["R5N"], "K6N" in shifts) == (120.0, False)
    assert "Left out 5 labelled peaks of hsqc_bound.save: they are of another condition" in said
    assert export(bound)[0]["K6N"] == 122.0


def test_a_condition_with_a_further_experiment_adds_its_atoms(export):
    hsqc = moved(HSQC) | {"K6N-H": (122.0, 8.0)}
    shifts, _ = export(project(save("hnca", HNCA, "condition a"), save("hsqc", hsqc, "condition b")))
    assert (shifts["R5N"], shifts["R5CA"]) == (120.6, 56.5)


def test_a_list_that_a_flag_skips_is_left_out_and_named(export):
    shifts, said = export(lists(hsqc=HSQC, hnca=HNCA) + " --experiment hnca=skip")
    assert "A2CA" not in shifts
    assert "Left out 4 labelled peaks of hnca.list" in said


def marked_hsqc(colours):
    """As the dialog saves it: LIAN has assigned the peaks that have these colours."""
    plain = [[None, None], "white", None, "white", [0, 0]]
    rows = [
        [HSQC[label], plain, [atoms_of(label), colour, True, colour, [0, 0]], 0.9, atoms_of(label)]
        for label, colour in colours.items()
    ]
    return save("hsqc", HSQC, colours=colours, attached=f"lian_marks 2 1\nlian_marks_1 {json.dumps({'peaks': rows})}")


def residues_kept(*paths):
    job = read_job("mine.fasta", *paths, keep_labels=True)
    return [[label[0].residue for label in peaks.labels or () if label] for peaks in job.lists]


def test_copies_of_lians_labels_are_not_the_users_but_those_reassigned_since_are(export):
    colours = {"A2N-H": SURE, "F3N-H": DOUBTFUL, "W4N-H": SURE}
    copied = {label.replace("W4", "K6"): position for label, position in moved(HSQC).items()}
    saves = save("hsqc_copy", copied, colours=colours | {"K6N-H": SURE}), marked_hsqc(colours)
    assert residues_kept(project(*saves)) == residues_kept(*saves) == [[6, 5], [5]]
    shifts, said = export("my.proj")
    assert set(shifts) == {"R5N", "R5H", "K6N", "K6H"}
    assert "hsqc_copy.save: 2 of its labels are copies of LIAN's" in said


def test_copies_are_known_by_their_colours_without_their_originals(export):
    assert residues_kept(save("hsqc_copy", HSQC, colours={"A2N-H": SURE, "F3N-H": DOUBTFUL})) == [[4, 5]]
