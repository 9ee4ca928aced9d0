"""The dialog's own share of Run again: it does little, and what it leaves out changes nothing."""

import json
import subprocess
from dataclasses import replace

import pytest

from tests.host import harness, scripted
from tests.host.harness import wait_until
from tests.host.scripted import A2, G3, S7

COUNT_LOOKS = """
import json, os, model
looks, resonances = {}, model.Peak.resonances

def counted(peak):
    name = "%s %d" % (peak.spectrum.name, peak.serial)
    looks[name] = looks.get(name, 0) + 1
    with open(os.path.expanduser("~/looks.json"), "w") as file:
        json.dump(looks, file)
    return resonances(peak)

model.Peak.resonances = counted
"""
"""A peak's look is read before it is changed, and again afterwards."""
JSON = r"""
import sys
sys.path.insert(0, sys.argv[1])
from lian_sparky.strings import from_json, native, to_json
name = native(b"Zo\xc3\xab")
for spelled in (name, b"Zo\xc3\xab", b"Zo\xeb"):
    text = to_json({"z": [[0.1, None, (spelled, True)]], "b": [{"y": spelled, "x": 1}], "a": {}})
    assert text == '{"a":{},"b":[{"x":1,"y":"Zo\\u00eb"}],"z":[[0.1,null,["Zo\\u00eb",true]]]}', text
back = from_json(text)
assert back == {"z": [[0.1, None, [name, True]]], "b": [{"y": name, "x": 1}], "a": {}}
assert {type(each) for each in list(back) + [back["z"][0][2][0], back["b"][0]["y"], from_json('"a"')]} == {str}
"""


def with_confidences(confidences):
    result = scripted.result()
    residues = [
        replace(each, best=replace(each.best, confidence=confidences[each.number]))
        if each.number in confidences
        else each
        for each in result.residues
    ]
    return replace(result, residues=tuple(residues))


def test_only_the_peaks_whose_look_changes_are_touched(host, engine, home):
    host.start_lian(scripted.project()).run()
    before, colours = host.peaks(), host.cell_colours(3)
    engine.answer(with_confidences({2: 0.98, 3: 0.6}))
    host.run_code(COUNT_LOOKS)
    host.run()
    looks = json.loads((home / "looks.json").read_text())
    assert looks[f"nhsqc {A2}"] == looks[f"nhsqc {S7}"] == looks[f"nhsqc {G3}"] - 2
    changed = {place for place, peak in host.peaks().items() if peak != before[place]}
    assert changed == {("nhsqc", G3), ("hnca", 2 * G3), ("hnca", 2 * G3 + 1)}
    assert [row[1:3] for row in host.rows("residues")[1:3]] == [["sure", "0.98"], ["doubtful", "0.60"]]
    assert host.cell_colours(3) == host.cell_colours(4) != colours


def test_an_untouched_peak_is_saved_with_its_new_confidence(host, engine):
    host.start_lian(scripted.project()).run()
    engine.answer(with_confidences({2: 0.9625}))
    host.run()
    assert "0.9625" in host.saved_project()["spectra"][0]["values"]["lian_marks_1"]


def test_a_labelled_peak_that_is_moved_during_a_later_run_loses_its_label(host, engine):
    host.start_lian(scripted.project()).run()
    engine.hold()
    host.press("Run again")
    wait_until(lambda: "Linking the strips…" in host.words())
    host.set_peak("nhsqc", G3, "position", [125.0, 7.0])
    engine.release()
    host.wait()
    assert ("nhsqc", G3) not in host.assignments()
    assert "1 peak was moved or deleted" in host.text()


@pytest.mark.parametrize("is_on", [True, False])
def test_the_hosts_garbage_collector_is_left_as_it_was_even_by_a_failure(host, engine, is_on):
    host.run_code("import gc; gc.enable()" if is_on else "import gc; gc.disable()")
    engine.break_with("exit 1")
    host.start_lian(scripted.project()).run()
    host.run_code(f"import gc; assert gc.isenabled() == {is_on}")


@pytest.mark.parametrize("version", ["2.7", "3.7"])
def test_json_has_its_keys_in_order_and_native_strings_from_any_bytes(version):
    assert subprocess.run([harness.find_python(version), "-B", "-c", JSON, harness.CHECKOUT]).returncode == 0
