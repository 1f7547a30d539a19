"""What a designer sees in a photo of few colors, and the usual metrics miss. Pictures are (height, width, 3)."""

import numpy as np
from scipy.ndimage import gaussian_filter
from skimage.color import rgb2lab

from quantizer.base.arrays import Bytes, Floats

_VIVID = 25
"""CIELAB chroma."""
_EDGE, _SEEN, _CALM = 8, 4, 2
"""CIELAB differences across three blur radii: an edge, one that can still be seen, and none."""


def tonal_range(original: Bytes, result: Bytes) -> float:
    """From the darkest to the lightest 2%, as a share of the original's. A muddy result has little."""
    before, after = (np.ptp(np.percentile(rgb2lab(pixels)[..., 0], [2, 98])) for pixels in (original, result))
    return float(after / before)


def vividness(original: Bytes, result: Bytes) -> float:
    """The share of their chroma that vivid pixels keep, in their own hue. More than they had counts for nothing."""
    before, after = (gaussian_filter(rgb2lab(pixels), (1, 1, 0)) @ [0, 1, 1j] for pixels in (original, result))
    vivid = abs(before) > _VIVID
    kept = (after * before.conj()).real[vivid] / abs(before[vivid]) ** 2
    return float(np.minimum(kept, 1).mean()) if vivid.any() else 1


def steps(pixels: Bytes) -> Floats:
    """(n, 3): the CIELAB differences down and across a blurred copy."""
    sigma = max(pixels.shape) / 256
    step, lab = max(1, round(3 * sigma)), gaussian_filter(rgb2lab(pixels), (sigma, sigma, 0))
    return np.concatenate([(lab[step:] - lab[:-step]).reshape(-1, 3), (lab[:, step:] - lab[:, :-step]).reshape(-1, 3)])


def edges(had: Floats, has: Floats) -> tuple[float, float]:
    """Of two pictures' `steps`, as percentages: the edges that show with the same side lighter, and false contours."""
    before, after = np.linalg.norm(had, axis=1), np.linalg.norm(has, axis=1)
    shown = (after > _SEEN) & (had[:, 0] * has[:, 0] > -_EDGE)
    return 100 * shown[before > _EDGE].mean(), 100 * (after > _EDGE)[before < _CALM].mean()


def skin(original: Bytes, result: Bytes, box: list[int]) -> tuple[float, float]:
    """In a face's box: the percentage that turned gray or another hue, and how much lighter it got."""
    left, top, right, bottom = box
    before, after = (rgb2lab(pixels[top:bottom, left:right]) for pixels in (original, result))
    had, has = before @ [0, 1, 1j], after @ [0, 1, 1j]
    astray = (abs(has) < 0.4 * abs(had)) | (abs(np.angle(has * had.conj(), deg=True)) > 35)
    return 100 * astray[abs(had) > 10].mean(), (after - before)[..., 0].mean()
