import warnings

import pytest

from lian_engine.solve.highs import ROUTES, SETTING


@pytest.fixture(autouse=True)
def numerical_warnings_are_errors():
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        yield


@pytest.fixture(params=ROUTES)
def route(request, monkeypatch):
    """Each route to the solver in turn."""
    if request.param == "mip":
        pytest.importorskip("mip")
    monkeypatch.setenv(SETTING, request.param)
