"""A made-up club's logo in four inks, with lettering and fine strokes."""

import math

from PIL import Image, ImageDraw, ImageFont

WIDTH, HEIGHT, SCALE = 900, 600, 6
CREAM, NAVY, RED, GOLD = "#fbf3e2", "#16304f", "#e2503c", "#f4b33d"
MIDDLE, RADIUS = (450, 216), 150


class _Pen:
    """Draws in the finished picture's pixels, on a sheet that is `SCALE` times as large."""

    def __init__(self, ground: str) -> None:
        self.sheet = Image.new("RGB", (WIDTH * SCALE, HEIGHT * SCALE), ground)
        self._draw = ImageDraw.Draw(self.sheet)

    def disc(self, middle: tuple[float, float], radius: float, ink: str) -> None:
        self._draw.circle([SCALE * at for at in middle], SCALE * radius, ink)

    def shape(self, points: list[tuple[float, float]], ink: str) -> None:
        self._draw.polygon([(SCALE * x, SCALE * y) for x, y in points], ink)

    def stroke(self, points: list[tuple[float, float]], width: float, ink: str) -> None:
        self._draw.line([(SCALE * x, SCALE * y) for x, y in points], ink, round(SCALE * width))
        for point in points:
            self.disc(point, width / 2 - 0.1, ink)

    def words(self, text: str, baseline: float, size: int, tracking: float, weight: float, ink: str) -> None:
        font = ImageFont.load_default(SCALE * size)
        steps = [font.getlength(letter) + SCALE * tracking for letter in text]
        x = (SCALE * (WIDTH + tracking) - sum(steps)) / 2
        for letter, step in zip(text, steps, strict=True):
            self._draw.text((x, SCALE * baseline), letter, ink, font, "ls", stroke_width=SCALE * weight)
            x += step


def _seascape() -> Image.Image:
    pen, (x, y) = _Pen(CREAM), MIDDLE
    sun = x, y + 44
    for ray in range(1, 24):
        across, up = math.cos(ray * math.pi / 24), math.sin(ray * math.pi / 24)
        pen.stroke([(x + reach * across, sun[1] - reach * up) for reach in (116 + 14 * (ray % 2), 220)], 3.2, GOLD)
    pen.disc(sun, 104, GOLD)

    def sail(head: tuple[float, float], foot: tuple[float, float], clew: tuple[float, float], belly: float) -> None:
        parts = [step / 40 for step in range(41)]
        leech = [
            (head[0] + (clew[0] - head[0]) * t + belly * math.sin(math.pi * t), head[1] + (clew[1] - head[1]) * t)
            for t in parts
        ]
        pen.shape([*leech, foot], RED)

    sail((x + 1, y - 92), (x + 1, y + 16), (x + 64, y + 16), 13)
    sail((x - 11, y - 66), (x - 11, y + 16), (x - 62, y + 16), -6)
    pen.stroke([(x - 5, y - 100), (x - 5, y + 26)], 3.4, NAVY)
    pen.shape([(x - 74, y + 24), (x + 72, y + 24), (x + 46, y + 60), (x - 41, y + 60)], NAVY)

    def wave(level: float, phase: float) -> list[tuple[float, float]]:
        return [(x + at, level + 4.5 * math.cos(at / 9.5 + phase)) for at in range(-RADIUS, RADIUS + 1)]

    pen.shape([*wave(y + 50, 0), (x + RADIUS, y + RADIUS), (x - RADIUS, y + RADIUS)], NAVY)
    for level in (72, 95, 118):
        pen.stroke(wave(y + level, 0), 3.2, CREAM)
    return pen.sheet


def badge() -> Image.Image:
    pen, porthole = _Pen(CREAM), _Pen("black")
    for radius, ink in ((RADIUS + 18, NAVY), (RADIUS + 15, CREAM), (RADIUS + 7, NAVY)):
        pen.disc(MIDDLE, radius, ink)
    porthole.disc(MIDDLE, RADIUS - 1, "white")
    pen.sheet.paste(_seascape(), mask=porthole.sheet.convert("L"))
    pen.words("FAIRWIND", 486, 88, 13, 2.2, NAVY)
    pen.words("SAILING CLUB", 540, 30, 11, 0.8, RED)
    for side in (-1, 1):
        pen.stroke([(WIDTH / 2 + side * reach, 529) for reach in (184, 252)], 3.2, GOLD)
    return pen.sheet.reduce(SCALE)
