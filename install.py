"""Install LIAN for NMRFAM-Sparky and POKY, for this user alone: python install.py [--check | --uninstall | --help]

This file keeps to syntax that every Python reads, so that an old one gets as far as saying what to get.
"""

# ruff: noqa: UP031
import os
import sys

OLDEST = (3, 11)
TOO_OLD = """\
LIAN's engine needs Python %d.%d or later, and this is Python %d.%d. Sparky and POKY keep their own, whatever you get.
%s
"""
WHAT_TO_GET = """\
Get one, then run install.py with it. None of these needs administrator rights:
  any system  conda create --name lian python=3.12, or uv python install 3.12
  Windows     the installer from python.org, then: py install.py
With such rights, your system's own package (apt, dnf, brew) or python.org's installer for macOS will do."""


def newer_python():
    # type: () -> str
    for minor in range(OLDEST[1], OLDEST[1] + 10):
        for folder in os.environ.get("PATH", "").split(os.pathsep):
            path = os.path.join(folder, "python3.%d" % minor)
            if os.access(path, os.X_OK) and os.path.basename(folder) != "shims":  # pyenv's may not be switched on.
                return path
    return ""


def main():
    # type: () -> int
    if tuple(sys.version_info[:2]) < OLDEST:
        found = newer_python()
        advice = WHAT_TO_GET
        if found:
            advice = "You have one. Run: %s %s" % (found, " ".join(sys.argv))
        sys.stderr.write(TOO_OLD % (OLDEST + tuple(sys.version_info[:2]) + (advice,)))
        return 1
    sys.path.insert(0, os.path.dirname(os.path.abspath(__file__)))
    from extensions.installer.command import run

    return run(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
