"""Refusals that say how large a job would fit."""

import bisect
import contextlib
from collections.abc import Callable, Iterator

from permcount.base.errors import BadValueError, Text
from permcount.execution.options import Options
from permcount.execution.work import TooLong, Work


def largest_that_fits(
    options: Options, work_for: Callable[[int], Work], sizes: range
) -> int | None:
    """The last of the rising `sizes` whose job is not refused; None if all are.

    `work_for` may refuse a size itself, with a `BadValueError`.
    """

    def is_refused(size: int) -> bool:
        try:
            options.check(work_for(size))
        except BadValueError:
            return True
        return False

    fitting = bisect.bisect(sizes, False, key=is_refused)
    return sizes[fitting - 1] if fitting else None


@contextlib.contextmanager
def advised(advice: Callable[[], Text]) -> Iterator[None]:
    """Give ``advice()`` to a refusal that is raised within. It is worked out only then."""
    try:
        yield
    except TooLong as error:
        raise error.advising(advice()) from None
    except BadValueError as error:
        raise BadValueError(error.cause, advice()) from None
