"""Expansions, ranks and enumerations."""

import permcount as pc

from .inputs import sizes
from .versions import versioned


@versioned
class Expand:
    params = (sizes(5, 8), ["path", "star", "spider"])
    param_names = ("vertices", "shape")

    def setup(self, k, shape):
        self.text = {
            "path": "".join(["NE(", "SW("][i % 2] for i in range(k - 1)) + ")" * (k - 1),
            "star": ", ".join(["NE"] * (k - 1)),
            "spider": ", ".join(["NE(SW)"] * ((k - 1) // 2) + ["NE"] * ((k - 1) % 2)),
        }[shape]
        pc.expand(pc.CornerTree("NE"))

    def time_expand(self, k, shape):
        pc.expand(pc.CornerTree(self.text))


@versioned
class Rank:
    """All the corner trees with up to k vertices, enumeration included."""

    params = sizes(4, 5, 6)
    param_names = ("vertices",)

    def setup(self, k):
        self.time_rank(2)

    def time_rank(self, k):
        pc.rank([tree for size in range(1, k + 1) for tree in pc.corner_trees(size)])


@versioned
class Posets:
    params = sizes(3, 4)
    param_names = ("vertices",)

    def time_classes(self, k):
        set(pc.double_posets(k))

    def time_phi(self, k):
        pc.hom_to_embeddings(pc.DoublePoset(k))

    def time_morphisms(self, k):
        pc.count_morphisms(pc.DoublePoset(3 * k), pc.DoublePoset(3 * k), "iso")
