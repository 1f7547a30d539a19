"""The swatch sheet as a PNG picture."""

from __future__ import annotations

import io
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from typing import TYPE_CHECKING

from quantizer.base.colors import Color
from quantizer.files.palettes import json_palette, sheet
from quantizer.files.palettes.palette import Palette

if TYPE_CHECKING:
    from PIL.Image import Image
    from PIL.ImageFont import FreeTypeFont

MOST_COLORS = 2048
PALETTE_KEY = "quantizer-palette"
"""The text chunk that records the palette, so that the labels' grays are not read back as colors."""

# Twice the layout's size is sharp on dense screens; a sheet of more colors would be too large for that.
_MOST_COLORS_DOUBLED = 256
# Pillow's own font has little beyond ASCII. These come with Linux, Windows or macOS.
_SYSTEM_FONTS = (
    *("DejaVuSans.ttf", "NotoSans-Regular.ttf", "NotoSansCJK-Regular.ttc", "DroidSansFallbackFull.ttf"),
    *("segoeui.ttf", "msyh.ttc", "malgun.ttf", "Nirmala.ttf", "Arial Unicode.ttf"),
)
_IN_NO_FONT = "\U0010ffff"


def write(palette: Palette) -> bytes:
    from PIL import Image, ImageDraw, PngImagePlugin

    layout = sheet.lay_out(palette)
    scale = 2 if len(palette.colors) <= _MOST_COLORS_DOUBLED else 1
    page = Image.new("RGB", (layout.width * scale, layout.height * scale), "white")
    for x, y, color in layout.swatches:
        page.paste(_swatch(color, scale), (x * scale, y * scale))
    draw = ImageDraw.Draw(page)
    for label in layout.labels:
        runs = _runs(label.text, label.size * scale)
        if (length := sum(font.getlength(text) for text, font in runs)) > label.room * scale:
            runs = _runs(label.text, max(1, int(label.size * scale * label.room * scale / length)))
        left = float(label.x * scale)
        for text, font in runs:
            draw.text((left, label.baseline * scale), text, sheet.INK, font, anchor="ls")
            left += font.getlength(text)
    chunks = PngImagePlugin.PngInfo()
    chunks.add(b"sRGB", b"\0")
    record = json_palette.write(palette)
    # Pillow refuses a whole picture over a text chunk that unpacks to more than this.
    chunks.add_itxt(PALETTE_KEY, record.decode(), zip=len(record) < PngImagePlugin.MAX_TEXT_CHUNK)
    output = io.BytesIO()
    page.save(output, "PNG", pnginfo=chunks, dpi=(96 * scale, 96 * scale))
    return output.getvalue()


def losses(palette: Palette) -> list[str]:
    found = sheet.losses(palette)
    labels = sheet.lay_out(palette).labels
    if not all(_font_for(letter, label.size) for label in labels for letter in label.text):
        found.append("No font was found for some letters, so they are drawn as boxes. An SVG sheet keeps them.")
    return found


def _swatch(color: Color, scale: int) -> Image:
    from PIL import Image, ImageDraw

    width, height, check = sheet.SWATCH_WIDTH * scale, sheet.SWATCH_HEIGHT * scale, sheet.CHECK_SIZE * scale
    swatch = Image.new("RGB", (width, height), "white")
    if color[3] < 255:
        for y in range(0, height, check):
            for x in range(y % (2 * check), width, 2 * check):
                swatch.paste(sheet.CHECK_GRAY, (x, y, x + check, y + check))
    ImageDraw.Draw(swatch, "RGBA").rectangle((0, 0, width - 1, height - 1), color, sheet.OUTLINE)
    return swatch


def _runs(text: str, size: int) -> list[tuple[str, FreeTypeFont]]:
    """The text in pieces, each with its font. One piece is best, since letters join only within one."""
    if font := _font_for(text, size):
        return [(text, font)]
    by_font = groupby(text, lambda letter: _font_for(letter, size) or next(_fonts(size)))
    return [("".join(letters), font) for font, letters in by_font]


def _font_for(text: str, size: int) -> FreeTypeFont | None:
    """The first font that has every letter."""
    letters = [letter for letter in set(text) if not letter.isspace()]
    return next((font for font in _fonts(size) if all(_has(font, letter) for letter in letters)), None)


def _fonts(size: int) -> Iterator[FreeTypeFont]:
    return filter(None, (_load(name, size) for name in (None, *_SYSTEM_FONTS)))


@cache
def _load(name: str | None, size: int) -> FreeTypeFont | None:
    from PIL import ImageFont

    try:
        font = ImageFont.truetype(name, size) if name else ImageFont.load_default(size)
    except OSError:
        return None
    return font if isinstance(font, ImageFont.FreeTypeFont) else None


@cache
def _has(font: FreeTypeFont, letter: str) -> bool:
    """Pillow does not list a font's letters, but it draws every missing one as the same box."""
    return bytes(font.getmask(letter)) != bytes(font.getmask(_IN_NO_FONT))
