"""The engine's own Python environment, and the proof that it works."""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from extensions.installer import files, packages
from lian_sparky import Problem, installation
from lian_sparky.engine import RESULT_FORMAT, RESULT_VERSION, example_verdict

SOURCES = ("pyproject.toml", "README.md", "LICENSE")
PATIENCE = 300
"""The seconds to wait for a solve that takes a few. The first start of new libraries can be slow."""
LAST_LINES = 8


def python_in(environment: Path) -> Path:
    return environment / "Scripts" / "python.exe" if sys.platform == "win32" else environment / "bin" / "python"


def build(environment: Path) -> Path:
    """Install a copy of the engine, so that the checkout may go. Libraries that are there already stay."""
    python = python_in(environment)
    pip = [str(python), "-E", "-m", "pip", "--disable-pip-version-check"]
    if not _succeeds([*pip, "--version"]):
        failure = f"Python could not make {environment}. On Debian or Ubuntu it needs the package python3-venv."
        _run([sys.executable, "-m", "venv", "--clear", str(environment)], failure)
    with tempfile.TemporaryDirectory() as scratch:  # Built in the checkout, it would pick up an old build's files.
        shutil.copytree(files.CHECKOUT / "lian_engine", Path(scratch, "lian_engine"), ignore=files.CLUTTER)
        for name in SOURCES:
            shutil.copy(files.CHECKOUT / name, scratch)
        failure = "pip could not install the engine. It needs the network this once, and 400 MB of disk."
        for step in packages.pip_steps(Path(scratch)):
            if step.is_needed:
                _run([*pip, *step.arguments], failure)
            else:
                _succeeds([*pip, *step.arguments])
    return python


def prove(python: Path) -> str:
    """Assign the simulated example, starting the engine just as the dialog does."""
    if not python.is_file():
        raise Problem(f"The engine's Python, {python}, is not there.")
    with tempfile.TemporaryDirectory() as scratch:
        command = [str(python), *installation.ENGINE, "example", "--out", "example"]
        _run(command, f"The engine ({python}) could not assign its example.", scratch, PATIENCE)
        try:
            result = json.loads(Path(scratch, "example", "result.json").read_bytes())
        except (OSError, ValueError):
            raise Problem(f"{python} ran, but left no result. Is it a Python with LIAN's engine?") from None
    if result["format"] != RESULT_FORMAT or result["version"] > RESULT_VERSION:
        raise Problem(f"The engine ({python}) is newer than this dialog.")
    return example_verdict(result)


def _succeeds(command: Sequence[str]) -> bool:
    try:
        _run(command, "")
    except Problem:
        return False
    return True


def _run(command: Sequence[str], failure: str, folder: str | None = None, timeout: float | None = None) -> None:
    # The engine must work in the environment that the dialog will give it. Python's own tools get the user's.
    environment = installation.clean_environment() if folder else None
    try:
        done = subprocess.run(
            command, cwd=folder, env=environment, timeout=timeout, stdin=subprocess.DEVNULL, capture_output=True
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise Problem(f"{failure}\n    {error}") from None
    if done.returncode:
        said = (done.stdout + done.stderr).decode(errors="replace").strip().splitlines()[-LAST_LINES:]
        raise Problem("\n    ".join([failure, *said]))
