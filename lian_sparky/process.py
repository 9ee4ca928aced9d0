"""The engine's process, which may stay after one command to wait for the next.

The engine's half of this is `lian_engine/cli/staying.py`. One that knows nothing of it exits after its first command.
"""

import json
import os
import signal
import subprocess
import sys

from lian_sparky import installation

MYPY = False
if MYPY:
    from typing import Any, List, Optional, Tuple

STAY_SETTING, STAY_SECONDS = "_LIAN_STAY_SECONDS", 600
"""Long enough to think over a residue. After that the engine exits, and its memory is free again."""
DONE = b'{"status": 0}\n'
"""The last line of a command's log, if the engine stays."""
PIPE_BYTES = 4000
"""What the smallest pipe holds. A longer write would block the host if the engine had gone."""


class Process(object):
    """A child of the host, free of its libraries. All its output is added to the file `log_path`."""

    def __init__(self, line, folder, log_path, stays=False):
        # type: (List[str], str, str, bool) -> None
        environment = installation.clean_environment()
        if stays:
            environment[STAY_SETTING] = str(STAY_SECONDS)
        self._fingerprint = installation.fingerprint()
        # The host keeps the reading end open too. A write to a pipe without one raises SIGPIPE, which would end it.
        self._pipe = _private_pipe()  # type: Tuple[int, ...]
        options = dict(installation.detached(), cwd=folder, env=environment)  # type: Any
        try:
            # All three streams are given, since a host on Windows may have none of its own to pass on.
            with _private_file(log_path) as log:
                self._child = subprocess.Popen(line, stdin=self._pipe[0], stdout=log, stderr=log, **options)
        except EnvironmentError:
            self.hang_up()
            raise
        if not stays:
            self.hang_up()

    def status(self):
        # type: () -> Optional[int]
        """None until it has exited."""
        if self._child.poll() is not None:
            self.hang_up()
        return self._child.returncode

    def send(self, arguments, folder, log_path):
        # type: (List[str], str, str) -> bool
        """False if the command needs a new process. Even after True, this one may exit without beginning it."""
        try:
            if self.status() is not None or not self._pipe or self._fingerprint != installation.fingerprint():
                return False
            command = {"arguments": list(map(_text, arguments)), "folder": _text(folder), "log": _text(log_path)}
            line = json.dumps(command).encode("ascii") + b"\n"
            return len(line) <= PIPE_BYTES and os.write(self._pipe[1], line) == len(line)
        except (EnvironmentError, UnicodeError):
            return False

    def hang_up(self):
        # type: () -> None
        """There will be no further command, so it exits when it has finished this one."""
        ends, self._pipe = self._pipe, ()
        for end in ends:
            os.close(end)

    def kill(self):
        # type: () -> int
        """A solver deep in compiled code heeds no polite signal, and the engine has nothing to tidy up."""
        if self.status() is None:
            try:
                if sys.platform == "win32":
                    self._child.kill()
                else:
                    os.killpg(self._child.pid, signal.SIGKILL)
            except OSError:  # It ended by itself just now.
                pass
        self.hang_up()
        return self._child.wait()


class Standby(object):
    """Holds the engine between runs. During a run, it is the run's."""

    def __init__(self):
        # type: () -> None
        self._process = None  # type: Optional[Process]

    def keep(self, process):
        # type: (Process) -> None
        self.end()
        self._process = process

    def hand_over(self, arguments, folder, log_path):
        # type: (List[str], str, str) -> Optional[Process]
        """The engine that has been sent the command, or None if there is none that could take it."""
        if self._process and not self._process.send(arguments, folder, log_path):
            self.end()
        process, self._process = self._process, None
        return process

    def end(self):
        # type: () -> None
        process, self._process = self._process, None
        if process:
            process.kill()


def _private_pipe():
    # type: () -> Tuple[int, int]
    """Python 2.7 would pass it on to the host's other children, and the engine would not see the host end."""
    ends = os.pipe()
    if sys.platform != "win32":
        import fcntl

        for end in ends:
            fcntl.fcntl(end, fcntl.F_SETFD, fcntl.FD_CLOEXEC)
    return ends


def _private_file(path):
    # type: (str) -> Any
    """Python 2.7 on Windows would give the engine a second handle on it, which the engine could not close."""
    log = os.fdopen(os.open(path, os.O_WRONLY | os.O_APPEND | getattr(os, "O_NOINHERIT", 0)), "ab")
    log.seek(0, os.SEEK_END)  # On Windows a child writes from here, and not at the end.
    return log


def _text(word):
    # type: (Any) -> Any
    """As the engine, which runs in UTF-8 mode, would read it from its command line."""
    if isinstance(word, bytes):
        return word.decode("mbcs" if sys.platform == "win32" else "utf-8")
    return word if str is bytes else os.fsencode(word).decode("utf-8")
