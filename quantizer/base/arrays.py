"""Names for the kinds of array that pass between modules."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Floats = NDArray[Any]
"""float32 or float64."""
Integers = NDArray[Any]
Places = NDArray[Any]
"""Points in a picture, as x + yj."""
Flags = NDArray[np.bool_]
Packed = NDArray[np.uint32]
"""One color in each element: red in the lowest byte, then green, blue and alpha."""


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """numba compiles a kernel anew for read-only arrays, so callers' arrays always reach it as one kind."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view
