"""The libraries that LIAN declares: that every system has wheels of them, and that their lowest versions work."""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from extensions.installer.packages import libraries

ROOT = Path(__file__).resolve().parents[2]
OLD_LINUX = "x86_64-manylinux_2_17"
SYSTEMS = ("x86_64-pc-windows-msvc", "x86_64-apple-darwin", "aarch64-apple-darwin", OLD_LINUX)
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
downloads = pytest.mark.skipif(not os.environ.get("CI"), reason="asks the package index: set CI to run")


def uv(*arguments, requirements=()):
    done = subprocess.run(
        [sys.executable, "-m", "uv", "--quiet", "--no-config", *map(str, arguments)],
        input="\n".join(requirements),
        env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": "13.0"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def declared():
    return tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]


def wheels(requirements, system, python, *flags):
    """The names of all that the requirements bring, if every one has a wheel for that system."""
    target = ("--python-platform", system, "--python-version", python, "--python", sys.executable)
    plain = ("--no-header", "--no-annotate", "--only-binary", ":all:")
    pinned = uv("pip", "compile", "-", *target, *plain, *flags, requirements=requirements)
    return {line.partition("==")[0] for line in pinned.split()}


def test_the_installers_take_every_declared_library_but_not_python_mips_requirements():
    needed, for_mip, mip = libraries(ROOT)
    assert {requirement.partition(";")[0] for requirement in declared()} <= {*needed, *for_mip, mip}
    assert not [requirement for requirement in needed + for_mip if requirement.startswith(("mip", "cbc"))]


@pytest.mark.slow
@downloads
@pytest.mark.parametrize(
    ("system", "python"),
    # numpy's wheels for Python 3.14 need a newer glibc.
    [(system, python) for system in SYSTEMS for python in PYTHONS if (system, python) != (OLD_LINUX, "3.14")],
)
def test_every_way_to_install_has_wheels(system, python):
    by_pip = wheels(declared(), system, python)
    assert {"numpy", "scipy"} <= by_pip
    assert ({"mip", "highsbox"} <= by_pip) == ("darwin" not in system)
    needed, for_mip, mip = libraries(ROOT)
    by_installer = wheels(needed + for_mip, system, python) | wheels([mip], system, python, "--no-deps")
    assert {"mip", "highsbox"} <= by_installer
    assert "cbcbox" not in by_installer


@pytest.mark.slow
@downloads
@pytest.mark.skipif(sys.version_info >= (3, 13), reason="the lowest numpy has no wheels for this Python")
def test_the_lowest_declared_versions_pass_the_tests_of_both_routes_and_of_the_files(tmp_path):
    needed, for_mip, mip = libraries(ROOT)
    uv("venv", "--python", sys.executable, tmp_path / "env")
    python = tmp_path / "env" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    install = ("pip", "install", "--python", python, "--only-binary", ":all:", "--compile-bytecode")
    lowest = [requirement.replace(">=", "==").partition(",")[0] for requirement in (*needed, *for_mip, mip)]
    uv(*install, *lowest[:-1], "pytest", "hypothesis", "gemmi")
    uv(*install, "--no-deps", lowest[-1])
    tests = ("engine/test_routes.py", "engine/test_solvers.py", "engine/test_options.py", "read", "test_docs.py")
    command = [python, "-m", "pytest", "--all", "-q", "-p", "no:cacheprovider", *(f"tests/{name}" for name in tests)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-4000:]
