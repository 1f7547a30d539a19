"""A balloon over a lake at dusk: smooth gradients, texture, and small bright accents."""

import numpy as np
from PIL import Image

from artwork.painting import Noise, paint, ramp, rgb

WIDTH, HEIGHT, HORIZON = 1500, 1000, 660


def balloon() -> Image.Image:
    noise = Noise(WIDTH, HEIGHT, seed=7)
    y, x = np.mgrid[:HEIGHT, :WIDTH].astype(float)
    scene = ramp(y / HORIZON, {0: "#16275c", 0.3: "#4a4f9c", 0.55: "#c56f9a", 0.75: "#f99a6c", 0.9: "#ffd58a"})
    from_sun = np.hypot(x - 800, y - 440)
    paint(scene, rgb("#ffdf9e"), 0.85 * np.exp(-from_sun / 190))
    paint(scene, rgb("#fffbea"), (50 - from_sun) / 3)
    clouds = (noise(14, 4) - 0.45) * np.exp(-(((y - 250) / 170) ** 2))
    paint(scene, ramp(y / HORIZON, {0.1: "#7d6bb0", 0.35: "#f59aa5", 0.6: "#ffd9a0"}), 0.6 * clouds)
    for level, reach, color in ((490, 42, "#9a6c9f"), (545, 36, "#5b5590"), (600, 24, "#2c4a6c"), (640, 10, "#12383f")):
        ridge = level + reach * noise(1, 7, 7)[0]
        rock = rgb(color) * (1 + 0.035 * noise(20, 40, 4))[..., None]
        paint(rock, rgb("#e9a595"), (y - ridge) / 330)
        paint(scene, rock, y - ridge)

    across, down = (x - 420), (y - 250) / 118
    half_width = 105 * np.where(down < 0.45, np.sqrt(np.clip(1 - down**2, 1e-6, 1)), 0.893 - 0.8 * (down - 0.45))
    turn = np.arcsin(np.clip(across / np.maximum(half_width, 1e-3), -1, 1))
    gores = np.array([rgb(code) for code in ("#e5383b", "#ffc93c", "#12b5a5", "#fff3df")])[
        (turn // 0.35).astype(int) % 4
    ]
    light = 0.78 + 0.26 * np.sin(turn + 0.5) - 0.1 * down
    paint(scene, gores * light[..., None], np.minimum(half_width - abs(across), 118 * np.minimum(down + 1, 1.3 - down)))
    paint(scene, rgb("#3a2419"), np.minimum(1.2 - abs(abs(across) - 13), 14 - abs(y - 415)))
    paint(scene, rgb("#6b3f22"), np.minimum(16 - abs(across), 11 - abs(y - 436)))

    depth = np.clip(y - HORIZON, 0, None)
    ripples = noise(110, 9, 3) * (1.5 + depth / 26)
    mirrored = scene[
        np.clip(HORIZON - 1.25 * depth + ripples, 0, HORIZON - 1).astype(int),
        np.clip(x + ripples, 0, WIDTH - 1).astype(int),
    ]
    paint(mirrored, rgb("#0b3c58"), 0.22 + depth / 620)
    paint(scene, mirrored, y - HORIZON)
    return noise.photograph(scene)
