"""What every layer uses: type aliases, errors, checks of arguments, and the machine's limits.

Read `errors.py` first, for how a message about the caller's input is put together.
"""
