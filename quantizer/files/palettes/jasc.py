"""Paint Shop Pro's text palette: a header, a version, a count, then a color on each line."""

from collections.abc import Iterator

from quantizer.files.palettes.contents import Contents
from quantizer.files.palettes.lines import RGB_EXAMPLE, content_lines, decimal_color, has_header, is_header
from quantizer.files.palettes.palette import Entry, Palette, collect
from quantizer.files.palettes.problems import MAX_COLORS, PaletteProblem, damaged, not_a_color, quoted, too_many_colors

_HEADER = "jasc-pal"


def recognizes(source: Contents) -> bool:
    return has_header(source, _HEADER)


def read(source: Contents) -> Palette:
    if not recognizes(source):
        raise damaged("it does not begin as JASC or RIFF palettes do")
    lines = content_lines(source)
    _, first = next(lines)
    title = "" if is_header(first, _HEADER) else first
    if title:
        next(lines)
    _number(lines, "the version, 0100")
    count_line, count = _number(lines, "the number of colors")
    if count > MAX_COLORS:
        raise too_many_colors()
    palette = collect((_entry(line, number) for number, line in lines), title)
    if len(palette.colors) != count:
        raise PaletteProblem(
            f"{count:,} colors are announced, but the file has {len(palette.colors):,}. "
            "Correct the number, or export the palette again.",
            count_line,
        )
    return palette


def write(palette: Palette) -> bytes:
    colors = [f"{red} {green} {blue}" for red, green, blue, _ in palette.colors]
    return "\r\n".join(["JASC-PAL", "0100", str(len(colors)), *colors, ""]).encode()


def _number(lines: Iterator[tuple[int, str]], meaning: str) -> tuple[int, int]:
    """The next line's number, and the whole number that is on it."""
    for number, line in lines:
        digits = line.strip('",; \t')
        if not (digits.isdecimal() and len(digits) < 20):
            raise PaletteProblem(f"{quoted(line)} should be {meaning}. Correct that line.", number)
        return number, int(digits)
    raise damaged("it ends too soon")


def _entry(line: str, number: int) -> Entry:
    # Aseprite adds alpha as a fourth number.
    entry = decimal_color(line, number, 4) or decimal_color(line, number)
    if not entry or entry[1][:1].isdigit():
        raise not_a_color(line, number, RGB_EXAMPLE)
    return entry[0], entry[1].lstrip("#;/ \t")
