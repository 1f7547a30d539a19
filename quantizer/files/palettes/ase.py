"""Adobe Swatch Exchange: big-endian blocks, each a color or the start or end of a group."""

import struct
from collections.abc import Iterator

from quantizer.files.palettes.binary import Cursor, pack_adobe_name
from quantizer.files.palettes.contents import Contents
from quantizer.files.palettes.conversion import from_cmyk, from_lab, from_rgb
from quantizer.files.palettes.palette import Entry, Palette, collect
from quantizer.files.palettes.problems import damaged

_SIGNATURE = b"ASEF"
_COLOR, _GROUP_START, _GROUP_END = b"\x00\x01", b"\xc0\x01", b"\xc0\x02"
_PROCESS_COLOR = 2


def recognizes(source: Contents) -> bool:
    return source.data.startswith(_SIGNATURE)


def read(source: Contents) -> Palette:
    if not recognizes(source):
        raise damaged("it does not begin as Adobe Swatch Exchange files do")
    swatches: list[bytes] = []
    groups: set[str] = set()
    group = ""
    for kind, body in _blocks(Cursor(source.data, len(_SIGNATURE))):
        if kind == _COLOR:
            swatches.append(body)
            groups.add(group)
        else:
            group = Cursor(body).adobe_name(">H") if kind == _GROUP_START and body else ""
    # The format has no title, but one group around everything serves as one.
    return collect(map(_entry, swatches), groups.pop() if len(groups) == 1 else "")


def write(palette: Palette) -> bytes:
    blocks = []
    for color, name in palette.entries:
        values = struct.pack(">4s3fH", b"RGB ", *(channel / 255 for channel in color[:3]), _PROCESS_COLOR)
        blocks.append(_block(_COLOR, pack_adobe_name(name, ">H") + values))
    if palette.title:
        blocks = [_block(_GROUP_START, pack_adobe_name(palette.title, ">H")), *blocks, _block(_GROUP_END, b"")]
    return _SIGNATURE + struct.pack(">HHI", 1, 0, len(blocks)) + b"".join(blocks)


def _block(kind: bytes, body: bytes) -> bytes:
    return kind + struct.pack(">I", len(body)) + body


def _blocks(cursor: Cursor) -> Iterator[tuple[bytes, bytes]]:
    _major, _minor, expected = cursor.unpack(">HHI")
    in_group = False
    # Writers disagree on whether group marks count as blocks, so the count is only a minimum.
    while (kind := cursor.peek(2)) in (_COLOR, _GROUP_START, _GROUP_END):
        _, size = cursor.unpack(">2sI")
        yield kind, cursor.take(size)
        expected -= 1
        in_group = in_group if kind == _COLOR else kind == _GROUP_START
    # Some writers count the end of the last group but leave it out.
    if expected > in_group:
        raise damaged("a swatch cannot be read" if cursor.remaining else "it ends too soon")


def _entry(body: bytes) -> Entry:
    cursor = Cursor(body)
    name = cursor.adobe_name(">H")
    match cursor.take(4).upper():
        case b"RGB ":
            return from_rgb(*cursor.unpack(">3f")), name
        case b"CMYK":
            return from_cmyk(*cursor.unpack(">4f")), name
        case b"GRAY":
            return from_rgb(*cursor.unpack(">f") * 3), name
        case b"LAB ":
            lightness, a, b = cursor.unpack(">3f")
            # Adobe stores lightness as a fraction; a few other programs store the percentage.
            return from_lab(lightness if lightness > 1.01 else lightness * 100, a, b), name
    raise damaged("a swatch is not RGB, CMYK, Lab or gray")
