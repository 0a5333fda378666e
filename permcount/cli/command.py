"""Running the command: read, count, write, and turn any failure into one line."""

import argparse
import contextlib
import csv
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import permcount as pc
from permcount.algebra.motifs import read_motif
from permcount.cli import arguments, writing
from permcount.reading.files import Request, read_permutations
from permcount.reading.scalars import generator, whole
from permcount.reading.values import MAX_POINTS
from permcount.structures.patterns import profile_size

_FLAGS = {
    "max_seconds=None": "--max-seconds inf",
    "max_seconds must be positive or None": "--max-seconds must be positive",
    "method=": "--method ",
    "standardize(values, ties='first')": "--ties first",
    "standardize(values, ties='random')": "--ties random",
}
"""The library's messages name its options; these are the command's names for them."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    sys.set_int_max_str_digits(0)  # counts are written with every digit
    csv.field_size_limit(2**31 - 1)  # and a table's other columns may hold anything
    try:
        with _doubts() as say_doubts:
            _run(arguments.parse(argv), say_doubts)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the flush at exit
        return 0
    except KeyboardInterrupt:
        os._exit(_fail("interrupted", 130))  # a normal exit would wait for the tasks under way
    except MemoryError:
        return _fail("out of memory", 1)
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 1)
    except (TypeError, ValueError) as error:
        return _fail(_with_flags(str(error)), 2)
    return 0


def _fail(message: str, status: int) -> int:
    print("permcount:", *message.split(), file=sys.stderr, flush=True)
    return status


@contextlib.contextmanager
def _doubts() -> Iterator[Callable[[], None]]:
    """Hold warnings until asked, or until the end, then print each once. A failure drops them."""
    said: set[str] = set()

    def say() -> None:
        for message in (_with_flags(str(warning.message)) for warning in caught):
            if message not in said:
                said.add(message)
                print("permcount: warning:", message, file=sys.stderr, flush=True)

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default", UserWarning)
        yield say
    say()


def _with_flags(message: str) -> str:
    for option, flag in _FLAGS.items():
        message = message.replace(option, flag)
    return message


def _run(args: argparse.Namespace, say_doubts: Callable[[], None]) -> None:
    is_profile = args.command == "profile"
    target: Any = profile_size(args.k) if is_profile else _motif(args)
    options = {"method": args.method, "workers": args.workers, "max_seconds": args.max_seconds}
    style = writing.choose_format(args.format, args.output)
    with writing.destination(args.output) as stream:
        if args.random is None:
            request = Request(args.file, args.layout, args.column, args.by, args.skip)
            perms, many = read_permutations(request, args.ties, generator(args.seed))
            say_doubts()
            counts = (pc.profile_many if is_profile else pc.count_many)(perms, target, **options)
        else:
            n, many = whole(args.random, "--random", 0, MAX_POINTS), args.samples is not None
            size = whole(args.samples, "--samples") if many else 1
            sample = pc.sample_profiles if is_profile else pc.sample_counts
            counts = sample(n, target, size, rng=args.seed, **options)
        writing.write(stream, style, counts, pc.patterns(target) if is_profile else None, many)


def _motif(args: argparse.Namespace) -> Any:
    if args.tree is not None:
        return pc.CornerTree(args.tree)
    if args.tree53 is not None:
        return pc.Tree53(args.tree53)
    try:
        return read_motif(args.pattern)
    except ValueError as error:
        raise ValueError(
            f"{args.pattern[:40]!r} is not a pattern such as 3214 ({str(error).split(';')[0]}); "
            "for a tree use --tree"
        ) from None
