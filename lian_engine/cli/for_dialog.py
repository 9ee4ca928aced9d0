"""What the engine does for the dialog alone, whose half is `lian_sparky/engine.py`. None of it is public.

It reads a sequence file, since the dialog has no readers of its own.

It also stays for the dialog's next command, which then need not load the libraries, nor learn the same peaks again.
After each command that succeeds, the engine ends the command's log with DONE, and reads the next command from standard
input as one line of JSON. Whenever it cannot go on, it exits without a word, and the dialog starts another.
"""

import json
import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path

from lian_engine.run import Run, is_solver_left_behind

READ_SEQUENCE = "_sequence"
"""The command that answers with `commands.sequence_in` the file that follows it."""
STAY_SETTING = "_LIAN_STAY_SECONDS"
"""This environment variable says how long to wait for each further command."""
DONE = b'{"status": 0}\n'
_OUT, _ERROR = 1, 2
_PACKAGE = Path(__file__).parents[1]


def stay_and_run(execute: Callable[[list[str], Run], int], arguments: list[str]) -> int:
    """Run this command and those that follow it, all in this thread. Returns the status of the last."""
    patience, installed = float(os.environ.pop(STAY_SETTING)), _installed_files()
    run = Run(remembered={})
    while (status := execute(arguments, run)) == 0 and not is_solver_left_behind():
        try:
            _leave_run()
            command = json.loads(_next_line(patience))
            if _installed_files() != installed:
                break
            arguments = command["arguments"]
            _enter_run(command["folder"], command["log"])
        except (OSError, ValueError, KeyError, TypeError):  # Also the end of the input: the host has gone.
            break
    return status


def _leave_run() -> None:
    """Windows cannot delete a folder that a process is in, or in which it has a file open."""
    sys.stdout.flush()
    sys.stderr.flush()
    with open(os.dup(_OUT), "wb") as log:
        _send_output_to(os.devnull)
        os.chdir(Path.cwd().anchor)
        log.write(DONE)


def _enter_run(folder: str, log: str) -> None:
    os.chdir(folder)
    _send_output_to(log)


def _send_output_to(path: str) -> None:
    """Redirect by descriptor, so that what compiled code prints goes there too."""
    with open(path, "ab") as file:
        os.dup2(file.fileno(), _OUT)
        os.dup2(file.fileno(), _ERROR)


def _next_line(patience: float) -> bytes:
    """Windows has no timed read of a pipe, and a read left pending in a thread stalls the loading of libraries."""
    timer = threading.Timer(patience, os._exit, [0])
    timer.start()
    try:
        return sys.stdin.buffer.readline()
    finally:
        timer.cancel()
        timer.join()  # If it has just gone off, the command must not be begun.


def _installed_files() -> dict[Path, int]:
    """When each file of the engine was written.

    After an update, the modules that are loaded would not fit those that are yet to be.
    """
    return {path: path.stat().st_mtime_ns for path in _PACKAGE.rglob("*") if path.suffix in (".py", ".json")}
