"""Pictures that tests make, and plain ways to judge them."""

import numpy as np
from coloraide import Color
from PIL import Image

from tests.support import CASES


def case(name):
    with Image.open(CASES / f"{name}.png") as image:
        return np.array(image.convert("RGBA" if image.has_transparency_data else "RGB"))


def texture(height, width, middle=(128, 128, 128), spread=45, seed=0):
    """Smooth blotches with a little grain, as in a photo."""
    random = np.random.default_rng(seed)
    blotches = random.normal(0, 1, (12, 12, 1)) + random.normal(0, 0.5, (12, 12, 3))
    coarse = np.clip(middle + spread * blotches, 0, 255).astype(np.uint8)
    smooth = np.asarray(Image.fromarray(coarse).resize((width, height), Image.BICUBIC))
    return np.clip(smooth + random.integers(-2, 3, smooth.shape), 0, 255).astype(np.uint8)


def rgba(pixels):
    if pixels.shape[-1] == 4:
        return pixels
    return np.concatenate([pixels, np.full((*pixels.shape[:-1], 1), 255, np.uint8)], axis=-1)


def shown(result):
    return result.palette[result.indices]


def distinct(pixels):
    return len(np.unique(np.ascontiguousarray(rgba(pixels)).view(np.uint32)))


def premultiplied(pixels):
    values = rgba(pixels).astype(float)
    values[..., :3] *= values[..., 3:] / 255
    return values


def over(pixels, level):
    values = premultiplied(pixels)
    return values[..., :3] + level * (1 - values[..., 3:] / 255)


def wcss(original, result):
    return ((premultiplied(original) - premultiplied(result)) ** 2).sum()


def ciede2000(first, second):
    """The largest difference between matching pixels."""
    pairs = np.unique(np.concatenate([first[..., :3], second[..., :3]], axis=-1).reshape(-1, 6), axis=0) / 255
    return max(Color("srgb", list(pair[:3])).delta_e(Color("srgb", list(pair[3:])), method="2000") for pair in pairs)


def light(pixels):
    levels = pixels[..., :3] / 255
    return np.where(levels <= 0.04045, levels / 12.92, ((levels + 0.055) / 1.055) ** 2.4)


def from_afar(pixels, side):
    """The levels of squares of that side, averaged in linear light."""
    mean = light(pixels).reshape(pixels.shape[0] // side, side, -1, side, 3).mean(axis=(1, 3))
    return 255 * np.where(mean <= 0.0031308, mean * 12.92, 1.055 * mean ** (1 / 2.4) - 0.055)
