"""Flat art whose truth is known: drawn large in numbered inks, then reduced as a renderer would."""

import io
from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy.ndimage import maximum_filter

from tests.pictures import premultiplied, rgba

SCALE = 6
WHITE, NAVY, RED, YELLOW, GRAY = (255, 255, 255), (20, 33, 61), (229, 56, 59), (252, 191, 73), (140, 144, 158)
"""The gray is just what half navy and half white looks like."""


@dataclass
class Drawn:
    inks: np.ndarray
    labels: np.ndarray

    @staticmethod
    def of(inks, draw, width=200, height=140):
        """`draw` gets a pen whose colors are ink numbers, on a sheet that is `SCALE` times as large."""
        sheet = Image.new("L", (width * SCALE, height * SCALE))
        pen = ImageDraw.Draw(sheet)
        pen.fontmode = "1"
        draw(pen)
        return Drawn(np.array([(*ink, 255)[:4] for ink in inks], np.uint8), np.asarray(sheet))

    @property
    def cover(self):
        cells = self.labels.reshape(len(self.labels) // SCALE, SCALE, -1, SCALE)
        return np.stack([(cells == ink).mean(axis=(1, 3)) for ink in range(len(self.inks))])

    def pixels(self, damage="none"):
        resample = Image.LANCZOS if damage == "lanczos" else Image.BOX
        image = Image.fromarray(self.inks[self.labels]).resize(self.cover.shape[:0:-1], resample)
        if damage == "jpeg":
            image.convert("RGB").save(saved := io.BytesIO(), "JPEG", quality=75)
            image = Image.open(saved)
        pixels = np.asarray(image.convert("RGBA"))
        return pixels if pixels[..., 3].min() < 255 else np.ascontiguousarray(pixels[..., :3])

    def numbers(self, result, inks=None):
        ends = premultiplied(self.inks if inks is None else rgba(np.array(inks, np.uint8)))
        return ((premultiplied(result)[..., None, :] - ends) ** 2).sum(axis=-1).argmin(axis=-1)

    def strays(self, result, inks=None):
        """The share of the edge pixels that got an ink which is nowhere within one pixel."""
        near = maximum_filter(self.cover > 0, (1, 3, 3))
        return (~np.take_along_axis(near, self.numbers(result, inks)[None], 0)).sum() / (self.cover.max(0) < 1).sum()


def write(pen, place, size, ink, text="Harbor works since 1902"):
    pen.text([SCALE * at for at in place], text, ink, ImageFont.load_default(SCALE * size))


def logo(inks=(WHITE, NAVY, RED, YELLOW, GRAY), turn=0):
    def draw(pen):
        pen.ellipse((60, 60, 500, 500), 1)
        pen.regular_polygon((280, 280, 150), 5, 10 + turn, 3)
        pen.regular_polygon((720, 280, 200), 3, 17 + turn, 2)
        if len(inks) > 4:
            pen.regular_polygon((1050, 280, 110), 4, 25 + turn, 4)
        write(pen, (8, 95), 16, 1)

    return Drawn.of(inks, draw)


def off_blends(result, inks):
    """How far each pixel is from being a mix of two of these."""
    ends = premultiplied(rgba(np.array(inks, np.uint8)))
    offsets, ways = premultiplied(result)[..., None, None, :] - ends[:, None], ends - ends[:, None]
    along = np.clip((offsets * ways).sum(-1) / ((ways**2).sum(-1) + 1e-9), 0, 1)
    return np.linalg.norm(offsets - along[..., None] * ways, axis=-1).min(axis=(-1, -2))
