"""Data moves one way through the engine, so each package can be read knowing only those before it."""

import ast
from collections import Counter
from pathlib import Path

import pytest

ENGINE = Path(__file__).resolve().parents[2] / "lian_engine"
ORDER = ["maths", "model", "identify", "predict", "priors", "lists", "backbone", "evidence", "graph", "costs", "solve"]
ORDER += ["confidence", "learn", "result", "side_chains"]
FOR_ALL = {"errors", "memory", "run"}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("lian_engine"):
            yield from (f"{node.module}.{name.name}".split(".")[1] for name in node.names)


def used_by(package):
    modules = list((ENGINE / package).rglob("*.py"))
    assert len(modules) > 1
    return {name for path in modules for name in imported(path)} - FOR_ALL


@pytest.mark.parametrize("package", ORDER)
def test_a_step_imports_only_the_steps_before_it(package):
    assert used_by(package) <= set(ORDER[: ORDER.index(package) + 1])


def test_the_graph_and_the_solver_know_nothing_of_peaks():
    assert used_by("graph") | used_by("solve") <= {"maths", "model", "graph", "solve"}


def test_no_two_modules_share_a_name():
    names = Counter(path.name for path in ENGINE.rglob("*.py") if path.name != "__init__.py")
    assert [name for name, count in names.items() if count > 1] == []
