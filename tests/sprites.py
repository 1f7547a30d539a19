"""Pixel art whose cells are known, and what happens to it before someone wants it back."""

import io

import numpy as np
from PIL import Image
from scipy.ndimage import gaussian_filter

COLORS = np.array([(250, 246, 235), (30, 24, 40), (200, 60, 50), (70, 140, 200)], np.uint8)


def sprite(height=26, width=30, seed=0):
    """Blobs and dots in four colors."""
    random = np.random.default_rng(seed)
    return COLORS[gaussian_filter(random.normal(size=(4, height, width)), (0, 0.8, 0.8)).argmax(axis=0)]


def enlarged(cells, step, unevenness=0.0, seed=0):
    random = np.random.default_rng(seed)

    def places(count):
        borders = np.cumsum(step * (1 + random.uniform(-unevenness, unevenness, count)))
        return np.searchsorted(borders, np.arange(int(borders[-1])) + 0.5)

    return cells[places(len(cells))][:, places(cells.shape[1])]


def worn(pixels, quality=80):
    """Softened, and saved as a JPEG."""
    Image.fromarray(gaussian_filter(pixels, (0.8, 0.8, 0))).save(saved := io.BytesIO(), "JPEG", quality=quality)
    return np.asarray(Image.open(saved))


def touch(first, second):
    """Whether two areas have a side in common."""
    pairs = (first[1:], second[:-1]), (first[:-1], second[1:]), (first[:, 1:], second[:, :-1])
    return any((one & other).any() for one, other in (*pairs, (first[:, :-1], second[:, 1:])))
