"""The ways to write one color, which tables, trees, source text and lists all share."""

import re
from collections.abc import Iterable

from quantizer.base.colors import parse_hex
from quantizer.files.palettes.channels import MODELS, Written, from_numbers, split_numbers
from quantizer.files.palettes.conversion import from_css

NOTATIONS = ("hex", "rgb", "css", "lab", "hsb", "hsl", "cmyk", "name")
"""The most exact first. "css" is any other function that a browser knows. A name may be only the entry's."""
FUNCTION = r"(?:rgba?|hs[lbv]a?|hwb|(?:ok)?l(?:ab|ch)|(?:device-)?cmyk|color)\("
MARKED_HEX = re.compile(r"#(?:[0-9a-f]{3,4}|[0-9a-f]{6}|[0-9a-f]{8})", re.I)
BARE_HEX = re.compile(r"(?:0x)?([0-9a-f]{3}|[0-9a-f]{6}|[0-9a-f]{8})", re.I)

_CALL = re.compile(rf"({FUNCTION})([^()]{{0,200}})\)", re.I)


def most_exact(forms: Iterable[Written]) -> Written:
    return min(forms, key=lambda form: NOTATIONS.index(form.notation))


def parse_color(text: str) -> Written | None:
    """What can only be a color: a code with its #, or a function."""
    if MARKED_HEX.fullmatch(text):
        return Written(parse_hex(text), "hex")
    if not (call := _CALL.fullmatch(text)):
        return None
    function = call[1][:-1].lower()
    model = MODELS.get(function.removeprefix("device-"))
    numbers = split_numbers(call[2])
    if model in ("hsb", "cmyk"):
        return from_numbers(model, numbers)
    # Some programs write hsl(196, 0.51, 0.25), which a browser would show as black.
    if model == "hsl" and "%" not in call[2] and (written := from_numbers(model, numbers)):
        return written
    color = from_css(text)
    return Written(color, model or "css") if color else None


def parse_bare_hex(text: str, alpha_first: bool = False) -> Written | None:
    """For where a color is expected, since many words and numbers would pass."""
    if not (match := BARE_HEX.fullmatch(text)):
        return None
    digits = match[1]
    return Written(parse_hex(digits[2:] + digits[:2] if alpha_first and len(digits) == 8 else digits), "hex")


def parse_name(text: str) -> Written | None:
    color = from_css(text) if text.isascii() and text.isalpha() else None
    return Written(color, "name") if color else None
