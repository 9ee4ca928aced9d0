"""The stand-in against a running Sparky core: the probe that recorded the core's behaviour is run in it."""

import re
import subprocess

import pytest

from tests.host import harness, scripted
from tests.host.harness import SPARKY, only_on

pytestmark = only_on(SPARKY)

NOT_MODELLED = "|".join(
    (
        r"Observed in|dir\(|font actual|SPARKYHOME|microseconds",  # which machine it ran on
        r"data_height|data_size|noise|region|scale_offset|dataless",  # the spectrum's data
        r"pick_|in got|in again|\.center\(\)|\.fit\(|\.volume",  # picking and fitting
        r"levels|pixel_size|axis_order|is_shown|crosshair|show_ornaments|'wm'|'pack'|None, 56|plot|strips",  # drawing
        r"host\.Label|'pk'",  # free labels and locks
    )
)


def observations(path):
    """Each line's code and outcome. An error counts by its kind, and the question about overwriting not at all."""
    lines = (line.partition("   # ")[0] for line in path.read_text().splitlines())
    return [re.sub(r"(RAISES [^:]*):.*|  \[POP-UP: save file.*", r"\1", line) for line in lines]


def test_the_stand_in_does_what_the_core_was_seen_to_do(shared, launch, tmp_path):
    launch().run_probe(shared / "host" / "probe.py", tmp_path / "observed.txt")
    pairs = zip(observations(shared / "host" / "observed.txt"), observations(tmp_path / "observed.txt"), strict=True)
    compared = [(core, ours) for core, ours in pairs if not re.search(NOT_MODELLED, core.partition("  ->  ")[0])]
    assert [(core, ours) for core, ours in compared if core != ours] == []
    assert sum("  ->  " in core for core, _ in compared) > 150


LOAD_ORDER = """
import sparky
session = sparky.session_list[0]
def look(when):
    peaks = [len(spectrum.peak_list()) for spectrum in session.project.spectrum_list()]
    with open(%r, "a") as seen:
        seen.write("%%s %%s %%s\\n" %% (when, peaks, session.project.saved_value("key")))
def added(spectrum):
    look("notice")
    session.tk.after_idle(look, "idle")
    session.tk.after(0, look, "timer")
session.notify_me("added spectrum to project", added)
"""


def test_idle_tasks_run_in_mid_load_and_the_projects_values_come_last_and_outlive_it(launch, tmp_path):
    (tmp_path / "script.py").write_text(LOAD_ORDER % str(tmp_path / "seen"))
    spectrum = scripted.project()["spectra"][0] | {"peaks": [{"position": [120.0, 8.0]}] * 150}
    host = launch()
    host.open_project({"values": {"key": "old"}})
    host.run_script(tmp_path / "script.py")
    host.open_project({"values": {"key": "new"}, "spectra": [spectrum]})
    assert (tmp_path / "seen").read_text().splitlines() == ["notice [0] old", "idle [100] old", "timer [150] new"]


@pytest.mark.parametrize(("version", "caught_by"), [("2.7", "bare"), ("3.7", "SystemError")])
def test_the_stand_in_raises_as_the_hosts_do(kind, version, caught_by):
    code = """
import model, wall
spectrum = model.Spectrum(model.Condition(model.Molecule({}), ""), dict(name="a", nuclei="H", sweep_width=[1]))
peak = wall.outward(spectrum.place_peak([1]))
spectrum.close()
try:
    try: hasattr(peak, "frequency")
    except BaseException as error: print(type(error).__name__)
except: print("bare")
"""
    command = [harness.find_python(version), "-B", "-c", code]
    assert subprocess.check_output(command, cwd=harness.HERE / "stand_in", text=True).strip() == caught_by
