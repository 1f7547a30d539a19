"""Running other programs."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from benchmarks.corpus import save_png
from quantizer.base.arrays import Bytes


def program(name: str) -> str:
    found = shutil.which(name, path=os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]))
    if not found:
        raise SystemExit(f"{name} is not installed. docs/benchmarks.md says what the benchmarks need.")
    return found


def pngquant(pixels: Bytes, k: int, dithered: bool) -> Bytes:
    """RGBA pixels from pngquant at its best setting."""
    with tempfile.TemporaryDirectory() as folder:
        source, target = save_png(pixels, Path(folder, "in.png"), 1), Path(folder, "out.png")
        flags = ["--speed", "1", *([] if dithered else ["--nofs"])]
        subprocess.run([program("pngquant"), *flags, "-o", str(target), str(k), str(source)], check=True)
        with Image.open(target) as image:
            return np.asarray(image.convert("RGBA"))
