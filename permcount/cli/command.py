"""Running the command: read, count, write, and turn any failure into one line."""

import atexit
import contextlib
import csv
import errno
import gc
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence

from permcount.base.errors import InputError, Option
from permcount.cli import arguments, writing
from permcount.cli.jobs import JOBS, Destination

_FLAGS = {"n_resamples": "--resamples", "rtol": "--approximate", "sample_counts": "count --random"}
"""The command's words for library names, where `some_name` is not simply `--some-name`."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    sys.set_int_max_str_digits(0)  # counts are written with every digit
    csv.field_size_limit(2**31 - 1)  # and a table's other columns may hold anything
    atexit.register(gc.freeze)  # collecting Numba's objects at exit takes a tenth of a second
    try:
        with _held_warnings() as print_warnings:
            args = arguments.parse(argv)
            style = writing.choose_format(args.format, args.output)
            with writing.destination(args.output) as stream:
                JOBS[args.command](args, Destination(stream, style, print_warnings))
    except KeyboardInterrupt:
        os._exit(_fail("interrupted", 130))  # a normal exit would wait for the tasks under way
    except MemoryError:
        return _fail("out of memory", 1)
    except OSError as error:
        if _is_closed_pipe(error):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the flush at exit
            return 0
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 1)
    except (TypeError, ValueError) as error:
        return _fail(_message(error), 2)
    return 0


def _is_closed_pipe(error: OSError) -> bool:
    """Whether the program that reads the output has ended. Windows says so with EINVAL."""
    is_invalid_write = error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and is_invalid_write)


def _fail(message: str, status: int) -> int:
    print("permcount:", *message.split(), file=sys.stderr, flush=True)
    return status


@contextlib.contextmanager
def _held_warnings() -> Iterator[Callable[[], None]]:
    """Hold warnings until the yielded function is called, or the job succeeds. Print each once."""
    printed: set[str] = set()

    def print_new() -> None:
        for warning in caught:
            message = _message(warning.message)
            if message not in printed:
                printed.add(message)
                print("permcount: warning:", message, file=sys.stderr, flush=True)

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default", UserWarning)
        yield print_new
    print_new()


def _message(problem: Exception | str) -> str:
    """The text of an error or a warning, with library options spelled as the command's flags."""
    return problem.message(_as_flag) if isinstance(problem, InputError) else str(problem)


def _as_flag(option: Option) -> str:
    flag = _FLAGS.get(option.name, "--" + option.name.replace("_", "-"))
    values = ", ".join("inf" if value is None else str(value) for value in option.values)
    return f"{flag} {values}" if values else flag
