"""Side-chain labels, LIAN's own and users', on their way through `lian export`."""

import numpy as np
import pytest

from lian_engine.model.atom_names import atoms_meant
from lian_engine.model.job import Job
from lian_engine.model.peaks import PeakList
from lian_engine.model.protein import Atom, Protein
from lian_engine.write import EXPORTS
from lian_engine.write.from_labels import export_labels
from tests.write.handmade_side_chains import label_of
from tests.write.readers import wwpdb_complaints
from tests.write.test_side_chain_exports import ambiguity_codes, of_residue

PROTEIN = Protein("MAVKLEIFTS")
CARBONS = {
    "A2": {"CA": 52.7, "CB": 19.2}, "V3": {"CA": 62.5, "CB": 32.7}, "K4": {"CA": 56.4, "CB": 33.1},
    "L5": {"CA": 55.0, "CB": 42.3}, "E6": {"CA": 57.1, "CB": 30.2}, "I7": {"CA": 61.2, "CB": 38.6},
    "F8": {"CA": 58.0, "CB": 39.9}, "T9": {"CA": 62.0, "CB": 69.8},
}  # fmt: skip


def labelled(name, peaks, **settings):
    return PeakList(name, np.array(list(peaks.values())), labels=tuple(map(label_of, peaks)), **settings)


def exported(*lists):
    export, notices = export_labels(Job(PROTEIN, lists))
    return {(shift.residue, shift.atom): shift.value for shift in export.shifts}, " ".join(n.text for n in notices)


def hncacb():
    peaks = {f"{at}N-{atom}-H": (120, ppm, 8) for at, atoms in CARBONS.items() for atom, ppm in atoms.items()}
    return labelled("hncacb", peaks)


def hcch_tocsy(place):
    """Each carbon has more peaks here than in the HNCACB, and two carbons are only here."""
    carbons = [(at, atom, ppm) for at, atoms in CARBONS.items() for atom, ppm in atoms.items()]
    carbons += [("I7", "CD1", 13.1), ("K4", "CE", 42.0)]
    peaks = {
        f"{at}{other}-{at}{atom}-H{atom[1:]}": (4.2, place(ppm), 4.2 if atom == "CA" else 2)
        for at, atom, ppm in carbons
        for other in ("HA", "HA*")
    }
    return labelled("hcch_tocsy", peaks)


@pytest.mark.parametrize(
    ("letter", "spellings", "meant"),
    [
        ("A", "MB QB HB HB* HB# HB% HB1 HB3", "MB"),
        ("S", "QB HB HB* HB# HB%", "HB2 HB3"),
        ("S", "HB2 HBx HBa", "HB2"),
        ("S", "HB3 HBy HBb HB1", "HB3"),
        ("G", "QA HA HA#", "HA2 HA3"),
        ("V", "MG1 QG1 HG1 HG1* HG12 HGx% HGa*", "MG1"),
        ("V", "QQG QG HG* MG", "MG1 MG2"),
        ("L", "CD CD* CD%", "CD1 CD2"),
        ("L", "CD2 CDy CDb", "CD2"),
        ("I", "QG1 QG HG1 HG1%", "HG12 HG13"),
        ("I", "MG MG2 QG2 HG2 HG2% HG21", "MG"),
        ("I", "MD MD1 QD1 HD1 HD1# HD*", "MD"),
        ("T", "MG QG2 HG2 HG2* HG*", "MG"),
        ("M", "ME QE HE HE%", "ME"),
        ("N", "QD2 HD2 HD2*", "HD21 HD22"),
        ("Q", "HE22 HE2y HE2b", "HE22"),
        ("F", "QD HD HD%", "HD1 HD2"),
        ("K", "QZ MZ HZ HZ* HZ1", "QZ"),
        ("R", "QH1 HH1* HH1", "HH11 HH12"),
        ("R", "QQH HH* HH%", "HH11 HH12 HH21 HH22"),
        ("R", "NH* NH%", "NH1 NH2"),
        ("W", "NE1 NE", "NE1"),
        ("Y", "HH", "HH"),
        ("T", "HG1", "HG1"),
        ("A", "HG CG MG HB4 N1", ""),
        ("S", "MB", ""),
        ("I", "CG", ""),
    ],
)
def test_usual_spellings_name_the_same_atoms(letter, spellings, meant):
    for name in spellings.split():
        assert " ".join(atom.name for atom in atoms_meant(Atom(1, letter, name))) == meant, name


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["nmrstar", "nef"])
def test_users_names_are_exported_as_lians_are(tmp_path, kind):
    carbons = {"CB": (19.2, 1.39), "CG1": (21.4, 0.95), "CE": (41.9, 2.98), "CG": (24.8, 1.41)}
    texts = []
    for labels in ("A2CB-MB V3CG1-MG1 K4CE-QE K4CG-HG3", "A2CB-HB# V3CGa-HGa* K4CE-HE* K4CG-HGy"):
        peaks = labelled("chsqc", dict(zip(labels.split(), carbons.values(), strict=True)))
        name, writer = EXPORTS[kind]
        (tmp_path / name).write_text(writer(export_labels(Job(PROTEIN, (peaks,)))[0]))
        texts.append([line for line in (tmp_path / name).open() if "uuid" not in line and "_date" not in line])
    assert texts[0] == texts[1]
    assert [text for text in wwpdb_complaints(tmp_path / name) if "coverage" not in text] == []


@pytest.mark.slow
def test_sides_of_a_ring_have_code_3_unless_they_have_one_shift(tmp_path):
    peaks = labelled("ring", {"F8CD1-HD1": (131.2, 7.1), "F8CE*-QE": (130.4, 7.3), "F8CZ-HZ": (129.0, 7.2)})
    (tmp_path / "a.str").write_text(EXPORTS["nmrstar"][1](export_labels(Job(PROTEIN, (peaks,)))[0]))
    assert of_residue(ambiguity_codes(tmp_path / "a.str"), 8) == "CD1:3 HD1:3 CE1:1 CE2:1 HE1:1 HE2:1 CZ:1 HZ:1"
    assert wwpdb_complaints(tmp_path / "a.str") == []


def test_label_for_both_protons_gives_no_shift_where_another_list_resolves_them():
    merged = labelled("hcconh", {"L5N-K4QB-L5H": (120, 1.75, 8), "L5N-K4QG-L5H": (120, 1.4, 8)})
    apart = labelled("chsqc", {"K4CB-HB2": (33, 1.8), "K4CB-HB3": (33, 1.7), "K4CG-HG2": (25, 1.45)})
    shifts, said = exported(merged, apart)
    assert [shifts.get((4, atom)) for atom in ("HB2", "HB3", "HG2", "HG3")] == [1.8, 1.7, 1.45, None]
    assert "Left out 1 atom (K4 HG3)" in said


@pytest.mark.parametrize("width", [20.0, 33.0])
def test_folded_hcch_list_on_another_reference_is_brought_onto_the_backbones_scale(width):
    shifts, said = exported(hcch_tocsy(lambda ppm: (ppm + 2.4 - 20) % width + 20), hncacb())
    carbons = {(int(at[1:]), atom): ppm for at, atoms in CARBONS.items() for atom, ppm in atoms.items()}
    carbons |= {(7, "CD1"): 13.1, (4, "CE"): 42.0}
    assert {atom: shifts[atom] for atom in carbons} == pytest.approx(carbons)
    assert "axis 2 is +2.40 ppm off" in said
    assert "unusual" not in said


def test_carbon_that_may_be_folded_by_an_unknown_width_draws_a_warning():
    assert "I7 CD1 at 43.10 ppm is very unusual" in exported(labelled("chsqc", {"I7CD1-MD": (43.1, 0.8)}))[1]
