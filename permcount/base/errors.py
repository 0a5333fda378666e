"""Warnings for a reading that is legitimate, but probably not what was meant."""

import inspect
import warnings


def warn(message: str) -> None:
    """Warn, in the name of the first caller outside the package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("permcount."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)
