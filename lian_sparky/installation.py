"""What install.py has put in place: the engine's Python, and the engine's tables.

The dialog cannot import the engine. It starts it as a child, free of the host's own Python and libraries, and reads its
tables of atoms, experiments and side chains as files.
"""

import os
import re
import sys

from lian_sparky import Problem
from lian_sparky.strings import native, native_path, read_json

MYPY = False
if MYPY:
    from typing import Any, Dict, Tuple


RECORD, FORMAT, VERSION = "install.json", "lian-install", 1
FOLDER = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
DEFAULT_KEYS = "Li"
HARMFUL = ("PYTHON", "LD_LIBRARY", "LD_PRELOAD", "DYLD_", "TCL", "TK_", "TIX_", "QT_", "__PYVENV_LAUNCHER__")
ENGINE = ["-E", "-X", "utf8", "-m", "lian_engine"]
"""Python's arguments. -E ignores the PYTHON* variables, and UTF-8 mode keeps the output readable in any locale."""
HOST_FOLDERS = ("SPARKY_INSTALL", "POKY_INSTALL")

TABLES = ("atoms.json", "experiments.json", "unusable_experiments.json", "side_chains.json", "spellings.py")
"""The engine's files that the dialog needs too."""
HERE = os.path.dirname(os.path.abspath(__file__))
ENGINES_TABLES = os.path.join(os.path.dirname(HERE), "lian_engine", "model")


def record(folder=FOLDER):
    # type: (str) -> Dict[str, Any]
    path = os.path.join(folder, RECORD)
    try:
        found = read_json(path)
        if found["format"] == FORMAT and found["version"] <= VERSION and found["engine"]:
            return found
    except (EnvironmentError, ValueError, KeyError, TypeError):
        pass
    raise Problem("LIAN's installation is incomplete: %s is missing or damaged. Run install.py again." % native(path))


def engine_python():
    # type: () -> str
    python = native_path(record()["engine"])
    if not os.path.isfile(python):
        raise Problem("LIAN's engine is missing: there is no %s. Run install.py again." % native(python))
    return python


def without_launcher(python):
    # type: (str) -> Tuple[str, Dict[str, str]]
    """The program to start for a Python, and the settings that it then needs.

    On Windows, an environment's python.exe only launches the real one. It stays as long as that does, and holds its
    first folder and log open, so that they cannot be deleted. This does what it would, as multiprocessing does too.
    """
    try:
        with open(os.path.join(os.path.dirname(os.path.dirname(python)), "pyvenv.cfg"), "rb") as stream:
            home = re.findall(r"(?m)^home *= *(.*\S)", native(stream.read()))
    except EnvironmentError:
        return python, {}
    real = os.path.join(native_path(home[0]), os.path.basename(python)) if home else ""
    return (real, {"__PYVENV_LAUNCHER__": python}) if real.endswith(".exe") and os.path.isfile(real) else (python, {})


def fingerprint():
    # type: () -> Any
    """A value that changes when install.py is run again, and with the settings that a new engine would find."""
    path = os.path.join(FOLDER, RECORD)
    return os.path.isfile(path) and os.path.getmtime(path), clean_environment()


def clean_environment():
    # type: () -> Dict[str, str]
    """The host's launcher points Python and the linker at its own old libraries, which would break any child."""
    clean = {name: value for name, value in os.environ.items() if not name.upper().startswith(HARMFUL)}
    folders = [os.path.join(os.path.normcase(clean[name]), "") for name in HOST_FOLDERS if clean.get(name)]
    entries = clean.get("PATH", os.defpath).split(os.pathsep)
    ours = [entry for entry in entries if not os.path.join(os.path.normcase(entry), "").startswith(tuple(folders))]
    clean["PATH"] = os.pathsep.join(ours)
    return clean


def detached():
    # type: () -> Dict[str, Any]
    """Arguments for Popen: no console window on Windows, and elsewhere a process group that can be ended as one."""
    if sys.platform == "win32":
        return {"creationflags": 0x08000000}
    session = {"preexec_fn": os.setsid} if str is bytes else {"start_new_session": True}  # type: Dict[str, Any]
    return dict(session, close_fds=True)


def read_table(name):
    # type: (str) -> Any
    return read_json(_engines_file(name))


def read_module(name):
    # type: (str) -> Dict[str, Any]
    """What one of the engine's modules defines. It is run alone, as the rest of the engine needs a newer Python."""
    defined = {}  # type: Dict[str, Any]
    with open(_engines_file(name), "rb") as source:
        exec(compile(source.read(), name, "exec"), defined)
    return defined


def _engines_file(name):
    # type: (str) -> str
    """The installer puts a copy beside this module. In a checkout there is only the engine's own."""
    beside = os.path.join(HERE, name)
    return beside if os.path.isfile(beside) else os.path.join(ENGINES_TABLES, name)
