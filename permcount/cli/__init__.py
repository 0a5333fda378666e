"""The ``permcount`` command. Read `command.py` first, and then the subcommands in `jobs.py`."""

from permcount.cli.command import main

__all__ = ["main"]
