"""The time to refuse a job, which grows if the input is read or ranked before the guard."""

import numpy as np

import permcount as pc

from .features import require
from .inputs import series, sizes
from .versions import versioned

REFUSED = {
    "profile": lambda values: pc.profile(values, 6, max_seconds=1),
    "count": lambda values: pc.count(values, "246813579", max_seconds=1),
    "batch": lambda values: pc.profile_many(np.reshape(values, (10, -1)), 8, max_seconds=1),
    "test": lambda values: pc.stats.tau_star(values, values, n_resamples=10**9, max_seconds=1),
}


@versioned
class Refusal:
    params = (sizes(10**6, 10**7), list(REFUSED))
    param_names = ("n", "call")

    def setup(self, n, call):
        require("estimates")
        self.values = series(n)
        self.time_refusal(n, call)

    def time_refusal(self, n, call):
        try:
            REFUSED[call](self.values)
        except ValueError as error:
            if "would take" not in str(error):
                raise
        else:
            raise AssertionError("the job was not refused")
