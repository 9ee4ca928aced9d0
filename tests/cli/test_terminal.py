import json
import os
import re
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest

from lian_engine.errors import LianError, Notice
from lian_engine.model.result import Shift, SideChain
from tests.write.handmade import handmade


def test_summary_says_what_was_inferred_and_reads_without_colour(lian, engine):
    ran = lian("assign INPUTS --out out")
    assert "Solving" in ran.err
    assert "\x1b" not in ran.out
    assert re.search(r"hnca.list +HNCA +CHN +13 +77% +N \+0.12", ran.out)
    assert "1  MAGSPLNKV\n    **+ ?!.*\n" in ran.out
    for words in (
        "* 3 sure (0.95+)",
        "Assigned 5 of 7 amides, 3 of them sure.",
        "Objective -41.25, bound -41.25, gap 0",
        "WARNING: Few peaks link the residues.",
        "The exports hold 9 of 15 shifts",
    ):
        assert words in ran.out


def test_colour_can_be_forced_and_no_color_outranks_that(lian, engine):
    os.environ["FORCE_COLOR"] = "1"
    assert re.search(r"\x1b\[[\d;]+mA\x1b\[0m", lian("assign INPUTS --out out").out)
    os.environ["NO_COLOR"] = "1"
    assert "\x1b" not in lian("assign INPUTS --out out").out


def test_time_out_is_said_plainly(lian, engine):
    result = handmade()[1]
    engine.outcome = replace(result, optimum=replace(result.optimum, gap=0.1, timed_out=True))
    said = " ".join(lian("assign INPUTS --out out").out.split())
    assert "WARNING: The time limit ran out. This is the best answer found so far, and none of LIAN's labels" in said
    assert "best answer among" not in said


def test_users_text_cannot_steer_the_terminal(lian, engine):
    engine.outcome = replace(handmade()[1], notices=(Notice("info", "a\x1b[2Jb\rc"),))
    assert "Note: a [2Jb c\n" in lian("assign INPUTS --out out").out


def test_json_progress_is_all_that_standard_output_carries(lian, engine):
    ran = lian("assign INPUTS --out out --progress json")
    lines = [json.loads(line) for line in ran.out.splitlines()]
    fractions = [line["progress"] for line in lines]
    assert (fractions, fractions[0], fractions[-1]) == (sorted(fractions), 0, 1)
    assert "Solving" in [line["text"] for line in lines]
    assert "Assigned 5 of 7" in ran.err


@pytest.mark.parametrize(
    ("outcome", "status", "message"),
    [
        (LianError("No list has carbons."), 1, "No list has carbons."),
        (KeyboardInterrupt(), 130, "Stopped."),
        (MemoryError(), 70, "ran out of memory"),
    ],
)
def test_failure_ends_the_json_lines_with_its_cause_and_writes_nothing(lian, engine, outcome, status, message):
    engine.outcome = outcome
    ran = lian("assign INPUTS --out out --progress json")
    assert ran.status == status
    assert message in json.loads(ran.out.splitlines()[-1])["error"]
    assert not Path("out").exists()


def test_usage_error_is_json_too(lian):
    assert "--out" in json.loads(lian("assign INPUTS --progress=json").out)["error"]


def test_fault_in_lian_goes_to_a_log_and_not_to_the_screen(lian, engine, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    engine.outcome = ZeroDivisionError("division by zero")
    ran = lian("assign INPUTS --out out")
    (log,) = tmp_path.glob("lian-*.log")
    assert (ran.status, "Traceback" in ran.err, str(log) in ran.err) == (70, False, True)
    assert "Traceback" in log.read_text()


def test_summary_has_a_line_on_the_side_chains_only_if_there_are_any(lian, engine):
    assert "Side chains" not in lian("assign INPUTS --out out").out
    engine.outcome = replace(handmade()[1], side_chains=(SideChain(2, (Shift(2, "A", "HA", 4.3, 0.01, 0.99),)),))
    said = lian("assign INPUTS --out out").out
    assert "3 of them sure.\nSide chains: 1 of 42 protons, 1 of them sure.\n" in said
    assert "The exports hold 10 of 16 shifts" in said
