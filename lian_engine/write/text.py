"""Numbers and users' text, made fit for a line of a file."""

import math
import unicodedata


def one_line(text: str) -> str:
    """Without line breaks, tabs or control characters, which would forge rows or steer a terminal."""
    if not text.isprintable():
        text = "".join(letter if letter.isprintable() else " " for letter in text)
    return " ".join(text.split())


def ascii_line(text: str) -> str:
    """For formats that allow only ASCII. Accents are dropped, and any other letter becomes a question mark."""
    if not text.isascii():
        letters = (letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
        text = "".join(letters).encode("ascii", "replace").decode()
    return one_line(text)


def decimal(value: float | None, places: int = 3) -> str:
    """Empty for a missing value, and never -0.000."""
    return "" if value is None or not math.isfinite(value) else f"{value:z.{places}f}"


def probability(value: float, places: int = 4) -> str:
    """Rounded down, so that a confidence just under a limit never reads as the limit."""
    return decimal(math.floor(value * 10**places + 1e-9) / 10**places, places) if math.isfinite(value) else ""


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
