"""Photoshop swatches: a version 1 list of colors, a version 2 list that adds names, or both in turn."""

import struct

from quantizer.base.colors import Color
from quantizer.files.palettes.binary import Cursor, pack_adobe_name
from quantizer.files.palettes.contents import Contents
from quantizer.files.palettes.conversion import from_cmyk, from_lab, from_rgb, hsb_to_rgb
from quantizer.files.palettes.palette import Palette, collect
from quantizer.files.palettes.problems import PaletteProblem, damaged

MOST_COLORS = 0xFFFF

_UNNAMED, _NAMED = b"\0\1", b"\0\2"
_RGB, _HSB, _CMYK, _LAB, _GRAY, _WIDE_CMYK = 0, 1, 2, 7, 8, 9
_INK_BOOKS = {3: "Pantone", 4: "Focoltone", 5: "Trumatch", 6: "Toyo", 10: "HKS"}

_Record = tuple[int, bytes, str]
"""A color space, its four 16-bit values, and a name."""


def recognizes(source: Contents) -> bool:
    """There is no signature, so the whole layout must add up, unless the suffix agrees."""
    if not source.data.startswith((_UNNAMED, _NAMED)):
        return False
    try:
        return source.suffix == ".aco" or bool(_records(source.data))
    except PaletteProblem:
        return False


def read(source: Contents) -> Palette:
    records = _records(source.data)
    # Some programs widen 8 bits by a shift, so that their white is 0xff00.
    shifted = not any(any(values[1:6:2]) for space, values, _ in records if space == _RGB)
    return collect((_color(space, values, shifted), name) for space, values, name in records)


def write(palette: Palette) -> bytes:
    count = struct.pack(">H", len(palette.colors))
    unnamed, named = [_UNNAMED, count], [_NAMED, count]
    for color, name in palette.entries:
        values = struct.pack(">4H2x", _RGB, *(channel * 257 for channel in color[:3]))
        unnamed.append(values)
        named.append(values + pack_adobe_name(name, ">I"))
    return b"".join(unnamed + named)


def _records(data: bytes) -> list[_Record]:
    if not data.startswith((_UNNAMED, _NAMED)):
        raise damaged("it does not begin as Photoshop swatch files do")
    cursor = Cursor(data)
    records: list[_Record] = []
    for version in (_UNNAMED, _NAMED):
        if cursor.peek(2) == version:
            (count,) = cursor.unpack(">2xH")
            section = [_record(cursor, version) for _ in range(count)]
            records = section or records
    # Photoshop appends its folders in an 8BIM section, which holds no colors.
    if cursor.peek(4) != b"8BIM" and any(cursor.take(cursor.remaining)):
        raise damaged("it holds more than the swatches that it announces")
    return records


def _record(cursor: Cursor, version: bytes) -> _Record:
    space, values = cursor.unpack(">H8s")
    return space, values, cursor.adobe_name(">I") if version == _NAMED else ""


def _color(space: int, values: bytes, shifted: bool) -> Color:
    words = struct.unpack(">4H", values)
    if space == _RGB:
        return from_rgb(*(word / (0xFF00 if shifted else 0xFFFF) for word in words[:3]))
    if space == _HSB:
        return from_rgb(*hsb_to_rgb(*(word / 0xFFFF for word in words[:3])))
    if space == _CMYK:
        return from_cmyk(*(1 - word / 0xFFFF for word in words))
    if space == _WIDE_CMYK:
        return from_cmyk(*(word / 10_000 for word in words))
    if space == _LAB:
        return from_lab(*(word / 100 for word in struct.unpack(">Hhh2x", values)))
    if space == _GRAY:
        # The value is the share of black ink, as on Photoshop's K slider.
        return from_rgb(*[1 - words[0] / 10_000] * 3)
    if space in _INK_BOOKS:
        raise PaletteProblem(
            f"names {_INK_BOOKS[space]} inks without giving their colors. Export it from Photoshop as ASE."
        )
    raise damaged(f"a swatch has the unknown color space {space}")
