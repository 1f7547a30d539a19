"""Krita palettes: a zip archive of XML swatches on a grid, with the ICC profiles that they name."""

import re
from xml.etree.ElementTree import Element

from quantizer.base.colors import Color
from quantizer.files.palettes import archive
from quantizer.files.palettes.contents import Contents
from quantizer.files.palettes.conversion import Profile, from_cmyk, from_lab, from_rgb, from_space
from quantizer.files.palettes.palette import Palette, collect
from quantizer.files.palettes.problems import MAX_COLORS, PaletteProblem, damaged, too_many_colors

_MEMBER = "colorset.xml"
_CHANNELS = {"sRGB": "rgb", "RGB": "rgb", "Gray": "g", "CMYK": "cmyk", "Lab": "Lab", "XYZ": "xyz"}
# Krita's own profiles spell out their tone curve in their names.
_LINEAR = re.compile(r"-g10\b|linear", re.IGNORECASE)
_PLAIN_SRGB = re.compile(r"(?:srgb|gray)-.*srgbtrc|srgb(?: |$)", re.IGNORECASE)


def recognizes(source: Contents) -> bool:
    return archive.mentions(source.data, _MEMBER)


def read(source: Contents) -> Palette:
    members = archive.unpack(source.data, _MEMBER)
    if members[_MEMBER].count(b"<ColorSetEntry") > MAX_COLORS:
        raise too_many_colors()
    root = _parse(members[_MEMBER])
    swatches = [
        swatch
        for group in (root, *root.iterfind(".//Group"))
        for swatch in sorted(group.iterfind("ColorSetEntry"), key=_position)
    ]
    converter = _Converter(members, root)
    return collect(((converter.color(swatch), swatch.get("name", "")) for swatch in swatches), root.get("name", ""))


class _Converter:
    """Brings swatches to sRGB, opening each embedded profile once."""

    def __init__(self, members: dict[str, bytes], root: Element) -> None:
        listed = _parse(members["profiles.xml"]) if members.get("profiles.xml") else ()
        self._embedded = {item.get("name"): members.get(item.get("filename", "").lower()) for item in listed}
        self._opened: dict[tuple[str, int], Profile] = {}
        # Older releases scale all three Lab channels to run from 0 to 1.
        self._lab_is_scaled = all(0 <= _number(lab, key) <= 1 for lab in root.iter("Lab") for key in "Lab")

    def color(self, swatch: Element) -> Color:
        model = next((child for child in swatch if child.tag in _CHANNELS), None)
        if model is None:
            raise PaletteProblem("has a swatch that is not RGB, CMYK, Lab, XYZ or gray. Export it as GPL.")
        values = [_number(model, key) for key in _CHANNELS[model.tag]]
        if model.tag == "XYZ":
            return from_space("xyz-d50", values)
        if model.tag == "Lab":
            lightness, a, b = values
            return from_lab(lightness * 100, a * 255 - 128, b * 255 - 128) if self._lab_is_scaled else from_lab(*values)
        space = model.get("space", "")
        is_linear = bool(_LINEAR.search(space))
        if profile := self._profile(space, len(values)):
            return profile.convert_linear(values) if is_linear else profile.convert(values)
        if model.tag == "CMYK":
            return from_cmyk(*values)
        rgb = values * 3 if model.tag == "Gray" else values
        return from_space("srgb-linear", rgb) if is_linear else from_rgb(*rgb)

    def _profile(self, space: str, channels: int) -> Profile | None:
        """The embedded profile, unless a formula gives the same more exactly."""
        data = self._embedded.get(space)
        is_linear_srgb = _LINEAR.search(space) and (channels == 1 or space.lower().startswith("srgb"))
        if not data or _PLAIN_SRGB.match(space) or is_linear_srgb:
            return None
        if (space, channels) not in self._opened:
            self._opened[space, channels] = Profile(data, channels)
        return self._opened[space, channels]


def _parse(data: bytes) -> Element:
    from defusedxml import ElementTree

    try:
        return ElementTree.fromstring(data)
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise damaged("its list of swatches cannot be read") from error


def _position(swatch: Element) -> tuple[float, float]:
    position = swatch.find("Position")
    return (0, 0) if position is None else (_number(position, "row"), _number(position, "column"))


def _number(element: Element, key: str) -> float:
    try:
        # Some releases write the decimal comma of the user's language.
        return float(element.get(key, "").replace(",", "."))
    except ValueError as error:
        raise damaged("a swatch lacks one of its numbers") from error
