"""Ranges of work on threads or an executor, progress, and wide integers."""
