#!/usr/bin/env python3
"""Set LIAN up in .venv, the first time, and run it. This needs nothing but Python 3.11 or later.

python3 run.py example      assign the simulated example, into results/; add --structure for thin data and a model
python3 run.py test         run the quick tests, in under three minutes; more arguments go to pytest
python3 run.py test --all   run the slow tests too
python3 run.py assign ...   anything else goes to the lian command; try "assign --help"
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
OLDEST = (3, 11)


def set_up(extra: str = "") -> None:
    """Install the checkout, unless that was done already, in this place and for these dependencies."""
    stamp = VENV / f"lian-{extra or 'base'}.stamp"
    wanted = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if os.path.exists(PYTHON) and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Setting LIAN up in .venv. This happens once, and takes a minute or two.", file=sys.stderr, flush=True)
    if not has_pip() and not succeeds(sys.executable, "-m", "venv", str(VENV)):
        sys.exit(f"Could not make {VENV}. On Debian and Ubuntu, install the package python3-venv and try again.")
    from extensions.installer.packages import pip_steps

    for step in pip_steps(ROOT, extra, editable=True):
        if not succeeds(PYTHON, "-m", "pip", "--disable-pip-version-check", *step.arguments) and step.is_needed:
            sys.exit("pip could not install LIAN, for the reason above. It needs the network and 400 MB of disk.")
    for done in {stamp, VENV / "lian-base.stamp"}:
        done.write_text(wanted)


def has_pip() -> bool:
    return os.path.exists(PYTHON) and not subprocess.run([PYTHON, "-c", "import pip"], capture_output=True).returncode


def succeeds(*command: str) -> bool:
    """Standard output is kept for what LIAN itself prints."""
    return subprocess.call(command, cwd=ROOT, stdout=sys.stderr) == 0


def main(arguments: "list[str]") -> int:  # Quoted, so that an old Python gets as far as the advice below.
    if not arguments or arguments[0] in ("-h", "--help"):
        print(__doc__)
        return 0
    if sys.version_info < OLDEST:
        sys.exit(f"This is Python {sys.version.split()[0]}. LIAN needs 3.11 or later, which python.org has.")
    if arguments[0] == "test":
        set_up("test")
        path = os.pathsep.join([os.path.dirname(PYTHON), *os.get_exec_path()])
        return subprocess.call([PYTHON, "-m", "pytest", *arguments[1:]], cwd=ROOT, env={**os.environ, "PATH": path})
    set_up()
    if arguments[0] == "example":
        arguments = ["example", "--out", "results", *arguments[1:]]  # An --out of the user's comes later, and wins.
    return subprocess.call([PYTHON, "-m", "lian_engine", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
