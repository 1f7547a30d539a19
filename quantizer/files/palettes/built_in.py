"""The palettes that come with the program."""

from itertools import product

from quantizer.base.colors import parse_hex
from quantizer.files.palettes.palette import Palette


def _from_hex(title: str, codes: str) -> Palette:
    return Palette(tuple(map(parse_hex, codes.split())), title=title)


BUILT_IN_PALETTES: dict[str, Palette] = {
    "black-and-white": _from_hex("Black and white", "000000 ffffff"),
    "grays": Palette(tuple((level, level, level, 255) for level in range(0, 256, 17)), title="Grays"),
    "web-safe": Palette(
        tuple((red, green, blue, 255) for red, green, blue in product(range(0, 256, 51), repeat=3)), title="Web-safe"
    ),
    "game-boy": _from_hex("Game Boy", "0f380f 306230 8bac0f 9bbc0f"),
    # These two are in the machines' own index order.
    "cga": _from_hex(
        "CGA",
        "000000 0000aa 00aa00 00aaaa aa0000 aa00aa aa5500 aaaaaa "
        "555555 5555ff 55ff55 55ffff ff5555 ff55ff ffff55 ffffff",
    ),
    "pico-8": _from_hex(
        "PICO-8",
        "000000 1d2b53 7e2553 008751 ab5236 5f574f c2c3c7 fff1e8 "
        "ff004d ffa300 ffec27 00e436 29adff 83769c ff77a8 ffccaa",
    ),
}
