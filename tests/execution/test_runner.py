from concurrent.futures import ThreadPoolExecutor

import pytest

from permcount.execution.options import Options
from permcount.execution.work import Work


def scaled(factor, seconds, runner):
    runner.take_on(seconds)
    return factor * seconds


@pytest.mark.parametrize("has_executor", [False, True])
def test_only_the_items_that_overrun_are_retried_and_they_come_last(has_executor):
    tasks = [([1, 5, 2], 2), ([3], 4), ([7], 4)]
    with ThreadPoolExecutor(2) as pool:
        options = Options(2, pool if has_executor else None, progress=False)
        with options.start(Work(1)) as runner:
            found = list(
                runner.each_with_retry(scaled, 10, tasks, 3, 1, lambda *_: 0.2, lambda item: -item)
            )
    assert sorted(found[:3]) == [(1, 10), (2, 20), (3, 30)]
    assert sorted(found[3:]) == [(5, -5), (7, -7)]
