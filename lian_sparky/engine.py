"""One run of the engine, as a child process in a folder of its own. Nothing here blocks, or touches the host."""

import itertools
import os
import re
import signal
import subprocess
import sys
import tempfile
import time

from lian_sparky import installation
from lian_sparky.errors import Problem
from lian_sparky.strings import from_json, native, read_json, to_json

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Tuple

RESULT_FORMAT, RESULT_VERSION = "lian-result", 5
SOLVER_NOTICE = "The solver is"
"""How the result's notice begins that names the route to the solver."""
JOB, LOG, RESULTS = "job.json", "log.txt", "results"
BROWSE = "import pathlib, sys, webbrowser; webbrowser.open(pathlib.Path(sys.argv[1]).as_uri())"


class Run(object):
    """`lian COMMAND [job.json] ARGUMENTS`. Its output goes to a file, as a pipe that nobody reads would stall it."""

    def __init__(self, folder, command, job, arguments):
        # type: (str, str, Optional[Dict[str, Any]], List[str]) -> None
        """`folder` is from `new_folder`."""
        line = [installation.engine_python()] + installation.ENGINE + [command] + [JOB] * bool(job) + arguments
        self.folder, self.job_path, self.log_path = folder, os.path.join(folder, JOB), os.path.join(folder, LOG)
        try:
            if job:
                with open(self.job_path, "w") as stream:
                    stream.write(to_json(job))
            with open(self.log_path, "ab") as log:
                log.write(to_json({"command": line}).encode("ascii") + b"\n")
                log.flush()
                self._process = _start(line, self.folder, log)
        except EnvironmentError as error:
            raise Problem("The engine could not be started: %s. To find out why, run install.py --check." % error)

    def is_running(self):
        # type: () -> bool
        return self._process.poll() is None

    def stop(self):
        # type: () -> None
        """A solver deep in compiled code heeds no polite signal, and the engine has nothing to tidy up."""
        if self.is_running():
            try:
                if sys.platform == "win32":
                    self._process.kill()
                else:
                    os.killpg(self._process.pid, signal.SIGKILL)
            except OSError:  # It ended by itself just now.
                pass
            self._process.wait()

    def progress(self):
        # type: () -> Optional[Tuple[float, str]]
        steps = [report for report in self._output()[0] if "progress" in report]
        return (steps[-1]["progress"], steps[-1].get("text", "")) if steps else None

    def check(self):
        # type: () -> None
        """Once it has ended: raise a Problem with the cause, if it failed."""
        status = self._process.returncode
        if status == 0:
            return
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
        with open(self.log_path, "rb") as log:
            found = re.findall(r"^WARNING: (.*(?:\n  .*)*)", native(log.read()), re.MULTILINE)
        return [" ".join(warning.split()) for warning in found]

    def result(self):
        # type: () -> Dict[str, Any]
        self.check()
        try:
            result = read_json(self.output("result.json"))
            if result["format"] == RESULT_FORMAT and result["version"] <= RESULT_VERSION:
                return result
        except (EnvironmentError, ValueError, KeyError, TypeError):
            raise Problem("The engine left no result that can be read. Is the disk full?")
        raise Problem("The engine is newer than this dialog. Run install.py again, and restart.")

    def output(self, name):
        # type: (str) -> str
        return os.path.join(self.folder, RESULTS, name)

    def _output(self):
        # type: () -> Tuple[List[Dict[str, Any]], List[str]]
        """What it has printed so far: its JSON reports, and all other lines."""
        reports, lines = [], []
        with open(self.log_path, "rb") as log:
            for line in log:
                try:
                    reports.append(dict(from_json(line)))
                except (ValueError, TypeError):
                    lines.append(native(line).strip())
        return reports, [line for line in lines if line]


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
    with open(os.devnull, "wb") as nowhere:
        _start([installation.engine_python(), "-E", "-c", BROWSE, path], os.path.dirname(path), nowhere)


def _start(line, folder, output):
    # type: (List[str], str, Any) -> Any
    options = dict(installation.detached(), cwd=folder, env=installation.clean_environment())  # type: Any
    with open(os.devnull, "rb") as nothing:
        return subprocess.Popen(line, stdin=nothing, stdout=output, stderr=subprocess.STDOUT, **options)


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
