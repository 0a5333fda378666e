"""How far the planner's estimates, and the bar's time remaining, are from the truth."""

import time
from unittest import mock

import permcount as pc
from permcount.execution.options import Options
from permcount.execution.progress import Progress

from .cases import JobSuite
from .features import require
from .jobs import JOBS, T1, Job, count, warm_call

STAR = pc.CornerTree(", ".join(["SW"] * 200))
CALLS = JOBS | {
    "one block": Job(lambda perm: pc.count_by_type(perm, T1, len(perm)), ()),
    "wide blocks": Job(lambda perm: pc.count_by_type(perm, T1, len(perm) // 20), ()),
    "star by root": Job(lambda perm: pc.count_by_root(perm, STAR), ()),
    "brute star": Job(count(pc.CornerTree("NE, NE, NE, SE"), "brute"), ()),
    "9-pattern": Job(count("246813579", "pinned"), ()),
}
ESTIMATED = [
    ("4-profile", 10**5),
    ("inversions", 10**7),
    ("3-profile", 10**7),
    ("corner tree", 10**7),
    ("40-vertex tree", 10**5),
    ("west tree", 10**6),
    ("star by root", 20_000),
    ("Tree53", 10**5),
    ("H", 10**5),
    ("one block", 20_000),
    ("wide blocks", 20_000),
    ("4-profile", 10**6),
    ("5-profile", 10**5),
    ("6-profile", 3000),
    ("7-profile", 3000),
    ("8-profile", 45),
    ("pinned poset", 10_000),
    ("9-pattern", 150),
    ("brute pattern", 150),
    ("brute star", 200),
    ("batch k=5", 50_000),
    ("batch n=20", 500_000),
    ("batch k=6", 10_000),
    ("batch drawn", 10**5),
    ("Mallows", 10**5),
    ("distribution", 12),
    ("kept ties", 10**6),
    ("pairwise", 100),
    ("entropy by window", 10**5),
    ("consecutive k=6", 10**7),
    ("consecutive by window", 10**7),
    ("vincular 1-23", 10**7),
    ("vincular 2-41-3", 10**7),
    ("vincular 13-24", 10**6),
    ("vincular 2-3-14", 30_000),
    ("mesh", 10**5),
    ("mesh, 4 points", 2000),
    ("Av 1324", 22),
    ("Av thin", 26),
    ("Av mesh", 11),
    ("merged 132", 20),
]
WATCHED = [  # each is long enough for a bar to appear
    ("brute pattern", 200),
    ("5-profile", 3 * 10**5),
    ("4-profile", 2 * 10**6),
    ("Tree53", 3 * 10**5),
    ("6-profile", 20_000),
    ("7-profile", 6000),
    ("star by root", 50_000),
    ("batch drawn", 3 * 10**6),
    ("Av 1324", 24),
]


def _off_by(estimate, truth):
    return max(estimate / truth, truth / estimate)


def warm(name, size):
    return warm_call(CALLS[name], size)


def estimate_and_time(call):
    """The estimate that the guard checks, and the time from there on."""
    seen, start = [], Options.start

    def noted(options, work):
        seen.append((work.wall(options.speedup), time.perf_counter()))
        return start(options, work)

    with mock.patch.object(Options, "start", noted):
        call()
    expected, began = next(entry for entry in seen if entry[0])  # ranking has no estimate
    return expected, time.perf_counter() - began


def bar_factor(call):
    """The worst time remaining that the bar shows, from a fifth of the time to the last tenth."""
    shown, advance = [], Progress.advance

    def noted(bar, amount):
        advance(bar, amount)
        shown.append((bar.elapsed(), bar.remaining()))

    with mock.patch.object(Progress, "advance", noted):
        call()
    end = shown[-1][0]
    return max(_off_by(left, end - at) for at, left in shown if 0.2 <= at / end <= 0.9)


class _Estimate(JobSuite):
    cases = ESTIMATED

    def setup(self, size):
        require("estimates")
        self.call = warm(self.job, size)

    def track_factor(self, size):
        return _off_by(*estimate_and_time(self.call))

    track_factor.unit = "times off"


class _Bar(JobSuite):
    cases = WATCHED

    def setup(self, size):
        require("estimates")
        self.call = warm(self.job, size)

    def track_factor(self, size):
        return bar_factor(self.call)

    track_factor.unit = "times off"


class profile_4(_Estimate):
    job = "4-profile"


class inversions(_Estimate):
    job = "inversions"


class profile_3(_Estimate):
    job = "3-profile"


class corner_tree(_Estimate):
    job = "corner tree"


class tree_40_vertices(_Estimate):
    job = "40-vertex tree"


class west_tree(_Estimate):
    job = "west tree"


class star_by_root(_Estimate):
    job = "star by root"


class Tree53(_Estimate):
    job = "Tree53"


class H(_Estimate):
    job = "H"


class one_block(_Estimate):
    job = "one block"


class wide_blocks(_Estimate):
    job = "wide blocks"


class profile_5(_Estimate):
    job = "5-profile"


class profile_6(_Estimate):
    job = "6-profile"


class profile_7(_Estimate):
    job = "7-profile"


class profile_8(_Estimate):
    job = "8-profile"


class pinned_poset(_Estimate):
    job = "pinned poset"


class pattern_9(_Estimate):
    job = "9-pattern"


class brute_pattern(_Estimate):
    job = "brute pattern"


class brute_star(_Estimate):
    job = "brute star"


class batch_k5(_Estimate):
    job = "batch k=5"


class batch_n20(_Estimate):
    job = "batch n=20"


class batch_k6(_Estimate):
    job = "batch k=6"


class batch_drawn(_Estimate):
    job = "batch drawn"


class Mallows(_Estimate):
    job = "Mallows"


class distribution(_Estimate):
    job = "distribution"


class kept_ties(_Estimate):
    job = "kept ties"


class pairwise(_Estimate):
    job = "pairwise"


class entropy_by_window(_Estimate):
    job = "entropy by window"


class consecutive_k6(_Estimate):
    job = "consecutive k=6"


class consecutive_by_window(_Estimate):
    job = "consecutive by window"


class vincular_1_23(_Estimate):
    job = "vincular 1-23"


class vincular_2_41_3(_Estimate):
    job = "vincular 2-41-3"


class vincular_13_24(_Estimate):
    job = "vincular 13-24"


class vincular_2_3_14(_Estimate):
    job = "vincular 2-3-14"


class mesh(_Estimate):
    job = "mesh"


class mesh_4_points(_Estimate):
    job = "mesh, 4 points"


class Av_1324(_Estimate):
    job = "Av 1324"


class Av_thin(_Estimate):
    job = "Av thin"


class Av_mesh(_Estimate):
    job = "Av mesh"


class merged_132(_Estimate):
    job = "merged 132"


_Estimate.check_every_job_has_a_class()


class bar_brute_pattern(_Bar):
    job = "brute pattern"


class bar_5_profile(_Bar):
    job = "5-profile"


class bar_4_profile(_Bar):
    job = "4-profile"


class bar_Tree53(_Bar):
    job = "Tree53"


class bar_6_profile(_Bar):
    job = "6-profile"


class bar_7_profile(_Bar):
    job = "7-profile"


class bar_star_by_root(_Bar):
    job = "star by root"


class bar_batch_drawn(_Bar):
    job = "batch drawn"


class bar_Av_1324(_Bar):
    job = "Av 1324"


_Bar.check_every_job_has_a_class()
