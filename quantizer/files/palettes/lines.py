"""What the line-by-line formats share: comments, titles, and colors as decimal numbers."""

import re
from collections.abc import Iterator
from itertools import islice

from quantizer.base.colors import Color
from quantizer.files.palettes.contents import Contents
from quantizer.files.palettes.problems import PaletteProblem, not_a_color, quoted

RGB_EXAMPLE = "224 122 95"

_COMMENT_STARTS = ("#", ";", "//")
_GAP = r"(?:\s*+[,;]\s*+|\s++)"
_NUMBER = r'"?([0-9]{1,9})"?'
_NUMBERS = {count: re.compile(_GAP.join([_NUMBER] * count) + f"(?:{_GAP}|$)") for count in (3, 4)}
_HEX_DIGITS = frozenset("0123456789abcdefABCDEF")
_NUMERIC = re.compile(r'"?[-+.]?[0-9][0-9.%]*"?')
DATE = re.compile(r"20[0-9]{2}[01][0-9][0-3][0-9]")
_ONLY_SEPARATORS = re.compile(r"[\s,;]*")


def content_lines(source: Contents) -> Iterator[tuple[int, str]]:
    """The lines that are neither comments nor a spreadsheet's empty rows."""
    for number, line in source.lines():
        if not line.startswith(_COMMENT_STARTS) and not _ONLY_SEPARATORS.fullmatch(line):
            yield number, line


def is_header(line: str, header: str) -> bool:
    return " ".join(line.strip('",; \t').casefold().split()) == header


def has_header(source: Contents, header: str) -> bool:
    """Whether this is the first line, or the second after a title."""
    return any(is_header(line, header) for _, line in islice(content_lines(source), 2))


def decimal_color(line: str, number: int, channels: int = 3) -> tuple[Color, str] | None:
    """The color that a line starts with and the rest of the line, or None if it starts otherwise."""
    match = _NUMBERS[channels].match(line)
    if not match:
        return None
    red, green, blue, alpha = (*map(int, match.groups()), 255)[:4]
    if max(red, green, blue, alpha) > 255:
        raise PaletteProblem(f"{quoted(line)} is out of range. Use numbers from 0 to 255.", number)
    return (red, green, blue, alpha), line[match.end() :]


def resembles_code(word: str) -> bool:
    """Whether a word is a hex code or a slip of the hand for one, rather than part of a name or title."""
    if word.istitle() and word.isalpha():
        return False
    strays = [letter for letter in word if letter not in _HEX_DIGITS]
    if not strays:
        return len(word) >= 5 and (len(word) <= 9 or not word.isalpha())
    digits = sum(letter.isdigit() for letter in word)
    if len(word) not in (6, 8) or not word.isalnum():
        return False
    if len(set(word)) == 1 or (len(strays) <= 2 and digits >= 3):
        return True
    return len(set(strays)) == 1 and len(strays) <= 2 and (digits > 0 or len(set(word)) <= 3)


def as_title(line: str, number: int, example: str) -> str:
    """Take a line above the colors for a title, unless it looks like a color gone wrong."""
    words = re.split(r"[\s,;]+", line)
    numbers = sum(bool(_NUMERIC.fullmatch(word)) for word in words)
    has_code = any(resembles_code(word) and not DATE.fullmatch(word) for word in words)
    if numbers >= min(2, len(words)) or has_code:
        raise not_a_color(line, number, example)
    return line.strip('",; \t')
