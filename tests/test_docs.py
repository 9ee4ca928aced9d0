"""The manual's examples, each page in a fresh folder where `lian example --out example` has been run.

A page's python blocks share their variables. Of its sh blocks, the lines that start with `lian` are run.
"""

import os
import re
import shlex
import shutil
import textwrap
from pathlib import Path
from unittest import mock

import pytest

from lian_engine.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^( *)```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)


def examples(page):
    """Each as its language, its first line's number and its code."""
    text = page.read_text(encoding="utf-8")
    for block in BLOCK.finditer(text):
        line, code = text.count("\n", 0, block.start(3)) + 1, textwrap.dedent(block[3])
        if block[2] == "python":
            yield "python", line, code
        elif block[2] == "sh":
            yield from (
                ("sh", line, each) for each in code.replace("\\\n", " ").splitlines() if each.startswith("lian ")
            )


def status_of(command):
    try:
        return main(shlex.split(command, comments=True)[1:])
    except SystemExit as ended:
        return ended.code


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("docs") / "example"
    with mock.patch.dict(os.environ):
        assert main(["example", "--out", str(folder)]) == 0
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=lambda page: page.name)
@mock.patch.dict(os.environ)
def test_examples_run(page, example, tmp_path, monkeypatch):
    shutil.copytree(example, tmp_path / "example")
    monkeypatch.chdir(tmp_path)
    variables = {"__name__": "__main__"}
    for language, line, code in examples(page):
        if language == "python":
            exec(compile("\n" * (line - 1) + code, page, "exec"), variables)
        else:
            assert status_of(code) == 0, f"{page.name}, line {line}: {code}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings_that_exist(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for name, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor and target.suffix == ".md":
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_every_flag_is_in_the_reference(capsys):
    for command in ("assign", "pick", "export", "example"):
        status_of(f"lian {command} --help")
    flags = set(re.findall(r"--[a-z][a-z-]*[a-z]\b(?!-)", capsys.readouterr().out))
    assert flags - set(re.findall(r"--[a-z-]+", (ROOT / "docs" / "scripting.md").read_text(encoding="utf-8"))) == set()
