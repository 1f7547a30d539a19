"""The swatch sheet as an SVG drawing."""

from html import escape

from quantizer.files.palettes.palette import Palette, one_line
from quantizer.files.palettes.sheet import CHECK_GRAY, CHECK_SIZE, INK, OUTLINE, SWATCH_HEIGHT, SWATCH_WIDTH, lay_out


def write(palette: Palette) -> bytes:
    sheet = lay_out(palette)
    size = f'width="{sheet.width}" height="{sheet.height}"'
    check = f'width="{CHECK_SIZE}" height="{CHECK_SIZE}" fill="{CHECK_GRAY}"'
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {sheet.width} {sheet.height}">',
        f"<title>{_text(palette.title or 'Palette')}</title>",
        f'<defs><pattern id="checks" width="{2 * CHECK_SIZE}" height="{2 * CHECK_SIZE}" patternUnits="userSpaceOnUse">',
        *(f'<rect x="{at}" y="{at}" {check}/>' for at in (0, CHECK_SIZE)),
        "</pattern></defs>",
        f'<rect {size} fill="#ffffff"/>',
    ]
    for (x, y, color), (_, name) in zip(sheet.swatches, palette.entries, strict=True):
        box = f'x="{x}" y="{y}" width="{SWATCH_WIDTH}" height="{SWATCH_HEIGHT}"'
        paint = f'fill="#{bytes(color[:3]).hex()}" stroke="{OUTLINE}"'
        if color[3] < 255:
            lines.append(f'<rect {box} fill="url(#checks)"/>')
            paint += f' fill-opacity="{color[3] / 255:.4f}"'
        lines.append(f"<rect {box} {paint}>" + (f"<title>{_text(name)}</title>" if name else "") + "</rect>")
    lines.append(f'<g font-family="sans-serif" fill="{INK}">')
    for label in sheet.labels:
        lines.append(f'<text x="{label.x}" y="{label.baseline}" font-size="{label.size}">{_text(label.text)}</text>')
    return "\n".join([*lines, "</g>", "</svg>", ""]).encode()


def _text(text: str) -> str:
    return escape(one_line(text))
