"""What each subcommand reads, calls and writes."""

from argparse import Namespace
from collections.abc import Callable
from typing import Any, BinaryIO

import permcount as pc
from permcount.algebra.motifs import read_motif
from permcount.base.aliases import Array
from permcount.base.arguments import read_int, read_rng
from permcount.base.errors import BadValueError, InputError
from permcount.cli import writing
from permcount.cli.arguments import STATISTICS
from permcount.reading.batches import Grouped
from permcount.reading.files import Request, read_permutations, read_variables
from permcount.reading.ties import TiePolicy, Window
from permcount.reading.values import MAX_POINTS
from permcount.structures.patterns import MAX_PROFILE, profile_size

Flush = Callable[[], None]
"""Prints the doubts about the input, so that they come before a long count."""


def _count(args: Namespace, stream: BinaryIO, style: str, flush: Flush) -> None:
    is_profile = args.command == "profile"
    target: Any = profile_size(args.k) if is_profile else _motif(args)
    options = _options(args) | {"method": args.method}
    if args.random is None:
        perms, many = read_permutations(_request(args), args.ties, read_rng(args.seed))
        flush()
        counts = (pc.profile_many if is_profile else pc.count_many)(perms, target, **options)
    else:
        n = read_int(args.random, "--random", 0, MAX_POINTS)
        many = args.samples is not None
        size = read_int(args.samples, "--samples") if many else 1
        sample = pc.sample_profiles if is_profile else pc.sample_counts
        counts = sample(n, target, size, rng=args.seed, model=_model(args.model), **options)
    writing.write(stream, style, counts, pc.patterns(target) if is_profile else None, many)


def _distribution(args: Namespace, stream: BinaryIO, style: str, flush: Flush) -> None:
    found: Any = pc.distribution(args.n, _motif(args), **_options(args))
    writing.write_mapping(stream, style, found)


def _test(args: Namespace, stream: BinaryIO, style: str, flush: Flush) -> None:
    x, y = read_variables(_request(args), args.ties)
    flush()
    test = getattr(pc.stats, STATISTICS[args.statistic])
    options = {
        "ties": args.ties,
        "rng": args.seed,
        "n_resamples": args.resamples,
        "null": args.null,
    }
    writing.write_result(stream, style, test(x, y, **options, **_options(args))._asdict())


def _entropy(args: Namespace, stream: BinaryIO, style: str, flush: Flush) -> None:
    from permcount.stats.first_ties import warn_of_rising_ties  # `stats` is slow to import

    k = read_int(args.k, "the pattern size k", 2, MAX_PROFILE)
    step = read_int(args.step, "--step", 1)
    window = None if args.window is None else (read_int(args.window, "--window", 2), step)

    def inspect(rows: Array) -> None:
        warn_of_rising_ties(
            rows, k, TiePolicy(args.ties, None, Window(*window) if window else None)
        )

    perms, many = read_permutations(_request(args), args.ties, read_rng(args.seed), window, inspect)
    flush()
    rows = perms.rows() if isinstance(perms, Grouped) else perms
    series = rows if many else rows[0]
    found = pc.stats.global_permutation_entropy(series, k, args.window, step, **_options(args))
    writing.write_floats(stream, style, found, "entropy")


JOBS = {
    "profile": _count,
    "count": _count,
    "distribution": _distribution,
    "test": _test,
    "entropy": _entropy,
}


def _options(args: Namespace) -> dict[str, Any]:
    return {"workers": args.workers, "max_seconds": args.max_seconds}


def _request(args: Namespace) -> Request:
    return Request(args.file, args.layout, args.column, args.by, args.skip)


def _motif(args: Namespace) -> Any:
    if args.tree is not None:
        return pc.CornerTree(args.tree)
    if args.tree53 is not None:
        return pc.Tree53(args.tree53)
    try:
        return read_motif(args.pattern)
    except ValueError as error:
        cause = error.cause if isinstance(error, InputError) else str(error)
        raise BadValueError(
            (f"{args.pattern[:40]!r} is not a pattern such as 3214 (", cause, ")"),
            "for a tree use --tree",
        ) from None


def _model(text: str | None) -> Any:
    if text is None:
        return None
    name, _, parameter = text.partition(":")
    try:
        model = {"mallows": pc.Mallows, "ewens": pc.Ewens}[name.lower()]
        value = float(parameter)
    except (KeyError, ValueError):
        raise ValueError(
            f"--model is mallows:Q or ewens:THETA, such as mallows:0.9, not {text!r}"
        ) from None
    return model(value)
