"""The terminal, or the program that called: progress, text and errors, on any kind of console."""

import json
import os
import shutil
import sys
import time
import unicodedata
from typing import TextIO

_BAR = 20


class Console:
    """Results go to standard output, progress and errors to standard error.

    With `as_json`, standard output carries only JSON lines, and all that is meant for people goes to standard error.
    """

    def __init__(self, as_json: bool = False) -> None:
        self.as_json = as_json
        self.shows_progress = True
        self._out = sys.stderr if as_json else sys.stdout
        self.started = time.monotonic()
        self._step = ""
        self._drawn = 0

    @property
    def width(self) -> int:
        return max(40, min(shutil.get_terminal_size().columns, 120))

    @property
    def has_colour(self) -> bool:
        if os.environ.get("NO_COLOR"):
            return False
        # The old Windows console prints colour codes as they are. Those that do not announce themselves.
        capable = os.name != "nt" or any(name in os.environ for name in ("WT_SESSION", "TERM", "TERM_PROGRAM"))
        return bool(os.environ.get("FORCE_COLOR")) or (capable and _is_terminal(self._out))

    def progress(self, fraction: float, text: str) -> None:
        if self.as_json:
            _write(sys.stdout, json.dumps({"progress": round(float(fraction), 3), "text": text}) + "\n")
        elif self.shows_progress and _is_terminal(sys.stderr):
            self._draw(f"[{'#' * round(fraction * _BAR):<{_BAR}}] {fraction:4.0%}  {text}"[: self.width - 1])
        elif self.shows_progress and text != self._step:
            _write(sys.stderr, f"{fraction:4.0%}  {text}\n")
        self._step = text

    def say(self, text: str) -> None:
        self._wipe()
        _write(self._out, text + "\n")

    def finish(self, text: str, last_step: str) -> None:
        """People get the text, and a calling program the last step."""
        self.say(text)
        if self.as_json:
            self.progress(1, last_step)

    def answer(self, value: object) -> None:
        """What a calling program has asked for, as a line of JSON."""
        _write(sys.stdout, json.dumps({"answer": value}) + "\n")

    def error(self, message: str) -> None:
        self._wipe()
        if self.as_json:
            _write(sys.stdout, json.dumps({"error": message}) + "\n")
        printable = "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in message)
        _write(sys.stderr, f"lian: {printable}\n")

    def _draw(self, line: str) -> None:
        _write(sys.stderr, f"\r{line:<{self._drawn}}")
        self._drawn = len(line)

    def _wipe(self) -> None:
        if self._drawn:
            self._draw("")
            _write(sys.stderr, "\r")


def _is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def _write(stream: TextIO | None, text: str) -> None:
    """Never fails: neither a letter that the console lacks nor a closed pipe may cost the user a run."""
    if stream is None:
        return
    try:
        stream.write(_encodable(text, stream.encoding or "utf-8"))
        stream.flush()
    except OSError:
        # Python flushes the stream again as it exits, and would complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _encodable(text: str, encoding: str) -> str:
    """A letter that the encoding lacks loses its accent, or else becomes a question mark."""
    letters = (
        letter if letter.encode(encoding, "ignore") else unicodedata.normalize("NFD", letter)[0] for letter in text
    )
    return "".join(letters).encode(encoding, "replace").decode(encoding)
