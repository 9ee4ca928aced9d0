"""install.py, and each way in which a host can then start LIAN."""

import json
import os
import shutil
import subprocess

import pytest

from tests.host import harness, scripted
from tests.host.harness import CHECKOUT, POKY, SPARKY, install, only_on
from tests.host.projects import example_project

THEIRS = b"""# -*- coding: latin-1 -*-\r
# Zo\xeb's, from Windows, and with no last line break.\r
def initialize_session(session):\r
    session.add_command('zz', 'Mine', len)"""


def tree(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def write_start_up_file(home, flavour, content):
    path = home / flavour.capitalize() / "Python" / f"{flavour}_init.py"
    path.parent.mkdir(parents=True)
    path.write_bytes(content)
    return path


def test_installing_twice_changes_nothing_and_uninstalling_leaves_an_empty_home(home, engine, installed):
    once = tree(home)
    assert install(home, "--engine", engine.path).returncode == 0
    assert tree(home) == once
    assert install(home, "--uninstall").returncode == 0
    assert not tree(home)
    assert "not installed" in install(home, "--uninstall").stdout


def test_installing_again_leaves_no_module_of_an_earlier_install(home, engine, installed):
    stale = [home / ".lian" / "lian_sparky" / name for name in ("record.pyc", "dialog/plain/__init__.py")]
    for path in stale:
        path.parent.mkdir(exist_ok=True)
        path.touch()
    assert install(home, "--engine", engine.path).returncode == 0
    assert not any(path.exists() for path in stale)


def test_the_users_start_up_file_keeps_working_and_comes_back_byte_for_byte(home, engine, kind, launch):
    path = write_start_up_file(home, kind[0], THEIRS)
    install(home, "--engine", engine.path, "--keys", "Ln")
    install(home, "--engine", engine.path)
    assert launch().menu() == {"zz": "Mine", "Ln": "Run LIAN"}
    install(home, "--uninstall")
    assert path.read_bytes() == THEIRS
    assert launch().menu() == {"zz": "Mine"}


def test_lian_starts_even_if_the_users_own_hook_fails(home, engine, kind, launch):
    write_start_up_file(home, kind[0], b"def initialize_session(session):\n    1 / 0\n")
    install(home, "--engine", engine.path)
    host = launch()
    host.shell_expected = "ZeroDivisionError"
    assert host.menu() == {"Li": "Run LIAN"}


def test_no_compiled_hook_outlives_the_uninstall(home, host, launch):
    assert host.menu()
    install(home, "--uninstall")
    assert launch().menu() == {}


@only_on(POKY)
@pytest.mark.parametrize("route", ["Notepad", "menu table"])
def test_poky_starts_lian_by_its_verified_routes_without_the_hook(home, installed, launch, route):
    shutil.rmtree(home / "Poky" / "Python")
    host = launch()
    assert host.menu() == {}
    host.open_project(scripted.project())
    if route == "Notepad":
        host.run_script(home / ".lian" / "run_lian.py")
        assert host.menu() == {"Li": "Run LIAN"}
    else:
        shutil.copy(home / ".lian" / "lian_poky.py", home / "host" / "modules")
        host.run_menu_entry("lian_poky", "show")
    host.run()
    assert host.assignments()


def test_every_user_folder_that_sparky_may_use_is_found(home, engine):
    (home / "configured").mkdir()
    (home / ".sparky.cfg").write_text(f"!OTHER 1\n!SPARKY_HOMEDIRECTORY {home / 'configured'}\n")
    install(home, "--engine", engine.path, "--poky-home", "pk", SPARKYHOME=str(home / "set"))
    hooks = {str(path.relative_to(home)) for path in home.glob("*/Python/*_init.py")}
    assert hooks == {"set/Python/sparky_init.py", "configured/Python/sparky_init.py", "pk/Python/poky_init.py"}
    install(home, "--uninstall")
    assert not list(home.glob("*/Python"))


def test_the_home_of_the_password_file_gets_the_hook_when_it_is_not_home(home, engine, tmp_path):
    (tmp_path / "registered").mkdir()
    install(home, "--engine", engine.path, REGISTERED_HOME=str(tmp_path / "registered"))
    assert {path.parents[2] for path in tmp_path.glob("*/Sparky/Python/sparky_init.py")} == {
        home,
        tmp_path / "registered",
    }
    install(home, "--uninstall")
    assert not tree(tmp_path / "registered")


def test_a_linked_start_up_file_stays_a_link_and_later_additions_survive(home, engine):
    path, target = write_start_up_file(home, "sparky", b""), home / "dotfile"
    target.write_bytes(b"first = 1")
    path.unlink()
    path.symlink_to(target)
    install(home, "--engine", engine.path)
    target.write_bytes(target.read_bytes() + b"later = 2\n")
    install(home, "--uninstall")
    assert path.is_symlink()
    assert target.read_bytes() == b"first = 1\nlater = 2\n"


@pytest.mark.parametrize("fault", ["hook", "overridden", "extension", "engine", "record"])
@pytest.mark.slow
def test_check_names_the_broken_part_and_installing_again_mends_it(home, engine, installed, fault):
    assert install(home, "--check").returncode == 0
    hook = home / "Sparky" / "Python" / "sparky_init.py"
    action, diagnosis = {
        "hook": (hook.unlink, "sparky_init.py lacks LIAN's lines"),
        "overridden": (lambda: hook.write_bytes(hook.read_bytes() + THEIRS), "defines initialize_session again"),
        "extension": ((home / ".lian" / "lian_sparky" / "marks.py").unlink, "marks.py is missing"),
        "engine": (lambda: engine.break_with("echo 'No module named mip'; exit 1"), "No module named mip"),
        "record": (lambda: (home / ".lian" / "install.json").write_text("[1"), "record there is damaged"),
    }[fault]
    action()
    done = install(home, "--check")
    assert done.returncode == 1
    assert diagnosis in done.stdout + done.stderr
    (engine.folder / "broken").unlink(missing_ok=True)
    install(home, "--engine", engine.path)
    assert install(home, "--check").returncode == 0


def test_an_engine_that_does_not_work_is_not_registered(home, engine):
    engine.break_with("echo 'Illegal instruction'; exit 132")
    done = install(home, "--engine", engine.path)
    assert done.returncode == 1
    assert "Illegal instruction" in done.stderr
    assert not (home / "Sparky").exists()


def test_the_installer_will_not_work_among_the_users_own_files(home, engine):
    (home / "work" / "engine").mkdir(parents=True)
    before = tree(home)
    assert "already holds other files" in install(home, "--engine", engine.path, "--folder", "work").stderr
    install(home, "--uninstall", "--folder", "work")
    assert tree(home) == before


@pytest.mark.parametrize("version", ["2.7", "3.7"])
def test_an_old_python_is_told_what_to_get(home, version):
    done = install(home, python=harness.find_python(version), PATH="")
    assert done.returncode == 1
    assert f"needs Python 3.11 or later, and this is Python {version}" in done.stderr
    assert "conda create" in done.stderr
    assert not tree(home)


@pytest.mark.skipif(not os.environ.get("CI"), reason="downloads and installs 300 MB, so it runs only when CI is set")
@only_on(SPARKY)
def test_a_full_install_mends_itself_and_works_after_the_checkout_has_gone(home, tmp_path, launch):
    checkout = tmp_path / "checkout"
    shutil.copytree(CHECKOUT, checkout, ignore=shutil.ignore_patterns(".*", "build", "tests"))
    done = install(home, checkout=checkout, **harness.pip_settings())
    assert done.returncode == 0, done.stderr
    assert "through python-mip." in done.stdout
    assert sum(path.lstat().st_blocks * 512 for path in (home / ".lian").rglob("*")) < 350e6
    shutil.rmtree(next(home.glob(".lian/engine/lib/*/site-packages/scipy/sparse")))
    assert "made again" in install(home, checkout=checkout, **harness.pip_settings()).stdout
    shutil.rmtree(checkout)
    python = json.loads((home / ".lian" / "install.json").read_text())["engine"]
    subprocess.run([python, "-m", "lian_engine", "--version"], cwd=home, check=True)
    host = launch().start_lian(example_project())
    host.run()
    assert len(host.assignments()) > 100
    assert install(home, "--uninstall").returncode == 0
    assert not (home / ".lian").exists()
