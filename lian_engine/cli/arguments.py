"""The command line's grammar. A flag that has been released keeps its name and its meaning."""

import argparse
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn, get_args

from lian_engine.cli import UsageError, commands
from lian_engine.model.job import AtomCost, Model, Options, Solver
from lian_engine.model.result import SURE
from lian_engine.read.nomenclature import parse_span
from lian_engine.version import VERSION
from lian_engine.write import EXPORTS

Add = Callable[..., argparse.Action]

_ALL_LISTS = "*"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)
        # Before Python 3.14, argparse takes a range of negative residues, such as -3-0, for a flag.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        message = re.sub(r"invalid int value: (.*)", r"\1 should be a whole number", message)
        message = re.sub(r"invalid float value: (.*)", r"\1 should be a number", message)
        raise UsageError(f'{message[0].upper()}{message[1:]}. See "{self.prog} --help".')


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    """`run` in what is returned is the command to call."""
    parser = build_parser()
    parsed, rest = parser.parse_known_args(arguments or ["--help"])
    # argparse takes only one run of files, but people put them on both sides of a flag.
    if unknown := [word for word in rest if word.startswith("-") or "inputs" not in parsed]:
        raise UsageError(f'"{unknown[0]}" is not understood. See "lian {parsed.command} --help".')
    if "inputs" in parsed:
        parsed.inputs += rest
    return parsed


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="lian",
        description="Assign a protein's NMR resonances from its sequence and its spectra or peak lists.",
        epilog="To try it: lian example --out example. Each command has its own --help.",
    )
    parser.add_argument("--version", action="version", version=f"LIAN {VERSION}")
    choices = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND", required=True)

    def command(name: str, usage: str, purpose: str, epilog: str | None = None) -> argparse.ArgumentParser:
        added = choices.add_parser(name, usage=f"lian {name} {usage}", help=purpose, description=purpose, epilog=epilog)
        added.set_defaults(run=getattr(commands, name))
        return added

    example = "Example: lian assign sequence.fasta peaks/*.list --out results"
    assign = command("assign", "INPUT... --out FOLDER [options]", "Assign a protein.", example)
    _add_files(assign)
    _add_output(assign)
    _add_picking(assign)
    _add_lists(assign)
    _add_sample(assign)
    _add_knowledge(assign)
    _add_method(assign)

    example = "Example: lian pick HSQC.ucsf HNCACB.ucsf --out peaks"
    _add_pick(command("pick", "SPECTRUM... --out FOLDER", "Pick spectra, and write a Sparky list for each.", example))

    export = command("export", "INPUT... --out FILE [options]", "Write the shifts of labelled peaks, solving nothing.")
    _add_files(export)
    _add_export(export)
    _add_lists(export)

    simulated = command("example", "--out FOLDER [options]", "Write simulated input into FOLDER/input, and assign it.")
    simulated.add_argument(
        "--structure", action="store_true", help="simulate a structure, and only an HSQC and an HNCA"
    )
    _add_output(simulated)
    return parser


def _path(text: str) -> Path:
    if not text.strip():
        raise argparse.ArgumentTypeError("the name is empty")
    return commands.path_of(text)


def _add_output(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--out", type=_path, required=True, metavar="FOLDER", help="where the results go, in place of an earlier run's")
    add(
        "--export-confidence",
        type=float,
        default=SURE,
        metavar="P",
        help=f"the least confidence for the NMR-STAR, NEF, TALOS-N and resonance files (default {SURE})",
    )
    _add_progress(add)


def _add_pick(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", nargs="+", metavar="SPECTRUM", help="UCSF, NMRPipe or Bruker data; each helps to pick the others")
    add("--out", type=_path, required=True, metavar="FOLDER", help="where the lists go")
    _add_progress(add)


def _add_export(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--out", type=_path, required=True, metavar="FILE", help="a new file, or an earlier export that is unedited")
    add("--replace", action="store_true", help="replace any other text file too, but never a Sparky save or project")
    add("--format", choices=EXPORTS, help="by default from the suffix (.nef, .tab, .rl), and otherwise nmrstar")
    _add_progress(add)


def _add_progress(add: Add) -> None:
    choices = ("text", "json", "none")
    add("--progress", choices=choices, default="text", help="json prints one object a line, for another program")


def _add_sample(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the sample (found from the data unless given)").add_argument
    add("--deuterated", action=argparse.BooleanOptionalAction, help="the protein is perdeuterated")
    add("--trosy", action=argparse.BooleanOptionalAction, help="the spectra are TROSY spectra")
    for nucleus, atoms in (("h", "amide protons"), ("n", "nitrogens"), ("c", "carbons")):
        add(f"--tolerance-{nucleus}", type=float, metavar="PPM", help=f"how far apart matching {atoms} may lie")


def _add_method(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the method").add_argument
    add(
        "--min-confidence",
        type=float,
        metavar="P",
        help="below this a residue is a candidate, and is not assigned (default 0.5; 0 for the published model)",
    )
    add(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="when it runs out, return the best answer so far, with no label sure",
    )
    add("--model", choices=get_args(Model), help="the costs: LIAN's own, or those of the published method")
    add("--atom-cost", choices=get_args(AtomCost), help=f"of the published model (default {Options.atom_cost})")
    add("--solver", choices=get_args(Solver), help=f"how to solve (default {Options.solver})")
    add("--penalty", type=float, metavar="COST", help="what lian2 charges for using a peak again")
    add("--threshold", type=float, metavar="SD", help="higher assigns more residues, lower leaves more of them empty")


def _add_files(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("input").add_argument
    add(
        "inputs",
        nargs="+",
        metavar="INPUT",
        help="a sequence with spectra, peak lists or a spin-system table, and a structure if you have one, in any "
        "order; a folder of them; a Sparky, NEF or NMR-STAR project; or the job.json of an earlier run",
    )
    add("--first-residue", type=int, metavar="N", help="the number of the first residue, which may be zero or negative")
    add("--phosphorylated", type=_residues, action="extend", metavar="RESIDUES", help="pSer and pThr, such as S12,T40")


def _add_picking(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("spectra (one without a peak list is always picked)").add_argument
    add("--add-peaks", action="store_true", help="also pick your lists' spectra, and add the peaks that the lists lack")


def _add_lists(parser: argparse.ArgumentParser) -> None:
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


def _add_knowledge(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what you already know (repeat a flag for more files)").add_argument
    add("--structure", action="append", metavar="FILE", help="one PDB or mmCIF file, which may as well be an INPUT")
    add("--keep-labels", action="store_true", help="hold the labels in the peak lists fixed")
    add("--fixed", action="append", metavar="FILE", help="trusted assignments, to hold fixed")
    add("--expected", action="append", metavar="FILE", help="shifts assigned earlier, or predicted from a structure")
    add("--restrictions", action="append", metavar="FILE", help="residue types of peaks, and forbidden placements")
    add("--invisible", type=_residues, action="extend", metavar="RESIDUES", help="that give no peaks, such as 1-8,45")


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


def _residues(text: str) -> list[tuple[int, str]]:
    """Each residue's number, with its letter if that is given. The sequence is not known yet."""
    residues: list[tuple[int, str]] = []
    for word in re.findall(r"[^\s,;]+", re.sub(r"(?<=\d)\s+-\s+", "-", text)) or [text]:
        first, last = parse_span(word) or ((1, ""), (0, ""))
        if last[0] < first[0]:
            example = "such as 12 or S12, or a rising range such as 1-8"
            raise argparse.ArgumentTypeError(f'"{word}" should be a residue, {example}')
        residues += [first, *((number, "") for number in range(first[0] + 1, last[0])), last]
    return residues
