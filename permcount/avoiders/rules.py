"""The settings of the race: which trials are made, and when they are believed."""


class Rules:
    """The settings for counts, lists and distributions. `numbering` has a frozen copy."""

    HEEDS_THE_MACHINE = True
    """Whether the choice depends on the cores and the memory, and not on counted work alone."""
    ROUNDS: tuple[tuple[float, int], ...] = ((0.002, 9), (0.012, 9), (0.06, 4), (0.2, 2), (0.7, 1))
    """In each round: the seconds that a trial may take, and how many leading methods get any."""
    TRIAL_SHARE = 1 / 6
    """All the trials together may take this share of the quickest method's time."""
    MOST_TRIAL_SECONDS = 2.5
    FIRST_SIZE = 6
    MOST_STRIDE = 1.6
    """The largest ratio of a trial's size to that of the trial before."""
    NEAR = 2
    """A size within so many points of a trial's is forecast well, however small the trial."""
    FIRST_TRIALS = 8
    """The trials that make a method trusted cost about this many times its first."""
    TOLERANCE = 4
    """A trial is given up at this many times its allowance."""
    LEAST_SECONDS = 1e-7
    LEAST_GAIN = 2.5
    """A trial below the largest safe size must do this many times the work of the last trial."""
    TRUSTED_POINTS = 16
    TRUSTED_SECONDS = 5e-4
    """A trial is trusted from this many points past the longest pattern, or this many seconds."""
    SPACING = 0.87
    """Each of a fit's three sizes is at most this share of the next, if the trials allow that."""


RULES = Rules()
