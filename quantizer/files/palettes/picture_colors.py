"""Any picture with few enough colors, taken as a palette."""

import io
import math
import re
from typing import TYPE_CHECKING

from quantizer.base.colors import Color
from quantizer.files.palettes import json_palette
from quantizer.files.palettes.contents import Contents
from quantizer.files.palettes.palette import Palette
from quantizer.files.palettes.problems import MAX_BYTES, PaletteProblem
from quantizer.files.palettes.sheet_png import PALETTE_KEY

if TYPE_CHECKING:
    from quantizer.base.arrays import Bytes

_MOST_COLORS = 256
_SIGNATURE = re.compile(
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|BM.{4}\0{4}|II[*+]\0|MM\0[*+]|RIFF.{4}WEBP|8BPS|\0...ftyp", re.DOTALL
)
_WITHOUT_SIGNATURE = (".tga", ".ico")
# Small enough that a photo is refused at its first chunk.
_CHUNK_PIXELS = 1 << 16


def recognizes(source: Contents) -> bool:
    return bool(_SIGNATURE.match(source.data)) or source.suffix in _WITHOUT_SIGNATURE


def read(source: Contents) -> Palette:
    from quantizer.files.reading import decode_picture, open_picture

    if source.path and len(source.data) > MAX_BYTES:
        picture = open_picture(source.path)
    else:
        picture = decode_picture(source.data, source.path.name if source.path else "The picture")
    table, sheet = _color_table_and_sheet(source.data)
    # An editor may repaint a sheet and keep its record.
    if sheet and {c for c in sheet.colors if c[3] == 255} <= {*_distinct_colors(picture.pixels, math.inf)}:
        return sheet
    colors = _distinct_colors(picture.frames, _MOST_COLORS)
    pixels = picture.pixels
    # A strip of swatches shows its order; a tool that optimized the file may have shuffled its table.
    if table and not ((pixels == pixels[:1]).all() or (pixels == pixels[:, :1]).all()):
        colors.sort(key=lambda color: table.index(color) if color in table else len(table))
    return Palette(tuple(colors))


def _distinct_colors(pixels: "Bytes", most: float) -> list[Color]:
    """In reading order. All fully transparent pixels are one color."""
    import numpy as np

    rows = pixels.reshape(-1, pixels.shape[-1])
    found: dict[int, None] = {}
    for chunk in np.split(rows, range(_CHUNK_PIXELS, len(rows), _CHUNK_PIXELS)):
        rgba = np.pad(chunk, ((0, 0), (0, 4 - chunk.shape[1])), constant_values=255)
        codes = np.where(rgba[:, 3], rgba.view(">u4").ravel(), 0)
        found.update(dict.fromkeys(codes[np.sort(np.unique(codes, return_index=True)[1])].tolist()))
        if len(found) > most:
            raise PaletteProblem(
                f"has more than {most} colors, too many for a picture to serve as a palette. "
                "Reduce it first, and save its palette."
            )
    return [(code >> 24, code >> 16 & 255, code >> 8 & 255, code & 255) for code in found]


def _color_table_and_sheet(data: bytes) -> tuple[list[Color], Palette | None]:
    """An indexed picture's table, and the palette recorded in one of our swatch sheets. Both are optional."""
    from PIL import Image

    from quantizer.files.host import pillow_quiet

    try:
        with pillow_quiet(), Image.open(io.BytesIO(data), formats=("PNG", "GIF", "BMP", "TIFF")) as image:
            if record := image.info.get(PALETTE_KEY):
                return [], json_palette.read(Contents(record.encode()))
            if image.mode != "P":
                return [], None
            image.apply_transparency()
            table = image.getpalette("RGBA") or []
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError, PaletteProblem):
        return [], None
    entries = zip(table[0::4], table[1::4], table[2::4], table[3::4], strict=True)
    return [entry if entry[3] else (0, 0, 0, 0) for entry in entries], None
