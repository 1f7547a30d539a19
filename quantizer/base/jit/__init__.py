"""Takes a function; gives a kernel: compiled on first use, free of the GIL, and cached on disk.

Kernels run without numba's runtime, so they cannot allocate: the caller passes scratch arrays in. In return no
thread counts references to the arrays that the other is reading.
"""

from collections.abc import Callable
from typing import Any

from quantizer.base.jit.target import choose_cpu

choose_cpu()  # numba reads the choice as it is imported.

import numba  # noqa: E402

from quantizer.base.jit.cache import KernelCache  # noqa: E402

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Any:
    """A compiled function that Python calls."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    dispatcher._cache = KernelCache(function)
    return dispatcher


def helper(function: Callable[..., Any]) -> Any:
    """A compiled function that only kernels call; it is cached as part of them."""
    options: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}
    return numba.njit(**options)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """A helper that takes or gives vectors, which a call would pass through memory."""
    options: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True, "forceinline": True}
    return numba.njit(**options)(function)
