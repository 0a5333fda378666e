"""The command's arguments."""

import argparse
import os
from collections.abc import Sequence
from typing import NoReturn

import permcount
from permcount.execution.work import DAY
from permcount.planning.methods import METHODS
from permcount.reading.files import LAYOUTS
from permcount.reading.ranking import TIES

_FILE = (
    "FILE holds one permutation a line, one column of values, a table (see --column), "
    "or a .npy array. "
    "Without it, or as -, standard input is read."
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}; see '{self.prog} --help'")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """The arguments, with `pattern` and `file` told apart. Raises ValueError."""
    parser = _Parser(prog="permcount", description="Count permutation patterns exactly.")
    parser.add_argument("--version", action="version", version=f"permcount {permcount.__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    profile = commands.add_parser(
        "profile",
        help="count every pattern of one size",
        usage="%(prog)s [-k K] [FILE] [options]",
        description=_FILE,
        allow_abbrev=False,
    )
    profile.add_argument("-k", type=int, default=3, help="the pattern size, up to 8 (default 3)")
    count = commands.add_parser(
        "count",
        help="count one pattern or tree",
        usage="%(prog)s (PATTERN | --tree TEXT | --tree53 TEXT) [FILE] [options]",
        description=f"PATTERN reads like 3214. {_FILE}",
        allow_abbrev=False,
    )
    motif = count.add_mutually_exclusive_group()
    motif.add_argument("--tree", metavar="TEXT", help="a corner tree, such as 'SE(NE, NW)'")
    motif.add_argument("--tree53", metavar="TEXT", help="a Tree_5/3, such as 'NW(NW), SW'")
    for command in (profile, count):
        _add_options(command)
    # Operands may stand anywhere among the options, which argparse's positionals cannot.
    args, operands = parser.parse_known_args(argv)
    command = commands.choices[args.command]
    cut = operands.index("--") if "--" in operands else len(operands)
    for word in operands[:cut]:
        if word.startswith("-") and word != "-":
            command.error(f"unknown option {word}")
    del operands[cut : cut + 1]
    if args.command == "count" and args.tree is None and args.tree53 is None:
        if not operands:
            command.error("give a PATTERN, --tree or --tree53")
        args.pattern = operands.pop(0)
    if operands[1:] or (operands and args.random is not None):
        command.error(f"unexpected {operands[-1]!r}: give one FILE, or --random")
    if args.samples is not None and args.random is None:
        command.error("--samples needs --random N")
    if args.seed is not None and args.seed < 0:
        command.error("--seed must be at least 0")
    if args.skip < 0:
        command.error("--skip must be at least 0")
    if args.by is not None and args.column is None:
        command.error("--by needs --column")
    if args.column is not None and args.layout in ("rows", "cycles"):
        command.error(f"--column reads a table, so drop --layout {args.layout}")
    if args.random is not None and (args.column is not None or args.skip):
        command.error("--column and --skip are for a FILE, so drop them or --random")
    args.file = operands[0] if operands else "-"
    if args.command == "profile" and args.file.isdigit() and not os.path.exists(args.file):
        command.error(f"there is no file {args.file}; for that pattern size write -k {args.file}")
    return args


def _add_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--random", type=int, metavar="N", help="count in a random permutation of N points")
    add("--samples", type=int, metavar="M", help="with --random: in each of M permutations")
    add("--seed", type=int, help="for --random and --ties random")
    add("--ties", choices=TIES, default="raise", help="how to rank equal values (default raise)")
    add("--layout", choices=LAYOUTS, help="a permutation a line, one column, or cycle notation")
    add("--column", metavar="C", help="read a table, and take the column with this name or number")
    add("--by", metavar="C", help="with --column: order the rows by this column first")
    add("--skip", type=int, default=0, metavar="N", help="drop the first N lines")
    add("--method", choices=METHODS, default="auto", help="the kernel (default auto)")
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
