"""Plain lists of colors: HEX files, Paint.NET palettes, spreadsheet exports and whatever people paste."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from quantizer.base.colors import Color, parse_hex, to_hex
from quantizer.files.palettes.contents import Contents
from quantizer.files.palettes.conversion import from_css
from quantizer.files.palettes.lines import as_title, decimal_color, is_date, resembles_code
from quantizer.files.palettes.palette import Entry, Palette, collect
from quantizer.files.palettes.problems import MAX_COLORS, PaletteProblem, not_a_color, quoted, too_many_colors

# Full-width forms become ASCII; the invisible characters that come along from web pages go.
_PLAIN_FORMS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | dict.fromkeys(
    map(ord, "\u200b\u200e\u200f\u2060\ufeff")
)
_WORD = re.compile(r"""(?:rgba?|hsla?|hwb|(?:ok)?l(?:ab|ch))\([^()]*\)|#*+[^\s,;:=|#"“”\[\]{}、]++|#++""", re.I)
_WRAPPING = "'‘’`().-–—•*"
_MARKED = re.compile(r"#(?:[0-9a-f]{3,4}|[0-9a-f]{6}|[0-9a-f]{8})", re.I)
_BARE = re.compile(r"(?:0x)?([0-9a-f]{3}|[0-9a-f]{6}|[0-9a-f]{8})", re.I)
_FUNCTION = re.compile(r"(?:rgba?|hsla?|hwb|(?:ok)?l(?:ab|ch))\(", re.I)
_COMMENT_LINE = re.compile(r";|//|#(?![^\W_])|/\*.*\*/$|sep=.$|```")
_TRAILING_COMMENT = re.compile(r"\s(?://|/\*|#\s|;(?!\s*#?[0-9a-f]{3,8}\s*(?:;|$)))", re.I)
_JOINT = re.compile(r"(?<=[0-9a-f]{6})[-/+_](?=#?[0-9a-f]{6})", re.I)
_TITLE_COMMENT = re.compile(r"^[;#] ?Palette Name:(.*)", re.I | re.M)
_PAINT_NET_COMMENT = re.compile(r"^[ \t]*;[ \t]*paint\.net", re.I | re.M)
_COLUMN_WORD = re.compile(
    r"name|hex|code|colou?r|value|index|[rgbahslvcmyk]|red|green|blue|alpha|hue|saturation|lightness|brightness",
    re.I,
)
# Room for a long name beside every color.
_MOST_WORDS = 16 * MAX_COLORS

_Line = tuple[int, str, list[str]]
"""A line's number, its text and its words."""


def recognizes_paint_net(source: Contents) -> bool:
    return bool(_PAINT_NET_COMMENT.search(source.text))


def read(source: Contents) -> Palette:
    lines = list(islice(_lines(source), MAX_COLORS + 3))
    if len(lines) > MAX_COLORS + 2:
        raise too_many_colors()
    reader = _ListReader(source, lines)
    palette = collect(reader.entries())
    comment = _TITLE_COMMENT.search(source.text)
    return replace(palette, title=reader.title or (comment[1].strip() if comment else ""))


def write(palette: Palette) -> bytes:
    return "".join(f"{to_hex(color)[1:]}\n" for color in palette.colors).encode()


class _ListReader:
    """Reads line by line, after settling from the whole list what a single line leaves open."""

    def __init__(self, source: Contents, lines: list[_Line]) -> None:
        self.title = ""
        self._lines = lines
        self._alpha_first = _puts_alpha_first(source, lines)
        # "255 128 100" is one color in decimal, or three in hex.
        rows = [_decimal_row(words) for _, _, words in lines]
        self._decimal = any(row and min(map(len, row[0])) < 3 for row in rows)
        self._hex = any(
            _MARKED.fullmatch(word) or (_BARE.fullmatch(word) and not (word.isdecimal() and len(word) == 3))
            for _, _, words in lines
            for word in words
        )

    def entries(self) -> Iterator[Entry]:
        started = has_columns = False
        for number, line, words in self._lines:
            if entries := self._entries(number, line, words):
                started = True
                yield from entries
            elif started:
                raise not_a_color(line, number)
            elif len(words) > 1 and all(map(_COLUMN_WORD.fullmatch, words)):
                self._check_columns(number, words)
                has_columns = True
            elif self.title or has_columns:
                raise not_a_color(line, number)
            else:
                self.title = as_title(line.lstrip("#"), number, "#e07a5f")
                title_line = number
        if self.title and not started:
            raise not_a_color(self.title, title_line)

    def _check_columns(self, number: int, headings: list[str]) -> None:
        """Numbers under other headings, such as H, S and L, would pass for red, green and blue."""
        labels = ("name", "hex", "code", "color", "colour", "value", "index")
        channels = "".join(word[0] for word in map(str.lower, headings) if word not in labels)
        if not self._hex and channels not in ("", "rgb", "rgba"):
            raise PaletteProblem("The columns are not red, green and blue in turn. Reorder or convert them.", number)

    def _entries(self, number: int, line: str, words: list[str]) -> list[Entry]:
        if entry := self._decimal_entry(number, line, words):
            return [entry]
        colors = [self._color(word) for word in words]
        for word, color in zip(words, colors, strict=True):
            if not color and _is_broken_code(word):
                raise not_a_color(word, number)
        sure = [index for index, word in enumerate(words) if colors[index] and not _could_be_a_word(word)]
        is_named = len(sure) == 1 and all(
            index in sure or not colors[index] or _reads_as_name(word) for index, word in enumerate(words)
        )
        if all(colors) and not is_named:
            return [(color, "") for color in colors if color]
        if not sure:
            return []
        others = [word for index, word in enumerate(words) if index not in sure]
        if len(sure) > 1:
            raise not_a_color(words[colors.index(None)], number)
        if slips := [word for word in others if resembles_code(word) and not word.isdecimal()]:
            raise not_a_color(slips[0], number)
        return [(color, " ".join(others)) for color in [colors[sure[0]]] if color]

    def _decimal_entry(self, number: int, line: str, words: list[str]) -> Entry | None:
        row = _decimal_row(words)
        if not row:
            return None
        numbers, name = row
        if self._decimal:
            entry = decimal_color(" ".join(numbers), number, len(numbers))
            return (entry[0], name) if entry else None
        if not self._hex and max(map(int, numbers)) <= 255:
            raise PaletteProblem(
                f"{quoted(line)} could be one color or several. "
                f"Write rgb({', '.join(numbers[:3])}) for one, or put # before each hex code.",
                number,
            )
        return None

    def _color(self, word: str) -> Color | None:
        if _MARKED.fullmatch(word):
            return parse_hex(word)
        # Among decimal rows, "255 128" is a row that lacks a number.
        if self._decimal and word.isdecimal() and len(word) == 3:
            return None
        if match := _BARE.fullmatch(word):
            digits = match[1]
            return parse_hex(digits[2:] + digits[:2] if self._alpha_first and len(digits) == 8 else digits)
        return from_css(word) if _FUNCTION.match(word) else None


def _lines(source: Contents) -> Iterator[_Line]:
    """The lines that say something, without their comments."""
    word_count = 0
    for number, line in source.lines():
        line = line.translate(_PLAIN_FORMS).strip()
        if _COMMENT_LINE.match(line):
            continue
        line = _TRAILING_COMMENT.split(line, maxsplit=1)[0]
        found = (_unwrapped(match[0]) for match in _WORD.finditer(_JOINT.sub(" ", line)))
        words = list(islice(filter(None, found), MAX_COLORS + 1))
        word_count += len(words)
        if len(words) > MAX_COLORS or word_count > _MOST_WORDS:
            raise too_many_colors()
        if words and not _is_unspaced_comment(words):
            yield number, line, words


def _unwrapped(word: str) -> str:
    """Without the quotes, brackets and bullets around it. A negative or fractional number stays one."""
    if _FUNCTION.match(word) or (word[0] in "-." and word[1:].isdecimal()):
        return word
    return word.strip(_WRAPPING)


def _is_unspaced_comment(words: list[str]) -> bool:
    """Such as "#warm tones", which must be told from "#ff00zz red"."""
    first = words[0]
    is_prose = first[0] == "#" and first[1:].isalpha() and not _MARKED.fullmatch(first)
    has_code = any(_MARKED.fullmatch(word) or resembles_code(word.lstrip("#")) for word in words)
    return is_prose and not has_code and (len(words) > 1 or len(first[1:]) not in (3, 4, 6, 8))


def _is_broken_code(word: str) -> bool:
    if word.startswith("#"):
        # "#2" numbers something, as in "Blue #2".
        return not (word[1:].isdecimal() and len(word) <= 3) and not (word[1:].istitle() and word[1:].isalpha())
    return bool(_FUNCTION.match(word))


def _could_be_a_word(code: str) -> bool:
    """Such as "Decade", "bed", "500" or a date, which count as colors only in the company of colors."""
    return (len(code) == 3 and code[0] != "#") or (code.isalpha() and code.istitle()) or is_date(code)


def _reads_as_name(code: str) -> bool:
    """Whether such a word, beside one sure color, is its name, as in "500 #f44336"."""
    return (code.isdecimal() and len(set(code)) > 1) or (code.isalpha() and code.istitle())


def _decimal_row(words: list[str]) -> tuple[list[str], str] | None:
    """Three or four numbers with perhaps a name before or after them: the numbers, and the name."""
    if any(_MARKED.fullmatch(word) or (len(word) >= 6 and resembles_code(word)) for word in words):
        return None
    is_number = [word.isascii() and word.isdecimal() and len(word) <= 3 for word in words]
    if all(is_number):
        return (words, "") if len(words) in (3, 4) else None
    if len(words) > 3 and all(is_number[:3]):
        count = 4 if is_number[3] else 3
        return words[:count], " ".join(words[count:])
    if len(words) > 3 and all(is_number[-3:]) and not is_number[-4]:
        return words[-3:], " ".join(words[:-3])
    return None


def _puts_alpha_first(source: Contents, lines: list[_Line]) -> bool:
    """Eight digits without '#' are aarrggbb to Paint.NET and rrggbbaa to everyone else."""
    if recognizes_paint_net(source):
        return True
    if source.suffix == ".hex":
        return False
    matches = (_BARE.fullmatch(word) for _, _, words in lines for word in words)
    codes = [match[1].lower() for match in matches if match and len(match[1]) == 8]
    # Palettes are mostly opaque, so alpha is at the end where "ff" is more common.
    lead = sum(code.startswith("ff") - code.endswith("ff") for code in codes)
    return lead > 0 if abs(lead) * 2 > len(codes) else source.suffix == ".txt"
