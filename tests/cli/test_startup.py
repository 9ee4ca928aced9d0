"""What a run from plain backbone lists does not wait for."""

import subprocess
import sys

SCRIPT = """
import sys
from lian_engine import startup
startup.prepare()
import lian_engine.cli.arguments, lian_engine.pipeline
print(*sys.modules)
import numpy.testing
numpy.testing.assert_allclose(1.0, 1.0)
"""


def test_unused_libraries_are_not_loaded_but_still_work():
    ran = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True)
    unused = {"scipy.ndimage", "numpy.f2py.rules", "cattrs", "nmrglue", "openpyxl"}
    assert not unused & set(ran.stdout.split())
