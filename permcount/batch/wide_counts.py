"""The array for a batch whose counts are Python numbers."""

from typing import Any

import numpy as np


class WideCounts(np.ndarray[Any, np.dtype[np.object_]]):
    """An object array whose `std` works. NumPy's own fails, since Python numbers have no `sqrt`."""

    def std(self, *arguments: Any, **options: Any) -> Any:
        plain = np.asarray(self)
        if plain.dtype != object:
            return plain.std(*arguments, **options)
        axis = arguments[0] if arguments else options.get("axis")
        # Subtracting the minimum first is exact, so rounding loses nothing of a small spread.
        least = plain.min(axis=axis, keepdims=True) if plain.size else 0
        return (plain - least).astype(float).std(*arguments, **options)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        if array.ndim == 0:
            return array[()]  # as for a plain array, a sum is a number
        return array.view(WideCounts if array.dtype == object else np.ndarray)

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    def __reduce_ex__(self, protocol: Any) -> Any:
        return np.asarray(self).__reduce_ex__(protocol)
