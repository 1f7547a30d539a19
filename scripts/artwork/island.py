"""Pixel art of a cottage on a floating island, on a clear ground."""

import numpy as np
from PIL import Image, ImageDraw

WIDTH, HEIGHT = 96, 64
OUTLINE, WHITE, MIST, WATER = "#2b2140", "#fff6e6", "#c4dcf0", "#55aee6"
LEAVES = "#1f6650", "#35a047", "#62c93c", "#c0e86a"
ROCK = "#54385a", "#86524e", "#b87c56"
ROOF, WALL, LAMP = ("#a3304a", "#e2503c", "#f98a5a"), "#e8c9a0", "#ffd04a"


def _outlined(layer: Image.Image) -> Image.Image:
    pixels = np.array(layer)
    solid = pixels[..., 3] > 0
    beside = np.any([np.roll(solid, step, axis) for step in (-1, 1) for axis in (0, 1)], axis=0)
    outlined = Image.new("RGBA", layer.size)
    outlined.paste(OUTLINE, mask=Image.fromarray(beside))
    return Image.alpha_composite(outlined, layer)


def _ground(pen: ImageDraw.ImageDraw) -> None:
    for x, reach, depth in ((24, 9, 51), (72, 9, 52), (35, 12, 57), (61, 12, 58), (48, 13, 62)):
        pen.polygon(
            [(x - reach, 42), (x + reach, 42), (x + reach - 3, depth - 8), (x + 1, depth), (x - reach + 3, depth - 7)],
            ROCK[0],
        )
        pen.polygon(
            [(x - reach, 42), (x + reach - 5, 42), (x + 2, depth - 5), (x, depth - 1), (x - reach + 3, depth - 7)],
            ROCK[1],
        )
        pen.polygon([(x - reach + 1, 42), (x - 2, 42), (x - 3, depth - 7), (x - reach + 4, depth - 8)], ROCK[2])
    for x in range(16, 78, 6):
        sag = 2 * (22 < x < 70) + x // 6 % 2
        pen.ellipse((x - 2, 39, x + 5, 44 + sag), LEAVES[0])
        pen.ellipse((x - 2, 38, x + 5, 43 + sag), LEAVES[1])
    pen.ellipse((13, 34, 83, 43), LEAVES[2])
    for x, y in ((19, 38), (36, 40), (42, 41), (76, 38), (60, 41)):
        pen.line((x, y, x + 2, y), LEAVES[3])
    pen.polygon([(52, 38), (56, 38), (54, 43), (48, 43)], WALL)
    pen.ellipse((64, 38, 75, 41), WATER)
    pen.rectangle((68, 40, 72, 57), WATER)
    for x, top, length in ((69, 42, 4), (71, 45, 5), (69, 50, 3), (70, 55, 2), (67, 39, 0)):
        pen.line((x, top, x, top + length), MIST)
    pen.line((68, 41, 72, 41), WHITE)
    for x, y, radius in ((68, 58, 2), (72, 58, 2), (70, 59, 2)):
        pen.circle((x, y), radius, WHITE)


def _tree(pen: ImageDraw.ImageDraw) -> None:
    pen.polygon([(27, 24), (30, 24), (30, 35), (32, 37), (25, 37), (27, 35)], ROCK[1])
    pen.line((27, 29, 27, 35), ROCK[2])
    for x, y, radius in ((28, 13, 7), (35, 20, 6), (21, 20, 6), (28, 22, 6)):
        for shade, (shift, shrink) in enumerate(((0, 0), (1, 1), (2, 3))):
            pen.circle((x - shift // 2 - (shade == 2), y - shift), radius - shrink, LEAVES[shade])
        pen.line((x - 3, y - radius + 3, x - 2, y - radius + 3), LEAVES[3])
    for x, y in ((31, 12), (19, 22), (36, 21), (29, 24)):
        pen.rectangle((x, y, x + 1, y + 1), ROOF[1])
        pen.point((x, y), ROOF[2])


def _cottage(pen: ImageDraw.ImageDraw) -> None:
    pen.rectangle((63, 11, 66, 18), ROCK[1])
    pen.line((62, 11, 67, 11), ROCK[2])
    pen.rectangle((46, 26, 68, 37), WHITE)
    pen.rectangle((46, 26, 68, 27), WALL)
    pen.rectangle((67, 26, 68, 37), WALL)
    pen.polygon([(49, 15), (65, 15), (71, 25), (43, 25)], ROOF[1])
    for row, y in enumerate((18, 21, 24)):
        for x in range(48 - 2 * row, 66 + 2 * row, 4):
            pen.line((x, y, x + 2, y), ROOF[0])
            pen.point((x + 1, y - 2), ROOF[2])
    pen.line((43, 25, 71, 25), ROOF[0])
    pen.rounded_rectangle((51, 29, 56, 37), 2, ROCK[1], corners=(True, True, False, False))
    pen.point((55, 34), LAMP)
    pen.rectangle((59, 29, 65, 34), LAMP, ROCK[1])
    pen.line((62, 29, 62, 34), ROCK[1])


def _clouds(pen: ImageDraw.ImageDraw) -> None:
    for puffs in (
        ((78, 21, 3), (84, 19, 5), (90, 22, 2)),
        ((5, 31, 2), (10, 29, 4), (15, 31, 2)),
        ((66, 6, 1), (71, 4, 2)),
    ):
        for color, lift in ((MIST, 0), (WHITE, 1)):
            for x, y, radius in puffs:
                pen.ellipse((x - radius - 1, y - radius, x + radius + 1 - lift, y + radius - lift), color)


def island() -> Image.Image:
    picture = Image.new("RGBA", (WIDTH, HEIGHT))
    for draw in (_clouds, _ground, _tree, _cottage):
        layer = Image.new("RGBA", picture.size)
        draw(ImageDraw.Draw(layer))
        picture.alpha_composite(_outlined(layer))
    return picture
