"""How alike two pictures look."""

import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from skimage.color import deltaE_ciede2000, rgb2lab
from ssimulacra2 import compute_ssimulacra2

from benchmarks.peers import program
from quantizer.base.arrays import Bytes

NAMES = ("SSIMULACRA2", "Butteraugli 3-norm", "CIEDE2000")


def over(pixels: Bytes, level: int) -> Bytes:
    if pixels.shape[2] == 3:
        return pixels
    alpha = pixels[..., 3:] / 255
    return np.rint(pixels[..., :3] * alpha + level * (1 - alpha)).astype(np.uint8)


def scores(original: Bytes, result: Bytes) -> tuple[float, float, float]:
    """Of two opaque pictures, in the order of `NAMES`."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [str(Path(folder, name)) for name in ("original.png", "result.png")]
        for pixels, path in zip((original, result), paths, strict=True):
            Image.fromarray(pixels).save(path, compress_level=1)
        report = subprocess.run([program("butteraugli_main"), *paths], capture_output=True, text=True, check=True)
        butteraugli = float(re.findall(r"3-norm: (\S+)", report.stdout)[0])
        ssimulacra2 = float(compute_ssimulacra2(*paths))
    return ssimulacra2, butteraugli, float(deltaE_ciede2000(rgb2lab(original), rgb2lab(result)).mean())
