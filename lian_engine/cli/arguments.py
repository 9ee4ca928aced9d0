"""The command line's grammar. A flag that has been released keeps its name and its meaning."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn, get_args

from lian_engine.cli import UsageError, commands, inputs
from lian_engine.model.job import AtomCost, Model, Options, Solver
from lian_engine.model.result import SURE
from lian_engine.version import VERSION
from lian_engine.write import EXPORTS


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
    inputs.add_files(assign)
    _add_output(assign)
    inputs.add_picking(assign)
    inputs.add_lists(assign)
    _add_sample(assign)
    inputs.add_knowledge(assign)
    _add_method(assign)

    example = "Example: lian pick HSQC.ucsf HNCACB.ucsf --out peaks"
    _add_pick(command("pick", "SPECTRUM... --out FOLDER", "Pick spectra, and write a Sparky list for each.", example))

    export = command("export", "INPUT... --out FILE [options]", "Write the shifts of labelled peaks, solving nothing.")
    inputs.add_files(export)
    _add_export(export)
    inputs.add_lists(export)

    _add_output(command("example", "--out FOLDER [options]", "Write simulated input into FOLDER/input, and assign it."))
    return parser


def _path(text: str) -> Path:
    if not text.strip():
        raise argparse.ArgumentTypeError("the name is empty")
    return inputs.path_of(text)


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


def _add_progress(add: inputs.Add) -> None:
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
