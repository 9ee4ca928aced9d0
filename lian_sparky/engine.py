"""One run of the engine, as a child process in a folder of its own. Nothing here blocks, or touches the host."""

import itertools
import os
import re
import tempfile
import time

from lian_sparky import installation
from lian_sparky.errors import Problem
from lian_sparky.process import DONE, Process
from lian_sparky.strings import from_json, native, to_json

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Tuple

    from lian_sparky.process import Standby

RESULT_FORMAT, RESULT_VERSION = "lian-result", 6
SOLVER_NOTICE = "The solver is"
"""How the result's notice begins that names the route to the solver."""
JOB, LOG, RESULTS = "job.json", "log.txt", "results"
NOT_STARTED = "The engine could not be started: %s. To find out why, run install.py --check."
BROWSE = "import pathlib, sys, webbrowser; webbrowser.open(pathlib.Path(sys.argv[1]).as_uri())"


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
        """Once it has ended: raise a Problem with the cause, if it failed."""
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

    def warnings(self):
        # type: () -> List[str]
        """Those that it printed for people, each of which may run on over indented lines."""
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
    """None for a line that is meant for people."""
    try:
        return dict(from_json(line))
    except (ValueError, TypeError):
        return None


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
    """Through the engine's Python: a browser started from here would inherit the host's old libraries."""
    if not os.path.isfile(path):
        raise Problem("There is no %s any more. Run LIAN again." % native(path))
    Process([installation.engine_python(), "-E", "-c", BROWSE, path], os.path.dirname(path), os.devnull)


def new_folder(parent, purpose):
    # type: (str, str) -> str
    """Named by the time, under the host's user folder or, if that cannot be written, among the temporary files."""
    stem = os.path.join(parent, "LIAN", "%s-%s" % (time.strftime("%Y-%m-%d-%H%M%S"), purpose))
    paths = itertools.chain([stem], ("%s-%d" % (stem, copy) for copy in itertools.count(2)))
    path = next(path for path in paths if not os.path.exists(path))
    try:
        if os.path.isabs(path):
            os.makedirs(path)
            return path
    except OSError:
        pass
    try:
        return tempfile.mkdtemp(prefix="lian-")
    except EnvironmentError as error:
        raise Problem("LIAN has nowhere to write: %s. Is the disk full?" % error)
