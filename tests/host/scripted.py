"""A tiny project, and an engine that answers it with a result written out here, so that every case is sure to arise.

M1 and P5 have no amide. A2 is sure and G3 likely. K4 is doubtful, and its runner-up is L6's amide. L6 is only a
guess, with a free runner-up. S7 and V8 are sure; the two CA peaks of V8 overlap. The last HSQC peak is junk.
"""

import json
import shlex
import sys
from dataclasses import replace

from lian_engine.errors import Notice
from lian_engine.model.protein import Atom, Protein
from lian_engine.model.result import Amide, Candidate, ListHealth, Optimum, PeakUse, Residue, Result, StripPeak
from lian_engine.model.stored import load_job, save_result

SEQUENCE = "MAGKPLSV"
# N, H, CA and the preceding CA of amides in rising order, which is their order in the job.
AMIDES = [(110.0 + 2 * row, 8.0 + row / 8, 50.0 + row, 60.0 + row) for row in range(7)]
A2, G3, K4, L6, S7, V8, JUNK = range(7)
CHOICES = {2: [(A2, 0.99)], 3: [(G3, 0.85)], 4: [(K4, 0.6), (L6, 0.3)], 6: [(L6, 0.4), (JUNK, 0.2)]}
CHOICES |= {7: [(S7, 0.97)], 8: [(V8, 0.96)]}
SETTLES = {3: 3.0, 4: 2.0, 6: 1.0}
WIDTH = 30.0
"""The HSQC's sweep width in N."""

SCRIPT = """#!/bin/sh
here=$(dirname "$0")
test "$2" = -c && BROWSER="$here/browser" exec {python} "$@"
case "$6" in
    export | _sequence) exec {python} "$@" ;;
    example) test -e "$here/broken" && . "$here/broken"; mkdir "$8"; cp "$here/result.json" "$8"; exit ;;
esac
env > environment
echo $$ > "$here/pid"
echo '{{"progress": 0.4, "text": "Linking the strips"}}'
while test -e "$here/held"; do sleep 0.05; done
test -e "$here/broken" && . "$here/broken"
mkdir results
cp "$here/result.json" results
echo report > results/report.html
"""
BROWSER = """#!/bin/sh
echo "$1" > "$(dirname "$0")/opened"
"""


def project():
    """The HNCA's axes are N, C, H. Its peaks 2 * row and 2 * row + 1 belong to the HSQC's peak `row`."""
    hsqc = [{"position": [n, h], "height": 9e5} for n, h, _, _ in AMIDES]
    hnca = [{"position": [n, c, h], "height": 4e5} for n, h, *carbons in AMIDES[:JUNK] for c in carbons][:-1]
    return {
        "molecule": {"sequence": SEQUENCE, "first_residue_number": "1"},
        "spectra": [
            {"name": "nhsqc", "nuclei": ["15N", "1H"], "sweep_width": [WIDTH, 6.0], "peaks": hsqc},
            {"name": "hnca", "nuclei": ["N", "C", "HN"], "sweep_width": [28.0, 32.0, 6.0], "peaks": hnca},
        ],
    }


def result(first=1, fixed=(), warning=None, sequence=SEQUENCE):
    protein = Protein(sequence, first)
    residues = []
    for place, number in enumerate(protein.numbers, 1):
        best, *others = [_candidate(protein, number, *each) for each in CHOICES.get(place, ())] or [None]
        status = "unassigned" if not best else "candidate" if best.confidence < 0.5 else "assigned"
        note = "" if best else "no amide fits"
        status = "fixed" if number in fixed else status
        residues.append(Residue(number, protein.type_of(number), status, best, tuple(others), 12.5, note=note))
    residues = [
        replace(each, settles=SETTLES.get(at, 0.0), is_linked=at in (3, 4)) for at, each in enumerate(residues, 1)
    ]
    lists = (ListHealth("nhsqc", 7, "HSQC", "NH"), ListHealth("hnca", 11, "HNCA", "NCH", offsets={"N": 0.25}))
    notices = (Notice("info", "The carbons are well referenced."), *([Notice("warning", warning)] if warning else []))
    optimum, amides = Optimum("default", "lian2", -5.0, -5.0, 0.0), tuple(_amide(first, row) for row in range(JUNK + 1))
    return Result(protein, tuple(residues), (), optimum, lists, notices=notices, amides=amides)


def with_folded_amides(result, numbers):
    """These residues' amides lie one sweep width too high in every spectrum."""
    residues = [
        replace(each, best=replace(each.best, unfolding=-WIDTH)) if each.number in numbers else each
        for each in result.residues
    ]
    return replace(result, residues=tuple(residues))


def _candidate(protein, number, row, confidence):
    n, h, own, preceding = AMIDES[row]
    nitrogen, proton, carbon = (Atom(number, protein.type_of(number), name) for name in ("N", "H", "CA"))
    before = Atom(number - 1, protein.type_of(number - 1), "CA")
    peaks = [PeakUse(0, row, (nitrogen, proton))]
    if row == JUNK:
        return Candidate(n, h, confidence, {}, tuple(peaks), amide=row)
    peaks += [PeakUse(1, 2 * row, (nitrogen, carbon, proton))]
    peaks += [PeakUse(1, 2 * row + (row != V8), (nitrogen, before, proton))]
    return Candidate(n, h, confidence, {"CA": own, "CA-1": preceding}, tuple(peaks), amide=row)


def _amide(first, row):
    n, h, own, preceding = AMIDES[row]
    places = [(place + first - 1, chance) for place in CHOICES for each, chance in CHOICES[place] if each == row]
    peaks = [StripPeak(0, row, ("N", "H"))]
    if row != JUNK:
        peaks += [StripPeak(1, 2 * row, ("N", "CA", "H")), StripPeak(1, 2 * row + (row != V8), ("N", "CA-1", "H"))]
    carbons, kind = {} if row == JUNK else {"CA": own, "CA-1": preceding}, {L6: "unplaced", JUNK: "lone peak"}
    return Amide(n, h, carbons, tuple(peaks), tuple(sorted(places, key=lambda each: -each[1])), kind.get(row, ""))


class ScriptedEngine:
    def __init__(self, folder):
        self.folder, self.path = folder, folder / "python"
        folder.mkdir()
        for path, script in (
            (self.path, SCRIPT.format(python=shlex.quote(sys.executable))),
            (folder / "browser", BROWSER),
        ):
            path.write_text(script)
            path.chmod(0o755)
        self.answer(result())

    def answer(self, answer):
        save_result(answer, self.folder / "result.json")

    def hold(self):
        (self.folder / "held").touch()

    def release(self):
        (self.folder / "held").unlink()

    def break_with(self, shell_commands):
        (self.folder / "broken").write_text(shell_commands + "\n")


def last_job(host):
    """As the real engine reads it."""
    return load_job(host.last_run() / "job.json")


def last_command(host):
    return json.loads((host.last_run() / "log.txt").read_text().splitlines()[0])["command"]
