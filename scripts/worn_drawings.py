"""Random flat drawings, worn as files are in use, with the true ink of each pixel."""

import io
from pathlib import Path

import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from quantizer.base.arrays import Bytes, Floats

_LETTERS = "abcdefghijklmnopqrstuvwxyz" * 2 + "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789&.,-()@"
_WEAR = [(0, 0, 0)] * 4 + [(0, 0, 2)] * 4 + [(0, 1.2, 0.4), (1.2, 0, 0.4), (0.6,) * 3, (1,) * 3, (1.2,) * 3] * 3
"""How likely each is: paint, a scanner's wear, and a file's. Many pictures have met only one."""
_FILTERS = [Image.BOX] * 6 + [Image.LANCZOS, Image.LANCZOS, Image.BICUBIC, Image.BILINEAR, Image.NEAREST]


class Worn:
    """Levels are premultiplied until the file is written."""

    pixels: Bytes
    inks: Bytes
    """Both RGBA. The first ink is the ground."""
    covers: Bytes
    """(inks, height, width): the part of each pixel that each ink covers, in 255ths."""
    shades: np.ndarray
    """What gradients and uneven light add to each pixel's red, green and blue."""
    blur: float
    """Pixels: the sigma by which the edges were softened."""

    def __init__(self, random: Generator, fonts: list[Path]) -> None:
        self._random, self._fonts = random, fonts
        self._side = round(self._between(48, 420) if self._happens(0.93) else self._between(420, 1000))
        self._zoom = 7 if self._side < 130 else 4 if self._side < 200 else 3 if self._side < 500 else 2
        labels = self._labels(len(inks := self._inks()))
        labels = labels.point([label and 1 + (label - 1) % (len(inks) - 1) for label in range(256)])
        shrinking = random.choice(_FILTERS)
        self._covers = np.stack(
            [
                np.asarray(labels.point([255 * (i == ink) for i in range(256)]).reduce(self._zoom))
                for ink in range(len(inks))
            ]
        ) / np.float32(255)
        labels.putpalette(inks.tobytes(), "RGBA")
        drawn = labels.convert("RGBA").convert("RGBa").resize((self._side,) * 2, shrinking)
        self._levels, self._true_inks = np.asarray(drawn, np.float32), inks.astype(np.float32)
        self._is_cut_out = inks[0, 3] == 0
        painted, scanned, saved = random.choice(_WEAR)
        self._render()
        self._paint(painted)
        self._scan(scanned)
        self.pixels, self.inks, self.covers = self._file(saved), _bytes(self._true_inks), _bytes(255 * self._covers)

    def _happens(self, chance: float) -> bool:
        return self._random.random() < chance

    def _between(self, least: float, most: float) -> float:
        return float(np.exp(self._random.uniform(np.log(least), np.log(most))))

    def _inks(self) -> Bytes:
        random, inks = self._random, list[Floats]()
        while len(inks) < random.integers(2, 13):
            vivid = np.clip(random.uniform(-90, 320, 3), 0, 255)
            like = inks[random.choice([-1, 0, *random.integers(len(inks), size=3)])] if inks else vivid
            way = random.choice([-1, 1]) + random.normal(0, random.choice([0, 0.3, 0.7, 1.2]), 3)
            shade, tint = like + self._between(8, 50) * way, like + self._between(0.1, 0.4) * (vivid - like)
            gray = random.uniform(10, 250) + random.normal(0, random.choice([0, 10]), 3)
            kinds = np.full(3, 255), np.zeros(3), gray, random.uniform(0, 255, 3), vivid, shade, tint
            odds = [0.07, 0.1, 0.11, 0.15, 0.19, 0.3, 0.08] if inks else [0.5, 0.06, 0.1, 0.2, 0.14, 0, 0]
            inks.append(np.clip(kinds[random.choice(7, p=odds)], 0, 255))
        colors = _bytes(np.column_stack([inks, np.full(len(inks), 255)]))
        if self._happens(0.27):
            colors[0] = 0
            colors[-1, 3] = random.integers(50, 220) if len(inks) > 2 and self._happens(0.1) else 255
        return colors

    def _labels(self, ink_count: int) -> Image.Image:
        random, side = self._random, self._side * self._zoom
        sheet, turns = Image.new("L", (side, side)), np.exp(2j * np.pi * np.arange(90) / 90)
        pen, outline = ImageDraw.Draw(sheet), self._between(0.5, 3 + self._side / 60) * self._happens(0.3)
        box = np.sign(turns.real + 1e-9) + 1j * np.sign(turns.imag + 1e-9)
        count = round(self._between(4, 70)) * self._happens(0.9)
        radii = sorted((self._between(1.2 * self._zoom, side / 2.5) for _ in range(count)), reverse=True)
        # Some inks are kept for details.
        limits = np.linspace(min(3, ink_count), ink_count + 0.99, count) if self._happens(0.5) else np.full(count, 24)
        for radius, limit in zip(radii, limits.astype(int), strict=True):
            polygon = np.exp(2j * np.pi * np.sort(random.random(random.integers(3, 7))))
            star = turns[::9] * np.resize([1, random.uniform(0.3, 0.6)], 10)
            blob = turns * (1 + 0.3 * (turns ** random.integers(2, 6)).real)
            form = (turns, box, box + turns * random.uniform(0.1, 1), polygon, star, blob)[random.integers(6)]
            form = (form.real + 1j * form.imag * random.choice([1, self._between(0.08, 1)])) * radius
            form = form * np.exp(1j * random.choice([0, np.pi / 2, random.uniform(0, 7)]))
            form = form + (middle := complex(*random.uniform(0.15, 0.85, 2)) * side)
            ink, beside = int(random.integers(limit)), radius * np.exp(1j * random.uniform(0, 7))
            if self._happens(0.3):
                # Shows as a crescent, the usual shade or highlight.
                pen.polygon(_points(form + self._between(0.04, 0.4) * beside), ink + 1)
            for copy in range(random.integers(2, 9) if self._happens(0.12) else 1):
                points = _points(form + copy * 1.5 * beside)
                pen.polygon(points, ink)
                if outline:
                    pen.line(points + points[:2], 1, round(outline * self._zoom), "curve")
            # One within another, as in an eye or a badge.
            for size in random.uniform(0.5, 0.9, random.integers(1, 4) * self._happens(0.15)).cumprod():
                inner = middle + size * (form - middle) + beside * random.normal(0, 0.1)
                pen.polygon(_points(inner), int(random.integers(limit)))
        along = np.linspace(-1, 1, 30)
        for _ in range(random.integers(1, 25) * self._happens(0.4)):
            path = along + 0.5j * random.choice([0, 1]) * (random.normal() * along**2 + random.normal() * along**3)
            path *= (
                self._between(0.03, 0.5) * side * np.exp(1j * random.choice([0, np.pi / 2, *random.uniform(0, 7, 3)]))
            )
            width = max(round(self._between(0.25 if self._side >= 130 else 0.1, 3 + self._side / 80) * self._zoom), 1)
            pen.line(_points(path + complex(*random.uniform(0, side, 2))), int(random.integers(1, 5)), width, "curve")
        for _ in range(random.integers(1, 5) * (not count or self._happens(0.5))):
            size, ink = self._between(8, max(self._side / 3, 14)) * self._zoom, int(random.integers(24))
            font, corner = ImageFont.truetype(random.choice(self._fonts), size), random.uniform(-0.1, 0.8, 2) * side
            lines = random.choice(list(_LETTERS), (random.integers(1, 5), min(round(1.5 * side / size), 40)))
            rim = round(size * random.uniform(0.02, 0.08)) * self._happens(0.1)
            pen.fontmode = "1"
            pen.text(tuple(corner.round()), "\n".join(map("".join, lines)), ink, font, stroke_width=rim, stroke_fill=1)
        return sheet

    def _field(self, sigma: float, depth: int = 1) -> Floats:
        """Noise of unit spread, with features of about that size."""
        small = max(round(self._side / max(sigma / 1.5, 1)), 3)
        noise = self._random.standard_normal((depth, small, small), np.float32)
        noise = ndimage.gaussian_filter(noise, (0, min(sigma, 1.5), min(sigma, 1.5)))
        planes = [np.asarray(Image.fromarray(each).resize((self._side,) * 2, Image.BICUBIC)) for each in noise]
        return np.stack(planes, axis=-1) / (np.sqrt((noise**2).mean()) + 1e-6)

    def _ramp(self) -> Floats:
        """From -1 to 1: straight, round or cloudy."""
        down, across = np.indices((self._side,) * 2, np.float32) / self._side * 2 - 1
        turn, (x, y), size = self._random.uniform(0, 7), self._random.uniform(-0.5, 0.5, 2), self._between(0.5, 1.6)
        if self._happens(0.6):
            turn = self._random.choice([turn, np.pi / 2])
            return np.tanh((across * np.cos(turn) + down * np.sin(turn)) / size).astype(np.float32)
        if self._happens(0.4):
            return np.tanh(np.hypot(across - x, down - y) / size).astype(np.float32) * 2 - 1
        return np.tanh(self._field(self._side * size / 10)[..., 0] / 1.5)

    def _render(self) -> None:
        """What some renderers do: the ground shows through seams, edges mix in linear light, or on subpixels."""
        levels, inner = self._levels, self._covers[1:]
        if self._happens(0.3):
            seams = (inner.sum(axis=0) ** 2 - (inner**2).sum(axis=0))[..., None] / 2
            levels += seams * (self._true_inks[0] - levels)
        elif not self._is_cut_out and self._happens(0.08):
            levels[:] = np.einsum("iyx,ic->yxc", self._covers, self._true_inks**2) ** 0.5
        elif not self._is_cut_out and self._happens(0.05):
            for channel, shift in ((0, 1), (2, -1)):
                levels[..., channel] += (np.roll(levels[..., channel], shift, 1) - levels[..., channel]) / 3

    def _paint(self, wear: float) -> None:
        """What the artist adds: gradients, bevels, a pen's pressure, texture, and a shadow."""
        random, levels, ground = self._random, self._levels, self._true_inks[0]
        part, most = random.uniform(0.3, 1.3) * self._happens(0.25 * wear), self._between(12, 80)
        self.shades = np.zeros((self._side, self._side, 3), np.int16)
        for ink, cover in enumerate(self._covers):
            color = self._true_inks[ink]
            if color[3] == 255 and cover.any() and self._happens(part * (0.2 if color.min() == 255 or not ink else 1)):
                ramp = self._ramp()
                if self._happens(0.2):
                    ramp = (
                        2
                        * ndimage.gaussian_filter(
                            np.roll(cover, random.integers(-2, 3, 2), (0, 1)), self._between(1.5, 8)
                        )
                        - 1
                    )
                way = random.choice([-1, 1]) + random.normal(0, random.choice([0, 0.2, 0.5]), 3)
                inside = np.flatnonzero(cover)
                ramp, cover = ramp.ravel()[inside, None], cover.ravel()[inside, None]
                ramp = ramp - np.median(ramp) * self._happens(0.5)
                offsets = cover * (np.clip(color[:3] + ramp * way * most * random.uniform(0.4, 1), 0, 255) - color[:3])
                levels.reshape(-1, 4)[inside, :3] += offsets
                mean = offsets.sum(axis=0) / cover.sum()
                color[:3] += mean
                self.shades.reshape(-1, 3)[inside] += np.rint(offsets - cover * mean).astype(np.int16)
        subject = 1 - self._covers[0]
        if self._happens(0.2 * wear):
            # A pen's pressure changes, and a pencil's more. Only strokes show it.
            pressure = self._field(self._between(1, 30)) + random.random() * self._field(self._between(0.5, 1.2))
            fading = random.uniform(0.15, 0.85) * (1 + np.tanh(pressure)) / 2
            is_stroke = ~ndimage.maximum_filter(ndimage.minimum_filter(subject > 0.9, 13), 17)
            levels -= fading * (levels - ground) * is_stroke[..., None]
        if not self._is_cut_out and self._happens(0.07 * wear):
            # Crayon or watercolor, through which the paper shows.
            mottle = self._field(self._between(0.5, 2)) + self._field(self._between(2, 20)) * random.random()
            levels += self._between(0.06, 0.35) * mottle.clip(-2, 2) * (levels - ground)
        if self._happens(0.22 * wear):
            soft = self._between(1.2, 3 + self._side / 70)
            shadow = np.roll(subject, np.rint(soft * random.uniform(-0.5, 1.8, 2)).astype(int), (0, 1))
            shadow = (ndimage.gaussian_filter(shadow, soft) * self._covers[0] * self._between(0.15, 0.75))[..., None]
            glow = random.choice([0, 255], p=[0.88, 0.12])
            levels += shadow * (np.float32([glow, glow, glow, 255]) - ground)

    def _scan(self, wear: float) -> None:
        """What scanners, resizing and generators do."""
        random, levels, self.blur = self._random, self._levels, 0.0
        if self._side > 120 and self._happens(0.14 * wear):
            small, how = (
                (round(self._side / self._between(1.2, 2 + self._side / 200)),) * 2,
                random.choice(_FILTERS[5:]),
            )
            image = Image.frombytes("RGBa", levels.shape[:2], _bytes(levels).tobytes()).resize(small, Image.LANCZOS)
            levels = np.asarray(image.resize(levels.shape[:2], how), np.float32)
            self.blur = 0.35 * self._side / small[0]
        if self._happens(0.25 * wear):
            sigma = self._between(0.4, 1 + self._side / 700)
            levels, self.blur = ndimage.gaussian_filter(levels, sigma, axes=(0, 1)), np.hypot(self.blur, sigma)
        if self._happens(0.22 * wear):
            soft = ndimage.gaussian_filter(levels, self._between(0.7, 2.5), axes=(0, 1))
            levels = levels + random.uniform(0.3, 1.2) * (levels - soft)
        cover, strength = levels[..., 3:].clip(0, 255) / 255, self._between(0.5, 2) * self._happens(0.3 * wear)
        if strength and self._happens(0.5):
            light = random.uniform(0.9, 1)
            uneven = levels[..., :3] * self._between(0.01, 0.08) * self._ramp()[..., None]
            levels[..., :3] = light * levels[..., :3] + uneven
            self.shades += np.rint(uneven).astype(np.int16)
            self._true_inks[:, :3] *= light
        for sigma, most in ((0.3, 9), (0.8, 4), (4, 2.5), (20, 3)):
            if strength and self._happens(0.6):
                noise = self._field(sigma * self._between(0.6, 1.5), random.choice([1, 3]))
                levels[..., :3] += cover * noise * strength * most * random.uniform(0.15, 1)
        self._levels = levels

    def _file(self, wear: float) -> Bytes:
        random, alpha = self._random, self._levels[..., 3:].clip(0, 255)
        colors = self._levels[..., :3] * 255 / (alpha + 1e-3)
        if self._is_cut_out and self._happens(0.3 * wear):
            # Cut out of white, which leaves a pale rim.
            colors, alpha = (
                self._levels[..., :3] + 255 - alpha,
                (alpha - random.uniform(5, 110)) * self._between(1.8, 30),
            )
        if self._is_cut_out and self._happens(0.08 * wear):
            alpha = alpha.clip(2, 252) + self._between(1, 4) * self._field(self._between(0.3, 3))
        image = Image.fromarray(_bytes(colors))
        if not self._is_cut_out and self._happens(0.11 * min(wear, 1.3)):
            adaptive = image.quantize(round(self._between(12, 128)))
            image = image.convert("P") if self._happens(0.6) else image.quantize(palette=adaptive)
        elif self._happens(0.07 * min(wear, 1)):
            image = image.quantize(round(self._between(24, 256)), random.integers(3))
        elif self._happens((0.1 if self._is_cut_out else 0.45) * wear):
            for _ in range(random.choice([1, 1, 2])):
                (y, x), saved = random.integers(8, size=2), io.BytesIO()
                shifted = Image.fromarray(np.pad(image, ((y, 0), (x, 0), (0, 0)), "edge"))
                quality = int(random.triangular(10, 78, 100))
                shifted.save(saved, "JPEG", quality=quality, subsampling=int(random.choice([0, 2, 2, 2, 2])))
                image = Image.open(saved).crop((x, y, x + self._side, y + self._side))
        return np.dstack([np.asarray(image.convert("RGB")), _bytes(alpha)])


def _bytes(levels: Floats) -> Bytes:
    return np.rint(levels).clip(0, 255).astype(np.uint8)


def _points(path: np.ndarray) -> list[tuple[float, float]]:
    return [(point.real, point.imag) for point in path]
