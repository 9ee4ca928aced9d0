"""What LIAN tells the user when something is wrong or worth knowing."""

from dataclasses import dataclass
from typing import Literal


class LianError(Exception):
    """Input that LIAN cannot use. The message says where, what, and what to do."""


@dataclass(frozen=True)
class Notice:
    """Something inferred or skipped (info), or a reason to distrust the result (warning)."""

    level: Literal["info", "warning"]
    text: str
