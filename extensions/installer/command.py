"""install.py's three jobs: install, check and uninstall."""

import argparse
import os
import re
import shutil
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from extensions.installer import engine, files, folder, hooks
from lian_sparky import Problem

NEXT_STEPS = """
LIAN is installed.

NMRFAM-Sparky  Restart it, then choose Extensions > Run LIAN, or type {keys}.
POKY           Restart it and look for the same entry. If it is not there, do one of these:
               - In POKY Notepad (Pn), open {script}
                 and choose File > Run Python Module. The entry lasts until POKY quits.
               - Start POKY with: poky -b "{script}"
               - For a lasting entry, follow the three lines at the top of {module}
Terminal       "{python}" -m lian_engine --help"""


def run(arguments: Sequence[str]) -> int:
    options = _parser().parse_args(arguments)
    try:
        return check(options) if options.check else uninstall(options) if options.uninstall else install(options)
    except Problem as problem:
        _say(f"install.py: {problem}", error=True)
    except OSError as error:
        _say(f"install.py: {error}. Check that you may write there, and that the disk is not full.", error=True)
    except KeyboardInterrupt:
        _say("install.py: stopped. It is safe to run it again.", error=True)
    return 1


def install(options: argparse.Namespace) -> int:
    """The hosts are touched only once the engine has proved itself."""
    place = options.folder
    folder.claim(place)
    record = folder.read_record(place)
    python = options.engine or engine.python_in(place / folder.ENGINE)
    _say(engine.prove(python) if options.engine else _own_engine(place / folder.ENGINE))
    folder.copy_extension(place)
    record.engine, record.keys = str(python), options.keys or record.keys
    record.sparky_home = str(options.sparky_home or record.sparky_home)
    record.poky_home = str(options.poky_home or record.poky_home)
    try:
        for path in _start_up_files(options, record):
            record.made += [str(each) for each in hooks.add(path, place) if str(each) not in record.made]
            record.hooks = sorted({*record.hooks, str(path)})
            _say(f"Registered in {path}")
    finally:
        folder.write_record(place, record)
    script, module = place / folder.NOTEPAD_SCRIPT, place / folder.POKY_MODULE
    _say(NEXT_STEPS.format(keys=record.keys, script=script, module=module, python=python))
    return 0


def check(options: argparse.Namespace) -> int:
    place, record = options.folder, folder.read_record(options.folder)
    if not record.engine:
        raise Problem(f"LIAN is not installed in {place}, or its record there is damaged. Run: python install.py")
    checks: list[Callable[[], str]] = [partial(folder.check_extension, place)]
    checks += [partial(hooks.check, path, place) for path in _start_up_files(options, record)]
    checks += [partial(engine.prove, Path(record.engine))]
    broken = 0
    for each in checks:
        try:
            _say(f"ok      {each()}")
        except Problem as problem:
            broken += 1
            _say(f"BROKEN  {problem}")
    _say("To mend it, run install.py again." if broken else f"All is well. In Sparky or POKY, type {record.keys}.")
    return int(broken > 0)


def uninstall(options: argparse.Namespace) -> int:
    record = folder.read_record(options.folder)
    cleaned = [path for path in _start_up_files(options, record) if hooks.remove(path)]
    for path in cleaned:
        _say(f"Took LIAN out of {path}")
    for made in sorted(record.made, reverse=True):
        files.remove_if_empty(Path(made))
    if folder.is_lians(options.folder):
        folder.remove(options.folder)
        _say(f"Removed LIAN from {options.folder}. Your projects and results are untouched.")
    elif not cleaned:
        _say(f"LIAN is not installed in {options.folder}.")
    return 0


def _own_engine(environment: Path) -> str:
    """pip does not notice that a library's files are damaged, so an old environment that fails is made again."""
    is_old = environment.exists()
    _say(f"Installing the engine in {environment}. The first time, this takes a minute or two.")
    python = engine.build(environment)
    try:
        return engine.prove(python)
    except Problem:
        if not is_old:
            raise
    _say("That environment is damaged, so it is being made again.")
    files.remove(environment)
    return engine.prove(engine.build(environment))


def _start_up_files(options: argparse.Namespace, record: folder.Record) -> list[Path]:
    """The start-up files that the hosts would read now, and an earlier install's whose folders are still there."""
    found = hooks.start_up_files(options.sparky_home or record.sparky_home, options.poky_home or record.poky_home)
    return list(dict.fromkeys(found + [path for path in map(Path, record.hooks) if path.parent.is_dir()]))


def _parser() -> argparse.ArgumentParser:
    purpose = "Install LIAN for NMRFAM-Sparky and POKY, for this user alone. Running it again updates or mends it."
    parser = argparse.ArgumentParser(prog="install.py", description=purpose, allow_abbrev=False)
    job = parser.add_mutually_exclusive_group()
    job.add_argument("--check", action="store_true", help="test each part of the installation, and change nothing")
    job.add_argument("--uninstall", action="store_true", help="remove LIAN, and restore the start-up files")
    add = parser.add_argument
    add("--folder", type=_path, default="~/.lian", help="where LIAN goes (default: ~/.lian)")
    add(
        "--engine",
        type=_python,
        metavar="PYTHON",
        help="use this Python, which has LIAN's engine, and download nothing",
    )
    add("--keys", type=_keys, metavar="XY", help="the two keys that open the dialog (default: Li)")
    for name in ("Sparky", "Poky"):
        add(f"--{name.lower()}-home", type=_path, metavar="FOLDER", help=f"the host's user folder, if not ~/{name}")
    return parser


def _path(text: str) -> Path:
    """Links are not followed: a virtual environment's Python is one, and means something else at its target."""
    return Path(os.path.abspath(os.path.expanduser(text)))


def _python(text: str) -> Path:
    return _path(shutil.which(text) or text)


def _keys(text: str) -> str:
    if not re.fullmatch("[A-Za-z0-9]{2}", text):
        raise argparse.ArgumentTypeError("give two letters or digits, such as Ln")
    return text


def _say(text: str, error: bool = False) -> None:
    """A path may hold letters that the console lacks."""
    stream = sys.stderr if error else sys.stdout
    print(text.encode(stream.encoding, "replace").decode(stream.encoding), file=stream, flush=True)
