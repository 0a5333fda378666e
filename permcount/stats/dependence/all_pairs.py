"""Estimating and running the tests of the pairs of columns of a ranked table.

Pairs that share a null law are tested *together*. Each other pair is *single*, with its own test.
"""

import math
import statistics

import numpy as np

from permcount.base.aliases import Array
from permcount.base.rounding import ceil_div
from permcount.batch.rows import new_key
from permcount.execution import units
from permcount.execution.options import Options
from permcount.execution.runner import TASK_SECONDS, Runner, even_ranges
from permcount.execution.work import Memory, Work, longest
from permcount.stats import prices
from permcount.stats.dependence import limit_spectra, nulls, pair_tasks, tied
from permcount.stats.dependence.limits import TiedLimit, UntiedLimit
from permcount.stats.dependence.pair_tasks import LONG_SECONDS, Pairing, PairwiseJob
from permcount.stats.dependence.ranked_table import RankedTable
from permcount.stats.dependence.tabulated import Tabulated
from permcount.stats.dependence.untied import UntiedCounter

ADVICE = "test fewer columns at a time"

_SURVEYED_PAIRS = 5000
"""How many pairs, at most, stand for all of them in the estimate."""
_PLANNED_PAIRS = 100
"""How many of the surveyed single pairs are planned in full, unless the columns are long."""
_MOST_TOGETHER, _MOST_SINGLES = 4096, 8
"""The most pairs in a task: of those that are tested together, and of single ones."""
_PAIR_BYTES, _SPECTRUM_BYTES = 8000, 30_000


def result_bytes(pairing: Pairing) -> int:
    """The memory of the two matrices of results, and of the copies that DataFrames take."""
    return 4 * 8 * math.prod(pairing.shape)


class AllPairs:
    """The tests of the pairs of a table's columns, planned but not yet run."""

    def __init__(
        self, table: RankedTable, pairing: Pairing, rng: np.random.Generator, options: Options
    ) -> None:
        self._table = table
        self._pairing = pairing
        self._options = options
        self._pairs = pair_tasks.ColumnPairs(table, pairing, new_key(rng))
        self._count, self._n = table.columns.codes.shape
        self._pair_count = pairing.pair_count
        self._most_levels = int(table.columns.levels.max())
        self._planning_seconds = prices.PLANNED_PAIR + self._n * units.SORTED_POINT
        self._laws = pair_tasks.SharedLaws(table)
        self._counter: UntiedCounter | None = None
        self._untied: UntiedLimit | Tabulated | None = None
        if self._laws.any_untied:
            measure = table.settings.measure
            self._counter = UntiedCounter.of(measure, self._n, self._pair_count, options)
            self._untied = nulls.shared_without_ties(table.settings, self._n, options)
        self._estimate()

    def run(self, runner: Runner) -> list[Array]:
        """The matrix of statistics, and that of p-values."""
        job = self._prepare(runner)
        matrices = [np.empty(self._pairing.shape) for _ in range(2)]
        singles = self._run_together(job, runner, matrices)
        self._run_singly(job, singles, runner, matrices)
        return matrices

    def _prepare(self, runner: Runner) -> PairwiseJob:
        """Work out the null laws that pairs share."""
        untied = self._untied
        untied_law = untied.tails(runner) if isinstance(untied, Tabulated) else untied
        tied_law = None
        if self._laws.spread is not None:
            widened = self._table.settings.null == "auto"
            tied_law = TiedLimit(self._table.margins(), self._laws.spread, widened)
        return PairwiseJob(self._pairs, self._laws, self._counter, untied_law, tied_law)

    def _run_together(self, job: PairwiseJob, runner: Runner, matrices: list[Array]) -> Array:
        """Test the pairs that share a law, and return the single ones."""
        pairs = self._pair_count
        seconds = self._together_seconds
        pieces = max(runner.pieces(pairs, seconds), ceil_div(pairs, _MOST_TOGETHER))
        tasks = even_ranges(pairs, pieces)
        singles = []
        for _, done in runner.each(PairwiseJob.test_together, job, tasks, pieces, seconds):
            self._pairing.store(matrices, done.pairs[:, 0], done.pairs[:, 1], done.results)
            singles.append(done.singles)
            if job.tied_law is not None and self._table.settings.null == "limit":
                _, is_tied = self._laws.masks(done.pairs)
                job.tied_law.warn_of_rare_levels(done.pairs[is_tied], done.results[1, is_tied])
        return np.concatenate(singles)

    def _run_singly(
        self, job: PairwiseJob, pairs: Array, runner: Runner, matrices: list[Array]
    ) -> None:
        """Test the single pairs: several to a task, or each on all cores if it is long."""

        def test_long(pair: list[int]) -> tuple[tuple[float, float], float]:
            test = self._pairs.plan_single(pair[0], pair[1], self._options)
            assert test is not None
            self._options.check(test.work)  # the estimate may have passed this pair by
            return test.run(runner), test.work.seconds

        def weigh(pair: list[int], done: tuple[object, float]) -> float:
            _, testing_seconds = done
            return testing_seconds + self._planning_seconds

        size = max(1, min(_MOST_SINGLES, int(TASK_SECONDS / self._longest_single)))
        starts = range(0, len(pairs), size)
        tasks = ((pairs[start : start + size].tolist(), LONG_SECONDS) for start in starts)
        seconds = len(pairs) * min(self._longest_single, LONG_SECONDS)
        finished = runner.each_with_retry(
            PairwiseJob.test_single, job, tasks, len(starts), seconds, weigh, retry=test_long
        )
        for (first, second), (results, _) in finished:
            self._pairing.store(matrices, first, second, results)

    def _estimate(self) -> None:
        """Set `work`, from pairs that are spread evenly through the table."""
        pairs = self._pair_count
        numbers = np.linspace(0, pairs - 1, min(pairs, _SURVEYED_PAIRS)).round()
        surveyed = self._pairing.numbered(numbers.astype(np.int64))
        is_untied, is_tied = self._laws.masks(surveyed)
        one_tied = tied.work(self._n, self._most_levels)
        each = is_untied.mean() * self._untied_seconds()
        each += is_tied.mean() * (one_tied.seconds + prices.TAIL)
        self._together_seconds = pairs * float(each)
        singles = surveyed[~is_untied & ~is_tied]
        singly = self._estimate_singles(singles, pairs / len(surveyed))
        task_bytes = min(pairs, _MOST_TOGETHER) * _PAIR_BYTES + one_tied.memory.each
        memory = Memory(result_bytes(self._pairing), task_bytes)
        work = singly.after(Work(self._together_seconds, 0, memory)).after(self._shared_laws_work())
        advice = (singly.advice, ", or ", ADVICE) if singly.advice else ADVICE
        self.work = work._replace(advice=advice)

    def _estimate_singles(self, surveyed: Array, pairs_each: float) -> Work:
        """The work of all the single pairs, of which each surveyed one stands for `pairs_each`."""
        planned = max(3, min(_PLANNED_PAIRS, 10**6 // self._n))
        chosen = surveyed[:: max(1, len(surveyed) // planned)]
        works = []
        laws = {}
        for first, second in chosen.tolist():
            test = self._pairs.plan_single(first, second, self._options)
            if test is None:
                works.append(Work(0))
            elif isinstance(test.null, Tabulated):  # worked out once for each number of rows
                laws[test.n] = test.null.work
                works.append(test.counting)
            else:
                works.append(test.work)
        works = works or [Work(0)]
        slowest = longest([*works, *laws.values()])
        self._longest_single = slowest.seconds + self._planning_seconds
        count = len(surveyed) * pairs_each
        seconds = count * (statistics.fmean(w.seconds for w in works) + self._planning_seconds)
        seconds += sum(law.seconds for law in laws.values())
        serial = count * statistics.fmean(
            w.serial if w.seconds > LONG_SECONDS else 0 for w in works
        )
        memory = Memory(0, max(sum(work.memory) for work in works))
        return Work(seconds, serial, memory, slowest.advice)

    def _untied_seconds(self) -> float:
        if self._counter is None:
            return 0
        pvalue = prices.TAIL if isinstance(self._untied, UntiedLimit) else prices.TABULATED_TAIL
        return self._counter.plan.work.seconds + 2 * self._n * units.CHECKED_POINT + pvalue

    def _shared_laws_work(self) -> Work:
        work = self._untied.work if isinstance(self._untied, Tabulated) else Work(0)
        if self._laws.spread is None:
            return work
        seconds = self._count * limit_spectra.spectrum_seconds(self._most_levels)
        return work.after(Work(seconds, seconds, Memory(self._count * _SPECTRUM_BYTES)))
