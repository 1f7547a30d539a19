"""Trains the network that tells where in a pixel an ink lies, and writes resources/subpixels.npz.

    python -m scripts.train_subpixels FONT_FOLDER

It learns from lettering, lines and shapes that are drawn here and then worn. docs/posters.md names the fonts.
Needs scipy, and a few minutes on one core.
"""

import io
import itertools
import sys
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from quantizer.base.arrays import Floats
from quantizer.base.locations import resource
from quantizer.engine.tracing.subpixels import REACH, ZOOM

_SIDE, _DRAWN = 96, 3 * ZOOM
"""A sheet's side in pixels, and how many times finer it is drawn."""
_WINDOW = 2 * REACH + 1
_WIDTHS = (_WINDOW**2, 128, 96, 64, ZOOM**2)
_SHEETS, _STEPS, _BATCH = 2400, 24_000, 2048
_THINNEST = 0.55
"""Pixels. A fainter line is learned this wide, so that it stays in one piece."""
_THIN_WEIGHT = 1.5
"""Extra weight on strokes and gaps under a pixel wide: losing one costs more than its area."""
_LETTERS = "abcdefghijklmnopqrstuvwxyz" * 2 + "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789&.,-()@"


def _lettering(random: Generator, fonts: list[Path], unit: float) -> Image.Image:
    side, size = _SIDE * _DRAWN, np.exp(random.uniform(np.log(8), np.log(30))) * unit * _DRAWN
    font, sheet = ImageFont.truetype(fonts[random.integers(len(fonts))], size), Image.new("1", (side, side))
    gap, pen = random.uniform(0, 0.1) * size, ImageDraw.Draw(sheet)
    for top in np.arange(-size * random.random() / 2, side, 1.13 * size):
        left = -size * random.random() / 2
        while left < side:
            letter = _LETTERS[random.integers(len(_LETTERS))]
            pen.text((round(left), round(top)), letter, 1, font)
            left += font.getlength(letter) + gap
    return sheet.rotate(random.uniform(0, 90)) if random.random() < 0.15 else sheet


def _corners(points: np.ndarray) -> list[tuple[float, float]]:
    return [(point.real, point.imag) for point in points * _DRAWN]


def _shapes(random: Generator, unit: float) -> Image.Image:
    sheet = Image.new("1", (_SIDE * _DRAWN,) * 2)
    for _ in range(round(40 / unit)):
        turns = np.exp(2j * np.pi * np.arange(120) / 120)
        box = np.sign(turns.real + 1e-9) + 1j * np.sign(turns.imag + 1e-9)
        polygon = np.exp(2j * np.pi * np.sort(random.random(random.integers(3, 7))))
        form = (turns, box, box + turns * random.uniform(0.1, 1), polygon, polygon)[random.integers(5)]
        form = (form.real + 1j * form.imag * random.choice([1, random.uniform(0.2, 1)])) * random.uniform(1, 4) ** 2
        form = form * unit * np.exp(1j * random.choice([0, random.uniform(0, 7), random.uniform(0, 7)]))
        ImageDraw.Draw(sheet).polygon(
            _corners(form + complex(*random.uniform(0, _SIDE, 2))), int(random.random() < 0.6)
        )
    return sheet


def _add_lines(random: Generator, drawn: Image.Image, wanted: Image.Image, count: int, unit: float) -> None:
    along = np.linspace(-1, 1, 60)
    for _ in range(count):
        bend = random.choice([0, 1]) * random.normal(size=2) * 0.5
        path = (along + 1j * (bend[0] * along**2 + bend[1] * along**3)) * random.uniform(6, 60)
        path *= np.exp(1j * random.choice([0, np.pi / 2, *random.uniform(0, 7, 4)]))
        path += complex(*random.uniform(0, _SIDE, 2))
        across, width = 0.5j * np.exp(1j * np.angle(np.gradient(path))), unit * np.exp(random.uniform(-1.3, 0.9))
        for sheet, wide in ((drawn, width), (wanted, max(width, _THINNEST))):
            # Pillow fills the outline too, which widens a polygon by one of its pixels.
            side = across * (wide - 1 / _DRAWN)
            ImageDraw.Draw(sheet).polygon(_corners(np.concatenate([path + side, (path - side)[::-1]])), 1)


def _resized(levels: Floats, side: int, how: int) -> Floats:
    return np.asarray(Image.fromarray(levels.astype(np.float32)).resize((side, side), how))


def _worn(random: Generator, fine: Floats, enlarged: float) -> Floats:
    def field(sigma: float) -> Floats:
        noise = ndimage.gaussian_filter(random.normal(size=(_SIDE, _SIDE)), sigma)
        return noise / noise.std()

    def happens(chance: float) -> bool:
        return random.random() < chance

    if enlarged == 1 and happens(0.07):
        return fine[_DRAWN // 2 :: _DRAWN, _DRAWN // 2 :: _DRAWN]
    shrinking = random.choice([Image.BOX] * 5 + [Image.LANCZOS, Image.BICUBIC, Image.BILINEAR])
    shares = _resized(fine, round(_SIDE / enlarged), shrinking).clip(0, 1)
    shares = _resized(shares, _SIDE, random.choice([Image.BICUBIC, Image.LANCZOS, Image.BILINEAR]))
    if happens(0.45):
        return shares
    if happens(0.25):
        shares = ndimage.gaussian_filter(shares, random.uniform(0.4, 1))
    if happens(0.15):
        shares = shares + random.uniform(0.3, 1) * (shares - ndimage.gaussian_filter(shares, random.uniform(1, 2)))
    if happens(0.12):
        shadow = ndimage.gaussian_filter(np.roll(shares, random.integers(-4, 5, 2), (0, 1)), random.uniform(1.5, 4))
        shares = shares + (1 - shares) * shadow * random.uniform(0.15, 0.5)
    if happens(0.4):
        shares = shares * (1 + 0.07 * field(8)) + (1 - shares) * 0.03 * field(8)
    if happens(0.35):
        shares = shares + random.uniform(0.1, 0.35) ** 2 * field(random.uniform(0, 0.9))
    if happens(0.5):
        contrast, saved = random.uniform(50, 240), io.BytesIO()
        levels = Image.fromarray(np.clip(128.5 + (shares - 0.5) * contrast, 0, 255).astype(np.uint8))
        levels.save(saved, "JPEG", quality=int(random.integers(30, 95)))
        shares = (np.asarray(Image.open(saved)) - 128.0) / contrast + 0.5
    return shares


def _sheet(random: Generator, fonts: list[Path]) -> tuple[Floats, Floats, Floats]:
    """Each pixel's share; and for each subpixel, how much of it is covered and whether it is part of something thin."""
    enlarged = np.exp(random.uniform(0.2, 1.7)) if random.random() < 0.2 else 1.0
    kind = random.choice(["lettering", "shapes", "lines"], p=[0.55, 0.3, 0.15])
    drawn = _lettering(random, fonts, enlarged) if kind == "lettering" else _shapes(random, enlarged)
    if kind == "lines" and random.random() < 0.7:
        drawn = Image.new("1", drawn.size)
    wanted = drawn.copy()
    _add_lines(random, drawn, wanted, round(22 / enlarged) if kind == "lines" else 0, enlarged)
    cover = np.asarray(wanted.convert("L").reduce(_DRAWN // ZOOM)) / 255
    thin = sum(part & ~ndimage.grey_opening(part, ZOOM - 1) for part in (cover > 0.5, cover < 0.5))
    return _worn(random, np.asarray(drawn, np.float32), enlarged).clip(0, 1), cover, thin


class Examples:
    def __init__(self, random: Generator, fonts: list[Path], sheets: int) -> None:
        self.shares = np.empty((sheets, _SIDE, _SIDE), np.float32)
        self.truth = np.empty((sheets, _SIDE, _SIDE, 2, ZOOM, ZOOM), np.uint8)
        for number in range(sheets):
            self.shares[number], *truth = _sheet(random, fonts)
            self.truth[number] = np.reshape(truth, (2, _SIDE, ZOOM, _SIDE, ZOOM)).transpose(1, 3, 0, 2, 4) * 255
        spread = ndimage.maximum_filter(self.shares, (1, 3, 3)) - ndimage.minimum_filter(self.shares, (1, 3, 3))
        is_edge = (spread > 0.1) | (abs(self.shares - 0.5) < 0.4)
        self.places = np.argwhere(is_edge[:, REACH:-REACH, REACH:-REACH]).astype(np.int16)

    def batch(self, random: Generator) -> tuple[Floats, Floats, Floats]:
        """Windows, their subpixels' cover, and weights. As in tracing, the ink is whichever of the two is rarer."""
        sheet, y, x = self.places[random.integers(len(self.places), size=_BATCH)].T
        windows = sliding_window_view(self.shares, (_WINDOW, _WINDOW), (1, 2))[sheet, y, x]
        truth = self.truth[sheet, y + REACH, x + REACH] / np.float32(255)
        for both in (windows, truth):
            both[::2] = both[::2].swapaxes(-1, -2)
            both[: _BATCH // 2] = both[: _BATCH // 2, ..., ::-1]
            both[_BATCH // 4 : -_BATCH // 4] = both[_BATCH // 4 : -_BATCH // 4, ..., ::-1, :]
        windows, (cover, thin) = windows.reshape(_BATCH, -1), truth.reshape(_BATCH, 2, -1).swapaxes(0, 1)
        flips = (windows.mean(axis=1, keepdims=True) > 0.5).astype(np.float32)
        return abs(flips - windows), abs(flips - cover), 1 + _THIN_WEIGHT * thin


def _orthogonal(step: Floats) -> Floats:
    """The step with all its singular values near 1 (Muon), which learns in far fewer steps than Adam."""
    step = step / (np.linalg.norm(step) + 1e-12)
    for _ in range(5):
        gram = step.T @ step
        step = 3.4445 * step + step @ (2.0315 * gram @ gram - 4.775 * gram)
    return step


def train(examples: Examples, random: Generator, steps: int) -> list[Floats]:
    """Each layer's weights, with its biases as the last row. The loss is cross-entropy."""
    layers = [
        (random.normal(size=(wide + 1, next_wide)) / wide**0.5).astype(np.float32)
        for wide, next_wide in itertools.pairwise(_WIDTHS)
    ]
    momenta, loss = [np.zeros_like(layer) for layer in layers], 0.0
    for step in range(1, steps + 1):
        values, cover, weights = examples.batch(random)
        inputs = []
        for layer in layers:
            inputs.append(np.maximum(values, 0))
            values = inputs[-1] @ layer[:-1] + layer[-1]
        errors = (0.5 + 0.5 * np.tanh(values / 2) - cover) * weights
        loss += float(abs(errors).mean()) / 1000
        rate = 0.02 * (1 - step / steps)
        for layer, momentum, given in reversed(list(zip(layers, momenta, inputs, strict=True))):
            gradient = np.vstack([given.T @ errors, errors.sum(axis=0)])
            errors = errors @ layer[:-1].T * (given > 0)
            momentum += 0.05 * (gradient - momentum)
            layer -= rate * (_orthogonal(momentum + 0.05 * gradient) + 0.01 * layer)
        if step % 1000 == 0:
            print(f"step {step:,}: mean error {loss:.4f}", flush=True)
            loss = 0.0
    return layers


if __name__ == "__main__":
    generator = np.random.default_rng(0)
    learned = train(Examples(generator, sorted(Path(sys.argv[1]).glob("*.[ot]tf")), _SHEETS), generator, _STEPS)
    np.savez_compressed(resource("subpixels.npz"), *(layer.astype(np.float16) for layer in learned))
