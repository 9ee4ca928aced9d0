import os
from pathlib import Path

import pytest


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="run the slow tests too")


def pytest_collection_modifyitems(config, items):
    """Slow tests run only with --all, or if their file is named on the command line."""
    if config.getoption("--all"):
        return
    named = {(config.invocation_params.dir / argument.partition("::")[0]).resolve() for argument in config.args}
    slow = {item for item in items if item.get_closest_marker("slow") and item.path.resolve() not in named}
    config.hook.pytest_deselected(items=list(slow))
    items[:] = [item for item in items if item not in slow]


@pytest.fixture(scope="session")
def shared():
    """The folder of real data sets and sample files, which the repository may not hold."""
    setting = os.environ.get("LIAN_SHARED")
    if not setting:
        pytest.skip("needs real data: set LIAN_SHARED to the folder that holds data/, samples/ and tools/")
    folder = Path(setting).resolve()
    if not (folder / "data").is_dir():
        pytest.fail(f"LIAN_SHARED is {folder}, which has no data folder")
    return folder
