"""What a column's heading, or a key in a tree, says about the values under it."""

import functools
import re
from collections.abc import Sequence

from quantizer.files.palettes.channels import MODELS

CHANNEL_WORDS = {
    "rgb": ("r red rot rouge rojo rosso", "g green grün vert verde", "b blue blau bleu azul blu"),
    "lab": ("l lightness", "a", "b"),
    "hsb": ("h hue", "s sat saturation", "b v brightness value"),
    "hsl": ("h hue", "s sat saturation", "l lightness light luminance luminosity"),
    "cmyk": ("c cyan", "m magenta", "y yellow", "k key black"),
}
_HEX_WORDS = {"hex", "hexcode", "hexadecimal", "hexa", "html", "hexcolor", "hexvalue", "rrggbb"}
_ALPHA_FIRST_WORDS = {"argb", "aarrggbb"}
_FILLERS = {"color", "colour", "value", "values", "code", "channel", "cie", "deg", "percent"}


@functools.lru_cache(maxsize=1024)
def heading_words(heading: str) -> tuple[str, ...]:
    """("rgb", "r") for "RGB_R (0-255)". A word in brackets counts only as a notation, as in "Color (hex)"."""
    heading = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading.replace("*", "")).lower()
    outside, _, inside = heading.replace("[", "(").partition("(")
    asides = [word for word in re.findall("[a-z]+", inside) if word in {*MODELS, *_HEX_WORDS, *_ALPHA_FIRST_WORDS}]
    words = (*re.findall(r"[^\W\d_]+", outside), *asides)
    return tuple(word for word in words if word not in _FILLERS) or words[-1:]


def notation_of(heading: str) -> str:
    """The notation of a heading over whole colors, such as "Hex code" or "CMYK"; else ""."""
    words = heading_words(heading)
    if _HEX_WORDS.intersection(words):
        return "hex"
    return MODELS.get(words[0], "") if len(words) == 1 else ""


def with_alpha_last(code: str, heading: str) -> str:
    """Under a heading such as "ARGB", a code of eight digits is turned into #rrggbbaa."""
    match = re.fullmatch("(?:#|0x)?([0-9a-f]{2})([0-9a-f]{6})", code, re.I)
    return f"#{match[2]}{match[1]}" if match and _ALPHA_FIRST_WORDS.intersection(heading_words(heading)) else code


def channel_places(headings: Sequence[str]) -> dict[str, list[int]]:
    """For each model whose channels all have a heading: where they are, and then alpha if there is one."""
    words = [heading_words(heading) for heading in headings]
    found: dict[str, list[int]] = {}
    for model, channels in CHANNEL_WORDS.items():
        own = [[word for word in heading if MODELS.get(word) != model] for heading in words]
        places = [[at for at, rest in enumerate(own) if _names(rest, channel)] for channel in channels]
        if all(places):
            # B stands in three models and L in two. The second channel is less in doubt, and its neighbors are meant.
            seconds = places[1] if model == "lab" else places[1][:1]
            middle = min((abs(at - 1 - first), at) for at in seconds for first in places[0])[1]
            found[model] = [min(choices, key=lambda at: (abs(at - middle), -at)) for choices in places]
    taken = {at for places_of_model in found.values() for at in places_of_model}
    alpha = [at for at in alpha_places(headings) if at not in taken]
    return {model: places_of_model + alpha[:1] for model, places_of_model in found.items()}


def alpha_places(headings: Sequence[str]) -> list[int]:
    return [at for at, heading in enumerate(headings) if _names(heading_words(heading), "a alpha opacity")]


def lacks_a_channel(keys: Sequence[str]) -> bool:
    """Whether they name just two of red, green and blue."""
    return sum(any(_names(heading_words(key), channel) for key in keys) for channel in CHANNEL_WORDS["rgb"]) == 2


def _names(words: Sequence[str], channel: str) -> bool:
    return len(words) == 1 and words[0] in channel.split()
