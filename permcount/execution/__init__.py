"""How a call runs: its limits on time and memory, its threads or executor, and its progress bar.

Read `runner.py` first, which cuts a job into tasks and runs them. `options.py` checks a call's
keywords, and gives it a runner unless its estimated `Work` is past the limits.
"""
