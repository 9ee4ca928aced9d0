import csv
from dataclasses import replace

import pytest

from lian_engine.write import write_results
from tests.write.handmade import handmade, with_list, with_residue


def rows(folder, name, job, result):
    write_results(job, result, folder)
    with (folder / name).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def test_shifts_table_holds_every_shift_whatever_its_confidence(tmp_path):
    job, result = handmade(-2)
    table = rows(tmp_path, "shifts.tsv", job, result)
    assert list(table[0]) == ["residue", "type", "atom", "shift", "confidence"]
    assert [tuple(row.values())[:3] for row in table] == [(str(s.residue), s.type, s.atom) for s in result.shifts]
    assert [(float(row["shift"]), float(row["confidence"])) for row in table] == [
        (shift.value, shift.confidence) for shift in result.shifts
    ]


def test_confidence_just_under_sure_is_not_rounded_up_to_it(tmp_path):
    job, result = handmade()
    result = replace(result, shifts=(replace(result.shifts[0], confidence=0.949999),))
    assert float(rows(tmp_path, "shifts.tsv", job, result)[0]["confidence"]) < 0.95


def test_residue_table_gives_the_evidence_or_the_reason_for_none(tmp_path):
    job, result = handmade()
    table = rows(tmp_path, "residues.tsv", with_list(job, 0, lines=tuple(range(3, 10))), result)
    assert [row["status"] for row in table[4:7]] == ["unassigned", "assigned", "candidate"]
    assert table[4]["note"] == "proline"
    leucine = table[5]
    assert (leucine["grade"], leucine["confidence"], leucine["score"]) == ("doubtful", "0.6200", "7.8")
    assert (leucine["runner_up_N"], leucine["runner_up_confidence"]) == ("112.570", "0.2000")
    assert leucine["peaks"] == "hsqc.list, line 6; hnca.list, peak 7; hnca.list, peak 8"


def test_leftovers_are_listed_with_their_kind_and_peaks(tmp_path):
    (row,) = rows(tmp_path, "leftovers.tsv", *handmade())
    assert (row["kind"], row["H"], row["peaks"]) == ("side-chain NH2", "6.869", "hsqc.list, peak 7")


@pytest.mark.parametrize("text", ["=SUM(A1:A9)", "+1", "-2+3", "@12", "\t=1", '"=1\tx\ny'])
def test_users_text_is_neither_a_formula_nor_another_cell(tmp_path, text):
    job, result = handmade()
    result = with_residue(result, 1, note=text, best=replace(result.residues[1].best, spin_system=text))
    table = rows(tmp_path, "residues.tsv", with_list(job, 0, name=text), result)
    assert len(table) == len(result.residues)
    for column in ("note", "spin_system", "peaks"):
        assert table[1][column][0] not in "=+-@\t"
        assert " ".join(text.split()) in table[1][column]
