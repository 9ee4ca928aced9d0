"""What pip is asked to install, by run.py and by install.py alike.

python-mip requires a CBC solver that LIAN never calls. It is twice the size of all the rest, and it has no wheels for
macOS before 15. So here python-mip goes in without its requirements, beside the HiGHS library that LIAN does call.
"""

import re
import tomllib
from pathlib import Path
from typing import NamedTuple

INSTALL = ("install", "--quiet", "--prefer-binary", "--no-warn-conflicts")
"""The newest numpy and SciPy have no wheels for old systems, and pip would otherwise try to compile them there."""


class Libraries(NamedTuple):
    """Requirements, in pip's words."""

    needed: list[str]
    for_mip: list[str]
    mip: str


class Step(NamedTuple):
    arguments: list[str]
    is_needed: bool = True
    """A step that is not needed is for python-mip. Where it fails, the engine reaches its solver through SciPy."""


def libraries(project: Path, extra: str = "") -> Libraries:
    declared = tomllib.loads((project / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    solver = {_name(requirement): requirement for requirement in declared["optional-dependencies"]["mip"]}
    wanted = declared["dependencies"] + (declared["optional-dependencies"][extra] if extra else [])
    needed = [requirement for requirement in wanted if _name(requirement) not in solver]
    mip = solver.pop("mip")
    return Libraries(needed, list(solver.values()), mip)


def pip_steps(project: Path, extra: str = "", editable: bool = False) -> list[Step]:
    needed, for_mip, mip = libraries(project, extra)
    return [
        Step([*INSTALL, *needed]),
        Step([*INSTALL, "--only-binary", ":all:", *for_mip], is_needed=False),
        Step([*INSTALL, "--no-deps", mip], is_needed=False),
        Step([*INSTALL, "--no-deps", *(["--editable"] if editable else []), str(project)]),
    ]


def _name(requirement: str) -> str:
    return re.split(r"[^\w.-]", requirement)[0]
