import os
from pathlib import Path

import pytest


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
