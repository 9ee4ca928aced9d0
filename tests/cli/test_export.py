import json
import re
from pathlib import Path

import pytest

from lian_engine.write import write_results
from tests.read.test_projects import PROJECT, SAVE, ucsf
from tests.write.handmade import handmade
from tests.write.handmade_side_chains import with_side_chains
from tests.write.readers import star_frames
from tests.write.test_side_chain_exports import ambiguity_codes, of_residue

NAMES = ["a.str", "a.nef", "a.tab", "a.rl"]


def test_export_writes_the_labels_as_they_stand_and_solves_nothing(lian, engine):
    relabel_a_peak()
    ran = lian("export INPUTS --out edited.str")
    assert (ran.status, engine.jobs) == (0, [])
    rows = star_frames("edited.str")["assigned_chem_shift_list_1"]["_Atom_chem_shift"]
    shifts = {(row["Auth_seq_ID"], row["Atom_ID"]): row["Val"] for row in rows}
    assert (shifts["8", "N"], shifts["1", "CA"]) == ("118.250", "55.310")
    assert f"Wrote {len(rows)} shifts to edited.str" in ran.out


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("shifts", "_Atom_chem_shift"),
        ("a.NEF", "nef_nmr_spectrum_hnca"),
        ("a.tab", "VARS"),
        ("a.rl", " 15N "),
        ("new/a.str --format talos", "VARS"),
    ],
)
def test_format_follows_the_flag_or_else_the_suffix(lian, flags, words):
    lian(f"export INPUTS --out {flags}")
    assert words in Path(flags.split()[0]).read_text()


def test_labels_that_do_not_fit_the_sequence_are_not_dropped_in_silence(lian):
    assert "if the first residue were 1" in lian("export INPUTS --out a.str --first-residue 20").err
    hsqc = Path("peaks/hsqc.list")
    hsqc.write_text(hsqc.read_text().replace("?-?", "W8N-H", 1))
    assert "hsqc.list" in lian("export INPUTS --out a.str").out


def test_export_has_the_shifts_of_residues_below_zero(lian):
    write_results(*handmade(-2), "tagged")
    lian("export sequence.fasta tagged/labelled --first-residue -2 --out tagged.rl")
    lian("export INPUTS --out plain.rl")
    tagged, plain = (
        [line.split() for line in Path(f"{name}.rl").read_text().splitlines()] for name in ("tagged", "plain")
    )
    assert [row[1:] for row in tagged] == [row[1:] for row in plain]
    assert tagged[0][0] == "M-2"


def relabel_a_peak():
    hsqc = Path("peaks/hsqc.list")
    hsqc.write_text(hsqc.read_text().replace("?-?", "K8N-H", 1))


@pytest.mark.parametrize("name", [*NAMES, "earlier/assignments.str", "earlier/resonances.rl"])
def test_export_replaces_an_older_export_and_tells_a_calling_program(lian, name):
    lian(f"export INPUTS --out {name}")
    before = Path(name).read_text()
    relabel_a_peak()
    assert json.loads(lian(f"export INPUTS --out {name} --progress json").out)["progress"] == 1
    assert "118.250" not in before
    assert "118.250" in Path(name).read_text()
    assert not list(Path().rglob("*.bak"))


@pytest.mark.parametrize("name", [*NAMES, "earlier/assignments.str", "earlier/resonances.rl"])
def test_export_stops_at_an_export_that_was_edited_unless_told_to_replace_it(lian, name):
    if name in NAMES:
        lian(f"export INPUTS --out {name}")
    edited = re.sub(r"(?<= )1(\d\d\.\d{3})", r"2\1", Path(name).read_text(), count=1)
    Path(name).write_text(edited)
    ran = lian(f"export INPUTS --out {name}")
    assert (ran.status, Path(name).read_text()) == (1, edited)
    assert f"{Path(name)} is in the way" in ran.err and "--replace" in ran.err
    assert lian(f"export INPUTS --out {name} --replace").status == 0
    assert Path(name).read_text() != edited


@pytest.mark.parametrize("name", ["list", "fasta", "edited copy", "Sparky's resonances", "result"])
def test_export_stops_at_any_other_file(lian, name):
    lian("export INPUTS --out a.str")
    lian("export INPUTS --out a.rl")
    texts = {
        "list": Path("peaks/hsqc.list").read_text(),
        "fasta": Path("sequence.fasta").read_text(),
        "edited copy": Path("a.str").read_text() + "# the sample\n",
        "Sparky's resonances": " Group   Atom  Nuc    Shift   SDev  Assignments\n\n" + Path("a.rl").read_text(),
    }
    target = Path("mine.list" if name in texts else "earlier/shifts.tsv")
    before = texts.get(name) or target.read_text()
    target.write_text(before)
    assert "is in the way" in lian(f"export INPUTS --out {target}").err
    assert target.read_text() == before


@pytest.mark.parametrize("content", [ucsf((b"15N", 60, 1680), (b"1H", 600, 3000)), bytes(64), SAVE, PROJECT], ids=len)
def test_export_never_replaces_a_spectrum_or_a_project(lian, content):
    content = content if isinstance(content, bytes) else content.encode()
    Path("mine").write_bytes(content)
    assert "which an export never replaces" in lian("export INPUTS --out mine --replace").err
    assert Path("mine").read_bytes() == content


@pytest.mark.parametrize("name", NAMES)
def test_export_of_a_release_that_kept_no_checksum_is_replaced_and_a_copy_kept(lian, name):
    lian(f"export INPUTS --out {name}")
    older = Path(name).read_text().replace("Exported by", "Written by")
    Path(name).write_text(older)
    Path(f".{name}.lian").unlink()
    Path(f"{name}.1.bak").write_text("mine")
    relabel_a_peak()
    assert f"is kept as {name}.2.bak" in lian(f"export INPUTS --out {name}").out
    assert [Path(f"{name}.{number}.bak").read_text() for number in (1, 2)] == ["mine", older]
    assert Path(name).read_text() != older


def test_export_fills_an_empty_file_and_outlasts_a_run_into_its_folder(lian):
    Path("earlier/mine.str").touch()
    assert lian("export INPUTS --out earlier/mine.str").status == 0
    write_results(*handmade(), "earlier")
    assert Path("earlier/mine.str").read_text().startswith("data_")


@pytest.mark.parametrize("inputs", ["INPUTS", "sequence.fasta peaks"])
def test_export_never_overwrites_an_input(lian, inputs):
    before = Path("peaks/hnca.list").read_text()
    assert "part of the input" in lian(f"export {inputs} --out peaks/hnca.list").err
    assert Path("peaks/hnca.list").read_text() == before


def test_export_of_lians_labelled_lists_has_the_side_chains_as_the_run_wrote_them(lian):
    write_results(*with_side_chains(), "whole", 0.5)
    assert lian("export sequence.fasta whole/labelled --sweep-width hcch_tocsy.list:C=30 --out again.str").status == 0
    run, again = (set(ambiguity_codes(name)) for name in ("whole/assignments.str", "again.str"))
    assert {row for row in again if row[1] != "CA:1"} < run
    assert of_residue(sorted(again), 7) == "HD21:2 HD22:2 ND2:1"
    assert {(2, "HB3:1", "1.390"), (4, "HB3:1", "3.870"), (9, "HG23:2", "0.820"), (9, "CA:1", "62.490")} < again
