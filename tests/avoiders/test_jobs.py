import math

from permcount.avoiders import jobs
from permcount.execution.options import Options
from tests.meshes import mesh


def test_small_sizes_are_reported_before_the_large_ones_are_counted(monkeypatch):
    monkeypatch.setattr(jobs, "TASK_SECONDS", 0.005)
    stages = []
    found = jobs.counts([mesh("231")], 90, Options(), lambda *stage: stages.append(stage))
    assert found == [math.comb(2 * n, n) // (n + 1) for n in range(91)]
    assert [count for _, counts in stages for count in counts] == found
    assert [found[first] for first, _ in stages] == [counts[0] for _, counts in stages]
    assert len(stages[0][1]) == 1 < len(stages[1][1]) < 45
