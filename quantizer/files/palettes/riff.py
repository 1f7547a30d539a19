"""Microsoft's RIFF palette: a "data" chunk that holds a Windows LOGPALETTE."""

import struct

from quantizer.files.palettes.binary import Cursor
from quantizer.files.palettes.contents import Contents
from quantizer.files.palettes.palette import Palette
from quantizer.files.palettes.problems import damaged

_HEADER_SIZE = 12


def recognizes(source: Contents) -> bool:
    return source.data[:4] == b"RIFF" and source.data[8:_HEADER_SIZE] == b"PAL "


def read(source: Contents) -> Palette:
    if not recognizes(source):
        raise damaged("it does not begin as JASC or RIFF palettes do")
    cursor = Cursor(source.data, _HEADER_SIZE)
    while True:
        kind, size = cursor.unpack("<4sI")
        if kind == b"data":
            break
        cursor.take(size + size % 2)
    _version, count = cursor.unpack("<HH")
    # An entry's fourth byte holds flags for Windows, not alpha.
    return Palette(tuple((r, g, b, 255) for r, g, b in struct.iter_unpack("3Bx", cursor.take(4 * count))))
