"""Installing into an empty home folder, and driving the stand-in host from a test."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parents[1]
PATIENCE = 90
SPARKY, POKY, WITHOUT_TTK = ("sparky", "2.7"), ("poky", "3.7"), ("sparky", "2.7", "no-ttk")
HOSTS = [SPARKY, POKY, ("poky", "current"), WITHOUT_TTK]


def only_on(*hosts):
    """Marks a slow test that need not run on every host."""
    return pytest.mark.parametrize("kind", [pytest.param(each, marks=pytest.mark.slow) for each in hosts], ids="-".join)


def quick(host=SPARKY):
    """Marks a test to run on this host in the quick run. Its runs on the other hosts stay slow."""
    kinds = [each if each == host else pytest.param(each, marks=pytest.mark.slow) for each in HOSTS]
    return pytest.mark.parametrize("kind", kinds, ids="-".join)


def lacking(what):
    """CI must run these tests, so there a missing tool is a failure."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


def find_python(version):
    """From the setting LIAN_PYTHON27 or LIAN_PYTHON37, the PATH or pyenv. It must have Tk."""
    if version == "current":
        setting, paths = None, [sys.executable]
    else:
        setting = "LIAN_PYTHON" + version.replace(".", "")
        pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
        paths = [os.environ.get(setting), shutil.which(f"python{version}")]
        paths += sorted(pyenv.glob(f"versions/{version}.*/bin/python"))
    for path in filter(None, paths):
        probe = subprocess.run([path, "-c", "import _tkinter, ctypes, sys; print(sys.executable)"], capture_output=True)
        if probe.returncode == 0:
            return probe.stdout.decode().strip()  # A pyenv shim would not work in another home folder.
    lacking(f"Python {version} with Tk" + (f": set {setting}, or run tests/host/old_pythons.sh" if setting else ""))


@contextmanager
def virtual_screen():
    if not shutil.which("Xvfb"):
        lacking("Xvfb, a virtual screen")
    read, write = os.pipe()
    command = ["Xvfb", "-displayfd", str(write), "-screen", "0", "1366x768x24", "-dpi", "96", "-nolisten", "tcp"]
    server = subprocess.Popen([*command, "-noreset"], pass_fds=[write], stderr=subprocess.DEVNULL)
    os.close(write)
    with os.fdopen(read) as announcement:
        number = announcement.readline().strip()
    assert number, "Xvfb did not start"
    try:
        yield f":{number}"
    finally:
        server.terminate()
        server.wait()


def environment(home):
    kept = {name: value for name, value in os.environ.items() if name not in ("SPARKYHOME", "POKYHOME")}
    return {**kept, "HOME": str(home), "USERPROFILE": str(home)}


AS_THE_OWNER = """
import os, runpy, sys
if os.name == "posix":
    import pwd
    entry = pwd.struct_passwd(("zoe", "x", os.getuid(), os.getgid(), "", os.environ["REGISTERED_HOME"], ""))
    pwd.getpwuid = lambda uid: entry
del sys.argv[0]
runpy.run_path(sys.argv[0], run_name="__main__")
"""
"""Runs a script as a user whom the password file gives the test's home folder, so that the real one is spared."""


def install(home, *arguments, python=sys.executable, checkout=CHECKOUT, **settings):
    command = [python, "-c", AS_THE_OWNER, checkout / "install.py", *arguments]
    settings = environment(home) | {"REGISTERED_HOME": str(home)} | settings
    return subprocess.run(command, env=settings, cwd=home, capture_output=True, text=True)


def pip_settings():
    """The tester's own pip configuration and cache, which an empty home folder would hide."""
    folders = {"XDG_CONFIG_HOME": ".config", "XDG_CACHE_HOME": ".cache"}
    return {name: os.environ.get(name) or str(Path.home() / folder) for name, folder in folders.items()}


def wait_until(condition, describe=str):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, f"waited in vain: {describe()}"
        time.sleep(0.03)


class Host:
    """A running stand-in. Any method of stand_in/user.py can be called on it."""

    def __init__(self, python, flavour, home, display, *flaws):
        self.home, self.flavour, self.shell_expected = home, flavour, ""
        command = [python, "-B", HERE / "stand_in" / "launch.py", flavour, *flaws]
        settings = environment(home) | _launcher_settings(home / "host") | {"DISPLAY": display}
        self.process = subprocess.Popen(command, env=settings, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd="/")

    def __getattr__(self, name):
        return lambda *arguments: self._call(name, arguments)

    def _call(self, name, arguments):
        self.process.stdin.write(json.dumps([name, arguments], default=str).encode() + b"\n")
        self.process.stdin.flush()
        reply = json.loads(self.process.stdout.readline())
        assert "error" not in reply, reply["error"]
        assert not reply["violations"]
        assert self.shell_expected in reply["shell"] if self.shell_expected else not reply["shell"], reply["shell"]
        return reply["value"]

    def start_lian(self, project):
        self.open_project(project)
        self.type_keys("Li")
        return self

    def text(self):
        return "\n".join(self.words())

    def run(self):
        """Press the main button, and wait for the engine."""
        self.press("Run again" if "Run again" in self.buttons() else "Run LIAN")
        self.wait()

    def wait(self):
        wait_until(lambda: "Stop" not in self.buttons(), self.text)
        assert "LIAN met a fault" not in self.text(), self.text()

    def remove_labels(self):
        self.turn_to("Set up")
        self.press("Remove LIAN's labels and peaks")

    def run_code(self, code):
        """In the host's own Python."""
        (self.home / "code.py").write_text(code + "\n")
        self.run_script(self.home / "code.py")

    def set_threshold(self, value):
        self.slide("min_confidence", value)
        wait_until(lambda: abs(self.saved_settings().get("min_confidence", 0.5) - value) < 0.015)

    def export(self, title, path):
        self.turn_to("Export")
        self.press(title)
        self.will_pick(path)
        self.press("Export…")
        self.wait()

    def peaks(self):
        """By spectrum and serial number, all that is saved of each peak."""
        spectra = self.saved_project()["spectra"]
        return {(spectrum["name"], peak["serial"]): peak for spectrum in spectra for peak in spectrum["peaks"]}

    def assignments(self):
        return {place: peak["assignment"] for place, peak in self.peaks().items() if any(peak["atoms"])}

    def saved_settings(self):
        values = self.saved_project()["molecule"]
        pieces = int(values.get("lian_settings", "2 0").split()[1])
        return json.loads("".join(values[f"lian_settings_{number + 1}"] for number in range(pieces)) or "{}")

    def shifts(self):
        """The resonance list, by group and atom."""
        return {(group, atom): shift for group, atom, shift in self.saved_project()["shifts"]}

    def last_run(self):
        """The folder of the latest run of the engine."""
        jobs = (self.home / self.flavour.capitalize() / "LIAN").glob("*/job.json")
        return max(jobs, key=lambda path: path.stat().st_mtime_ns).parent

    def quit(self):
        self.process.stdin.close()
        try:
            self.process.wait(10)
        finally:
            self.process.kill()
            self.process.stdout.close()


def _launcher_settings(folder):
    """What the host's launcher sets. Its libraries are too old for the engine, and no extension can count on them."""
    for name in ("python", "modules"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    for name in ("numpy", "scipy"):
        (folder / "python" / f"{name}.py").write_text("raise ImportError('this is the old library of the host')\n")
    return {
        "SPARKY_INSTALL": str(folder),
        "PYTHONPATH": str(folder / "python"),
        "LD_LIBRARY_PATH": str(folder / "lib"),
        "TCLTK_LIB": str(folder / "lib"),
        "PATH": os.pathsep.join([str(folder / "bin"), os.environ["PATH"]]),
        "LC_ALL": "C",
    }
