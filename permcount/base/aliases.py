"""The names of types. `permcount.typing` offers users those that public calls take."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Ranks: TypeAlias = NDArray[np.uint32]
"""0-based permutations as the kernels read them."""
