"""How a job of the table becomes one of asv's benchmarks."""

from .inputs import sizes
from .versions import job_version


class JobSuite:
    """One way to measure jobs. A subclass has the methods, and lists the (job, size) `cases`.

    Each job then has a subclass of that one, which only names it in `job`, and gets its sizes and
    its version here. A job is no parameter, because asv lists every combination of a benchmark's
    parameters, and keeps one version for them all.
    """

    param_names = ("size",)
    more_params = ()
    """The values of any parameters after the size."""

    def __init_subclass__(cls):
        if "job" not in vars(cls):
            return
        own_sizes = [size for job, size in cls.cases if job == cls.job]
        if not own_sizes:
            raise LookupError(f"{cls.__module__}.{cls.__name__} names no listed job: {cls.job!r}")
        cls.params = (sizes(*own_sizes), *cls.more_params)
        cls.version = job_version(cls.__base__, cls.job)

    @classmethod
    def check_every_job_has_a_class(cls):
        """Called below the last of the classes, so that the suite cannot fall behind the table."""
        covered = {subclass.job for subclass in cls.__subclasses__()}
        if missing := sorted({job for job, _ in cls.cases} - covered):
            raise LookupError(
                f"{cls.__module__} needs a subclass of {cls.__name__} for each of {missing}"
            )
