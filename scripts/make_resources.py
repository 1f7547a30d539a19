"""Draw resources/sample.jpg and resources/icon.png."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from quantizer.base.arrays import Floats
from quantizer.base.colors import parse_hex

RESOURCES = Path(__file__).resolve().parent.parent / "resources"
WIDTH, HEIGHT, HORIZON = 1500, 1000, 660
random = np.random.RandomState(7)


def rgb(code: str) -> Floats:
    return np.array(parse_hex(code)[:3], float)


def ramp(position: Floats, stops: dict[float, str]) -> Floats:
    colors = np.array([rgb(code) for code in stops.values()])
    return np.stack([np.interp(position, list(stops), colors[:, channel]) for channel in range(3)], axis=-1)


def noise(rows: int, columns: int, octaves: int = 5) -> Floats:
    layers = (random.normal(0, 0.55**octave, (rows << octave, columns << octave)) for octave in range(octaves))
    return sum(
        np.asarray(Image.fromarray(layer.astype("f4")).resize((WIDTH, HEIGHT), Image.BICUBIC)) for layer in layers
    )


def paint(scene: Floats, color: Floats, cover: Floats) -> None:
    scene += (color - scene) * np.clip(cover, 0, 1)[..., None]


def sample() -> Image.Image:
    """A balloon over a lake at dusk: smooth gradients, texture, and small bright accents."""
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
    return Image.fromarray(np.clip(scene + random.normal(0, 1.2, scene.shape), 0, 255).astype(np.uint8))


def icon() -> Image.Image:
    """A sunset in five flat colors."""
    side = 2048
    image = Image.new("RGBA", (side, side))
    draw = ImageDraw.Draw(image)
    for top, color in ((0, "#3d4494"), (0.3, "#c5609a"), (0.5, "#f9905f")):
        draw.rectangle((0, top * side, side, side), color)
    draw.ellipse((0.29 * side, 0.4 * side, 0.71 * side, 0.82 * side), "#ffe29a")
    draw.rectangle((0, 0.69 * side, side, side), "#14304f")
    outline = Image.new("L", image.size)
    ImageDraw.Draw(outline).rounded_rectangle((128, 128, side - 128, side - 128), 400, 255)
    image.putalpha(outline)
    return image.reduce(4)


if __name__ == "__main__":
    sample().save(RESOURCES / "sample.jpg", quality=95, subsampling=0)
    icon().save(RESOURCES / "icon.png", optimize=True)
