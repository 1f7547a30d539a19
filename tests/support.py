"""Paths and marks that tests share."""

import ctypes
import os
import signal
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests" / "cases"
DATA = ROOT.parent / "shared" / "data"

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public pictures and palettes are not here")
windows_only = pytest.mark.skipif(os.name != "nt", reason="only Windows behaves so")

UNDER_WINE = os.name == "nt" and hasattr(ctypes.WinDLL("ntdll"), "wine_get_version")

# Windows cannot send Ctrl+C to one process, but Ctrl+Break to one that leads a group of its own.
INTERRUPT = getattr(signal, "CTRL_BREAK_EVENT", signal.SIGINT)
INTERRUPTIBLE = {"creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)}
