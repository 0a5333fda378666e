"""Control groups, and the memory guard."""

import math
import tracemalloc

import numpy as np
import pytest

import permcount as pc
from permcount.base import machine
from permcount.execution.options import Options
from permcount.reading import ties
from tests import naive

V2 = "30 23 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate"
V1 = (
    "33 32 0:30 {0} /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
    "36 32 0:33 {0} /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory"
)


@pytest.mark.parametrize(
    ("groups", "mounts", "files", "limits"),
    [
        ("0::/", V2, {"cpu.max": "250000 100000", "memory.max": "4096"}, (2.5, 4096)),
        (
            "0::/slurm/job_7/step_0",
            V2,
            {
                "slurm/job_7/step_0/cpu.max": "max 100000",
                "slurm/job_7/step_0/memory.max": "max",
                "slurm/job_7/cpu.max": "300000 100000",
                "slurm/job_7/memory.max": "8192",
                "slurm/memory.max": "99999",
                "slurm/job_8/memory.max": "1",
            },
            (3, 8192),
        ),
        (
            "4:memory:/slurm/job_7/step_0\n2:cpu,cpuacct:/slurm/job_7\n0::/",
            V1.format("/"),
            {
                "memory/slurm/job_7/step_0/memory.limit_in_bytes": "9223372036854771712",
                "memory/slurm/job_7/memory.limit_in_bytes": "8192",
                "cpu,cpuacct/cpu.cfs_quota_us": "-1",
                "cpu,cpuacct/cpu.cfs_period_us": "100000",
                "cpu,cpuacct/slurm/job_7/cpu.cfs_quota_us": "50000",
                "cpu,cpuacct/slurm/job_7/cpu.cfs_period_us": "100000",
            },
            (0.5, 8192),
        ),
        (
            "4:memory:/docker/abc",
            V1.format("/docker/abc"),
            {"memory/memory.limit_in_bytes": "2048"},
            (math.inf, 2048),
        ),
        ("", "", {}, (math.inf, math.inf)),
    ],
    ids=["container", "nested v2", "nested v1", "v1 container", "none"],
)
def test_control_groups(groups, mounts, files, limits, tmp_path, monkeypatch):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups, "proc/self/mountinfo": mounts}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    found = machine.group_limits(tmp_path)
    assert found == limits
    monkeypatch.setattr(machine, "group_limits", lambda: found)
    assert 1 <= machine.cores() < found.cores + 1
    assert machine._capacity.__wrapped__() <= found.memory


STAR = pc.CornerTree([("SW", [])] * 200)
T1 = pc.Tree53("NW(NW), SW")
JOBS = {
    "blocks": lambda **options: pc.count(naive.random_perm(60_000), T1, method="blocks", **options),
    "types": lambda **options: pc.count_by_type(naive.random_perm(30_000), T1, 300, **options),
    "by root": lambda **options: pc.count_by_root(np.arange(5000), STAR, **options)[-1],
    "west": lambda **options: pc.count(np.arange(3000), STAR, method="west", **options),
    "4-profile": lambda **options: pc.profile(naive.random_perm(200_000), 4, **options),
    "6-profile": lambda **options: pc.profile(naive.random_perm(2000), 6, **options),
    "batch": lambda **options: pc.sample_counts(300_000, "2143", 8, rng=1, **options).sum(),
}


@pytest.mark.parametrize("job", JOBS.values(), ids=JOBS)
def test_the_guard_knows_the_memory_and_gives_up_threads_first(job, monkeypatch):
    needs, start = [], Options.start
    monkeypatch.setattr(Options, "start", lambda s, w: needs.append(w.memory) or start(s, w))
    expected = job(workers=64)
    shared, each = needs[-1]
    monkeypatch.setattr(machine, "NEGLIGIBLE", 0)
    monkeypatch.setattr(machine, "memory", lambda: shared + 2.5 * each)
    tracemalloc.start()
    assert job(workers=64) == expected
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert machine.memory() / 6 < peak < machine.memory() + 3e6  # the input and the plan
    monkeypatch.setattr(machine, "memory", lambda: shared + 0.9 * each)
    with pytest.raises(ValueError, match="GiB of memory"):
        job(workers=64)


@pytest.mark.parametrize("form", [np.asarray, list])
def test_long_float_rows_are_sorted_once_in_the_tasks(form, monkeypatch):
    rows, sorts, rank = np.random.default_rng(0).random((200, 100_000)), [], ties.rank_keys
    started, start = [], Options.start
    monkeypatch.setattr(Options, "start", lambda s, w: started.append(w) or start(s, w))

    def counted(keys, share):
        if len(keys) == rows.shape[1]:  # and not the pattern
            sorts.append(len(started))
        return rank(keys, share)

    monkeypatch.setattr(ties, "rank_keys", counted)
    counts = pc.count_many(form(rows), "21", workers=2)
    assert sorts == [1] * 200
    assert counts[7] == pc.count(rows[7], "21")
