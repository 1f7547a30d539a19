"""Painting in floating-point RGB."""

import numpy as np
from PIL import Image

from quantizer.base.arrays import Floats
from quantizer.base.colors import parse_hex


def rgb(code: str) -> Floats:
    return np.array(parse_hex(code)[:3], float)


def ramp(position: Floats, stops: dict[float, str]) -> Floats:
    colors = np.array([rgb(code) for code in stops.values()])
    return np.stack([np.interp(position, list(stops), colors[:, channel]) for channel in range(3)], axis=-1)


def paint(scene: Floats, color: Floats, cover: Floats) -> None:
    scene += (color - scene) * np.clip(cover, 0, 1)[..., None]


class Noise:
    def __init__(self, width: int, height: int, seed: int) -> None:
        self._size, self._random = (width, height), np.random.RandomState(seed)

    def __call__(self, rows: int, columns: int, octaves: int = 5) -> Floats:
        shapes = [(rows << octave, columns << octave) for octave in range(octaves)]
        layers = (self._random.normal(0, 0.55**octave, shape) for octave, shape in enumerate(shapes))
        return sum(np.asarray(Image.fromarray(each.astype("f4")).resize(self._size, Image.BICUBIC)) for each in layers)

    def photograph(self, scene: Floats) -> Image.Image:
        """With a camera's grain."""
        return Image.fromarray(np.clip(scene + self._random.normal(0, 1.2, scene.shape), 0, 255).astype(np.uint8))
