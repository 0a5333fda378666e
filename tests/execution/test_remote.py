import contextlib
import multiprocessing
import os
import pickle
import threading
from concurrent.futures import CancelledError, Executor, ProcessPoolExecutor, ThreadPoolExecutor

import psutil
import pytest
from distributed import Client, LocalCluster

import permcount as pc
from permcount.execution import remote
from permcount.jit import target
from tests import naive

PERM = naive.random_perm(20_000)


class Watched(Executor):
    """Passes tasks on, and notes their sizes and how many are unfinished."""

    def __init__(self, inner, on_submit=lambda count: None):
        self.inner, self.on_submit = inner, on_submit
        self.sizes, self.futures, self.most = [], [], 0

    def submit(self, function, *args):
        self.sizes.append(len(pickle.dumps(args)))
        self.futures.append(self.inner.submit(function, *args))
        self.most = max(self.most, sum(not future.done() for future in self.futures))
        self.on_submit(len(self.futures))
        return self.futures[-1]


@contextlib.contextmanager
def local_client(workers, threads):
    settings = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=workers, threads_per_worker=threads, **settings) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def client():
    with local_client(2, 1) as client:
        yield client


def jobs(**options):
    return [
        pc.profile(PERM, 4, **options),
        pc.profile(PERM[:3000], 5, **options),
        pc.profile(PERM[:100], 6, **options),
        pc.profile(PERM[:20], 7, **options),
        pc.profile(PERM[:500], 7, **options),
        pc.count(PERM[:50], "2461357", method="brute", **options),
        pc.count(PERM, pc.CornerTree(naive.chain("NE", 20)), **options),
        pc.count_by_type(PERM, pc.Tree53("NW(NW), SW"), **options),
        pc.sample_profiles(30, 4, 500, rng=1, **options).tolist(),
        pc.distribution(9, "2413", **options),
        pc.Av(pc.MeshPattern("21", [(1, 1), (0, 0)]), "1234").counts(9, **options),
        pc.sample_counts(16, "21", 99, rng=1, model=pc.Av("1324"), **options).tolist(),
        pc.sample_counts(
            9, "21", 99, rng=1, model=lambda n, rng: rng.permutation(n), **options
        ).tolist(),
        pc.stats.pairwise(PERM[:600].reshape(-1, 6) % 7, ties="keep", **options).pvalue.tolist(),
        pc.count_many([PERM[:n] for n in range(40)], "2413", **options).tolist(),
    ]


def test_dask_gives_the_same_numbers(client):
    assert jobs(executor=client.get_executor()) == jobs()
    with pytest.raises(ValueError, match="row 1: tie"):
        pc.count_many(
            naive.all_perms(3) // [[1], [2], [1], [2], [1], [1]],
            "21",
            executor=client.get_executor(),
        )


@pytest.mark.slow
def test_workers_may_have_vectors_of_another_width(monkeypatch):
    def some_jobs(**options):
        return [
            pc.profile(PERM[:3000], 4, method="pairs", **options),
            pc.profile(PERM[:3000], 5, method="strips", **options),
            pc.profile(PERM[:300], 6, **options),
            pc.sample_profiles(30, 4, 501, rng=1, **options).tolist(),
        ]

    other = 64 if target.VECTOR_BYTES < 64 else 16
    monkeypatch.setenv("PERMCOUNT_VECTOR_BYTES", str(other))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert executor.submit(target._vector_bytes).result() == other
        assert some_jobs(executor=executor) == some_jobs()


@pytest.mark.parametrize(
    "job",
    [
        lambda **options: pc.sample_profiles(100, 5, 40_000, rng=5, **options).tolist(),
        lambda **options: pc.profile(naive.random_perm(50_000), 5, **options),
    ],
    ids=["batch", "ranges"],
)
@pytest.mark.slow
def test_a_worker_killed_mid_run_loses_nothing(job):
    with local_client(2, 1) as client:  # its own, since the worker need not come back
        victim, _ = map(psutil.Process, client.run(os.getpid).values())
        executor = Watched(client.get_executor(), lambda count: count == 10 and victim.kill())
        assert job(executor=executor, workers=2) == job()
        assert len(executor.futures) > 10


@pytest.mark.slow
def test_tasks_are_bounded_and_the_permutation_is_not_resent():
    perm = naive.random_perm(150_000)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        executor = Watched(pool)
        assert pc.count(perm, "2413", method="pairs", executor=executor, workers=2) == pc.count(
            perm, "2413"
        )
    assert executor.most <= 4
    assert sum(size > len(perm) for size in executor.sizes) == 1
    assert sum(size < 1000 for size in executor.sizes) >= 16


def test_a_thread_pool_as_executor_stays_usable():
    with ThreadPoolExecutor(3) as pool:
        assert jobs(executor=pool) == jobs(workers=1)
        assert pool.submit(int, "7").result() == 7


def test_calls_from_several_threads_at_once():
    expected, barrier = jobs(), threading.Barrier(4)

    def call(_):
        barrier.wait()
        return jobs()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(call, range(4))) == [expected] * 4


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize(
    "start", sorted({"fork", "spawn"} & set(multiprocessing.get_all_start_methods()))
)
def test_children_of_a_parent_that_used_threads(start):
    expected = pc.profile(PERM, 4, workers=2)
    with ProcessPoolExecutor(1, multiprocessing.get_context(start)) as pool:
        assert pool.submit(pc.profile, PERM, 4, workers=2).result(120) == expected


@pytest.mark.slow
def test_a_worker_with_many_threads_gets_the_permutation_once():
    perm = naive.random_perm(300_000)
    with local_client(1, 16) as client:
        executor = Watched(client.get_executor())
        assert pc.profile(perm, 4, executor=executor, workers=16) == pc.profile(perm, 4)
    assert len(executor.sizes) > 64
    assert sum(size > len(perm) for size in executor.sizes) == 1


def test_a_worker_with_another_version_is_an_error(client):
    odd = list(client.nthreads())[:1]
    client.run(exec, "import permcount; permcount.__version__ = '7.7'", workers=odd)
    try:
        with pytest.raises(
            RuntimeError, match=rf"worker has permcount 7.7 .* has {pc.__version__}"
        ):
            pc.profile(PERM, 5, executor=client.get_executor(workers=odd))
    finally:
        client.run(exec, f"import permcount; permcount.__version__ = '{pc.__version__}'")
    assert pc.profile(PERM, 5, executor=client.get_executor()) == pc.profile(PERM, 5)


def test_a_worker_with_the_first_release_is_an_error(monkeypatch):
    def as_released(function, token, task, shared=None):
        return [] if shared is None else [function(shared, *task)]

    monkeypatch.setattr(remote, "_run_task", as_released)
    with (
        ThreadPoolExecutor(1) as pool,
        pytest.raises(RuntimeError, match=r"permcount 0\.1\.0, and"),
    ):
        pc.profile(PERM, 5, executor=pool)


def test_long_rows_go_to_the_workers(client):
    executor, tree = Watched(client.get_executor()), pc.CornerTree(naive.chain("NE", 400))
    assert pc.explain(1000, tree, workers=1).seconds > 0.1
    options = {"rng": 1, "workers": 100}
    found = pc.sample_counts(1500, tree, 2, executor=executor, **options)
    assert found.tolist() == [0, 0]
    assert len(executor.sizes) >= 2
    seconds = pc.explain(12_000_000, pc.CornerTree("NE(SE(NE))"), workers=1).seconds
    with pytest.raises(ValueError, match="max_seconds"):  # two rows cannot use 100 slots
        pc.sample_counts(
            12_000_000,
            pc.CornerTree("NE(SE(NE))"),
            2,
            executor=executor,
            max_seconds=seconds / 2,
            **options,
        )


@pytest.mark.parametrize("kind", ["threads", "dask"])
@pytest.mark.parametrize("when", [2, 7])
def test_a_shutdown_cancels_the_call(kind, when, client):
    inner = ThreadPoolExecutor(1) if kind == "threads" else client.get_executor()
    how = {"cancel_futures": True} if kind == "threads" else {}
    executor = Watched(inner, lambda count: count == when and inner.shutdown(wait=False, **how))
    with pytest.raises(CancelledError):
        pc.profile(naive.random_perm(200_000), 5, executor=executor, workers=2)


@pytest.mark.slow
def test_ctrl_c_frees_the_workers_of_an_endless_call(client):
    def interrupt(count):
        if count == 20:
            raise KeyboardInterrupt

    executor = Watched(client.get_executor(), interrupt)
    with pytest.raises(KeyboardInterrupt):
        pc.count(range(78), range(50), method="brute", executor=executor, workers=2)
    for worker in client.nthreads():
        assert client.submit(int, "7", workers=[worker], pure=False).result(60) == 7
