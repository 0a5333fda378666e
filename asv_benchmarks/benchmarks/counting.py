"""Warm wall times. Each set-up makes one call first, so compilation stays out of them."""

import permcount as pc

from .cases import JobSuite
from .features import require
from .inputs import permutation, sizes
from .jobs import JOBS, every_size, warm_call
from .versions import versioned

LARGEST_K = {"cycles": 4, "pairs": 5, "strips": 5, "blocks": 5}
"""The largest profile that each of these methods gives."""


@versioned
class Methods:
    """The planner's choice, beside every method that gives a profile within a few seconds."""

    params = (
        sizes(4, 5, 6),
        sizes(10, 30, 100, 1000, 10**4, 10**5),
        ["auto", "brute", "pairs", "strips", "cycles", "blocks", "lanes", "pinned"],
    )
    param_names = ("k", "n", "method")

    def setup(self, k, n, method):
        if method in ("lanes", "strips"):
            require(method)
        if (k, method) == (5, "blocks"):
            require("5-profile by blocks")
        if k > LARGEST_K.get(method, k) or pc.explain(n, k, method=method).seconds > 2:
            raise NotImplementedError  # how asv skips a case
        self.perm = permutation(n)
        self.time_profile(k, n, method)

    def time_profile(self, k, n, method):
        pc.profile(self.perm, k, method=method)


class _Job(JobSuite):
    cases = every_size(JOBS)
    warmup_time = 0
    repeat = (3, 10, 10.0)

    def setup(self, size):
        self.call = warm_call(JOBS[self.job], size)

    def time_job(self, size):
        self.call()


class inversions(_Job):
    job = "inversions"


class profile_3(_Job):
    job = "3-profile"


class corner_tree(_Job):
    job = "corner tree"


class tree_40_vertices(_Job):
    job = "40-vertex tree"


class west_tree(_Job):
    job = "west tree"


class Tree53(_Job):
    job = "Tree53"


class Tree53_strips(_Job):
    job = "Tree53, strips"


class H(_Job):
    job = "H"


class profile_4(_Job):
    job = "4-profile"


class profile_4_pairs(_Job):
    job = "4-profile, pairs"


class profile_4_cycles(_Job):
    job = "4-profile, cycles"


class profile_4_blocks(_Job):
    job = "4-profile, blocks"


class profile_5(_Job):
    job = "5-profile"


class profile_5_strips(_Job):
    job = "5-profile, strips"


class profile_5_pairs(_Job):
    job = "5-profile, pairs"


class profile_5_blocks(_Job):
    job = "5-profile, blocks"


class profile_6(_Job):
    job = "6-profile"


class profile_7(_Job):
    job = "7-profile"


class profile_8(_Job):
    job = "8-profile"


class pinned_poset(_Job):
    job = "pinned poset"


class brute_pattern(_Job):
    job = "brute pattern"


class batch_k4(_Job):
    job = "batch k=4"


class batch_k5(_Job):
    job = "batch k=5"


class batch_n20(_Job):
    job = "batch n=20"


class batch_k6(_Job):
    job = "batch k=6"


class batch_k4_long(_Job):
    job = "batch k=4, long"


class batch_k5_long(_Job):
    job = "batch k=5, long"


class batch_k6_pinned(_Job):
    job = "batch k=6, pinned"


class batch_k7(_Job):
    job = "batch k=7"


class windows_k6(_Job):
    job = "windows k=6"


class loop_of_calls(_Job):
    job = "loop of calls"


class batch_drawn(_Job):
    job = "batch drawn"


class tau_star(_Job):
    job = "tau*"


class kept_ties(_Job):
    job = "kept ties"


class five_levels(_Job):
    job = "five levels"


class two_levels(_Job):
    job = "two levels"


class Hoeffding_with_ties(_Job):
    job = "Hoeffding with ties"


class pairwise(_Job):
    job = "pairwise"


class pairwise_ties(_Job):
    job = "pairwise, ties"


class pairwise_two_levels(_Job):
    job = "pairwise, two levels"


class distribution(_Job):
    job = "distribution"


class moments(_Job):
    job = "moments"


class product(_Job):
    job = "product"


class dense_product(_Job):
    job = "dense product"


class lift(_Job):
    job = "lift"


class fourth_moment(_Job):
    job = "fourth moment"


class moment_of_132(_Job):
    job = "moment of 132"


class grid_densities(_Job):
    job = "grid densities"


class own_grid(_Job):
    job = "own grid"


class Mallows(_Job):
    job = "Mallows"


class Ewens(_Job):
    job = "Ewens"


class Permuton(_Job):
    job = "Permuton"


class first_occurrence(_Job):
    job = "first occurrence"


class all_occurrences(_Job):
    job = "all occurrences"


class entropy_by_window(_Job):
    job = "entropy by window"


class consecutive_k4(_Job):
    job = "consecutive k=4"


class consecutive_k6(_Job):
    job = "consecutive k=6"


class consecutive_k10(_Job):
    job = "consecutive k=10"


class consecutive_by_window(_Job):
    job = "consecutive by window"


class consecutive_random_ties(_Job):
    job = "consecutive, random ties"


class consecutive_omitting(_Job):
    job = "consecutive, omitting"


class consecutive_omitting_by_window(_Job):
    job = "consecutive, omitting, by window"


class consecutive_channels(_Job):
    job = "consecutive channels"


class consecutive_batch(_Job):
    job = "consecutive batch"


class vincular_1_23(_Job):
    job = "vincular 1-23"


class vincular_2_41_3(_Job):
    job = "vincular 2-41-3"


class vincular_13_24(_Job):
    job = "vincular 13-24"


class vincular_2_3_14(_Job):
    job = "vincular 2-3-14"


class vincular_batch(_Job):
    job = "vincular batch"


class mesh(_Job):
    job = "mesh"


class mesh_4_points(_Job):
    job = "mesh, 4 points"


class mesh_in_layers(_Job):
    job = "mesh, in layers"


class Av_membership(_Job):
    job = "Av membership"


class Av_1324(_Job):
    job = "Av 1324"


class Av_25314(_Job):
    job = "Av 25314"


class Av_thin(_Job):
    job = "Av thin"


class Av_231(_Job):
    job = "Av 231"


class Av_mesh(_Job):
    job = "Av mesh"


class Av_listed(_Job):
    job = "Av listed"


class Av_drawn(_Job):
    job = "Av drawn"


class merged_132(_Job):
    job = "merged 132"


class merged_up_to_1(_Job):
    job = "merged, up to 1"


class joint_3_profile(_Job):
    job = "joint 3-profile"


class merged_jointly(_Job):
    job = "merged, jointly"


class by_point_3(_Job):
    job = "3 by point"


class by_point_4(_Job):
    job = "4 by point"


class by_point_5(_Job):
    job = "5 by point"


class by_point_6(_Job):
    job = "6 by point"


class by_point_25314(_Job):
    job = "25314 by point"


class by_point_123456(_Job):
    job = "123456 by point"


class role_in_2413(_Job):
    job = "role in 2413"


class by_point_vincular(_Job):
    job = "vincular by point"


class density_of_6(_Job):
    job = "density of 6"


class error_of_tau_star(_Job):
    job = "error of tau*"


class error_of_D(_Job):
    job = "error of D"


class error_with_ties(_Job):
    job = "error with ties"


class approximate_6(_Job):
    job = "approximate 6"


class approximate_8(_Job):
    job = "approximate 8"


class approximate_pattern(_Job):
    job = "approximate pattern"


class pairwise_against(_Job):
    job = "pairwise against"


_Job.check_every_job_has_a_class()
