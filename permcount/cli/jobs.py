"""What each subcommand reads, calls and writes."""

import contextlib
import functools
from argparse import Namespace
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO, NamedTuple

import numpy as np

import permcount as pc
from permcount.algebra.motifs import read_motif
from permcount.avoiders.av import meshes_of
from permcount.avoiders.jobs import counts as count_sizes
from permcount.base.aliases import Array
from permcount.base.arguments import read_int
from permcount.base.errors import BadValueError, InputError, Option, warn
from permcount.by_point.calls import check_by_point, read_role
from permcount.cli import writing
from permcount.cli.arguments import STATISTICS
from permcount.cli.files.missing import Missing
from permcount.cli.files.reader import Request, read_permutations, read_variables
from permcount.consecutive.profiles import profile_rows
from permcount.consecutive.series import many_series
from permcount.counting import with_estimate_advice
from permcount.estimates.approximating import read_rtol
from permcount.estimates.densities import read_densities
from permcount.execution import units
from permcount.execution.options import Options
from permcount.execution.work import Memory, TooLong, Work
from permcount.reading.batches import Grouped
from permcount.reading.cells import spells_pattern
from permcount.reading.embedding import Embedding, Window
from permcount.reading.ties import TiePolicy
from permcount.reading.values import MAX_POINTS
from permcount.structures.patterns import MAX_CONSECUTIVE, MAX_PROFILE, profile_size

_MODELS = {"mallows": pc.Mallows, "ewens": pc.Ewens}


class Destination(NamedTuple):
    stream: BinaryIO
    style: str
    print_warnings: Callable[[], None]
    """Call this once the input is read, so that its warnings come before a long count."""


def _count(args: Namespace, output: Destination) -> None:
    is_profile = args.command == "profile"
    target: Any = profile_size(args.k) if is_profile else _motif(args)
    if args.by_point:
        _count_by_point(args, target, output)
    elif args.approximate is not None:
        _approximate(args, target, output)
    else:
        _count_in_all(args, target, output)


def _count_in_all(args: Namespace, target: Any, output: Destination) -> None:
    """Write a count or a profile for each permutation."""
    is_profile = isinstance(target, int)
    options = _options(args) | {"method": args.method}
    count: Callable[..., Array]
    if args.random is None:
        ties = TiePolicy.checked(args.ties, args.seed)
        perms, are_many = read_permutations(_request(args), ties)
        count = functools.partial(pc.profile_many if is_profile else pc.count_many, perms, target)
    else:
        n, size = _sample_shape(args)
        are_many = args.samples is not None
        sample = pc.sample_profiles if is_profile else pc.sample_counts
        count = functools.partial(sample, n, target, size, rng=args.seed, model=_model(args.model))
    output.print_warnings()
    try:
        counts = count(**options)
    except TooLong as error:
        if are_many:
            raise
        flag = Option("approximate", 0.01)
        raise with_estimate_advice(error, target, args.method, flag) from None
    names = pc.patterns(target) if is_profile else None
    writing.write(output.stream, output.style, counts, names, are_many)


def _count_by_point(args: Namespace, target: Any, output: Destination) -> None:
    """Write a count or a profile for each position."""
    role = None if args.role is None else read_role(args.role, target)
    if args.random is not None:
        check_by_point(_sample_shape(args)[0], target, role, Options(**_options(args)))
    perm = _one_permutation(args, "--by-point", output)
    if isinstance(target, int):
        counts, names = pc.profile_by_point(perm, target, **_options(args)), pc.patterns(target)
    else:
        counts, names = pc.count_by_point(perm, target, role=role, **_options(args)), None
    writing.write(output.stream, output.style, counts, names, many=True)


def _approximate(args: Namespace, target: Any, output: Destination) -> None:
    read_densities(target)  # a fault here should not wait for the permutation
    rtol = read_rtol(args.approximate)
    perm = _one_permutation(args, "--approximate", output)
    found = pc.approximate(perm, target, rtol=rtol, rng=args.seed, **_options(args))
    if isinstance(target, int):
        rows = np.column_stack([found.value, found.standard_error])
        writing.write_estimates(output.stream, output.style, pc.patterns(target), rows)
    else:
        result = dict(zip(writing.ESTIMATED, (found.value, found.standard_error), strict=True))
        writing.write_result(output.stream, output.style, result)


def _one_permutation(args: Namespace, flag: str, output: Destination) -> Array:
    """Read or draw the single permutation that `flag` needs."""
    if args.random is None:
        perms, _ = read_permutations(_request(args), TiePolicy.checked(args.ties, args.seed))
        rows = perms.rows() if isinstance(perms, Grouped) else perms
    else:
        n, _ = _sample_shape(args)
        model = _model(args.model)
        rows = pc.random_permutations(n, 1, rng=args.seed, model=model, **_options(args))
    if len(rows) != 1:
        raise ValueError(
            f"{flag} takes one permutation, but the input has {len(rows):,}; give one line, "
            "or one column of a table with --column"
        )
    output.print_warnings()
    return rows[0]


def _profile(args: Namespace, output: Destination) -> None:
    if not args.consecutive:
        _count(args, output)
        return
    embedding = _embedding(args, least_k=1)
    options = Options(**_options(args))
    if args.random is None:
        ties = TiePolicy.for_occurrences(embedding, args.ties, args.seed)
        perms, are_many = read_permutations(_request(args), ties)
        output.print_warnings()
    else:
        n, size = _sample_shape(args)
        points = n * size
        advice = "use fewer points or samples"
        options.check_least(Work(points * units.SHUFFLED_POINT, 0, Memory(8 * points), advice))
        model = _model(args.model)
        perms = pc.random_permutations(n, size, rng=args.seed, model=model, **_options(args))
        are_many = args.samples is not None
    # Not `consecutive_profile`, which would take rows of one value each for a single series.
    policy = TiePolicy.for_occurrences(embedding, _rule_after_reading(args), None)
    counts = profile_rows(many_series(perms, policy), embedding, policy, options)
    writing.write(output.stream, output.style, counts, pc.patterns(embedding.k), are_many)


def _distribution(args: Namespace, output: Destination) -> None:
    within = _avoiders(args.avoiding, [], "--avoiding takes classical patterns")
    _check_operand_order(getattr(args, "pattern", ""), args.n)
    motif = _motif(args)
    output.print_warnings()
    found: Any = pc.distribution(args.n, motif, within=within, up_to=args.up_to, **_options(args))
    writing.write_mapping(output.stream, output.style, found)


def _check_operand_order(pattern: str, n: int) -> None:
    """Object to a pattern and an N that seem to have changed places."""
    if not pattern.isdecimal() or n < 10 or not spells_pattern(str(n)):
        return
    order = f"the pattern comes first, and then N, as in 'distribution {n} {pattern}'"
    is_likely_size = len(set(pattern)) == 1 or n > 100
    if is_likely_size and not spells_pattern(pattern):
        raise BadValueError(f"the digits of {pattern!r} are not those of a pattern", order)
    if n > 100 and len(pattern) < 3:
        warn(f"{n} is read as N, the number of points", order)


def _avoid(args: Namespace, output: Destination) -> None:
    advice = "N comes first, then a word for each pattern, and one with dashes needs --vincular"
    basis = meshes_of(_avoiders(args.avoiding, args.vincular, advice))
    if args.n > 100 and spells_pattern(str(args.n)):
        warn(f"{args.n} is read as N, the largest size", "the patterns come after it")
    output.print_warnings()
    options = Options(**_options(args))
    if output.style in ("table", "csv"):
        report = functools.partial(writing.write_sizes, output.stream, output.style)
        count_sizes(basis, args.n, options, report)
    else:
        writing.write_list(output.stream, output.style, count_sizes(basis, args.n, options))


def _avoiders(classical: list[str], dashed: list[str], advice: str) -> pc.Av:
    """The permutation class with this basis. A misplaced size is not taken for a pattern."""
    patterns: list[str | pc.MeshPattern] = []
    for text in classical:
        with _pattern_errors(text, advice):
            if not text.strip():
                raise ValueError("it is empty")
            if text.isdecimal() and not spells_pattern(text):
                raise ValueError(f"its digits are not those from 1 to {len(text)}")
            patterns += pc.Av(text).basis
    return pc.Av(*patterns, *map(pc.vincular, dashed))


def _test(args: Namespace, output: Destination) -> None:
    x, y = read_variables(_request(args), args.ties)
    output.print_warnings()
    test = getattr(pc.stats, STATISTICS[args.statistic])
    options = _options(args) | {"n_resamples": args.resamples, "null": args.null}
    result = test(x, y, ties=args.ties, rng=args.seed, **options)
    writing.write_result(output.stream, output.style, result._asdict())


def _entropy(args: Namespace, output: Destination) -> None:
    from permcount.stats.entropies.broken_ties import warn_of_broken_ties  # SciPy is slow to load

    entropy: Callable[..., Any]
    if args.consecutive:
        embedding = _embedding(args, least_k=2)
        k, delay = embedding
        ties = TiePolicy.for_occurrences(embedding, args.ties, args.seed)
        entropy = functools.partial(pc.stats.permutation_entropy, delay=delay)
    else:
        k = read_int(args.k, "the pattern size k", 2, MAX_PROFILE)
        ties = TiePolicy.checked(args.ties, args.seed)
        entropy = pc.stats.global_permutation_entropy
    step = read_int(args.step, "--step", 1)
    if args.window is not None:
        ties = ties._replace(window=Window(read_int(args.window, "--window", 2), step))
    inspect = functools.partial(warn_of_broken_ties, k=k, ties=ties)
    perms, are_many = read_permutations(_request(args), ties, inspect)
    output.print_warnings()
    rows = perms.rows() if isinstance(perms, Grouped) else perms
    series = rows if are_many else rows[0]
    found = entropy(series, k, args.window, step, ties=_rule_after_reading(args), **_options(args))
    writing.write_floats(output.stream, output.style, found, "entropy")


JOBS = {
    "profile": _profile,
    "count": _count,
    "distribution": _distribution,
    "avoid": _avoid,
    "test": _test,
    "entropy": _entropy,
}


def _options(args: Namespace) -> dict[str, Any]:
    return {"workers": args.workers, "max_seconds": args.max_seconds}


def _rule_after_reading(args: Namespace) -> Any:
    """The `ties` to count with: the file reader has broken or refused all that are not omitted."""
    return "omit" if args.ties == "omit" else "raise"


def _embedding(args: Namespace, least_k: int) -> Embedding:
    k = read_int(args.k, "the pattern size k", least_k, MAX_CONSECUTIVE)
    return Embedding(k, 1 if args.delay is None else read_int(args.delay, "--delay", 1))


def _sample_shape(args: Namespace) -> tuple[int, int]:
    """The size and the number of the permutations that --random and --samples ask for."""
    n = read_int(args.random, "--random", 0, MAX_POINTS)
    return n, 1 if args.samples is None else read_int(args.samples, "--samples")


def _request(args: Namespace) -> Request:
    missing = Missing(args.missing, args.drop_missing)
    return Request(
        args.file, args.layout, args.column, args.by, args.skip, missing, args.date_order
    )


def _motif(args: Namespace) -> Any:
    if args.vincular is not None:
        return pc.vincular(args.vincular)
    if args.tree is not None:
        return pc.CornerTree(args.tree)
    if args.tree53 is not None:
        return pc.Tree53(args.tree53)
    advice = "for a pattern with dashes use --vincular, and for a tree --tree"
    with _pattern_errors(args.pattern, advice):
        return read_motif(args.pattern)


@contextlib.contextmanager
def _pattern_errors(text: str, advice: str) -> Iterator[None]:
    """Reword a ValueError to say that the operand `text` is not a pattern."""
    try:
        yield
    except ValueError as error:
        cause = error.cause if isinstance(error, InputError) else str(error)
        raise BadValueError(
            (f"{text[:40]!r} is not a pattern such as 3214 (", cause, ")"), advice
        ) from None


def _model(text: str | None) -> Any:
    if text is None:
        return None
    name, _, parameter = text.partition(":")
    try:
        model = _MODELS[name.lower()]
        number = float(parameter)
    except (KeyError, ValueError):
        message = f"--model is mallows:Q or ewens:THETA, such as mallows:0.9, not {text!r}"
        raise ValueError(message) from None
    return model(number)
