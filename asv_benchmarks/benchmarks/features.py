"""What older commits of permcount lack, so that a benchmark skips those commits and no others.

No error of a job is ever taken for a lack. A job that needs something new names it in `needs`.
"""

import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import permcount as pc

IS_CHECK = bool(os.environ.get("PERMCOUNT_CHECK"))
"""Whether the suite itself is being checked: then no feature may lack, and no timing is long."""


def _has_file(path):
    return (Path(pc.__file__).parent / path).exists()


def _has_method(method, k):
    try:
        pc.explain(100, k, method=method)
    except ValueError:
        return False
    return True


def _has_option(flag):
    command = [sys.executable, "-P", "-m", "permcount", "profile", "--help"]
    return flag in subprocess.run(command, check=True, capture_output=True, text=True).stdout


def _entropy_takes(keyword):
    return keyword in inspect.signature(pc.stats.permutation_entropy).parameters


FEATURES = {
    # The first release that has it, and a test for the commits that led up to that release.
    "5-profile by blocks": ("0.2.0", lambda: _has_method("blocks", 5)),
    "kept ties": ("0.2.0", lambda: "keep" in pc.stats.tau_star.__doc__),
    "pairwise": ("0.2.0", lambda: hasattr(pc.stats, "pairwise")),
    "distribution": ("0.2.0", lambda: hasattr(pc, "distribution")),
    "moments": ("0.2.0", lambda: hasattr(pc, "moments")),
    "models": ("0.2.0", lambda: hasattr(pc, "Permuton")),
    "occurrences": ("0.2.0", lambda: hasattr(pc, "occurrences")),
    "estimates": ("0.2.0", lambda: _has_file("execution/work.py")),
    "--column": ("0.2.0", lambda: _has_option("--column")),
    "--date-order": ("0.3.0", lambda: _has_option("--date-order")),
    "lanes": ("0.3.0", lambda: _has_method("lanes", 4)),
    "consecutive": ("0.3.0", lambda: hasattr(pc, "consecutive_profile")),
    "shading": ("0.3.0", lambda: hasattr(pc, "MeshPattern")),
    "Av": ("0.3.0", lambda: hasattr(pc, "Av")),
    "merged distributions": ("0.3.0", lambda: hasattr(pc, "joint_distribution")),
    "entropy with gaps": ("0.4.0", lambda: _entropy_takes("nan_policy")),
    "entropy by axis": ("0.4.0", lambda: _entropy_takes("axis")),
    "strips": ("0.4.0", lambda: _has_method("strips", 5)),
    "by point": ("0.4.0", lambda: hasattr(pc, "count_by_point")),
    "approximate": ("0.4.0", lambda: hasattr(pc, "approximate")),
    "standard errors": ("0.4.0", lambda: hasattr(pc.stats, "estimate_density")),
    "against": ("0.4.0", lambda: "against" in inspect.signature(pc.stats.pairwise).parameters),
    "products": ("0.4.0", lambda: hasattr(pc.PatternSum, "lift")),
    "moment": ("0.4.0", lambda: hasattr(pc, "moment")),
    "permuton densities": ("0.4.0", lambda: hasattr(pc.Permuton, "densities")),
    "reference kernels": ("0.4.0", lambda: _has_file("methods/corner/reference_kernel.py")),
}


def _numbers(version):
    return [int(number) for number in re.findall(r"\d+", version)[:3]]


def require(feature):
    """Skip the benchmark if this commit of permcount is older than the feature.

    A commit bears the number of the release that it leads up to. One of a later release is never
    skipped, so if it has lost the feature, the benchmark fails.
    """
    release, is_present = FEATURES[feature]
    installed, needed = _numbers(pc.__version__), _numbers(release)
    if installed < needed or (installed == needed and not is_present()):
        failure = RuntimeError if IS_CHECK else NotImplementedError  # which asv takes for a skip
        raise failure(f"this commit lacks the feature {feature!r}, of {release}")
