"""What happens to a drawing before a designer gets it."""

import io

import numpy as np
from PIL import Image
from scipy.ndimage import gaussian_filter, label

from tests.drawn import SCALE, Drawn, write


def as_bytes(pixels):
    return np.clip(np.rint(pixels), 0, 255).astype(np.uint8)


def jpeg(pixels, quality):
    Image.fromarray(pixels).save(saved := io.BytesIO(), "JPEG", quality=quality)
    return np.asarray(Image.open(saved))


def pieces(indices):
    """Areas of one entry, with diagonal neighbors joined."""
    return sum(label(indices == entry, np.ones((3, 3)))[1] for entry in np.unique(indices))


def notes(paper, pens):
    """Lines of writing in the first pen, underlined here and there in the others."""

    def draw(pen):
        for line in range(9):
            write(pen, (24, 20 + 34 * line), 17, 1, "minutes of the harbor board, page nine"[line % 4 :])
            along = np.linspace(0, 90, 60)
            wave = np.stack([40 + 23 * line + along, 45 + 34 * line + 2.5 * np.sin(along / 3)], axis=1)
            pen.line((SCALE * wave).ravel().tolist(), 2 + line % (len(pens) - 1), 2 * SCALE)

    return Drawn.of([paper, *pens], draw, 400, 350)


def photographed(pixels, seed):
    """Soft and grainy, under a light that falls off to one side."""
    random = np.random.default_rng(seed)
    down, across = np.indices(pixels.shape[:2]) / max(pixels.shape[:2])
    corner = random.uniform(0, 1, 2)
    light = 1 - random.uniform(0.15, 0.3) * ((across - corner[0]) ** 2 + (down - corner[1]) ** 2)
    soft = gaussian_filter(pixels.astype(float), (0.5, 0.5, 0))
    return as_bytes(soft * light[..., None] + random.normal(0, 3, pixels.shape))
