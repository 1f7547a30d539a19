"""How alike two pictures look."""

import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from scipy.ndimage import gaussian_filter
from skimage.color import deltaE_ciede2000, rgb2lab
from ssimulacra2 import compute_ssimulacra2

from benchmarks.peers import program
from quantizer.base.arrays import Bytes, Floats

NAMES = ("SSIMULACRA2", "Butteraugli 3-norm", "CIEDE2000", "hue drift")
_VIVID, _SMALLEST_HUE = 25, 0.002
"""A hue is 30 degrees of pixels with more than this CIELAB chroma, which cover this share of the picture."""


def over(pixels: Bytes, level: int) -> Bytes:
    if pixels.shape[2] == 3:
        return pixels
    alpha = pixels[..., 3:] / 255
    return np.rint(pixels[..., :3] * alpha + level * (1 - alpha)).astype(np.uint8)


def _hues_seen(pixels: Bytes) -> Floats:
    """CIELAB a + ib from a distance at which dithered dots mix."""
    levels = pixels / 255
    light = np.where(levels <= 0.04045, levels / 12.92, ((levels + 0.055) / 1.055) ** 2.4)
    light = gaussian_filter(light, (2, 2, 0))[::2, ::2]
    lab = rgb2lab(np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055))
    return np.asarray(lab[..., 1] + 1j * lab[..., 2])


def hue_drift(original: Bytes, result: Bytes) -> float:
    """How far the worst served hue has moved, as a percentage of its chroma: 100 is as far as turning gray."""
    before, after = _hues_seen(original), _hues_seen(result)
    miss = abs(before - after) / np.maximum(abs(before), 1)
    hues = [(abs(before) > _VIVID) & (np.angle(before, deg=True) % 360 // 30 == hue) for hue in range(12)]
    return 100 * max((float(miss[hue].mean()) for hue in hues if hue.mean() >= _SMALLEST_HUE), default=0)


def scores(original: Bytes, result: Bytes) -> tuple[float, float, float, float]:
    """Of two opaque pictures, in the order of `NAMES`."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [str(Path(folder, name)) for name in ("original.png", "result.png")]
        for pixels, path in zip((original, result), paths, strict=True):
            Image.fromarray(pixels).save(path, compress_level=1)
        report = subprocess.run([program("butteraugli_main"), *paths], capture_output=True, text=True, check=True)
        butteraugli = float(re.findall(r"3-norm: (\S+)", report.stdout)[0])
        ssimulacra2 = float(compute_ssimulacra2(*paths))
    ciede2000 = float(deltaE_ciede2000(rgb2lab(original), rgb2lab(result)).mean())
    return ssimulacra2, butteraugli, ciede2000, hue_drift(original, result)
