import math

from permcount.avoiders import jobs
from permcount.avoiders.merging.enumerator import Merging
from permcount.execution.options import Options
from tests.meshes import mesh


def test_each_stage_is_reported_before_the_next_is_counted(monkeypatch):
    monkeypatch.setattr(jobs, "TASK_SECONDS", 0.005)
    counted, reported, count = [], [], Merging.counts

    def noted(method, sizes, meter):
        counted.append(sizes[-1])
        return count(method, sizes, meter)

    def report(first, counts):
        assert first == len(reported)
        reported.extend(counts)
        assert not first or counted[-1] == len(reported) - 1
        stages.append(len(reported))

    stages = []
    monkeypatch.setattr(Merging, "counts", noted)
    found = jobs.counts([mesh("231")], 90, Options(), report)
    assert found == reported == [math.comb(2 * n, n) // (n + 1) for n in range(91)]
    assert len(stages) > 3
