"""The layout of a labeled swatch sheet, which the PNG and the SVG share. Lengths are in CSS pixels."""

import math
import unicodedata
from dataclasses import dataclass

from quantizer.base.colors import Color, to_hex
from quantizer.files.palettes.palette import Palette, one_line

SWATCH_WIDTH, SWATCH_HEIGHT = 128, 80
CHECK_SIZE = 8
INK, CHECK_GRAY, OUTLINE = "#222222", "#cccccc", "#b4b4b4"

_MARGIN, _GAP = 24, 12
_TITLE_SIZE, _LABEL_SIZE, _LINE_HEIGHT = 20, 12, 16
_TITLE_HEIGHT = 40
_NAME_LINES = 2
_FEWEST_COLUMNS, _USUAL_COLUMNS = 3, 8
# A generous mean width of a letter in ems, since the font that shows an SVG is not known.
_LETTER_WIDTH = 0.62


@dataclass(frozen=True)
class Label:
    text: str
    x: int
    baseline: int
    size: int
    room: int
    """The width that it must stay within."""


@dataclass(frozen=True)
class Sheet:
    width: int
    height: int
    swatches: list[tuple[int, int, Color]]
    """Left, top and color."""
    labels: list[Label]
    shortened: bool
    """Whether some text had to be cut."""


def lay_out(palette: Palette) -> Sheet:
    count = len(palette.colors)
    columns = max(min(count, _USUAL_COLUMNS), math.isqrt(count))
    room = max(columns, _FEWEST_COLUMNS if palette.title else 1) * (SWATCH_WIDTH + _GAP) - _GAP
    title, shortened = _wrap(palette.title, room / _TITLE_SIZE, 1)
    labels = [Label(line, _MARGIN, _MARGIN + _TITLE_SIZE, _TITLE_SIZE, room) for line in title]
    names = [_wrap(name, SWATCH_WIDTH / _LABEL_SIZE, _NAME_LINES) for _, name in palette.entries]
    row_height = SWATCH_HEIGHT + (1 + max(len(lines) for lines, _ in names)) * _LINE_HEIGHT + _GAP + 4
    top = _MARGIN + (_TITLE_HEIGHT if title else 0)
    swatches = []
    for index, (color, (name_lines, cut)) in enumerate(zip(palette.colors, names, strict=True)):
        row, column = divmod(index, columns)
        x, y = _MARGIN + column * (SWATCH_WIDTH + _GAP), top + row * row_height
        swatches.append((x, y, color))
        for number, line in enumerate([to_hex(color), *name_lines], 1):
            labels.append(Label(line, x, y + SWATCH_HEIGHT + number * _LINE_HEIGHT, _LABEL_SIZE, SWATCH_WIDTH))
        shortened |= cut
    height = top + math.ceil(count / columns) * row_height - _GAP + _MARGIN
    return Sheet(room + 2 * _MARGIN, height, swatches, labels, shortened)


def losses(palette: Palette) -> list[str]:
    return ["Text too long for the swatch sheet is shown shortened."] if lay_out(palette).shortened else []


def _wrap(text: str, ems: float, most_lines: int) -> tuple[list[str], bool]:
    """Break text into lines, between words where it can, and say whether some was left over."""
    lines: list[str] = []
    rest = one_line(text)
    while rest and len(lines) < most_lines:
        end = _fitting_length(rest, ems)
        if end < len(rest) and len(lines) == most_lines - 1:
            return [*lines, rest[: end - 1] + "…"], True
        if end < len(rest) and " " in rest[: end + 1]:
            end = rest.rindex(" ", 0, end + 1)
        lines.append(rest[:end])
        rest = rest[end:].lstrip()
    return lines, False


def _fitting_length(text: str, ems: float) -> int:
    for length, letter in enumerate(text):
        ems -= 1 if letter in "MW" or unicodedata.east_asian_width(letter) in "WF" else _LETTER_WIDTH
        if ems < 0:
            return length
    return len(text)
