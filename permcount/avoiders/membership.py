"""Whether a permutation contains a pattern, without counting unless that is quicker."""

import contextlib
from collections.abc import Iterable, Iterator

from permcount.algebra.pattern_sum import sum_of
from permcount.base.aliases import Array
from permcount.execution.options import Options
from permcount.listing import STRETCH_STEPS, stretches
from permcount.methods.brute import prices as brute_prices
from permcount.methods.brute.search_turns import Turns
from permcount.methods.brute.searching import Searches
from permcount.planning.planner import plan
from permcount.planning.plans import Job
from permcount.structures.mesh import Mesh
from permcount.structures.mesh_pattern import pattern_of

_LONGEST_TURN = 0.1
"""The most seconds for which the count of one pattern holds up the other patterns."""


def contains_any(perms: Array, meshes: Iterable[Mesh]) -> bool:
    """Whether the one row contains any pattern. They take turns, so a rare one blocks no other."""
    with contextlib.ExitStack() as runners:
        fitting = (mesh for mesh in meshes if mesh.size <= perms.shape[1])
        undecided = [_verdicts(perms, mesh, runners) for mesh in fitting]
        while undecided:
            searches, undecided = undecided, []
            for search in searches:
                verdict = next(search)
                if verdict:
                    return True
                if verdict is None:
                    undecided.append(search)
    return False


def _verdicts(perms: Array, mesh: Mesh, runners: contextlib.ExitStack) -> Iterator[bool | None]:
    """Yield None until it is known whether the pattern occurs. A search and a count take turns."""
    counting: _Counting | None = None
    for done, found in enumerate(stretches(perms, mesh)):
        if found:
            yield True
        if done:
            counting = counting or _Counting(perms, mesh, runners)
            yield counting.verdict(done * STRETCH_STEPS * brute_prices.SEARCH_STEP)
        else:
            yield None
    yield False


class _Counting:
    """The count of a pattern, which is taken only as far as some seconds allow."""

    def __init__(self, perms: Array, mesh: Mesh, runners: contextlib.ExitStack) -> None:
        """`runners` keeps the runner open, for a count that goes in turns."""
        self._perms = perms
        self._options = Options(progress=False, max_seconds=None)
        motif = sum_of([(mesh.ranks, 1)]) if mesh.is_classical() else pattern_of(mesh)
        self._plan = plan(Job(motif, perms.shape[1], speedup=self._options.speedup))
        self._turns: Turns | None = None
        driver = self._plan.driver
        # A search for a classical pattern is the one from the west over again.
        if isinstance(driver, Searches) and not mesh.is_classical():
            runner = runners.enter_context(self._options.start(self._plan.alone))
            self._turns = driver.in_turns(perms, runner)

    def verdict(self, seconds: float) -> bool | None:
        """Whether the pattern occurs; None if that takes longer than these seconds in all."""
        if self._plan.worst <= seconds:
            with self._options.start(self._plan.alone) as runner:
                self._plan.driver.prepare(runner)
                return bool(self._plan.run(self._perms, runner).item())
        turns, cores = self._turns, self._options.speedup
        while turns is not None and turns.spent < seconds * cores:
            turns.take_one(_LONGEST_TURN * cores)
            if turns.counts is not None or turns.has_found_any():
                return turns.has_found_any()
        return None
