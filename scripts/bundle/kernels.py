"""Compiling the kernels that the desktop build ships."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

_PROGRAM = """
import json
import numpy as np
from quantizer.files.writers import lzw
from quantizer.engine.warmup import load_all_kernels
from quantizer.base.jit.cache import STAMP_FILE, source_stamps, user_folder
from quantizer.base.job import Job

load_all_kernels(Job())
lzw.compress(np.zeros(1, np.uint8), np.zeros(1, np.uint8), 2, Job())
(user_folder() / STAMP_FILE).write_text(json.dumps(source_stamps()))
print(user_folder().name)
"""


def compile_kernels(root: Path, scratch: Path) -> Path:
    """The folder that holds them. In a process of its own, because numba chooses its CPU once."""
    shutil.rmtree(scratch, ignore_errors=True)  # Kernels of earlier sources would be shipped too.
    environment = {**os.environ, "QUANTIZER_CACHE": str(scratch), "QUANTIZER_PORTABLE_KERNELS": "1"}
    name = subprocess.check_output([sys.executable, "-c", _PROGRAM], cwd=root, env=environment, text=True)
    return scratch / name.strip()
