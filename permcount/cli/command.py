"""Running the command: read, count, write, and turn any failure into one line."""

import contextlib
import csv
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence

from permcount.cli import arguments, writing
from permcount.cli.jobs import JOBS

_FLAGS = {
    "max_seconds=None": "--max-seconds inf",
    "max_seconds must be positive or None": "--max-seconds must be positive",
    "method=": "--method ",
    "standardize(values, ties='first')": "--ties first",
    "standardize(values, ties='random')": "--ties random",
    "ties=": "--ties ",
    "n_resamples=": "--resamples ",
    "null=": "--null ",
    "nan_policy='omit' drops such pairs": "drop or fill it",
    "sample_counts": "count --random",
}
"""The library's messages name its options; these are the command's names for them."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    sys.set_int_max_str_digits(0)  # counts are written with every digit
    csv.field_size_limit(2**31 - 1)  # and a table's other columns may hold anything
    try:
        with _doubts() as say_doubts:
            args = arguments.parse(argv)
            style = writing.choose_format(args.format, args.output)
            with writing.destination(args.output) as stream:
                JOBS[args.command](args, stream, style, say_doubts)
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
