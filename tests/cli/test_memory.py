"""Too little memory gives its message, where the BLAS library by itself would wait for ever."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a limit on address space")


def example_within(kilobytes, folder):
    command = [sys.executable, "-m", "lian_engine", "example", "--out", folder, "--progress", "none"]
    limited = ["sh", "-c", f'ulimit -v {kilobytes} && exec "$@"', "sh", *command]
    return subprocess.run(limited, capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize("kilobytes", [100_000, 200_000, 300_000])
def test_too_little_memory_is_named_with_the_limit(kilobytes, tmp_path):
    done = example_within(kilobytes, tmp_path / "out")
    assert done.returncode == 70
    assert f"LIAN ran out of memory: it is limited to {kilobytes // 1024} MB" in done.stderr


@pytest.mark.slow
def test_a_limit_that_leaves_room_is_no_obstacle(tmp_path):
    done = example_within(1_000_000, tmp_path / "out")
    assert done.returncode == 0, done.stderr
    assert "through SciPy" in done.stdout
