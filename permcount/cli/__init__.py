"""The ``permcount`` command."""

from permcount.cli.command import main

__all__ = ["main"]
