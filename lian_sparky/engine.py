"""Runs the engine as a child process, each run in a folder of its own. Nothing here touches the host.

A `Run` is one command. Its `Process` may stay afterwards, and waits in a `Standby` for the next command. The engine's
half of that is `lian_engine/cli/for_dialog.py`.
"""

import itertools
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time

from lian_sparky import Problem, installation
from lian_sparky.strings import from_json, native, to_json

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Tuple


RESULT_FORMAT, RESULT_VERSION = "lian-result", 6
SOLVER_NOTICE = "The solver is"
"""How the result's notice begins that names the route to the solver."""
JOB, LOG, RESULTS = "job.json", "log.txt", "results"
READ_SEQUENCE = "_sequence"
"""A command that the engine has for the dialog alone."""
PATIENCE = 60
"""The seconds to wait for an answer that takes under one. The first start of the engine's libraries can be slow."""
NOT_STARTED = "The engine could not be started: %s. To find out why, run install.py --check."
BROWSE = "import pathlib, sys, webbrowser; webbrowser.open(pathlib.Path(sys.argv[1]).as_uri())"

STAY_SETTING, STAY_SECONDS = "_LIAN_STAY_SECONDS", 600
"""Long enough to think over a residue. After that the engine exits, and its memory is free again."""
DONE = b'{"status": 0}\n'
"""The last line of a command's log, if the engine stays."""
PIPE_BYTES = 4000
"""What the smallest pipe holds. A longer write would block the host if the engine had gone."""


class Run(object):
    """`lian COMMAND [job.json] ARGUMENTS`. Its output goes to a file, as a pipe that nobody reads would stall it."""

    def __init__(self, folder, command, job, arguments, standby=None):
        # type: (str, str, Optional[Dict[str, Any]], List[str], Optional[Standby]) -> None
        """`folder` is from `new_folder`. With a `standby`, the run uses the engine that waits there, and leaves one."""
        self.folder, self.job_path, self.log_path = folder, os.path.join(folder, JOB), os.path.join(folder, LOG)
        self._arguments, self._standby = [command] + [JOB] * bool(job) + arguments, standby
        self._line = [installation.engine_python()] + installation.ENGINE + self._arguments
        self._heading = to_json({"command": self._line}).encode("ascii") + b"\n"
        self._status = None  # type: Optional[int]
        self._failure = None  # type: Optional[EnvironmentError]
        try:
            if job:
                with open(self.job_path, "w") as stream:
                    stream.write(to_json(job))
            with open(self.log_path, "ab") as log:
                log.write(self._heading)
            waiting = standby and standby.hand_over(self._arguments, folder, self.log_path)
            self._is_handed_over = bool(waiting)
            self._process = waiting or self._new_process()
        except EnvironmentError as error:
            raise Problem(NOT_STARTED % error)

    def is_running(self):
        # type: () -> bool
        if self._status is None:
            self._status = self._look()
        return self._status is None

    def stop(self):
        # type: () -> None
        if self._status is None:
            self._status = self._process.kill()

    def progress(self):
        # type: () -> Optional[Tuple[float, str]]
        for line in reversed(self._log().splitlines()):
            report = _report(line)
            if report and "progress" in report:
                return report["progress"], report.get("text", "")
        return None

    def check(self):
        # type: () -> None
        """Once the run has ended, raise a Problem with the cause, if it failed."""
        status = self._status
        if not status:
            return
        if self._failure:
            raise Problem(NOT_STARTED % self._failure)
        reports, lines = self._output()
        errors = [report["error"] for report in reports if "error" in report]
        last = lines[-1] if lines else "it gave no reason"
        if errors:
            raise Problem(errors[-1])
        if status < 0:
            raise Problem(
                "The engine was ended from outside (signal %d). Did the computer run out of memory?" % -status
            )
        if "No module named" in last or last.startswith("ImportError"):
            raise Problem("The engine's installation is broken (%s). Run install.py again." % last)
        if any(line.startswith("Traceback") for line in lines):
            raise Problem("The engine met a fault of its own (%s). Please report it, with the log and the job." % last)
        raise Problem("The engine failed: %s" % last)

    def answer(self):
        # type: () -> Any
        self.check()
        answers = [report["answer"] for report in self._output()[0] if "answer" in report]
        if not answers:
            raise Problem("The engine gave no answer. To find out why, run install.py --check.")
        return answers[-1]

    def warnings(self):
        # type: () -> List[str]
        """The warnings that it printed for people, each of which may run on over indented lines."""
        found = re.findall(r"^WARNING: (.*(?:\n  .*)*)", native(self._log()), re.MULTILINE)
        return [" ".join(warning.split()) for warning in found]

    def result(self):
        # type: () -> Dict[str, Any]
        return self.result_and_text()[0]

    def result_and_text(self):
        # type: () -> Tuple[Dict[str, Any], bytes]
        self.check()
        try:
            with open(self.output("result.json"), "rb") as stream:
                text = stream.read()
            result = from_json(text)
            if result["format"] == RESULT_FORMAT and result["version"] <= RESULT_VERSION:
                return result, text
        except (EnvironmentError, ValueError, KeyError, TypeError):
            raise Problem("The engine left no result that can be read. Is the disk full?")
        raise Problem("The engine is newer than this dialog. Run install.py again, and restart.")

    def output(self, name):
        # type: (str) -> str
        return os.path.join(self.folder, RESULTS, name)

    def _new_process(self):
        # type: () -> Process
        return Process(self._line, self.folder, self.log_path, stays=self._standby is not None)

    def _look(self):
        # type: () -> Optional[int]
        """The command's exit status, or None while it runs."""
        status = self._process.status()
        log = self._log()  # Read second, so that it holds all that an engine wrote before it ended.
        if self._standby and log.endswith(DONE):
            self._standby.keep(self._process)
            return 0
        if status is not None and self._is_handed_over and log == self._heading:
            return self._start_over()
        if not log:  # It has been deleted, so only the engine's exit can tell when the command is done.
            self._process.hang_up()
        return status

    def _start_over(self):
        # type: () -> Optional[int]
        """The engine that waited has ended without beginning this command."""
        self._is_handed_over = False
        try:
            self._process = self._new_process()
        except EnvironmentError as error:
            self._failure = error
            return 1
        return None

    def _log(self):
        # type: () -> bytes
        try:
            with open(self.log_path, "rb") as log:
                return log.read()
        except EnvironmentError:
            return b""

    def _output(self):
        # type: () -> Tuple[List[Dict[str, Any]], List[str]]
        """What it has printed so far: its JSON reports, and all other lines."""
        printed = [(native(line).strip(), _report(line)) for line in self._log().splitlines()]
        reports = [report for _, report in printed if report]
        return reports, [line for line, report in printed if line and report is None]


def _report(line):
    # type: (bytes) -> Optional[Dict[str, Any]]
    """A line of JSON as a dictionary, or None for a line that is meant for people."""
    try:
        return dict(from_json(line))
    except (ValueError, TypeError):
        return None


def ask(command, arguments):
    # type: (str, List[str]) -> Any
    """Run a quick command, and wait for its answer. Nothing else here blocks the host."""
    folder = _temporary_folder()
    try:
        run, deadline = Run(folder, command, None, arguments + ["--progress", "json"]), time.time() + PATIENCE
        while run.is_running():
            if time.time() > deadline:
                run.stop()
                raise Problem("The engine gave no answer in %d s. To find out why, run install.py --check." % PATIENCE)
            time.sleep(0.02)
        return run.answer()
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def example_verdict(result):
    # type: (Dict[str, Any]) -> str
    """What the result of the simulated example says of the engine. A Problem if it assigned too little."""
    amides = [residue for residue in result["residues"][1:] if residue["type"] != "P"]
    assigned = sum(residue["status"] == "assigned" for residue in amides)
    verdict = "assigned %d of the %d amides of its simulated example." % (assigned, len(amides))
    if 2 * assigned < len(amides):
        raise Problem("The engine runs, but only " + verdict)
    solver = [notice["text"] for notice in result["notices"] if notice["text"].startswith(SOLVER_NOTICE)]
    return " ".join(["The engine " + verdict] + solver)


def open_in_browser(path):
    # type: (str) -> None
    """Open the file through the engine's Python: a browser started from here would inherit the host's old libraries."""
    if not os.path.isfile(path):
        raise Problem("There is no %s any more. Run LIAN again." % native(path))
    Process([installation.engine_python(), "-E", "-c", BROWSE, path], os.path.dirname(path), os.devnull)


def new_folder(parent, purpose):
    # type: (str, str) -> str
    """Make a folder named by the time, under the host's user folder or, failing that, among the temporary files."""
    stem = os.path.join(parent, "LIAN", "%s-%s" % (time.strftime("%Y-%m-%d-%H%M%S"), purpose))
    paths = itertools.chain([stem], ("%s-%d" % (stem, copy) for copy in itertools.count(2)))
    path = next(path for path in paths if not os.path.exists(path))
    try:
        if os.path.isabs(path):
            os.makedirs(path)
            return path
    except OSError:
        pass
    return _temporary_folder()


def _temporary_folder():
    # type: () -> str
    try:
        return tempfile.mkdtemp(prefix="lian-")
    except EnvironmentError as error:
        raise Problem("LIAN has nowhere to write: %s. Is the disk full?" % error)


class Process(object):
    """A child of the host, free of its libraries. All its output is added to the file `log_path`."""

    def __init__(self, line, folder, log_path, stays=False):
        # type: (List[str], str, str, bool) -> None
        environment = installation.clean_environment()
        if stays:
            python, settings = installation.without_launcher(line[0])
            line = [python] + line[1:]
            environment.update(settings)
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
        """The exit status, or None until the process has exited."""
        if self._child.poll() is not None:
            self.hang_up()
        return self._child.returncode

    def send(self, arguments, folder, log_path):
        # type: (List[str], str, str) -> bool
        """Send a command, and return False if it needs a new process.

        Even after True, this one may exit without beginning it.
        """
        try:
            if self.status() is not None or not self._pipe or self._fingerprint != installation.fingerprint():
                return False
            command = {
                "arguments": list(map(_as_the_engine_reads, arguments)),
                "folder": _as_the_engine_reads(folder),
                "log": _as_the_engine_reads(log_path),
            }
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


def _as_the_engine_reads(word):
    # type: (Any) -> Any
    """An argument as the engine, which runs in UTF-8 mode, would read it from its command line."""
    if isinstance(word, bytes):
        return word.decode("mbcs" if sys.platform == "win32" else "utf-8")
    return word if str is bytes else os.fsencode(word).decode("utf-8")
