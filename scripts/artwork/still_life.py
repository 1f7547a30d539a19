"""A vase and fruit in window light: soft shading and shadows, which a poster turns into shapes."""

import numpy as np
from PIL import Image, ImageFilter

from artwork.painting import Noise, paint, ramp, rgb
from quantizer.base.arrays import Floats

WIDTH, HEIGHT, TABLE = 1200, 800, 545
Y, X = np.mgrid[:HEIGHT, :WIDTH].astype(float)
_LIGHT, _GLINT = np.array([-0.66, -0.45, 0.6]), np.array([-0.42, -0.3, 0.856])
_VASE = {-0.04: 0.56, 0.12: 0.2, 0.24: 0.3, 0.4: 0.78, 0.58: 1.04, 0.78: 0.92, 0.95: 0.6, 1: 0.52}
_PEAR = {-0.05: -0.3, 0.06: 0.42, 0.2: 0.42, 0.36: 0.54, 0.55: 0.95, 0.74: 1.12, 0.92: 0.86, 1.04: 0}


def _blurred(cover: Floats, radius: float) -> Floats:
    levels = Image.fromarray((255 * np.clip(cover, 0, 1)).astype(np.uint8))
    return np.asarray(levels.filter(ImageFilter.GaussianBlur(radius))) / 255


def _turned(x: float, top: float, bottom: float, radius: float, profile: dict[float, float] | None) -> Floats:
    """Something made on a lathe, or else a ball: how far inside it each pixel is, and its three normals."""
    along = (np.arange(HEIGHT) - top) / (bottom - top)
    if profile:
        window = np.hanning(int((bottom - top) / 3.6))
        widths = radius * np.convolve(np.interp(along, list(profile), list(profile.values())), window, "same")
        widths = np.maximum(widths / window.sum(), 1e-3)
    else:
        widths = radius * np.sqrt(np.clip(1 - (2 * along - 1) ** 2, 1e-6, 1))
    slopes = np.gradient(widths)[:, None]
    across = np.clip((X - x) / widths[:, None], -1, 1)
    normals = np.stack([across, -slopes + 0 * X, np.sqrt(1 - across**2)]) / np.hypot(1, slopes)
    # Seen a little from above, the foot is an ellipse.
    foot = bottom - ((X - x) ** 2 / (3 * radius) if profile else 0)
    inside = np.minimum((widths[:, None] - abs(X - x)) / np.hypot(1, slopes), np.minimum(Y - top, foot - Y))
    return np.concatenate([inside[None], normals])


def _place(scene: Floats, body: Floats, shades: dict[float, str], gloss: float, skin: Floats) -> None:
    inside, normals = body[0], body[1:]
    rows, columns = np.nonzero(inside > 0)
    foot, x, width, height = rows.max(), columns.mean(), np.ptp(columns), np.ptp(rows)
    shadow = np.hypot(
        (X - x - 0.42 * height - 0.1 * width) / (0.5 * height + 0.3 * width), (Y - foot + 16) / (0.16 * width)
    )
    paint(scene, rgb("#5c2430"), 0.72 * _blurred(40 * (1 - shadow), 5))
    paint(
        scene, rgb("#2a1a26"), 0.8 * _blurred(1.0 * (np.hypot((X - x - 8) / (0.3 * width), (Y - foot + 3) / 9) < 1), 5)
    )
    lit = np.tensordot(_LIGHT, normals, 1) + 0.22 * np.clip(normals[1] + 0.5 * normals[0], 0, 1) ** 2 + skin
    color = ramp(lit, shades)
    paint(color, rgb("#fffaf0"), gloss * np.clip(np.tensordot(_GLINT, normals, 1) + skin / 3, 0, 1) ** 45)
    paint(scene, color, inside)


def _leaf(scene: Floats, x: float, y: float, degrees: float, length: float) -> None:
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    along, across = ((X - x) * cosine - (Y - y) * sine) / length, (X - x) * sine + (Y - y) * cosine
    across += 0.08 * length * np.sin(np.pi * along)
    half_width = 0.19 * length * np.sin(np.pi * np.clip(along, 0, 1)) - (abs(along - 0.5) > 0.5)
    lit = 0.5 - 0.3 * np.tanh(across * cosine / 1.5 + across * sine / 3) + 0.3 * (along - 0.5)
    paint(scene, ramp(lit, {0: "#14331f", 0.5: "#4c7f2c", 1: "#b3c94e"}), half_width - abs(across))


def _twig(scene: Floats, start: tuple[float, float], end: tuple[float, float], bend: float, leaves: int) -> None:
    def x_at(part: Floats) -> Floats:
        return start[0] + (end[0] - start[0]) * part - bend * np.sin(np.pi * part)

    part = (Y - start[1]) / (end[1] - start[1])
    paint(scene, rgb("#8f9a3c"), np.where(abs(part - 0.5) <= 0.5, 5 - 1.5 * part - abs(X - x_at(part)), 0))
    heading = np.degrees(np.arctan2(start[1] - end[1], end[0] - start[0]))
    for number in range(leaves):
        at = np.float64(1 - 0.72 * number / leaves)
        turn = (-1) ** number * 52 if number else -bend / 3
        _leaf(scene, x_at(at), start[1] + (end[1] - start[1]) * at, heading + turn, 92 + 4 * number)


def still_life() -> Image.Image:
    noise = Noise(WIDTH, HEIGHT, seed=3)
    across, down = X - 0.12 * Y, Y - 0.3 * X
    panes = (abs(abs(across - 850) - 112) < 100) & (abs(abs(down + 10) - 92) < 80)
    glow = 0.22 + 0.22 * np.exp(-(((X - 420) / 620) ** 2) - ((Y - 330) / 460) ** 2) + 0.55 * _blurred(1.0 * panes, 9)
    scene = ramp(glow + 0.005 * noise(16, 24, 6), {0: "#0c2c3c", 0.42: "#1f6470", 1: "#a4d0b4"})
    cloth = 0.95 - 0.3 * ((X - 380) / 820) ** 2 - 0.2 * np.exp((TABLE - Y).clip(max=0) / 50) + 0.012 * noise(60, 5, 4)
    paint(scene, ramp(cloth, {0.4: "#9c4656", 0.7: "#c4636c", 1: "#d47a7c"}), Y - TABLE)

    _twig(scene, (425, 290), (300, 120), -22, 4)
    _twig(scene, (435, 290), (560, 105), 26, 5)
    glaze = {-0.6: "#55707c", -0.05: "#8fa8a2", 0.45: "#e9e0c8", 1: "#fff6e2"}
    peel = {-0.4: "#5d2428", -0.05: "#8f3f22", 0.15: "#ea8f1c", 0.5: "#f7a51e", 0.85: "#ffbe3c", 1: "#ffe2a0"}
    pear = {-0.4: "#27301a", 0.05: "#626c22", 0.5: "#c4b32e", 1: "#f7e06a"}
    _place(scene, _turned(430, 272, 650, 138, _VASE), glaze, 0.7, 0.004 * noise(90, 4, 3))
    _place(scene, _turned(905, 500, 644, 75, None), peel, 0.45, 0.02 * noise(130, 190, 2))
    _leaf(scene, 905, 506, 28, 96)
    paint(scene, rgb("#8a4a34"), np.minimum(5.5 - abs(X - 700 - (445 - Y) ** 2 / 110), 26 - abs(Y - 424)))
    _place(scene, _turned(700, 440, 690, 88, _PEAR), pear, 0.35, 0.025 * noise(40, 60, 3))
    _place(scene, _turned(262, 566, 732, 87, None), peel, 0.45, 0.02 * noise(130, 190, 2))
    return noise.photograph(scene)
