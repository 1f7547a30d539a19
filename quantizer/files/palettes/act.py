"""Adobe Color Table: 256 RGB triples, then perhaps a count and the index of one transparent color."""

import struct

from quantizer.files.palettes.contents import Contents
from quantizer.files.palettes.palette import Palette
from quantizer.files.palettes.problems import damaged

MOST_COLORS = 256

_TABLE_SIZE = 3 * MOST_COLORS
_SIZES = (_TABLE_SIZE, _TABLE_SIZE + 4)
_NOT_GIVEN = 0xFFFF
_VGA_WHITE = 63


def recognizes(source: Contents) -> bool:
    # Size is the only sign, and a list of 96 hex codes with Windows line ends has that size too.
    if len(source.data) not in _SIZES:
        return False
    return source.suffix == ".act" or bytes(6) in source.data or not source.is_text


def read(source: Contents) -> Palette:
    if len(source.data) not in _SIZES:
        raise damaged(f"a color table has 768 or 772 bytes, and this has {len(source.data):,}")
    table, ending = source.data[:_TABLE_SIZE], source.data[_TABLE_SIZE:]
    count, transparent = struct.unpack(">HH", ending) if ending else (_NOT_GIVEN, _NOT_GIVEN)
    if count == 0 and any(table):
        # Four bytes of padding, not a count.
        count = transparent = _NOT_GIVEN
    if MOST_COLORS < count < _NOT_GIVEN:
        raise damaged(f"it announces {count:,} colors but has room for {MOST_COLORS}")
    if source.suffix == ".pal" and max(table) <= _VGA_WHITE:
        # The bare tables of DOS programs have the same layout, with 6 bits a channel.
        table = bytes(round(value * 255 / _VGA_WHITE) for value in table)
    triples = enumerate(struct.iter_unpack("3B", table[: 3 * count]))
    return Palette(tuple((r, g, b, 0 if index == transparent else 255) for index, (r, g, b) in triples))


def write(palette: Palette) -> bytes:
    table = b"".join(bytes(color[:3]) for color in palette.colors)
    transparent = next((index for index, color in enumerate(palette.colors) if color[3] == 0), _NOT_GIVEN)
    return table.ljust(_TABLE_SIZE, b"\0") + struct.pack(">HH", len(palette.colors), transparent)
