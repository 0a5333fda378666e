"""BLAS keeps within a call's workers, and gets its threads back."""

import multiprocessing
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.linalg
from threadpoolctl import threadpool_info

import permcount as pc
from permcount.execution.blas import blas_threads
from permcount.execution.options import Options
from permcount.execution.work import Work
from permcount.planning import solving
from permcount.planning.factors import Factors


def threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.fixture(autouse=True)
def threads_come_back():
    before = threads()
    if min(before, default=0) < 2:
        pytest.skip("this BLAS has one thread, or no setting for them")
    yield
    assert threads() == before


@pytest.fixture
def threads_in(monkeypatch):
    """A function that starts a list of the threads at each call of a module's function."""

    def watch(module, name):
        seen, function = [], getattr(module, name)

        def watched(*arguments, **options):
            seen.append(threads())
            return function(*arguments, **options)

        monkeypatch.setattr(module, name, watched)
        return seen

    return watch


def test_a_limit_is_never_raised_and_ends_with_an_error():
    with pytest.raises(ZeroDivisionError), blas_threads(1), blas_threads(8):
        assert threads() == {1}
        raise ZeroDivisionError


def test_calls_from_several_threads_run_at_once_under_the_lowest_limit():
    together = threading.Barrier(4, timeout=60)

    def limited(most):
        with blas_threads(most):
            together.wait()
            seen = threads()
            together.wait()
        return seen

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(limited, [2, 1, 2, 2])) == [{1}] * 4
        assert list(pool.map(limited, [2] * 4)) == [{2}] * 4


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.slow
def test_each_task_of_a_batch_solves_on_one_thread(workers, threads_in):
    solving.system(7)
    seen = threads_in(Factors, "solve")
    pc.sample_profiles(9, 7, 4, rng=1, method="pinned", workers=workers)
    assert set.union(*seen) == {1}


def threads_after_a_call():
    with blas_threads(1):
        pass
    return threads()


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_a_child_forked_under_a_limit_gets_its_threads_back():
    before = threads()
    with blas_threads(1), multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply(threads_after_a_call) == before


@pytest.mark.slow
def test_the_spectra_of_tied_margins_take_one_thread(threads_in):
    seen = threads_in(np.linalg, "eigvalsh")
    x, y = np.random.default_rng(1).integers(200, size=(2, 235))
    pc.stats.tau_star(x, y, ties="keep", workers=1)
    assert seen == [{1}, {1}]


@pytest.mark.slow
def test_the_basis_for_seven_points_is_factorised_by_the_workers(threads_in):
    inverted, factorised = threads_in(np.linalg, "inv"), threads_in(scipy.linalg, "lu_factor")
    with Options(workers=1).start(Work(0)) as runner:
        solving.System(7, runner)
    assert (inverted, factorised) == ([{1}], [{1}])
