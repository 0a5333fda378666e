"""The test suite. `naive` is its oracle."""
