import functools
import os
import sys

import pytest

from tests.host import harness
from tests.host.scripted import ScriptedEngine

_find_python = functools.cache(harness.find_python)


@pytest.fixture(scope="session")
def display():
    with harness.virtual_screen() as name:
        yield name


@pytest.fixture
def home(tmp_path):
    """An empty home folder, with a name that trips careless code."""
    (tmp_path / "Zoë's home").mkdir()
    return tmp_path / "Zoë's home"


@pytest.fixture(params=[pytest.param(each, marks=pytest.mark.slow) for each in harness.HOSTS], ids="-".join)
def kind(request):
    """Which host, on which Python, and what it lacks. A test on every host is slow, unless it is `harness.quick`."""
    return request.param


@pytest.fixture
def launch(kind, home, display):
    """Starts the host, as often as a test likes."""
    flavour, version, *flaws = kind
    started = []

    def launch():
        started.append(harness.Host(_find_python(version), flavour, home, display, *flaws))
        return started[-1]

    yield launch
    for host in started:
        host.quit()


@pytest.fixture
def engine(tmp_path):
    """An engine that answers at once with a known result, for testing the dialog's edges."""
    if os.name != "posix":
        pytest.skip("the scripted engine is a shell script")
    return ScriptedEngine(tmp_path / "engine")


@pytest.fixture
def installed(home, engine):
    done = harness.install(home, "--engine", engine.path)
    assert done.returncode == 0, done.stderr


@pytest.fixture
def host(installed, launch):
    """A running host, in which LIAN has the scripted engine."""
    return launch()


@pytest.fixture(scope="session")
def real_installation(tmp_path_factory):
    """An empty home folder into which LIAN was then installed, with the real engine of this test run."""
    home = tmp_path_factory.mktemp("home")
    done = harness.install(home, "--engine", sys.executable)
    assert done.returncode == 0, done.stderr
    return home
