"""The engine's own `main`, with a command that answers at once: `staying_engine.py FOLDER ARGUMENTS`.

FOLDER is a ScriptedEngine's. A file in it named as below makes the engine behave so.
"""

import json
import os
import shutil
import sys
import time
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

from lian_engine.cli import for_dialog, main
from lian_engine.errors import LianError
from lian_engine.run import OutOfTime, Run

FOLDER = Path(sys.argv.pop(1))


def assign(parsed, console, run):
    with (FOLDER / "commands").open("a") as commands:
        print(json.dumps({"pid": os.getpid(), "started": console.started, "arguments": parsed.words}), file=commands)
    console.progress(0.4, "Linking the strips")
    os.write(2, b"A word from compiled code.\n")
    wait_while("held")
    if (FOLDER / "refuses").exists():
        raise LianError("hnca: no carbons.")
    if (FOLDER / "leaves a solver behind").exists():
        with suppress(OutOfTime):
            Run(deadline=time.monotonic()).wait_for(lambda: time.sleep(600))
    os.mkdir("results")
    shutil.copy(FOLDER / "result.json", "results")


def wait_while(name):
    while (FOLDER / name).exists():
        time.sleep(0.02)


def hear_nothing(_):
    """As in the moment when it exits: its end of the pipe is closed, but it still counts as running."""
    os.close(0)
    (FOLDER / "has closed the pipe").touch()
    wait_while("lingers")
    return b""


if __name__ == "__main__":
    parser = SimpleNamespace(parse=lambda words: SimpleNamespace(run=assign, words=words))
    sys.modules["lian_engine.cli.arguments"] = parser
    for_dialog._PACKAGE = FOLDER / "package"
    if (FOLDER / "lingers").exists():
        for_dialog._next_line = hear_nothing
    sys.exit(main())
