"""A measure of each job that holds still on a busy machine, for `asv continuous`.

Other processes add to a wall time, and a shared host slows even the processor for seconds on end.
So this takes the least processor time of many runs, in units of a fixed sort that takes turns with
them. It does not see how well a job spreads over the cores.
"""

import math
import time

import numpy as np

from .cases import JobSuite
from .features import IS_CHECK
from .jobs import JOBS, every_size, warm_call

SECONDS, LEAST_TURNS = (0, 1) if IS_CHECK else (8, 3)
_TURN = 0.005
"""A short job is repeated until it takes this many seconds, so that the clock can time it."""


def _processor_seconds(call, repeats=1):
    start = time.process_time()
    for _ in range(repeats):
        call()
    return (time.process_time() - start) / repeats


class _Cost(JobSuite):
    cases = every_size(JOBS)

    def setup(self, size):
        self.call = warm_call(JOBS[self.job], size)

    def track_cost(self, size):
        keys = np.random.default_rng(0).random(50_000)
        repeats = math.ceil(_TURN / max(_processor_seconds(self.call), 1e-5))
        job, unit = [], []
        deadline = time.monotonic() + SECONDS
        while len(job) < LEAST_TURNS or time.monotonic() < deadline:
            job.append(_processor_seconds(self.call, repeats))
            unit.append(_processor_seconds(lambda: keys.argsort(kind="stable")))
        return min(job) / min(unit)

    track_cost.unit = "sorts"


class inversions(_Cost):
    job = "inversions"


class profile_3(_Cost):
    job = "3-profile"


class corner_tree(_Cost):
    job = "corner tree"


class tree_40_vertices(_Cost):
    job = "40-vertex tree"


class west_tree(_Cost):
    job = "west tree"


class Tree53(_Cost):
    job = "Tree53"


class Tree53_strips(_Cost):
    job = "Tree53, strips"


class H(_Cost):
    job = "H"


class profile_4(_Cost):
    job = "4-profile"


class profile_4_pairs(_Cost):
    job = "4-profile, pairs"


class profile_4_cycles(_Cost):
    job = "4-profile, cycles"


class profile_4_blocks(_Cost):
    job = "4-profile, blocks"


class profile_5(_Cost):
    job = "5-profile"


class profile_5_strips(_Cost):
    job = "5-profile, strips"


class profile_5_pairs(_Cost):
    job = "5-profile, pairs"


class profile_5_blocks(_Cost):
    job = "5-profile, blocks"


class profile_6(_Cost):
    job = "6-profile"


class profile_7(_Cost):
    job = "7-profile"


class profile_8(_Cost):
    job = "8-profile"


class pinned_poset(_Cost):
    job = "pinned poset"


class brute_pattern(_Cost):
    job = "brute pattern"


class batch_k4(_Cost):
    job = "batch k=4"


class batch_k5(_Cost):
    job = "batch k=5"


class batch_n20(_Cost):
    job = "batch n=20"


class batch_k6(_Cost):
    job = "batch k=6"


class batch_k4_long(_Cost):
    job = "batch k=4, long"


class batch_k5_long(_Cost):
    job = "batch k=5, long"


class batch_k6_pinned(_Cost):
    job = "batch k=6, pinned"


class batch_k7(_Cost):
    job = "batch k=7"


class windows_k6(_Cost):
    job = "windows k=6"


class loop_of_calls(_Cost):
    job = "loop of calls"


class batch_drawn(_Cost):
    job = "batch drawn"


class tau_star(_Cost):
    job = "tau*"


class kept_ties(_Cost):
    job = "kept ties"


class five_levels(_Cost):
    job = "five levels"


class two_levels(_Cost):
    job = "two levels"


class Hoeffding_with_ties(_Cost):
    job = "Hoeffding with ties"


class pairwise(_Cost):
    job = "pairwise"


class pairwise_ties(_Cost):
    job = "pairwise, ties"


class pairwise_two_levels(_Cost):
    job = "pairwise, two levels"


class distribution(_Cost):
    job = "distribution"


class moments(_Cost):
    job = "moments"


class product(_Cost):
    job = "product"


class dense_product(_Cost):
    job = "dense product"


class lift(_Cost):
    job = "lift"


class fourth_moment(_Cost):
    job = "fourth moment"


class moment_of_132(_Cost):
    job = "moment of 132"


class grid_densities(_Cost):
    job = "grid densities"


class own_grid(_Cost):
    job = "own grid"


class Mallows(_Cost):
    job = "Mallows"


class Ewens(_Cost):
    job = "Ewens"


class Permuton(_Cost):
    job = "Permuton"


class first_occurrence(_Cost):
    job = "first occurrence"


class all_occurrences(_Cost):
    job = "all occurrences"


class entropy_by_window(_Cost):
    job = "entropy by window"


class consecutive_k4(_Cost):
    job = "consecutive k=4"


class consecutive_k6(_Cost):
    job = "consecutive k=6"


class consecutive_k10(_Cost):
    job = "consecutive k=10"


class consecutive_by_window(_Cost):
    job = "consecutive by window"


class consecutive_random_ties(_Cost):
    job = "consecutive, random ties"


class consecutive_omitting(_Cost):
    job = "consecutive, omitting"


class consecutive_omitting_by_window(_Cost):
    job = "consecutive, omitting, by window"


class consecutive_channels(_Cost):
    job = "consecutive channels"


class consecutive_batch(_Cost):
    job = "consecutive batch"


class vincular_1_23(_Cost):
    job = "vincular 1-23"


class vincular_2_41_3(_Cost):
    job = "vincular 2-41-3"


class vincular_13_24(_Cost):
    job = "vincular 13-24"


class vincular_2_3_14(_Cost):
    job = "vincular 2-3-14"


class vincular_batch(_Cost):
    job = "vincular batch"


class mesh(_Cost):
    job = "mesh"


class mesh_4_points(_Cost):
    job = "mesh, 4 points"


class mesh_in_layers(_Cost):
    job = "mesh, in layers"


class Av_membership(_Cost):
    job = "Av membership"


class Av_1324(_Cost):
    job = "Av 1324"


class Av_25314(_Cost):
    job = "Av 25314"


class Av_thin(_Cost):
    job = "Av thin"


class Av_231(_Cost):
    job = "Av 231"


class Av_mesh(_Cost):
    job = "Av mesh"


class Av_listed(_Cost):
    job = "Av listed"


class Av_drawn(_Cost):
    job = "Av drawn"


class merged_132(_Cost):
    job = "merged 132"


class merged_up_to_1(_Cost):
    job = "merged, up to 1"


class joint_3_profile(_Cost):
    job = "joint 3-profile"


class merged_jointly(_Cost):
    job = "merged, jointly"


class by_point_3(_Cost):
    job = "3 by point"


class by_point_4(_Cost):
    job = "4 by point"


class by_point_5(_Cost):
    job = "5 by point"


class by_point_6(_Cost):
    job = "6 by point"


class by_point_25314(_Cost):
    job = "25314 by point"


class by_point_123456(_Cost):
    job = "123456 by point"


class role_in_2413(_Cost):
    job = "role in 2413"


class by_point_vincular(_Cost):
    job = "vincular by point"


class density_of_6(_Cost):
    job = "density of 6"


class error_of_tau_star(_Cost):
    job = "error of tau*"


class error_of_D(_Cost):
    job = "error of D"


class error_with_ties(_Cost):
    job = "error with ties"


class approximate_6(_Cost):
    job = "approximate 6"


class approximate_8(_Cost):
    job = "approximate 8"


class approximate_pattern(_Cost):
    job = "approximate pattern"


class pairwise_against(_Cost):
    job = "pairwise against"


_Cost.check_every_job_has_a_class()
