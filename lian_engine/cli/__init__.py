"""The `lian` command. Whatever goes wrong ends here, as one message and an exit status."""

import os
import sys
import tempfile
import traceback
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from lian_engine import memory
from lian_engine.cli import for_dialog
from lian_engine.cli.console import Console
from lian_engine.errors import LianError
from lian_engine.run import Run, is_solver_left_behind
from lian_engine.version import VERSION

BAD_INPUT, BAD_USAGE, FAULT, INTERRUPTED = 1, 2, 70, 130


class UsageError(LianError):
    """A command line that cannot be understood."""


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is not None:
        return _run(list(arguments), Run())
    stays = for_dialog.STAY_SETTING in os.environ
    status = for_dialog.stay_and_run(_run, sys.argv[1:]) if stays else _run(sys.argv[1:], Run())
    if is_solver_left_behind():
        os._exit(status)  # All is written. An orderly exit would take the solver's library apart while it runs.
    return status


def _run(arguments: list[str], run: Run) -> int:
    console = Console(as_json=_asks_for_json(arguments))
    try:
        memory.prepare()
        if arguments[:1] == [for_dialog.READ_SEQUENCE]:
            from lian_engine.cli.commands import sequence_in

            console.answer(sequence_in(Path(arguments[1])))
        else:
            from lian_engine.cli.arguments import parse

            parsed = parse(arguments)
            parsed.run(parsed, console, run)
    except LianError as error:
        console.error(str(error))
        return BAD_USAGE if isinstance(error, UsageError) else BAD_INPUT
    except KeyboardInterrupt:
        console.error("Stopped.")
        return INTERRUPTED
    except Exception as fault:
        console.error(memory.advice() if memory.ran_out(fault) else _fault_message(fault, arguments))
        return FAULT
    return 0


def _asks_for_json(arguments: Sequence[str]) -> bool:
    """This is found before parsing, so that a calling program gets even a usage error as JSON."""
    return "--progress=json" in arguments or ("--progress", "json") in pairwise(arguments)


def _fault_message(fault: Exception, arguments: Sequence[str]) -> str:
    message = f"LIAN itself failed ({type(fault).__name__}: {fault}). Please report this with your input"
    with (
        suppress(OSError),
        tempfile.NamedTemporaryFile("w", prefix="lian-", suffix=".log", encoding="utf-8", delete=False) as log,
    ):
        log.write(f"LIAN {VERSION}, Python {sys.version}, {sys.platform}\n{arguments!r}\n{traceback.format_exc()}")
        message += f" and {log.name}"
    return message + "."
