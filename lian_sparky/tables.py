"""The engine's tables of atoms, experiments and side chains. The dialog cannot import it, so it reads their files."""

import os

from lian_sparky.strings import read_json

MYPY = False
if MYPY:
    from typing import Any

FILES = ("atoms.json", "experiments.json", "unusable_experiments.json", "side_chains.json")
HERE = os.path.dirname(os.path.abspath(__file__))
IN_THE_ENGINE = os.path.join(os.path.dirname(HERE), "lian_engine", "model")


def read(name):
    # type: (str) -> Any
    """The installer puts a copy beside this module. In a checkout there is only the engine's own."""
    beside = os.path.join(HERE, name)
    return read_json(beside if os.path.isfile(beside) else os.path.join(IN_THE_ENGINE, name))
