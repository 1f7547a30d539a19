"""Pillow's settings belong to the whole process, which may be somebody else's. Reading leaves them as they were."""

import contextlib
import ctypes
import functools
import logging
import os
import sys
import threading
import warnings
from collections.abc import Iterator
from typing import Any

from PIL import Image

from quantizer.files.readers.raw_picture import PIXEL_LIMIT

_ALLOCATION_BYTES = 1 << 26
"""The C library clears smaller blocks by hand, while Pillow holds the GIL: 45 ms for 24 megapixels."""

_lock = threading.Lock()
_displaced_handlers: list[int | None] = []


def tune_pillow() -> None:
    """For our own programs only: this lasts."""
    if Image.MAX_IMAGE_PIXELS is not None:
        Image.MAX_IMAGE_PIXELS = max(Image.MAX_IMAGE_PIXELS, PIXEL_LIMIT)
    Image.core.set_block_size(max(Image.core.get_block_size(), _ALLOCATION_BYTES))


class _PillowOnThisThread:
    """Stands where a warning filter has its pattern of modules."""

    def __init__(self) -> None:
        self._thread = threading.get_ident()

    def match(self, module: str) -> bool:
        return threading.get_ident() == self._thread and module.startswith("PIL.")


@contextlib.contextmanager
def pillow_quiet() -> Iterator[None]:
    """Damage reaches users as our own notes and errors. `catch_warnings` would silence other threads too."""
    filters: Any = warnings.filters
    ours = ("ignore", None, Warning, _PillowOnThisThread(), 0)
    # With no handler at all, logging prints errors itself.
    logger, handler = logging.getLogger("PIL"), logging.NullHandler()
    filters.insert(0, ours)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        with contextlib.suppress(ValueError):
            filters.remove(ours)


@functools.cache
def libtiff_handler_setter() -> Any:
    """None where Pillow has libtiff inside it, out of reach, as on Windows."""
    try:
        setter = ctypes.CDLL(Image.core.__file__).TIFFSetErrorHandler
    except (OSError, AttributeError):
        return None
    setter.argtypes, setter.restype = [ctypes.c_void_p], ctypes.c_void_p
    return setter


@contextlib.contextmanager
def libtiff_quiet() -> Iterator[None]:
    """libtiff prints its errors, and Pillow has no switch for that. The last reader to leave restores the first's."""
    set_handler = libtiff_handler_setter() or (lambda handler: None)
    with _lock:
        _displaced_handlers.append(set_handler(None))
    try:
        yield
    finally:
        with _lock:
            set_handler(_displaced_handlers.pop())


@contextlib.contextmanager
def libtiff_muted() -> Iterator[None]:
    """For our own programs only. Where libtiff cannot be told to be quiet, only Python keeps a way to stderr."""
    stderr = sys.__stderr__
    if libtiff_handler_setter() or stderr is None or stderr is not sys.stderr:
        yield
        return
    stderr.flush()
    with (
        open(os.dup(stderr.fileno()), "w", buffering=1, encoding=stderr.encoding, errors=stderr.errors) as ours,
        open(os.devnull, "wb") as nowhere,
        contextlib.redirect_stderr(ours),
    ):
        os.dup2(nowhere.fileno(), stderr.fileno())
        try:
            yield
        finally:
            os.dup2(ours.fileno(), stderr.fileno())
