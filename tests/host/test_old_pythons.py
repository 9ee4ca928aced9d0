"""The script with which CI gets the hosts' Pythons. Here it finds no pyenv, and so can install nothing."""

import shutil
import subprocess
import sys

import pytest

from tests.host.harness import CHECKOUT, HERE

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the script is for Debian and Ubuntu")


def run_with(root, *releases):
    for release in releases:
        python = root / "versions" / release / "bin" / "python"
        python.parent.mkdir(parents=True)
        python.write_text(f"#!/bin/sh\necho {release}\n")
        python.chmod(0o755)
    settings = {"PYENV_ROOT": str(root), "PATH": str(root)}
    return subprocess.run([shutil.which("bash"), HERE / "old_pythons.sh"], env=settings, capture_output=True, text=True)


def test_pythons_that_are_there_are_not_built_again(tmp_path):
    ran = run_with(tmp_path, "2.7.18", "3.7.9")
    assert (ran.returncode, ran.stdout.split()) == (0, ["2.7.18", "3.7.9"])


def test_a_python_that_cannot_be_had_is_named_and_fails_ci(tmp_path):
    ran = run_with(tmp_path, "2.7.18")
    assert (ran.returncode, "Python 3.7 with Tk is missing" in ran.stderr) == (1, True)
    assert "tests/host/old_pythons.sh" in (CHECKOUT / ".ci" / "run").read_text().splitlines()
