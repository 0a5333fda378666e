"""The command's subcommands and options, and the checks on how they are combined."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn, get_args

import permcount
from permcount.base.aliases import NullName, Ties, TiesOrKeep, TiesOrOmit
from permcount.base.errors import warn
from permcount.cli.files.dates import DATE_ORDERS
from permcount.cli.files.reader import LAYOUTS
from permcount.execution.work import DAY
from permcount.planning.methods import METHODS

STATISTICS = {"tau-star": "tau_star", "hoeffding": "hoeffding_d", "bkr": "blum_kiefer_rosenblatt"}

_FILE = (
    "FILE holds one permutation a line, one column of values, a table (see --column), "
    "or a .npy array. Without it, or as -, standard input is read."
)
_MOTIF = "(PATTERN | --vincular TEXT | --tree TEXT | --tree53 TEXT)"
_COMMANDS = {
    "profile": ("count every pattern of one size", "[-k K] [FILE]", _FILE),
    "count": ("count one pattern or tree", f"{_MOTIF} [FILE]", f"PATTERN reads like 3214. {_FILE}"),
    "distribution": (
        "tally a count over all permutations",
        f"{_MOTIF} N",
        "Each line gives a count, and how many permutations of N points have it.",
    ),
    "avoid": (
        "count the permutations that avoid some patterns",
        "N [PATTERN ...] [--vincular TEXT] ...",
        "Each line gives a size from 0 to N, and how many permutations avoid all the patterns.",
    ),
    "test": (
        "test two columns for independence",
        "[FILE] --column C --by C",
        "FILE is a table. Without it, or as -, standard input is read.",
    ),
    "entropy": ("give the entropy of a profile", "[FILE] [-k K] [--window W] [--step S]", _FILE),
}

_DEFAULTS_OF_ABSENT_OPTIONS: dict[str, object] = {
    **dict.fromkeys(("random", "samples", "model", "seed", "column", "by", "layout", "date_order")),
    "skip": 0,
    "missing": [],
    "drop_missing": False,
    "consecutive": False,
    "delay": None,
    "up_to": None,
    "by_point": False,
    "role": None,
    "approximate": None,
    "method": "auto",
    "ties": "raise",
}


class _StoreLastValue(argparse.Action):
    """An action that stores an option's last value, and warns if an earlier one differed."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: Any,
        option_string: str | None = None,
    ) -> None:
        given = vars(namespace).setdefault("given", {})
        earlier = given.get(self.dest, values)
        if earlier != values:
            warn(f"{option_string} takes one value, so {values} is used and not {earlier}")
        given[self.dest] = values
        setattr(namespace, self.dest, values)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}; see '{self.prog} --help'")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Parse the command line, with operands such as FILE as attributes. Raises ValueError."""
    parser = _Parser(prog="permcount", description="Count permutation patterns exactly.")
    parser.add_argument("--version", action="version", version=f"permcount {permcount.__version__}")
    parser.set_defaults(**_DEFAULTS_OF_ABSENT_OPTIONS)
    commands = parser.add_subparsers(dest="command", required=True)
    for name, (summary, usage, description) in _COMMANDS.items():
        command = commands.add_parser(
            name,
            help=summary,
            usage=f"%(prog)s {usage} [options]",
            description=description,
            allow_abbrev=False,
        )
        command.register("action", None, _StoreLastValue)
        _add_options(name, command)
    # Operands may stand anywhere among the options, which argparse's positionals cannot.
    args, operands = parser.parse_known_args(_join_markers(sys.argv[1:] if argv is None else argv))
    command = commands.choices[args.command]
    _take_operands(args, operands, command)
    if (conflict := _conflict(args)) is not None:
        command.error(conflict)
    return args


def _join_markers(words: Sequence[str]) -> list[str]:
    """Write ``--missing -1e30`` as one word, since argparse would take that value for an option.

    A space before the value, which is stripped later, also keeps argparse from dropping a "--".
    """
    joined: list[str] = []
    for word in words:
        are_options_open = "--" not in joined
        if are_options_open and word.startswith("--missing="):
            joined.append(word.replace("=", "= ", 1))
        elif are_options_open and joined[-1:] == ["--missing"] and not re.match(r"--\w", word):
            joined[-1] += f"= {word}"
        else:
            joined.append(word)
    return joined


def _conflict(args: argparse.Namespace) -> str | None:
    """The error message for the first invalid value or combination of options, if there is one."""
    is_random = args.random is not None
    is_table = args.column is not None
    has_method = args.method != "auto"
    has_mode = args.by_point or args.approximate is not None
    mode = "--by-point" if args.by_point else "--approximate"
    faults = {
        "--samples needs --random N": args.samples is not None and not is_random,
        "--model needs --random N": args.model is not None and not is_random,
        "--seed must be at least 0": args.seed is not None and args.seed < 0,
        "--skip must be at least 0": args.skip < 0,
        "--up-to must be at least 0": args.up_to is not None and args.up_to < 0,
        "--by needs --column": args.by is not None and not is_table,
        f"--column reads a table, so drop --layout {args.layout}": (
            is_table and args.layout in ("rows", "cycles")
        ),
        "--column and --skip are for a FILE, so drop them or --random": (
            is_random and (is_table or args.skip)
        ),
        "--missing is for a FILE of values, and not for --random or --layout cycles": (
            args.missing and (is_random or args.layout == "cycles")
        ),
        "--drop-missing needs --column, which is --column 1 for a file of one column": (
            args.drop_missing and not is_table
        ),
        "--date-order needs --column": args.date_order is not None and not is_table,
        "--delay needs --consecutive": args.delay is not None and not args.consecutive,
        "--ties omit needs --consecutive": args.ties == "omit" and not args.consecutive,
        "--consecutive has one method, so drop --method": args.consecutive and has_method,
        "--role needs --by-point": args.role is not None and not args.by_point,
        f"{mode} takes one permutation, so drop --samples": has_mode and args.samples is not None,
        f"{mode} chooses its own method, so drop --method": has_mode and has_method,
        f"{mode} is not for --consecutive, so drop one of them": has_mode and args.consecutive,
    }
    return next((message for message, applies in faults.items() if applies), None)


def _take_operands(
    args: argparse.Namespace, operands: list[str], command: argparse.ArgumentParser
) -> None:
    end_of_options = operands.index("--") if "--" in operands else len(operands)
    for word in operands[:end_of_options]:
        if word.startswith("-") and word != "-":
            command.error(f"unknown option {word}")
    if "--" in operands:
        operands.remove("--")
    if args.command == "avoid":
        if not operands or not operands[0].isdecimal():
            command.error("first give N, the largest size, and then the patterns")
        if not operands[1:] and not args.vincular:
            command.error("after N, the largest size, give a PATTERN or --vincular")
        args.n = int(operands[0])
        args.avoiding = operands[1:]
        return
    takes_motif = args.command in ("count", "distribution")
    if takes_motif and (args.vincular, args.tree, args.tree53) == (None, None, None):
        if not operands:
            command.error("give a PATTERN, --vincular, --tree or --tree53")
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
    if name in ("profile", "entropy"):
        size = "the pattern size (default 3): up to 8, or with --consecutive 10"
        add("-k", type=int, default=3, help=size)
        add("--consecutive", action="store_true", help="take only runs of k neighbouring values")
        add("--delay", type=int, metavar="D", help="with --consecutive: take values D apart")
    if name in ("count", "distribution"):
        motif = command.add_mutually_exclusive_group()
        motif.add_argument("--vincular", metavar="TEXT", help="a vincular pattern, such as 2-41-3")
        motif.add_argument("--tree", metavar="TEXT", help="a corner tree, such as 'SE(NE, NW)'")
        motif.add_argument("--tree53", metavar="TEXT", help="a Tree_5/3, such as 'NW(NW), SW'")
    if name == "distribution":
        avoiding = "take only the permutations that avoid this pattern (repeatable)"
        add("--avoiding", action="append", default=[], metavar="PATTERN", help=avoiding)
        add("--up-to", type=int, metavar="R", help="give only the counts from 0 to R")
    if name == "avoid":
        also = "avoid a vincular pattern too, such as 2-41-3 (repeatable)"
        add("--vincular", action="append", default=[], metavar="TEXT", help=also)
    if name in ("profile", "count"):
        _add_counting_options(command)
    if name == "count":
        role = "with --by-point: only as the pattern's point J, from 0"
        add("--role", type=int, metavar="J", help=role)
    if name == "entropy":
        add("--window", type=int, metavar="W", help="give the entropy of each run of W points")
        step = "between the starts of windows (default 1)"
        add("--step", type=int, default=1, metavar="S", help=step)
    if name == "test":
        add("--statistic", choices=STATISTICS, default="tau-star", help="default: tau-star")
        add("--resamples", type=int, metavar="R", help="take the p-value from R random shuffles")
        add("--null", choices=get_args(NullName), default="auto", help="or from this law")
    if name not in ("distribution", "avoid"):
        _add_input_options(name, command)
    add("--workers", type=int, metavar="W", help="the number of threads (default: every core)")
    limit = "refuse a longer job (default: a day)"
    add("--max-seconds", type=float, default=DAY, metavar="S", help=limit)
    add("--format", choices=("table", "csv", "json"), help="default: by the suffix of -o, or table")
    add("-o", "--output", metavar="FILE", help="write to FILE, which may end in .npy")


def _add_counting_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--random", type=int, metavar="N", help="count in a random permutation of N points")
    add("--samples", type=int, metavar="M", help="with --random: in each of M permutations")
    add("--model", metavar="LAW", help="with --random: mallows:Q or ewens:THETA (default uniform)")
    add("--method", choices=METHODS, default="auto", help="the kernel (default auto)")
    add_mode = command.add_mutually_exclusive_group().add_argument
    add_mode("--by-point", action="store_true", help="give a line for each position")
    rough = "estimate densities from random subsets, to a relative error such as 0.01"
    add_mode("--approximate", type=float, metavar="RTOL", help=rough)


def _add_input_options(name: str, command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    is_test = name == "test"
    column = "read a table, and take the column with this name or number"
    add("--column", metavar="C", required=is_test, help=column)
    by = "the other variable" if is_test else "with --column: order the rows by this column first"
    add("--by", metavar="C", required=is_test, help=by)
    add("--skip", type=int, default=0, metavar="N", help="drop the first N lines")
    missing = "this value, such as -999, marks a missing one (repeatable)"
    add("--missing", action="append", default=[], metavar="VALUE", help=missing)
    drop = "with --column: leave out the rows where a chosen cell is missing"
    add("--drop-missing", action="store_true", help=drop)
    add("--date-order", choices=DATE_ORDERS, help="for dates such as 01/02/2024")
    rules = get_args({"test": TiesOrKeep, "count": Ties}.get(name, TiesOrOmit))
    add("--ties", choices=rules, default="raise", help="what equal values become (default raise)")
    add("--seed", type=int, help="for whatever is drawn at random")
    if not is_test:
        add("--layout", choices=LAYOUTS, help="a permutation a line, one column, or cycle notation")
