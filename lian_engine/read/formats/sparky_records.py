"""The records that LIAN's dialog saves in a Sparky project. lian_sparky/attached.py cuts them into lines."""

import json
from collections.abc import Mapping
from typing import Any

DAMAGED = (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError)
"""What reading a record raises if it is damaged, or from a newer LIAN."""


def load_record(attached: Mapping[str, str], key: str, newest: int) -> Any:
    """None if there is none."""
    if key not in attached:
        return None
    version, pieces = map(int, attached[key].split())
    if version > newest:
        raise ValueError(version)
    return json.loads("".join(attached[f"{key}_{piece + 1}"] for piece in range(pieces)))
