"""Count each class at the largest size that the guard accepts, and that takes up to ten minutes.

    python asv_benchmarks/reach.py

This prints a table of docs/performance.md. It takes most of the machine's memory.
"""

import bisect
import contextlib
import time
from unittest import mock

import permcount as pc
from permcount.avoiders.merging.graph import Graph
from permcount.execution.options import Options

SECONDS = 600
CLASSES = [
    pc.Av("1324"),
    pc.Av("25314"),
    pc.Av("1342"),
    pc.Av("2413", "3142"),
    pc.Av(pc.vincular("2-41-3")),
    pc.Av("1234"),
    pc.Av("1324", "2143", "3412", "4231"),
]


class Accepted(Exception):
    """The guard has let a job start."""


def is_refused(avoiders, n):
    start = Options.start

    def stop_the_job(options, work):
        if work.seconds:  # the trials have no estimate
            raise Accepted
        return start(options, work)

    with mock.patch.object(Options, "start", stop_the_job):
        try:
            avoiders.count(n, max_seconds=SECONDS)
        except Accepted:
            return False
        except ValueError:
            return True


def measured(avoiders, n):
    """The count, its seconds, and the states and peak bytes of a graph of this size, if any."""
    graphs, layers = {}, Graph.layers

    def noted(graph, size, sizes, meter, **options):
        made = layers(graph, size, sizes, meter, **options)
        graphs[size] = sum(layer.states for layer in made), meter
        return made

    start = time.perf_counter()
    with mock.patch.object(Graph, "layers", noted):
        count = avoiders.count(n, max_seconds=SECONDS)
    seconds = time.perf_counter() - start
    states, meter = graphs.get(n, (0, None))
    return count, seconds, states, meter.peak if meter else 0


def report(avoiders):
    n = bisect.bisect_left(range(1, 600), True, key=lambda n: is_refused(avoiders, n))
    while True:
        with contextlib.suppress(ValueError):  # it may outgrow its estimate
            count, seconds, states, peak = measured(avoiders, n)
            if seconds <= SECONDS:
                break
        n -= 1
    memory = f"{states:,} | {peak / 2**30:.1f} GiB | {peak / states:.0f}" if states else "| |"
    name = ", ".join(map(str, avoiders.basis))
    print(f"| {name} | {n} | {seconds:.0f} s | {memory} | {count} |", flush=True)


if __name__ == "__main__":
    for avoiders in CLASSES:
        report(avoiders)
