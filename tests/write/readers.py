"""Readers and a validator that share no code with LIAN's writers."""

import json
import shutil
import tempfile
import warnings
from pathlib import Path

import pytest

ABOUT_A_STRUCTURE = (
    "coordinate file is mandatory",
    "Deposition of restraints",
    "strongly encourages",
    "strongly recom",
)


def star_frames(path):
    """Each saveframe's tags and loops, by gemmi's parser. A loop is a list of rows, under its category."""
    cif = pytest.importorskip("gemmi").cif
    frames = {}
    for frame in (item.frame for item in cif.read_file(str(path)).sole_block()):
        content = frames[frame.name] = {}
        for item in frame:
            if item.pair:
                content[item.pair[0].split(".")[1]] = cif.as_string(item.pair[1])
            else:
                tags, values = [tag.split(".")[1] for tag in item.loop.tags], list(map(cif.as_string, item.loop.values))
                rows = (values[start : start + len(tags)] for start in range(0, len(values), len(tags)))
                content[item.loop.tags[0].split(".")[0]] = [dict(zip(tags, row, strict=True)) for row in rows]
    return frames


def talos_table(path):
    import nmrglue

    with warnings.catch_warnings(action="ignore"):
        comments, _, rows = nmrglue.pipe.read_table(str(path))
    return "".join(comments), [(int(r[0]), r[1].decode(), r[2].decode(), float(r[3])) for r in rows]


def wwpdb_complaints(path):
    """The errors and warnings of the wwPDB's deposition checker, less those that ask for a structure."""
    with warnings.catch_warnings(action="ignore"), tempfile.TemporaryDirectory() as scratch:
        checker = pytest.importorskip("wwpdb.utils.nmr.NmrDpUtility").NmrDpUtility()
        checker.setSource(shutil.copy(path, scratch))
        checker.setWorkspace(scratch)
        checker.setLog(f"{scratch}/log.json")
        checker.addInput(name="check_mandatory_tag", value=True, type="param")
        checker.op(f"nmr-{path.suffix[1:]}-consistency-check")
        log = json.loads(Path(scratch, "log.json").read_text())
    kinds = (found for level in ("error", "warning") for kind, found in (log[level] or {}).items() if kind != "total")
    complaints = (str(complaint) for found in kinds for complaint in found)
    return [text for text in complaints if not any(words in text for words in ABOUT_A_STRUCTURE)]
