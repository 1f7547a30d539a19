"""GIMP palettes, as Inkscape, Krita and Aseprite also write them."""

import re

from quantizer.files.palettes.contents import Contents
from quantizer.files.palettes.lines import RGB_EXAMPLE, as_title, content_lines, decimal_color, has_header, is_header
from quantizer.files.palettes.palette import Entry, Palette, collect, one_line
from quantizer.files.palettes.problems import MAX_COLORS, not_a_color, too_many_colors

_HEADER = "gimp palette"
_FIELD = re.compile(r"(name|columns|channels)\s*:\s*(.*)", re.IGNORECASE)


def recognizes(source: Contents) -> bool:
    return has_header(source, _HEADER)


def read(source: Contents) -> Palette:
    entries: list[Entry] = []
    fields: dict[str, str] = {}
    title = ""
    for index, (number, line) in enumerate(content_lines(source)):
        # Aseprite announces a fourth number, alpha, in this way.
        channels = 4 if fields.get("channels", "").upper() == "RGBA" else 3
        if entry := decimal_color(line, number, channels):
            entries.append(entry)
            if len(entries) > MAX_COLORS:
                raise too_many_colors()
        elif field := _FIELD.fullmatch(line):
            fields[field[1].lower()] = field[2]
        elif not is_header(line, _HEADER):
            if entries or title or index > 1:
                raise not_a_color(line, number, RGB_EXAMPLE + " 255" * (channels == 4))
            title = as_title(line, number, RGB_EXAMPLE)
    return collect(entries, fields.get("name", title))


def write(palette: Palette) -> bytes:
    lines = ["GIMP Palette", f"Name: {one_line(palette.title)}", "#"]
    for (red, green, blue, _), name in palette.entries:
        lines.append(f"{red:3} {green:3} {blue:3}\t{one_line(name)}".rstrip())
    return "\n".join([*lines, ""]).encode()
