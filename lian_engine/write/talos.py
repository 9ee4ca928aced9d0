"""The input table of TALOS-N."""

from textwrap import wrap

from lian_engine.model.atoms import BACKBONE
from lian_engine.write.export import Export

_ATOMS = {name: name for name in (*BACKBONE, "HA", "HA2", "HA3")} | {"H": "HN"}
_CYSTINE_CB = 35.0
"""In ppm. The CB of a Cys lies near 28 ppm, and near 42 in a disulphide, which TALOS-N is told by a "c"."""


def talos_table(export: Export) -> str:
    letters = dict(zip(export.protein.numbers, export.protein.sequence, strict=True))
    oxidised = [s.residue for s in export.shifts if (s.type, s.atom) == ("C", "CB") and s.value > _CYSTINE_CB]
    letters |= dict.fromkeys(oxidised, "c")
    remarks = ["Cys with a CB shift like that of a disulphide is written c. Check any Cys that has no CB."]
    blocks = " ".join(wrap("".join(letters.values()), 10))
    lines = [
        *(f"REMARK {remark}" for remark in (*export.remarks, *(remarks if "C" in export.protein.sequence else ()))),
        "",
        f"DATA FIRST_RESID {export.protein.first_residue}",
        *(f"DATA SEQUENCE {line}" for line in wrap(blocks, 54)),
        "",
        "VARS   RESID RESNAME ATOMNAME SHIFT",
        "FORMAT %4d %1s %4s %8.3f",
        "",
        *(
            f"{shift.residue:4d} {letters[shift.residue]} {_ATOMS[shift.atom]:>4} {shift.value:8.3f}"
            for shift in export.shifts
            if shift.atom in _ATOMS
        ),
    ]
    return "\n".join(lines) + "\n"
