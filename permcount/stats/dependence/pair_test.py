"""The test of two ranked variables: its statistic, and its p-value."""

from fractions import Fraction

from permcount.base.aliases import Seed
from permcount.execution.options import Options
from permcount.execution.runner import Runner
from permcount.execution.work import Memory, Work
from permcount.stats.dependence import measures, nulls, table_laws, tied
from permcount.stats.dependence.settings import Settings
from permcount.stats.dependence.tied import Variable
from permcount.stats.dependence.untied import UntiedCounter, scatter_permutations


class PairTest:
    """A planned test of x and y. `work` estimates it all, and `counting` the statistic alone."""

    def __init__(
        self, settings: Settings, x: Variable, y: Variable, rng: Seed, options: Options
    ) -> None:
        self.n = len(x.codes)
        self._measure = settings.measure
        self._x = x
        self._y = y
        self._untied: UntiedCounter | None = None
        if x.has_ties or y.has_ties:
            self.null = nulls.with_ties(settings, x, y, rng)
            self.counting = tied.work(self.n, max(x.levels, y.levels))
        else:
            self._untied = UntiedCounter.of(settings.measure, self.n, 1, options)
            self.null = nulls.without_ties(settings, self.n, rng, options)
            self.counting = self._untied.plan.alone.after(Work(0, 0, Memory(4 * self.n)))
        self.work = self.null.work.after(self.counting)

    def run(self, runner: Runner) -> tuple[float, float]:
        """Compute the statistic and its p-value."""
        if self._untied is None:
            statistic = runner.run_one(self._tied_statistic, self.counting.seconds)
        else:
            perms = scatter_permutations(self._x.codes[None], self._y.codes[None])
            numerator = self._untied.numerators(perms, runner).item()
            statistic = Fraction(numerator, self._untied.denominator)
        return float(statistic), self.null.pvalue(statistic, runner)

    def _tied_statistic(self) -> Fraction:
        x, y = self._x, self._y
        if self._measure == measures.TAU_STAR and x.levels * y.levels <= max(self.n, 1000):
            return table_laws.tau_star(x, y)
        with_ties = self._measure.with_ties
        assert with_ties is not None
        numerators, denominator = tied.against_each(with_ties, x, y.codes[None], y.levels)
        return Fraction(numerators[0], denominator)
