"""Importing pyqtgraph without holding up the window. A worker may not do it: see `kit/worker.py`."""

import importlib
import sys
import time
from types import FrameType, ModuleType

from PySide6.QtWidgets import QApplication

_LONGEST_SECONDS = 0.012


def import_gently(name: str) -> ModuleType:
    """Anything may have happened in the window by the time that this returns."""
    since, profiler = time.perf_counter(), sys.getprofile()

    def breathe(frame: FrameType, *_: object) -> None:
        nonlocal since
        # Only in the library's own code: the import machinery holds locks that the workers need.
        if time.perf_counter() - since > _LONGEST_SECONDS and str(frame.f_globals.get("__name__")).startswith(
            "pyqtgraph"
        ):
            QApplication.processEvents()
            since = time.perf_counter()

    sys.setprofile(breathe)
    try:
        return importlib.import_module(name)
    finally:
        sys.setprofile(profiler)
