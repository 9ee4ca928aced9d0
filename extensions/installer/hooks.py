"""The hosts' start-up files: where they are, and LIAN's marked block at their end."""

import os
import re
import sys
from contextlib import suppress
from pathlib import Path

from extensions.installer import files
from lian_sparky import Problem

BEGIN = b"# >>> LIAN: added by its install.py, and removed by install.py --uninstall. Keep it last. >>>"
END = b"# <<< LIAN <<<"
BLOCK = re.compile(rb"(\r?\n)?^# >>> LIAN\b.*?^# <<< LIAN <<<(\r?\n)?", re.MULTILINE | re.DOTALL)
HOST_FOLDERS = ("Projects", "Save", "Lists")


def start_up_files(sparky_home: Path | str, poky_home: Path | str) -> list[Path]:
    """A host's user folder is named in several places, and which of them wins is not always known. All get the hook."""
    sparky = [Path(sparky_home)] if sparky_home else [*_user_folders("Sparky"), *_configured_sparky_homes()]
    poky = [Path(poky_home)] if poky_home else _user_folders("Poky")
    paths = [home / "Python" / "sparky_init.py" for home in sparky]
    paths += [home / "Python" / "poky_init.py" for home in poky]
    return list(dict.fromkeys(path.absolute() for path in paths))


def add(path: Path, folder: Path) -> list[Path]:
    """Put the block last in the file, once. Returns the folders that had to be made."""
    home = path.parents[1]
    wanted = [*reversed(path.parents), *([] if home.exists() else (home / name for name in HOST_FOLDERS))]
    made = [each for each in wanted if not each.exists()]
    for each in made:
        each.mkdir()
    theirs = _without_block(path)
    newline = b"\r\n" if b"\r\n" in theirs else b"\n"
    _write(path, theirs + (b"\n" * bool(theirs) + _block(folder)).replace(b"\n", newline))
    return made


def remove(path: Path) -> bool:
    """Leave the file as it was, or delete it if it held nothing else. False if it had no block."""
    if not path.is_file() or not BLOCK.search(path.read_bytes()):
        return False
    _write(path, _without_block(path))
    return True


def check(path: Path, folder: Path) -> str:
    content = path.read_bytes().replace(b"\r\n", b"\n") if path.is_file() else b""
    if _block(folder) not in content:
        raise Problem(f"{path} lacks LIAN's lines, or they have been changed.")
    if re.search(rb"^(def +)?initialize_session\b", content.partition(END)[2], re.MULTILINE):
        raise Problem(f"{path} defines initialize_session again after LIAN's lines, which switches them off.")
    return f"{path} starts LIAN."


def _block(folder: Path) -> bytes:
    code = files.template("startup_hook.py", folder).partition(b"\n")[2]
    return BEGIN + b"\n" + code + END + b"\n"


def _without_block(path: Path) -> bytes:
    content = path.read_bytes() if path.exists() else b""
    # The line break before the block is LIAN's, unless the user has written on after it.
    theirs = BLOCK.sub(lambda found: found[1] or b"" if found.end() < len(content) else b"", content)
    if content.count(b"# >>> LIAN") != content.count(END) or b"# >>> LIAN" in theirs:
        raise Problem(f"{path} holds only part of LIAN's marked block. Delete what is left of it, then try again.")
    return theirs


def _write(path: Path, content: bytes) -> None:
    if content or path.is_symlink():
        files.replace(path, content)
    else:
        path.unlink()
    # Python 2 runs a compiled file whose source has gone, or was changed within the same second.
    for compiled in (path.with_suffix(".pyc"), *path.parent.glob(f"__pycache__/{path.stem}.*.pyc")):
        compiled.unlink(missing_ok=True)
    files.remove_if_empty(path.parent / "__pycache__")


def _homes() -> list[Path]:
    """Sparky's core takes ~ from the password file, and its Python from $HOME. On a cluster they may differ."""
    homes = [Path.home()]
    if sys.platform != "win32":
        import pwd

        with suppress(KeyError, OSError):
            registered = Path(pwd.getpwuid(os.getuid()).pw_dir)
            if os.access(registered, os.W_OK) and registered.resolve() != Path.home().resolve():
                homes.append(registered)
    return homes


def _user_folders(host: str) -> list[Path]:
    setting = os.environ.get(f"{host.upper()}HOME")
    return [Path(setting).expanduser()] if setting else [home / host for home in _homes()]


def _configured_sparky_homes() -> list[Path]:
    configurations = [home / ".sparky.cfg" for home in _homes()]
    text = "\n".join(os.fsdecode(path.read_bytes()) for path in configurations if path.is_file())
    named = re.findall(r"^!SPARKY_HOMEDIRECTORY[ \t=:]+(\S.*?)\s*$", text, re.MULTILINE)
    return [home for home in (Path(name.strip("\"'")).expanduser() for name in named) if home.is_dir()]
