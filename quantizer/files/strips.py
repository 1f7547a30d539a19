"""Big pictures are handled a few rows at a time, so that other threads run and work can be cancelled."""

import io
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from quantizer.base.parallel import spans

Bytes = NDArray[np.uint8]

STRIP_PIXELS = 1 << 18
"""Small enough to stay in the cache and to hold the GIL for a millisecond; large enough to hide the calls."""

_COPY_BYTES = 1 << 22


def strips(height: int, width: int) -> list[tuple[int, int]]:
    return spans(height, max(1, STRIP_PIXELS // max(1, width)))


def join(parts: Iterable[bytes | bytearray | memoryview]) -> bytes:
    """Like `bytes.join`, which can hold the GIL for the whole copy."""
    joined = io.BytesIO()
    for part in parts:
        view = memoryview(part)
        for start, end in spans(len(view), _COPY_BYTES):
            joined.write(view[start:end])
    return joined.getvalue()
