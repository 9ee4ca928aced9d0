"""The flags that say what to read and how, and the job that they make."""

import argparse
import dataclasses
import glob
import os
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from lian_engine.errors import LianError
from lian_engine.model.job import Job, Options
from lian_engine.read import read_job

Add = Callable[..., argparse.Action]

_ALL_LISTS = "*"
_KNOWLEDGE_FILES = ("fixed", "restrictions", "expected")
_RESIDUES = re.compile(r"(-?\d{1,6})(?:-(-?\d{1,6}))?")


def add_files(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("input").add_argument
    add(
        "inputs",
        nargs="+",
        metavar="INPUT",
        help="a sequence with spectra, peak lists or a spin-system table, in any order; a folder of them; "
        "a Sparky, NEF or NMR-STAR project; or the job.json of an earlier run",
    )
    add("--first-residue", type=int, metavar="N", help="the number of the first residue, which may be zero or negative")
    add("--phosphorylated", type=_residues, action="extend", metavar="RESIDUES", help="pSer and pThr, such as 12,40")


def add_picking(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("spectra (one without a peak list is always picked)").add_argument
    add("--add-peaks", action="store_true", help="also pick your lists' spectra, and add the peaks that the lists lack")


def add_lists(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "single lists (found from the data unless given)",
        "LIST is a list's name, with or without its suffix. Without it, a setting is for all lists. Repeat as needed.",
    )
    for flag, kind, metavar, purpose in (
        ("--experiment", _named_setting, "LIST=NAME", 'such as peaks3=HNCOCA; the name "skip" leaves the list out'),
        ("--axes", _setting, "[LIST=]ORDER", "the order of the columns, such as hncacb=NCH, hnn=HnN or hnha=NhH"),
        ("--signs", _setting, "[LIST=]RULE", "ca-positive, ca-negative or ignore"),
        ("--sweep-width", _by_nucleus, "[LIST:]NUCLEUS=PPM", "for folded peaks, such as N=28, hcch:C=24 or hnha:h=6"),
        ("--offset", _by_nucleus, "[LIST:]NUCLEUS=PPM", "how much higher a list reads, such as hnca:C=0.3"),
    ):
        group.add_argument(flag, type=kind, action="append", default=[], metavar=metavar, help=purpose)


def add_knowledge(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what you already know (repeat a flag for more files)").add_argument
    add("--keep-labels", action="store_true", help="hold the labels in the peak lists fixed")
    add("--fixed", action="append", metavar="FILE", help="trusted assignments, to hold fixed")
    add("--expected", action="append", metavar="FILE", help="shifts assigned earlier, or predicted from a structure")
    add("--restrictions", action="append", metavar="FILE", help="residue types of peaks, and forbidden placements")
    add("--invisible", type=_residues, action="extend", metavar="RESIDUES", help="that give no peaks, such as 1-8,45")


def read(arguments: argparse.Namespace) -> tuple[Job, list[Path]]:
    """The job, and every path that it was read from."""
    flags = vars(arguments)
    paths = expand(arguments.inputs)
    known = {name: expand(flags.get(name) or ()) for name in _KNOWLEDGE_FILES}
    given = {
        field.name: flags[field.name] for field in dataclasses.fields(Options) if flags.get(field.name) is not None
    }
    job = read_job(
        *paths,
        first_residue=arguments.first_residue,
        phosphorylated=arguments.phosphorylated or (),
        experiments=dict(arguments.experiment),
        axes=dict(arguments.axes),
        signs=dict(arguments.signs),
        sweep_widths=_by_list(arguments.sweep_width),
        offsets=_by_list(arguments.offset),
        keep_labels=flags.get("keep_labels", False),
        fixed=known["fixed"],
        restrictions=known["restrictions"],
        expected=known["expected"],
        invisible=flags.get("invisible") or (),
        add_peaks=flags.get("add_peaks", False),
    )
    # A stored job has options of its own, and only those given now replace them.
    job = dataclasses.replace(job, options=dataclasses.replace(job.options, **given))
    return job, [*paths, *(path for files in known.values() for path in files)]


def path_of(text: str) -> Path:
    """Not every shell expands a tilde, and none does after an equals sign."""
    return Path(text if os.path.lexists(text) else os.path.expanduser(text))


def expand(words: Iterable[str]) -> list[Path]:
    """Windows leaves wildcards to the program. Only * and ? count, as brackets are common in names."""
    paths = []
    for path in map(path_of, words):
        if os.path.lexists(path) or not set("*?") & set(str(path)):
            paths.append(path)
        elif matches := glob.glob(str(path).replace("[", "[[]")):
            paths += sorted(map(Path, matches))
        else:
            raise LianError(f"No file matches {path}. Check the folder and the suffix.")
    return paths


def _setting(text: str) -> tuple[str, str]:
    name, _, value = text.rpartition("=")
    if not value:
        raise argparse.ArgumentTypeError(f'"{text}" lacks its value')
    return name or _ALL_LISTS, value


def _named_setting(text: str) -> tuple[str, str]:
    if "=" not in text[1:]:
        raise argparse.ArgumentTypeError(f"say which list, as in peaks3.list={text.lstrip('=')}")
    return _setting(text)


def _by_nucleus(text: str) -> tuple[str, str, float]:
    target, _, ppm = text.rpartition("=")
    name, _, nucleus = target.rpartition(":")
    with suppress(ValueError):
        if nucleus:
            return name or _ALL_LISTS, nucleus, float(ppm)
    raise argparse.ArgumentTypeError(f'"{text}" should be a nucleus and ppm, as in N=28 or hnca:C=0.3')


def _by_list(settings: Iterable[tuple[str, str, float]]) -> dict[str, dict[str, float]]:
    nested: dict[str, dict[str, float]] = {}
    for name, nucleus, ppm in settings:
        nested.setdefault(name, {})[nucleus] = ppm
    return nested


def _residues(text: str) -> list[int]:
    numbers: list[int] = []
    for part in text.split(","):
        match = _RESIDUES.fullmatch(part.strip())
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else ()
        if not span:
            raise argparse.ArgumentTypeError(f'"{part}" should be a residue number, or a rising range such as 1-8')
        numbers += span
    return numbers
