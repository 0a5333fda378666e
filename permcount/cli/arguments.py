"""The command's arguments."""

import argparse
import os
from collections.abc import Sequence
from typing import NoReturn

import permcount
from permcount.execution.work import DAY
from permcount.planning.methods import METHODS
from permcount.reading.files import LAYOUTS
from permcount.reading.ties import TIES

STATISTICS = {"tau-star": "tau_star", "hoeffding": "hoeffding_d", "bkr": "blum_kiefer_rosenblatt"}

_FILE = (
    "FILE holds one permutation a line, one column of values, a table (see --column), "
    "or a .npy array. Without it, or as -, standard input is read."
)
_MOTIF = "(PATTERN | --tree TEXT | --tree53 TEXT)"
_COMMANDS = {
    "profile": ("count every pattern of one size", "[-k K] [FILE]", _FILE),
    "count": ("count one pattern or tree", f"{_MOTIF} [FILE]", f"PATTERN reads like 3214. {_FILE}"),
    "distribution": (
        "tally a count over all permutations",
        f"{_MOTIF} N",
        "Each line gives a count, and how many permutations of N points have it.",
    ),
    "test": (
        "test two columns for independence",
        "[FILE] --column C --by C",
        "FILE is a table. Without it, or as -, standard input is read.",
    ),
    "entropy": ("give the entropy of a profile", "[FILE] [-k K] [--window W] [--step S]", _FILE),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}; see '{self.prog} --help'")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """The arguments, with the operands told apart. Raises ValueError."""
    parser = _Parser(prog="permcount", description="Count permutation patterns exactly.")
    parser.add_argument("--version", action="version", version=f"permcount {permcount.__version__}")
    parser.set_defaults(
        **dict.fromkeys(("random", "samples", "model", "seed", "column", "by", "layout")), skip=0
    )
    commands = parser.add_subparsers(dest="command", required=True)
    for name, (summary, usage, description) in _COMMANDS.items():
        usage = f"%(prog)s {usage} [options]"
        _add_options(
            name,
            commands.add_parser(
                name, help=summary, usage=usage, description=description, allow_abbrev=False
            ),
        )
    # Operands may stand anywhere among the options, which argparse's positionals cannot.
    args, operands = parser.parse_known_args(argv)
    command = commands.choices[args.command]
    _take_operands(args, operands, command)
    for is_wrong, message in (
        (args.samples is not None and args.random is None, "--samples needs --random N"),
        (args.model is not None and args.random is None, "--model needs --random N"),
        (args.seed is not None and args.seed < 0, "--seed must be at least 0"),
        (args.skip < 0, "--skip must be at least 0"),
        (args.by is not None and args.column is None, "--by needs --column"),
        (
            args.column is not None and args.layout in ("rows", "cycles"),
            f"--column reads a table, so drop --layout {args.layout}",
        ),
        (
            args.random is not None and (args.column is not None or args.skip),
            "--column and --skip are for a FILE, so drop them or --random",
        ),
    ):
        if is_wrong:
            command.error(message)
    return args


def _take_operands(
    args: argparse.Namespace, operands: list[str], command: argparse.ArgumentParser
) -> None:
    cut = operands.index("--") if "--" in operands else len(operands)
    for word in operands[:cut]:
        if word.startswith("-") and word != "-":
            command.error(f"unknown option {word}")
    del operands[cut : cut + 1]
    if args.command in ("count", "distribution") and args.tree is None and args.tree53 is None:
        if not operands:
            command.error("give a PATTERN, --tree or --tree53")
        args.pattern = operands.pop(0)
    if args.command == "distribution":
        if len(operands) != 1 or not operands[0].isdecimal():
            command.error("after the pattern give N, the number of points")
        args.n = int(operands[0])
        return
    if operands[1:] or (operands and args.random is not None):
        command.error(f"unexpected {operands[-1]!r}: give one FILE, or --random")
    args.file = operands[0] if operands else "-"
    if hasattr(args, "k") and args.file.isdigit() and not os.path.exists(args.file):
        command.error(f"there is no file {args.file}; for that pattern size write -k {args.file}")


def _add_options(name: str, command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    is_test = name == "test"
    if name in ("profile", "entropy"):
        add("-k", type=int, default=3, help="the pattern size, up to 8 (default 3)")
    if name in ("count", "distribution"):
        motif = command.add_mutually_exclusive_group()
        motif.add_argument("--tree", metavar="TEXT", help="a corner tree, such as 'SE(NE, NW)'")
        motif.add_argument("--tree53", metavar="TEXT", help="a Tree_5/3, such as 'NW(NW), SW'")
    if name in ("profile", "count"):
        add("--random", type=int, metavar="N", help="count in a random permutation of N points")
        add("--samples", type=int, metavar="M", help="with --random: in each of M permutations")
        add(
            "--model",
            metavar="LAW",
            help="with --random: mallows:Q or ewens:THETA (default uniform)",
        )
        add("--method", choices=METHODS, default="auto", help="the kernel (default auto)")
    if name == "entropy":
        add("--window", type=int, metavar="W", help="give the entropy of each run of W points")
        add(
            "--step",
            type=int,
            default=1,
            metavar="S",
            help="between the starts of windows (default 1)",
        )
    if is_test:
        add("--statistic", choices=STATISTICS, default="tau-star", help="default: tau-star")
        add("--resamples", type=int, metavar="R", help="take the p-value from R random shuffles")
        add("--null", choices=("auto", "exact", "limit"), default="auto", help="or from this law")
    if name != "distribution":
        by = (
            "the other variable"
            if is_test
            else "with --column: order the rows by this column first"
        )
        add(
            "--column",
            metavar="C",
            required=is_test,
            help="read a table, and take the column with this name or number",
        )
        add("--by", metavar="C", required=is_test, help=by)
        add("--skip", type=int, default=0, metavar="N", help="drop the first N lines")
        ties = (*TIES, "keep") if is_test else TIES
        add(
            "--ties", choices=ties, default="raise", help="how to rank equal values (default raise)"
        )
        add("--seed", type=int, help="for whatever is drawn at random")
    if name not in ("distribution", "test"):
        add("--layout", choices=LAYOUTS, help="a permutation a line, one column, or cycle notation")
    add("--workers", type=int, metavar="W", help="the number of threads (default: every core)")
    add(
        "--max-seconds",
        type=float,
        default=DAY,
        metavar="S",
        help="refuse a longer job (default: a day)",
    )
    add("--format", choices=("table", "csv", "json"), help="default: by the suffix of -o, or table")
    add("-o", "--output", metavar="FILE", help="write to FILE, which may end in .npy")
