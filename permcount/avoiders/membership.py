"""Whether a permutation contains a pattern, without counting unless that is quicker."""

from collections.abc import Iterable, Iterator

from permcount.algebra.pattern_sum import sum_of
from permcount.base.aliases import Array
from permcount.drivers import costs
from permcount.execution.options import Options
from permcount.listing import STRETCH_STEPS, stretches
from permcount.planning.planner import plan
from permcount.planning.plans import Job
from permcount.structures.mesh import Mesh
from permcount.structures.mesh_pattern import pattern_of


def contains_any(perms: Array, meshes: Iterable[Mesh]) -> bool:
    """For one checked permutation. The patterns take turns, so a rare one holds up no other."""
    undecided = [_verdicts(perms, mesh) for mesh in meshes if mesh.size <= perms.shape[1]]
    while undecided:
        searches, undecided = undecided, []
        for search in searches:
            verdict = next(search)
            if verdict:
                return True
            if verdict is None:
                undecided.append(search)
    return False


def _verdicts(perms: Array, mesh: Mesh) -> Iterator[bool | None]:
    """None for each stretch of a search, until it has taken as long as a count is sure to."""
    options = Options(progress=False, max_seconds=None)
    counting = None
    for done, found in enumerate(stretches(perms, mesh)):
        if found:
            yield True
        if done and counting is None:
            motif = sum_of([(mesh.ranks, 1)]) if mesh.is_classical() else pattern_of(mesh)
            counting = plan(Job(motif, perms.shape[1], speedup=options.speedup))
        if counting is not None and counting.worst <= done * STRETCH_STEPS * costs.SEARCH_STEP:
            with options.start(counting.alone) as runner:
                counting.driver.prepare(runner)
                count = counting.run(perms, runner).item()
            yield bool(count)
        yield None
    yield False
