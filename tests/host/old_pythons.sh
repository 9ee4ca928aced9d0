#!/usr/bin/env bash
# Make sure that pyenv has the Pythons that Sparky and POKY embed, 2.7 and 3.7, each with Tk. For Debian and Ubuntu.
# It builds only what is missing, which takes a few minutes a Python.
set -euo pipefail
export PYENV_ROOT=${PYENV_ROOT:-$HOME/.pyenv}
export PATH=$PYENV_ROOT/bin:$PATH

as_root() { if ((EUID == 0)); then "$@"; else sudo "$@"; fi; }

working() {
    local python
    for python in "$PYENV_ROOT/versions/$1".*/bin/python; do
        "$python" -c 'import sys, ctypes, _tkinter; print("Python %s, Tk %s" % (sys.version.split()[0], _tkinter.TK_VERSION))' \
            2>/dev/null && return
    done
    return 1
}

for release in 2.7.18 3.7.16; do
    working "${release%.*}" && continue
    command -v pyenv >/dev/null || { echo "Python ${release%.*} with Tk is missing, and so is pyenv." >&2; exit 1; }
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends \
        build-essential curl ca-certificates tk-dev libssl-dev libffi-dev zlib1g-dev
    # The Python may have been there all along, and lacked only Tk's library.
    working "${release%.*}" || { pyenv install --force "$release" && working "${release%.*}"; }
done
