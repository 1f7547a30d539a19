"""Procreate swatches: a zip archive around a JSON list of hue, saturation and brightness."""

import base64
from collections.abc import Iterator
from typing import Any

from quantizer.files.palettes import archive
from quantizer.files.palettes.contents import Contents
from quantizer.files.palettes.conversion import Profile, from_rgb, hsb_to_rgb
from quantizer.files.palettes.json_palette import load, text_field
from quantizer.files.palettes.palette import Entry, Palette, collect
from quantizer.files.palettes.problems import PaletteProblem, damaged

_MEMBER = "swatches.json"


def recognizes(source: Contents) -> bool:
    return archive.mentions(source.data, _MEMBER)


def read(source: Contents) -> Palette:
    content = Contents(archive.unpack(source.data, _MEMBER)[_MEMBER])
    try:
        document = load(content)
    except PaletteProblem as error:
        raise damaged("its list of swatches cannot be read") from error
    # Older releases wrap the palette in a list.
    palettes = document if isinstance(document, list) else [document]
    try:
        title = text_field(palettes[0], "name") if len(palettes) == 1 else ""
        return collect((entry for palette in palettes for entry in _entries(palette)), title)
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError) as error:
        raise damaged("a swatch cannot be read") from error


def _entries(palette: dict[str, Any]) -> Iterator[Entry]:
    profiles = _rgb_profiles(palette)
    # An empty cell of the grid is null.
    for swatch in filter(None, palette["swatches"]):
        rgb = hsb_to_rgb(swatch["hue"], swatch["saturation"], swatch["brightness"])
        color = from_rgb(*rgb, swatch.get("alpha", 1))
        if profile := profiles.get(swatch.get("colorProfile")):
            color = (*profile.convert(rgb)[:3], color[3])
        yield color, text_field(swatch, "name")


def _rgb_profiles(palette: dict[str, Any]) -> dict[str, Profile]:
    """The embedded profiles that need a conversion, such as Display P3, by the key that swatches use."""
    profiles = {}
    for fields in palette.get("colorProfiles") or []:
        data = base64.b64decode(text_field(fields, "iccData"))
        if data[16:20] == b"RGB " and not text_field(fields, "iccName").startswith("sRGB"):
            profiles[text_field(fields, "hash")] = Profile(data, 3)
    return profiles
