"""Integer division that rounds up."""


def ceil_div(count: int, size: int) -> int:
    """How many groups of `size` hold `count` things."""
    return (count + size - 1) // size


def round_up(count: int, unit: int) -> int:
    """The least multiple of `unit` that is not below `count`."""
    return ceil_div(count, unit) * unit
