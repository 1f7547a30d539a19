"""One color as users write it and as the program holds it."""

import re

Color = tuple[int, int, int, int]
"""Red, green, blue and straight alpha, each 0 to 255."""

CLEAR: Color = (0, 0, 0, 0)
WHITE: Color = (255, 255, 255, 255)
BLACK: Color = (0, 0, 0, 255)

_HEX = re.compile(r"#?([0-9a-f]{3,4}|[0-9a-f]{6}|[0-9a-f]{8})", re.IGNORECASE | re.ASCII)


def parse_hex(text: str) -> Color:
    """Read rgb, rgba, rrggbb or rrggbbaa, with or without '#'."""
    match = _HEX.fullmatch(text.strip())
    if not match:
        raise ValueError(f"{text!r} is not a hex color. Write it like #e07a5f.")
    digits = match[1]
    if len(digits) <= 4:
        digits = "".join(digit * 2 for digit in digits)
    red, green, blue, alpha = bytes.fromhex(digits.ljust(8, "f"))
    return red, green, blue, alpha


def to_hex(color: Color) -> str:
    """Write #rrggbb, or #rrggbbaa if the color is not opaque."""
    return "#" + bytes(color[:3] if color[3] == 255 else color).hex()
