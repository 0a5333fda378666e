"""The ways to enumerate a class, and what each is expected to need for each kind of job."""

import functools
from collections.abc import Callable, Sequence

from permcount.avoiders.basis import in_effect, largest_size
from permcount.avoiders.enumerator import Enumerator, NoMembers, distinct_images, narrow_dtype
from permcount.avoiders.forecasts import Forecast, TrialForecast
from permcount.avoiders.inserting import Inserting
from permcount.avoiders.merging.enumerator import Merging, mergeable_images
from permcount.avoiders.merging.states_kernel import FORBIDDEN
from permcount.avoiders.meter import Meter
from permcount.avoiders.prices import TUNED, Prices
from permcount.avoiders.pruning import Pruning
from permcount.avoiders.rules import RULES, Rules
from permcount.execution.work import Memory, Work
from permcount.structures.mesh import Mesh


def enumerators(basis: Sequence[Mesh], n: int) -> list[Enumerator]:
    """Every method for the members of n points. Each also takes smaller sizes, for its trials."""
    meshes = in_effect(basis, n)
    if n > largest_size(basis) or any(mesh.size == 0 for mesh in meshes):
        return [NoMembers()]
    forbidden = dict.fromkeys(meshes, FORBIDDEN)
    trees: list[Enumerator]
    if all(map(Mesh.is_classical, meshes)):
        trees = [Inserting([mesh.ranks for mesh in meshes])]
    else:
        trees = [Pruning(*image) for image in distinct_images(forbidden)]
    return trees + [Merging(*image) for image in mergeable_images(forbidden)]


def _is_hereditary(basis: Sequence[Mesh], n: int) -> bool:
    """Whether, for one of the plot's four edges, a member less its point there is a member."""
    meshes = in_effect(basis, n)
    images = (meshes, [mesh.swap() for mesh in meshes])
    return any(not any(mesh.columns[end] for mesh in image) for image in images for end in (0, -1))


def for_counts(
    basis: Sequence[Mesh], n: int, has_all_sizes: bool, repeats: float = 1
) -> list[Forecast[Enumerator]]:
    """The forecasts for counting the members of n points, or of every size up to n."""

    def count(method: Enumerator, size: int, meter: Meter) -> int:
        return method.counts(range(0 if has_all_sizes else size, size + 1), meter)[-1]

    is_hereditary = _is_hereditary(basis, n)
    return [
        TrialForecast(
            method,
            n,
            functools.partial(count, method),
            is_local=method.is_local,
            is_hereditary=is_hereditary,
            repeats=repeats,
        )
        for method in enumerators(basis, n)
    ]


def for_members(
    basis: Sequence[Mesh],
    n: int,
    each_member: Callable[[Enumerator, int], Work],
    prices: Prices = TUNED,
    rules: Rules = RULES,
) -> list[Forecast[Enumerator]]:
    """The forecasts for numbering the members of n points, and then doing some work for each."""
    is_hereditary = _is_hereditary(basis, n)
    forecasts: list[Forecast[Enumerator]] = []
    for method in enumerators(basis, n):
        method.prices = prices
        job = functools.partial(_number, method)
        each = functools.partial(each_member, method)
        forecast = TrialForecast(method, n, job, each, is_hereditary=is_hereditary, rules=rules)
        forecasts.append(forecast)
    return forecasts


def _number(method: Enumerator, size: int, meter: Meter) -> int:
    if method.numbers_by_listing:
        return method.counts(range(size, size + 1), meter)[0]
    return method.numbered(size, meter).count


def listing_work(method: Enumerator, size: int, result_bytes: int = 0) -> Work:
    """The work for each member in `Enumerator.members`, and a copy with these bytes a point."""
    sorting = size * method.prices.SORTED_MEMBER_POINT
    itemsize = narrow_dtype(size).itemsize
    memory = Memory(size * (itemsize + max(itemsize, result_bytes)))
    return Work(method.member_seconds(size) + sorting, sorting, memory)


def numbering_work(method: Enumerator, size: int) -> Work:
    """The work for each member in `Enumerator.numbered`."""
    return listing_work(method, size) if method.numbers_by_listing else Work(0)
