import json
from pathlib import Path

import pytest

from lian_engine.write import write_results
from tests.write.handmade import handmade
from tests.write.handmade_side_chains import with_side_chains
from tests.write.readers import star_frames
from tests.write.test_side_chain_exports import ambiguity_codes, of_residue


def test_export_writes_the_labels_as_they_stand_and_solves_nothing(lian, engine):
    hsqc = Path("peaks/hsqc.list")
    hsqc.write_text(hsqc.read_text().replace("?-?", "K8N-H", 1))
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


def test_export_replaces_an_older_export_and_tells_a_calling_program(lian):
    Path("a.str").write_text("older")
    assert json.loads(lian("export INPUTS --out a.str --progress json").out)["progress"] == 1
    assert Path("a.str").read_text().startswith("data_")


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
