"""The input table of TALOS-N."""

from textwrap import wrap

from lian_engine.protein import BACKBONE
from lian_engine.write.export import Export

_ATOMS = {name: name for name in (*BACKBONE, "HA", "HA2", "HA3")} | {"H": "HN"}


def talos_table(export: Export) -> str:
    blocks = " ".join(wrap(export.protein.sequence, 10))
    lines = [
        *(f"REMARK {remark}" for remark in export.remarks),
        "",
        f"DATA FIRST_RESID {export.protein.first_residue}",
        *(f"DATA SEQUENCE {line}" for line in wrap(blocks, 54)),
        "",
        "VARS   RESID RESNAME ATOMNAME SHIFT",
        "FORMAT %4d %1s %4s %8.3f",
        "",
        *(
            f"{shift.residue:4d} {shift.type} {_ATOMS[shift.atom]:>4} {shift.value:8.3f}"
            for shift in export.shifts
            if shift.atom in _ATOMS
        ),
    ]
    return "\n".join(lines) + "\n"
