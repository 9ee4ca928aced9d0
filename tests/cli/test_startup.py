"""What a run from plain backbone lists does not wait for."""

import subprocess
import sys

SCRIPT = "import sys, lian_engine.cli.arguments, lian_engine.pipeline; print(*sys.modules)"


def test_unused_libraries_are_not_loaded():
    ran = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True)
    assert not {"scipy.ndimage", "nmrglue", "openpyxl"} & set(ran.stdout.split())
