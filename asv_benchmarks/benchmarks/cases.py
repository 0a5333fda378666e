"""How the table of jobs becomes asv's benchmarks, for this commit and for older ones."""

import contextlib
import os
import re

from .inputs import sizes

IS_CHECK = bool(os.environ.get("PERMCOUNT_CHECK"))
"""Whether the suite itself is being checked: then nothing may be skipped, or timed at length."""


def class_for_each_job(base, cases, *more_params, prefix=""):
    """A subclass of `base` for each job among the (job, size) `cases`, by its name in asv.

    asv lists all of a benchmark's parameters, whichever of them it ran. So each job is its own
    benchmark, and has only its own sizes.
    """
    classes = {}
    for job in dict.fromkeys(job for job, _ in cases):
        name = prefix + re.sub(r"\W+", "_", job.replace("*", " star").replace("=", ""))
        own_sizes = sizes(*(size for other, size in cases if other == job))
        fields = {"job": job, "params": (own_sizes, *more_params), "__module__": base.__module__}
        classes[name] = type(name, (base,), fields)
    return classes


@contextlib.contextmanager
def skipped_if_lacking():
    """Skip a benchmark that this commit cannot run, for want of a name, an option or a method."""
    try:
        yield
    except (AttributeError, ImportError, TypeError, ValueError) as error:
        if IS_CHECK:
            raise
        raise NotImplementedError(error) from error  # how asv skips a case
