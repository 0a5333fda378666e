"""The prices of counts by point."""

from permcount.execution.units import BIG_INTEGER, NS, vector_ns

CALLS = 4.0  # Python's part in evaluating some formulas, in `CALL`s [tiny by point]
SWEEP_CALLS = 0.2  # Python's part in each of their sweeps, in `CALL`s [tiny by point]
OPERATION = vector_ns(0.25, 0.9)  # one monomial or coefficient at one point [3 by point]
NEW_WORD = 1.5 * NS  # writing one word to fresh memory [3 by point]
AXIS_SUM = 2 * NS  # one point of a sum over a half-plane [3 by point]
JOINED_RESIDUE = 3 * BIG_INTEGER  # one residue of a count that needs a Python int [wide by point]
FRACTION = 8 * BIG_INTEGER  # making one count a `Fraction` [fractions by point]
WORTH_DERIVING = 0.03  # the least seconds of a job that repay the basis for size 5 [chosen]
LEFT_OUT_POINT = 1 * NS  # one point of a permutation that lacks another [leaving out]
LEAVING_OUT_CALLS = 8.0  # Python's part in leaving out each point, in `CALL`s [tiny leaving out]
