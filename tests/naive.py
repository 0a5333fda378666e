"""The oracle: definitions written out in plain Python, sharing nothing with the package."""

import collections
import functools
import itertools
import math
from fractions import Fraction

import numpy as np

LABELS = ("SW", "SE", "NW", "NE")


def std(values):
    ordered = sorted(values)
    return tuple(map(ordered.index, values))


def name(pattern):
    return "".join(str(value + 1) for value in pattern)


def all_perms(n):
    return np.array(list(itertools.permutations(range(n))), np.int64).reshape(math.factorial(n), n)


def random_perm(n, seed=0):
    return np.random.default_rng([n, seed]).permutation(n)


def pattern_counts(perm, k):
    return collections.Counter(map(std, itertools.combinations([int(v) for v in perm], k)))


def profile(perm, k):
    counts = pattern_counts(perm, k)
    return [counts[pattern] for pattern in itertools.permutations(range(k))]


def count_sum(perm, terms):
    """`terms` maps 1-based digit strings to coefficients."""
    counts = {k: pattern_counts(perm, k) for k in set(map(len, terms))}
    return sum(c * counts[len(p)][std([int(d) for d in p])] for p, c in terms.items())


def random_sum(rng, sizes, terms=3, largest=5):
    """Up to this many random patterns of each size, with signed coefficients, for `count_sum`."""
    names = [name(rng.permutation(k)) for k in sizes for _ in range(terms)]
    return {pattern: int(rng.integers(-largest, largest + 1)) for pattern in names}


def product(a, b):
    """Each permutation's ways to be covered by an occurrence from each sum, times their weights."""
    found = collections.Counter()
    for size in range(max(map(len, a), default=0) + max(map(len, b), default=0) + 1):
        subsets = [xs for k in range(size + 1) for xs in itertools.combinations(range(size), k)]
        for perm in itertools.permutations(range(size)):
            names = {xs: name(std([perm[x] for x in xs])) for xs in subsets}
            ours, theirs = ([(xs, s[p]) for xs, p in names.items() if p in s] for s in (a, b))
            for (xs, c), (others, d) in itertools.product(ours, theirs):
                found[name(perm)] += c * d * (len({*xs, *others}) == size)
    return {pattern: value for pattern, value in found.items() if value}


def permuton_law(grid, k):
    """The k points take cells, and then any orders that their columns and rows allow."""
    law, cells = collections.Counter(), list(zip(*np.nonzero(grid), strict=True))
    for points in itertools.combinations_with_replacement(cells, k):
        across, up = (
            [
                order
                for order in itertools.permutations(range(k))
                if all(points[a][axis] <= points[b][axis] for a, b in itertools.pairwise(order))
            ]
            for axis in (0, 1)
        )
        ways = len(set(itertools.permutations(points)))
        chance = ways * math.prod(grid[i][j] / np.sum(grid) for i, j in points)
        for xs, ys in itertools.product(across, up):
            law[tuple(map(ys.index, xs))] += chance / len(across) / len(up)
    return law


def credited(occurrences, n, role=None):
    """For each position, the tuples that hold it: anywhere, or at the place `role`."""
    hits = (set(found) if role is None else [found[role]] for found in occurrences)
    counts = collections.Counter(itertools.chain.from_iterable(hits))
    return [counts[x] for x in range(n)]


def profile_by_point(perm, k, role=None):
    """A row for each position, and a column for each pattern."""
    found = {pattern: [] for pattern in itertools.permutations(range(k))}
    for places in itertools.combinations(range(len(perm)), k):
        found[std([perm[x] for x in places])].append(places)
    columns = [credited(occurrences, len(perm), role) for occurrences in found.values()]
    return [list(row) for row in zip(*columns, strict=True)]


def random_mesh(size, rng, density=None):
    """The ranks of a pattern, and a list of boxes."""
    density = rng.uniform(0.05, 0.7) if density is None else density
    boxes = np.argwhere(rng.random((size + 1, size + 1)) < density)
    return tuple(rng.permutation(size).tolist()), list(map(tuple, boxes.tolist()))


def mesh_occurrences(perm, ranks, boxes):
    """The positions of each, in lexicographic order."""
    perm, shaded, found = [int(v) for v in perm], set(boxes), []
    for places in itertools.combinations(range(len(perm)), len(ranks)):
        values = [perm[x] for x in places]
        if std(values) != tuple(ranks):
            continue
        others = ((x, y) for x, y in enumerate(perm) if x not in places)
        used = ((sum(p < x for p in places), sum(v < y for v in values)) for x, y in others)
        if shaded.isdisjoint(used):
            found.append(places)
    return found


def mesh_counts(perms, ranks, boxes):
    """The same definition in NumPy, for many rows at once."""
    perms, k = np.asarray(perms), len(ranks)
    shaded, counts = np.zeros((k + 1, k + 1), bool), np.zeros(len(perms), np.int64)
    for box in boxes:
        shaded[box] = True
    for places in map(list, itertools.combinations(range(perms.shape[1]), k)):
        values = perms[:, places]
        rows = np.flatnonzero((values.argsort(axis=1).argsort(axis=1) == ranks).all(axis=1))
        others = np.setdiff1d(np.arange(perms.shape[1]), places)
        heights = (values[rows, None, :] < perms[rows][:, others, None]).sum(axis=2)
        counts[rows] += ~shaded[np.searchsorted(places, others), heights].any(axis=1)
    return counts


def random_vincular(size, rng):
    """The ranks of a pattern, and the boxes of some whole columns."""
    chances = np.array([0.15, *[0.5] * (size - 1), 0.15])
    columns = np.flatnonzero(rng.random(size + 1) < chances).tolist()
    return tuple(rng.permutation(size).tolist()), list(itertools.product(columns, range(size + 1)))


def avoiders(n, patterns):
    """The rows of `all_perms` that avoid each pair of ranks and boxes."""
    perms = all_perms(n)
    for ranks, boxes in patterns:
        perms = perms[mesh_counts(perms, ranks, boxes) == 0]
    return perms


def vincular_count(perm, text):
    """For digits with dashes, by trying every start for each block."""
    perm, blocks = np.asarray(perm), text.strip("[]").split("-")
    starts = np.array(list(itertools.combinations(range(len(perm)), len(blocks))))
    places = np.hstack([starts[:, [i]] + np.arange(len(block)) for i, block in enumerate(blocks)])
    fits = (np.diff(places) > 0).all(axis=1) & (places[:, -1] < len(perm))
    if text.startswith("["):
        fits &= places[:, 0] == 0
    if text.endswith("]"):
        fits &= places[:, -1] == len(perm) - 1
    by_value = np.argsort(list("".join(blocks)))
    return int((np.diff(perm[places[fits]][:, by_value]) > 0).all(axis=1).sum())


def consecutive_counts(series, k, delay=1, omits_ties=False):
    """A counter of the patterns that hold no NaN. Of two equal values, the earlier is the lower."""
    counts = collections.Counter()
    for x in range(len(series) - (k - 1) * delay):
        values = series[x : x + k * delay : delay]
        has_gap = any(value != value for value in values)
        if not has_gap and not (omits_ties and len(set(values)) < k):
            counts[std(list(zip(values, range(k), strict=True)))] += 1
    return counts


def consecutive_profile(series, k, delay=1, omits_ties=False):
    counts = consecutive_counts(series, k, delay, omits_ties)
    return [counts[pattern] for pattern in itertools.permutations(range(k))]


def permutation_entropy(series, k, delay=1, omits_ties=False):
    counts = consecutive_counts(series, k, delay, omits_ties)
    if not counts:
        return math.nan
    shares = [count / counts.total() for count in counts.values()]
    return -math.fsum(p * math.log(p) for p in shares) / math.log(math.factorial(k))


def corner(perm, label):
    """``[i, j]`` says whether point j lies in that corner of point i."""
    x, y = np.arange(len(perm)), np.asarray(perm)
    across = x[None, :] > x[:, None] if label[1] == "E" else x[None, :] < x[:, None]
    return across & (y[None, :] > y[:, None] if label[0] == "N" else y[None, :] < y[:, None])


def by_root(perm, tree):
    """A tree is a tuple of (label, subtree) pairs."""
    counts = np.ones(len(perm), object)
    for label, child in tree:
        counts = counts * corner(perm, label).astype(object).dot(by_root(perm, child))
    return counts


def random_tree(size, rng, labels=LABELS):
    children = [[] for _ in range(size)]
    for vertex in range(1, size):
        children[rng.integers(vertex)].append((str(rng.choice(labels)), children[vertex]))
    return children[0]


def chain(label, length):
    return functools.reduce(lambda tree, _: [(label, tree)], range(length), [])


def maps(size, west, south, perm):
    """Every map of the vertices to positions that keeps the given pairs."""
    found = [()]
    for vertex in range(size):
        across = [pair for pair in west if max(pair) == vertex]
        up = [pair for pair in south if max(pair) == vertex]
        found = [
            f
            for f in ((*partial, x) for partial in found for x in range(len(perm)))
            if all(f[a] < f[b] for a, b in across) and all(perm[f[a]] < perm[f[b]] for a, b in up)
        ]
    return found


def random_orders(size, rng, density=0.4):
    """Two lists of pairs, each without a cycle."""
    return [
        [
            pair
            for pair in itertools.combinations(rng.permutation(size).tolist(), 2)
            if rng.random() < density
        ]
        for _ in range(2)
    ]


def morphisms(d, e, kind):
    total = 0
    for f in itertools.product(range(e.size), repeat=d.size):
        keeps = reflects = True
        for ours, theirs in ((d.west, e.west), (d.south, e.south)):
            for a, b in itertools.permutations(range(d.size), 2):
                keeps &= (a, b) not in ours or (f[a], f[b]) in theirs
                reflects &= (a, b) in ours or (f[a], f[b]) not in theirs
        injective, onto = len(set(f)) == d.size, len(set(f)) == e.size
        total += (
            keeps
            and {
                "hom": True,
                "mono": injective,
                "epi": onto,
                "embedding": injective and reflects,
                "iso": injective and reflects and onto,
            }[kind]
        )
    return total


def types(perm, m, north, middle, east):
    """The three types of a Tree_5/3 with these trees hanging from MN, the middle (or None), ME."""
    n, nw, ne = len(perm), corner(perm, "NW").astype(object), corner(perm, "NE")
    between = nw if middle is None else (nw * by_root(perm, middle)).dot(nw)
    weights = by_root(perm, east)[:, None] * between * by_root(perm, north)  # [ME, MN]
    counts = [0, 0, 0]
    x, y = np.arange(n), np.asarray(perm)
    for top in range(n):
        under = ne[:, top]
        same_row, same_column = y // m == y[top] // m, x // m == top // m
        counts[0] += weights[np.ix_(under, under & ~same_row)].sum()
        counts[1] += weights[np.ix_(under & ~same_column, under & same_row)].sum()
        counts[2] += weights[np.ix_(under & same_column, under & same_row)].sum()
    return tuple(counts)


def doubled_types(perm, m):
    """The three types of H: each 213, with the square of the points west of MN and south of ME."""
    table, counts = dominance(perm).tolist(), [0, 0, 0]
    for a, c, top in itertools.combinations(range(len(perm)), 3):
        if perm[c] < perm[a] < perm[top]:
            kind = 0 if perm[a] // m != perm[top] // m else 1 if c // m != top // m else 2
            counts[kind] += table[a][perm[c]] ** 2
    return counts


def dominance(perm):
    """``[x, y]`` is the number of points west of x and south of y."""
    table = np.zeros((len(perm) + 1, len(perm) + 1), np.int64)
    table[np.arange(len(perm)) + 1, np.asarray(perm) + 1] = 1
    return table.cumsum(0).cumsum(1)


def pair_sums(y, formulas):
    """Each formula, summed over the pairs of a point a and a point c east of it."""
    table, (a, c) = dominance(y), np.triu_indices(len(y), 1)
    names = {"U": table[c, y[a]], "V": table[a, y[c]], "s": y[a] < y[c], "xa": a, "xc": c}
    names |= {"ya": y[a], "yc": y[c], "qa": table[a, y[a]], "qc": table[c, y[c]]}
    return [int(eval(formula, names).sum()) for formula in formulas]


class Inflation:
    """A large permutation whose pattern counts, up to size k, follow from those of its parts."""

    def __init__(self, perm, counts):
        self.perm, self.counts = perm, counts

    @classmethod
    def monotone(cls, n, k, step=1):
        counts = {tuple(range(j))[::step]: math.comb(n, j) for j in range(k + 1)}
        return cls(np.arange(n)[::step], counts)

    @classmethod
    def small(cls, perm, k):
        counts = sum((pattern_counts(perm, j) for j in range(k + 1)), collections.Counter())
        return cls(np.asarray(perm), counts)

    @classmethod
    def of(cls, outer, parts, k):
        floors = [
            sum(len(p.perm) for v, p in zip(outer, parts, strict=True) if v < u) for u in outer
        ]
        partial = {(): 1}
        for value, part in zip(outer, parts, strict=True):
            lifted = [(tuple(k * value + v for v in p), c) for p, c in part.counts.items()]
            fitting = [[item for item in lifted if len(item[0]) <= room] for room in range(k + 1)]
            partial = {
                points + more: ways * count
                for points, ways in partial.items()
                for more, count in fitting[k - len(points)]
            }
        counts = collections.Counter()
        for points, ways in partial.items():
            counts[std(points)] += ways
        return cls(np.concatenate([p.perm + f for p, f in zip(parts, floors, strict=True)]), counts)

    @classmethod
    def mixed(cls, n, k):
        """Exactly n points, nested deeply enough to hold every pattern of size k."""
        return _mixed(n, k)

    def profile(self, k):
        return [self.counts.get(pattern, 0) for pattern in itertools.permutations(range(k))]

    def count_sum(self, terms):
        return sum(c * self.counts.get(std([int(d) for d in p]), 0) for p, c in terms.items())


@functools.cache
def _mixed(n, k):
    if n <= 12:
        return Inflation.small(random_perm(n), k)
    outer = random_perm(7, n).tolist()
    return Inflation.of(outer, [_mixed((n + i) // 7, k) for i in range(7)], k)


def structured(n):
    """Sorted, reversed, layered and grid-like permutations."""
    x, side = np.arange(n), max(1, math.isqrt(n))
    layered = np.argsort(np.argsort(x // side * side - x % side))
    return [x, x[::-1], layered, np.argsort(np.argsort(x % side, kind="stable"))]


def extreme_rows(n):
    """Sorted, reversed and rotated rows, which make sums as large as they get, and a random one."""
    up = np.arange(n)
    rotated = [np.roll(row, shift) for row in (up, up[::-1]) for shift in (1, -1, n // 2)]
    return np.array([up, up[::-1], *rotated, random_perm(n)])


def tau_star(x, y):
    """The mean, over ordered quadruples, of the product of Bergsma and Dassios's signs."""

    def signs(z):
        a, b, c, d = np.asarray(z)[np.array(list(itertools.permutations(range(len(z)), 4))).T]
        return np.sign(abs(a - b) + abs(c - d) - abs(a - c) - abs(b - d))

    return Fraction(int(signs(x) @ signs(y)), math.perm(len(x), 4))


def hoeffding_d(x, y):
    """Hoeffding's formula on midranks."""
    n, (below_x, below_y) = len(x), (np.sign(np.subtract.outer(z, z)) + 1 for z in (x, y))
    r, s = ((below.sum(axis=1) + 1) * Fraction(1, 2) for below in (below_x, below_y))
    q = ((below_x * below_y).sum(axis=1) + 3) * Fraction(1, 4)
    d1, d2, d3 = (
        (q - 1) * (q - 2),
        (r - 1) * (r - 2) * (s - 1) * (s - 2),
        (r - 2) * (s - 2) * (q - 1),
    )
    return sum((n - 2) * (n - 3) * d1 + d2 - 2 * (n - 2) * d3) / math.perm(n, 5)
