"""A color as bare numbers in some model, whose scale has to be worked out."""

import colorsys
import re
from collections.abc import Sequence
from typing import NamedTuple

from quantizer.base.colors import Color
from quantizer.files.palettes.conversion import from_cmyk, from_lab, from_rgb, hsb_to_rgb

MODELS = {"rgb": "rgb", "lab": "lab", "hsb": "hsb", "hsl": "hsl", "cmyk": "cmyk"} | {
    "rgba": "rgb", "srgb": "rgb", "cielab": "lab", "hsv": "hsb", "hsba": "hsb", "hsva": "hsb", "hsla": "hsl",
}  # fmt: skip
"""The model that a word stands for. Its letters are its channels."""
NUMBER = re.compile(r"[-+]?(?:[0-9]{1,20}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})(?:e[-+][0-9]{1,3})?(?:%|°|deg)?", re.I)

_GAP = re.compile(r"[\s,;/|]++|(?<=[0-9%])-(?=[0-9])")
_TOPS = {"rgb": (255, 255, 255), "hsb": (360, 100, 100), "hsl": (360, 100, 100), "cmyk": (100,) * 4}
_LAB_REACH = 160
_ROUNDING = {"hex": 0, "rgb": 0, "css": 4, "lab": 12, "hsb": 4, "hsl": 4, "cmyk": 64, "name": 4}
"""Levels by which a notation may miss the color that it stands for. CMYK depends on the press."""


class Written(NamedTuple):
    """A color and the notation that it came in."""

    color: Color
    notation: str

    def agrees_with(self, other: "Written") -> bool:
        leeway = max(_ROUNDING[self.notation], _ROUNDING[other.notation]) if self.notation != other.notation else 0
        return all(abs(a - b) <= leeway for a, b in zip(self.color, other.color, strict=True))


def split_numbers(text: str) -> list[str]:
    """The numbers of "31, 78, 95" or "(196°/51%/25%)"; none if it holds anything else."""
    words = [word for word in _GAP.split(re.sub(r"(?<=[0-9]) (?=[%°])", "", text.strip("()[] "))) if word]
    return words if all(map(NUMBER.fullmatch, words)) else []


def from_numbers(model: str, numbers: Sequence[str]) -> Written | None:
    return from_number_rows(model, [numbers])[0]


def from_number_rows(model: str, rows: Sequence[Sequence[str]], drops_points: bool = False) -> list[Written | None]:
    """Channels and perhaps alpha. All rows together tell whether a channel runs to 1 or to its usual top.

    That takes a decimal point, or several inks at 1, unless the format writes 1.0 as 1.
    """
    count = len(model)
    fits = [len(row) in (count, count + 1) and all(map(NUMBER.fullmatch, row)) for row in rows]
    fitting = [row for row, fit in zip(rows, fits, strict=True) if fit]

    def highest(start: int, end: int) -> float:
        return max((_value(number) for row in fitting for number in row[start:end] if number[-1] != "%"), default=2)

    tops: list[float] = list(_TOPS.get(model, (100, 1, 1)))
    has_points = any("." in number for row in fitting for number in row[:count])
    is_overprint = model == "cmyk" and any(row.count("1") > 1 for row in fitting)
    if (drops_points or has_points or is_overprint) and model != "lab":
        start = int(model[0] == "h" and highest(0, count) > 1)
        if highest(start, count) <= 1:
            tops[start:] = [1] * (count - start)
    alpha = highest(count, count + 1)
    tops.append(1 if alpha <= 1 else 100 if alpha == 100 else 255)
    # Where the levels are whole numbers, a row of fractions is on its own scale.
    whole_levels = model == "rgb" and all(_is_fractions(row) or "." not in "".join(row[:3]) for row in fitting)
    return [
        _scaled(model, row, [1, 1, 1, tops[3]] if whole_levels and _is_fractions(row) else tops) if fit else None
        for row, fit in zip(rows, fits, strict=True)
    ]


def _is_fractions(row: Sequence[str]) -> bool:
    values = [_value(number) for number in row[:3]]
    return max(values) <= 1 and any(0 < value < 1 for value in values)


def _value(number: str) -> float:
    return float(number.lower().removesuffix("deg").rstrip("%°"))


def _scaled(model: str, row: Sequence[str], tops: list[float]) -> Written | None:
    values = [_value(number) / (100 if number[-1] == "%" else top) for number, top in zip(row, tops, strict=False)]
    channels, alpha = values[: len(model)], (*values, 1.0)[len(model)]
    if not all(0 <= value <= 1 for value in (alpha, *channels[: 1 if model == "lab" else None])):
        return None
    if model == "lab":
        if max(map(abs, channels)) > _LAB_REACH:
            return None
        color = from_lab(100 * channels[0], *channels[1:])
    elif model == "cmyk":
        color = from_cmyk(*channels)
    elif model == "hsl":
        color = from_rgb(*colorsys.hls_to_rgb(channels[0], channels[2], channels[1]))
    else:
        color = from_rgb(*(hsb_to_rgb(*channels) if model == "hsb" else channels))
    return Written((*color[:3], from_rgb(0, 0, 0, alpha)[3]), model)


def fourth_is_alpha(rows: Sequence[Sequence[float]]) -> bool:
    """Four unlabeled numbers may also be CMYK, or RGB with an index or a count. Only alpha is mostly at its top."""
    top = 1 if max(map(max, rows)) <= 1 else 255
    counts_up = len(rows) > 1 and top > 1 and all(row[0] == rows[0][0] + place for place, row in enumerate(rows))
    return not counts_up and 2 * sum(row[3] == top for row in rows) >= len(rows)
